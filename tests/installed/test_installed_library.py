"""The wheel's library finds its Python wherever the wheel is installed."""

import sys
import zipfile

import pytest

from embed_support import ROOT, code_blocks, compile_host, need_library, need_programs, run

RESULT = "146.94 dB\n"


@pytest.fixture(autouse=True)
def source(tmp_path):
    need_library()
    need_programs("cc")
    (tmp_path / "host.c").write_text(code_blocks("embedding.md", "c")[0])


def answer(prefix, tmp_path, **environment):
    (library,) = prefix.glob("lib/*/site-packages/propcore/embed/lib/libpropcore.so")
    program = compile_host(tmp_path / "host", tmp_path / "host.c", library=library)
    return run(program, env=environment).stdout


def test_the_wheel_has_what_hosts_and_plugins_compile_against(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    source = ROOT / "src"
    wanted = [*source.glob("propcore/**/*.pxd"), *source.glob("propcore/**/*.h")]
    assert {path.relative_to(source).as_posix() for path in wanted} <= set(names)
    assert "propcore/embed/lib/python.txt" not in names


def test_the_guides_commands(installed, tmp_path):
    assert installed.shell(code_blocks("embedding.md", "sh")[0], tmp_path) == RESULT


def test_cmake_finds_it(installed, tmp_path):
    need_programs("cmake")
    option = '-Dpropcore_DIR="$(propcore config --cmake-dir)"'
    installed.shell(f"cmake -S '{ROOT}/examples/c' -B . {option}; cmake --build .", tmp_path)
    assert RESULT in run(tmp_path / "links", env={}).stdout


def test_an_environment_that_has_moved(installed, tmp_path):
    moved = installed.prefix.rename(tmp_path / "new hôme")
    try:
        assert answer(moved, tmp_path) == RESULT
    finally:
        moved.rename(installed.prefix)


def install_with(python, prefix, wheel, installed):
    """Install the wheel for this Python, and borrow its dependencies."""
    pip = [installed.prefix / "bin/pip", "--python", python, "install", "--no-compile"]
    run(*pip, "--no-deps", "--ignore-installed", "--prefix", prefix, wheel)
    (site,), (borrowed,) = (p.glob("lib/*/site-packages") for p in (prefix, installed.prefix))
    (site / "borrowed.pth").write_text(f"{borrowed}\n")


def test_an_environment_with_a_copied_interpreter(installed, wheel, tmp_path):
    prefix = tmp_path / "copies"
    run(sys.executable, "-m", "venv", "--copies", "--without-pip", prefix)
    install_with(prefix / "bin/python", prefix, wheel, installed)
    assert answer(prefix, tmp_path) == RESULT


def test_a_user_site(installed, wheel, tmp_path):
    prefix = tmp_path / "home/.local"
    install_with(sys._base_executable, prefix, wheel, installed)
    assert answer(prefix, tmp_path, HOME=str(prefix.parent)) == RESULT
    # A service may run as another user, whose site is elsewhere.
    assert answer(prefix, tmp_path, HOME=str(tmp_path)) == RESULT
