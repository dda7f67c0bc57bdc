"""A band from a few solves, by rational interpolation with one denominator for all outputs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from theory.basics import Array, ModelError
from theory.fullwave.solution import Solution

FIRST_SAMPLES = 5
MAX_SAMPLES = 60
TOLERANCE = 0.005  # of the prediction at the worst place, before that place is solved and used too


@dataclass(frozen=True)
class Band:
    """Solutions at the sample frequencies, and their barycentric weights."""

    frequency_hz: Array
    weights: Array
    s11: Array
    series: Array

    @classmethod
    def through(cls, frequency_hz: Array, solutions: list[Solution], scale: float) -> "Band":
        """Minimal rational interpolation: the weights under which the samples cancel best."""
        s11, series = (
            np.array([each.s11 for each in solutions]),
            np.array([each.series for each in solutions]),
        )
        outputs = np.c_[s11, series.reshape(len(s11), -1) / scale]
        return cls(frequency_hz, np.linalg.svd(outputs.T, full_matrices=False)[2][-1].conj(), s11, series)

    def _terms(self, frequency_hz: Array) -> Array:
        distance = frequency_hz[:, None] - self.frequency_hz
        return np.asarray(self.weights / np.where(distance == 0, 1e-9, distance))

    def blend(self, frequency_hz: Array) -> Array:
        """How much of each sample (columns) makes up each frequency (rows)."""
        terms = self._terms(frequency_hz)
        return np.asarray(terms / terms.sum(axis=1, keepdims=True))

    def least_certain(self) -> float:
        """The error goes as the inverse of the denominator."""
        trial = np.linspace(self.frequency_hz.min(), self.frequency_hz.max(), 1001)
        return float(trial[np.argmin(np.abs(self._terms(trial).sum(axis=1)))])


def solve_band(solve: Callable[[float], Solution], low_hz: float, high_hz: float) -> Band:
    share = (1 - np.cos(np.linspace(0, np.pi, FIRST_SAMPLES))) / 2
    frequency_hz = np.round(low_hz + (high_hz - low_hz) * share)
    solutions = [solve(float(frequency)) for frequency in frequency_hz]
    scale = max(float(np.linalg.norm(each.series)) for each in solutions)
    if solutions[0].s11:
        scale = max(scale, 1.0)  # a port that offers unit power sets the scale, however little is radiated
    passed = 0
    while len(solutions) < MAX_SAMPLES:
        band = Band.through(frequency_hz, solutions, scale)
        if passed == 2:
            return band
        where = band.least_certain()
        truth, blend = solve(where), band.blend(np.array([where]))[0]
        field_error = np.linalg.norm(np.tensordot(blend, band.series, 1) - truth.series) / scale
        passed = passed + 1 if max(abs(blend @ band.s11 - truth.s11), field_error) < TOLERANCE else 0
        frequency_hz, solutions = np.r_[frequency_hz, where], [*solutions, truth]
    raise ModelError(f"the sweep did not settle in {MAX_SAMPLES} solves; ask for a narrower band")
