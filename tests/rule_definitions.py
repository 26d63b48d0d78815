"""What it means for a whole rule to have an axiom, by brute force from the definitions.

A rule is a dict from (k, ballots) to a set of committees. All sets of candidates are sorted texts.
"""

from itertools import combinations, product

import definitions

from ejrverify import Election


def sets_of(letters):
    return ["".join(s) for size in range(1, len(letters) + 1) for s in combinations(letters, size)]


def all_elections(seats, voters, letters):
    lists = [ballots for n in voters for ballots in product(sets_of(letters), repeat=n)]
    return [(k, ballots) for k in seats for ballots in lists if len(set("".join(ballots))) >= k]


def clash(axiom, before, after):
    """None unless the axiom relates the two. Else whether committees W and V violate it."""
    (k, old), (seats, new) = before, after
    if axiom == "committee-monotonicity":
        return (lambda w, v: not set(w) <= set(v)) if (k + 1, old) == (seats, new) else None
    if k != seats:
        return None
    if axiom == "participation":
        hers = [set(old[i]) for i in range(len(old)) if old[:i] + old[i + 1 :] == new]
        return (lambda w, v: len(hers[0] & set(w)) < len(hers[0] & set(v))) if hers else None
    if axiom.endswith("new-voter"):
        changes = [("", new[-1])] if new[:-1] == old else []
    elif len(old) == len(new):
        changes = [(a, b) for a, b in zip(old, new, strict=True) if a != b]
    else:
        changes = []
    if len(changes) != 1:
        return None
    truth, report = map(set, changes[0])
    if axiom == "inclusion-strategyproofness":
        return lambda w, v: truth & set(w) < truth & set(v)
    if axiom == "cardinality-strategyproofness":
        return lambda w, v: len(truth & set(w)) < len(truth & set(v))
    added = report - truth
    if truth < report and (axiom.startswith("support") or len(added) == 1):
        return lambda w, v: added <= set(w) and not added <= set(v)
    return None


def splits(ballots):
    for sides in product([0, 1], repeat=len(ballots)):
        placed = list(zip(ballots, sides, strict=True))
        yield tuple(tuple(b for b, side in placed if side == part) for part in (0, 1))


def has(rule, axiom, letters):
    if axiom == "consistency":
        return all(
            rule[k, first] & rule[k, second] in (set(), tied)
            for (k, ballots), tied in rule.items()
            for first, second in splits(ballots)
            if (k, first) in rule and (k, second) in rule
        )
    if axiom.endswith(("ness", "icity", "voter", "participation")):
        return not any(
            any(all(bad(w, v) for v in rule[after]) for w in rule[before])
            or any(all(bad(w, v) for w in rule[before]) for v in rule[after])
            for before, after in product(rule, repeat=2)
            if (bad := clash(axiom, before, after))
        )
    return all(
        definitions.holds(election(k, ballots, letters), tuple(committee), axiom)
        for (k, ballots), tied in rule.items()
        for committee in tied
    )


def election(k, ballots, letters):
    return Election([(1, list(ballot)) for ballot in ballots], k, list(letters))
