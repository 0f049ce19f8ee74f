"""Read a measurement campaign."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from propcore._errors import InputError
from propcore.calibration import _columns, _positions
from propcore.calibration._faults import Fault, Sieve
from propcore.calibration._fit import MOST_LOSS_DB, fit
from propcore.calibration._likelihood import Floats, Indices, Mask
from propcore.calibration._result import Fit
from propcore.core import Model
from propcore.files import read_table
from propcore.files._table import Column
from propcore.files._text import PathLike
from propcore.geometry import LocalFrame
from propcore.registry import model as find

# The noise in one hertz is -174 dBm, and no receiver survives a watt.
_POWERS_DBM = (-174.0, 30.0)
_UNHEARD_ADVICE = (
    "If it means 'not heard', give it as not_heard, with sensitivity_dbm or max_loss_db"
)


class Measurements(NamedTuple):
    """A campaign's sound readings, and the `faults` of the others.

    `loss_db` is infinite where nothing was heard, and `rows` holds line numbers. `inputs` has
    the parameters of models: single values, or one for each reading. `sites` holds indices into
    `site_names` and `site_positions_m`. `frame` turns degrees into the metres of `positions_m`.
    """

    path: str
    rows: Indices
    loss_db: Floats
    max_loss_db: Floats | None
    inputs: dict[str, Any]
    positions_m: Floats | None
    frame: LocalFrame | None
    sites: Indices
    site_names: list[str]
    site_positions_m: Floats
    ground_distance: bool
    faults: list[Fault]
    ignored_columns: list[str]

    @property
    def heard(self) -> Mask:
        """Which readings are not censored."""
        return self.loss_db < (math.inf if self.max_loss_db is None else self.max_loss_db)

    def inputs_of(self, model: Model) -> dict[str, Any]:
        """Return the inputs that a model takes, with the kind of distance that it takes."""
        known = {name for part in model._parts for name in part.definition.parameters}
        inputs = {name: value for name, value in self.inputs.items() if name in known}
        lead = min(model._parts, key=lambda part: part.definition.kind == "excess").definition
        heights = [self.inputs.get(name) for name in ("tx_height_m", "rx_height_m")]
        if self.ground_distance and lead.distance == "slant" and "distance_m" in inputs:
            rise_m = 0 if heights[0] is None or heights[1] is None else heights[0] - heights[1]
            inputs["distance_m"] = np.hypot(inputs["distance_m"], rise_m)
        return inputs

    def fit(self, model: Model | str, free: Sequence[str] | None = None, **options: Any) -> Fit:
        """Return `propcore.fit` of these readings. It takes the same options."""
        found = model if isinstance(model, Model) else find(model)
        own: dict[str, Any] = self.inputs_of(found) | {"max_loss_db": self.max_loss_db}
        if self.positions_m is not None:
            site = np.array(self.site_names)[self.sites] if len(self.site_names) > 1 else None
            own |= {"x_m": self.positions_m[:, 0], "y_m": self.positions_m[:, 1]}
            own["site"] = self.site_names[0] if site is None else site
        return fit(found, self.loss_db, free, **own | options)

    def take(self, chosen: Indices | Mask) -> "Measurements":
        """Return some of the readings."""

        def part(values: Any) -> Any:
            return values[chosen] if isinstance(values, np.ndarray) else values

        fields = ("rows", "loss_db", "max_loss_db", "positions_m", "sites")
        return self._replace(
            inputs={name: part(values) for name, values in self.inputs.items()},
            **{name: part(getattr(self, name)) for name in fields},
        )


def read_measurements(
    path: PathLike,
    columns: Mapping[str, str] | None = None,
    *,
    sites: PathLike | None = None,
    site_columns: Mapping[str, str] | None = None,
    tx_power_dbm: float | None = None,
    sensitivity_dbm: float | None = None,
    max_loss_db: float | None = None,
    not_heard: Collection[str] = (),
    where: Mapping[str, str] | None = None,
    grid_m: float | None = None,
    header: Sequence[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    **inputs: Any,
) -> Measurements:
    """Read losses or received powers, with distances or with positions and a site list.

    `columns` maps fields to headers, and `inputs` gives the parameters that all readings share.
    `where` keeps the rows whose cells match. `header` names the columns of a file that has none.
    The manual's page on calibration has the rest.
    """
    given, not_heard = dict(columns or {}), [not_heard] if isinstance(not_heard, str) else not_heard
    _check_options(sensitivity_dbm, max_loss_db, not_heard, grid_m)
    table = read_table(
        path,
        expected=_columns.expected_keys(given),
        encoding=encoding,
        decimal=decimal,
        header=header,
    )
    settled = [*inputs, *(["tx_power_dbm"] if tx_power_dbm is not None else [])]
    for name in given.keys() & settled:
        raise InputError(f"{name} is given both as a value and as a column")
    chosen, sieve = _columns.choose_columns(table, dict.fromkeys(settled, "") | given), Sieve(table)
    for name, text in (where or {}).items():
        sieve.kept &= sieve.among(table.column(name), [str(text)])
        if not sieve.kept.any():
            raise InputError(f"{path} has no row left where {name} is {text!r}")
    field = "loss_db" if "loss_db" in chosen or given.get("loss_db") else "power_dbm"
    wide = "{site}" in given.get(field, "")
    if field not in chosen and not wide:
        raise _columns.absent(table, "loss_db", "the loss, or the received power (power_dbm),")
    if field == "loss_db" and (sensitivity_dbm is not None or tx_power_dbm is not None):
        raise InputError(f"{path} holds losses, so it takes max_loss_db and no powers")
    if wide and sites is None:
        raise InputError("a column for each site needs the site list, sites")

    plane = _positions.read_plane(sieve, chosen, grid_m)
    own_power = field == "power_dbm" and "tx_power_dbm" not in (*chosen, *settled)
    listed = None
    if sites is not None:
        options = site_columns or {}
        listed = _positions.read_sites(sites, options, sieve, plane, grid_m, with_power=own_power)
    values = _read_inputs(sieve, chosen)
    if "tx_power_dbm" in chosen and field == "power_dbm":
        values["tx_power_dbm"] = sieve.required(chosen["tx_power_dbm"], "tx_power_dbm")
    if wide and listed:
        each = [table.column(given[field].replace("{site}", name)) for name in listed.names]
        known, count = listed, len(table)
        series = [
            (column, np.full(count, k), np.broadcast_to(listed.positions_m[k], (count, 2)))
            for k, column in enumerate(each)
        ]
    else:
        known, numbers, site_positions_m = _positions.assign_sites(sieve, chosen, plane, listed)
        series = [(chosen[field], numbers, site_positions_m)]

    pieces, sound, line_numbers = [], sieve.kept, np.array(table.rows)
    for column, numbers, site_positions_m in series:
        sieve.kept, piece = sound.copy(), dict(values)
        if "distance_m" not in chosen and sound.any():
            piece["distance_m"] = _distances_m(sieve, chosen, plane, site_positions_m)
        elif "distance_m" in chosen and plane.positions_m is not None:
            between_m = np.hypot(*(plane.positions_m - site_positions_m).T)
            _report_distances(sieve, chosen["distance_m"], values["distance_m"], between_m)
        if "tx_height_m" not in (*chosen, *inputs) and not np.isnan(known.height_m).all():
            piece["tx_height_m"] = _of_sites(known, known.height_m, numbers, sieve, "height")
        sent_dbm: Any = piece.pop("tx_power_dbm", tx_power_dbm)
        if own_power:
            sent_dbm = _of_sites(known, known.power_dbm, numbers, sieve, "power; give tx_power_dbm")
        piece["loss_db"], piece["max_loss_db"] = _losses_db(
            sieve, column, sent_dbm, sensitivity_dbm, max_loss_db, not_heard
        )
        _report_counts(sieve, chosen, values)
        piece |= {"rows": line_numbers, "sites": numbers}
        piece |= {} if plane.positions_m is None else {"positions_m": plane.positions_m}
        pieces.append((piece, sieve.kept))
    used = chosen | {column.header: column for column, *_ in series}
    ignored = [column.header for column in _columns.unused(table, used) if column.header]
    for column in table.columns:
        column.cells.clear()  # A million rows of text are most of the memory.
    table.rows.clear()
    found = {name: _joined(pieces, name) for name in pieces[0][0]}
    if not len(found["rows"]):
        raise InputError(f"no reading can be used. {'. '.join(map(str, sieve.faults[-3:]))}")
    limit_db = found.pop("max_loss_db")
    measurements = Measurements(
        path=table.path,
        rows=found.pop("rows"),
        loss_db=found.pop("loss_db"),
        max_loss_db=limit_db if np.isfinite(limit_db).any() else None,
        positions_m=found.pop("positions_m", None),
        sites=found.pop("sites"),
        inputs={name: _single(name, array) for name, array in found.items()} | inputs,
        frame=plane.frame,
        site_names=known.names,
        site_positions_m=known.positions_m,
        ground_distance="distance_m" not in chosen,
        faults=sieve.faults,
        ignored_columns=ignored,
    )
    _check_movement(measurements, chosen)
    return measurements


def _check_options(
    sensitivity_dbm: float | None,
    max_loss_db: float | None,
    not_heard: Collection[str],
    grid_m: float | None,
) -> None:
    if sensitivity_dbm is not None and max_loss_db is not None:
        raise InputError("give sensitivity_dbm or max_loss_db, not both")
    if not_heard and sensitivity_dbm is None and max_loss_db is None:
        raise InputError(
            "not_heard needs the limit that was passed: sensitivity_dbm or max_loss_db"
        )
    for name, value, (low, high) in (
        ("sensitivity_dbm", sensitivity_dbm, _POWERS_DBM),
        ("max_loss_db", max_loss_db, (0, MOST_LOSS_DB)),
        ("grid_m", grid_m, (0, 1e6)),
    ):
        if value is not None and not low < value < high:
            raise InputError(f"{name} must lie between {low:g} and {high:g}, not at {value:g}")


def _read_inputs(sieve: Sieve, chosen: Mapping[str, Column]) -> dict[str, Floats]:
    values = {}
    for name, column in chosen.items():
        if name in _columns.OWN_FIELDS:
            continue
        if name == "los":
            seen = sieve.among(column, ["1", "true", "yes", "los"])
            hidden = sieve.among(column, ["0", "false", "no", "nlos"])
            sieve.drop(column, ~(seen | hidden), "neither LOS nor NLOS")
            values[name] = seen.astype(np.float64)
        elif name in _columns.OBSTACLES:
            counts = sieve.numbers(column, name)
            values[name] = np.where(counts >= 0, counts, np.nan)
        else:
            values[name] = sieve.required(column, name)
            if name in ("distance_m", "frequency_hz"):
                sieve.drop(column, values[name] <= 0, f"{name} must be above 0")
            elif name in ("tx_height_m", "rx_height_m"):
                sieve.drop(column, values[name] < 0, f"{name} cannot be negative")
    return values


def _report_counts(
    sieve: Sieve, chosen: Mapping[str, Column], values: Mapping[str, Floats]
) -> None:
    counted = [name for name in values if name in _columns.OBSTACLES]
    lacking = np.zeros(len(sieve.table), bool)
    for name in counted:
        problem = "no count; left out of the models that count obstacles"
        sieve.report(chosen[name], np.isnan(values[name]) & ~lacking, problem)
        lacking |= np.isnan(values[name])


def _distances_m(
    sieve: Sieve, chosen: Mapping[str, Column], plane: _positions.Plane, site_positions_m: Floats
) -> Floats:
    if plane.positions_m is None or (np.isnan(site_positions_m).all() and not sieve.faults):
        raise _columns.absent(sieve.table, "distance_m", "the distance, nor positions and sites,")
    distance_m: Floats = np.hypot(*(plane.positions_m - site_positions_m).T)
    column = next(chosen[k] for k in ("site", "latitude_deg", "x_m", "square") if k in chosen)
    sieve.drop(column, np.isnan(distance_m), "its site has no usable position")
    sieve.drop(column, distance_m == 0, "the reading lies at its site")
    return distance_m


def _report_distances(sieve: Sieve, column: Column, given_m: Floats, between_m: Floats) -> None:
    """Report distances that mostly disagree with the positions. A slant one is a little longer."""
    known = sieve.kept & (between_m > 0)
    wrong = known & ((given_m < between_m / 1.5) | (given_m > 2 * between_m))
    if 2 * wrong.sum() > known.sum():
        times = np.median(given_m[wrong] / between_m[wrong])
        sieve.report(column, wrong, f"{times:.2g} times the way to the site; used, but check units")


def _of_sites(
    sites: _positions.Sites, values: Floats, numbers: Indices, sieve: Sieve, what: str
) -> Floats:
    for k in numbers[sieve.kept & np.isnan(values[numbers])][:1]:
        site = f"the site {sites.names[k]!r}" if sites.names[k] else "the transmitter"
        raise InputError(f"{sieve.table.path}: {site} has no {what}")
    return values[numbers]


def _losses_db(
    sieve: Sieve,
    column: Column,
    sent_dbm: Any,
    sensitivity_dbm: float | None,
    max_loss_db: float | None,
    not_heard: Collection[str],
) -> tuple[Floats, Floats]:
    """Return each row's loss, and the greatest that it could have shown."""
    read = sieve.numbers(column, "loss_db" if sent_dbm is None else "power_dbm")
    loss_db = read.copy() if sent_dbm is None else sent_dbm - read
    limit_db = math.inf if max_loss_db is None else max_loss_db
    limits_db = np.broadcast_to(
        limit_db if sensitivity_dbm is None else sent_dbm - sensitivity_dbm, loss_db.shape
    )
    unheard = (loss_db >= limits_db) | (sieve.among(column, not_heard) if not_heard else False)
    loss_db[unheard] = np.inf
    sieve.drop(column, np.isnan(loss_db), "not a reading", _UNHEARD_ADVICE)
    weak = ~unheard & (loss_db > MOST_LOSS_DB if sent_dbm is None else read < _POWERS_DBM[0])
    sieve.drop(column, weak, "too weak for any receiver", _UNHEARD_ADVICE)
    sieve.drop(column, loss_db <= 0, "a loss of 0 dB or less is impossible")
    if sent_dbm is not None:
        sieve.drop(column, ~unheard & (read > _POWERS_DBM[1]), "too strong for any receiver")
    return loss_db, limits_db


def _joined(pieces: Sequence[tuple[Mapping[str, Any], Mask]], name: str) -> Any:
    return np.concatenate([piece[name][kept] for piece, kept in pieces])


def _single(name: str, values: Floats) -> Floats | float:
    return float(values[0]) if name != "distance_m" and (values == values[0]).all() else values


def _check_movement(found: Measurements, chosen: Mapping[str, Column]) -> None:
    """Refuse positions that stay put while the distance changes: they are the sites'."""
    if found.positions_m is None or found.ground_distance or len(found.site_names) > 1:
        return
    step = len(found.rows) // 10_000 + 1
    places = len(np.unique(found.positions_m[::step] @ [1, 1j]))
    if places < 10 and len(np.unique(found.inputs["distance_m"][::step])) > 3 * places:
        field = next(name for name in ("latitude_deg", "x_m", "square") if name in chosen)
        raise InputError(
            f"{found.path}: the column {chosen[field].header!r} hardly changes while the distance "
            f"does, so it may be the site's. Name the moving end's with "
            f"{_columns.option(field, 'HEADER')}, and its pair"
        )
