"""Runs the steps of a config into a run folder, or goes on with one that was interrupted."""

from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from drivers import SweepSetup
from labctl.config import Config
from labctl.data import Scan, Sweep
from labctl.errors import InputError, RunError
from labctl.files.manifest import Manifest, Step, Task, now, plan
from labctl.files.run_folder import MANIFEST, RunFolder, is_unused, writing
from labctl.files.wire_log import WireLog
from labctl.measure.operator import Operator
from labctl.measure.readings import missing_readings
from labctl.measure.scan import scan
from labctl.measure.station import Simulation, Station, check_addresses
from labctl.units import format_hertz

# What a resumed run may change: how the instruments are reached, and what only the report reads.
FREE_ON_RESUME = ("title", "students", "analyser", "rotator", "design", "range", "gain")


def measure(
    config: Config,
    folder: str | Path,
    *,
    simulation: Simulation | None = None,
    resume: bool = False,
    task: Task = "run",
    operator: Operator | None = None,
) -> RunFolder:
    """Measure what the config lists. With `resume`, go on from whatever the folder holds."""
    folder, operator = Path(folder), operator or Operator()
    manifest = Manifest(
        labctl_version=version("antenna-labctl"),
        task=task,
        own_simulator=simulation is not None,
        seed=simulation.seed if simulation else 0,
        started=now(),
        steps=plan(config, task),
        config=config,
    )
    _refuse_to_overwrite(folder, resume)
    if (folder / MANIFEST).exists():
        manifest = _continued(RunFolder.open(folder).manifest, manifest)
    files = _check_ahead(manifest, folder)
    folder.mkdir(parents=True, exist_ok=True)
    with writing(folder):
        _refuse_to_overwrite(folder, resume)  # again, now that nobody else can start
        if (folder / MANIFEST).exists():
            manifest = _continued(RunFolder.open(folder).manifest, manifest)
        run = RunFolder(folder, manifest)
        run.save_manifest()
        _run_steps(run, files, simulation, operator)
    return run


def _refuse_to_overwrite(folder: Path, resume: bool) -> None:
    if (folder / MANIFEST).exists():
        if not resume:
            raise InputError(f"{folder} already holds a run; go on with --resume, or choose another --out")
    elif not is_unused(folder):
        raise InputError(f"{folder} exists and is not an empty folder; choose another --out")


def _first_difference(old: Any, new: Any, key: str = "") -> str:
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = dict(enumerate(old, 1)), dict(enumerate(new, 1))
    if isinstance(old, dict) and isinstance(new, dict):
        differences = (_first_difference(old.get(name), new.get(name), f"{key}.{name}") for name in old | new)
        return next(filter(None, differences), "")
    return "" if old == new else f"{key.lstrip('.')} was {str(old)[:40]} and is now {str(new)[:40]}"


def _continued(stored: Manifest, wanted: Manifest) -> Manifest:
    if stored.own_simulator != wanted.own_simulator:
        raise InputError(
            f"this run was started {'with' if stored.own_simulator else 'without'} --sim; resume it so"
        )
    free: Any = dict.fromkeys(FREE_ON_RESUME, True) | {"antennas": {"__all__": {"mouth_mm"}}}
    old, new = (
        {"command": each.task, "seed": each.seed} | each.config.model_dump(mode="json", exclude=free)
        for each in (stored, wanted)
    )
    if difference := _first_difference(old, new):
        raise InputError(f"cannot resume with other settings: {difference}")
    reopened = (
        {} if all(step.state == "done" for step in stored.steps) else {"finished": False, "ended": None}
    )
    stored.forget_readings_corrected_in(wanted.config)
    return stored.model_copy(update={"config": wanted.config, **reopened})


def _check_ahead(manifest: Manifest, folder: Path) -> dict[str, Sweep | Scan]:
    """Find what would fail later, before anything is created or moves. Returns the files that stand in."""
    config = manifest.config
    if not manifest.steps:
        raise InputError("the config lists nothing to measure; give an antenna `s11 = true`, planes or files")
    files, measured = {}, []
    for step in manifest.steps:
        if source := manifest.file_for(step):
            from labctl.measure import imports  # the readers load pandas

            if step.state != "done" or imports.has_changed(folder, step, source):
                files[step.id] = imports.read_for(step, source, config.frequency)
        elif step.state != "done":
            measured.append(step)
    scans = any(step.plane for step in measured)
    if measured and not manifest.own_simulator:
        check_addresses(config, scans)
    profile, angles = config.rotator.profile, config.scan.angles_deg
    if scans and profile != "manual":
        low, high = (limit - profile.boresight_deg for limit in profile.limits_deg)
        if angles[0] < low or angles[-1] > high:
            raise InputError(
                f"the scan runs from {angles[0]:g}° to {angles[-1]:g}°, but rotator {profile.name} travels "
                f"{low:g}° to {high:g}°; change scan.start_deg and scan.stop_deg"
            )
    return files


def _run_steps(
    run: RunFolder, files: dict[str, Sweep | Scan], simulation: Simulation | None, operator: Operator
) -> None:
    manifest = run.manifest

    def notify(message: str) -> None:
        manifest.notices += [message] * (message not in manifest.notices)
        operator.notify(message)

    with (
        closing(WireLog(run.path)) as log,
        Station(manifest.config, operator, notify, simulation, log) as station,
    ):
        for step in manifest.steps:
            if step.id in files and step.state == "done":
                run.set_aside(step)
            while step.state != "done":
                if source := manifest.file_for(step):
                    from labctl.measure import imports

                    imports.store(run, step, source, files[step.id])
                    operator.notify(f"read {step.imported}")
                elif operator.prepare(manifest, step):
                    _measure_step(run, step, station, operator)
                    if step.calibrated is False and not step.plane:
                        notify(
                            "the analyser has no user calibration, so S11 includes the cable and its adapters"
                        )
                else:
                    step.state = "skipped" if step.state == "waiting" else step.state
                    run.save_manifest()
                    break
                step.state, step.ended = "done", now()
                run.save_manifest()
                if not source and operator.wants_repeat(run, step):
                    run.set_aside(step)
    manifest.finished = all(step.state in ("done", "skipped") for step in manifest.steps)
    manifest.ended = manifest.ended or (now() if manifest.finished else None)
    run.save_manifest()


def _measure_step(run: RunFolder, step: Step, station: Station, operator: Operator) -> None:
    manifest, config = run.manifest, run.manifest.config_for(step)
    if step.state != "started" and run.files_of(step):
        run.set_aside(step)
    sweep = config.scan if step.plane else config.s11
    station.mount(config.antennas[step.antenna], step.plane, sweep.frequency_hz)
    analyser = station.analyser
    setup = analyser.configure(sweep.settings(config.scan.parameter if step.plane else "S11"))
    _check_setup(run, step, setup, analyser.identity)
    if (
        step.plane
        and not setup.has_phase
        and (missing := missing_readings(config, [config.antennas[step.antenna]]))
    ):
        operator.notify(missing)
    manifest.instruments["analyser"] = analyser.identity
    if step.plane:
        manifest.instruments["rotator"] = station.rotator.identity
    step.state, step.started = "started", step.started or now()
    step.settings, step.parameter, step.has_phase = setup.settings, setup.settings.parameter, setup.has_phase
    step.sweep_time_s, step.calibrated = setup.sweep_time_s, setup.calibrated
    step.simulated = "SIMULATED" in analyser.identity
    run.save_manifest()
    if step.plane:
        scan(run, step, analyser, setup, station.rotator, operator)
        run.export_scan(step)
    else:
        run.save_sweep(
            step,
            Sweep(
                frequency_hz=setup.frequency_hz,
                values=operator.take_reflection(manifest, step, station, setup),
                has_phase=setup.has_phase,
                parameter="S11",
                simulated=step.simulated,
            ),
        )


def _check_setup(run: RunFolder, step: Step, setup: SweepSetup, identity: str) -> None:
    config = run.manifest.config
    if config.analyser.require_calibration and not setup.calibrated:
        raise RunError("the analyser is not calibrated; calibrate it at its panel, then resume")
    if step.plane and np.abs(setup.frequency_hz - config.frequency).min() > 1:
        raise RunError(
            f"the analyser sweeps {setup.settings.points} points, which miss "
            f"{format_hertz(config.frequency)}; set scan.points to a number that it offers"
        )
    if step.plane and step.settings is not None and run.files_of(step):
        old = vars(step.settings) | {
            "calibrated": step.calibrated,
            "identity": run.manifest.instruments["analyser"],
        }
        new = vars(setup.settings) | {"calibrated": setup.calibrated, "identity": identity}
        if difference := _first_difference(old, new):
            raise RunError(
                f"cannot resume this scan: the analyser's {difference}; restore that, or start a new run"
            )
