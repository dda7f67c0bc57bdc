"""A million-row table beside pandas.read_csv: python -m benchmarks.reading"""

import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from labctl import read_measurement

if __name__ == "__main__":
    dice, rows = np.random.default_rng(0), 1_000_000
    axes = {
        "angle_deg": np.repeat(np.arange(500) * 0.72, 2000).round(2),
        "freq_Hz": np.tile(4e9 + 1e6 * np.arange(2000), 500),
    }
    tables = {
        "complex": (
            axes
            | {"S21_re": dice.normal(0, 0.01, rows).round(9), "S21_im": dice.normal(0, 0.01, rows).round(9)},
            {},
        ),
        "dB": (axes | {"level_dB": dice.uniform(-70, -20, rows).round(2)}, {}),
        "dB, semicolons and decimal commas": (
            axes | {"Pegel (dB)": dice.uniform(-70, -20, rows).round(2)},
            {"sep": ";", "decimal": ","},
        ),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, (columns, dialect) in tables.items():
            pd.DataFrame(columns).to_csv(path := Path(folder, "table.csv"), index=False, **dialect)
            ours, theirs = (
                min(timeit.repeat(partial(read, path), number=1, repeat=5))
                for read in (read_measurement, partial(pd.read_csv, **dialect))
            )
            print(f"{name}: {ours:.2f} s, pandas {theirs:.2f} s; {ours / theirs:.1f} times")
