"""Full-wave results to argue the handout's two closing questions from."""

from dataclasses import dataclass

import numpy as np

from labctl.config import Config
from theory.basics import Array, Plane, amplitude_db
from theory.bricks import DRAFT, Kit, draft_field, with_probe
from theory.layers import LayeredAntenna, reflection_on_mesh

LENGTH_STEP_MM = 2.0
POSITION_STEP_LAYERS = 2


@dataclass(frozen=True)
class ProbeStudy:
    frequency_hz: Array
    by_length: dict[float, Array]  # S11 in dB
    by_position: dict[float, Array]


@dataclass(frozen=True)
class HornStudy:
    """Each list holds (size in mm, HPBW) pairs."""

    by_aperture: dict[Plane, list[tuple[float, float]]]
    by_flare: dict[Plane, list[tuple[float, float]]]
    aperture_mm: tuple[float, float]
    flare_mm: float


def _kit(config: Config) -> Kit:
    return Kit.for_worksheet(config.design.worksheet(), config.design.pitch_mm, config.design.layer_mm)


def probe_study(config: Config) -> ProbeStudy:
    """Of the worksheet's open guide, on the draft mesh."""
    probe, frequency_hz = config.design.probe, np.linspace(*config.s11.match_band, 86)
    guide = _kit(config).build(probe=probe)

    def family(key: str, step: float) -> dict[float, Array]:
        curves = {}
        for value in (getattr(probe, key) + n * step for n in (-1, 0, 1)):
            if changed := with_probe(guide, **{key: value}):
                curves[value] = amplitude_db(reflection_on_mesh(changed, frequency_hz, DRAFT))
        return curves

    by_position = family("from_back_mm", POSITION_STEP_LAYERS * config.design.layer_mm)
    return ProbeStudy(frequency_hz, family("length_mm", LENGTH_STEP_MM), by_position)


def horn_study(config: Config) -> HornStudy:
    """Of the worksheet's horn in bricks, on the draft mesh."""
    kit = _kit(config)
    steps_h, steps_e, layers = kit.snap(config.design.worksheet())
    wider = [
        kit.build((max(steps_h + n, 0), max(steps_e + n, 0), max(layers, max(steps_h, steps_e) + n)))
        for n in (-2, -1, 0, 1)
    ]
    lengths = sorted({max(round(layers * share), steps_h, steps_e) for share in (0.4, 0.7, 1, 1.4)})
    longer = [kit.build((steps_h, steps_e, count)) for count in lengths]

    def beams(
        horns: list[LayeredAntenna], sizes: list[tuple[float, float]]
    ) -> dict[Plane, list[tuple[float, float]]]:
        fields = [draft_field(horn, config.design.frequency) for horn in horns]
        return {
            "H": [
                (size[0], field.hpbw_deg("H") or np.nan) for size, field in zip(sizes, fields, strict=True)
            ],
            "E": [
                (size[1], field.hpbw_deg("E") or np.nan) for size, field in zip(sizes, fields, strict=True)
            ],
        }

    return HornStudy(
        beams(wider, [horn.opening_mm for horn in wider]),
        beams(longer, [(count * kit.layer_mm,) * 2 for count in lengths]),
        wider[2].opening_mm,
        layers * kit.layer_mm,
    )
