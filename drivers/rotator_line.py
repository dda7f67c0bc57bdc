"""Lines of text to and from a rotator, sifted by its profile."""

import re
import time

from drivers.base import InstrumentError
from drivers.link import Link, LinkTimeout
from drivers.profile import RotatorProfile

POSITION_TRIES = 3
QUIET_AFTER_BANNER_S = 0.1
LOST_ZERO = "turn the table back to boresight by hand, check its power, and resume"


class RotatorLine:
    def __init__(self, link: Link, profile: RotatorProfile) -> None:
        self._link = link
        self._profile = profile
        self._sent: list[str] = []

    def write(self, command: str) -> None:
        bare = command in self._profile.commands.without_line_end
        self._link.write((command + ("" if bare else self._profile.write_end)).encode("latin-1"))
        self._sent = [*self._sent[-1:], command]

    def send(self, command: str) -> None:
        """Write a command after clearing old input, so that nothing stale can pass for its reply."""
        for line in re.split(r"[\r\n]+", self._link.take_pending().decode("latin-1")):
            self._check(line.strip())
        self.write(command)

    def expect(self, pattern: str, timeout_s: float) -> re.Match[str]:
        """The next line that matches in full. Echoes and noise are passed over."""
        deadline = time.monotonic() + timeout_s
        heard = ""
        try:
            while True:
                line = self._link.read_line(deadline - time.monotonic()).decode("latin-1").strip()
                if line in self._sent:
                    continue
                if match := re.fullmatch(pattern, line):
                    return match
                self._check(line)
                heard = line or heard
        except LinkTimeout:
            last = f" (it said {heard[:40]!r})" if heard else ""
            command = self._sent[-1] if self._sent else "connecting"
            raise LinkTimeout(
                f"the rotator gave no valid reply to {command!r} within {timeout_s:.3g} s{last}; "
                f"check its power, and the baud rate and commands of profile {self._profile.name!r}"
            ) from None

    def wake(self, command: str, banner: str) -> None:
        self.write(command)
        self.expect(f".*(?:{banner}).*", self._profile.boot_s)
        time.sleep(QUIET_AFTER_BANNER_S)  # opening the port may have caused a banner of its own
        self._link.take_pending()

    def position(self) -> float | None:
        """The position in the controller's units, or None if the profile cannot ask."""
        query, pattern = self._profile.commands.position, self._profile.replies.position
        if not query or not pattern:
            return None
        for tries_left in reversed(range(POSITION_TRIES)):
            self.send(query)
            try:
                number = self.expect(pattern, self._profile.timeout_s)[1]
                break
            except LinkTimeout:
                if not tries_left:
                    raise
        try:
            return float(number)
        except (TypeError, ValueError):
            raise InstrumentError(
                f"replies.position picked {number!r}, not a number; correct the profile"
            ) from None

    def _check(self, line: str) -> None:
        replies = self._profile.replies
        if replies.reset and re.search(replies.reset, line):
            raise InstrumentError(f"the rotator restarted and lost its zero; {LOST_ZERO}")
        if replies.error and re.fullmatch(replies.error, line):
            raise InstrumentError(
                f"the rotator answered {line[:40]!r} after {' and '.join(map(repr, self._sent))}; "
                "check that it is free to turn, and try the command in `labctl doctor --console`"
            )
