"""Every kind of antenna, by the `kind` of its file. A new one is registered here."""

from theory.antenna import Antenna
from theory.apertures import CircularAperture, RectangularAperture
from theory.diagonal import DiagonalHorn
from theory.dipole import Dipole, InfinitesimalDipole
from theory.horn import OpenWaveguide, PyramidalHorn
from theory.layers import LayeredAntenna
from theory.reflector import Reflector
from theory.round_horns import ConicalHorn, CorrugatedHorn, DualModeHorn

_REGISTERED: tuple[type[Antenna], ...] = (
    LayeredAntenna,
    OpenWaveguide,
    PyramidalHorn,
    ConicalHorn,
    CorrugatedHorn,
    DualModeHorn,
    DiagonalHorn,
    RectangularAperture,
    CircularAperture,
    Dipole,
    InfinitesimalDipole,
    Reflector,
)
KINDS: dict[str, type[Antenna]] = {kind.model_fields["kind"].default: kind for kind in _REGISTERED}
