"""The reference atmospheres of ITU-R P.835-7."""

from typing import NamedTuple

from propcore import kit
from propcore_excess import _air_kernel as kernel


class _Piece(NamedTuple):
    """Temperature at x km above the start: a cubic in x, plus swing · exp(rate · x)."""

    start_km: float
    t0: float
    t1: float = 0.0
    t2: float = 0.0
    t3: float = 0.0
    swing_k: float = 0.0
    rate_per_km: float = 0.0


_TEMPERATURES = {
    "low_latitude": [
        _Piece(0, 300.4222, -6.3533, 0.005886),
        _Piece(17, 194, 2.533),
        _Piece(47, 270),
        _Piece(52, 270, -3.0714),
        _Piece(80, 184),
    ],
    "mid_latitude_summer": [
        _Piece(0, 294.9838, -5.2159, -0.07109),
        _Piece(13, 215.15),
        _Piece(17, 0, swing_k=215.15, rate_per_km=0.008128),
        _Piece(47, 275),
        _Piece(53, 275 + 111.57755, swing_k=-111.57755, rate_per_km=0.0237),
        _Piece(80, 175),
    ],
    "mid_latitude_winter": [
        _Piece(0, 272.7241, -3.6217, -0.1759),
        _Piece(10, 218),
        _Piece(33, 218, 3.3571),
        _Piece(47, 265),
        _Piece(53, 265, -2.0370),
        _Piece(80, 210),
    ],
    "high_latitude_summer": [
        _Piece(0, 286.8374, -4.7805, -0.1402),
        _Piece(10, 225),
        _Piece(23, 0, swing_k=225, rate_per_km=0.008317),
        _Piece(48, 277),
        _Piece(53, 277, -4.0769),
        _Piece(79, 171),
    ],
    "high_latitude_winter": [
        _Piece(0, 257.4345, 2.3474, -1.5479, 0.08473),
        _Piece(8.5, 217.5),
        _Piece(30, 217.5, 2.125),
        _Piece(50, 260),
        _Piece(54, 260, -1.667),
    ],
}
# In the order of the kernels' arguments.
_PRESSURES = {
    "low_latitude": (1012.0306, -109.0338, 3.6316, 0.147, 0.165),
    "mid_latitude_summer": (1012.8186, -111.5569, 3.8646, 0.147, 0.165),
    "mid_latitude_winter": (1018.8627, -124.2954, 4.8307, 0.147, 0.155),
    "high_latitude_summer": (1008.0278, -113.2494, 3.9408, 0.140, 0.165),
    "high_latitude_winter": (1010.8828, -122.2411, 4.554, 0.147, 0.150),
}
_VAPORS = {
    "low_latitude": (15, 19.6542, -0.2313, -0.1122, 0.01351, -0.0005923),
    "mid_latitude_summer": (15, 14.3542, -0.4174, -0.02290, 0.001007, 0),
    "mid_latitude_winter": (10, 3.4742, -0.2697, -0.03604, 0.0004489, 0),
    "high_latitude_summer": (15, 8.988, -0.3614, -0.005402, -0.001955, 0),
    "high_latitude_winter": (10, 1.2319, 0.07481, -0.0981, 0.00281, 0),
}
PROFILES = ["global", *_TEMPERATURES]


def _tabulated(formula: kit.Kernel, row: tuple[float, ...]) -> kit.Term:
    return formula(**dict(zip(formula.arguments[1:], row, strict=True)))


def air(profile: str) -> dict[str, kit.Operand]:
    """Return the weather at ``height_m``, by name."""
    temperature_k: kit.Operand
    if profile == "global":
        temperature_k, pressure_hpa, vapor_g_m3 = kernel.global_air.results()
    else:
        temperature_k = 0.0
        for piece in _TEMPERATURES[profile]:
            temperature_k = kernel.temperature_piece(below_k=temperature_k, **piece._asdict())
        pressure_hpa = _tabulated(kernel.seasonal_pressure, _PRESSURES[profile])
        vapor_g_m3 = _tabulated(kernel.seasonal_vapor, _VAPORS[profile])
    weather: dict[str, kit.Operand] = {
        "temperature_k": temperature_k,
        "pressure_hpa": pressure_hpa,
        "water_vapor_g_m3": vapor_g_m3,
    }
    return weather | {"dry_pressure_hpa": kernel.dry_pressure(**weather)}
