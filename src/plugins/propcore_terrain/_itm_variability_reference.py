"""The quantiles of Longley-Rice attenuation: section 5 of Hufford's algorithm.

The text points to the climate curves of NBS Technical Note 101. The fits to them, and the four
modes of variability, are NTIA's.
"""

from math import exp, hypot, log, sqrt
from typing import NamedTuple

Curve = tuple[float, float, float, float, float]

# A plateau and a peak in dB; then the rise, the peak's place and its width, in km.
_V_MED: dict[str, Curve] = {
    "equatorial": (-9.67, 12.7, 144.9, 190.3, 133.8),
    "continental_subtropical": (-0.62, 9.19, 228.9, 205.2, 143.6),
    "maritime_subtropical": (1.26, 15.5, 262.6, 185.2, 99.8),
    "desert": (-9.21, 9.05, 84.1, 101.1, 98.6),
    "continental_temperate": (-0.62, 9.19, 228.9, 205.2, 143.6),
    "maritime_temperate_land": (-0.39, 2.86, 141.7, 315.9, 167.4),
    "maritime_temperate_sea": (3.15, 857.9, 2222.0, 164.8, 116.3),
}
_SIGMA_T_MINUS: dict[str, Curve] = {
    "equatorial": (2.13, 159.5, 762.2, 123.6, 94.5),
    "continental_subtropical": (2.66, 7.67, 100.4, 172.5, 136.4),
    "maritime_subtropical": (6.11, 6.65, 138.2, 242.2, 178.6),
    "desert": (1.98, 13.11, 139.1, 132.7, 193.5),
    "continental_temperate": (2.68, 7.16, 93.7, 186.8, 133.5),
    "maritime_temperate_land": (6.86, 10.38, 187.8, 169.6, 108.9),
    "maritime_temperate_sea": (8.51, 169.8, 609.8, 119.9, 106.6),
}
_SIGMA_T_PLUS: dict[str, Curve] = {
    "equatorial": (2.11, 102.3, 636.9, 134.8, 95.6),
    "continental_subtropical": (6.87, 15.53, 138.7, 143.7, 98.6),
    "maritime_subtropical": (10.08, 9.60, 165.3, 225.7, 129.7),
    "desert": (3.68, 159.3, 464.4, 93.1, 94.2),
    "continental_temperate": (4.75, 8.12, 93.2, 135.9, 113.4),
    "maritime_temperate_land": (8.58, 13.97, 216.0, 152.0, 122.7),
    "maritime_temperate_sea": (8.43, 8.19, 136.2, 188.5, 122.9),
}
# The climates whose spread depends on the frequency: a floor, a peak and its sharpness.
_G_MINUS = {"continental_temperate": (0.92, 0.25, 1.77)}
_G_PLUS = {
    "continental_subtropical": (0.93, 0.31, 2.00),
    "desert": (0.93, 0.19, 1.79),
    "continental_temperate": (0.93, 0.31, 2.00),
}
# zD and CD of Table 5.1. A desert has no ducting.
_DUCTING = {
    "equatorial": (1.282, 1.224),
    "continental_subtropical": (2.161, 0.801),
    "maritime_subtropical": (1.282, 1.380),
    "desert": (20.0, 1.0),
    "continental_temperate": (1.282, 1.224),
    "maritime_temperate_land": (1.282, 1.518),
    "maritime_temperate_sea": (1.282, 1.518),
}


class Quantile(NamedTuple):
    """Which quantile of which distribution is wanted."""

    climate: str
    mode: str
    with_location: bool
    with_situation: bool
    time_percent: float
    location_percent: float
    situation_percent: float


def _deviate(percent: float) -> float:
    """z(q), by the rational approximation that the model's programs use."""
    t = sqrt(-2 * log(min(percent, 100 - percent) / 100))
    z = t - (2.515516 + 0.802853 * t + 0.010328 * t**2) / (
        1 + 1.432788 * t + 0.189269 * t**2 + 0.001308 * t**3
    )
    return -z if percent > 50 else z


def _curve(curve: Curve, d_e: float) -> float:
    plateau, peak, rise, place, width = curve
    km = d_e / 1e3
    return (plateau + peak / (1 + ((km - place) / width) ** 2)) / (1 + (rise / km) ** 2)


def _sigma_t(climate: str, z_t: float, d_e: float, k: float) -> float:
    """YT over zT, (5.6) to (5.8)."""
    curves, factors = (_SIGMA_T_MINUS, _G_MINUS) if z_t < 0 else (_SIGMA_T_PLUS, _G_PLUS)
    base, peak, sharpness = factors.get(climate, (1, 0, 0))
    sigma = _curve(curves[climate], d_e) * (base + peak / (1 + (sharpness * log(0.133 * k)) ** 2))
    z_d, c_d = _DUCTING[climate]
    return sigma if z_t <= z_d else (sigma * z_d + c_d * sigma * (z_t - z_d)) / z_t


def attenuation_quantile(
    a_ref: float, d: float, k: float, h_e: list[float], delta_h_d: float, quantile: Quantile
) -> float:
    """A(zT, zL, zS) of (5.2)."""
    d_ex = sum(sqrt(2 * 9000e3 * h) for h in h_e) + float((575.7e12 / k) ** (1 / 3))  # (5.3)
    d_e = 130e3 * d / d_ex if d <= d_ex else 130e3 + d - d_ex  # (5.4)
    z_s = _deviate(quantile.situation_percent)
    z_t = z_s if quantile.mode == "single_message" else _deviate(quantile.time_percent)
    z_l = {"broadcast": _deviate(quantile.location_percent), "mobile": z_t}.get(quantile.mode, z_s)
    sigma_t = _sigma_t(quantile.climate, z_t, d_e, k)
    sigma_l = 10 * k * delta_h_d / (k * delta_h_d + 13) if quantile.with_location else 0  # (5.9)
    sigma_s = 5 + 3 * exp(-d_e / 100e3) if quantile.with_situation else 0  # (5.10)
    y_t, y_l = sigma_t * z_t, sigma_l * z_l
    spread = sqrt(sigma_s**2 + y_t**2 / (7.8 + z_s**2) + y_l**2 / (24 + z_s**2))  # (5.11)
    # Kinds of variability that a service cannot tell apart add as independent normal variables.
    deviation = {
        "single_message": hypot(sigma_t, sigma_l, spread) * z_s,
        "accidental": y_t + hypot(sigma_l, spread) * z_s,
        "mobile": hypot(sigma_t, sigma_l) * z_t + spread * z_s,
        "broadcast": y_t + y_l + spread * z_s,
    }[quantile.mode]
    a = a_ref - _curve(_V_MED[quantile.climate], d_e) - deviation  # (5.1), (5.5)
    return a if a >= 0 else a * (29 - a) / (29 - 10 * a)  # (5.2)
