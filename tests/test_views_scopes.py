"""No medium loses the ties, quota, domain or conditions of what holds, is covered or is proved."""

import html
import re
from dataclasses import replace

import pytest

import ejrverify as ev
from ejrverify.axioms import get_axiom
from ejrverify.batch.table import Audit, Cell, Refutation, Row
from ejrverify.core.quota import DROOP
from ejrverify.core.scope import Condition, Scope, Sizes

ELECTION = ev.parse("k = 2\n2 x a b\n1 x c")
LIMITS = ["every tie-breaking", "Droop", "party-list", "with an odd n"]
NARROW = Scope((), "all", DROOP, "party-list", (Condition("odd", "with an odd n"),))


@pytest.fixture(params=["txt", "html", "tex"])
def shown(request, tmp_path):
    return lambda result: in_medium(result, request.param, tmp_path)


def in_medium(result, suffix, folder):
    """The words of a result, without the medium's markup."""
    if suffix == "txt":
        return ev.to_text(result)
    ev.export(result, folder / f"a.{suffix}")
    words = (folder / f"a.{suffix}").read_text("utf-8")
    if suffix == "tex":
        words = words.replace("$", "").replace(r"\le ", "≤ ").replace("~", " ")
    return html.unescape(words).replace("\u00a0", " ")


def line_with(start, words):
    (line,) = set(re.findall(f'(?i){start}[^\n<"]*', words))
    return line


def test_a_verdict_keeps_its_quota(shown):
    verdict = ev.check(ELECTION, ["a", "c"], "ejr", quota="droop")
    assert "holds (under the Droop quota)" in shown(verdict)


def test_a_rule_that_holds_on_an_election_keeps_its_ties_and_domain(shown):
    held = ev.check_rule(ELECTION, "av", "participation", ties="all", domain="party-list")
    line = line_with("participation holds", shown(held))
    assert "every tie-breaking" in line
    assert "party-list" in line
    assert "default tie-breaking" in shown(ev.check_rule(ELECTION, "av", "jr"))


def test_a_search_without_a_counterexample_keeps_all_of_its_limits(shown):
    bounds = {"max_voters": 2, "max_candidates": 2, "engine": "small"}
    result = ev.run_search("av", "jr", ties="all", quota="droop", domain="party-list", **bounds)
    assert result.finding == "holds"
    for start in "No counterexample", "Covered":
        assert all(limit in line_with(start, shown(result)) for limit in LIMITS[:3])
    priced = ev.run_search("av", "priceability", k=2, **bounds)
    assert "with k approved candidates" in line_with("No counterexample", shown(priced))


def test_an_undecided_search_says_what_is_covered(shown):
    coverage = NARROW.with_sizes([Sizes("enumeration", 1, None, 4, 4)])
    words = shown(ev.SearchResult("undecided", None, "time ran out", 1, coverage=coverage))
    assert all(limit in line_with("Covered", words) for limit in [*LIMITS, "n ≤ 4 and m ≤ 4"])


def test_a_proof_keeps_its_ties_quota_and_voters(shown):
    proof = ev.Proof("seq-pav", "jr", 2, (), DROOP, "all", 9)
    assert re.search(
        "Proved: some outcome of seq-(pav|PAV) satisfies JR under the Droop quota at k = 2, for up "
        "to 9 whole voters and any number of candidates[.]",
        shown(proof),
    )


def failure():
    question = ev.Question("av", "jr", ties="all", quota="droop", domain="party-list")
    return question.confirm(ev.parse("k = 2\n3 x a b\n2 x c"))


def test_a_smallest_counterexample_keeps_its_ties_and_quota(shown):
    smallest = ev.Smallest(failure(), True, True, ())
    words = shown(ev.SearchResult("found", failure(), "none is smaller", 1, smallest=smallest))
    for start in "has fewer seats", "has fewer whole voters", "a smallest counterexample":
        assert all(limit in line_with(start, words) for limit in LIMITS[:2])


def table(rules):
    cells = [
        Cell(get_axiom("pjr"), "A. Uthor", cleared=NARROW.with_sizes([Sizes("theorem")])),
        Cell(get_axiom("ejr"), cleared=NARROW.with_sizes([Sizes("proof", 1, 5)]), advice="try z3"),
        Cell(get_axiom("jr"), refutations={"all": Refutation(failure(), None, ("seats",))}),
    ]
    row = Row("av", {cell.axiom.name: cell for cell in cells}, quota=DROOP, domain="party-list")
    return Audit(tuple(replace(row, rule=f"mine.py:rule{i}") for i in range(rules)))


@pytest.mark.parametrize("rules", [1, 5])
@pytest.mark.parametrize("suffix", ["txt", "md", "html", "tex"])
def test_an_audit_s_cells_keep_all_of_their_limits(suffix, rules, tmp_path):
    words = in_medium(table(rules), suffix, tmp_path)
    assert all(limit in line_with(r"every election \(", words) for limit in [*LIMITS, "A. Uthor"])
    assert all(limit in line_with("no failure", words) for limit in [*LIMITS, "proved for k ≤ 5"])
    assert "for the same ties, quota and domain" in words
    assert ("try z3" in words.lower()) == (suffix == "txt" or (rules == 1 and suffix != "tex"))


@pytest.mark.parametrize("suffix", ["txt", "md", "html", "tex"])
def test_an_audit_says_what_did_not_finish(suffix, tmp_path):
    crashed = replace(table(1).rows[0], lost=2, label="Top k", notes=("it crashed",))
    words = in_medium(Audit((crashed,), interrupted=True), suffix, tmp_path)
    assert all(part in words for part in ("2 jobs did not finish", "it crashed", "interrupted"))
    assert "Top k" in words


@pytest.mark.parametrize("suffix", ["md", "html"])
def test_a_table_spells_out_its_cells_or_has_a_legend(suffix, tmp_path):
    assert "fails: 2 seats*, 5 voters, 3 candidates" in in_medium(table(1), suffix, tmp_path)
    many = in_medium(table(5), suffix, tmp_path)
    assert "fails (2*, 5, 3)" in many
    assert "the numbers of seats, voters and candidates" in many
