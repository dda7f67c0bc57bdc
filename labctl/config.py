"""The experiment's settings. Antennas and the rotator profile are read in, so a config stands alone."""

from collections.abc import Mapping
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
from labctl.errors import InputError
from labctl.files.antennas import antenna_from, load_antenna
from labctl.files.selection import Selection
from labctl.files.toml import SHIPPED, locate, read_toml, validate
from labctl.units import format_hertz, parse_hertz
from sim import Room
from sim.analyser_models import MODELS
from sim.room import ORDINARY_HEIGHT, ORDINARY_ROOM, MouthReading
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
    height_mm: Annotated[Number, Field(ge=10)] | None = None  # of the antennas' axis above the table
    mouth_error_mm: NonNegative = 2.0  # of each antenna's mouth_mm
    offset_mm: Number | None = None  # of the phase centre ahead of the axis, for antennas with no mouth_mm
    offset_error_mm: NonNegative = 5.0  # of a stated offset
    angle_error_deg: NonNegative | None = None  # None estimates it
    angle_scale_error_percent: NonNegative = 0.0
    backlash_deg: NonNegative = 0.0
    build_tolerance_mm: NonNegative = 0.5
    gate: StrictBool = True

    @model_validator(mode="after")
    def _antenna_is_short_of_the_source(self) -> Self:
        if abs(self.offset_mm or 0) > self.distance_mm / 2:
            raise ValueError("offset_mm must be less than half of distance_mm")
        return self


class Mouth(Value):
    """How far an antenna's opening lies ahead of the rotation axis."""

    mouth_mm: MouthReading = None


def mouth_in_mm(mouth: float | str, antenna: Antenna | None, distance_mm: float) -> float:
    """With "connector", the antenna turns about its feed."""
    if isinstance(mouth, str):
        if antenna is None or antenna.connector_mm is None:
            raise InputError(
                'mouth_mm = "connector" needs an antenna of layers with a probe, which says where the '
                "connector is; give the distance from the rotation axis to the opening in mm"
            )
        mouth = antenna.connector_mm
    if abs(mouth) > distance_mm / 2:
        raise InputError(f"mouth_mm ({mouth:g}) must be less than half of distance_mm ({distance_mm:g})")
    return mouth


class GainConfig(Value):
    """`reference` has a known realised gain or, if that is left out, is the twin of the source antenna."""

    reference: str
    reference_gain_dbi: Number | None = None
    cable_loss_db: NonNegative | None = None
    error_db: NonNegative = 0.25  # of whichever of the two is given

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


class Subject(Mouth):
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
        """An ordinary room is as the config describes the range."""
        stated = self.range.model_dump(include={"distance_mm", "offset_mm", "height_mm"}, exclude_none=True)
        stated.setdefault("height_mm", ORDINARY_HEIGHT * self.range.distance_mm)
        return self.sim.room or ORDINARY_ROOM.model_copy(update=stated)

    def readings(self, index: int) -> dict[str, float | str | None]:
        """What the ruler reads with this antenna on the table."""
        return {
            "distance_mm": self.range.distance_mm,
            "height_mm": self.range.height_mm,
            "mouth_mm": self.antennas[index].mouth_mm,
        }

    def with_readings(self, index: int, readings: Mapping[str, object]) -> "Config":
        of_range = dict(self.readings(index)) | dict(readings)
        antennas: list[object] = list(self.antennas)
        antennas[index] = dict(self.antennas[index]) | {"mouth_mm": of_range.pop("mouth_mm")}
        return validate(Config, dict(self) | {"antennas": antennas, "range": dict(self.range) | of_range}, "")

    def mouth_of(self, subject: Subject) -> float | None:
        if subject.mouth_mm is None:
            return None
        return mouth_in_mm(subject.mouth_mm, subject.antenna, self.range.distance_mm)

    def simulated_mouth_of(self, subject: Subject) -> float | None:
        """A simulated room that states an offset keeps it, whatever the student believes."""
        return None if self.sim.room and self.sim.room.offset_mm else self.mouth_of(subject)

    @model_validator(mode="after")
    def _mouths_are_possible(self) -> Self:
        for subject in self.antennas:
            try:
                self.mouth_of(subject)
            except InputError as error:
                raise ValueError(f"{subject.antenna.label}: {error}") from None
        return self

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


def _is_about_the_usual_simulation(keys: dict[str, Any]) -> bool:
    """Whether a config sets up the simulator, and leaves it to say how the antennas are mounted."""
    sim, stated = keys.get("sim"), keys.get("range")
    states_offset = isinstance(stated, dict) and "offset_mm" in stated
    return isinstance(sim, dict) and "room" not in sim and not states_offset


def load_config(path: str | Path | None = None) -> Config:
    """Read a config, or the shipped ETH experiment. One that lists no antennas has the lab's own."""
    path = Path(path or DEFAULT_CONFIG)
    keys = read_toml(path)
    if "antennas" not in keys:
        keys["antennas"] = read_toml(DEFAULT_CONFIG)["antennas"]
        if not _is_about_the_usual_simulation(keys):
            for subject in keys["antennas"]:
                del subject["mouth_mm"]  # nobody has looked at this bench
    return validate(Config, keys, str(path), path.resolve().parent)


def lab_antennas_like(antenna: Antenna) -> list[Antenna]:
    """The lab's own antennas, which an antenna of bricks is easily mixed up with."""
    return [subject.antenna for subject in load_config().antennas] if antenna.kind == "layers" else []
