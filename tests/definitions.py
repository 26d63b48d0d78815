"""The axioms as their papers state them: over every group of voters. No pruning, no shared code."""

from fractions import Fraction
from itertools import chain, combinations

import z3


def subsets(items, least=1):
    items = list(items)
    return chain.from_iterable(combinations(items, size) for size in range(least, len(items) + 1))


def holds(election, committee, axiom, large=None):
    winners = set(committee)
    if axiom in ("fjr+", "core+"):
        return _has_no_fractional_objection(election, winners, axiom, large)
    large = large or (lambda weight, ell: weight >= ell * election.n / election.k)
    for group in subsets(election.ballots):
        weight, ballots = sum(b.weight for b in group), [b.approves for b in group]
        for ell in range(1, election.k + 1):
            if large(weight, ell) and _objects(election, winners, axiom, ballots, ell):
                return False
    return True


def _objects(election, winners, axiom, ballots, ell):
    common, best = frozenset.intersection(*ballots), max(len(b & winners) for b in ballots)
    together = len(frozenset.union(*ballots) & winners)
    wishes = map(set, combinations(election.candidates, ell))
    if axiom == "fjr":
        return any(min(len(b & wish) for b in ballots) > best for wish in wishes)
    if axiom == "core":
        return any(all(len(b & wish) > len(b & winners) for b in ballots) for wish in wishes)
    if axiom == "fpjr":
        return any(min(len(b & wish) for b in ballots) > together for wish in wishes)
    if axiom == "sub-core":
        return any(all(b & winners < b & wish for b in ballots) for wish in wishes)
    return {
        "ir": len(common) >= ell > min(len(b & winners) for b in ballots),
        "jr": ell == 1 and common and best == 0,
        "pjr": len(common) >= ell > together,
        "ejr": len(common) >= ell > best,
        "pjr+": common - winners and together < ell,
        "ejr+": common - winners and best < ell,
    }[axiom]


def _has_no_fractional_objection(election, winners, axiom, large):
    heaviest = max(
        heaviest_objection(election, winners, ell)
        for ell in ([None] if axiom == "core+" else range(1, election.k + 1))
    )
    return not (heaviest and large(heaviest, 1) if large else heaviest >= election.n / election.k)


def heaviest_objection(election, winners, ell):
    """The most that shares can weigh, with amounts that add up to 1. `ell` is None for core+."""
    solver = z3.Optimize()
    amounts = {c: z3.Real(c) for c in election.candidates}
    solver.add(sum(amounts.values()) == 1, *(z >= 0 for z in amounts.values()))
    total = z3.RealVal(0)
    for i, (weight, ballot) in enumerate(election.ballots):
        share, has = z3.Real(f"share {i}"), len(ballot & winners)
        if ell is None or has < ell:
            gets = {c: z3.Real(f"gets {i} {c}") for c in ballot}
            solver.add(share >= 0, sum(gets.values(), z3.RealVal(0)) >= (ell or has + 1) * share)
            solver.add(*(gets[c] <= amounts[c] for c in ballot))
            solver.add(*(gets[c] <= share for c in ballot & winners))
            total += z3.Q(*weight.as_integer_ratio()) * share
    best = solver.maximize(total)
    assert solver.check() == z3.sat
    return Fraction(best.value().as_string())


def priceable(election, committee):
    """Peters and Skowron's form: each voter has 1, and there is one price."""
    price, solver = z3.Real("price"), z3.Solver()
    voters = [(z3.Q(*w.as_integer_ratio()), a) for w, a in election.ballots]
    pay = [{c: z3.Real(f"{i} {c}") for c in a if c in committee} for i, (_, a) in enumerate(voters)]
    left = [1 - sum(row.values(), z3.RealVal(0)) for row in pay]
    solver.add(price > 0, *(x >= 0 for x in left), *(x >= 0 for row in pay for x in row.values()))
    for c in election.candidates:
        mine = [i for i, (_, approves) in enumerate(voters) if c in approves]
        if c in committee:
            solver.add(sum(voters[i][0] * pay[i][c] for i in mine) == price)
        else:
            solver.add(sum(voters[i][0] * left[i] for i in mine) <= price)
    return solver.check() == z3.sat
