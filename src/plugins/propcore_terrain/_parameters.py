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
