"""The corpus: elections and pairs on which some built-in rule fails some axiom.

What breaks one rule often breaks another, so a search tries these first, whatever its rule and its
axiom. Each is only a proposal, and the exact rule decides. `make atlas` writes corpus.json.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from fractions import Fraction
from functools import cache
from importlib.resources import files
from itertools import chain, tee
from random import Random
from typing import Any, NamedTuple

from ejrverify.axioms import Axiom
from ejrverify.axioms.comparisons.pairs import Case, Side, VoterRow, elections_of, rows_of
from ejrverify.core.elections.election import Election
from ejrverify.core.quota import Quota
from ejrverify.questions.counterexamples import Counterexample, size_of
from ejrverify.questions.question import Question
from ejrverify.questions.shrinking import shrink
from ejrverify.search.engine import NothingYet, Progress, Proposal, Proposals, Task

__all__ = ["StoredCase", "cases", "hard_cases", "hard_elections", "search"]

#: Besides the reverse orders, so many random ones are tried.
_SHUFFLES = 2
#: Trying an election costs a unit of work for so many of its voters times candidates.
_CELLS_A_UNIT = 10_000
#: Up to so many voters times candidates, the stored cases come before any other engine. A slow rule
#: could spend the whole budget on a larger one.
_FREE_CELLS = 200
#: An election is a near miss if it fails under this part of the quota.
_NEAR_QUOTA = Fraction(4, 5)
_MOST_NEAR_MISSES = 20


class StoredCase(NamedTuple):
    """An election or a pair, as rows of voters over the candidates c1…cm."""

    k: int
    m: int
    rows: tuple[VoterRow, ...]

    @classmethod
    def of(cls, case: Case) -> "StoredCase":
        first = elections_of(case)[0]
        return cls(first.k, first.m, _renamed(rows_of(case), first.candidates))

    @classmethod
    def from_json(cls, entry: dict[str, Any]) -> "StoredCase":
        def row(weight: int, approves: str, side: str = Side.BOTH.value) -> VoterRow:
            return VoterRow(weight, frozenset(approves.split()), Side(side))

        return cls(entry["k"], entry["m"], tuple(row(*parts) for parts in entry["rows"]))

    def to_json(self) -> dict[str, Any]:
        def row_to_json(row: VoterRow) -> list[Any]:
            ids = " ".join(c for c in self.candidates if c in row.approves)
            return [int(row.weight), ids, *([] if row.side is Side.BOTH else [row.side.value])]

        return {"k": self.k, "m": self.m, "rows": list(map(row_to_json, self.rows))}

    @property
    def candidates(self) -> list[str]:
        return [f"c{i}" for i in range(1, self.m + 1)]

    @property
    def is_one_election(self) -> bool:
        return all(row.side is Side.BOTH for row in self.rows)

    def elections(self) -> list[Election]:
        """The election before the change, and the one after it if the voters change."""
        absent = [Side.SECOND] if self.is_one_election else [Side.SECOND, Side.FIRST]
        parts = ([row[:2] for row in self.rows if row.side is not side] for side in absent)
        return [Election(part, self.k, self.candidates) for part in parts]

    def reordered(self, candidates: Sequence[str], rows: Iterable[VoterRow]) -> "StoredCase":
        """The candidates are renamed in their new order, in case a rule goes by their names."""
        ordered = list(rows)
        changing = [row for row in self.rows if row.side is not Side.BOTH]
        if len(changing) < len(ordered):
            # A voter who changes has to keep her rows together, and a new one has to come last.
            ordered = [*(row for row in ordered if row.side is Side.BOTH), *changing]
        return self._replace(rows=_renamed(ordered, candidates))


def _renamed(rows: Iterable[VoterRow], candidates: Sequence[str]) -> tuple[VoterRow, ...]:
    name = {c: f"c{i}" for i, c in enumerate(candidates, 1)}
    return tuple(row._replace(approves=frozenset(name[c] for c in row.approves)) for row in rows)


@cache
def _stored() -> dict[StoredCase, list[str]]:
    """Each table, the smallest first, with the names under which `hard_elections` lists it."""
    entries = json.loads(files(__package__).joinpath("corpus.json").read_text("utf-8"))
    return {StoredCase.from_json(entry): entry.get("names", []) for entry in entries}


def hard_elections() -> dict[str, Election]:
    """Elections on which a built-in rule fails an axiom however ties are broken.

    Each is named RULE_AXIOM_kK after what fails on it. Those with the fewest seats come first.

    >>> hard_elections()["av_jr_k3"].n
    Fraction(3, 1)
    """
    named = sorted((table.k, name, table) for table, names in _stored().items() for name in names)
    return {name: table.elections()[0] for _, name, table in named}


def hard_cases(axiom: Axiom) -> list[Case]:
    """The single elections or, if the axiom compares elections, the pairs with its change."""
    return list(_of_the_axiom_s_kind(axiom, _stored()))


def _of_the_axiom_s_kind(axiom: Axiom, tables: Iterable[StoredCase]) -> Iterator[Case]:
    for table in tables:
        if not axiom.comparison:
            yield from table.elections() if table.is_one_election else ()
        elif case := axiom.comparison.change.pair(table.rows, table.k, table.candidates):
            yield case


def cases(question: Question) -> Iterator[Case]:
    """All that the corpus has to try for a question, the likeliest first, whatever its size."""
    yield from hard_cases(question.axiom)
    yield from _variants(question)


def _variants(question: Question) -> Iterator[Case]:
    """Other orders, in so far as they may matter, and then the elections of all the tables."""
    for tables in _other_orders(question):
        yield from _of_the_axiom_s_kind(question.axiom, tables)
    is_new = (t for t in _stored() if question.axiom.comparison or not t.is_one_election)
    yield from dict.fromkeys(election for table in is_new for election in table.elections())


def _other_orders(question: Question) -> Iterator[list[StoredCase]]:
    tables, random = _stored(), Random(0)
    if not question.neutral:
        yield [table.reordered(table.candidates[::-1], table.rows) for table in tables]
    if not question.anonymous:
        yield [table.reordered(table.candidates, table.rows[::-1]) for table in tables]
    for _ in range(0 if question.neutral and question.anonymous else _SHUFFLES):
        yield [
            t.reordered(random.sample(t.candidates, t.m), random.sample(t.rows, len(t.rows)))
            for t in tables
        ]


class _Memory:
    def __init__(self, progress: Progress) -> None:
        stored = hard_cases(progress.question.axiom)
        self.stored = len(stored)
        #: A copy starts from the first case, and each case is built only once.
        (self.cases,) = tee(chain(stored, _variants(progress.question)), 1)
        #: The places of the cases that are no counterexample.
        self.passed: set[int] = set()


def search(task: Task) -> Proposals:
    question, progress = task.question, task.progress
    if question.template:
        return
    memory = progress.memory(_Memory)
    passed, stored = memory.passed, memory.stored
    for place, case in enumerate(copy(memory.cases)):
        k, n, m = size_of(case)
        # Until there is a counterexample, one beyond the bounds is worth shrinking into them.
        may_shrink_to_fit = not progress.best and place < stored and k >= question.min_seats
        if place in passed or not (task.fits(case) or may_shrink_to_fit):
            continue
        is_free = place < stored and n * m <= _FREE_CELLS and task.fits(case)
        yield NothingYet(work=0 if is_free else n * m / _CELLS_A_UNIT, elections=1)
        if found := question.confirm(case):
            yield from _proposed(task, found)
            continue
        passed.add(place)
        is_of_use = place < stored and task.fits(case) and not task.is_alone
        if is_of_use and _is_near_miss(question, case):
            progress.near_misses += [case][: _MOST_NEAR_MISSES - len(progress.near_misses)]


def _proposed(task: Task, found: Counterexample) -> Proposals:
    if not task.fits(found.case):
        smaller = shrink(task.question, found, task.question.confirm)
        found = next((each for each in smaller if task.fits(each.case)), found)
        yield NothingYet(work=1 / 2)
    yield Proposal(found.case)


def _is_near_miss(question: Question, case: Case) -> bool:
    """Whether it fails once one outcome is enough, and a somewhat smaller group deserves seats."""
    relaxed = question.replaced(ties="some")
    if question.axiom.has_quota:
        share = question.quota.in_quotas(elections_of(case)[0].k)
        relaxed = relaxed.replaced(quota=Quota(share=share * _NEAR_QUOTA))
    return relaxed != question and relaxed.confirm(case) is not None
