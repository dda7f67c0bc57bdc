"""A band from a few solves, by rational interpolation with one denominator for all outputs.

The method is minimal rational interpolation (D. Pradovera, SIAM J. Numer. Anal. 58, 2020).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from theory.basics import Array, ModelError
from theory.fullwave.solution import Solution

FIRST_SAMPLES = 5
MAX_SAMPLES = 60
TOLERANCE = 0.002  # of the interpolation where it is least certain
PASSES_NEEDED = 2
SAMPLES_PER_MOMENT = 4
GAIN_PER_SAMPLE = 2.5  # how fast the error usually falls; only the progress bar rests on it
Sample = TypeVar("Sample")
Advance = Callable[[float], None]  # told the share of the work that is done


@dataclass(frozen=True)
class Samples:
    """The frequencies that were solved, and their barycentric weights."""

    frequency_hz: Array
    weights: Array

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


def _weights(frequency_hz: Array, rows: Array) -> Array:
    """Those under which the samples' rows cancel best, and also their first moments over frequency.

    A probe's currents span only about ten directions. More rows than that cancel in many ways, and without
    the moments rounding would choose among them, perhaps one that passes over a resonance.
    """
    place = np.interp(frequency_hz, (frequency_hz.min(), frequency_hz.max()), (-1, 1))
    polynomials = np.polynomial.chebyshev.chebvander(place, len(rows) // SAMPLES_PER_MOMENT)
    short_rows = np.transpose(np.linalg.qr(rows.T, mode="r"))  # they cancel just as the long ones do
    moments = (polynomials[:, :, None] * short_rows[:, None, :]).reshape(len(rows), -1)
    return np.asarray(np.linalg.svd(moments.T, full_matrices=False)[2][-1].conj())


def sample_band(
    solve: Callable[[float], Sample],
    band_hz: tuple[float, float],
    outputs: Callable[[list[Sample]], Array],
    miss: Callable[[Array, list[Sample], Sample], float],
    advance: Advance,
) -> tuple[Samples, list[Sample]]:
    """Solve where the interpolation is least certain, until it has foreseen two solves in a row.

    `outputs` gives a row of numbers for each sample, and `miss` says how far a blend of the samples is from
    the true solve.
    """
    share = (1 - np.cos(np.linspace(0, np.pi, FIRST_SAMPLES))) / 2
    frequency_hz = np.round(band_hz[0] + (band_hz[1] - band_hz[0]) * share)
    samples: list[Sample] = []
    passed, to_come = 0, 2.0 * FIRST_SAMPLES
    for frequency in frequency_hz:
        advance(len(samples) / (len(samples) + to_come))
        samples.append(solve(float(frequency)))
    while len(samples) < MAX_SAMPLES:
        found = Samples(frequency_hz, _weights(frequency_hz, outputs(samples)))
        advance(len(samples) / (len(samples) + to_come))
        truth = solve(where := found.least_certain())
        error = miss(found.blend(np.array([where]))[0], samples, truth)
        passed = passed + 1 if error < TOLERANCE else 0
        if passed == PASSES_NEEDED:
            return found, samples  # without the last solve, which might bring a false pole with it
        to_come = PASSES_NEEDED - passed + math.log(max(error / TOLERANCE, 1), GAIN_PER_SAMPLE)
        frequency_hz, samples = np.r_[frequency_hz, where], [*samples, truth]
    raise ModelError(f"the sweep did not settle in {MAX_SAMPLES} solves; ask for a narrower band")


@dataclass(frozen=True)
class Band(Samples):
    """S11 and the far field at each sample."""

    s11: Array
    series: Array


def solve_band(solve: Callable[[float], Solution], low_hz: float, high_hz: float, advance: Advance) -> Band:
    def scale(solutions: list[Solution]) -> float:
        """A port that offers unit power sets it, however little is radiated."""
        strongest = max(float(np.linalg.norm(each.series)) for each in solutions[:FIRST_SAMPLES])
        return max(strongest, 1.0) if solutions[0].s11 else strongest

    def outputs(solutions: list[Solution]) -> Array:
        size = scale(solutions)
        return np.array([np.r_[each.s11, each.series.ravel() / size] for each in solutions])

    def miss(blend: Array, solutions: list[Solution], truth: Solution) -> float:
        rows = outputs([*solutions, truth])
        error = blend @ rows[:-1] - rows[-1]
        return float(max(abs(error[0]), np.linalg.norm(error[1:])))

    found, solutions = sample_band(solve, (low_hz, high_hz), outputs, miss, advance)
    s11, series = np.array([each.s11 for each in solutions]), np.array([each.series for each in solutions])
    return Band(found.frequency_hz, found.weights, s11, series)
