import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import ejrverify as ev
from ejrverify.paper import example_1, example_2

COMMANDS = ["run", "check", "search", "prove", "verify", "lattice", "campaign", "convert", "paper"]


@pytest.fixture(autouse=True)
def files(cli):
    ev.write(example_1(), "one.txt")
    ev.write(example_2(), "two.txt")
    Path("half.txt").write_text("1/2 x {a, b}\n")
    Path("mine.py").write_text(
        "import ejrverify as ev\n"
        "def early(election):\n"
        "    print('thinking')\n"
        "    return election.candidates[: election.k]\n"
        "def stuck(election):\n"
        "    while True: pass\n"
        "greedy = ev.ejr_exact(alg2=ev.rules.scale_down)\n"
    )


def test_run_as_json(cli):
    done = cli("run two.txt --rule phragmen-stv --ties all --trace --json")
    document = done.json
    assert done.code == 0
    assert [document[key] for key in ("voters", "candidates", "approvals", "k")] == [
        2160,
        21,
        3313,
        18,
    ]
    assert (document["committee"][:3], len(document["committees"])) == (["c5", "c8", "c6"], 2)
    assert document["axioms"]["pjr"]["holds"] is True
    assert document["axioms"]["ejr"]["witness"] == {
        "ell": 2,
        "candidates": ["c1", "c2"],
        "weight": 240,
    }
    assert document["rounds"][2]["states"]["c6"] == "eager"
    assert document["rounds"][0]["fractions"][0] == "61/121"


def test_run_for_people(cli):
    out = cli("run two.txt --trace").out
    assert "ejr-lr-even elects c5, c8, c1, c3" in out
    assert "61/91" in out
    assert out.endswith("JR   holds\nPJR  holds\nEJR  holds\nEJR+ holds\n")


def test_check_exits_by_its_verdicts(cli):
    failing = "check one.txt --committee c1,c2,c3,c4,c5,c6,c7"
    assert cli(failing).code == 1
    assert cli(f"{failing} --axiom JR").code == 0
    assert cli(f"{failing} --quota 8/5").code == 0
    assert cli(f"{failing} --axiom core --budget 0").code == 3
    assert cli(f"{failing} --threshold --json").json["axioms"]["ejr"]["threshold"] == "3/2"
    assert cli("check half.txt --committee A --axiom all").code == 0


def test_a_user_s_rule_may_print(cli):
    assert cli("run one.txt --rule mine.py:early --json").json["committee"][0] == "c1"


def test_a_broken_invariant_exits_1(cli):
    done = cli("run two.txt --rule mine.py:greedy")
    assert (done.code, "Normal iteration condition 2 is broken in round" in done.err) == (1, True)
    assert cli("run two.txt --rule mine.py:greedy --no-invariants").code == 0


def test_search_verify_and_export(cli):
    done = cli("search --rule mine.py:early --axiom jr -o found.json --export found.tex --json")
    assert (done.code, done.json["rule"]) == (0, "mine.py:early")
    assert "Only the violation was checked" in cli("verify found.json").out
    assert cli("search --rule hare-av --axiom ejr --from one.txt -o found.json").code == 0
    for suffix in "tex", "py", "svg", "txt":
        assert cli(f"convert found.json again.{suffix}").code == 0
    assert "hare-av" in Path("again.py").read_text()
    Path("bad.json").write_text(Path("found.json").read_text().replace("hare-av", "pav"))
    done = cli("verify found.json bad.json --json")
    assert (done.code, [file["valid"] for file in done.json["files"]]) == (1, [True, False])
    assert cli("convert bad.json bad.tex").code == 2


def test_search_says_none_only_when_complete(cli):
    done = cli("search --rule seq-pav --axiom ejr -k 3 -o found.json")
    assert (done.code, "No counterexample within the bounds" in done.out) == (1, True)
    done = cli("search --rule ejr-lr-even --axiom ejr --budget 0.3 -o found.json")
    assert (done.code, "no counterexample" in done.out.lower(), "Theorem 3" in done.out) == (
        3,
        False,
        True,
    )
    assert not os.path.exists("found.json")


@pytest.mark.slow
def test_a_rule_that_never_returns_is_stopped_and_nothing_is_left_behind():
    before = set(os.listdir())
    command = "-B -m ejrverify search --rule mine.py:stuck --axiom jr --budget 2"
    assert subprocess.run([sys.executable, *command.split()], timeout=300).returncode == 3
    assert set(os.listdir()) == before


def test_prove(cli):
    assert cli("prove --rule seq-pav --axiom jr -k 5 -o proof.json").code == 0
    assert cli("verify proof.json").code == 0
    assert cli("prove --rule seq-pav --axiom jr -k 6 --json").json["kind"] == "counterexample"
    done = cli("prove --rule seq-phragmen --axiom ejr -k 5 --budget 0")
    assert (done.code, "Still open" in done.out) == (3, True)


def test_lattice(cli):
    document = cli("lattice two.txt --rule phragmen-stv -o a.dot --json").json
    assert [node["candidates"] for node in document["nodes"] if node["violated"]] == [["c1", "c2"]]
    assert Path("a.dot").read_text().count("->") == len(document["edges"]) == 10


def test_convert_says_what_is_lost(cli):
    assert "no place for: k" in cli("convert one.txt one.csv").out
    assert ev.parse(cli("convert one.csv - -k 7").out) == example_1()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run missing.txt", "missing.txt: cannot read it"),
        ("run .", "cannot read it"),
        ("run half.txt", "half.txt: the number of seats is missing"),
        ("run one.txt -k 9", "from 1 to m = 8"),
        ("run one.txt -k 0", "from 1 to m = 8"),
        ("run half.txt -k 1 --rule hare-av", "whole weights"),
        ("run one.txt --rule phragmn-stv", "did you mean 'phragmen-stv'"),
        ("run one.txt --rule mine.py:erly", "did you mean 'early'"),
        pytest.param(
            "run one.txt --rule abcvoting:nothing", "unknown abcvoting rule", marks=pytest.mark.peer
        ),
        ("run one.txt --ties some", "ties"),
        ("run one.txt --budget -1", "budget"),
        ("check one.txt --committee c1,c2,c3,c4,c5,c6,c66", "unknown candidate 'c66'"),
        ("check one.txt --committee c1,c2,c3,c4,c5,c6,c6", "repeats 'c6'"),
        ("check one.txt --committee c1,c2 -k 1", "k is 1"),
        ("check half.txt --committee a --quota 0", "quota"),
        ("check half.txt --committee a --axiom ejrr", "did you mean 'ejr'"),
        ("search --rule av --axiom jr -k 0", "1 or more"),
        ("search --rule av --axiom jr -k 4 --max-candidates 3", "more than the 3 candidates"),
        ("search --rule sav --axiom jr --engine z3", "the z3 engine covers"),
        ("search --rule av --axiom jr -o nowhere/a.json", "does not exist"),
        ("search --rule av --axiom jr --export a.doc", "must end with"),
        ("search --rule av --axiom jr --template half.txt", "seats is missing"),
        ("prove --rule sav --axiom ejr -k 3", "no sound reduction is known for sav"),
        ("prove --rule seq-pav --axiom pareto -k 3", "`search` can look"),
        ("prove --rule seq-pav --axiom jr -k 11", "from 1 to 10"),
        ("verify one.txt", "one.txt, line 1: this is not valid JSON"),
        ("lattice one.txt -o a.bmp", "must end with"),
        ("convert one.txt one.txt", "nothing is lost"),
        ("convert one.txt one.xlsx", "cannot write"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, command, message):
    done = cli(command)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_an_example(cli, command):
    out = cli(f"{command} --help").out
    assert f"ejrverify {command}" in out.partition("Example")[2]
    assert not command or "--json" in out


def test_every_public_name_exists():
    assert [name for name in ev.__all__ if not hasattr(ev, name)] == []


@pytest.mark.parametrize(
    "command",
    [
        "convert in.json ./in.json",
        "lattice in.json -o in.json",
        "search --rule av --axiom jr --template in.json -o in.json",
        "search --rule av --axiom jr --from in.json -o in.json",
        "search --rule in.py:rule --axiom jr --export in.py",
    ],
)
def test_an_input_is_never_overwritten(cli, command):
    ev.write(ev.parse("k = 2\n3 x {a, b}\n3 x {c}"), "in.json")
    Path("in.py").write_text("def rule(election): return election.candidates[: election.k]")
    before = [path.read_bytes() for path in sorted(Path().glob("in.*"))]
    done = cli(command)
    assert done.code == 2
    assert "this is an input" in done.err
    assert [path.read_bytes() for path in sorted(Path().glob("in.*"))] == before


@pytest.mark.parametrize("command", ["run a.txt -k abc", "check a.txt", "search --no-such"])
def test_a_usage_error_is_a_json_document_too(cli, command):
    done = cli(f"{command} --json")
    assert (done.code, done.json["status"]) == (2, "error")


@pytest.mark.slow
def test_a_program_that_a_rule_starts_may_print(tmp_path):
    (tmp_path / "a.txt").write_text("k = 1\n{a, b}")
    (tmp_path / "r.py").write_text("import os\ndef f(e): return os.system('echo hi') or ['b']")
    command = [sys.executable, "-m", "ejrverify", "run", "a.txt", "--rule", "r.py:f", "--json"]
    assert json.loads(subprocess.check_output(command, cwd=tmp_path))["committee"] == ["b"]
