"""Going through the sizes, from the quickest up, until one has no rule."""

import time
from bisect import insort
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.catalogue import BUILT_IN, AxiomLike, get_axiom
from ejrverify.axioms.external import renamed
from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.errors import InputError, Undecided, quoted
from ejrverify.core.findings import Finding, finding_json
from ejrverify.core.scope import Condition, Scope, Size, Sizes
from ejrverify.core.shown import Shown
from ejrverify.core.user_code import outside_name
from ejrverify.theory.impossibility.certificates import (
    CONDITIONS,
    Impossibility,
    RuleTable,
    RuleTables,
    labels_of,
)
from ejrverify.theory.impossibility.profiles import Universe, is_named
from ejrverify.theory.impossibility.sizes import Decision, TooLarge, decide

__all__ = [
    "DEFAULT_BUDGET",
    "ImpossibilityResult",
    "SizeQueue",
    "impossible",
    "named_axioms",
    "scope_of_rules",
]

DEFAULT_BUDGET = 60.0

_CHANGES_INSIDE = Condition("changes-inside", "counting only the changes between such elections")


class OpenSize(NamedTuple):
    """A size that was not decided."""

    size: Size
    reason: str


@dataclass(frozen=True)
class ImpossibilityResult(Shown):
    """What `impossible` found.

    finding: "holds" if there is a proof that no rule has the axioms, "fails" if a rule exists
        for every size within the bounds, and otherwise "undecided".
    proof: the `Impossibility`, or None. `size`, `rules` and `elections` describe it.
    tables: a resolute rule for each size that has one.
    uncovered_rule: at the proof's size, a rule of a kind that the proof does not cover, or None.
    existence: the scope in which rules exist.
    open_sizes: the sizes that were reached and not decided, each with the reason.
    """

    axioms: tuple[str, ...]
    finding: Finding
    proof: Impossibility | None
    tables: tuple[RuleTable, ...] = field(repr=False)
    uncovered_rule: RuleTable | None = field(repr=False)
    existence: Scope = field(repr=False)
    open_sizes: tuple[OpenSize, ...] = field(repr=False)
    seconds: float = field(repr=False)
    labels: Mapping[str, str] = field(repr=False)

    @property
    def scope(self) -> Scope:
        """Where no rule exists if there is a proof, and otherwise where one does."""
        return self.proof.scope if self.proof else self.existence

    @property
    def certificate(self) -> Impossibility | RuleTables | None:
        """The proof, or else the tables."""
        return self.proof or self.all_tables

    @property
    def all_tables(self) -> RuleTables | None:
        """Every rule that was found, as a certificate."""
        tables = (*self.tables, *filter(None, [self.uncovered_rule]))
        return RuleTables(self.axioms, tables, labels=self.labels) if tables else None

    @property
    def size(self) -> Size | None:
        return self.proof.size if self.proof else None

    @property
    def rules(self) -> str | None:
        return self.proof.rules if self.proof else None

    @property
    def elections(self) -> int | None:
        return len(self.proof.elections) if self.proof else None

    def to_json(self) -> dict[str, Any]:
        other, certificate = self.uncovered_rule, self.certificate
        return {
            **finding_json(self),
            "axioms": list(self.axioms),
            "size": self.size and list(self.size),
            "rules": self.rules,
            "elections": self.elections,
            "uncovered_rule": other
            and {"resolute": other.is_resolute, "anonymous": other.anonymous},
            "rule_exists": [list(table.size) for table in self.tables],
            "undecided": [{"size": list(size), "reason": why} for size, why in self.open_sizes],
            "seconds": round(self.seconds, 2),
            "certificate": certificate and certificate.to_json(),
        }


def impossible(
    *axioms: AxiomLike | Iterable[AxiomLike],
    k: int | None = None,
    max_voters: int | None = None,
    max_candidates: int | None = None,
    budget: float | None = DEFAULT_BUDGET,
    on_progress: Callable[[Size], None] | None = None,
) -> ImpossibilityResult:
    """Look, size by size, for a proof that no rule has all the axioms.

    axioms: built-in names, FILE.py:FUNCTION, functions or the results of `comparison`, one after
        another or in a list.
    k: the number of seats. By default each is tried.
    max_voters, max_candidates: the bounds. By default there are none.
    budget: after so many seconds the sizes that are left are undecided.
    on_progress: is called with each size (k, n, m) before it is tried.

    A rule must fill all k seats in each election that has no empty ballot and k approved
    candidates. The candidates are "a", "b", "c", and so on.

    >>> result = impossible("jr", "pareto", "inclusion-strategyproofness", k=3, max_candidates=4,
    ...                     max_voters=3)
    >>> result.finding, result.size, result.rules
    ('holds', (3, 3, 4), 'all')
    """
    began = time.monotonic()
    named = named_axioms(axioms)
    queue = SizeQueue(named, k, max_voters, max_candidates)
    tables, open_sizes, last = [], [], Decision()
    with time_limit(budget):
        while not last.proof and (universe := queue.pop()):
            if on_progress:
                on_progress(universe.size)
            try:
                with interrupting(not universe.built_in):
                    last = decide(named, universe)
            except Undecided as stop:
                open_sizes.append(OpenSize(universe.size, str(stop)))
                if isinstance(stop, TooLarge):
                    continue
                break
            if universe.anonymous:
                queue.add_next_after(universe.size)
            if not last.table:
                queue.add(universe.with_voters_in_order())
            elif not last.proof:
                tables.append(last.table)
    return ImpossibilityResult(
        tuple(axiom.name for axiom in named),
        "holds" if last.proof else "undecided" if open_sizes else "fails",
        last.proof,
        tuple(tables),
        last.table if last.proof else None,
        scope_of_rules(named, {table.size for table in tables}),
        tuple(open_sizes),
        time.monotonic() - began,
        labels_of(named),
    )


def named_axioms(given: Iterable[AxiomLike | Iterable[AxiomLike]]) -> list[Axiom]:
    """Each axiom once. One that is not built in gets a name of its own that says so."""
    listed: list[Any] = []
    for entry in given:
        listed += entry if isinstance(entry, Iterable) and not isinstance(entry, str) else [entry]
    if not listed:
        raise InputError("name at least one axiom")
    named: dict[str, Axiom] = {}
    for i, entry in enumerate(listed):
        if entry in listed[:i]:
            continue
        axiom = get_axiom(entry)
        if BUILT_IN.get(axiom.name) is not axiom:
            name = outside_name(axiom.name)
            name += f"-{i + 1}" if name in named else ""
            axiom = replace(renamed(axiom, name), own_code=False)
        named[axiom.name] = axiom
    return list(named.values())


class SizeQueue:
    """The sizes within the bounds, the quickest first. One is added once a smaller is passed."""

    def __init__(
        self,
        axioms: Sequence[Axiom],
        k: int | None = None,
        max_voters: int | None = None,
        max_candidates: int | None = None,
    ) -> None:
        bounds = {"k": k, "max_voters": max_voters, "max_candidates": max_candidates}
        for name, bound in bounds.items():
            if bound is not None and (type(bound) is not int or bound < 1):
                raise InputError(f"{name} must be a whole number from 1 up, not {quoted(bound)}")
        if k and max_candidates and max_candidates < k:
            raise InputError(f"{k} seats need at least {k} candidates, not {max_candidates}")
        self._axioms, self._bounds = axioms, tuple(bounds.values())
        self._waiting: list[Universe] = []
        self._add_size((k or 1, 1, k or 1))

    def pop(self) -> Universe | None:
        return self._waiting.pop(0) if self._waiting else None

    def add(self, universe: Universe) -> None:
        insort(self._waiting, universe, key=lambda each: each.effort)

    def add_next_after(self, size: Size) -> None:
        k, n, m = size
        self._add_size((k, n + 1, m))
        if n == 1:
            self._add_size((k, 1, m + 1))
        if n == 1 and m == k:
            self._add_size((k + 1, 1, m + 1))

    def _add_size(self, size: Size) -> None:
        if all(bound is None or x <= bound for x, bound in zip(size, self._bounds, strict=True)):
            self.add(Universe.for_axioms(self._axioms, size))


def scope_of_rules(axioms: Sequence[Axiom], sizes: Collection[Size]) -> Scope:
    """The ranges in which every size is among those that have a rule."""
    changes = [axiom.comparison.change for axiom in axioms if axiom.comparison]
    inside = [] if all(map(is_named, changes)) else [_CHANGES_INSIDE]
    corners = Scope().with_sizes(_corners(sizes))
    widened = Scope(conditions=(*CONDITIONS, *inside))
    for corner in corners.sizes:
        _, k, _, n, m = corner
        while corners.covers((k - 1, n, m)):
            k -= 1
        widened = widened.with_sizes([corner._replace(min_seats=k)])
    return widened


def _corners(sizes: Collection[Size]) -> Iterator[Sizes]:
    """For each k and m, the most voters up to which all sizes have a rule, with fewer m too."""
    for k in sorted({size[0] for size in sizes}):
        m, most = k, len(sizes)
        while (k, 1, m) in sizes:
            most = next((n for n in range(most) if (k, n + 1, m) not in sizes), most)
            yield Sizes("enumeration", k, k, most, m)
            m += 1
