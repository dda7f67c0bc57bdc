"""The student's own text. The file is made once and never written again."""

import re
from dataclasses import dataclass
from pathlib import Path

from labctl.errors import InputError
from labctl.files.text import decode, read_bytes, write_whole

NAME = "notes.txt"
QUESTIONS = (
    "What decides how much a horn antenna reflects?",
    "What decides the half-power beamwidth of a horn?",
)
_HINT = "Write under each heading, then run `labctl report` on this folder. Your text is copied as it stands."
_HEADING = re.compile(r"^== *(Question 1|Question 2|Remarks)\b.*==[ \t]*$", re.MULTILINE)
MAX_NOTES_BYTES = 1_000_000


@dataclass(frozen=True)
class Notes:
    answers: tuple[str, str]
    remarks: str


def read_notes(folder: Path) -> Notes:
    """Text under no heading counts as a remark, so that none is lost."""
    path = folder / NAME
    if not path.exists():
        headings = [f"Question {n}: {question}" for n, question in enumerate(QUESTIONS, 1)] + ["Remarks"]
        write_whole(path, _HINT + "".join(f"\n\n== {heading} ==\n" for heading in headings))
    data = read_bytes(path, MAX_NOTES_BYTES)
    try:
        pieces = ["Remarks", *_HEADING.split(decode(data).replace(_HINT, ""))]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    sections = list(zip(pieces[0::2], pieces[1::2], strict=True))
    first, second, remarks = (
        "\n\n".join(text.strip("\n") for name, text in sections if name == wanted and text.strip())
        for wanted in ("Question 1", "Question 2", "Remarks")
    )
    return Notes((first, second), remarks)
