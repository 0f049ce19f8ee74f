"""Importing the modules fills the table."""

from fuzz import c_api, scenes, stored, texts
from fuzz.harness import TARGETS

__all__ = ["TARGETS", "c_api", "scenes", "stored", "texts"]
