"""ITU-R P.676 on a slant path. Annex 1 traces the ray through layers: km and GHz."""

from math import ceil, exp, expm1, floor, log, radians, sin, sqrt

from propcore_excess import _gas_reference as gas
from propcore_excess._air_reference import global_air

EARTH_RADIUS = 6371


def layer_index(h: float) -> float:
    return 100 * log(1e4 * h * expm1(1 / 100) + 1) + 1


def through_layers(f: float, elevation: float, h1: float, h2: float, rho1: float) -> float:
    lower, upper = floor(layer_index(h1)), ceil(layer_index(h2))
    m = (exp(2 / 100) - exp(1 / 100)) / (exp(upper / 100) - exp(lower / 100)) * (h2 - h1)
    loss = climbed = 0.0
    for i in range(lower, upper):
        delta, r = m * exp((i - 1) / 100), EARTH_RADIUS + h1 + climbed
        t, total, rho = global_air(h1 + climbed + delta / 2, h1, rho1)
        e = rho * t / 216.7
        excess = (77.6 * (total - e) / t + 72 * e / t + 3.75e5 * e / t**2) / 1e6
        if i == lower:
            first_excess, first_nr = excess, (1 + excess) * r
        # Snell's law, n r sin β = n1 r1 sin β1, with n r − n1 r1 formed from small terms.
        gain = (excess - first_excess) * r + (1 + first_excess) * climbed
        nr_cos = sqrt(gain * (gain + 2 * first_nr) + (first_nr * sin(radians(elevation))) ** 2)
        r_cos, rise = nr_cos / (1 + excess), 2 * r * delta + delta**2
        loss += rise / (r_cos + sqrt(r_cos**2 + rise)) * gas.attenuation(f, total - e, t, rho)
        climbed += delta
    return loss


def p676_slant(
    *,
    frequency_hz: float,
    elevation_deg: float,
    station_height_m: float,
    far_height_m: float,
    dry_pressure_hpa: float | None,
    temperature_k: float | None,
    water_vapor_g_m3: float | None,
    water_vapor_kg_m2: float,
    oxygen_height_m: float,
    method: str,
    edition: int,
) -> float:
    given = station_height_m, dry_pressure_hpa, temperature_k, water_vapor_g_m3
    if method == "annex2_column":
        return gas.annex2_column(frequency_hz, elevation_deg, *given, water_vapor_kg_m2)
    weather = gas.station_weather(*given)
    if method == "annex2":
        return gas.annex2(frequency_hz, elevation_deg, weather, oxygen_height_m, edition)
    h1, h2 = station_height_m / 1000, min(far_height_m / 1000, 100)
    return through_layers(frequency_hz / 1e9, elevation_deg, h1, h2, weather[-1])
