"""The report's figures of patterns."""

from functools import partial

import numpy as np

from labctl.analysis.compare import Comparison
from labctl.analysis.cut import Cut
from labctl.analysis.gating import Gated
from labctl.analysis.results import PatternResult
from labctl.analysis.score import Prediction
from labctl.data import wrapped
from labctl.report import style
from labctl.report.content import Figure
from labctl.report.pattern_plots import balloon_grid, balloon_plot, polar_plot, residual_plot
from labctl.report.style import Curve
from labctl.report.sweep_plots import delay_plot
from theory import FarField
from theory.basics import amplitude_db

ANGLES = np.arange(-180, 181.0)
PATTERN_AXES = ("angle_deg", "level_db")


def series_of(curves: list[Curve]) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    return {curve.name: (curve.x, curve.y) for curve in curves}


def predicted_curve(prediction: Prediction, look: style.Look) -> Curve:
    angles = ANGLES if (prediction.hpbw_deg or 360) > 15 else np.linspace(-180, 180, 3601)
    return Curve(prediction.label, angles, amplitude_db(prediction.relative(angles)), look)


def measured_curve(name: str, result: Comparison, look: style.Look) -> Curve:
    angles, levels = result.overlay.angle_deg, result.overlay.measured_db
    if not result.pattern.beam.curve.closed:  # break the line where nothing was measured
        gap = int(np.argmax(np.diff(angles, append=angles[0] + 360))) + 1
        return Curve(name, np.insert(angles, gap, np.nan), np.insert(levels, gap, np.nan), look)
    ends = np.r_[angles[-1] - 360, angles, angles[0] + 360], np.r_[levels[-1], levels, levels[0]]
    return Curve(name, *ends, look)


def _raw_curve(raw: Cut) -> Curve:
    order = np.argsort(wrapped(raw.angle_deg))
    return Curve("raw", wrapped(raw.angle_deg)[order], raw.level_db[order], style.RAW)


def overlay_figures(
    stem: str, title: str, result: Comparison, closed_form: Prediction | None
) -> list[Figure]:
    pattern, laid = result.pattern, result.overlay
    changed = pattern.is_corrected or abs(laid.pointing_deg) > 1
    predicted = predicted_curve(result.prediction, style.PREDICTED)
    look = style.MEASURED | (
        {"markersize": 1.2, "linewidth": 0.5, "zorder": 2.5} if len(laid.angle_deg) > 120 else {}
    )
    curves = [
        measured_curve("measured, corrected" if changed else "measured", result, look),
        *([_raw_curve(pattern.raw)] if changed else []),
        predicted,
        *([predicted_curve(closed_form, style.CLOSED_FORM)] if closed_form else []),
    ]
    band = None
    if result.oversize:
        spread = np.abs(amplitude_db(result.oversize.relative(predicted.x)) - predicted.y)
        band = predicted.x, predicted.y - spread, predicted.y + spread
    edges = [edge - laid.pointing_deg for edge in pattern.beam.curve.half_power_deg or () if result.hpbw_deg]
    simulated = pattern.scan.simulated
    title += " (partial)" * pattern.scan.partial
    residual = {"error": (laid.angle_deg[laid.scored], laid.residual_db[laid.scored])}
    return [
        Figure(
            f"{stem}-polar",
            f"{title}. The two spokes mark the measured half-power angles.",
            partial(polar_plot, title, curves, simulated, edges, laid.floor_db),
            PATTERN_AXES,
            series_of(curves),
        ),
        Figure(
            f"{stem}-residual",
            "The same cut, and measured minus predicted at the scored points."
            + " The grey band around the prediction is the build tolerance." * bool(band),
            partial(residual_plot, title, curves, laid, simulated, band),
            PATTERN_AXES,
            series_of(curves) | residual,
        ),
    ]


def together_figure(stem: str, plane: str, patterns: list[PatternResult]) -> Figure:
    curves = [
        measured_curve(
            f"{each.step.antenna + 1}: {each.antenna.label}",
            each.comparison,
            style.SERIES[n % len(style.SERIES)],
        )
        for n, each in enumerate(patterns)
    ]
    simulated = any(each.comparison.pattern.scan.simulated for each in patterns)
    draw = partial(polar_plot, f"All antennas, {plane}-plane", curves, simulated)
    return Figure(
        stem,
        f"The measured {plane}-planes, each against its own peak.",
        draw,
        PATTERN_AXES,
        series_of(curves),
    )


def delay_figure(stem: str, title: str, echoes: Gated, simulated: bool) -> Figure:
    shown = (echoes.delay_s > -10e-9) & (echoes.delay_s < 40e-9)
    curve = Curve(
        "strongest over all angles", echoes.delay_s[shown] * 1e9, echoes.profile_db[shown], style.SWEPT
    )
    return Figure(
        stem,
        f"The paths through the room, from the {title}. The gate keeps the shaded part.",
        partial(
            delay_plot,
            "Direct path and echoes",
            curve,
            (echoes.gate_s[0] * 1e9, echoes.gate_s[1] * 1e9),
            simulated,
        ),
        ("delay_ns", "level_db"),
        series_of([curve]),
    )


def balloon_figure(stem: str, name: str, field: FarField) -> Figure:
    theta, phi, dbi = balloon_grid(field)
    return Figure(
        stem,
        f"Predicted directivity of {name} in every direction, {field.directivity_dbi:.2f} dBi at the peak.",
        partial(balloon_plot, f"{name}, predicted", theta, phi, dbi),
        ("theta_deg", "directivity_dbi"),
        {
            f"phi {np.degrees(angle):.0f}": (np.degrees(theta), dbi[:, column])
            for column, angle in enumerate(phi[:-1])
        },
    )
