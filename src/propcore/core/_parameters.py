"""The kinds of parameter that a model declares, and their units and ranges."""

import math
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import propcore
from propcore._errors import InputError, suggestion
from propcore.core._handles import ProfileParameter, Resource
from propcore.core._values import as_positions

# Longest first, so that "_db_per_m" is not taken for "_m".
_UNITS = {
    "_db_per_km": "dB/km",
    "_db_per_m": "dB/m",
    "_n_per_km": "N-units/km",
    "_per_km2": "1/km²",
    "_s_per_m": "S/m",
    "_percent": "%",
    "_kg_m2": "kg/m²",
    "_g_m3": "g/m³",
    "_mm_h": "mm/h",
    "_deg": "deg",
    "_dbi": "dBi",
    "_dbm": "dBm",
    "_hpa": "hPa",
    "_db": "dB",
    "_hz": "Hz",
    "_k": "K",
    "_m": "m",
    "_n": "N-units",
    "_s": "s",
    "_w": "W",
}


def unit_of(name: str) -> str:
    """Return the unit that a name ends with, or an empty string."""
    return next((unit for suffix, unit in _UNITS.items() if name.endswith(suffix)), "")


def with_unit(value: float, unit: str) -> str:
    """Write a value as an engineer would."""
    if unit == "Hz" and math.isfinite(value):
        for scale, prefix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
            if abs(value) >= scale:
                return f"{value / scale:.10g} {prefix}Hz"
    return f"{value:.10g} {unit}".rstrip()


class Interval(NamedTuple):
    """A range of finite numbers. It holds its ends unless they are open."""

    low: float = -math.inf
    high: float = math.inf
    open_low: bool = False
    open_high: bool = False

    def closed(self) -> tuple[float, float]:
        """Return the least and the greatest double inside."""
        low = math.nextafter(self.low, math.inf) if self.open_low else self.low
        if self.open_low and self.low == 0:
            low = sys.float_info.min  # The kernels count a subnormal number as zero.
        high = math.nextafter(self.high, -math.inf) if self.open_high else self.high
        return max(low, -sys.float_info.max), min(high, sys.float_info.max)

    def describe(self, unit: str) -> str:
        """Return the range in words."""
        low, high = with_unit(self.low, unit), with_unit(self.high, unit)
        if math.isfinite(self.high - self.low) and not (self.open_low or self.open_high):
            return low if low == high else f"{low} to {high}"
        ends = []
        if self.low > -math.inf:
            ends.append(f"above {low}" if self.open_low else f"at least {low}")
        if self.high < math.inf:
            ends.append(f"below {high}" if self.open_high else f"at most {high}")
        return " and ".join(ends) or "any finite number"

    def _requirement(self, unit: str) -> str:
        """Return the words that complete "it must be"."""
        if math.isinf(self.low) and math.isinf(self.high):
            return "finite"
        return self.describe(unit) + ("" if math.isfinite(self.high - self.low) else ", and finite")


ANY = Interval()
POSITIVE = Interval(0.0, open_low=True)
NON_NEGATIVE = Interval(0.0)


class Number(NamedTuple):
    """A numeric parameter. It broadcasts, and its name ends with its unit.

    `possible` holds the values that mean anything; the published range is the form's `valid`.
    Tests and benchmarks draw from `typical` where no range is published.
    """

    name: str
    description: str
    default: float | None = None
    possible: Interval = ANY
    typical: tuple[float, float] | None = None
    whole: bool = False
    drawn: bool = False


def percentage(name: str, description: str, default: float | None = 50.0) -> Number:
    """Return a percentage of time or places. A study that is not given it draws it per user."""
    return Number(name, description, default, Interval(0, 100, True, True), (1, 99), drawn=True)


Option: TypeAlias = str | int | bool


class Choice(NamedTuple):
    """A parameter with a few named or numbered options. It selects the model's form."""

    name: str
    description: str
    options: Sequence[Option]
    default: Option | None = None

    def _accept(self, value: Any, model: str) -> Option:
        """Return the option that a value names, in any letter case."""
        if not isinstance(value, str | int | float) and getattr(value, "shape", None) != ():
            raise InputError(
                f"{model}: {self.name} is one choice for a whole call, not a {type(value).__name__}"
            )
        text = str(value).strip().lower().removesuffix(".0").replace("-", "_").replace(" ", "_")
        options = {str(option).lower(): option for option in self.options}
        if text not in options:
            hint = suggestion(text, options)
            listing = f" The choices are: {', '.join(options)}." if hint.endswith("?") else ""
            raise InputError(f"{model}: {self.name}={value!r} is unknown. {hint}{listing}")
        return options[text]


class Numbers(NamedTuple):
    """A list of numbers, such as a curve's slopes. Like a choice, it holds for a whole call."""

    name: str
    description: str
    example: tuple[float, ...]
    default: tuple[float, ...] | None = None

    def _accept(self, value: Any, model: str) -> tuple[float, ...]:
        """Return the value as a tuple of finite floats."""
        try:
            items = value if hasattr(value, "__iter__") and not isinstance(value, str) else [value]
            numbers = tuple(float(item) for item in items)
        except (TypeError, ValueError, OverflowError):
            numbers = (math.nan,)
        if not all(map(math.isfinite, numbers)):
            raise InputError(
                f"{model}: {self.name} must be a list of finite numbers, not {value!r}"
            )
        return numbers


class Setting(NamedTuple):
    """An object that a scene model's solver gets as it is, such as an antenna.

    `read` turns what the user gives into that object, or raises `InputError`. It must also accept
    its own result.
    """

    name: str
    description: str
    read: Callable[[Any], Any]

    def _accept(self, value: Any, model: str) -> Any:
        """Return the object that a value stands for."""
        try:
            return self.read(value)
        except InputError as error:
            raise InputError(f"{model}: {self.name}: {error}") from None


class Position(NamedTuple):
    """Points in a scene. The last axis is (x, y, z), and the others broadcast with the numbers."""

    name: str
    description: str

    def _accept(self, value: Any, model: str) -> Any:
        """Return the points as a read-only array."""
        return as_positions(value, self.name, model)


def _read_scene(value: Any) -> Any:
    if not isinstance(value, propcore.Scene):
        raise InputError(
            f"it must be a pc.Scene, not a {type(value).__name__}; pc.Scene.load reads a file"
        )
    return value


Parameter: TypeAlias = Number | Choice | Numbers | ProfileParameter | Resource | Setting | Position

# No radio service is allocated a lower frequency, so a smaller number is MHz or GHz by mistake.
LOWEST_RADIO_HZ = 8.3e3

DISTANCE = Number("distance_m", "Distance between the antennas", None, POSITIVE, (10, 10e3))
FREQUENCY = Number("frequency_hz", "Carrier frequency", None, POSITIVE, (400e6, 6e9))
TX_HEIGHT = Number("tx_height_m", "Height of the base antenna", None, NON_NEGATIVE, (10, 50))
RX_HEIGHT = Number("rx_height_m", "Height of the user's antenna", None, NON_NEGATIVE, (1, 3))
LOS = Number("los", "Whether the link has line of sight", None, Interval(0, 1), (0, 1), whole=True)
PROFILE_LENGTH = DISTANCE._replace(description="The length of the profile", typical=(200, 100e3))
LINK_PARAMETERS = (DISTANCE, FREQUENCY, TX_HEIGHT, RX_HEIGHT)
SCENE_PARAMETERS = (
    Setting("scene", "The walls, floors and buildings", _read_scene),
    Position("tx_position_m", "Where the transmitter is, as (x, y, z)"),
    Position("rx_position_m", "Where the receiver is, as (x, y, z)"),
    FREQUENCY,
)
