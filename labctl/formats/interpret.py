"""Reads a table as a sweep or a scan, or says what the user has to settle."""

from labctl.data import Scan, Sweep
from labctl.formats import matrices, scans, sweeps
from labctl.formats.reading import Reading, apply_where, find_axes
from labctl.formats.table import Table
from labctl.selection import Selection
from theory.basics import Plane


def interpret(table: Table, selection: Selection, plane: Plane | None, file_name: str) -> Sweep | Scan:
    """The table stays as it is. The result's description says how its columns were read."""
    reading = Reading(table, matrices.unfolded(table.columns, selection), selection, plane, list(table.notes))
    apply_where(reading)
    angles, frequency = find_axes(reading)
    if angles:
        return scans.read_scan(reading, angles, frequency)
    assert frequency is not None
    return sweeps.read_sweep(reading, frequency, file_name)
