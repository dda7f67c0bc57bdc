"""What a column's name says, in English, German or French."""

import re
import unicodedata
from typing import Literal

from labctl.selection import LevelUnit
from labctl.units import HERTZ
from theory.basics import Plane

Role = Literal["angle", "frequency", "time", "phase", "real", "imaginary", "level", "index", "unknown"]


def words(name: str) -> str:
    """Lower case, without accents, with single spaces in place of punctuation."""
    spelled = name.replace("°", " deg ").replace("θ", " theta ").replace("φ", " phi ").replace("ϕ", " phi ")
    spelled = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z]{2})(?=dB)", " ", spelled)
    bare = unicodedata.normalize("NFKD", spelled.replace("µ", "u")).encode("ascii", "ignore").decode().lower()
    return " ".join(re.findall(r"[a-z0-9]+", bare))


def _says(name: str, pattern: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", words(name)))


def _quantity(name: str) -> str:
    """The name less the conditions that solvers append: `Gain [] - Freq='6GHz' Phi='0deg'`."""
    return re.sub(r"\w+\s*=\s*('[^']*'|\S+)", "", name)


_DECIBEL = r"db(m|i|ic|d|c|w|uv|v|10|20)?"
_LEVEL = (
    rf"{_DECIBEL}|s\d\d|gain|gewinn|\w*pegel|niveau|level|amp|amplitude|mag|magnitude|betrag|module|power|"
    r"\w*leistung|puissance|signal|rssi|directivity|directivite|abs|lin|linear|lineaire|v?swr|ros|loss|\w*dampfung|"
    r"attenuation|voltage|spannung|tension|field|feld\w*|champ|formatted data"
)
_ROLES: tuple[tuple[Role, str], ...] = (
    ("real", r"re|real\w*(?<!ized)(?<!ised)(?<!ise)|reel|reelle"),
    ("imaginary", r"im|imag\w*"),
    ("phase", r"phase\w*|arg|argument|s\d\d (deg|degrees?|ang|angle|rad|grad)|(ang|angle|deg) (\w+ )?s\d\d"),
    ("level", rf"{_DECIBEL}"),
    ("angle", r"angles?|\w*winkel|azimuth?|az|elevation|el|theta|phi"),
    ("frequency", r"freq\w*|stimulus"),
    ("level", _LEVEL),
    ("time", r"time\w*|zeit\w*|temps|delay|distance|dist"),
    ("angle", r"deg|degrees?|degres?|grad|rad|position|bearing|richtung|rotation"),
    ("index", r"index|nr|no|id|row|zeile|point|sample|unnamed 0"),
)


def role_of(name: str) -> Role:
    if _says(name, r"ax ratio|axial|temperatur\w*"):
        return "index"
    if frequency_in(name) is not None and not _says(_quantity(name), r"phase\w*|re|im|real|imag|deg"):
        return "level"
    if re.fullmatch(r"(f )?[kmg]?hz|f", words(name)):
        return "frequency"
    # In "gain_im_Raum" or "Winkel im Uhrzeigersinn", im is a German word.
    quantity = re.sub(r"(?<=[a-z][ _])im(?=[ _][A-Z][a-z])", "", _quantity(name))
    return next((role for role, pattern in _ROLES if _says(quantity, pattern)), "unknown")


def frequency_in(name: str) -> float | None:
    """The frequency in a name such as dBi_8.5GHz."""
    match = re.search(
        r"(?<![\d.,])(?<![Ss]\d)(?<![Ss])(\d+(?:[.,]\d+)?(?:e\+?\d+)?)[ _]?([kmg]?hz)", name, re.I
    )
    return float(match[1].replace(",", ".")) * HERTZ[match[2].lower()] if match else None


def frequency_unit(name: str) -> str | None:
    match = re.search(r"([kmg]?hz)(?![a-z])", name.lower())
    return match[1] if match else None


def in_radians(name: str) -> bool | None:
    if _says(name, r"rad|radians?|radiant"):
        return True
    return False if _says(name, r"deg|degrees?|degres?|grad") else None


def parameter_in(name: str) -> str:
    if match := re.search(r"(?<![a-z])s\(?(\d),?(\d)(?!\d)", name.lower()):
        return f"S{match[1]}{match[2]}"
    return (
        "S11"
        if _says(name, r"return loss|rl|ruckfluss\w*|rueckfluss\w*|v?swr|ros|reflection|reflexion")
        else ""
    )


def plane_in(name: str) -> Plane | None:
    match = re.search(r"\b([eh]) (?:plane|ebene|cut)\b|\bplan ([eh])\b|^([eh])(?: db[im]?)?$", words(name))
    if not match:
        return None
    return "E" if "e" in match.groups() else "H"


def counts_otherwise(name: str) -> bool:
    """Whether an angle's name gives a unit that is neither degrees nor radians."""
    return _says(name, r"steps?|schritte?|pas|gon|counts?|ticks?|mrad|turns?|umdrehungen|[mc]m")


def is_loss(name: str) -> bool:
    return bool(re.search(r"(?i)[(\[]\s*-db", name)) or _says(
        name, r"loss|rl|\w*dampfung|\w*daempfung|attenuation|pertes?|affaiblissement"
    )


def in_dbi(name: str) -> bool:
    return _says(name, r"dbic?")


def level_unit(name: str) -> LevelUnit | None:
    quantity = _quantity(name)
    if _says(quantity, _DECIBEL + "|log ?mag"):
        return "db"
    if _says(quantity, r"v?swr|ros"):
        return "vswr"
    if _says(quantity, r"[munp]?w|watts?"):
        return "power"
    if _says(quantity, r"dete[ck]t\w+|diode"):  # its voltage may follow the field or the power
        return None
    if _says(quantity, r"[mu]?v|volts?|a m"):
        return "field"
    if _says(quantity, r"lin|linear|lineaire"):
        if _says(quantity, r"gain|gewinn|power|\w*leistung|puissance|directivit\w+"):
            return "power"
        if _says(quantity, r"s\d\d|amplitude|mag|magnitude|field|feld\w*|champ|voltage|spannung|tension"):
            return "field"
    return None


def stem(name: str) -> str:
    """What the columns of one complex trace have in common."""
    parts = (
        rf"{_DECIBEL}|re|im|real\w*|imag\w*|reel\w*|partie|phase|arg\w*|ang|angle|deg\w*|grad|rad|"
        r"mag\w*|abs|lin\w*"
    )
    return " ".join(
        re.sub(rf"\b({parts}|log|level|pegel|niveau|amplitude|betrag|module|u)\b", "", words(name)).split()
    )
