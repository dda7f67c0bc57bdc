"""Learns a protocol of text lines."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from drivers.learning.draft import Draft, Move, Protocol, scale_of
from drivers.learning.log import Exchange, Log

_NUMBER = re.compile(r"([-+]?\d+(?:\.\d+)?)")
ANY_NUMBER = r"[-+]?\d+(?:\.\d+)?"


def _parts(message: bytes) -> list[str]:
    """Words at the even places, and numbers at the odd ones."""
    return _NUMBER.split(message.decode("latin-1"))


def _decimals(numbers: Sequence[str]) -> int:
    return max(len(number.partition(".")[2]) for number in numbers)


def _format_of(numbers: Sequence[str]) -> str:
    sign = "+" if any(number.startswith("+") for number in numbers) else ""
    # Numbers that are all as long may be padded, and a zero in front does no harm if they are not.
    is_padded = len(set(map(len, numbers))) == 1 or any(re.match(r"[-+]?0\d", number) for number in numbers)
    width = f"0{min(map(len, numbers))}" if is_padded else ""
    return sign + width + (f".{_decimals(numbers)}f" if _decimals(numbers) else "d")


def _escaped(text: str) -> str:
    return re.sub(
        r"\\(\W)", lambda found: found[0] if found[1] in ".^$*+?{}[]\\|()" else found[1], re.escape(text)
    )


def _line_end(messages: Sequence[bytes]) -> bytes:
    ends = Counter(found[0] for message in messages for found in re.finditer(rb"\r\n|\n\r|\r|\n", message))
    if not ends:  # some controllers end each message in a sign
        ends = Counter(message[-1:] for message in messages if message[-1:] in (b";", b"#", b"!"))
    return ends.most_common(1)[0][0] if ends else b""


class TextProtocol(Protocol):
    def __init__(self, log: Log) -> None:
        self._log = log
        self._write_end = _line_end([each.sent for each in log.exchanges]) if log.shows_line_ends else b""
        self._read_end = _line_end([each.heard for each in log.exchanges])
        self._bare: set[bytes] = set()
        self.exchanges = log.exchanges[:1]
        for exchange in log.exchanges[1:]:
            *lines, rest = exchange.sent.split(self._write_end) if self._write_end else [exchange.sent]
            if rest and self._write_end:
                self._bare.add(rest)
            self.exchanges += [Exchange(line) for line in [*lines, rest] if line.strip()]
            self.exchanges[-1].heard += exchange.heard

    def find_move(self, angles_deg: Sequence[float]) -> Move | None:
        alike = defaultdict(list)
        for place, exchange in enumerate(self.exchanges):
            alike[tuple(_parts(exchange.sent)[0::2])].append(place)
        for places in alike.values():
            if len(places) != len(angles_deg):
                continue
            columns = list(zip(*(_parts(self.exchanges[place].sent) for place in places), strict=True))
            varying = [index for index, column in enumerate(columns) if len(set(column)) > 1]
            if len(varying) != 1:
                continue
            numbers = columns[varying[0]]
            if scale := scale_of([float(each) for each in numbers], angles_deg, 10.0 ** -_decimals(numbers)):
                pieces = [column[0].replace("{", "{{").replace("}", "}}") for column in columns]
                pieces[varying[0]] = f"{{position:{_format_of(numbers)}}}"
                return Move("".join(pieces), scale, places, _decimals(numbers))
        return None

    def replies_in(self, exchange: Exchange) -> list[bytes]:
        end = self._read_end if self._read_end.strip() else b"\n"
        lines = (
            line.strip()
            for line in exchange.heard.replace(b"\r", b"\n").replace(end, end + b"\n").split(b"\n")
        )
        return [line for line in lines if line and line != exchange.sent.strip()]

    def command(self, message: bytes) -> str:
        return message.decode("latin-1")

    def _pieces(self, messages: Sequence[bytes]) -> list[tuple[str, ...]] | None:
        split = [_parts(message) for message in messages]
        return list(zip(*split, strict=True)) if len({tuple(each[0::2]) for each in split}) == 1 else None

    def pattern(self, messages: Sequence[bytes]) -> str | None:
        if (columns := self._pieces(messages)) is None:
            return None
        return "".join(_escaped(column[0]) if len(set(column)) == 1 else ANY_NUMBER for column in columns)

    def position_pattern(
        self, messages: Sequence[bytes], positions: Sequence[float], within: float
    ) -> str | None:
        columns = self._pieces(messages) or []
        for index in range(1, len(columns), 2):
            numbers = columns[index]
            if all(
                abs(float(each) - position) <= within
                for each, position in zip(numbers, positions, strict=True)
            ):
                pieces = [ANY_NUMBER if n % 2 else self._words(column[0]) for n, column in enumerate(columns)]
                # As strict as the log allows, so that half a line cannot pass for a position.
                decimals = {len(each.partition(".")[2]) for each in numbers}
                digits = {len(each.lstrip("+-").partition(".")[0]) for each in numbers}
                is_padded = len(digits) == 1 and any(re.match(r"[-+]?0\d", each) for each in numbers)
                whole = rf"\d{{{min(digits)}}}" if is_padded else r"\d+"
                fraction = (
                    r"(?:\.\d+)?"
                    if len(decimals) > 1
                    else rf"\.\d{{{max(decimals)}}}"
                    if max(decimals)
                    else ""
                )
                pieces[index] = f"([-+]?{whole}{fraction})"
                return "".join(pieces)
        return None

    def _words(self, text: str) -> str:
        """A controller at rest says so, and says something else on its way."""
        return re.sub(r"(?i)idle|stopped|ready", "[A-Za-z]+", _escaped(text))

    def describe_line(self, draft: Draft, used: Sequence[str]) -> None:
        if not self._log.shows_line_ends:
            draft.keys |= {"write_end": "\r\n", "read_end": "\n"}
            draft.unknown.append(
                "The line ends, which the log does not show: CR LF is a guess. A hex log shows them."
            )
            return
        draft.keys["write_end"] = self._write_end.decode("latin-1")
        draft.keys["read_end"] = self._read_end[-1:].decode("latin-1") or "\n"
        every = [*used, *draft.keys["commands"].get("setup", [])]
        if bare := [each for each in every if each.encode("latin-1") in self._bare]:
            draft.keys["commands"]["without_line_end"] = bare
        draft.inferred.append(
            f"Commands end in {draft.keys['write_end']!r}, and replies in {draft.keys['read_end']!r}."
        )
