"""The reference atmospheres of ITU-R P.835, as published: km, K, hPa and g/m³."""

from math import exp, sqrt

# Where each layer begins in geopotential km, its temperature and pressure there, and its slope.
LAYERS = (
    (71, 214.65, 0.03956649, -2.0),
    (51, 270.65, 0.6694167, -2.8),
    (47, 270.65, 1.109106, 0.0),
    (32, 228.65, 8.680422, 2.8),
    (20, 216.65, 54.74980, 1.0),
    (11, 216.65, 226.3226, 0.0),
    (0, 288.15, 1013.25, -6.5),
)


def temperature_and_pressure(h: float) -> tuple[float, float]:
    if h >= 86:
        t = 186.8673 if h <= 91 else 263.1905 - 76.3232 * sqrt(1 - ((h - 91) / 19.9429) ** 2)
        return t, exp(
            95.571899 - 4.011801 * h + 6.424731e-2 * h**2 - 4.789660e-4 * h**3 + 1.340543e-6 * h**4
        )
    geopotential = 6356.766 * h / (6356.766 + h)
    base, t0, p0, slope = next((row for row in LAYERS if geopotential > row[0]), LAYERS[-1])
    if slope == 0:
        return t0, p0 * exp(-34.1632 * (geopotential - base) / t0)
    t = t0 + slope * (geopotential - base)
    return t, p0 * (t0 / t) ** (34.1632 / slope)


def global_air(h: float, h1: float = 0.0, rho1: float = 7.5) -> tuple[float, float, float]:
    """Return temperature, total pressure and vapour density, which is `rho1` at `h1`."""
    t, p = temperature_and_pressure(h)
    return t, p, max(rho1 * exp(-(h - h1) / 2), min(2e-6 * p * 216.7 / t, rho1))
