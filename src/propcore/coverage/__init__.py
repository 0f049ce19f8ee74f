"""Links and coverage maps over real terrain."""

from propcore.coverage._link import TerrainLink, terrain_link
from propcore.coverage._map import terrain_map
from propcore.coverage._result import TerrainMap
from propcore.coverage._site import Site

__all__ = ["Site", "TerrainLink", "TerrainMap", "terrain_link", "terrain_map"]
