"""Results go to standard output; everything else goes to standard error."""

import errno
import json
import math
import re
import sys
from collections.abc import Mapping, Sequence

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str = "") -> None:
    print(_CONTROL.sub(" ", text), flush=True)


def remark(text: str = "") -> None:
    print(_CONTROL.sub(" ", text), file=sys.stderr, flush=True)


def complain(error: BaseException) -> None:
    message = str(error)
    if isinstance(error, OSError) and error.strerror:
        remedy = "; free some space" if error.errno == errno.ENOSPC else ""
        message = (f"{error.filename}: " if error.filename else "") + error.strerror + remedy
    remark(f"labctl: {' '.join(message.split())}")
    for note in getattr(error, "__notes__", ()):
        remark(note)


def _finite(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.12g}") if math.isfinite(value) else None
    return value


def say_json(keys: Mapping[str, object]) -> None:
    say(json.dumps(_finite(keys), indent=1))


def say_rows(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(len(row[index]) for row in rows) for index in range(len(rows[0]))] if rows else []
    for row in rows:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
