import numpy as np
from numpy.typing import NDArray

def sample_points(
    cells: NDArray[np.float32],
    nearest: bool,
    rows: NDArray[np.float64],
    columns: NDArray[np.float64],
    results: NDArray[np.float64],
) -> None: ...
def sample_curves(
    cells: NDArray[np.float32],
    nearest: bool,
    rows: NDArray[np.float64],
    columns: NDArray[np.float64],
    counts: NDArray[np.int64],
    results: NDArray[np.float64],
) -> int: ...
