"""Simulated time: real time sped up, or time that jumps whenever someone waits."""

import time
from collections.abc import Callable

from drivers.clock import Clock


class ScaledClock(Clock):
    def __init__(self, speed: float = 1.0) -> None:
        self._speed = speed
        self._origin = time.monotonic()

    def now(self) -> float:
        return (time.monotonic() - self._origin) * self._speed

    def sleep(self, seconds: float) -> None:
        super().sleep(self.wall_seconds(seconds))

    def wall_seconds(self, seconds: float) -> float:
        return seconds / self._speed


class InstantClock(Clock):
    def __init__(self) -> None:
        self._now = 0.0
        # Lets a server take in what was sent before the wait, as a real instrument would have.
        self.before_jump: Callable[[], None] = lambda: None

    def now(self) -> float:
        return self._now

    def sleep(self, seconds: float) -> None:
        self.before_jump()
        self.jump_to(self._now + seconds)

    def jump_to(self, moment: float) -> None:
        self._now = max(self._now, moment)

    def wall_seconds(self, seconds: float) -> float:
        return 0.0
