"""A simulated antenna range, as in-process instruments and as servers on the wire."""

from sim.backends import SimulatedAnalyser, SimulatedRotator
from sim.bench import Bench
from sim.room import Echo, Room
from sim.server import BenchServer

__all__ = ["Bench", "BenchServer", "Echo", "Room", "SimulatedAnalyser", "SimulatedRotator"]
