"""numpy and scipy each bring a pool of threads, and on small matrices these only get in each other's way."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import scipy.linalg  # noqa: F401  # its pool must exist before the pools are looked up
from threadpoolctl import ThreadpoolController

_pools = cache(ThreadpoolController)


class _SharedLimit:
    """The pools belong to the whole process, so the first to ask sets the limit, and the last lifts it."""

    def __init__(self) -> None:
        self._lock, self._holders, self._limit = threading.Lock(), 0, ExitStack()

    def take(self) -> None:
        with self._lock:
            if self._holders == 0:
                self._limit.enter_context(_pools().limit(limits=1))
            self._holders += 1

    def give_back(self) -> None:
        with self._lock:
            self._holders -= 1
            if self._holders == 0:
                self._limit.close()


_shared = _SharedLimit()


@contextmanager
def one_thread(wanted: bool = True) -> Iterator[None]:
    if not wanted:
        yield
        return
    _shared.take()
    try:
        yield
    finally:
        _shared.give_back()
