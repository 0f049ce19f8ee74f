"""3GPP TR 38.901: path loss, LOS probability and shadowing of every scenario."""

import propcore as pc
from propcore import kit
from propcore_cellular import _tr38901_kernel as kernel
from propcore_cellular import _tr38901_reference as reference

_BAND = {"frequency_hz": (0.5e9, 100e9)}
_DENSITY = kit.Interval(0, 1, open_high=True)
_USER_BELOW_BASE = kit.Limit(
    "rx_height_m is below tx_height_m", "rx_height_m", high="tx_height_m", strict=True
)
# These LOS probabilities follow a ray that descends through the clutter.
_RAY_DESCENDS = _USER_BELOW_BASE._replace(required=True, quantity="los_probability")

# The intercept and slope with LOS; without it, those and the slopes in frequency and user height.
_URBAN = {"uma": (28, 22, 13.54, 39.08, 20, 0.6), "umi": (32.4, 21, 22.4, 35.3, 21.3, 0.3)}
# NLOS intercept, slope and spread; then clutter density, size and height of the calibration.
_FACTORIES = {
    "inf_sl": (33, 25.5, 5.7, 0.2, 10, 2),
    "inf_dl": (18.6, 35.7, 7.2, 0.6, 2, 6),
    "inf_sh": (32.4, 23, 5.9, 0.2, 10, 2),
    "inf_dh": (33.63, 21.9, 4.0, 0.6, 2, 6),
}
# The slope, and the spread with LOS and without.
_OPTIONAL_NLOS = {
    "uma": (30, 4, 7.8),
    "umi": (31.9, 4, 8.2),
    "inh_mixed": (31.9, 3, 8.29),
    "inh_open": (31.9, 3, 8.29),
}
_UMA_PROBABILITY = kit.shortcut(
    margin=kit.subtract(left=13, right="rx_height_m"),
    quick=kernel.uma_street_probability,
    general=kernel.uma_probability,
)


def _law(intercept_db: float, slope: float, frequency_slope: float) -> kit.Term:
    return kernel.power_law(intercept_db=intercept_db, slope=slope, frequency_slope=frequency_slope)


def _slant_within(high_m: float) -> kit.Limit:
    return kit.Limit(f"the slant distance is 1 m to {high_m} m", kit.slant_m, 1, high_m)


def _urban_loss_db(environment: str, los: kit.Operand = "los") -> kit.Term:
    constants = dict(zip(kernel.urban.arguments[-6:], _URBAN[environment], strict=True))
    return kernel.urban(los=los, breakpoint_m=kernel.urban_breakpoint_m, **constants)


def _urban(environment: str) -> kit.Form:
    macro = environment == "uma"
    height = kit.Draw(kernel.uma_environment_height_m, per="link", above_rx_height_m=13)
    return kit.Form(
        _urban_loss_db(environment),
        _BAND | {"distance_m": (10, 5000), "rx_height_m": (1.5, 22.5)},
        limits=[
            # The standard gives no range, but a lower one means that the heights are swapped.
            kit.Limit("tx_height_m, the base station's, is at least 3 m", "tx_height_m", 3),
            *(
                kit.Limit(
                    "both antennas are above environment_height_m",
                    "environment_height_m",
                    high=name,
                    strict=True,
                )
                for name in ("tx_height_m", "rx_height_m")
            ),
        ],
        defaults={"tx_height_m": 25 if macro else 10, "rx_height_m": 1.5},
        sigma_db=kit.by_state(los_value=4, nlos_value=6 if macro else 7.82),
        los_probability=_UMA_PROBABILITY if macro else kernel.umi_probability,
        drawn={"environment_height_m": height} if macro else {},
        details={"breakpoint_m": kernel.urban_breakpoint_m},
    )


def _rural(environment: str) -> kit.Form:
    breakpoint_m = kernel.rural_breakpoint_m
    clear_db, blocked_db = kernel.rural.results(breakpoint_m=breakpoint_m)
    common = kit.Form(
        kernel.bounded_by_los(clear_db=clear_db, blocked_db=blocked_db),
        {
            "distance_m": (10, 5000),
            "frequency_hz": (0.5e9, 30e9),
            "tx_height_m": (10, 150),
            "rx_height_m": (1, 10),
            "street_width_m": (5, 50),
            "building_height_m": (5, 50),
        },
        valid_los={"distance_m": (10, 10e3)},
        possible={"tx_height_m": kit.POSITIVE, "rx_height_m": kit.POSITIVE},
        defaults={
            "tx_height_m": 35,
            "rx_height_m": 1.5,
            "street_width_m": 20,
            "building_height_m": 5,
        },
        sigma_db=kernel.rural_sigma_db(breakpoint_m=breakpoint_m),
        los_probability=kernel.rma_probability,
        details={"breakpoint_m": breakpoint_m},
    )
    if environment == "rma":
        return common
    return common._replace(
        loss_db=kit.by_state(los_value=clear_db, nlos_value=blocked_db),
        valid={**common.valid, **_BAND, "tx_height_m": (25, 35), "rx_height_m": (1, 14)},
        valid_los={},
        limits=[_RAY_DESCENDS],
        defaults={**common.defaults, "street_width_m": 10, "building_height_m": 10},
        los_probability=kernel.sma_probability,
    )


def _office(environment: str) -> kit.Form:
    mixed = environment == "inh_mixed"
    return kit.Form(
        kernel.bounded_by_los(clear_db=_law(32.4, 17.3, 20), blocked_db=_law(17.3, 38.3, 24.9)),
        _BAND,
        limits=[_slant_within(150)],
        defaults={"tx_height_m": 3, "rx_height_m": 1},
        sigma_db=kit.by_state(los_value=3, nlos_value=8.03),
        los_probability=kernel.mixed_office_probability
        if mixed
        else kernel.open_office_probability,
    )


def _factory(environment: str) -> kit.Form:
    clear_db, limits = _law(31.84, 21.5, 19), [_slant_within(600)]
    if environment == "inf_hh":
        # Both antennas are above the clutter, so the link always has LOS.
        return kit.Form(clear_db, _BAND, limits=limits, sigma_db=4.3, los_probability=1.0)
    intercept_db, slope, sigma_db, density, size_m, height_m = _FACTORIES[environment]
    blocked_db = _law(intercept_db, slope, 20)
    if environment == "inf_dl":
        blocked_db = kit.larger(left=blocked_db, right=_law(*_FACTORIES["inf_sl"][:2], 20))
    high_base = environment.endswith("h")
    return kit.Form(
        kernel.bounded_by_los(clear_db=clear_db, blocked_db=blocked_db),
        _BAND,
        limits=[*limits, _USER_BELOW_BASE, _RAY_DESCENDS] if high_base else limits,
        defaults={
            "clutter_density": density,
            "clutter_size_m": size_m,
            "clutter_height_m": height_m,
        },
        sigma_db=kit.by_state(los_value=4.3, nlos_value=sigma_db),
        los_probability=kernel.factory_probability(
            share_in_clutter=kernel.share_in_clutter if high_base else 1.0
        ),
    )


_SCENARIOS = {
    "uma": _urban,
    "umi": _urban,
    "rma": _rural,
    "sma": _rural,
    "inh_mixed": _office,
    "inh_open": _office,
    **dict.fromkeys([*_FACTORIES, "inf_hh"], _factory),
}


@kit.declare(
    reference=reference.tr38901,
    reference_sigma_db=reference.sigma_db,
    reference_los_probability=reference.los_probability,
    parameters=[
        kit.Choice("environment", "The scenario", list(_SCENARIOS)),
        kit.LOS,
        kit.Choice(
            "nlos_form",
            "UMa, UMi and InH have an optional NLOS law",
            ["standard", "optional"],
            "standard",
        ),
        kit.Number(
            "environment_height_m",
            "Effective environment height of UMa and UMi",
            1.0,
            kit.NON_NEGATIVE,
            (0.5, 1),
        ),
        kit.Number(
            "street_width_m", "Mean street width of RMa and SMa", None, kit.POSITIVE, (5, 50)
        ),
        kit.Number(
            "building_height_m", "Mean building height of RMa and SMa", None, kit.POSITIVE, (5, 50)
        ),
        kit.Number(
            "clutter_density", "Share of a factory floor under clutter", None, _DENSITY, (0.1, 0.8)
        ),
        kit.Number(
            "clutter_size_m", "Typical size of factory clutter", None, kit.POSITIVE, (2, 10)
        ),
        kit.Number(
            "clutter_height_m", "Height of factory clutter", None, kit.NON_NEGATIVE, (3, 10)
        ),
        kit.Number(
            "vegetation_density", "Share of SMa under trees: 0, 0.1 or 0.2", 0.0, _DENSITY, (0, 0.2)
        ),
    ],
    source="3GPP TR 38.901, Tables 7.4.1-1 and 7.4.2-1",
    edition="V19; the same in V16.1, which has no SMa",
    formula="L = A + B log D + C log f, steeper past a breakpoint; "
    "without LOS, the larger of two such laws",
    checked_against="Sionna 2.2, ns-3 3.37, pycraf 2.1 and handoverlab 2.8",
    unconfirmed="The optional NLOS laws, the LOS probability of SMa and the default clutter of "
    "the factories were seen in one source each",
)
def tr38901(environment: str, nlos_form: str) -> kit.Form:
    """The 3GPP models for 0.5 to 100 GHz: urban, rural, suburban, office and factory.

    Heights default to the scenario's own, except in factories. The urban scenarios were fitted
    with masts of 25 m (UMa) and 10 m (UMi) and publish no range for them, so none is checked.
    For a UMa user above 13 m the environment height is random: a call takes 1 m unless told
    otherwise, and a study draws it for each link. Breakpoints take c = 3.0e8 m/s, as the
    standard does.
    """
    form = _SCENARIOS[environment](environment)
    if nlos_form == "standard":
        return form
    if environment not in _OPTIONAL_NLOS:
        raise pc.InputError(f"the optional NLOS law exists only for {', '.join(_OPTIONAL_NLOS)}")
    slope, los_sigma_db, nlos_sigma_db = _OPTIONAL_NLOS[environment]
    clear_db = (
        _law(32.4, 17.3, 20)
        if environment.startswith("inh")
        else _urban_loss_db(environment, los=1.0)
    )
    return form._replace(
        loss_db=kit.by_state(los_value=clear_db, nlos_value=_law(32.4, slope, 20)),
        sigma_db=kit.by_state(los_value=los_sigma_db, nlos_value=nlos_sigma_db),
    )
