"""Turns numbers of a stated or evident unit into frequencies, angles and field ratios, or refuses."""

import numpy as np

from labctl.errors import InputError
from labctl.formats import names
from labctl.selection import LevelUnit, Selection
from labctl.units import HERTZ, format_hertz
from theory.basics import Array, amplitude_db

EVIDENTLY_HZ = 1e8  # in any larger unit this would be over 100 GHz
HIGHEST_HZ, LOWEST_TOP_HZ = 2e12, 1e4
SCPI_NOT_A_NUMBER = 9e37
MAX_DB = 1000
MAX_TURNS_DEG = 730


def hertz(values: Array, stated: str | None, selection: Selection, notes: list[str]) -> Array:
    top = float(np.nanmax(values))
    if np.nanmin(values) < 0 or (top < 1e-4 and not selection.freq_unit):
        raise InputError(
            f"its axis runs from {np.nanmin(values):g} to {top:g}, which looks like time, not frequency; "
            "export the trace with the time-domain transform off"
        )
    unit = selection.freq_unit or stated
    if not selection.freq_unit and top >= EVIDENTLY_HZ and top * HERTZ[unit or "hz"] > HIGHEST_HZ >= top:
        notes.append(f"the frequencies are labelled {unit} but can only be Hz")
        unit = "hz"
    if unit is None and top < EVIDENTLY_HZ:
        raise InputError(
            f"the frequencies (up to {top:g}) have no unit; give --freq-unit Hz | kHz | MHz | GHz"
        )
    scale = HERTZ[unit or "hz"]
    if not selection.freq_unit and not LOWEST_TOP_HZ <= top * scale <= HIGHEST_HZ:
        raise InputError(
            f"as labelled, the frequencies reach {format_hertz(top * scale)}, which cannot be right; "
            "give --freq-unit Hz | kHz | MHz | GHz"
        )
    return values if scale == 1 else np.asarray(np.round(values * scale, 3))


def degrees(values: Array, name: str, selection: Selection, notes: list[str]) -> Array:
    radians = selection.angle_unit == "rad" if selection.angle_unit else names.in_radians(name)
    if not selection.angle_unit and radians is None and names.counts_otherwise(name):
        raise InputError(
            f"column {name} is not in degrees; convert it, or give --angle-unit deg | rad if it is"
        )
    largest = np.nanmax(np.abs(values))
    if radians is None and largest < 6.3:
        raise InputError(f"the angles reach only {largest:g} and have no unit; give --angle-unit deg | rad")
    if radians:
        notes.append("angles in radians")
    angle_deg = np.degrees(values) if radians else values
    if np.nanmax(np.abs(angle_deg)) > MAX_TURNS_DEG:
        raise InputError(f"column {name or 1} reaches {largest:g}, too far for an angle; give --angle-column")
    return angle_deg


def field_ratio(values: Array, name: str, unit: LevelUnit | None) -> tuple[Array, str]:
    """The magnitudes, and the unit that they were taken to be in."""
    if np.isnan(values).all():
        raise InputError(f"column {name} is empty")
    if (is_filler := values > SCPI_NOT_A_NUMBER).any():
        values = np.where(is_filler, np.nan, values)
    if unit is None:
        unit = names.level_unit(name)
        if unit in ("db", None) and names.is_loss(name) and np.nanmedian(values) > 0:
            unit = "loss"
        elif unit == "db" and names.parameter_in(name) in ("S21", "S12") and np.nanmin(values) > 0:
            raise InputError(
                f"column {name} is above 0 dB throughout; give --unit loss if it lacks its minus "
                "signs, or --unit db"
            )
    if unit is None:
        if np.nanmin(values) >= 0:
            raise InputError(
                f"column {name} has no unit and no negative value, so it may be dB or linear; "
                "give --unit db | field | power | loss | vswr"
            )
        if np.nanmax(np.abs(values)) <= 1 and np.nanmax(values) > 0:
            raise InputError(f"column {name} has no unit and swings within ±1; give --unit db | complex")
        unit = "db"
    if unit in ("db", "loss"):
        if np.nanmax(np.abs(values)) > MAX_DB:
            raise InputError(
                f"column {name} reaches {np.nanmax(np.abs(values)):g}, which cannot be dB; check its "
                "decimal marks"
            )
        return np.exp(
            values * (np.log(10) / (20 if unit == "db" else -20))
        ), "dB" if unit == "db" else "loss in positive dB"
    if np.nanmin(values) < (1 if unit == "vswr" else 0):
        raise InputError(
            f"column {name} goes down to {np.nanmin(values):g}, so it is not {unit}; give --unit"
        )
    if unit == "vswr":
        return (values - 1) / (values + 1), "VSWR"
    return (np.sqrt(values), "linear power") if unit == "power" else (values, "linear field")


def check_passive(values: Array, selection: Selection, named: bool) -> None:
    level = amplitude_db(values)
    if selection.unit is None and (np.median(level) > 1 or (not named and level.max() > 6)):
        raise InputError(
            f"as S11 it would reach +{level.max():.1f} dB, which no antenna reflects; if it is a return loss "
            "in positive dB give --unit loss, or else --unit vswr | field | db"
        )
