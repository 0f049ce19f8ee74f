"""The parameters that several models over terrain share. A model replaces what it must."""

from propcore import kit

EARTH_RADIUS_M = 6371e3

POLARIZATION = kit.Choice(
    "polarization", "Polarization of both antennas", ["horizontal", "vertical"], "vertical"
)
RELATIVE_PERMITTIVITY = kit.Number(
    "relative_permittivity", "Relative permittivity of the ground", 15.0, kit.Interval(1.0), (4, 81)
)
CONDUCTIVITY = kit.Number(
    "conductivity_s_per_m", "Conductivity of the ground", 0.005, kit.POSITIVE, (0.001, 5)
)
REFRACTIVITY = kit.Number(
    "refractivity_n",
    "Surface refractivity at sea level",
    315.0,
    # The floor catches a refractive index.
    kit.Interval(100, 600),
    (280, 380),
)
EARTH_RADIUS_FACTOR = kit.Number(
    "earth_radius_factor",
    "Effective earth radius over the true one of 6371 km",
    4 / 3,
    kit.POSITIVE,
    (0.67, 3),
)

# The methods of diffraction publish no such bounds, but beyond these their results mean nothing.
SENSIBLE_HEIGHTS = [
    kit.Limit(f"{name} is 1 mm to 100 km", name, 1e-3, 100e3)
    for name in ("tx_height_m", "rx_height_m")
]
SENSIBLE_PATH = [
    kit.Limit("distance_m is 1 mm to 20,000 km", "distance_m", 1e-3, 20_000e3),
    kit.Limit("frequency_hz is at most 3 THz", "frequency_hz", high=3e12),
    kit.Limit("earth_radius_factor is at least 0.1", "earth_radius_factor", 0.1),
]
