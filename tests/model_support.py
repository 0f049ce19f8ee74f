"""Models and an independent formula that the tests of `Model` share."""

import subprocess
import sys

import numpy as np

import propcore as pc

LINK = {"frequency_hz": 900e6, "tx_height_m": 50, "rx_height_m": 1.5}


def hata(**parameters):
    return pc.model("okumura_hata", **(LINK | parameters))


def hata_db(distance_m, frequency_hz=900e6, tx_height_m=50, rx_height_m=1.5):
    """Hata's medium-city formula, with NumPy's own broadcasting."""
    log_d, log_f, log_h = (
        np.log10(np.asarray(value, np.float64) / unit)
        for value, unit in ((distance_m, 1e3), (frequency_hz, 1e6), (tx_height_m, 1))
    )
    mobile_db = (1.1 * log_f - 0.7) * np.asarray(rx_height_m, np.float64) - (1.56 * log_f - 0.8)
    return 69.55 + 26.16 * log_f - 13.82 * log_h - mobile_db + (44.9 - 6.55 * log_h) * log_d


def assert_same_db(found, expected):
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)


def distances(count):
    return np.linspace(1e3, 20e3, count)


def run_python(source):
    done = subprocess.run(
        [sys.executable, "-c", source], capture_output=True, text=True, timeout=120, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pc.define(valid={"frequency_hz": (800e6, 6e9), "walls": (0, 4)}, sigma_db=3.0)
def walls_db(frequency_hz, walls=1.0):
    """An excess loss with a range and a spread."""
    return walls * (5 + frequency_hz / 1e9)
