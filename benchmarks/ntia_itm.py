"""Call NTIA's C++ Longley-Rice on whole batches, with no Python between the calls.

``PROPCORE_NTIA_ITM`` is the path of a shared library built from github.com/NTIA/itm at ``-O3``.
Arguments have the names and units of propcore's `itm` and `itm_area`, and all are required.
Each function returns a call to time, which gives the losses: NaN where NTIA refuses a link.
"""

import ctypes
import os

import numpy as np
import pytest

CLIMATES = [
    "equatorial",
    "continental_subtropical",
    "maritime_subtropical",
    "desert",
    "continental_temperate",
    "maritime_temperate_land",
    "maritime_temperate_sea",
]
MODES = ["single_message", "accidental", "mobile", "broadcast"]
SITINGS = ["random", "careful", "very_careful"]
SETTINGS = {
    "frequency_hz": 900e6,
    "tx_height_m": 30.0,
    "rx_height_m": 2.0,
    "polarization": "vertical",
    "relative_permittivity": 15.0,
    "conductivity_s_per_m": 0.005,
    "refractivity_n": 301.0,
    "climate": "continental_temperate",
    "variability": "broadcast",
    "location_variability": True,
    "situation_variability": True,
    "time_percent": 50.0,
    "location_percent": 50.0,
    "situation_percent": 50.0,
}
"""A full set of arguments, for both sides of a benchmark."""

_REAL, _WHOLE, _ADDRESS = ctypes.c_double, ctypes.c_int, ctypes.c_size_t
_LAST_TYPES = [_WHOLE, _REAL, _REAL, _WHOLE, _REAL, _REAL, _WHOLE, *[_REAL] * 3, *[_ADDRESS] * 2]


def _load(name, first_types):
    path = os.environ.get("PROPCORE_NTIA_ITM")
    if not path:
        pytest.skip("PROPCORE_NTIA_ITM does not name a built copy of NTIA's ITM")
    function = getattr(ctypes.CDLL(path), name)
    function.argtypes, function.restype = [*first_types, *_LAST_TYPES], ctypes.c_int
    return function, pytest.importorskip("numba").njit


def _heights(settings):
    return float(settings["tx_height_m"]), float(settings["rx_height_m"])


def _last_arguments(settings):
    dropped = 10 * (not settings["location_variability"])
    dropped += 20 * (not settings["situation_variability"])
    return (
        CLIMATES.index(settings["climate"]) + 1,
        float(settings["refractivity_n"]),
        settings["frequency_hz"] / 1e6,
        int(settings["polarization"] == "vertical"),
        float(settings["relative_permittivity"]),
        float(settings["conductivity_s_per_m"]),
        MODES.index(settings["variability"]) + dropped,
        *(float(settings[f"{kind}_percent"]) for kind in ("time", "location", "situation")),
    )


def _timed_call(loop, count, *arguments):
    def call():
        loss_db, warnings = np.full(count, np.nan), np.zeros(1, np.int64)
        loop(*arguments, count, loss_db.ctypes.data, warnings.ctypes.data)
        return loss_db

    call()  # Numba compiles here.
    return call


def point_to_point(elevations_m, spacing_m, **settings):
    """Prepare profiles of any lengths, with one spacing or one for each."""
    function, compile_loop = _load("ITM_P2P_TLS", [_REAL, _REAL, _ADDRESS])
    spacings_m = np.broadcast_to(spacing_m, len(elevations_m))
    records = [np.r_[len(z) - 1, step, z] for z, step in zip(elevations_m, spacings_m, strict=True)]
    offsets = 8 * np.cumsum([0, *map(len, records)])
    (tx_m, rx_m), last = _heights(settings), _last_arguments(settings)

    @compile_loop
    def loop(packed, offsets, count, losses, warnings):
        first = np.int64(packed.ctypes.data)
        for k in range(count):
            function(tx_m, rx_m, first + offsets[k], *last, losses + 8 * k, warnings)

    return _timed_call(loop, len(records), np.concatenate(records), offsets)


def area(distance_m, *, terrain_irregularity_m, tx_siting, rx_siting, **settings):
    """Prepare the area mode over an array of distances."""
    function, compile_loop = _load("ITM_AREA_TLS", [_REAL, _REAL, _WHOLE, _WHOLE, _REAL, _REAL])
    first = (*_heights(settings), SITINGS.index(tx_siting), SITINGS.index(rx_siting))
    last = (float(terrain_irregularity_m), *_last_arguments(settings))

    @compile_loop
    def loop(distance_km, count, losses, warnings):
        for k in range(count):
            function(*first, distance_km[k], *last, losses + 8 * k, warnings)

    return _timed_call(loop, len(distance_m), np.asarray(distance_m) / 1e3)
