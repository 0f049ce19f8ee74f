"""An antenna's horizontal and vertical cuts."""

import math
import os
from typing import Any

import numpy as np

from propcore.antenna import Antenna
from propcore.antenna._beam import AZIMUTHS_DEG, ELEVATIONS_DEG, beam_of
from propcore.report._style import COLORS, GRID, INK, MUTED, new_figure, plain, save_figure

_RANGE_DB = 40


def plot_antenna(antenna: Antenna, path: str | os.PathLike[str], *, relative: bool = False) -> None:
    """Draw the cuts through the main beam. `relative` labels the gains as dB and not dBi."""
    beam, unit = beam_of(antenna), "dB" if relative else "dBi"
    top = 5 * math.ceil(beam.gain_dbi / 5 + 0.05)
    bottom = 10 * math.floor((top - _RANGE_DB) / 10)
    figure = new_figure(8.4, 5.4)
    figure.set_layout_engine("none")  # It leaves no room for the labels of polar axes.
    peak = "gain relative to the peak" if relative else f"{antenna.peak_gain_dbi:z.2f} dBi"
    figure.suptitle(plain(f"{antenna.name[:70]}: {peak}"), color=INK)
    above: Any = figure.add_axes((0.06, 0.08, 0.46, 0.72), projection="polar")
    side: Any = figure.add_axes((0.57, 0.08, 0.46, 0.72), projection="polar")
    above.set_theta_zero_location("N")
    above.set_theta_direction(-1)
    above.set_thetagrids(range(0, 360, 30))
    above.set_rlabel_position(195)
    side.set_thetalim(-np.pi / 2, np.pi / 2)
    side.set_thetagrids(range(-90, 91, 30))
    cuts = (
        (above, AZIMUTHS_DEG, beam.horizontal_dbi, "Azimuth, at elevation", beam.elevation_deg),
        (side, ELEVATIONS_DEG, beam.vertical_dbi, "Elevation, at azimuth", beam.azimuth_deg),
    )
    rings = range(bottom + 10, top + 1, 10)
    for axes, angle_deg, gain_db, title, fixed_deg in cuts:
        angle, radius = np.radians(angle_deg), np.maximum(gain_db, bottom)
        axes.plot(angle, radius, color=COLORS[0], linewidth=1.5)
        axes.fill_between(angle, bottom, radius, color=COLORS[0], alpha=0.12, linewidth=0)
        axes.set_rlim(bottom, top)
        axes.set_rticks(rings, [f"{ring} {unit}" for ring in rings])
        axes.set_title(f"{title} {fixed_deg:z.1f}°", color=INK, fontsize=10, pad=14)
        axes.grid(color=GRID, linewidth=0.8)
        axes.spines[:].set_color(MUTED)
        axes.tick_params(axis="x", labelcolor=INK, labelsize=9)
        axes.tick_params(axis="y", labelcolor=MUTED, labelsize=8)
    save_figure(figure, path)
