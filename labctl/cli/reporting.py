"""`labctl report`, and the summary that ends a run."""

from pathlib import Path

from labctl.cli.output import say, say_json
from labctl.cli.solving import cached_solves
from labctl.files.manifest import Step
from labctl.files.run_folder import RunFolder
from labctl.report.build import write_report


def step_summary(run: RunFolder, step: Step) -> list[str]:
    return [f"{run.manifest.caption(step)} is saved."]


@cached_solves()
def report_on(folder: Path, as_json: bool) -> None:
    page = write_report(folder)
    if as_json:
        say_json({"report_html": str(page)})
    else:
        say(f"Report: {page}")
