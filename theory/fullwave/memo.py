"""Solves are remembered, in memory and in whatever store the application provides."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Protocol

import numpy as np

from theory.basics import Array
from theory.fullwave.solution import Solution
from theory.fullwave.sweep import Band, solve_band
from theory.stack import Stack

SOLVER_VERSION = 1  # raise it with every change that alters a result
Progress = Callable[[str | None], None]  # told what is being solved, and None when that is over


class Store(Protocol):
    def get(self, key: str) -> dict[str, Array] | None: ...

    def put(self, key: str, arrays: dict[str, Array]) -> None: ...


_context: ContextVar[tuple[Store | None, Progress | None]] = ContextVar("solving", default=(None, None))


@contextmanager
def solving(store: Store | None = None, progress: Progress | None = None) -> Iterator[None]:
    token = _context.set((store, progress))
    try:
        yield
    finally:
        _context.reset(token)


def _report(task: str | None) -> None:
    if progress := _context.get()[1]:
        progress(task)


def _stored(identity: tuple[object, ...], compute: Callable[[], dict[str, Array]]) -> dict[str, Array]:
    store = _context.get()[0]
    key = hashlib.sha256(repr((SOLVER_VERSION, *identity)).encode()).hexdigest()
    arrays = store.get(key) if store else None
    if arrays is None:
        try:
            arrays = compute()
        finally:
            _report(None)
        if store:
            store.put(key, arrays)
    return arrays


@lru_cache(maxsize=1)
def _solver(stack: Stack, highest_hz: float, refinement: float) -> Callable[[float], Solution]:
    from theory.fullwave.system import System  # not needed while the store has the answers

    return lru_cache(maxsize=8)(System(stack, highest_hz, refinement).solve)


@lru_cache(maxsize=256)
def solution(stack: Stack, frequency_hz: float, refinement: float = 1.0) -> Solution:
    def compute() -> dict[str, Array]:
        _report(f"full-wave solve at {frequency_hz / 1e9:.3f} GHz")
        found = _solver(stack, frequency_hz, refinement)(frequency_hz)
        return {name: np.asarray(value) for name, value in vars(found).items()}

    arrays = _stored((stack, float(frequency_hz), float(refinement)), compute)
    return Solution(complex(arrays["s11"]), float(arrays["accepted"]), arrays["series"])


@lru_cache(maxsize=64)
def band(stack: Stack, low_hz: float, high_hz: float, refinement: float = 1.0) -> Band:
    solved: list[float] = []

    def solve(frequency_hz: float) -> Solution:
        solved.append(frequency_hz)
        _report(
            f"full-wave sweep of {low_hz / 1e9:g}–{high_hz / 1e9:g} GHz, solve {len(solved)} (7 to 18 "
            "are usual)"
        )
        return _solver(stack, high_hz, refinement)(frequency_hz)

    identity = stack, float(low_hz), float(high_hz), float(refinement)
    return Band(**_stored(identity, lambda: vars(solve_band(solve, low_hz, high_hz))))
