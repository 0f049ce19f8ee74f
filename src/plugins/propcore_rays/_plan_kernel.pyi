from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]

def sum_crossed(handle: int, tx: _Floats, rx: _Floats, weights: _Floats) -> _Floats: ...

class Search:
    def __init__(
        self,
        handle: int,
        tx: _Floats,
        points: _Floats,
        grid: tuple[float, float, float, int, NDArray[Any]],
        nearby: int,
        face_db: _Floats | None,
        exponents: tuple[float, float],
        bend_db_per_rad: float,
    ) -> None: ...
    def reach(self, rx: _Floats) -> _Floats: ...
    def bends(self, rx: _Floats) -> _Floats: ...
