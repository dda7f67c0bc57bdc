"""Writes the report of a run folder."""

from functools import partial
from pathlib import Path

from labctl.analysis.compare import compare
from labctl.analysis.score import Prediction
from labctl.files.run_folder import RunFolder
from labctl.files.text import write_whole
from labctl.report import style
from labctl.report.content import Document, Figure, Figures, Heading, Table
from labctl.report.html import render_html
from labctl.report.pattern_plots import polar_plot, residual_plot
from labctl.report.style import Curve
from labctl.report.sweep_plots import reflection_plot
from labctl.units import format_number


def write_report(folder: str | Path) -> Path:
    run = RunFolder.open(folder)
    manifest, config = run.manifest, run.manifest.config
    document = Document(config.title, manifest.started, manifest.simulated)
    sheet = config.design.worksheet()
    rows = [
        ("a × b", "{:.2f} × {:.2f} mm".format(*sheet.feed_mm)),
        ("A × B", "{:.2f} × {:.2f} mm".format(*sheet.aperture_mm)),
        ("Flare length", f"{sheet.flare_length_mm:.1f} mm"),
        ("Directivity", f"{sheet.directivity_dbi:.2f} dBi"),
    ]
    document.blocks += [Heading("Worksheet"), Table((), rows)]
    for step in manifest.steps:
        antenna, title = config.antennas[step.antenna].antenna, manifest.caption(step)
        document.blocks.append(Heading(title))
        if step.plane is None and (sweep := run.sweep(step)):
            curves = [Curve("measured", sweep.frequency_hz / 1e9, sweep.level_db, style.SWEPT)]
            cutoffs = {"TE10": antenna.cutoff_hz}
            draw = partial(reflection_plot, title, curves, config.s11.match_band, cutoffs, sweep.simulated)
            document.blocks.append(Figures([Figure(step.id, title, draw, ("", ""), {})]))
        elif step.plane and (scan := run.scan(step)):
            prediction = Prediction.of(antenna.far_field(config.frequency), step.plane)
            result = compare(scan, prediction, step.plane, config.frequency)
            laid = result.overlay
            curves = [
                Curve("measured", laid.angle_deg, laid.measured_db, style.MEASURED),
                Curve("predicted", prediction.cut.angle_deg, prediction.cut.level_db, style.PREDICTED),
            ]
            polar = partial(polar_plot, title, curves, scan.simulated)
            square = partial(residual_plot, title, curves, laid, scan.simulated)
            rows = [
                ("HPBW", format_number(result.cut.hpbw_deg, 1, "°")),
                ("Score", f"{result.score} {result.verdict}"),
            ]
            figures = [
                Figure(f"{step.id}-{n}", title, draw, ("", ""), {}) for n, draw in enumerate((polar, square))
            ]
            document.blocks += [Table((), rows), Figures(figures)]
    with style.styled():
        svg = {figure.id: style.svg_of(figure.draw()) for figure in document.figures}
    write_whole(run.path / "report.html", render_html(document, svg))
    return run.path / "report.html"
