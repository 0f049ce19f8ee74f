"""Links and coverage maps over real terrain, and among buildings."""

from propcore.coverage._link import TerrainLink, terrain_link
from propcore.coverage._map import terrain_map
from propcore.coverage._result import TerrainMap
from propcore.coverage._scene import SceneLink, SceneMap, scene_link, scene_map
from propcore.coverage._site import Site

__all__ = [
    "SceneLink",
    "SceneMap",
    "Site",
    "TerrainLink",
    "TerrainMap",
    "scene_link",
    "scene_map",
    "terrain_link",
    "terrain_map",
]
