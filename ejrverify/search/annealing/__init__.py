"""Simulated annealing: the engine `local`.

There are two annealers, and each takes an objective and moves. `kernel.py` is compiled, and
`loop.py` is in Python. They are used in three ways:

- `planted.py` anneals the planted instances of the axiom. This is by far the fastest.
- `black_box.py` anneals single elections, and needs only calls of the rule.
- `pairs.py` does the same for an axiom that compares elections.
"""

from ejrverify.search.annealing import black_box, pairs
from ejrverify.search.engine import NothingYet, Proposals, Task
from ejrverify.search.scheduler import Scheduler

__all__ = ["annealing"]

#: The shares of the work. A margin gets little: it can help only where no built-in rule is alike.
_PRIORITIES = {"compiled": 4, "pairs": 1, "black box": 1, "margin": 1 / 4}


def annealing(task: Task) -> Proposals:
    """Shares out the work among the ways of annealing that suit the task."""
    question, ways = task.question, {}
    if question.axiom.comparison:
        ways["pairs"] = pairs.by_blocks(task)
    elif not (question.rule.step and question.axiom.planting and question.allows_any_ballots):
        ways["black box"] = black_box.by_calls(task)
    scheduler = Scheduler(ways, _PRIORITIES.__getitem__)
    # The others count as having had some work, so that an easy task never loads numba.
    ways["compiled"] = _on_steps(task)
    scheduler.add("compiled", work=_PRIORITIES["compiled"])
    if question.rule.margin and not question.rule.step:
        ways["margin"] = _on_margin(task)
        scheduler.add("margin", work=1)

    work, elections = 0.0, 0
    try:
        for name in scheduler:
            step = next(ways[name], None)
            if isinstance(step, NothingYet):
                scheduler.charge(name, step.work)
                work, elections = work + step.work, elections + step.elections
            elif step:
                yield step
            else:
                scheduler.remove(name)
            if work >= 1:
                yield NothingYet(work, elections)
                work, elections = 0.0, 0
    finally:
        for way in ways.values():
            way.close()


def _on_steps(task: Task) -> Proposals:
    from ejrverify.search.annealing.planted import on_steps

    yield from on_steps(task)


def _on_margin(task: Task) -> Proposals:
    from ejrverify.search.annealing.planted import on_margin

    yield from on_margin(task)
