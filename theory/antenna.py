"""The one interface that every antenna offers."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from theory.basics import MM, Array, ModelError, Plane, Value, wavelength, wavenumber
from theory.farfield import FarField, FieldFunction
from theory.near_field import as_vector

# Textbook examples put the feed exactly at cut-off, with c rounded to 3e8.
CUTOFF_SLACK = 0.999
MAX_WAVELENGTHS = 500


@dataclass(frozen=True)
class Radiation:
    """What a model returns; `Antenna.far_field` makes a `FarField` of it."""

    components: FieldFunction
    warnings: tuple[str, ...] = ()
    figures: Mapping[str, float] = field(default_factory=dict)


class Antenna(Value):
    """A geometry whose fields are the keys of its TOML file. The first of `models` is the default."""

    name: str = ""
    kind: str
    models: ClassVar[tuple[str, ...]]

    @property
    @abstractmethod
    def opening_mm(self) -> tuple[float, float]:
        """Width and height of what radiates."""

    @abstractmethod
    def radiate(self, frequency_hz: float, model: str) -> Radiation:
        """The field by one of `models`. Call `far_field`, which checks the arguments first."""

    @property
    def label(self) -> str:
        return self.name or self.kind

    @property
    def size_m(self) -> float:
        """The largest extent of the opening, which sets the far-field distance."""
        return float(np.hypot(*self.opening_mm)) * MM

    @property
    def connector_mm(self) -> float | None:
        """How far the opening lies ahead of the feed's connector, if the geometry says where that is."""
        return None

    @property
    def cutoff_hz(self) -> float:
        """The feed carries nothing below this frequency."""
        return 0.0

    def same_shape(self, other: "Antenna") -> bool:
        """Whether the two differ in nothing but their names."""
        return self.model_dump(exclude={"name"}) == other.model_dump(exclude={"name"})

    def propagates(self, frequency_hz: float) -> bool:
        return frequency_hz >= self.cutoff_hz * CUTOFF_SLACK

    def far_field(self, frequency_hz: float, model: str | None = None) -> FarField:
        if not self.models:
            raise ModelError(f"{self.label} has only a name; give its file a kind and sizes to predict it")
        model = model or self.models[0]
        if model not in self.models:
            raise ModelError(f"a {self.kind} antenna has no model {model!r}; use {', '.join(self.models)}")
        if not 0 < frequency_hz < np.inf:
            raise ModelError(f"the frequency must be positive, not {frequency_hz:g} Hz")
        if not self.propagates(frequency_hz):
            raise ModelError(
                f"{frequency_hz / 1e9:g} GHz is below the cut-off of {self.label} "
                f"({self.cutoff_hz / 1e9:.3f} GHz), so it has no pattern there"
            )
        if self.size_m > MAX_WAVELENGTHS * wavelength(frequency_hz):
            raise ModelError(
                f"{self.label} is over {MAX_WAVELENGTHS} wavelengths across at {frequency_hz / 1e9:g} GHz; "
                "check the frequency, and that its sizes are in mm"
            )
        found = self.radiate(frequency_hz, model)
        return FarField(frequency_hz, model, found.components, self.size_m, found.warnings, found.figures)

    def reflection(self, frequency_hz: Array) -> Array | None:
        """S11 at a 50 Ω port, or None if the geometry does not describe its feed."""
        return None

    def cuts(self, frequency_hz: Array, plane: Plane, angle_deg: Array) -> Array:
        """The default model's co-polar cut at many frequencies (rows), zero below cut-off."""
        rows = np.zeros((len(frequency_hz), len(angle_deg)), complex)
        for row, frequency in zip(rows, frequency_hz, strict=True):
            if self.propagates(frequency):
                row[:] = self.far_field(float(frequency)).cut(plane, angle_deg)
        return rows

    def field_at(self, frequency_hz: Array, plane: Plane, place_m: Array, polarisation: Array) -> Array:
        """The field along `polarisation` at each place (columns) and frequency (rows), zero below cut-off.

        Places are x, y and z from the centre of the opening. Far away, the result is the far field times
        e^{−jkr} / r. Here it all comes from one point, the phase centre in `plane`.
        """
        rows = np.zeros((len(frequency_hz), len(place_m)), complex)
        if not self.propagates(frequency_hz.max()):
            return rows
        centre_m = self.far_field(float(frequency_hz.max())).phase_centre_m(plane)
        x, y, z = (place_m - [0, 0, centre_m]).T
        distance = np.sqrt(x**2 + y**2 + z**2)
        theta, phi = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
        for row, frequency in zip(rows, frequency_hz, strict=True):
            if self.propagates(frequency):
                vector = as_vector(self.far_field(float(frequency)).components, theta, phi)
                path = distance + centre_m * np.cos(theta)
                wave = np.exp(-1j * wavenumber(frequency) * path) / distance
                row[:] = np.sum(vector * polarisation, axis=1) * wave
        return rows


def warn_if(condition: object, message: str) -> tuple[str, ...]:
    return (message,) if condition else ()
