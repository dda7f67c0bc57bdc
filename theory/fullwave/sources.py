"""The basis as four scalar sources (J_x, J_y, J_z and charge), each a set of products f(x) g(y) h(z)."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy.sparse import csr_array

from theory.basics import Array
from theory.fullwave.basis import Function
from theory.fullwave.lines import Line, Piece, Profile
from theory.fullwave.mesh import Span

CHARGE = 3
Product = tuple[Profile, Profile, Profile]


@dataclass(frozen=True)
class _Slab:
    """Products that pair every one of some (x, y) profiles with every one of some z profiles."""

    x: Array
    y: Array
    z: Array
    rows: slice


def _mean_over(span: Span) -> Profile:
    height = 1 / (span[1] - span[0]) if span[1] > span[0] else 1.0
    return ((*span, height, height),)


def _products(function: Function, component: int) -> list[tuple[Product, float]]:
    if component == CHARGE:
        return [
            ((_mean_over(h.cell[0]), _mean_over(h.cell[1]), _mean_over(h.cell[2])), h.outflow)
            for h in function
        ]
    strips: dict[tuple[Span, ...], list[Piece]] = defaultdict(list)
    for half in function:
        if half.axis == component:
            values = (0.0, half.outflow) if half.end else (-half.outflow, 0.0)
            strips[half.cell[:component] + half.cell[component + 1 :]].append(
                (*half.cell[component], *values)
            )
    found = []
    for across, pieces in strips.items():
        pieces.sort()
        scale = pieces[0][2] + pieces[0][3]
        profiles = [_mean_over(span) for span in across]
        profiles.insert(component, tuple((a, b, first / scale, last / scale) for a, b, first, last in pieces))
        found.append(((profiles[0], profiles[1], profiles[2]), scale))
    return found


class Source:
    """`spread` maps the coefficients of the basis to those of the products."""

    def __init__(self, functions: list[Function], body: int, component: int, t: Array) -> None:
        self._component = component
        numbers: tuple[dict[Profile, int], ...] = ({}, {}, {})
        entries = []
        of_body: dict[tuple[int, ...], bool] = {}
        for column, function in enumerate(functions):
            for profiles, value in _products(function, component):
                key = tuple(
                    known.setdefault(p, len(known)) for known, p in zip(numbers, profiles, strict=True)
                )
                of_body.setdefault(key, column < body)
                entries.append((key, column, value))
        # The feed's products make slabs of their own, or they would split the layer that they stand in.
        outlines = defaultdict(set)
        for (x, y, z), in_body in of_body.items():
            outlines[z, in_body].add((x, y))
        levels = defaultdict(list)
        for (z, _), outline in outlines.items():
            levels[tuple(sorted(outline))].append(z)
        rows: dict[tuple[int, ...], int] = {}
        self._slabs = []
        for pairs, zs in levels.items():
            start = len(rows)
            rows |= {
                (x, y, z): start + i * len(zs) + j for i, (x, y) in enumerate(pairs) for j, z in enumerate(zs)
            }
            xs, ys = np.array(pairs).T
            self._slabs.append(_Slab(xs, ys, np.array(zs), slice(start, len(rows))))
        keys, columns, values = zip(*entries, strict=True)
        self.spread = csr_array((values, ([rows[key] for key in keys], columns)), (len(rows), len(functions)))

        self._lines = [Line(list(known)) for known in numbers]
        x_line, y_line, z_line = self._lines
        self._x = x_line.gaussian_integrals(t, False) + self._image(0, 1) * x_line.gaussian_integrals(t, True)
        self._y = y_line.gaussian_integrals(t, False), y_line.gaussian_integrals(t, True)
        self._z = z_line.gaussian_integrals(t, False)

    def _image(self, axis: int, parity: int) -> int:
        """The sign of this source's mirror image. Parity 1 is a magnetic wall, −1 an electric one."""
        return -parity if axis == self._component else parity

    def coupling(self, weights: Array, parity: int) -> Array:
        """Σ w ∬ exp(−t²R²) between all products, with the images in both planes."""
        y_table, z_table = self._y[0] + self._image(1, parity) * self._y[1], self._z * weights
        matrix = np.empty((self.spread.shape[0],) * 2, complex)
        for p, q in combinations_with_replacement(self._slabs, 2):
            across = self._x[p.x[:, None], q.x]
            across *= y_table[p.y[:, None], q.y]
            along = z_table[p.z[:, None], q.z]
            block = across.reshape(-1, len(weights)) @ along.reshape(-1, len(weights)).T
            block = block.reshape(len(p.x), len(q.x), len(p.z), len(q.z)).transpose(0, 2, 1, 3)
            matrix[p.rows, q.rows] = block = block.reshape(len(p.x) * len(p.z), -1)
            matrix[q.rows, p.rows] = block.T
        return matrix

    def radiation(self, currents: dict[int, Array], u: Array, v: Array, w: Array, origin_z: float) -> Array:
        """∫ J e^{j(ux + vy + wz)}, images included. u and v are grids over (θ, φ); w depends on θ alone."""
        x, y = self._lines[0].transform(u), self._lines[1].transform(v)
        z = self._lines[2].transform(w, origin_z)
        x = x + self._image(0, 1) * x.conj()
        total = np.zeros(u.shape, complex)
        for parity, current in currents.items():
            strengths = self.spread @ current
            plane = np.zeros((len(w), x.shape[-1], y.shape[-1]), complex)
            for slab in self._slabs:
                plane[:, slab.x, slab.y] += z[:, slab.z] @ strengths[slab.rows].reshape(len(slab.x), -1).T
            total += np.sum((x @ plane) * (y + self._image(1, parity) * y.conj()), axis=-1)
        return total
