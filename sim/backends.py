"""The two instrument interfaces straight on a bench, with no wire between."""

import numpy as np

from drivers import Analyser, InstrumentError, Rotator, SweepSettings, SweepSetup
from sim.bench import Bench, sweep_time_s
from theory.basics import Array

SETTLE_S = 0.3


class SimulatedAnalyser(Analyser):
    """A `drivers.Analyser` that reads a bench with no wire between.

    Parameters
    ----------
    bench : Bench
    """

    def __init__(self, bench: Bench) -> None:
        self.identity = "labctl,in-process analyser,SIMULATED,1"
        self._bench = bench
        self._setup: SweepSetup | None = None

    def configure(self, settings: SweepSettings) -> SweepSetup:
        if settings.parameter not in ("S11", "S21", "S12", "S22"):
            raise InstrumentError(f"this analyser cannot measure {settings.parameter}")
        frequency_hz = np.linspace(settings.start_hz, settings.stop_hz, settings.points)
        seconds = sweep_time_s(settings.points, settings.if_bandwidth_hz)
        self._setup = SweepSetup(settings, frequency_hz, seconds, has_phase=True, calibrated=True)
        return self._setup

    def sweep(self) -> Array:
        if self._setup is None:
            raise InstrumentError("configure the analyser before sweeping")
        settings = self._setup.settings
        trace = self._bench.measure(
            settings.parameter, self._setup.frequency_hz, settings.if_bandwidth_hz, settings.power_dbm
        )
        self._bench.clock.sleep(self._setup.sweep_time_s)
        return trace

    def close(self) -> None:
        self._setup = None


class SimulatedRotator(Rotator):
    """A `drivers.Rotator` that turns a bench's table with no wire between.

    Parameters
    ----------
    bench : Bench
    """

    def __init__(self, bench: Bench) -> None:
        self.identity = "in-process rotator, SIMULATED"
        self.limits_deg = (-180.0, 180.0)
        self._bench = bench

    def move_to(self, angle_deg: float) -> float:
        self.check_reachable(angle_deg)
        table, clock = self._bench.table, self._bench.clock
        table.go(angle_deg)
        clock.sleep(table.arrival - clock.now() + SETTLE_S)
        return table.angle_deg

    def stop(self) -> None:
        self._bench.table.halt()

    def close(self) -> None:
        self.stop()
