"""The experiment's settings. Antennas and the rotator profile are read in, so a config stands alone."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    SerializeAsAny,
    StrictBool,
    ValidationInfo,
    field_validator,
    model_validator,
)

from drivers import SweepSettings
from drivers.dialects import DIALECTS
from drivers.profile import RotatorProfile
from labctl.files.antennas import antenna_from, load_antenna
from labctl.files.selection import Selection
from labctl.files.toml import SHIPPED, locate, read_toml, validate
from labctl.units import format_hertz, parse_hertz
from sim import Room
from sim.analyser_models import MODELS
from sim.room import ORDINARY_ROOM
from theory import Antenna
from theory.basics import Array, NonNegative, Number, Plane, Positive, Value
from theory.stack import Probe
from theory.worksheet import Worksheet, solve_worksheet

DEFAULT_CONFIG = SHIPPED / "eth_lab2.toml"
Frequency = Annotated[float, BeforeValidator(lambda value: parse_hertz(value))]
Bandwidth = Annotated[float, BeforeValidator(lambda value: parse_hertz(value, lowest_bare_hz=0))]
Points = Annotated[int, Field(ge=2, le=10001, strict=True)]


def _base(info: ValidationInfo) -> Path:
    return Path(info.context["base"]) if info.context else Path()


class DesignTargets(Value):
    frequency: Frequency = 6e9
    te10_cutoff: Frequency = 3.75e9
    te01_cutoff: Frequency = 7.5e9
    guide_length_wavelengths: Positive = 0.72
    hpbw_h_deg: Positive = 50.7
    hpbw_e_deg: Positive = 61.0
    wall_angle_deg: Annotated[Positive, Field(lt=90)] = 15.4
    pitch_mm: Positive = 4.0
    layer_mm: Positive = 3.0
    probe: Probe = Probe(from_back_mm=13, length_mm=12, side_mm=2, gap_mm=1)

    @model_validator(mode="after")
    def _can_be_solved(self) -> Self:
        self.worksheet()
        return self

    def worksheet(self) -> Worksheet:
        return solve_worksheet(
            frequency_hz=self.frequency,
            te10_cutoff_hz=self.te10_cutoff,
            te01_cutoff_hz=self.te01_cutoff,
            guide_length_wavelengths=self.guide_length_wavelengths,
            hpbw_h_deg=self.hpbw_h_deg,
            hpbw_e_deg=self.hpbw_e_deg,
            wall_angle_deg=self.wall_angle_deg,
        )


class _Sweep(Value):
    start: Frequency
    stop: Frequency = 6e9
    points: Points
    if_bandwidth: Bandwidth = 1e3
    power_dbm: Annotated[Number, Field(ge=-100, le=30)] = 0.0

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.start >= self.stop:
            raise ValueError("start must be below stop")
        return self

    @property
    def frequency_hz(self) -> Array:
        return np.linspace(self.start, self.stop, self.points)

    def settings(self, parameter: str) -> SweepSettings:
        return SweepSettings(parameter, self.start, self.stop, self.points, self.if_bandwidth, self.power_dbm)


class ReflectionConfig(_Sweep):
    start: Frequency = 2e9
    points: Points = 201
    match_band: tuple[Frequency, Frequency] = (4.3e9, 6e9)

    @model_validator(mode="after")
    def _band_is_swept(self) -> Self:
        if not self.start <= self.match_band[0] < self.match_band[1] <= self.stop:
            raise ValueError("match_band must be [low, high] between start and stop")
        return self


class ScanConfig(_Sweep):
    start: Frequency = 4.3e9
    points: Points = 171
    parameter: Literal["S21", "S12"] = "S21"
    step_deg: Annotated[Number, Field(ge=0.05, le=90)] = 5.0
    start_deg: Annotated[Number, Field(ge=-360, le=360)] = -180.0
    stop_deg: Annotated[Number, Field(ge=-360, le=360)] = 180.0

    @model_validator(mode="after")
    def _is_at_most_a_turn(self) -> Self:
        if not 2 * self.step_deg <= self.stop_deg - self.start_deg <= 360:
            raise ValueError("stop_deg must lie between two steps and 360° above start_deg")
        return self

    @property
    def angles_deg(self) -> list[float]:
        """A full turn stops one step short of where it began."""
        steps = int((self.stop_deg - self.start_deg) / self.step_deg + 1e-9)
        offsets = [round(index * self.step_deg, 9) for index in range(steps + 1)]
        return [round(self.start_deg + offset, 9) for offset in offsets if offset < 360]


class AnalyserConfig(Value):
    address: str = ""
    backend: str = ""
    family: str | None = None
    timeout_s: Annotated[Positive, Field(le=3600)] = 5.0
    require_calibration: StrictBool = False

    @field_validator("family")
    @classmethod
    def _is_known(cls, family: str | None) -> str | None:
        if family is not None and family not in DIALECTS:
            raise ValueError(f"{family!r} is unknown; use one of {', '.join(DIALECTS)}")
        return family


class RotatorConfig(Value):
    profile: RotatorProfile | Literal["manual"] = Field("rr", validate_default=True)
    port: str = ""

    @field_validator("profile", mode="before")
    @classmethod
    def _read(cls, value: object, info: ValidationInfo) -> object:
        if value == "manual" or isinstance(value, RotatorProfile):
            return value
        if isinstance(value, str):
            path = locate(value, "rotators", _base(info))
            return validate(RotatorProfile, read_toml(path), str(path))
        return validate(RotatorProfile, value, "")


class RangeConfig(Value):
    distance_mm: Annotated[Number, Field(ge=50)] = 500.0  # from the source to the rotation axis
    distance_error_mm: NonNegative = 10.0
    offset_mm: Number | None = None  # of the phase centre, ahead of the axis; None estimates it
    offset_error_mm: NonNegative = 5.0  # of a stated offset
    angle_error_deg: NonNegative | None = None  # None estimates it
    build_tolerance_mm: NonNegative = 0.5
    gate: StrictBool = True

    @model_validator(mode="after")
    def _antenna_is_short_of_the_source(self) -> Self:
        if abs(self.offset_mm or 0) > self.distance_mm / 2:
            raise ValueError("offset_mm must be less than half of distance_mm")
        return self


class GainConfig(Value):
    """`reference` has a known realised gain or, if that is left out, is the twin of the source antenna."""

    reference: str
    reference_gain_dbi: Number | None = None
    cable_loss_db: NonNegative | None = None

    @model_validator(mode="after")
    def _names_one_method(self) -> Self:
        if (self.reference_gain_dbi is None) == (self.cable_loss_db is None):
            raise ValueError(
                "give reference_gain_dbi (substitution) or cable_loss_db (two identical antennas)"
            )
        return self


class SimConfig(Value):
    analyser: str = "fieldfox"
    room: Room | None = None

    @field_validator("analyser")
    @classmethod
    def _is_known(cls, name: str) -> str:
        if name not in MODELS:
            raise ValueError(f"{name!r} is unknown; use one of {', '.join(MODELS)}")
        return name


class DataFile(Selection):
    """A file that stands in for a measurement, with any reading options it needs."""

    file: str

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: object, info: ValidationInfo) -> object:
        keys = {"file": value} if isinstance(value, str) else value
        if isinstance(keys, dict) and isinstance(keys.get("file"), str):
            return keys | {"file": str(_base(info) / Path(keys["file"]).expanduser())}
        return keys


class Subject(Value):
    """One antenna, and what to measure of it."""

    antenna: SerializeAsAny[Antenna]
    s11: StrictBool = False
    planes: tuple[Plane, ...] = ("H",)
    s11_file: DataFile | None = None
    h_plane_file: DataFile | None = None
    e_plane_file: DataFile | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, value: Any) -> Any:
        if isinstance(value, str):
            return {"antenna": value}
        if (
            isinstance(value, dict)
            and "planes" not in value
            and any(key.endswith("_file") and value[key] for key in value)
        ):
            return value | {"planes": []}  # naming files asks for no instrument
        return value

    @field_validator("antenna", mode="before")
    @classmethod
    def _read(cls, value: object, info: ValidationInfo) -> object:
        if isinstance(value, str):
            return load_antenna(value, _base(info))
        return antenna_from(value) if isinstance(value, dict) else value

    def pattern_file(self, plane: Plane) -> DataFile | None:
        return self.h_plane_file if plane == "H" else self.e_plane_file

    def scanned(self, plane: Plane) -> bool:
        return plane in self.planes and self.pattern_file(plane) is None


class Config(Value):
    title: str = "Antenna Laboratory 2"
    students: str = ""
    frequency: Frequency = 6e9
    antennas: Annotated[tuple[Subject, ...], Field(min_length=1)]
    design: DesignTargets = Field(default_factory=DesignTargets)
    s11: ReflectionConfig = Field(default_factory=ReflectionConfig)
    scan: ScanConfig = Field(default_factory=ScanConfig)
    analyser: AnalyserConfig = Field(default_factory=AnalyserConfig)
    rotator: RotatorConfig = Field(default_factory=RotatorConfig)
    range: RangeConfig = Field(default_factory=RangeConfig)
    gain: GainConfig | None = None
    sim: SimConfig = Field(default_factory=SimConfig)

    @property
    def simulated_room(self) -> Room:
        ordinary = {"distance_mm": self.range.distance_mm}
        if self.range.offset_mm is not None:
            ordinary["offset_mm"] = self.range.offset_mm
        return self.sim.room or ORDINARY_ROOM.model_copy(update=ordinary)

    @model_validator(mode="after")
    def _gain_reference_is_listed(self) -> Self:
        labels = [subject.antenna.label for subject in self.antennas]
        if self.gain and self.gain.reference not in labels:
            raise ValueError(f"gain.reference must be the name of one of the antennas: {', '.join(labels)}")
        return self

    @model_validator(mode="after")
    def _can_measure_at_the_frequency(self) -> Self:
        wanted = format_hertz(self.frequency)
        scans = any(subject.scanned(plane) for subject in self.antennas for plane in subject.planes)
        if scans and np.abs(self.scan.frequency_hz - self.frequency).min() > 1:
            raise ValueError(
                f"scan.start, scan.stop and scan.points must put a point exactly on frequency = {wanted}"
            )
        for subject in self.antennas:
            if not subject.antenna.propagates(self.frequency):
                cutoff = format_hertz(subject.antenna.cutoff_hz)
                raise ValueError(
                    f"frequency = {wanted} is below the cut-off of {subject.antenna.label} ({cutoff})"
                )
        return self


def load_config(path: str | Path | None = None) -> Config:
    """Read a config, or the shipped ETH experiment. One that lists no antennas has the lab's own."""
    path = Path(path or DEFAULT_CONFIG)
    keys = read_toml(path)
    if "antennas" not in keys:
        keys["antennas"] = read_toml(DEFAULT_CONFIG)["antennas"]
    return validate(Config, keys, str(path), path.resolve().parent)
