"""A second process solves for the report while this one measures.

They share only the cache, so if it is late or fails, the report solves what is missing. A thread would gain
nothing, since the two would wait for each other's hold on Python's lock.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from labctl.config import Config

COMMAND = [sys.executable, "-P", "-m", "labctl.course.ahead"]
LOWEST_PRIORITY = 19


def _start(config: Config) -> "subprocess.Popen[bytes]":
    """On one core, and only when that has nothing else to do."""
    with tempfile.TemporaryFile() as settings:  # a pipe could keep us waiting until it is read
        settings.write(config.model_dump_json().encode())
        settings.seek(0)
        helper = subprocess.Popen(
            COMMAND,
            stdin=settings,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),  # Windows's way
        )
    if sys.platform != "win32":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, helper.pid, LOWEST_PRIORITY)
    return helper


@contextmanager
def solving_ahead(config: Config) -> Iterator[None]:
    helper = None
    with suppress(OSError):
        helper = _start(config)
    try:
        yield
    finally:
        if helper:
            helper.kill()
            helper.wait()
