"""mmMAGIC: millimetre-wave path loss in streets and indoors."""

from propcore import kit
from propcore_cellular import _line_kernel as lines
from propcore_cellular import _mmmagic_reference as reference
from propcore_cellular._line import line

BAND = {"frequency_hz": (6e9, 100e9)}


@kit.declare(
    reference=reference.mmmagic,
    reference_sigma_db=reference.sigma_db,
    parameters=[kit.Choice("environment", "Urban micro or indoor", ["umi", "indoor"]), kit.LOS],
    distance="slant",
    source="mmMAGIC deliverable D2.2",
    edition="2017",
    formula="L = A log d + B + C log f",
    checked_against="QuaDRiGa 2.8.1",
    unconfirmed="QuaDRiGa is the one source of the constants and of the frequency range",
)
def mmmagic(environment: str) -> kit.Form:
    """The mmMAGIC fits for 6 to 100 GHz: urban micro and indoor.

    No limits of distance are known, so none are checked. Indoors the loss without LOS is never
    less than with it. For a user in a building, add `mmmagic_o2i` to the urban loss.
    """
    if environment == "umi":
        return kit.Form(
            lines.either(**line("los", 19.2, 32.9, 20.8), **line("nlos", 45, 31, 20)),
            BAND,
            sigma_db=kit.by_state(los_value=2, nlos_value=7.82),
        )
    return kit.Form(
        lines.at_least_los(**line("los", 13.8, 33.6, 20.3), **line("nlos", 36.9, 15.2, 26.8)),
        BAND,
        sigma_db=kit.by_state(los_value=1.18, nlos_value=8.03),
    )
