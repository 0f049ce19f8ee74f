"""What the indoor declarations share: parameters, and tables indexed by band or by floors."""

import math
from collections.abc import Iterable, Mapping, Sequence

from propcore import kit
from propcore_indoor import _line_kernel as lines

Band = tuple[float, float]

# A look-up gives this for an empty cell. No loss or exponent is negative, so a Limit catches it.
EMPTY = -1.0
FREE_SPACE_AT_1M = lines.free_space(distance_m=1)
FROM_1M = {"distance_m": (1, math.inf)}
DISTANCE = kit.Number("distance_m", "Distance between the antennas", None, kit.POSITIVE, (1, 100))


def count(name: str, description: str) -> kit.Number:
    """Return a parameter that counts obstacles; there are none by default."""
    return kit.Number(name, description, 0, kit.NON_NEGATIVE, (0, 4), whole=True)


def loss(name: str, description: str, default: float | None = None) -> kit.Number:
    """Return a parameter that is the loss of an obstacle."""
    return kit.Number(name, description, default, kit.NON_NEGATIVE, (0, 20))


FLOORS = count("floors", "Floors crossed")


def around(frequency_mhz: int) -> Band:
    """Return the band in which a figure for one frequency is taken to hold: 5 % either way."""
    return frequency_mhz * 0.95e6, frequency_mhz * 1.05e6


def in_words(bands: Iterable[Band]) -> str:
    """Return bands as a list for a message."""
    return ", ".join(f"{low / 1e6:g} to {high / 1e6:g}" for low, high in bands) + " MHz"


def by_band(cells: Mapping[Band, kit.Operand], otherwise: float = EMPTY) -> kit.Operand:
    """Return the cell of the first band that holds the frequency."""
    found: kit.Operand = otherwise
    for (low_hz, high_hz), cell in reversed(list(cells.items())):
        found = lines.in_band(inside=cell, outside=found, low_hz=low_hz, high_hz=high_hz)
    return found


def by_floors(cells: Sequence[float]) -> kit.Operand:
    """Return the cell for the number of floors, counted from none."""
    found: kit.Operand = EMPTY
    for floors, cell in enumerate(cells):
        found = lines.at_floors(otherwise=found, count=floors, value=cell)
    return found


def given_or(name: str, condition: str) -> kit.Limit:
    """Return the limit on a parameter whose default comes from a table with empty cells."""
    return kit.Limit(f"{condition}, or {name} is given and not negative", name, 0, required=True)


def unused(choice: str, *names: str) -> list[kit.Limit]:
    """Refuse these parameters, which would otherwise be ignored. Zero is accepted."""
    return [kit.Limit(f"{name} is left out with {choice}", name, 0, 0, True) for name in names]


def crossing(loss_db: kit.Operand, **each_db: kit.Operand) -> kit.Operand:
    """Return the loss after some obstacles. Each keyword is a parameter that counts one kind."""
    for name, one_db in each_db.items():
        loss_db = lines.crossing_db(count=name, each_db=one_db, loss_db=loss_db)
    return loss_db
