"""3GPP TR 38.901 as published: GHz and m, with d along the ground and d3 slant."""

from math import exp, hypot, log1p, log10, pi

C_M_PER_S = 3.0e8
FACTORY_NLOS = {
    "inf_sl": (33, 25.5),
    "inf_dl": (18.6, 35.7),
    "inf_sh": (32.4, 23.0),
    "inf_dh": (33.63, 21.9),
}
SIGMA_DB = {
    "uma": (4, 6),
    "umi": (4, 7.82),
    "inh_mixed": (3, 8.03),
    "inh_open": (3, 8.03),
    "inf_sl": (4.3, 5.7),
    "inf_dl": (4.3, 7.2),
    "inf_sh": (4.3, 5.9),
    "inf_dh": (4.3, 4.0),
    "inf_hh": (4.3, 4.3),
}
OPTIONAL_NLOS = {"uma": (30, 7.8), "umi": (31.9, 8.2), "inh": (31.9, 8.29)}


def uma(d: float, f: float, hb: float, hu: float, he: float, los: bool) -> float:
    d3 = hypot(d, hb - hu)
    b = 4 * (hb - he) * (hu - he) * f * 1e9 / C_M_PER_S
    if d <= b:
        loss = 28 + 22 * log10(d3) + 20 * log10(f)
    else:
        loss = 28 + 40 * log10(d3) + 20 * log10(f) - 9 * log10(b**2 + (hb - hu) ** 2)
    return loss if los else max(loss, 13.54 + 39.08 * log10(d3) + 20 * log10(f) - 0.6 * (hu - 1.5))


def umi(d: float, f: float, hb: float, hu: float, he: float, los: bool) -> float:
    d3 = hypot(d, hb - hu)
    b = 4 * (hb - he) * (hu - he) * f * 1e9 / C_M_PER_S
    if d <= b:
        loss = 32.4 + 21 * log10(d3) + 20 * log10(f)
    else:
        loss = 32.4 + 40 * log10(d3) + 20 * log10(f) - 9.5 * log10(b**2 + (hb - hu) ** 2)
    return loss if los else max(loss, 22.4 + 35.3 * log10(d3) + 21.3 * log10(f) - 0.3 * (hu - 1.5))


def rural_breakpoint(f: float, hb: float, hu: float) -> float:
    return 2 * pi * hb * hu * f * 1e9 / C_M_PER_S


def rural_near(x: float, f: float, h: float) -> float:
    return float(
        20 * log10(40 * pi * x * f / 3)
        + min(0.03 * h**1.72, 10) * log10(x)
        - min(0.044 * h**1.72, 14.77)
        + 0.002 * log10(h) * x
    )


def rural_nlos(x: float, f: float, hb: float, hu: float, w: float, h: float) -> float:
    return (
        161.04
        - 7.1 * log10(w)
        + 7.5 * log10(h)
        - (24.37 - 3.7 * (h / hb) ** 2) * log10(hb)
        + (43.42 - 3.1 * log10(hb)) * (log10(x) - 3)
        + 20 * log10(f)
        - (3.2 * log10(11.75 * hu) ** 2 - 4.97)
    )


def office(d3: float, f: float, los: bool) -> float:
    loss = 32.4 + 17.3 * log10(d3) + 20 * log10(f)
    return loss if los else max(loss, 17.3 + 38.3 * log10(d3) + 24.9 * log10(f))


def factory(d3: float, f: float, environment: str, los: bool) -> float:
    loss = 31.84 + 21.5 * log10(d3) + 19 * log10(f)
    if los or environment == "inf_hh":
        return loss
    for name in ["inf_sl", "inf_dl"] if environment == "inf_dl" else [environment]:
        intercept, slope = FACTORY_NLOS[name]
        loss = max(loss, intercept + slope * log10(d3) + 20 * log10(f))
    return loss


def tr38901(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    los: bool,
    environment: str,
    nlos_form: str,
    environment_height_m: float,
    street_width_m: float,
    building_height_m: float,
) -> float:
    d, f, hb, hu = distance_m, frequency_hz / 1e9, tx_height_m, rx_height_m
    d3 = hypot(d, hb - hu)
    if nlos_form == "optional" and not los:
        return 32.4 + 20 * log10(f) + OPTIONAL_NLOS[environment[:3]][0] * log10(d3)
    if environment in ("uma", "umi"):
        return (uma if environment == "uma" else umi)(d, f, hb, hu, environment_height_m, los)
    if environment.startswith("inh"):
        return office(d3, f, los)
    if environment.startswith("inf"):
        return factory(d3, f, environment, los)
    b, h = rural_breakpoint(f, hb, hu), building_height_m
    loss = rural_near(d3, f, h) if d <= b else rural_near(b, f, h) + 40 * log10(d3 / b)
    if los:
        return loss
    nlos = rural_nlos(d3, f, hb, hu, street_width_m, h)
    return nlos if environment == "sma" else max(loss, nlos)


def sigma_db(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    los: bool,
    environment: str,
    nlos_form: str,
) -> float:
    if nlos_form == "optional" and not los:
        return OPTIONAL_NLOS[environment[:3]][1]
    if environment in SIGMA_DB:
        return SIGMA_DB[environment][0 if los else 1]
    if not los:
        return 8
    return 4 if distance_m <= rural_breakpoint(frequency_hz / 1e9, tx_height_m, rx_height_m) else 6


def los_probability(
    distance_m: float,
    tx_height_m: float,
    rx_height_m: float,
    environment: str,
    clutter_density: float,
    clutter_size_m: float,
    clutter_height_m: float,
    vegetation_density: float,
) -> float:
    d, hb, hu = distance_m, tx_height_m, rx_height_m
    match environment:
        case "rma":
            return 1 if d <= 10 else exp(-(d - 10) / 1000)
        case "umi":
            return 1 if d <= 18 else 18 / d + exp(-d / 36) * (1 - 18 / d)
        case "uma":
            c = 0 if hu <= 13 else ((hu - 13) / 10) ** 1.5
            high = 1 + c * 5 / 4 * (d / 100) ** 3 * exp(-d / 150)
            return 1 if d <= 18 else min(1, (18 / d + exp(-d / 63) * (1 - 18 / d)) * high)
        case "sma":
            probability = 1.0
            for height, density in (20, 0.02), (8, 0.18), (15, vegetation_density):
                if d > 10 and height > hu:
                    probability *= (1 - density) ** (d / 30 * (height - hu) / (hb - hu))
            return probability
        case "inh_mixed":
            if d <= 1.2:
                return 1
            return exp(-(d - 1.2) / 4.7) if d < 6.5 else 0.32 * exp(-(d - 6.5) / 32.6)
        case "inh_open":
            if d <= 5:
                return 1
            return exp(-(d - 5) / 70.8) if d <= 49 else 0.54 * exp(-(d - 49) / 211.7)
        case "inf_hh":
            return 1
    if clutter_density == 0:
        return 1
    k = -clutter_size_m / log1p(-clutter_density)
    if environment in ("inf_sh", "inf_dh"):
        if hu >= clutter_height_m:
            return 1
        k *= (hb - hu) / (clutter_height_m - hu)
    return exp(-d / k)
