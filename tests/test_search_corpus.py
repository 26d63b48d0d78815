"""The corpus, and how a search makes its counterexample small and readable."""

from contextlib import closing
from itertools import islice

import pytest

import ejrverify as ev
from ejrverify import testing
from ejrverify.questions.shrinking import distinct_ballots
from ejrverify.search import effort
from ejrverify.search.driver import Effort, Search
from ejrverify.search.engine import NOTHING_YET, Engine, Progress, Proposal, Task
from ejrverify.search.engines import corpus


def from_the_corpus(rule, axiom, **options):
    found = ev.find_counterexample(rule, axiom, engine="corpus", **options)
    assert found.found_by["engine"] == "corpus" and ev.verify(found).valid
    return found


def first_outcome_of(name):
    return lambda election: ev.run(election, name).committee


def test_it_comes_first_unless_the_search_is_fresh(cli):
    command = "search --rule av --axiom jr --json"
    assert cli(command).json["found_by"]["engine"] == "corpus"
    assert cli(command, "--fresh").json["found_by"]["engine"] == "enumeration"
    refused = cli(command, "--fresh", "--engine", "corpus")
    assert refused.code == 2 and "both chosen and left out" in refused.err + refused.out


def test_it_breaks_a_user_s_rule_on_elections_and_on_pairs():
    assert from_the_corpus(first_outcome_of("seq-cc"), "ejr", k=2).size[0] == 2
    pair = from_the_corpus(first_outcome_of("pav"), "inclusion-strategyproofness", k=2)
    assert pair.case.new < pair.case.old


def test_it_serves_a_user_s_axioms():
    def elects_a_most_approved(election, committee):
        support = election.tally.support
        return max(support[c] for c in committee) == max(support.values())

    assert from_the_corpus("cc", elects_a_most_approved).size[0] == 2
    keeps_winners = ev.comparison("one-more-seat", lambda pair, before, after: before <= after)
    assert from_the_corpus("pav", keeps_winners).size[0] == 1


def test_a_stored_election_is_only_a_proposal():
    result = ev.run_search("av", "pareto", max_voters=8, engine="corpus")
    assert result.finding == "undecided" and result.elections_tried > 50 and not result.scope


@pytest.mark.parametrize("order", ["candidates", "voters"])
def test_other_orders_are_tried(order, monkeypatch):
    stored = ev.Election([(1, ["c1", "c2"]), (1, ["c3"])], 2)
    monkeypatch.setattr(corpus, "_stored", lambda: {corpus.StoredCase.of(stored): []})
    voters = [{"c2", "c3"}, {"c1"}] if order == "candidates" else [{"c3"}, {"c1", "c2"}]

    def rule(election):
        is_wrong = election.k == 2 and election.voters() == voters
        return max(voters, key=len) if is_wrong else ev.run(election, "cc").committee

    assert from_the_corpus(rule, "jr").election.voters() == voters


def test_a_stored_election_is_shrunk_into_the_bounds(monkeypatch):
    stored = ev.Election([(5, ["c1", "c2"]), (5, ["c3"])], 2)
    monkeypatch.setattr(corpus, "_stored", lambda: {corpus.StoredCase.of(stored): []})
    assert from_the_corpus("av", "jr", max_voters=2).size == (2, 2, 3)


def test_near_misses_are_kept_for_the_annealer():
    question = ev.Question("av", "jr", ties="all", k=2, max_voters=6)
    progress = Progress(question)
    list(islice(corpus.search(Task(question, progress)), 20))
    assert not any(map(question.confirm, progress.near_misses))
    relaxed = ev.Question("av", "jr", quota="4/5")
    assert progress.near_misses and all(map(relaxed.confirm, progress.near_misses))


def test_the_named_elections_fail_as_their_names_say():
    for name, election in testing.hard_elections().items():
        rule, axiom, seats = name.split("_")
        assert seats == f"k{election.k}"
        assert election.k > 3 or ev.Question(rule, axiom, ties="all").confirm(election), name


def lettered(rows, k, candidates=""):
    return ev.Election([(weight, list(ids)) for weight, ids in rows], k, list(candidates) or None)


def shrunk(rule, rows, k):
    return ev.find_counterexample(rule, "jr", start=lettered(rows, k)).election


def test_rows_are_sorted_unless_the_rule_needs_their_order():
    rows = [(1, "c"), (1, "ab")]
    assert shrunk("av", rows, 2).voters() == [{"a", "b"}, {"c"}]
    assert shrunk(first_outcome_of("av"), rows, 2).voters() == [{"a", "b"}, {"c"}]

    def follows_the_last_voter(election):
        last = election.voters()[-1]
        return last if len(last) == election.k else ev.run(election, "cc").committee

    assert shrunk(follows_the_last_voter, rows, 2).voters() == [{"c"}, {"a", "b"}]


def test_a_plain_ballot_takes_the_place_of_an_empty_one():
    def wrong_for_three(election):
        is_wrong = (election.n, election.k, election.m) == (3, 2, 3)
        return ["a", "b"] if is_wrong else ev.run(election, "cc").committee

    start = lettered([(2, "c"), (1, "")], 2, "abc")
    found = ev.find_counterexample(wrong_for_three, "jr", start=start)
    assert found.election.in_order() == [(3, {"c"})]


def only_engine(monkeypatch, *elections, work_between=0):
    def search(task):
        for election in elections:
            yield Proposal(election)
            yield from [NOTHING_YET] * work_between

    monkeypatch.setattr(effort, "ENGINES", [Engine("stored", search)])


def fails_only_on(*elections):
    """An axiom on which the shrinker can do nothing."""
    return lambda election, committee: election not in elections


def test_a_search_goes_on_while_it_makes_progress(monkeypatch):
    large, small = lettered([(9, "abc")], 3), lettered([(9, "abcd")], 2)
    axiom = fails_only_on(large, small)
    only_engine(monkeypatch, large, small, work_between=2)
    assert ev.find_counterexample("av", axiom).size[0] == 2
    only_engine(monkeypatch, large, small, work_between=1000)
    assert ev.find_counterexample("av", axiom).size[0] == 3
    assert ev.run_search("av", axiom, minimize="seats").counterexample.size[0] == 2


def test_an_error_while_going_on_keeps_the_counterexample(monkeypatch):
    found, fatal = lettered([(9, "abc")], 3), lettered([(9, "abcd")], 2)

    def rule(election):
        assert election != fatal, "a bug"
        return election.candidates[: election.k]

    only_engine(monkeypatch, found, fatal)
    result = ev.run_search(rule, fails_only_on(found))
    assert result.counterexample.election == found and "a bug" in result.reason
    with pytest.raises(ev.RuleError, match="a bug"):
        ev.run_search(rule, fails_only_on(found), minimize="seats")


def test_fewer_ballots_break_a_tie_and_can_be_the_goal(monkeypatch):
    three = lettered([(2, "a"), (2, "b"), (2, "c")], 2)
    two = lettered([(3, "a"), (3, "bc")], 2)
    one = lettered([(7, "abc")], 2)
    axiom = fails_only_on(three, two, one)
    only_engine(monkeypatch, three, two, one)
    assert distinct_ballots(ev.find_counterexample("av", axiom).case) == 2
    assert distinct_ballots(ev.find_counterexample("av", axiom, minimize="ballots").case) == 1


def test_the_fewest_ballots_can_be_certain(cli):
    command = "search --rule av --axiom jr --max-voters 3 --max-candidates 3 --minimize ballots"
    document = cli(command, "--json").json
    assert len(document["election"]["ballots"]) == 2 and "it is certain" in document["reason"]


def test_shrinking_can_be_left_to_the_next_call(monkeypatch):
    stored = ev.parse("k = 2\n 30 x {a, b}\n 30 x {c}")
    monkeypatch.setattr(corpus, "_stored", lambda: {corpus.StoredCase.of(stored): []})
    with closing(Search(ev.Question("av", "jr"), Effort("corpus"))) as search:
        first = search.advance(defer_shrinking=True)
        assert first.checked and first.counterexample.size == (2, 60, 3) and search.is_shrinking
        second = search.advance(defer_shrinking=True)
        assert second.counterexample.size == (2, 2, 3) and not search.is_shrinking


def test_a_paused_search_counts_its_work():
    with closing(Search(ev.Question("av", "pareto"), Effort("hypothesis"))) as search:
        first, second = search.advance(0), search.advance(work=1)
    assert (first.work, second.work) == (1, 2) and not first.reason.startswith("the time")
    assert 0 < first.elections_tried < second.elections_tried
