"""Fresnel zones, the horizon, and the atmosphere that bends a ray."""

import numpy as np

from propcore.core._parameters import NON_NEGATIVE, POSITIVE, Interval
from propcore.radio._formula import SPEED_OF_LIGHT_M_PER_S, Values, formula

_EARTH_RADIUS_M = 6371e3
# At this lapse rate a ray follows the earth's curve, and beyond it a duct forms.
_DUCTING_N_PER_KM = 157.0


@formula(tx_distance_m=POSITIVE, rx_distance_m=POSITIVE, zone=POSITIVE)
def fresnel_radius_m(
    frequency_hz: Values, *, tx_distance_m: Values, rx_distance_m: Values, zone: Values = 1
) -> Values:
    """Return the radius of a Fresnel zone at these distances from the two antennas.

    It is sqrt(n λ d1 d2 / (d1 + d2)), which holds many wavelengths from either antenna.

    >>> round(fresnel_radius_m(2.4e9, tx_distance_m=500, rx_distance_m=500), 2)
    5.59
    """
    return np.sqrt(zone) * _first_radius_m(frequency_hz, tx_distance_m, rx_distance_m)


@formula(tx_distance_m=POSITIVE, rx_distance_m=POSITIVE, earth_radius_factor=POSITIVE)
def fresnel_clearance(
    frequency_hz: Values,
    *,
    tx_distance_m: Values,
    rx_distance_m: Values,
    tx_altitude_m: Values,
    rx_altitude_m: Values,
    obstacle_altitude_m: Values,
    earth_radius_factor: Values = 4 / 3,
) -> Values:
    """Return the height of the ray above an obstacle, in radii of the first Fresnel zone.

    The usual rule asks for 0.6; below zero the obstacle cuts the ray. The three altitudes share
    one datum, such as sea level, and the earth's radius is multiplied by `earth_radius_factor`.
    """
    along = tx_distance_m / (tx_distance_m + rx_distance_m)
    ray_m = tx_altitude_m + (rx_altitude_m - tx_altitude_m) * along
    bulge_m = tx_distance_m * rx_distance_m / (2 * earth_radius_factor * _EARTH_RADIUS_M)
    radius_m = _first_radius_m(frequency_hz, tx_distance_m, rx_distance_m)
    return (ray_m - bulge_m - obstacle_altitude_m) / radius_m


@formula(height_m=NON_NEGATIVE, earth_radius_factor=POSITIVE)
def radio_horizon_m(height_m: Values, *, earth_radius_factor: Values = 4 / 3) -> Values:
    """Return the distance along a smooth earth to an antenna's horizon, about 4120 sqrt(h).

    Two antennas see each other up to the sum of their horizons.
    """
    radius_m = earth_radius_factor * _EARTH_RADIUS_M
    return radius_m * np.arctan2(np.sqrt(height_m * (2 * radius_m + height_m)), radius_m)


# Below 100 K the temperature is in Celsius by mistake.
@formula(temperature_k=Interval(100.0), pressure_hpa=NON_NEGATIVE, water_vapor_g_m3=NON_NEGATIVE)
def refractivity_n(
    *, temperature_k: Values, pressure_hpa: Values, water_vapor_g_m3: Values
) -> Values:
    """Return N = 10⁶ (n − 1) of air, as 77.6 (p + 4810 e / T) / T. The pressure is the total."""
    vapor_pressure_hpa = water_vapor_g_m3 * temperature_k / 216.7
    return 77.6 / temperature_k * (pressure_hpa + 4810 * vapor_pressure_hpa / temperature_k)


@formula(refractivity_lapse_n_per_km=Interval(high=_DUCTING_N_PER_KM, open_high=True))
def earth_radius_factor(refractivity_lapse_n_per_km: Values) -> Values:
    """Return the factor k for air whose refractivity falls at this rate: 157 / (157 − ΔN).

    The rate is positive in a normal atmosphere, where about 40 gives 4/3.
    """
    return _DUCTING_N_PER_KM / (_DUCTING_N_PER_KM - refractivity_lapse_n_per_km)


def _first_radius_m(frequency_hz: Values, near_m: Values, far_m: Values) -> Values:
    return np.sqrt(SPEED_OF_LIGHT_M_PER_S / frequency_hz * near_m * far_m / (near_m + far_m))
