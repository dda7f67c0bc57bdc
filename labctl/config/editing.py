"""Changes a config file in place, keeping its comments."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from labctl.config.loading import load_config
from labctl.text import decode, keep_aside, read_bytes, write_whole
from labctl.toml_files import read_toml


def relative_name(file: Path, config_path: Path) -> str:
    """What a config should call a file."""
    try:
        return Path(os.path.relpath(file, config_path.parent)).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def antenna_files(path: Path) -> list[Path]:
    """Those that a config names."""
    names = (
        each.get("antenna") if isinstance(each, dict) else each
        for each in read_toml(path).get("antennas", ())
    )
    return [(path.parent / name).resolve() for name in names if isinstance(name, str)]


def name_antenna_files(path: Path, files: Mapping[int, Path]) -> Path:
    """Put these files in those places of the config's list. Returns where the earlier config is kept."""
    document: Any = tomlkit.parse(decode(read_bytes(path)))
    if "antennas" not in document:
        kept = {"s11", "planes", "mouth_mm"}
        subjects = (
            each.model_dump(mode="json", include=kept, exclude_none=True)
            for each in load_config(path).antennas
        )
        document["antennas"] = [{"antenna": ""} | keys for keys in subjects]
    for index, file in files.items():
        if isinstance(document["antennas"][index], str):
            document["antennas"][index] = relative_name(file, path)
        else:
            document["antennas"][index]["antenna"] = relative_name(file, path)
    earlier = keep_aside(path)
    write_whole(path, tomlkit.dumps(document))
    return earlier
