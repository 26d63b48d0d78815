"""The two certificates: a proof that no rule has some axioms, and tables of rules that have them.

Both keep the form in which they are saved, which docs/impossibility.md specifies. So what is shown
is what the checker has read.
"""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, Literal

from ejrverify.axioms.axiom import Axiom
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, RuleError
from ejrverify.core.files import write_atomically
from ejrverify.core.quota import HARE
from ejrverify.core.scope import Condition, Scope, Size, Sizes
from ejrverify.core.shown import Shown
from ejrverify.questions.versions import FORMAT
from ejrverify.theory.impossibility.network import Lists, Network, Strike
from ejrverify.theory.impossibility.profiles import (
    Profile,
    Universe,
    committees,
    election_of,
    profile_of,
    renamings,
)
from ejrverify.theory.impossibility.refutation import Derivation, Step

__all__ = [
    "CONDITIONS",
    "Impossibility",
    "RuleTable",
    "RuleTables",
    "from_document",
    "impossibility_of",
    "labels_of",
    "table_of",
]

Document = dict[str, Any]
Rules = Literal["all", "resolute", "resolute anonymous"]

#: The classes of rules that a proof can cover, the widest first.
_RULES: tuple[Rules, ...] = ("all", "resolute", "resolute anonymous")

CONDITIONS = (
    Condition("no-empty-ballot", "with no empty ballot"),
    Condition("k-approved", "with k approved candidates"),
    Condition("full-committees", "with all k seats filled"),
)
_TOGETHER = Condition("sizes-together", "for all these sizes taken together")


@dataclass(frozen=True)
class _Certificate(Shown):
    axioms: tuple[str, ...]
    #: What users call their own axioms.
    labels: Mapping[str, str] = field(default_factory=dict, kw_only=True, repr=False)

    def to_json(self) -> Document:
        raise NotImplementedError

    def _head(self, kind: str) -> Document:
        head = {"format": FORMAT, "version": 3, "kind": kind, "axioms": list(self.axioms)}
        return head | ({"labels": dict(self.labels)} if self.labels else {})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate, with a line for each election, step or row."""
        write_atomically(path, _in_lines(self.to_json()) + "\n")


@dataclass(frozen=True)
class Impossibility(_Certificate):
    """A proof that no rule has all the `axioms`.

    rules: the rules that it covers: "all", "resolute" or "resolute anonymous".
    elections, steps: as the certificate has them. The steps number the elections from 1.
    """

    rules: Rules
    m: int
    elections: Sequence[Document] = field(repr=False)
    steps: Sequence[Document] = field(repr=False)

    @property
    def profiles(self) -> list[Profile]:
        return [Profile(each["k"], tuple(each["ballots"].split())) for each in self.elections]

    @property
    def size(self) -> Size:
        """The most seats and voters of its elections, and their number of candidates."""
        profiles = self.profiles
        return max(p.k for p in profiles), max(len(p.ballots) for p in profiles), self.m

    @property
    def denial(self) -> str:
        """What there is none of, such as "no resolute rule"."""
        return "no rule" if self.rules == "all" else f"no {self.rules} rule"

    @property
    def rank(self) -> tuple[int, int, int]:
        """It is lower for a proof that covers more rules, or has fewer elections or steps."""
        steps = list(self.steps)
        for step in steps:
            steps += step.get("steps", ())
        return _RULES.index(self.rules), len(self.elections), len(steps)

    @property
    def scope(self) -> Scope:
        """The elections on all of which no such rule can have the axioms."""
        k, n, m = self.size
        fewest = min(len(profile.ballots) for profile in self.profiles)
        rules = [] if self.rules == "all" else [Condition(self.rules, f"for {self.rules} rules")]
        sizes = Sizes("proof", min(profile.k for profile in self.profiles), k, n, m, fewest, m)
        together = [_TOGETHER] if (sizes.min_seats, fewest) != (k, n) else []
        return Scope((sizes,), conditions=(*together, *rules, *CONDITIONS))

    def to_json(self) -> Document:
        return {
            **self._head("impossibility"),
            "rules": self.rules,
            "m": self.m,
            "elections": list(self.elections),
            "steps": list(self.steps),
        }


@dataclass(frozen=True)
class RuleTable:
    """A rule for one size, as a row for each election. Call it to look an election up."""

    #: The fewest and the most.
    seats: tuple[int, int]
    voters: tuple[int, int]
    m: int
    #: Whether a row stands for all orders of its voters.
    anonymous: bool
    #: Whether it also stands for all renamings of its candidates.
    up_to_renaming: bool
    #: The ballots, the tied committees, and any prices that the checker needs.
    rows: Sequence[Sequence[Any]] = field(repr=False)

    @property
    def size(self) -> Size:
        return self.seats[1], self.voters[1], self.m

    @property
    def is_resolute(self) -> bool:
        return not any(" " in row[1] for row in self.rows)

    def __call__(self, election: Election) -> list[tuple[str, ...]]:
        """The tied committees. The election's candidates must be "a", "b", and so on."""
        profile = profile_of(election, self.m)
        if profile and all(profile.ballots):
            for renaming in renamings(self.m) if self.up_to_renaming else [{}]:
                row = Profile(profile.k, tuple(renaming.get(b, b) for b in profile.ballots))
                if tied := self._outcomes.get(row.sorted() if self.anonymous else row):
                    back = {new: old for old, new in renaming.items()}
                    return [tuple(back.get(committee, committee)) for committee in tied]
        raise InputError(f"the table has no row for {election!r}")

    @cached_property
    def _outcomes(self) -> dict[Profile, list[str]]:
        split = ((row[0].split(), row[1].split()) for row in self.rows)
        return {Profile(len(tied[0]), tuple(ballots)): tied for ballots, tied in split}

    def to_json(self) -> Document:
        ranges = {"seats": list(self.seats), "voters": list(self.voters), "m": self.m}
        symmetries = {"anonymous": self.anonymous, "up_to_renaming": self.up_to_renaming}
        return {**ranges, **symmetries, "rows": list(self.rows)}


@dataclass(frozen=True)
class RuleTables(_Certificate):
    """For each of some sizes, the table of a rule that has all the `axioms` at that size."""

    tables: tuple[RuleTable, ...]

    def to_json(self) -> Document:
        return {**self._head("rule-tables"), "tables": [t.to_json() for t in self.tables]}


def from_document(document: Document) -> Impossibility | RuleTables:
    """For a certificate that the checker has accepted."""
    axioms, labels = tuple(document["axioms"]), document.get("labels", {})
    if document["kind"] == "impossibility":
        parts = (document[key] for key in ("rules", "m", "elections", "steps"))
        return Impossibility(axioms, *parts, labels=labels)
    tables = (
        RuleTable(**t | {"seats": tuple(t["seats"]), "voters": tuple(t["voters"])})
        for t in document["tables"]
    )
    return RuleTables(axioms, tuple(tables), labels=labels)


def labels_of(axioms: Iterable[Axiom]) -> dict[str, str]:
    return {a.name: a.label for a in axioms if not a.own_code and a.label != a.name}


def _in_lines(value: Any, key: str = "") -> str:
    if isinstance(value, list) and key in ("elections", "steps", "tables", "rows"):
        return "[\n" + ",\n".join(map(_in_lines, value)) + "]"
    if isinstance(value, dict):
        entries = (f"{json.dumps(name)}: {_in_lines(part, name)}" for name, part in value.items())
        return "{" + ", ".join(entries) + "}"
    return json.dumps(value)


def table_of(
    axioms: Sequence[Axiom], universe: Universe, network: Network, rule: Lists
) -> RuleTable:
    """The table of a rule that elects what remains on these lists."""
    priced = [axiom for axiom in axioms if axiom.needs_witnesses and axiom.own_code]
    rows = []
    for election, mask in rule.items():
        check_time()
        profile, tied = network.profiles[election], network.committees(election, mask)
        row: list[Any] = [" ".join(profile.ballots), " ".join(tied)]
        if priced:
            row.append([_prices(priced, election_of(profile, network.m), each) for each in tied])
        rows.append(row)
    seats, voters = ((span[0], span[-1]) for span in (universe.seats, universe.voters))
    return RuleTable(seats, voters, network.m, universe.anonymous, universe.up_to_renaming, rows)


def _prices(axioms: Sequence[Axiom], election: Election, committee: str) -> Document:
    found = {axiom.name: axiom.judge(election, tuple(committee), HARE) for axiom in axioms}
    return {name: prices.to_json() for name, prices in found.items() if prices}


def impossibility_of(axioms: Sequence[Axiom], refutation: Derivation) -> Impossibility:
    """The certificate. It names only the axioms that it uses."""
    network, steps = refutation
    in_order = dict.fromkeys([*_elections_in(steps), *network.allowed])
    numbers = {election: number for number, election in enumerate(in_order, 1)}
    elections = [_written_election(axioms, network, election) for election in in_order]
    used = {entry["axiom"] for written in elections for entry in written["excluded"]}
    used |= {strike.link.axiom.name for strike in _strikes_in(steps)}
    rules: Rules = "all" if refutation.covers_ties else "resolute"
    return Impossibility(
        tuple(axiom.name for axiom in axioms if axiom.name in used),
        "resolute anonymous" if network.anonymous else rules,
        network.m,
        elections,
        list(_written_steps(network, steps, dict(network.allowed), numbers)),
        labels=labels_of(axiom for axiom in axioms if axiom.name in used),
    )


def _strikes_in(steps: Sequence[Step]) -> Iterator[Strike]:
    for step in steps:
        yield from [step] if isinstance(step, Strike) else _strikes_in(step.steps)


def _elections_in(steps: Sequence[Step]) -> Iterator[int]:
    """In the order in which a reader meets them."""
    for step in steps:
        if isinstance(step, Strike):
            yield from (election for election in step.link.elections if election != step.election)
        yield step.election
        if not isinstance(step, Strike):
            yield from _elections_in(step.steps)


def _written_election(axioms: Sequence[Axiom], network: Network, election: int) -> Document:
    profile = network.profiles[election]
    allowed = network.committees(election, network.allowed[election])
    single = [axiom for axiom in axioms if not axiom.comparison]
    excluded = [
        _exclusion(single, election_of(profile, network.m), committee)
        for committee in committees(profile.k, network.m)
        if committee not in allowed
    ]
    return {"k": profile.k, "ballots": " ".join(profile.ballots), "excluded": excluded}


def _exclusion(axioms: Sequence[Axiom], election: Election, committee: str) -> Document:
    for axiom in axioms:
        if witness := axiom.violation(election, tuple(committee)):
            shown = {"witness": witness.to_json()} if axiom.own_code else {}
            return {"committee": committee, "axiom": axiom.name, **shown}
    raise RuleError(f"an axiom gave two different answers for the committee {committee}", election)


def _written_steps(
    network: Network, steps: Sequence[Step], lists: Lists, numbers: dict[int, int]
) -> Iterator[Document]:
    for step in steps:
        written: Document = {"election": numbers[step.election]}
        if isinstance(step, Strike):
            written["axiom"] = step.link.axiom.name
            written["compares"] = [numbers[election] for election in step.link.elections]
            if not step.link.axiom.own_code:
                written["clashes"] = _clashes_used(network, step, lists)
            lists[step.election] = step.remaining(lists)
            written["remain"] = " ".join(network.committees(step.election, lists[step.election]))
        else:
            (written["suppose"],) = network.committees(step.election, step.committee)
            supposed = lists | {step.election: step.committee}
            written["steps"] = list(_written_steps(network, step.steps, supposed, numbers))
            lists[step.election] &= ~step.committee
        yield written


def _clashes_used(network: Network, strike: Strike, lists: Lists) -> list[str]:
    """The committees that a user's axiom has refused together. The checker takes its word."""
    involved = list(strike.link.lists(lists))
    involved[strike.place] &= ~strike.remaining(lists)
    names = map(network.committees, strike.link.elections, involved)
    return list(map(" ".join, product(*names)))
