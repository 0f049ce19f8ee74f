"""Drive a run: merge its parts in order, look at its precision, and keep its checkpoint."""

import contextlib
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from propcore._errors import InputError, ValidityWarning
from propcore.core._messages import valid_text
from propcore.native import ISA
from propcore.study import _schedule
from propcore.study._checkpoint import Checkpoint, SampleFile
from propcore.study._compiled import Compiled
from propcore.study._facts import gather_facts
from propcore.study._result import StudyResult, is_precise
from propcore.study._tally import Tally


def run(
    compiled: Compiled,
    *,
    workers: int,
    scheduler: Any,
    block_users: int | None,
    checkpoint_path: Path | None,
    resume: bool,
    samples_path: Path | None,
    progress: Callable[[int, int], object] | None,
) -> StudyResult:
    """Return the result of the whole run."""
    network, isas = compiled.network, set[str]()
    checkpoint = Checkpoint(checkpoint_path, compiled) if checkpoint_path else None
    tally = (checkpoint.load(isas) if checkpoint and resume else None) or compiled.new_tally()
    start, looks = tally.total("samples"), set(_schedule.looks(network))

    def is_finished() -> bool:
        done, precision = tally.total("samples"), network.scenario.precision
        return done == max(looks) or bool(
            precision and done in looks and is_precise(tally, precision)
        )

    with contextlib.ExitStack() as stack:
        samples = SampleFile(samples_path, start) if samples_path else None
        if samples:
            stack.callback(samples.close)
        if checkpoint and not resume:
            checkpoint.set_aside()
        if scheduler is None:
            isas.add(ISA)
            parts = _schedule.on_threads(compiled, start, workers, block_users, bool(samples))
        else:
            from propcore.study._cluster import on_cluster

            parts = on_cluster(scheduler, compiled, start, block_users, bool(samples), isas)
        stack.enter_context(contextlib.closing(parts))
        try:
            while not is_finished():
                if progress:
                    progress(tally.total("samples"), network.scenario.samples)
                part = next(parts)
                if samples and part.samples is not None:
                    samples.append(part.samples)
                tally.add(part)
                _refuse_outside(compiled, tally)
                if checkpoint and checkpoint.is_due:
                    checkpoint.save(tally, isas, samples)
        except KeyboardInterrupt:
            if checkpoint:
                checkpoint.save(tally, isas, samples)
            raise
        if checkpoint:
            checkpoint.save(tally, isas, samples)
        if samples:
            samples.finish(tally.total("samples"))
    if progress:
        progress(tally.total("samples"), tally.total("samples"))
    facts = gather_facts(compiled)
    if len(isas) > 1:
        facts["notes"].append(
            f"the run mixed the CPU variants {' and '.join(sorted(isas))}, so it is sound but not "
            "repeatable bit for bit; set PROPCORE_ISA to one of them everywhere"
        )
    result = StudyResult(facts, tally)
    _warn_outside(compiled, result)
    return result


def _refuse_outside(compiled: Compiled, tally: Tally) -> None:
    programs = compiled.programs
    for check, policy, count in zip(
        programs.checks, programs.policies, tally.outside_by_check, strict=True
    ):
        if count and policy == "raise":
            raise InputError(
                f"model: {check.model}: {check.parameter or 'a link'} is outside "
                f"{valid_text(check)}, and out_of_range is 'raise'"
            )


def _warn_outside(compiled: Compiled, result: StudyResult) -> None:
    counts = result._tally.outside_by_check
    if not counts.any():
        return
    policies = [
        policy for policy, count in zip(compiled.programs.policies, counts, strict=True) if count
    ]
    faults = zip(result.summary["out_of_range"], policies, strict=True)
    sentences = [describe_outside(fault) for fault, policy in faults if policy == "warn"]
    if sentences:
        warnings.warn("; ".join(sentences), ValidityWarning, stacklevel=4)


def describe_outside(fault: dict[str, Any]) -> str:
    """Word one entry of a summary's ``out_of_range``."""
    return (
        (f"{fault['group']}: " if "group" in fault else "")
        + f"{fault['model']}: {fault['parameter'] or 'the link'} is outside {fault['range']} "
        f"for {100 * fault['share']:.3g} % of {fault['per']}s"
    )
