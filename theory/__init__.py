"""Antenna physics: geometry in, fields and figures out. No files and no plots."""

from theory.antenna import Antenna
from theory.basics import ModelError
from theory.dipole import Dipole, InfinitesimalDipole
from theory.farfield import FarField
from theory.guide import circular_modes, rectangular_modes, ridged_cutoff_hz
from theory.horn import OpenWaveguide, PyramidalHorn
from theory.layers import LayeredAntenna

__all__ = [
    "Antenna",
    "Dipole",
    "FarField",
    "InfinitesimalDipole",
    "LayeredAntenna",
    "ModelError",
    "OpenWaveguide",
    "PyramidalHorn",
    "circular_modes",
    "rectangular_modes",
    "ridged_cutoff_hz",
]
