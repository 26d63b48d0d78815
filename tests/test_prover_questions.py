"""What `prove`, `bound` and `theorem_for` make of each part of a question."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

import ejrverify as ev
from ejrverify.core.findings import Answer
from ejrverify.core.scope import Sizes
from ejrverify.prover.smallest import smallest
from ejrverify.rules.guarantees import theorem_for


def test_a_proof_result_follows_the_protocol():
    proved = ev.prove(ev.Question("seq-pav", "jr", k=2, quota="droop", ties="all", max_voters=9))
    assert isinstance(proved, Answer) and proved.finding == "holds"
    assert proved.scope == proved.certificate.scope
    assert proved.scope.sizes == (Sizes("proof", 2, 2, 9),)
    assert (str(proved.scope.quota), proved.scope.ties) == ("droop", "all")
    document = proved.to_json()
    assert (document["finding"], document["scope"]) == ("holds", proved.scope.to_json())
    assert ev.verify(document).valid

    refuted = ev.prove("av", "jr", 3)
    assert refuted.to_json()["finding"] == "fails" and not refuted.scope.covers((3, 1, 4))
    undecided = ev.prove("seq-phragmen", "ejr", 5, budget=0)
    assert undecided.finding == "undecided" and not undecided.scope


def test_a_counterexample_outside_the_domain_refutes_nothing():
    result = ev.prove("av", "jr", 3, domain="max-approvals=1")
    assert result.finding == "undecided" and "outside the domain" in result.reason
    assert ev.prove("av", "jr", 3, max_candidates=3).finding == "undecided"


def test_a_counterexample_inside_the_domain_names_it():
    found = ev.prove("av", "jr", 3, domain="party-list").certificate
    assert found.domain.name == "party-list" and found.domain.contains(found.election)
    assert ev.verify(found).valid


def test_a_proof_covers_a_domain():
    result = ev.prove("seq-pav", "jr", 3, domain="party-list", max_candidates=5)
    assert result.finding == "holds" and result.scope.domain == "party-list"
    assert result.certificate.scope.domain == "any"


def test_a_proof_needs_one_k():
    question = ev.Question("seq-pav", "jr", max_seats=3)
    assert ev.prove(question, k=2).k == 2
    for k in None, 4:
        with pytest.raises(ev.InputError):
            ev.prove(question, k=k)


def test_the_scopes_of_a_bound_and_of_a_smallest_counterexample():
    scope = ev.bound(ev.Question("seq-pav", "jr", k=3)).scope
    assert (scope.quota.share, scope.quota.strict) == (Fraction(9, 11), True)
    assert "strictly more" in str(scope)

    result = ev.prove("av", "jr", 2, max_voters=5)
    proofs = [ev.prove("av", "jr", 1).certificate]
    least = smallest(result.certificate, [*proofs, result.for_fewer_voters])
    assert least.scope.sizes == (Sizes("proof", 1, 1), Sizes("proof", 2, 2, 1))


@pytest.mark.parametrize(
    "flag",
    ["--quota=droop", "--domain=party-list", "--ties=all", "--max-voters=9", "--max-candidates=9"],
)
def test_bound_says_why_it_takes_no_limits(cli, flag):
    result = cli("bound", "--rule", "seq-pav", "--axiom", "jr", "-k", "2", flag, "--json")
    assert result.code == 2 and "`prove`" in json.loads(result.out)["reason"]


@pytest.mark.parametrize("rule", ["seq-pav", "seq-phragmen", "hare-av"])
def test_a_quota_beyond_the_range_of_floats(rule):
    assert ev.prove(rule, "ejr", 2, quota="1e400").finding == "holds"
    assert ev.prove(rule, "ejr", 2, quota="1e400", max_voters=3).finding == "holds"
    with pytest.raises(ev.InputError, match="at least 1e-100"):
        ev.prove(rule, "ejr", 2, quota="1e-400")


@pytest.mark.parametrize("weights", ["1e400,1", "1,1e-400"])
@pytest.mark.parametrize("function", [ev.prove, ev.bound])
def test_weights_beyond_the_range_of_floats_are_refused(function, weights):
    with pytest.raises(ev.InputError, match="weights"):
        function(f"thiele:{weights}", "jr", 2)


@pytest.mark.parametrize(
    ("parts", "applies"),
    [
        ({}, True),
        ({"quota": "11/10", "domain": "party-list", "ties": "all"}, True),
        ({"quota": "droop"}, False),
        ({"quota": "99/100"}, False),
    ],
)
def test_a_theorem_covers_larger_quotas_only(parts, applies):
    question = ev.Question("hare-av", "jr", **parts)
    theorem = theorem_for(question)
    assert bool(theorem) == applies
    assert not theorem or theorem.scope == question.scope(Sizes("theorem"))


def test_a_theorem_keeps_its_condition_and_is_about_the_built_in_rule_alone():
    assert "k approved" in str(theorem_for(ev.Question("seq-phragmen", "priceability")).scope)
    impostor = replace(ev.RULES["av"], name="pav")
    assert theorem_for(ev.Question(impostor, "jr")) is None


def test_a_theorem_about_sets_of_outcomes_says_nothing_of_a_tie_breaking():
    def av_with_ties_by_ballots(election):
        tied = ev.run(election, "av", ties="all").committees
        return tied[int(election.approvals) % 2 % len(tied)]

    axiom = "cardinality-strategyproofness"
    assert theorem_for(ev.Question("av", axiom))
    election = ev.Election([(1, ["a"]), (1, ["b"])], 1, ["a", "b", "c"])
    assert ev.check_rule(election, av_with_ties_by_ballots, axiom).holds is False
