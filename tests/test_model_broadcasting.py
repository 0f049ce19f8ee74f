import decimal
import fractions

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes

import propcore as pc
from model_support import assert_same_db, distances, hata, hata_db, walls_db

# Enough for two threads, and no multiple of a vector, block or buffer.
MANY = 100_003


@pytest.mark.parametrize(
    "distance_m",
    [
        5000,
        5000.0,
        np.float32(5000),
        np.float64(5000),
        np.int16(5000),
        np.array(5000.0),
        decimal.Decimal(5000),
        fractions.Fraction(5000),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_scalar_gives_a_float_on_the_first_call_and_on_later_ones(distance_m):
    model = hata()
    for _ in range(2):
        loss_db = model.loss_db(distance_m)
        assert type(loss_db) is float
        assert_same_db(loss_db, hata_db(5000))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", ["f2", "f4", "f8", "g", "i2", "i4", "i8", "u2", "u4", "u8"])
def test_any_dtype_and_byte_order_gives_doubles(code, order):
    distance_m = distances(37).astype(order + code)
    loss_db = hata().loss_db(distance_m)
    assert loss_db.dtype == np.float64
    assert_same_db(loss_db, hata_db(distance_m))


def _unaligned(array):
    raw = np.zeros(array.nbytes + 1, np.uint8)[1:].view(np.float64).reshape(array.shape)
    raw[...] = array
    return raw


def _field(array):
    records = np.zeros(array.shape, [("flag", "u1"), ("distance_m", "f8")])
    records["distance_m"] = array
    return records["distance_m"]


LAYOUTS = {
    "fortran": np.asfortranarray,
    "transposed": np.transpose,
    "reversed": lambda a: a[::-1, ::-1],
    "strided": lambda a: a[::2, ::3],
    "column": lambda a: a[:, 1],
    "repeated rows": lambda a: np.broadcast_to(a[0], a.shape),
    "one value repeated": lambda a: np.broadcast_to(a[0, 0], a.shape),
    "unaligned": _unaligned,
    "field of a record": _field,
}


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout(layout, workers):
    distance_m = LAYOUTS[layout](distances(701 * 601).reshape(701, 601))
    before = distance_m.copy()
    assert_same_db(hata().loss_db(distance_m, workers=workers), hata_db(before))
    np.testing.assert_array_equal(distance_m, before)


@pytest.mark.parametrize("count", [0, 1, 2, 7, 8, 9, 511, 512, 513, 16383, 16384, 16385])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_lengths_around_the_block_sizes(count, dtype):
    distance_m = distances(count).astype(dtype)
    assert_same_db(hata().loss_db(distance_m), hata_db(distance_m))


@pytest.mark.parametrize(
    "distance_m",
    [
        [1000, 2000.0],
        (1000, 2000),
        range(1000, 3000, 1000),
        np.array([1000, 2000.0], object),
        memoryview(np.array([1000.0, 2000.0])),
        pd.Series([1000, 2000], index=[7, 3]),
        pd.Series([1000, 2000], dtype="Int64"),
        pd.Series([1000, 2000], dtype="category"),
        pd.Index([1000, 2000]),
    ],
    ids=lambda value: f"{type(value).__name__}-{getattr(value, 'dtype', '')}",
)
def test_sequences_and_columns_give_plain_arrays(distance_m):
    loss_db = hata().loss_db(distance_m)
    assert type(loss_db) is np.ndarray
    assert_same_db(loss_db, hata_db([1000, 2000]))


@pytest.mark.parametrize(
    "distance_m",
    [
        pd.Series([1000, None], dtype="Int64"),
        pd.Series([1000, None], dtype="Float32"),
        pd.Series([1000, pd.NA], dtype=object),
        np.ma.masked_array([1000, -1], mask=[False, True]),
    ],
    ids=["Int64", "Float32", "object", "masked"],
)
def test_a_missing_entry_is_nan(distance_m):
    assert_same_db(hata().loss_db(distance_m), hata_db([1000, np.nan]))


def test_a_table_may_have_a_column_called_unit_or_mask():
    table = pd.DataFrame({"unit": [1000.0, 2000.0], "mask": [3000.0, 4e3], "filled": [5e3, 6e3]})
    assert_same_db(hata().loss_db(table), hata_db(table.to_numpy()))


@given(mutually_broadcastable_shapes(num_shapes=4, min_side=0, max_side=4), st.integers(0, 15))
def test_shapes_broadcast_as_in_numpy_whether_bound_or_passed(shapes, bound_bits):
    generator = np.random.default_rng(1)
    ranges = {
        "distance_m": (1e3, 20e3),
        "frequency_hz": (150e6, 1500e6),
        "tx_height_m": (30, 200),
        "rx_height_m": (1, 10),
    }
    values = {
        name: generator.uniform(*ends, shape)
        for (name, ends), shape in zip(ranges.items(), shapes.input_shapes, strict=True)
    }
    bound = {name: values[name] for k, name in enumerate(values) if bound_bits >> k & 1}
    passed = {name: value for name, value in values.items() if name not in bound}
    assert_same_db(hata(**bound).loss_db(**passed), hata_db(**values))


def test_a_parameter_that_the_formula_ignores_still_broadcasts():
    model = pc.model("free_space", frequency_hz=2.4e9)
    loss_db = model.loss_db([100, 200], tx_height_m=[[10], [20], [30]], rx_height_m=1.5)
    assert_same_db(loss_db, np.tile(model.loss_db([100, 200]), (3, 1)))


@pytest.mark.parametrize(
    "los",
    [[True, False], [1, 0], np.array([1, 0], "u1"), pd.Series([True, False], dtype="boolean")],
    ids=["bools", "ints", "bytes", "pandas"],
)
def test_los_broadcasts(los):
    model = pc.model("tr38901", environment="uma", frequency_hz=3.5e9)
    expected = [[model.loss_db(d, los=state) for state in (True, False)] for d in (100, 900)]
    assert expected[0][0] < expected[0][1]
    assert_same_db(model.loss_db([[100], [900]], los=los), expected)


def test_shapes_that_clash_are_named():
    with pytest.raises(pc.InputError) as caught:
        hata(tx_height_m=[30, 40]).loss_db(distances(3))
    assert "distance_m (3,)" in str(caught.value)
    assert "tx_height_m (2,)" in str(caught.value)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("dtype", ["f8", "f4", ">f8"])
@pytest.mark.parametrize("step", [1, 2, -1])
def test_out_receives_the_result_and_nothing_around_it_changes(step, dtype, workers):
    memory = np.zeros(abs(step) * MANY + 16, dtype)
    out = memory[8:-8][::step]
    assert hata().loss_db(distances(MANY), out=out, workers=workers) is out
    np.testing.assert_array_equal(out, hata().loss_db(distances(MANY)).astype(dtype))
    assert np.count_nonzero(memory) == MANY


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("source", "target"),
    [
        (np.s_[:], np.s_[:]),
        (np.s_[:-1], np.s_[1:]),
        (np.s_[1:], np.s_[:-1]),
        (np.s_[:], np.s_[::-1]),
        (np.s_[:1], np.s_[:]),
    ],
)
def test_out_may_overlap_an_input(source, target, workers):
    memory = distances(MANY)
    expected = np.broadcast_to(hata_db(memory[source]), memory[target].shape)
    hata().loss_db(memory[source], out=memory[target], workers=workers)
    assert_same_db(memory[target], expected)


def test_messages_quote_the_input_even_if_out_overwrites_it():
    frequency_hz = np.array([900.0, 1800.0])
    with pytest.warns(pc.ValidityWarning, match="looks like MHz; in Hz that is 900e6"):
        hata().loss_db(5000, frequency_hz=frequency_hz, out=frequency_hz)


@pytest.mark.parametrize("shape", [(), (1,), (2, 3)])
def test_scalars_fill_out(shape):
    out = np.zeros(shape)
    assert hata().loss_db(5000, out=out) is out
    assert_same_db(out, np.full(shape, hata_db(5000)))


@pytest.mark.parametrize(
    "out",
    [np.zeros(3, int), np.zeros(2), np.zeros(()), [0.0] * 3, np.broadcast_to(0.0, 3)],
    ids=["integers", "short", "no axis", "list", "read-only"],
)
def test_an_unfit_out_is_refused(out):
    with pytest.raises(pc.InputError, match="out"):
        hata().loss_db(distances(3), out=out)


@pytest.mark.parametrize("workers", [2, 3, 64, -1, np.int64(2)])
def test_workers_do_not_change_a_bit(workers):
    model, heights = hata() + walls_db, np.array([[30], [80]])
    expected = model.loss_db(distances(MANY), tx_height_m=heights)
    found = model.loss_db(distances(MANY), tx_height_m=heights, workers=workers)
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("workers", [0, -2, 1.5, "2", True])
def test_a_senseless_worker_count_is_refused(workers):
    with pytest.raises(pc.InputError, match="workers must be"):
        hata().loss_db(5000, workers=workers)
