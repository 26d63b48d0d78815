"""The way into the compiled annealer: fill in a job, run it, and read the ballots back.

Importing this module loads numba.
"""

import ctypes
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from random import Random
from typing import Any

import numba
import numpy as np

from ejrverify.axioms.planting import PlantedInstance
from ejrverify.rules.compiled.building import built, step_address
from ejrverify.rules.compiled.steps import COUNT, TRIALS, CompiledStep, StepKind, blank_count
from ejrverify.search.annealing import kernel
from ejrverify.search.annealing.starts import End, Moves, Start, Voters

__all__ = ["anneal", "moved", "new_flag", "prepare"]

_JOB, _COUNT = numba.from_dtype(kernel.JOB), numba.from_dtype(COUNT)
_ANNEAL = numba.float64(_JOB, _COUNT, numba.types.CPointer(numba.int64))
_LEAD = numba.float64(_JOB, _COUNT, numba.int64, numba.float64)
_MOVE_ONCE = numba.float64(_JOB)

_DRAWS_FOR_A_MOVE = 100


def new_flag() -> np.ndarray:
    """Setting its one element ends the runs that were given it."""
    return np.zeros(1, np.int64)


def prepare(step: CompiledStep) -> None:
    """Compile what the step's runs need, or load it. Call this before starting threads."""
    _entry(kernel.anneal, _ANNEAL)
    _addresses(step)


def anneal(
    step: CompiledStep,
    instance: PlantedInstance,
    start: Start,
    steps: int,
    seed: int,
    stop: np.ndarray,
) -> End:
    """One run. Other threads go on meanwhile."""
    random = Random(seed)
    job, count = _job(instance, start.moves, start.rows, steps, random), blank_count(step).copy()
    job["step"], job["lead"] = _addresses(step)
    job["in_rounds"], job["removes"] = step.kind != StepKind.OPTIMAL, step.kind == StepKind.REMOVING
    job["hot"], job["cold"] = start.hot, start.cold
    if instance.rugged:
        job["own_ties"] = [random.randrange(TRIALS) for _ in job["own_ties"]]
    least = _entry(kernel.anneal, _ANNEAL)(job.ctypes.data, count.ctypes.data, stop.ctypes.data)
    has_order = not least and step.kind == StepKind.ELECTING
    order = count["order"][: int(count["elected"]).bit_count()].tolist() if has_order else []
    return End(least, _rows(job), order, int(job["tried"]))


def moved(
    instance: PlantedInstance, moves: Moves, rows: Sequence[Voters], random: Random
) -> list[Voters]:
    """The rows after one of the kernel's moves."""
    job = _job(instance, moves, rows, _DRAWS_FOR_A_MOVE, random)
    _entry(kernel.move_once, _MOVE_ONCE)(job.ctypes.data)
    return _rows(job)


@cache
def _entry(function: Callable[..., float], signature: Any) -> Any:
    pointers = [ctypes.c_void_p] * len(signature.args)
    return ctypes.CFUNCTYPE(ctypes.c_double, *pointers)(built(function, signature).address)


@lru_cache(maxsize=64)
def _addresses(step: CompiledStep) -> tuple[int, int]:
    """Of the step, and of the function that makes a lead of it."""
    lead = kernel.lead_of_committees if step.kind == StepKind.OPTIMAL else kernel.lead_in_rounds
    return step_address(step), built(lead, _LEAD).address


@lru_cache(maxsize=64)
def _blank_job(instance: PlantedInstance, moves: Moves) -> bytes:
    job, blocs, targets = np.zeros((), kernel.JOB), instance.blocs, instance.targets
    job["m"], job["targets"] = instance.m, len(targets)
    for name, value in moves._asdict().items():
        job[name] = value
    for name in kernel.BLOC_FIELDS:
        job[name][: len(blocs)] = [getattr(bloc, name) for bloc in blocs]
    for name in "k", "forced_losers", "every_outcome", "blocs":
        job[name][: len(targets)] = [getattr(target, name) for target in targets]
    job["has_tables"] = any(target.acceptable for target in targets)
    for table, target in zip(job["acceptable"], targets, strict=False):
        table[: len(target.acceptable)] = np.frombuffer(target.acceptable, np.uint8)
    return job.tobytes()


def _job(
    instance: PlantedInstance, moves: Moves, rows: Sequence[Voters], steps: int, random: Random
) -> np.ndarray:
    job = np.frombuffer(bytearray(_blank_job(instance, moves)), kernel.JOB).reshape(())
    job["size"], job["steps"], job["random"] = len(rows), steps, random.getrandbits(64) | 1
    ballots, weights, blocs = np.array(rows, np.int64).T
    for name, column in ("ballot", ballots), ("weight", weights), ("bloc", blocs):
        job[name][: len(rows)] = column
    approved = ballots[:, None] >> np.arange(instance.m) & 1
    for approvals, target in zip(job["approvals"], instance.targets, strict=False):
        approvals[: instance.m] = (weights * (target.blocs >> blocs & 1)) @ approved
    return job


def _rows(job: np.ndarray) -> list[Voters]:
    columns = (job[name][: job["size"]].tolist() for name in Voters._fields)
    return list(map(Voters, *columns))
