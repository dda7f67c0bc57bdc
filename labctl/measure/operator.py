"""Whoever stands at the bench. This base class asks nothing and shows nothing."""

from labctl.errors import RunError
from labctl.files.manifest import Manifest, Step
from labctl.files.run_folder import RunFolder, Visit


class Operator:
    def notify(self, message: str) -> None:
        """Something worth knowing happened."""

    def ask(self, instruction: str) -> None:
        """Return when the instruction has been followed."""
        raise RunError(f"nobody is there to follow this: {instruction}")

    def begin(self, manifest: Manifest) -> None:
        """The run is about to start or go on."""

    def prepare(self, manifest: Manifest, step: Step) -> bool:
        """Return when the bench is ready for the step, with False to skip it."""
        return True

    def scan_started(self, manifest: Manifest, step: Step, earlier: list[Visit]) -> None:
        """`earlier` holds the angles that a resumed scan already has."""

    def angle_saved(self, visit: Visit) -> None:
        """Must return at once: the table waits."""

    def scan_ended(self) -> None:
        """Called however the scan ends."""

    def wants_repeat(self, run: RunFolder, step: Step) -> bool:
        """A step is done. True measures it again."""
        return False
