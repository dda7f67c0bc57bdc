"""What a solve yields: S11, and the far field over the whole sphere as a Fourier series in θ and φ."""

from dataclasses import dataclass

import numpy as np

from theory.basics import Array, gauss_nodes


def harmonics(count: int) -> Array:
    return np.fft.fftfreq(count, 1 / count)


@dataclass(frozen=True)
class Solution:
    """`series` holds (E_θ, E_φ) about the antenna's middle, with |E|² the gain for the power offered.

    `accepted` is the share of that power which the feed delivers. Without a probe, `s11` is 0.
    """

    s11: complex
    accepted: float
    series: Array

    def field(self, theta: Array, phi: Array) -> tuple[Array, Array]:
        orders = harmonics(self.series.shape[-1])
        in_theta, in_phi = (np.exp(1j * angle[..., None] * orders) for angle in (theta, phi))
        e_theta, e_phi = (np.sum((in_theta @ part) * in_phi, axis=-1) for part in self.series)
        return e_theta, e_phi

    @property
    def radiated(self) -> float:
        """The share of the offered power that reaches the far field."""
        count = self.series.shape[-1]
        cosine, weight = gauss_nodes(-1, 1, count // 2 + 2)
        rings = np.exp(1j * np.outer(np.arccos(cosine), harmonics(count))) @ self.series
        return float(np.sum(np.abs(rings) ** 2 * weight[:, None]) / 2)
