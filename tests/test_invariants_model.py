"""The invariants against a plain model, on states that are broken at random."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from random import Random

import numpy as np
import pytest

import ejrverify as ev
from ejrverify.core.arithmetic import Column
from ejrverify.rules.rounds.invariants import Family, InvariantError, check_state
from ejrverify.rules.rounds.state import State

CONDITION_2 = "PJR-Exact condition 2"


class Plain:
    """The paper's quantities, from their definitions."""

    def __init__(self, election, winners, f):
        self.winners, self.f, self.q, self.k = set(winners), f, election.quota, election.k
        self.weights, self.ballots = zip(*election.ballots, strict=True)
        self.losers = [c for c in election.candidates if c not in winners]
        self.levels = {c: self.level(c) for c in self.losers}

    def voters(self, c):
        return [i for i, ballot in enumerate(self.ballots) if c in ballot]

    def u(self, i):
        return len(self.ballots[i] & self.winners)

    def level(self, c):
        def short(ell):
            return sum(self.weights[i] for i in self.voters(c) if self.u(i) < ell)

        return max(ell for ell in range(self.k + 1) if short(ell) >= ell * self.q)

    def top(self, i, but=None):
        return max((self.levels[c] for c in self.ballots[i] - self.winners - {but}), default=0)

    def support(self, c):
        return sum(self.weights[i] * self.f[i] for i in self.voters(c))

    def reserve(self, i, c):
        return owed(self.top(i, c), self.u(i) + 1)

    def spare(self, c):
        return sum(self.weights[i] * (self.f[i] - self.reserve(i, c)) for i in self.voters(c))

    def starving(self, c):
        needs = {i: owed(self.top(i, c), self.u(i)) for i in self.voters(c)}
        return {i: need for i, need in needs.items() if need and self.f[i] < need}

    def name(self, i):
        return f"the voters of {{{', '.join(sorted(self.ballots[i]))}}}"


def owed(level, utility):
    return Fraction(level - utility, level) if level > utility else 0


def of_the_round(old, new, winner, family):
    """Each check, as the list of findings of which it must report one."""
    q, everyone, it = old.q, range(len(old.f)), f"candidate {winner}"
    yield [
        *(
            (CONDITION_2, old.name(i), "a fraction is never negative", new.f[i], ">=", 0)
            for i in everyone
            if new.f[i] < 0
        ),
        *(
            (CONDITION_2, old.name(i), "a fraction never rises", new.f[i], "<=", old.f[i])
            for i in everyone
            if new.f[i] > old.f[i]
        ),
    ]
    claim = "a voter who does not approve the winner keeps her fraction"
    changed = [i for i in everyone if new.f[i] != old.f[i] and i not in old.voters(winner)]
    yield [(CONDITION_2, old.name(i), claim, new.f[i], "==", old.f[i]) for i in changed]

    support = old.support(winner)
    removed, due = support - new.support(winner), min(q, support)
    if removed != due:
        claim = "the votes removed are q, or all the support if that is less"
        yield [(CONDITION_2, it, claim, removed, "==", due)]
    supported = [c for c in old.losers if old.support(c) >= q]
    if supported and support < q:
        claim = f"the winner's support is at least q, as that of candidate {supported[0]} is"
        yield [("PJR-Exact condition 3", it, claim, support, ">=", q)]

    if family is Family.PJR_EXACT or all(old.spare(c) < q for c in supported):
        return
    if old.spare(winner) < q:
        claim = "the winner is normal, so can spare q beyond the reserves"
        yield [("Normal iteration condition 1", it, claim, old.spare(winner), ">=", q)]
    else:
        claim = "a supporter of the winner keeps her reserve"
        yield [
            ("Normal iteration condition 2", old.name(i), claim, new.f[i], ">=", reserve)
            for i in old.voters(winner)
            if (reserve := old.reserve(i, winner)) and new.f[i] < reserve
        ]


def of_the_lemmas(s):
    claim = "an unsatisfied voter keeps (ℓ - u)/ℓ of her vote"
    yield [
        ("Lemma 1 (lem:l1)", s.name(i), claim, f, ">=", need)
        for i, f in enumerate(s.f)
        if (need := owed(s.top(i), s.u(i))) and f < need
    ]
    unfunded = []
    for c, level in s.levels.items():
        group = [i for i in s.voters(c) if s.u(i) < level]
        spare = sum(s.weights[i] * (s.f[i] - owed(level, s.u(i) + 1)) for i in group)
        if level and spare < s.q:
            claim = f"at level {level}, its unsatisfied supporters can spare q"
            unfunded.append(("Lemma 2 (lem:l2)", f"candidate {c}", claim, spare, ">=", s.q))
    yield unfunded
    if len(s.winners) == s.k:
        return
    claim = "nobody starves, so {} keep enough for their other candidates"
    yield [
        ("Corollary 1 (cor:cor1)", f"candidate {c}", claim.format(s.name(i)), s.f[i], ">=", need)
        for c in s.losers
        for i, need in s.starving(c).items()
    ]
    fed = [c for c in s.losers if s.support(c) >= s.q and not s.starving(c)]
    if fed and all(s.spare(c) < s.q for c in fed):
        c = max(fed, key=s.levels.get)
        claim = "it is eager, so some candidate that does not starve can spare q"
        yield [("No-eager (theo:no-eager)", f"candidate {c}", claim, s.spare(c), ">=", s.q)]


def of_the_end(s):
    claim = "levels end at 0"
    yield [
        ("The EJR theorem", f"candidate {c}", claim, level, "==", 0)
        for c, level in s.levels.items()
        if level
    ]


def random_round(random):
    names = "abcde"[: random.randint(3, 5)]
    rows = [
        (random.randint(1, 4), [c for c in names if random.random() < 0.55])
        for _ in range(random.randint(2, 4))
    ]
    election = ev.Election(rows, random.randint(2, len(names)), names)
    winners = tuple(random.sample(names, random.randint(0, election.k)))
    values = [Fraction(x, 6) for x in (6, 6, 6, 5, 4, 3, 2, 0)]
    old = [random.choice(values) for _ in election.ballots]
    changes = [Fraction(x, 6) for x in (0, 0, 0, 0, 1, 2, 3, -1)] + [
        Fraction(1, 10**30) * x for x in (1, -1)
    ]
    new = [f - random.choice(changes) for f in old] if winners else old
    return election, winners, old, new


def telling_rounds():
    """Two eager candidates at different levels, and a loser who starves once the seats are full."""
    rows = [(2, ["a", "h"]), (1, ["b", "h"]), (3, ["g", "h"])]
    yield ev.Election(rows, 6, list("abghxy")), (), [1, 1, 0], [1, 1, 0]
    yield ev.Election([(1, ["a", "b"])], 1, list("abx")), ("x",), [0], [0]


@cache
def cases():
    random, found = Random(1), []
    drawn = [(*each, Family.SEJR, True) for each in telling_rounds()]
    for _ in range(300):
        each = random_round(random)
        family, all_normal = random.choice([*Family, Family.EJR_EXACT, None]), random.random() < 0.7
        drawn.append((*each, family, all_normal))
    for election, winners, old, new, family, all_normal in drawn:
        after, checks = Plain(election, winners, new), []
        if family and winners:
            checks += of_the_round(Plain(election, winners[:-1], old), after, winners[-1], family)
        if family and all_normal:
            checks += of_the_lemmas(after)
        if len(winners) == election.k and family in (Family.EJR_EXACT, Family.SEJR):
            checks += of_the_end(after)
        found.append((election, winners, old, new, family, all_normal, list(filter(None, checks))))
    return found


def column(election, values):
    return Column.constant(election, 1, None).assigned(dict(enumerate(values)))


def state_of(election, winners, old, new, afresh=False):
    """A rule may update the column of the round before, or make a new one."""
    kept = column(election, old)
    state = State(election, winners[:-1], kept)
    changed = {i: f for i, f in enumerate(new) if f != old[i]}
    after = column(election, new) if afresh else kept.assigned(changed)
    return state.after(winners[-1], after) if winners else state


def reported(state, family):
    try:
        check_state(state, family)
    except InvariantError as error:
        assert {breach.round for breach in error.breaches} == {len(state.winners)}
        assert str(error).split("\n") == list(map(str, error.breaches))
        assert error.args == (error.breaches,)
        return [
            (b.statement, b.subject, b.claim, b.left, b.relation, b.right) for b in error.breaches
        ]
    return []


@pytest.mark.parametrize("afresh", [False, True])
def test_just_the_broken_statements_are_reported(afresh, monkeypatch):
    seen = set()
    for election, winners, old, new, family, all_normal, checks in cases():
        monkeypatch.setattr(State, "all_normal", all_normal)
        found = reported(state_of(election, winners, old, new, afresh), family)
        assert len(found) == len(checks), (election, winners, old, new)
        for finding, allowed in zip(found, checks, strict=True):
            assert finding in allowed
            seen.add(finding[0])
    assert len(seen) == 9


def claims(election, old, new):
    findings = reported(State(election, (), old).after("a", new), Family.PJR_EXACT)
    return [finding[2] for finding in findings]


def test_ballots_that_share_a_value_are_each_seen():
    election = ev.parse("1 x {a}\n 1 x {a, b}\n 1 x {a, c}", k=1)
    ones, everyone = column(election, []), np.arange(3)
    negative = ones.filled(everyone, Fraction(0)).assigned({2: Fraction(-1)})
    assert "a fraction is never negative" in claims(election, ones, negative)
    negative = ones.filled(everyone, Fraction(0)).assigned({0: Fraction(-1)})
    assert "a fraction is never negative" in claims(election, ones, negative)
    uneven = ones.assigned({0: Fraction(1, 4)})
    risen = uneven.filled(everyone, Fraction(1))
    assert "a fraction never rises" in claims(election, uneven, risen)


@pytest.mark.parametrize(("old_error", "new_error"), [(0.25, 0), (0, 0.25), (0.25, 0.25)])
def test_floats_that_are_off_by_their_error_hide_no_rise(old_error, new_error):
    election = ev.parse("1 x {a}", k=1)
    old, new = column(election, [Fraction(9)]), column(election, [9 + Fraction(1, 1024)])
    old = replace(old, floats=old.floats + old_error, error=old_error)
    new = replace(new, floats=new.floats - new_error, error=new_error)
    assert "a fraction never rises" in claims(election, old, new)


def test_a_state_without_fractions_is_judged_only_at_the_end():
    election = ev.Election([(1, ["a", "b"]), (1, ["c"])], 2, list("abcd"))
    state = State(election, (), None).after("a")
    assert reported(state, Family.SEJR) == []
    finding = ("The EJR theorem", "candidate c", "levels end at 0", 1, "==", 0)
    assert reported(state.after("b"), Family.SEJR) == [finding]


def test_levels_of_zero_are_held_against_ejr(monkeypatch):
    monkeypatch.setattr(State, "levels", property(lambda state: dict.fromkeys(state.remaining, 0)))
    election = ev.parse("5 x {a, b}\n 1 x {c, d}", k=3)
    state = State(election, ("a", "c"), None)
    assert reported(state, None) == []
    with pytest.raises(InvariantError) as caught:
        check_state(state.after("d"), None)
    assert str(caught.value) == (
        "Zero levels (lem:dl-ejr) is broken in round 3, for candidate b: all levels are 0, "
        "so no group as deprived as its own has 2 quotas, but 5 < 4 is false"
    )
