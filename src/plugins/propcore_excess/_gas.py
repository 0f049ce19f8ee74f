"""Absorption by oxygen and water vapour: ITU-R P.676."""

import propcore as pc
from propcore import kit
from propcore_excess import _air_kernel, _gas_reference, _rain, _rain_kernel, _slant_reference
from propcore_excess import _parameters as shared
from propcore_excess import _slant_kernel as kernel
from propcore_excess._lines_kernel import line_sum

WEATHER = [shared.DRY_PRESSURE, shared.TEMPERATURE, shared.WATER_VAPOR]
STATION_WEATHER = [
    number._replace(
        default=None, description=f"{number.description} at the station; P.835's unless given"
    )
    for number in WEATHER
]

_OXYGEN, _VAPOR = line_sum.results()
GAS = kit.Form(
    kit.add(left=_OXYGEN, right=_VAPOR),
    {"frequency_hz": (1e9, 1000e9)},
    details={"oxygen_db_per_km": _OXYGEN, "water_vapor_db_per_km": _VAPOR},
)

_STANDARD_K, _STANDARD_HPA, _STANDARD_G_M3 = _air_kernel.global_air.results(
    height_m="station_height_m"
)
_ONLY_FOR = {
    "far_height_m": "the layers",
    "dry_pressure_hpa": "Annex 2",
    "temperature_k": "Annex 2",
    "oxygen_height_m": "Annex 2 of edition 13",
    "water_vapor_kg_m2": "annex2_column",
}


def _refusing_all_but(*used: str) -> list[kit.Limit]:
    return [
        shared.left_out(name, f"except for {method}")
        for name, method in _ONLY_FOR.items()
        if name not in used
    ]


def _layers() -> kit.Form:
    share = kernel.vapor_share(temperature_k=_STANDARD_K, pressure_hpa=_STANDARD_HPA)
    return kit.Form(
        kernel.layers,
        GAS.valid,
        possible={
            "elevation_deg": kit.Interval(0, 90),
            "station_height_m": kit.Interval(0, 100e3, open_high=True),
        },
        limits=[
            kit.Limit(
                "far_height_m is above station_height_m",
                "far_height_m",
                "station_height_m",
                required=True,
                strict=True,
            ),
            # Wetter air would form a duct, which a level ray never leaves.
            kit.Limit("water vapour is at most 5 % of the air", share, high=0.05, required=True),
            *_refusing_all_but("far_height_m"),
        ],
        defaults={"far_height_m": 100e3, "water_vapor_g_m3": _STANDARD_G_M3},
    )


def _column_zenith_db() -> kit.Term:
    temperature_k, vapor_g_m3 = kernel.typical_of_column.results()
    own, standard = (
        line_sum.results(
            frequency_hz=frequency,
            dry_pressure_hpa=845.0,
            temperature_k=temperature_k,
            water_vapor_g_m3=vapor_g_m3,
        )[1]
        for frequency in list[kit.Operand](["frequency_hz", 20.6e9])
    )
    return kernel.column_zenith(
        log_height=kernel.column_log_height, own_db_per_km=own, standard_db_per_km=standard
    )


def annex2(method: str, edition: int) -> kit.Form:
    """Return the form of an approximation by equivalent heights."""
    used = ["dry_pressure_hpa", "temperature_k"]
    oxygen_m: kit.Operand = kernel.oxygen_height_12
    if edition == 13:
        oxygen_m = "oxygen_height_m"
        used.append("oxygen_height_m")
    oxygen_db = _rain_kernel.along_path(distance_m=oxygen_m, attenuation_db_per_km=_OXYGEN)
    vapor_m = kernel.vapor_height_12 if edition == 12 else kernel.vapor_height_13
    vapor_db = _rain_kernel.along_path(distance_m=vapor_m, attenuation_db_per_km=_VAPOR)
    if method == "annex2_column":
        vapor_db = _column_zenith_db()
        used.append("water_vapor_kg_m2")
    return kit.Form(
        _rain_kernel.slanted(zenith_db=kit.add(left=oxygen_db, right=vapor_db)),
        {"frequency_hz": (1e9, 350e9), "elevation_deg": (5, 90), "station_height_m": (-500, 10e3)},
        limits=[
            *_refusing_all_but(*used),
            # The fitted heights turn negative in air far colder or hotter than any weather.
            kit.Limit("the zenith loss of oxygen is at least 0 dB", oxygen_db, 0),
            kit.Limit("the zenith loss of water vapour is at least 0 dB", vapor_db, 0),
        ],
        defaults={
            "dry_pressure_hpa": _air_kernel.dry_pressure(pressure_hpa=_STANDARD_HPA),
            "temperature_k": _STANDARD_K,
            "water_vapor_g_m3": _STANDARD_G_M3,
        },
        details={"zenith_oxygen_db": oxygen_db, "zenith_water_vapor_db": vapor_db},
    )


@kit.declare(
    kind="excess",
    distance="slant",
    reference=_gas_reference.p676_gas,
    parameters=[shared.PATH_LENGTH, *WEATHER],
    source="ITU-R P.676, Annex 1",
    edition="13; the same in 12",
    formula="A = 0.182 G (Σ S F + N) D, over 44 oxygen and 35 water lines",
    checked_against="ITU-R Study Group 3's validation examples; itur 0.4",
)
def p676_gas() -> kit.Form:
    """Absorption by oxygen and water vapour along a path with the same weather throughout."""
    return _rain.along_path(GAS)


@kit.declare(
    kind="excess",
    reference=_slant_reference.p676_slant,
    parameters=[
        kit.Choice(
            "method",
            "Ray tracing as in Annex 1, or Annex 2 with the vapour's density or its column",
            ["layers", "annex2_column", "annex2"],
            "layers",
        ),
        kit.Choice("edition", "Edition of P.676; the layers are the same in both", [12, 13], 13),
        shared.ELEVATION._replace(description="Apparent elevation at the station", typical=(0, 90)),
        shared.STATION_HEIGHT,
        kit.Number(
            "far_height_m",
            "Height of the upper end above sea level; the air ends at 100 km",
            None,
            kit.POSITIVE,
            (3e3, 100e3),
        ),
        *STATION_WEATHER,
        shared.VAPOR_COLUMN,
        kit.Number(
            "oxygen_height_m",
            "Equivalent height of oxygen, from the table that ITU supplies with edition 13",
            None,
            # The floor catches kilometres.
            kit.Interval(100.0),
            (4e3, 11e3),
        ),
    ],
    source="ITU-R P.676, Annexes 1 and 2, with the global atmosphere of P.835",
    edition="13; also 12",
    formula="A = Σ a γ over up to 922 layers; in Annex 2, A = (γo ho + γw hw)/sin θ",
    checked_against="crc-covlib for the layers; ITU-R Study Group 3's validation examples for "
    "annex2_column and for Annex 2 of edition 13; itur 0.4 for Annex 2 of edition 12",
    unconfirmed="The vapour height of edition 12 was seen in one source",
)
def p676_slant(method: str, edition: int) -> kit.Form:
    """Absorption by oxygen and water vapour on a rising path, such as one to a satellite.

    The layers take temperature and pressure from the global atmosphere of P.835, and let the
    station's vapour fall off with a scale height of 2 km. They bend the ray, and hold down to the
    horizon. Annex 2 takes the station's own weather, and is far faster.
    Its edition 13 needs `oxygen_height_m`, because ITU's table of that height is not shipped.
    """
    if method == "layers":
        return _layers()
    if (method, edition) == ("annex2_column", 13):
        raise pc.InputError(
            "annex2_column exists only with edition=12, because ITU's table for edition 13 is not "
            "shipped. Edition 13 has layers and annex2"
        )
    return annex2(method, edition)
