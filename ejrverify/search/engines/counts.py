"""Solve for the ballots' counts with the fewest voters, if the rule's run is linear in them.

That is so for the Thiele rules. prover/least_voters.py has the integer programs, and this engine
goes through them for one k after another.
"""

from collections.abc import Generator
from contextlib import closing

from ejrverify.core.elections.election import Election
from ejrverify.prover.least_voters import MAX_SEATS, Work, can_minimise, least_elections
from ejrverify.search.engine import NothingYet, Progress, Proposal, Proposals, Task

__all__ = ["search"]


class _Solvers:
    """One for each k. They keep running when the search tightens its bound on the voters."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._by_k: dict[int, Generator[Election | Work, None, None]] = {}
        self._max_voters = progress.question.max_voters

    def step(self, k: int, max_voters: int) -> Election | Work | None:
        self._max_voters = max_voters
        if k not in self._by_k:
            solver = least_elections(self._progress.question, k, lambda: self._max_voters)
            self._by_k[k] = self._progress.resources.enter_context(closing(solver))
        return next(self._by_k[k], None)


def search(task: Task) -> Proposals:
    question, progress = task.question, task.progress
    only_breaks_ties = (
        task.max_ballots or question.max_candidates < progress.question.max_candidates
    )
    if only_breaks_ties or not can_minimise(question):
        return
    solvers = progress.memory(_Solvers)
    for k in range(question.min_seats, min(question.seats.stop, MAX_SEATS + 1)):
        while (step := solvers.step(k, question.max_voters)) is not None:
            yield NothingYet(step.units) if isinstance(step, Work) else Proposal(step)
