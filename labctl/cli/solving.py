"""The disk cache and a progress line for the full-wave solver."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from labctl.cache import DiskCache
from labctl.cli.output import remark
from theory.fullwave.memo import solving

LOG_EVERY_S = 3.0


class _ProgressLine:
    """Redrawn in place on a terminal, and an occasional line in a log."""

    def __init__(self) -> None:
        self._logged = time.monotonic()
        self._width = 0

    def __call__(self, task: str | None) -> None:
        if sys.stderr.isatty():
            line = f"  {task} …" if task else ""
            # Past a live plot's redirection, which would keep every line.
            print("\r" + line.ljust(self._width), end="\r", file=sys.__stderr__, flush=True)
            self._width = len(line)
        elif task and time.monotonic() - self._logged > LOG_EVERY_S:
            remark(f"  {task}")
            self._logged = time.monotonic()


@contextmanager
def cached_solves() -> Iterator[None]:
    with solving(DiskCache(), _ProgressLine()):
        yield
