"""How long the commands take, from start to exit: python -m benchmarks.commands [PYTHON]

PYTHON is an interpreter that has another release of labctl. The two then take turns at the first dry run.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

TURNS = 15


def seconds(folder: str, *arguments: str, python: str = sys.executable) -> float:
    start, command = time.perf_counter(), [python, "-m", "labctl", *arguments]
    environment = os.environ | {"LABCTL_CACHE": folder}
    subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    return time.perf_counter() - start


def first_run_seconds(python: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return seconds(folder, "run", "--sim", python=python)


def spread(values: list[float]) -> str:
    return f"{statistics.median(values):.2f} ({min(values):.2f} to {max(values):.2f})"


if __name__ == "__main__":
    pythons = [sys.executable, *sys.argv[1:2]]
    turns = [[first_run_seconds(python) for python in pythons] for _ in range(TURNS)]
    print(f"run --sim, empty cache: {spread([turn[0] for turn in turns])} s")
    if len(pythons) == 2:
        print(f"  the other release: {spread([other for _, other in turns])} s")
        print(f"  this over the other: {spread([own / other for own, other in turns])}")
    with tempfile.TemporaryDirectory() as filled:
        seconds(filled, "run", "--sim", "--out", "first")
        for arguments in (("run", "--sim"), ("report", "first"), ("--help",)):
            print(f"{' '.join(arguments)}: {spread([seconds(filled, *arguments) for _ in range(3)])} s")
