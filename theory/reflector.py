"""The front-fed paraboloid, by geometrical optics to its aperture and integration from there."""

from collections.abc import Callable
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, SerializeAsAny, field_validator, model_validator

from theory import disc
from theory.antenna import Antenna, Radiation, warn_if
from theory.basics import (
    MM,
    PLANES,
    Array,
    NonNegative,
    Positive,
    amplitude_db,
    gauss_nodes,
    wavelength,
    wavenumber,
)
from theory.feeds import FEEDS

FeedField = Callable[[Array, Array], tuple[Array, Array]]  # co- and cross-polar, in any scale


def _power_within(feed: FeedField, low: float, high: float) -> float:
    theta, weight = gauss_nodes(low, high, 200)
    co, cross = feed(theta[:, None], disc.AZIMUTHS)
    return float(2 * np.pi * (weight * np.sin(theta)) @ np.mean(np.abs(co) ** 2 + np.abs(cross) ** 2, axis=1))


class Reflector(Antenna):
    """The feed is a field of cos θ to the `feed_exponent`, or an antenna phased about the focus."""

    kind: Literal["reflector"] = "reflector"
    diameter_mm: Positive
    focal_length_mm: Positive
    feed_exponent: Annotated[NonNegative, Field(le=1000)] | None = None
    feed: SerializeAsAny[Antenna] | None = None
    models: ClassVar[tuple[str, ...]] = ("aperture",)

    @field_validator("feed", mode="before")
    @classmethod
    def _of_any_kind(cls, keys: object) -> object:
        if not isinstance(keys, dict):
            return keys
        if str(keys.get("kind")) not in FEEDS:
            raise ValueError(f"kind must be one of {', '.join(FEEDS)}")
        return FEEDS[keys["kind"]].model_validate(keys)

    @model_validator(mode="after")
    def _has_one_feed(self) -> Self:
        if (self.feed is None) == (self.feed_exponent is None):
            raise ValueError("give either feed_exponent or a [feed] table")
        return self

    @property
    def opening_mm(self) -> tuple[float, float]:
        return self.diameter_mm, self.diameter_mm

    @property
    def size_m(self) -> float:
        return self.diameter_mm * MM

    @property
    def cutoff_hz(self) -> float:
        return self.feed.cutoff_hz if self.feed else 0.0

    def _feed_field(self, frequency_hz: float) -> tuple[FeedField, tuple[str, ...]]:
        if self.feed is None:

            def cosine(theta: Array, phi: Array) -> tuple[Array, Array]:
                amplitude = np.where(theta < np.pi / 2, np.abs(np.cos(theta)) ** self.feed_exponent, 0)
                return amplitude + 0 * phi, 0 * (theta + phi)

            return cosine, ()
        field, lam = self.feed.far_field(frequency_hz), wavelength(frequency_hz)
        centre = float(np.mean([field.phase_centre_m(plane) for plane in PLANES]))

        def focused(theta: Array, phi: Array) -> tuple[Array, Array]:
            co, cross = field.polarisations(theta, phi)
            shift = np.exp(-2j * np.pi * centre / lam * np.cos(theta))
            return co * shift, cross * shift

        return focused, (
            *(f"feed: {warning}" for warning in field.warnings),
            *warn_if(
                self.feed.size_m > 0.2 * self.size_m,
                "the feed shadows much of the dish, which is not modelled",
            ),
            *warn_if(
                self.focal_length_mm * MM < self.feed.size_m**2 / lam, "the dish is in the feed's near field"
            ),
        )

    def radiate(self, frequency_hz: float, model: str) -> Radiation:
        radius, focal, k = self.size_m / 2, self.focal_length_mm * MM, wavenumber(frequency_hz)
        feed, warnings = self._feed_field(frequency_hz)
        edge = 2 * np.arctan(radius / (2 * focal))
        total = _power_within(feed, 0, np.pi / 2) + _power_within(feed, np.pi / 2, np.pi)
        lit = edge if self.feed else min(edge, np.pi / 2)

        def at_aperture(rho: Array) -> tuple[Array, Array]:
            # The feed faces backwards, so its x runs the other way.
            co, cross = feed(2 * np.arctan(rho / (2 * focal)), np.pi - disc.AZIMUTHS)
            spreading = (focal + rho**2 / (4 * focal)) * np.sqrt(total)
            return co / spreading, -cross / spreading

        rho, areas = disc.radial_nodes(2 * focal * np.tan(lit / 2), k)
        components = disc.disc_field(rho, areas, *at_aperture(rho), k)
        middle, rim = np.sqrt(np.mean(np.abs(at_aperture(np.array([[0.0], [radius]]))[0]) ** 2, axis=1))
        spillover, efficiency = (
            _power_within(feed, 0, lit) / total,
            disc.boresight(components) / (k * radius) ** 2,
        )
        figures = {
            "edge_angle_deg": float(np.degrees(edge)),
            "edge_taper_db": float(amplitude_db(rim) - amplitude_db(middle)),
            "spillover_efficiency": spillover,
            "taper_efficiency": efficiency / spillover,
            "aperture_efficiency": efficiency,
            "cross_polar_db": disc.cross_polar_db(components, np.pi / (k * radius)),
        }
        small = warn_if(
            self.size_m < 10 * wavelength(frequency_hz),
            "the dish is under 10 wavelengths across, too small for rays",
        )
        return Radiation(components, warnings + small, figures)
