"""Proofs for FPJR and the sub-core: against enumeration from the definitions, and forged."""

from itertools import combinations, combinations_with_replacement

import pytest

import ejrverify as ev


def subsets(items):
    return (set(c) for size in range(1, len(items) + 1) for c in combinations(items, size))


def fails(axiom, ballots, candidates, committee, k):
    """Under the Hare quota, with one ballot for each voter."""
    for group in subsets(range(len(ballots))):
        members = [ballots[i] for i in group]
        winners = set().union(*members) & committee
        for wanted in subsets(candidates):
            if len(group) * k < len(wanted) * len(ballots):
                break
            if axiom == "fpjr" and min(len(a & wanted) for a in members) > len(winners):
                return True
            if axiom == "sub-core" and all(a & committee < a & wanted for a in members):
                return True
    return False


@pytest.mark.parametrize("axiom", ["fpjr", "sub-core"])
@pytest.mark.parametrize("rule", ["av", "seq-cc", "cc", "seq-pav", "hare-av"])
@pytest.mark.parametrize(("k", "n"), [(2, 2), (3, 3)])
@pytest.mark.slow
def test_the_prover_agrees_with_enumeration(rule, axiom, k, n):
    candidates = "abcde"[: k + 2]
    ballots = [set(), *subsets(candidates)]

    def has_failing_outcome(profile):
        election = ev.Election([(1, sorted(ballot)) for ballot in profile], k, candidates)
        outcomes = ev.run(election, rule, ties="all", invariants=False).committees
        return any(fails(axiom, profile, candidates, set(outcome), k) for outcome in outcomes)

    profiles = (p for size in range(1, n + 1) for p in combinations_with_replacement(ballots, size))
    expected = "fails" if any(map(has_failing_outcome, profiles)) else "holds"
    assert ev.prove(rule, axiom, k, max_voters=n, workers=1).finding == expected


@pytest.mark.parametrize("axiom", ["fpjr", "sub-core"])
def test_a_proof_is_version_3_and_needs_each_of_its_cases(axiom, tmp_path):
    proof = ev.prove("seq-pav", axiom, 3).certificate
    document = proof.to_json()
    assert document["version"] == 3 and ev.verify(document).valid
    proof.save(tmp_path / "proof.json")
    assert ev.read_certificate(tmp_path / "proof.json") == proof

    cases = document["cases"]
    forgeries = [
        {"version": 2},
        {"quota": "droop"},
        {"rule": "av"},
        {"axiom": "core"},
        {"axiom": "fjr"},
        *({"cases": cases[:i] + cases[i + 1 :]} for i in range(len(cases))),
        *({"cases": [*cases[:i], cases[i - 1], *cases[i + 1 :]]} for i in range(1, len(cases))),
    ]
    for forgery in forgeries:
        assert ev.verify(document | forgery).valid is False, forgery


@pytest.mark.parametrize("axiom", ["fpjr", "sub-core"])
def test_the_bound_lies_between_those_of_pjr_and_the_core(axiom):
    pjr, ours, core = (ev.bound("seq-pav", each, 3) for each in ("pjr", axiom, "core"))
    assert pjr.upper <= ours.lower == ours.upper <= core.upper
    assert ours.to_json()["version"] == 3
