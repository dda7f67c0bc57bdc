"""One measured cut against its prediction."""

from dataclasses import dataclass

from labctl.analysis.beam import Cut
from labctl.analysis.score import Overlay, Prediction, Verdict, overlay, score, verdict
from labctl.data import Scan
from theory.basics import Plane


@dataclass(frozen=True)
class Comparison:
    scan: Scan
    plane: Plane
    cut: Cut
    prediction: Prediction
    overlay: Overlay
    score: float | None
    verdict: Verdict | None


def compare(scan: Scan, prediction: Prediction, plane: Plane, frequency_hz: float) -> Comparison:
    cut = Cut.of(scan.angle_deg, scan.values[:, scan.column_at(frequency_hz)])
    laid = overlay(cut, prediction)
    points = None if laid.rms_db is None else score(laid.rms_db, cut.hpbw_deg, prediction.hpbw_deg)
    return Comparison(scan, plane, cut, prediction, laid, points, None if points is None else verdict(points))
