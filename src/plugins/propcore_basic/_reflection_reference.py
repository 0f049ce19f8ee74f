"""Rays that the ground and the walls of a street reflect, by the method of images."""

import cmath
from math import hypot, log10, pi

from propcore_basic._power_law_reference import LIGHT_M_PER_S, free_space

VACUUM_F_PER_M = 8.8541878128e-12
# For each count of rays, the most wall reflections of a ray that misses the ground and of one
# that meets it.
WALL_REFLECTIONS = {4: (1, 0), 6: (2, 0), 10: (3, 1), 22: (5, 5)}


def plane_earth(distance_m: float, tx_height_m: float, rx_height_m: float) -> float:
    return 40 * log10(distance_m) - 20 * log10(tx_height_m * rx_height_m)


def two_ray_crossover(
    distance_m: float, frequency_hz: float, tx_height_m: float, rx_height_m: float
) -> float:
    wavelength = LIGHT_M_PER_S / frequency_hz
    if distance_m <= 4 * pi * tx_height_m * rx_height_m / wavelength:
        return free_space(distance_m, frequency_hz)
    return plane_earth(distance_m, tx_height_m, rx_height_m)


def permittivity(relative: float, conductivity_s_per_m: float, frequency_hz: float) -> complex:
    return relative - 1j * conductivity_s_per_m / (2 * pi * frequency_hz * VACUUM_F_PER_M)


def reflection(epsilon: complex, sin_psi: float, polarization: str) -> complex:
    s = cmath.sqrt(epsilon - (1 - sin_psi**2))
    if polarization == "horizontal":
        return (sin_psi - s) / (sin_psi + s)
    return (epsilon * sin_psi - s) / (epsilon * sin_psi + s)


def two_ray(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    polarization: str,
    relative_permittivity: float,
    conductivity_s_per_m: float,
) -> float:
    d, hb, hm, wavelength = distance_m, tx_height_m, rx_height_m, LIGHT_M_PER_S / frequency_hz
    r1, r2 = hypot(d, hb - hm), hypot(d, hb + hm)
    epsilon = permittivity(relative_permittivity, conductivity_s_per_m, frequency_hz)
    gamma = reflection(epsilon, (hb + hm) / r2, polarization)
    excess = 4 * hb * hm / (r1 + r2)
    field = 1 / r1 + gamma * cmath.exp(-2j * pi * excess / wavelength) / r2
    return -20 * log10(wavelength / (4 * pi) * abs(field))


def wall_images(y: float, width: float, most: int) -> list[tuple[float, int]]:
    """Return the source and its images in walls at 0 and `width`, each with its reflections."""
    images, left, right = [(y, 0)], y, y
    for count in range(1, most + 1):
        left, right = -right, 2 * width - left
        images += [(left, count), (right, count)]
    return images


def street_canyon(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    rays: int,
    polarization: str,
    relative_permittivity: float,
    conductivity_s_per_m: float,
    wall_relative_permittivity: float,
    wall_conductivity_s_per_m: float,
    street_width_m: float,
    tx_wall_distance_m: float | None,
    rx_wall_distance_m: float | None,
) -> float:
    d, hb, hm, wavelength = distance_m, tx_height_m, rx_height_m, LIGHT_M_PER_S / frequency_hz
    yb = street_width_m / 2 if tx_wall_distance_m is None else tx_wall_distance_m
    ym = street_width_m / 2 if rx_wall_distance_m is None else rx_wall_distance_m
    ground = permittivity(relative_permittivity, conductivity_s_per_m, frequency_hz)
    wall = permittivity(wall_relative_permittivity, wall_conductivity_s_per_m, frequency_hz)
    at_walls = "horizontal" if polarization == "vertical" else "vertical"
    direct = hypot(d, yb - ym, hb - hm)
    field = 0j
    for via_ground, most in enumerate(WALL_REFLECTIONS[rays]):
        for y, count in wall_images(yb, street_width_m, most):
            dy, dz = abs(y - ym), hb + hm if via_ground else hb - hm
            r = hypot(d, dy, dz)
            coefficient = reflection(wall, dy / r, at_walls) ** count if count else 1
            if via_ground:
                coefficient *= reflection(ground, dz / r, polarization)
            excess = (dy**2 - (yb - ym) ** 2 + via_ground * 4 * hb * hm) / (r + direct)
            field += coefficient * cmath.exp(-2j * pi * excess / wavelength) / r
    return -20 * log10(wavelength / (4 * pi) * abs(field))
