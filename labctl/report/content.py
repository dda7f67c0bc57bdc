"""What a report says, apart from how it is laid out. Every string is plain text."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from matplotlib.figure import Figure as Canvas
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Heading:
    text: str
    kind: Literal["heading"] = "heading"


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["plain", "warning", "note"] = "plain"
    kind: Literal["paragraph"] = "paragraph"


@dataclass(frozen=True)
class Table:
    """With no `header`, each row is a name and its value."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    id: str = ""
    stressed: Sequence[int] = ()  # the rows to draw the eye to
    kind: Literal["table"] = "table"


@dataclass(frozen=True)
class Figure:
    """`series` holds the plotted numbers: for each curve's name, its x and y."""

    id: str
    caption: str
    draw: Callable[[], Canvas]
    axes: tuple[str, str]
    series: Mapping[str, tuple[ArrayLike, ArrayLike]]
    kind: Literal["figure"] = "figure"


@dataclass(frozen=True)
class Figures:
    """Side by side where there is room."""

    figures: Sequence[Figure]
    kind: Literal["figures"] = "figures"


@dataclass(frozen=True)
class Answer:
    """The student's own text, as `markdown.nodes_of` gives it. Without any, a box to write in."""

    nodes: Sequence[Mapping[str, Any]]
    kind: Literal["answer"] = "answer"


Block = Heading | Paragraph | Table | Figures | Answer


@dataclass
class Document:
    title: str
    subtitle: str
    simulated: bool
    blocks: list[Block] = field(default_factory=list)

    @property
    def figures(self) -> list[Figure]:
        return [figure for block in self.blocks if isinstance(block, Figures) for figure in block.figures]
