"""One simulated range: what an analyser would read with this antenna at the table's true angle."""

import numpy as np

from drivers.clock import Clock
from sim import response
from sim.clock import InstantClock
from sim.room import Room
from sim.table import Table
from theory import Antenna
from theory.basics import LIGHT_SPEED, MM, Array, Plane

CABLE_VELOCITY = 0.7 * LIGHT_SPEED
CABLE_DB_PER_M_AT_1GHZ = 0.45
TRACE_NOISE = 3e-4  # relative, at 1 kHz
CROSS_POLAR_LOBE = 0.05
ECHO_DEPOLARISATION = 0.2
RETRACE_S = 0.02


def sweep_time_s(points: int, if_bandwidth_hz: float) -> float:
    return RETRACE_S + 1.2 * points / if_bandwidth_hz


class Bench:
    def __init__(
        self, antenna: Antenna, room: Room | None = None, *, seed: int = 0, clock: Clock | None = None
    ) -> None:
        self.antenna = antenna
        self.plane: Plane = "H"
        self.room = room or Room()
        self.clock = clock or InstantClock()
        self.table = Table(self.clock)
        self._random = np.random.default_rng(seed)
        self._seed = seed
        self._mounted_at = self.clock.now()

    def mount(self, antenna: Antenna, plane: Plane | None = "H", frequency_hz: Array | None = None) -> None:
        """Change the antenna. Naming the frequencies solves it now, so that no sweep waits for that.

        With no plane it is mounted for S11, and only that is solved.
        """
        self.antenna, self.plane = antenna, plane or self.plane
        if frequency_hz is not None and plane:
            response.realised_field(antenna, plane, frequency_hz)
        elif frequency_hz is not None:
            response.reflection(antenna, frequency_hz)
        self._mounted_at = self.clock.now()

    def measure(self, parameter: str, frequency_hz: Array, if_bandwidth_hz: float, power_dbm: float) -> Array:
        if parameter == "S11":
            clean = response.reflection(self.antenna, frequency_hz)
        elif parameter == "S22":
            clean = np.full(len(frequency_hz), response.UNGUIDED_REFLECTION + 0j)
        else:
            clean = self.transmission(self._antenna_angle_deg(), frequency_hz) * self._drift()
        floor = 10 ** ((self.room.noise_dbm - power_dbm) / 20)
        spread = np.hypot(floor, TRACE_NOISE * np.abs(clean)) * np.sqrt(if_bandwidth_hz / 1e3 / 2)
        return np.asarray(clean + spread * ([1, 1j] @ self._random.standard_normal((2, len(clean)))))

    def transmission(self, table_deg: float, frequency_hz: Array) -> Array:
        """S21 without noise or drift."""
        room = self.room
        field = response.realised_field(self.antenna, self.plane, frequency_hz)
        k = 2 * np.pi * frequency_hz / LIGHT_SPEED
        distance, offset = room.distance_mm * MM, room.offset_mm * MM
        angle = np.radians(table_deg - room.pointing_deg)
        aligned, crossed = (
            np.cos(np.radians(room.polarisation_deg)),
            np.sin(np.radians(room.polarisation_deg)),
        )

        source = distance * np.exp(1j * angle) - offset  # as the phase centre sees it
        seen = np.angle(source)
        leak = CROSS_POLAR_LOBE * field(0.0) * np.sin(2 * seen) * np.cos(seen / 2)
        total = (
            (aligned * field(np.degrees(seen)) + crossed * leak) * np.exp(-1j * k * abs(source)) / abs(source)
        )
        for echo in room.echoes:
            towards = angle - np.radians(echo.angle_deg)
            path = distance + LIGHT_SPEED * echo.delay_ns * 1e-9 - offset * np.cos(towards)
            strength = (
                10 ** (echo.level_db / 20) * (aligned + ECHO_DEPOLARISATION * crossed) / (distance - offset)
            )
            total = total + strength * field(np.degrees(towards)) * np.exp(-1j * k * path)

        cable_db = CABLE_DB_PER_M_AT_1GHZ * room.cable_m * np.sqrt(frequency_hz / 1e9)
        cable_phase = 2 * np.pi * frequency_hz * room.cable_m / CABLE_VELOCITY
        return np.asarray(
            total / (2 * k) * 10 ** ((room.source_gain_dbi - cable_db) / 20) * np.exp(-1j * cable_phase)
        )

    def _antenna_angle_deg(self) -> float:
        if self.room.slipping:
            return 0.0
        this_stop = np.random.default_rng([self._seed, self.table.moves])
        return self.table.angle_deg + self.room.angle_error_deg * this_stop.standard_normal()

    def _drift(self) -> float:
        return float(10 ** (self.room.drift_db_per_min * (self.clock.now() - self._mounted_at) / 60 / 20))
