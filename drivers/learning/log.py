"""Reads a serial monitor's log, as text or as hex, into commands and their replies."""

import re
from dataclasses import dataclass, field

_TIME = r"(?:\[[^\]]*\d[^\]]*\]|\d[\d:./T-]*[:.]\d+s?(?=\s))"
_SENT = r">+|->|=>|-->|tx|txd|w|write|written(?: data)?|sent|send|out|pc"
_HEARD = r"<+|<-|<=|<--|rx|rxd|r|read(?: data)?|got|received?|recv|in"
_LINE = re.compile(
    rf"\s*(?:{_TIME}\s*)*\[?(?:(?P<sent>{_SENT})|{_HEARD})\]?(?:(?<=[a-z\]])(?:\s*\([^)]*\))?(?::\s?|\s|$)|(?<=[<>=-])\s?)(?P<data>.*)",
    re.IGNORECASE,
)
_HEX = re.compile(r"(?:(?:0x)?[0-9a-f]{2}(?:[ ,:-]|$))+", re.IGNORECASE)
_DUMP = re.compile(r"\s*(?:[0-9a-f]{4,8}:?\s+)?((?:[0-9a-f]{2}(?: |$))+)(?:\s.*)?", re.IGNORECASE)
_ANGLE = re.compile(r"([-+−]?\d+(?:[.,]\d+)?)\s*(?:°|deg\w*)?\s*$", re.IGNORECASE)
_ESCAPES = {"\\r": "\r", "\\n": "\n", "\\t": "\t", "<CR>": "\r", "<LF>": "\n", "[CR]": "\r", "[LF]": "\n"}


class CannotLearn(ValueError):
    """The message says what the log lacks."""


@dataclass
class Exchange:
    sent: bytes
    heard: bytes = b""


@dataclass
class Log:
    """The first exchange has nothing sent: it holds what the controller said on its own."""

    exchanges: list[Exchange] = field(default_factory=lambda: [Exchange(b"")])
    angles_deg: list[float] = field(default_factory=list)  # stated in its comments
    baud: int | None = None
    shows_line_ends: bool = True

    @property
    def is_text(self) -> bool:
        data = b"".join(each.sent + each.heard for each in self.exchanges)
        odd = sum(not (32 <= byte < 127 or byte in b"\r\n\t") for byte in data)
        return odd <= len(data) // 50


def _text_bytes(data: str) -> bytes:
    if quoted := re.fullmatch(r"b?(['\"])(.*)\1\s*", data):
        data = quoted[2]
    for escape, character in _ESCAPES.items():
        data = re.sub(re.escape(escape), character, data, flags=re.IGNORECASE if escape[0] != "\\" else 0)
    data = re.sub(
        r"\\x([0-9a-fA-F]{2})|<([0-9A-F]{2})>", lambda found: chr(int(found[1] or found[2], 16)), data
    )
    return data.encode("latin-1", "replace")


def _hex_part(data: str) -> str | None:
    """Many monitors show the same bytes as text after two spaces, or between bars."""
    digits = re.split(r"\s{2,}|\s\|", data.strip())[0]
    return re.sub(r"0x|[ ,:-]", "", digits, flags=re.IGNORECASE) if _HEX.fullmatch(digits) else None


def read_log(text: str) -> Log:
    log = Log()
    entries: list[tuple[bool, str]] = []
    for line in text.splitlines():
        if baud := re.search(
            r"baud\D{0,12}(\d{3,7})|(\d{3,7})\s*(?:baud|bd\b|[, ]8[, -]?N[, -]?1)", line, re.IGNORECASE
        ):
            log.baud = int(baud[1] or baud[2])
        elif line.lstrip().startswith(("#", "//", ";")):
            if stated := _ANGLE.search(line):
                log.angles_deg.append(float(stated[1].replace(",", ".").replace("−", "-")))
        elif found := _LINE.fullmatch(line):
            entries.append((found["sent"] is not None, found["data"]))
        elif (
            entries and (dump := _DUMP.fullmatch(line)) and (not entries[-1][1] or _hex_part(entries[-1][1]))
        ):
            entries[-1] = entries[-1][0], f"{entries[-1][1].strip()} {dump[1].strip()}".strip()
    if not any(is_sent for is_sent, _ in entries):
        raise CannotLearn(
            "no line says which way its bytes went; begin each with > or TX for what the program sent, and "
            "with < or RX for what it received"
        )

    entries = [(is_sent, data) for is_sent, data in entries if data.strip()]
    digits = [_hex_part(data) for _, data in entries]
    is_hex = all(each is not None for each in digits)
    pieces = (
        [bytes.fromhex(each or "") for each in digits]
        if is_hex
        else [_text_bytes(data) for _, data in entries]
    )
    log.shows_line_ends = is_hex or any(b"\r" in piece or b"\n" in piece for piece in pieces)
    for (is_sent, _), piece in zip(entries, pieces, strict=True):
        if is_sent:
            log.exchanges.append(Exchange(piece))
        else:
            log.exchanges[-1].heard += piece if log.shows_line_ends else piece + b"\n"
    return log
