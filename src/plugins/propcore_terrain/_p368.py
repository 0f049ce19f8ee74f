"""The ground wave of Recommendation ITU-R P.368."""

from itertools import accumulate, pairwise

import propcore as pc
from propcore import kit
from propcore_terrain import _p368_kernel as kernel
from propcore_terrain import _p368_reference as reference
from propcore_terrain._parameters import (
    CONDUCTIVITY,
    POLARIZATION,
    REFRACTIVITY,
    RELATIVE_PERMITTIVITY,
)

Listed = tuple[float, ...]

# NTIA's program refuses whatever lies outside these, and its approximations fail there.
_RANGES = {
    "distance_m": (1.0, 10_000e3),
    "frequency_hz": (10e3, 30e6),
    "tx_height_m": (0.0, 50.0),
    "rx_height_m": (0.0, 50.0),
    "refractivity_n": (250.0, 400.0),
}
_RADIUS_M, _NU, *_UNITS = kernel.earth.results()
_EARTH = dict(zip(("x_per_m", "y_tx", "y_rx", "far_m"), _UNITS, strict=True))


def _impedance(
    polarization: str,
    permittivity: kit.Operand = "relative_permittivity",
    conductivity: kit.Operand = "conductivity_s_per_m",
) -> tuple[kit.Term, ...]:
    return kernel.impedance.results(
        relative_permittivity=permittivity,
        conductivity_s_per_m=conductivity,
        nu=_NU,
        vertical=float(polarization == "vertical"),
    )


def _form(ground_db: kit.Term, defaults: dict[str, float]) -> kit.Form:
    return kit.Form(
        kernel.basic_loss_db(ground_db=ground_db),
        valid=_RANGES,
        possible={name: kit.Interval(*ends) for name, ends in _RANGES.items()},
        limits=[
            kit.Limit(
                "the distance is at least 4 pi tx_height_m rx_height_m / wavelength",
                kernel.ray_phase_rad(
                    **{name: _EARTH[name] for name in ("x_per_m", "y_tx", "y_rx")}
                ),
                high=1,
            ),
            kit.Limit("raised antennas gain at most 1 dB over free space", ground_db, low=-1),
        ],
        defaults={"tx_height_m": 0.0, "rx_height_m": 0.0, **defaults},
        details={
            "field_dbuv_m": kernel.field_dbuv_m(ground_db=ground_db),
            "ground_loss_db": ground_db,
            "residue_series_from_m": _EARTH["far_m"],
            "effective_radius_m": _RADIUS_M,
        },
    )


def _over_profile(polarization: str, **segments: Listed) -> kit.Form:
    if any(segments.values()):
        raise pc.InputError("give either a profile or segments, not both")
    q_re, q_im = _impedance(polarization)
    sea_re, sea_im = _impedance(
        polarization, "sea_relative_permittivity", "sea_conductivity_s_per_m"
    )
    return _form(
        kernel.over_zones_db(q_re=q_re, q_im=q_im, sea_re=sea_re, sea_im=sea_im, **_EARTH), {}
    )


def _require_segments(lengths_m: Listed, permittivities: Listed, conductivities: Listed) -> None:
    for name, values, possible in (
        ("segment_lengths_m", lengths_m, kit.POSITIVE),
        ("segment_relative_permittivities", permittivities, RELATIVE_PERMITTIVITY.possible),
        ("segment_conductivities_s_per_m", conductivities, CONDUCTIVITY.possible),
    ):
        if len(values) != len(lengths_m):
            raise pc.InputError(
                f"{name} has {len(values)} values, but segment_lengths_m has {len(lengths_m)}"
            )
        for index, value in enumerate(values):
            if value < possible.closed()[0]:
                raise pc.InputError(
                    f"{name}[{index}] = {value:g} is impossible: it must be {possible.describe('')}"
                )


@kit.declare(
    reference=reference.p368,
    parameters=[
        POLARIZATION,
        RELATIVE_PERMITTIVITY,
        CONDUCTIVITY,
        REFRACTIVITY._replace(description="Surface refractivity"),
        kit.Numbers(
            "segment_lengths_m", "Stretches of other ground, from the transmitter on", (), ()
        ),
        kit.Numbers(
            "segment_relative_permittivities", "Relative permittivity of each segment", (), ()
        ),
        kit.Numbers("segment_conductivities_s_per_m", "Conductivity of each segment", (), ()),
        RELATIVE_PERMITTIVITY._replace(
            name="sea_relative_permittivity",
            description="Relative permittivity of a profile's sea",
            default=70.0,
        ),
        CONDUCTIVITY._replace(
            name="sea_conductivity_s_per_m",
            description="Conductivity of a profile's sea",
            default=5.0,
        ),
        kit.Number(
            "power_w",
            "Power that a short monopole radiates, for the field strength in details",
            1000.0,
            kit.POSITIVE,
        ),
    ],
    over_profile=_over_profile,
    source="Recommendation ITU-R P.368; DeMinco, NTIA Report 99-368",
    formula="L = free space − 20 log |W|, with W from the flat earth within 80 km / F^(1/3) and "
    "from the residue series beyond",
    checked_against="NTIA's LF/MF 1.1; mixed paths by identities only",
)
def p368(
    polarization: str,
    segment_lengths_m: Listed,
    segment_relative_permittivities: Listed,
    segment_conductivities_s_per_m: Listed,
) -> kit.Form:
    """The ground wave over a smooth earth from 10 kHz to 30 MHz, with mixed paths by Millington.

    A mixed path is either a list of segments, beyond which lies the ground of
    ``relative_permittivity`` and ``conductivity_s_per_m``, or a ``profile``, of which only the
    zones count. With segments, ``distance_m`` is by default their total length.

    There is no sky wave and no near field. The height gains hold for grazing paths, so raised
    antennas at a short distance give a warning.
    """
    constants = segment_relative_permittivities, segment_conductivities_s_per_m
    _require_segments(segment_lengths_m, *constants)
    grounds = [_impedance(polarization, *pair) for pair in zip(*constants, strict=True)]
    grounds.append(_impedance(polarization))
    ends_m = list(accumulate(segment_lengths_m))
    ground_db = kernel.uniform_db(q_re=grounds[0][0], q_im=grounds[0][1], **_EARTH)
    for end_m, ((q_re, q_im), (next_re, next_im)) in zip(ends_m, pairwise(grounds), strict=True):
        ground_db = kernel.past_boundary_db(
            so_far_db=ground_db,
            q_re=q_re,
            q_im=q_im,
            next_re=next_re,
            next_im=next_im,
            boundary_m=end_m,
            **_EARTH,
        )
    return _form(ground_db, {"distance_m": ends_m[-1]} if ends_m else {})
