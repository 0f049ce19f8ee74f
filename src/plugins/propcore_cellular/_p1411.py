"""ITU-R P.1411: the site-general models for short outdoor paths."""

import sys
from typing import NamedTuple

from propcore import kit
from propcore_cellular import _line_kernel as lines
from propcore_cellular import _p1411_kernel as kernel
from propcore_cellular import _p1411_reference as reference
from propcore_cellular._line import line


class _Fit(NamedTuple):
    slope: float
    constant_db: float
    frequency_slope: float
    sigma_db: float
    frequency_hz: tuple[float, float]
    distance_m: tuple[float, float]
    # Above each of these frequencies in GHz, the range ends at so many metres.
    shortened: tuple[tuple[int, int], ...] = ()

    def ranges(self) -> dict[str, tuple[float, float]]:
        return {"frequency_hz": self.frequency_hz, "distance_m": self.distance_m}


_EDITION_12 = {
    "canyon_los": _Fit(21.2, 29.2, 21.1, 5.06, (0.8e9, 82e9), (5, 660)),
    "rooftop_los": _Fit(22.9, 28.6, 19.6, 3.48, (2.2e9, 73e9), (55, 1200)),
    "high_rise": _Fit(40.0, 10.2, 23.6, 7.60, (0.8e9, 82e9), (30, 715)),
    "low_rise": _Fit(50.6, -4.68, 20.2, 9.33, (10e9, 73e9), (30, 250)),
    "residential": _Fit(30.1, 18.8, 20.7, 3.07, (0.8e9, 73e9), (30, 170)),
    "rooftop": _Fit(43.9, -6.27, 23.0, 6.89, (2.2e9, 66.5e9), (260, 1200)),
}
_EDITION_13 = _EDITION_12 | {
    "canyon_los": _Fit(
        20.7, 31.23, 20.6, 4.91, (0.45e9, 300e9), (5, 660), ((82, 500), (159, 250), (255, 155))
    ),
    "high_rise": _Fit(37.3, 16.02, 22.6, 7.62, (0.8e9, 159e9), (20, 715), ((82, 150),)),
    "low_rise": _Fit(45.2, 6.04, 21.4, 8.02, (0.45e9, 255e9), (10, 250), ((73, 150), (159, 80))),
}
_URBAN_DB = {"suburban": 0, "urban": 6.8, "dense_urban": 2.3}


def _shortened_range(clear: _Fit, blocked: _Fit) -> kit.Limit:
    rules, ends_m = [], []
    for state, fit in ("with", clear), ("without", blocked):
        end_m: kit.Operand = sys.float_info.max
        for edge_ghz, longest_m in fit.shortened:
            end_m = kernel.step_in_frequency(below=end_m, edge_hz=edge_ghz * 1e9, above=longest_m)
        ends_m.append(end_m)
        if fit.shortened:
            steps = ", ".join(f"{end} m above {edge} GHz" for edge, end in fit.shortened)
            rules.append(f"{steps} {state} LOS")
    return kit.Limit(
        f"distance_m is at most {'; '.join(rules)}",
        "distance_m",
        high=kit.by_state(los_value=ends_m[0], nlos_value=ends_m[1]),
    )


@kit.declare(
    reference=reference.p1411_site_general,
    reference_sigma_db=reference.sigma_db,
    parameters=[
        kit.Choice(
            "environment",
            "The district, with both ends below the roofs; or rooftop, with one end above them",
            ["high_rise", "low_rise", "residential", "rooftop"],
        ),
        kit.LOS,
        kit.Choice("edition", "Edition of the Recommendation", [11, 12, 13], 13),
    ],
    distance="slant",
    source="ITU-R P.1411, sections 4.1.1 and 4.2.1",
    edition="13, 12 and 11; 13 changes the fits for high_rise and low_rise",
    formula="L = 10 α log d + β + 10 γ log f",
    checked_against="eeveetza/p1411 and crc-covlib for editions 11 and 12; no outside values for "
    "edition 13, whose constants agree in four transcriptions",
)
def p1411_site_general(environment: str, edition: int) -> kit.Form:
    """The ITU-R fits for short outdoor paths, in street canyons or over the roofs.

    low_rise includes suburbs. Without LOS, rooftop holds for high-rise districts only. There is no
    residential fit with LOS: the urban one is used, as out of range.

    Without LOS in high_rise and low_rise, the Recommendation's random loss is not log-normal. It
    is kept above the free-space loss L0 as L0 + 10 log(1 + 10^(A/10)), where A is normal with mean
    `loss_db` − L0 and deviation `sigma_db`. `details` gives L0. A study adds plain log-normal
    shadowing, so some of its links fall below free space.
    """
    fits = _EDITION_13 if edition == 13 else _EDITION_12
    clear = fits["rooftop_los" if environment == "rooftop" else "canyon_los"]
    blocked = fits[environment]
    limits = [_shortened_range(clear, blocked)] if clear.shortened else []
    if environment == "residential":
        limits = [kit.Limit("los is False in a residential district", "los", high=0)]
    return kit.Form(
        lines.either(**line("los", *clear[:3]), **line("nlos", *blocked[:3])),
        blocked.ranges(),
        valid_los={} if environment == "residential" else clear.ranges(),
        limits=limits,
        sigma_db=kit.by_state(los_value=clear.sigma_db, nlos_value=blocked.sigma_db),
        details={"free_space_db": lines.free_space},
    )


@kit.declare(
    reference=reference.p1411_street_level,
    parameters=[
        kit.Choice("environment", "The district", list(_URBAN_DB)),
        kit.percentage("location_percent", "Share of places at which the loss is not exceeded"),
        kit.Number(
            "transition_width_m", "Length of the turn from LOS to NLOS", 20.0, kit.POSITIVE, (5, 40)
        ),
    ],
    distance="slant",
    source="ITU-R P.1411, section 4.3.1",
    edition="The same in 11, 12 and 13",
    formula="Free space up to a corner, and 9.5 + 45 log F + 40 log D + U past it (MHz, km), "
    "each corrected for the share of places",
    checked_against="eeveetza/p1411 and crc-covlib",
)
def p1411_street_level(environment: str) -> kit.Form:
    """The ITU-R model between two terminals near street level, for 300 MHz to 3 GHz.

    The percentage sets both the spread and the distance at which line of sight ends, so the loss
    is not log-normal and there is no `los` or `sigma_db`.
    """
    results = kernel.street_level_lines.results(urban_db=_URBAN_DB[environment])
    corner_m = results[0]
    return kit.Form(
        kernel.street_level(**dict(zip(kernel.street_level.arguments[2:], results, strict=True))),
        {
            "frequency_hz": (300e6, 3e9),
            "distance_m": (0, 3000),
            "tx_height_m": (1.9, 3),
            "rx_height_m": (1.9, 3),
        },
        details={
            "los_breakpoint_m": corner_m,
            "nlos_breakpoint_m": kit.add(left=corner_m, right="transition_width_m"),
        },
    )
