"""From a raw scan to the antenna's own cut: echoes removed and the range's geometry corrected."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labctl.analysis import geometry, noise
from labctl.analysis.beam import Cut
from labctl.analysis.gating import CannotGate, Gated, gate
from labctl.analysis.smoothing import BeamFit, fit_beam
from labctl.config import RangeConfig
from labctl.data import Scan, wrapped
from theory.basics import Array
from theory.threads import one_thread

FLOOR_ABOVE_NOISE = np.sqrt(10)  # 10 dB, where noise moves a point by about 2 dB


@dataclass(frozen=True)
class Cleaned:
    scan: Scan
    column: int
    setup: RangeConfig
    raw: Cut
    ungeometric: Cut  # with the echoes and the beam's scatter removed
    cut: Cut  # and the geometry corrected: what the figures are read from
    points: Cut  # the same with its scatter: what is scored and plotted
    fit: BeamFit | None
    highest: Cut  # with only the echoes removed: where the peak is read
    values: Array  # of `ungeometric`, in the scan's order
    echoes: Gated | None  # found whenever the data allow, whether or not they are removed
    why_no_gate: str
    facing_deg: float
    knows_distance: bool
    offset: geometry.Offset | None
    noise: float | None  # rms in `values`

    @property
    def frequency_hz(self) -> float | None:
        frequency = float(self.scan.frequency_hz[self.column])
        return frequency if np.isfinite(frequency) else None

    @property
    def gated(self) -> bool:
        return self.setup.gate and self.echoes is not None

    @property
    def floor(self) -> float | None:
        return self.noise * FLOOR_ABOVE_NOISE if self.noise else None

    @property
    def misses_boresight(self) -> bool:
        return self.scan.partial and bool(np.isnan(self.raw.magnitude_at(0.0)))

    @property
    def hpbw_deg(self) -> float | None:
        """None too where the strongest lobe so far may not be the main one, or drowns in noise."""
        drowned = (self.floor or 0) > self.cut.peak_magnitude / np.sqrt(2)
        return None if self.misses_boresight or drowned else self.cut.hpbw_deg

    @cached_property
    def raw_hpbw_deg(self) -> float | None:
        """Read as the HPBW is, but before the gate and the geometry."""
        if not self.gated:
            return self.ungeometric.hpbw_deg
        angles = self.scan.angle_deg
        return Cut.of(angles, _smoothed(angles, self.scan.values[:, self.column])[0]).hpbw_deg

    @cached_property
    def swing_deg(self) -> float:
        """The rms swing of the gated beam's centre with frequency: the mark of an echo inside the gate."""
        if self.echoes is None:
            return 0.0
        frequency = self.scan.frequency_hz
        near = np.flatnonzero(np.abs(frequency / frequency[self.column] - 1) < noise.RIPPLE_BAND)
        columns = (self.echoes.direct[:, column] for column in near[:: max(len(near) // 24, 1)])
        cuts = (Cut.of(self.scan.angle_deg, self.fit.applied(each) if self.fit else each) for each in columns)
        centres = [sum(edges) / 2 for cut in cuts if (edges := cut.half_power_deg)]
        # Modulo 180°, since the stronger of a dipole's two lobes changes at random.
        return float(np.std(wrapped(2 * (np.array(centres) - self.facing_deg)) / 2)) if centres else 0.0

    @property
    def side_lobe_db(self) -> float | None:
        return (
            None
            if self.hpbw_deg is None
            else self.cut.side_lobe_db(self.fit.scatter_db if self.fit and self.fit.smooths else 0)
        )

    def cut_with(self, distance_mm: float, offset_mm: float) -> Cut:
        return Cut.of(
            *geometry.corrected(self.scan.angle_deg, self.values, self.facing_deg, distance_mm, offset_mm)
        )


def _noise_over_angle(cut: Cut, hpbw_deg: float | None) -> float | None:
    if not (found := noise.roughness(cut, hpbw_deg)):
        return None
    differences, places = found
    weak = cut.magnitude[places] <= np.median(cut.magnitude)
    return float(np.median(np.abs(differences[weak])) / 0.6745 * np.sqrt(2)) if weak.any() else None


def _smoothed(angle_deg: Array, values: Array) -> tuple[Array, BeamFit | None]:
    fit = fit_beam(angle_deg, values)
    return fit.applied(values) if fit else values, fit


def clean(scan: Scan, frequency_hz: float | None, setup: RangeConfig, knows_distance: bool = True) -> Cleaned:
    """The scan itself is left as it is."""
    column, angles = scan.column_at(frequency_hz), scan.angle_deg
    values, sample_noise = scan.values[:, column], noise.noise_level(scan)
    raw = highest = Cut.of(angles, values)
    echoes, why_no_gate = None, ""
    try:
        with one_thread():
            echoes = gate(scan, column)
    except CannotGate as reason:
        why_no_gate = str(reason)
    if echoes and setup.gate:
        values, sample_noise = echoes.values, echoes.noise
        highest = Cut.of(angles, values)
    smooth, fit = _smoothed(angles, values)
    cut = Cut.of(angles, smooth)
    edges = cut.half_power_deg
    facing = float(wrapped(sum(edges) / 2)) if edges else 0.0
    sample_noise = sample_noise or _noise_over_angle(highest, cut.hpbw_deg)

    offset, frequency = None, float(np.nan_to_num(scan.frequency_hz[column])) or frequency_hz
    if knows_distance and setup.offset_mm is not None:
        offset = geometry.Offset(setup.offset_mm, setup.offset_error_mm)
    elif knows_distance and scan.has_phase and frequency:
        offset = geometry.offset_from_phase(angles, values, cut, facing, frequency, setup.distance_mm)
    final, points = cut, highest
    if offset:
        final, points = (
            Cut.of(*geometry.corrected(angles, each, facing, setup.distance_mm, offset.mm))
            for each in (smooth, values)
        )
    return Cleaned(
        scan=scan,
        column=column,
        setup=setup,
        raw=raw,
        ungeometric=cut,
        cut=final,
        points=points,
        values=smooth,
        fit=fit,
        highest=highest,
        echoes=echoes,
        why_no_gate=why_no_gate,
        facing_deg=facing,
        knows_distance=knows_distance,
        offset=offset,
        noise=sample_noise,
    )
