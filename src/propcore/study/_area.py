"""Where users are dropped."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from propcore._errors import InputError
from propcore.geometry import convex_hull, triangulate
from propcore.study._inputs import Inputs
from propcore.study._layouts import Floats, fan
from propcore.study._scenario import Users
from propcore.study._sites import Group

_KINDS = ("radius_m", "polygon", "polygon_m", "positions_m", "file")


class Area(NamedTuple):
    """Triangles (n, 3, 2), a disc (one row of x, y, radius), or points (rows of x, y, height)."""

    kind: Literal["triangles", "disc", "points"]
    values: Floats
    words: str

    def bounds_m(self) -> tuple[float, float, float, float]:
        """Return west, south, east and north."""
        if self.kind == "disc":
            x_m, y_m, radius_m = self.values[0].tolist()
            return x_m - radius_m, y_m - radius_m, x_m + radius_m, y_m + radius_m
        corners = self.values.reshape(-1, self.values.shape[-1])[:, :2]
        return (*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())

    def sizes_m2(self) -> Floats:
        """Return the size of each piece; points have none."""
        if self.kind != "triangles":
            return np.pi * self.values[:, 2] ** 2 * (self.kind == "disc")
        (ax, ay), (bx, by) = (self.values[:, 1:] - self.values[:, :1]).transpose(1, 2, 0)
        return np.asarray(np.abs(ax * by - ay * bx) / 2)


def read_area(users: Users, groups: Sequence[Group], inputs: Inputs) -> Area:
    """Return the area that ``[users]`` gives, or else that of the first group's layout."""
    given = [name for name in _KINDS if getattr(users, name) is not None]
    if len(given) > 1:
        raise InputError(f"users takes one of {', '.join(_KINDS)}, not {' and '.join(given)}")
    if users.center_m is not None and users.radius_m is None:
        raise InputError("users.center_m needs users.radius_m")
    sites_m = np.array([(site.x_m, site.y_m) for site in groups[0].sites])
    if users.radius_m is not None:
        center_m = users.center_m or np.round(sites_m.mean(axis=0), 6) + 0.0
        return Area("disc", np.array([[*center_m, users.radius_m]]), "a disc")
    if users.positions_m is not None or users.file is not None:
        return _points(users, groups, inputs)
    if users.polygon_m is not None:
        area = Area("triangles", triangulate([[np.array(users.polygon_m)]]), "a polygon")
    elif users.polygon is not None:
        area = Area("triangles", triangulate(_polygons_m(users.polygon, inputs)), users.polygon)
    elif groups[0].poisson:
        return Area("disc", np.array([[0, 0, groups[0].poisson.radius_m]]), "the sites' disc")
    elif groups[0].cells_m is not None:
        return Area("triangles", fan(groups[0].cells_m), "the layout's own area")
    else:
        hull_m = convex_hull(sites_m)
        triangles = fan(hull_m[None]) if len(hull_m) > 2 else np.empty((0, 3, 2))
        area = Area("triangles", triangles, "the convex hull of the sites")
    if area.sizes_m2().sum() < 1e-3:
        hint = "" if given else "; give users.radius_m or users.polygon"
        raise InputError(f"users: {area.words} has no area to drop them in{hint}")
    return area


def _polygons_m(file: str, inputs: Inputs) -> list[list[Floats]]:
    frame = inputs.frame
    assert frame is not None

    def on_plane(ring: Floats) -> Floats:
        x_m, y_m = frame.to_meters(ring[:, 1], ring[:, 0], label=f"{file}, corner {{}}".format)
        return np.column_stack([x_m, y_m])

    return [[on_plane(ring) for ring in rings] for rings in inputs.polygons]


def _points(users: Users, groups: Sequence[Group], inputs: Inputs) -> Area:
    if users.file is None:
        points_m, rows = np.array(users.positions_m, float), None
        heights_m = np.full(len(points_m), users.height_m)
    else:
        points_m, places = inputs.on_plane("users", users.file)[0], inputs.places["users"]
        heights_m = np.where(np.isnan(places.height_m), users.height_m, places.height_m)
        rows = places.rows
    if users.min_distance_m and any(group.poisson for group in groups):
        raise InputError("users.min_distance_m cannot hold between listed users and Poisson sites")
    near = too_near(points_m, groups, users.min_distance_m)
    if near.any():
        index = int(near.argmax())
        where = f"{users.file}, row {rows[index]}" if rows else f"users.positions_m[{index}]"
        raise InputError(f"{where} is on a site, or nearer to one than users.min_distance_m")
    return Area("points", np.column_stack([points_m, heights_m]), "listed points")


def too_near(
    points_m: Floats, groups: Sequence[Group], least_m: float
) -> np.typing.NDArray[np.bool_]:
    """Return which points lie within `least_m` of a fixed site, or right on one."""
    least_m = max(least_m, 1e-3)
    order = np.argsort(points_m[:, 0])
    x_m, y_m = points_m[order].T.copy()
    near = np.zeros(len(points_m), bool)
    for site in (site for group in groups if not group.poisson for site in group.sites):
        strip = slice(*np.searchsorted(x_m, [site.x_m - least_m, site.x_m + least_m]))
        near[order[strip]] |= np.hypot(x_m[strip] - site.x_m, y_m[strip] - site.y_m) < least_m
    return near
