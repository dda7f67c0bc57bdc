"""The operator at a terminal: instructions, questions and progress."""

import sys
import textwrap

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from labctl.cli import guide
from labctl.cli.output import remark
from labctl.cli.reporting import step_summary
from labctl.errors import RunError
from labctl.files.manifest import Manifest, Step
from labctl.files.run_folder import RunFolder, Visit
from labctl.measure.operator import Operator

WIDTH = 96


def answer(question: str) -> str:
    print(question, end=" ", file=sys.stderr, flush=True)
    line = sys.stdin.readline()
    if not line:
        remark()
        raise RunError("labctl needs an answer here, but its input has ended; run it in a terminal")
    return line.strip()


def choose(**choices: str) -> str:
    """The key that was typed. `enter` is the empty answer."""
    menu = ", ".join(f"[{'Enter' if key == 'enter' else key}] {what}" for key, what in choices.items())
    while True:
        typed = answer(f"{menu}:").lower() or "enter"
        for key, what in choices.items():
            if typed in (key, what):
                return key


def paragraph(text: str) -> None:
    remark(textwrap.fill(text, WIDTH, initial_indent="  ", subsequent_indent="    "))


class ConsoleOperator(Operator):
    def __init__(self, guided: bool) -> None:
        self._guided = guided
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._progress: Progress | None = None

    def notify(self, message: str) -> None:
        remark(f"note: {message}")

    def ask(self, instruction: str) -> None:
        answer(f"{instruction}. [Enter]")

    def prepare(self, manifest: Manifest, step: Step) -> bool:
        remark(f"\n[{manifest.steps.index(step) + 1}/{len(manifest.steps)}] {manifest.caption(step)}")
        if not self._guided:
            return True
        for instruction in guide.instructions(manifest, step):
            paragraph(instruction)
        if step.state == "started":
            paragraph("This step was interrupted: leave the antenna and the cables as they are.")
        choice = choose(enter="continue", s="skip", q="quit")
        if choice == "q":
            raise KeyboardInterrupt
        return choice == "enter"

    def scan_started(self, manifest: Manifest, step: Step, earlier: list[Visit]) -> None:
        if manifest.config.rotator.profile == "manual" and not manifest.own_simulator:
            return  # the prompts are the progress
        self._progress = Progress(
            TextColumn("  {task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TimeRemainingColumn(),
            TextColumn("left"),
            console=self._console,
            redirect_stdout=False,
        )
        self._progress.add_task("angles", total=len(manifest.config.scan.angles_deg), completed=len(earlier))
        self._progress.start()

    def angle_saved(self, visit: Visit) -> None:
        if self._progress:
            self._progress.update(
                self._progress.task_ids[0], advance=1, description=f"{visit.commanded_deg:6g}°"
            )

    def scan_ended(self) -> None:
        if self._progress:
            self._progress.stop()
            self._progress = None

    def wants_repeat(self, run: RunFolder, step: Step) -> bool:
        if not self._guided:
            return False
        for line in step_summary(run, step):
            paragraph(line)
        if step.plane is None:
            paragraph(guide.AFTER_REFLECTION)
        return choose(enter="continue", r="repeat") == "r"
