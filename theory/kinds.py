"""Every kind of antenna that has a model, by the `kind` of its file."""

from theory.antenna import Antenna
from theory.cassegrain import Cassegrain
from theory.feeds import FEEDS
from theory.offset_reflector import OffsetReflector
from theory.reflector import Reflector

KINDS: dict[str, type[Antenna]] = FEEDS | {
    "reflector": Reflector,
    "offset_reflector": OffsetReflector,
    "cassegrain": Cassegrain,
}
