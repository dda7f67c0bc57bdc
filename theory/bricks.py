"""Antennas that the brick kit can build, and the search for the best of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from itertools import product
from typing import TypeVar

import numpy as np

from theory.basics import ModelError
from theory.farfield import FarField
from theory.fullwave import memo
from theory.layers import LayeredAntenna, reflection_on_mesh
from theory.stack import Layer, Probe
from theory.worksheet import Worksheet

DRAFT = 0.6  # the mesh for comparing shapes, good to about 0.3° and 2 %
PROBE_STEP_MM = 0.5
POSITIONS_TUNED = 5
MAX_BRICKS = 200
GUIDE_STUDS, FLARE_STUDS = 1, 2  # the walls' thickness: 1×N bricks in step 6d, and 2×N in step 9d
Point = TypeVar("Point")


@dataclass(frozen=True)
class Kit:
    """A flare grows by one `pitch_mm` on each side at a step."""

    pitch_mm: float
    layer_mm: float
    guide_mm: tuple[float, float]
    guide_layers: int

    @classmethod
    def for_worksheet(cls, sheet: Worksheet, pitch_mm: float, layer_mm: float) -> "Kit":
        width, height = (round(side / pitch_mm) * pitch_mm for side in sheet.feed_mm)
        layers = round(sheet.guide_length_mm / layer_mm)
        if not height or not width or layers < 2:
            raise ModelError("the bricks are too coarse for this guide; check pitch_mm and layer_mm")
        if max(sheet.aperture_mm) > MAX_BRICKS * pitch_mm or sheet.flare_length_mm > MAX_BRICKS * layer_mm:
            raise ModelError(
                f"the horn would be over {MAX_BRICKS} bricks across or high; check pitch_mm and layer_mm"
            )
        return cls(pitch_mm, layer_mm, (width, height), layers)

    def snap(self, sheet: Worksheet) -> tuple[int, int, int]:
        """The worksheet's horn as steps in the H- and E-plane, and layers of flare."""
        h, e = (
            round((outer - inner) / 2 / self.pitch_mm)
            for inner, outer in zip(self.guide_mm, sheet.aperture_mm, strict=True)
        )
        return h, e, max(round(sheet.flare_length_mm / self.layer_mm), h, e)

    def build(
        self, shape: tuple[int, int, int] = (0, 0, 0), probe: Probe | None = None, name: str = ""
    ) -> LayeredAntenna:
        steps_h, steps_e, flare_layers = shape
        steps, wall = max(steps_h, steps_e), 2 * self.pitch_mm
        sections = []
        for step in range(1, steps + 1):
            width, height = (
                side + wall * -(-n * step // steps) for side, n in zip(self.guide_mm, shape, strict=False)
            )
            sections.append(
                ((width, height), flare_layers * step // steps - flare_layers * (step - 1) // steps)
            )

        def ring(inner: tuple[float, float], bricks: int, count: int) -> list[Layer]:
            outer = (inner[0] + bricks * wall, inner[1] + bricks * wall)
            return [Layer(inner_mm=inner, outer_mm=outer, length_mm=count * self.layer_mm)] if count else []

        plate = (self.guide_mm[0] + wall, self.guide_mm[1] + wall)
        layers = [Layer(inner_mm=(0, 0), outer_mm=plate, length_mm=self.layer_mm)]
        # The guide's top layer carries the flare, so it is of the flare's bricks.
        carrying = 1 if steps else 0
        layers += ring(self.guide_mm, GUIDE_STUDS, self.guide_layers - carrying)
        layers += ring(self.guide_mm, FLARE_STUDS, carrying)
        for inner, count in sections:
            layers += ring(inner, FLARE_STUDS, count)
        return LayeredAntenna(name=name, layers=tuple(layers), probe=probe)


def draft_field(antenna: LayeredAntenna, frequency_hz: float) -> FarField:
    found = antenna.radiation_of(memo.solution(antenna.stack, frequency_hz, DRAFT), frequency_hz)
    return FarField(frequency_hz, "fullwave", found.components, antenna.size_m)


def with_probe(antenna: LayeredAntenna, **changes: float) -> LayeredAntenna | None:
    """The antenna with its probe changed, or None if that probe does not fit."""
    assert antenna.probe is not None
    try:
        probe = Probe(**antenna.probe.model_dump() | changes)
        return LayeredAntenna(name=antenna.name, layers=antenna.layers, probe=probe)
    except ValueError:
        return None


def _descend(
    start: Point, neighbours: Callable[[Point], Iterable[Point]], cost: Callable[[Point], float]
) -> Point:
    while (better := min([start, *neighbours(start)], key=cost)) != start:
        start = better
    return start


def nearest_horn(
    kit: Kit, start: tuple[int, int, int], frequency_hz: float, hpbw_deg: tuple[float, float]
) -> tuple[int, int, int]:
    """Try every aperture within a step of `start`, at flares up to twice as long; then polish the length."""

    @cache
    def miss(shape: tuple[int, int, int]) -> float:
        if min(shape) < 0 or shape[2] < max(shape[:2]):
            return np.inf
        field = draft_field(kit.build(shape), frequency_hz)
        return float(
            np.hypot((field.hpbw_deg("H") or 360) - hpbw_deg[0], (field.hpbw_deg("E") or 360) - hpbw_deg[1])
        )

    lengths = sorted({max(round(start[2] * share), 1) for share in (0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2)})
    shapes = [
        (start[0] + h, start[1] + e, length) for h, e, length in product((-1, 0, 1), (-1, 0, 1), lengths)
    ]
    polished = [
        _descend(shape, lambda s: [(s[0], s[1], s[2] + n) for n in (-1, 1) if s[2] + n <= lengths[-1]], miss)
        for shape in sorted(shapes, key=miss)[:3]
    ]
    return min(polished, key=miss)


def worst_reflection(antenna: LayeredAntenna, band_hz: tuple[float, float], refinement: float = 1.0) -> float:
    return float(np.abs(reflection_on_mesh(antenna, np.linspace(*band_hz, 69), refinement)).max())


def best_probe(antenna: LayeredAntenna, layer_mm: float, band_hz: tuple[float, float]) -> LayeredAntenna:
    """Try every layer of the guide, tune the length at the best on the draft mesh, and polish."""
    assert antenna.probe is not None

    def other_lengths(here: LayeredAntenna) -> list[LayeredAntenna]:
        assert here.probe is not None
        turned = (with_probe(here, length_mm=here.probe.length_mm + turn * PROBE_STEP_MM) for turn in (-1, 1))
        return [each for each in turned if each]

    drafted, exact = (partial(worst_reflection, band_hz=band_hz, refinement=mesh) for mesh in (DRAFT, 1.0))
    positions = np.arange(antenna.probe.from_back_mm % layer_mm, antenna.stack.guide_length_mm, layer_mm)
    moved = (with_probe(antenna, from_back_mm=round(float(position), 6)) for position in positions)
    # Only the likeliest positions earn a search for their length.
    likely = sorted((each for each in moved if each), key=drafted)[:POSITIONS_TUNED]
    finalists = sorted((_descend(each, other_lengths, drafted) for each in likely), key=drafted)[:2]
    return min((_descend(each, other_lengths, exact) for each in finalists), key=exact)
