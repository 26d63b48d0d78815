"""`implications`: its three findings, its search, its command and its diagram."""

import json
import re
import shutil
import subprocess
from functools import cache
from itertools import combinations_with_replacement, islice, permutations, takewhile
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import definitions
import pytest
from helpers import ROOT

import ejrverify as ev
from ejrverify.axioms import get_axiom
from ejrverify.axioms.catalogue import CATALOGUE, IMPLIED_FOR_FULL_COMMITTEES
from ejrverify.core.findings import Answer
from ejrverify.core.quota import DROOP, HARE
from ejrverify.questions.certificates import from_document
from ejrverify.theory.implications import separating, sources
from ejrverify.views.hasse import Diagram

HOSTILE = r"<b>$x$ & \end"


@pytest.fixture
def stopping(monkeypatch):
    """Ends a search as Ctrl-C would, after a number of examples and not of seconds."""
    offer, offered = separating.SeparationSearch._offer, []

    def counting(search, example):
        offered.append(example)
        if len(offered) > 1200:
            raise KeyboardInterrupt
        return offer(search, example)

    monkeypatch.setattr(separating.SeparationSearch, "_offer", counting)


@cache
def small():
    return ev.implications("ejr", "ejr+", "jr", "pareto")


def test_each_ordered_pair_has_an_answer_that_follows_the_protocol():
    assert len(small().pairs) == 12
    for pair in small():
        assert isinstance(pair, Answer)
        document = json.loads(json.dumps(pair.to_json()))
        is_proved = ev.axioms.implies(*document["from"], document["to"])
        assert document["finding"] == ("holds" if is_proved else "fails")
        assert ("source" in document, "certificate" in document) == (is_proved, not is_proved)
        assert str(pair.scope) == ("every election" if is_proved else "this election")
    assert small()["ejr+", "jr"].source == "ejr+ → ejr → pjr → jr, proved in docs/implications.md"
    with pytest.raises(KeyError):
        small()["jr", "core"]


def test_a_separation_is_small_is_right_and_is_read_back():
    found = small()["ejr", "ejr+"].certificate
    assert found.size == (2, 2, 3)
    assert definitions.holds(found.election, found.committee, "ejr")
    assert not definitions.holds(found.election, found.committee, "ejr+")
    assert ev.verify(found).unchecked == ()
    assert from_document(found.to_json()) == found


@pytest.mark.parametrize(
    ("quota", "finding"),
    [
        ("hare", "holds"),
        ("droop", "holds"),
        (2, "holds"),
        pytest.param("1/2", "fails", marks=pytest.mark.slow),
    ],
)
def test_priceability_implies_jr_only_under_its_conditions(quota, finding):
    budget = 0 if finding == "holds" else None
    pair = ev.implications("priceability", "jr", quota=quota, budget=budget)["priceability", "jr"]
    assert pair.finding == finding
    assert ("for committees of k members" in str(pair.scope)) == (finding == "holds")


def test_the_manual_proves_every_arrow_that_is_used():
    manual = (ROOT / "docs" / "implications.md").read_text("utf-8")
    proved = set(re.findall(r"(?m)^\| ([^|]+) → ([^|]+) \|", manual))
    proved |= set(re.findall(r"(?m)^\*\*(?:The )?(\S+) implies (?:the )?([\w-]+)", manual))
    arrows = [(name, weaker) for name, axiom in CATALOGUE.items() for weaker in axiom.implies]
    used = {
        tuple(CATALOGUE[name].label.removeprefix("the ").lower() for name in arrow)
        for arrow in [*arrows, *IMPLIED_FOR_FULL_COMMITTEES.items()]
    }
    assert used == {(stronger.lower(), weaker.lower()) for stronger, weaker in proved}


@pytest.mark.slow
def test_a_conjunction_is_a_premise_only():
    result = ev.implications([("jr", "pareto"), "ejr", "jr,pareto", "pareto"], quota="droop")
    assert [(pair.to_json()["from"], pair.to_json()["to"], pair.finding) for pair in result] == [
        (["jr", "pareto"], "ejr", "fails"),
        (["jr", "pareto"], "pareto", "holds"),
        (["ejr"], "pareto", "fails"),
        (["pareto"], "ejr", "fails"),
    ]
    assert result["pareto,jr", "ejr"].certificate.to_json()["quota"] == "droop"


def test_no_time_leaves_a_pair_undecided_and_claims_nothing():
    result = ev.implications("jr", "pjr", budget=0)
    assert [pair.finding for pair in result] == ["undecided", "holds"]
    assert not result["jr", "pjr"].scope
    assert "hold" not in ev.to_text(result["jr", "pjr"])
    lone = ev.implications(lambda election, committee: True, budget=0)
    assert len(lone.pairs) == (len(ev.AXIOMS) + 1) * len(ev.AXIOMS)


@ev.as_axiom(label=HOSTILE)
def mine(election, committee, quota):
    """JR, written anew."""
    unserved = [b for b in election.ballots if b.approves.isdisjoint(committee)]
    for c in election.candidates:
        group = [b for b in unserved if c in b.approves]
        if quota.is_large(sum(b.weight for b in group)):
            return ev.Violation("no winner", voters=group, candidates=[c])
    return True


@pytest.mark.slow
def test_a_user_s_arrows_are_refuted_or_left_to_prove(stopping, tmp_path):
    result = ev.implications(mine, "jr", "ejr", "pareto", quota="droop")
    open_pair = result["jr", mine]
    assert (open_pair.finding, result[mine, "jr"].finding) == ("undecided", "undecided")
    assert open_pair.scope.covers((2, 3, 3)) and not open_pair.scope.covers((2, 9, 9))
    assert "up to the order" in str(open_pair.scope) and open_pair.scope.quota == DROOP
    assert ev.verify(result[mine, "ejr"].certificate).unchecked == ("that a user's axiom holds",)
    read = from_document(result["pareto", mine].certificate.to_json())
    assert (read.conclusion.label, read.witness.sentence) == (HOSTILE, "no winner")

    diagram = Diagram(result)
    assert diagram.open == [result[mine, "jr"], result["jr", mine]]
    assert result[mine, "ejr"] in diagram.refuted
    assert {arrow.finding for arrow in diagram.arrows} == {"holds", "fails", "undecided"}
    assert "Left to prove" in ev.to_text(result)
    assert "<b>" not in result._repr_html_() and r"& \end" not in ev.to_latex(result)
    ev.export(result, tmp_path / "diagram.svg")
    assert HOSTILE in ElementTree.parse(tmp_path / "diagram.svg").getroot().itertext()


def test_an_axiom_that_changes_its_answer_is_reported(stopping):
    asked = set()

    def fickle(election, committee):
        is_new = election not in asked
        asked.add(election)
        return not is_new

    with pytest.raises(ev.InputError, match="two different answers"):
        ev.implications("jr,pareto", fickle)


def test_the_exhaustive_search_leaves_out_only_renamed_elections():
    def kind(k, m, ballots):
        orders = (a + b for a in permutations(range(k)) for b in permutations(range(k, m)))
        renamed = (
            sorted(
                sum((mask >> old & 1) << new for new, old in enumerate(order)) for mask in ballots
            )
            for order in orders
        )
        return k, m, tuple(min(renamed))

    covered = []
    examples = takewhile(lambda _: len(covered) < 2, sources.exhaustive(covered.append))
    tried = {kind(*example) for example in examples}
    assert (covered[-1].max_voters, covered[-1].max_candidates) == (3, 3)
    assert tried == {
        kind(k, m, ballots)
        for m in (1, 2, 3)
        for k in range(1, m + 1)
        for n in (1, 2, 3)
        for ballots in combinations_with_replacement(range(2**m), n)
    }


@pytest.mark.parametrize("quota", [HARE, DROOP])
@pytest.mark.parametrize("name", [name for name, axiom in CATALOGUE.items() if axiom.objections])
def test_the_integer_program_plants_real_violations(name, quota):
    axiom = get_axiom(name)
    examples = islice(sources.Construction([], axiom, quota, Random(0)).examples, 4)
    planted = list(filter(None, examples))
    assert planted
    for example in planted:
        assert axiom.violation(example.election(), example.committee, quota)
        assert not example.has_unapproved_winner


def test_the_command_writes_certificates_that_verify_and_convert_read(cli):
    done = cli("implications ejr ejr+ --json -o out --export diagram.tikz")
    assert done.code == 0
    assert [(p["from"], p["to"], p["finding"]) for p in done.json["pairs"]] == [
        (["ejr"], "ejr+", "fails"),
        (["ejr+"], "ejr", "holds"),
    ]
    (file,) = Path("out").glob("*.json")
    assert json.loads(file.read_text()) == done.json["pairs"][0]["certificate"]
    assert cli("verify", file).code == 0
    for target in "found.tex", "found.svg", "found.txt":
        assert cli("convert", file, target).code == 0
    assert ev.read("found.txt") == ev.read_certificate(file).election
    assert Path("diagram.tikz").read_text().count(r"\node[axiom]") == 2
    assert Path("out/implications.svg").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("jr ejrr", "ejrr"),
        ("jr participation", "compares elections"),
        ("jr JR", "two different axioms"),
        ("jr,pjr ejr,fjr", "two different axioms"),
        ("jr, pjr", "axiom"),
        ("jr pjr --quota 0", "quota"),
        ("jr pjr --budget -1", "budget"),
        ("jr pjr --export diagram.doc", "must end with"),
        ("jr missing.py:f", "missing.py"),
    ],
)
def test_bad_input(cli, arguments, cause):
    done = cli(f"implications {arguments}")
    assert done.code == 2 and cause in done.err


def test_the_diagram_has_only_the_arrows_from_which_the_others_follow():
    diagram = Diagram(small())
    assert diagram.proved == [small()["ejr", "jr"], small()["ejr+", "ejr"]]
    assert small()["jr", "ejr"] in diagram.refuted and small()["jr", "ejr+"] not in diagram.refuted
    at = diagram.positions()
    assert len(set(at.values())) == 4
    assert all(at[arrow.start][1] > at[arrow.end][1] for arrow in diagram.arrows)
    assert "EJR+ → EJR\n" in ev.to_text(small())


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(stopping, tmp_path):
    ev.export(ev.implications(mine, "jr", "ejr", "priceability"), tmp_path / "diagram.tex")
    command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "diagram.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode == 0


@pytest.mark.slow
def test_every_pair_of_built_in_axioms_is_settled():
    """The 15 of the manual's diagram. An axiom that is added later may have open pairs."""
    result = ev.implications(*ev.AXIOMS[:15], budget=None)
    assert len(result.pairs) == 15 * 14
    for pair in result:
        assert pair.finding != "undecided"
        if (found := pair.certificate) and pair.conclusion.name != "weak-efficiency":
            assert all(found.election.tally.support[c] for c in found.committee)


@pytest.mark.slow
def test_fjr_and_ejr_plus_together_do_not_imply_fjr_plus():
    found = ev.implications("fjr,ejr+", "fjr+", budget=None)["fjr,ejr+", "fjr+"].certificate
    verdicts = [
        definitions.holds(found.election, found.committee, a) for a in ("fjr", "ejr+", "fjr+")
    ]
    assert verdicts == [True, True, False]
    assert all(found.election.tally.support[c] for c in found.committee)


@pytest.mark.parametrize("quota", ["hare", "droop"])
def test_a_drawn_diagram_names_an_unusual_quota(quota):
    diagram = Diagram(ev.implications("jr", "ejr", quota=quota, budget=0))
    for text in diagram.tikz(), diagram.picture().axes[0].get_title():
        assert ("Droop" in text) == (quota == "droop")
