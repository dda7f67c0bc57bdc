"""How long the commands take, from start to exit: python -m benchmarks.commands"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:

        def seconds(*arguments: str) -> float:
            start, command = time.perf_counter(), [sys.executable, "-m", "labctl", *arguments]
            subprocess.run(
                command,
                cwd=folder,
                env=os.environ | {"LABCTL_CACHE": folder},
                capture_output=True,
                check=True,
            )
            return time.perf_counter() - start

        print(f"run --sim, empty cache: {seconds('run', '--sim', '--out', 'first'):.1f} s")
        for arguments in (("run", "--sim"), ("report", "first"), ("--help",)):
            print(f"{' '.join(arguments)}: {statistics.median(seconds(*arguments) for _ in range(3)):.2f} s")
