from typing import Any

from numpy.typing import ArrayLike, NDArray

from propcore.core._broadcast import Policy
from propcore.native._program import Program

class Entrance:
    def _open_scalar_entrance(self, program: Program) -> None: ...
    def loss_db(
        self,
        distance_m: ArrayLike | None = None,
        *,
        out: NDArray[Any] | None = None,
        workers: int | None = None,
        out_of_range: Policy | None = None,
        **parameters: Any,
    ) -> Any: ...
