"""What the loader promises, with plugins laid out as pip would."""

import importlib
import sys
import threading
import warnings

import pytest
from typer.testing import CliRunner

import propcore as pc
from embed_support import install_plugin, plugin_source
from propcore.cli._app import app
from propcore.registry import _loader

GOOD = plugin_source("good")


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Install plugins for a registry that has not looked for any yet."""
    fresh = vars(_loader.Registry())
    monkeypatch.setattr(_loader.REGISTRY, "__dict__", fresh)
    monkeypatch.syspath_prepend(tmp_path)
    packages = []

    def install(package, source, **options):
        packages.append(package)
        install_plugin(tmp_path, package, source, **options)
        importlib.invalidate_caches()

    yield install
    for package in packages:
        sys.modules.pop(package, None)


def hook(body, name="propcore_models"):
    return f"\n@pc.hookimpl\ndef {name}():\n    {body}\n"


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("import no_such_module", "ModuleNotFoundError: No module named 'no_such_module'"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit('bye')", "SystemExit: bye"),
        ("def propcore_models(): return []", "no @pc.hookimpl named propcore_models"),
        (hook("return []", "propcore_model"), "unknown hook 'propcore_model'"),
        (hook("raise OSError('no license')"), "OSError: no license"),
        # In pluggy's manual: "Opt-in arguments", "Wrappers", and for None, "Collecting results".
        ("@pc.hookimpl\ndef propcore_models(config): return []", "{'config'} are declared"),
        ("@pc.hookimpl(wrapper=True)\ndef propcore_models(): yield", "cannot be a wrapper"),
        (hook("pass"), "propcore_models must return a list of models"),
        (hook("return pc.model('free_space')"), "propcore_models must return a list of models"),
        (hook("return [np.log10]"), "is not a model; use @pc.define"),
        (hook("return [pc.model('free_space') + pc.model('p2109')]"), "has no name of its own"),
        (hook("return ['no_such_module:lazy']"), "No module named 'no_such_module'"),
    ],
)
def test_a_broken_plugin_costs_one_warning(install, source, reason):
    install("a_broken", source)
    install("z_good", GOOD)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(2):
            assert {"good", "free_space"} <= pc.models().keys()
            assert pc.model("good").loss_db(100) == 100
    (warning,) = caught
    assert (warning.category, warning.filename) == (pc.PluginWarning, __file__)
    assert "the plugin a_broken 1.0 (a_broken) failed to load" in str(warning.message)
    assert reason in str(warning.message)
    with pytest.raises(pc.InputError, match=r"a_broken 1\.0"):
        pc.model("its_model")


def test_a_warning_set_to_raise_loses_no_plugin(install):
    install("a_broken", "1 / 0")
    install("z_good", "pc.model('free_space')\n" + GOOD)
    with pytest.raises(pc.PluginWarning, match="a_broken"):
        pc.model("good")
    assert pc.model("good").loss_db(100) == 100


def test_an_interrupt_loses_no_plugin(install, monkeypatch):
    install("a_slow", "import os\nif os.getenv('CTRL_C'): raise KeyboardInterrupt\n" + GOOD)
    monkeypatch.setenv("CTRL_C", "1")
    with pytest.raises(KeyboardInterrupt):
        pc.models()
    monkeypatch.delenv("CTRL_C")
    assert "good" in pc.models()


def test_one_name_twice_is_an_error_only_when_asked_for(install):
    install("first", plugin_source("okumura_hata"))
    assert pc.model("free_space").name == "free_space"
    with pytest.raises(pc.PluginError, match=r"by propcore .* and by first 1\.0"):
        pc.model("okumura_hata")
    with pytest.warns(pc.PluginWarning, match="'okumura_hata' is provided by"):
        assert "okumura_hata" not in pc.models()


def test_a_repeated_entry_point_name_hides_nothing(install):
    install("first", plugin_source("one"), entry="basic")
    install("second", plugin_source("two"), entry="basic")
    assert {"one", "two", "free_space"} <= pc.models().keys()


BUILDS_ON_OURS = "base = pc.model('free_space', frequency_hz=1e9)\n" + plugin_source(
    "lossier", "base.loss_db(distance_m) + 3"
)


@pytest.mark.parametrize("imported_first", [False, True])
def test_a_plugin_may_use_a_built_in_as_it_is_imported(install, imported_first):
    install("propcore_acme", BUILDS_ON_OURS)
    if imported_first:
        importlib.import_module("propcore_acme")
    expected_db = pc.model("free_space", frequency_hz=1e9).loss_db(100) + 3
    assert pc.model("lossier").loss_db(100) == pytest.approx(expected_db)


def test_a_plugin_may_also_register_its_own_model(install):
    install("eager", GOOD + "pc.register(good)")
    assert pc.model("good").loss_db(100) == 100


def test_discovery_happens_once_for_many_threads(install):
    install(
        "counted", "import time\ncalls = []" + hook("calls.append(time.sleep(0.05)); return []")
    )
    install("z_good", GOOD)
    found = []
    threads = [threading.Thread(target=lambda: found.append(pc.model("good"))) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(found) == 4
    assert len(sys.modules["counted"].calls) == 1


def test_a_plugin_is_imported_while_another_thread_looks_for_it(install):
    source = """
import sys, threading, time, traceback

def is_waiting_for_us():
    stack = traceback.walk_stack(sys._current_frames()[seeker.ident])
    return __name__ in [f.f_locals["name"] for f, _ in stack if f.f_code.co_name == "import_module"]

seeker = threading.Thread(target=pc.model, args=["free_space"], daemon=True)
seeker.start()
while not is_waiting_for_us():
    time.sleep(0.001)
pc.model("free_space")
"""
    install("imported", source + GOOD)
    importer = threading.Thread(target=importlib.import_module, args=["imported"], daemon=True)
    importer.start()
    importer.join(60)
    assert not importer.is_alive()
    sys.modules["imported"].seeker.join(60)
    assert pc.model("good").loss_db(100) == 100


def test_the_options_of_a_hook_that_a_plugin_may_use(install):
    """In pluggy's manual: "Hookspec name matching" and "Optional validation"."""
    more = """
@pc.hookimpl(specname="propcore_models", tryfirst=True)
def more_models():
    yield pc.define(lambda distance_m: distance_m, name="better")

@pc.hookimpl(optionalhook=True)
def propcore_hook_of_a_later_release(): ...
"""
    install("options", GOOD + more)
    assert {"good", "better"} <= pc.models().keys()


def test_register_replaces_only_its_own(install):
    for loss_db in (50, 60):
        pc.register(pc.define(lambda distance_m, base_db=loss_db: base_db, name="draft"))
        assert pc.model("Draft").loss_db(1) == loss_db
    with pytest.raises(pc.PluginError, match="'free_space' is already provided by propcore"):
        pc.register(pc.define(lambda distance_m: distance_m, name="free_space"))


ANTENNAS = """
from propcore.antenna import Antenna

@Antenna.define
def Cardioid(azimuth_deg, elevation_deg):
    return 5 + 10 * np.cos(np.radians(azimuth_deg))
""" + hook("return [Cardioid]", "propcore_antennas")


def test_the_antenna_hook(install):
    from propcore.antenna import Antenna

    install("masts", ANTENNAS)
    assert Antenna.load("cardioid").gain_dbi([0, 180], 0) == pytest.approx([15, -5])
    assert "cardioid" not in pc.models()


def test_the_plugins_command(install):
    install("broken", "raise OSError('no license')")
    install("first", plugin_source("twin"))
    install("second", plugin_source("twin"))
    install("lazy", hook("return ['gone:one', 'lost:two']"))
    install("masts", ANTENNAS)
    result = CliRunner().invoke(app, ["plugins"])
    assert (result.exit_code, result.stderr) == (0, "")
    for words in [
        f"propcore {pc.__version__} (propcore_basic)\n  models: ",
        "broken 1.0 (broken)\n  failed: OSError: no license\n",
        "first 1.0 (first)\n  models: twin\n  failed: the model 'twin' is provided by first",
        "No module named 'gone'",
        "No module named 'lost'",
        "masts 1.0 (masts)\n  antennas: cardioid\n",
    ]:
        assert words in result.stdout
