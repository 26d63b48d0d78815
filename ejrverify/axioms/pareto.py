"""Pareto optimality: no committee of the same size is as good for all voters and better for one.

Deciding it is coNP-complete. The search serves one voter after another, the one with least choice
first. A committee that is as good for all is better for one exactly if it has more approvals in
total, which also bounds the search.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice, pairwise
from typing import Any

from ejrverify.axioms.axiom import Axiom
from ejrverify.axioms.deviation import better_off
from ejrverify.axioms.planting import Bloc, PlantedInstance, Setting, first, one_election, roles
from ejrverify.core.arithmetic.display import voters_in_words
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced
from ejrverify.core.elections.tally import Tally
from ejrverify.core.quota import Quota

__all__ = ["PARETO", "Dominating"]

#: A planted instance replaces up to so many winners, and tries so many n from the largest down.
_MOST_REPLACED, _SIZES = 4, 3
#: The other committees that the objective looks at.
_MOST_COMMITTEES = 256


@dataclass(frozen=True)
class Dominating:
    committee: tuple[str, ...]
    #: The voters who approve more of it than of the winners, as positions in `election.ballots`.
    ballots: tuple[int, ...] = field(default=(), repr=False, compare=False)

    @property
    def candidates(self) -> tuple[str, ...]:
        return self.committee

    def to_json(self) -> dict[str, Any]:
        return {"committee": list(self.committee)}


def _dominating(election: Election, committee: Sequence[str], quota: Quota) -> Dominating | None:
    tally, size = election.tally, len(committee)
    to_beat = sum(tally.support[c] for c in committee)
    # At index j, the voters who still need more than j approved members.
    needy = [tally.everyone ^ fewer for fewer in tally.approving_fewer(committee, size)[1:]]
    most_approved_first = sorted(election.candidates, key=tally.support.__getitem__, reverse=True)
    stack: list[tuple[list[str], list[int], list[str]]] = [([], needy, most_approved_first)]
    while stack:
        check_time()
        chosen, needy, options = stack.pop()
        room = size - len(chosen)
        best_case = [*chosen, *options[:room]]
        if len(best_case) < size or sum(tally.support[c] for c in best_case) <= to_beat:
            continue
        if not any(needy):
            return _witness(election, committee, best_case)
        if any(needy[room:]):
            continue
        for candidate in _next_for_one_voter(tally, needy, options):
            options = [c for c in options if c != candidate]
            stack.append(([*chosen, candidate], _served(needy, tally.bits[candidate]), options))
    return None


def _witness(election: Election, committee: Sequence[str], better: Sequence[str]) -> Dominating:
    gainers = election.tally.members(better_off(election, committee, better))
    return Dominating(election.ordered(better), gainers)


def _next_for_one_voter(tally: Tally, needy: list[int], options: list[str]) -> list[str]:
    """Options of which one must be taken: any `spare` + 1 of a voter who can spare just so many."""
    fewer = tally.approving_fewer(options, len(options) + len(needy) + 1)
    for spare in range(-1, len(options)):
        for need, voters in enumerate(needy, 1):
            if tight := voters & fewer[need + spare + 1]:
                voter = tight & -tight
                return [c for c in options if tally.bits[c] & voter][: spare + 1]
    raise AssertionError("some voter is needy")


def _served(needy: list[int], supporters: int) -> list[int]:
    return [(these & ~supporters) | needier for these, needier in pairwise([*needy, 0])]


def _complaint(election: Election, witness: Dominating) -> str:
    better = braced(election, witness.committee)
    gainers = voters_in_words(sum(election.ballots[i].weight for i in witness.ballots))
    return (
        f"every voter approves at least as many of {better} as of the winners, "
        f"and a group of {gainers} approves more"
    )


def _planted(setting: Setting) -> Iterator[PlantedInstance]:
    """If the losers replace the first winners, one voter gains and nobody loses."""
    most = setting.max_voters
    sizes = [(1, n - 1) for n in range(most, max(0, most - _SIZES), -1)]
    for replaced in range(1, min(setting.k, _MOST_REPLACED) + 1):
        for candidates in roles(setting, replaced):
            entering, leaving = candidates.losers, first(replaced, candidates.winners)
            gaining = Bloc(first(1, entering), candidates.everyone, entering, leaving, gain=1)
            others = gaining._replace(start=candidates.winners & ~leaving, gain=0)
            yield one_election(setting, candidates, [gaining, others], sizes)


def _objective(election: Election, committee: Sequence[str]) -> float:
    """The least share of the voters who lose by an exchange from which some voter gains."""
    losers = [c for c in election.candidates if c not in committee]
    exchanges = (
        (entering, leaving)
        for size in range(1, len(losers) + 1)
        for entering in combinations(losers, size)
        for leaving in combinations(committee, size)
    )
    weights, least = election.tally.units.tolist(), election.tally.total
    for entering, leaving in islice(exchanges, _MOST_COMMITTEES):
        gains = [
            len(approves.intersection(entering)) - len(approves.intersection(leaving))
            for _, approves in election.ballots
        ]
        if max(gains) > 0:
            least = min(least, sum(w for w, gain in zip(weights, gains, strict=True) if gain < 0))
    return least / election.tally.total


PARETO = Axiom(
    "pareto",
    _dominating,
    _complaint,
    label="Pareto optimality",
    summary="No committee of the same size is as good for every voter and better for one",
    implies=("weak-efficiency",),
    costly=True,
    read_witness=lambda election, winners, written: _witness(
        election, winners, written["committee"]
    ),
    planted=_planted,
    objective=_objective,
)
