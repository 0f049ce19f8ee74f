"""Print the coefficients of ``maths.pxd`` and ``maths32.pxd``, lowest power first."""

from collections.abc import Callable

import mpmath as mp

mp.mp.dps = 150
Function = Callable[[mp.mpf], mp.mpf]


def polynomial(name: str, function: Function, low: float, high: float, terms: int) -> None:
    """Interpolate at Chebyshev nodes, which comes within a small factor of the minimax fit."""
    coefficients, error = mp.chebyfit(function, [low, high], terms, error=True)
    print(name, f"(error {float(error):.1e})", [float(value) for value in reversed(coefficients)])


def rational(name: str, function: Function, high: float, degree: int) -> None:
    """Fit a ratio of polynomials on [0, high] by reweighted least squares of the relative error."""
    count = 12 * degree
    nodes = [high * mp.sin(mp.pi * (k + 0.5) / (2 * count)) ** 3 for k in range(count)]
    points = [(x, function(x)) for x in nodes]
    below = [mp.mpf(1)]
    for _ in range(8):
        weights = [1 / (y * mp.polyval(below[::-1], x)) for x, y in points]
        rows = [
            [w * x**k for k in range(degree + 1)] + [-w * y * x**k for k in range(1, degree)]
            for (x, y), w in zip(points, weights, strict=True)
        ]
        targets = [w * y for (_, y), w in zip(points, weights, strict=True)]
        solution = list(mp.lu_solve(mp.matrix(rows), mp.matrix(targets)))
        above, below = solution[: degree + 1], [mp.mpf(1), *solution[degree + 1 :]]
    error = max(
        abs(mp.polyval(above[::-1], x) / mp.polyval(below[::-1], x) / y - 1) for x, y in points
    )
    print(name, f"(error {float(error):.1e})", [float(v) for v in above], [float(v) for v in below])


def quantile_ratio(s: mp.mpf) -> mp.mpf:
    """Return z(p) / (2p - 1), where s^2 = -ln(4p(1 - p))."""
    width = mp.sqrt(-mp.expm1(-s * s))
    log_tail = -s * s - mp.log(2 * (1 + width))
    return mp.findroot(lambda z: mp.log(mp.ncdf(-z)) - log_tail, 1.3 * s) / width


def main() -> None:
    """Fit every function. The argument of an odd or even function is the square of its own."""
    root, ln2 = mp.sqrt, mp.log(2)
    polynomial("log", lambda z: (2 * mp.atanh(root(z)) / root(z) - 2) / z, 1e-20, 0.02944, 6)
    polynomial("exp", lambda r: (mp.exp(r) - 1 - r) / r**2, -0.3466, 0.34661, 10)
    polynomial("sin", lambda z: (mp.sin(root(z)) / root(z) - 1) / z, 1e-20, 2.4675, 8)
    polynomial("atan", lambda z: (mp.atan(root(z)) / root(z) - 1) / z, 1e-20, 0.17158, 10)
    rational("normal_quantile", quantile_ratio, 26.7, 16)
    polynomial("log2f", lambda t: mp.log(1 + t) / t / ln2, -0.2929, 0.4143, 8)
    polynomial("exp2f", lambda r: 2**r, -0.5, 0.5, 6)
    polynomial("atan2f", lambda z: mp.degrees(mp.atan(root(z))) / root(z), 1e-20, 1, 8)
    polynomial("sinf", lambda z: mp.sin(mp.pi * root(z)) / root(z), 1e-20, 0.25, 5)
    polynomial("cosf", lambda z: mp.cos(2 * mp.pi * root(z)), 0, 0.25, 6)
    polynomial("normal_cdff", lambda t: mp.log(mp.ncdf(-t)) / ln2, 0, 6, 10)
    rational("normal_tailf", quantile_ratio, 4.7, 6)


if __name__ == "__main__":
    main()
