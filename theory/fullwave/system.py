"""The electric-field integral equation of one meshed stack, solved at any frequency up to its highest."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from theory.basics import MM, Array, wavelength, wavenumber
from theory.fullwave.basis import build_basis
from theory.fullwave.kernel import Kernel
from theory.fullwave.mesh import build_mesh
from theory.fullwave.solution import Solution
from theory.fullwave.sources import CHARGE, Source
from theory.guide import FREE_SPACE_OHM
from theory.stack import Stack
from theory.threads import one_thread

PORT_OHM = 50.0
# The port's current fills the gap evenly, but the mesh carries it on the gap's rim. The inductance
# between the two follows from a square's exact equivalent radii, in units of its side.
SQUARE_SKIN_RADIUS = math.gamma(1 / 4) ** 2 / (4 * math.pi**1.5)
SQUARE_FILLED_RADIUS = math.exp(math.log(2) / 3 + math.pi / 3 - 25 / 12)
ELECTRIC_WALL, MAGNETIC_WALL = -1, 1
RESONANCE_MARGIN = 1e-3
SIDE_BY_SIDE_BELOW = 2500  # unknowns; above it memory counts for more


class _InteriorResonance(Exception):
    pass


class System:
    def __init__(self, stack: Stack, highest_hz: float, refinement: float = 1.0) -> None:
        self._stack = stack
        # A guide near cut-off is only half a wavelength wide, and still needs its cells.
        scale = min(wavelength(highest_hz) / MM, 1.3 * stack.guide_mm[0])
        mesh = build_mesh(stack, scale, refinement)
        self._basis = basis = build_basis(stack, mesh)
        smallest = min(high - low for cell in mesh.body + mesh.feed for low, high in cell if high > low)
        reach, k = float(np.linalg.norm(stack.outer_mm)), wavenumber(highest_hz) * MM
        self._kernel = Kernel(k, reach, smallest)
        with one_thread():
            self._sources = [Source(basis.functions, basis.body, part, self._kernel.t) for part in range(4)]
        self._orders = int(k * reach / 2 + 3 * np.cbrt(k * reach / 2)) + 3
        self.unknowns = len(basis.functions)

    def _matrices(self, k: float, weights: Array, parity: int) -> tuple[Array, Array]:
        """The impedance matrix, and the part of it that is due to charge."""
        blocks = []
        for part, source in enumerate(self._sources):
            factor = FREE_SPACE_OHM / (4 * np.pi) * (1 / (1j * k) if part == CHARGE else 1j * k)
            used = np.unique(source.spread.indices) if part != CHARGE else np.arange(self.unknowns)
            gather = source.spread[:, used].T.tocsr()
            halfway = gather @ source.coupling(factor * weights, parity)
            blocks.append((used, gather @ np.ascontiguousarray(halfway.T)))
        charge = blocks.pop()[1]
        matrix = charge.copy()
        for used, block in blocks:
            matrix[np.ix_(used, used)] += block
        return matrix, charge

    def _eliminate_body(self, k: float, weights: Array, parity: int, wary: bool) -> tuple[Array, Array]:
        """The feed's impedance matrix beside the body, and the currents that follow from the feed's."""
        basis, (matrix, charge) = self._basis, self._matrices(k, weights, parity)
        body, feed = slice(basis.body - basis.crossing * (parity == MAGNETIC_WALL)), slice(basis.body, None)
        # Single precision factors twice as fast, and the impedance below is stationary in its error.
        factors = lu_factor(matrix[body, body].astype(np.complex64).T, overwrite_a=True, check_finite=False)

        def solve(right: Array) -> Array:
            return np.asarray(lu_solve(factors, right.astype(np.complex64), check_finite=False), complex)

        if wary:
            # Inverse iteration: a resonance a relative distance d away grows by 1 / 2d with each round.
            mode = np.cos(np.arange(body.stop) ** 2)
            for _ in range(3):
                mode = solve(charge[body, body] @ (mode / np.linalg.norm(mode)))
            if 2 * RESONANCE_MARGIN * np.linalg.norm(mode) > 1:
                raise _InteriorResonance
        follow = np.zeros((self.unknowns, len(basis.port)), complex)
        follow[body] = -solve(matrix[body, feed])
        follow[feed] = np.eye(len(basis.port))
        return follow.T @ (matrix @ follow), follow

    def solve(self, frequency_hz: float) -> Solution:
        """The equation also knows the cavity inside the walls, and fails right on its resonances.

        There the answer is the mean of one just below and one just above.
        """
        with one_thread(self.unknowns < SIDE_BY_SIDE_BELOW):
            try:
                return self._solve(frequency_hz, wary=True)
            except _InteriorResonance:
                low, high = (
                    self._solve(frequency_hz * (1 + n * RESONANCE_MARGIN), wary=False) for n in (-2, 2)
                )
        return Solution(
            (low.s11 + high.s11) / 2, (low.accepted + high.accepted) / 2, (low.series + high.series) / 2
        )

    def _solve(self, frequency_hz: float, wary: bool) -> Solution:
        k = wavenumber(frequency_hz) * MM
        weights, port = self._kernel.weights(k), self._basis.port
        if self._stack.probe is None:
            impedance, follow = self._eliminate_body(k, weights, ELECTRIC_WALL, wary)
            power = 4 * impedance[0, 0].real  # all four quarters
            return Solution(0j, float(power), self._series(k, {ELECTRIC_WALL: follow[:, 0]}))
        # Only the probe breaks the symmetry in y. The body's even and odd currents are solved apart,
        # which is a quarter of the work, and meet again in the probe's small system.
        walls = (ELECTRIC_WALL, MAGNETIC_WALL)
        with ThreadPoolExecutor(2 if self.unknowns < SIDE_BY_SIDE_BELOW else 1) as pool:
            found = pool.map(lambda parity: self._eliminate_body(k, weights, parity, wary), walls)
            halves = dict(zip(walls, found, strict=True))
        per_volt = np.linalg.solve(np.mean([impedance for impedance, _ in halves.values()], axis=0), port)
        admittance = 2 * (port @ per_volt)  # both sides of x = 0
        inductance = (
            self._stack.probe.gap_mm / (2 * np.pi) * np.log(SQUARE_SKIN_RADIUS / SQUARE_FILLED_RADIUS)
        )
        load = 1 / admittance + 1j * k * FREE_SPACE_OHM * inductance
        s11 = complex((load - PORT_OHM) / (load + PORT_OHM))
        on_probe = per_volt * (1 - s11) / np.sqrt(PORT_OHM) / admittance
        currents = {parity: follow @ on_probe / 2 for parity, (_, follow) in halves.items()}
        return Solution(s11, 1 - abs(s11) ** 2, self._series(k, currents))

    def _series(self, k: float, currents: dict[int, Array]) -> Array:
        # With θ run through a whole turn, both components are periodic and band-limited in both angles.
        angle = np.linspace(0, 2 * np.pi, 2 * self._orders + 1, endpoint=False)
        sine, cosine = np.sin(angle), np.cos(angle)
        middle = (self._stack.z_mm[0] + self._stack.z_mm[-1]) / 2
        u, v, w = k * np.outer(sine, cosine), k * np.outer(sine, sine), k * cosine
        x, y, z = (source.radiation(currents, u, v, w, middle) for source in self._sources[:CHARGE])
        along_theta = cosine[:, None] * (x * cosine + y * sine) - sine[:, None] * z
        field = (
            -1j * k * np.sqrt(FREE_SPACE_OHM / (4 * np.pi)) * np.array([along_theta, y * cosine - x * sine])
        )
        return np.fft.fft2(field, norm="forward")
