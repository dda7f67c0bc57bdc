"""What the report says, section by section."""

from collections.abc import Iterator
from datetime import datetime
from functools import partial

from labctl.analysis import summary
from labctl.analysis.gain import Gain
from labctl.analysis.results import PatternResult, ReflectionResult, RunResults
from labctl.analysis.score import AGREES, HPBW_LIMIT, MARGINAL, POINTS_PER_LIMIT, RMS_LIMIT_DB
from labctl.analysis.worksheet import worksheet_rows
from labctl.files.manifest import Manifest
from labctl.files.notes import Notes
from labctl.report import pattern_figures, style
from labctl.report.content import Block, Document, Figure, Figures, Heading, Paragraph, Table
from labctl.report.pattern_figures import series_of
from labctl.report.provenance import provenance
from labctl.report.questions import questions
from labctl.report.style import Curve
from labctl.report.sweep_plots import reflection_plot, smith_plot
from labctl.units import format_hertz
from labctl.units import format_number as number
from theory.basics import MM, PLANES, amplitude_db
from theory.guide import rectangular_modes
from theory.horn import GuideFed

SCORE_RULE = (
    f"The score is 100, less {POINTS_PER_LIMIT} for every {RMS_LIMIT_DB:g} dB of RMS error or, if that "
    f"costs more, for every {HPBW_LIMIT:.0%} of HPBW error beyond the measured interval and the build "
    f"tolerance. From {AGREES} it agrees, from {MARGINAL} it is marginal. The ± of a measured HPBW is its "
    "95 % interval."
)
WHY_MODELS_DIFFER = (
    "Closed form and full wave differ because the closed form, aperture theory, assumes an undisturbed "
    "TE10 field in the opening and no current outside it. At about one wavelength across, the rim, the "
    "outer walls and the steps radiate too, and only the full-wave model includes them. The score uses the "
    "full-wave one."
)


def _target_deg(manifest: Manifest, pattern: PatternResult) -> float | None:
    """The worksheet's target belongs to flared antennas on the worksheet's guide."""
    design, antenna = manifest.config.design, pattern.antenna
    flared = isinstance(antenna, GuideFed) and antenna.opening_mm != antenna.guide_mm
    if (
        not flared
        or design.frequency != manifest.config.frequency
        or abs(antenna.cutoff_hz / design.te10_cutoff - 1) > 0.15
    ):
        return None
    return design.hpbw_h_deg if pattern.plane == "H" else design.hpbw_e_deg


def _summary(results: RunResults) -> Iterator[Block]:
    manifest = results.run.manifest
    if manifest.simulated:
        yield Paragraph(
            "SIMULATED: these data come from labctl's simulator. Nothing here was measured on an antenna, "
            "and since the simulator uses labctl's own models, agreement shows only that the software works.",
            "warning",
        )
    if missing := [
        f"{manifest.caption(s)} ({s.state.replace('started', 'begun')})"
        for s in manifest.steps
        if s.state != "done"
    ]:
        yield Paragraph(f"PARTIAL: this run lacks {'; '.join(missing)}.", "warning")
    yield Heading("Summary")
    rows = []
    for pattern in results.patterns:
        result = pattern.comparison
        is_fullwave = result.prediction.name == "fullwave"
        closed_form = pattern.closed_form if is_fullwave else result.prediction
        widths = (
            _target_deg(manifest, pattern),
            closed_form.hpbw_deg if closed_form else None,
            result.prediction.hpbw_deg if is_fullwave else None,
        )
        measured = summary.with_interval(result.hpbw_deg, result.interval_deg)
        verdict: str = result.verdict or "no score"
        if result.is_held_back:
            verdict += ": too uncertain to confirm"
        if result.pattern.scan.partial:
            verdict += " (partial)"
        rows.append(
            [
                pattern.antenna.label,
                pattern.plane,
                *(number(w, 1, "°") for w in widths),
                measured,
                number(None if result.is_held_back else result.score),
                verdict,
            ]
        )
    if rows:
        yield Paragraph(f"Half-power beamwidths at {format_hertz(manifest.config.frequency)}:")
        yield Table(
            ("Antenna", "Plane", "Target", "Closed form", "Full wave", "Measured", "Score", "Verdict"),
            rows,
            "summary",
        )
        if any(each.closed_form for each in results.patterns):
            yield Paragraph(WHY_MODELS_DIFFER)
        yield Paragraph(SCORE_RULE, "note")
    for each in results.reflections:
        if match := each.match:
            band = " to ".join(map(format_hertz, match.band_hz))
            yield Paragraph(
                f"From {band}, the S11 of {each.antenna.label} is {number(match.worst_db)} dB at "
                f"worst and {number(match.mean_db)} dB on average."
            )
    if count := len(results.findings):
        yield Paragraph(
            f"The section Findings explains {count} point{'s' * (count > 1)} about the measurement."
        )


def _reflection(result: ReflectionResult, manifest: Manifest) -> Iterator[Block]:
    title, sweep, antenna = manifest.caption(result.step), result.sweep, result.antenna
    traces = [("measured", sweep.values, style.SWEPT)]
    rows = summary.reflection_rows(sweep, result.match)
    if result.predicted is not None:
        traces.append(("full wave, assumed probe", result.predicted, style.CLOSED_FORM | {"zorder": 5}))
        rows.append(
            (
                "RMS error of |S11|",
                f"{result.rms_error:.3f}, against a prediction that rests on the assumed probe",
            )
        )
    if result.step.calibrated is False:
        rows.append(("Calibration", "none by the user, so the trace includes the cable"))
    modes = (
        rectangular_modes(antenna.guide_mm[0] * MM, antenna.guide_mm[1] * MM)
        if isinstance(antenna, GuideFed)
        else []
    )
    cutoffs = {mode.name: mode.cutoff_hz for mode in modes}
    in_db = [
        Curve(name, sweep.frequency_hz / 1e9, amplitude_db(values), look) for name, values, look in traces
    ]
    on_chart = [Curve(name, values.real, values.imag, look) for name, values, look in traces]
    draw = partial(reflection_plot, title, in_db, manifest.config.s11.match_band, cutoffs, sweep.simulated)
    caption = f"{title}. The band to match is shaded" + (
        "; upright lines are the guide's cut-offs." if modes else "."
    )
    figures = [Figure(f"{result.step.id}-db", caption, draw, ("frequency_ghz", "s11_db"), series_of(in_db))]
    if sweep.has_phase:
        ends = format_hertz(sweep.frequency_hz[0]), format_hertz(sweep.frequency_hz[-1])
        caption = (
            f"Smith chart, normalised to {sweep.reference_ohm:g} Ω; the dotted circle is −10 dB. "
            "Any cable beyond the calibration turns the measured curve."
        )
        draw = partial(smith_plot, title, on_chart, ends, sweep.simulated)
        figures.append(
            Figure(f"{result.step.id}-smith", caption, draw, ("real", "imaginary"), series_of(on_chart))
        )
    yield from (Heading(title), Figures(figures), Table((), rows, f"{result.step.id}-figures"))


def _pattern(pattern: PatternResult, manifest: Manifest) -> Iterator[Block]:
    title, result = manifest.caption(pattern.step), pattern.comparison
    yield Heading(title)
    yield Figures(pattern_figures.overlay_figures(pattern.step.id, title, result, pattern.closed_form))
    yield Table((), summary.analysis_rows(pattern.analysis), f"{pattern.step.id}-figures")
    for warning in result.prediction.field.warnings if result.prediction.field else ():
        yield Paragraph(f"On the prediction: {warning}.", "note")


def _gain_cells(gain: Gain | None) -> list[str]:
    if gain is None:
        return ["–"] * 3
    with_interval = f" ± {gain.interval_db:.2f} dBi"
    return [number(gain.realised_dbi, 2, with_interval), number(gain.gain_dbi, 2, with_interval), gain.method]


def _all_antennas(results: RunResults) -> Iterator[Block]:
    manifest, figures, balloons, rows = results.run.manifest, [], [], []
    for plane in PLANES:
        if len(patterns := [each for each in results.patterns if each.plane == plane]) > 1:
            figures.append(pattern_figures.together_figure(f"together-{plane}", plane, patterns))
    if with_echoes := [
        (each, echoes)
        for each in results.patterns
        if (echoes := each.analysis.pattern.echo_free.gated) and each.analysis.pattern.echo_free.removed
    ]:
        pattern, echoes = with_echoes[-1]
        figures.append(
            pattern_figures.delay_figure(
                "echoes", manifest.caption(pattern.step), echoes, pattern.step.simulated
            )
        )
    for index, pattern in {each.step.antenna: each for each in results.patterns}.items():
        if field := pattern.comparison.prediction.field:
            balloons.append(
                pattern_figures.balloon_figure(f"{pattern.step.id[:-2]}-3d", pattern.antenna.label, field)
            )
            gain = results.gain(index)
            cells = [
                number(value, 2, " dBi") for value in (field.directivity_dbi, results.directivity_dbi(index))
            ]
            rows.append([pattern.antenna.label, *cells, *_gain_cells(gain)])
    if not rows:
        return
    yield Heading("The antennas compared")
    yield from (Figures(group) for group in (figures, balloons) if group)
    header = (
        "Antenna",
        "Predicted directivity",
        "Estimated from both cuts",
        "Realised gain",
        "Gain without mismatch",
        "Gain by",
    )
    used = [column for column in range(len(header)) if column < 2 or any(row[column] != "–" for row in rows)]
    yield Table(
        [header[column] for column in used], [[row[column] for column in used] for row in rows], "gain"
    )


def _findings(results: RunResults) -> Iterator[Block]:
    yield Heading("Findings")
    if rows := [
        (results.run.manifest.caption(step), each.evidence, each.remedy) for step, each in results.findings
    ]:
        yield Table(("Where", "What the data show", "What to do"), rows, "findings")
    else:
        yield Paragraph("None of the checks that these data allow found anything.")


def _day(stamp: str) -> str:
    try:
        return f"{datetime.fromisoformat(stamp):%Y-%m-%d %H:%M}"
    except ValueError:
        return stamp


def describe(results: RunResults, notes: Notes) -> Document:
    manifest, config = results.run.manifest, results.run.manifest.config
    blocks = [*_summary(results), Heading("Worksheet"), Table((), worksheet_rows(config.design), "worksheet")]
    for reflection in results.reflections:
        blocks += _reflection(reflection, manifest)
    for pattern in results.patterns:
        blocks += _pattern(pattern, manifest)
    blocks += [*_all_antennas(results), *_findings(results)]
    if manifest.task == "run":
        blocks += questions(config, notes)
    if own_text := "\n\n".join(
        filter(None, [*(notes.answers if manifest.task != "run" else ()), notes.remarks])
    ):
        blocks += [Heading("Remarks"), Paragraph(own_text, "answer")]
    subtitle = " · ".join(filter(None, [config.students, _day(manifest.started)]))
    return Document(config.title, subtitle, manifest.simulated, [*blocks, *provenance(results)])
