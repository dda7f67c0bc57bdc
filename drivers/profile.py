"""A rotator's command set and mechanics, as its TOML profile states them."""

import re
import string
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f"not a regular expression ({error})") from None
    return pattern


def _one_byte_each(text: str) -> str:
    if any(ord(character) > 255 for character in text):
        raise ValueError("only characters up to \\u00ff can be sent, one byte each")
    return text


Pattern = Annotated[str, AfterValidator(_compiles)]
Wire = Annotated[str, AfterValidator(_one_byte_each)]
Positive = Annotated[float, Field(gt=0)]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Commands(_Section):
    move: Wire
    wake: Wire | None = None
    setup: tuple[Wire, ...] = ()
    wait: Wire | None = None
    position: Wire | None = None
    stop: Wire | None = None
    without_line_end: tuple[Wire, ...] = ()


class Replies(_Section):
    accepted: Pattern | None = None
    arrived: Pattern | None = None
    position: Pattern | None = None
    error: Pattern | None = None
    reset: Pattern | None = None


class RotatorProfile(_Section):
    name: str
    notice: str = ""
    baud: Annotated[int, Field(gt=0)]
    write_end: Wire
    read_end: Annotated[Wire, Field(min_length=1)]
    moves: Literal["absolute", "relative"] = "absolute"
    arrival: Literal["reply", "poll", "time"]
    units_per_deg: float = 1.0
    decimals: Annotated[int, Field(ge=0, le=6)] = 0
    limits_deg: tuple[float, float] = (-180.0, 180.0)
    boresight_deg: float = 0.0
    keeps_zero: bool = False
    speed_deg_s: Positive
    settle_s: Annotated[float, Field(ge=0)] = 0.3
    tolerance_deg: Positive = 0.5
    timeout_s: Positive = 2.0
    boot_s: Positive = 5.0
    commands: Commands
    replies: Replies = Field(default_factory=Replies)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        commands, replies = self.commands, self.replies
        if self.units_per_deg == 0:
            raise ValueError("units_per_deg cannot be 0")
        if not self.limits_deg[0] <= self.boresight_deg <= self.limits_deg[1]:
            raise ValueError("limits_deg must be [lowest, highest], with boresight_deg between them")
        if self.arrival == "reply" and not replies.arrived:
            raise ValueError('arrival = "reply" needs replies.arrived')
        if self.arrival == "poll" and not commands.position:
            raise ValueError('arrival = "poll" needs commands.position')
        if commands.wake and not replies.reset:
            raise ValueError("commands.wake needs replies.reset, the banner to wait for")
        if commands.position and re.compile(replies.position or "").groups != 1:
            raise ValueError("commands.position needs replies.position, with one (group) around the number")
        try:
            names = [name for _, name, _, _ in string.Formatter().parse(commands.move) if name is not None]
            if names != ["position"]:
                raise ValueError
            self.move_command(0)
        except (ValueError, KeyError, IndexError):
            raise ValueError(
                "commands.move needs one {position}, such as {position:.1f} or {position:03d}"
            ) from None
        return self

    def units_of(self, angle_deg: float) -> float:
        """The nearest position that can be commanded. Rounding the target, never the step, cannot add up."""
        return round((angle_deg + self.boresight_deg) * self.units_per_deg, self.decimals) + 0.0

    def angle_of(self, units: float) -> float:
        return units / self.units_per_deg - self.boresight_deg

    def move_command(self, units: float) -> str:
        return self.commands.move.format(
            position=round(units, self.decimals) if self.decimals else round(units)
        )
