"""`labctl analyze` and `labctl compare`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from labctl.analysis import summary
from labctl.analysis.beam import Cut
from labctl.analysis.clean import Cleaned, clean
from labctl.analysis.compare import compare, predictions
from labctl.analysis.findings import Finding, pattern_findings, range_findings
from labctl.analysis.match import band_match
from labctl.analysis.score import Prediction
from labctl.analysis.uncertainty import hpbw_budget
from labctl.cli.arguments import plane_named
from labctl.cli.output import remark, say, say_json, say_rows
from labctl.cli.solving import cached_solves
from labctl.config import Config, RangeConfig, load_config
from labctl.data import Scan, Sweep
from labctl.errors import InputError
from labctl.files.antennas import load_antenna
from labctl.files.read import read_measurement, read_scan
from labctl.files.run_folder import MANIFEST, RunFolder
from labctl.files.selection import Selection, listed
from labctl.files.toml import validate
from labctl.units import parse_hertz
from theory import Antenna
from theory.basics import MM, Plane, wavelength

NOTABLE_CORRECTION_DEG = 0.3


@dataclass(frozen=True)
class Request:
    file: Path
    selection: Selection
    frequency_hz: float | None
    plane: Plane | None
    config: Path | None
    range_keys: dict[str, object]
    as_json: bool

    @classmethod
    def of(cls, options: Mapping[str, object]) -> "Request":
        """From the command's options, whose names are those of `Selection` and `RangeConfig`."""
        given = {name: value for name, value in options.items() if value not in (None, (), [])}
        return cls(
            file=Path(str(given["file"])),
            selection=validate(
                Selection, {name: given[name] for name in Selection.model_fields if name in given}, ""
            ),
            frequency_hz=parse_hertz(given["freq"]) if "freq" in given else None,
            plane=plane_named(str(given["plane"]) if "plane" in given else None),
            config=Path(str(given["config"])) if "config" in given else None,
            range_keys={name: given[name] for name in RangeConfig.model_fields if name in given},
            as_json=bool(given["json"]),
        )


def _from_run(request: Request) -> tuple[Sweep | Scan, Config] | None:
    """A run's own file or folder is read with its manifest, which knows the range and whether it is whole."""
    path = request.file.resolve()
    inside = not (path / MANIFEST).is_file()
    if inside and not ((path.parent / MANIFEST).is_file() and path.exists()):
        return None
    try:
        run = RunFolder.open(path.parent if inside else path)
    except InputError:
        if inside:
            return None  # the data are readable without it
        raise
    steps = [
        step
        for step in run.manifest.steps
        if not inside or path.name in (step.id, f"{step.id}.csv", f"{step.id}.s1p")
    ]
    if not inside and len(steps) != 1:
        raise InputError(
            f"{request.file} is a whole run; name one of "
            f"{listed(request.file / f'{s.id}.csv' for s in steps)}"
        )
    data = steps and (run.scan(steps[0]) if steps[0].plane else run.sweep(steps[0]))
    if not data:
        return None
    return replace(data, description=data.description or run.manifest.caption(steps[0])), run.manifest.config


def _read(request: Request) -> tuple[Sweep | Scan, Config | None, float | None]:
    data, config = _from_run(request) or (
        read_measurement(request.file, request.selection, plane=request.plane),
        None,
    )
    config = load_config(request.config) if request.config else config
    remark(f"read {request.file}: {'SIMULATED; ' * data.simulated}{data.description}")
    return data, config, request.frequency_hz or (config.frequency if config else None)


def _setup(request: Request, config: Config | None) -> RangeConfig:
    keys = (config.range.model_dump() if config else {}) | request.range_keys
    return validate(
        RangeConfig, keys | {"distance_mm": 500} if keys.get("distance_mm") == np.inf else keys, ""
    )


def _finish(request: Request, keys: summary.Keys, rows: summary.Rows, findings: list[Finding]) -> None:
    if request.as_json:
        say_json(keys)
        return
    say_rows(rows)
    for finding in findings:
        say(f"- {finding}")


def _gate_refusal(cleaned: Cleaned) -> list[Finding]:
    if not cleaned.setup.gate or cleaned.gated:
        return []
    remark(f"warning: echoes were not removed, because {cleaned.why_no_gate}")
    return [
        Finding(
            "not_gated",
            f"Echoes were not removed, because {cleaned.why_no_gate}.",
            "The figures are those of the raw data.",
        )
    ]


def analyze(request: Request) -> None:
    data, config, frequency_hz = _read(request)
    if isinstance(data, Sweep):
        if request.range_keys["gate"]:
            raise InputError("--gate needs a pattern, and this file is one sweep")
        match = band_match(data, config.s11.match_band if config else load_config().s11.match_band)
        keys = summary.reflection_keys(data, match) | {"read_as": data.description}
        _finish(request, keys, summary.reflection_rows(data, match), [])
        return
    stated = bool(config or {"distance_mm", "offset_mm"} & set(request.range_keys))
    stated = stated and request.range_keys.get("distance_mm") != np.inf
    cleaned = clean(data, frequency_hz, _setup(request, config), knows_distance=stated)
    budget, findings = hpbw_budget(cleaned), _gate_refusal(cleaned) + range_findings(cleaned)
    keys = (
        summary.pattern_keys(cleaned, budget) | summary.finding_keys(findings) | {"read_as": data.description}
    )
    _finish(request, keys, summary.pattern_rows(cleaned, budget), findings)


def _solver_file(path: Path, plane: Plane, frequency_hz: float | None) -> Prediction:
    scan = read_scan(path, plane=plane)
    remark(f"read the prediction {path}: {scan.description}")
    cut = Cut.of(scan.angle_deg, scan.values[:, scan.column_at(frequency_hz)])
    return Prediction(path.name, cut, cut.hpbw_deg)


def _may_be_the_labs_range(
    scan: Scan, antenna: Antenna | None, frequency_hz: float | None, setup: RangeConfig
) -> bool:
    """Raw S21 with phase, of an antenna small enough to be measured at the lab's distance."""
    if not (antenna and frequency_hz and scan.has_phase) or scan.in_dbi:
        return False
    return 2 * antenna.size_m**2 / wavelength(frequency_hz) <= setup.distance_mm * MM


@cached_solves()
def compare_file(
    request: Request, name: str | None, prediction_file: Path | None, model: str | None, plot: Path | None
) -> None:
    if (name is None) == (prediction_file is None):
        raise InputError("give either --antenna or --prediction")
    if name and Path(name).is_file() and Path(name).suffix.lower() in (".csv", ".txt", ".xlsx"):
        prediction_file, name = Path(name), None
    antenna = load_antenna(name) if name else None
    scan, config, frequency_hz = _read(request)
    if not isinstance(scan, Scan):
        raise InputError(
            f"{request.file} is a sweep over frequency, not a pattern; `labctl analyze` gives its figures"
        )
    if (plane := request.plane or scan.plane) is None:
        raise InputError("give --plane E or --plane H")
    setup, found = _setup(request, config), float(scan.frequency_hz[scan.column_at(frequency_hz)])
    frequency_hz = found if np.isfinite(found) else frequency_hz
    stated = bool(config or {"distance_mm", "offset_mm"} & set(request.range_keys))
    assumed = not stated and _may_be_the_labs_range(scan, antenna, frequency_hz, setup)
    far = request.range_keys.get("distance_mm") == np.inf
    cleaned = clean(scan, frequency_hz, setup, knows_distance=(stated or assumed) and not far)

    if prediction_file:
        result = compare(cleaned, _solver_file(prediction_file, plane, frequency_hz))
    elif antenna and frequency_hz:
        result = compare(cleaned, *predictions(antenna, plane, frequency_hz, setup.build_tolerance_mm, model))
        for warning in result.prediction.field.warnings if result.prediction.field else ():
            remark(f"warning: {warning}")
    else:
        raise InputError("the file does not state its frequency; give --freq")
    rivals = [subject.antenna for subject in config.antennas] if config else []
    others = tuple(each for each in rivals if each != antenna and each.propagates(frequency_hz or 0))
    findings = _gate_refusal(cleaned) + pattern_findings(result, plane, antenna, others)
    if (
        assumed
        and abs(change := (cleaned.hpbw_deg or 0) - (cleaned.ungeometric.hpbw_deg or 0))
        > NOTABLE_CORRECTION_DEG
    ):
        findings.append(
            Finding(
                "assumed_distance",
                "The phase shows the antenna off the rotation axis; correcting that changed the HPBW by "
                f"{change:+.1f}°, assuming the lab's {setup.distance_mm:g} mm to the source.",
                "Give --distance-mm if it was another distance, or --distance-mm inf for no correction.",
            )
        )
    if plot:
        from labctl.report.pattern_figures import overlay_figures
        from labctl.report.single_plots import save_plot

        save_plot(
            plot, overlay_figures("overlay", f"{plane}-plane, {request.file.name}", result, None)[1].draw
        )
    keys = summary.comparison_keys(result, findings) | {"read_as": scan.description}
    _finish(request, keys, summary.comparison_rows(result), findings)
