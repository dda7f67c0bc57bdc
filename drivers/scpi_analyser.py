"""The driver for every analyser in `dialects`."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from drivers.base import Analyser, InstrumentError, Notify, SweepSettings, SweepSetup, ignore
from drivers.clock import Clock
from drivers.dialects import DIALECTS, dialect_of
from drivers.link import Link, LinkError
from drivers.scpi import ScpiSession

ATTEMPTS = 3
RECONNECT_PAUSE_S = 1.0
MODE_CHANGE_S = 20.0
SWEEP_TIME_MARGIN = 3  # a corrected two-port sweep runs both ways, and band changes take time too
NOT_A_NUMBER = 1e30  # SCPI writes 9.91E37 for a missing value
Result = TypeVar("Result")


class ScpiAnalyser(Analyser):
    def __init__(
        self,
        link: Link,
        *,
        family: str | None = None,
        timeout_s: float = 5.0,
        notify: Notify = ignore,
        clock: Clock | None = None,
    ) -> None:
        self._link = link
        self._session = ScpiSession(link, timeout_s)
        self._notify = notify
        self._clock = clock or Clock()
        self._setup: SweepSetup | None = None
        self._previous: NDArray[Any] | None = None
        self._connected = self._holding = False
        self.identity = ""
        try:
            self._retrying(lambda: None)
            self.dialect = DIALECTS[family] if family else dialect_of(self.identity)
        except BaseException:
            link.close()
            raise

    def options(self) -> str:
        return self._retrying(lambda: self._session.ask("*OPT?")).strip('"')

    def configure(self, settings: SweepSettings) -> SweepSetup:
        if settings.parameter == "S12" and "S12" not in self.dialect.parameters:
            settings = replace(settings, parameter="S21")
            self._notify("this analyser has no S12: measuring S21, which is equal for a passive link")
        if settings.parameter not in self.dialect.parameters:
            offered = ", ".join(self.dialect.parameters)
            raise InstrumentError(f"this analyser cannot measure {settings.parameter}; it offers {offered}")
        self._setup = self._previous = None
        self._setup = setup = self._retrying(lambda: self._apply(settings))
        for name in ("points", "if_bandwidth_hz", "power_dbm"):
            asked, got = getattr(settings, name), getattr(setup.settings, name)
            if not math.isclose(asked, got, rel_tol=1e-6, abs_tol=1e-6):
                self._notify(
                    f"the analyser uses {name} = {got:g} in place of {asked:g}; the run records that"
                )
        # A first sweep to compare with, so that even the first one kept is known to be fresh.
        self.sweep()
        return setup

    def sweep(self) -> NDArray[Any]:
        setup = self._setup
        if setup is None:
            raise InstrumentError("configure the analyser before sweeping")
        self._previous = trace = self._retrying(lambda: self._sweep_once(setup))
        return trace.copy() if setup.has_phase else np.abs(trace) + 0j

    def close(self) -> None:
        self._setup = None
        if self._holding:
            self._holding = False
            try:
                self._retrying(
                    lambda: [self._session.send(line) for line in self.dialect.release], attempts=2
                )
            except InstrumentError:
                self._notify("the analyser was left on Hold; set its sweep to Continuous at the panel")
        self._disconnect()

    def _retrying(self, action: Callable[[], Result], attempts: int = ATTEMPTS) -> Result:
        """After any break the link is opened anew: a late reply would otherwise answer the next query."""
        failure = ""
        for attempt in range(attempts):
            if attempt:
                self._clock.sleep(RECONNECT_PAUSE_S)
            try:
                if not self._connected:
                    self._connect()
                result = action()
            except BaseException as error:
                self._disconnect()
                if not isinstance(error, LinkError):
                    raise
                failure = str(error)
            else:
                if attempt:
                    self._notify(f"{failure}; reconnected and carried on")
                return result
        raise InstrumentError(
            f"{failure} ({attempts} tries); check that the analyser is on and sweeps at its panel, "
            "and its cable and [analyser] address"
        )

    def _disconnect(self) -> None:
        self._connected = False
        self._link.close()

    def _connect(self) -> None:
        self._link.open()
        identity = self._session.ask("*CLS\n*IDN?")
        if self.identity and identity != self.identity:
            raise LinkError(f"{self._link.address} now answers as {identity[:60]!r}")
        self.identity = identity
        if self._setup is not None:
            again = self._apply(self._setup.settings)
            if (again.settings, again.calibrated) != (self._setup.settings, self._setup.calibrated):
                raise InstrumentError(
                    "the analyser came back with other settings or lost its calibration; restore it "
                    "at the panel"
                )
        self._connected = True

    def _select_mode(self) -> None:
        if self.dialect.mode is None:
            return
        query, wanted, select = self.dialect.mode
        mode = self._session.ask(query).strip('"')
        if mode != wanted:  # only then: selecting a mode can drop the calibration
            self._session.ask(select, self._clock.wall_seconds(MODE_CHANGE_S))
            if self._session.ask(query).strip('"') != wanted:
                raise InstrumentError(f"the analyser stays in {mode} mode; select {wanted} at its panel")
            self._notify(
                f"switched the analyser from {mode} to {wanted} mode, which can drop its calibration"
            )

    def _apply(self, wanted: SweepSettings) -> SweepSetup:
        dialect, session = self.dialect, self._session
        self._select_mode()
        session.errors()
        for command in dialect.tidy:
            session.send(command)
        self._holding = True
        for template in dialect.define + dialect.prepare:
            command = template.format(p=wanted.parameter)
            if errors := session.send(command):
                raise InstrumentError(
                    f"the analyser refused `{command}` ({errors[0]}); check its options and firmware version"
                )
        query, expected = dialect.defined
        if expected.format(p=wanted.parameter).upper() not in session.ask(query).upper():
            raise InstrumentError(f"the analyser did not switch to {wanted.parameter}; check its options")

        headers = {
            "start_hz": f"{dialect.sense}:FREQ:STAR",
            "stop_hz": f"{dialect.sense}:FREQ:STOP",
            "points": f"{dialect.sense}:SWE:POIN",
            "if_bandwidth_hz": f"{dialect.sense}:{dialect.bandwidth}",
            "power_dbm": dialect.power,
        }
        # The start goes twice, since an analyser may hold it below the stop it had before.
        for name in ("start_hz", "stop_hz", *headers):
            session.send(f"{headers[name]} {getattr(wanted, name):.12g}")  # judged by reading back
        read = {name: session.ask_number(f"{header}?") for name, header in headers.items()}
        actual = SweepSettings(parameter=wanted.parameter, points=int(read.pop("points")), **read)
        if max(abs(actual.start_hz - wanted.start_hz), abs(actual.stop_hz - wanted.stop_hz)) > 1:
            raise InstrumentError(
                f"the analyser sweeps {actual.start_hz / 1e9:g}–{actual.stop_hz / 1e9:g} GHz when asked for "
                f"{wanted.start_hz / 1e9:g}–{wanted.stop_hz / 1e9:g} GHz; set start and stop within its range"
            )
        stated_s = session.ask_number(f"{dialect.sense}:SWE:TIME?") if dialect.tells_sweep_time else 0.0
        setup = SweepSetup(
            settings=actual,
            frequency_hz=np.linspace(actual.start_hz, actual.stop_hz, actual.points),
            sweep_time_s=max(
                stated_s, actual.points / max(actual.if_bandwidth_hz, 1)
            ),  # "auto" may read as 0
            has_phase=wanted.parameter not in dialect.without_phase,
            calibrated=session.ask_number(dialect.calibrated) != 0,
        )
        self._trigger(setup)  # on Hold, the axis is still that of the last sweep
        axis = session.ask_values(dialect.frequencies, actual.points, dialect.binary)
        session.errors()
        if not np.allclose(axis, setup.frequency_hz, rtol=1e-7, atol=0):
            raise LinkError("the analyser's frequencies are not the linear sweep that was asked for")
        return setup

    def _trigger(self, setup: SweepSetup) -> None:
        reply = self._session.ask(
            self.dialect.trigger, self._clock.wall_seconds(SWEEP_TIME_MARGIN * setup.sweep_time_s)
        )
        with suppress(ValueError):
            if int(reply) == 1:
                return
        raise LinkError(f"the analyser answered its trigger with {reply[:40]!r}")

    def _sweep_once(self, setup: SweepSetup) -> NDArray[Any]:
        self._trigger(setup)
        values = self._session.ask_values(self.dialect.data, 2 * setup.settings.points, self.dialect.binary)
        if errors := self._session.errors():
            raise LinkError(f"the analyser reported {errors[0]} during a sweep")
        if not np.all(np.abs(values) < NOT_A_NUMBER) or not values.any():
            raise LinkError("the analyser's trace has missing values")
        trace: NDArray[Any] = values[0::2] + 1j * values[1::2]
        # Noise never repeats to the last bit.
        if self._previous is not None and np.array_equal(trace, self._previous):
            raise LinkError("the analyser returned the same trace twice, so it is frozen and not sweeping")
        return trace
