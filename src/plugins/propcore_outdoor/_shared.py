"""What other built-in families take from this one. It is not part of the public interface."""

from propcore_outdoor._flat_ground import LEE_ENVIRONMENTS, lee_form
from propcore_outdoor._flat_ground_kernel import lee as lee_area_db
from propcore_outdoor._flat_ground_reference import lee as reference_lee_db

__all__ = ["LEE_ENVIRONMENTS", "lee_area_db", "lee_form", "reference_lee_db"]
