"""What text and binary protocols have in common: finding the move, and what follows it."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from drivers.learning.log import CannotLearn, Exchange, Log

FEWEST_MOVES = 3  # two fit any straight line
USUAL_BAUD = 9600
CAUTIOUS_SPEED_DEG_S = 5.0


@dataclass(frozen=True)
class Scale:
    """A command's number is `zero + per_deg × angle`, of the angle itself or of the step to it."""

    per_deg: float
    zero: float
    is_relative: bool

    def position_of(self, angle_deg: float) -> float:
        return self.zero + self.per_deg * angle_deg


def scale_of(numbers: Sequence[float], angles_deg: Sequence[float], resolution: float) -> Scale | None:
    """None unless the numbers follow the angles to within their last digit."""
    for is_relative in (False, True):
        angles = np.diff(angles_deg, prepend=0) if is_relative else np.array(angles_deg)
        if len(set(angles)) < FEWEST_MOVES or len(set(numbers)) < FEWEST_MOVES:
            continue
        per_deg, zero = np.polyfit(angles, numbers, 1)
        # The simplest figures that still fit are most likely the true ones.
        for whole_turn in (float(f"{360 * per_deg:.{digits}g}") for digits in range(2, 7)):
            for tried in (round(per_deg, 1), whole_turn / 360):
                offset = 0.0 if is_relative else float(round(zero / tried) * tried if tried else 0)
                if tried and np.abs(offset + tried * angles - numbers).max() <= 0.5001 * resolution:
                    return Scale(float(tried), offset + 0.0, is_relative)
    return None


@dataclass
class Draft:
    keys: dict[str, Any]
    inferred: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Move:
    template: str
    scale: Scale
    places: list[int]  # among the exchanges
    decimals: int = 0


class Protocol(ABC):
    """A way to read a log. A message is one command or one reply."""

    exchanges: list[Exchange]

    @abstractmethod
    def find_move(self, angles_deg: Sequence[float]) -> Move | None: ...

    @abstractmethod
    def replies_in(self, exchange: Exchange) -> list[bytes]: ...

    @abstractmethod
    def command(self, message: bytes) -> str:
        """As the profile writes it."""

    @abstractmethod
    def pattern(self, messages: Sequence[bytes]) -> str | None:
        """One that matches all these replies, if they are of one kind."""

    @abstractmethod
    def position_pattern(
        self, messages: Sequence[bytes], positions: Sequence[float], within: float
    ) -> str | None:
        """One that picks these positions out of these replies, if they hold them."""

    @abstractmethod
    def describe_line(self, draft: Draft, used: Sequence[str]) -> None:
        """Add what is the protocol's own, such as its line ends, for a profile with these commands."""


def _position_query(
    protocol: Protocol, move: Move, after: list[list[Exchange]], angles_deg: Sequence[float]
) -> tuple[bytes, str] | None:
    """A command whose last reply after each move holds where that move went."""
    for query, _ in Counter(each.sent for group in after for each in group).most_common():
        asked = [
            [each for each in group if each.sent == query and protocol.replies_in(each)] for group in after
        ]
        last = [
            (protocol.replies_in(each[-1])[-1], deg)
            for each, deg in zip(asked, angles_deg, strict=True)
            if each
        ]
        if len({deg for _, deg in last}) < 2:
            continue
        positions = [move.scale.position_of(deg) for _, deg in last]
        if pattern := protocol.position_pattern(
            [reply for reply, _ in last], positions, abs(move.scale.per_deg) + 1e-6
        ):
            return query, pattern
    return None


def _what_follows_a_move(
    protocol: Protocol, move: Move, after: list[list[Exchange]], query: bytes | None, draft: Draft
) -> None:
    commands, replies = draft.keys["commands"], draft.keys["replies"]
    heard = [protocol.replies_in(protocol.exchanges[place]) for place in move.places]
    first = protocol.pattern([each[0] for each in heard]) if all(heard) else None
    last = protocol.pattern([each[-1] for each in heard]) if all(len(each) > 1 for each in heard) else None
    following = [
        group[0] for group in after if group and group[0].sent != query and protocol.replies_in(group[0])
    ]
    if not last and len(following) == len(after) and len({each.sent for each in following}) == 1:
        last = protocol.pattern([protocol.replies_in(each)[-1] for each in following])
        if last:
            commands["wait"] = protocol.command(following[0].sent)
    if first:
        replies["accepted"] = first
        draft.inferred.append(f"It answers a move with {first}.")
    if last:
        replies["arrived"], draft.keys["arrival"] = last, "reply"
        asked = f", once asked with {commands['wait']!r}" if "wait" in commands else ""
        draft.inferred.append(f"It reports arrival with {last}{asked}.")
    elif query is not None:
        draft.keys["arrival"] = "poll"
    else:
        draft.keys["arrival"] = "time"
        draft.unknown.append(
            "How it tells arrival: labctl will wait by speed_deg_s, so keep that below the true speed."
        )
        if first:  # it may come only on arrival, long after a reply is expected
            draft.keys["timeout_s"] = 360 / CAUTIOUS_SPEED_DEG_S


def _before_the_first_move(protocol: Protocol, move: Move, query: bytes | None, draft: Draft) -> None:
    opening = protocol.exchanges[: move.places[0]]
    setup = list(dict.fromkeys(protocol.command(each.sent) for each in opening[1:] if each.sent != query))
    said = b" ".join(each.sent + each.heard for each in opening).lower()
    accepted = draft.keys["replies"].get("accepted")
    answers = [protocol.replies_in(each)[:1] for each in opening[1:] if each.sent != query]
    if setup and accepted and not all(each and protocol.pattern(each) == accepted for each in answers):
        draft.unknown.append(
            f"What {', '.join(map(repr, setup))} before the first move are for; they are left out."
        )
    elif setup:
        draft.keys["commands"]["setup"] = setup
        draft.inferred.append(f"The program sends {', '.join(map(repr, setup))} first, and so will labctl.")
    if b"hom" in said:
        draft.keys["homing_s"] = 360 / CAUTIOUS_SPEED_DEG_S
        homed = [reply for each in opening for reply in protocol.replies_in(each) if b"hom" in reply.lower()]
        if homed and (pattern := protocol.pattern(homed[-1:])):
            draft.keys["replies"]["homed"] = pattern
        draft.inferred.append("It seems to find its zero on connecting, and homing_s allows for that.")
    else:
        draft.unknown.append("Whether it turns to its zero on connecting: if it does, set homing_s.")


def draft_profile(protocol: Protocol, log: Log, angles_deg: Sequence[float], name: str) -> Draft:
    if len(set(angles_deg)) < FEWEST_MOVES:
        raise CannotLearn(
            f"moves to at least {FEWEST_MOVES} different angles are needed, a negative one among them"
        )
    if (move := protocol.find_move(angles_deg)) is None:
        raise CannotLearn(
            f"no command comes {len(angles_deg)} times with a number that follows the angles "
            f"{', '.join(f'{deg:g}' for deg in angles_deg)}; state every move, in order. A direction that "
            f"is a word of its own, or an unknown checksum, cannot be learnt"
        )
    scale = move.scale
    boresight_deg = scale.zero / scale.per_deg + 0.0
    keys = {
        "name": name,
        "notice": "this rotator's profile was drafted from a log; delete its notice once it has been checked",
        "baud": log.baud or USUAL_BAUD,
        "moves": "relative" if scale.is_relative else "absolute",
        "units_per_deg": scale.per_deg,
        "decimals": move.decimals,
        "boresight_deg": boresight_deg,
        "limits_deg": [boresight_deg - 180, boresight_deg + 180],
        "speed_deg_s": CAUTIOUS_SPEED_DEG_S,
        "commands": {"move": move.template},
        "replies": {},
    }
    way = "by a step" if scale.is_relative else "to a position"
    draft = Draft(keys, [f"{move.template!r} moves it {way}, with {scale.per_deg:.6g} to the degree."])
    if not scale.is_relative and min(angles_deg) >= 0 and not boresight_deg:
        # Nothing shows that it takes a negative position, so the source goes to the middle of its turn.
        keys |= {"boresight_deg": 180.0, "limits_deg": [0.0, 360.0]}
        draft.unknown.append(
            "Whether it takes negative angles: so mount the antenna to face the source at 180°."
        )

    ends = pairwise([*move.places, len(protocol.exchanges)])
    after = [protocol.exchanges[start + 1 : stop] for start, stop in ends]
    query = None
    if found := _position_query(protocol, move, after, angles_deg):
        query, draft.keys["replies"]["position"] = found
        draft.keys["commands"]["position"] = protocol.command(query)
        draft.inferred.append(f"{protocol.command(query)!r} asks its position, and the reply is {found[1]}.")
    else:
        draft.unknown.append("How to ask its position, so a stall cannot be seen.")
    _what_follows_a_move(protocol, move, after, query, draft)
    _before_the_first_move(protocol, move, query, draft)
    protocol.describe_line(draft, [each for each in draft.keys["commands"].values() if isinstance(each, str)])
    if log.baud is None:
        draft.unknown.append(f"The baud rate, which the log does not state: {USUAL_BAUD} is a guess.")
    draft.unknown.append(
        "Its stop command, its errors, its speed and its limits: a log of moves does not show them."
    )
    return draft
