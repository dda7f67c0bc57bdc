"""`labctl report`, and the summaries that end a step and a run."""

from pathlib import Path

from labctl.analysis import summary
from labctl.analysis.results import RunResults, assess, pattern_result, reflection_result
from labctl.cli.output import say, say_json, say_rows
from labctl.cli.solving import cached_solves
from labctl.files.manifest import Step
from labctl.files.run_folder import RunFolder
from labctl.units import format_number


def step_summary(run: RunFolder, step: Step) -> list[str]:
    """Enough to decide whether to measure it again."""
    if step.plane is None and (reflection := reflection_result(run, step)):
        rows, findings = summary.reflection_rows(reflection.sweep, reflection.match), reflection.findings
    elif pattern := pattern_result(run, step):
        shown = ("Verdict", "Predicted HPBW", "HPBW")
        rows, findings = (
            [row for row in summary.analysis_rows(pattern.analysis) if row[0] in shown],
            pattern.findings,
        )
    else:
        return []
    return [f"{name}: {value}" for name, value in rows] + [f"! {finding}" for finding in findings]


def _keys(results: RunResults) -> summary.Keys:
    manifest = results.run.manifest
    return {
        "folder": str(results.run.path),
        "simulated": manifest.simulated,
        "finished": manifest.finished,
        "reflections": [
            {"id": each.step.id, "antenna": each.antenna.label, "s11_rms_error": each.rms_error}
            | summary.reflection_keys(each.sweep, each.match)
            | summary.finding_keys(each.findings)
            for each in results.reflections
        ],
        "patterns": [
            {"id": each.step.id, "antenna": each.antenna.label, "plane": each.plane}
            | summary.analysis_keys(each.analysis)
            for each in results.patterns
        ],
        "antennas": [
            {
                "name": subject.antenna.label,
                "realised_gain_dbi": (gain := results.gain(index)) and gain.realised_dbi,
                "gain_dbi": gain and gain.gain_dbi,
                "gain_interval_db": gain and gain.interval_db,
                "directivity_from_cuts_dbi": results.directivity_dbi(index),
            }
            for index, subject in enumerate(manifest.config.antennas)
        ],
    }


def _say_results(results: RunResults) -> None:
    manifest = results.run.manifest
    if marks := ["SIMULATED"] * manifest.simulated + ["PARTIAL"] * (not manifest.finished):
        say(f"\n{', '.join(marks)} results")
    for reflection in results.reflections:
        say(f"\n{manifest.caption(reflection.step)}")
        say_rows(summary.reflection_rows(reflection.sweep, reflection.match))
    rows = [
        (
            manifest.caption(each.step),
            summary.with_interval(each.comparison.hpbw_deg, each.comparison.interval_deg),
            format_number(each.comparison.prediction.hpbw_deg, 1, "°"),
            summary.verdict_text(each.comparison),
        )
        for each in results.patterns
    ]
    if rows:
        say()
        say_rows([("HPBW", "measured", "predicted", "verdict"), *rows])
    for step, finding in results.findings:
        say(f"- {manifest.caption(step)}: {finding}")


@cached_solves()
def report_on(folder: Path, as_json: bool) -> None:
    from labctl.report.build import write_files

    results = assess(RunFolder.open(folder))
    if not as_json:
        _say_results(results)
    page, pdf = write_files(results)
    if as_json:
        say_json(_keys(results) | {"report_html": str(page), "report_pdf": str(pdf)})
    else:
        say(f"\nReport: {page} and {pdf.name}")
