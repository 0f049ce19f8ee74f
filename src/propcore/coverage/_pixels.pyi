from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Integers: TypeAlias = NDArray[np.int64]

def in_wedge(
    outline_rows: _Floats,
    outline_columns: _Floats,
    parallels_m: _Floats,
    meridians: _Floats,
    site: _Floats,
    inner_m: float,
    outer_m: float,
    radial_count: int,
    first: int,
    stop: int,
) -> tuple[_Integers, _Floats, _Floats]: ...
def snap(
    azimuths_deg: _Floats, distances_m: _Floats, radial_count: int, spacing_m: float
) -> tuple[_Integers, _Integers, _Integers, _Integers]: ...
def paint(
    pixels: NDArray[np.int64],
    loss_db: NDArray[np.float64],
    power_dbm: NDArray[np.float64] | None,
    flags: NDArray[np.uint8],
    server: int,
    map_loss_db: NDArray[np.float32],
    map_power_dbm: NDArray[np.float32] | None,
    servers: NDArray[np.int16],
    in_range: NDArray[np.uint8],
) -> None: ...
