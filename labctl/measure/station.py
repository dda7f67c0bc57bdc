"""The instruments of a config, connected when first needed: real ones, or the simulator's over the wire."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property

from drivers import Analyser, Rotator
from drivers.base import Notify
from drivers.clock import Clock
from drivers.manual import ManualRotator
from drivers.profile import RotatorProfile
from drivers.scpi_analyser import ScpiAnalyser
from drivers.serial_link import SerialLink
from drivers.serial_rotator import SerialRotator
from labctl.config import Config, RotatorConfig
from labctl.errors import InputError
from labctl.measure.operator import Operator
from sim import Bench, BenchServer, SimulatedRotator
from sim.clock import InstantClock, ScaledClock
from sim.faults import Faults
from sim.rotator_devices import CONTROLLERS
from theory import Antenna
from theory.basics import Array, Plane


@dataclass(frozen=True)
class Simulation:
    """`speed` is how many times faster than real time it runs; None never waits."""

    seed: int = 0
    speed: float | None = None
    faults: Faults = field(default_factory=Faults)


def simulated_profile(config: Config) -> RotatorProfile | None:
    """The shipped profile whose controller the simulator will play, or None for a table turned by hand."""
    profile = config.rotator.profile
    if profile == "manual":
        return None
    shipped = RotatorConfig.model_validate({"profile": profile.name if profile.name in CONTROLLERS else "rr"})
    assert isinstance(shipped.profile, RotatorProfile)
    return shipped.profile


def check_addresses(config: Config, needs_rotator: bool) -> None:
    if not config.analyser.address:
        raise InputError(
            "[analyser] address is not set; write a config with `labctl init`, or rehearse with --sim"
        )
    if needs_rotator and config.rotator.profile != "manual" and not config.rotator.port:
        raise InputError(
            '[rotator] port is not set; name it, or set profile = "manual" and turn the table by hand'
        )


class Station(ExitStack):
    def __init__(
        self, config: Config, operator: Operator, notify: Notify, simulation: Simulation | None
    ) -> None:
        super().__init__()
        self._config, self._operator, self._notify, self._simulation = config, operator, notify, simulation

    @cached_property
    def server(self) -> BenchServer | None:
        if self._simulation is None:
            return None
        config, speed = self._config, self._simulation.speed
        clock = ScaledClock(speed) if speed else InstantClock()
        bench = Bench(config.antennas[0].antenna, config.sim.room, seed=self._simulation.seed, clock=clock)
        profile = simulated_profile(config)
        return self.enter_context(
            BenchServer(
                bench,
                analyser=config.sim.analyser,
                rotator=profile.name if profile else "rr",
                faults=self._simulation.faults,
            )
        )

    @property
    def _clock(self) -> Clock:
        return self.server.bench.clock if self.server else Clock()

    @cached_property
    def analyser(self) -> Analyser:
        from drivers.visa_link import VisaLink

        wanted = self._config.analyser
        if self.server:
            link, family = VisaLink(self.server.analyser_address, "@py", wanted.timeout_s), None
        else:
            link, family = VisaLink(wanted.address, wanted.backend, wanted.timeout_s), wanted.family
        return self.enter_context(
            ScpiAnalyser(
                link, family=family, timeout_s=wanted.timeout_s, notify=self._notify, clock=self._clock
            )
        )

    @cached_property
    def rotator(self) -> Rotator:
        profile, port = self._config.rotator.profile, self._config.rotator.port
        if profile == "manual":
            return SimulatedRotator(self.server.bench) if self.server else ManualRotator(self._operator.ask)
        if self.server:
            played, port = simulated_profile(self._config), self.server.rotator_url
            if played and (played.commands, played.replies) != (profile.commands, profile.replies):
                self._notify(
                    f"the simulator cannot play your rotator profile, and uses the shipped {played.name}"
                )
                profile = played
        link = SerialLink(port, profile.baud, profile.read_end.encode("latin-1"))
        return self.enter_context(SerialRotator(link, profile, notify=self._notify, clock=self._clock))

    def mount(self, antenna: Antenna, plane: Plane, frequency_hz: Array) -> None:
        """What the operator does by hand on a real bench."""
        if self.server:
            self.server.bench.mount(antenna, plane, frequency_hz)
