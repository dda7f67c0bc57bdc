"""Types, constants and the error shared by all of the physics."""

from functools import cache
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict, Field
from scipy.constants import c
from scipy.special import roots_legendre

Array = NDArray[Any]
Plane = Literal["E", "H"]
PLANES: tuple[Plane, Plane] = ("H", "E")
LIGHT_SPEED: float = c
HALF_POWER_DB = float(10 * np.log10(0.5))
MM = 1e-3

Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(gt=0, strict=True)]
NonNegative = Annotated[float, Field(ge=0, strict=True)]
Pair = tuple[Positive, Positive]


class ModelError(ValueError):
    """A model cannot answer for this geometry or frequency."""


class Value(BaseModel):
    """A frozen, validated value that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def wavelength(frequency_hz: float) -> float:
    return LIGHT_SPEED / frequency_hz


def wavenumber(frequency_hz: float) -> float:
    return 2 * np.pi * frequency_hz / LIGHT_SPEED


def amplitude_db(amplitude: ArrayLike) -> Array:
    """20 log10 |amplitude|, with exact nulls held at −300 dB."""
    return np.asarray(20 * np.log10(np.maximum(np.abs(amplitude), 1e-15)))


def power_db(ratio: float) -> float:
    return float(10 * np.log10(ratio))


@cache
def _legendre(count: int) -> tuple[Array, Array]:
    nodes, weights = roots_legendre(count)
    return nodes, weights


def gauss_nodes(start: float, stop: float, count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on an interval."""
    nodes, weights = _legendre(count)
    half = (stop - start) / 2
    return start + half * (nodes + 1), half * weights
