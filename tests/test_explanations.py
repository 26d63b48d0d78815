"""The output says what decided it, and what the checker has seen."""

from pathlib import Path

import pytest

import ejrverify as ev
from ejrverify.questions import reverifying

PAPER_S_WORDS = ("normal", "eager", "starving", "insufficiently", "lemmas")


@pytest.fixture
def votes(cli):
    def write(*lines):
        Path("votes.txt").write_text("\n".join(lines))

    return write


@pytest.mark.parametrize(
    ("rule", "ballots", "by_tie"),
    [
        ("av", ["2 x a", "b", "c"], True),
        ("av", ["2 x a", "2 x b", "c"], False),
        ("pav", ["2 x a", "b", "c"], True),
        ("pav", ["3 x a b", "c"], False),
        ("hare-av", ["a b", "a c", "a", "a"], True),
        pytest.param("abcvoting:av", ["2 x a", "b", "c"], True, marks=pytest.mark.peer),
    ],
)
def test_a_tie_that_decided_the_run(cli, votes, rule, ballots, by_tie):
    votes("k = 2", *ballots)
    assert cli(f"run votes.txt --rule {rule} --json").json["decided_by_tie"] is by_tie
    assert ("a tie decided" in cli(f"run votes.txt --rule {rule}").out) is by_tie


def test_a_failing_committee_among_the_tied_is_shown(cli, votes):
    votes("k = 2", "candidates = c a b", "a b", "c")
    command = "run votes.txt --rule av --ties all --axiom jr"
    assert "{a, b} fails: a group of 1 voter deserves 1 seat and agrees on {c}" in cli(command).out
    failing = cli(f"{command} --json").json["failing"]["jr"]
    assert (failing["committee"], failing["witness"]["candidates"]) == (["a", "b"], ["c"])


def test_the_quota_is_shown(cli, votes):
    votes("k = 2", "3 x a b", "3 x c")
    droop = cli("check votes.txt --committee a,c --quota droop")
    assert "under the Droop quota, a group of more than ℓ times 2 deserves" in droop.out
    assert "stops at k" not in droop.out
    small = cli("check votes.txt --committee a,c --quota 2 --json").json
    assert (small["quota"], small["quota_weight"]) == ("2", 2)
    assert any("ℓ stops at k = 2" in note for note in small["notes"])
    share = cli("run votes.txt --json --quota", "5/6 n/k").json
    assert (share["quota"], share["quota_weight"]) == ("5/6 n/k", "5/2")


def test_a_short_committee_is_judged_with_a_note(cli, votes):
    votes("k = 3", "candidates = a b c", "5 x a", "b")
    done = cli("check votes.txt --committee a")
    assert (done.code, "fills 1 of the 3 seats" in done.out) == (0, True)


def test_the_completion_is_marked_and_the_paper_s_words_are_kept_for_its_rules(cli, votes):
    votes("k = 2", "3 x a", "2 x b", "c")
    text = cli("run votes.txt --rule equal-shares --trace").out
    assert "The completion, by seq-Phragmén, starts in round 2." in text
    rounds = cli("run votes.txt --rule equal-shares --json").json["rounds"]
    assert [r.get("completion", False) for r in rounds] == [False, True]
    for other in text, cli("run votes.txt --rule hare-av --trace").out:
        assert [word for word in PAPER_S_WORDS if word in other] == []
    assert "normal" in cli("run votes.txt --rule phragmen-stv --trace").out


def test_the_plot_has_the_score_that_the_rule_ranks_by():
    result = ev.run(ev.parse("k = 2\n3 x a b\n2 x c"), "seq-pav")
    picture = ev.plot_supports(result, ["b"])
    assert list(picture.axes[0].lines[0].get_ydata()) == [3, 1.5]
    assert picture.get_suptitle().startswith("seq-PAV: weight by round")


def test_priceability_s_argument_is_in_its_export():
    start = ev.parse("k = 2\n3 x a b\n2 x c")
    found = ev.find_counterexample("av", "priceability", start=start)
    text = ev.to_text(found)
    assert "so each voter's budget is at least" in text
    assert "which is more than the price of" in ev.to_latex(found)


def test_an_export_of_a_half_checked_certificate_says_so_at_once(cli):
    ev.find_counterexample(lambda e: e.candidates[: e.k], "jr").save("found.json")
    found = ev.read_certificate("found.json")
    assert "Half checked" in ev.to_text(found).partition("\n")[0]
    assert "Half checked" in ev.to_python(found).partition("\n")[0]
    assert "Half checked" in ev.plot_ballots(found).axes[0].get_title()


def test_a_search_says_whether_the_checker_accepted_it(cli, monkeypatch):
    proved = cli("search --rule seq-pav --axiom jr -k 2 --json")
    assert (proved.code, proved.json["checked"]) == (1, True)
    tried = cli("search --rule gjcr --axiom jr --max-voters 2 --max-candidates 2")
    assert (tried.code, "has not checked this" in tried.out) == (1, True)
    assert cli("search --rule av --axiom jr --engine small --json").json["checked"] is True
    monkeypatch.setattr(reverifying, "_CHECK_SECONDS", 0)
    assert "Not checked" in cli("search --rule av --axiom jr --engine small").out


def test_a_user_s_rule_against_her_own_axiom_is_not_checked_at_all(cli):
    found = ev.find_counterexample(lambda e: e.candidates[: e.k], lambda e, c: e.n < 2)
    assert "Not checked: the checker cannot confirm" in ev.to_text(found).partition("\n")[0]
    found.save("found.json")
    (entry,) = cli("verify found.json --json").json["files"]
    assert entry["unchecked"] == ["the rule's run", "the violation"]


def test_an_error_names_no_line_of_ours():
    with pytest.raises(ev.RuleError, match=r"argument: 'k' \(see docs/your-own-rule.md"):
        ev.run(ev.parse("k = 1\n{a}"), lambda profile, k: [])


def test_a_certificate_that_is_not_written_is_mentioned(cli):
    done = cli("search --rule pav --axiom jr -k 2 -o none.json")
    assert (done.code, "none.json was not written" in done.out) == (1, True)
