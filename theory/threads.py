"""numpy and scipy each bring a pool of threads, and on small matrices these only get in each other's way."""

from contextlib import AbstractContextManager
from functools import cache

import scipy.linalg  # noqa: F401  # its pool must exist before the pools are looked up
from threadpoolctl import ThreadpoolController

_pools = cache(ThreadpoolController)


def one_thread(wanted: bool = True) -> AbstractContextManager[object]:
    limiter: AbstractContextManager[object] = _pools().limit(limits=1 if wanted else None)
    return limiter
