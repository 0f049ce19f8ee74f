ABI_VERSION: int
LANES: int
BEST_ISA: int

def describe(capsule: object) -> tuple[int, tuple[str, tuple[str, ...], int, int] | None]: ...
