"""The random terms of a link: shadowing fields and fast fading."""

from propcore.channel._paths import Paths

__all__ = ["Paths"]
