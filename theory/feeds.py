"""The kinds of antenna that radiate by themselves, and so can feed a reflector. Register a new one here."""

from theory.antenna import Antenna
from theory.apertures import CircularAperture, RectangularAperture
from theory.biconical import Biconical
from theory.diagonal import DiagonalHorn
from theory.dipole import Dipole, InfinitesimalDipole
from theory.horn import OpenWaveguide, PyramidalHorn
from theory.layers import LayeredAntenna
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
    Biconical,
)
FEEDS: dict[str, type[Antenna]] = {kind.model_fields["kind"].default: kind for kind in _REGISTERED}
