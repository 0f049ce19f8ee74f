"""A fork after a threaded run, and during one. An alarm ends each process that hangs."""

import os
import sys

import pytest

from embed_support import ROOT, compile_host, install_plugin, plugin_source, run

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")

START = """
import faulthandler, os, signal, sys, threading, time, warnings
import numpy as np
import propcore as pc

warnings.filterwarnings("ignore", "This process")  # Python's own warning of forks with threads.

def set_alarm():
    faulthandler.register(signal.SIGALRM, chain=True)
    signal.alarm(60)

def fork_and(work):
    if (child := os.fork()) == 0:
        set_alarm()
        os._exit(0 if work() else 1)
    assert os.waitpid(child, 0)[1] == 0, work

set_alarm()
"""


def run_script(source, folder):
    path = os.pathsep.join([str(folder), str(ROOT / "tests")])
    done = run(
        sys.executable, "-c", START + source, cwd=folder, env=os.environ | {"PYTHONPATH": path}
    )
    assert done.stdout == "done\n"


EVERY_KIND = """
import multiprocessing
from study_cases import EXAMPLES, macro
from terrain_support import hills, write_tif

heights, (west, south, east, north) = hills((46, 7), half_deg=0.03, cells=60)
write_tif("ground.tif", heights, ((east - west) / 60, 0, west, 0, (south - north) / 60, north))
office = pc.Scene.load(EXAMPLES / "buildings/office.json")
distance_m = np.linspace(10, 1e4, 200_000)

def array():
    return pc.model("free_space", frequency_hz=1e9).loss_db(distance_m, workers=2).sum()

def study():
    return macro({"samples": 3000}).run(workers=2).coverage

def terrain():
    model = pc.model("deygout", frequency_hz=450e6, rx_height_m=2)
    site, ground = pc.Site(46, 7, height_m=30), pc.Terrain.open("ground.tif")
    found = pc.terrain_map(model, ground, site, radius_m=2000, resolution_m=200, workers=2)
    return np.nansum(found.loss_db)

def scene():
    model = pc.model("multi_wall", scene=office, frequency_hz=1.8e9, tx_position_m=[4, 3, 2.5])
    return model.loss_db(rx_position_m=np.linspace([5, 2, 1], [20, 9, 1], 5000), workers=2).sum()

def fit():
    some_m = distance_m[::1000]
    loss_db = 40 + 35 * np.log10(some_m) + np.sin(some_m)
    free = ["reference_loss_db", "exponent"]
    return round(pc.fit("log_distance", loss_db, free, distance_m=some_m).sigma_db, 6)

def everything(_=None):
    return [work() for work in (array, study, terrain, scene, fit)]

expected = everything()
assert threading.active_count() == 1
with multiprocessing.get_context("fork").Pool(2, set_alarm) as pool:
    assert pool.map(everything, range(2)) == [expected] * 2

def keep_busy():
    while not stop.is_set():
        assert everything() == expected

stop = threading.Event()
(busy := threading.Thread(target=keep_busy, daemon=True)).start()
for _ in range(3):
    fork_and(lambda: everything() == expected)
assert busy.is_alive()
stop.set()
busy.join()
print("done")
"""


def test_every_kind_of_run_works_in_a_child_after_threads_and_beside_them(tmp_path):
    run_script(EVERY_KIND, tmp_path)


HELD_LOCKS = """
def fork_while(work, then):
    global inside
    inside = threading.Event()
    (thread := threading.Thread(target=work)).start()
    inside.wait()
    fork_and(then)
    thread.join()

def linger():
    if threading.current_thread() is not threading.main_thread():
        inside.set()
        time.sleep(0.2)

def ask(name):
    return lambda: pc.model(name).loss_db(1000) == 130

fork_while(ask("slow"), ask("slow"))
fork_while(ask("lazy"), ask("lazy"))

# A hook runs under the registry's lock, and a pattern is sampled under that of a cached_property.
from propcore.registry._loader import REGISTRY

def hold_the_registry():
    with REGISTRY._lock:
        linger()

fork_while(hold_the_registry, lambda: pc.register(pc.define(lambda distance_m: 1, name="mine")))

def sample():
    return pc.Antenna.define(lambda azimuth_deg, elevation_deg: linger() or 0 * azimuth_deg)._shape

fork_while(sample, sample)
print("done")
"""
LINGER = "import __main__\n__main__.linger()\nimport logging\nlogging.getLogger('acme')\n"


def test_a_fork_while_another_thread_imports_or_holds_a_lock(tmp_path):
    offer_lazy = "@pc.hookimpl(specname='propcore_models')\ndef more(): return ['later:lazy']\n"
    install_plugin(tmp_path, "slow_plugin", LINGER + plugin_source("slow") + offer_lazy)
    imports = "import numpy as np, propcore as pc\n"
    (tmp_path / "later.py").write_text(imports + LINGER + plugin_source("lazy"))
    run_script(HELD_LOCKS, tmp_path)


def test_a_c_host_forks_while_python_starts_on_an_old_glibc(tmp_path):
    """The scene `forks` of tests/embed/host.c has the other forks of a C host."""
    source = ROOT / "tests/embed/old_glibc_host.c"
    done = run(compile_host(tmp_path / "host", source, "-Wall", "-Werror", "-rdynamic", "-ldl"))
    assert sorted(done.stdout.splitlines()) == [
        "child: -4 this process was forked while another thread was busy in Python; "
        "open the models before forking",
        "later child: 0",
        "parent: 0",
    ]
