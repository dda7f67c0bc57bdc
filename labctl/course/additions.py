"""What the course adds to a report: the worksheet, and its questions with evidence to argue from."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from labctl.config import Config
from labctl.course.evidence import horn_study, probe_study
from labctl.course.questions import questions_for
from labctl.course.targets import target_deg
from labctl.course.worksheet import worksheet_rows
from labctl.report import style
from labctl.report.content import Answer, Block, Figure, Figures, Heading, Paragraph, Table
from labctl.report.markdown import nodes_of
from labctl.report.pattern_figures import series_of
from labctl.report.sections import Additions
from labctl.report.style import Curve
from labctl.report.sweep_plots import line_plot
from labctl.runs.manifest import Manifest
from labctl.runs.notes import Notes
from labctl.units import format_hertz


def _figure(
    stem: str, title: str, caption: str, curves: list[Curve], labels: tuple[str, str], axes: tuple[str, str]
) -> Figure:
    return Figure(stem, caption, partial(line_plot, title, curves, *labels), axes, series_of(curves))


def _probe_figures(config: Config) -> list[Figure]:
    study, probe = probe_study(config), config.design.probe
    families = (
        ("length", study.by_length, f"Three lengths, each {probe.from_back_mm:g} mm from the back plate"),
        (
            "position",
            study.by_position,
            f"Three distances from the back plate, each {probe.length_mm:g} mm long",
        ),
    )
    return [
        _figure(
            f"s11-by-probe-{what}",
            f"S11 against probe {what}",
            f"{caption}: the open guide with the assumed probe, by the full-wave model on a coarse mesh.",
            [
                Curve(f"{mm:g} mm", study.frequency_hz / 1e9, level, look)
                for (mm, level), look in zip(family.items(), style.SERIES, strict=False)
            ],
            ("Frequency (GHz)", "S11 (dB)"),
            ("frequency_ghz", "s11_db"),
        )
        for what, family, caption in families
    ]


def _horn_figures(config: Config) -> list[Figure]:
    study, at = horn_study(config), format_hertz(config.design.frequency)
    width, height = study.aperture_mm
    families = (
        (
            "aperture",
            study.by_aperture,
            "Aperture in that plane (mm)",
            f"Brick horns with {study.flare_mm:g} mm of flare, from the bare guide up",
        ),
        (
            "flare length",
            study.by_flare,
            "Flare length (mm)",
            f"Brick horns with a {width:g} × {height:g} mm aperture",
        ),
    )
    return [
        _figure(
            f"hpbw-by-{what.split()[0]}",
            f"HPBW against {what}",
            f"{caption}, at {at} by the full-wave model on a coarse mesh.",
            [
                Curve(
                    f"{plane}-plane",
                    np.array(points)[:, 0],
                    np.array(points)[:, 1],
                    look | {"marker": marker, "markersize": 4},
                )
                for (plane, points), look, marker in zip(family.items(), style.SERIES, "os", strict=False)
            ],
            (label, "HPBW (°)"),
            ("size_mm", "hpbw_deg"),
        )
        for what, family, label, caption in families
    ]


EVIDENCE = {"Question 1": _probe_figures, "Question 2": _horn_figures}


def _question(config: Config, notes: Notes, section: str, question: str) -> Iterator[Block]:
    yield Heading(f"{section}: {question}")
    if section in EVIDENCE:
        try:
            yield Figures(EVIDENCE[section](config))
        except ValueError as error:  # a design too large to solve, or a probe that does not fit it
            yield Paragraph(
                f"No evidence could be computed for this design ({str(error).splitlines()[0]}).", "note"
            )
    yield Answer(nodes_of(notes.under(section), notes.folder))
    if not notes.under(section):
        heading = f"## {section}" if notes.file.suffix == ".md" else f"== {section} =="
        yield Paragraph(
            f"Write your answer under “{heading}” in {notes.file.name} in the run folder, and run “labctl "
            f"report” on the folder.",
            "note",
        )


def course_additions(manifest: Manifest, notes: Notes) -> Additions:
    config, questions = manifest.config, questions_for(manifest)
    return Additions(
        before=[Heading("Worksheet"), Table((), worksheet_rows(config.design), "worksheet")],
        after=[block for each in questions.items() for block in _question(config, notes, *each)],
        answered=questions,
        target_deg=partial(target_deg, config),
    )
