import numpy as np
import pytest
from scipy.constants import c

from sim import Bench, Room
from sim.response import reflection
from tests.rigs import HORN
from theory import Dipole

BAND = np.linspace(5e9, 6e9, 401)


def test_level_and_delay_follow_friis():
    bench = Bench(HORN, Room(cable_m=0, source_gain_dbi=12))
    s21 = bench.transmission(0, BAND)
    mismatch = 1 - abs(reflection(HORN, BAND)[-1]) ** 2
    friis = 12 + 9.08 + 10 * np.log10(mismatch) + 20 * np.log10(c / 6e9 / (4 * np.pi * 0.5))
    assert 20 * np.log10(abs(s21[-1])) == pytest.approx(friis, abs=0.01)
    delay = -np.polyfit(2 * np.pi * BAND, np.unwrap(np.angle(s21)), 1)[0]
    assert delay == pytest.approx(0.5 / c, abs=0.05e-9)


def test_noise_follows_bandwidth_and_power():
    bench = Bench(HORN, Room(noise_dbm=-60))
    clean = bench.transmission(0, BAND)

    def noise_db(bandwidth, power):
        return 20 * np.log10(np.std(bench.measure("S21", BAND, bandwidth, power) - clean))

    assert [noise_db(1e3, 0), noise_db(1e4, 0), noise_db(1e3, -20)] == pytest.approx([-60, -50, -40], abs=0.7)


def test_the_seed_decides_the_noise():
    first, again, other = (Bench(HORN, seed=seed).measure("S21", BAND, 1e3, 0) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_a_metal_table_adds_the_image_of_the_source():
    """Isotropic in this plane, a dipole hears the image weakened only by its dip and its longer path."""
    dipole, room = Dipole(length_mm=1), Room(source_gain_dbi=3)
    alone = Bench(dipole, room).transmission(30, BAND)
    over = Bench(dipole, room.model_copy(update={"height_mm": 200, "table": "metal"})).transmission(30, BAND)
    path = np.hypot(0.5, 0.4)
    assert over / alone - 1 == pytest.approx(
        (0.5 / path) ** 2 * np.exp(-2j * np.pi * BAND * (path - 0.5) / c), abs=0.01
    )
