"""Which search of a row gets the next slice of time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from ejrverify.axioms import Axiom, implies
from ejrverify.batch.audits.jobs import Aim, Goal, Report
from ejrverify.batch.audits.table import Cell
from ejrverify.core.elections.election import natural_order
from ejrverify.questions.certificates import Size

__all__ = ["Agenda", "Progress"]

#: The shares of time. An axiom that has not failed at all has 1.
_SHARE_FOR_EVERY_TIE, _SHARE_FOR_COVERING = 0.5, 0.5
_SHARE_FOR_SHRINKING, _SHARE_FOR_A_THEOREM = 0.2, 0.1
#: Whatever fails an axiom fails the stronger ones, so while one of those stands, it is the harder.
#: Not so for pairs, where a stronger axiom has many more changes to try.
_SHARE_BEHIND_A_STRONGER = 0.1
#: Counts as time already spent, so that the shares also order the earliest slices.
_HEAD_START = 0.5
_SHORTEST_SLICE, _LONGEST_SLICE = 0.5, 8.0
#: Of a run's budget, the most for improving one counterexample, or for doubting one theorem.
_MOST_FOR_AN_EXTRA = 1 / 40


@dataclass(frozen=True)
class Progress:
    """Of one goal."""

    seconds: float = 0.0
    #: A worker that begins this search takes the number of slices so far as its seed.
    slices: int = 0
    covered: str = ""


class Agenda:
    def __init__(
        self, possible: Iterable[Goal], progress: dict[Goal, Progress], budget: float, doubt: bool
    ) -> None:
        """With `doubt`, the cells that a theorem settles are searched too."""
        self.progress = progress
        self._possible, self._doubt = list(possible), doubt
        self._allowance = budget * _MOST_FOR_AN_EXTRA
        self._in_this_run = dict.fromkeys(self._all_goals(), 0.0)
        self._over: set[Goal] = set()

    def wanted(self, cells: dict[str, Cell]) -> dict[Goal, Size | None]:
        """Where a hit is worth trying, each with the size to beat."""
        return {
            goal: found.size if (found := cells[goal.axiom].findings.get(goal.ties)) else None
            for goal in self._possible
            if self._doubt or not cells[goal.axiom].source
        }

    def next_goal(self, cells: dict[str, Cell], running: Iterable[Goal]) -> Goal | None:
        """The one that is furthest behind its share. Among equals, the weak and cheap go first."""
        busy = set(running)
        shares = {goal: self._share(goal, cells) for goal in self._in_this_run}
        is_ready = {
            goal: share and goal not in self._over and (goal not in busy or self._is_long(goal))
            for goal, share in shares.items()
        }

        def urgency(goal: Goal) -> tuple[float, bool]:
            waited = (self._in_this_run[goal] + _HEAD_START) / shares[goal]
            return waited, cells[goal.axiom].axiom.costly

        return min((goal for goal in shares if is_ready[goal]), key=urgency, default=None)

    def begin(self, goal: Goal) -> tuple[float, int]:
        """The length and the seed of the goal's next slice."""
        seconds = min(max(self._in_this_run[goal] / 2, _SHORTEST_SLICE), _LONGEST_SLICE)
        progress = self.progress.get(goal, Progress())
        self.progress[goal] = replace(progress, slices=progress.slices + 1)
        self._in_this_run[goal] += seconds
        return seconds, progress.slices

    def end(self, goal: Goal, planned: float, report: Report) -> None:
        progress = self.progress[goal]
        covered = _widest([progress.covered, report.covered])
        self.progress[goal] = Progress(progress.seconds + report.seconds, progress.slices, covered)
        self._in_this_run[goal] += report.seconds - planned
        if report.is_over:
            self._over.add(goal)

    def seconds(self, axiom: str) -> float:
        return sum(state.seconds for goal, state in self.progress.items() if goal.axiom == axiom)

    def covered(self, axiom: Axiom) -> str:
        """Where a stronger axiom has no counterexample, this one has none."""
        known = (
            progress.covered
            for goal, progress in self.progress.items()
            if goal.ties == "some"
            and goal.aim is not Aim.SHRINK
            and implies(goal.axiom, axiom.name)
        )
        return _widest(known)

    def _all_goals(self) -> Iterator[Goal]:
        yield from self._possible
        yield from (goal._replace(aim=Aim.SHRINK) for goal in self._possible)
        yield from (goal._replace(aim=Aim.COVER) for goal in self._possible if goal.ties == "some")

    def _is_long(self, goal: Goal) -> bool:
        """Then a second worker may join it, with another seed."""
        return goal.aim is Aim.FIND and self._in_this_run[goal] >= _LONGEST_SLICE

    def _share(self, goal: Goal, cells: dict[str, Cell]) -> float:
        cell, has_time = cells[goal.axiom], self._in_this_run[goal] < self._allowance
        if goal.aim is Aim.SHRINK:
            found = cell.findings.get(goal.ties)
            may_improve = found and len(found.least) < 2
            return _SHARE_FOR_SHRINKING if may_improve and has_time else 0
        if not _is_open(cell, goal.ties):
            return 0
        if cell.source and not cell.findings:
            is_doubted = self._doubt and has_time and goal.aim is Aim.FIND
            return _SHARE_FOR_A_THEOREM if is_doubted else 0
        is_behind = any(
            name != goal.axiom and implies(name, goal.axiom) and _is_open(other, goal.ties)
            for name, other in cells.items()
        )
        if goal.aim is Aim.COVER:
            return 0 if is_behind else _SHARE_FOR_COVERING
        share = 1 if goal.ties == "some" else _SHARE_FOR_EVERY_TIE
        waits = is_behind and self._in_this_run[goal] and not cell.axiom.comparison
        return share * _SHARE_BEHIND_A_STRONGER if waits else share


def _is_open(cell: Cell, ties: str) -> bool:
    """Every tie-breaking is asked about once some tie-breaking is known to fail."""
    return not cell.findings if ties == "some" else bool(cell.findings) and not cell.every


def _widest(coverages: Iterable[str]) -> str:
    """Of the clauses that begin alike, the one with the highest numbers. All of them are true."""
    clauses = {clause for covered in coverages for clause in covered.split("; ") if clause}
    by_start = {clause.split()[0]: clause for clause in natural_order(clauses)}
    return "; ".join(by_start.values())
