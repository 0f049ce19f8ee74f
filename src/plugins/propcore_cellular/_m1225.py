"""ITU-R M.1225: the test environments of IMT-2000 and UMTS."""

from propcore import kit
from propcore_cellular import _line_kernel as lines
from propcore_cellular import _m1225_kernel as kernel
from propcore_cellular import _m1225_reference as reference
from propcore_cellular._line import intercept_db

_NO_FLOORS = kit.Limit("floors is given only for environment='indoor'", "floors", 0, 0, True)


def _above_free_space(loss_db: kit.Operand, slope: kit.Operand) -> kit.Term:
    return lines.at_least_los(
        los=0,
        los_db=lines.free_space(distance_m=1),
        los_slope=20,
        nlos_db=loss_db,
        nlos_slope=slope,
    )


@kit.declare(
    reference=reference.m1225,
    reference_sigma_db=reference.sigma_db,
    parameters=[
        kit.Choice(
            "environment",
            "The test environment; outdoor_to_indoor is a pedestrian inside a building",
            ["indoor", "pedestrian", "outdoor_to_indoor", "vehicular"],
        ),
        kit.Number("floors", "Floors crossed indoors", 0, kit.NON_NEGATIVE, (0, 4), whole=True),
        kit.Number(
            "height_above_roof_m",
            "Height of a vehicular base above the mean roof",
            15.0,
            kit.POSITIVE,
            (1, 50),
        ),
    ],
    distance="slant",
    source="ITU-R M.1225; ETSI UMTS 30.03",
    edition="1997",
    formula="Indoor: 37 + 30 log d + 18.3 k^((k + 2)/(k + 1) − 0.46). "
    "Pedestrian: 40 log D + 30 log F + 49. "
    "Vehicular: 40 (1 − 0.004 Δ) log D − 18 log Δ + 21 log F + 80. D in km, F in MHz",
    checked_against="The Vienna LTE simulator for vehicular; no outside values for the rest, whose "
    "constants were read in other simulators",
    unconfirmed="The outdoor spreads, the 12 dB into a building and the range of "
    "height_above_roof_m",
)
def m1225(environment: str) -> kit.Form:
    """The IMT-2000 test environments: indoor office, pedestrian and vehicular.

    They are meant for about 2 GHz, and publish no range of frequency or distance. The loss is
    never less than in free space. outdoor_to_indoor then adds 12 dB for the building; that entry
    loss has a spread of 8 dB of its own, which `sigma_db` leaves out.
    """
    if environment == "indoor":
        return kit.Form(_above_free_space(kernel.office_db, 30), sigma_db=12.0)
    if environment == "vehicular":
        return kit.Form(
            _above_free_space(*kernel.vehicular_line.results()),
            {"height_above_roof_m": (0, 50)},
            limits=[_NO_FLOORS],
            sigma_db=10.0,
        )
    street_db = _above_free_space(intercept_db(49 - 3 * 40, 30, 1e6), 40)
    if environment == "pedestrian":
        return kit.Form(street_db, limits=[_NO_FLOORS], sigma_db=10.0)
    return kit.Form(kit.add(left=street_db, right=12), limits=[_NO_FLOORS], sigma_db=12.0)
