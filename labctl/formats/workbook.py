"""The sheets of an XLSX workbook as rows of cells."""

import io
import warnings
import zipfile

from labctl.errors import InputError
from labctl.formats.cells import Cell, plain
from labctl.formats.delimited import text_tables
from labctl.formats.table import Row, Table, find_tables, text_of
from labctl.text import MAX_BYTES


def _cells(values: tuple[object, ...]) -> list[Cell]:
    cells: list[Cell] = [
        float(value) if type(value) in (int, float) else plain("" if value is None else str(value)).strip()  # type: ignore[arg-type]
        for value in values
    ]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _sheets(data: bytes) -> dict[str, list[Row]]:
    import openpyxl

    if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_BYTES:
        raise InputError(f"unpacked, it is over the limit of {MAX_BYTES / 1e6:.0f} MB")
    sheets = {}
    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some writers state too small a range, which would lose rows
            sheets[sheet.title] = list(enumerate(map(_cells, sheet.iter_rows(values_only=True)), 1))
    return sheets


def workbook_tables(data: bytes) -> list[Table]:
    try:
        sheets = _sheets(data)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(
            "it is not an XLSX workbook that can be opened; save it again as XLSX or CSV"
        ) from error
    tables = []
    for title, rows in sheets.items():
        if all(len(cells) <= 1 for _, cells in rows):  # a CSV opened with the wrong separator
            found = text_tables("\n".join(text_of(cells) for _, cells in rows))[0]
        else:
            found = find_tables(rows, "\t")
        for table in found:
            table.title = title
        tables += found
    return tables
