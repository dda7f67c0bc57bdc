"""Elimination in a complex symmetric matrix, as L D Lᵀ in blocks: half the work of an LU.

LAPACK's own routine for this holds Python's lock, so that two could not run side by side. Here nearly all
the work is matrix products, and rows are exchanged only within a block.
"""

import numpy as np

from theory.basics import Array

BLOCK = 96


class Elimination:
    """Eliminates the first `count` unknowns. It reads only the lower triangle, and overwrites the matrix."""

    def __init__(self, matrix: Array, count: int) -> None:
        self._matrix, self._count = matrix, count
        self._blocks = [slice(start, min(start + BLOCK, count)) for start in range(0, count, BLOCK)]
        self._inverses = []
        # L is kept below the diagonal, and D Lᵀ above it.
        for block in self._blocks:
            panel = self._updated(block)
            size = block.stop - block.start
            self._inverses.append(np.linalg.inv(panel[:size]))
            matrix[block, block.stop :] = panel[size:].T
            matrix[block.stop :, block] = panel[size:] @ self._inverses[-1]
        self.rest = self._updated(slice(count, len(matrix))).astype(complex)  # the Schur complement

    def _updated(self, block: slice) -> Array:
        matrix, start, size = self._matrix, block.start, block.stop - block.start
        panel = matrix[start:, :start] @ matrix[:start, block]
        np.subtract(matrix[start:, block], panel, out=panel)
        panel[:size] = np.tril(panel[:size]) + np.tril(panel[:size], -1).T
        return np.asarray(panel)

    def _back_substitute(self, values: Array) -> Array:
        for block in reversed(self._blocks):
            values[block] -= self._matrix[block.stop : len(values), block].T @ values[block.stop :]
        return values

    def following(self, rest: Array) -> Array:
        """All unknowns, given those that were not eliminated."""
        return self._back_substitute(np.r_[np.zeros(self._count), rest].astype(self._matrix.dtype))

    def solve(self, right: Array) -> Array:
        """With the eliminated part of the matrix alone."""
        values = right.astype(self._matrix.dtype)
        for block in self._blocks:
            values[block] -= self._matrix[block, : block.start] @ values[: block.start]
        for block, inverse in zip(self._blocks, self._inverses, strict=True):
            values[block] = inverse @ values[block]
        return self._back_substitute(values)
