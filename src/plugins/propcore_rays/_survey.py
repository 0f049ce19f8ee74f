"""What the search for paths needs to know of a scene, as seen from one transmitter."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore.scene_kit import BoxTree
from propcore_rays import _trace_kernel as kernel
from propcore_rays._common import Floats

MOST_DEPTH = 6
# By depth, the faces that a scene may have: without sloped faces, and with them.
MOST_FACES = {2: (500_000, 50_000), 3: (200_000, 5_000), 4: (50_000, 500), 5: (20_000, 150)}
MOST_FACES[MOST_DEPTH] = (5_000, 60)

# `Mirrors` of _images.pxd, as far as Python reads it.
_MIRRORS = np.dtype(
    {
        "names": ["cost", "target"],
        "formats": ["i4", "i4"],
        "offsets": [12 * MOST_DEPTH + 8, 12 * MOST_DEPTH + 12],
        "itemsize": kernel.MIRRORS_BYTES,
    }
)


class LitEdges(NamedTuple):
    """The ways to the edges: those to wedge k are ``ways[starts[k]:starts[k + 1]]``, by cost.

    ``trees[c]`` holds the wedges that c interactions can reach.
    """

    ways: NDArray[np.uint8]
    starts: NDArray[np.intp]
    trees: list[BoxTree]


class Survey:
    """Bounds that let the search skip what no path can touch. They change no result."""

    most_paths = 500_000
    # Steps of one search: about half a minute.
    most_work = 400_000_000

    def __init__(
        self,
        scene: pc.Scene,
        tx_m: Floats,
        rx_m: Floats,
        max_depth: int,
        *,
        transmission: bool,
        diffraction: bool,
    ) -> None:
        faces = scene.faces
        self.scene, self.tx_m = scene, tx_m
        self.max_depth, self.transmission = max_depth, transmission
        self.in_plan = not (faces["kind"] == scene.SLOPED).any()
        most = MOST_FACES.get(max_depth, (np.inf, np.inf))[not self.in_plan]
        if len(faces) > most:
            raise pc.InputError(
                f"at max_depth={max_depth} a scene{'' if self.in_plan else ' with sloped faces'} "
                f"may have {most:,} faces, not {len(faces):,}; "
                "lower max_depth, or use ray_launching"
            )
        is_level = faces["kind"] == scene.LEVEL
        self.mirrors = scene.tree(np.flatnonzero(~(is_level & self.in_plan)))
        self.wedges = scene.wedges if diffraction and max_depth else scene.wedges[:0]
        ends_m = np.stack([self.wedges["start_m"], self.wedges["end_m"]])
        self._edge_boxes_m = ends_m.min(axis=0), ends_m.max(axis=0)
        self.edge_top_m = float(ends_m[..., 2].max(initial=tx_m[2]))
        # A path turns upwards only at a level face, or at an edge that is not upright.
        slanting = (ends_m[0, :, :2] != ends_m[1, :, :2]).any(axis=1)
        turns_m = np.concatenate([faces["top_m"][is_level], ends_m[:, slanting, 2].ravel()])
        self.lowest_m = float(min(turns_m.min(initial=tx_m[2]), rx_m[:, 2].min()))
        self.floors_m = np.unique(faces["top_m"][is_level])
        self.open_sides = np.zeros(len(faces), np.int8)
        is_ceiling = is_level & (faces["top_m"] > self.lowest_m)
        is_sealed = self._seal() if self.in_plan else np.zeros(len(faces), bool)
        self.open_ceilings_m = np.unique(faces["top_m"][is_ceiling & ~is_sealed])
        # Empty if the open ones are all.
        self.all_ceilings_m = np.unique(faces["top_m"][is_ceiling & is_sealed.any()])

    def _seal(self) -> NDArray[np.bool_]:
        """Return which faces are roofs that no ray gets under except through a face.

        Every side of such a roof tops a wall that reaches down as far as any path does.
        """
        scene, faces, wedges = self.scene, self.scene.faces, self.scene.wedges
        first_is_roof = faces["kind"][wedges["faces"][:, 0]] == scene.LEVEL
        rows, place = np.arange(len(wedges)), first_is_roof.astype(np.intp)
        roof, wall = wedges["faces"][rows, 1 - place], wedges["faces"][rows, place]
        closes = (faces["kind"][roof] == scene.LEVEL) & (faces["kind"][wall] == scene.WALL)
        closes &= wedges["normals"][rows, 1 - place, 2] > 0
        closes &= faces["bottom_m"][wall] <= self.lowest_m
        sealed = np.bincount(roof[closes], minlength=len(faces)) == faces["side_count"]
        (roofs,) = np.nonzero(sealed)
        sealed[roofs[kernel.lie_over(scene, roofs, self.tx_m)]] = False
        if not self.transmission:
            # A wall's back is out of reach if it lies under the roof for its whole length.
            run_m = np.linalg.norm(wedges["end_m"] - wedges["start_m"], axis=1)
            length_m = np.linalg.norm(faces["end_m"] - faces["start_m"], axis=1)
            whole = closes & sealed[roof] & (run_m >= length_m[wall] - 1e-9)
            outward = (wedges["normals"][rows, place] * faces["normal"][wall]).sum(axis=1)
            self.open_sides[wall[whole]] = np.sign(outward[whole])
        return np.asarray(sealed)

    def light_edges(self) -> LitEdges | None:
        """Return the ways from the transmitter to every edge, which all receivers share."""
        if not len(self.wedges):
            return None
        ways = kernel.Tracer(self).light_edges(self._edge_tree(np.arange(len(self.wedges))))
        keys = ways.view(_MIRRORS)[:, 0]
        order = np.lexsort([keys["cost"], keys["target"]])
        cost, target = keys["cost"][order], keys["target"][order]
        return LitEdges(
            ways[order],
            np.searchsorted(target, np.arange(len(self.wedges) + 1)),
            [self._edge_tree(np.unique(target[cost <= most])) for most in range(self.max_depth)],
        )

    def _edge_tree(self, wedges: NDArray[Any]) -> BoxTree:
        low_m, high_m = self._edge_boxes_m
        return BoxTree(low_m[wedges], high_m[wedges], wedges)
