"""The experiment's settings."""

from labctl.config.experiment import Config, DataFile, Subject
from labctl.config.loading import DEFAULT_CONFIG, lab_antennas_like, load_config
from labctl.config.sections import (
    AnalyserConfig,
    DesignTargets,
    GainConfig,
    Mouth,
    RangeConfig,
    ReflectionConfig,
    RotatorConfig,
    ScanConfig,
    mouth_in_mm,
)

__all__ = [
    "DEFAULT_CONFIG",
    "AnalyserConfig",
    "Config",
    "DataFile",
    "DesignTargets",
    "GainConfig",
    "Mouth",
    "RangeConfig",
    "ReflectionConfig",
    "RotatorConfig",
    "ScanConfig",
    "Subject",
    "lab_antennas_like",
    "load_config",
    "mouth_in_mm",
]
