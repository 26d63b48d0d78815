"""Whatever a search says it has covered is true, with its ties, quota, domain and conditions."""

from contextlib import closing
from dataclasses import replace
from itertools import product

import definitions
import pytest

import ejrverify as ev
from ejrverify.core.scope import Scope
from ejrverify.search.driver import Effort, Search

EVERY_TIE_BREAKING = "only failures under every tie-breaking"


@pytest.fixture(autouse=True)
def few_repeats(monkeypatch):
    monkeypatch.setattr("ejrverify.search.engines.exhaustive._REPEATS", 1)


def most_approved(election):
    return sorted(election.candidates, key=lambda c: -election.tally.support[c])[: election.k]


def elections(k, n, m):
    names = [f"c{i}" for i in range(1, m + 1)]
    for voters in product(definitions.subsets(names, 0), repeat=n):
        yield ev.Election([(1, ballot) for ballot in voters], k, names)


def test_each_finding_has_its_scope_and_certificate():
    fails = ev.run_search("av", "jr", k=2, engine="small")
    assert (fails.finding, str(fails.scope)) == ("fails", "this election")
    assert fails.certificate is fails.counterexample and ev.verify(fails.to_json()).valid
    holds = ev.run_search(ev.Question("seq-pav", "jr", k=2), engine="prover")
    assert (holds.status, holds.finding, holds.covered) == ("none", "holds", "proved for k = 2")
    assert holds.certificate.k == 2 and ev.verify(holds.certificate).valid
    undecided = ev.run_search("seq-pav", "jr", budget=0)
    assert (undecided.finding, undecided.covered) == ("undecided", "")
    assert not undecided.scope and undecided.certificate is None
    for result in fails, holds, undecided:
        document = result.to_json()
        assert document["finding"] == result.finding
        assert Scope.from_json(document["scope"]) == result.scope


@pytest.mark.parametrize("bounds", ["--max-voters 2 --max-candidates 3", "--max-voters 1"])
def test_no_counterexample_under_every_tie_breaking_says_so(cli, bounds):
    command = f"search --rule av --axiom jr --ties all --engine small {bounds}"
    assert EVERY_TIE_BREAKING in " ".join(cli(command).out.split())
    scope = cli(command, "--json").json["scope"]
    assert scope["ties"] == "all" and EVERY_TIE_BREAKING in scope["text"]


def test_what_is_covered_names_the_domain_and_the_quota(cli):
    command = "search --rule av --axiom jr --engine small --max-voters 2 --json"
    covered = cli(command, "--domain", "max-approvals=1").json["covered"]
    assert covered == "every election with n ≤ 2 and m ≤ 4 (in the domain max-approvals=1)"
    assert cli(command, "--quota", "2").json["covered"].endswith("(under the quota 2 n/k)")


def test_priceability_is_only_for_k_approved_candidates(cli):
    command = "search --rule av --axiom priceability -k 2"
    done = cli(command, "--max-candidates", 2)
    assert done.code == 1 and "with k approved candidates" in " ".join(done.out.split())
    least = cli(f"{command} --max-voters 3 --max-candidates 3 --minimize voters --json").json
    assert "is smaller" in least["reason"] and "with k approved candidates" in least["reason"]
    assert "with k approved candidates" in least["coverage"]["text"]


@pytest.mark.parametrize("goal", ["seats", "voters", "candidates"])
def test_none_is_smaller_covers_just_the_smaller_sizes(goal):
    bounds = {"max_voters": 3, "max_candidates": 4}
    result = ev.run_search("av", "jr", ties="all", minimize=goal, engine="small", **bounds)
    assert result.counterexample.size == (3, 3, 4) and "is smaller" in result.reason
    for size in product(range(1, 4), range(1, 4), range(1, 5)):
        if size[0] <= size[2]:
            assert result.coverage.covers(size) == (size != (3, 3, 4)), size


def test_one_order_of_the_voters_covers_nothing():
    """The rule is sound but for one election, in which the ballots are out of order."""
    odd = [frozenset({"c3"}), frozenset({"c1"})]

    def rule(election):
        is_odd = (election.k, election.m, election.voters()) == (2, 3, odd)
        return ["c1", "c2"] if is_odd else ev.run(election, "seq-cc").committee

    scopes = set()
    question = ev.Question(rule, "jr", k=2, max_candidates=3)
    with closing(Search(question, Effort("small"))) as search:
        while not (result := search.advance(0)).counterexample:
            scopes.add(result.scope)
    assert result.counterexample.election.voters() == odd
    assert not any(scope.covers((2, 2, 3)) for scope in {*scopes, result.coverage})
    assert result.coverage.covers((2, 1, 3))


def test_a_rule_that_may_read_names_is_covered_only_for_the_names_tried():
    bounds = {"k": 1, "max_voters": 2, "max_candidates": 2}
    assert ev.run_search(most_approved, "jr", **bounds).covered.endswith("named c1, c2, …)")
    declared = ev.as_rule(lambda e: ev.run(e, "av", ties="all").committees, neutral=True)
    assert not ev.run_search(declared, "jr", **bounds).scope.conditions


def test_a_rule_that_hides_its_ties_is_covered_only_for_what_it_shows():
    rule = replace(ev.as_rule(most_approved), hides_ties=True)
    result = ev.run_search(rule, "jr", k=1, max_voters=1, max_candidates=2)
    assert result.finding == "holds" and "the one outcome that the rule shows" in result.covered


def test_a_template_covers_no_other_ballots():
    template = ev.Election([(1, ["a"]), (1, ["b"])], 2)
    result = ev.run_search("av", "jr", template=template, max_candidates=2)
    assert result.finding == "holds" and "ballots of the template" in result.covered


def test_a_new_voter_counts_towards_the_bound():
    """gjcr fails once a third voter joins, so two voters are covered, and three are not."""
    question = "gjcr", "support-monotonicity-new-voter"
    result = ev.run_search(*question, max_voters=2, max_candidates=2, engine="small")
    assert result.finding == "holds" and not result.scope.covers((2, 3, 2))
    found = ev.find_counterexample(*question, max_voters=3, max_candidates=2, engine="small")
    assert found.size == (2, 3, 2)


@pytest.mark.parametrize("rule", ["av", pytest.param("hare-av", marks=pytest.mark.slow)])
@pytest.mark.parametrize("ties", ["some", "all"])
def test_plain_enumeration_finds_nothing_in_what_is_covered(rule, ties):
    coverage = ev.run_search(rule, "pjr", ties=ties, max_voters=3, max_candidates=3).coverage
    sizes = [size for size in product((1, 2), (1, 2, 3), (2, 3)) if coverage.covers(size)]
    assert sizes
    for election in {election for size in sizes for election in elections(*size)}:
        committees = ev.run(election, rule, ties="all").committees
        holds = [definitions.holds(election, committee, "pjr") for committee in committees]
        assert all(holds) if ties == "some" else any(holds), election
