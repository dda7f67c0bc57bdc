"""The ruler's readings, which an analyser without phase cannot do without."""

from collections.abc import Iterable

from labctl.config import Config, Subject


def missing_readings(config: Config, subjects: Iterable[Subject]) -> str:
    """A sentence about those that the config lacks for these antennas, or nothing."""
    missing = []
    if config.range.offset_mm is None:
        missing += [f"mouth_mm of {each.antenna.label}" for each in subjects if each.mouth_mm is None]
    if config.range.height_mm is None and config.range.gate:
        missing.append("[range] height_mm")
    if not missing:
        return ""
    return (
        f"the config lacks {' and '.join(missing)}, and this analyser has no phase to stand in; measure "
        "with a ruler before anything is moved, or the HPBW will be less certain"
    )
