"""`labctl analyze` and `labctl compare`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from labctl.analysis import summary
from labctl.analysis.cut import Cut
from labctl.analysis.match import band_match
from labctl.analysis.pipeline import Analysis, Expectation, analyse_pattern
from labctl.analysis.score import Prediction
from labctl.analysis.setup import READINGS, Statements
from labctl.cli.arguments import mouth_named, plane_named
from labctl.cli.output import remark, say, say_json, say_rows
from labctl.cli.solving import cached_solves
from labctl.config import Config, Subject, lab_antennas_like, load_config, mouth_in_mm
from labctl.data import Scan, Sweep
from labctl.errors import InputError
from labctl.files.antennas import load_antenna
from labctl.files.read import read_measurement, read_scan
from labctl.files.run_folder import MANIFEST, RunFolder
from labctl.files.selection import Selection, listed
from labctl.files.toml import validate
from labctl.units import parse_hertz
from theory import Antenna
from theory.basics import Plane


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
        if "mouth_mm" in given:
            given["mouth_mm"] = mouth_named(str(given["mouth_mm"]))
        return cls(
            file=Path(str(given["file"])),
            selection=validate(
                Selection, {name: given[name] for name in Selection.model_fields if name in given}, ""
            ),
            frequency_hz=parse_hertz(given["freq"]) if "freq" in given else None,
            plane=plane_named(str(given["plane"]) if "plane" in given else None),
            config=Path(str(given["config"])) if "config" in given else None,
            range_keys={name: given[name] for name in (*READINGS, "gate") if name in given},
            as_json=bool(given["json"]),
        )


@dataclass(frozen=True)
class Reading:
    """The data, with the config that describes their range and, for a run's own file, their antenna."""

    data: Sweep | Scan
    config: Config | None = None
    subject: Subject | None = None


def _from_run(request: Request) -> Reading | None:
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
    data = replace(data, description=data.description or run.manifest.caption(steps[0]))
    config = run.manifest.config_for(steps[0])
    return Reading(data, config, config.antennas[steps[0].antenna])


def _read(request: Request) -> Reading:
    reading = _from_run(request) or Reading(
        read_measurement(request.file, request.selection, plane=request.plane)
    )
    if request.config:
        reading = replace(reading, config=load_config(request.config))
    remark(
        f"read {request.file}: {'SIMULATED; ' if reading.data.simulated else ''}{reading.data.description}"
    )
    return reading


def _frequency_hz(request: Request, reading: Reading) -> float | None:
    return request.frequency_hz or (reading.config.frequency if reading.config else None)


def _statements(request: Request, reading: Reading, antenna: Antenna | None) -> Statements:
    """The mouth is that of the config's antenna which was measured, if it is clear which that was."""
    config, options = reading.config, dict(request.range_keys)
    if config is None:
        return Statements(options)
    measured = reading.subject.antenna if reading.subject else antenna
    if options.get("mouth_mm") == "connector" and measured:
        options["mouth_mm"] = mouth_in_mm("connector", measured, config.range.distance_mm)
    if reading.subject and not request.config:
        subjects = [reading.subject]
    else:
        subjects = [each for each in config.antennas if measured is None or each.antenna.same_shape(measured)]
    mouths = {config.mouth_of(each) for each in subjects}
    return Statements(options, config.range, mouths.pop() if len(mouths) == 1 else None)


def _say(request: Request, reading: Reading, analysis: Analysis) -> None:
    if any(finding.code == "not_gated" for finding in analysis.findings):
        remark(f"warning: echoes were not removed, because {analysis.pattern.echo_free.obstacle}")
    if request.as_json:
        say_json(summary.analysis_keys(analysis) | {"read_as": reading.data.description})
        return
    say_rows(summary.analysis_rows(analysis))
    for finding in analysis.findings:
        say(f"- {finding}")


def analyze(request: Request) -> None:
    reading = _read(request)
    data = reading.data
    if isinstance(data, Scan):
        statements = _statements(request, reading, None)
        _say(request, reading, analyse_pattern(data, _frequency_hz(request, reading), statements))
        return
    if request.range_keys.get("gate"):
        raise InputError("--gate needs a pattern, and this file is one sweep")
    match = band_match(data, (reading.config or load_config()).s11.match_band)
    if request.as_json:
        say_json(summary.reflection_keys(data, match) | {"read_as": data.description})
    else:
        say_rows(summary.reflection_rows(data, match))


def _solver_file(path: Path, plane: Plane, frequency_hz: float | None) -> Prediction:
    scan = read_scan(path, plane=plane)
    remark(f"read the prediction {path}: {scan.description}")
    cut = Cut.of(scan.angle_deg, scan.values[:, scan.column_at(frequency_hz)])
    return Prediction(path.name, cut, cut.hpbw_deg)


@cached_solves()
def compare_file(
    request: Request, name: str | None, prediction_file: Path | None, model: str | None, plot: Path | None
) -> None:
    if (name is None) == (prediction_file is None):
        raise InputError("give either --antenna or --prediction")
    if name and Path(name).is_file() and Path(name).suffix.lower() in (".csv", ".txt", ".xlsx"):
        prediction_file, name = Path(name), None
    antenna = load_antenna(name) if name else None
    reading = _read(request)
    scan, frequency_hz = reading.data, _frequency_hz(request, reading)
    if not isinstance(scan, Scan):
        raise InputError(
            f"{request.file} is a sweep over frequency, not a pattern; `labctl analyze` gives its figures"
        )
    if (plane := request.plane or scan.plane) is None:
        raise InputError("give --plane E or --plane H")
    if antenna:
        rivals = (
            [each.antenna for each in reading.config.antennas]
            if reading.config
            else lab_antennas_like(antenna)
        )
        expected = Expectation(antenna, plane, model, rivals)
    else:
        assert prediction_file is not None
        stated_hz = float(scan.frequency_hz[scan.column_at(frequency_hz)])
        at_hz = stated_hz if math.isfinite(stated_hz) else frequency_hz
        expected = Expectation(_solver_file(prediction_file, plane, at_hz), plane)
    analysis = analyse_pattern(scan, frequency_hz, _statements(request, reading, antenna), expected)
    result = analysis.comparison
    assert result is not None
    for warning in result.prediction.field.warnings if result.prediction.field else ():
        remark(f"warning: {warning}")
    if plot:
        from labctl.report.pattern_figures import overlay_figures
        from labctl.report.single_plots import save_plot

        save_plot(
            plot, overlay_figures("overlay", f"{plane}-plane, {request.file.name}", result, None)[1].draw
        )
    _say(request, reading, analysis)
