"""Targets: values, tables, antenna patterns, profiles, terrain and curves."""

import contextlib
import functools
import gzip
import io
import json
import zipfile

import msgspec
import numpy as np
import openpyxl
import rasterio

import propcore as pc
from fuzz.harness import Unfit, finite, target, usable, without_paths, written
from propcore import kit
from propcore.calibration import read_measurements
from propcore.cli import _words
from propcore.files import parse_quantity, read_table, read_text
from propcore.files._coordinates import Notation
from propcore.files._quantity import plain
from propcore.geometry import read_places
from propcore.geometry._splat import read_lrp, read_qth
from propcore_terrain import _fcc_table, _p1546_table

UNITS = ["GHz", "mHz", "km", "ft", "mi", "dBm", "dBW", "W", "kW", "dBd", "dBi", "rad", "°", "%"]
HEADERS = ["lat", "lon", "x", "y", "height", "power", "tilt", "azimuth", "name", "site", "zone"]
HEADERS += ["distance", "loss", "rssi", "los", "frequency", "ddmmss", "west", "n/a", *UNITS]
SITES = [
    "name,lat,lon,height (ft),azimuth,power (W),downtilt,antenna\n"
    "A,50.7354,7.1289,100,0,40,4,tr38901\nB,50°44'07\"N,7°07'44\"E,100,120,40,,a.msi\n",
    "Sites\n\nx;y;height;power;e_tilt;cable_loss\nkm;km;m;dBm;deg;dB\n1,5;2;30;43;2;1\n3;4;1.234,5\n",
    'Lat (ddmmss)\tLon (ddmmss west)\tid\n442110\t0713000\t"a ""b"""\n',
]


def described(data, kind):
    """Read an input that describes a call or a file, rather than being one."""
    try:
        return msgspec.convert(json.loads(data), kind)
    except (ValueError, RecursionError, OverflowError):
        raise Unfit from None


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


@target(["3.5 GHz", "1 000.5e-3 km", "−10 dBW", "2 kW", "9 dBd", "1 rad", "20 °C"], UNITS)
def quantity(data):
    for name in ("a_hz", "a_m", "a_dbm", "a_w", "a_dbi", "a_deg", "a_k", "a_hpa", "a_s", "a"):
        with contextlib.suppress(pc.InputError):
            finite(parse_quantity(data.decode(errors="replace"), name))


@target(["50.7354", "50°44'07\"N", "S 33 51 35.9", "442110", "7d07m44sE", "1e1"], list("NSEWdms°"))
def coordinate(data):
    for unit, name in ("", "latitude"), ("ddmmss", "latitude"), ("west", "longitude"):
        notation = Notation.of(unit, name)
        with contextlib.suppress(pc.InputError):
            assert abs(notation.degrees(plain(data.decode(errors="replace")))) <= notation.limit_deg


@target([b"\n" + SITES[0].encode(name) for name in ("utf-8", "utf-16", "cp1252")] + ["cp1251\na"])
def text(data):
    encoding, _, content = data.partition(b"\n")
    read = read_text(written("a.txt", content), encoding.decode(errors="replace") or None)
    assert "\r" not in read
    usable(read_text, written("b.txt", "#" * 9000 + read))


@target(SITES, HEADERS)
def table(data):
    path = written("a.csv", data)
    for header in None, ["a", "b (km)", "c"]:
        with contextlib.suppress(pc.InputError):
            _use_table(read_table(path, header=header))


def _use_table(found):
    for column in found.columns[:12]:
        assert len(column.cells) == len(found)
        for read, name in (found.numbers, "height_m"), (found.coordinates, "latitude_deg"):
            with contextlib.suppress(pc.InputError):
                assert not np.isinf(read(column, name)).any()


@functools.cache
def _workbook_members():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in ["lat", "lon", "height"], [50.5, 7.125, 30], [50.25, "7°", None], [1, 2, "=1+1"]:
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save(stream)
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


SHEET = "xl/worksheets/sheet1.xml"


@target(lambda: [_workbook_members()[SHEET]], ["A", "XFD", "s", "n", "b", "e", "d", "str"])
def workbook(data):
    _use_table(read_table(written("a.xlsx", zipped(_workbook_members() | {SHEET: data}))))


@target(SITES, HEADERS)
def site_list(data):
    places = read_places(written("a.csv", data))
    in_degrees = places.latitude_deg is not None
    finite(*(places[2:4] if in_degrees else places[4:6]))
    assert not np.isinf(places[6:12]).any()


def _cut(step, line):
    return "".join(
        line.format(angle, min(angle, 360 - angle) / 200) for angle in range(0, 360, step)
    )


def _use_antenna(name):
    antenna = pc.Antenna.load(name)
    gain_dbi = usable(antenna.gain_dbi, np.arange(-180, 181, 20), np.arange(-90, 91, 10)[:, None])
    # A study raises ten to a tenth of it in float32.
    assert gain_dbi.max() < 300, "the gain is impossible"
    finite(gain_dbi.astype(np.float32), antenna.peak_gain_dbi, antenna.frequency_hz or 0)


CUT = _cut(40, "{} {}\n")
ELEVATIONS = "-10 0.5\n0 1\n45 0.2\n90 0\n"


@target([f"NAME a\nFREQUENCY 900\nGAIN 15 dBd\nHORIZONTAL 9\n{CUT}VERTICAL\n{CUT}"], UNITS)
def msi_pattern(data):
    _use_antenna(written("a.msi", data))


@target([_cut(1, "-{1:.1f}\n"), _cut(1, "-{1:.0f}\n") * 2])
def ant_pattern(data):
    _use_antenna(f"{written('a.ant', data)}@9dBd")


@target([f"30\n{CUT}=0 0\n{ELEVATIONS}"])
def splat_pattern(data):
    azimuths, _, elevations = data.partition(b"=")
    written("a.el", elevations)
    _use_antenna(f"{written('a.az', azimuths)}@12dBi")


@target(["Tower\n40 48 8.0\n74 14 47.0\n98.5\n", "Home\n-33.5\n210,25 ; west\n30 meters\n"], UNITS)
def splat_site(data):
    finite(read_qth(written("a.qth", data))[1:])


@target(["15.0 ; ground\n0.005\n301.0\n647.0\n5\n0\n0.5\n0.9\n650 W\n"], UNITS)
def splat_conditions(data):
    parameters, erp_dbm = read_lrp(written("a.lrp", data))
    finite(erp_dbm or 0, [value for value in parameters.values() if isinstance(value, float)])


def _use_profile(path):
    profile = pc.Profile.load(path)
    finite(profile.elevation_m, profile.distance_m)
    assert (np.diff(profile.distance_m) > 0).all()


@target(
    ["distance (km),elevation,clutter,zone\n0,10,0,sea\n1,20,5,coastal\n2,15,0,inland\n"],
    [*HEADERS, "sea", "elevation", "clutter"],
)
def plain_profile(data):
    _use_profile(written("a.csv", data))


@target(
    [
        "Tx LAT:,50\nTx LON:,7\nFirst Point TX or RX:,R\n{Begin of Profile}\nNumber of Points:,3\n"
        "0,10,2,0,4\n1,20,4,15,3\n2,15,1,0,1\n{End of Profile}\n{Begin of Measurements}\n1\n"
        "98.2,12,,19,1,,,0,0,,,,22,,50,,9,160\n{End of Measurements}\n",
        "A\n50,7,30\n10,20\nB\n50.02,7,30\n15,20\n2000\n0,10,50,7\n1,20,50.01,7\n2,15,50.02,7\n",
    ],
    ["T", "R", "Begin", "End", "Profile", "Measurements"],
)
def sg3_profile(data):
    _use_profile(written("a.csv", data))


@target(
    [
        "distance (km),loss,frequency (MHz),los\n0.1,90,900,1\n0.5,110,900,no\n2,130,900,0\n",
        "lat,lon,rssi (dBm),site,height\n50.71,7.1,-80,A,1.5\n50.72,7.1,-95,B,2\n50.7,7.2,,A,2\n",
        "x (m),y (m),distance (m),loss\n10,0,10,60\n50,5,50,80\n90,9,90,95\n",
    ],
    HEADERS,
)
def measurements(data):
    sites = "name,lat,lon,height,power (dBm)\nA,50.7,7.1,30,14\nB,50.8,7.1,30,14\n"
    options = {"sites": written("s.csv", sites), "sensitivity_dbm": -120} if b"lat" in data else {}
    found = read_measurements(written("a.csv", data), **options)
    finite(found.loss_db[found.heard], *found.inputs.values())


def _use_terrain(path):
    terrain = pc.Terrain.open(path, fill_m=0)
    finite(terrain.profile((50.4, 7.4), (50.41, 7.41), spacing_m=200).elevation_m)


def _packed_tiles():
    tile = bytes(2 * 1201**2)
    return [gzip.compress(tile, mtime=0), zipped({"N50E007.hgt": tile})]


@target(_packed_tiles, ["N", "S", "E", "W", "hgt"])
def srtm_tile(data):
    _use_terrain(written("a.zip" if data.startswith(b"PK") else "N50E007.hgt.gz", data))


class _Raster(msgspec.Struct):
    transform: tuple[float, float, float, float, float, float]
    heights: tuple[float, float, float, float]
    projected: bool
    nodata: float | None = None
    scale: float = 1
    offset: float = 0
    unit: str = ""


@target(
    [
        '{"transform": [0.5, 0, 7, 0, -0.5, 51], "heights": [1, 2, 3, 4], "projected": false}',
        '{"transform": [5e4, 0, 35e4, 0, -5e4, 565e4], "heights": [1, 2, 3, 4], "projected": true,'
        ' "nodata": 4, "scale": 2, "offset": 1, "unit": "ft"}',
    ],
    UNITS,
)
def geotiff(data):
    """GDAL parses the bytes, and some could name other files, so only the header's values vary."""
    raster = described(data, _Raster)
    layout = {"width": 2, "height": 2, "count": 1, "dtype": "float64", "nodata": raster.nodata}
    crs, transform = (
        f"EPSG:{32632 if raster.projected else 4326}",
        rasterio.Affine(*raster.transform),
    )
    if not (raster.unit.isascii() and raster.unit.isprintable()):
        raise Unfit
    with rasterio.open("a.tif", "w", "GTiff", crs=crs, transform=transform, **layout) as image:
        image.write(np.reshape(raster.heights, (1, 2, 2)))
        image.scales, image.offsets, image.units = [raster.scale], [raster.offset], [raster.unit]
    _use_terrain("a.tif")


def _curves_as_csv(header, heights_m, keys, fields):
    lines = [header + "".join(f",e_h{height_m:g}" for height_m in heights_m)]
    lines += [
        ",".join(map(str, [*key, *row])) for key, row in zip(keys, fields.round(1), strict=True)
    ]
    return "\n".join(lines)


def _p1546_seeds():
    table = _p1546_table
    keys = [(*figure, d_km) for figure in table.FIGURES for d_km in table.DISTANCES_KM]
    fields = table.made_up_curves().reshape(len(keys), -1)
    return [_curves_as_csv("f_mhz,path,time_pct,d_km", table.HEIGHTS_M, keys, fields)]


def _fcc_seeds():
    table, fields = _fcc_table, _fcc_table.made_up_curves()
    keys = [(band, time, d_km) for band, time in table.CHARTS for d_km in table.DISTANCES_KM[time]]
    program = "".join(
        f"var {name} = {fields[[key[:2] == chart for key in keys]].T.round(1).ravel().tolist()};\n"
        for chart, name in table.CHARTS.items()
    )
    return [_curves_as_csv("band,time_pct,d_km", table.HEIGHTS_M, keys, fields), program]


def _use_curves(kind, data):
    values = kind.read(kit.DataFile(written("a.csv", data)))
    if values is not None:
        finite(usable(kind, values))


@target(_p1546_seeds, ["land", "sea", *UNITS])
def p1546_curves(data):
    _use_curves(_p1546_table.DATA, data)


@target(_fcc_seeds, ["uhf", "low_vhf", *UNITS])
def fcc_curves(data):
    _use_curves(_fcc_table.DATA, data)


@target(
    [
        "okumura_hata:environment=open,tx_height=50ft+p2109 --distance 1km..9km frequency=1e9,2e9",
        "tr38901 --los true,no --rx-height=1.5 --distance 0..5km",
        "multi_slope:exponents=2,3,breakpoints=1km --distance 5,6",
        "itm --no-location-variability --time 1..99",
    ],
    [*pc.models(), *UNITS, "..", "--", "profile", "scene", "tx_position", "curves", "a.json"],
)
def command_words(data):
    models, settings = _words.split_words(without_paths(data).decode(errors="replace").split(" "))
    terms = [term for model in models for term in _words.read_sum(model)]
    known = {name: each for term in terms for name, each in term.parameters.items()}
    for term in terms:
        term.model.bind(**term.values)
    for name, typed in _words.full_names(settings, known, "the model").items():
        value = _words.read_value(typed, known[name], points=5)
        if isinstance(value, float | tuple | np.ndarray):
            finite(value)
