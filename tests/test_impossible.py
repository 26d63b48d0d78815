"""`impossible`: its proofs, its tables, users' axioms, the budget and the command."""

import copy
import json
import re
import runpy
import shutil
import subprocess
from collections import Counter
from functools import cache
from itertools import combinations, product
from pathlib import Path
from random import Random

import pytest
from helpers import ROOT
from rule_definitions import all_elections, election, has

import ejrverify as ev
from ejrverify.core.budget import time_limit
from ejrverify.core.findings import Answer
from ejrverify.theory.impossibility import sizes, solver
from ejrverify.theory.impossibility.network import Link, Network, Relation
from ejrverify.theory.impossibility.question import ImpossibilityQuestion

SP = "inclusion-strategyproofness"


@cache
def found(axioms, k, n, m):
    return ev.impossible(axioms.split(), k=k, max_voters=n, max_candidates=m, budget=None)


def as_rule(table):
    """The table on every order of the voters and every naming, through its own look-up."""
    letters = "abcd"[: table.m]
    seats, voters = (range(least, most + 1) for least, most in (table.seats, table.voters))
    every = all_elections(seats, voters, letters)
    return {(k, cast): set(map("".join, table(election(k, cast, letters)))) for k, cast in every}


def without_one_step(steps):
    for i, step in enumerate(steps):
        yield steps[:i] + steps[i + 1 :]
        for inner in without_one_step(step.get("steps", [])):
            yield [*steps[:i], step | {"steps": inner}, *steps[i + 1 :]]


def assert_needs_every_part(proof):
    document = proof.to_json()
    report = ev.verify(document)
    assert report
    for axiom in proof.axioms:
        assert not ev.verify(document | {"axioms": [a for a in proof.axioms if a != axiom]})
    for steps in without_one_step(document["steps"]):
        assert not ev.verify(document | {"steps": steps})
    for i, written in enumerate(document["elections"]):
        elections = copy.deepcopy(document["elections"])
        elections[i] = {**written, "ballots": f"{written['ballots']} abc abc abc"}
        # What a user's axiom says of an altered election, the checker cannot know.
        assert report.unchecked or not ev.verify(document | {"elections": elections})
        del elections[i]
        assert not ev.verify(document | {"elections": elections})


@pytest.mark.parametrize(
    ("axioms", "size", "rules", "most_elections"),
    [
        ("ir", (2, 4, 3), "all", 1),
        pytest.param(f"jr pareto {SP}", (3, 3, 4), "all", 6, marks=pytest.mark.slow),
        pytest.param(f"jr {SP}", (3, 3, 4), "resolute", 30, marks=pytest.mark.slow),
    ],
)
def test_known_impossibilities(axioms, size, rules, most_elections):
    result = found(axioms, *size)
    assert (result.finding, result.size, result.rules) == ("holds", size, rules)
    assert isinstance(result, Answer) and result.elections <= most_elections
    assert (result.uncovered_rule is None) == (rules == "all")
    assert ev.verify(result.all_tables)
    assert_needs_every_part(result.proof)


@pytest.mark.slow
def test_jr_and_support_monotonicity_have_a_rule():
    result = found("jr support-monotonicity", 3, 3, 4)
    assert result.finding == "fails" and result.tables[-1].size == (3, 3, 4)
    assert has(as_rule(result.tables[-1]), "jr", "abcd")


@pytest.mark.parametrize("axiom", ev.COMPARISONS)
def test_a_table_has_its_axioms_by_the_definitions(axiom):
    result = found(f"jr {axiom}", 2, 2, 3)
    assert result.finding == "fails" and len(result.tables) == 4
    assert str(result.scope).startswith("every election with k = 2, n ≤ 2 and m ≤ 3 (")
    table = result.tables[-1]
    is_of_several_sizes = axiom.endswith(("voter", "participation", "consistency"))
    assert table.voters == (1 if is_of_several_sizes else 2, 2)
    assert table.seats == (1 if axiom == "committee-monotonicity" else 2, 2)
    rule = as_rule(table)
    assert table.is_resolute and has(rule, "jr", "abc") and has(rule, axiom, "abc")


@pytest.mark.parametrize("axioms", ["priceability pareto", "core+ fjr+"])
def test_a_table_carries_the_prices_that_the_checker_needs(axioms):
    result = found(axioms, 2, 2, 3)
    assert result.finding == "fails" and ev.verify(result.certificate)
    table = result.tables[-1]
    assert table.up_to_renaming and len(table.rows) == 8
    for ((k, cast), (committee,)), axiom in product(as_rule(table).items(), axioms.split()):
        assert ev.check(election(k, cast, "abc"), list(committee), axiom)


def test_a_table_refuses_an_election_that_it_lacks():
    table = found("jr participation", 2, 2, 3).tables[-1]
    for text in "k = 2\n3 x {a, b, c}", "k = 2\n{x, y, z}", "k = 2\n1/2 x {a, b, c}":
        with pytest.raises(ev.InputError, match="no row"):
            table(ev.parse(text))


def first_voter_decides(election, committee):
    return bool(election.voters()[0].intersection(committee))


def test_a_users_axiom_is_not_taken_to_be_anonymous():
    def not_b_before_a(election, committee):
        return election.voters() != [{"b"}, {"a"}]

    result = ev.impossible(not_b_before_a, k=1, max_voters=2, max_candidates=2)
    assert (result.rules, result.proof.elections[0]["ballots"]) == ("all", "b a")

    result = ev.impossible(first_voter_decides, k=1, max_voters=2, max_candidates=2)
    table = result.tables[-1]
    assert result.finding == "fails" and not table.anonymous
    assert table(election(1, ["b", "a"], "ab")) == [("b",)]
    assert ev.verify(result.certificate).unchecked == (
        "the answers of 'function:first_voter_decides'",
    )


def test_a_users_axiom_is_not_taken_to_be_neutral():
    result = ev.impossible("pareto", lambda e, w: "b" not in w or e.m == 1, k=1, max_voters=1)
    assert result.proof.elections[0]["ballots"] == "b"


def test_two_functions_of_one_name_stay_two_axioms():
    result = ev.impossible([lambda e, w: "a" in w, lambda e, w: "b" in w or e.m == 1], k=1)
    assert result.size == (1, 1, 2) and len(set(result.proof.axioms)) == 2


def test_anonymity_is_kept_where_it_cannot_be_dropped():
    def swapped(election):
        return ev.Election(election.in_order()[::-1], election.k, election.candidates)

    @ev.comparison(swapped, label="responsiveness")
    def order_matters(pair, before, after):
        return pair.before.voters() == pair.after.voters() or before != after or pair.before.m == 1

    result = ev.impossible(order_matters, k=1, max_voters=2, max_candidates=2)
    assert (result.size, result.rules) == ((1, 2, 2), "resolute anonymous")
    assert result.uncovered_rule.is_resolute and not result.uncovered_rule.anonymous
    text = ev.to_text(result)
    assert "No resolute anonymous rule has responsiveness" in text
    assert "A resolute rule that is not anonymous has the axioms" in text
    assert "counting only the changes between such elections" in str(result.existence)


@pytest.mark.parametrize(
    ("change", "size", "words"),
    [
        ("abstain", (1, 2, 2), ", who approves {.}, abstains"),
        ("new-voter", (1, 2, 2), "a new voter approves"),
        ("another-ballot", (1, 1, 2), "voter 1 changes her ballot from"),
    ],
)
def test_a_users_comparison_gets_the_change(change, size, words):
    @ev.comparison(change)
    def nothing_matters(pair, before, after):
        cast = Counter(pair.before.voters())
        cast.subtract(filter(None, [pair.old]))
        assert cast + Counter(filter(None, [pair.new])) == Counter(pair.after.voters())
        return before == after

    result = ev.impossible("pareto", nothing_matters, k=1, max_candidates=2)
    assert (result.size, result.rules) == (size, "all")
    assert re.search(words, ev.to_text(result))
    assert_needs_every_part(result.proof)


def test_a_users_comparison_may_change_k():
    disjoint = ev.comparison("one-more-seat", lambda pair, before, after: not before & after)
    result = ev.impossible(disjoint)
    assert result.size == (2, 1, 2) and "k goes from 1 to 2" in ev.to_text(result)


def test_a_change_of_the_candidates_is_refused():
    def with_a_clone(election):
        return ev.Election(election.in_order(), election.k, [*election.candidates, "clone"])

    with pytest.raises(ev.InputError, match="alters the candidates"):
        ev.impossible(ev.comparison(with_a_clone, lambda pair, before, after: True))


@pytest.mark.slow
def test_a_proof_outlasts_an_axiom_that_hangs_later():
    @ev.comparison("another-ballot")
    def different(pair, before, after):
        while asked_before.count((pair.old, pair.new, before, after)) and pair.before.m == 2:
            pass
        asked_before.append((pair.old, pair.new, before, after))
        return before != after

    asked_before = []
    result = ev.impossible(different, k=1, max_voters=1, budget=5)
    assert result.rules == "resolute anonymous"
    assert "Whether anonymity can be dropped is undecided" in ev.to_text(result)


def test_consistency_joins_two_electorates():
    def parity(election, committee):
        return election.m == 1 or ("a" in committee) == (election.n == 1)

    result = ev.impossible("consistency", parity, k=1, max_candidates=2)
    assert (result.size, result.rules) == ((1, 2, 2), "all")
    assert "together form election" in ev.to_text(result)


@pytest.mark.parametrize("seed", range(12))
def test_the_answer_agrees_with_trying_every_rule(seed):
    """A random axiom on the three elections of one voter and two candidates."""
    random, cast = Random(seed), ["a", "ab", "b"]
    cases = product(cast, cast, "ab", "ab")
    refused = {case for case in cases if case[0] != case[1] and random.random() < 0.3}

    @ev.comparison("another-ballot")
    def arbitrary(pair, before, after):
        return tuple("".join(sorted(s)) for s in (pair.old, pair.new, before, after)) not in refused

    def fits(rule):
        return not any(
            any(all((x, y, w, v) in refused for v in rule[y]) for w in rule[x])
            or any(all((x, y, w, v) in refused for w in rule[x]) for v in rule[y])
            for x, y in product(cast, cast)
        )

    def exists(outcomes):
        return any(fits(dict(zip(cast, each, strict=True))) for each in product(outcomes, repeat=3))

    result = ev.impossible(arbitrary, k=1, max_voters=1, max_candidates=2)
    assert result.rules == (None if exists("ab") else "resolute" if exists(cast) else "all")
    assert (result.uncovered_rule is not None) == (result.rules == "resolute")


def test_a_proof_with_suppositions_is_printed_step_by_step():
    different = ev.comparison("another-ballot", lambda pair, before, after: before != after)
    result = ev.impossible(different, k=1)
    assert (result.size, result.rules, result.elections) == ((1, 1, 2), "resolute", 3)
    assert_needs_every_part(result.proof)
    text = ev.to_text(result)
    for words in "1. Suppose that election 1 elects", "1.1. From", "So supposition 1 is false":
        assert words in text
    assert "A rule with ties has the axioms" in text and "<table>" in result._repr_html_()
    assert ev.to_text(result.all_tables).count("A rule with ties") == 1


def test_a_size_that_would_not_fit_is_undecided_at_once():
    for k in 14, 10**9:
        result = ev.impossible("jr", SP, k=k, budget=None)
        assert (result.finding, result.certificate, bool(result.scope)) == (
            "undecided",
            None,
            False,
        )
        assert [size for size, _ in result.open_sizes] == [(k, 1, k)]
        assert "would not fit" in ev.to_text(result)


def test_no_time_is_undecided():
    result = ev.impossible("ir", budget=0)
    assert result.finding == "undecided" and "ran out" in result.open_sizes[0].reason


def test_the_budget_stops_the_solver():
    """Twenty pigeons in nineteen holes are out of any solver's reach."""
    differ = Relation({(hole,): 1 << hole for hole in range(19)})
    links = [Link(None, pair, differ) for pair in combinations(range(20), 2)]
    lists = dict.fromkeys(range(20), 2**19 - 1)
    with pytest.raises(ev.Undecided), time_limit(0.3):
        solver.resolute_rule(Network([], 19, True, lists, links), lists)


def test_a_wrong_rule_of_the_solver_is_not_believed(monkeypatch):
    monkeypatch.setattr(sizes, "resolute_rule", lambda network, lists: dict.fromkeys(lists, 1))
    different = ev.comparison("another-ballot", lambda pair, before, after: before != after)
    result = ev.impossible(different, k=1, max_voters=1, max_candidates=2)
    assert result.finding == "undecided" and "fails an axiom" in result.open_sizes[0].reason


def test_a_scope_has_no_size_above_a_gap():
    scope = ImpossibilityQuestion.of(["jr"]).scope(
        {(2, 1, 2), (2, 2, 2), (2, 4, 2), (2, 1, 3), (2, 1, 5), (3, 2, 3)}
    )
    covered = [size for size in product(range(1, 6), repeat=3) if scope.covers(size)]
    assert [s for s in covered if s[0] <= s[2]] == [(2, 1, 2), (2, 1, 3), (2, 2, 2)]


def test_the_command_saves_a_proof_that_is_read_again(cli):
    done = cli(
        "impossible ir -k 2 --max-candidates 3 -o p.json --export p.tex --tables t.json --json"
    )
    answer = done.json
    assert done.code == 0 and answer["certificate"] == json.loads(Path("p.json").read_text())
    keys = "finding", "size", "rules", "elections"
    assert [answer[key] for key in keys] == ["holds", [2, 4, 3], "all", 1]
    assert answer["certificate"]["version"] == 3 and cli("verify p.json t.json").code == 0
    assert ev.read_certificate("p.json") == found("ir", 2, 4, 3).proof
    assert ev.read_certificate("t.json").to_json() == json.loads(Path("t.json").read_text())
    assert cli("convert p.json again.tex").code == cli("convert t.json t.html").code == 0
    assert "Theorem" in Path("again.tex").read_text() and "Theorem" in Path("p.tex").read_text()


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("jr participation --max-voters 2 --max-candidates 2", 1, "exists for every size"),
        ("jr --budget 0", 3, "Undecided"),
        ("jr -k 0", 2, "whole number"),
        ("jr -k 3 --max-candidates 2", 2, "at least 3 candidates"),
        ("jrr", 2, "did you mean"),
        ("jr --export p.png", 2, "must end with"),
        ("jr -o p.json --tables ./p.json", 2, "different files"),
        ("mine.py:broken -o mine.py", 2, "this is an input"),
        ("mine.py:broken", 2, "mine.py, line 2"),
    ],
)
def test_exit_codes(cli, arguments, code, words):
    Path("mine.py").write_text("def broken(election, committee):\n    return 1 / 0\n")
    done = cli(f"impossible {arguments}")
    assert done.code == code and words in done.out + done.err


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs pdflatex")
def test_the_latex_compiles(tmp_path):
    awkward = ev.comparison("another-ballot", lambda _, w, v: w != v, label=r"50% & $x_\end{")
    ev.export(ev.impossible(awkward, k=1), tmp_path / "p.tex")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "p.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)


def test_a_campaign_holds_impossibilities(cli):
    Path("mine.py").write_text(
        "def never_b(election, committee):\n    return 'b' not in committee\n"
    )
    Path("plan.toml").write_text(
        'max_candidates = 2\n[[impossible]]\naxioms = ["pareto", "mine.py:never_b"]\nk = 1\n'
        '[[impossible]]\naxioms = ["jr", "participation"]\nmax_voters = 2\n'
    )
    proved, possible = ev.run_campaign("plan.toml", workers=1).cells
    assert (proved.status, proved.size) == ("impossible", (1, 1, 2))
    assert ev.read_certificate(proved.certificate).axioms == ("pareto", "mine.py:never_b")
    assert possible.status == "possible" and possible.scope.covers((2, 2, 2))
    assert not possible.scope.covers((2, 3, 2))
    done = cli("campaign plan.toml")
    assert done.code == 0 and "0 run, 2 finished" in done.out and "a rule exists" in done.out


def test_a_campaigns_task_resumes_after_the_sizes_that_it_has_settled(tmp_path, monkeypatch):
    from ejrverify.batch.kinds import KINDS
    from ejrverify.theory.impossibility import question

    tried = []

    def decide(axioms, universe):
        tried.append(universe.size[1])
        if tried == [1, 2, 3]:
            raise KeyboardInterrupt
        return sizes.decide(axioms, universe)

    monkeypatch.setattr(question, "decide", decide)
    arguments = ImpossibilityQuestion.of(["jr"], 1, 4, 1), {"budget": None}, str(tmp_path / "left")
    with pytest.raises(KeyboardInterrupt):
        KINDS["impossible"].run(*arguments)
    assert KINDS["impossible"].run(*arguments).scope.covers((1, 4, 1))
    assert tried == [1, 2, 3, 3, 4]


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("proofs/impossibility/*.json")), ids=lambda p: p.stem
)
def test_a_stored_proof_needs_every_part(path):
    assert_needs_every_part(ev.read_certificate(path))


def test_the_table_of_open_questions_is_current():
    folder = ROOT / "proofs" / "impossibility"
    table = runpy.run_path(str(folder / "attempt.py"))["table"]()
    assert table in (folder / "README.md").read_text("utf-8")


def test_a_proofs_scope_covers_its_own_size_alone():
    scope = found("ir", 2, 4, 3).scope
    assert [size for size in product(range(1, 6), repeat=3) if scope.covers(size)] == [(2, 4, 3)]
    assert str(scope).startswith("proved for k = 2, n = 4 and m = 3 (with no empty ballot")
    assert ev.Scope.from_json(scope.to_json()) == scope


def test_a_table_claims_no_change_that_leads_out_of_its_sizes():
    assert "only the changes between" in str(found("jr committee-monotonicity", 2, 2, 3).scope)
    assert "only the changes between" not in str(found("jr", 2, 2, 3).scope)


def test_a_proof_for_resolute_rules_denies_only_those():
    proof = ev.read_certificate(ROOT / "proofs" / "impossibility" / f"jr_{SP}.json")
    assert (proof.denial, found("ir", 2, 4, 3).proof.denial) == ("no resolute rule", "no rule")
