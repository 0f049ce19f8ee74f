"""Made-up terrain on which to try a profile model."""

import functools

import numpy as np

from propcore.geometry import Profile

_ZONES = ("inland", "coastal", "sea")


@functools.lru_cache(maxsize=4096)
def synthetic_profile(length_m: float) -> Profile:
    """Return a profile of this length, which also seeds its points, relief, clutter and zones."""
    generator = np.random.default_rng(int(np.float64(length_m).view(np.uint64)))
    count = int(np.exp(generator.uniform(np.log(2), np.log(150))))
    count += 10 * (generator.random() < 0.7)
    distance_m = np.linspace(0, length_m, count)
    if generator.random() < 0.25:
        distance_m[1:-1] += generator.uniform(-0.4, 0.4, count - 2) * distance_m[1]
    relief_m = min(generator.choice([0, 3, 30, 30, 150, 150, 150, 1000]), length_m / 5)
    hills = np.cumsum(generator.normal(size=count)) + generator.normal(size=count) / 2
    elevation_m = (hills - hills.min()) / np.ptp(hills) * relief_m + generator.uniform(0, 500)

    # Clutter and zones come in stretches, as they do on the ground.
    stretch = np.cumsum(generator.random(count) < 4 / count)
    clutter_m = zone = None
    if generator.random() < 0.5:
        clutter_m = generator.choice([0.0, 0.0, 10.0, 15.0, 20.0], count + 1)[stretch]
    if generator.random() < 0.4:
        zone = generator.choice(_ZONES, count + 1)[stretch]
        elevation_m = np.where(zone == "sea", 0.0, elevation_m - elevation_m.min())
    return Profile(elevation_m, distance_m=distance_m, clutter_m=clutter_m, zone=zone)
