"""Rain, fog and cloud in ITU-R P.838, P.840, P.530 and P.618, as published: GHz and km."""

from math import atan2, cos, degrees, exp, log, log10, radians, sin, sqrt

# The a, b and c of each term, then m and the constant.
K_H = (
    (-5.33980, -0.35351, -0.23789, -0.94158),
    (-0.10008, 1.26970, 0.86036, 0.64552),
    (1.13098, 0.45400, 0.15354, 0.16817),
    -0.18961,
    0.71147,
)
K_V = (
    (-3.80595, -3.44965, -0.39902, 0.50167),
    (0.56934, -0.22911, 0.73042, 1.07319),
    (0.81061, 0.51059, 0.11899, 0.27195),
    -0.16398,
    0.63297,
)
ALPHA_H = (
    (-0.14318, 0.29591, 0.32177, -5.37610, 16.1721),
    (1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
    (-0.55187, 0.19822, 0.13164, 1.47828, 3.43990),
    0.67849,
    -1.95537,
)
ALPHA_V = (
    (-0.07771, 0.56727, -0.20238, -48.2991, 48.5833),
    (2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
    (-0.76284, 0.54039, 0.26809, 0.116226, 0.116479),
    -0.053739,
    0.83433,
)
Terms = tuple[float, ...]


def curve(f: float, a: Terms, b: Terms, c: Terms, m: float, constant: float) -> float:
    bells = (a[j] * exp(-(((log10(f) - b[j]) / c[j]) ** 2)) for j in range(len(a)))
    return sum(bells) + m * log10(f) + constant


def rain_law(f: float, theta: float, tau: float) -> tuple[float, float]:
    k_h, k_v = 10 ** curve(f, *K_H), 10 ** curve(f, *K_V)
    alpha_h, alpha_v = curve(f, *ALPHA_H), curve(f, *ALPHA_V)
    q = cos(radians(theta)) ** 2 * cos(radians(2 * tau))
    k = (k_h + k_v + (k_h - k_v) * q) / 2
    return k, (k_h * alpha_h + k_v * alpha_v + (k_h * alpha_h - k_v * alpha_v) * q) / (2 * k)


def p838_rain(
    distance_m: float,
    frequency_hz: float,
    rain_rate_mm_h: float,
    elevation_deg: float,
    polarization_tilt_deg: float,
) -> float:
    k, alpha = rain_law(frequency_hz / 1e9, elevation_deg, polarization_tilt_deg)
    return float(k * rain_rate_mm_h**alpha * distance_m / 1000)


def liquid_water_coefficient(f: float, temperature: float) -> float:
    theta = 300 / temperature
    epsilon0 = 77.66 + 103.3 * (theta - 1)
    epsilon1, epsilon2 = 0.0671 * epsilon0, 3.52
    fp = 20.20 - 146 * (theta - 1) + 316 * (theta - 1) ** 2
    fs = 39.8 * fp
    principal = (epsilon0 - epsilon1) / (1 + (f / fp) ** 2)
    secondary = (epsilon1 - epsilon2) / (1 + (f / fs) ** 2)
    imaginary = f * principal / fp + f * secondary / fs
    eta = (2 + principal + secondary + epsilon2) / imaginary
    return 0.819 * f / (imaginary * (1 + eta**2))


def p840_fog(
    distance_m: float, frequency_hz: float, liquid_water_g_m3: float, temperature_k: float
) -> float:
    coefficient = liquid_water_coefficient(frequency_hz / 1e9, temperature_k)
    return coefficient * liquid_water_g_m3 * distance_m / 1000


def p840_cloud(
    frequency_hz: float, elevation_deg: float, liquid_water_kg_m2: float, edition: int
) -> float:
    f = frequency_hz / 1e9
    if edition == 8:
        coefficient = liquid_water_coefficient(f, 273.15)
    else:
        coefficient = liquid_water_coefficient(f, 273.75) * (
            0.1522 * exp(-((f + 23.9589) ** 2) / 3.2991e3)
            + 11.51 * exp(-((f - 219.2096) ** 2) / 2.7595e6)
            - 10.4912
        )
    return coefficient * liquid_water_kg_m2 / sin(radians(elevation_deg))


def p530_rain(
    distance_m: float,
    frequency_hz: float,
    rain_rate_001_mm_h: float,
    time_percent: float,
    polarization_tilt_deg: float,
    elevation_deg: float,
    edition: int,
) -> float:
    d, f, rate, p = distance_m / 1000, frequency_hz / 1e9, rain_rate_001_mm_h, time_percent
    k, alpha = rain_law(f, elevation_deg, polarization_tilt_deg)
    denominator = 0.477 * d**0.633 * rate ** (0.073 * alpha) * f**0.123 - 10.579 * (
        1 - exp(-0.024 * d)
    )
    r = 1 / max(denominator, 0.4 if edition == 17 else min(0.4, d / 5))
    c0 = 0.12
    if f >= 10:
        c0 += 0.4 * (log10(f / 10) ** 0.8 if edition == 17 else log10((f / 10) ** 0.8))
    c1 = 0.07**c0 * 0.12 ** (1 - c0)
    c2 = 0.855 * c0 + 0.546 * (1 - c0)
    c3 = 0.139 * c0 + 0.043 * (1 - c0)
    return float(k * rate**alpha * d * r * c1 * p ** -(c2 + c3 * log10(p)))


def p618_rain(
    frequency_hz: float,
    elevation_deg: float,
    time_percent: float,
    rain_rate_001_mm_h: float,
    rain_height_m: float,
    station_height_m: float,
    latitude_deg: float,
    polarization_tilt_deg: float,
) -> float:
    f, theta, p, phi = frequency_hz / 1e9, elevation_deg, time_percent, abs(latitude_deg)
    h = (rain_height_m - station_height_m) / 1000
    if h <= 0 or rain_rate_001_mm_h == 0:
        return 0.0
    sine, cosine = sin(radians(theta)), sin(radians(90 - theta))
    slant = h / sine if theta >= 5 else 2 * h / (sqrt(sine**2 + 2 * h / 8500) + sine)
    ground = slant * cosine
    k, alpha = rain_law(f, theta, polarization_tilt_deg)
    gamma = k * rain_rate_001_mm_h**alpha
    r = 1 / (1 + 0.78 * sqrt(ground * gamma / f) - 0.38 * (1 - exp(-2 * ground)))
    length = slant * r if degrees(atan2(h, ground * r)) > theta else h / sine
    chi = 36 - phi if phi < 36 else 0
    v = 1 / (
        1 + sqrt(sine) * (31 * (1 - exp(-theta / (1 + chi))) * sqrt(length * gamma) / f**2 - 0.45)
    )
    a001 = gamma * length * v
    if p >= 1 or phi >= 36:
        beta = 0.0
    elif theta >= 25:
        beta = -0.005 * (phi - 36)
    else:
        beta = -0.005 * (phi - 36) + 1.8 - 4.25 * sine
    exponent = 0.655 + 0.033 * log(p) - 0.045 * log(a001) - beta * (1 - p) * sine
    return float(a001 * (p / 0.01) ** -exponent)


def cross_polarization_db(
    rain_loss_db: float,
    frequency_hz: float,
    elevation_deg: float,
    polarization_tilt_deg: float,
    time_percent: float,
) -> float:
    f, p = max(frequency_hz / 1e9, 6), time_percent
    if f < 9:
        c_f, v = 60 * log10(f) - 28.3, 30.8 * f**-0.21
    else:
        c_f = 26 * log10(f) + 4.1 if f < 36 else 35.9 * log10(f) - 11.3
        v = 12.8 * f**0.19 if f < 20 else 22.6 if f < 40 else 13.0 * f**0.15
    c_tau = -10 * log10(1 - 0.484 * (1 + cos(radians(4 * polarization_tilt_deg))))
    c_theta = -40 * log10(cos(radians(elevation_deg)))
    sigma = max(-5 * log10(p), 0)
    rain = c_f - v * log10(rain_loss_db) + c_tau + c_theta + 0.0053 * sigma**2
    ice = rain * (0.3 + 0.1 * log10(p)) / 2
    return float(rain - ice - 20 * log10(frequency_hz / 1e9 / f))
