"""The library inside other programs: what it needs from them, and what it leaves alone."""

import json
import os
import shutil
import sys
import sysconfig
from pathlib import Path

import pytest

from embed_support import (
    HATA,
    PLUGIN,
    PYTHON,
    ROOT,
    compile_host,
    install_plugin,
    plugin_source,
    run,
)
from propcore import embed

HERE = Path(__file__).parent
PYTHON_NAME = f"python{sysconfig.get_python_version()}"
SCRIPTED = """
import signal, sys, time, warnings
print("chatter")
warnings.warn("more chatter")
time.sleep(0.2)

@pc.define
def scripted(distance_m):
    print("chatter", file=sys.stderr)
    if np.any(distance_m == 13):
        raise KeyError("unlucky")
    return 40 + 30 * np.log10(distance_m)

@pc.hookimpl
def propcore_models():
    return [scripted]
"""


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    program = tmp_path_factory.mktemp("host") / "host"
    return compile_host(program, HERE / "host.c", "-Wall", "-Werror", "-lm", "-ldl")


@pytest.fixture(scope="module")
def plugins(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    install_plugin(folder, "talkative", SCRIPTED)
    install_plugin(folder, "broken", "raise OSError('no license server')")
    return {"PYTHONPATH": str(folder)}


def ask(host, name="okumura_hata", **environment):
    """Return the status, the loss at 1 km, the message and the warnings."""
    done = run(host, "open", name, json.dumps(HATA), 1000, env=environment, cwd="/")
    assert done.stderr == ""
    status, loss_db, message, warnings = done.stdout.split("\n", 3)
    return int(status), float(loss_db), message, warnings.strip()


@pytest.mark.parametrize("environment", [{}, {"PYTHONHOME": "/nowhere", "PATH": "/nowhere"}])
def test_it_needs_no_environment(host, environment):
    assert ask(host, **environment) == (0, pytest.approx(123.34, abs=0.005), "", "")


@pytest.mark.parametrize(
    ("scene", "environment"),
    [
        ("threads", {}),
        ("process_state", {}),
        ("process_state", {"LANG": "C.UTF-8"}),
        ("no_gil_or_allocation", {}),
        ("leaks", {}),
        ("forks", {}),
    ],
)
def test_scene(host, plugins, scene, environment):
    done = run(host, scene, env=plugins | environment)
    assert (done.stdout, done.stderr) == ("", "")


def test_a_broken_plugin_is_reported_only_when_asked(host, plugins):
    status, loss_db, _, warnings = ask(host, "scripted", **plugins)
    assert (status, loss_db) == (0, 130)
    assert warnings == "the plugin broken 1.0 (broken) failed to load: OSError: no license server"


def test_two_models_with_one_name(host, tmp_path):
    for package in ("first", "second"):
        install_plugin(tmp_path, package, plugin_source("twin"))
    status, _, message, _ = ask(host, "twin", PYTHONPATH=str(tmp_path))
    assert status == PLUGIN
    assert "first 1.0 (first) and by second 1.0" in message


def test_a_propcore_that_cannot_be_imported(host):
    status, _, message, _ = ask(host, PROPCORE_ISA="abacus")
    assert status == PYTHON
    assert "PROPCORE_ISA=abacus is not a CPU variant" in message


def lay_out(prefix, files):
    """Put the library in a mock installation, and return its folder."""
    package = prefix / "lib" / PYTHON_NAME / "site-packages/propcore/embed"
    (package / "lib").mkdir(parents=True)
    shutil.copy(embed.LIBRARY, package / "lib")
    (package / "_start.py").touch()
    for name in files:
        (prefix / name).parent.mkdir(exist_ok=True)
        (prefix / name).touch()
    return package / "lib"


WITHOUT_LIBPYTHON = [f"bin/{PYTHON_NAME}", f"lib/{PYTHON_NAME}/os.py"]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ([], "found no Python"),
        (["pyvenv.cfg"], "is gone"),
        ([f"bin/{PYTHON_NAME}"], "found no standard library"),
        (WITHOUT_LIBPYTHON, f"has no lib{PYTHON_NAME}.so.1.0"),
        ([*WITHOUT_LIBPYTHON, f"lib/lib{PYTHON_NAME}.so.1.0"], "cannot load Python's library"),
    ],
)
def test_a_missing_python_gives_a_status(host, tmp_path, files, words):
    status, _, message, _ = ask(host, LD_LIBRARY_PATH=str(lay_out(tmp_path, files)))
    assert status == PYTHON
    assert words in message


def test_a_copy_of_the_library_says_where_it_belongs(host, tmp_path):
    shutil.copy(embed.LIBRARY, tmp_path)
    status, _, message, _ = ask(host, LD_LIBRARY_PATH=str(tmp_path))
    assert status == PYTHON
    assert "not to a copy" in message


def test_a_host_with_another_version_of_python(host, tmp_path):
    (tmp_path / "mock.c").write_text(
        'int Py_IsInitialized(void) { return 1; }\nchar *Py_GetVersion(void) { return "2.7.1 x"; }'
    )
    run("cc", "-shared", "-fPIC", tmp_path / "mock.c", "-o", tmp_path / "mock.so")
    program = compile_host(
        tmp_path / "host", HERE / "host.c", "-Wl,--no-as-needed", tmp_path / "mock.so", "-lm"
    )
    status, _, message, _ = ask(program)
    assert status == PYTHON
    assert "this process has Python 2.7.1, but" in message


def test_a_host_that_starts_and_finalizes_python(tmp_path):
    folder = sysconfig.get_config_var("LIBDIR")
    flags = [f"-I{sysconfig.get_path('include')}", f"-L{folder}", f"-Wl,-rpath,{folder}"]
    program = compile_host(tmp_path / "host", HERE / "python_host.c", *flags, f"-l{PYTHON_NAME}")
    first, second = run(program, sys.executable).stdout.splitlines()
    assert first == "the host still prints"
    assert "has been finalized" in second


FORKING_PYTHON_HOST = """
import os, signal, sys, threading, time, warnings
from embed_support import Library

library = Library()
opener = threading.Thread(target=library.open, args=("slow", None))
opener.start()
while "slow_plugin" not in sys.modules:
    time.sleep(0.001)
warnings.filterwarnings("ignore", "This process")
if os.fork() == 0:
    signal.alarm(60)
    os._exit(library.link(library.open("slow", None), 1000) != (0, 130))
sys.exit(os.wait()[1] != 0)
"""


def test_a_python_host_forks_while_another_thread_opens(tmp_path):
    install_plugin(
        tmp_path, "slow_plugin", "import time\ntime.sleep(0.3)\n" + plugin_source("slow")
    )
    install_plugin(tmp_path, "broken", "1 / 0")
    environment = os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT / 'tests'}"}
    done = run(sys.executable, "-c", FORKING_PYTHON_HOST, env=environment)
    assert (done.stdout, done.stderr) == ("", "")
