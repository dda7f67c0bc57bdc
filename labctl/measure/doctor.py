"""Checks of the bench. Only the configured instruments are spoken to, and no network is searched."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from drivers import InstrumentError
from labctl.config import Config
from labctl.measure.readings import missing_readings
from labctl.measure.station import Station
from labctl.units import format_hertz, format_number
from theory.basics import amplitude_db

TEST_MOVE_DEG = 5.0
WEAK_LINK_DB = -60.0


@dataclass(frozen=True)
class Check:
    name: str
    status: Literal["ok", "warning", "failed", "skipped"]
    detail: str


def local_resources(backend: str) -> Iterator[Check]:
    import pyvisa
    from serial.tools.list_ports import comports

    found: list[str] = []
    try:
        with warnings.catch_warnings(action="ignore"):
            library = pyvisa.ResourceManager(backend).visalib
            if library.library_path == "py":
                # Its own listing broadcasts on the network, whatever the pattern; ask only the local buses.
                from pyvisa_py.sessions import Session

                for (bus, _), session in Session.iter_valid_session_classes():
                    if bus.name in ("usb", "gpib"):
                        found += session.list_resources()
            else:
                with suppress(pyvisa.VisaIOError):  # raised when there are none
                    found += pyvisa.ResourceManager(backend).list_resources("(USB|GPIB)?*INSTR")
        listing = ", ".join(found) or "none on USB or GPIB; a LAN analyser shows its address on its own panel"
        yield Check("VISA resources", "ok", listing)
    except (OSError, ValueError, pyvisa.Error) as error:
        yield Check("VISA resources", "warning", f'cannot be listed ({error}); try backend = "@py"')
    ports = ", ".join(f"{port.device} ({port.description})" for port in comports())
    yield Check("Serial ports", "ok", ports or "none")


def analyser_checks(config: Config, station: Station) -> Iterator[Check]:
    if not (config.analyser.address or station.server):
        yield Check("Analyser", "failed", "[analyser] address is not set; `labctl init` asks for it")
        return
    name = "Analyser"
    try:
        driver = station.analyser_driver
        yield Check(name, "ok", f"{driver.identity} (driven as {driver.dialect.name})")
        yield Check(name := "Options", "ok", driver.options() or "none")
        for parameter, sweep in (("S11", config.s11), (config.scan.parameter, config.scan)):
            name = f"{parameter} range"
            station.mount(config.antennas[0], None if parameter == "S11" else "H", sweep.frequency_hz)
            setup = driver.configure(sweep.settings(parameter))
            span = f"{format_hertz(sweep.start)} to {format_hertz(sweep.stop)}"
            yield Check(
                name, "ok", f"{span}, {setup.settings.points} points at {setup.settings.power_dbm:g} dBm"
            )
            if parameter == "S11" and setup.calibrated:
                yield Check("Calibration", "ok", "a user calibration is on")
            elif parameter == "S11":
                status: Literal["failed", "warning"] = (
                    "failed" if config.analyser.require_calibration else "warning"
                )
                yield Check(
                    "Calibration", status, "none; calibrate at the panel, or S11 will include the cable"
                )
            name = f"{setup.settings.parameter} sweep"
            level = amplitude_db(driver.sweep())
            low, high = format_number(level.min()), format_number(level.max())
            detail = f"{low} to {high} dB in {setup.sweep_time_s:.2f} s"
            if parameter != "S11" and np.median(level) < WEAK_LINK_DB:
                yield Check(
                    name, "warning", f"{detail}: weak; cable both antennas and let them face each other"
                )
            elif not setup.has_phase:
                missing = missing_readings(config, [each for each in config.antennas if each.planes])
                yield Check(name, "warning" if missing else "ok", f"{detail}; {missing or 'without phase'}")
            else:
                yield Check(name, "ok", detail)
    except InstrumentError as error:
        yield Check(name, "failed", str(error))


def rotator_checks(config: Config, station: Station, may_move: Callable[[], bool]) -> Iterator[Check]:
    if config.rotator.profile == "manual":
        yield Check("Rotator", "ok", "turned by hand")
        return
    if not (config.rotator.port or station.server):
        yield Check(
            "Rotator", "failed", '[rotator] port is not set; name a serial port, or set profile = "manual"'
        )
        return
    name = "Rotator"
    try:
        rotator = station.rotator_driver
        here = rotator.angle_deg
        heard = (
            f"at {here:g}°" if config.rotator.profile.commands.position else "port open; it cannot be asked"
        )
        yield Check(name, "ok", f"{rotator.identity}, {heard}")
        name, angles = "Travel", config.scan.angles_deg
        for angle in (angles[0], angles[-1]):
            rotator.check_reachable(angle)
        yield Check(name, "ok", f"covers the scan's {angles[0]:g}° to {angles[-1]:g}°")
        name = "Move"
        if not may_move():
            yield Check(name, "skipped", "not allowed; --yes allows it")
            return
        there = here + (TEST_MOVE_DEG if here + TEST_MOVE_DEG <= rotator.limits_deg[1] else -TEST_MOVE_DEG)
        reached, _ = rotator.move_to(there), rotator.move_to(here)
        if reached is None:
            yield Check(
                name, "warning", f"sent to {there:g}° and back with no read-back; check by eye that it turned"
            )
        else:
            yield Check(name, "ok", f"to {reached:g}° and back")
    except InstrumentError as error:
        yield Check(name, "failed", str(error))
