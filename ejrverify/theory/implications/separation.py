"""A committee that satisfies some axioms and fails another, and its certificate."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from ejrverify.axioms import Axiom, external
from ejrverify.axioms.catalogue import CATALOGUE
from ejrverify.axioms.witness import Evidence, Prices
from ejrverify.core.elections.election import Election
from ejrverify.core.files import write_atomically
from ejrverify.core.quota import HARE, Quota, parse_quota
from ejrverify.core.scope import Size
from ejrverify.core.shown import Shown
from ejrverify.formats import json_form
from ejrverify.questions.certificates import election_from
from ejrverify.questions.versions import FORMAT

__all__ = ["Separation", "from_document", "quota_for"]


def quota_for(axioms: Sequence[Axiom], quota: Quota) -> Quota:
    """The quota, if one of these axioms takes one."""
    return quota if any(axiom.has_quota for axiom in axioms) else HARE


@dataclass(frozen=True)
class Separation(Shown):
    """A committee that satisfies all of the `premises` and fails the `conclusion`.

    election, committee: the example. The committee has k members.
    witness: why the conclusion fails.
    prices: by name, the JSON of the prices for each premise that the checker confirms from them.
    quota: the quota of those axioms that take one, in units of n/k.
    """

    premises: tuple[Axiom, ...]
    conclusion: Axiom
    election: Election
    committee: tuple[str, ...]
    witness: Evidence
    prices: Mapping[str, Any] = field(repr=False)
    quota: Quota = field(default=HARE, repr=False)

    @classmethod
    def of(
        cls,
        premises: tuple[Axiom, ...],
        conclusion: Axiom,
        election: Election,
        committee: tuple[str, ...],
        quota: Quota,
    ) -> Self | None:
        """Judge each axiom afresh. None if the committee does not separate them."""
        prices = {}
        for axiom in premises:
            found = axiom.judge(election, committee, quota_for([axiom], quota))
            if isinstance(found, Prices):
                prices[axiom.name] = found.to_json()
            elif found is not None:
                return None
        witness = conclusion.violation(election, committee, quota_for([conclusion], quota))
        if witness is None:
            return None
        quota = quota_for([*premises, conclusion], quota)
        return cls(premises, conclusion, election, committee, witness, prices, quota)

    @property
    def size(self) -> Size:
        """(k, n, m), with n in whole voters."""
        return self.election.k, self.election.tally.total, self.election.m

    def to_json(self) -> dict[str, Any]:
        users = (axiom for axiom in (*self.premises, self.conclusion) if not axiom.own_code)
        labels = {axiom.name: axiom.label for axiom in users if axiom.label != axiom.name}
        return {
            "format": FORMAT,
            "version": 3,
            "kind": "separation",
            "satisfies": [axiom.name for axiom in self.premises],
            "fails": self.conclusion.name,
            **({} if self.quota == HARE else {"quota": self.quota.name}),
            **({"labels": labels} if labels else {}),
            "election": self.election.to_json(),
            "committee": list(self.committee),
            "witness": self.witness.to_json(),
            **({"prices": dict(self.prices)} if self.prices else {}),
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate."""
        write_atomically(path, json_form.dumps(self.to_json()) + "\n")


def from_document(document: dict[str, Any]) -> Separation:
    """For a certificate that the checker has accepted. A user's axiom is known by name only."""
    *premises, conclusion = (
        CATALOGUE.get(name)
        or external.known_by_name(name, document.get("labels", {}).get(name, ""))
        for name in [*document["satisfies"], document["fails"]]
    )
    election, committee = election_from(document["election"]), tuple(document["committee"])
    quota = parse_quota(document.get("quota", "hare"), relative=True)
    written = document["witness"]
    witness = conclusion.witness_from(election, committee, quota_for([conclusion], quota), written)
    prices = document.get("prices", {})
    return Separation(tuple(premises), conclusion, election, committee, witness, prices, quota)
