"""The two instruments of the lab, as the measurements see them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from numpy.typing import NDArray

Notify = Callable[[str], None]


class InstrumentError(Exception):
    """One line that says what happened and what to do."""


@dataclass(frozen=True)
class SweepSettings:
    parameter: str
    start_hz: float
    stop_hz: float
    points: int
    if_bandwidth_hz: float
    power_dbm: float


@dataclass(frozen=True)
class SweepSetup:
    """What the analyser says it will do, which may not be what it was asked."""

    settings: SweepSettings
    frequency_hz: NDArray[Any]
    sweep_time_s: float
    has_phase: bool
    calibrated: bool | None  # None if the analyser does not say
    interpolated: bool = False  # the calibration was made with another sweep, as far as the analyser tells
    power: str = ""  # in words, where `settings.power_dbm` is not a level in dBm
    bandwidth_is_known: bool = True


class Instrument(ABC):
    """Connected on creation; `close` leaves it safe and usable from its panel."""

    identity: str

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class Analyser(Instrument):
    @abstractmethod
    def configure(self, settings: SweepSettings) -> SweepSetup:
        """Set up the sweep. S12 becomes S21 on an analyser that has only that."""

    @abstractmethod
    def sweep(self) -> NDArray[Any]:
        """One fresh sweep: a complex ratio per frequency, real and positive if there is no phase."""

    def release(self) -> None:
        """Leave it sweeping as configured, for use at its panel. Configure it again before the next sweep."""


class Rotator(Instrument):
    """Angles are degrees from boresight and do not wrap: 170 to −170 turns back through 0."""

    limits_deg: tuple[float, float]

    @abstractmethod
    def move_to(self, angle_deg: float) -> float | None:
        """Return once the table stands at the angle, with the angle read back if there is one."""

    @abstractmethod
    def stop(self) -> None: ...

    def confirm(self) -> None:
        """Raise if the table is known to have left the angle of the last move."""

    def check_reachable(self, angle_deg: float) -> None:
        low, high = self.limits_deg
        if not low - 1e-9 <= angle_deg <= high + 1e-9:
            raise InstrumentError(
                f"{angle_deg:g}° is outside the rotator's travel of {low:g}° to {high:g}°; "
                "change the scan's start_deg and stop_deg"
            )


def ignore(message: str) -> None:
    """The default `Notify`."""
