"""A coverage map as a KMZ file: overlays on the ground, the sites, and a legend."""

import html
import io
import itertools
import math
import os
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree import ElementTree

import numpy as np

from propcore.coverage import TerrainMap
from propcore.files import atomic_write
from propcore.report._relief import Scale, color_scale, description, masts
from propcore.report._style import new_figure

_TILE = 2048  # Viewers blur or crop an image that is larger than a texture.
_OPACITY = 170
_NOT_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def write_kmz(
    result: TerrainMap,
    path: str | os.PathLike[str],
    *,
    limits_db: tuple[float, float] | None = None,
) -> None:
    """Write a map for Google Earth, at its full resolution. `limits_db` ends the color scale."""
    scale = color_scale(result, limits_db)
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    title = f"{scale.quantity} ({scale.unit})"
    # Viewers read a description as HTML.
    about = {"name": title, "description": html.escape(description(result), quote=False)}
    document = _add(root, "Document", about)
    west, south, east, north = result.bounds
    height, width = scale.values.shape
    down = (north - south) / height
    pictures = {"legend.png": _legend(scale)}
    strips = list(enumerate(_strips(west, east, width)))
    for top, (number, (columns, sides)) in itertools.product(range(0, height, _TILE), strips):
        values = scale.values[top : top + _TILE, columns]
        if np.isnan(values).all():
            continue
        name = f"coverage_{top // _TILE}_{number}.png"
        pictures[name] = _overlay(scale, values)
        box = {"north": north - top * down, "south": north - (top + len(values)) * down, **sides}
        _add(document, "GroundOverlay", {"name": title, "Icon": {"href": name}, "LatLonBox": box})
    legend = _add(document, "ScreenOverlay", {"name": "Legend", "Icon": {"href": "legend.png"}})
    for tag, x, y in ("overlayXY", "0", "0"), ("screenXY", "0.01", "0.06"):
        ElementTree.SubElement(legend, tag, x=x, y=y, xunits="fraction", yunits="fraction")
    for (latitude, longitude), name in masts(result).items():
        point = {"coordinates": f"{(longitude + 180) % 360 - 180:.7f},{latitude:.7f}"}
        _add(document, "Placemark", {"name": name or "Site", "Point": point})
    with atomic_write(path, "wb") as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr("doc.kml", ElementTree.tostring(root, "utf-8", xml_declaration=True))
        for name, picture in pictures.items():
            archive.writestr(name, picture)


def _strips(west: float, east: float, width: int) -> Iterator[tuple[slice, dict[str, float]]]:
    """Yield the columns of each overlay, and its east and west within ±180 as KML 2.2 demands.

    The column that longitude 180 cuts is a strip of its own on either side.
    """
    across = (east - west) / width
    cuts: set[float] = {*range(0, width, _TILE), width}
    if 0 < (seam := (180 - west) / across) < width:
        cuts |= {math.floor(seam), seam, math.ceil(seam)}
    for left, right in itertools.pairwise(sorted(cuts)):
        start = west - 360 * (left >= seam)
        sides = {"east": min(start + right * across, 180), "west": max(start + left * across, -180)}
        yield slice(math.floor(left), math.ceil(right)), sides


def _add(parent: ElementTree.Element, tag: str, content: Any) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag)
    if isinstance(content, Mapping):
        for child, inner in content.items():
            _add(element, child, inner)
    else:
        element.text = _NOT_XML.sub(" ", str(content))
    return element


def _overlay(scale: Scale, values: Any) -> bytes:
    from matplotlib.image import imsave

    colors = scale.colors.to_rgba(np.nan_to_num(values), bytes=True)
    colors[..., 3] = np.where(np.isnan(values), 0, _OPACITY)
    picture = io.BytesIO()
    imsave(picture, colors, format="png", origin="upper")
    return picture.getvalue()


def _legend(scale: Scale) -> bytes:
    figure = new_figure(1.1, 3.2)
    scale.bar(figure, cax=figure.add_subplot())
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=100)
    return picture.getvalue()
