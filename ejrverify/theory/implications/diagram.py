"""Which axioms imply which: a theorem, a separating committee, or neither, for each pair."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ejrverify.axioms import AXIOMS, Axiom, AxiomLike, get_axiom, implies
from ejrverify.axioms.catalogue import IMPLIED_FOR_FULL_COMMITTEES
from ejrverify.axioms.checking import distinct_axioms
from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.errors import InputError, Undecided
from ejrverify.core.files import file_name, make_folder
from ejrverify.core.findings import Finding, finding_json
from ejrverify.core.quota import HARE, Quota, QuotaLike, parse_quota
from ejrverify.core.scope import Condition, Scope, Sizes
from ejrverify.core.shown import Shown
from ejrverify.questions.certificates import verify
from ejrverify.theory.implications.separating import AxiomPair, SeparationSearch
from ejrverify.theory.implications.separation import Separation, quota_for
from ejrverify.theory.implications.sources import Example

__all__ = ["Implication", "Implications", "implications"]

DEFAULT_BUDGET = 300

_PROOFS = "proved in docs/implications.md"
_FULL = Condition("full-committee", "for committees of k members")
_UP_TO_RENAMING = Condition("up-to-renaming", "up to the order of the voters and the candidates")
#: The time for judging the examples once more, after the search's budget is used up.
_CONFIRMING_SECONDS = 60


@dataclass(frozen=True)
class Implication(Shown):
    """Whether every committee that satisfies all of the `premises` satisfies the `conclusion`.

    finding: "holds", "fails" or "undecided".
    scope: where that is certain. If it is undecided, the sizes that have no counterexample.
    certificate: if it fails, a `Separation` that the checker has accepted.
    source: if it holds, the chain of theorems and where they are proved.
    """

    premises: tuple[Axiom, ...]
    conclusion: Axiom
    finding: Finding
    scope: Scope
    certificate: Separation | None = None
    source: str | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "from": [axiom.name for axiom in self.premises],
            "to": self.conclusion.name,
            **finding_json(self),
            **({"certificate": self.certificate.to_json()} if self.certificate else {}),
            **({"source": self.source} if self.source else {}),
        }


@dataclass(frozen=True)
class Implications(Shown):
    """The answers for all ordered pairs. It shows itself as their Hasse diagram.

    `pairs` lists them, and `result["fjr,ejr+", "fjr+"]` looks one up by the axioms' names.
    """

    pairs: tuple[Implication, ...] = field(repr=False)
    quota: Quota

    def __getitem__(self, key: tuple[Any, AxiomLike]) -> Implication:
        wanted = {axiom.name for axiom in _conjunction(key[0])}, get_axiom(key[1]).name
        for pair in self.pairs:
            if ({axiom.name for axiom in pair.premises}, pair.conclusion.name) == wanted:
                return pair
        raise KeyError(key)

    def __iter__(self) -> Iterator[Implication]:
        return iter(self.pairs)

    def to_json(self) -> dict[str, Any]:
        return {"quota": str(self.quota), "pairs": [pair.to_json() for pair in self.pairs]}

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the certificate of each pair that fails into the folder."""
        make_folder(Path(folder))
        for pair in self.pairs:
            if found := pair.certificate:
                names = [*(axiom.name for axiom in pair.premises), "without", pair.conclusion.name]
                quota = [] if found.quota == HARE else [found.quota.name]
                found.save(Path(folder) / f"{file_name(*names, *quota)}.json")


def implications(
    *axioms: AxiomLike | Iterable[AxiomLike | Sequence[AxiomLike]],
    quota: QuotaLike = "hare",
    budget: float | None = DEFAULT_BUDGET,
    output: str | os.PathLike[str] | None = None,
    seed: int = 0,
    on_progress: Callable[[int, int], None] | None = None,
) -> Implications:
    """Find out, for each ordered pair of axioms of one committee, whether one implies the other.

    axioms: names, "FILE.py:FUNCTION" or functions, one after another or in a list; by default all
        that are built in. An entry such as "fjr,ejr+", or a tuple, is a conjunction, and serves as
        a premise only. A single entry is compared with all built-in axioms.
    quota: for the axioms that take one: "hare", "droop", or a number in units of n/k.
    budget: the seconds for the search. It, or Ctrl-C, leaves the remaining pairs undecided.
    output: a folder for the certificates.
    seed: for the random part of the search.
    on_progress: is called with the number of pairs that are settled, and the number of all.

    >>> result = implications("jr", "ejr")
    >>> result["ejr", "jr"].finding, result["jr", "ejr"].finding
    ('holds', 'fails')
    >>> result["jr", "ejr"].certificate.size
    (2, 2, 4)
    """
    pairs, chosen_quota = _pairs(axioms), parse_quota(quota, relative=True)
    if output is not None:
        make_folder(Path(output))
    proved = [_theorem(pair, chosen_quota) for pair in pairs]
    unproved = [pair for pair, theorem in zip(pairs, proved, strict=True) if not theorem]
    has_users_code = not all(axiom.own_code for pair in pairs for axiom in _axioms(pair))

    def report(separated: int) -> None:
        if on_progress:
            on_progress(len(pairs) - len(unproved) + separated, len(pairs))

    search = SeparationSearch(unproved, chosen_quota, seed)
    with suppress(Undecided, KeyboardInterrupt), time_limit(budget), interrupting(has_users_code):
        search.run(report)
    with time_limit(_CONFIRMING_SECONDS), interrupting(has_users_code):
        searched = [
            _searched(pair, search.best.get(i), search.covered, chosen_quota)
            for i, pair in enumerate(unproved)
        ]
    answers = iter(searched)
    result = Implications(tuple(theorem or next(answers) for theorem in proved), chosen_quota)
    if output is not None:
        result.save(output)
    return result


def _axioms(pair: AxiomPair) -> tuple[Axiom, ...]:
    return (*pair.premises, pair.conclusion)


def _conjunction(entry: Any) -> list[Axiom]:
    parts = entry.split(",") if isinstance(entry, str) else entry
    if not (found := distinct_axioms(parts)):
        raise InputError("a conjunction needs at least one axiom")
    for axiom in found:
        if axiom.comparison:
            cause = f"{axiom.name} compares elections, and implications are between axioms of one"
            raise InputError(f"{cause} committee")
    return found


def _pairs(given: Sequence[Any]) -> list[AxiomPair]:
    is_one_list = (
        len(given) == 1 and isinstance(given[0], Iterable) and not isinstance(given[0], str)
    )
    entries = list(given[0] if is_one_list else given)
    if len(entries) <= 1:
        entries += AXIOMS
    # Each axiom is loaded once, however often it is named.
    split = [entry.split(",") if isinstance(entry, str) else entry for entry in entries]
    specs = [list(entry) if isinstance(entry, Iterable) else [entry] for entry in split]
    loaded = {spec: get_axiom(spec) for spec in dict.fromkeys(s for entry in specs for s in entry)}
    distinct_axioms(loaded.values())
    conjunctions = (tuple(_conjunction([loaded[spec] for spec in entry])) for entry in specs)
    premises = {frozenset(a.name for a in axioms): axioms for axioms in conjunctions}.values()
    conclusions = [axioms[0] for axioms in premises if len(axioms) == 1]
    pairs = [
        AxiomPair(axioms, conclusion)
        for axioms in premises
        for conclusion in conclusions
        if [axiom.name for axiom in axioms] != [conclusion.name]
    ]
    if not pairs:
        raise InputError("name two different axioms, of which at most one is a conjunction")
    return pairs


def _theorem(pair: AxiomPair, quota: Quota) -> Implication | None:
    """The answer, if it follows from the proofs in the manual."""
    scope = Scope((Sizes("theorem"),), quota=quota_for(_axioms(pair), quota))
    weaker = pair.conclusion.name
    for axiom in pair.premises:
        if implies(axiom.name, weaker):
            return _proved(pair, scope, _chain(axiom.name, weaker))
    is_droop_or_more = quota.share is None or quota.share >= 1
    for axiom in pair.premises if is_droop_or_more else ():
        step = IMPLIED_FOR_FULL_COMMITTEES.get(axiom.name)
        if step and implies(step, weaker):
            return _proved(pair, scope.with_conditions(_FULL), [axiom.name, *_chain(step, weaker)])
    return None


def _proved(pair: AxiomPair, scope: Scope, chain: list[str]) -> Implication:
    source = f"{' → '.join(chain)}, {_PROOFS}" if chain[1:] else "it is one of the premises"
    return Implication(*pair, "holds", scope, source=source)


def _chain(stronger: str, weaker: str) -> list[str]:
    chain = [stronger]
    while chain[-1] != weaker:
        chain.append(next(name for name in get_axiom(chain[-1]).implies if implies(name, weaker)))
    return chain


def _searched(
    pair: AxiomPair, example: Example | None, covered: list[Sizes], quota: Quota
) -> Implication:
    scope = Scope(quota=quota_for(_axioms(pair), quota))
    if example is None:
        scope = scope.with_sizes(covered).with_conditions(_FULL, *pair.conclusion.conditions)
        if not all(axiom.own_code for axiom in _axioms(pair)):
            scope = scope.with_conditions(_UP_TO_RENAMING)
        return Implication(*pair, "undecided", scope)
    found = Separation.of(*pair, example.election(), example.committee, quota)
    if found is None:
        names = " or ".join(axiom.name for axiom in _axioms(pair) if not axiom.own_code)
        raise InputError(f"the axiom {names} gave two different answers for the same committee")
    if not (report := verify(found)):
        raise AssertionError(f"the checker does not accept a separation: {report}")
    return Implication(*pair, "fails", scope.with_sizes([Sizes("election")]), certificate=found)
