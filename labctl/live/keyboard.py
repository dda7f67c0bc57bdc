"""Single keys from the terminal, without waiting for Enter."""

import os
import select
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

END_OF_INPUT = "end of input"
_NAMES = {"\n": "enter", "\r": "enter", "\x1b[A": "up", "\x1b[B": "down", "\x1b[C": "right", "\x1b[D": "left"}


_WINDOWS_ARROWS = {"H": "up", "P": "down", "M": "right", "K": "left"}


def windows_key(next_character: Callable[[], str]) -> str:
    """A special key comes as two characters. Left in, the second of the left arrow would pass for K."""
    key = next_character()
    if key in ("\x00", "\xe0"):
        return _WINDOWS_ARROWS.get(next_character(), "")
    if key == "\x03":
        raise KeyboardInterrupt
    return _NAMES.get(key, key)


@contextmanager
def key_reader() -> Iterator[Callable[[], str]]:
    """A function that gives the next key, or "" if none is waiting. Piped input gives one key a call."""
    if not sys.stdin.isatty():
        yield lambda: _NAMES.get(key := sys.stdin.read(1), key or END_OF_INPUT)
    elif sys.platform == "win32":
        import msvcrt

        yield lambda: windows_key(msvcrt.getwch) if msvcrt.kbhit() else ""
    else:
        import termios
        import tty

        def read() -> str:
            key = ""
            while key in ("", "\x1b", "\x1b[") and select.select([descriptor], [], [], 0)[0]:
                key += os.read(descriptor, 1).decode("latin-1") or END_OF_INPUT
            return _NAMES.get(key, key)

        descriptor = sys.stdin.fileno()
        before = termios.tcgetattr(descriptor)
        tty.setcbreak(descriptor)
        try:
            yield read
        finally:
            termios.tcsetattr(descriptor, termios.TCSAFLUSH, before)
