"""The conformance cases of P.1812 and P.452, as arguments and expected values."""

import csv
import json
from pathlib import Path

import numpy as np

import propcore as pc
from propcore.geometry._sg3 import read_sg3

POLARIZATIONS = {1: "horizontal", 2: "vertical"}
_ZONES = {
    "p1812": {1: "sea", 3: "coastal", 4: "inland"},
    "p452": {1: "coastal", 2: "inland", 3: "sea"},
}
# For each parameter: its scale, its key in the generated cases, and its column in P.452's results.
_INPUTS = {
    "frequency_hz": (1e9, "f_ghz", "f (GHz)"),
    "time_percent": (1, "time_pct", "p (%)"),
    "location_percent": (1, "location_pct", None),
    "location_sigma_db": (1, "sigma_l_db", None),
    "tx_height_m": (1, "h_tx_m", "htg (m)"),
    "rx_height_m": (1, "h_rx_m", "hrg (m)"),
    "tx_latitude_deg": (1, "lat_tx", "phit_n (deg)"),
    "tx_longitude_deg": (1, "lon_tx", "phit_e (deg)"),
    "rx_latitude_deg": (1, "lat_rx", "phir_n (deg)"),
    "rx_longitude_deg": (1, "lon_rx", "phir_e (deg)"),
    "refractivity_n": (1, "n_0", "N0"),
    "refractivity_lapse_n_per_km": (1, "delta_n", "DN"),
    "tx_coast_distance_m": (1e3, "d_ct_km", "dct (km)"),
    "rx_coast_distance_m": (1e3, "d_cr_km", "dcr (km)"),
    "tx_gain_dbi": (1, "gain_tx_dbi", "Gt (dBi)"),
    "rx_gain_dbi": (1, "gain_rx_dbi", "Gr (dBi)"),
    "dry_pressure_hpa": (1, "pressure_hpa", "press (hPa)"),
    "temperature_k": (1, "temperature_c", "temp (deg C)"),
}


def _arguments(values, layout, polarization):
    found = {
        name: scale * float(values[keys[layout]])
        for name, (scale, *keys) in _INPUTS.items()
        if keys[layout] in values
    }
    if "temperature_k" in found:
        found["temperature_k"] += 273.15
    return found | {"polarization": POLARIZATIONS[int(polarization)]}


def generated(model):
    """Yield the name, the arguments and the expected values of each case run through a peer."""
    text = (Path(__file__).parent / "data" / "terrain" / f"{model}_cases.json").read_text()
    for case in json.loads(text)["cases"]:
        profile = pc.Profile(
            case["elevation_m"],
            spacing_m=case["spacing_m"],
            clutter_m=case["clutter_m"],
            zone=[_ZONES[model][code] for code in case["zone"]],
        )
        arguments = _arguments(case["in"], 0, case["in"]["pol"])
        yield case["id"], arguments | {"profile": profile}, case["out"]


def public_p1812(shared):
    folder = shared / "conformance" / "p1812"
    for path in sorted(folder.glob("profiles/*.csv")):
        file = read_sg3(path)
        for index, row in enumerate(file.measurements):
            keys = ("frequency_hz", "tx_height_m", "rx_height_m", "time_percent", "polarization")
            arguments = {key: row[key] for key in keys} | file.link | {"profile": file.profile}
            arguments |= {"tx_coast_distance_m": 500e3, "rx_coast_distance_m": 500e3}
            log = (folder / "results" / f"{path.stem}_{index}_log.csv").read_text()
            rows = [cells for cells in csv.reader(log.splitlines()[1:]) if any(cells[3:4])]
            expected = {cells[0].split()[0]: float(cells[3]) for cells in rows}
            # These are logged for the other earth radius.
            for key in ("Lbulla", "Lbulls", "Ldsph"):
                del expected[key]
            aliases = {"theta_t": "th_t", "theta_r": "th_r", "theta": "th", "omega": "w"}
            expected |= {name: expected[alias] for name, alias in aliases.items()}
            yield f"{path.stem}_{index}", arguments, expected


def public_p452(shared):
    folder = shared / "conformance" / "p452"
    for path in sorted(folder.glob("profiles/*.csv")):
        km, ground, clutter, zone = np.loadtxt(
            path, delimiter=",", skiprows=1, usecols=(0, 1, 2, 4), unpack=True
        )
        zones = [_ZONES["p452"][code] for code in zone]
        profile = pc.Profile(ground, distance_m=1e3 * km, clutter_m=clutter, zone=zones)
        results = folder / "results" / path.name.replace("profile", "result")
        for index, row in enumerate(csv.DictReader(results.read_text().splitlines())):
            arguments = _arguments(row, 1, row["pol (1-h/2-v)"]) | {"profile": profile}
            expected = {k.strip(): float(v) for k, v in row.items() if k not in ("profile", "path")}
            yield f"{path.stem}_{index}", arguments, expected
