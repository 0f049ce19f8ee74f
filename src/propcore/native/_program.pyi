from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

def evaluate_kernel(capsule: object, arguments: Sequence[float]) -> list[float]: ...

class Program:
    def __init__(
        self,
        input_count: int,
        buffers: Sequence[int],
        constants: Sequence[float],
        steps: Sequence[tuple[object, Sequence[int], Sequence[int]]],
        checks: Sequence[Mapping[str, float]],
        given_checks: int,
        outputs: Sequence[int],
    ) -> None: ...
    @property
    def calls_python(self) -> bool: ...
    def point(self, inputs: Sequence[float]) -> tuple[int, list[float]]: ...
    def run(
        self,
        count: int,
        inputs: Sequence[float | NDArray[np.float64]],
        outputs: Sequence[NDArray[np.float64]],
        flags: NDArray[np.uint8] | None,
        options: int,
    ) -> tuple[list[int], tuple[int, int, float] | None]: ...
