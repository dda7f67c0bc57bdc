"""A NumPy archive with `angle_deg`, `freq_hz` and complex `s21` (angles × frequencies)."""

import io
import zipfile
from contextlib import suppress

import numpy as np

from labctl.data import Scan
from labctl.errors import InputError
from labctl.formats import assemble, quantities
from labctl.selection import Selection
from labctl.text import MAX_BYTES

NEEDED = ("angle_deg", "freq_hz", "s21")


def is_array_archive(data: bytes) -> bool:
    with suppress(zipfile.BadZipFile):
        return any(name.endswith(".npy") for name in zipfile.ZipFile(io.BytesIO(data)).namelist())
    return False


def read_array_archive(data: bytes, selection: Selection) -> Scan:
    if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_BYTES:
        raise InputError(f"unpacked, it is over the limit of {MAX_BYTES / 1e6:.0f} MB")
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            angles, frequencies, values = (archive[name] for name in NEEDED)
        if values.shape != (len(angles), len(frequencies)) or not np.iscomplexobj(values) or not values.size:
            raise ValueError
        angles, frequencies = angles.astype(float), frequencies.astype(float)
    except (KeyError, ValueError, TypeError, MemoryError, zipfile.BadZipFile):
        raise InputError(
            "an .npz must hold angle_deg, freq_hz and complex s21 (angles × frequencies)"
        ) from None
    notes: list[str] = []
    in_hz = np.tile(quantities.hertz(frequencies, "hz", selection, notes), len(angles))
    angles, frequencies, grid, repeat = assemble.scan_grid(
        np.repeat(angles, len(frequencies)), in_hz, values.ravel(), notes, "keep one turn to a file"
    )
    return Scan(
        angle_deg=angles,
        frequency_hz=frequencies,
        values=grid,
        has_phase=True,
        parameter="S21",
        repeat=repeat,
        description="; ".join(
            [f"NumPy archive, {len(angles)} angles × {len(frequencies)} frequencies", *notes]
        ),
    )
