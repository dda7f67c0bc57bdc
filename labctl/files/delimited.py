"""Splits CSV and plain text into rows of cells."""

import csv
import io
import re

import numpy as np
import pandas as pd

from labctl.files.cells import Cell, is_number, plain
from labctl.files.table import Column, Row, Table, find_tables

DELIMITERS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "bars", " ": "spaces"}
SAMPLE_LINES = 300
LONG_TEXT = 300_000
MAX_LINE = 100_000


def _split(line: str, delimiter: str) -> list[Cell]:
    if delimiter == " ":
        cells = line.split()
    elif '"' in line and len(line) < MAX_LINE:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    trimmed: list[Cell] = [re.sub(r'^="(.*)"$', r"\1", cell.strip()) for cell in cells]
    while trimmed and trimmed[-1] == "":
        trimmed.pop()
    return trimmed


def _delimiter(lines: list[str]) -> str:
    """The one that yields the most rows of numbers, and then the fewest other cells in them."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows = others = 0
        for line in lines:
            cells = [cell for cell in _split(line[:MAX_LINE], delimiter) if cell != ""]
            numbers = sum(map(is_number, cells))
            if numbers > 1:
                rows, others = rows + 1, others + len(cells) - numbers
        return rows, -others

    merits = {delimiter: merit(delimiter) for delimiter in DELIMITERS}
    most = max(rows for rows, _ in merits.values())
    return max(
        (d for d in DELIMITERS if merits[d][0] >= 0.8 * most),
        key=lambda d: merits[d][1] / max(merits[d][0], 1),
    )


def _rows(lines: list[str], delimiter: str) -> list[Row]:
    return [(number, _split(line, delimiter)) for number, line in enumerate(lines, 1)]


def text_tables(text: str) -> tuple[list[Table], str]:
    """The tables, and what separates their columns."""
    text = plain(text)
    head = text[:LONG_TEXT].split("\n")
    delimiter = _delimiter(head[:SAMPLE_LINES] + head[SAMPLE_LINES:][-SAMPLE_LINES:])
    quick = _long_table(text, head[:-1][:SAMPLE_LINES], delimiter) if len(text) > LONG_TEXT else None
    return [quick] if quick else find_tables(_rows(text.split("\n"), delimiter), delimiter), DELIMITERS[
        delimiter
    ]


def _long_table(text: str, head: list[str], delimiter: str) -> Table | None:
    """Let pandas read on from a head that is understood. At any doubt, None sends it the slow way."""
    tables = find_tables(_rows(head, delimiter), delimiter)
    if (
        len(tables) != 1
        or set(tables[0].notes) - {"decimal commas"}
        or any(c.flaw for c in tables[0].columns)
    ):
        return None
    table = tables[0]
    try:
        rest = pd.read_csv(
            io.BytesIO(text.encode()),
            skiprows=len(head) - 1,  # the head's last row again, to prove that both readers agree
            header=None,
            sep=r"\s+" if delimiter == " " else delimiter,
            decimal="," if table.notes else ".",
            dtype={column.number - 1: float if column.is_numeric else "category" for column in table.columns},
            skipinitialspace=True,
        )
    except ValueError:
        return None
    wanted = {column.number - 1 for column in table.columns}
    if not wanted <= set(rest) or any(rest[index].notna().any() for index in set(rest) - wanted):
        return None
    columns = []
    for column in table.columns:
        values = rest[column.number - 1].to_numpy()
        if column.is_numeric and not (
            np.isfinite(values).all() and np.isclose(values[0], column.values[-1], 1e-12, 0)
        ):
            return None
        columns.append(Column(column.number, column.name, np.concatenate([column.values, values[1:]])))
    return Table(columns, table.above, notes=table.notes)
