"""The charts of 47 CFR 73.333 and 73.699, read between their points by Akima's method of 1974."""

from collections.abc import Callable, Sequence
from functools import cache
from math import log10
from typing import Any

HEIGHTS_FT = [100, 200, 400, 600, 800, 1000, 1250, 1500, 1750, 2000, 3000, 4000, 5000]
MEDIAN_MILES = [1, 2, 3, 4, 5, *range(10, 201, 10)]
RARE_MILES = [*range(10, 301, 10), 498.89644 / 1.609344]

Line = Callable[[int], float]


def inward(k: int) -> tuple[int, int]:
    """The two indices that come before one that lies outside the table."""
    return (k + 1, k + 2) if k < 0 else (k - 1, k - 2)


def straight_on(line: Line, k: int, last: int) -> float:
    """A sequence, continued past its ends with the same differences."""
    if 0 <= k <= last:
        return line(k)
    near, far = inward(k)
    return 2 * straight_on(line, near, last) - straight_on(line, far, last)


class Axis:
    """The nodes 0 to `last`, with the nodes -1 and `last` + 1 that continue the table."""

    def __init__(self, nodes: list[float]) -> None:
        self.last = len(nodes) - 1
        self.at = dict(enumerate(nodes))
        self.at[-1] = nodes[0] - (nodes[2] - nodes[1])
        self.at[self.last + 1] = nodes[-1] + (nodes[-2] - nodes[-3])

    def has(self, k: int) -> bool:
        return 0 <= k <= self.last

    def nearest(self, k: int) -> int:
        return min(max(k, 0), self.last)

    def chord(self, z: Line, k: int) -> float:
        """The divided difference from node k to the next."""
        return straight_on(
            lambda n: (z(n + 1) - z(n)) / (self.at[n + 1] - self.at[n]), k, self.last - 1
        )

    def value(self, z: Line, k: int) -> float:
        if self.has(k):
            return z(k)
        edge = self.nearest(k)
        return z(edge) + self.chord(z, min(k, edge)) * (self.at[k] - self.at[edge])

    def weights(self, z: Line, k: int) -> dict[int, float]:
        """The weights of the chords on either side of node k."""
        before = abs(self.chord(z, k + 1) - self.chord(z, k))
        after = abs(self.chord(z, k - 1) - self.chord(z, k - 2))
        if before + after < 1e-7:
            before = after = 1
        return {k - 1: before / (before + after), k: after / (before + after)}

    def slope(self, z: Line, k: int) -> float:
        if self.has(k):
            return sum(weight * self.chord(z, n) for n, weight in self.weights(z, k).items())
        edge = self.nearest(k)
        a = 1 / abs(self.at[edge] - self.at[2 * edge - k])
        b = 1 / abs(self.at[edge] - self.at[k])
        inner = b * (3 * a + b)
        outer = 2 * a * (a - b) + inner
        beyond, within = (k - 1, k) if k < 0 else (k, k - 1)
        return (outer * self.chord(z, beyond) + inner * self.chord(z, within)) / (outer + inner)

    def basis(self, x: float) -> list[tuple[int, float, float]]:
        """The two nodes round x, each with Hermite's factors for its value and its slope."""
        k = max(n for n in range(-1, self.last + 1) if self.at[n] <= x)
        width = self.at[k + 1] - self.at[k]
        t = (x - self.at[k]) / width
        return [
            (k, (1 + 2 * t) * (1 - t) ** 2, width * t * (1 - t) ** 2),
            (k + 1, t**2 * (3 - 2 * t), width * t**2 * (t - 1)),
        ]


def read_chart(
    curves: Any, first_row: int, miles: Sequence[float], d_km: float, h_m: float
) -> float:
    xs, ys = Axis([1.609344 * m for m in miles]), Axis([0.3048 * ft for ft in HEIGHTS_FT])

    def z(i: int, j: int) -> float:
        return float(curves[(first_row + i) * len(HEIGHTS_FT) + j])

    def twist(i: int, j: int) -> float:
        return ys.chord(lambda n: xs.chord(lambda m: z(m, n), i), j)

    @cache
    def derivative(i: int, j: int, name: str) -> float:
        edge_i, edge_j = xs.nearest(i), ys.nearest(j)
        if i != edge_i and j != edge_j:
            sides = derivative(edge_i, j, name) + derivative(i, edge_j, name)
            return sides - derivative(edge_i, edge_j, name)
        if i != edge_i and name != "x":
            return straight_on(lambda m: derivative(m, j, name), i, xs.last)
        if j != edge_j and name != "y":
            return straight_on(lambda n: derivative(i, n, name), j, ys.last)
        if name != "xy":
            return xs.slope(lambda m: z(m, j), i) if name == "x" else ys.slope(lambda n: z(i, n), j)
        return sum(
            w_x * w_y * twist(m, n)
            for m, w_x in xs.weights(lambda m: z(m, j), i).items()
            for n, w_y in ys.weights(lambda n: z(i, n), j).items()
        )

    def value(i: int, j: int) -> float:
        return ys.value(lambda n: xs.value(lambda m: z(m, n), i), j)

    return sum(
        p * (r * value(i, j) + s * derivative(i, j, "y"))
        + q * (r * derivative(i, j, "x") + s * derivative(i, j, "xy"))
        for i, p, q in xs.basis(d_km)
        for j, r, s in ys.basis(h_m)
    )


def fcc_curves(
    curves: Any,
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    haat_m: float | None,
    time_percent: int,
) -> float:
    f_mhz, d_km = frequency_hz / 1e6, distance_m / 1000
    h_m = min(max(tx_height_m if haat_m is None else haat_m, 30), 1600)
    first_row = (0 if f_mhz <= 108 else 1 if f_mhz <= 216 else 2) * 56
    if d_km < 1.5:
        field = 106.92 - 20 * log10(d_km)
    elif time_percent == 50 or d_km < 15:
        field = read_chart(curves, first_row, MEDIAN_MILES, d_km, h_m)
    else:
        field = read_chart(curves, first_row + 25, RARE_MILES, d_km, h_m)
        if time_percent == 90:
            field = 2 * read_chart(curves, first_row, MEDIAN_MILES, d_km, h_m) - field
    return 139.37 + 20 * log10(f_mhz) - field
