import json
import re
import signal
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from random import Random

import pytest
from helpers import ROOT, random_election
from test_campaign import wait_for

import ejrverify as ev
from ejrverify import testing
from ejrverify.axioms.catalogue import BUILT_IN
from ejrverify.batch.audits.agenda import Agenda
from ejrverify.batch.audits.jobs import Goal, Report
from ejrverify.batch.audits.table import Audit, Cell, Finding, Row
from ejrverify.questions.question import ask
from ejrverify.rules.guarantees import guarantee

RULES = ROOT / "tests" / "users" / "awkward_rules.py"
HOSTILE = r"<script>alert(1)</script> | [a](b) $x$ \input{y} & 50% _ ^ # ~ `z`"


def until(condition):
    """Ends an audit as Ctrl-C does, so that no test waits for a budget."""

    def watch(row):
        if condition(row):
            raise KeyboardInterrupt

    return watch


def test_a_row_has_certificates_and_theorems(tmp_path):
    axioms = ["jr", "ejr", "core", "pareto"]
    stop = until(lambda row: all(row[axiom].certificate for axiom in axioms[1:]))
    result = ev.audit("seq-cc", axioms=axioms, budget=120, output=tmp_path, on_row=stop)
    cells = result.to_json()["rules"][0]["axioms"]
    assert cells["jr"] == {"status": "holds", "source": "proved in docs/guarantees.md"}
    for axiom in "ejr", "core", "pareto":
        assert (cells[axiom]["status"], cells[axiom]["certificate"]["axiom"]) == ("fails", axiom)
        assert ev.verify(cells[axiom]["certificate"]).valid
    assert json.loads((tmp_path / "audit.json").read_text("utf-8")) == result.to_json()
    links = re.findall(r"\]\((.*?)\)", (tmp_path / "audit.md").read_text("utf-8"))
    assert len(links) >= 3 and all(ev.verify(tmp_path / link) for link in links)
    assert result._repr_html_().count("<details>") == len(links)


def test_a_function_never_holds_and_is_audited_in_other_processes():
    @ev.as_rule(anonymous=True)
    def pav(election):
        return ev.run(election, "av").committee

    stop = until(lambda row: row["jr"].every and row["pareto"].covered)
    row = ev.audit(pav, axioms=["jr", "pareto"], budget=120, on_row=stop)["pav"]
    assert (row["jr"].status, row["pareto"].status) == ("fails", "undecided")
    assert row["pareto"].to_json()["covered"].startswith("every election with n ≤")
    assert "for the one outcome seen" in ev.to_text(row) and "every tie" not in ev.to_text(row)
    assert ev.to_latex(Audit((row,))).isascii()


def test_a_killed_audit_keeps_its_cells(cli):
    arguments = ["audit", "seq-cc", "--axiom", "ejr,participation", "-o", "kept"]
    with subprocess.Popen([sys.executable, "-m", "ejrverify", *arguments]) as process:
        wait_for(lambda: list(Path().glob("kept/certificates/*_ejr_*.json")))
        process.send_signal(signal.SIGKILL)
    done = cli("", *arguments, "--budget", "0", "--json")
    assert (done.code, done.json["rules"][0]["axioms"]["ejr"]["status"]) == (0, "fails")


def test_what_is_stored_counts_only_while_the_rule_agrees(tmp_path):
    found = ev.find_counterexample(ev.as_rule(lambda e: e.candidates[: e.k], name="mine"), "jr")
    (tmp_path / "certificates").mkdir()
    found.save(tmp_path / "certificates" / "mine_jr_some.json")

    def status(function):
        rule = ev.as_rule(function, name="mine")
        return ev.audit(rule, axioms="jr", budget=0, output=tmp_path)["mine"]["jr"].status

    assert status(lambda e: e.candidates[: e.k]) == "fails"
    assert status(lambda e: ev.run(e, "pav").committee) == "undecided"


def test_a_second_run_improves(tmp_path):
    large = ask("av", "jr").confirm(ev.parse("k = 3\n20 x a b c\n10 x d"))
    (tmp_path / "certificates").mkdir()
    large.save(tmp_path / "certificates" / "av_jr_some.json")
    stop = until(lambda row: row["jr"].findings["some"].size == (2, 2, 3))
    assert ev.audit("av", axioms="jr", budget=120, output=tmp_path, on_row=stop).interrupted
    assert ev.read(tmp_path / "certificates" / "av_jr_some.json").k == 2


def test_a_random_rule_gets_no_every_tie_breaking():
    stop = until(lambda row: row["jr"].findings and row.notes)
    (row,) = ev.audit(f"{RULES}:by_lot", axioms="jr", budget=120, on_row=stop).rows
    assert (row["jr"].status, row["jr"].every) == ("fails", None)
    assert "answers differently" in row.notes[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("nothing", "unknown rule"), ("av --axiom xy", "unknown axiom"), ("av --budget -1", "budget")],
)
def test_bad_input_leaves_no_folder(cli, arguments, message):
    done = cli(f"audit {arguments} -o table")
    assert (done.code, message in done.err, Path("table").exists()) == (2, True, False)


def test_a_weaker_axiom_waits_behind_a_stronger_one_and_a_theorem_is_left_alone():
    cells = {name: Cell(BUILT_IN[name]) for name in ("pjr", "ejr")} | {
        "jr": Cell(BUILT_IN["jr"], "a theorem")
    }
    agenda = Agenda(
        [Goal(name, ties) for name in cells for ties in ("some", "all")], {}, 120, False
    )
    for _ in range(40):
        goal = agenda.next_goal(cells, [])
        seconds, _ = agenda.begin(goal)
        agenda.end(goal, seconds, Report([], seconds, "proved for k ≤ 2" * (goal.axiom == "ejr")))
    assert agenda.seconds("ejr") > 5 * agenda.seconds("pjr") > agenda.seconds("jr") == 0
    assert agenda.covered(BUILT_IN["pjr"]) == "proved for k ≤ 2"
    assert agenda.covered(BUILT_IN["core"]) == ""


def test_hostile_names_stay_text(tmp_path):
    election = ev.Election([(1, ["a", "b"]), (1, [HOSTILE])], 2, ["a", "b", HOSTILE])
    found = ask(ev.as_rule(lambda e: e.candidates[:2], name=HOSTILE), "jr").confirm(election)
    cells = {
        "jr": Cell(BUILT_IN["jr"]).with_finding(Finding(found)),
        "pareto": Cell(BUILT_IN["pareto"], covered=f'"{HOSTILE}'),
    }
    audit = Audit((Row(HOSTILE, cells, (HOSTILE,)),))
    pages = {}
    for suffix in "html", "md", "tex":
        ev.export(audit, tmp_path / f"audit.{suffix}")
        pages[suffix] = (tmp_path / f"audit.{suffix}").read_text("utf-8")
    for page in pages["html"], audit._repr_html_():
        tags, texts, parser = [], [], HTMLParser()
        parser.handle_starttag = lambda tag, attributes, tags=tags: tags.append(tag)
        parser.handle_data = texts.append
        parser.feed(page)
        assert "script" not in tags and HOSTILE in "".join(texts)
    assert not re.search(r"<script|\$x|\[a\]|`z", pages["md"])
    assert {line.count("|") for line in pages["md"].splitlines() if line.startswith("|")} == {3}
    assert not re.search(r"\\input|50%|\$x\$", pages["tex"])


def test_a_stored_row_guards_a_rule(tmp_path):
    statuses = {"jr": {"status": "undecided"}, "core": {"status": "fails"}}
    (tmp_path / "audit.json").write_text(
        json.dumps({"rules": [{"rule": "mine.py:rule", "axioms": statuses}]})
    )
    testing.assert_row("seq-cc", tmp_path, budget=1)
    with pytest.raises(AssertionError, match=r"(?s)av now fails jr\..*deserves"):
        testing.assert_row("av", tmp_path, budget=120)
    with pytest.raises(ev.Undecided, match="jr was not searched"):
        testing.assert_row("av", tmp_path, budget=0)
    with pytest.raises(ev.InputError, match="say which row"):
        testing.assert_row("av", tmp_path, name="other")


@pytest.mark.parametrize(
    "rule", [*ev.RULES, "thiele:1,0,2", "seq-thiele:1,0,2", "rev-seq-thiele:1,0,2"]
)
def test_no_theorem_is_refuted_by_random_elections(rule):
    random = Random(rule)
    questions = [ask(rule, axiom) for axiom in BUILT_IN if guarantee(rule, axiom)]
    assert questions
    for election in (random_election(random, 4, 4) for _ in range(3)):
        assert [q.axiom for q in questions if q.confirm(election)] == []
