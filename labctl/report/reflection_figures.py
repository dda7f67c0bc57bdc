"""The report's figures of a sweep over frequency."""

from collections.abc import Sequence
from functools import partial

from labctl.data import Sweep
from labctl.report import style
from labctl.report.content import Figure
from labctl.report.pattern_figures import series_of
from labctl.report.style import Curve
from labctl.report.sweep_plots import reflection_plot, smith_plot
from labctl.units import format_hertz
from theory import Antenna
from theory.basics import MM, Array, amplitude_db
from theory.guide import rectangular_modes
from theory.horn import GuideFed


def reflection_figures(
    stem: str,
    title: str,
    sweep: Sweep,
    band_hz: tuple[float, float] | None,
    antenna: Antenna | None = None,
    others: Sequence[tuple[str, Array, style.Look]] = (),
) -> list[Figure]:
    """In dB, and on a Smith chart if there is phase. `others` are curves at the sweep's frequencies."""
    traces = [("measured", sweep.values, style.SWEPT), *others]
    modes = (
        rectangular_modes(antenna.guide_mm[0] * MM, antenna.guide_mm[1] * MM)
        if isinstance(antenna, GuideFed)
        else []
    )
    cutoffs = {mode.name: mode.cutoff_hz for mode in modes}
    in_db = [
        Curve(name, sweep.frequency_hz / 1e9, amplitude_db(values), look) for name, values, look in traces
    ]
    on_chart = [Curve(name, values.real, values.imag, look) for name, values, look in traces]
    draw = partial(reflection_plot, title, in_db, band_hz, cutoffs, sweep.simulated, sweep.parameter or "S11")
    caption = f"{title}. The band to match is shaded" + (
        "; upright lines are the guide's cut-offs." if modes else "."
    )
    figures = [Figure(f"{stem}-db", caption, draw, ("frequency_ghz", "s11_db"), series_of(in_db))]
    if sweep.has_phase:
        ends = format_hertz(sweep.frequency_hz[0]), format_hertz(sweep.frequency_hz[-1])
        caption = (
            f"Smith chart, normalised to {sweep.reference_ohm:g} Ω; the dotted circle is −10 dB. "
            "Any cable beyond the calibration turns the measured curve."
        )
        draw = partial(smith_plot, title, on_chart, ends, sweep.simulated)
        figures.append(Figure(f"{stem}-smith", caption, draw, ("real", "imaginary"), series_of(on_chart)))
    return figures
