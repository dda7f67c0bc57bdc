"""An antenna's reflection and realised field over frequency and angle."""

from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from theory import Antenna
from theory.basics import LIGHT_SPEED, Array, Plane, wavelength

BACKSHORT_QUARTER_WAVE_AT = 1.38  # times the cut-off: the middle of a guide's band
UNGUIDED_REFLECTION = 0.15


def reflection(antenna: Antenna, frequency_hz: Array) -> Array:
    """The antenna's own S11, or a stand-in where its file does not describe the feed."""
    known = antenna.reflection(frequency_hz)
    if known is not None:
        return known
    if not antenna.cutoff_hz:
        return np.full(len(frequency_hz), UNGUIDED_REFLECTION + 0j)
    # A probe a quarter wave from a short, as a circuit: it sees the guide and the stub in parallel.
    # Below cut-off both are reactances, so everything comes back.
    ratio = frequency_hz / antenna.cutoff_hz
    beta = -1j * np.sqrt(1 - ratio**2 + 1e-12 + 0j)
    centre_beta = np.sqrt(BACKSHORT_QUARTER_WAVE_AT**2 - 1)
    guide = (ratio / beta) / (BACKSHORT_QUARTER_WAVE_AT / centre_beta)
    detuning = ratio / BACKSHORT_QUARTER_WAVE_AT
    impedance = guide * (1 - np.exp(-1j * np.pi * beta / centre_beta)) / 2 + 1j * (detuning - 1 / detuning)
    return np.asarray((impedance - 1) / (impedance + 1))


def realised_field(antenna: Antenna, plane: Plane, frequency_hz: Array) -> CubicSpline:
    """A function of angle: per frequency, the root of the realised gain, phased about the phase centre."""
    return _realised_field(antenna, plane, tuple(frequency_hz))


@lru_cache(maxsize=8)
def _realised_field(antenna: Antenna, plane: Plane, frequencies: tuple[float, ...]) -> CubicSpline:
    frequency_hz, top = np.array(frequencies), max(frequencies)
    lobe_deg = np.degrees(wavelength(top) / antenna.size_m)
    angle_deg = np.linspace(-180, 180, 180 * int(np.ceil(16 / lobe_deg)) + 1)
    field = antenna.cuts(frequency_hz, plane, angle_deg)
    if antenna.propagates(top):
        centre_m = antenna.far_field(top).phase_centre_m(plane)
        path_m = centre_m * np.cos(np.radians(angle_deg))
        field = field * np.exp(-2j * np.pi * np.outer(frequency_hz, path_m) / LIGHT_SPEED)
    field *= np.sqrt(np.maximum(1 - np.abs(reflection(antenna, frequency_hz)) ** 2, 0))[:, None]
    field[:, -1] = field[:, 0]
    return CubicSpline(angle_deg, field.T, bc_type="periodic")
