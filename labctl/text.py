"""The one place where bytes become text, and where files are written so that no crash leaves half of one."""

import codecs
import os
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from labctl.errors import InputError

MAX_BYTES = 200_000_000
TEMPORARY_SUFFIX = ".tmp"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ("cp1252", "mac_roman", "cp850")
_EXPECTED_IN_ZURICH = set("äöüÄÖÜßéèêàâçîôûÉ°µ±×–’")


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file")
        if (size := path.stat().st_size) > limit:
            raise InputError(f"{path} has {size / 1e6:.0f} MB, over the limit of {limit / 1e6:.0f} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def decode(data: bytes) -> str:
    """Text with LF line ends, from any usual encoding."""
    head = data[:4000]
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and head.count(0) > len(head) // 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"it is damaged {encoding.upper()} text, or not text at all") from None
        text = _legacy(data.removeprefix(codecs.BOM_UTF8))
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("it is not a text file; save it as CSV, Touchstone or XLSX")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _legacy(data: bytes) -> str:
    """Code pages differ only in letters and signs, never in digits, so the likeliest one is safe to take."""
    head = data[:100_000].decode("utf-8", "replace")
    if sum(c > "\x7f" for c in head) >= 2 * head.count("\ufffd") > 0:  # UTF-8 with a stray byte
        return data.decode("utf-8", "replace")
    sample = bytes(byte for byte in data[:100_000] if byte > 127)
    best = max(
        _LEGACY, key=lambda page: sum(c in _EXPECTED_IN_ZURICH for c in sample.decode(page, "replace"))
    )
    return data.decode(best, "replace")


def keep_aside(path: Path) -> Path:
    """Rename a file to name.old1.ext, or the next such name that is free."""
    return path.rename(
        next(old for n in count(1) if not (old := path.with_suffix(f".old{n}{path.suffix}")).exists())
    )


def write_whole(path: Path, content: str | bytes | Iterable[str], durable: bool = False) -> None:
    """The file appears complete or not at all; if `durable`, also after a power cut."""
    texts = [content] if isinstance(content, str | bytes) else content
    pieces = (text.encode() if isinstance(text, str) else text for text in texts)
    if path.exists() and not path.is_file():  # a pipe or device must stay one
        path.write_bytes(b"".join(pieces))
        return
    temporary = path.with_name(f"{path.name}.{os.getpid()}{TEMPORARY_SUFFIX}")
    try:
        with temporary.open("wb") as file:
            file.writelines(pieces)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        temporary.unlink(missing_ok=True)
        raise OSError(error.errno, error.strerror, str(path)) from error
