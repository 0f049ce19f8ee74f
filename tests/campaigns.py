"""Public measurement sets, read as their authors saved them, with the baselines' folds."""

import numpy as np

from propcore.calibration import read_measurements

LAW = ["reference_loss_db", "exponent"]


def recife(folder, scratch):
    folder = folder / "recife-gsm1800"
    return read_measurements(
        folder / "measurements.csv",
        {"distance_m": "dist (km)"},
        sites=folder / "BTSs_Data.csv",
        frequency_hz=1844e6,
        rx_height_m=1.5,
    )


def lebanon(clutter):
    columns = {
        "distance_m": "distance (km)",
        "frequency_hz": "frequency (MHz)",
        "latitude_deg": "tlatitude",
        "longitude_deg": "tlongitude",
        "site_latitude_deg": "latitude",
        "site_longitude_deg": "longitude",
        "tx_height_m": "hr",
        "rx_height_m": "ht",
    }
    return lambda folder, scratch: read_measurements(
        folder / "lebanon-lora868" / "newdata.csv", columns, where={"clutterheight": clutter}
    )


def wifi(folder, scratch, **options):
    # The access points are listed in prose, so they are typed into a site list. Their power is
    # not known, and only shifts the offset.
    folder = folder / "indoor-wifi-floor"
    lines = (folder / "Floor+office+apartment_AP_coords.txt").read_text().splitlines()[1:3]
    places = zip(*(line.partition(":")[2].split(",") for line in lines), strict=True)
    rows = "".join(f"AP{k},{x},{y}\n" for k, (x, y) in enumerate(places, 1))
    (scratch / "aps.csv").write_text("name,x (m),y (m)\n" + rows)
    return read_measurements(
        folder / "database_building_test.csv",
        {"power_dbm": "{site} RSS(dBm)"},
        sites=scratch / "aps.csv",
        grid_m=0.6,
        tx_power_dbm=20,
        **options,
    )


def indoor(name):
    return lambda folder, scratch, **options: read_measurements(
        folder / "indoor-3500mhz-walls" / f"{name}.csv",
        {"square": "Coord.", "distance_m": "Distance (m)"},
        grid_m=1,
        frequency_hz=3.5e9,
        **options,
    )


def forest(folder, scratch):
    return read_measurements(
        folder / "boulder-forest-28ghz" / "rxDataMatrix.csv",
        header=["lat", "lon", "loss", "trees", "distance (m)", "free space"],
        frequency_hz=28e9,
        tx_height_m=1.524,
        rx_height_m=1.0,
    )


def baseline_folds(found, block_m):
    """The baselines project onto a sphere, which moves a few readings across a block's edge."""
    x_m, y_m = found.positions_m.T
    if found.frame:
        latitude, longitude = np.radians(found.frame.to_degrees(x_m, y_m))
        x_m, y_m = 6371e3 * longitude * np.cos(latitude.mean()), 6371e3 * latitude
    east, north = (np.floor((axis - axis.min()) / block_m).astype(int) for axis in (x_m, y_m))
    return {"folds": (east + 2 * north) % 5, "block_m": block_m}


# The reader, the count, the block in metres, and the RMSE of a power law and with kriging.
CAMPAIGNS = {
    "recife": (recife, 9308, 200, 10.69, 6.02),
    "bekaa": (lebanon("4"), 2275, 2000, 8.55, 8.57),
    "beirut_1km": (lebanon("25"), 3349, 1000, 20.07, 20.22),
    "beirut": (lebanon("25"), 3349, 200, 9.26, 8.81),
    "wifi": (wifi, 20783, 5, 6.50, 4.89),
    "comms_1": (indoor("PL_Comms_C1"), 718, 4, 7.57, 6.76),
    "comms_2": (indoor("PL_Comms_C2"), 670, 4, 8.45, 6.31),
    "library_1": (indoor("PL_Library_C1"), 343, 4, 5.70, 5.35),
    "library_2": (indoor("PL_Library_C2"), 344, 4, 6.48, 6.01),
    "sse_1": (indoor("PL_SSE_C1"), 107, 4, 7.43, 6.45),
    "sse_2": (indoor("PL_SSE_C2"), 107, 4, 7.50, 5.24),
    "forest": (forest, 1415, 30, 20.67, 16.33),
}
