"""The uncertainty of a measured HPBW, each source carried through to it linearly."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import stdtrit

from labctl.analysis import noise
from labctl.analysis.beam import Cut
from labctl.analysis.clean import Cleaned
from labctl.data import wrapped
from theory.basics import Array

UNKNOWN_OFFSET_MM = 20.0  # standard error, for a mount that nobody measured
UNKNOWN_ANGLE_ERROR_DEG = 0.1
UNKNOWN_SCATTER_DB = 0.2  # for a beam of so few samples that none is to spare
FLANKS_DOWN_TO = 0.18  # −15 dB
SAMPLES_PER_FREEDOM = 3  # high differences of neighbouring samples overlap


@dataclass(frozen=True)
class Budget:
    """Standard uncertainties in degrees."""

    noise: float
    ripple: float
    angle: float
    sampling: float
    geometry: float
    estimated: tuple[float, float]  # the one of them that rests on few samples, and its degrees of freedom

    @property
    def parts(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if name != "estimated"}

    @property
    def interval_deg(self) -> float:
        """Half the width of the 95 % interval, by Student's t with Welch and Satterthwaite's freedom."""
        total, (part, freedom) = float(np.linalg.norm(list(self.parts.values()))), self.estimated
        return (
            float(stdtrit(min(freedom * (total / max(part, 1e-9)) ** 4, 1e6), 0.975)) * total
            if total
            else 0.0
        )


def _interpolation(angle_deg: Array, known: Array, at_deg: float) -> Array:
    """The weights by which a spline through the nearest samples gives its value here."""
    relative = wrapped(angle_deg - at_deg)
    distinct = np.flatnonzero(known)[np.unique(np.round(relative[known], 6), return_index=True)[1]]
    nearest = distinct[np.sort(np.argsort(np.abs(relative[distinct]))[:6])]
    weights = np.zeros(len(angle_deg))
    weights[nearest] = CubicSpline(relative[nearest], np.eye(len(nearest)))(0)
    return weights


def _sensitivities(cleaned: Cleaned, edges: tuple[float, float]) -> tuple[Array, Array]:
    """The change of HPBW per unit of each magnitude, and per degree of each angle."""
    cut, angles, known = cleaned.ungeometric, cleaned.scan.angle_deg, np.isfinite(cleaned.values)
    reach = (edges[1] - edges[0]) / 8
    at_peak = _interpolation(angles, known, cut.peak_deg)
    per_magnitude, per_degree = np.zeros(len(angles)), np.zeros(len(angles))
    for edge, outwards in zip(edges, (-1, 1), strict=True):
        inner, outer = (float(cut.magnitude_at(edge + side * outwards * reach)) for side in (-1, 1))
        fall = (
            (inner - outer) / (2 * reach)
            if np.isfinite(outer)
            else (inner - cut.peak_magnitude / np.sqrt(2)) / reach
        )
        at_edge = _interpolation(angles, known, edge)
        per_magnitude += (at_edge - at_peak / np.sqrt(2)) / max(fall, cut.peak_magnitude / 3600)
        per_degree += outwards * at_edge
    if cleaned.fit and cleaned.fit.smooths:
        magnitude = np.maximum(np.abs(np.nan_to_num(cleaned.values)), 1e-300)
        per_magnitude = cleaned.fit.projected(per_magnitude * magnitude) / magnitude
        per_degree = per_magnitude * np.nan_to_num(
            cut.magnitude_at(angles - 0.5) - cut.magnitude_at(angles + 0.5)
        )
    return per_magnitude, per_degree


def _angle_error(cleaned: Cleaned) -> tuple[float, float]:
    """Degrees, and degrees of freedom: as stated, or from how rough the flanks are over all frequencies."""
    if cleaned.setup.angle_error_deg is not None:
        return cleaned.setup.angle_error_deg, np.inf
    scan = cleaned.scan
    if not noise.has_sweeps(scan):  # then it is part of the scatter, if that is known
        return 0.0 if cleaned.fit else UNKNOWN_ANGLE_ERROR_DEG, np.inf
    cut = Cut.of(scan.angle_deg, np.sqrt(np.mean(np.abs(scan.values) ** 2, axis=1)))
    white = (noise.noise_level(scan) or 0) ** 2 / 2 / len(scan.frequency_hz)
    if not (found := noise.roughness(cut, cleaned.ungeometric.hpbw_deg)):
        return UNKNOWN_ANGLE_ERROR_DEG, np.inf
    differences, places = found
    flank = cut.magnitude[places] > FLANKS_DOWN_TO * cut.peak_magnitude
    slopes = np.gradient(cut.magnitude, cut.angle_deg)[places][flank] ** 2
    if not slopes.any():
        return UNKNOWN_ANGLE_ERROR_DEG, np.inf
    variance = max(np.sum(differences[flank] ** 2 - white), 0) / slopes.sum()
    freedom = max(slopes.sum() ** 2 / np.sum(slopes**2) / SAMPLES_PER_FREEDOM, 2)
    return float(np.sqrt(variance)), float(freedom)


def _sampling_deg(cut: Cut) -> float:
    """How far a spline through the power reads from the one through the field."""
    assert cut.half_power_deg is not None
    squared = Cut(cut.angle_deg, cut.magnitude**2, cut.closed)
    other = squared.edges_at(squared.peak_magnitude / 2)
    return (
        abs(other[1] - other[0] - (cut.hpbw_deg or 0)) if other else float(np.median(np.diff(cut.angle_deg)))
    )


def _ripple_deg(cleaned: Cleaned, gradient: Array, per_magnitude: Array, noise_deg: float) -> float:
    echoes = cleaned.echoes
    if echoes is not None and cleaned.gated:
        # What the gate got wrong has the angular shape of what it removed.
        spread = np.mean(np.abs(gradient.conj() @ echoes.removed) ** 2) / 2
        return float(np.sqrt(spread / max(np.mean(np.abs(echoes.removed) ** 2), 1e-300)) * echoes.leakage)
    wobble = noise.ripple(cleaned.scan, cleaned.column)
    if echoes is not None:
        spread = (
            np.mean(
                np.abs(gradient.conj() @ echoes.removed) ** 2 / np.mean(np.abs(echoes.direct) ** 2, axis=0)
            )
            / 2
        )
        spread *= np.mean(np.abs(echoes.values) ** 2)
    elif wobble is not None:
        spread = np.mean((per_magnitude @ wobble) ** 2)
    else:
        return 0.0
    return float(np.sqrt(max(spread - noise_deg**2, 0)))


def hpbw_budget(cleaned: Cleaned) -> Budget | None:
    hpbw, edges = cleaned.hpbw_deg, cleaned.ungeometric.half_power_deg
    if hpbw is None or edges is None:
        return None
    stretch = hpbw / (edges[1] - edges[0])
    per_magnitude, per_degree = (stretch * each for each in _sensitivities(cleaned, edges))
    # δHPBW = Re(conj(gradient) · δvalues): along each value it changes the level, across it the phase.
    values = np.nan_to_num(cleaned.values)
    gradient, geometry = per_magnitude + 0j, 0.0
    if cleaned.knows_distance:
        setup, offset = cleaned.setup, cleaned.offset
        mm = offset.mm if offset else 0.0
        ahead, behind = (cleaned.cut_with(setup.distance_mm, mm + step).hpbw_deg or hpbw for step in (1, -1))
        per_mm = (ahead - behind) / 2
        by_distance = mm * setup.distance_error_mm / setup.distance_mm
        geometry = abs(per_mm) * float(
            np.hypot(offset.error_mm if offset else UNKNOWN_OFFSET_MM, by_distance)
        )
        if offset and offset.gradient is not None:
            gradient += 1j * per_mm * offset.gradient / np.maximum(np.abs(values), 1e-300)
    gradient *= np.exp(1j * np.angle(values))
    angle_error_deg, freedom = _angle_error(cleaned)
    angle_deg = angle_error_deg * float(np.linalg.norm(per_degree))
    if noise.has_sweeps(cleaned.scan):
        noise_deg = (cleaned.noise or 0) * float(np.linalg.norm(gradient)) / np.sqrt(2)
        estimated = angle_deg, freedom
    else:
        scatter_db, freedom = (
            (cleaned.fit.scatter_db, cleaned.fit.freedom) if cleaned.fit else (UNKNOWN_SCATTER_DB, np.inf)
        )
        noise_deg = scatter_db * np.log(10) / 20 * float(np.linalg.norm(gradient * values))
        estimated = noise_deg, freedom
    # An edge moves twice as far as the centre between the two.
    unresolved = np.sqrt(max((2 * cleaned.swing_deg) ** 2 - noise_deg**2, 0))
    return Budget(
        noise=noise_deg,
        ripple=float(np.hypot(_ripple_deg(cleaned, gradient, per_magnitude, noise_deg), unresolved)),
        angle=angle_deg,
        estimated=estimated,
        sampling=_sampling_deg(cleaned.cut),
        geometry=geometry,
    )
