"""Time, behind an object so that a simulation can skip the waiting."""

import time


class Clock:
    def now(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0))

    def wall_seconds(self, seconds: float) -> float:
        """How long a port must wait for something that takes the instrument `seconds`."""
        return seconds
