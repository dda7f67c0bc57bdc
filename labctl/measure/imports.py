"""Files that stand in for measurements: copied into the run as they are, and stored in its own formats."""

import shutil
from pathlib import Path

from labctl.config import DataFile
from labctl.data import Scan, Sweep
from labctl.errors import InputError
from labctl.files import tidy
from labctl.files.angle_folder import touchstone_files
from labctl.files.manifest import Step
from labctl.files.read import read_measurement, read_scan
from labctl.files.run_folder import RunFolder, imported_copies
from labctl.files.text import write_whole


def read_for(step: Step, source: DataFile, frequency_hz: float) -> Sweep | Scan:
    if step.plane:
        scan = read_scan(source.file, source, plane=step.plane)
        try:
            scan.column_at(frequency_hz)
        except InputError as error:
            raise InputError(f"{source.file}: {error}; set the config's frequency") from None
        return scan
    sweep = read_measurement(source.file, source)
    if not isinstance(sweep, Sweep) or not sweep.is_reflection:
        raise InputError(f"{source.file} is named as s11_file but holds no reflection over frequency")
    return sweep


def _originals(source: DataFile) -> list[Path]:
    path = Path(source.file)
    return touchstone_files(path) if path.is_dir() else [path]


def has_changed(folder: Path, step: Step, source: DataFile) -> bool:
    """Whether a file that was imported is still there, and no longer the same."""
    if not Path(source.file).exists():
        return False
    copies = {path.name: path.read_bytes() for path in imported_copies(folder, step).glob("*")}
    return copies != {path.name: path.read_bytes() for path in _originals(source)}


def store(run: RunFolder, step: Step, source: DataFile, data: Sweep | Scan) -> None:
    path, target = Path(source.file), imported_copies(run.path, step)
    target.mkdir(parents=True, exist_ok=True)
    for original in _originals(source):
        shutil.copyfile(original, target / original.name)
    step.imported = f"{path.name}: {data.description}"
    step.parameter, step.has_phase, step.simulated = data.parameter, data.has_phase, data.simulated
    if isinstance(data, Sweep):
        run.save_sweep(step, data)
    else:
        step.in_dbi = data.in_dbi
        write_whole(run.path / f"{step.id}.csv", tidy.scan_csv(data), durable=True)
