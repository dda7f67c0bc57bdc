"""The manifest of a run folder, format version 1."""

import re
import unicodedata
from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from drivers import SweepSettings
from labctl.config import Config, DataFile
from theory.basics import PLANES, Plane

FORMAT_VERSION = 1
Task = Literal["run", "s11", "scan"]


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def slug(name: str) -> str:
    """A name that every file system takes."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall(r"[a-z0-9]+", letters))[:40].strip("-") or "antenna"


class _Record(BaseModel):
    model_config = ConfigDict(defer_build=True)


class Step(_Record):
    """One measurement: S11 if it has no plane, or else a scan."""

    id: Annotated[str, Field(pattern=r"^[A-Za-z0-9-]+$")]
    antenna: Annotated[int, Field(ge=0)]  # its place in config.antennas
    plane: Plane | None = None
    state: Literal["waiting", "started", "done", "skipped"] = "waiting"
    started: str | None = None
    ended: str | None = None
    parameter: str = ""
    has_phase: bool = True
    settings: SweepSettings | None = None  # as read back
    sweep_time_s: float | None = None
    calibrated: bool | None = None
    imported: str | None = None  # how the file was read, if one stood in for the measurement
    in_dbi: bool = False
    simulated: bool = False


class Manifest(_Record):
    format_version: int = FORMAT_VERSION
    labctl_version: str
    task: Task
    own_simulator: bool  # started with --sim; a step is also simulated if it met `labctl sim`
    seed: int
    started: str
    ended: str | None = None
    finished: bool = False
    instruments: dict[str, str] = {}
    notices: list[str] = []
    steps: list[Step]
    config: Config

    @property
    def simulated(self) -> bool:
        return self.own_simulator or any(step.simulated for step in self.steps)

    def file_for(self, step: Step) -> DataFile | None:
        subject = self.config.antennas[step.antenna]
        return subject.pattern_file(step.plane) if step.plane else subject.s11_file

    def caption(self, step: Step) -> str:
        what = f"{step.plane}-plane" if step.plane else "S11"
        return f"{what} of {self.config.antennas[step.antenna].antenna.label}"


def plan(config: Config, task: Task) -> list[Step]:
    """Each antenna in turn, its S11 first. The task `s11` or `scan` keeps only that kind."""
    steps = []
    for index, subject in enumerate(config.antennas):
        name = f"{index + 1}-{slug(subject.antenna.label)}"
        if task != "scan" and (subject.s11 or subject.s11_file):
            steps.append(Step(id=f"{name}-S11", antenna=index))
        for plane in PLANES:
            if task != "s11" and (plane in subject.planes or subject.pattern_file(plane)):
                steps.append(Step(id=f"{name}-{plane}", antenna=index, plane=plane))
    return steps
