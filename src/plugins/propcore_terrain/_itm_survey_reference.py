"""What Longley-Rice reads from an even profile. Positions are counted in samples.

Hufford's text leaves this step to the user. The windows and sample counts are those of NTIA's
program, since the loss depends on them.
"""

from math import ceil, exp, floor, fsum

# A position this close to a sample is on it, so the spacing's last bit cannot move a window.
_ROUNDING = 1e-9


def general_elevation(z: list[float]) -> float:
    """The mean elevation without the outer tenth at each end."""
    tenth = (len(z) - 1) // 10
    middle = z[tenth : len(z) - tenth]
    return fsum(middle) / len(middle)


def _horizon(
    z: list[float], spacing: float, h_near: float, h_far: float, gamma_e: float
) -> tuple[int, float]:
    """The sample that looks highest from the first one, and its elevation angle."""
    tops = [*z[1:-1], z[-1] + h_far]
    theta, sample = max(
        ((top - z[0] - h_near) / (i * spacing) - gamma_e * i * spacing / 2, i)
        for i, top in enumerate(tops, 1)
    )
    return sample, theta


def _fitted_line(z: list[float], start: float, end: float) -> tuple[float, float]:
    """Intercept and slope by least squares, over whole samples; the outer two count half."""
    first, last = floor(start + _ROUNDING), ceil(end - _ROUNDING)
    weights = {i: 0.5 if i in (first, last) else 1.0 for i in range(first, last + 1)}
    middle = (first + last) / 2
    mean = fsum(w * z[i] for i, w in weights.items()) / fsum(weights.values())
    slope = fsum(w * (i - middle) * z[i] for i, w in weights.items()) / fsum(
        w * (i - middle) ** 2 for i, w in weights.items()
    )
    return mean - slope * middle, slope


def _irregularity(z: list[float], spacing: float, start: float, end: float) -> float:
    """The interdecile range about a straight line, taken to its limit on a long path by (3.9)."""
    if end - start + _ROUNDING < 2:
        return 0.0
    decile = min(max(floor((end - start + 8 + _ROUNDING) / 10), 4), 25)
    count = 10 * decile - 5
    heights = []
    for j in range(count):
        x = start + (end - start) * j / (count - 1)
        i = min(floor(x), len(z) - 2)
        heights.append(z[i] + (x - i) * (z[i + 1] - z[i]))
    _, slope = _fitted_line(heights, 0, count - 1)
    ranked = sorted(height - slope * j for j, height in enumerate(heights))
    interdecile = ranked[-decile] - ranked[decile - 1]
    if interdecile < _ROUNDING:  # On a plane; the model's fourth roots would magnify the noise.
        return 0.0
    return interdecile / (1 - 0.8 * exp(-(end - start) * spacing / 50e3))


def survey(
    z: list[float], spacing: float, h_g: tuple[float, float], gamma_e: float
) -> tuple[float, list[float], list[tuple[float, float]]]:
    """Return Δh, the effective heights, and each horizon's distance and angle if there are any."""
    n = len(z) - 1
    views = [z, z[::-1]]
    horizons = [_horizon(views[j], spacing, h_g[j], h_g[1 - j], gamma_e) for j in (0, 1)]
    clear = horizons[0][0] == n
    # The ground at an antenna's foot is left out.
    skipped = [min(15 * h_g[j] / spacing, horizons[j][0] / 10) for j in (0, 1)]
    h_e = []
    for j, view in enumerate(views):
        start, end = skipped[j], n - skipped[1 - j]
        if not clear:
            # Where a tenth of the horizon is a whole sample, rounding decides in NTIA's program
            # whether the horizon lies just short of its sample or just past it. Here it is short.
            reach = horizons[j][0] - 0.01
            start, end = min(start, 0.1 * reach), 0.9 * reach
        plane, _ = _fitted_line(view, start, end)
        h_e.append(h_g[j] + max(view[0] - plane, 0))
    delta_h = _irregularity(z, spacing, skipped[0], n - skipped[1])
    return delta_h, h_e, [] if clear else [(i * spacing, theta) for i, theta in horizons]
