"""Modes of the hollow rectangular guide."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.constants import mu_0

from theory.basics import LIGHT_SPEED, ModelError, wavelength

FREE_SPACE_OHM: float = mu_0 * LIGHT_SPEED


@dataclass(frozen=True)
class Mode:
    family: Literal["TE", "TM"]
    m: int
    n: int
    cutoff_hz: float

    @property
    def name(self) -> str:
        separator = "," if max(self.m, self.n) > 9 else ""
        return f"{self.family}{self.m}{separator}{self.n}"

    def _cosine(self, frequency_hz: float) -> float:
        if frequency_hz <= self.cutoff_hz:
            raise ModelError(f"{self.name} does not propagate below {self.cutoff_hz / 1e9:.3f} GHz")
        return float(np.sqrt(1 - (self.cutoff_hz / frequency_hz) ** 2))

    def guide_wavelength_m(self, frequency_hz: float) -> float:
        return wavelength(frequency_hz) / self._cosine(frequency_hz)

    def wave_impedance_ohm(self, frequency_hz: float) -> float:
        cosine = self._cosine(frequency_hz)
        return FREE_SPACE_OHM / cosine if self.family == "TE" else FREE_SPACE_OHM * cosine


def lowest(modes: list[Mode], count: int) -> list[Mode]:
    return sorted(modes, key=lambda mode: (round(mode.cutoff_hz), mode.family, mode.m))[:count]


def rectangular_modes(width_m: float, height_m: float, count: int = 5) -> list[Mode]:
    """The `count` lowest modes, in order of cut-off."""
    modes = []
    for m in range(count + 1):
        for n in range(count + 1):
            cutoff = LIGHT_SPEED / 2 * float(np.hypot(m / width_m, n / height_m))
            if m or n:
                modes.append(Mode("TE", m, n, cutoff))
            if m and n:
                modes.append(Mode("TM", m, n, cutoff))
    return lowest(modes, count)


def te10_cutoff_hz(width_m: float) -> float:
    return LIGHT_SPEED / (2 * width_m)


def overmoded(width_m: float, height_m: float, frequency_hz: float) -> tuple[str, ...]:
    """A warning if the guide also carries TE20 or TE01."""
    limit = min(2 * te10_cutoff_hz(width_m), te10_cutoff_hz(height_m))
    if frequency_hz <= limit:
        return ()
    return (
        f"above {limit / 1e9:.2f} GHz the feed carries other modes than TE10, which a real one may excite",
    )
