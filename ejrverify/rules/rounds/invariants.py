"""The paper's statements, checked as a rule runs.

Each check takes the state after a round and yields what is broken. They are plain code and not
`assert`, so they also run under `python -O`. The lemmas speak of runs whose rounds were all normal:
after any other round they are not violated, they no longer apply.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ejrverify.axioms.cohesion import ejr_violation
from ejrverify.core.arithmetic import Number, may_equal
from ejrverify.core.arithmetic.display import show
from ejrverify.core.quota import HARE
from ejrverify.rules.rounds.levels import can_spare_quota, falling_short, spare
from ejrverify.rules.rounds.state import RoundKind, State, Status

__all__ = ["Breach", "Family", "InvariantError", "check_state"]


class Family(StrEnum):
    """What a rule promises of its rounds."""

    PJR_EXACT = "PJR-Exact"
    EJR_EXACT = "EJR-Exact"
    SEJR = "SEJR"


@dataclass(frozen=True)
class Breach:
    """`left relation right` should hold of the subject, and does not."""

    statement: str
    round: int
    subject: str
    claim: str
    left: "Number | int"
    relation: str
    right: "Number | int"

    def __str__(self) -> str:
        return (
            f"{self.statement} is broken in round {self.round}, for {self.subject}: {self.claim}, "
            f"but {show(self.left)} {self.relation} {show(self.right)} is false"
        )


class InvariantError(AssertionError):
    """A round broke these statements. The command line exits with 1."""

    def __init__(self, breaches: list[Breach]) -> None:
        super().__init__(breaches)
        self.breaches = breaches

    def __str__(self) -> str:
        return "\n".join(map(str, self.breaches))


def check_state(state: State, family: Family | None) -> None:
    """Raise InvariantError for all the statements that apply to this state and are broken."""
    finished = len(state.winners) == state.election.k
    checks = []
    if family and state.kept is not None:
        if state.previous:
            checks += [_fractions_only_fall, _others_pay_nothing, _quota_removed, _winner_supported]
        if state.previous and family is not Family.PJR_EXACT:
            checks.append(_normal_while_possible)
        if state.all_normal:
            checks += [_voters_keep_enough, _levels_are_funded]
        if state.all_normal and not finished:
            checks += [_nobody_starves, _eager_implies_normal]
    if finished:
        checks.append(_zero_levels_give_ejr)
    if finished and family in (Family.EJR_EXACT, Family.SEJR):
        checks.append(_levels_end_at_zero)
    breaches = [
        Breach(statement, len(state.winners), *rest)
        for check in checks
        for statement, *rest in _first(check(state))
    ]
    if breaches:
        raise InvariantError(breaches)


#: For each broken statement, the fields of its `Breach` without the round.
_Broken = Iterator[tuple]


def _first(broken: _Broken) -> list[tuple]:
    first = next(broken, None)
    return [first] if first else []


def _voters(state: State, ballot: int) -> str:
    election = state.election
    names = map(election.name, election.ordered(election.ballots[ballot].approves))
    return f"the voters of {{{', '.join(names)}}}"


def _candidate(state: State, candidate: str) -> str:
    return f"candidate {state.election.name(candidate)}"


def _last_round(state: State) -> tuple[State, str]:
    assert state.previous is not None
    return state.previous, state.winners[-1]


def _changed(state: State) -> np.ndarray:
    """The ballots whose fraction may differ from the round before."""
    return state.fractions.changed_since(_last_round(state)[0].fractions)


def _fractions_only_fall(state: State) -> _Broken:
    old, new = _last_round(state)[0].fractions, state.fractions
    ballots = _changed(state)
    error = 2 * (old.error + new.error)
    inside = (new.floats[ballots] > error) & (old.floats[ballots] - new.floats[ballots] > error)
    ballots = ballots[~inside]
    examples = state.election.tally.group(ballots, old.labels[ballots], new.labels[ballots])[0]
    name = "PJR-Exact condition 2"
    for i in ballots[examples].tolist():
        if new[i] < 0:
            yield name, _voters(state, i), "a fraction is never negative", new[i], ">=", 0
        if new[i] > old[i]:
            yield name, _voters(state, i), "a fraction never rises", new[i], "<=", old[i]


def _others_pay_nothing(state: State) -> _Broken:
    before, winner = _last_round(state)
    old, new = before.fractions, state.fractions
    others = np.ones(len(new), bool)
    others[state.election.tally.supporters[winner]] = False
    ballots = _changed(state)
    for i in ballots[others[ballots]].tolist():
        if new[i] != old[i]:
            claim = "a voter who does not approve the winner keeps her fraction"
            yield "PJR-Exact condition 2", _voters(state, i), claim, new[i], "==", old[i]


def _quota_removed(state: State) -> _Broken:
    before, winner = _last_round(state)
    support, quota = before.support(winner), state.election.quota
    due = quota if winner in before.supported else support
    removed = support - state.fractions.total(state.election.tally.supporters[winner])
    if not may_equal(removed, due):
        claim = "the votes removed are q, or all the support if that is less"
        yield "PJR-Exact condition 2", _candidate(state, winner), claim, removed, "==", due


def _winner_supported(state: State) -> _Broken:
    before, winner = _last_round(state)
    if before.supported and winner not in before.supported:
        rival = _candidate(state, before.supported[0])
        claim = f"the winner's support is at least q, as that of {rival} is"
        subject, quota = _candidate(state, winner), state.election.quota
        yield "PJR-Exact condition 3", subject, claim, before.support(winner), ">=", quota


def _normal_while_possible(state: State) -> _Broken:
    before, winner = _last_round(state)
    if state.kind is RoundKind.NORMAL or not before.affordable:
        return
    if winner not in before.affordable:
        claim = "the winner is normal, so can spare q beyond the reserves"
        subject, quota = _candidate(state, winner), state.election.quota
        yield "Normal iteration condition 1", subject, claim, before.spare(winner), ">=", quota
    elif short := state.reserve_broken():
        i, reserve = short
        claim = "a supporter of the winner keeps her reserve"
        subject = _voters(state, i)
        yield "Normal iteration condition 2", subject, claim, state.fractions[i], ">=", reserve


def _voters_keep_enough(state: State) -> _Broken:
    levels = state.top_levels[0]
    ballots = np.flatnonzero(levels > state.utilities)
    if short := falling_short(state.fractions, ballots, levels[ballots], state.utilities[ballots]):
        i, needed = short
        claim = "an unsatisfied voter keeps (ℓ - u)/ℓ of her vote"
        yield "Lemma 1 (lem:l1)", _voters(state, i), claim, state.fractions[i], ">=", needed


def _nobody_starves(state: State) -> _Broken:
    # ℓ(i, c) is one of the ballot's top two levels, so most rounds need no look at candidates.
    ballots = np.flatnonzero(state.top_levels[0] > state.utilities)
    utilities = state.utilities[ballots]
    if not any(
        falling_short(state.least, ballots, v[ballots], utilities) for v in state.top_levels
    ):
        return
    for candidate in state.remaining:
        if short := state.starving_supporter(candidate):
            i, needed = short
            claim = f"nobody starves, so {_voters(state, i)} keep enough for their other candidates"
            subject = _candidate(state, candidate)
            yield "Corollary 1 (cor:cor1)", subject, claim, state.fractions[i], ">=", needed


def _levels_are_funded(state: State) -> _Broken:
    for candidate, level in state.levels.items():
        if level:
            group = state.fractions, *state.unsatisfied(candidate)
            if not can_spare_quota(*group):
                claim = f"at level {level}, its unsatisfied supporters can spare q"
                subject, quota = _candidate(state, candidate), state.election.quota
                yield "Lemma 2 (lem:l2)", subject, claim, spare(*group), ">=", quota


def _eager_implies_normal(state: State) -> _Broken:
    eager = None
    for candidate in sorted(state.supported, key=state.levels.__getitem__, reverse=True):
        status = state.status(candidate)
        if status is Status.NORMAL:
            return
        if status is Status.EAGER:
            eager = eager or candidate
    if eager:
        claim = "it is eager, so some candidate that does not starve can spare q"
        subject, quota = _candidate(state, eager), state.election.quota
        yield "No-eager (theo:no-eager)", subject, claim, state.spare(eager), ">=", quota


def _zero_levels_give_ejr(state: State) -> _Broken:
    election = state.election
    if not any(state.levels.values()) and (found := ejr_violation(election, state.winners, HARE)):
        subject = _candidate(state, next(c for c in found.candidates if c not in state.winners))
        claim = f"all levels are 0, so no group as deprived as its own has {found.ell} quotas"
        large = found.ell * election.quota
        yield "Zero levels (lem:dl-ejr)", subject, claim, found.weight, "<", large


def _levels_end_at_zero(state: State) -> _Broken:
    for candidate, level in state.levels.items():
        if level:
            yield "The EJR theorem", _candidate(state, candidate), "levels end at 0", level, "==", 0
