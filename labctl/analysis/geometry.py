"""An antenna whose phase centre is off the rotation axis sees the source from another angle and distance."""

from dataclasses import dataclass

import numpy as np

from labctl.analysis.beam import Cut
from labctl.data import wrapped
from theory.basics import MM, Array, wavenumber

MIN_FITTED = 5


@dataclass(frozen=True)
class Offset:
    """`gradient` is the change of `mm` per radian of phase at each angle, if it came from the phase."""

    mm: float
    error_mm: float
    gradient: Array | None = None


def _source(angle_deg: Array, distance_mm: float, offset_mm: float) -> Array:
    """Where the phase centre sees the source, as a complex number: ahead is real."""
    return np.asarray(distance_mm * np.exp(1j * np.radians(angle_deg)) - offset_mm)


def corrected(
    angle_deg: Array, values: Array, facing_deg: float, distance_mm: float, offset_mm: float
) -> tuple[Array, Array]:
    """The angles and values that a phase centre on the axis would have given."""
    source = _source(angle_deg - facing_deg, distance_mm, offset_mm)
    return wrapped(facing_deg + np.angle(source, deg=True)), values * np.abs(source) / distance_mm


def _fit(
    angle_deg: Array, values: Array, half_width_deg: float, k: float, distance_mm: float
) -> tuple[float, Array] | None:
    chosen = np.flatnonzero((np.abs(angle_deg) <= half_width_deg) & np.isfinite(values))
    if len(chosen) < MIN_FITTED:
        return None
    chosen = chosen[np.argsort(angle_deg[chosen])]
    angles, path, offset = angle_deg[chosen], -np.unwrap(np.angle(values[chosen])) / k, 0.0
    for _ in range(4):
        source = _source(angles, distance_mm, offset)
        # The sine takes up a sideways offset and any steady drift of the phase.
        basis = np.c_[-source.real / np.abs(source), np.sin(np.radians(angles)), np.ones(len(angles))]
        solver = np.linalg.pinv(basis)[0]
        offset += float(solver @ (path - np.abs(source)))
        if abs(offset) > distance_mm / 2:
            return None
    gradient = np.zeros(len(values))
    gradient[chosen] = -solver / k
    return offset, gradient


def offset_from_phase(
    angle_deg: Array, values: Array, cut: Cut, facing_deg: float, frequency_hz: float, distance_mm: float
) -> Offset | None:
    """Fitted over the half-power beam. A real phase centre is no point: a wider fit shows by how much."""
    if cut.hpbw_deg is None:
        return None
    half, relative, k = (
        min(cut.hpbw_deg / 2, 60),
        wrapped(angle_deg - facing_deg),
        wavenumber(frequency_hz) * MM,
    )
    narrow, wide = (_fit(relative, values, half * share, k, distance_mm) for share in (1, 1.4))
    if narrow is None or wide is None:
        return None
    return Offset(narrow[0], abs(wide[0] - narrow[0]) / 2, narrow[1])
