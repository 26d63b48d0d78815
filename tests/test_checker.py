import ast
import json
import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

import ejrverify as ev
from ejrverify.paper import example_1, example_2
from ejrverify.search.driver import problem_of

CHECKER = ROOT / "ejrverify" / "checker"
STANDARD = sys.stdlib_module_names


def certificate(election, rule, axiom="ejr", ties="all"):
    return problem_of(rule, axiom, ties, None, None, None).confirm(election).to_json()


def proof(name="phragmen-stv_ejr_k4"):
    return json.loads((ROOT / "proofs" / "certificates" / f"{name}.json").read_text())


def test_the_paper_s_examples_are_accepted():
    assert ev.verify(certificate(example_1(), "hare-av")).rule_checked
    assert (
        "every outcome of phragmen-stv"
        in ev.verify(certificate(example_2(), "phragmen-stv")).message
    )


@pytest.mark.parametrize("axiom", ["pjr", "ejr", "ejr+", "pjr+", "fjr", "core", "priceability"])
def test_each_axiom_s_witness(axiom):
    document = certificate(example_1(), "hare-av", axiom)
    assert ev.verify(document).valid
    document["committee"] = ["c1", "c2", "c3", "c5", "c6", "c7", "c8"]
    assert ev.verify(document | {"rule": "x.py:f"}).valid is False


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"committee": ["c1", "c2", "c3", "c5", "c6", "c7", "c8"]}, "group weighs 0"),
        ({"committee": ["c1", "c2", "c3", "c4", "c5", "c6"]}, "k members"),
        ({"committee": ["c1", "c1", "c3", "c4", "c5", "c6", "c7"]}, "repeats"),
        ({"rule": "ejr-lr-even"}, "does not give this committee"),
        ({"rule": "hare"}, "unknown"),
        ({"axiom": "jr"}, "does not fit"),
        ({"witness": {"ell": 4, "candidates": ["c5", "c6", "c7", "c8"], "weight": 7}}, "weighs 6"),
        ({"witness": {"ell": 3, "candidates": ["c5", "c6", "c7"], "weight": 6}}, "weighs 0"),
        ({"witness": {"ell": 4, "candidates": ["c5", "c6", "c7"], "weight": 6}}, "does not fit"),
        ({"witness": {"ell": 1, "candidates": ["c8"], "weight": 0}}, "needs 10/7"),
        ({"witness": {"ell": 4, "candidates": ["c5", "c6", "c7", "c8"], "weight": 6.0}}, "exact"),
    ],
)
def test_a_falsified_counterexample_is_rejected(change, message):
    report = ev.verify(certificate(example_1(), "hare-av") | change)
    assert report.valid is False
    assert message in report.message


def test_one_failing_outcome_is_not_all():
    document = certificate(
        ev.parse("k = 2\n candidates = a b c\n 1 x {a, b}"), "hare-av", ties="some"
    )
    assert ev.verify(document).valid
    assert "does not fail" in ev.verify(document | {"ties": "all"}).message


def test_a_user_s_rule_is_neither_run_nor_vouched_for(tmp_path, monkeypatch):
    def av(election):
        return ev.run(election, "hare-av").committee

    document = certificate(example_1(), av)
    assert (document["rule"], "note" in document) == ("function:av", True)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rule.py").write_text("open('ran', 'w')")
    (tmp_path / "a.json").write_text(json.dumps(document | {"rule": "rule.py:f"}))
    report = ev.verify("a.json")
    assert (report.valid, report.rule_checked) == (True, False)
    assert "Only the violation" in report.message
    assert ev.read_certificate("a.json").rule == "rule.py:f"
    assert not (tmp_path / "ran").exists()


def test_running_out_of_time_is_undecided():
    assert ev.verify(proof(), budget=0).valid is None


def test_it_imports_the_standard_library_alone():
    for path in CHECKER.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                assert {a.name.split(".")[0] for a in node.names} <= STANDARD
            if isinstance(node, ast.ImportFrom):
                inside = 0 < node.level <= len(path.relative_to(CHECKER).parts)
                assert inside or (not node.level and node.module.split(".")[0] in STANDARD)


def test_a_copy_runs_without_any_package(tmp_path):
    shutil.copytree(CHECKER, tmp_path / "checker")
    good = certificate(example_1(), "hare-av")
    (tmp_path / "good.json").write_text(json.dumps(good))
    (tmp_path / "bad.json").write_text(json.dumps(good | {"rule": "pav"}))
    for file, code in ("good.json", 0), ("bad.json", 1), ("missing.json", 2):
        command = [sys.executable, "-S", "-E", "checker", file]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == code


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no full device")
def test_a_full_disk_and_a_closed_pipe_are_exit_2(tmp_path):
    (tmp_path / "good.json").write_text(json.dumps(certificate(example_1(), "hare-av")))
    reading, writing = os.pipe()
    os.close(reading)
    with open("/dev/full", "w") as full, open(writing, "w") as closed:
        for stream in full, closed:
            command = [sys.executable, "-S", "-E", CHECKER, "good.json"]
            assert subprocess.run(command, cwd=tmp_path, stdout=stream, stderr=full).returncode == 2
