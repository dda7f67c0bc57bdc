"""The geometry of an antenna built as a stack of rectangular rings."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, Self

from pydantic import model_validator

from theory.basics import NonNegative, Pair, Positive, Value


class Ridge(Value):
    """A bar along the middle of both wide walls, or with a `count` of 1, of the one opposite the probe."""

    width_mm: Positive
    height_mm: Positive
    count: Literal[1, 2] = 2


class Layer(Value):
    """A ring centred on the axis; with an inner size of zero, a solid plate."""

    inner_mm: tuple[NonNegative, NonNegative]
    outer_mm: Pair
    length_mm: Positive
    ridge: Ridge | None = None

    @model_validator(mode="after")
    def _has_walls(self) -> Self:
        if min(self.inner_mm) == 0 < max(self.inner_mm):
            raise ValueError("inner_mm must be [0, 0] for a plate, or positive both ways")
        if self.outer_mm[0] <= self.inner_mm[0] or self.outer_mm[1] <= self.inner_mm[1]:
            raise ValueError(
                f"outer_mm {list(self.outer_mm)} must be larger than inner_mm {list(self.inner_mm)}"
            )
        ridge, (width, height) = self.ridge, self.inner_mm
        if ridge and (ridge.width_mm >= width or ridge.count * ridge.height_mm >= height):
            raise ValueError(f"the ridge must leave room in the {width:g} × {height:g} mm opening")
        return self

    @property
    def is_plate(self) -> bool:
        return self.inner_mm == (0, 0)

    @property
    def faces_mm(self) -> tuple[float, float]:
        """The y of the metal below and above the axis: the wide walls, or the ridges on them."""
        half = self.inner_mm[1] / 2
        if self.ridge is None:
            return -half, half
        return -half + self.ridge.height_mm * (self.ridge.count - 1), half - self.ridge.height_mm

    @property
    def ridges_mm(self) -> list[tuple[float, float, float, float]]:
        """Each ridge's cross-section: the x and y of its lower left corner, its width and its height."""
        if (ridge := self.ridge) is None:
            return []
        bottoms = (self.faces_mm[1], -self.inner_mm[1] / 2)[: ridge.count]
        return [(-ridge.width_mm / 2, y, ridge.width_mm, ridge.height_mm) for y in bottoms]


class Probe(Value):
    """A square post in the middle of the wall at y = −b/2, fed by a 50 Ω port across the gap at its foot.

    Where that wall has a ridge, the post stands on the ridge.
    """

    from_back_mm: Positive
    length_mm: Positive
    side_mm: Positive
    gap_mm: Positive

    @model_validator(mode="after")
    def _is_a_post(self) -> Self:
        if self.gap_mm >= self.length_mm:
            raise ValueError("length_mm includes gap_mm, so it must be larger")
        if self.from_back_mm <= self.side_mm / 2:
            raise ValueError("from_back_mm puts the post into the back plate")
        return self


@dataclass(frozen=True)
class Stack:
    """Layers from the back to the aperture. z = 0 is the inside of the back plate."""

    layers: tuple[Layer, ...]
    probe: Probe | None = None

    @property
    def rings(self) -> tuple[Layer, ...]:
        return tuple(layer for layer in self.layers if not layer.is_plate)

    @property
    def guide_mm(self) -> tuple[float, float]:
        return self.rings[0].inner_mm

    @property
    def guide_length_mm(self) -> float:
        """How far the feed keeps its cross-section."""
        length = 0.0
        for ring in self.rings:
            if ring.inner_mm != self.guide_mm or ring.ridge != self.rings[0].ridge:
                break
            length += ring.length_mm
        return length

    @property
    def is_mirrored_in_y(self) -> bool:
        """Apart from the probe."""
        return all(layer.ridge is None or layer.ridge.count == 2 for layer in self.layers)

    @property
    def z_mm(self) -> list[float]:
        """Where each layer begins, and where the last one ends."""
        levels = [-sum(layer.length_mm for layer in self.layers if layer.is_plate)]
        for layer in self.layers:
            levels.append(round(levels[-1] + layer.length_mm, 9))
        return levels

    @property
    def outer_mm(self) -> tuple[float, float, float]:
        width, height = (max(layer.outer_mm[axis] for layer in self.layers) for axis in (0, 1))
        return width, height, self.z_mm[-1] - self.z_mm[0]

    def check(self) -> None:
        plates = len(self.layers) - len(self.rings)
        if not plates or not self.rings or not all(layer.is_plate for layer in self.layers[:plates]):
            raise ValueError(
                "layers must begin with the back plate (inner_mm = [0, 0]) and be open rings after it"
            )
        for number, (lower, upper) in enumerate(pairwise(self.layers), 2):
            for inside, around in ((lower, upper), (upper, lower)):
                if inside.outer_mm[0] < around.inner_mm[0] and inside.outer_mm[1] < around.inner_mm[1]:
                    raise ValueError(f"layers[{number}] does not touch the layer below it")
        if probe := self.probe:
            feed = self.rings[0]
            width = feed.ridge.width_mm if feed.ridge else self.guide_mm[0]
            height = feed.faces_mm[1] - feed.faces_mm[0]
            if probe.length_mm >= height or probe.side_mm >= width:
                raise ValueError(
                    f"probe.length_mm and probe.side_mm must fit the {width:g} × {height:g} mm "
                    + ("gap at the ridge" if feed.ridge else "guide")
                )
            if probe.from_back_mm + probe.side_mm / 2 >= self.guide_length_mm:
                raise ValueError(
                    f"probe.from_back_mm must lie within the guide's {self.guide_length_mm:g} mm"
                )
