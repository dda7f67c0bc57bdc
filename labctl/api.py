"""The public functions. Their results are plain dicts with the keys that `--json` prints."""

from pathlib import Path
from typing import Any

from labctl.analysis import summary
from labctl.analysis.match import band_match
from labctl.analysis.pipeline import Expectation, analyse_pattern
from labctl.analysis.probe_fit import fit_probe
from labctl.analysis.reflection import explain_reflection
from labctl.analysis.setup import Statements
from labctl.antenna_files import load_antenna
from labctl.cache import DiskCache
from labctl.config import Config, ReflectionConfig, lab_antennas_like, load_config
from labctl.data import Scan, Sweep
from labctl.errors import InputError, RunError
from labctl.formats import read
from labctl.measure.experiment import measure
from labctl.measure.station import Simulation
from labctl.selection import Selection
from labctl.toml_files import validate
from theory import Antenna
from theory.basics import Plane
from theory.fullwave.memo import solving

__all__ = [
    "InputError",
    "RunError",
    "Scan",
    "Sweep",
    "analyze",
    "compare",
    "fit",
    "load_antenna",
    "load_config",
    "read_measurement",
    "run_experiment",
    "write_report",
]


def read_measurement(path: str | Path, *, plane: Plane | None = None, **options: object) -> Sweep | Scan:
    """`options` are the command line's reading options, such as `unit="power"`."""
    return read.read_measurement(path, validate(Selection, options, ""), plane=plane)


def analyze(
    data: Sweep | Scan,
    frequency_hz: float | None = None,
    *,
    gate: bool | None = None,
    distance_mm: float | None = None,
    offset_mm: float | None = None,
    mouth_mm: float | None = None,
    height_mm: float | None = None,
) -> dict[str, Any]:
    """The range's geometry is corrected only if one of the distances is given."""
    if isinstance(data, Sweep):
        return summary.reflection_keys(data, band_match(data, ReflectionConfig().match_band))
    statements = _statements(gate, distance_mm, offset_mm, mouth_mm, height_mm)
    return summary.analysis_keys(analyse_pattern(data, frequency_hz, statements))


def compare(
    data: Sweep | Scan,
    antenna: Antenna,
    plane: Plane | None = None,
    frequency_hz: float | None = None,
    *,
    model: str | None = None,
    gate: bool | None = None,
    distance_mm: float | None = None,
    offset_mm: float | None = None,
    mouth_mm: float | str | None = None,
    height_mm: float | None = None,
) -> dict[str, Any]:
    if isinstance(data, Sweep) and data.is_reflection:
        with solving(DiskCache()):
            found = explain_reflection(data, antenna, ReflectionConfig().match_band)
        if found.predicted is None:
            raise InputError(f"{antenna.label} predicts no S11 at these frequencies")
        return summary.explained_keys(found) | summary.finding_keys(found.findings)
    if not isinstance(data, Scan) or plane not in ("E", "H"):
        raise InputError('compare takes a reflection, or a pattern and the plane "E" or "H"')
    statements = _statements(gate, distance_mm, offset_mm, mouth_mm, height_mm)
    expected = Expectation(antenna, plane, model, lab_antennas_like(antenna))
    with solving(DiskCache()):
        return summary.analysis_keys(analyse_pattern(data, frequency_hz, statements, expected))


def fit(data: Sweep, antenna: Antenna) -> dict[str, Any]:
    if not isinstance(data, Sweep):
        raise InputError("a fit needs S11 over frequency, not a pattern")
    with solving(DiskCache()):
        found = fit_probe(data, antenna)
    return summary.fit_keys(found) | summary.finding_keys(found.findings)


def _statements(*values: object) -> Statements:
    names = ("gate", "distance_mm", "offset_mm", "mouth_mm", "height_mm")
    return Statements(dict(zip(names, values, strict=True)))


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
    from labctl import reporting
    from labctl.analysis.results import assess
    from labctl.runs.run_folder import RunFolder

    with solving(DiskCache()):
        return reporting.write_report(assess(RunFolder.open(folder)))[0]
