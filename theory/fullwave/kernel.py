"""The Green's function as a sum of Gaussians: e^{−jkR}/R = Σ w exp(−t²R²).

A Gaussian factors along x, y and z, so each fourfold integral over two cells becomes a product of three
integrals along a line, singular or not. The sum is a quadrature of Ewald's integral over t.
"""

import numpy as np

from theory.basics import Array, ModelError

LOG_STEP = 0.4
SHARPEST = 20  # t times the smallest cell, past which a Gaussian acts as a delta
TOLERANCE = 2e-4
BROADEST_REAL = 0.7  # times k: the t at which the path leaves the real axis
FEWEST_BROAD, BROAD_PER_RADIAN = 14, 0.6  # terms, and more for each radian of phase across the antenna
PATH_ANGLE = 0.22 * np.pi  # below π/4, so that every Gaussian still decays
TURNING_SHARE = 0.4  # of the broad terms, over which the path reaches that angle


class Kernel:
    """The t depend only on the highest wavenumber, so that a sweep shares its line integrals."""

    def __init__(self, highest_k: float, reach: float, smallest: float) -> None:
        self._reach = reach
        first = highest_k * BROADEST_REAL
        self._sharp = first * np.exp(LOG_STEP * np.arange(np.log(SHARPEST / smallest / first) / LOG_STEP + 1))
        # Ewald's path leaves the real axis towards small t, where the oscillation comes from.
        count = FEWEST_BROAD + int(BROAD_PER_RADIAN * highest_k * reach)
        share = np.linspace(0, 1, count + 1)[1:]
        lowest = min(0.5 / reach, first / 8)
        self._broad = (
            first * (lowest / first) ** share * np.exp(1j * PATH_ANGLE * np.minimum(share / TURNING_SHARE, 1))
        )
        self.t = np.r_[self._sharp, self._broad]

    def weights(self, k: float) -> Array:
        sharp = 2 / np.sqrt(np.pi) * LOG_STEP * self._sharp * np.exp(k**2 / (4 * self._sharp**2))
        # What the sharp terms leave is smooth, and the broad ones are solved for by least squares.
        radius = self._reach * np.linspace(0, 1, 20 * len(self._broad))[1:] ** 1.5
        beyond = self._sharp[-1] * np.exp(LOG_STEP * np.arange(1, 40))
        rest = np.exp(-1j * k * radius) / radius - np.exp(-(np.outer(radius, self._sharp) ** 2)) @ sharp
        rest -= np.exp(-(np.outer(radius, beyond) ** 2)) @ (2 / np.sqrt(np.pi) * LOG_STEP * beyond)
        scale = np.minimum(radius, 1 / k) * np.maximum(k * radius, 1) ** 0.5
        terms = np.exp(-(np.outer(radius, self._broad) ** 2)) * scale[:, None]
        broad = np.linalg.lstsq(terms, rest * scale, rcond=1e-9)[0]
        if np.abs(terms @ broad - rest * scale).max() > TOLERANCE:
            raise ModelError(
                "the antenna is too many wavelengths long for the full-wave model; use --model aperture"
            )
        # On a surface the terms beyond the last fall off as 1/t; the last one stands in for them.
        sharp[-1] /= 1 - np.exp(-LOG_STEP)
        return np.concatenate([sharp, broad])
