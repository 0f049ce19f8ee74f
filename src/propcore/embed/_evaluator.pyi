from collections.abc import Sequence

from propcore.core import Model

def failure(error: BaseException) -> tuple[int, bytes]: ...

class Evaluator:
    def __init__(
        self,
        model: Model,
        inputs: Sequence[str] = ("distance_m",),
        *,
        quantity: str = "loss_db",
        _profiles: bool = False,
    ) -> None: ...
    @property
    def inputs(self) -> tuple[str, ...]: ...
    def _addresses(self) -> tuple[int, int]: ...
    def _set_warnings(self, text: str) -> None: ...
