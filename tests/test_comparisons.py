"""The axioms that compare elections, against their definitions written out on lists of voters."""

import json
import random
import runpy
from itertools import combinations, count, product
from random import Random

import pytest
from helpers import AWKWARD_NAMES, as_sets

import ejrverify as ev
from ejrverify import testing
from ejrverify.axioms import implies
from ejrverify.questions.certificates import from_document
from ejrverify.search.driver import Effort, Search, ask

NAMES = ["a", "b", "c", "d"]
LIAR = ev.Election([(2, ["a", "b"]), (1, ["a", "c"])], k=2)
SP = "inclusion-strategyproofness"


def subsets(items):
    return [frozenset(s) for size in range(len(items) + 1) for s in combinations(items, size)]


def changes(axiom, voters, k, names):
    """Each election after the change, with the test of W and V."""

    def replaced(i, *ballot):
        return [*voters[:i], *ballot, *voters[i + 1 :]]

    extras = [x for x in subsets(names) if len(x) == 1 or (x and axiom.startswith("support"))]
    if axiom == "committee-monotonicity" and k < len(names):
        yield voters, k + 1, lambda w, v: not w <= v
    for x in extras if axiom.endswith("new-voter") else ():
        yield [*voters, x], k, lambda w, v, x=x: x <= w and not x <= v
    for i, a in enumerate(voters):
        for x in extras if axiom in ("candidate-monotonicity", "support-monotonicity") else ():
            if not x & a:
                yield replaced(i, a | x), k, lambda w, v, x=x: x <= w and not x <= v
        for lie in set(subsets(names)) - {a}:
            if axiom == SP:
                yield replaced(i, lie), k, lambda w, v, a=a: a & w < a & v
            if axiom == "cardinality-strategyproofness":
                yield replaced(i, lie), k, lambda w, v, a=a: len(a & w) < len(a & v)
        if axiom == "participation" and len(voters) > 1:
            yield replaced(i), k, lambda w, v, a=a: len(a & w) < len(a & v)


def fails(outcomes, axiom, ties, voters, k, names):
    before = outcomes(voters, k)
    if axiom == "consistency":
        return any(
            inconsistent(*(outcomes(part, k) for part in parts), before, ties)
            for sides in product([0, 1], repeat=len(voters))
            if all(
                parts := [[a for a, s in zip(voters, sides, strict=True) if s == i] for i in (0, 1)]
            )
        )
    for changed, seats, is_bad in changes(axiom, voters, k, names):
        table = [[is_bad(w, v) for v in outcomes(changed, seats)] for w in before]
        lines = [*table, *zip(*table, strict=True)]
        if (all if ties == "all" else any)(map(all, lines)):
            return True
    return False


def inconsistent(first, second, union, ties):
    if ties == "all":
        return len(first) == 1 and first == second and not first & union
    return bool(first & second) and union != first & second


def erratic(seed, names, oddness=0.15):
    """AV, but on some lists of voters any committees, which may be short."""

    def outcomes(voters, k):
        drawn = Random(f"{seed} {[sorted(a) for a in voters]} {k}")
        options = [w for w in subsets(names) if len(w) in (k, k - 1)]
        if drawn.random() < oddness:
            return set(drawn.sample(options, drawn.choice([1, 1, 2])))
        scores = {w: sum(len(a & w) for a in voters) for w in options if len(w) == k}
        return {w for w in scores if scores[w] == max(scores.values())}

    def rule(election):
        return sorted(map(sorted, outcomes(election.voters(), election.k)))

    return outcomes, ev.as_rule(rule, may_leave_seats=True)


@pytest.mark.slow
@pytest.mark.parametrize("ties", ["some", "all"])
@pytest.mark.parametrize("axiom", ev.COMPARISONS)
def test_checking_a_rule_agrees_with_the_definition(axiom, ties):
    drawn, names, answers = Random(axiom), NAMES[:3], set()
    for seed in range(40):
        outcomes, rule = erratic(seed, names, 0.6 if seed % 2 else 0.1)
        voters, k = drawn.choices(subsets(names), k=drawn.randint(2, 4)), drawn.randint(1, 2)
        question = ask(rule, axiom, ties)
        found = question.decide(ev.Election([(1, a) for a in voters], k, names), 100)
        assert bool(found) == fails(outcomes, axiom, ties, voters, k, names)
        assert not found or ev.verify(found).unchecked == ("the rule's run",)
        answers.add(bool(found))
    assert answers == {True, False}


@pytest.mark.slow
@pytest.mark.parametrize("axiom", ev.COMPARISONS)
def test_a_built_in_rule_skips_only_what_symmetry_allows(axiom):
    drawn = Random(axiom)

    def outcomes(voters, k):
        election = ev.Election([(1, a) for a in voters], k, NAMES)
        return as_sets(ev.run(election, "minimax-av", ties="all").committees)

    for _ in range(6):
        voters, k = drawn.choices(subsets(NAMES)[3:12], k=4), drawn.randint(1, 2)
        found = ev.check_rule(ev.Election([(1, a) for a in voters], k, NAMES), "minimax-av", axiom)
        assert found.holds != fails(outcomes, axiom, "some", voters, k, NAMES)
        assert found.holds or found.checked


@pytest.mark.parametrize("ties", ["some", "all"])
def test_an_implication_carries_each_violation_to_the_stronger_axiom(ties):
    chains = [(a, b) for a, b in product(ev.COMPARISONS, repeat=2) if a != b and implies(a, b)]
    assert len(chains) == 5
    for stronger, weaker in chains:
        election = ev.Election([(1, ["a"]), (1, ["b", "c"])], 2, NAMES[:3])
        rules = (erratic(seed, NAMES[:3], 1)[1] for seed in range(100))
        trials = ((rule, ask(rule, weaker, ties).confirm(election)) for rule in rules)
        rule, found = next((rule, found) for rule, found in trials if found)
        question = ask(rule, stronger, ties)
        carried = question.confirm(question.axiom.comparison.change.recast(found.case))
        assert carried.size == found.size and ev.verify(carried).valid


SHARES = ev.parse("k = 2\n1/2 x {x, y}\n1/2 x {z}\n1/4 x {x, z}\n1/4 x {y}")


def test_fractional_weights_are_split_into_electorates():
    found = ev.check_rule(SHARES, "seq-pav", "consistency").counterexample
    assert [election.n for election in found.elections] == [1, 0.5, 1.5]
    assert ev.verify(found).valid


@pytest.mark.parametrize("axiom", ev.COMPARISONS)
@pytest.mark.parametrize(
    "rule", ["av", lambda election: ev.run(election, "av", ties="all").committees]
)
def test_an_axiom_holds_on_fractional_weights_only_if_no_change_was_left_out(rule, axiom):
    """AV has all these axioms. A new seat or a new voter does not depend on the weights."""
    is_complete = axiom == "committee-monotonicity" or axiom.endswith("new-voter")
    assert ev.check_rule(SHARES, rule, axiom).holds is (True if is_complete else None)


def test_a_voter_is_found_in_each_weight_above_1():
    election = ev.Election([("3/2", ["a"]), ("5/2", ["b", "c"])], k=2)
    assert ev.check_rule(election, "av", "participation").holds is True


@pytest.mark.slow
@pytest.mark.parametrize("axiom", ev.COMPARISONS)
def test_none_is_said_just_when_there_is_none(axiom, monkeypatch):
    monkeypatch.setattr("ejrverify.search.engines.exhaustive._REPEATS", 1)
    names, statuses = ["c1", "c2"], set()
    most = 2 if axiom.endswith("new-voter") else 3
    profiles = [p for n in range(1, most + 1) for p in product(subsets(names), repeat=n)]
    for seed, oddness in enumerate([0, 0.02, 0.05, 0.5]):
        outcomes, _ = erratic(seed, names, oddness)

        def rule(election, outcomes=outcomes):
            if election.m == 1:
                return election.candidates
            return sorted(map(sorted, outcomes(election.voters(), election.k)))

        short = ev.as_rule(rule, may_leave_seats=True)
        status = ev.run_search(short, axiom, max_voters=3, max_candidates=2, engine="small").status
        exists = any(
            fails(outcomes, axiom, "some", list(p), k, names) for p in profiles for k in (1, 2)
        )
        assert status == ("found" if exists else "none")
        statuses.add(status)
    assert statuses == {"found", "none"}


def test_the_book_s_examples_are_read_back_and_found_again(data):
    for entry in json.loads((data / "book.json").read_text("utf-8")):
        head = {"format": "ejrverify-certificate", "version": 2, "kind": "counterexample"}
        found = from_document(head | entry)
        assert ask(found.rule, found.axiom, found.ties).confirm(found.case)
        assert ev.verify(found).valid
        assert ev.to_text(found).count("←") == (found.axiom != "committee-monotonicity")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "axiom", "domain"),
    [
        ("minimax-av", "committee-monotonicity", "voter-interval"),
        ("sav", SP, "max-approvals=2"),
        ("monroe", "support-monotonicity", None),
        ("minimax-av", "consistency", "candidate-interval"),
    ],
)
def test_the_engine_finds_a_pair_that_survives_its_file(rule, axiom, domain, tmp_path):
    found = ev.find_counterexample(rule, axiom, domain=domain, engine="local", budget=600)
    found.save(tmp_path / "found.json")
    again = ev.read_certificate(tmp_path / "found.json")
    assert (again.elections, again.size) == (found.elections, found.size)
    assert again.to_json() == found.to_json() and not found.unchecked
    ev.export(again, tmp_path / "found.py")
    assert runpy.run_path(tmp_path / "found.py")["report"].valid


def test_a_pair_shrinks_as_a_pair():
    ballots = [(20, ["a", "b", "x"]), (20, ["a", "c"]), (1, ["a", "c", "y"])]
    large = ev.check_rule(ev.Election(ballots, k=2), "pav", SP).counterexample
    assert large.size == (2, 41, 5)
    small = ev.find_counterexample("pav", SP, start=large)
    assert small.size <= (2, 3, 4) and ev.verify(small).valid


def test_the_voter_changes_in_her_place():
    def second_voter_is_spited(election):
        second = election.voters()[1]
        return ["b"] if second == {"a"} else ["a"]

    election = ev.Election([(3, [])], 1, ["a", "b"])
    found = ev.check_rule(election, second_voter_is_spited, "candidate-monotonicity")
    assert found.counterexample.elections[1].voters() == [set(), {"a"}, set()]


def test_one_table_marks_the_voter_and_has_both_committees():
    found = ev.check_rule(LIAR, "pav", SP).counterexample
    lines = [line.split("  ") for line in ev.to_text(found).splitlines()]
    cells = [[cell.strip() for cell in line if cell.strip()] for line in lines]
    assert ["1", "{a, c}", "{c}", "← changes her ballot"] in cells
    assert ["outcome", "{a, b}", "{a, c}"] in cells
    assert r"$\leftarrow$ changes" in ev.to_latex(found)
    assert [axes.get_title()[:5] for axes in ev.plot_ballots(found).axes] == ["befor", "after"]


def test_names_stay_text():
    named = ev.Election(LIAR.in_order(), 2, names=dict(zip("abc", AWKWARD_NAMES, strict=False)))
    found = ev.check_rule(named, "pav", SP).counterexample
    assert "&lt;script&gt;" in found._repr_html_() and r"a\_b \& 50\%" in ev.to_latex(found)


def test_the_command_exits_0_only_when_it_tried_every_change(cli):
    ev.write(LIAR, "votes.json")
    holds = cli(f"check votes.json --rule av --axiom {SP} --json")
    # The voter who has only a of her two tries each of the seven other ballots.
    assert (holds.code, holds.json["axioms"][SP]["changes_tried"]) == (0, 7)
    assert cli(f"check votes.json --rule pav --axiom {SP} --ties all").code == 0
    late = cli(f"check votes.json --rule av --axiom {SP} --budget 0")
    assert (late.code, "not all" in late.out) == (3, True)
    assert cli(f"check votes.json --rule pav --axiom {SP} --axiom ejr -o found.json").code == 1
    assert cli("verify found.json").code == 0
    assert cli(f"search --rule pav --axiom {SP} --from found.json").code == 0


def test_the_command_judges_a_rule_s_committee(cli):
    ev.write(ev.Election([(3, ["a", "b"]), (2, ["c"])], k=2), "votes.json")
    assert "av elects {a, b}" in cli("check votes.json --rule av").out
    assert cli("check votes.json --rule av --axiom jr --quota 2 -o found.json").code == 1
    assert str(ev.read_certificate("found.json").quota) == "4/5 n/k"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("check votes.json", "either --committee or --rule"),
        ("check votes.json --committee a,b --axiom participation", "needs --rule"),
        ("check votes.json --committee a,b -o x.json", "needs --rule"),
        ("check votes.json --rule av --ties all", "compares elections"),
        ("run votes.json --axiom participation", "check --rule"),
        ("search --rule av --axiom participation --quota droop", "has no quota"),
        ("search --rule av --axiom participation --template votes.json", "does not apply"),
        pytest.param(
            "search --rule abcvoting:greedy-monroe --axiom participation",
            "cannot list its ties",
            marks=pytest.mark.peer,
        ),
        ("search --rule av --axiom jr --top 2", "need --template or --from"),
    ],
)
def test_what_makes_no_sense_is_refused(arguments, cause, cli):
    ev.write(LIAR, "votes.json")
    done = cli(arguments)
    assert (done.code, cause in done.err) == (2, True)


@pytest.mark.parametrize("chance", ["shared", "counting"])
def test_a_rule_that_is_not_repeatable_gets_no_claim(chance):
    calls = count()

    def av_with_random_ties(election):
        tied = ev.run(election, "av", ties="all").committees
        return random.choice(tied) if chance == "shared" else tied[next(calls) % len(tied)]

    with pytest.raises(ev.RuleError, match="answers differently"):
        ev.run_search(av_with_random_ties, "committee-monotonicity", engine="small")
    with pytest.raises(ev.RuleError, match="answers differently"):
        ev.check_rule(ev.Election([(1, ["a", "b"])], 1), av_with_random_ties, "participation")


MINE = """
import ejrverify as ev

@ev.comparison("new-voter")
def nobody_cares(pair, before, after):
    return before == after or bool(pair.new & after)

def without_a_candidate(election):
    for gone in election.candidates if election.k < election.m else ():
        ballots = [(weight, approves - {gone}) for weight, approves in election.in_order()]
        yield ev.Election(ballots, election.k, [c for c in election.candidates if c != gone])

@ev.comparison(without_a_candidate)
def losers_do_not_matter(pair, before, after):
    return before == after or not before <= set(pair.after.candidates)

@ev.comparison("abstain")
def forgetful(pair, before, after):
    pass
"""


def test_a_user_s_own_comparisons(cli, tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    found = cli("search --rule sav --axiom mine.py:losers_do_not_matter --ties all -o found.json")
    assert found.code == 0 and "Half checked" in found.out
    again = ev.read_certificate("found.json")
    assert again.axiom == "mine.py:losers_do_not_matter"
    assert again.elections[0].m == again.elections[1].m + 1
    assert set(again.unchecked) == set(ev.verify(again).unchecked) and "outcome" in ev.to_text(
        again
    )
    bounds = "--max-voters 2 --max-candidates 3 --ties all"
    assert cli(f"search --rule av --axiom mine.py:losers_do_not_matter {bounds}").code == 1
    assert cli(f"search --rule av --axiom mine.py:nobody_cares {bounds}").code == 1
    assert "not True or False" in cli("search --rule av --axiom mine.py:forgetful").err
    with pytest.raises(ev.InputError, match="did you mean 'abstain'"):
        ev.comparison("abstains")


@pytest.mark.slow
def test_the_assertion():
    testing.assert_satisfies("av", "participation", examples=10, known=False)
    with pytest.raises(AssertionError, match=r"(?s)← changes.*elections = \(Election"):
        testing.assert_satisfies("sav", SP, known=False)


@pytest.mark.slow
def test_a_paused_search_goes_on():
    search = Search(ask("sav", SP, "all"), Effort(engine="local"))
    results = [search.advance(0)]
    while not search.is_over:
        results.append(search.advance(0))
    whole = ev.find_counterexample("sav", SP, ties="all", engine="local")
    assert len(results) > 1 and results[-1].counterexample == whole
