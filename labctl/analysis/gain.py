"""Gain from the level of a scan, and directivity from the shape of two."""

from dataclasses import dataclass

import numpy as np

from labctl.analysis.compare import Comparison
from labctl.config import GainConfig
from labctl.data import Sweep
from theory.basics import MM, amplitude_db, gauss_nodes, power_db, wavelength


@dataclass(frozen=True)
class Gain:
    """`gain_dbi` is the realised gain with the loss by mismatch taken out, where S11 is known."""

    realised_dbi: float
    gain_dbi: float | None
    method: str


def peak_db(result: Comparison) -> float:
    return float(amplitude_db(result.cleaned.cut.peak_magnitude))


def gain_of(
    result: Comparison, reference: Comparison, setup: GainConfig, frequency_hz: float, s11: Sweep | None
) -> Gain:
    if setup.reference_gain_dbi is not None:
        known, method = setup.reference_gain_dbi, "substitution"
    else:
        path_db = float(
            amplitude_db(wavelength(frequency_hz) / (4 * np.pi * reference.cleaned.setup.distance_mm * MM))
        )
        known, method = (
            (peak_db(reference) + (setup.cable_loss_db or 0) - path_db) / 2,
            "two identical antennas",
        )
    realised = known + peak_db(result) - peak_db(reference)
    accepted = 0.0
    if s11 is not None and s11.frequency_hz[0] <= frequency_hz <= s11.frequency_hz[-1]:
        accepted = 1 - float(np.interp(frequency_hz, s11.frequency_hz, np.abs(s11.values))) ** 2
    return Gain(realised, realised - power_db(accepted) if accepted > 0 else None, method)


def directivity_from_cuts(h: Comparison, e: Comparison) -> float | None:
    """Between the planes, the level in dB is taken to blend as cos²φ.

    Outside a sector it is taken as nothing.
    """
    if not (h.covers_beam and e.covers_beam):
        return None
    theta, weight = gauss_nodes(0, np.pi, 720)
    phi, phi_weight = gauss_nodes(0, np.pi / 2, 16)
    share, share_weight = np.cos(phi)[:, None] ** 2, phi_weight / (np.pi / 2)
    in_h, in_e = (
        np.mean(
            np.nan_to_num(
                [
                    each.cleaned.cut.magnitude_at(each.overlay.pointing_deg + side * np.degrees(theta))
                    for side in (1, -1)
                ]
            )
            ** 2,
            axis=0,
        )
        / each.cleaned.cut.peak_magnitude**2
        for each in (h, e)
    )
    # A dipole's null does not reach round to its other plane, so a beam in one plane only blends in power.
    blended = (
        in_h**share * in_e ** (1 - share) if h.hpbw_deg and e.hpbw_deg else in_h * share + in_e * (1 - share)
    )
    return power_db(2 / float(share_weight @ blended @ (weight * np.sin(theta))))
