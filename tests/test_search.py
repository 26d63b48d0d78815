from itertools import permutations, product
from random import Random

import definitions
import pytest

import ejrverify as ev
from ejrverify.axioms.catalogue import CATALOGUE
from ejrverify.paper import example_1, example_2
from ejrverify.questions.question import ask as problem_of
from ejrverify.search import effort, small_pass
from ejrverify.search.driver import Effort, answer
from ejrverify.search.engine import NOTHING_YET, Engine, NoneExists, Progress, Proposal, Task
from ejrverify.search.engines import exhaustive, prover

SLOW_LOCAL = pytest.param("local", marks=pytest.mark.slow)


@pytest.fixture(autouse=True)
def few_repeats(monkeypatch):
    """The rules here are repeatable, so there is no need to ask them thousands of times."""
    monkeypatch.setattr(exhaustive, "_REPEATS", 1)


def stop(best):
    raise KeyboardInterrupt


def find(rule, axiom="ejr", **options):
    """The first counterexample. A seed fixes the work, so a slow machine gets the same one."""
    options = {"on_best": stop, "budget": 600, "fresh": True} | options
    found = ev.find_counterexample(rule, axiom, **options)
    assert ev.verify(found).valid
    return found


def proposed(source):
    return next(step.case for step in source if isinstance(step, Proposal))


@pytest.mark.slow
def test_hare_av_fails_in_every_outcome():
    assert find("hare-av", ties="all", k=5, max_voters=11).size[:2] == (5, 11)


@pytest.mark.slow
def test_phragmen_stv_from_nothing_has_the_fewest_seats():
    result = ev.run_search("phragmen-stv", "ejr", budget=600, fresh=True)
    assert result.counterexample.size <= (6, 24, 8) and "proved for k ≤ 5" in result.covered
    assert [proof.k for proof in result.proofs if ev.verify(proof)][:5] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("engine", ["enumeration", "prover", "hypothesis", SLOW_LOCAL])
def test_each_engine(engine):
    assert find("hare-av", engine=engine, seed=2).found_by == {"engine": engine, "seed": 2}


def test_z3_signs_only_its_own_counterexamples():
    assert find("av", "jr", engine="z3").found_by["engine"] == "prover"
    effort = Effort("z3", without=["prover"])
    found = answer(ev.Question("av", "jr"), effort, 600, on_best=stop).counterexample
    assert found.found_by["engine"] == "z3"


def test_a_new_engine_is_a_function_and_a_line(monkeypatch):
    def two_parties(task):
        yield Proposal(ev.Election([(1, ["a"])], 1))
        yield NOTHING_YET
        yield Proposal(ev.Election([(5, ["a", "b"]), (5, ["c"])], 2))

    monkeypatch.setattr(effort, "ENGINES", [*effort.ENGINES, Engine("two-parties", two_parties)])
    found = ev.find_counterexample("av", "jr", engine="two-parties")
    assert (found.size, found.found_by["engine"]) == ((2, 2, 3), "two-parties")


def search_with(monkeypatch, answers, is_complete=False, **options):
    engine = Engine("new", lambda task: (answer for answer in answers), is_complete=is_complete)
    monkeypatch.setattr(effort, "ENGINES", [engine])
    return ev.run_search("av", "jr", **options)


def test_a_proposal_must_have_whole_voters(monkeypatch):
    halves = ev.parse("k = 2\n 1/2 x {a, b}\n 1/2 x {c}")
    assert not ev.check(halves, ["a", "b"], "jr").holds
    result = search_with(monkeypatch, [Proposal(halves)])
    assert (result.finding, result.reason) == ("undecided", "the engines have nothing left to try")


@pytest.mark.parametrize(
    ("template", "finding"),
    [
        ("{a, b}\n{c}", "fails"),
        ("{a, b}\n{c}\n{a}", "fails"),
        ("{a}\n{b}\n{c}", "undecided"),
        ("{a, b}\n{c}\n{d}", "undecided"),
    ],
)
def test_a_proposal_must_keep_to_the_template(monkeypatch, template, finding):
    proposal = Proposal(ev.parse("k = 2\n{a, b}\n{c}"))
    result = search_with(monkeypatch, [proposal], template=ev.parse(f"k = 2\n{template}"))
    assert result.finding == finding


@pytest.mark.parametrize(
    ("answer", "is_complete", "cause"),
    [
        (NoneExists("it gave up", "enumeration"), False, "is not complete"),
        (NoneExists("it gave up", "proof"), True, "claimed a proof, and gave none"),
        (ev.Election([(1, ["a"])], 1), True, "yielded a value of type Election"),
        (None, True, "yielded a value of type NoneType"),
    ],
)
def test_a_faulty_engine_never_makes_an_axiom_hold(monkeypatch, answer, is_complete, cause):
    with pytest.raises(TypeError, match=f"the engine new .*{cause}"):
        search_with(monkeypatch, [answer], is_complete)


def test_a_user_s_rule_is_asked_again_about_as_often_as_is_meant(monkeypatch):
    calls = []

    def first_k(election):
        calls.append(election)
        return election.candidates[: election.k]

    monkeypatch.setattr(exhaustive, "_REPEATS", 1000)
    bounds = {"max_voters": 2, "max_candidates": 3, "engine": "small"}
    assert ev.run_search(first_k, lambda election, committee: True, **bounds).finding == "holds"
    assert 1000 <= len(calls) < 3000  # as many again have other hashes


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["hypothesis", "z3"])
def test_z3_finds_the_counts_for_a_rule_that_splits_votes(engine):
    effort = Effort(engine, seed=2, without=["prover"])
    result = answer(ev.Question("phragmen-stv", "ejr", k=7), effort, 600, on_best=stop)
    assert result.checked and result.counterexample.found_by["engine"] == engine


@pytest.mark.parametrize(
    ("rule", "axiom", "k", "n"),
    [
        ("seq-pav", "jr", 6, 108),
        ("seq-phragmen", "ejr", 6, 3),
        ("maximin-support", "ejr", 4, 16),
        ("greedy-monroe", "pjr", 7, 10),
        pytest.param("abcvoting:seqcc", "ejr", 3, 8, marks=pytest.mark.peer),
        pytest.param("abcvoting:monroe", "ejr", 2, 8, marks=pytest.mark.peer),
        pytest.param("abcvoting:sav", "jr", 2, 8, marks=pytest.mark.peer),
    ],
)
@pytest.mark.slow
def test_within_bounds(rule, axiom, k, n):
    found = find(rule, axiom, k=k, max_voters=n)
    assert found.size[0] == k and found.size[1] <= n


@pytest.mark.parametrize(
    "axiom",
    [axiom for axiom in ev.AXIOMS if CATALOGUE[axiom].proportional or CATALOGUE[axiom].has_quota],
)
@pytest.mark.slow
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


@pytest.mark.slow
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
@pytest.mark.slow
def test_a_template_keeps_its_ballots(rule, example, engine):
    template = ev.Election(
        [(1, b.approves) for b in example.ballots], example.k, example.candidates
    )
    found = find(rule, ties="all", template=template, engine=engine)
    assert {b.approves for b in found.election.ballots} == {b.approves for b in example.ballots}
    assert found.election.k == example.k


@pytest.mark.slow
def test_shrinking_a_given_counterexample():
    k, n, m = find("phragmen-stv", ties="all", start=example_2(), on_best=None).size
    assert k <= 12 and n <= 150 and m <= 14
    with pytest.raises(ev.InputError, match="no counterexample: every outcome of pav provides EJR"):
        find("pav", start=example_1())


def test_none_is_said_only_after_a_complete_search():
    assert "branch and bound" in ev.run_search("seq-pav", "ejr", k=2).reason
    assert ev.find_counterexample("hare-av", "jr", max_voters=3, max_candidates=3) is None
    for options in {"k": 4, "engine": "hypothesis"}, {"max_voters": 2, "engine": "small"}:
        with pytest.raises(ev.Undecided, match="may still exist"):
            ev.find_counterexample("seq-pav", "jr", budget=0.2, **options)


def wrong_once(seed):
    """A rule for JR that errs on one list of ballots, and that election if it then fails."""
    drawn, names = Random(seed), ["c1", "c2", "c3", "c4"]
    voters = [frozenset(drawn.sample(names, drawn.randint(1, 2))) for _ in range(3)]
    odd = ev.Election([(1, ballot) for ballot in voters], drawn.randint(1, 2), names)
    wrong = drawn.sample(names, odd.k)

    def rule(election):
        if election == odd and election.voters() == voters:
            return wrong
        left, winners = election.voters(), []
        while len(winners) < election.k:
            losers = [c for c in election.candidates if c not in winners]
            winners.append(
                max(losers, key=lambda c, left=left: sum(c in ballot for ballot in left))
            )
            left = [ballot for ballot in left if winners[-1] not in ballot]
        return winners

    return rule, None if definitions.holds(odd, wrong, "jr") else odd


@pytest.mark.slow
def test_the_one_small_counterexample_is_never_missed():
    rules = [wrong_once(seed) for seed in range(200)]
    for seed, (rule, odd) in enumerate([pair for pair in rules if pair[1]][:1]):
        found = find(rule, "jr", seed=seed)
        assert found.election.voters() == odd.voters() and found.election == odd


@pytest.mark.slow
def test_exhaustive_search_says_what_it_covered():
    sound = next(rule for rule, odd in map(wrong_once, range(200)) if not odd)
    result = small_pass(problem_of(sound, "jr", k=2), 600)
    assert result.status == "undecided"
    assert result.to_json()["covered"].startswith("every election with k = 2, n ≤ 3 and m ≤ 4")
    assert "Covered: every election with n ≤ 4" in ev.to_text(
        small_pass(problem_of("cc", "jr"), 600)
    )
    assert not small_pass(problem_of("cc", "jr", k=5), 600).covered


@pytest.mark.parametrize("facts", [{"neutral": True}, {"anonymous": True}, {}])
def test_a_declared_fact_skips_no_kind_of_election(facts):
    def kinds(elections):
        orders = permutations(range(3)) if facts.get("neutral") else [range(3)]
        renamings = [dict(zip(["c1", "c2", "c3"], order, strict=True)) for order in orders]
        arranged = sorted if facts.get("anonymous") else list
        return {
            min(tuple(arranged(tuple(sorted(map(to.get, a))) for a in voters)) for to in renamings)
            for voters in elections
        }

    seen = []

    def rule(election):
        # The test for a rule that depends on the order of a set uses ids of another type.
        if election.m == 3 and type(election.candidates[0]) is str:
            seen.append(election.voters())
        return [max(election.candidates, key=election.tally.support.get)]

    options = {"k": 1, "max_voters": 2, "max_candidates": 3, "engine": "small"}
    assert ev.run_search(ev.as_rule(rule, **facts), "jr", **options).status == "none"
    ballots = list(definitions.subsets(["c1", "c2", "c3"], 0))
    assert kinds(seen) == kinds(p for n in (1, 2) for p in product(ballots, repeat=n))


@pytest.mark.peer
def test_one_voter_is_enough_against_abcvoting_s_monroe():
    assert find("abcvoting:monroe", "pjr").size == (2, 1, 3)


def test_minimizing_ends_with_a_certificate_of_the_smallest(cli):
    done = cli("search --rule av --axiom jr --minimize seats --budget 600 -o least.json")
    assert done.code == 0 and "a smallest counterexample" in done.out
    least = ev.read_certificate("least.json")
    assert (least.counterexample.size, least.fewest_seats, least.fewest_voters) == (
        (2, 2, 3),
        True,
        True,
    )
    assert cli("search --rule av --axiom jr --from least.json").code == 0
    assert cli("convert least.json least.tex").code == 0


def test_the_prover_s_counterexample_reaches_the_task_that_it_fits():
    question = problem_of("av", "jr", k=2)
    progress = Progress(question)
    tasks = (Task(question.replaced(max_candidates=m), progress) for m in (3, 4))
    too_tight, wide_enough = map(prover.search, tasks)
    assert proposed(too_tight) == proposed(wide_enough)


def test_an_enumeration_proves_nothing_smallest():
    result = ev.run_search("sav", "jr", max_voters=3, max_candidates=4, minimize="voters")
    assert result.smallest is None and "the checker has not checked" in result.reason
    assert "smallest" not in ev.to_text(result)


@pytest.mark.slow
def test_enumeration_tries_every_order_for_a_user_s_rule():
    def fussy(election):
        last_is_blank = len(election.ballots) == 2 and not election.ballots[1].approves
        return ["c1", "c2"] if last_is_blank else ev.run(election, "pav").committee

    problem = problem_of(fussy, "jr", "some", 2, 2, 3)
    assert problem.confirm(proposed(exhaustive.search(Task(problem, Progress(problem)))))


def test_a_sound_rule_is_never_blamed(monkeypatch):
    liar = Engine("liar", lambda task: (Proposal(e) for e in [example_2()]))
    monkeypatch.setattr(effort, "ENGINES", [liar])
    assert ev.run_search("ejr-lr-even", "ejr").status == "undecided"


def test_minimize_reports_ever_better_ones_and_can_end_with_a_proof():
    seen = []
    options = {"max_voters": 5, "max_candidates": 3, "minimize": "voters", "budget": 600}
    result = ev.run_search("av", "jr", on_best=lambda c: seen.append(c.size), **options)
    assert result.counterexample.size == (2, 2, 3)
    assert "certain" in result.reason
    assert seen == sorted(seen, key=lambda size: size[1], reverse=True)


def test_ctrl_c_keeps_the_best():
    result = ev.run_search("av", "jr", minimize="seats", on_best=stop)
    assert (result.status, result.interrupted) == ("found", True)


@pytest.mark.parametrize("engine", ["corpus", "hypothesis", SLOW_LOCAL])
def test_a_rule_that_raises_is_reported_with_the_election(engine):
    def fragile(election):
        assert election.k < 2, "too many seats"
        return ev.run(election, "pav").committee

    with pytest.raises(ev.RuleError, match=r"(?s)too many seats.*Election\(") as caught:
        ev.run_search(fragile, "ejr", engine=engine)
    assert caught.value.election.k >= 2


def test_a_counterexample_that_breaks_the_family_s_contract_is_an_error():
    lazy = ev.ejr_exact(alg2=lambda state, winner: {})
    with pytest.raises(ev.InputError, match="left its family: PJR-Exact condition 2"):
        ev.find_counterexample(lazy, "ejr", on_best=stop)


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
