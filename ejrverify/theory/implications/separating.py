"""The search for committees that satisfy some axioms and fail another.

All pairs share one search. Every example that a source proposes is tried on every pair, and each
pair keeps the best example that separates it, shrunk as far as single steps go.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import lru_cache
from random import Random
from typing import NamedTuple

from ejrverify.axioms import Axiom, implies
from ejrverify.axioms.catalogue import CATALOGUE
from ejrverify.axioms.weak_efficiency import WEAK_EFFICIENCY
from ejrverify.core.budget import check_time
from ejrverify.core.quota import Quota
from ejrverify.core.scope import Sizes
from ejrverify.search.scheduler import Scheduler
from ejrverify.theory.implications.separation import quota_for
from ejrverify.theory.implications.sources import Construction, Example, Rank, exhaustive, sampled

__all__ = ["AxiomPair", "SeparationSearch"]

# Work is counted in examples judged, so that a search goes the same way on any machine.
#: The exhaustive search has this much alone. It settles most pairs with very small examples.
_HEAD_START = 1_500
#: The work of solving one integer program.
_PROGRAM_WORK = 30
#: All integer programs together get this many times the work of another source.
_PROGRAMS_PRIORITY = 3
#: The share of a program in which other axioms stand in, beside one for the pair itself.
_STAND_IN_PRIORITY = 0.1
#: Until this much work is done, an example with an unapproved winner does not end a pair's search.
_PATIENCE = 100_000
#: Once every pair has an example, so many more integer programs look for ones with fewer seats.
_POLISHING_STEPS = 200
_REMEMBERED_EXAMPLES = 5_000


class AxiomPair(NamedTuple):
    """The question whether the premises together imply the conclusion."""

    premises: tuple[Axiom, ...]
    conclusion: Axiom


class _Verdicts:
    """The verdicts on one example, each computed when it is needed."""

    def __init__(self, example: Example, quota: Quota) -> None:
        self._election, self._committee, self._quota = example.election(), example.committee, quota
        self._holds: dict[str, bool] = {}

    def separate(self, pair: AxiomPair) -> bool:
        premises, conclusion = pair
        if conclusion.proviso and not conclusion.proviso.is_met(self._election):
            return False
        wanted = [(conclusion, False), *((axiom, True) for axiom in premises)]
        wanted.sort(key=lambda entry: (entry[0].name not in self._holds, entry[0].costly))
        return all(self._is_satisfied(axiom) == holds for axiom, holds in wanted)

    def _is_satisfied(self, axiom: Axiom) -> bool:
        if axiom.name not in self._holds:
            quota = quota_for([axiom], self._quota)
            holds = axiom.violation(self._election, self._committee, quota) is None
            self._holds[axiom.name] = holds
            for other in CATALOGUE:
                if implies(axiom.name, other) if holds else implies(other, axiom.name):
                    self._holds[other] = holds
        return self._holds[axiom.name]


class SeparationSearch:
    """After `run`, or after it was stopped, `best` and `covered` have what is known."""

    def __init__(self, pairs: Iterable[AxiomPair], quota: Quota, seed: int) -> None:
        self._pairs, self._quota, self._random = list(pairs), quota, Random(seed)
        #: By position in `pairs`, the best example so far.
        self.best: dict[int, Example] = {}
        self._ranks: dict[int, Rank] = {}
        #: The sizes at which the exhaustive search has tried every example.
        self.covered: list[Sizes] = []
        self._verdicts = lru_cache(_REMEMBERED_EXAMPLES)(lambda example: _Verdicts(example, quota))
        self._programs: dict[Hashable, Construction] = {}
        self._programs_of = [self._start_programs(pair) for pair in self._pairs]
        own = {
            keys[0]
            for pair, keys in zip(self._pairs, self._programs_of, strict=True)
            if keys and pair.conclusion.objections
        }
        self._program_scheduler = Scheduler(
            self._programs, lambda key: 1 if key in own else _STAND_IN_PRIORITY
        )

    def run(self, on_progress: Callable[[int], None]) -> None:
        """Go on until each pair has an example. `on_progress` is told how many have one."""
        sources = {
            "exhaustive": exhaustive(self.covered.append),
            "sampled": sampled(self._random, lambda: sorted(set(self.best.values()))),
        }
        scheduler = Scheduler(
            ["exhaustive"], lambda name: 1 if name in sources else _PROGRAMS_PRIORITY
        )
        scheduler.add("sampled", _HEAD_START)
        scheduler.add("programs", _HEAD_START * _PROGRAMS_PRIORITY)
        for name in scheduler:
            wanted = self._wanted(is_patient=scheduler.total_work < _PATIENCE)
            if not wanted:
                break
            check_time()
            example = (
                next(sources[name], None)
                if name in sources
                else self._solve_one(key for i in wanted for key in self._programs_of[i])
            )
            scheduler.charge(name, 1 if name in sources else _PROGRAM_WORK)
            if example and self._offer(example):
                on_progress(len(self.best))
        self._polish()

    def _polish(self) -> None:
        """Let the programs try the numbers of seats that a lucky sample made them skip."""
        for _ in range(_POLISHING_STEPS):
            check_time()
            with_fewer_seats = [
                key
                for i, example in self.best.items()
                for key in self._programs_of[i]
                if key in self._programs and self._programs[key].seats < example.k
            ]
            if example := self._solve_one(with_fewer_seats):
                self._offer(example)

    def _wanted(self, is_patient: bool) -> list[int]:
        """The pairs for which the search goes on."""

        def could_be_better(i: int) -> bool:
            needs_unapproved_winner = self._pairs[i].conclusion is WEAK_EFFICIENCY
            return self._ranks[i].has_unapproved_winner and not needs_unapproved_winner

        pairs = range(len(self._pairs))
        return [i for i in pairs if i not in self.best or (is_patient and could_be_better(i))]

    def _offer(self, example: Example) -> bool:
        """Try the example on each pair whose own it would improve. Returns whether it did."""
        improved, rank = False, example.rank
        for i, pair in enumerate(self._pairs):
            if (i not in self.best or rank < self._ranks[i]) and self._separates(example, pair):
                improved = True
                smaller: Example | None = example
                while smaller:
                    self.best[i], self._ranks[i] = smaller, smaller.rank
                    better = (each for each in smaller.simpler() if each.rank < self._ranks[i])
                    smaller = next((each for each in better if self._separates(each, pair)), None)
        return improved

    def _separates(self, example: Example, pair: AxiomPair) -> bool:
        return self._verdicts(example).separate(pair)

    def _solve_one(self, keys: Iterable[Hashable]) -> Example | None:
        """One step of the integer program that is furthest behind, of these."""
        key = self._program_scheduler.next(key for key in keys if key in self._programs)
        if key is None:
            return None
        self._program_scheduler.charge(key, 1)
        try:
            return next(self._programs[key].examples)
        except StopIteration:
            del self._programs[key]
            return None

    def _start_programs(self, pair: AxiomPair) -> list[Hashable]:
        keys: list[Hashable] = []
        for premises, conclusion in _stand_ins(pair):
            keys.append(tuple(axiom.name for axiom in (*premises, conclusion)))
            program = Construction(premises, conclusion, self._quota, self._random)
            self._programs.setdefault(keys[-1], program)
        return keys


def _stand_ins(pair: AxiomPair) -> Iterator[AxiomPair]:
    """The pairs whose integer programs may separate this one.

    A program needs the axioms' violations as linear conditions. A premise without them brings the
    weaker axioms that have them. For a user's axiom, or a conclusion without them, each built-in
    axiom stands in, in the hope that it is similar. The pair itself comes first, if it can.
    """
    linear = [axiom for axiom in CATALOGUE.values() if axiom.objections]
    weaker = [
        axiom
        for axiom in linear
        if any(not p.objections and axiom.name in p.implies for p in pair.premises)
    ]
    choices = [(*weaker, *pair.premises)]
    if not all(axiom.own_code for axiom in pair.premises):
        choices += [(axiom, *pair.premises) for axiom in linear]
    for premises in choices:
        for conclusion in [pair.conclusion] if pair.conclusion.objections else linear:
            if not any(implies(axiom.name, conclusion.name) for axiom in premises):
                yield AxiomPair(premises, conclusion)
