"""Antenna physics: geometry in, fields and figures out. No files and no plots."""

from theory.antenna import Antenna
from theory.basics import ModelError
from theory.farfield import FarField
from theory.guide import rectangular_modes
from theory.horn import OpenWaveguide, PyramidalHorn
from theory.layers import LayeredAntenna

__all__ = [
    "Antenna",
    "FarField",
    "LayeredAntenna",
    "ModelError",
    "OpenWaveguide",
    "PyramidalHorn",
    "rectangular_modes",
]
