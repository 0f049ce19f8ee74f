from typing import Any

from propcore.native._terms import Kernel

profile_length_m: Kernel

def copy_points(handle: float) -> tuple[float, Any, Any, Any, Any]: ...
