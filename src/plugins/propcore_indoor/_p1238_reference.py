"""ITU-R P.1238 and the JTC model as published: d in m."""

from math import log10

# N by the frequency in GHz that names each band.
OFFICE = {0.9: 33, 1.25: 32, 1.9: 30, 2.4: 30, 3.5: 27, 4: 28, 5.2: 31, 5.8: 24, 60: 22}
RESIDENTIAL = OFFICE | {1.9: 28, 2.4: 28}
POWER_LOSS: dict[str, dict[float, float]] = {
    "office": {**OFFICE},
    "residential": {**RESIDENTIAL},
    "apartment": {**RESIDENTIAL, 5.2: 30},
    "house": {**RESIDENTIAL, 5.2: 28},
    "commercial": {0.9: 20, 1.25: 22, 1.9: 22, 2.1: 20, 4: 22, 60: 17},
    "open_office": {0.8: 22.5, 2.2: 20.7},
    "computer_room": {2.1: 25.5},
    "factory": {2.1: 21.1},
    "corridor": {2.1: 17},
}
FLOOR_LOSS = {
    "office": {0.9: [9, 19, 24], 2.4: [14], 3.5: [18, 26], 5.2: [16], 5.8: [22, 28]},
    "apartment": {2.4: [10], 5.2: [13]},
    "house": {2.4: [5], 5.2: [7]},
}
# Alpha, beta, gamma and sigma.
SITE_GENERAL = {
    (13, "office", True): (1.47, 34.17, 2.08, 3.68),
    (13, "office", False): (2.39, 30.13, 2.40, 5.01),
    (13, "corridor", True): (1.57, 29.46, 2.24, 3.77),
    (13, "corridor", False): (2.78, 28.62, 2.54, 7.58),
    (13, "industrial", True): (2.27, 24.79, 2.10, 2.62),
    (13, "industrial", False): (2.80, 23.55, 2.16, 5.70),
    (13, "conference", True): (1.56, 30.47, 2.23, 2.92),
    (13, "conference", False): (1.40, 39.53, 2.37, 3.33),
    (11, "office", True): (1.46, 34.62, 2.03, 3.76),
    (11, "office", False): (2.46, 29.53, 2.38, 5.04),
    (11, "corridor", True): (1.63, 28.12, 2.25, 4.07),
    (11, "corridor", False): (2.77, 29.27, 2.48, 7.63),
    (11, "industrial", True): (2.31, 24.52, 2.06, 2.69),
    (11, "industrial", False): (3.79, 21.01, 1.34, 9.05),
}


def band(frequency_hz: float, environment: str) -> float:
    if 1.8e9 <= frequency_hz <= 2e9 and 1.9 in POWER_LOSS[environment]:
        return 1.9
    others = [ghz for ghz in POWER_LOSS[environment] if ghz != 1.9]
    return min(others, key=lambda ghz: abs(log10(frequency_hz / 1e9 / ghz)))


def floor_loss_at_2ghz(k: int, environment: str) -> float:
    if k == 0:
        return 0
    return {"office": 15 + 4 * (k - 1), "commercial": 6 + 3 * (k - 1)}.get(environment, 4 * k)


def p1238_power_law(distance_m: float, frequency_hz: float, floors: int, environment: str) -> float:
    ghz = band(frequency_hz, environment)
    if ghz == 1.9 or floors == 0:
        lf = floor_loss_at_2ghz(floors, environment)
    else:
        lf = FLOOR_LOSS[environment][ghz][floors - 1]
    n = POWER_LOSS[environment][ghz]
    return 20 * log10(frequency_hz / 1e6) + n * log10(distance_m) + lf - 28


def power_law_sigma_db(frequency_hz: float, environment: str) -> float:
    if environment == "office":
        return {1.9: 10, 3.5: 8, 5.2: 12, 5.8: 17}[band(frequency_hz, environment)]
    return jtc_sigma_db(environment)


def jtc(distance_m: float, floors: int, environment: str) -> float:
    b = {"residential": 28, "office": 30, "commercial": 22}[environment]
    return 38 + b * log10(distance_m) + floor_loss_at_2ghz(floors, environment)


def jtc_sigma_db(environment: str) -> float:
    return 10 if environment in ("office", "commercial") else 8


def p1238_site_general(
    distance_m: float, frequency_hz: float, los: bool, environment: str, edition: int
) -> float:
    alpha, beta, gamma, _ = SITE_GENERAL[edition, environment, los]
    return 10 * alpha * log10(distance_m) + beta + 10 * gamma * log10(frequency_hz / 1e9)


def site_general_sigma_db(los: bool, environment: str, edition: int) -> float:
    return SITE_GENERAL[edition, environment, los][3]
