"""Results as JSON keys and as rows of text, the same for every command and for the report."""

import numpy as np

from labctl.analysis.clean import Cleaned
from labctl.analysis.compare import Comparison
from labctl.analysis.findings import Finding
from labctl.analysis.match import BandMatch, matched_bands, vswr
from labctl.analysis.score import SCORED_RANGE_DB
from labctl.analysis.uncertainty import Budget
from labctl.data import Sweep
from labctl.units import format_hertz
from labctl.units import format_number as number
from theory.basics import amplitude_db

Keys = dict[str, object]
Rows = list[tuple[str, str]]


def with_interval(hpbw_deg: float | None, interval_deg: float | None) -> str:
    if hpbw_deg is None or interval_deg is None:
        return number(hpbw_deg, 1, "°")
    return f"{hpbw_deg:.1f}° ± {max(interval_deg, 0.1):.1f}°"


def finding_keys(findings: list[Finding]) -> Keys:
    return {"findings": [str(each) for each in findings], "finding_codes": [each.code for each in findings]}


def reflection_keys(sweep: Sweep, match: BandMatch | None) -> Keys:
    level = sweep.level_db
    lowest, highest = int(np.argmin(level)), int(np.argmax(level))
    keys: Keys = {
        "kind": "reflection",
        "parameter": sweep.parameter,
        "n_points": len(level),
        "simulated": sweep.simulated,
    }
    if not sweep.is_reflection:
        extremes = {
            "min_db": level[lowest],
            "min_hz": sweep.frequency_hz[lowest],
            "max_db": level[highest],
            "max_hz": sweep.frequency_hz[highest],
        }
        return keys | {"kind": "transmission", "min_s11_db": None, "min_s11_hz": None} | extremes
    return keys | {
        "min_s11_db": level[lowest],
        "min_s11_hz": sweep.frequency_hz[lowest],
        "min_vswr": vswr(level[lowest]),
        "bands_hz": matched_bands(sweep),
        "match": match and vars(match) | {"worst_vswr": vswr(match.worst_db)},
    }


def reflection_rows(sweep: Sweep, match: BandMatch | None) -> Rows:
    level, frequency = sweep.level_db, sweep.frequency_hz

    def point(level_db: float, hertz: float) -> str:
        ratio = f" (VSWR {number(vswr(level_db), 2)})" if sweep.is_reflection else ""
        return f"{number(level_db, 2)} dB at {format_hertz(hertz)}{ratio}"

    rows = [
        ("Sweep", f"{len(level)} points, {format_hertz(frequency[0])} to {format_hertz(frequency[-1])}"),
        (f"Lowest {sweep.parameter}", point(level.min(), frequency[np.argmin(level)])),
    ]
    if not sweep.is_reflection:
        return [*rows, (f"Highest {sweep.parameter}", point(level.max(), frequency[np.argmax(level)]))]
    if match:
        band = f"{match.band_hz[0] / 1e9:g}–{match.band_hz[1] / 1e9:g} GHz"
        rows += [
            (f"Worst in {band}", point(match.worst_db, match.worst_hz)),
            (f"Mean in {band}", f"{number(match.mean_db, 2)} dB"),
            (f"Best in {band}", point(match.best_db, match.best_hz)),
        ]
    bands = [
        " to ".join(format_hertz(float(f"{edge:.4g}")) for edge in band) for band in matched_bands(sweep)
    ]
    more = f", and {len(bands) - 6} more" if len(bands) > 6 else ""
    return [*rows, ("Below −10 dB", (", ".join(bands[:6]) or "nowhere") + more)]


def _peak_deg(cleaned: Cleaned) -> float:
    """On the file's own scale: 0 to 360, or ±180."""
    peak, angles = round(cleaned.highest.peak_deg, 2), cleaned.scan.angle_deg
    return peak + 360 if peak < -1 and angles.min() >= 0 and angles.max() > 180 else peak


def pattern_keys(cleaned: Cleaned, budget: Budget | None) -> Keys:
    has_beam = cleaned.hpbw_deg is not None
    return {
        "kind": "pattern",
        "n_angles": len(cleaned.raw.angle_deg),
        "n_frequencies": len(cleaned.scan.frequency_hz),
        "frequency_hz": cleaned.frequency_hz,
        "peak_angle_deg": _peak_deg(cleaned),
        "peak_db": float(amplitude_db(cleaned.highest.peak_magnitude)),
        "hpbw_deg": cleaned.hpbw_deg,
        "hpbw_interval_deg": budget and budget.interval_deg,
        "hpbw_raw_deg": cleaned.raw_hpbw_deg if has_beam else None,
        "side_lobe_db": cleaned.side_lobe_db,
        "front_to_back_db": None if cleaned.misses_boresight else cleaned.cut.front_to_back_db,
        "range_db": float(np.ptp(cleaned.cut.level_db)),
        "gated": cleaned.gated,
        "why_not_gated": cleaned.why_no_gate or None,
        "direct_delay_ns": cleaned.echoes and cleaned.echoes.direct_s * 1e9,
        "offset_mm": cleaned.offset and cleaned.offset.mm,
        "simulated": cleaned.scan.simulated,
        "partial": cleaned.scan.partial,
    }


def _corrections(cleaned: Cleaned) -> Rows:
    rows = []
    if cleaned.echoes and cleaned.gated:
        early, late = (number(edge * 1e9) for edge in cleaned.echoes.gate_s)
        direct = number(cleaned.echoes.direct_s * 1e9)
        rows.append(
            ("Echoes", f"removed outside {early} to +{late} ns around the direct path at {direct} ns")
        )
    elif cleaned.setup.gate:
        rows.append(("Echoes", f"not removed: {cleaned.why_no_gate}"))
    if offset := cleaned.offset:
        source = "as stated" if offset.gradient is None else "from the phase"
        side = "ahead of" if offset.mm >= 0 else "behind"
        where = f"phase centre {number(abs(offset.mm), 0)} mm {side} the axis ({source})"
        rows.append(("Range geometry", f"corrected: {where}, source at {cleaned.setup.distance_mm:g} mm"))
    elif cleaned.knows_distance:
        rows.append(("Range geometry", "not corrected: the phase centre's offset from the axis is unknown"))
    else:
        rows.append(("Range geometry", "not corrected, and not in the interval: no distance was given"))
    if cleaned.fit and cleaned.fit.smooths:
        rows.append(
            (
                "Scatter",
                f"{cleaned.fit.scatter_db:.2f} dB on the beam, so its figures are read from a fitted curve",
            )
        )
    return rows


def pattern_rows(cleaned: Cleaned, budget: Budget | None) -> Rows:
    cut, has_beam = cleaned.cut, cleaned.hpbw_deg is not None
    hpbw = with_interval(cleaned.hpbw_deg, budget.interval_deg if budget else None) + " (95 %)" * bool(budget)
    if has_beam and (cleaned.gated or cleaned.offset):
        hpbw += f"; {number(cleaned.raw_hpbw_deg, 1, '°')} before correction"
    at = f" at {format_hertz(cleaned.frequency_hz)}" if cleaned.frequency_hz else ""
    peak_db = number(
        float(amplitude_db(cleaned.highest.peak_magnitude)), 2, " dBi" if cleaned.scan.in_dbi else " dB"
    )
    rows = [
        ("Cut", f"{len(cleaned.raw.angle_deg)} angles{at}"),
        ("Peak", f"{peak_db} at {number(_peak_deg(cleaned), 1, '°')}"),
        ("HPBW", hpbw if has_beam else "none: the data hold no lobe that falls by 3 dB on both sides"),
    ]
    if budget:
        rows.append(
            ("Its standard errors", ", ".join(f"{name} {value:.2f}°" for name, value in budget.parts.items()))
        )
    if not cleaned.misses_boresight:
        rows += [
            ("Highest side lobe", number(cleaned.side_lobe_db, 1, " dB")),
            ("Front to back", number(cut.front_to_back_db, 1, " dB")),
        ]
    return rows + _corrections(cleaned)


def comparison_keys(result: Comparison, findings: list[Finding]) -> Keys:
    measured, predicted = result.hpbw_deg, result.prediction.hpbw_deg
    return {
        "score": result.score,
        "verdict": result.verdict,
        "rms_db": result.overlay.rms_db,
        "n_scored": int(result.overlay.scored.sum()),
        "hpbw_measured_deg": measured,
        "hpbw_predicted_deg": predicted,
        "hpbw_error_deg": measured - predicted if measured and predicted else None,
        "hpbw_tolerance_deg": result.tolerance_deg,
        "pointing_error_deg": result.overlay.pointing_deg,
        "model": result.prediction.name,
        "directivity_predicted_dbi": result.prediction.field and result.prediction.field.directivity_dbi,
        **finding_keys(findings),
        **pattern_keys(result.cleaned, result.budget),
    }


def verdict_text(result: Comparison) -> str:
    return "no score" if result.score is None else f"{result.verdict}, {result.score:.1f} of 100"


def comparison_rows(result: Comparison) -> Rows:
    predicted = with_interval(result.prediction.hpbw_deg, result.tolerance_deg or None)
    points = f" over {result.overlay.scored.sum()} points in the top {SCORED_RANGE_DB:g} dB"
    return [
        ("Verdict", verdict_text(result)),
        ("RMS error", number(result.overlay.rms_db, 2, " dB" + points)),
        (
            "Predicted HPBW",
            f"{predicted} ({result.prediction.label}"
            + "; build tolerance" * bool(result.tolerance_deg)
            + ")",
        ),
        ("Pointing error", number(result.overlay.pointing_deg, 1, "°, removed before scoring")),
        *pattern_rows(result.cleaned, result.budget),
    ]
