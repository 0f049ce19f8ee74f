import doctest
import importlib
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import propcore as pc
from propcore.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These two build projects and programs, in tests of their own.
RUN_ELSEWHERE = ("plugins.md", "embedding.md")


def blocks(text, language):
    """Return the fenced blocks that are to be run, each padded to keep its line numbers."""
    pattern = rf"^(<!-- not run -->\s*)?^```{language}\n(.*?)^```$"
    return [
        "\n" * text.count("\n", 0, match.start(2)) + match[2]
        for match in re.finditer(pattern, text, re.MULTILINE | re.DOTALL)
        if not match[1]
    ]


def read(page):
    return page.read_text(encoding="utf-8")


def pages_with_python():
    return [p for p in PAGES if p.name not in RUN_ELSEWHERE and blocks(read(p), "python")]


def modules_with_examples():
    return [
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        for root in (ROOT / "src", ROOT / "src" / "plugins")
        for path in sorted(root.glob("propcore*/**/*.py"))
        if ">>> " in read(path) and "_templates" not in path.parts
    ]


def test_a_marked_block_is_left_out():
    text = "```python\na\n```\n<!-- not run -->\n```python\nb\n```\n```sh\nc\n```\n"
    assert blocks(text, "python") == ["\na\n"]


@pytest.mark.parametrize("page", pages_with_python(), ids=lambda page: page.name)
def test_the_python_of_a_page_runs(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    # A process of its own, so that the models which a page registers reach no other test.
    script = (
        "import warnings, propcore\n"
        "warnings.simplefilter('error', propcore.ValidityWarning)\n"
        "del warnings, propcore\n"
        f"for _block in {blocks(read(page), 'python')!r}:\n"
        f"    exec(compile(_block, {str(page)!r}, 'exec'))\n"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("name", ["command.md", "choosing.md"])
def test_the_commands_of_a_page_run_and_print_what_it_shows(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text, printed = read(ROOT / "docs" / name), []
    for line in filter(None, "".join(blocks(text, "sh")).replace("\\\n", "").splitlines()):
        status = main(shlex.split(line.removeprefix("propcore ")))
        out, err = capsys.readouterr()
        assert status == 0, f"{line}: {err}"
        printed.append((err + out).strip())
    assert printed
    assert {block.strip() for block in blocks(text, "text")} <= set(printed)


@pytest.mark.parametrize("module", modules_with_examples())
def test_docstring_examples(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    imported = importlib.import_module(module)
    # A public class names propcore as its module, which would hide it from doctest.
    source = read(Path(imported.__file__))
    tests = [
        doctest.DocTestParser().get_doctest(
            match[1],
            vars(imported),
            module,
            imported.__file__,
            source.count("\n", 0, match.start()),
        )
        for match in re.finditer(r'"""(.*?)"""', source, re.DOTALL)
    ]
    results = [doctest.DocTestRunner(verbose=False).run(test) for test in tests]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0


def test_the_model_reference_is_current():
    tool = runpy.run_path(str(ROOT / "tools" / "model_reference.py"))
    current = read(tool["PAGE"]) == tool["page"]()
    assert current, f"docs/models.md is stale; run: {tool['COMMAND']}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", read(page), flags=re.DOTALL)
    targets = re.findall(r"(?<!\\)\]\((?!\w+:)([^)#\s]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_radio_page_lists_every_function():
    text = read(ROOT / "docs" / "radio.md")
    assert [name for name in pc.radio.__all__ if f"`{name}`" not in text] == []


def test_the_guide_names_only_models_that_exist():
    rows = re.findall(r"^\|.*?\|(.*?)\|", read(ROOT / "docs" / "choosing.md"), re.MULTILINE)
    named = set(re.findall(r"`(\w+)`", " ".join(rows)))
    assert named
    assert named - pc.models().keys() == set()
