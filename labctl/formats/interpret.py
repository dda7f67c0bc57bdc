"""Reads a table as a sweep or a scan, or lists what the user has to settle."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from labctl.data import Scan, Sweep
from labctl.errors import InputError
from labctl.formats import assemble, names, quantities
from labctl.formats.cells import is_number, to_number
from labctl.formats.table import Column, Table
from labctl.formats.traces import Trace, choice_of, column_choices, find_column, narrow, traces_in
from labctl.selection import Selection, listed
from theory.basics import Array, Plane, amplitude_db

SAME_SHAPE_DB = 0.01
STEADY_FREQUENCY = 1e-5


@dataclass
class _Reading:
    table: Table
    columns: list[Column]
    selection: Selection
    plane: Plane | None
    notes: list[str]

    def with_role(self, role: names.Role) -> list[Column]:
        found = [column for column in self.columns if names.role_of(column.name) == role]
        return [c for c in found if c.is_numeric and c.name != self.selection.level_column]


def interpret(table: Table, selection: Selection, plane: Plane | None, wants_pattern: bool) -> Sweep | Scan:
    """The result's description says how the columns were read."""
    reading = _Reading(table, _filtered(table.columns, selection), selection, plane, list(table.notes))
    first, *others = reading.columns
    heads = [_angle_in(column.name) for column in others]
    if names.role_of(first.name) == "frequency" and len(others) > 2 and None not in heads:
        return _scan_by_columns(reading, first, others, np.array(heads, float))
    angles, frequency = _axes(reading, wants_pattern)
    taken = [*angles, *reading.with_role("angle"), *reading.with_role("frequency"), frequency]
    rest = [column for column in reading.columns if column not in taken]
    if angles:
        return _scan(reading, angles, frequency, rest)
    assert frequency is not None
    return _sweep(reading, frequency, rest)


def _varies(column: Column) -> bool:
    return bool(np.any(column.values != column.values[0]))


def _is_swept(frequencies: Array) -> bool:
    """Not merely one frequency, read back with a little jitter."""
    highest = np.nanmax(frequencies)
    return bool(highest - np.nanmin(frequencies) > STEADY_FREQUENCY * abs(highest))


def _number_in(name: str) -> float | None:
    name = re.sub(r"\s*\[.*\]$", "", name)
    return to_number(name, "," if "," in name and "." not in name else ".") if is_number(name) else None


def _angle_in(name: str) -> float | None:
    return _number_in(re.sub(r"(?i)^(angle|winkel|az|theta|phi)[ _=:]*|\s*[(\[]db\w?[)\]]$", "", name))


def _is_ordered(column: Column) -> bool:
    steps = np.diff(column.values)
    return bool(np.all(steps > 0) or np.all(steps < 0))


def _filtered(columns: list[Column], selection: Selection) -> list[Column]:
    for condition in selection.where:
        name, equals, wanted = (part.strip() for part in condition.rpartition("="))
        if not equals:
            raise InputError(f"--where takes COLUMN=VALUE, not {condition!r}")
        column = find_column(columns, name, "--where")
        keep = column.values == wanted
        if column.is_numeric and (number := _number_in(wanted)) is not None:
            keep = np.isclose(column.values, number, rtol=1e-9)
            theta = [other for other in columns if names.words(other.name).startswith("theta")]
            if (
                names.words(column.name).startswith("phi")
                and theta
                and theta[0].numbers().min() >= 0
                and keep.any()
            ):
                keep |= np.isclose(np.abs(column.values - number), 180)  # the cut's other half
        if not keep.any():
            raise InputError(
                f"no row has {condition}; {column.label} holds {listed(pd.unique(column.values))}"
            )
        columns = [replace(each, values=each.values[keep]) for each in columns]
    return columns


def _axes(reading: _Reading, wants_pattern: bool) -> tuple[list[Column], Column | None]:
    """The columns that may be the angle, and the frequency column."""
    columns, selection = reading.columns, reading.selection
    numeric = [column for column in columns if column.is_numeric]
    frequencies = reading.with_role("frequency") or [
        c
        for c in numeric
        if names.role_of(c.name) == "unknown" and np.nanmax(c.values) >= quantities.EVIDENTLY_HZ
    ]
    if selection.freq_column:
        frequencies = [find_column(columns, selection.freq_column, "--freq-column")]
    swept = [c for c in frequencies if _is_swept(c.numbers())]
    if len(swept) > 1:
        raise InputError(f"it is ambiguous; give --freq-column {listed(c.label for c in swept)}")
    frequency = next(iter(swept or frequencies), None)
    if selection.angle_column:
        return [find_column(columns, selection.angle_column, "--angle-column")], frequency

    for column in columns:
        if (
            not column.is_numeric
            and names.role_of(column.name) in ("angle", "frequency")
            and column is columns[0]
        ):
            column.numbers()
    angles = [column for column in reading.with_role("angle") if _varies(column)]
    if swept and len(np.unique(swept[0].values[:10000])) == len(swept[0].values[:10000]):
        # No frequency comes twice, so this is one sweep, and a column in degrees is its phase.
        for column in angles:
            column.name = f"phase {column.name}"
        return [], frequency
    if angles:
        return angles, frequency
    if reading.with_role("time") and not swept and len(numeric) <= 3:
        raise InputError(
            f"its axis is {reading.with_role('time')[0].name}: a time-domain trace, not a sweep or a pattern"
        )
    unnamed = [c for c in numeric if names.role_of(c.name) == "unknown" and c is not frequency and _varies(c)]
    if swept and (
        len(unnamed) < 2 or (np.ptp(unnamed[0].values[:2]) > 0 and np.ptp(swept[0].values[:2]) > 0)
    ):
        return [], frequency
    if unnamed and selection.freq_unit and frequency is None and len(numeric) <= 3 and not wants_pattern:
        return [], unnamed[0]
    if unnamed and unnamed[0] is not numeric[-1]:
        axis = unnamed[0].numbers()
        low, high = np.nanmin(axis), np.nanmax(axis)
        like_angles = low <= 0 or (high <= 360 and high - low > 340) or wants_pattern or selection.angle_unit
        has_rival = len(unnamed) > 2 and _is_ordered(unnamed[1])  # then the first may only count the rows
        if like_angles and high - low > 1 and not has_rival:
            reading.notes.append(f"column {unnamed[0].label} taken as the angle")
            return [unnamed[0]], frequency
        if high < 1e-4:
            return [], unnamed[0]  # refused as time, with the reason
    raise InputError(
        "no column is named as an angle or a frequency; give --angle-column, or --freq-column and "
        f"--freq-unit, with one of {listed(column.label for column in numeric)}"
    )


def _hertz(reading: _Reading, column: Column) -> Array:
    return quantities.hertz(
        column.numbers(), names.frequency_unit(column.name), reading.selection, reading.notes
    )


def _sweep(reading: _Reading, frequency: Column, rest: list[Column]) -> Sweep:
    selection, notes = reading.selection, reading.notes
    frequency_hz = _hertz(reading, frequency)
    every = traces_in(rest, selection)
    traces = narrow(every, selection, None, is_pattern=False)
    if len(traces) > 1:
        pair = ", or --unit complex for a real and an imaginary part" if len(traces) == 2 else ""
        raise InputError(f"it is ambiguous; give {choice_of(traces)}{pair}")
    trace = traces[0]
    values, how = trace.read(selection)
    frequency_hz, values = assemble.sweep_rows(frequency_hz, values, notes)
    parameter = trace.parameter or (selection.parameter or "").upper()
    if not parameter:
        notes.append("the trace has no name and is taken as S11")
    if others := sorted({other.parameter for other in every} - {parameter, ""}):
        notes.append(f"--parameter picks {listed(others)}")
    sweep = Sweep(
        frequency_hz=frequency_hz,
        values=values,
        has_phase=trace.has_phase,
        parameter=parameter or "S11",
        simulated=reading.table.simulated,
        description="; ".join([f"column {trace.first.label} as {how}, {len(values)} points", *notes]),
    )
    if sweep.is_reflection:
        quantities.check_passive(values, selection, named=bool(parameter))
    return sweep


def _scan(reading: _Reading, angles: list[Column], frequency: Column | None, rest: list[Column]) -> Scan:
    selection, notes = reading.selection, reading.notes
    angle = _joined_halves(angles, notes) or angles[0]
    traces = narrow(traces_in(rest, selection), selection, reading.plane, is_pattern=True)
    preferred = reading.table.preferred
    traces = [trace for trace in traces if preferred and trace.first.number == preferred.number] or traces
    heads = [names.frequency_in(t.first.name) or _number_in(t.first.name) for t in traces]
    is_wide = frequency is None and None not in heads and len(set(heads)) == len(heads)
    is_wide = is_wide and (len(heads) > 1 or names.frequency_in(traces[0].first.name) is not None)

    frequency_hz = _hertz(reading, frequency) if frequency else None
    if frequency_hz is not None and not _is_swept(frequency_hz):
        frequency_hz = np.full(len(frequency_hz), np.nanmedian(frequency_hz))
    if len(traces) > 1 and not is_wide and _same_shape(traces, frequency_hz, selection):
        notes.append(f"the same pattern as in {listed(trace.first.label for trace in traces[1:])}")
        traces = traces[:1]
    labels = [c for c in rest if not c.is_numeric and 1 < len(pd.unique(c.values)) <= len(c.values) // 3]
    for label in labels:
        in_plane = [value for value in pd.unique(label.values) if names.plane_in(value) == reading.plane]
        if reading.plane and len(in_plane) == 1:
            where = (*selection.where, f"{label.number}={in_plane[0]}")
            reading.table.notes.append(f"rows with {label.label} = {in_plane[0]}")
            return _as_scan(
                interpret(reading.table, selection.model_copy(update={"where": where}), reading.plane, True)
            )
    cuts = [f"--where {listed(f'{c.label}={value}' for value in pd.unique(c.values))}" for c in labels]
    open_choices = []
    if angle in angles and len(angles) > 1:
        if not cuts:
            fewest = min(angles, key=lambda column: len(pd.unique(column.values)))
            if len(pd.unique(fewest.values)) <= len(fewest.values) // 3:
                cuts = [
                    f"--where {listed(f'{fewest.label}={value:g}' for value in pd.unique(fewest.values))}"
                ]
        open_choices.append(f"--angle-column {column_choices(angles)}")
    if len(traces) > 1 and not is_wide:
        open_choices.append(choice_of(traces))
    if open_choices:
        raise InputError("it is ambiguous; give " + ", and ".join(cuts + open_choices))

    angle_deg = quantities.degrees(angle.numbers(), angle.name, selection, notes)
    read = [trace.read(selection, angle.name if is_wide else "") for trace in traces]
    if len({how for _, how in read}) > 1:
        raise InputError(f"its columns differ in unit; give --unit, or {choice_of(traces)}")
    if is_wide:
        stated = "hz" if names.frequency_in(traces[0].first.name) else names.frequency_unit(angle.name)
        chosen = selection.model_copy(update={"freq_unit": None}) if stated == "hz" else selection
        frequency_hz = np.repeat(
            quantities.hertz(np.array(heads, float), stated, chosen, notes), len(angle_deg)
        )
        angle_deg = np.tile(angle_deg, len(traces))
    held = [c for c in reading.with_role("angle") if c is not angle and _varies(c)]
    cuts += [f"--where {listed(f'{c.label}={value:g}' for value in pd.unique(c.values))}" for c in held[:2]]
    hint = f"pick one cut with {' or '.join(cuts)}" if cuts else "keep one cut or one turn to a table"
    level = f"{len(traces)} columns" if len(traces) > 1 else f"column {traces[0].first.label}"
    values = np.concatenate([values for values, _ in read]) if len(read) > 1 else read[0][0]
    how = f"angle from column {angle.label}, level from {level} as {read[0][1]}"
    return _gridded(reading, angle_deg, frequency_hz, values, traces[0], how, hint)


def _as_scan(measurement: Sweep | Scan) -> Scan:
    if not isinstance(measurement, Scan):
        raise InputError("the chosen rows hold no pattern")
    return measurement


def _scan_by_columns(reading: _Reading, frequency: Column, levels: list[Column], heads: Array) -> Scan:
    """A row per frequency and a column per angle."""
    angle_deg = quantities.degrees(heads, levels[0].name, reading.selection, reading.notes)
    frequency_hz = _hertz(reading, frequency)
    stacked = Trace(Column(levels[0].number, "", np.concatenate([column.numbers() for column in levels])))
    values, how = stacked.read(reading.selection, f"{frequency.name} {levels[0].name}")
    return _gridded(
        reading,
        np.repeat(angle_deg, len(frequency_hz)),
        np.tile(frequency_hz, len(levels)),
        values,
        stacked,
        f"angles from the header, levels as {how}",
        "keep one turn to a table",
    )


def _gridded(
    reading: _Reading,
    angle_deg: Array,
    frequency_hz: Array | None,
    values: Array,
    trace: Trace,
    how: str,
    hint: str,
) -> Scan:
    angles, frequencies, grid, repeat = assemble.scan_grid(
        angle_deg, frequency_hz, values, reading.notes, hint
    )
    size = f"{len(angles)} angles" + (f" × {len(frequencies)} frequencies" if len(frequencies) > 1 else "")
    return Scan(
        angle_deg=angles,
        frequency_hz=frequencies,
        values=grid,
        has_phase=trace.has_phase,
        parameter=trace.parameter,
        plane=names.plane_in(trace.first.name),
        in_dbi=names.in_dbi(trace.first.name),
        repeat=repeat,
        simulated=reading.table.simulated,
        description="; ".join([f"{how}, {size}", *reading.notes]),
    )


def _joined_halves(angles: list[Column], notes: list[str]) -> Column | None:
    """θ from 0 to 180° at two opposite φ is one cut."""
    by_word = {names.words(column.name).partition(" ")[0]: column for column in angles}
    if len(angles) != 2 or set(by_word) != {"theta", "phi"}:
        return None
    theta, phi = by_word["theta"], by_word["phi"]
    sides = pd.unique(phi.numbers())
    if len(sides) != 2 or not np.isclose(abs(sides[0] - sides[1]), 180) or theta.numbers().min() < 0:
        return None
    front = min(sides, key=lambda side: side % 360)
    notes.append(f"the halves at phi = {sides[0]:g}° and {sides[1]:g}° joined")
    return replace(theta, values=np.where(phi.values == front, theta.values, -theta.values) + 0.0)


def _same_shape(traces: list[Trace], frequency_hz: Array | None, selection: Selection) -> bool:
    """Whether the traces differ only by a constant at each frequency, as gain and S21 do."""
    try:
        levels = [amplitude_db(trace.read(selection)[0]) for trace in traces]
    except InputError:
        return False
    groups = np.zeros(len(levels[0])) if frequency_hz is None else frequency_hz
    differences = (pd.Series(level - levels[0]).groupby(groups) for level in levels[1:])
    return all((each.max() - each.min()).max() < SAME_SHAPE_DB for each in differences)
