"""An antenna of which only the name is known."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from theory.antenna import Antenna, Radiation


class Unmodelled(Antenna):
    """It can be measured and plotted, but not predicted or scored."""

    kind: Literal["unmodelled"] = "unmodelled"
    name: Annotated[str, Field(min_length=1)]
    models: ClassVar[tuple[str, ...]] = ()

    @property
    def opening_mm(self) -> tuple[float, float]:
        return 0.0, 0.0

    def radiate(self, frequency_hz: float, model: str) -> Radiation:
        raise NotImplementedError  # `far_field` refuses before it gets here
