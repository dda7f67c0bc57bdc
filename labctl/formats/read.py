"""The way in for every measurement file."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from labctl.data import Scan, Sweep
from labctl.errors import InputError
from labctl.formats import names
from labctl.formats.angle_folder import read_angle_folder
from labctl.formats.arrays import is_array_archive, read_array_archive
from labctl.formats.delimited import long_table, text_tables
from labctl.formats.interpret import interpret
from labctl.formats.recognisers import recognise
from labctl.formats.table import Table
from labctl.formats.touchstone import SUFFIX, looks_like_touchstone, read_touchstone
from labctl.formats.workbook import workbook_tables
from labctl.selection import Selection, listed
from labctl.text import decode, read_bytes
from labctl.units import format_hertz
from theory.basics import Plane


def read_measurement(
    path: str | Path, selection: Selection | None = None, *, plane: Plane | None = None
) -> Sweep | Scan:
    """Read a file or folder. `plane` picks a cut where there are two, and says that a pattern is expected."""
    path, selection = Path(path), selection or Selection()
    data = None if path.is_dir() else read_bytes(path)
    try:
        found = read_angle_folder(path, selection) if data is None else _read(data, path, selection, plane)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if isinstance(found, Scan) and plane and found.plane not in (None, plane):
        raise InputError(f"{path}: what was chosen is the {found.plane}-plane, not the {plane}-plane")
    return found


def read_scan(path: str | Path, selection: Selection | None = None, *, plane: Plane | None = None) -> Scan:
    found = read_measurement(path, selection, plane=plane)
    if not isinstance(found, Scan):
        raise InputError(f"{path} is a sweep of {found.parameter} over frequency, not a pattern over angle")
    return found


def _read(data: bytes, path: Path, selection: Selection, plane: Plane | None) -> Sweep | Scan:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or password-protected Excel file; save it as plain XLSX or CSV")
    if data.startswith(b"PK\x03\x04"):
        if is_array_archive(data):
            return read_array_archive(data, selection)
        tables, form, ending = workbook_tables(data), "workbook", ""
    elif (
        not SUFFIX.fullmatch(path.suffix)
        and (quick := long_table(data, path))
        and not _has_option_line(quick[0][0])
    ):
        tables, form, ending = quick[0], f"table with {quick[1]}", ""
    else:
        text = decode(data)
        if SUFFIX.fullmatch(path.suffix) or looks_like_touchstone(text):
            return read_touchstone(text, path.suffix, selection, ("S11",))
        tables, separators = text_tables(text)
        last_line = text[-1000:].strip().rpartition("\n")[2][:50]
        ending = f" (its last line is {last_line!r})" if last_line else " (it is empty)"
        form = f"table with {separators}"
    if not tables:
        raise InputError(f"it holds no table with at least two columns of plain numbers{ending}")
    makers = [recognise(table) for table in tables]
    table = _chosen(_merged(tables), selection, plane)
    found = interpret(table, selection, plane, wants_pattern=plane is not None)
    if isinstance(found, Scan) and len(tables) > 1:
        found = replace(found, plane=found.plane or names.plane_in(_caption(table)))
    if (
        isinstance(found, Scan)
        and np.isnan(found.frequency_hz[0])
        and (stated := names.frequency_in(" ".join(table.above)))
    ):
        found = replace(
            found, description=f"{found.description}; the text above mentions {format_hertz(stated)}"
        )
    sheet = f" (sheet {table.title})" if table.title else ""
    return replace(found, description=f"{makers[0]} {form}{sheet}, {found.description}".strip())


def _has_option_line(table: Table) -> bool:
    return looks_like_touchstone("\n".join(table.above))


def _merged(tables: list[Table]) -> list[Table]:
    """Blocks on one axis with different names are one table, and so are pages under one header."""
    merged = tables[:1]
    for table in tables[1:]:
        last = merged[-1]
        old, new = ([column.name for column in each.columns] for each in (last, table))
        same_axis = old[0] == new[0] and np.array_equal(last.columns[0].values, table.columns[0].values)
        if table.title == last.title and same_axis and not set(old) & set(new[1:]):
            count = last.columns[-1].number
            last.columns += [
                replace(column, number=count + n) for n, column in enumerate(table.columns[1:], 1)
            ]
        elif table.title == last.title and old == new and len(table.above) == 1 and not _overlap(last, table):
            for column, more in zip(last.columns, table.columns, strict=True):
                column.values, column.flaw = (
                    np.concatenate([column.values, more.values]),
                    column.flaw or more.flaw,
                )
            last.notes += ["the header repeats", *table.notes]
        else:
            merged.append(table)
    return merged


def _overlap(first: Table, second: Table) -> bool:
    return set(first.columns[0].values) == set(second.columns[0].values)


def _caption(table: Table) -> str:
    return table.title or " ".join(table.above[-2:])[:40]


def _chosen(tables: list[Table], selection: Selection, plane: Plane | None) -> Table:
    captions = [_caption(table) for table in tables]
    if selection.table:
        found = [t for n, t in enumerate(tables, 1) if selection.table in (str(n), t.title)]
    else:
        found = [
            t for t, text in zip(tables, captions, strict=True) if plane and names.plane_in(text) == plane
        ]
        with_axis = [
            t for t in tables if any(names.role_of(c.name) in ("angle", "frequency") for c in t.columns)
        ]
        found = found or [t for t in tables if t in with_axis or len(t.columns[0].values) > 5] or tables
    if len(found) != 1:
        choices = listed(f"{number} ({caption})" for number, caption in enumerate(captions, 1)).replace(
            '"', ""
        )
        raise InputError(f"it holds {len(tables)} table(s); give --table {choices}")
    if len(tables) > 1:
        found[0].notes.append(f"table {tables.index(found[0]) + 1} of {len(tables)}, which --table changes")
    return found[0]
