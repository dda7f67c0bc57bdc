"""`labctl init`: the shipped config with a few answers filled in, and the files it names beside it."""

from collections.abc import Callable
from pathlib import Path

import tomli_w

from labctl.cli import ruler
from labctl.cli.console import answer
from labctl.cli.output import remark, say
from labctl.config import DEFAULT_CONFIG, load_config
from labctl.errors import InputError, RunError
from labctl.files.text import write_whole
from labctl.files.toml import SHIPPED, shipped_names


def _ask(question: str, default: str, problem: Callable[[str], str] = lambda _: "") -> str:
    while True:
        given = _answer_or_nothing(f"{question}{f' [{default}]' if default else ''}:") or default
        if not (wrong := problem(given)):
            return given
        remark(f"  {wrong}")


def _answer_or_nothing(question: str) -> str:
    try:
        return answer(question)
    except RunError:  # no more input: the rest keep their defaults
        return ""


def _with_readings(text: str, use_defaults: bool) -> str:
    """The shipped height is the simulator's, so it is no default for a real bench."""
    config = load_config().with_readings(0, {"height_mm": None})
    if not use_defaults:
        remark(ruler.DRAWING)
        for index, key in ((0, "distance_mm"), (0, "height_mm"), (0, "mouth_mm"), (1, "mouth_mm")):
            config = ruler.ask_reading(config, index, key, _answer_or_nothing)
    text = _set(text, "distance_mm", "500", config.range.distance_mm)
    if config.range.height_mm is None:
        text = text.replace("\nheight_mm =", "\n# height_mm =")
    else:
        text = _set(text, "height_mm", "300", config.range.height_mm)
    before, *tables = text.split("[[antennas]]")
    mouths = (subject.mouth_mm for subject in config.antennas)
    tables = [
        _set(table, "mouth_mm", '"connector"', mouth) for table, mouth in zip(tables, mouths, strict=True)
    ]
    return "[[antennas]]".join([before, *tables])


def _set(text: str, key: str, old: str, value: object) -> str:
    return text.replace(f"\n{key} = {old}", f"\n{tomli_w.dumps({key: value}).strip()}", 1)


def write_config(path: Path, use_defaults: bool) -> None:
    if path.exists():
        raise InputError(f"{path} exists; edit it, or give another name")
    ask = (lambda question, default, problem=None: default) if use_defaults else _ask
    profiles = ["manual", *shipped_names("rotators")]
    students = ask("Your names, for the report", "")
    address = ask("The analyser's IP or VISA address (empty: fill it in later)", "")
    profile = ask(
        f"The rotator ({', '.join(profiles)})",
        "manual",
        lambda name: "" if name in profiles else "one of those, please",
    )
    port = "" if profile == "manual" else ask("Its serial port, such as COM3 or /dev/ttyUSB0", "")
    text = _with_readings(DEFAULT_CONFIG.read_text("utf-8"), use_defaults)

    path.parent.mkdir(parents=True, exist_ok=True)
    copies = [("antenna", "antennas", "waveguide", "waveguide"), ("antenna", "antennas", "horn", "horn")]
    for key, folder, old, name in copies + [("profile", "rotators", "rr", profile)] * (profile != "manual"):
        if not (copy := path.with_name(f"{name}.toml")).exists() and copy != path:
            write_whole(copy, (SHIPPED / folder / copy.name).read_bytes())
            say(f"Wrote {copy}")
        text = _set(text, key, f'"{old}"', copy.name if copy != path else name)
    text = _set(text, "profile", '"rr"', profile)
    text = _set(text, "port", '""', port)
    text = _set(
        text,
        "address",
        '""',
        address if "::" in address or not address else f"TCPIP0::{address}::5025::SOCKET",
    )
    write_whole(path, _set(text, "students", '""', students))
    say(f"Wrote {path}")
    load_config(path)
    say(
        f"Next: `labctl doctor {path}` checks the bench, and `labctl run {path} --sim --guided` "
        "rehearses the lab."
    )
