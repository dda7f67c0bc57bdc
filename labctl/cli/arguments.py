"""Arguments that several commands turn into values."""

from labctl.config import Config
from labctl.errors import InputError
from labctl.files.antennas import load_antenna
from theory import Antenna
from theory.basics import Plane


def plane_named(name: str | None) -> Plane | None:
    if name is None:
        return None
    if name.upper() not in ("E", "H"):
        raise InputError(f"--plane must be E or H, not {name!r}")
    return "E" if name.upper() == "E" else "H"


def antenna_named(name: str | None, config: Config) -> Antenna:
    """One of the config's by its name, or else a file or a shipped one."""
    listed = [subject.antenna for subject in config.antennas if name in (None, subject.antenna.label)]
    return listed[0] if listed or name is None else load_antenna(name)
