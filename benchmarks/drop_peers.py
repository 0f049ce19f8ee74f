"""The 57-sector UMa drop of examples/urban_macro.toml, as a capable user would write it.

Both do the study's work: placement, wrap-around, LOS draws, shadowing, tilted antennas, the
serving sector, SINR and a histogram. Each returns the coverage.
"""

import math

import numpy as np

SPACING_M, MAST_M, USER_M, LEAST_M = 500.0, 25.0, 1.5, 35.0
GHZ, TILT_RAD, POWER_DBM = 3.5, math.radians(12), 49.0
NOISE_MW = 10 ** ((-174 + 10 * math.log10(20e6) + 9) / 10)
AZIMUTHS_RAD = np.radians([0.0, 120.0, 240.0])
SIXTH = np.exp(1j * np.pi / 3)
SITES = np.array(
    [
        1j * SPACING_M * (m + n * SIXTH)
        for m in range(-2, 3)
        for n in range(-2, 3)
        if abs(m + n) <= 2
    ]
)
SHIFTS = 1j * SPACING_M * (3 + 2 * SIXTH) * SIXTH ** np.arange(3)
CORNERS = SPACING_M / math.sqrt(3) * SIXTH ** np.arange(0, 8, 2)
BREAKPOINT_M = 4 * (MAST_M - 1) * (USER_M - 1) * GHZ / 0.3
CARRIER_DB = 20 * math.log10(GHZ)
FAR_DB = 28 + CARRIER_DB - 9 * math.log10(BREAKPOINT_M**2 + (MAST_M - USER_M) ** 2)
LINKS_PER_USER = 57


def place_users(count, rng):
    """A hexagon is three rhombi. Users too near their site are dropped and replaced."""
    more = int(count * 1.03) + 50
    rhombus = rng.integers(0, 3, more)
    offsets = rng.random(more) * CORNERS[rhombus] + rng.random(more) * CORNERS[rhombus + 1]
    offsets = offsets[np.abs(offsets) >= LEAST_M][:count]
    return offsets + SITES[rng.integers(0, len(SITES), len(offsets))]


def numpy_drop(users, block):
    """In float32, a block of users at a time, with users along the contiguous axis."""
    f32, rng = np.float32, np.random.Generator(np.random.SFC64(1))
    site_x, site_y = (part.astype(f32)[:, None] for part in (SITES.real, SITES.imag))
    shift_x, shift_y = SHIFTS.real.astype(f32), SHIFTS.imag.astype(f32)
    halfway, up = f32(abs(SHIFTS[0]) ** 2 / 2), USER_M - MAST_M
    sines, cosines = (f(AZIMUTHS_RAD).astype(f32)[:, None, None] for f in (np.sin, np.cos))
    level, down = math.cos(TILT_RAD), math.sin(TILT_RAD)
    per_rad2 = 12 / math.radians(65) ** 2
    histogram, covered = np.zeros(40_000, int), 0
    for _ in range(users // block):
        places = place_users(block, rng)
        east, north = places.real.astype(f32) - site_x, places.imag.astype(f32) - site_y
        first, second = (east * shift_x[k] + north * shift_y[k] for k in (0, 1))
        along = first, second, second - first
        sizes = [np.abs(projection) for projection in along]
        longest = np.maximum(np.maximum(sizes[0], sizes[1]), np.maximum(sizes[2], halfway))
        for k in range(3):
            step = np.copysign(sizes[k] == longest, along[k])
            east -= step * shift_x[k]
            north -= step * shift_y[k]
        square = east * east + north * north
        ground = np.sqrt(square)
        # NumPy vectorises log and exp on more processors than log10 and power.
        log_d = np.log(square + up * up) * (0.5 / math.log(10))
        near = np.minimum(18 / ground, 1)
        los = rng.random(ground.shape, f32) < near + (1 - near) * np.exp(ground * (-1 / 63))
        clear = np.maximum(28 + CARRIER_DB + 22 * log_d, FAR_DB + 40 * log_d)
        extra = np.maximum(13.54 + CARRIER_DB + 39.08 * log_d - clear, 0)
        blocked = (~los).astype(f32)
        loss = clear + blocked * extra + (4 + 2 * blocked) * rng.standard_normal(ground.shape, f32)
        ahead, right = east * sines + north * cosines, east * cosines - north * sines
        forward = ahead * level - up * down
        azimuth = np.arctan2(right, forward)
        elevation = np.arcsin((ahead * down + up * level) / np.sqrt(square + up * up))
        pattern = np.minimum(per_rad2 * (azimuth * azimuth + elevation * elevation), 30)
        power = np.exp((POWER_DBM + 8 - loss - pattern) * (math.log(10) / 10)).reshape(57, -1)
        best = power.max(axis=0)
        sinr_db = 10 * np.log10(best / (power.sum(axis=0) - best + NOISE_MW))
        np.add.at(histogram, np.clip(sinr_db * 100 + 20_000, 0, 39_999).astype(np.intp), 1)
        covered += np.count_nonzero((sinr_db >= 0) & (best >= 1e-10))
    return covered / histogram.sum()


def loop_drop(places, rng):
    """The obvious loop, for Numba to compile."""
    level, down, up = math.cos(TILT_RAD), math.sin(TILT_RAD), USER_M - MAST_M
    sines, cosines = np.sin(AZIMUTHS_RAD), np.cos(AZIMUTHS_RAD)
    histogram, covered = np.zeros(40_000, np.int64), 0
    for place in places:
        best = total = 0.0
        for site in SITES:
            offset = place - site
            east, north = offset.real, offset.imag
            for shift in SHIFTS:
                for image in (offset - shift, offset + shift):
                    if image.real**2 + image.imag**2 < east**2 + north**2:
                        east, north = image.real, image.imag
            ground, slant = math.sqrt(east**2 + north**2), math.sqrt(east**2 + north**2 + up**2)
            log_d, near = math.log10(slant), min(18 / ground, 1)
            loss = max(28 + CARRIER_DB + 22 * log_d, FAR_DB + 40 * log_d)
            if rng.random() < near + (1 - near) * math.exp(-ground / 63):
                loss += 4 * rng.standard_normal()
            else:
                loss = max(loss, 13.54 + CARRIER_DB + 39.08 * log_d) + 6 * rng.standard_normal()
            for k in range(3):
                ahead, right = (
                    east * sines[k] + north * cosines[k],
                    east * cosines[k] - north * sines[k],
                )
                azimuth = math.atan2(right, ahead * level - up * down)
                elevation = math.asin((ahead * down + up * level) / slant)
                pattern = min(12 * (azimuth**2 + elevation**2) / math.radians(65) ** 2, 30)
                power = math.exp((POWER_DBM + 8 - loss - pattern) * (math.log(10) / 10))
                best, total = max(best, power), total + power
        sinr_db = 10 * math.log10(best / (total - best + NOISE_MW))
        histogram[min(max(int(sinr_db * 100 + 20_000), 0), 39_999)] += 1
        covered += sinr_db >= 0 and best >= 1e-10
    return covered / len(places)
