"""Modes of hollow guides: rectangular, circular and ridged."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.constants import mu_0
from scipy.special import jn_zeros, jnp_zeros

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
    """The lowest modes of a rectangular guide filled with air.

    Parameters
    ----------
    width_m, height_m : float
        Inside, in m.
    count : int

    Returns
    -------
    list of Mode
        In order of cut-off. Each has a `name`, a `cutoff_hz`, and the methods `guide_wavelength_m` and
        `wave_impedance_ohm`, which take a frequency in Hz and raise ModelError below the cut-off.
    """
    modes = []
    for m in range(count + 1):
        for n in range(count + 1):
            cutoff = LIGHT_SPEED / 2 * float(np.hypot(m / width_m, n / height_m))
            if m or n:
                modes.append(Mode("TE", m, n, cutoff))
            if m and n:
                modes.append(Mode("TM", m, n, cutoff))
    return lowest(modes, count)


def circular_modes(diameter_m: float, count: int = 5) -> list[Mode]:
    """The lowest modes of a round guide filled with air.

    Parameters
    ----------
    diameter_m : float
        Inside, in m.
    count : int

    Returns
    -------
    list of Mode
        As in `rectangular_modes`. m counts turns round the axis, and n along the radius.
    """
    per_root = LIGHT_SPEED / (np.pi * diameter_m)
    modes = []
    for m in range(count + 1):
        modes += [Mode("TE", m, n, float(root * per_root)) for n, root in enumerate(jnp_zeros(m, count), 1)]
        modes += [Mode("TM", m, n, float(root * per_root)) for n, root in enumerate(jn_zeros(m, count), 1)]
    return lowest(modes, count)


def ridged_cutoff_hz(
    width_m: float, height_m: float, ridge_width_m: float, gap_m: float, ridges: int = 2
) -> float:
    """The lowest cut-off of a guide with ridges on its wide walls, by transverse resonance.

    The step's fringing capacitance is the static one, so a ridge that is thin or near the side walls gives a
    warning.

    Parameters
    ----------
    width_m, height_m : float
        Of the guide, inside, in m.
    ridge_width_m : float
    gap_m : float
        Between the two ridges, or between the one and the opposite wall.
    ridges : 1 or 2

    Returns
    -------
    float
        In Hz.

    Raises
    ------
    ModelError
        If the ridges do not fit.
    """
    from scipy.optimize import brentq

    if not (0 < ridge_width_m < width_m and 0 < gap_m <= height_m) or ridges not in (1, 2):
        raise ModelError("a guide has 1 or 2 ridges, narrower than it is and with a gap no higher than it is")
    side, depth = (width_m - ridge_width_m) / 2, height_m / ridges  # two ridges are one and its mirror image
    if side < depth / 2 or ridge_width_m < gap_m / ridges:
        warnings.warn(
            "the ridge is too near the side walls, or too thin, for this cut-off to hold to 1 %", stacklevel=2
        )
    ratio = min(gap_m / height_m, 1 - 1e-9)
    fringe = np.log((1 - ratio**2) / (4 * ratio)) + (ratio + 1 / ratio) / 2 * np.log(
        (1 + ratio) / (1 - ratio)
    )

    def susceptance(k: float) -> float:
        return float(
            np.tan(k * ridge_width_m / 2) / ratio + 2 * k * depth / np.pi * fringe - 1 / np.tan(k * side)
        )

    highest = min(np.pi / ridge_width_m, np.pi / side)
    return float(brentq(susceptance, 1e-6 * highest, (1 - 1e-9) * highest) * LIGHT_SPEED / (2 * np.pi))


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
