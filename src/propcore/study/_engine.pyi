from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

BLOCK_LIMIT: int
USER_DRAW_LIMIT: int

class Engine:
    def __init__(
        self,
        settings: Mapping[str, Any],
        layout: Mapping[str, Any],
        groups: Sequence[Mapping[str, Any]],
        sites: Sequence[Mapping[str, Any]],
        sectors: Sequence[Mapping[str, Any]],
        user_losses: Sequence[tuple[Any, int, int]],
        tables: NDArray[np.float32],
        patches: NDArray[np.float64],
        aliases: NDArray[np.float64],
        class_ends: NDArray[np.float64],
    ) -> None: ...
    def poisson_sites_m(self, group_index: int, drop: int) -> list[tuple[float, float]]: ...

class Worker:
    def __init__(self, engine: Engine) -> None: ...
    def run(
        self,
        start: int,
        stop: int,
        block_users: int,
        tally: NDArray[np.int64],
        samples: NDArray[np.uint8] | None,
    ) -> Literal["no room"] | tuple[int, float, float, float] | None: ...

def drain(
    tally: NDArray[np.int64], places: NDArray[np.int32], counts: NDArray[np.int64]
) -> int: ...
