"""The operator at a terminal: instructions, questions and progress."""

import shutil
import sys
import textwrap
from collections.abc import Callable

from rich.console import Console, Group
from rich.live import Live
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from drivers import SweepSetup
from labctl.cli import guide, ruler
from labctl.cli.output import remark
from labctl.cli.reporting import step_summary
from labctl.cli.tuning import tune
from labctl.errors import RunError
from labctl.files.manifest import Manifest, Step
from labctl.files.run_folder import RunFolder, Visit
from labctl.live.growing import GrowingPlot
from labctl.live.view import LiveView
from labctl.measure.operator import Operator
from labctl.measure.station import Station
from theory.basics import Array

WIDEST = 96


def answer(question: str) -> str:
    print(question, end=" ", file=sys.stderr, flush=True)
    line = sys.stdin.readline()
    if not line:
        remark()
        raise RunError(
            "labctl needs an answer here, but its input has ended; run it in a terminal, or give --unguided"
        )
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
    remark(
        textwrap.fill(
            text,
            min(WIDEST, shutil.get_terminal_size().columns - 1),
            initial_indent="  ",
            subsequent_indent="    ",
        )
    )


class ConsoleOperator(Operator):
    def __init__(self, guided: bool, view: LiveView | None = None, tunes: bool = False) -> None:
        self._guided, self._always_tunes, self._tunes = guided, tunes, tunes
        self._view = view or LiveView("off")
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._live: Live | None = None
        self._show: Callable[[Visit], None] = lambda visit: None

    def notify(self, message: str) -> None:
        remark(f"note: {message}")

    def ask(self, instruction: str) -> None:
        answer(f"{instruction}. [Enter]")

    def _open_view(self) -> None:
        if not self._view.open():
            self.notify(
                "no window could be opened (it needs a display and Python's tkinter); drawing here instead"
            )

    def prepare(self, manifest: Manifest, step: Step) -> bool:
        remark(f"\n[{manifest.steps.index(step) + 1}/{len(manifest.steps)}] {manifest.caption(step)}")
        if not self._guided:
            return True
        for instruction in guide.instructions(manifest, step):
            paragraph(instruction)
        if step.state == "started" and step.plane:
            paragraph(
                "This scan was interrupted: leave the antenna and cables as they are, and the table "
                "facing the source."
            )
        more = (
            {"m": "measure with the ruler"}
            if step.plane
            else {}
            if self._always_tunes
            else {"t": "tune live"}
        )
        while True:
            if step.plane:
                remark(ruler.DRAWING)
                paragraph(guide.readings(manifest.config_for(step), step))
            if (choice := choose(enter="continue", **more, s="skip", q="quit")) != "m":
                break
            self._ask_readings(manifest, step)
        if choice == "q":
            raise KeyboardInterrupt
        self._tunes = self._always_tunes or choice == "t"
        return choice != "s"

    def _ask_readings(self, manifest: Manifest, step: Step) -> None:
        config, in_file = manifest.config_for(step), manifest.config.readings(step.antenna)
        for key in in_file:
            config = ruler.ask_reading(config, step.antenna, key, answer)
        manifest.record_readings(step, config.readings(step.antenna))

    def take_reflection(self, manifest: Manifest, step: Step, station: Station, setup: SweepSetup) -> Array:
        if not self._tunes:
            return super().take_reflection(manifest, step, station, setup)
        self._open_view()
        return tune(manifest, step, station, setup, self._view, self._console)

    def scan_started(self, manifest: Manifest, step: Step, boresight: Visit, earlier: list[Visit]) -> None:
        config = manifest.config
        progress = Progress(
            TextColumn("  {task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TimeRemainingColumn(),
            TextColumn("left"),
            console=self._console,
        )
        task = progress.add_task("angles", total=len(config.scan.angles_deg), completed=len(earlier))
        plot = GrowingPlot(manifest, step, boresight, earlier) if self._view.wanted != "off" else None
        if plot:
            self._open_view()
            self._view.show(plot.frame)

        def show(visit: Visit) -> None:
            progress.update(task, advance=1, description=f"{visit.commanded_deg:6g}°")
            if plot:
                plot.add(visit)
                self._view.show(plot.frame)

        self._show = show
        # Turned by hand, the prompts come between the frames, so each frame is printed and not redrawn.
        self._frame = Group(self._view, progress)
        if config.rotator.profile != "manual" or manifest.own_simulator:
            self._live = Live(self._frame, console=self._console, refresh_per_second=4, redirect_stdout=False)
            self._live.start()

    def angle_saved(self, visit: Visit) -> None:
        self._show(visit)
        if not self._live and self._console.is_terminal:
            self._console.print(self._frame)

    def scan_ended(self) -> None:
        if self._live:
            self._live.stop()
            self._live = None
            if not self._console.is_terminal:
                remark()  # in a log, the last frame has no line end

    def wants_repeat(self, run: RunFolder, step: Step) -> bool:
        if not self._guided:
            return False
        for line in step_summary(run, step):
            paragraph(line)
        if step.plane is None:
            paragraph(guide.AFTER_REFLECTION)
        return choose(enter="continue", r="repeat") == "r"
