"""One cleaned cut against a prediction."""

from dataclasses import dataclass

from labctl.analysis.clean import Cleaned
from labctl.analysis.score import MARGINAL, Overlay, Prediction, Verdict, overlay, score, verdict
from labctl.analysis.uncertainty import Budget, hpbw_budget
from theory import Antenna
from theory.basics import Plane

VAGUE_INTERVAL = 0.1  # of the predicted HPBW: a measurement this loose confirms nothing
LARGEST_TOLERANCE = 0.05


@dataclass(frozen=True)
class Comparison:
    """`oversize` is the prediction for an opening that is off by the build tolerance."""

    cleaned: Cleaned
    prediction: Prediction
    oversize: Prediction | None
    overlay: Overlay
    budget: Budget | None

    @property
    def hpbw_deg(self) -> float | None:
        return self.cleaned.hpbw_deg

    @property
    def interval_deg(self) -> float | None:
        return self.budget.interval_deg if self.budget else None

    @property
    def tolerance_deg(self) -> float:
        widths = self.prediction.hpbw_deg, self.oversize.hpbw_deg if self.oversize else None
        return abs(widths[0] - widths[1]) if widths[0] and widths[1] else 0.0

    @property
    def allowance_deg(self) -> float:
        return float(((self.interval_deg or 0) ** 2 + self.tolerance_deg**2) ** 0.5)

    @property
    def covers_beam(self) -> bool:
        edges = self.prediction.cut.half_power_deg or ()
        reached = self.cleaned.cut.magnitude_at
        return (
            all(reached(edge + self.overlay.pointing_deg) >= 0 for edge in edges)
            and not self.cleaned.misses_boresight
        )

    @property
    def score(self) -> float | None:
        """None if too little of the beam was measured."""
        if self.overlay.rms_db is None or not self.covers_beam:
            return None
        return score(self.overlay.rms_db, self.hpbw_deg, self.prediction.hpbw_deg, self.allowance_deg)

    @property
    def is_vague(self) -> bool:
        if not self.prediction.hpbw_deg:
            return False
        return self.interval_deg is None or self.interval_deg > VAGUE_INTERVAL * self.prediction.hpbw_deg

    @property
    def verdict(self) -> Verdict | None:
        points = self.score
        return None if points is None else verdict(min(points, MARGINAL) if self.is_vague else points)

    def against(self, other: Prediction) -> "Comparison":
        return Comparison(
            self.cleaned, other, None, overlay(self.cleaned.points, other, self.cleaned.floor), self.budget
        )


def compare(cleaned: Cleaned, prediction: Prediction, oversize: Prediction | None = None) -> Comparison:
    laid = overlay(cleaned.points, prediction, cleaned.floor)
    return Comparison(cleaned, prediction, oversize, laid, hpbw_budget(cleaned))


def predictions(
    antenna: Antenna, plane: Plane, frequency_hz: float, tolerance_mm: float, model: str | None = None
) -> tuple[Prediction, Prediction | None]:
    """As built, and scaled until the longer side of its opening is off by the tolerance.

    Scaling an antenna is the same as scaling the frequency, so this works for every model.
    """
    nominal = Prediction.of(antenna.far_field(frequency_hz, model), plane)
    if not tolerance_mm:
        return nominal, None
    scaled_hz = frequency_hz * (1 + min(tolerance_mm / max(antenna.opening_mm), LARGEST_TOLERANCE))
    return nominal, Prediction.of(antenna.far_field(scaled_hz, model), plane)
