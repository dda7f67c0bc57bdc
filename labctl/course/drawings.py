"""Drawings to build an antenna from: a view, two sections and a brick plan."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure as Canvas

from labctl.report import style
from theory.basics import Array
from theory.stack import Layer, Stack

Brick = tuple[int, int, int, int]  # x, y, width and height in studs
BRICK_LENGTHS = {1: (6, 4, 3, 2, 1), 2: (8, 4, 2, 1)}  # by width, as the kit has them
METAL, SHADE, DARK, OUTLINE = "#dfe4ea", "#b4bcc6", "#8f99a5", "#3c444d"
BLOCK = "#f6dfae"
PANELS_PER_ROW = 5


@dataclass(frozen=True)
class FeedBlock:
    """The part of a wide wall that holds the connector, in whole layers."""

    width_mm: float
    bottom_mm: float
    top_mm: float

    @classmethod
    def around(cls, stack: Stack, size_mm: tuple[float, float], layer_mm: float) -> "FeedBlock | None":
        if stack.probe is None:
            return None
        width, height = size_mm
        bottom = max(round((stack.probe.from_back_mm - height / 2) / layer_mm), 0) * layer_mm
        top = min(bottom + round(height / layer_mm) * layer_mm, stack.guide_length_mm)
        return cls(min(width, stack.guide_mm[0]), bottom, top)


def _rectangle(x: float, y: float, width: float, height: float) -> list[tuple[float, float]]:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def _bare(axes: Axes) -> None:
    axes.set_aspect("equal")
    axes.autoscale_view()
    axes.set_axis_off()


def _draw_view(axes: Axes, stack: Stack, block: FeedBlock | None) -> None:
    """Seen from above and in front, so drawing from the back plate upwards hides what is hidden."""
    right, up = np.array([0.87, 0.5, 0]), np.array([-0.25, 0.43, 0.87])
    faces: list[Array] = []
    colours = []
    for layer, (low, high) in zip(stack.layers, pairwise(stack.z_mm), strict=True):
        inner, outer = (
            np.array(_rectangle(-w / 2, -h / 2, w, h)) for w, h in (layer.inner_mm, layer.outer_mm)
        )
        for corners, first, colour in (
            (inner, 2, DARK),
            (inner, 3, SHADE),
            (outer, 0, SHADE),
            (outer, 1, DARK),
        ):
            start, end = corners[first], corners[(first + 1) % 4]
            faces.append(np.array([[*start, low], [*end, low], [*end, high], [*start, high]]))
            colours.append(colour)
        for first in range(4):
            second = (first + 1) % 4
            faces.append(np.c_[[outer[first], outer[second], inner[second], inner[first]], np.full(4, high)])
            colours.append(METAL)
    flat = [np.c_[face @ right, face @ up] for face in faces]
    axes.add_collection(PolyCollection(flat, facecolors=colours, edgecolors=OUTLINE, linewidths=0.4))
    if probe := stack.probe:
        wall = next(
            layer for layer, top in zip(stack.layers, stack.z_mm[1:], strict=True) if top > probe.from_back_mm
        )
        if block:
            outline = _rectangle(
                -block.width_mm / 2, block.bottom_mm, block.width_mm, block.top_mm - block.bottom_mm
            )
            face = np.array([[x, -wall.outer_mm[1] / 2, z] for x, z in outline])
            axes.fill(face @ right, face @ up, facecolor=BLOCK, edgecolor=OUTLINE, linewidth=0.5)
        foot, plug = (np.array([0, -wall.outer_mm[1] / 2 - out, probe.from_back_mm]) for out in (0, 8))
        axes.plot([foot @ right, plug @ right], [foot @ up, plug @ up], color=style.ORANGE, linewidth=5)
        axes.text(plug @ right - 2, plug @ up - 2, "feed block" if block else "feed", ha="right", va="top")
    _bare(axes)


def _dimension(axes: Axes, start: tuple[float, float], end: tuple[float, float], text: str) -> None:
    axes.annotate(
        "", start, end, arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0, "color": style.BLUE}
    )
    x, y = np.mean([start, end], axis=0)
    upright = start[0] == end[0]
    axes.annotate(
        text, (x, y), (-2, 0) if upright else (0, 2), textcoords="offset points", rotation=90 * upright,
        ha="right" if upright else "center", va="center" if upright else "bottom", color=style.BLUE, size=9,
    )  # fmt: skip
    axes.update_datalim([start, end])


def _draw_section(axes: Axes, stack: Stack, axis: int, block: FeedBlock | None) -> None:
    walls = []
    for layer, low in zip(stack.layers, stack.z_mm, strict=False):
        inner, outer = layer.inner_mm[axis] / 2, layer.outer_mm[axis] / 2
        spans = [(-outer, 2 * outer)] if layer.is_plate else [(inner, outer - inner), (-outer, outer - inner)]
        walls += [_rectangle(start, low, width, layer.length_mm) for start, width in spans]
    axes.add_collection(PolyCollection(walls, facecolors=SHADE, edgecolors=OUTLINE, linewidths=0.5))
    if block:  # in the H-plane section it lies behind the cut
        wall_mm = (stack.rings[0].outer_mm[1] - stack.guide_mm[1]) / 2
        start, width = (
            (-stack.guide_mm[1] / 2 - wall_mm, wall_mm) if axis else (-block.width_mm / 2, block.width_mm)
        )
        outline = _rectangle(start, block.bottom_mm, width, block.top_mm - block.bottom_mm)
        axes.fill(*np.transpose(outline), facecolor=BLOCK, edgecolor=OUTLINE, linewidth=0.5)
    top, guide, half = stack.z_mm[-1], stack.guide_length_mm, stack.guide_mm[axis] / 2
    opening, widest = stack.layers[-1].inner_mm[axis] / 2, max(stack.outer_mm[:2])
    side = stack.outer_mm[axis] / 2 + 0.14 * widest
    _dimension(axes, (-half, 0.75 * guide), (half, 0.75 * guide), f"{'ab'[axis]} = {2 * half:g}")
    _dimension(axes, (side, 0), (side, guide), f"guide {guide:g}")
    if top > guide:
        _dimension(axes, (-opening, top + 2), (opening, top + 2), f"{'AB'[axis]} = {2 * opening:g}")
        _dimension(axes, (side, guide), (side, top), f"flare {top - guide:g}")
    if probe := stack.probe:
        start, length = (-half, probe.length_mm) if axis else (-probe.side_mm / 2, probe.side_mm)
        axes.fill(
            *np.transpose(_rectangle(start, probe.from_back_mm - probe.side_mm / 2, length, probe.side_mm)),
            style.ORANGE,
        )
        if axis:
            _dimension(
                axes, (-half, probe.from_back_mm + 3), (start + length, probe.from_back_mm + 3), f"{length:g}"
            )
        else:
            _dimension(axes, (-3, 0), (-3, probe.from_back_mm), f"{probe.from_back_mm:g}")
    axes.update_datalim([(-widest / 2, stack.z_mm[0]), (0.66 * widest, top + 0.12 * widest)])
    _bare(axes)


def drawing(name: str, stack: Stack, block: FeedBlock | None = None) -> Canvas:
    figure = style.canvas(f"{name}: inside dimensions in mm", simulated=False, size=(10, 4))
    view, *sections = (figure.add_axes((0.01 + index / 3, 0.02, 0.315, 0.81)) for index in range(3))
    _draw_view(view, stack, block)
    for axis, axes in enumerate(sections):
        _draw_section(axes, stack, axis, block)
    for index, title in enumerate(("View", "H-plane section", "E-plane section")):
        figure.text((index + 0.5) / 3, 0.86, title, ha="center")
    return figure


def _tile(x: int, y: int, width: int, height: int, along_x: bool, backwards: bool) -> Iterator[Brick]:
    length, depth = (width, height) if along_x else (height, width)
    for row in range(0, depth, 2):
        thick, done = min(2, depth - row), 0
        while done < length:
            size = next(size for size in BRICK_LENGTHS[thick] if size <= length - done)
            start = length - done - size if backwards else done
            yield (x + start, y + row, size, thick) if along_x else (x + row, y + start, thick, size)
            done += size


def bricks_of(layer: Layer, pitch_mm: float, odd: bool, gap_studs: int = 0) -> list[Brick]:
    """One course, from its outer corner. Odd and even courses differ, so that the joints do not line up.

    `gap_studs` are left free in the middle of the front wall.
    """
    (width, height), (inner_w, inner_h) = (
        (round(s / pitch_mm) for s in size) for size in (layer.outer_mm, layer.inner_mm)
    )
    if layer.is_plate:
        return list(_tile(0, 0, width, height, True, odd))
    wall_x, wall_y = (width - inner_w) // 2, (height - inner_h) // 2
    rows = (wall_x, inner_w) if odd else (0, width)
    columns = (0, height) if odd else (wall_y, inner_h)
    left = (rows[1] - gap_studs) // 2 if gap_studs else rows[1]
    return [
        *_tile(rows[0], 0, left, wall_y, True, odd),
        *_tile(rows[0] + left + gap_studs, 0, rows[1] - left - gap_studs, wall_y, True, odd),
        *_tile(rows[0], height - wall_y, rows[1], wall_y, True, odd),
        *(
            brick
            for x in (0, width - wall_x)
            for brick in _tile(x, columns[0], wall_x, columns[1], False, odd)
        ),
    ]


def brick_plan(
    name: str, stack: Stack, pitch_mm: float, layer_mm: float, block: FeedBlock | None = None
) -> Canvas:
    courses = [layer for layer in stack.layers for _ in range(round(layer.length_mm / layer_mm))]
    rows = -(-len(courses) // PANELS_PER_ROW)
    step_x, step_y = stack.outer_mm[0] / pitch_mm + 3, stack.outer_mm[1] / pitch_mm + 4
    height = rows * step_y * 10 / (PANELS_PER_ROW * step_x) + 0.9
    figure = style.canvas(
        f"{name}: each layer from above, from the back plate up", simulated=False, size=(10, height)
    )
    axes = figure.add_axes((0.01, 0.5 / height, 0.98, 1 - 0.9 / height))
    shapes, colours = [], []
    parts: Counter[str] = Counter()
    for number, layer in enumerate(courses):
        centre_x, centre_y = number % PANELS_PER_ROW * step_x, -(number // PANELS_PER_ROW) * step_y
        left, front = centre_x - layer.outer_mm[0] / pitch_mm / 2, centre_y - layer.outer_mm[1] / pitch_mm / 2
        bottom = stack.z_mm[0] + number * layer_mm
        gap = (
            round(block.width_mm / pitch_mm)
            if block and block.bottom_mm <= bottom + 1e-6 < block.top_mm
            else 0
        )
        if gap:
            wall = (layer.outer_mm[1] - layer.inner_mm[1]) / 2 / pitch_mm
            shapes.append(_rectangle(centre_x - gap / 2, front, gap, wall))
            colours.append(BLOCK)
        for x, y, width, depth in bricks_of(layer, pitch_mm, number % 2 == 1, gap):
            shapes.append(_rectangle(left + x, front + y, width, depth))
            colours.append(SHADE if min(width, depth) == 2 else METAL)
            parts[f"{min(width, depth)}×{max(width, depth)}"] += 1
            axes.text(
                left + x + width / 2,
                front + y + depth / 2 - 0.07,
                str(max(width, depth)),
                size=5.5,
                ha="center",
                va="center",
            )
        inside = (
            "plate"
            if layer.is_plate
            else "{:g} × {:g} inside".format(*(s / pitch_mm for s in layer.inner_mm))
        )
        axes.text(centre_x, centre_y + step_y / 2 - 1.6, f"{number + 1}: {inside}", ha="center", size=8.5)
        if stack.probe and bottom <= stack.probe.from_back_mm < bottom + layer_mm:
            tip = centre_y + (stack.probe.length_mm - layer.inner_mm[1] / 2) / pitch_mm
            axes.plot([centre_x, centre_x], [front - 0.7, tip], color=style.ORANGE, linewidth=3)
            axes.text(centre_x + 0.5, tip, "pin", size=8, va="top")
    axes.add_collection(PolyCollection(shapes, facecolors=colours, edgecolors=OUTLINE, linewidths=0.6))
    axes.set(
        xlim=(-step_x / 2, (PANELS_PER_ROW - 0.5) * step_x),
        ylim=((0.5 - rows) * step_y, step_y / 2),
        aspect=1,
    )
    axes.set_axis_off()
    listing = ",  ".join(f"{count} of {size}" for size, count in sorted(parts.items()))
    note = (
        f"Sizes in studs, assuming a {pitch_mm:g} mm pitch and {layer_mm:g} mm layers. "
        "The feed block is yellow; its size is assumed too."
    )
    figure.text(0.02, 0.1 / height, f"Bricks: {listing}\n{note}", size=9)
    return figure
