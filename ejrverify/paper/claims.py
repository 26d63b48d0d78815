"""Each number that the paper prints, beside the one that the rules give."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

from ejrverify.axioms import Witness, check
from ejrverify.core.elections.election import Election
from ejrverify.core.exact import to_text
from ejrverify.paper.examples import example_1, example_2
from ejrverify.rules import run
from ejrverify.rules.choices import approval_weight
from ejrverify.rules.rounds.state import State, Supporter

__all__ = ["SLIPS", "Claim", "claims"]

#: Where, what is printed, and what is meant. None affects a result.
SLIPS = (
    ("Definition 2", "the sum of f^j - f^(j-1) is q", "f^(j-1) - f^j"),
    ("Algorithm 1", "f^0 is never set", "f^0 = 1"),
    ("Proof of Corollary 1", r"A_i \ W_j ∪ {c}", r"A_i \ (W_j ∪ {c})"),
    ("Proof of Theorem 3", "W_j, ℓ_j and f^j in the last sum", "the index j - 1"),
    ("EJR-LR-Even, part 2", "ℓ(i, c) in the update", "ℓ(i, w)"),
    ("Example 3", "the voters of {c1, c2, c4}", "{c1, c2, c5}"),
)

#: What is claimed, the paper's value, and ours.
_Values = Iterator[tuple[str, Any, Any]]


class Claim(NamedTuple):
    """One number or statement: `where` it is, `what` it is, the `paper`'s value, and `ours`."""

    where: str
    what: str
    paper: str
    ours: str

    @property
    def agrees(self) -> bool:
        return self.paper == self.ours


def claims() -> list[Claim]:
    """Each numerical claim of the paper, recomputed.

    >>> all(claim.agrees for claim in claims())
    True
    """
    sections = {
        "Example 1": _example_1(),
        "First ideas": _first_ideas(),
        "Example 2": _example_2(),
        "Iteration 1": _iteration_1(),
        "Iteration 2": _iteration_2(),
        "Iteration 3": _iteration_3(),
        "Example 3": _example_3(),
        "Example 4": _example_4(),
        "Example 5": _example_5(),
    }
    return [
        Claim(where, what, _text(paper), _text(ours))
        for where, rows in sections.items()
        for what, paper, ours in rows
    ]


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | Fraction):
        return to_text(value)
    return value if isinstance(value, str) else ", ".join(map(_text, value))


def _span(candidates: Iterable[str]) -> str:
    """In the order given, with c10 c11 c12 as c10…c12."""
    runs: list[list[str]] = []
    for c in candidates:
        if runs and c == f"c{int(runs[-1][-1][1:]) + 1}":
            runs[-1].append(c)
        else:
            runs.append([c])
    return " ".join(f"{r[0]}…{r[-1]}" if len(r) > 2 else " ".join(r) for r in runs)


def _tenths(value: Any) -> str:
    whole, tenth = divmod(round(value * 10), 10)
    return f"{whole}.{tenth}"


def _states(election: Election, rule: str) -> list[State]:
    """At index j, the state after j rounds."""
    return run(election, rule, arithmetic="fractions").rounds[-1].after.history()


def _ballot(election: Election, approves: str) -> int:
    return [ballot.approves for ballot in election.ballots].index(frozenset(approves.split()))


def _left(state: State, *ballots: str) -> list[Any]:
    return [state.fractions[_ballot(state.election, approves)] for approves in ballots]


def _supporters(state: State, candidate: str, *ballots: str) -> list[Supporter]:
    by_ballot = {voter.ballot: voter for voter in state.supporters(candidate)}
    return [by_ballot[_ballot(state.election, approves)] for approves in ballots]


def _committees(election: Election, rule: str) -> tuple[tuple[str, ...], ...]:
    return run(election, rule, ties="all").committees or ()


def _groups(election: Election, committees: Iterable[Iterable[str]]) -> list[str]:
    """The distinct EJR witnesses of these committees."""
    witnesses = (check(election, committee, "ejr").witness for committee in committees)
    return sorted(
        {
            f"{w.weight} voters of {_span(w.candidates)}, ℓ = {w.ell}"
            if isinstance(w, Witness)
            else "none"
            for w in witnesses
        }
    )


def _example_1() -> _Values:
    election = example_1()
    states, committees = _states(election, "hare-av"), _committees(election, "hare-av")
    yield "n, k, m", (10, 7, 8), (election.n, election.k, election.m)
    yield "ℓ·n/k for ℓ = 4", Fraction(40, 7), 4 * election.quota
    elected = {len({"c5", "c6", "c7", "c8"}.intersection(c)) for c in committees}
    yield "of c5…c8, HareAV elects under any ties", 3, sorted(elected)
    yield "every outcome deprives", "6 voters of c5…c8, ℓ = 4", _groups(election, committees)
    yield "votes that a round removes", 2, states[0].support("c8") - states[1].support("c8")
    yield "votes left for c8 after 3 rounds", 0, states[3].support("c8")


def _first_ideas() -> _Values:
    states = _states(example_1(), "phragmen-stv")
    removed = states[0].support("c8") - states[1].support("c8")
    yield "votes that a round removes exactly", Fraction(10, 7), removed
    yield "votes left for c8 after 3 rounds", Fraction(12, 7), states[3].support("c8")
    yield "the 4 earliest winners", "c5…c8", _span(states[4].winners)


def _example_2() -> _Values:
    election = example_2()
    committees = _committees(election, "phragmen-stv")
    yield "n/k, k, m", (120, 18, 21), (election.quota, election.k, election.m)
    yield "phragmén-STV's committees", "c3 c5…c21, c4…c21", map(_span, committees)
    yield "every outcome deprives", "240 voters of c1 c2, ℓ = 2", _groups(election, committees)
    yield "they provide PJR", True, all(check(election, c, "pjr") for c in committees)


def _iteration_1() -> _Values:
    before, after = _states(example_2(), "phragmen-stv")[:2]
    ballots = "c1 c2 c5", "c5 c7"
    voters = _supporters(before, "c5", *ballots)
    yield "the winner and its support", ("c5", 242), (after.winners[-1], before.support("c5"))
    yield "f of its voters", [Fraction(122, 242)] * 2, _left(after, *ballots)
    yield "ballots whose f stays 1", len(after.fractions) - 2, sum(f == 1 for f in after.fractions)
    yield "removed from each of its voters", Fraction(120, 242), 1 - _left(after, "c5 c7")[0]
    yield (
        "levels of c1 c2 c5 c7",
        (2, 2, 2, 1),
        (before.levels[c] for c in ("c1", "c2", "c5", "c7")),
    )
    yield "voters of c7", 174, before.support("c7")
    yield "level of c7 afterwards", 0, after.levels["c7"]
    yield "support of c7 afterwards", "113.5", _tenths(after.support("c7"))
    unserved = sum(voter.weight for voter in after.supporters("c7") if not voter.utility)
    yield "voters of c7 without a winner", 52, unserved
    yield "ℓ(i, c5) of {c1 c2 c5} and {c5 c7}", (2, 1), (voter.level for voter in voters)
    yield "their reserves", (Fraction(1, 2), 0), (voter.reserve for voter in voters)
    yield "x of c5", 120 * (1 - Fraction(1, 2)) + 122, before.spare("c5")
    yield "state of c5", "normal", before.status("c5")
    yield "x of c7", 113, before.spare("c7")
    yield "c7 is normal", False, before.status("c7") == "normal"


def _iteration_2() -> _Values:
    before, after = _states(example_2(), "phragmen-stv")[1:3]
    ballots = "c3 c4 c8", "c8 c9"
    voters = _supporters(before, "c8", *ballots)
    yield "the winner and its support", ("c8", 241), (after.winners[-1], before.support("c8"))
    yield "f of its voters", [Fraction(121, 241)] * 2, _left(after, *ballots)
    yield "ℓ(i, c8) of {c3 c4 c8} and {c8 c9}", (2, 1), (voter.level for voter in voters)
    yield "x of c8", 120 * (1 - Fraction(1, 2)) + 121, before.spare("c8")
    yield "state of c8", "normal", before.status("c8")


def _iteration_3() -> _Values:
    election = example_2()
    start, _, before, after = _states(election, "phragmen-stv")[:4]
    ballots = "c1 c2 c6", "c3 c4 c6"
    voters = _supporters(before, "c6", *ballots)
    yield "the winner and its support", ("c6", 190), (after.winners[-1], before.support("c6"))
    yield "f of its voters", [Fraction(70, 190)] * 2, _left(after, *ballots)
    yield "ℓ(i, c6) of {c1 c2 c6} and {c3 c4 c6}", (2, 2), (voter.level for voter in voters)
    yield "x of c6", 95, before.spare("c6")
    yield "state of c6", "eager", before.status("c6")
    yield "winners of each voter of c1", (1, 1), (v.utility for v in after.supporters("c1"))
    yield "support of c1 afterwards", "104.7", _tenths(after.support("c1"))
    yield "states of c1 and c2 afterwards", ["starving"] * 2, map(after.status, ("c1", "c2"))

    def with_left(state: State, winner: str, approves: str, fraction: Fraction) -> State:
        return state.after(
            winner, state.fractions.assigned({_ballot(election, approves): fraction})
        )

    gentler = with_left(before, "c6", "c1 c2 c6", Fraction(1, 2))
    yield "removing only 1/2 leaves c1 above 120", True, gentler.support("c1") > 120
    other = with_left(start, "c5", "c5 c7", Fraction(122 - 120, 122))
    other = with_left(other, "c1", "c1 c2 c5", Fraction(0))
    yield "state of c6 if c5 and c1 are paid otherwise", "normal", other.status("c6")


def _example_3() -> _Values:
    election = example_2()
    states = _states(election, "ejr-lr-even")
    yield "EJR-LR-Even's order", "c5 c8 c1 c3 c10…c21 c6 c9", _span(states[-1].winners)
    printed = [f"{a} {b} c5 c6 c8…c21" for a in ("c1", "c2") for b in ("c3", "c4")]
    ours = [f"{c[0]} {c[1]} {_span(c[2:])}" for c in _committees(election, "ejr-lr-even")]
    yield "its tied committees", len(printed), len(ours)
    yield "they have c1 or c2, and c3 or c4", True, ours == printed
    yield "x of c5", 182, states[0].spare("c5")
    left = _left(states[1], "c1 c2 c5", "c5 c7")
    yield "f of {c1 c2 c5} and {c5 c7}", (Fraction(122, 182), Fraction(62, 182)), left


def _example_4() -> _Values:
    election = example_2()
    states = _states(election, "sejr-rav")
    for level, printed in (2, "c1…c5 c8"), (1, "c6 c7 c9"), (0, "c10…c21"):
        found = (c for c in election.candidates if states[0].levels[c] == level)
        yield f"level {level} at the start", printed, _span(found)
    yield "SEJR's order", "c5 c8 c1 c3", _span(states[4].winners)
    for j, printed in enumerate(["c7 to 0", "c9 to 0", "c2 to 0, c6 to 0", "c4 to 0"], 1):
        levels = states[j].levels.items()
        fallen = [f"{c} to {level}" for c, level in levels if level != states[j - 1].levels[c]]
        yield f"levels that fall in round {j}", printed, fallen
    yield "voters of c1…c4", [240] * 4, map(states[0].support, ("c1", "c2", "c3", "c4"))
    end = next(state for state in states if not any(state.levels.values()))
    free = election.k - len(end.winners)
    yield "seats left when all levels are 0", 14, free
    choices = combinations(end.remaining, free)
    always = all(check(election, end.winners + choice, "ejr") for choice in choices)
    yield "every choice for them provides EJR", True, always


def _example_5() -> _Values:
    states = _states(example_2(), "sejr-rav")
    yield "SEJR's winners", "c1 c3 c5 c8", _span(states[0].election.ordered(states[4].winners))
    winner = states[5].winners[-1]
    yield "RAV's next winner", "c9", winner
    yield "its approval weight", Fraction("125.5"), approval_weight(states[4], winner)
    yield "the remaining winners", "c7 c10…c21", _span(states[-1].winners[5:])
