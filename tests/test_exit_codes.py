"""Exit 1 means refuted, and nothing else."""

import os
import subprocess
import sys

import pytest

PROVED = ["prove", "--rule", "seq-pav", "--axiom", "jr", "-k", "2"]


def ejrverify(*arguments, before="", **options):
    program = f"{before}\nfrom ejrverify.cli import main; main()"
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True} | options
    done = subprocess.run([sys.executable, "-c", program, *arguments], check=False, **options)
    assert "Traceback" not in (done.stderr or "")
    return done


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [PROVED, ["list", "--json"], ["--help"]])
def test_a_closed_pipe(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    assert ejrverify(*arguments, stdout=writing).returncode == 2
    os.close(writing)


@pytest.mark.slow
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_disk():
    with open("/dev/full", "w") as full:
        done = ejrverify(*PROVED, "--json", stdout=full)
        assert (done.returncode, "No space left" in done.stderr) == (2, True)
        assert ejrverify("run", "missing.txt", stderr=full).returncode == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "damage",
    [
        "import sys; sys.modules['click'] = None",
        "import ejrverify.cli.list as m; m.RULES = None",
        "import sys, ejrverify.cli.list as m; m.Response = lambda *_: sys.exit(1)",
    ],
)
def test_an_unexpected_error_is_undecided(damage):
    done = ejrverify("list", before=damage)
    assert (done.returncode, "unexpected error" in done.stderr) == (3, True)


@pytest.mark.slow
def test_a_refutation_and_a_slip_keep_their_codes(tmp_path):
    (tmp_path / "votes.txt").write_text("k = 1\ncandidates = a b\na")
    assert ejrverify("check", "votes.txt", "--committee", "b", cwd=tmp_path).returncode == 1
    assert ejrverify("check", "votes.txt", "--committee", "a", cwd=tmp_path).returncode == 0
    assert ejrverify("check", "--no-such-option").returncode == 2


def test_a_campaign_folder_that_cannot_be_written(cli, tmp_path, monkeypatch):
    (tmp_path / "hunt.toml").write_text('rule = "av"\naxiom = "jr"\nk = 2\nengine = "hypothesis"')
    with monkeypatch.context() as patch:
        patch.setattr(os, "access", lambda *_: False)
        done = cli("campaign hunt.toml")
    assert (done.code, "cannot be written to" in done.err) == (2, True)
    (tmp_path / "hunt-results" / "done" / ".lock").mkdir()
    assert cli("campaign hunt.toml").code == 2
