"""Coordinates, places and areas, and their file formats."""

from propcore.geometry._frame import LocalFrame
from propcore.geometry._geojson import read_polygons
from propcore.geometry._hull import convex_hull
from propcore.geometry._places import Places, read_places
from propcore.geometry._profile import Profile
from propcore.geometry._terrain import Terrain
from propcore.geometry._triangles import triangulate

__all__ = [
    "LocalFrame",
    "Places",
    "Profile",
    "Terrain",
    "convex_hull",
    "read_places",
    "read_polygons",
    "triangulate",
]
