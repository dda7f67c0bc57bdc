"""numpy and scipy each bring a pool of threads, and on small matrices these only get in each other's way."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache
from typing import Literal

import scipy.linalg  # noqa: F401  # its pool must exist before the pools are looked up
from threadpoolctl import ThreadpoolController

Wish = Literal["one", "all"]
_pools = cache(ThreadpoolController)


class _Wishes:
    """The pools belong to the whole process, so wishes are counted: they may end in any order."""

    def __init__(self) -> None:
        self._lock, self._limit, self._is_limited = threading.Lock(), ExitStack(), False
        self._standing: Counter[Wish] = Counter()

    def _count(self, wish: Wish, change: int) -> None:
        with self._lock:
            self._standing[wish] += change
            to_limit = self._standing["one"] > 0 and self._standing["all"] == 0
            if to_limit and not self._is_limited:
                self._limit.enter_context(_pools().limit(limits=1))
            elif not to_limit:
                self._limit.close()
            self._is_limited = to_limit

    @contextmanager
    def holding(self, wish: Wish) -> Iterator[None]:
        self._count(wish, 1)
        try:
            yield
        finally:
            self._count(wish, -1)


_wishes = _Wishes()


def one_thread() -> AbstractContextManager[None]:
    return _wishes.holding("one")


def all_threads() -> AbstractContextManager[None]:
    """For large matrices. It overrides `one_thread`, but no limit that was set from outside."""
    return _wishes.holding("all")
