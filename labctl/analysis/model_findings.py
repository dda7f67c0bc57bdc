"""Why two curves differ: plain sentences, each with its evidence and a remedy.

docs/scoring.md has the limits.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from labctl.analysis import noise
from labctl.analysis.clean import FLOOR_ABOVE_NOISE, Cleaned
from labctl.analysis.compare import VAGUE_INTERVAL, Comparison
from labctl.analysis.score import SCORED_RANGE_DB, Prediction
from labctl.data import Sweep, wrapped
from labctl.units import format_hertz, format_number
from theory import Antenna
from theory.basics import LIGHT_SPEED, MM, Array, Plane, amplitude_db, wavelength
from theory.horn import GuideFed

STILL_DB = 1.5
SPIKE_DB = 10.0
SKEW_DEG = 3.0
STRONG_ECHO_DB = -20.0
SWING_DEG = 0.5
DRIFT_DB = 0.3
BORESIGHT_NULL_DB = 6.0
BETTER_FIT = 0.7
EDGE_SEARCH, EDGE_SMOOTHING = 0.2, 0.02  # shares of the frequency
WIDTH_TOLERANCE = 0.045


@dataclass(frozen=True)
class Finding:
    code: str
    evidence: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.evidence} {self.remedy}"


def _db(ratio: float) -> float:
    return float(amplitude_db(ratio))


def _echo(cleaned: Cleaned) -> Iterator[Finding]:
    echoes = cleaned.echoes
    if echoes and echoes.echo_db is not None and echoes.echo_db > STRONG_ECHO_DB:
        when = (
            f"{abs(echoes.echo_s) * 1e9:.1f} ns {'after' if echoes.echo_s > 0 else 'before'} the direct path"
        )
        path = (
            f"{abs(echoes.echo_s) * LIGHT_SPEED:.1f} m"
            if echoes.echo_s > 0
            else "leakage, or a very late echo"
        )
        yield Finding(
            "strong_echo",
            f"An echo of {format_number(echoes.echo_db)} dB arrives {when} ({path}), "
            f"strongest with the table at {format_number(echoes.echo_deg, 0, '°')}.",
            ("The gate removed it" if cleaned.gated else "--gate would remove it")
            + "; at the bench, clear that direction or put absorber there.",
        )
    elif not echoes and (wobble := noise.ripple(cleaned.scan, cleaned.column)) is not None:
        swing = np.sqrt(max(2 * np.mean(wobble**2, axis=1).max() - (cleaned.noise or 0) ** 2, 0))
        if (level := _db(swing / cleaned.raw.peak_magnitude)) > STRONG_ECHO_DB:
            yield Finding(
                "strong_echo",
                f"The level ripples over frequency as with an echo of {format_number(level, 0)} dB, "
                f"which cannot be removed because {cleaned.why_no_gate}.",
                "Move reflecting things away, or put absorber on them.",
            )


def _drift(cleaned: Cleaned) -> Iterator[Finding]:
    if cleaned.scan.repeat is None:
        return
    before, after = (float(np.sqrt(np.nanmean(np.abs(trace) ** 2))) for trace in cleaned.scan.repeat)
    scatter = (noise.noise_level(cleaned.scan) or cleaned.noise or 0) / np.sqrt(
        len(cleaned.scan.frequency_hz)
    )
    if before and abs(change := _db(after / before)) > DRIFT_DB and abs(after - before) > 3 * scatter:
        yield Finding(
            "drift",
            f"The first angle, measured again at the end, changed by {format_number(change, 2)} dB.",
            "Let the analyser warm up, tighten the connectors, and scan again.",
        )


def _spike(cleaned: Cleaned) -> Finding | None:
    level, angles = cleaned.raw.level_db, cleaned.raw.angle_deg
    top = int(np.argmax(level))
    if len(level) < 12 or (rise := level[top] - np.delete(level, top).max()) < SPIKE_DB:
        return None
    return Finding(
        "spike",
        f"The one point at {format_number(float(wrapped(angles[top])), 1, '°')} stands {rise:.0f} dB "
        "above all the others.",
        "Look there for a lost minus sign or a filler value; if it is real, the beam needs finer steps.",
    )


def range_findings(cleaned: Cleaned) -> list[Finding]:
    """Those that need no prediction."""
    found = [*filter(None, [_spike(cleaned)]), *_echo(cleaned), *_drift(cleaned)]
    if cleaned.scan.partial:
        count = len(cleaned.scan.angle_deg)
        found.append(
            Finding(
                "partial", f"The scan is partial: it stops after {count} angles.", "Finish it with --resume."
            )
        )
    floor = FLOOR_ABOVE_NOISE * (noise.noise_level(cleaned.scan) or cleaned.noise or 0)  # before any gate
    if floor and (span := _db(cleaned.ungeometric.peak_magnitude / floor)) < SCORED_RANGE_DB:
        found.append(
            Finding(
                "low_dynamic_range",
                f"Only the top {max(span, 0):.0f} dB of the raw pattern stand 10 dB clear of the noise, "
                f"where {SCORED_RANGE_DB:.0f} dB are wanted.",
                "Lower the IF bandwidth or raise the power, and check the cables and that both "
                "polarisations agree.",
            )
        )
    return found


def _has_not_turned(result: Comparison) -> Finding | None:
    scan = result.cleaned.scan
    span = float(np.ptp(amplitude_db(np.sqrt(np.nanmean(np.abs(scan.values) ** 2, axis=1)))))
    expected = -float(np.nanmin(amplitude_db(result.prediction.relative(wrapped(scan.angle_deg)))))
    if span > STILL_DB or expected < 4 * STILL_DB or result.cleaned.misses_boresight:
        return None
    if (result.cleaned.floor or 0) > result.cleaned.raw.peak_magnitude:
        return None  # all noise, which is flat too
    return Finding(
        "not_turning",
        f"The level changes by only {span:.1f} dB over the scan, where the antenna should give "
        f"{min(expected, 40):.0f} dB.",
        "Check that the table turns and takes the antenna with it, and that the analyser is sweeping.",
    )


def _is_crossed(result: Comparison) -> Finding | None:
    cut = result.cleaned.cut
    if (
        result.verdict == "agrees"
        or not result.prediction.hpbw_deg
        or float(result.prediction.relative(np.zeros(1))[0]) < 0.7
    ):
        return None
    ahead, left, right = (
        cut.magnitude[(low <= wrapped(cut.angle_deg)) & (wrapped(cut.angle_deg) <= high)]
        for low, high in ((-10, 10), (-90, -10), (10, 90))
    )
    if not (len(ahead) and len(left) and len(right)):
        return None
    lobes, dip = min(left.max(), right.max()), float(np.abs(ahead).min())
    if lobes < cut.peak_magnitude / 3 or (depth := _db(lobes / max(dip, 1e-12))) < BORESIGHT_NULL_DB:
        return None
    return Finding(
        "crossed_polarisation",
        f"Boresight lies {min(depth, 60):.0f} dB below a lobe on each side of it: the shape of a "
        "cross-polar pattern.",
        "Turn the source antenna by 90° about its axis, so that both feed pins are parallel.",
    )


def _better_fits(
    result: Comparison, plane: Plane, others: Mapping[str, Callable[[], Prediction]]
) -> Iterator[Finding]:
    """`others` has the other plane under the name ""."""
    own = result.overlay.rms_db
    if result.verdict in ("agrees", None) or own is None:
        return
    for name, predict in others.items():
        other = result.against(predict())
        if other.verdict != "agrees" or (rms := other.overlay.rms_db or 0) > BETTER_FIT * own:
            continue
        fits = f"fits better: {rms:.2f} dB RMS against {own:.2f} dB."
        if name:
            yield Finding(
                "other_antenna", f"The prediction for “{name}” {fits}", "Check which antenna was mounted."
            )
        else:
            yield Finding(
                "wrong_plane",
                f"The {'E' if plane == 'H' else 'H'}-plane prediction {fits}",
                f"For the {plane}-plane both feed pins are {'vertical' if plane == 'H' else 'horizontal'}; "
                "turn both antennas by 90°, or score the other plane.",
            )


def _doubts(result: Comparison, size_m: float | None) -> Iterator[Finding]:
    cleaned, budget, pointing = result.cleaned, result.budget, result.overlay.pointing_deg
    if abs(pointing) > SKEW_DEG and result.score is not None:
        yield Finding(
            "skewed_mount",
            f"The beam points at {format_number(pointing, 1, '°')} on the table's scale.",
            "The score allows for that; square the antenna to the source before the next scan.",
        )
    if budget and cleaned.swing_deg > max(SWING_DEG, 1.5 * budget.noise):
        yield Finding(
            "close_echo",
            f"Even after gating, the beam swings by {cleaned.swing_deg:.1f}° (rms) with frequency: "
            "an echo is too close to the direct path to be resolved.",
            "The interval allows for it; remove what stands within half a metre of the antennas.",
        )
    if size_m and cleaned.knows_distance and cleaned.frequency_hz:
        far_mm = 2 * size_m**2 / wavelength(cleaned.frequency_hz) / MM
        if cleaned.setup.distance_mm < far_mm:
            yield Finding(
                "near_field",
                f"At {cleaned.setup.distance_mm:g} mm the source is inside this antenna's far-field "
                f"distance of {far_mm:.0f} mm.",
                "Expect filled nulls and a wider beam, or move the antennas apart.",
            )
    if result.score is None:
        yield Finding(
            "no_score", "Too little of the main beam was measured for a score.", "Scan across the whole beam."
        )
    elif result.is_vague and budget:
        largest = max(budget.parts, key=budget.parts.__getitem__)
        yield Finding(
            "wide_interval",
            f"The HPBW is known only to ±{budget.interval_deg:.1f}°, over {VAGUE_INTERVAL:.0%} of it, "
            f"mostly through {largest}.",
            "That cannot confirm a prediction; "
            + ("state [range] offset_mm." if largest == "geometry" else "scan again with less of it."),
        )


def pattern_findings(
    result: Comparison, plane: Plane, antenna: Antenna | None = None, rivals: tuple[Antenna, ...] = ()
) -> list[Finding]:
    if cause := _spike(result.cleaned) or _has_not_turned(result) or _is_crossed(result):
        return [cause]  # the other checks measure against a main beam, and there is none
    others: dict[str, Callable[[], Prediction]] = {}
    if field := result.prediction.field:
        others[""] = lambda: Prediction.of(field, "E" if plane == "H" else "H")
        for rival in rivals:
            others[rival.label] = lambda rival=rival: Prediction.of(
                rival.far_field(field.frequency_hz), plane
            )  # type: ignore[misc]
    return [
        *_better_fits(result, plane, others),
        *range_findings(result.cleaned),
        *_doubts(result, antenna.size_m if antenna else None),
    ]


def _edge_hz(frequency_hz: Array, values: Array) -> float | None:
    """Where a sweep that starts in total reflection falls fastest. The probe moves that least."""
    known = np.isfinite(values)
    even = np.arange(frequency_hz[known][0], frequency_hz[known][-1], frequency_hz[known][-1] / 1500)
    if len(even) < 200:
        return None
    power = np.interp(even, frequency_hz[known], np.abs(values[known]) ** 2)
    start = np.median(power[:20])  # below 1 by the loss of an uncalibrated cable
    if start < 0.5 or power.min() > start / 2:
        return None
    halfway = even[np.argmax(power <= start / 2)]
    near = np.abs(even / halfway - 1) < EDGE_SEARCH
    slope = np.gradient(
        gaussian_filter1d(power, EDGE_SMOOTHING * halfway / (even[1] - even[0]), mode="nearest")
    )
    return float(even[near][np.argmin(slope[near])])


def reflection_findings(sweep: Sweep, antenna: Antenna, predicted: Array | None) -> list[Finding]:
    if not isinstance(antenna, GuideFed) or sweep.frequency_hz[0] > 0.8 * antenna.cutoff_hz:
        return []
    seen = _edge_hz(sweep.frequency_hz, sweep.values)
    expected = antenna.cutoff_hz if predicted is None else _edge_hz(sweep.frequency_hz, predicted)
    # Without the probe's shape the edge is known less well.
    if (
        not seen
        or not expected
        or abs(expected / seen - 1) < WIDTH_TOLERANCE * (2 if predicted is None else 1)
    ):
        return []
    width = antenna.guide_mm[0]
    return [
        Finding(
            "guide_width",
            f"S11 falls from total reflection at {format_hertz(round(seen, -7))}, not "
            f"{format_hertz(round(expected, -7))}, which implies a guide about "
            f"{width * expected / seen:.0f} mm wide in place of {width:g} mm.",
            "Measure the inside width and correct the antenna file; a much longer or shorter feed "
            "pin can do this too.",
        )
    ]
