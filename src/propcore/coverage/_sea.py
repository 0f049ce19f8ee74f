"""Radials over a terrain that may have a sea."""

from typing import Any

from propcore.coverage._fan import Fan
from propcore.coverage._losses import Losses
from propcore.geometry._profile import Profile
from propcore.geometry._terrain import Terrain, with_sea


class ZonedFan(Fan):
    """A `Fan` whose radials have the zones that `Terrain.profile` gives."""

    def __init__(self, losses: Losses, terrain: Terrain, *place: Any, **sizes: Any) -> None:
        super().__init__(losses, terrain, *place, **sizes)
        self._sea_m = terrain._sea_m

    def _cut(self, *path: Any, **options: Any) -> Profile:
        radials = super()._cut(*path, **options)
        return radials if self._sea_m is None else with_sea(radials, self._sea_m)
