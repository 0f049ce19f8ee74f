"""Coordinates, places and areas, and their file formats."""

from propcore.geometry._frame import LocalFrame
from propcore.geometry._geojson import read_polygons
from propcore.geometry._hull import convex_hull
from propcore.geometry._index import BoxTree, PlanGrid
from propcore.geometry._objects import Building, Floor, Material, Mesh, Wall
from propcore.geometry._places import Places, read_places
from propcore.geometry._profile import Profile
from propcore.geometry._scene import Scene
from propcore.geometry._terrain import Terrain
from propcore.geometry._triangles import triangulate

__all__ = [
    "BoxTree",
    "Building",
    "Floor",
    "LocalFrame",
    "Material",
    "Mesh",
    "Places",
    "PlanGrid",
    "Profile",
    "Scene",
    "Terrain",
    "Wall",
    "convex_hull",
    "read_places",
    "read_polygons",
    "triangulate",
]
