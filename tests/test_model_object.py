import copy
import os
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import propcore as pc
from model_support import assert_same_db, distances, hata, hata_db, run_python, walls_db

MODELS = {
    "plain": lambda: hata(environment="Suburban"),
    "policy": lambda: hata(out_of_range="nan", tx_height_m=5),
    "arrays": lambda: hata(tx_height_m=np.array([[30.1], [np.nan]], "f4"), rx_height_m=[1, 2, 3]),
    "long array": lambda: hata(tx_height_m=np.linspace(30, 200, 2000)),
    "los": lambda: pc.model("tr38901", environment="uma", frequency_hz=3.5e9, los=[True, False]),
    "sum": lambda: hata(out_of_range="ignore") + pc.model("body_loss", body_loss_db=0.1 + 0.2),
}
REBUILDS = {
    "repr": lambda model: eval(repr(model), {"pc": pc}),
    "pickle": lambda model: pickle.loads(pickle.dumps(model)),
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
}


@pytest.mark.parametrize("how", REBUILDS)
@pytest.mark.parametrize("kind", MODELS)
def test_a_model_can_be_rebuilt(kind, how):
    model = MODELS[kind]()
    expected = model.loss_db(2000)
    twin = REBUILDS[how](model)
    np.testing.assert_array_equal(twin.loss_db(2000), expected)
    assert twin == model
    assert hash(twin) == hash(model)


def test_repr_reads_as_it_was_typed():
    assert repr(pc.model("tr38901", los=True, environment="UMa", frequency_hz=3.5e9)) == (
        "pc.model('tr38901', frequency_hz=3500000000.0, environment='uma', los=True)"
    )


def test_models_that_compute_differently_are_unequal():
    def scaled(exponent):
        @pc.define
        def law(distance_m):
            return 10 * exponent * np.log10(distance_m)

        return law

    models = [hata(), hata(tx_height_m=51), hata(out_of_range="nan"), scaled(2), scaled(3)]
    assert len(set(models)) == len(models)


def test_a_pickle_works_in_a_fresh_process_even_with_a_local_function():
    @pc.define
    def foliage(frequency_hz, depth_m=10.0):
        return 0.2 * depth_m + 0 * frequency_hz

    pickled = pickle.dumps(hata() + foliage)
    assert pickle.loads(pickled) == hata() + foliage
    printed = run_python(f"import pickle; print(pickle.loads({pickled!r}).loss_db(5000))")
    assert_same_db(float(printed), hata_db(5000) + 2)


def test_a_model_cannot_be_changed():
    heights_m = np.array([30.0, 40.0])
    model = hata(tx_height_m=heights_m)
    heights_m[:] = 100
    with pytest.raises(AttributeError, match="immutable"):
        model.frequency_hz = 1e9
    with pytest.raises(AttributeError, match="immutable"):
        del model.name
    with pytest.raises(TypeError):
        model.parameters["frequency_hz"] = 1e9
    with pytest.raises(ValueError, match="read-only"):
        model.parameters["tx_height_m"][0] = 1
    model.loss_db(5000)[:] = 0
    model.bind(frequency_hz=1e9)
    assert_same_db(model.loss_db(5000), hata_db(5000, tx_height_m=[30, 40]))


def test_threads_share_a_fresh_model():
    model = hata()

    def work(seed):
        height_m = 30 + seed
        for _ in range(20):
            assert_same_db(model.loss_db(2000.0 + seed), hata_db(2000 + seed))
            found = model.loss_db(distances(3000), tx_height_m=height_m)
            assert_same_db(found, hata_db(distances(3000), tx_height_m=height_m))
            with pytest.raises(pc.InputError, match=rf"distance_m\[{seed}\] = -1"):
                (model + walls_db).loss_db([2000] * seed + [-1, 2000])

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as pool:
            list(pool.map(work, range(6)))
    finally:
        sys.setswitchinterval(interval)


def test_a_failure_on_a_worker_thread_reaches_the_caller():
    @pc.define
    def fragile(distance_m):
        if np.max(distance_m) == 20e3:
            raise ZeroDivisionError("too far")
        return np.log10(distance_m)

    with pytest.raises(pc.PluginError, match=r"'fragile'.* ZeroDivisionError: too far"):
        fragile.loss_db(distances(100_000), workers=2)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_process_forked_after_a_threaded_call_can_use_threads():
    source = """
import multiprocessing, threading, numpy as np, propcore as pc
model = pc.model("free_space", frequency_hz=1e9)
def total(_):
    return model.loss_db(np.linspace(1, 1e4, 200_000), workers=2).sum()
expected = total(0)
threads = threading.active_count()
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(threads, pool.map_async(total, range(2)).get(60) == [expected] * 2)
"""
    assert run_python(source) == "1 True"


def _packages_loaded_by(statement):
    source = f"""
import sys
before = set(sys.modules)
{statement}
print(*sorted(set(sys.modules) - before))
"""
    modules = run_python(source).split()
    return modules, {name.partition(".")[0] for name in modules} - sys.stdlib_module_names


def test_importing_loads_no_plugin_and_no_other_package():
    assert _packages_loaded_by("import propcore")[1] == {"propcore"}


def test_a_first_result_loads_only_numpy_pluggy_and_its_own_model():
    modules, packages = _packages_loaded_by(
        "import propcore as pc; pc.model('free_space', frequency_hz=1e9).loss_db([1, 2])"
    )
    others = {name for name in packages if not name.startswith(("propcore", "_cython", "cython"))}
    assert others == {"numpy", "pluggy"}
    heavy = ("propcore.study", "propcore.cli", "propcore.report", "propcore_outdoor.")
    assert not [name for name in modules if name.startswith(heavy)]


def test_a_sum_of_two_whole_links_warns():
    with pytest.warns(UserWarning, match="free_space and knife_edge .* free space twice"):
        pc.model("free_space") + pc.model("p2109") + pc.model("knife_edge")
