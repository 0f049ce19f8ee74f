"""The multipath channel: traced paths, tapped delay lines, and fading in time."""

from propcore.channel._channel import Channel
from propcore.channel._delay_line import TappedDelayLine
from propcore.channel._delay_profile import DelayProfile
from propcore.channel._fading import fading, max_doppler_hz
from propcore.channel._paths import Paths

__all__ = ["Channel", "DelayProfile", "Paths", "TappedDelayLine", "fading", "max_doppler_hz"]
