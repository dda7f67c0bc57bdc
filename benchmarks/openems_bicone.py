"""The E-plane of the shipped biconical horn at 6 GHz, from openEMS.

usage: openems_bicone.py ANTENNA.toml CELL_MM OUT.csv
"""

import pathlib
import sys
import tempfile
import tomllib

import numpy as np

np.float, np.int, np.complex = float, int, complex  # Debian's openEMS predates numpy 1.24
from CSXCAD import ContinuousStructure
from openEMS import openEMS

antenna, cell = tomllib.loads(pathlib.Path(sys.argv[1]).read_text()), float(sys.argv[2])
out = pathlib.Path(sys.argv[3]).resolve()
slant, cone = antenna["slant_mm"], np.radians(antenna["half_angle_deg"])
fdtd, csx = openEMS(NrTS=100000, EndCriteria=1e-5), ContinuousStructure()
fdtd.SetGaussExcite(5.5e9, 1.4e9)
fdtd.SetBoundaryCond(["PMC", "PML_8", "PMC", "PML_8", "PEC", "PML_8"])  # an eighth, with the axis along z
fdtd.SetCSX(csx)
metal = csx.AddMetal("metal")
for z in np.arange(1.5 * cell, slant, cell):  # a stack of discs, above a gap of one cell
    radius, turn = min(z * np.tan(cone), np.sqrt(slant**2 - z**2)), np.radians(np.arange(0, 360, 3))
    metal.AddLinPoly(radius * np.array([np.cos(turn), np.sin(turn)]), "z", z - cell / 2, cell, priority=5)
fine = np.arange(0, slant + 2 * cell, cell)
lines = np.r_[fine, fine[-1] + np.arange(2, 56, 2)]
grid = csx.GetGrid()
grid.SetDeltaUnit(1e-3)
for name, values in (
    ("x", np.r_[-cell, lines] + cell / 2),
    ("y", np.r_[-cell, lines] + cell / 2),
    ("z", lines),
):
    grid.SetLines(name, values)
fdtd.AddLumpedPort(1, 100, [cell / 2, cell / 2, 0], [cell / 2, cell / 2, cell], "z", 1.0, priority=9)
box = fdtd.CreateNF2FFBox(frequency=[6e9])
box.start = [0.0, 0.0, 0.0]  # only places the mirror planes
with tempfile.TemporaryDirectory() as tmp:
    fdtd.Run(tmp, verbose=0, numThreads=2)
    theta = np.arange(0, 180.1, 1.0)
    far = box.CalcNF2FF(tmp, 6e9, theta, np.arange(0, 90, 15.0))
    power = (np.abs(far.E_norm[0]).astype(float) ** 2).mean(axis=1)
    dbi = 10 * np.log10(power / (np.sum(power * np.sin(np.radians(theta))) * np.radians(1) / 2) + 1e-9)
    np.savetxt(out, np.c_[theta - 90, dbi], ["%d", "%.2f"], ",", header="angle_deg,e_plane_dbi", comments="")
