"""The lab's ten steps, as they are told at the bench. The numbers are the handout's."""

from labctl.config import Config
from labctl.files.manifest import Manifest, Step
from labctl.units import format_hertz


def _building(manifest: Manifest, step: Step) -> list[str]:
    sheet = manifest.config.design.worksheet()
    if step.antenna == 0:
        modes = ", ".join(f"{mode.name} {mode.cutoff_hz / 1e9:.2f}" for mode in sheet.modes)
        return [
            f"Step 5. Work out the guide, and show your supervisor: inside, a × b = {sheet.feed_mm[0]:.2f} × "
            f"{sheet.feed_mm[1]:.2f} mm. Its cut-offs in GHz: {modes}.",
            f"Step 6. Build it: a closed back plate, then walls up to {sheet.guide_length_mm:.1f} mm. The "
            "feed block goes one brick above the plate, centred on a wide wall; the antenna file assumes "
            f"its pin {manifest.config.design.probe.from_back_mm:g} mm up. `labctl design` draws every "
            "layer.",
        ]
    return [
        f"Step 9. Build the flare onto the guide. The worksheet asks for an opening of A × B = "
        f"{sheet.aperture_mm[0]:.2f} × {sheet.aperture_mm[1]:.2f} mm after {sheet.flare_length_mm:.1f} mm, "
        f"for {sheet.directivity_dbi:.2f} dBi."
    ]


def instructions(manifest: Manifest, step: Step) -> list[str]:
    """What to cable, build and mount before this step."""
    config = manifest.config_for(step)
    antenna = config.antennas[step.antenna].antenna
    earlier = manifest.steps[: manifest.steps.index(step)]
    # The worksheet describes the brick kit only, and a single measurement comes with its antenna built.
    is_new = all(other.antenna != step.antenna for other in earlier)
    building = (
        _building(manifest, step) if is_new and manifest.task == "run" and antenna.kind == "layers" else []
    )
    if step.plane is None:
        low, high = (format_hertz(edge) for edge in config.s11.match_band)
        return [
            "Step 1. Run an SMA cable from the analyser's RF OUT to RF IN of the TX module. "
            "If you calibrate, do it now, at the analyser's panel.",
            f"Steps 2–4. Nothing to press: labctl selects S11 from {format_hertz(config.s11.start)} to "
            f"{format_hertz(config.s11.stop)} and scales its own plot.",
            *building,
            f"Step 7. Connect “{antenna.label}” to the TX module, facing free space. Turn the ring on the "
            f"feed pin until the worst S11 from {low} to {high} is as low as it gets.",
        ]
    side = "horizontal" if step.plane == "H" else "vertical"
    first_scan = all(other.plane is None for other in earlier)
    cabling = [
        "Step 10. Put the supervisor's source antenna on the TX module, and run a second SMA cable from RF "
        "OUT of the RX module to the analyser's RF IN. Leave it slack for half a turn each way."
    ]
    return [
        *building,
        *cabling * first_scan,
        f"Step 10. Mount “{antenna.label}” on the rotator, facing the source, with its wide walls {side} "
        f"({step.plane}-plane) and the source polarised alike.",
        f"Step 10e. Stand the source {config.range.distance_mm / 10:g} cm from the rotation axis. Clear the "
        "table, and step back.",
    ]


def readings(config: Config, step: Step) -> str:
    """What labctl believes about the range, to be checked with a ruler."""
    subject, height_mm = config.antennas[step.antenna], config.range.height_mm
    mouth_mm = config.mouth_of(subject)
    mouth = "NOT KNOWN" if mouth_mm is None else f"{mouth_mm:g} mm"
    if subject.mouth_mm == "connector":
        mouth += " (it turns about its connector)"
    elif mouth_mm is None and config.range.offset_mm is not None:
        mouth = f"given by offset_mm = {config.range.offset_mm:g}"
    height = "NOT KNOWN" if height_mm is None else f"{height_mm:g} mm"
    return (
        f"Check with a ruler: distance {config.range.distance_mm:g} mm, height {height}, mouth {mouth}. "
        "The HPBW is corrected with these; press m to enter your own."
    )


AFTER_REFLECTION = (
    "Step 8. Discuss the curve: why is everything reflected at the low end, and what did the ring change?"
)
