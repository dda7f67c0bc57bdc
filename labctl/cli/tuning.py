"""Step 7: S11 redrawn while the ring is turned."""

import time

import numpy as np
from rich.console import Console
from rich.live import Live

from drivers import SweepSetup
from labctl.cli.output import remark
from labctl.config import Subject
from labctl.files.manifest import Manifest, Step
from labctl.live.frames import TuneFrame
from labctl.live.keyboard import END_OF_INPUT, key_reader
from labctl.live.view import LiveView
from labctl.measure.station import Station
from theory import Antenna, LayeredAntenna
from theory.basics import Array, amplitude_db
from theory.bricks import PROBE_STEP_MM, with_probe

KEYS = "[k] keep the best   [Enter] keep this   [r] reset the best   [q] quit"
TURNS = {"+": 1, "=": 1, "up": 1, "right": 1, "-": -1, "down": -1, "left": -1}
STARTS_SHORT_BY = 4  # turns, so that a rehearsal has something to find
SHORTEST_FRAME_S = 0.05


class _SimulatedRing:
    """Turning it moves the tip of the simulated probe."""

    def __init__(self, antenna: Antenna, station: Station, frequency_hz: Array) -> None:
        has_ring = station.server and isinstance(antenna, LayeredAntenna) and antenna.probe
        self._antenna = antenna if has_ring and isinstance(antenna, LayeredAntenna) else None
        self._station, self._frequency_hz = station, frequency_hz
        self.turn(-STARTS_SHORT_BY)

    def turn(self, turns: int) -> None:
        if self._antenna and self._antenna.probe:
            length_mm = self._antenna.probe.length_mm + turns * PROBE_STEP_MM
            self._antenna = with_probe(self._antenna, length_mm=length_mm) or self._antenna
            self._station.mount(Subject(antenna=self._antenna), None, self._frequency_hz)

    @property
    def keys(self) -> str:
        return (
            f"\n[+] [-] turn the ring: the probe is {self._antenna.probe.length_mm:g} mm"
            if self._antenna and self._antenna.probe
            else ""
        )


def tune(
    manifest: Manifest, step: Step, station: Station, setup: SweepSetup, view: LiveView, console: Console
) -> Array:
    """The trace that the operator keeps."""
    low, high = manifest.config.s11.match_band
    in_band = np.abs(setup.frequency_hz - np.clip(setup.frequency_hz, low, high))
    in_band = in_band <= in_band.min() + 1

    def worst_db(values: Array) -> float:
        return float(amplitude_db(values[in_band]).max())

    ring = _SimulatedRing(manifest.config.antennas[step.antenna].antenna, station, setup.frequency_hz)
    best: Array | None = None
    if view.in_window or view.wanted == "off":
        remark(KEYS + ring.keys)
    while not view.keys.empty():
        view.keys.get()
    with key_reader() as read_key, Live(view, console=console, refresh_per_second=8, redirect_stdout=False):
        while True:
            began, now = time.monotonic(), station.analyser.sweep()
            best = now if best is None or worst_db(now) < worst_db(best) else best
            view.show(
                TuneFrame(
                    title=manifest.caption(step),
                    simulated=step.simulated,
                    frequency_ghz=(setup.frequency_hz / 1e9).tolist(),
                    now_db=amplitude_db(now).tolist(),
                    best_db=amplitude_db(best).tolist(),
                    band_ghz=(low / 1e9, high / 1e9),
                    worst_now_db=worst_db(now),
                    worst_best_db=worst_db(best),
                    keys=KEYS + ring.keys,
                )
            )
            key = (read_key() if view.keys.empty() else view.keys.get()).lower()
            if key == "enter":
                return now
            if key in ("k", END_OF_INPUT):
                if worst_db(now) > worst_db(best) + 0.5:
                    remark(
                        "note: the ring is no longer where the kept trace was taken; turn it back "
                        "before the scans"
                    )
                return best
            if key == "q":
                raise KeyboardInterrupt
            if key == "r":
                best = None
            elif key in TURNS:
                ring.turn(TURNS[key])
            time.sleep(max(began + SHORTEST_FRAME_S - time.monotonic(), 0))
