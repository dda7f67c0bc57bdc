"""Every command's name, options and help. The work is in the module that each one imports."""

from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Context, Exit, Option, Typer

from labctl.cli import options as o
from labctl.cli.output import say

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"labctl {version('antenna-labctl')}")
        raise Exit


@app.callback()
def _labctl(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Measure, predict, score and report the antennas of the lab. Try: labctl app --sim"""


@app.command("app")
def browser_app(
    config: Annotated[
        Path | None, Argument(metavar="[CONFIG]", help="A TOML config. [default: lab.toml, made if need be]")
    ] = None,
    sim: o.Sim = False,
    port: Annotated[
        int, Option(min=0, max=65535, metavar="N", help="The page's port. 0 takes a free one.")
    ] = 0,
    browser: Annotated[bool, Option("--browser/--no-browser", help="Open the page.")] = True,
    speed: o.Speed = None,
    json: o.Json = False,
) -> None:
    """Do the whole lab in a browser."""
    from labctl.cli.browser_app import open_app

    open_app(config, sim, port, browser, speed, json)


@app.command()
def run(
    config: o.ConfigFile = None,
    sim: o.Sim = False,
    out: o.Out = None,
    seed: o.Seed = None,
    resume: o.Resume = False,
    guided: o.Guided = None,
    live: o.Live = "auto",
    speed: o.Speed = None,
    json: o.Json = False,
) -> None:
    """Do the whole experiment and write the report."""
    from labctl.cli.run import Request, measure_and_report

    measure_and_report(Request("run", config, sim, out, seed, resume, guided, live, speed, json))


@app.command()
def s11(
    config: o.ConfigFile = None,
    sim: o.Sim = False,
    out: o.Out = None,
    seed: o.Seed = None,
    resume: o.Resume = False,
    antenna: o.Which = None,
    guided: o.Guided = None,
    speed: o.Speed = None,
    json: o.Json = False,
) -> None:
    """Measure the reflection of one antenna."""
    from labctl.cli.run import Request, measure_and_report

    measure_and_report(Request("s11", config, sim, out, seed, resume, guided, "off", speed, json, antenna))


@app.command()
def scan(
    config: o.ConfigFile = None,
    sim: o.Sim = False,
    out: o.Out = None,
    seed: o.Seed = None,
    resume: o.Resume = False,
    antenna: o.Which = None,
    plane: o.Plane = None,
    guided: o.Guided = None,
    live: o.Live = "auto",
    speed: o.Speed = None,
    json: o.Json = False,
) -> None:
    """Measure one pattern cut of one antenna."""
    from labctl.cli.run import Request, measure_and_report

    measure_and_report(
        Request("scan", config, sim, out, seed, resume, guided, live, speed, json, antenna, plane)
    )


@app.command()
def tune(
    config: o.ConfigFile = None,
    sim: o.Sim = False,
    out: o.Out = None,
    seed: o.Seed = None,
    resume: o.Resume = False,
    antenna: o.Which = None,
    live: o.Live = "auto",
    speed: o.Speed = None,
    json: o.Json = False,
) -> None:
    """Watch S11 while you turn the ring, and keep the best trace."""
    from labctl.cli.run import Request, measure_and_report

    measure_and_report(
        Request("s11", config, sim, out, seed, resume, False, live, speed, json, antenna, tunes=True)
    )


@app.command()
def init(
    file: Annotated[
        Path, Argument(metavar="[FILE]", help="The config to write. [default: lab.toml]", show_default=False)
    ] = Path("lab.toml"),
    bench: Annotated[
        Path | None, Option(metavar="FILE", help="Take the bench from your supervisor's file.")
    ] = None,
    defaults: Annotated[bool, Option("--defaults", help="Ask nothing.")] = False,
) -> None:
    """Write a commented config by answering a few questions."""
    from labctl.cli.init import write_config

    write_config(file, defaults, bench)


@app.command()
def design(
    config: o.ConfigFile = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where the antenna files and drawings go.")] = Path(
        "design"
    ),
    search: Annotated[bool, Option("--search", help="Search for the best buildable horn and probe.")] = False,
    switch: Annotated[bool, Option("--switch", help="Make CONFIG name the files that are written.")] = False,
    antenna: Annotated[
        str | None,
        Option("--antenna", metavar="ANTENNA", help="Draw and plan this antenna of layers instead."),
    ] = None,
    gain: Annotated[
        float | None, Option(metavar="DBI", help="Smooth horn: the optimum one for this gain.")
    ] = None,
    hpbw_h: Annotated[float | None, Option(metavar="DEG", help="Smooth horn: its H-plane beamwidth.")] = None,
    hpbw_e: Annotated[float | None, Option(metavar="DEG", help="Smooth horn: its E-plane beamwidth.")] = None,
    kind: Annotated[
        str | None, Option(metavar="K", help="Smooth horn: pyramidal (the default) or conical.")
    ] = None,
    freq: Annotated[str | None, Option(metavar="F", help="Smooth horn: its frequency.")] = None,
    feed_mm: Annotated[
        str | None, Option(metavar="AxB", help="Smooth horn: its guide, or that guide's diameter.")
    ] = None,
    json: o.Json = False,
) -> None:
    """Fill in the worksheet and plan the horn in bricks, or design a smooth horn."""
    is_smooth = any(option is not None for option in (gain, hpbw_h, hpbw_e, kind, freq, feed_mm))
    if antenna and (is_smooth or search or switch):
        raise BadParameter("--antenna plans that antenna as it is; only CONFIG, --out and --json go with it")
    if antenna:
        from labctl.cli.design import plan_antenna

        plan_antenna(config, antenna, out, json)
    elif not is_smooth:
        from labctl.cli.design import design_in_bricks

        design_in_bricks(config, out, search, switch, json)
    elif search:
        raise BadParameter("--search is for the brick horn, whose targets are in the config")
    else:
        from labctl.cli.design_smooth import design_smooth

        design_smooth(config, out, kind or "pyramidal", gain, (hpbw_h, hpbw_e), freq, feed_mm, json)


@app.command()
def predict(
    antenna: Annotated[str, Argument(metavar="ANTENNA", help=o.ANTENNA_HELP)],
    freq: Annotated[str, Option(metavar="F", help="A frequency: 6GHz, 6000MHz or 6e9.")],
    model: o.Model = None,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write both cuts in dBi, by 1°.")] = None,
    s11: Annotated[
        Path | None, Option(metavar="FILE.s1p", help="Write S11. The antenna needs a [probe].")
    ] = None,
    start: Annotated[str, Option(metavar="F", help="The first frequency of --s11.")] = "2GHz",
    stop: Annotated[str, Option(metavar="F", help="The last frequency of --s11.")] = "6GHz",
    points: Annotated[int, Option(min=2, max=100001, metavar="N", help="The points of --s11.")] = 201,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw both cuts, as PNG, SVG or PDF.")] = None,
    json: o.Json = False,
) -> None:
    """Predict an antenna's pattern and S11."""
    from labctl.cli import predict

    predict.predict(antenna, freq, model, csv, s11, (start, stop, points), plot, json)


@app.command()
def analyze(
    context: Context,
    file: o.DataFile,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw it, as PNG, SVG or PDF.")] = None,
    freq: o.Freq = None,
    plane: o.Plane = None,
    gate: o.Gate = None,
    config: o.RangeFile = None,
    distance_mm: o.DistanceMm = None,
    mouth_mm: o.MouthMm = None,
    height_mm: o.HeightMm = None,
    offset_mm: o.OffsetMm = None,
    json: o.Json = False,
    table: o.Table = None,
    where: o.Where = None,
    angle_column: o.AngleColumn = None,
    freq_column: o.FreqColumn = None,
    level_column: o.LevelColumn = None,
    parameter: o.Parameter = None,
    unit: o.Unit = None,
    freq_unit: o.FreqUnit = None,
    angle_unit: o.AngleUnit = None,
    angle_step: o.AngleStep = None,
    phi: o.Phi = None,
    phi_column: o.PhiColumn = None,
    turn_seconds: o.TurnSeconds = None,
) -> None:
    """Give the figures of a measured pattern or reflection."""
    from labctl.cli import analyze, reading

    analyze.analyze(reading.Request.of(context.params), plot)


@app.command()
def compare(
    context: Context,
    file: o.DataFile,
    antenna: Annotated[str | None, Option("--antenna", metavar="ANTENNA", help=o.ANTENNA_HELP)] = None,
    prediction: Annotated[
        Path | None, Option(metavar="FILE", help="A CST, HFSS or other cut in place of --antenna.")
    ] = None,
    model: o.Model = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the overlay, as PNG, SVG or PDF.")] = None,
    freq: o.Freq = None,
    plane: o.Plane = None,
    gate: o.Gate = None,
    config: o.RangeFile = None,
    distance_mm: o.DistanceMm = None,
    mouth_mm: o.MouthMm = None,
    height_mm: o.HeightMm = None,
    offset_mm: o.OffsetMm = None,
    json: o.Json = False,
    table: o.Table = None,
    where: o.Where = None,
    angle_column: o.AngleColumn = None,
    freq_column: o.FreqColumn = None,
    level_column: o.LevelColumn = None,
    parameter: o.Parameter = None,
    unit: o.Unit = None,
    freq_unit: o.FreqUnit = None,
    angle_unit: o.AngleUnit = None,
    angle_step: o.AngleStep = None,
    phi: o.Phi = None,
    phi_column: o.PhiColumn = None,
    turn_seconds: o.TurnSeconds = None,
) -> None:
    """Score a measured pattern against its prediction, or overlay a reflection."""
    from labctl.cli import compare, reading

    compare.compare_file(reading.Request.of(context.params), antenna, prediction, model, plot)


@app.command()
def fit(
    context: Context,
    file: o.DataFile,
    antenna: Annotated[str | None, Option("--antenna", metavar="ANTENNA", help=o.ANTENNA_HELP)] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the antenna with the fitted probe.")
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the fit, as PNG, SVG or PDF.")] = None,
    json: o.Json = False,
    table: o.Table = None,
    where: o.Where = None,
    freq_column: o.FreqColumn = None,
    level_column: o.LevelColumn = None,
    parameter: o.Parameter = None,
    unit: o.Unit = None,
    freq_unit: o.FreqUnit = None,
) -> None:
    """Find the probe and the cable that explain a measured S11."""
    from labctl.cli import fit, reading

    fit.fit_file(reading.Request.of(context.params), antenna, out, plot)


@app.command()
def report(folder: o.RunDir, json: o.Json = False) -> None:
    """Rebuild the report of a run, finished or not."""
    from labctl.cli.report import report_on

    report_on(folder, json)


@app.command()
def amend(
    folder: o.RunDir,
    redo: Annotated[
        list[str] | None,
        Option(metavar="STEP", help="Measure this step again, such as 2-horn-H. May be repeated."),
    ] = None,
    config: Annotated[
        Path | None, Option(metavar="FILE", help="Take the antennas, names and range from this config.")
    ] = None,
    yes: Annotated[bool, Option("--yes", help="Do not ask before changing the run.")] = False,
    guided: Annotated[
        bool | None,
        Option(
            "--guided/--unguided", help="Pause before measuring. [default: at a terminal, unless simulated]"
        ),
    ] = None,
    live: o.Live = "auto",
    json: o.Json = False,
) -> None:
    """Measure a step again, add an antenna or correct a setting, and rebuild the report."""
    from labctl.cli.amend import amend_run

    amend_run(folder, redo or [], config, yes, guided, live, json)


@app.command("class")
def class_(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="The groups' run folders.")],
    out: Annotated[Path, Option(metavar="DIR", help="Where the page and the CSV go.")] = Path("class"),
    json: o.Json = False,
) -> None:
    """Give the supervisor one page on many groups' runs."""
    from labctl.cli.class_ import oversee

    oversee(folders, out, json)


@app.command()
def doctor(
    config: o.ConfigFile = None,
    sim: o.Sim = False,
    yes: Annotated[bool, Option("--yes", help="Allow the small test move without asking.")] = False,
    console: Annotated[bool, Option("--console", help="Type raw commands to the rotator.")] = False,
    learn: Annotated[
        Path | None, Option(metavar="LOG", help="Draft a rotator profile from a log of the vendor's program.")
    ] = None,
    angles: Annotated[
        str | None,
        Option(metavar="A,B,C", help="With --learn: where that program turned the table, in order."),
    ] = None,
    out: Annotated[Path, Option(metavar="FILE", help="With --learn: the profile to write.")] = Path(
        "learned.toml"
    ),
    json: o.Json = False,
) -> None:
    """Check the bench before the lab."""
    if learn:
        from labctl.cli.doctor_learn import learn_profile

        learn_profile(config, learn, angles, out, yes, json)
        return
    from labctl.cli.doctor import examine

    examine(config, sim, yes, console, json)


@app.command()
def calibrate(
    config: o.ConfigFile = None,
    sim: o.Sim = False,
    out: o.Out = None,
    seed: o.Seed = None,
    guided: o.Guided = None,
    json: o.Json = False,
) -> None:
    """Calibrate S11 with an open, a short and a load, for the run that follows."""
    from labctl.cli.calibrate import calibrate_for_run

    calibrate_for_run(config, sim, out, seed or 0, guided, json)


@app.command()
def replay(folder: o.RunDir) -> None:
    """Play a run's wire transcript through the drivers again."""
    from labctl.cli.replay import replay_run

    replay_run(folder)


@app.command()
def sim(
    config: o.ConfigFile = None,
    antenna: o.Which = None,
    plane: o.Plane = None,
    analyser: Annotated[
        str | None,
        Option(
            metavar="MODEL",
            help="fieldfox, n9912a, pna, ena, copper_mountain, znb, librevna, nanovna or litevna.",
        ),
    ] = None,
    rotator: Annotated[
        str | None, Option(metavar="PROFILE", help="rr, gs232a, gs232b, k3ng, easycomm2 or grbl.")
    ] = None,
    port: Annotated[int, Option(min=0, max=65535, help="The analyser's port. 0 takes a free one.")] = 0,
    rotator_port: Annotated[
        int, Option(min=0, max=65535, help="The rotator's port. 0 takes a free one.")
    ] = 0,
    fault: Annotated[list[str] | None, Option(metavar="NAME[:AFTER[:TIMES]]", help="Inject a fault.")] = None,
    speed: Annotated[
        float, Option(min=0.01, max=1e6, metavar="X", help="Run X times faster than real time.")
    ] = 1.0,
    seed: o.Seed = None,
    json: o.Json = False,
) -> None:
    """Serve the simulated instruments on this machine until Ctrl-C."""
    from labctl.cli import sim

    sim.serve(
        config, antenna, plane, (analyser, rotator), (port, rotator_port), fault or [], speed, seed or 0, json
    )
