"""In processes of their own, since the tests hold a limit throughout."""

import subprocess
import sys

PREAMBLE = """
from threadpoolctl import threadpool_info, threadpool_limits
from theory.threads import all_threads, one_thread

def show():
    print(*{pool["num_threads"] for pool in threadpool_info()})

threadpool_limits(2)
"""
# As when the page computes while the simulator does: the first to begin is also the first to end.
OVERLAPPING = """
first, second = one_thread(), one_thread()
first.__enter__(), second.__enter__()
first.__exit__(None, None, None), show()
second.__exit__(None, None, None), show()
"""
LARGE_SOLVE = """
with one_thread():
    with all_threads():
        show()
    show()
with threadpool_limits(1), one_thread(), all_threads():
    show()
"""


def threads_shown(code):
    return subprocess.check_output([sys.executable, "-c", PREAMBLE + code], text=True).split()


def test_overlapping_limits_hold_until_the_last_ends():
    assert threads_shown(OVERLAPPING) == ["1", "2"]


def test_a_large_solve_lifts_our_limit_but_not_the_callers():
    assert threads_shown(LARGE_SOLVE) == ["2", "1", "1"]
