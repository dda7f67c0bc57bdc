import subprocess
import sys

# As when the page computes while the simulator does: the first to begin is also the first to end.
OVERLAPPING = """
from threadpoolctl import threadpool_info, threadpool_limits
from theory.threads import one_thread

def show():
    print(*{pool["num_threads"] for pool in threadpool_info()})

threadpool_limits(2)
first, second = one_thread(), one_thread()
first.__enter__(), second.__enter__()
first.__exit__(None, None, None), show()
second.__exit__(None, None, None), show()
"""


def test_overlapping_limits_hold_until_the_last_ends():
    """In a process of its own, since the tests hold a limit throughout."""
    assert subprocess.check_output([sys.executable, "-c", OVERLAPPING], text=True).split() == ["1", "2"]
