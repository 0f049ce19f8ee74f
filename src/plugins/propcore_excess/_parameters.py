"""The parameters that several models of the atmosphere share."""

from propcore import kit

PATH_LENGTH = kit.Number("distance_m", "Length of the path", None, kit.POSITIVE, (100, 20e3))
ELEVATION = kit.Number(
    "elevation_deg",
    "Elevation of the path at the station",
    None,
    kit.Interval(0, 90, open_low=True),
    (5, 90),
)
STATION_HEIGHT = kit.Number(
    "station_height_m",
    "Height of the station above sea level",
    0.0,
    kit.Interval(-500, 100e3, open_high=True),
    (0, 2000),
)
# The floor is far below any weather, and catches degrees Celsius.
TEMPERATURE = kit.Number(
    "temperature_k", "Air temperature", 288.15, kit.Interval(100.0), (250, 310)
)
DRY_PRESSURE = kit.Number(
    "dry_pressure_hpa",
    "Barometric pressure less that of the water vapour",
    1013.25,
    # The ceiling catches pascals.
    kit.Interval(0, 10e3, open_low=True),
    (700, 1030),
)
WATER_VAPOR = kit.Number("water_vapor_g_m3", "Water vapour density", 7.5, kit.NON_NEGATIVE, (1, 20))
VAPOR_COLUMN = kit.Number(
    "water_vapor_kg_m2",
    "Water vapour in the column above the station",
    None,
    kit.Interval(1e-3),
    (5, 60),
)
LIQUID_COLUMN = kit.Number(
    "liquid_water_kg_m2",
    "Cloud water in the column above the station",
    None,
    kit.NON_NEGATIVE,
    (0.1, 4),
)
TILT = kit.Number(
    "polarization_tilt_deg",
    "0 is horizontal, 90 vertical and 45 circular",
    None,
    kit.Interval(-180, 180),
    (0, 90),
)
RAIN_RATE_001 = kit.Number(
    "rain_rate_001_mm_h",
    "Rain rate exceeded for 0.01 % of the year (P.837)",
    None,
    kit.NON_NEGATIVE,
    (10, 120),
)
TIME = kit.percentage("time_percent", "Share of the year for which the loss is exceeded", None)


def left_out(name: str, reason: str) -> kit.Limit:
    """Refuse a parameter that only other variants use, rather than ignore it."""
    never = kit.multiply(left=name, right=0.0)
    return kit.Limit(f"{name} is left out {reason}", never, low=1.0, required=True)
