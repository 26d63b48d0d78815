"""A user's own axiom that compares elections."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ejrverify.axioms.axiom import Axiom, comparing
from ejrverify.axioms.comparisons.changes import CHANGES, Build, Change, Names, Pool
from ejrverify.axioms.comparisons.comparison import Clash, Committee, Comparison, Outcomes, lifted
from ejrverify.axioms.comparisons.pairs import Case, Pair, VoterRow, elections_of, rows_of
from ejrverify.axioms.external import Violation, labelled, violation_or_verdict
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, RuleError, Undecided, quoted, unknown
from ejrverify.core.user_code import function_label, where_raised

__all__ = ["NO_REASON", "comparison", "known_by_name"]

NO_REASON = "the axiom's function returns False"

UserCondition = Callable[[Pair, Committee, Committee], Any]


def comparison(
    change: str | Callable[[Election], Any], holds: UserCondition | None = None, *, label: str = ""
) -> Any:
    """Your own axiom that compares two elections. It also works as a decorator.

    change: how the second election differs from the first. It is "one-more-seat", "add-approval",
        "add-approvals", "new-voter-for-one", "new-voter", "another-ballot" or "abstain". It may
        also be a function that takes an election and returns one or several changed elections.
    holds: a function `holds(pair, before, after)`, which returns whether the axiom allows the
        committee `before` to become the committee `after`. Both are sets of candidates.
        `pair.before` and `pair.after` are the elections. `pair.old` and `pair.new` are the ballots
        of the voter who changes, or None where she does not vote. In place of False, the function
        may return a `Violation` with a sentence.
    label: the axiom's name for display.

    >>> @comparison("abstain")
    ... def she_keeps_a_winner(pair, before, after):
    ...     return bool(pair.old & before) or not pair.old & after
    >>> she_keeps_a_winner
    <Axiom function:she_keeps_a_winner>
    """
    if not callable(change) and not (isinstance(change, str) and change in CHANGES):
        raise unknown("change", change, CHANGES)
    if holds is None:
        return partial(comparison, change, label=label)
    if not callable(holds):
        raise InputError(f"the condition must be a function, not {quoted(holds)}")
    name = function_label(holds)

    def answer(pair: Pair, w: Committee, v: Committee) -> Violation | bool:
        return violation_or_verdict(name, lambda _: holds(pair, w, v), pair.before)

    def refuses(pair: Pair, w: Committee, v: Committee) -> bool:
        return not answer(pair, w, v)

    def verdict(pair: Pair, outcomes: Sequence[Outcomes], ties: str) -> Outcomes | None:
        return lifted(partial(refuses, pair), outcomes, ties)

    def complaint(election: Election, clash: Clash) -> str:
        found = answer(clash.pair, *clash.committees[:2])
        return (found.sentence if isinstance(found, Violation) else "") or NO_REASON

    made = _Function(function_label(change), change) if callable(change) else CHANGES[change]
    return _named(name, label, Comparison(made, verdict, refuses=refuses), complaint)


def known_by_name(name: str, label: str = "", sentence: str = "") -> Axiom:
    """A stand-in for showing a saved counterexample, since reading one never runs a user's code.

    It takes every pair for a violation.
    """

    def verdict(pair: Pair, outcomes: Sequence[Outcomes], ties: str) -> Outcomes:
        return tuple(tied[0] for tied in outcomes)

    return _named(name, label, Comparison(Change(name), verdict), lambda *_: sentence or NO_REASON)


def _named(name: str, label: str, made: Comparison, complaint: Callable[..., str]) -> Axiom:
    return labelled(replace(comparing(name, made, complaint, name), own_code=False), label)


@dataclass(frozen=True)
class _Function(Change):
    function: Callable[[Election], Any]

    def pairs(
        self, election: Election, pool: Pool, anonymous: bool, build: Build
    ) -> Iterator[Pair]:
        for after in self._changed(election):
            if not isinstance(after, Election) or after.seats is None:
                cause = f"the change {self.name} gave {quoted(after)}, not an Election with a k"
                raise RuleError(cause, election)
            yield self.between([election, after])

    def pair(
        self, rows: Iterable[VoterRow], k: int, candidates: Sequence[str], names: Names = None
    ) -> Election | None:
        """Only the function knows the change, so this is the election before it."""
        ballots = [(row.weight, row.approves) for row in rows if row.weight]
        return Election(ballots, k, candidates, names=names) if ballots else None

    def redrawn(self, case: Case) -> list[VoterRow]:
        return rows_of(elections_of(case)[0])

    def _changed(self, election: Election) -> Iterator[Any]:
        try:
            answer = self.function(election)
            yield from answer if isinstance(answer, Iterable) else [answer]
        except (Undecided, RuleError):
            raise
        except (Exception, SystemExit) as error:
            check_time()
            cause = f"the change {self.name} raised {where_raised(error)}"
            raise RuleError(cause, election) from error
