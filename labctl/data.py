"""Measurements in memory, wherever they came from."""

from dataclasses import dataclass

import numpy as np

from labctl.errors import InputError
from labctl.units import format_hertz
from theory.basics import Array, Plane, amplitude_db

FREQUENCY_MATCH = 0.005


def wrapped(angle_deg: Array | float) -> Array:
    """Angles in [−180, 180)."""
    return np.asarray((np.asarray(angle_deg) + 180) % 360 - 180)


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """`values` are linear field ratios; without phase they are real and positive."""

    values: Array
    has_phase: bool
    parameter: str = ""
    simulated: bool = False
    description: str = ""  # how it was read

    def __post_init__(self) -> None:
        # Programs that have no phase to give write zeros in its place.
        if self.has_phase and not np.any((np.abs(self.values.imag) > 0) | (self.values.real < 0)):
            object.__setattr__(self, "has_phase", False)


@dataclass(frozen=True, kw_only=True)
class Sweep(Measurement):
    """One S-parameter against rising frequency."""

    frequency_hz: Array
    reference_ohm: float = 50.0

    @property
    def level_db(self) -> Array:
        return amplitude_db(self.values)

    @property
    def is_reflection(self) -> bool:
        return self.parameter[1:2] == self.parameter[2:3]


@dataclass(frozen=True, kw_only=True)
class Scan(Measurement):
    """A pattern: a row of `values` per angle, in the order measured, and a column per rising frequency.

    A frequency that the file does not state is NaN, as is a missing value. `repeat` holds one angle
    measured before and after the scan.
    """

    angle_deg: Array
    frequency_hz: Array
    plane: Plane | None = None
    in_dbi: bool = False
    partial: bool = False
    repeat: tuple[Array, Array] | None = None

    def column_at(self, frequency_hz: float | None) -> int:
        known = self.frequency_hz
        if len(known) == 1 and (frequency_hz is None or np.isnan(known[0])):
            return 0
        if len(known) > 12:
            offered = f"{len(known)} frequencies from {format_hertz(known[0])} to {format_hertz(known[-1])}"
        else:
            offered = ", ".join(map(format_hertz, known))
        if frequency_hz is None:
            raise InputError(f"the file holds {offered}; pick one with --freq")
        nearest = int(np.argmin(np.abs(known - frequency_hz)))
        if abs(known[nearest] / frequency_hz - 1) > FREQUENCY_MATCH:
            raise InputError(
                f"the file has no data at {format_hertz(frequency_hz)}; it holds {offered} "
                f"(nearest: {format_hertz(known[nearest])})"
            )
        return nearest
