"""Small rules that turn one program's habits into ordinary column names. Each returns the program's name."""

import re
from collections.abc import Callable

import numpy as np

from labctl.formats.table import Table


def _setting(table: Table, pattern: str) -> str:
    found = [match[1].strip() for line in table.above if (match := re.match(pattern, line))]
    return found[-1] if found else ""


def _fieldfox(table: Table) -> str:
    names = _setting(table, r"!\s*DATA\s+(?!UNIT)(.*)")
    if not names:
        return ""
    x_unit = _setting(table, r"!\s*(?:FREQ|TIME|DIST\w*) UNIT\s+(.*)")
    units = re.split(r"[,;\t]", _setting(table, r"!\s*DATA UNIT\s+(.*)"))
    for index, (column, name) in enumerate(zip(table.columns, re.split(r"[,;\t]", names), strict=False)):
        column.name = f"{name.strip()} [{units[min(index, len(units)) - 1] if index else x_unit}]"
    return "FieldFox"


def _ena(table: Table) -> str:
    traces = [column for column in table.columns if column.name.lower() == "formatted data"]
    if len(traces) == 2 and traces[1].is_numeric and not traces[1].values.any():
        table.columns = [column for column in table.columns if column is not traces[1]]
        table.notes.append("the column of zeros is filler")
    return "ENA" if traces else ""


def _lab_volt(table: Table) -> str:
    if not any("LVDAM" in line for line in table.above):
        return ""
    frequency = _setting(table, r"Operating Frequency\s*:[\s;,]*(\d.*Hz)")
    for column in table.columns[1:]:
        column.name = f"{column.name} plane {frequency} [dB]"
    return "Lab-Volt"


def _cst(table: Table) -> str:
    names = [column.name for column in table.columns]
    if len(names) < 3 or not (names[0].startswith("Theta") and names[2].startswith("Abs(")):
        return ""
    total = table.columns[2]
    if not re.search(r"dB|V/m|A/m|W/m", total.name):
        total.name += " linear power"
    table.preferred = total
    return "CST"


def _hfss(table: Table) -> str:
    traces = [c for c in table.columns if re.match(r"(Realized|Peak)?(Gain|Dir)\w* \[\]", c.name)]
    for column in traces:
        column.name = column.name.replace("[]", "[linear power]", 1)
    return "HFSS" if traces or any(re.match(r"dB\w*\(.*\) \[\]", c.name) for c in table.columns) else ""


def _labctl(table: Table) -> str:
    """labctl's own tidy CSV: the commanded angle and the level in dB repeat what other columns hold."""
    by_name = {column.name: column for column in table.columns}
    source = by_name.get("source")
    if source is None or "freq_Hz" not in by_name or source.is_numeric:
        return ""
    table.simulated = bool(np.any(source.values == "simulated"))
    spare = ["source", "commanded_deg", *(name[:-2] + "dB" for name in by_name if name.endswith("_re"))]
    table.columns = [column for column in table.columns if column.name not in spare]
    return "labctl"


RECOGNISERS: tuple[Callable[[Table], str], ...] = (_fieldfox, _ena, _lab_volt, _cst, _hfss, _labctl)


def recognise(table: Table) -> str:
    return next(filter(None, (recogniser(table) for recogniser in RECOGNISERS)), "")
