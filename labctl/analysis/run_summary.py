"""A whole run's results as JSON keys, and one step's in a few lines."""

from labctl.analysis import summary
from labctl.analysis.results import PatternResult, RunResults, pattern_result, reflection_result
from labctl.runs.manifest import Step
from labctl.runs.run_folder import RunFolder

UNSCORED = dict.fromkeys(("score", "verdict", "rms_db", "hpbw_predicted_deg", "model"))


def pattern_keys(result: PatternResult) -> summary.Keys:
    keys: summary.Keys = {"id": result.step.id, "antenna": result.antenna.label, "plane": result.plane}
    measured = {"hpbw_measured_deg": result.analysis.pattern.beam.hpbw_deg}
    return keys | UNSCORED | measured | summary.analysis_keys(result.analysis)


def run_keys(results: RunResults) -> summary.Keys:
    manifest = results.run.manifest
    gains = [results.gain(index) for index in range(len(manifest.config.antennas))]
    return {
        "folder": str(results.run.path),
        "students": manifest.config.students,
        "simulated": manifest.simulated,
        "finished": manifest.finished,
        "amendments": [each.model_dump() for each in manifest.amendments],
        "reflections": [
            {"id": each.step.id, "antenna": each.antenna.label}
            | summary.explained_keys(each)
            | summary.finding_keys(each.findings)
            for each in results.reflections
        ],
        "patterns": [pattern_keys(each) for each in results.patterns],
        "antennas": [
            {
                "name": subject.antenna.label,
                "realised_gain_dbi": gain.realised_dbi if gain else None,
                "gain_dbi": gain.gain_dbi if gain else None,
                "gain_interval_db": gain.interval_db if gain else None,
                "directivity_from_cuts_dbi": results.directivity_dbi(index),
            }
            for index, (subject, gain) in enumerate(zip(manifest.config.antennas, gains, strict=True))
        ],
    }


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
