"""Nothing is assumed of a rule that it did not declare, and what is saved is what was run."""

import random
from itertools import count, permutations, product, repeat
from pathlib import Path
from random import Random
from zlib import crc32

import definitions
import pytest
from helpers import ROOT, as_sets

import ejrverify as ev
from ejrverify.core import budget
from ejrverify.rules.repeating import answers_differently
from ejrverify.rules.rule import Steps

RULES = ROOT / "tests" / "users" / "awkward_rules.py"
BOUNDS = "--max-voters 4 --max-candidates 3"
TINY = {"max_voters": 2, "max_candidates": 3}


def write(name, *lines):
    Path(name).write_text("\n".join(lines))


def test_steps_are_not_taken_to_be_neutral(cli):
    done = cli(f"search --rule {RULES}:in_file_order --axiom jr -k 1 --json {BOUNDS}")
    election = done.json["election"]
    assert (done.code, len(election["candidates"])) == (0, 2)
    assert election["ballots"] == [{"weight": 1, "approves": [election["candidates"][1]]}]


def test_no_tied_committee_is_invented(cli):
    write("twins.txt", "k = 2", "a b c")
    done = cli(f"run twins.txt --rule {RULES}:resolute_av --ties all --json")
    assert done.json["committees"] == [["a", "b"]]


def test_steps_may_depend_on_the_order_of_election():
    after = {(): ["a", "b"], ("a",): ["b"], ("b",): ["a"], ("a", "b"): ["c"], ("b", "a"): ["d"]}
    election = ev.Election([(1, [])], 3, "abcd")
    rule = ev.Rule("by-order", Steps(lambda state: after[state.winners]))
    assert as_sets(ev.run(election, rule, ties="all").committees) == as_sets(["abc", "abd"])


@pytest.mark.slow
def test_a_saved_counterexample_is_still_one(cli):
    rule = f"--rule {RULES}:odd_places_first --axiom jr"
    assert cli(f"search {rule} -k 2 {BOUNDS} -o found.json").code == 0
    assert cli(f"run found.json {rule} --json").json["axioms"]["jr"]["holds"] is False


def test_converting_keeps_hare_av_s_committee(cli):
    write("votes.txt", "k = 2", "candidates = a b c", "b c", "c", "b c", "c")
    cli("convert votes.txt votes.json")
    runs = [cli(f"run {file} --rule hare-av --json").json for file in ("votes.txt", "votes.json")]
    assert [run["committee"] for run in runs] == [["c", "b"]] * 2


@pytest.mark.parametrize("rule", ["rsd", "greedy-monroe"])
@pytest.mark.peer
def test_every_outcome_is_refused_for_a_rule_that_shows_one(cli, rule):
    write("votes.txt", "k = 1", "a", "b")
    for command in "search --axiom pjr", "run votes.txt":
        done = cli(f"{command} --rule abcvoting:{rule} --ties all")
        assert (done.code, "cannot list its ties" in done.err) == (2, True)


@pytest.mark.peer
def test_abcvoting_gets_whole_weights():
    election = ev.Election([("1/5", ["a", "d"])], 2, "abcd")
    assert ev.run(election, "abcvoting:seqphragmen").committee == ("a", "d")


@pytest.mark.parametrize("rule", ["with_a_fallback", "deaf"])
def test_a_rule_cannot_swallow_the_budget(cli, monkeypatch, rule):
    monkeypatch.setattr(budget, "_GRACE_SECONDS", 0.05)
    write("votes.txt", "k = 1", "a", "b")
    for command in "run votes.txt", "search --axiom jr":
        done = cli(f"{command} --rule {RULES}:{rule} --budget 0.3")
        assert (done.code, "elects" in done.out) == (3, False)


def test_a_random_rule_is_said_to_be_so(cli):
    write("votes.txt", "k = 1", "a", "b")
    assert "answers differently" in cli(f"run votes.txt --rule {RULES}:by_lot").out
    assert "answers differently" in cli(f"search --rule {RULES}:by_lot --axiom jr").out
    for command in "run votes.txt", "search --axiom jr":
        done = cli(f"{command} --rule {RULES}:by_lot --ties all")
        assert (done.code, "answers differently" in done.err) == (2, True)


def test_a_rule_that_seeds_its_generator_is_repeatable():
    def seeded(election):
        random.seed(1)
        return random.sample(election.candidates, election.k)

    assert len(ev.run(ev.parse("k = 1\na b c"), seeded, ties="all").committees) == 1


def test_a_function_s_one_committee_is_its_outcome():
    found = ev.find_counterexample(lambda e: e.candidates[: e.k], "jr", ties="all", **TINY)
    assert ev.to_text(found).startswith("The one outcome seen of function:<lambda> fails JR")


def test_a_function_may_return_ties_or_leave_seats():
    election = ev.parse("k = 2\na b\nc")
    tied = ev.run(election, lambda e: [("a", "c"), {"c", "b"}], ties="all")
    assert (tied.committee, tied.committees) == (("a", "c"), (("a", "c"), ("b", "c")))
    with pytest.raises(ev.RuleError, match="1 members, but k is 2"):
        ev.run(election, lambda e: ["a"])
    assert ev.run(election, ev.as_rule(lambda e: [], may_leave_seats=True)).committee == ()


@pytest.mark.parametrize("choice", [[], ["nobody"], None])
def test_steps_that_choose_no_candidate_are_an_error(choice):
    with pytest.raises(ev.RuleError):
        ev.run(ev.parse("k = 1\na b"), ev.Rule("odd", Steps(lambda state: choice)))


def every_election(max_voters, max_candidates):
    for n, m in product(range(1, max_voters + 1), range(1, max_candidates + 1)):
        names = [f"c{c + 1}" for c in range(m)]
        for ballots in product(list(definitions.subsets(names, 0)), repeat=n):
            for k in range(1, m + 1):
                yield ev.Election([(1, ballot) for ballot in ballots], k, names)


def key(election):
    return repr((election.k, election.m, [sorted(voter) for voter in election.voters()]))


def quirky(seed):
    """The outcomes of PAV, except on about one election, where they are drawn by the seed.

    That election is told by its order of voters and of candidates.
    """

    def committees(election):
        draw = Random(f"{seed} {key(election)}")
        if draw.random() > 1 / 40:
            return list(ev.run(election, "pav", ties="all").committees)
        return [draw.sample(election.candidates, election.k) for _ in range(draw.randint(1, 2))]

    return committees


def as_steps(committees):
    def choices(state):
        done = len(state.winners)
        orders = (o for c in committees(state.election) for o in permutations(c))
        return list(dict.fromkeys(o[done] for o in orders if o[:done] == state.winners))

    return ev.Rule("steps", Steps(choices))


@pytest.mark.parametrize("ties", ["some", "all"])
@pytest.mark.parametrize("form", [ev.as_rule, as_steps])
@pytest.mark.slow
def test_none_and_every_agree_with_plain_enumeration(form, ties, monkeypatch):
    monkeypatch.setattr("ejrverify.search.engines.exhaustive._REPEATS", 1)
    enough, statuses = {"some": any, "all": all}[ties], set()
    for seed in range(8):
        committees = quirky(seed)

        def fails(election, committees=committees):
            return enough(not definitions.holds(election, c, "jr") for c in committees(election))

        result = ev.run_search(form(committees), "jr", ties=ties, budget=600, **TINY)
        assert result.status == ("found" if any(map(fails, every_election(2, 3))) else "none")
        assert result.status == "none" or fails(result.counterexample.election)
        statuses.add(result.status)
    assert statuses == {"found", "none"}


def sometimes_wrong(is_wrong_now):
    def rule(election):
        good = ev.run(election, "pav").committee
        return election.candidates[: election.k] if is_wrong_now() else good

    return rule


CHANCES = {
    "rare, from the shared generator": (random.random() < 1e-9 for _ in count()),
    "from a generator of its own": (own.random() < 0.05 for own in repeat(Random(0))),
    "by counting its calls": (call % 7 == 6 for call in count()),
}


@pytest.mark.parametrize("ties", ["some", "all"])
@pytest.mark.parametrize("chance", CHANCES)
@pytest.mark.slow
def test_a_random_rule_gets_no_none_and_no_every(chance, ties):
    rule = sometimes_wrong(CHANCES[chance].__next__)
    try:
        result = ev.run_search(rule, "jr", ties=ties, max_voters=1, max_candidates=2, budget=2)
    except ev.RuleError as error:
        assert ties == "all" and "answers differently" in str(error)
    else:
        assert result.status in (["undecided", "found"] if ties == "some" else ["undecided"])


@pytest.mark.parametrize(
    ("choose", "varies"),
    [
        (lambda election: next(iter(set(election.candidates))), True),
        (lambda election: next(iter(election.ballots[0].approves)), True),
        (lambda election: min(set(election.candidates)), False),
        (lambda election: "b" if "b" in election.ballots[0].approves else "a", False),
        (lambda election: max(election.candidates, key=lambda c: crc32(c.encode())), False),
    ],
)
def test_only_a_rule_that_depends_on_the_order_of_a_set_is_accused(choose, varies):
    election, rule = ev.parse("k = 1\na b"), ev.as_rule(lambda election: [choose(election)])
    assert answers_differently(election, rule, [rule(election)], all_ties=True) == varies
