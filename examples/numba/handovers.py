"""Count the handovers of a drive past three masts, in a loop that Numba compiles."""

import math

import numba
import numpy as np

import propcore as pc
from propcore import embed

hata = pc.model("okumura_hata", frequency_hz=900e6, rx_height_m=1.5)
link = embed.for_numba(hata, ["distance_m", "tx_height_m"])


@numba.njit(nogil=True)
def handovers(road_m, masts_m, margin_db):
    serving, count, outside = 0, 0, 0
    loss_db = np.empty(len(masts_m))
    for x_m in road_m:
        for k, (mast_x_m, mast_y_m, height_m) in enumerate(masts_m):
            loss_db[k], status = link(math.hypot(x_m - mast_x_m, mast_y_m), height_m)
            if status < 0:
                raise ValueError("a link is impossible")
            outside += status
        if loss_db.min() < loss_db[serving] - margin_db:
            serving, count = loss_db.argmin(), count + 1
    return count, outside


masts_m = np.array([[0, 1200, 30], [5000, -1500, 50], [10000, 1100, 40]], float)
count, outside = handovers(np.arange(0.0, 10e3, 10), masts_m, 3.0)
print(f"{count} handovers; {outside} links outside the valid range")
