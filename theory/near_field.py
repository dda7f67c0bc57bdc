"""The field at a finite distance, from the far field over the whole sphere.

Each Cartesian component of E is a sum of outgoing spherical waves. The far field gives the strength of
each degree n, and a spherical Hankel function carries it inwards. Outside the smallest sphere around the
antenna that is exact. It is the spherical-wave expansion of near-field ranges, run backwards.
"""

from collections.abc import Sequence

import numpy as np

from theory.basics import Array, gauss_nodes
from theory.farfield import FieldFunction


def unit_vectors(theta: Array, phi: Array) -> tuple[Array, Array, Array]:
    """Outwards, along θ and along φ, each with x, y and z on the last axis."""
    sin_theta, cos_theta, sin_phi, cos_phi = np.sin(theta), np.cos(theta), np.sin(phi), np.cos(phi)
    outwards = np.stack([sin_theta * cos_phi, sin_theta * sin_phi, cos_theta], axis=-1)
    along_theta = np.stack([cos_theta * cos_phi, cos_theta * sin_phi, -sin_theta], axis=-1)
    along_phi = np.stack([-sin_phi, cos_phi, np.zeros_like(phi)], axis=-1)
    return outwards, along_theta, along_phi


def as_vector(components: FieldFunction, theta: Array, phi: Array) -> Array:
    """A far field as x, y and z on the last axis."""
    _, along_theta, along_phi = unit_vectors(theta, phi)
    e_theta, e_phi = components(theta, phi)
    return np.asarray(e_theta[..., None] * along_theta + e_phi[..., None] * along_phi)


def split_by_degree(
    fields: Sequence[FieldFunction], highest: int, direction: Array, polarisation: Array
) -> Array:
    """What each degree adds to each far field, seen in each direction: degrees × fields × directions."""
    cosine, weight = gauss_nodes(-1, 1, highest + 1)
    around = np.linspace(0, 2 * np.pi, 2 * highest + 2, endpoint=False)
    theta, phi = (grid.ravel() for grid in np.meshgrid(np.arccos(cosine), around, indexing="ij"))
    share_of_sphere = np.repeat(weight, len(around)) / (2 * len(around))
    samples = np.stack([as_vector(field, theta, phi) for field in fields], axis=1)
    samples = (samples * share_of_sphere[:, None, None]).reshape(len(theta), -1)

    # By the addition theorem, a Legendre polynomial of the angle between two directions picks one degree.
    between = direction @ unit_vectors(theta, phi)[0].T
    previous, legendre = np.zeros_like(between), np.ones_like(between)
    parts = []
    for degree in range(highest + 1):
        vectors = (legendre @ samples.view(float)).view(complex).reshape(len(direction), len(fields), 3)
        parts.append((2 * degree + 1) * np.einsum("dfc,dc->fd", vectors, polarisation))
        following = ((2 * degree + 1) * between * legendre - degree * previous) / (degree + 1)
        previous, legendre = legendre, following
    return np.array(parts)


def at_distance(parts: Array, k: Array, distance: Array) -> Array:
    """Add up `parts` (degrees × wavenumbers × places) as outgoing waves. Far away it is Σ e^{−jkr} / r."""
    phase = 1j * np.outer(k, distance)
    # Each Hankel function over its own far-field form, by their recurrence.
    previous, hankel = np.ones_like(phase), np.ones_like(phase)
    total = np.zeros_like(phase)
    for degree, part in enumerate(parts):
        total += part * hankel
        previous, hankel = hankel, previous + (2 * degree + 1) / phase * hankel
    return np.asarray(total * np.exp(-phase) / distance)
