"""The FCC's curves for FM and television."""

from propcore import kit
from propcore_terrain import _fcc_kernel as kernel
from propcore_terrain import _fcc_reference as reference
from propcore_terrain import _p1546_kernel as fields
from propcore_terrain._fcc_table import CURVES
from propcore_terrain._p1546 import ERP

# The share of the step from F(50,50) to F(50,10), and the greatest distance.
_CURVES = {50: (0.0, 300e3), 10: (1.0, 500e3), 90: (-1.0, 300e3)}


@kit.declare(
    reference=reference.fcc_curves,
    parameters=[
        kit.Choice("time_percent", "The curve: F(50,50), F(50,10) or F(50,90)", list(_CURVES), 50),
        kit.Number("haat_m", "Antenna height above average terrain; by default tx_height_m"),
        ERP,
        CURVES,
    ],
    source="47 CFR 73.333 and 73.699, as the FCC's program tabulates and reads them",
    formula="L = 139.37 + 20 log F − E(D, HAAT), with E in dB(µV/m) for 1 kW e.r.p.",
    checked_against="the FCC's contours-api-node",
)
def fcc_curves(time_percent: int) -> kit.Form:
    """The field at 50 % of locations for FM and television in the United States.

    The curves do not come with propcore: see ``propcore data list``. The frequency chooses among
    the charts for low VHF (with FM), high VHF and UHF. They are drawn for a receiver 9.1 m high,
    and no other height changes them.

    The FCC's own rules apply, with a warning. A height under 30 m counts as 30 m, and one over
    1600 m as 1600 m. Under 1.5 km the field is that of free space. Under 15 km all three curves
    are F(50,50).
    """
    rare_share, end_m = _CURVES[time_percent]
    field_dbuv_m = kernel.curve_field_dbuv_m(rare_share=rare_share)
    bands = "the frequency is in 54 to 108 MHz, 174 to 216 MHz or 470 to 890 MHz"
    return kit.Form(
        fields.field_to_loss_db(field_dbuv_m=field_dbuv_m, offset_db=139.37),
        valid={
            "distance_m": (1500, end_m),
            "frequency_hz": (54e6, 890e6),
            "haat_m": (30, 1600),
            "rx_height_m": (9, 10),
        },
        possible={"distance_m": kit.Interval(0, end_m, open_low=True)},
        limits=[kit.Limit(bands, kernel.outside_bands_hz, high=0, required=True)],
        defaults={"haat_m": "tx_height_m"},
        details={
            "field_dbuv_m": fields.field_at_power_dbuv_m(field_dbuv_m=field_dbuv_m, power_w="erp_w")
        },
    )
