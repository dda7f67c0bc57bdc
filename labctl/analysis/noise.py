"""Noise, ripple and angle jitter, estimated from the scan itself."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.legendre import legvander

from labctl.analysis.beam import Cut
from labctl.data import Scan
from theory.basics import Array

MIN_FREQUENCIES = 16
RIPPLE_BAND = 0.3  # of the frequency, on each side
DIFFERENCE_ORDER = 6
SAMPLES_FOR_SMOOTHNESS = 8  # across the beam; with fewer, the pattern itself looks rough


def delay_power(values: Array, oversampling: int = 1) -> Array:
    """Power against delay for each angle, windowed for side lobes under −50 dB.

    A lone path keeps its power.
    """
    window = np.kaiser(values.shape[1], 7)
    return np.asarray(
        np.abs(np.fft.ifft(values * window / window.sum(), oversampling * len(window), norm="forward")) ** 2
    )


def has_sweeps(scan: Scan) -> bool:
    return len(scan.frequency_hz) >= MIN_FREQUENCIES and bool(np.isfinite(scan.values).all())


def noise_level(scan: Scan) -> float | None:
    """The rms noise of one sample: the floor between the paths, at the weaker half of the angles."""
    if not has_sweeps(scan):
        return None
    weak = scan.values[np.argsort(np.mean(np.abs(scan.values), axis=1))[: len(scan.values) // 2 + 1]]
    window = np.kaiser(weak.shape[1], 7)
    floor = np.median(delay_power(weak)) / np.log(2) * window.sum() ** 2 / np.sum(window**2)
    return float(np.sqrt(floor * (1 if scan.has_phase else 2)))  # a magnitude shows half of the noise


def ripple(scan: Scan, column: int) -> Array | None:
    """What a cubic through each angle's magnitudes leaves, near this frequency and at its level."""
    near = np.abs(scan.frequency_hz / scan.frequency_hz[column] - 1) < RIPPLE_BAND
    if not has_sweeps(scan) or near.sum() < MIN_FREQUENCIES:
        return None
    frequency, magnitude = scan.frequency_hz[near], np.abs(scan.values[:, near])
    basis = legvander(2 * (frequency - frequency[0]) / np.ptp(frequency) - 1, 3)
    smooth = (basis @ np.linalg.lstsq(basis, magnitude.T)[0]).T
    level = np.linalg.norm(smooth, axis=0)
    return np.asarray(
        (magnitude - smooth) * level[np.argmin(np.abs(frequency - scan.frequency_hz[column]))] / level
    )


def roughness(cut: Cut, hpbw_deg: float | None) -> tuple[Array, Array] | None:
    """High differences over angle, scaled so that white noise keeps its size, and the index each belongs to.

    A well-sampled pattern has almost none, so they show what changes at random from stop to stop.
    """
    width, size = hpbw_deg or 360, DIFFERENCE_ORDER + 1
    if len(cut.angle_deg) < 2 * size or width < SAMPLES_FOR_SMOOTHNESS * np.median(np.diff(cut.angle_deg)):
        return None
    spread = DIFFERENCE_ORDER // 2 * cut.closed
    index = np.arange(-spread, len(cut.angle_deg) + spread)
    turns, places = np.divmod(sliding_window_view(index, size), len(cut.angle_deg))
    angles = cut.angle_deg[places] + 360 * turns
    weights = 1 / np.prod(angles[:, :, None] - angles[:, None, :] + np.eye(size), axis=2)
    differences = np.sum(weights * cut.magnitude[places], axis=1) / np.linalg.norm(weights, axis=1)
    return differences, places[:, size // 2]
