"""Run each target under atheris for a time, and keep the inputs that are findings.

A finding is any exception but `InputError`, a result that cannot be used, a crash, or an input of
a few kilobytes that takes seconds or gigabytes.
"""

import argparse
import contextlib
import importlib
import multiprocessing
import os
import pkgutil
import random
import re
import resource
import signal
import sys
import tempfile
import traceback
from pathlib import Path

import atheris

from fuzz.mutation import mutated

MOST_CPU_S = 4
MOST_MEMORY_BYTES = 4 << 30
READERS = ("files", "antenna", "geometry", "study", "calibration", "registry", "embed")

os.environ["OPENBLAS_NUM_THREADS"] = "1"
with atheris.instrument_imports(include=["propcore", "propcore_terrain"]):
    for package in (importlib.import_module(f"propcore.{name}") for name in READERS):
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
            if not module.name.endswith(("_numba", "_cluster", "_start")):
                importlib.import_module(module.name)
    import propcore as pc
    from fuzz.harness import Unfit
    from fuzz.targets import TARGETS


class TooSlow(BaseException):
    """No `except Exception` in a library can swallow it."""


def stop(*_):
    raise TooSlow(f"more than {MOST_CPU_S} s of CPU")


def try_input(name, data, findings):
    try:
        signal.setitimer(signal.ITIMER_PROF, MOST_CPU_S)
        try:
            TARGETS[name].run(data)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    except (pc.InputError, Unfit):
        pass
    except (Exception, TooSlow) as error:
        frames = traceback.extract_tb((error.__cause__ or error).__traceback__)
        ours = [frame for frame in frames if "propcore" in Path(frame.filename).parent.as_posix()]
        last = [f for f in ours or frames if f.name != "stop"][-1]
        kept = findings / f"{name}-{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}"
        if not kept.exists() or len(data) < kept.stat().st_size:
            kept.write_bytes(data)
            text = "".join(traceback.format_exception(error))
            kept.with_suffix(".txt").write_text(text, errors="replace")


def fuzz(name, seconds, out, scratch):
    """Fuzz one target. It takes a process of its own, as libFuzzer ends the one that it is in."""
    with (out / f"{name}.log").open("w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    # One level down, so that even ".." stays in the scratch folder.
    Path(scratch, "work").mkdir()
    os.chdir(Path(scratch, "work"))
    os.environ["PROPCORE_DATA_DIR"] = str(Path(scratch, "data"))
    corpus, findings = out / "corpus" / name, out / "findings"
    corpus.mkdir(parents=True, exist_ok=True)
    seeds = TARGETS[name].inputs()
    for number, seed in enumerate(seeds):
        TARGETS[name].run(seed)  # Imports happen here, outside the limit on time.
        (corpus / f"seed-{number}").write_bytes(seed)
    resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY_BYTES, MOST_MEMORY_BYTES))
    signal.signal(signal.SIGPROF, stop)

    def mutate(data, most_bytes, seed):
        generator = random.Random(seed)
        if generator.random() < 0.15:
            return atheris.Mutate(data, most_bytes)
        # Most of a corpus is refused inputs, and a second fault hides behind the first.
        data = generator.choice(seeds) if generator.random() < 0.5 else data
        for _ in range(generator.choice([1, 1, 1, 2, 3])):
            data = mutated(data, TARGETS[name].words, generator)
        return data[:most_bytes]

    flags = {
        "max_total_time": seconds,
        "max_len": max(map(len, seeds)) + 12_000,
        "timeout": 60,
        "report_slow_units": 60,
        "rss_limit_mb": 0,
        "print_final_stats": 1,
        "artifact_prefix": f"{findings}/{name}-",
    }
    arguments = [name, str(corpus), *(f"-{flag}={value}" for flag, value in flags.items())]
    atheris.Setup(arguments, lambda data: try_input(name, data, findings), custom_mutator=mutate)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"by default all: {', '.join(TARGETS)}")
    parser.add_argument("--seconds", type=int, default=20, help="for each target")
    parser.add_argument("--out", type=Path, default="out/fuzz", help="for the corpus and findings")
    options = parser.parse_args()
    for name in set(options.targets) - TARGETS.keys():
        parser.error(f"there is no target {name}")
    out, failed = options.out.resolve(), False
    (out / "findings").mkdir(parents=True, exist_ok=True)
    for name in options.targets or TARGETS:
        for earlier in (out / "findings").glob(f"{name}-*"):
            # Into the corpus, so that it is found again unless it has been mended.
            if earlier.suffix != ".txt":
                with contextlib.suppress(FileNotFoundError):
                    earlier.replace(out / "corpus" / name / f"{os.urandom(4).hex()}-finding")
            earlier.unlink(missing_ok=True)
        with tempfile.TemporaryDirectory() as scratch:
            work = name, options.seconds, out, scratch
            process = multiprocessing.get_context("fork").Process(target=fuzz, args=work)
            process.start()
            process.join()
        log = out / f"{name}.log"
        runs = re.search(r"executed_units: (\d+)", log.read_text(errors="replace"))
        found = [path for path in (out / "findings").glob(f"{name}-*") if path.suffix != ".txt"]
        found += [log] if process.exitcode or not runs else []
        print(f"{name:16}{int(runs[1]) if runs else 0:>10,} runs", *found, sep="\n    ", flush=True)
        failed |= bool(found)
    return failed


sys.exit(main())
