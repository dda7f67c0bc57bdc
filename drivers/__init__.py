"""The two abstract instruments, and how to talk to real ones."""

from drivers.base import Analyser, InstrumentError, Rotator, SweepSettings, SweepSetup

__all__ = ["Analyser", "InstrumentError", "Rotator", "SweepSettings", "SweepSetup"]
