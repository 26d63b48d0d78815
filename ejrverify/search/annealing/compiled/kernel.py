"""The way into the compiled code: fill in a job, run it, and read the ballots back."""

import ctypes
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from random import Random
from typing import Any, NamedTuple

import numba
import numpy as np

from ejrverify.axioms.planting.layouts import Layout, Row
from ejrverify.rules.compiled.building import built, step_address
from ejrverify.rules.compiled.steps import COUNT, TRIALS, CompiledStep, StepKind, blank_count
from ejrverify.search.annealing.compiled import annealer, rivals, rounds
from ejrverify.search.annealing.compiled.jobs import JOB

__all__ = ["Run", "anneal", "moved", "new_flag", "prepare", "temperatures"]

_JOB, _COUNT = numba.from_dtype(JOB), numba.from_dtype(COUNT)
_ANNEAL = numba.float64(_JOB, _COUNT, numba.types.CPointer(numba.int64))
_LEG_COST = numba.float64(_JOB, _COUNT, numba.int64, numba.float64)
_WANDER = numba.float64(_JOB)

#: Below about 0.02 a profile stays in its valley. One voter changes the cost by about 1/n.
_HOT, _COLD_TIMES_N, _FEW_VOTERS = (0.02, 0.07), (0.02, 0.1), 8
_RUGGED_HEAT = 1.5, 4.5
_TRIES_FOR_A_MOVE = 100


class Run(NamedTuple):
    #: 0 if the rows are what the layout asks for.
    least_cost: float
    rows: list[Row]
    #: The last leg's winners in order of election, if the rule has one and the cost is 0.
    order: list[int]
    tried: int


def new_flag() -> np.ndarray:
    """Setting its one element ends the runs that were given it."""
    return np.zeros(1, np.int64)


def prepare(step: CompiledStep) -> None:
    """Compile what the step's runs need, or load it."""
    _entry(annealer.anneal, _ANNEAL)
    _addresses(step)


def temperatures(layout: Layout, n: int, random: Random) -> tuple[float, float]:
    """At the start and at the end of a run."""
    hot, cold = random.uniform(*_HOT), random.uniform(*_COLD_TIMES_N) / max(n, _FEW_VOTERS)
    heat = random.uniform(*_RUGGED_HEAT) if layout.rugged else 1
    return heat * hot, heat * cold


def anneal(
    step: CompiledStep, layout: Layout, rows: Sequence[Row], steps: int, seed: int, stop: np.ndarray
) -> Run:
    """One run, from these rows. Other threads go on meanwhile."""
    random = Random(seed)
    job, count = _job(layout, rows, steps, random), blank_count(step).copy()
    job["step"], job["leg_cost"] = _addresses(step)
    job["in_rounds"], job["removes"] = step.kind != StepKind.OPTIMAL, step.kind == StepKind.REMOVING
    job["hot"], job["cold"] = temperatures(layout, sum(row.weight for row in rows), random)
    if layout.rugged:
        job["first_ties"] = [random.randrange(TRIALS) for _ in job["first_ties"]]
    least = _entry(annealer.anneal, _ANNEAL)(job.ctypes.data, count.ctypes.data, stop.ctypes.data)
    has_order = not least and step.kind == StepKind.ELECTING
    order = count["order"][: int(count["elected"]).bit_count()].tolist() if has_order else []
    return Run(least, _rows(job), order, int(job["tried"]))


def moved(layout: Layout, rows: Sequence[Row], random: Random) -> list[Row]:
    """The rows after one of the annealer's moves."""
    job = _job(layout, rows, _TRIES_FOR_A_MOVE, random)
    _entry(annealer.wander, _WANDER)(job.ctypes.data)
    return _rows(job)


@cache
def _entry(function: Callable[..., float], signature: Any) -> Any:
    pointers = [ctypes.c_void_p] * len(signature.args)
    return ctypes.CFUNCTYPE(ctypes.c_double, *pointers)(built(function, signature).address)


@lru_cache(maxsize=64)
def _addresses(step: CompiledStep) -> tuple[int, int]:
    """Of the step, and of the function that makes a leg's cost of it."""
    leg_cost = rivals.leg_cost if step.kind == StepKind.OPTIMAL else rounds.leg_cost
    return step_address(step), built(leg_cost, _LEG_COST).address


@lru_cache(maxsize=64)
def _blank_job(layout: Layout) -> bytes:
    job = np.zeros((), JOB)
    job["m"], job["longest"], job["legs"] = layout.m, layout.longest, len(layout.legs)
    job["has_menu"], job["floor"] = bool(layout.menu), layout.floor
    for name in ("free", "wanted", "held", "least", "most", "gain", "spared"):
        job[name][: len(layout.parts)] = [getattr(part, name) for part in layout.parts]
    for name in ("k", "barred", "strict", "parts"):
        job[name][: len(layout.legs)] = [getattr(leg, name) for leg in layout.legs]
    job["has_tables"] = any(leg.acceptable for leg in layout.legs)
    for table, leg in zip(job["acceptable"], layout.legs, strict=False):
        table[: len(leg.acceptable)] = np.frombuffer(leg.acceptable, np.uint8)
    return job.tobytes()


def _job(layout: Layout, rows: Sequence[Row], steps: int, random: Random) -> np.ndarray:
    job = np.frombuffer(bytearray(_blank_job(layout)), JOB).reshape(())
    job["size"], job["steps"], job["random"] = len(rows), steps, random.getrandbits(64) | 1
    ballots, weights, parts = np.array(rows, np.int64).T
    for name, column in ("ballot", ballots), ("weight", weights), ("part", parts):
        job[name][: len(rows)] = column
    approved = ballots[:, None] >> np.arange(layout.m) & 1
    for approvals, leg in zip(job["approvals"], layout.legs, strict=False):
        approvals[: layout.m] = (weights * (leg.parts >> parts & 1)) @ approved
    return job


def _rows(job: np.ndarray) -> list[Row]:
    columns = (job[name][: job["size"]].tolist() for name in Row._fields)
    return list(map(Row, *columns))
