"""`labctl run`, `s11`, `scan` and `tune`."""

import os
import shlex
import signal
import subprocess
import threading
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from drivers import InstrumentError
from labctl.cli.arguments import plane_named, subject_named
from labctl.cli.console import ConsoleOperator
from labctl.cli.output import remark
from labctl.cli.reporting import report_on
from labctl.cli.solving import cached_solves
from labctl.config import Config, load_config
from labctl.errors import InputError, RunError
from labctl.files.manifest import Manifest, Task
from labctl.files.run_folder import MANIFEST, RunFolder, is_unused
from labctl.files.toml import validate
from labctl.live.view import LiveView
from labctl.measure.experiment import measure
from labctl.measure.station import Simulation

RUNS = Path("runs")
REHEARSAL_SPEED = 8.0


@dataclass(frozen=True)
class Request:
    task: Task
    config: Path | None
    sim: bool
    out: Path | None
    seed: int | None
    resume: bool
    guided: bool | None
    live: str
    speed: float | None
    as_json: bool
    antenna: str | None = None
    plane: str | None = None
    tunes: bool = False


def new_folder() -> Path:
    stamp = datetime.now().strftime("%Y-%m-%d_%H%M%S")
    return next(path for n in count(1) if not (path := RUNS / (stamp + f"-{n}" * (n > 1))).exists())


def _folder(request: Request) -> Path:
    if request.out or not request.resume:
        return request.out or new_folder()
    begun = [path for path in RUNS.glob("*") if (path / MANIFEST).is_file() or is_unused(path)]
    folder = max(begun, key=lambda path: path.name, default=None) or new_folder()
    remark(
        f"note: going on with {folder}"
        if begun
        else f"note: {RUNS} holds no run yet, so this one starts afresh"
    )
    return folder


def _config(request: Request, stored: Manifest | None) -> Config:
    config = stored.config if stored and not request.config else load_config(request.config)
    if request.task == "run":
        return config
    own = stored.config.antennas[0] if stored else None
    chosen = subject_named(request.antenna, config)
    if own and not request.antenna:
        chosen = next((each for each in config.antennas if each.antenna == own.antenna), own)
    plane = plane_named(request.plane) or (own.planes[0] if own and own.planes else "H")
    subject = {
        "antenna": chosen.antenna,
        "mouth_mm": chosen.mouth_mm,
        "s11": request.task == "s11",
        "planes": [plane] if request.task == "scan" else [],
    }
    return validate(
        Config, config.model_dump() | {"antennas": [subject], "gain": None}, str(request.config or "")
    )


def _resume_command(request: Request, folder: Path) -> str:
    words = [
        "labctl",
        "tune" if request.tunes else request.task,
        *([str(request.config)] if request.config else []),
    ]
    words += ["--sim"] * request.sim + ["--out", str(folder), "--resume"]
    for option, value in (
        ("--antenna", request.antenna),
        ("--plane", request.plane),
        ("--seed", request.seed),
    ):
        words += [option, str(value)] * (value is not None)
    if request.guided is not None and not request.tunes:
        words.append("--guided" if request.guided else "--unguided")
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


@cached_solves()
def measure_and_report(request: Request) -> None:
    if request.speed and not request.sim:
        raise InputError("--speed goes with --sim")
    folder = _folder(request)
    stored = RunFolder.open(folder).manifest if request.resume and (folder / MANIFEST).exists() else None
    config = _config(request, stored)
    seed = request.seed if request.seed is not None else stored.seed if stored else 0
    guided = not request.sim if request.guided is None else request.guided
    # An instant dry run has nothing to watch; a rehearsal is slowed down enough to be followed.
    watched = guided or request.tunes or request.speed or request.live in ("window", "terminal")
    view = LiveView("off" if request.live == "auto" and request.sim and not watched else request.live)
    speed = request.speed or (REHEARSAL_SPEED if view.wanted != "off" else None)
    simulation = Simulation(seed, speed) if request.sim else None
    operator = ConsoleOperator(guided, view, request.tunes)
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        measure(
            config, folder, simulation=simulation, resume=request.resume, task=request.task, operator=operator
        )
        report_on(folder, request.as_json)
    except (KeyboardInterrupt, InstrumentError, RunError, OSError) as cause:
        error = (
            RunError("stopped; what was measured is saved") if isinstance(cause, KeyboardInterrupt) else cause
        )
        error.add_note(f"To go on: {_resume_command(request, folder)}")
        raise error from None
    finally:
        view.close()
