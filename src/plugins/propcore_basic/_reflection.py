"""Rays that the ground and the walls of a street reflect."""

from collections.abc import Iterable
from math import inf

from propcore import kit
from propcore_basic import _reflection_kernel as kernel
from propcore_basic import _reflection_reference as reference

# Lower down, the ground wave matters.
_SPACE_WAVE = {"frequency_hz": (30e6, inf)}
_ABOVE_GROUND = {"tx_height_m": kit.POSITIVE, "rx_height_m": kit.POSITIVE}
# Far beyond this the rays cancel to less than a double can resolve.
_ON_EARTH = kit.Limit("distance_m is at most 20,000 km", "distance_m", high=20_000e3)
_DIELECTRIC = kit.Interval(1)

# Relative permittivity, and conductivity in S/m.
_GROUNDS = {
    "poor": (4, 0.001),
    "average": (15, 0.005),
    "good": (25, 0.02),
    "fresh_water": (81, 0.01),
    "sea": (81, 5),
}
_GROUND_CONSTANTS = ("relative_permittivity", "conductivity_s_per_m")
_GROUND_PARAMETERS: list[kit.Choice | kit.Number] = [
    kit.Choice("polarization", "Of both antennas", ["vertical", "horizontal"], "vertical"),
    kit.Choice(
        "ground", "Sets the defaults of the ground's two constants", list(_GROUNDS), "average"
    ),
    kit.Number("relative_permittivity", "Of the ground", None, _DIELECTRIC, (4, 81)),
    kit.Number("conductivity_s_per_m", "Of the ground", None, kit.NON_NEGATIVE, (0.001, 5)),
]
_GROUNDS_UNCONFIRMED = (
    "The named grounds were seen in one source, a copy of the table of SPLAT!, "
    "which gives water a permittivity of 80 where this has 81"
)

# Each ray is the number of its wall image, signed by its side, and whether it meets the ground.
# A model with n rays takes the direct one and the first n − 1 of these.
_RAYS = [(0, True)] + [
    (side * count, via_ground)
    for count, via_ground in [
        *[(1, False), (2, False), (3, False), (1, True)],
        *[(4, False), (5, False), (2, True), (3, True), (4, True), (5, True)],
    ]
    for side in (-1, 1)
]

_Field = tuple[kit.Operand, ...]


def _times(left: _Field, right: _Field) -> _Field:
    return kernel.product.results(**dict(zip(kernel.product.arguments, left + right, strict=True)))


def _offset_m(image: int) -> kit.Term:
    """Return how far across the street a wall image of the transmitter is from the receiver."""
    mirrored = image % 2
    return kernel.image_offset_m(widths=image + mirrored, side=-1 if mirrored else 1)


def _ray(polarization: str, direct_offset_m: kit.Operand, image: int, via_ground: bool) -> _Field:
    real, imaginary, ground_sine, wall_sine = kernel.ray.results(
        direct_offset_m=direct_offset_m,
        offset_m=_offset_m(image) if image else direct_offset_m,
        via_ground=via_ground,
    )
    field: _Field = real, imaginary
    if via_ground:
        at_ground = kernel.fresnel.results(sine=ground_sine, in_plane=polarization == "vertical")
        field = _times(field, at_ground)
    at_wall = kernel.fresnel.results(
        sine=wall_sine,
        relative_permittivity="wall_relative_permittivity",
        conductivity_s_per_m="wall_conductivity_s_per_m",
        in_plane=polarization == "horizontal",
    )
    for _ in range(abs(image)):
        field = _times(field, at_wall)
    return field


def _ray_sum(
    polarization: str, ground: str, direct_offset_m: kit.Operand, rays: Iterable[tuple[int, bool]]
) -> kit.Form:
    total: _Field = 1.0, 0.0
    for image, via_ground in rays:
        field = _ray(polarization, direct_offset_m, image, via_ground)
        total = tuple(kit.add(left=a, right=b) for a, b in zip(field, total, strict=True))
    return kit.Form(
        kernel.field_loss_db(real=total[0], imaginary=total[1], direct_offset_m=direct_offset_m),
        _SPACE_WAVE,
        possible=_ABOVE_GROUND,
        limits=[_ON_EARTH],
        defaults=dict(zip(_GROUND_CONSTANTS, _GROUNDS[ground], strict=True)),
        details={"crossover_m": kernel.crossover_m},
    )


@kit.declare(
    reference=reference.plane_earth,
    source="Textbook form",
    formula="L = 40 log d − 20 log(hb hm)",
    checked_against="ns-3 3.37",
)
def plane_earth() -> kit.Form:
    """The direct and the ground ray far from the mast, where they nearly cancel.

    The frequency does not enter the loss. If it is given, a link short of the crossover distance
    4π hb hm / λ is reported as out of range: there the formula falls below free space.
    """
    text = "distance_m is at least the crossover distance 4π hb hm / λ"
    return kit.Form(
        kernel.plane_earth,
        _SPACE_WAVE,
        possible=_ABOVE_GROUND,
        limits=[kit.Limit(text, "distance_m", low=kernel.crossover_m)],
    )


@kit.declare(
    reference=reference.two_ray_crossover,
    distance="slant",
    source="The two-ray ground model of network simulators",
    formula="L = max(20 log(4π d / λ), 40 log d − 20 log(hb hm))",
    checked_against="ns-3 3.37",
)
def two_ray_crossover() -> kit.Form:
    """Free space up to the crossover distance 4π hb hm / λ, and plane earth beyond it."""
    return kit.Form(
        kernel.two_ray_crossover,
        _SPACE_WAVE,
        possible=_ABOVE_GROUND,
        details={"crossover_m": kernel.crossover_m},
    )


@kit.declare(
    reference=reference.two_ray,
    parameters=_GROUND_PARAMETERS,
    source="Textbook form, with Fresnel's reflection coefficient Γ",
    formula="L = −20 log(λ / 4π · |1 / r1 + Γ exp(−j 2π (r2 − r1) / λ) / r2|)",
    checked_against="LLAMAComm for phase differences below 90°; Sionna RT 2.2 for any",
    unconfirmed=_GROUNDS_UNCONFIRMED,
)
def two_ray(polarization: str, ground: str) -> kit.Form:
    """The fields of the direct ray and of the ray off a flat, smooth ground, with their nulls."""
    return _ray_sum(polarization, ground, 0.0, _RAYS[:1])


@kit.declare(
    reference=reference.street_canyon,
    parameters=[
        kit.Choice("rays", "How many rays are summed", [4, 6, 10, 22], 4),
        kit.Number("street_width_m", "From wall to wall", None, kit.POSITIVE, (10, 40)),
        *(
            kit.Number(
                f"{end}_wall_distance_m",
                f"From the {wall} to the {antenna}; mid-street by default",
                None,
                kit.POSITIVE,
                (1, 9),
            )
            for end, wall, antenna in (
                ("tx", "left wall", "base antenna"),
                ("rx", "same wall", "user's antenna"),
            )
        ),
        kit.Number("wall_relative_permittivity", "Of both walls", None, _DIELECTRIC, (3, 7)),
        kit.Number(
            "wall_conductivity_s_per_m", "Of both walls", None, kit.NON_NEGATIVE, (0.01, 0.2)
        ),
        *_GROUND_PARAMETERS,
    ],
    source="The method of images, with Fresnel's reflection coefficients",
    formula="L = −20 log |Σ R[i] λ / (4π r[i]) exp(−j 2π r[i] / λ)|",
    checked_against="no outside values; identities only",
    unconfirmed=f"{_GROUNDS_UNCONFIRMED}. Authors differ on which rays the six-ray model has",
)
def street_canyon(rays: int, polarization: str, ground: str) -> kit.Form:
    """The fields of four or more rays in a straight street between two tall, smooth walls.

    `distance_m` runs along the street. Four rays are the direct one and those off the ground and
    off each wall. Six add the rays off two walls. Ten add those off three walls, and off one wall
    and the ground. 22 are all with up to five wall reflections. The polarization is taken to
    stay as it is, which needs a distance well above the difference in height.
    """
    form = _ray_sum(polarization, ground, _offset_m(0), _RAYS[: rays - 1])
    ends = ("tx_wall_distance_m", "rx_wall_distance_m")
    middle_m = kit.multiply(left="street_width_m", right=0.5)
    inside = [
        kit.Limit(
            f"{name} is below street_width_m",
            name,
            high="street_width_m",
            required=True,
            strict=True,
        )
        for name in ends
    ]
    shallow = kit.Limit(
        "distance_m is at least the difference in height", "distance_m", kernel.height_difference_m
    )
    return form._replace(
        limits=[*form.limits, *inside, shallow],
        defaults={**form.defaults, **dict.fromkeys(ends, middle_m)},
    )
