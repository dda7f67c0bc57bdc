"""`labctl init`: the shipped config with a few answers filled in, and the files it names beside it."""

import math
import re
from collections.abc import Callable
from pathlib import Path

import tomli_w

from labctl.cli.console import answer
from labctl.cli.output import remark, say
from labctl.config import DEFAULT_CONFIG, load_config
from labctl.errors import InputError, RunError
from labctl.files.text import write_whole
from labctl.files.toml import SHIPPED, shipped_names


def _ask(question: str, default: str, problem: Callable[[str], str] = lambda _: "") -> str:
    while True:
        try:
            given = answer(f"{question}{f' [{default}]' if default else ''}:") or default
        except RunError:  # no more input: the rest keep their defaults
            return default
        if not (wrong := problem(given)):
            return given
        remark(f"  {wrong}")


def _not_a_distance(text: str) -> str:
    return (
        ""
        if re.fullmatch(r"\d+([.,]\d+)?", text) and 50 <= float(text.replace(",", ".")) < math.inf
        else "a number of mm, such as 500"
    )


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
    distance = ask("From the source antenna to the rotation axis, in mm", "500", _not_a_distance)

    path.parent.mkdir(parents=True, exist_ok=True)
    text = DEFAULT_CONFIG.read_text("utf-8")
    copies = [("antenna", "antennas", "waveguide", "waveguide"), ("antenna", "antennas", "horn", "horn")]
    for key, folder, old, name in copies + [("profile", "rotators", "rr", profile)] * (profile != "manual"):
        if not (copy := path.with_name(f"{name}.toml")).exists() and copy != path:
            write_whole(copy, (SHIPPED / folder / copy.name).read_bytes())
            say(f"Wrote {copy}")
        text = _set(text, key, f'"{old}"', copy.name if copy != path else name)
    text = _set(text, "profile", '"rr"', profile)
    text = _set(text, "distance_mm", "500", float(distance.replace(",", ".")))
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
