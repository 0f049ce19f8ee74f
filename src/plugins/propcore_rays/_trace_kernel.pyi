import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore.scene_kit import BoxTree
from propcore_rays._common import Floats
from propcore_rays._survey import LitEdges, Survey

PATH_BYTES: int
MIRRORS_BYTES: int

class TooManyPaths(Exception): ...

class Tracer:
    def __init__(self, survey: Survey) -> None: ...
    def light_edges(self, edges: BoxTree) -> NDArray[np.uint8]: ...
    def trace(
        self, rx_m: Floats, receivers: BoxTree, lit: LitEdges | None
    ) -> NDArray[np.uint8]: ...

def lie_over(scene: pc.Scene, faces: NDArray[np.intp], point: Floats) -> NDArray[np.bool_]: ...
def roof_edges(
    scene: pc.Scene, tree: BoxTree, tx: Floats, rx: Floats
) -> tuple[NDArray[np.intp], Floats]: ...
