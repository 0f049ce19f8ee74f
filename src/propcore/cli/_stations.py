"""The sites of ``--tx``, ``--rx`` and ``--site``: a position, or SPLAT!'s files."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import propcore as pc
from propcore._errors import InputError
from propcore.antenna import load_antenna
from propcore.cli._ground import read_position
from propcore.coverage import Site
from propcore.files._quantity import DIPOLE_GAIN_DBI
from propcore.files._text import beside
from propcore.geometry._splat import read_lrp, read_qth

Fields = Mapping[str, Any]


def receiver(model: pc.Model, text: str, fields: Fields) -> Site:
    """Return the site of ``--rx``."""
    return _site(text, "--rx", "rx_height_m" in model.parameters, fields)


def transmitters(
    model: pc.Model, texts: Sequence[str], option: str, fields: Fields
) -> tuple[pc.Model, list[Site]]:
    """Return the sites, and the model with whatever their .lrp files add to the options."""
    sites: list[Site] = []
    taken: dict[Path, dict[str, Any]] = {}
    for text in texts:
        own = fields
        if _is_qth(text):
            path, erp_dbm = Path(text), None
            read_qth(path)  # A fault here goes before one in the files beside it.
            if lrp := beside(path, ".lrp") or beside(path.with_name("splat"), ".lrp"):
                stated, erp_dbm = read_lrp(lrp)
                taken[lrp] = _wanted(model, stated)
            own = _with_antenna(path, fields, erp_dbm)
        sites.append(_site(text, option, "tx_height_m" in model.parameters, own))
    if not taken:
        return model, sites
    (first, parameters), *others = taken.items()
    for other, differing in others:
        if names := [name for name in parameters if differing[name] != parameters[name]]:
            raise InputError(
                f"{first} and {other} differ in {', '.join(names)}, but a map has one model; "
                "give that as an option"
            )
    _tell(first, parameters)
    return model.bind(**parameters), sites


def _is_qth(text: str) -> bool:
    return text.lower().endswith(".qth")


def _site(text: str, option: str, height_given: bool, fields: Fields) -> Site:
    if not _is_qth(text):
        return Site(*read_position(text, option), **fields)
    name, latitude_deg, longitude_deg, height_m = read_qth(Path(text))
    stated = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
    stated |= {} if height_given else {"height_m": height_m}
    _tell(Path(text), stated)
    return Site(name=name, **stated, **fields)  # type: ignore[arg-type]


def _wanted(model: pc.Model, stated: Fields) -> dict[str, Any]:
    """Return the values that the model lacks. Most have their meaning only in Longley-Rice."""
    known = model.info.parameters
    names = stated if "situation_percent" in known else ("frequency_hz", "polarization")
    return {name: stated[name] for name in names if name in known and name not in model.parameters}


def _with_antenna(path: Path, fields: Fields, erp_dbm: float | None) -> Fields:
    """Add the ERP, unless a power is given, and the pattern that lies beside the site's file."""
    own = dict(fields)
    if erp_dbm is not None and "power_dbm" not in own:
        if own.keys() & {"antenna", "gain_dbi", "cable_loss_db"}:
            raise InputError(
                f"{path}: its .lrp file gives an ERP, which includes the antenna and the cable. "
                "Give --power too, or leave out --antenna, --tx-gain and --cable-loss"
            )
        own |= {"power_dbm": erp_dbm, "gain_dbi": DIPOLE_GAIN_DBI}
        print(
            f"{path} has an ERP of {erp_dbm:.2f} dBm, counted as that into a dipole",
            file=sys.stderr,
        )
    pattern = beside(path, ".az") or beside(path, ".el")
    if pattern and "antenna" not in own and "power_dbm" in own:
        if "gain_dbi" not in own:
            raise InputError(f"{pattern} states no gain; give its peak gain with --tx-gain")
        own["antenna"] = load_antenna(pattern, peak_gain_dbi=own.pop("gain_dbi"))
        own.setdefault("azimuth_deg", 0.0)  # SPLAT!'s azimuths are from true north.
        print(f"{path} has the pattern {pattern}", file=sys.stderr)
    return own


def _tell(path: Path, values: Fields) -> None:
    shown = (f"{k}={v:.10g}" if isinstance(v, float) else f"{k}={v}" for k, v in values.items())
    if values:
        print(f"{path} gives {', '.join(shown)}", file=sys.stderr)
