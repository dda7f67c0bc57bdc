"""Every kind of antenna that has a model, by the `kind` of its file."""

from theory.antenna import Antenna
from theory.feeds import FEEDS
from theory.reflector import Reflector

KINDS: dict[str, type[Antenna]] = FEEDS | {"reflector": Reflector}
