"""Groups a table's columns into traces, and picks the one that is meant."""

import re
from dataclasses import dataclass

import numpy as np

from labctl.errors import InputError
from labctl.formats import names, quantities
from labctl.formats.table import Column
from labctl.selection import Selection, listed
from theory.basics import Array, Plane


@dataclass(eq=False)
class Trace:
    first: Column
    imaginary: Column | None = None
    phase: Column | None = None

    @property
    def has_phase(self) -> bool:
        other = self.imaginary or self.phase
        return other is not None and bool(np.any(np.nan_to_num(other.numbers())))

    @property
    def parameter(self) -> str:
        return names.parameter_in(self.first.name)

    def read(self, selection: Selection, context: str = "") -> tuple[Array, str]:
        """Complex field ratios, and how they were read. `context` stands in for a name with no unit."""
        name = self.first.label
        if self.imaginary:
            return self.first.numbers() + 1j * self.imaginary.numbers(), "real and imaginary"
        unit = selection.unit or (None if names.level_unit(name) else names.level_unit(context))
        values = self.first.numbers()
        if (
            self.phase
            and not unit
            and not names.level_unit(name)
            and names.parameter_in(name)
            and np.nanmin(values) >= 0
        ):
            unit = "field" if "mag" in name.lower() and np.nanmax(values) <= 1.5 else None
        magnitude, how = quantities.field_ratio(values, name, unit)
        if not self.phase:
            return magnitude + 0j, how
        phase = self.phase.numbers()
        radians = names.in_radians(self.phase.name)
        if radians is None and self.has_phase and np.nanmax(np.abs(phase)) < 6.3:
            self.phase = None
            return magnitude + 0j, f"{how}; the phase is left out, since its name does not say deg or rad"
        return magnitude * np.exp(1j * (phase if radians else np.radians(phase))), f"{how} and phase"


def find_column(columns: list[Column], wanted: str, option: str) -> Column:
    exact = [c for c in columns if wanted == c.name] or [c for c in columns if wanted == str(c.number)]
    same = [c for c in columns if names.words(wanted) == names.words(c.name)]
    found = exact or same or [c for c in columns if f" {names.words(wanted)} " in f" {names.words(c.name)} "]
    if len(found) != 1:
        many = "several columns match" if found else "no column is called"
        raise InputError(
            f"{many} {wanted!r}; give {option} a number or one of {listed(c.label for c in columns)}"
        )
    return found[0]


def traces_in(columns: list[Column], selection: Selection) -> list[Trace]:
    """Every trace among the columns that are not axes, or only the one that --level-column names."""
    roles = {column: names.role_of(column.name) for column in columns}

    def partner(column: Column, role: str) -> Column | None:
        others = [other for other in columns if roles[other] == role and other is not column]
        alike = [other for other in others if names.stem(other.name) == names.stem(column.name)]
        alone = (
            len(others) == 1
            and list(roles.values()).count(roles[column]) == 1
            and not names.stem(others[0].name)
        )
        return alike[0] if len(alike) == 1 else others[0] if alone else None

    def trace(column: Column) -> Trace:
        if selection.unit == "complex":
            following = columns[columns.index(column) + 1 :]
            if not following:
                raise InputError("--unit complex needs the imaginary part in the column after the real one")
            return Trace(column, following[0])
        if roles[column] == "real":
            if imaginary := partner(column, "imaginary"):
                return Trace(column, imaginary)
            raise InputError(f"column {column.label} is a real part, and its imaginary part is missing")
        return Trace(column, phase=partner(column, "phase"))

    if selection.level_column:
        return [trace(find_column(columns, selection.level_column, "--level-column"))]
    numeric = [column for column in columns if column.is_numeric]
    found = [column for column in numeric if roles[column] in ("level", "real")]
    complex_stems = {names.stem(column.name) for column in found if roles[column] == "real"}
    found = [c for c in found if roles[c] == "real" or names.stem(c.name) not in complex_stems]
    # Beside a known level, a column called "horn" may be another one; a nameless column is not.
    found += [
        c for c in numeric if roles[c] == "unknown" and (not found or (c.name and np.ptp(c.values) != 0))
    ]
    if not found and "phase" in roles.values():
        raise InputError(
            "it holds only phase (its unit is degrees), and no magnitude; export the trace in dB too"
        )
    if not found:
        choices = (
            f"; give --level-column {listed(c.label for c in columns)}" if columns else ", only the axes"
        )
        raise InputError(f"no column holds a level{choices}")
    return [
        trace(column) for column in (found[:1] if selection.unit == "complex" and len(found) == 2 else found)
    ]


def narrow(traces: list[Trace], selection: Selection, plane: Plane | None, is_pattern: bool) -> list[Trace]:
    if selection.parameter:
        wanted = selection.parameter.upper()
        offered = sorted({trace.parameter for trace in traces} - {""})
        if offered and wanted not in offered:
            raise InputError(f"it has no {wanted}; give --parameter {listed(offered)}")
        traces = [trace for trace in traces if not offered or trace.parameter == wanted]
    elif is_pattern:
        traces = [t for t in traces if not re.fullmatch(r"S(\d)\1", t.parameter)] or traces
        if {trace.parameter for trace in traces} == {"S21", "S12"}:
            traces = [trace for trace in traces if trace.parameter == "S21"]
    else:
        traces = [trace for trace in traces if trace.parameter == "S11"] or traces
    if plane:
        traces = [trace for trace in traces if names.plane_in(trace.first.name) == plane] or traces
    return traces


def column_choices(columns: list[Column]) -> str:
    """By name, or by number where two share a name."""
    labels = [column.label for column in columns]
    return listed(labels if len(set(labels)) == len(labels) else [column.number for column in columns])


def choice_of(traces: list[Trace]) -> str:
    planes = {names.plane_in(trace.first.name) for trace in traces}
    return (
        "--plane E | H, or " if planes == {"E", "H"} else ""
    ) + f"--level-column {column_choices([trace.first for trace in traces])}"
