"""Numbers with units, as people type them."""

import math
import re
import unicodedata
from collections.abc import Callable
from decimal import Context, Decimal
from functools import lru_cache

from propcore._errors import InputError
from propcore.core._parameters import unit_of

DIPOLE_GAIN_DBI = 2.15

_EXACT = Context(prec=40)
_Conversion = Callable[[float], float]


def _times(factor: str) -> _Conversion:
    # In decimal, so that "1.1 km" is exactly the 1100 that a range check compares it with.
    scale = Decimal(factor)
    return lambda value: float(_EXACT.multiply(Decimal(repr(value)), scale))


def _to_dbm(milliwatts: float) -> _Conversion:
    def convert(value: float) -> float:
        if value <= 0:
            raise InputError("is a power of zero or less, which has no value in dBm")
        return 10 * math.log10(value * milliwatts)

    return convert


# For each unit that a name can end with, the others that convert to it.
_CONVERSIONS: dict[str, dict[str, _Conversion]] = {
    "Hz": {"kHz": _times("1e3"), "MHz": _times("1e6"), "GHz": _times("1e9"), "THz": _times("1e12")},
    "m": {
        "km": _times("1e3"),
        "cm": _times("1e-2"),
        "mm": _times("1e-3"),
        "ft": _times("0.3048"),
        "mi": _times("1609.344"),
    },
    "dBm": {"dBW": lambda dbw: dbw + 30, "mW": _to_dbm(1), "W": _to_dbm(1e3), "kW": _to_dbm(1e6)},
    "W": {
        "mW": _times("1e-3"),
        "kW": _times("1e3"),
        "dBm": lambda dbm: 10 ** (dbm / 10 - 3),
        "dBW": lambda dbw: 10 ** (dbw / 10),
    },
    "dBi": {"dBd": lambda dbd: dbd + DIPOLE_GAIN_DBI},
    "deg": {"rad": math.degrees},
    "s": {"ms": _times("1e-3"), "us": _times("1e-6"), "ns": _times("1e-9")},
    "K": {"°C": lambda celsius: celsius + 273.15},
    "hPa": {"mbar": float, "Pa": _times("1e-2"), "kPa": _times("10")},
    "dB/m": {"dB/km": _times("1e-3")},
    "dB/km": {"dB/m": _times("1e3")},
    "S/m": {"mS/m": _times("1e-3")},
}
_SPELLINGS = {
    "m": "meter meters metre metres",
    "km": "kilometer kilometers kilometre kilometres",
    "ft": "foot feet '",
    "mi": "mile miles",
    "w": "watt watts",
    "deg": "° degree degrees degs",
    "rad": "radian radians",
    "%": "percent pct",
    "us": "μs",
    "°c": "c degc",
    "mm/h": "mm/hr",
    "1/km2": "/km2 perkm2",
}
_ALIASES = {alias: unit for unit, aliases in _SPELLINGS.items() for alias in aliases.split()}
# Letter case is otherwise free, but here it is a factor of 10^9.
_DOUBTFUL = {"mHz": "MHz", "MW": "mW or kW", "Mw": "mW or kW", "Mm": "mm or km"}
_LOOKALIKES = str.maketrans("−–‐‑º˚′’‘´″”“", "----°°''''\"\"\"")
_NUMBER = re.compile(
    r"([+-]?(?:(?:[0-9]{1,3}(?:[ _'][0-9]{3})+(?![0-9])|[0-9]+)(?:\.[0-9]*)?|\.[0-9]+)"
    r"(?:[eE][+-]?[0-9]+)?)\s*(.*)",
    re.DOTALL,
)


def plain(text: str) -> str:
    """Replace typographic signs, spaces and full-width digits by their ASCII forms."""
    if text.isascii():
        return text.strip()
    # Folding would turn 10³ into 103.
    text = re.sub("(?<=[0-9])(?=[¹²³⁰-⁹₀-₉¼-¾])", "^", text.translate(_LOOKALIKES))
    return unicodedata.normalize("NFKC", text).replace("\u200b", "").strip()


def _fold(unit: str) -> str:
    folded = plain(unit).lower().replace(" ", "")
    return _ALIASES.get(folded, folded)


_KNOWN = {"db", "%"} | {
    _fold(unit) for target, others in _CONVERSIONS.items() for unit in (target, *others)
}


def is_unit(text: str) -> bool:
    """Say whether a word is a unit of any kind."""
    return _fold(text) in _KNOWN


@lru_cache(maxsize=256)
def conversion(unit: str, name: str) -> _Conversion:
    """Return the function from `unit` to the unit of `name`. Its error continues a sentence."""
    target = unit_of(name)
    if not unit or _fold(unit) == _fold(target):
        return float
    if not target:
        raise InputError(f"has the unit {unit!r}, but {name} is a plain number")
    others = _CONVERSIONS.get(target, {})
    for other, convert in others.items():
        if _fold(other) == _fold(unit):
            if unit in _DOUBTFUL:
                raise InputError(f"has the doubtful unit {unit!r}; write {_DOUBTFUL[unit]}")
            return convert
    raise InputError(f"has the unit {unit!r}, but {name} takes {', '.join([target, *others])}")


def split_quantity(text: str) -> tuple[float, str]:
    """Return the number and the unit in `plain` text. Its error continues a sentence."""
    match = _NUMBER.fullmatch(text)
    if match and re.match(",[0-9]", match[2]):
        raise InputError("has a comma; write a decimal point and no thousands separator")
    if not match or re.match(r"[0-9.,^+-]", match[2]):
        raise InputError("is not a number")
    return float(re.sub("[ _']", "", match[1])), match[2]


def converted(value: float, unit: str, name: str) -> float:
    """Return a finite value in the unit of `name`. Its error continues a sentence."""
    try:
        result = conversion(unit, name)(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError("is too large")
    return result


def parse_quantity(text: str, name: str) -> float:
    """Return a typed value in the unit that `name` ends with, which a bare number already has.

    >>> parse_quantity("3.5 GHz", "frequency_hz"), parse_quantity("10 dBW", "power_dbm")
    (3500000000.0, 40.0)
    """
    try:
        return converted(*split_quantity(plain(text)), name)
    except InputError as error:
        raise InputError(f"{name}: {text!r} {error}") from None
