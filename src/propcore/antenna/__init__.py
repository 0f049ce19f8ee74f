"""Antenna patterns and their file formats."""

from propcore.antenna._antenna import Antenna, load_antenna

__all__ = ["Antenna", "load_antenna"]
