"""Every kind of antenna, by the `kind` of its file. A new one is registered here."""

from theory.antenna import Antenna
from theory.horn import OpenWaveguide, PyramidalHorn
from theory.layers import LayeredAntenna

_REGISTERED: tuple[type[Antenna], ...] = (
    OpenWaveguide,
    PyramidalHorn,
    LayeredAntenna,
)
KINDS: dict[str, type[Antenna]] = {kind.model_fields["kind"].default: kind for kind in _REGISTERED}
