"""Whoever stands at the bench. This base class asks nothing and shows nothing."""

from typing import TYPE_CHECKING

from drivers import SweepSetup
from labctl.errors import RunError
from labctl.files.manifest import Manifest, Step
from labctl.files.run_folder import RunFolder, Visit
from theory.basics import Array

if TYPE_CHECKING:
    from labctl.measure.station import Station


class Operator:
    def notify(self, message: str) -> None:
        """Something worth knowing happened."""

    def ask(self, instruction: str) -> None:
        """Return when the instruction has been followed."""
        raise RunError(f"nobody is there to follow this: {instruction}")

    def prepare(self, manifest: Manifest, step: Step) -> bool:
        """Return when the bench is ready for the step, with False to skip it."""
        return True

    def take_reflection(self, manifest: Manifest, step: Step, station: "Station", setup: SweepSetup) -> Array:
        """The S11 trace to keep. An operator who tunes sweeps as often as it takes."""
        return station.analyser.sweep()

    def scan_started(self, manifest: Manifest, step: Step, boresight: Visit, earlier: list[Visit]) -> None:
        """`earlier` holds the angles that a resumed scan already has."""

    def angle_saved(self, visit: Visit) -> None:
        """Must return at once: the table waits."""

    def scan_ended(self) -> None:
        """Called however the scan ends."""

    def wants_repeat(self, run: RunFolder, step: Step) -> bool:
        """A step is done. True measures it again."""
        return False
