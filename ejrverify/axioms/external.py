"""A user's own axiom: a function of an election and a committee, which says whether it holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ejrverify.axioms.axiom import Axiom
from ejrverify.core.elections.election import Election
from ejrverify.core.quota import Quota
from ejrverify.core.user_code import yes_or_no

__all__ = ["Refusal", "from_function", "known_by_name"]


@dataclass(frozen=True)
class Refusal:
    """The only witness that a user's axiom gives: its function said no."""

    def to_json(self) -> dict[str, Any]:
        return {}


def from_function(function: Callable[[Election, tuple[str, ...]], Any], name: str) -> Axiom:
    def judge(election: Election, committee: Sequence[str], quota: Quota) -> Refusal | None:
        # A committee is a set, so the order of election must not reach the function.
        holds = yes_or_no(f"the axiom {name}", function, election, election.ordered(committee))
        return None if holds else Refusal()

    def complaint(election: Election, witness: Refusal) -> str:
        return "the axiom's function returns False for this committee"

    return Axiom(name, judge, complaint, label=name, costly=True, own_code=False)


def known_by_name(name: str) -> Axiom:
    """For showing a saved counterexample, whose axiom is never loaded: it can only agree."""
    return from_function(lambda election, committee: False, name)
