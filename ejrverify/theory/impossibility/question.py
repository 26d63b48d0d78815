"""Some axioms with bounds on the size, and going through the sizes until one has no rule."""

from bisect import insort
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.catalogue import BUILT_IN, AxiomLike, get_axiom
from ejrverify.axioms.external import renamed
from ejrverify.core.errors import InputError, Undecided, quoted
from ejrverify.core.scope import Condition, Scope, Size, Sizes
from ejrverify.core.user_code import outside_name
from ejrverify.theory.impossibility.certificates import CONDITIONS
from ejrverify.theory.impossibility.profiles import Universe
from ejrverify.theory.impossibility.sizes import Decision, TooLarge, decide

__all__ = ["ImpossibilityQuestion"]

_CHANGES_INSIDE = Condition("changes-inside", "counting only the changes between such elections")


@dataclass(frozen=True)
class ImpossibilityQuestion:
    """Is there a size at which no rule has all these axioms? None is no bound."""

    axioms: tuple[Axiom, ...]
    k: int | None
    max_voters: int | None
    max_candidates: int | None

    @classmethod
    def of(
        cls,
        axioms: Iterable[AxiomLike | Iterable[AxiomLike]],
        k: int | None = None,
        max_voters: int | None = None,
        max_candidates: int | None = None,
    ) -> Self:
        """From what a user gives. It raises InputError if that makes no sense."""
        bounds = {"k": k, "max_voters": max_voters, "max_candidates": max_candidates}
        for name, bound in bounds.items():
            if bound is not None and (type(bound) is not int or bound < 1):
                raise InputError(f"{name} must be a whole number from 1 up, not {quoted(bound)}")
        if k and max_candidates and max_candidates < k:
            raise InputError(f"{k} seats need at least {k} candidates, not {max_candidates}")
        return cls(_named(axioms), k, max_voters, max_candidates)

    @property
    def own_code(self) -> bool:
        return all(axiom.own_code for axiom in self.axioms)

    def decisions(
        self,
        skipped: Callable[[Size], bool] = lambda size: False,
        on_progress: Callable[[Size], None] | None = None,
    ) -> Iterator[tuple[Size, Decision | Undecided]]:
        """The sizes, the quickest first, until one has a proof or the time runs out.

        A size that would not fit in memory is undecided, and those above it are left out.
        """
        waiting = self._within_bounds([(self.k or 1, 1, self.k or 1)])
        while waiting:
            universe = waiting.pop(0)
            later = self._within_bounds(_next_after(universe.size)) if universe.anonymous else []
            if not skipped(universe.size):
                if on_progress:
                    on_progress(universe.size)
                try:
                    decision = decide(self.axioms, universe)
                except Undecided as stop:
                    yield universe.size, stop
                    if isinstance(stop, TooLarge):
                        continue
                    return
                if decision.proof or decision.table:
                    yield universe.size, decision
                else:
                    later.append(universe.with_voters_in_order())
                if decision.proof:
                    return
            for each in later:
                insort(waiting, each, key=lambda universe: universe.effort)

    def _within_bounds(self, sizes: Iterable[Size]) -> list[Universe]:
        bounds = Sizes("enumeration", 1, self.k, self.max_voters, self.max_candidates)
        return [Universe.for_axioms(self.axioms, size) for size in sizes if bounds.covers(size)]

    def scope(self, sizes: Collection[Size] = ()) -> Scope:
        """Where a rule exists, if one does at each of these sizes."""
        changes = [axiom.comparison.change for axiom in self.axioms if axiom.comparison]
        inside = [_CHANGES_INSIDE] if changes else []
        for_one_k = Scope().with_sizes(_ranges(sizes))
        scope = Scope(conditions=(*CONDITIONS, *inside))
        for each in for_one_k.sizes:
            fewest = each.min_seats
            while any(other.includes(_with_k(each, fewest - 1)) for other in for_one_k.sizes):
                fewest -= 1
            scope = scope.with_sizes([each._replace(min_seats=fewest)])
        return scope


def _named(given: Iterable[AxiomLike | Iterable[AxiomLike]]) -> tuple[Axiom, ...]:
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
    return tuple(named.values())


def _next_after(size: Size) -> Iterator[Size]:
    """From (1, 1, 1), these steps reach each size in just one way."""
    k, n, m = size
    yield k, n + 1, m
    if n == 1:
        yield k, 1, m + 1
    if n == 1 and m == k:
        yield k + 1, 1, m + 1


def _with_k(sizes: Sizes, k: int) -> Sizes:
    return sizes._replace(min_seats=k, max_seats=k)


def _ranges(sizes: Collection[Size]) -> Iterator[Sizes]:
    """For each k and m, the most voters up to which all sizes are there, with fewer m too."""
    for k in sorted({size[0] for size in sizes}):
        m, most = k, len(sizes)
        while (k, 1, m) in sizes:
            most = next((n for n in range(most) if (k, n + 1, m) not in sizes), most)
            yield Sizes("enumeration", k, k, most, m)
            m += 1
