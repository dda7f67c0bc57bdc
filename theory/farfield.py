"""The far field of an antenna at one frequency, and the figures read from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from theory.basics import Array, Plane, amplitude_db, power_db, wavelength, wavenumber

FieldFunction = Callable[[Array, Array], tuple[Array, Array]]
AZIMUTH: dict[Plane, float] = {"H": 0.0, "E": np.pi / 2}


def cut_directions(azimuth: float, angle_deg: ArrayLike) -> tuple[Array, Array]:
    """θ and φ of signed angles from boresight in the plane φ = azimuth."""
    angle = np.radians((np.asarray(angle_deg, float) + 180) % 360 - 180)
    return np.abs(angle), np.where(angle < 0, azimuth + np.pi, azimuth)


def ludwig3(e_theta: Array, e_phi: Array, phi: Array) -> tuple[Array, Array]:
    """Co- and cross-polar parts for an antenna polarised along y."""
    return e_theta * np.sin(phi) + e_phi * np.cos(phi), e_theta * np.cos(phi) - e_phi * np.sin(phi)


def from_ludwig3(co: Array, cross: Array, phi: Array) -> tuple[Array, Array]:
    return ludwig3(co, cross, phi)  # the rotation is a reflection too, and so its own inverse


def co_polarised(amplitude: Array, phi: Array) -> tuple[Array, Array]:
    """E_θ and E_φ of a field with no cross-polar part."""
    return amplitude * np.sin(phi), amplitude * np.cos(phi)


@dataclass(frozen=True)
class FarField:
    """A predicted pattern at one frequency, as `Antenna.far_field` returns it.

    Time goes as e^{+jωt}, and phase refers to the centre of the aperture.

    Attributes
    ----------
    frequency_hz : float
    model : str
    directivity_dbi : float
        The peak of the two principal planes.
    components : callable
        From θ and φ in radians to complex E_θ and E_φ, scaled so that |E|² is the directivity.
    size_m : float
        The largest extent of the opening.
    warnings : tuple of str
        Why the model may not hold here.
    figures : mapping
        What else the model knows, with the unit in each name.
    """

    frequency_hz: float
    model: str
    components: FieldFunction
    size_m: float
    warnings: tuple[str, ...] = ()
    figures: Mapping[str, float] = field(default_factory=dict)

    def polarisations(self, theta: ArrayLike, phi: ArrayLike) -> tuple[Array, Array]:
        """The co- and the cross-polar field, by Ludwig's third definition.

        Parameters
        ----------
        theta, phi : array_like
            In radians: θ from boresight, and φ from the H-plane.

        Returns
        -------
        (ndarray, ndarray)
            Complex, scaled as `components`.
        """
        theta, phi = np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
        return ludwig3(*self.components(theta, phi), phi)

    def directivity(self, theta: ArrayLike, phi: ArrayLike) -> Array:
        """The directivity of both polarisations together.

        Parameters
        ----------
        theta, phi : array_like
            In radians: θ from boresight, and φ from the H-plane.

        Returns
        -------
        ndarray
            As a ratio of powers, not in dB.
        """
        co, cross = self.polarisations(theta, phi)
        return np.asarray(np.abs(co) ** 2 + np.abs(cross) ** 2)

    def cut(self, plane: Plane, angle_deg: ArrayLike) -> Array:
        """The co-polar field in a principal plane.

        Parameters
        ----------
        plane : "E" or "H"
            The plane of the cut.
        angle_deg : array_like
            In degrees from boresight.

        Returns
        -------
        ndarray
            Complex, scaled as `components`.
        """
        return self.polarisations(*cut_directions(AZIMUTH[plane], angle_deg))[0]

    def cut_dbi(self, plane: Plane, angle_deg: ArrayLike) -> Array:
        """The directivity in a principal plane.

        Parameters
        ----------
        plane : "E" or "H"
            The plane of the cut.
        angle_deg : array_like
            In degrees from boresight.

        Returns
        -------
        ndarray
            In dBi.
        """
        return amplitude_db(np.sqrt(self.directivity(*cut_directions(AZIMUTH[plane], angle_deg))))

    @cached_property
    def fine_angles_deg(self) -> Array:
        """A full turn, with at least 40 samples across the narrowest lobe this size can make."""
        lobe_deg = np.degrees(wavelength(self.frequency_hz) / self.size_m)
        per_half_turn = 180 * int(np.clip(np.ceil(40 / lobe_deg), 4, 400))
        return np.arange(-per_half_turn, per_half_turn) * (180 / per_half_turn)

    @cached_property
    def _fine_cuts(self) -> dict[Plane, Array]:
        return {
            plane: self.directivity(*cut_directions(azimuth, self.fine_angles_deg))
            for plane, azimuth in AZIMUTH.items()
        }

    @property
    def directivity_dbi(self) -> float:
        """The peak of the two principal planes."""
        return power_db(max(cut.max() for cut in self._fine_cuts.values()))

    def peak_deg(self, plane: Plane) -> float:
        """The angle of the strongest lobe in the plane "E" or "H", in degrees from boresight."""
        return float(self.fine_angles_deg[self._peak_index(plane)])

    def _peak_index(self, plane: Plane) -> int:
        power = self._fine_cuts[plane]
        ties = np.flatnonzero(power >= power.max() * (1 - 1e-9))
        return int(ties[np.argmin(np.abs(self.fine_angles_deg[ties]))])

    def hpbw_deg(self, plane: Plane) -> float | None:
        """The half-power width of the strongest lobe.

        Parameters
        ----------
        plane : "E" or "H"
            The plane of the cut.

        Returns
        -------
        float or None
            In degrees; None if the cut never falls by 3 dB.
        """
        power = np.roll(self._fine_cuts[plane], -self._peak_index(plane))
        half = power[0] / 2
        if power.min() >= half:
            return None
        samples = 0.0
        for side in (power, np.roll(power[::-1], 1)):
            below = int(np.argmax(side < half))
            samples += below - (half - side[below]) / (side[below - 1] - side[below])
        return float(samples * 360 / len(power))

    def phase_centre_m(self, plane: Plane, share: float = 1.0) -> float:
        """The point on the axis that the beam seems to come from.

        Parameters
        ----------
        plane : "E" or "H"
            The plane of the cut.
        share : float
            Of the half-power beam, over which the phase is flattened. A small share gives the centre of
            curvature on boresight, which textbooks tabulate.

        Returns
        -------
        float
            Its z in m, from the aperture. Behind is negative.
        """
        half_width = share * min((self.hpbw_deg(plane) or 120) / 2, 60)
        angle = self.peak_deg(plane) + np.linspace(-half_width, half_width, 41)
        phase = np.unwrap(np.angle(self.cut(plane, angle)))
        basis = np.c_[np.cos(np.radians(angle)), np.sin(np.radians(angle)), np.ones_like(angle)]
        return float(np.linalg.lstsq(basis, phase)[0][0] / wavenumber(self.frequency_hz))
