import pytest

import ejrverify as ev
from ejrverify.paper import example_1, example_2
from ejrverify.questions.question import ask as problem_of
from ejrverify.search import engines
from ejrverify.search.answers import Proposal
from ejrverify.search.engines.enumeration import enumerating
from ejrverify.search.progress import Progress


def find(rule, axiom="ejr", **options):
    """The budget is far above the need: a seed fixes the work, so a slow machine gets the same."""
    found = ev.find_counterexample(rule, axiom, budget=600, **options)
    assert ev.verify(found).valid
    return found


def proposed(source):
    return next(answer.election for answer in source if isinstance(answer, Proposal))


def test_hare_av_fails_in_every_outcome():
    k, n, _ = find("hare-av", ties="all").size
    assert k <= 7 and n <= 11


def test_phragmen_stv_from_nothing():
    k, n, _ = find("phragmen-stv", seed=1).size
    assert k <= 8 and n <= 40


@pytest.mark.parametrize("engine", ["hypothesis", "z3", "local"])
@pytest.mark.parametrize("rule", ["hare-av", "phragmen-stv"])
def test_each_engine(rule, engine):
    assert find(rule, engine=engine, seed=2).found_by == {"engine": engine, "seed": 2}


@pytest.mark.parametrize(
    ("rule", "axiom", "k", "n"),
    [
        ("seq-pav", "jr", 6, 108),
        ("seq-phragmen", "ejr", 6, 3),
        ("maximin-support", "ejr", 4, 16),
        ("greedy-monroe", "pjr", 7, 10),
        ("abcvoting:seqcc", "ejr", 3, 8),
        ("abcvoting:monroe", "ejr", 2, 8),
        ("abcvoting:sav", "jr", 2, 8),
    ],
)
def test_within_bounds(rule, axiom, k, n):
    found = find(rule, axiom, k=k, max_voters=n)
    assert found.size[0] == k and found.size[1] <= n


@pytest.mark.parametrize("axiom", ev.AXIOMS)
def test_each_axiom(axiom):
    found = find("av", axiom, ties="all")
    assert not any(
        ev.check(found.election, c, axiom)
        for c in ev.run(found.election, "av", ties="all").committees
    )


def test_too_few_approved_candidates_is_no_failure_of_priceability():
    assert (
        ev.find_counterexample("seq-phragmen", "priceability", max_voters=2, max_candidates=3)
        is None
    )


def test_a_seed_repeats_on_any_number_of_cores():
    options = {"engine": "local", "k": 8, "max_voters": 12, "seed": 5}
    assert find("seq-phragmen", workers=1, **options) == find("seq-phragmen", workers=3, **options)


@pytest.mark.parametrize(
    ("rule", "example", "engine"),
    [
        ("hare-av", example_1(), "auto"),
        ("hare-av", example_1(), "z3"),
        ("phragmen-stv", example_2(), "local"),
    ],
)
def test_a_template_keeps_its_ballots(rule, example, engine):
    template = ev.Election(
        [(1, b.approves) for b in example.ballots], example.k, example.candidates
    )
    found = find(rule, ties="all", template=template, engine=engine)
    assert {b.approves for b in found.election.ballots} == {b.approves for b in example.ballots}
    assert found.election.k == example.k


def test_shrinking_a_given_counterexample():
    k, n, m = find("phragmen-stv", ties="all", start=example_2()).size
    assert k <= 12 and n <= 150 and m <= 14
    with pytest.raises(ev.InputError, match="no counterexample: every outcome of pav provides EJR"):
        find("pav", start=example_1())


def test_none_is_said_only_after_a_complete_search():
    assert "branch and bound" in ev.run_search("seq-pav", "ejr", k=4).reason
    assert ev.find_counterexample("hare-av", "jr", max_voters=3, max_candidates=3) is None
    for options in {"k": 4, "engine": "hypothesis"}, {"max_voters": 2}:
        with pytest.raises(ev.Undecided, match="may still exist"):
            ev.find_counterexample("seq-pav", "jr", budget=0.5, **options)


def test_a_proof_of_ejr_says_nothing_of_the_core():
    with pytest.raises(ev.Undecided):
        ev.find_counterexample("seq-pav", "core", k=2, engine="z3", budget=1)


def test_enumeration_tries_every_order_for_a_user_s_rule():
    def fussy(election):
        last_is_blank = len(election.ballots) == 2 and not election.ballots[1].approves
        return ["c1", "c2"] if last_is_blank else ev.run(election, "pav").committee

    problem = problem_of(fussy, "jr", "some", 2, 2, 3)
    assert problem.confirm(proposed(enumerating(problem, Progress(problem))))


def test_a_sound_rule_is_never_blamed(monkeypatch):
    assert ev.run_search("ejr-lr-even", "ejr", budget=2).status == "undecided"
    monkeypatch.setattr(
        engines, "_sources", lambda *_: [("liar", (Proposal(e) for e in [example_2()]))]
    )
    assert ev.run_search("ejr-lr-even", "ejr").status == "undecided"


def test_minimize_reports_ever_better_ones_and_can_end_with_a_proof():
    seen = []
    options = {"max_voters": 5, "max_candidates": 3, "minimize": "voters", "budget": 600}
    result = ev.run_search("av", "jr", on_best=lambda c: seen.append(c.size), **options)
    assert result.counterexample.size == (2, 2, 3)
    assert "certain" in result.reason
    assert seen == sorted(seen, key=lambda size: size[1], reverse=True)


def test_ctrl_c_keeps_the_best():
    def interrupt(best):
        raise KeyboardInterrupt

    result = ev.run_search("av", "jr", minimize="seats", on_best=interrupt)
    assert (result.status, result.interrupted) == ("found", True)


@pytest.mark.parametrize("engine", ["hypothesis", "local"])
def test_a_rule_that_raises_is_reported_with_the_election(engine):
    def fragile(election):
        assert election.k < 2, "too many seats"
        return ev.run(election, "pav").committee

    with pytest.raises(ev.RuleError, match=r"(?s)too many seats.*Election\(") as caught:
        ev.run_search(fragile, "ejr", engine=engine)
    assert caught.value.election.k >= 2


def test_a_hit_that_breaks_the_family_s_contract_is_an_error():
    lazy = ev.ejr_exact(alg2=lambda state, winner: {})
    with pytest.raises(ev.InputError, match="left its family: PJR-Exact condition 2"):
        ev.find_counterexample(lazy, "ejr")


def test_start_may_be_a_certificate():
    found = ev.find_counterexample("av", "jr")
    assert ev.find_counterexample("av", "jr", start=found).size == (2, 2, 3)


@pytest.mark.parametrize(
    "call",
    [
        lambda path: ev.find_counterexample("av", "jr", start=path),
        lambda path: ev.find_counterexample("av", "jr", template=path),
        lambda path: ev.run(path),
        lambda path: ev.check(path, ["a"], "jr"),
        lambda path: ev.cohesive_lattice(path),
    ],
)
def test_a_path_is_not_an_election(call):
    with pytest.raises(ev.InputError, match="is not an Election"):
        call("a.txt")
