"""The public functions. Their results are plain dicts with the keys that `--json` prints."""

from pathlib import Path
from typing import Any

from labctl.analysis import compare as comparing
from labctl.analysis import summary
from labctl.analysis.clean import Cleaned, clean
from labctl.analysis.findings import pattern_findings, range_findings
from labctl.analysis.match import band_match
from labctl.analysis.uncertainty import hpbw_budget
from labctl.config import Config, RangeConfig, ReflectionConfig, load_config
from labctl.data import Scan, Sweep
from labctl.errors import InputError, RunError
from labctl.files import read
from labctl.files.antennas import load_antenna
from labctl.files.cache import DiskCache
from labctl.files.selection import Selection
from labctl.files.toml import validate
from labctl.measure.experiment import measure
from labctl.measure.station import Simulation
from theory import Antenna
from theory.basics import Plane
from theory.fullwave.memo import solving

__all__ = [
    "InputError",
    "RunError",
    "analyze",
    "compare",
    "load_antenna",
    "load_config",
    "read_measurement",
    "run_experiment",
    "write_report",
]


def read_measurement(path: str | Path, *, plane: Plane | None = None, **options: object) -> Sweep | Scan:
    """`options` are the command line's reading options, such as `unit="power"`."""
    return read.read_measurement(path, validate(Selection, options, ""), plane=plane)


def _cleaned(
    scan: Scan, frequency_hz: float | None, gate: bool, distance_mm: float | None, offset_mm: float | None
) -> Cleaned:
    if offset_mm is not None and distance_mm is None:
        raise InputError("offset_mm needs distance_mm")
    keys = {"gate": gate, "offset_mm": offset_mm} | (
        {} if distance_mm is None else {"distance_mm": distance_mm}
    )
    return clean(scan, frequency_hz, validate(RangeConfig, keys, ""), knows_distance=distance_mm is not None)


def analyze(
    data: Sweep | Scan,
    frequency_hz: float | None = None,
    *,
    gate: bool = False,
    distance_mm: float | None = None,
    offset_mm: float | None = None,
) -> dict[str, Any]:
    """The range's geometry is corrected only if `distance_mm` is given."""
    if isinstance(data, Sweep):
        return summary.reflection_keys(data, band_match(data, ReflectionConfig().match_band))
    cleaned = _cleaned(data, frequency_hz, gate, distance_mm, offset_mm)
    return summary.pattern_keys(cleaned, hpbw_budget(cleaned)) | summary.finding_keys(range_findings(cleaned))


def compare(
    data: Sweep | Scan,
    antenna: Antenna,
    plane: Plane,
    frequency_hz: float,
    *,
    model: str | None = None,
    gate: bool = False,
    distance_mm: float | None = None,
    offset_mm: float | None = None,
) -> dict[str, Any]:
    if not isinstance(data, Scan) or plane not in ("E", "H"):
        raise InputError('compare takes a pattern, and the plane "E" or "H"')
    cleaned = _cleaned(data, frequency_hz, gate, distance_mm, offset_mm)
    tolerance_mm = cleaned.setup.build_tolerance_mm
    with solving(DiskCache()):
        result = comparing.compare(
            cleaned,
            *comparing.predictions(antenna, plane, cleaned.frequency_hz or frequency_hz, tolerance_mm, model),
        )
    return summary.comparison_keys(result, pattern_findings(result, plane, antenna))


def run_experiment(
    config: Config, folder: str | Path, *, simulated: bool = False, seed: int = 0, resume: bool = False
) -> Path:
    """Measure without pausing, so on a real bench list one antenna. Returns the run folder."""
    if not simulated and sum(bool(subject.s11) + len(subject.planes) for subject in config.antennas) > 1:
        raise InputError(
            "nobody can change the antenna or its cables here; list one measurement, or use `labctl run`"
        )
    with solving(DiskCache()):
        return measure(config, folder, simulation=Simulation(seed) if simulated else None, resume=resume).path


def write_report(folder: str | Path) -> Path:
    """Rebuild a run's HTML, PDF and figures. Returns the path of the HTML."""
    from labctl.analysis.results import assess
    from labctl.files.run_folder import RunFolder
    from labctl.report.build import write_files

    with solving(DiskCache()):
        return write_files(assess(RunFolder.open(folder)))[0]
