"""A compiled plugin against the built-in model that has the same formula."""

import importlib
import sys

import numpy as np
import pytest

import propcore as pc
from embed_support import HATA, ROOT, run
from propcore import kit
from propcore.cli._new_plugin import new_plugin

LINKS = 100_000
RNG = np.random.default_rng(1)
DISTANCE = {"distance_m": RNG.uniform(1e3, 20e3, LINKS)}
ALL_FOUR = DISTANCE | {
    "frequency_hz": RNG.uniform(150e6, 1500e6, LINKS),
    "tx_height_m": RNG.uniform(30, 200, LINKS),
    "rx_height_m": RNG.uniform(1, 10, LINKS),
}
CASES = {"a compiled plugin, by distance": DISTANCE, "a compiled plugin, four arrays": ALL_FOUR}
BUILT_IN = pc.model("okumura_hata", environment="large_city", **HATA)


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    """Build Hata's kernel as a project from `propcore new-plugin --cython` builds its own."""
    project = tmp_path_factory.mktemp("plugin") / "outside_hata"
    new_plugin(project, cython=True)
    family, package = ROOT / "src/plugins/propcore_outdoor", project / "src/outside_hata"
    for source in [family / "_hata_kernel.pyx", *family.glob("*.pxd")]:
        text = source.read_text(encoding="utf-8").replace(family.name, package.name)
        (package / source.name.replace("_hata_kernel", "_kernel")).write_text(text, "utf-8")
    (package / "__init__.py").write_text("")
    run(sys.executable, "setup.py", "-q", "build_ext", "--inplace", cwd=project)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(project / "src")
        kernel = importlib.import_module("outside_hata._kernel")
    valid = {name: BUILT_IN.info.parameters[name].valid for name in ALL_FOUR}

    @kit.declare(reference=BUILT_IN.reference_loss_db)
    def outside_hata():
        return kit.Form(kernel.hata_large_city, valid)

    return outside_hata.bind(**HATA)


def time_model(measure, model, links):
    out = np.empty(LINKS)
    measure(lambda: model.loss_db(**links, out=out), units=LINKS)
    np.testing.assert_allclose(out, BUILT_IN.loss_db(**links), rtol=0, atol=1e-9)


@pytest.mark.parametrize("work", [pytest.param(w, marks=pytest.mark.ours(w)) for w in CASES])
def test_plugin(measure, plugin, work):
    time_model(measure, plugin, CASES[work])


@pytest.mark.parametrize(
    "work", [pytest.param(w, marks=pytest.mark.peer(w, "built-in", bar=1 / 1.1)) for w in CASES]
)
def test_built_in(measure, work):
    time_model(measure, BUILT_IN, CASES[work])
