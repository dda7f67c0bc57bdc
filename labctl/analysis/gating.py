"""Separates the direct path from echoes, right up to the edge of the band.

The sweeps of all angles share one profile of power against delay. It is learnt from them by sparse
Bayesian iteration, and the direct path is then the least-mean-square estimate of the part inside the gate.
No window is involved, so nothing tapers off at the last frequency.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz

from labctl.analysis.noise import delay_power, noise_level
from labctl.data import Scan
from labctl.units import format_hertz
from theory.basics import Array

MIN_BANDWIDTH_HZ = 0.5e9
MIN_POINTS = 21
MAX_POINTS = 300  # more are averaged in groups first
OVERSAMPLING = 4
ITERATIONS = 30
LONGEST_RINGING_S = 4e-9
SHORTEST_RINGING_S = 1.2e-9
WEAKEST_ECHO_DB = -40.0


class CannotGate(Exception):
    """The data do not allow it; the message says why."""


@dataclass(frozen=True)
class Gated:
    """The direct path at one frequency. Delays are known only modulo the inverse of the frequency step."""

    values: Array
    direct_s: float
    gate_s: tuple[float, float]  # about the direct path
    noise: float  # rms, of what is left in `values`
    leakage: float  # rms over the angles, of what the gate may have got wrong
    removed: Array  # angles × frequencies
    direct: Array  # likewise
    echo_db: float | None  # the strongest, against the direct path, each at its best angle
    echo_s: float
    echo_deg: float
    delay_s: Array
    profile_db: Array


def check_gateable(scan: Scan) -> None:
    frequency = scan.frequency_hz
    if not scan.has_phase:
        raise CannotGate("the data have no phase")
    if len(frequency) < MIN_POINTS:
        raise CannotGate(f"there are {len(frequency)} frequencies, and at least {MIN_POINTS} are needed")
    if np.ptp(frequency) < MIN_BANDWIDTH_HZ:
        span = format_hertz(float(np.ptp(frequency)))
        raise CannotGate(f"the bandwidth is {span}, and at least {format_hertz(MIN_BANDWIDTH_HZ)} is needed")
    step = np.ptp(frequency) / (len(frequency) - 1)
    if np.abs(frequency - frequency[0] - step * np.arange(len(frequency))).max() > 0.02 * step:
        raise CannotGate("the frequencies are not evenly spaced")
    if 1 / step < 3 * LONGEST_RINGING_S:
        raise CannotGate(f"steps of {format_hertz(step)} are so coarse that echoes fold onto the direct path")
    if not np.isfinite(scan.values).all():
        raise CannotGate("some angles lack some frequencies")


def _peaks(power: Array, rise_db: float, reach: int) -> Array:
    """Where a cyclic profile stands highest among its neighbours, and `rise_db` above the dip before it."""
    before = np.array([np.roll(power, shift) for shift in range(1, reach + 1)])
    is_peak = (power > before[0]) & (power >= np.roll(power, -1))
    return np.flatnonzero(is_peak & (power > before.min(axis=0) * 10 ** (rise_db / 10)))


def _direct_index(power: Array) -> int:
    """The strongest arrival, unless it ignores the table's angle as leakage does and another does not."""
    best = power.max(axis=0)
    peaks = _peaks(best, 0, 1)
    strong = peaks[best[peaks] > best.max() / 10]
    turning = strong[np.quantile(power[:, strong], 0.2, axis=0) < best[strong] / 4]
    return int(turning[np.argmax(best[turning])]) if len(turning) else int(np.argmax(best))


def _learn_profile(values: Array, floor: float) -> tuple[Array, Array]:
    """The power at each delay, and the inverse of the covariance that it gives across frequency."""
    points = values.shape[1]
    taps = OVERSAMPLING * points
    if len(values) > points:  # only the sweeps' Gram matrix matters
        values = np.linalg.qr(values, mode="r") * np.sqrt(points / len(values))
    power = np.mean(np.abs(np.fft.ifft(values, taps)) ** 2, axis=0) * OVERSAMPLING
    lag = np.subtract.outer(np.arange(points), np.arange(points)).ravel() % taps
    for iteration in range(ITERATIONS + 1):
        inverse = np.linalg.inv(toeplitz(np.fft.fft(power)[:points]) + floor * np.eye(points))
        if iteration == ITERATIONS:
            break
        seen = np.mean(np.abs(np.fft.ifft(values @ inverse.T, taps, norm="forward")) ** 2, axis=0)
        diagonals = np.bincount(lag, inverse.real.ravel(), taps) + 1j * np.bincount(
            lag, inverse.imag.ravel(), taps
        )
        power = power * np.sqrt(seen / np.maximum(np.fft.ifft(diagonals, norm="forward").real, 1e-300))
    return power, inverse


def gate(scan: Scan, column: int) -> Gated:
    check_gateable(scan)
    count = len(scan.frequency_hz)
    step = float(np.ptp(scan.frequency_hz)) / (count - 1)
    power = delay_power(scan.values, OVERSAMPLING)
    taps, direct = power.shape[1], _direct_index(power)
    power = np.roll(power, -direct, axis=1)
    best, delay = power.max(axis=0), np.fft.fftfreq(taps, step)
    # Turning the direct path to zero delay also takes care of a cable whose delay has wrapped.
    turn = np.exp(2j * np.pi * np.arange(count) * direct / taps)
    values, noise = scan.values * turn, noise_level(scan) or 0.0

    cell = 1 / (step * count)
    peaks = _peaks(best, 3, 3 * OVERSAMPLING)
    audible = best[peaks] > max(best[0] * 10 ** (WEAKEST_ECHO_DB / 10), 6 * np.median(best))
    echoes = peaks[audible & (np.abs(delay[peaks]) > SHORTEST_RINGING_S + 1.5 * cell)]
    late = min([LONGEST_RINGING_S + cell, *(delay[echoes][delay[echoes] > 0] - 1.5 * cell)])
    early = max([-SHORTEST_RINGING_S - cell, *(delay[echoes][delay[echoes] < 0] + 1.5 * cell)])

    group = -(-count // MAX_POINTS)
    spare = count % group
    first = spare if column > count // 2 else 0
    grouped = values[:, first : first + count - spare].reshape(len(values), -1, group).mean(axis=2)
    points = grouped.shape[1]
    tap_power, inverse = _learn_profile(grouped, floor=0.1 * noise**2 / group + 1e-10 * float(best[0]))
    tap_delay = np.fft.fftfreq(len(tap_power), step * group)
    inside = (tap_delay >= early) & (tap_delay <= late)
    kept, kept_delay = tap_power[inside], tap_delay[inside]
    steering = np.exp(
        -2j * np.pi * step * np.outer(first + (group - 1) / 2 + group * np.arange(points), kept_delay)
    )
    averaging = np.sinc(step * group * kept_delay) / np.sinc(step * kept_delay)
    output = np.exp(-2j * np.pi * step * np.outer(np.arange(count), kept_delay)) / averaging
    cross = (output * kept) @ steering.conj().T
    filters = cross @ inverse
    estimate = grouped @ filters.T

    passed_noise = noise * float(np.linalg.norm(filters[column])) / np.sqrt(group)
    variance = float(np.sum(kept / averaging**2) - np.vdot(cross[column], filters[column]).real)
    loudest = int(echoes[np.argmax(best[echoes])]) if len(echoes) else 0
    order = np.argsort(delay)
    return Gated(
        values=estimate[:, column] / turn[column],
        direct_s=direct / taps / step,
        gate_s=(float(early), float(late)),
        noise=passed_noise,
        leakage=float(np.sqrt(max(variance - passed_noise**2, 0))),
        removed=(values - estimate) / turn,
        direct=estimate / turn,
        echo_db=float(10 * np.log10(best[loudest] / best[0])) if loudest else None,
        echo_s=float(delay[loudest]),
        echo_deg=float(scan.angle_deg[np.argmax(power[:, loudest])]),
        delay_s=delay[order],
        profile_db=10 * np.log10(np.maximum(best[order] / best[0], 1e-15)),
    )
