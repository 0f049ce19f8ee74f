"""Split a column's header into what it names and its unit."""

import re

from propcore.files._quantity import is_unit, plain

# Words that say how a coordinate is written.
_NOTATIONS = {"dd", "dms", "ddmmss", "decimal", "wgs84", "north", "south", "east", "west"}
_HEMISPHERES = {"n", "s", "e", "w"}
_BRACKETS = re.compile(r"[(\[{]([^)\]}]{0,200}+)[)\]}]")
_HUMP = re.compile("(?<=[a-z])(?=[A-Z]|dB)|(?<=^[XY])(?=[A-Z][a-z])")
_LONGEST_UNIT = 12
_WORD = re.compile(r"[^\W_]+|[°%]")


def is_qualifier(word: str) -> bool:
    """Say whether a word gives a unit or a notation rather than a name."""
    return is_unit(word) or word.lower() in _NOTATIONS | _HEMISPHERES


def split_header(header: str) -> tuple[str, str]:
    """Return the name in lower case without separators, and the unit as written.

    Other words in brackets join the name, so that a remark is never lost.

    >>> split_header("Antenna Height (ft AMSL)"), split_header("freq_MHz")
    (('antennaheightamsl', 'ft'), ('freq', 'MHz'))
    """
    text = plain(header)
    words = _WORD.findall(_BRACKETS.sub(" ", text))
    remarks: list[str] = []
    units: list[str] = []
    for inside in _BRACKETS.findall(text):
        for word in re.findall(r"°(?![CF])|[^\s,;_]+", inside):
            (units if is_qualifier(word.rstrip(".")) else remarks).append(word.rstrip("."))
    if words and not units:
        while len(words) > 1 and is_qualifier(words[-1]):
            units.insert(0, words.pop())
        if units and len(words) > 1 and words[-1].lower() == "in":
            words.pop()
    if words and not units:
        for hump in _HUMP.finditer(words[-1], max(len(words[-1]) - _LONGEST_UNIT, 0)):
            if is_unit(words[-1][hump.start() :]):
                units = [words[-1][hump.start() :]]
                words[-1] = words[-1][: hump.start()]
                break
    return re.sub(r"[\W_]", "", "".join(words + remarks).lower()), " ".join(units)
