"""Latitudes and longitudes in decimal degrees, or in degrees, minutes and seconds."""

import re
from typing import NamedTuple

from propcore._errors import InputError

_PART = r"([0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_ANGLE = re.compile(
    rf"([NSEW]?)\s*([+-]?){_PART}"
    rf"(?:(?:\s*(?:°|deg|d|:)\s*|\s+|-){_PART}"
    rf"(?:(?:\s*['m:]\s*|\s+|-){_PART}\s*(?:\"|''|(?<=[0-9])s(?=\s*[NSEW]))?|\s*')?"
    r"|\s*(?:°|deg))?\s*([NSEWnsew]?)"
)
_NEUTRAL = {"°", "deg", "degs", "degree", "degrees", "dd", "dms", "decimal", "wgs84"}


class Notation(NamedTuple):
    """How a column writes its coordinates. Errors continue a sentence."""

    hemispheres: str
    limit_deg: float
    packed: bool
    reversed: bool
    unsigned: bool

    @classmethod
    def of(cls, unit: str, name: str) -> "Notation":
        """Read the unit of a header: "ddmmss" is packed, and "west" or "W" is positive west."""
        latitude = name.startswith("lat")
        positive, negative = ("north", "south") if latitude else ("east", "west")
        words = set(unit.lower().split()) - _NEUTRAL - {positive, positive[0]}
        if words - {"ddmmss", negative, negative[0]}:
            raise InputError(f"has the unit {unit!r}, but {name} takes degrees")
        return cls(
            (positive[0] + negative[0]).upper(),
            90 if latitude else 360,
            packed="ddmmss" in words,
            reversed=bool(words & {negative, negative[0]}),
            unsigned=negative[0] in words,
        )

    def degrees(self, text: str) -> float:
        """Return degrees north or east."""
        if re.fullmatch(r"[+-]?[0-9]+(\.[0-9]*)?[eE][+-]?[0-9]+°?", text):
            text = f"{float(text.rstrip('°')):.15f}"
        match = _ANGLE.fullmatch(" ".join(text.split()))
        if not match:
            raise InputError("is not a coordinate such as 50.7354 or 50°44'07\"N")
        before, sign, *parts, after = match.groups()
        letter = (before + after).upper()
        if letter and (len(letter) > 1 or letter not in self.hemispheres):
            raise InputError(f"is marked {letter}, not {' or '.join(self.hemispheres)}")
        if after == "s" and "m" in text:
            raise InputError("ends in s, which may be seconds or south; add N or S")
        if sign == "-" and (letter or self.unsigned):
            raise InputError("has both a minus sign and a hemisphere")
        numbers = [float(part) for part in parts if part]
        if self.packed and len(numbers) == 1:
            numbers = [numbers[0] // 10_000, numbers[0] // 100 % 100, numbers[0] % 100]
        # Real lists hold seconds that were rounded up to 60.
        if any(number > 60 for number in numbers[1:]) or any(n % 1 for n in numbers[:-1]):
            raise InputError("is not whole degrees, then minutes and seconds up to 60")
        value = sum(number / 60**place for place, number in enumerate(numbers))
        if value > self.limit_deg:
            hint = '. For packed degrees, minutes and seconds, give the column the unit "(ddmmss)"'
            looks_packed = not self.packed and 1e4 <= value < 181e4
            raise InputError(f"is beyond {self.limit_deg:g} degrees{hint if looks_packed else ''}")
        negative = letter == self.hemispheres[1] if letter else (sign == "-") != self.reversed
        return -value if negative else value
