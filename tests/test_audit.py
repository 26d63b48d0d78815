import json
import os
import re
import shutil
import signal
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from html.parser import HTMLParser
from itertools import combinations
from pathlib import Path
from random import Random

import pytest
from batches import AMPLE, first_news, until, wait_for
from helpers import ROOT, random_election

import ejrverify as ev
from ejrverify import testing
from ejrverify.axioms import implies
from ejrverify.axioms.catalogue import AUDITED, BUILT_IN
from ejrverify.batch.agenda import Agenda, speaks_for
from ejrverify.batch.audit import RowAtWork, Settings
from ejrverify.batch.folder import RowFolder
from ejrverify.batch.jobs import AuditStage, Goal, Report
from ejrverify.batch.table import Audit, Cell, Refutation, Row
from ejrverify.core.findings import Answer
from ejrverify.core.quota import DROOP
from ejrverify.core.scope import Scope, Sizes
from ejrverify.questions.question import ask
from ejrverify.rules.guarantees import guarantee

RULES = ROOT / "tests" / "users" / "awkward_rules.py"
UNRULY = ROOT / "tests" / "users" / "unruly.py"
HOSTILE = r"<script>alert(1)</script> | [a](b) $x$ \input{y} & 50% _ ^ # ~ `z`"
LARGE_JR_FAILURE = ev.parse("k = 3\n20 x a b c\n10 x d")


def stored(rule, axioms, folder, **options):
    return ev.audit(rule, axioms=axioms, budget=0, output=folder, **options).rows[0]


@pytest.mark.slow
def test_a_row_has_certificates_and_theorems(tmp_path):
    axioms = ["jr", "ejr", "core", "pareto"]
    stop = until(lambda row: all(row[axiom].certificate for axiom in axioms[1:]))
    result = ev.audit("seq-cc", axioms=axioms, budget=AMPLE, output=tmp_path, on_row=stop)
    cells = result.to_json()["rules"][0]["axioms"]
    assert (cells["jr"]["status"], cells["jr"]["finding"]) == ("holds", "holds")
    assert cells["jr"]["source"] == "proved in docs/guarantees.md"
    assert cells["jr"]["scope"]["text"] == "every election"
    assert all(isinstance(cell, Answer) for cell in result["seq-cc"].cells.values())
    for axiom in "ejr", "core", "pareto":
        assert (cells[axiom]["status"], cells[axiom]["certificate"]["axiom"]) == ("fails", axiom)
        assert ev.verify(cells[axiom]["certificate"]).valid
    assert json.loads((tmp_path / "audit.json").read_text("utf-8")) == result.to_json()
    links = re.findall(r"\]\((.*?)\)", (tmp_path / "audit.md").read_text("utf-8"))
    assert len(links) >= 3 and all(ev.verify(tmp_path / link) for link in links)
    assert result._repr_html_().count("<details>") == len(links)


@pytest.mark.slow
def test_a_function_never_holds():
    @ev.as_rule(anonymous=True)
    def pav(election):
        return ev.run(election, "av").committee

    stop = until(lambda row: row["jr"].every and row["pareto"].covered)
    row = ev.audit(pav, axioms=["jr", "pareto"], budget=AMPLE, on_row=stop)["pav"]
    assert (row["jr"].status, row["pareto"].status) == ("fails", "undecided")
    assert row["pareto"].to_json()["covered"].startswith("every election with n ≤")
    assert row["pareto"].scope.covers((1, 1, 4)) and row["pareto"].advice
    assert "for the one outcome seen" in ev.to_text(row) and "every tie" not in ev.to_text(row)
    assert ev.to_latex(Audit((row,))).isascii()


@pytest.mark.slow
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
    large = ask("av", "jr").confirm(LARGE_JR_FAILURE)
    (tmp_path / "certificates").mkdir()
    large.save(tmp_path / "certificates" / "av_jr_some.json")
    stop = until(lambda row: row["jr"].refutations["some"].size == (2, 2, 3))
    assert ev.audit("av", axioms="jr", budget=AMPLE, output=tmp_path, on_row=stop).interrupted
    assert ev.read(tmp_path / "certificates" / "av_jr_some.json").k == 2


@pytest.mark.slow
def test_a_random_rule_gets_no_every_tie_breaking():
    stop = until(lambda row: row["jr"].refutations and row.notes)
    (row,) = ev.audit(f"{RULES}:by_lot", axioms="jr", budget=AMPLE, on_row=stop).rows
    assert (row["jr"].status, row["jr"].every) == ("fails", None)
    assert "not repeatable" in row.notes[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nothing", "unknown rule"),
        ("av --axiom xy", "unknown axiom"),
        ("av --budget -1", "budget"),
        ("av --budget inf", "budget"),
        ("av --budget nan", "budget"),
        ("av --quota 0", "quota"),
        ("av --axiom pareto --quota droop", "pareto has no quota"),
        ("av --domain nowhere", "unknown domain"),
    ],
)
def test_bad_input_leaves_no_folder(cli, arguments, message):
    done = cli(f"audit {arguments} -o table")
    assert (done.code, message in done.err, Path("table").exists()) == (2, True, False)


def order_of_work(cells, slices, exhaustive_slices=3):
    """The searches that an agenda picks, if only the long ones never end."""
    goals = [
        Goal(name, ties, stage)
        for name in cells
        for ties in ("some", "all")
        for stage in AuditStage
    ]
    agenda, picked = Agenda(goals, 120), []
    for _ in range(slices):
        picked.append(goal := agenda.next(cells, 0))
        seconds, _ = agenda.begin(goal, 0)
        is_over = goal.stage is not AuditStage.LONG and picked.count(goal) == exhaustive_slices
        agenda.end(goal, 0, Report(seconds=seconds, is_over=is_over))
    return picked


def test_the_corpus_comes_first_and_every_exhaustive_search_before_a_long_one():
    names = ["ejr", "pareto", "consistency"]
    picked = order_of_work({name: Cell(BUILT_IN[name]) for name in names}, 30)
    assert picked[:3] == [Goal(name, "some", AuditStage.CORPUS) for name in names]
    before = picked[: [goal.stage for goal in picked].index(AuditStage.LONG)]
    assert [before.count(Goal(name, "some", AuditStage.EXHAUSTIVE)) for name in names] == [3, 3, 3]


def test_shrinking_waits_until_each_cell_has_had_the_corpus_and_a_scope():
    cells = {name: Cell(BUILT_IN[name]) for name in ("ejr", "pareto")}
    stages = AuditStage.CORPUS, AuditStage.EXHAUSTIVE
    agenda = Agenda([Goal(name, "some", stage) for name in cells for stage in stages], 120)
    first, picked = Goal("ejr", "some", AuditStage.CORPUS), []
    for _ in range(5):
        picked.append(goal := agenda.next(cells, 0))
        agenda.begin(goal, 0)
        agenda.end(goal, 0, Report(seconds=1, work=2, is_over=False, is_shrinking=goal == first))
    assert picked[0] == picked[4] == first and len(set(picked)) == 4


def test_a_weaker_axiom_waits_behind_a_stronger_one_and_a_theorem_is_left_alone():
    cells = {name: Cell(BUILT_IN[name]) for name in ("pjr", "ejr")}
    picked = order_of_work(cells | {"jr": Cell(BUILT_IN["jr"], "a theorem")}, 40)
    assert picked.count(Goal("ejr", "some")) > 2 * picked.count(Goal("pjr", "some")) > 0
    assert "jr" not in {goal.axiom for goal in picked}


def test_a_scope_passes_only_to_a_weaker_axiom_under_the_same_quota_and_conditions():
    ejr, jr = Cell(BUILT_IN["ejr"]), Cell(BUILT_IN["jr"])
    with_a_proviso = Cell(replace(ejr.axiom, proviso=BUILT_IN["priceability"].proviso))
    assert speaks_for(ejr, jr)
    assert not speaks_for(jr, ejr) and not speaks_for(with_a_proviso, jr)
    assert not speaks_for(ejr, Cell(jr.axiom, cleared=Scope(quota=DROOP)))


@pytest.mark.parametrize(
    ("rule", "weakest"),
    [
        ("av", "jr"),
        ("seq-pav", "inclusion-strategyproofness"),
        ("seq-pav", "support-monotonicity-new-voter"),
        ("monroe", "candidate-monotonicity-new-voter"),
    ],
)
def test_one_stored_failure_gives_each_stronger_axiom_its_certificate(tmp_path, rule, weakest):
    (tmp_path / "certificates").mkdir()
    shutil.copy(ROOT / f"search/certificates/{rule}_{weakest}_some.json", tmp_path / "certificates")
    row = stored(rule, None, tmp_path)
    failing = [name for name in AUDITED if implies(name, weakest)]
    assert [name for name in AUDITED if row[name].finding == "fails"] == failing != [weakest]
    reports = [ev.verify(tmp_path / row[name].some.file) for name in failing]
    assert all(reports) and [row[name].certificate.axiom for name in failing] == failing


@pytest.mark.parametrize("fresh", [False, True])
def test_a_counterexample_says_whether_it_came_from_the_corpus(tmp_path, fresh):
    first_news("av", "jr", fresh=fresh, output=tmp_path)
    engine = stored("av", "jr", tmp_path)["jr"].certificate.found_by["engine"]
    assert (engine == "corpus") != fresh


def test_it_still_says_so_after_it_is_shrunk(tmp_path):
    large = replace(ask("av", "jr").confirm(LARGE_JR_FAILURE), found_by={"engine": "corpus"})
    RowFolder(tmp_path, "av").keep(ask("av", "jr"), Refutation(large))
    stop = until(lambda row: row["jr"].refutations["some"].size < large.size)
    cell = first_news("av", "jr", output=tmp_path, on_row=stop)["jr"]
    assert {found.example.found_by["engine"] for found in cell.refutations.values()} == {"corpus"}


def test_a_theorem_counts_only_for_the_quotas_that_it_covers(cli):
    def cells(options):
        done = cli(f"audit pav --axiom ejr,pareto --budget 0 --json {options}")
        return list(done.json["rules"][0]["axioms"].values())

    assert [cell["status"] for cell in cells("--quota droop")] == ["undecided", "holds"]
    scopes = [cell["scope"] for cell in cells("--quota 2 --domain party-list")]
    assert [(scope["quota"], scope["domain"], bool(scope["sizes"])) for scope in scopes] == [
        ("2 n/k", "party-list", True),
        ("hare", "party-list", True),
    ]


def test_rows_of_different_questions_stay_apart(tmp_path):
    under = {"quota": "1/2", "domain": "party-list"}
    found = first_news("pav", "jr", output=tmp_path, **under)["jr"].certificate
    assert (found.quota.name, found.domain.name) == ("1/2", "party-list")
    table = tmp_path / "audit.json"
    table.write_text(table.read_text("utf-8").replace('"fails"', '"undecided"'), "utf-8")
    with pytest.raises(AssertionError, match="now fails jr"):
        testing.assert_row("pav", tmp_path)
    others = [{}, {"quota": "1/2"}, under]
    findings = [stored("pav", "jr", tmp_path, **options)["jr"].finding for options in others]
    assert findings == ["holds", "undecided", "fails"]


def test_the_seed_reaches_the_searches():
    rows = [first_news("av", "jr", seed=seed) for seed in (0, 0, 1)]
    first, again, other = (row["jr"].certificate.found_by["seed"] for row in rows)
    assert first == again != other


def test_a_worse_certificate_of_another_audit_does_not_replace_a_better_one(tmp_path):
    question = ask("av", "jr")
    small = question.confirm(ev.parse("k = 2\ncandidates = a b c\na b\nc"))
    ours, theirs = RowFolder(tmp_path, "av"), RowFolder(tmp_path, "av")
    theirs.keep(question, Refutation(small))
    assert ours.keep(question, Refutation(question.confirm(LARGE_JR_FAILURE))).size == (2, 2, 3)
    assert stored("av", "jr", tmp_path)["jr"].certificate.size == (2, 2, 3)


BY_A_HELPER = {
    "at the top": "from helper import key\ndef rule(e):\n",
    "in the body": "def rule(e):\n    from helper import key\n",
    "by name": "import importlib\ndef rule(e):\n    key = importlib.import_module('helper').key\n",
}


@pytest.mark.slow
@pytest.mark.parametrize("how", BY_A_HELPER)
def test_claims_lapse_when_a_module_that_the_rule_imports_is_edited(tmp_path, how):
    def covered(budget):
        program = (
            "import ejrverify as ev\n"
            "def stop(row):\n"
            "    if row['pareto'].covered: raise KeyboardInterrupt\n"
            f"row = ev.audit('mine.py:rule', axioms='pareto', budget={budget}, fresh=True,\n"
            "    workers=1, output='table', on_row=stop).rows[0]\n"
            "print(bool(row['pareto'].covered))"
        )
        output = subprocess.check_output([sys.executable, "-B", "-c", program], cwd=tmp_path)
        return output.strip() == b"True"

    body = "    return sorted(e.candidates, key=key(e))[: e.k]\n"
    (tmp_path / "mine.py").write_text(BY_A_HELPER[how] + body)
    (tmp_path / "helper.py").write_text("def key(e): return lambda c: -e.tally.support[c]")
    assert covered(AMPLE) and covered(0)
    (tmp_path / "helper.py").write_text("def key(e): return lambda c: +e.tally.support[c]")
    assert not covered(0)


@pytest.mark.slow
@pytest.mark.parametrize("data", ["[{}]", "numpy.array([{}])", "range({}, 9)"])
def test_claims_lapse_when_such_a_module_is_changed_in_memory(tmp_path, monkeypatch, data):
    (tmp_path / "signs.py").write_text(f"import numpy\nSIGN = {data.format(-1)}")
    (tmp_path / "mine.py").write_text(
        "import signs\n"
        "def rule(e):\n"
        "    key = lambda c: int(signs.SIGN[0]) * e.tally.support[c]\n"
        "    return sorted(e.candidates, key=key)[: e.k]\n"
    )
    rule = f"{tmp_path / 'mine.py'}:rule"
    first_news(rule, output=tmp_path)
    assert stored(rule, "pareto", tmp_path)["pareto"].covered
    signs = sys.modules["signs"]
    monkeypatch.setattr(signs, "SIGN", eval(data.format(1), vars(signs)))
    assert not stored(rule, "pareto", tmp_path)["pareto"].covered


@pytest.mark.slow
def test_nothing_is_claimed_of_a_function_from_an_earlier_run(tmp_path):
    def rule(election):
        return ev.run(election, "av").committee

    assert first_news(rule, output=tmp_path)["pareto"].covered
    assert not stored(rule, "pareto", tmp_path)["pareto"].covered


def test_a_user_s_comparison_is_confirmed_with_its_own_change(tmp_path):
    @ev.comparison("abstain")
    def her_winners_stay(pair, before, after):
        return pair.old & before <= after

    def with_change(change):
        return ev.comparison(change, lambda pair, before, after: before == after)

    one_more_seat = with_change(lambda e: [e.with_k(e.k + 1)] if e.k < e.m else [])
    for axiom in her_winners_stay, one_more_seat:
        assert first_news("av", axiom, output=tmp_path)[axiom.name].finding == "fails"
        assert stored("av", [axiom], tmp_path)[axiom.name].finding == "fails"
    no_change = with_change(lambda election: [election])
    assert stored("av", [no_change], tmp_path)[one_more_seat.name].finding == "undecided"


def test_a_stored_failure_of_a_rule_that_now_crashes_is_dropped(tmp_path):
    first_news(ev.as_rule(lambda e: e.candidates[: e.k], name="mine"), output=tmp_path)
    crashing = ev.as_rule(lambda e: os.abort(), name="mine")
    assert stored(crashing, "pareto", tmp_path)["pareto"].finding == "undecided"


@pytest.mark.slow
def test_a_rule_that_depends_on_the_order_of_a_set_is_noticed_under_any_hash_seed(tmp_path):
    program = (
        "import json, sys, ejrverify as ev\n"
        "def stop(row):\n"
        "    if row.notes: raise KeyboardInterrupt\n"
        f"table = ev.audit('{UNRULY}:ties_by_a_set', axioms='jr', budget=int(sys.argv[1]),\n"
        "    output='table', on_row=stop)\n"
        "print(json.dumps(table.to_json()['rules'][0]))"
    )
    for seed, budget in enumerate([AMPLE, 0, 0]):
        command, hashing = (
            [sys.executable, "-c", program, str(budget)],
            {"PYTHONHASHSEED": str(seed)},
        )
        row = json.loads(subprocess.check_output(command, cwd=tmp_path, env=os.environ | hashing))
        assert "not repeatable" in row["notes"][0]
        # Only an election without a tie can show that every outcome fails.
        cell = row["axioms"]["jr"]
        assert cell.get("ties") != "all" or cell["size"] >= [3, 3, 4]
        assert not cell.get("covered")


def test_a_folder_of_release_0_2_0_resumes_without_its_words(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests" / "released" / "0.2.0", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    (record,) = tmp_path.glob("table/progress/mine*.json")
    assert "every election with" in record.read_text("utf-8")
    rules = ["av", "mine.py:most_approved"]
    av, mine = ev.audit(rules, axioms=["jr", "pareto"], budget=0, output="table").rows
    assert (av["jr"].every.size, av["jr"].some.least) == ((3, 3, 4), ("seats", "voters"))
    assert (mine["jr"].certificate.size, mine["pareto"].covered) == ((2, 2, 3), "")
    assert mine["pareto"].seconds > 0
    assert first_news(rules[1], output="table")["pareto"].scope.covers((1, 1, 4))


@pytest.mark.parametrize(
    "damage",
    [
        lambda record: [],
        lambda record: {"goals": [1]},
        lambda record: {"goals": [record["goals"][0] | {"scope": {"sizes": "all"}}]},
        lambda record: {"goals": [record["goals"][0] | {"code": {"files": 1}}]},
        lambda record: {"goals": [record["goals"][0] | {"seconds": "soon"}]},
        lambda record: record | {"rule": "another"},
    ],
)
def test_a_damaged_record_claims_nothing(tmp_path, damage):
    def covered(record):
        (tmp_path / "progress").mkdir(exist_ok=True)
        (tmp_path / "progress" / "seq-pav.json").write_text(json.dumps(record))
        return stored("seq-pav", "jr", tmp_path)["jr"].covered

    scope = Scope((Sizes("proof", max_seats=2),)).to_json()
    goal = {"axiom": "jr", "ties": "some", "aim": "find", "seconds": 1, "slices": 1}
    record = {"goals": [goal | {"scope": scope, "code": {}}]}
    assert (covered(record), covered(damage(record))) == ("proved for k ≤ 2", "")


@pytest.mark.slow
def test_a_rule_that_tries_every_committee_gets_no_election_too_large_for_it():
    def brute_force(election):
        support = election.tally.support
        committees = combinations(election.candidates, election.k)
        return max(committees, key=lambda committee: sum(map(support.get, committee)))

    row = first_news(brute_force, "jr", fresh=False)
    assert (row["jr"].finding, row.lost) == ("fails", 0)
    assert "slow with many candidates" in row.notes[0]


@pytest.mark.slow
def test_assert_row_does_the_same_work_on_a_slow_machine(monkeypatch):
    def work_done(seconds_a_slice):
        monkeypatch.setattr("ejrverify.batch.agenda._SHORTEST_SLICE", seconds_a_slice)
        monkeypatch.setattr("ejrverify.batch.agenda._LONGEST_SLICE", seconds_a_slice)
        work, end = Counter(), Agenda.end

        def counting(agenda, goal, slot, report):
            work[goal] += report.work
            end(agenda, goal, slot, report)

        with monkeypatch.context() as patch:
            patch.setattr(Agenda, "end", counting)
            at_work = RowAtWork(f"{UNRULY}:most_approved", Settings(["pareto"], work=2))
            list(at_work.states(workers=1, scheduler=None))
        return work

    quick, slow = work_done(AMPLE), work_done(0)
    assert slow == pytest.approx(quick) and quick[Goal("pareto", "some")] >= 2


@pytest.mark.slow
def test_a_rule_that_keeps_its_row_passes(tmp_path):
    ev.audit("seq-cc", axioms="jr", output=tmp_path)
    testing.assert_row("seq-cc", tmp_path, budget=1)


def test_hostile_names_stay_text(tmp_path):
    election = ev.Election([(1, ["a", "b"]), (1, [HOSTILE])], 2, ["a", "b", HOSTILE])
    found = ask(ev.as_rule(lambda e: e.candidates[:2], name=HOSTILE), "jr").confirm(election)
    cells = {
        "jr": Cell(BUILT_IN["jr"]).with_refutation(Refutation(found)),
        "pareto": Cell(BUILT_IN["pareto"], cleared=Scope((Sizes("proof"),), domain=f'"{HOSTILE}')),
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
    with pytest.raises(AssertionError, match=r"(?s)av now fails jr\..*deserves"):
        testing.assert_row("av", tmp_path)
    with pytest.raises(ev.Undecided, match="jr was not searched"):
        testing.assert_row("av", tmp_path, budget=0)
    with pytest.raises(ev.InputError, match="say which row"):
        testing.assert_row("av", tmp_path, name="other")


@pytest.mark.parametrize(
    "rule",
    [
        *(name for name, rule in ev.RULES.items() if rule.theorems),
        "thiele:1,0,2",
        "seq-thiele:1,0,2",
        "rev-seq-thiele:1,0,2",
    ],
)
def test_no_theorem_is_refuted_by_random_elections(rule):
    random = Random(rule)
    questions = [ask(rule, axiom) for axiom in BUILT_IN if guarantee(rule, axiom)]
    assert questions
    for election in (random_election(random, 4, 4) for _ in range(3)):
        assert [q.axiom for q in questions if q.confirm(election)] == []
