"""A second process solves for the report while this one measures.

They share only the cache, so if it is late or fails, the report solves what is missing. A thread would gain
nothing, since the two would wait for each other's hold on Python's lock. It starts before the config is
known, so that both load their libraries at the same time.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from labctl.config import Config

COMMAND = [sys.executable, "-P", "-m", "labctl.course.ahead"]
LOWEST_PRIORITY = 19


def _start() -> "subprocess.Popen[bytes]":
    """It gets only the time that nothing else wants."""
    helper = subprocess.Popen(
        COMMAND,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),  # Windows's way
    )
    if sys.platform != "win32":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, helper.pid, LOWEST_PRIORITY)
    return helper


class Helper:
    """It lives as long as its `with` block at most."""

    def __enter__(self) -> Self:
        self._process: subprocess.Popen[bytes] | None = None
        self._writer: threading.Thread | None = None
        with suppress(OSError):
            self._process = _start()
        return self

    def solve_for(self, config: "Config") -> None:
        if self._process and config.follows_course:
            settings = config.model_dump_json().encode()  # a pipe could keep us waiting until it is read
            self._writer = threading.Thread(target=self._process.communicate, args=[settings])
            self._writer.start()
        elif self._process:
            self._process.kill()

    def __exit__(self, *_: object) -> None:
        if self._process:
            self._process.kill()
            if self._writer:
                self._writer.join()
            else:
                self._process.communicate()
