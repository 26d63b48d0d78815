"""What release 0.1.0 stored still opens, and what it offered is still there."""

import json
import shutil
from importlib import import_module

import pytest
from helpers import ROOT

import ejrverify as ev
from ejrverify.core.moved import MOVED

RELEASED = ROOT / "tests" / "released"
NAMES = json.loads((RELEASED / "names.json").read_text("utf-8"))


@pytest.mark.parametrize("path", sorted(RELEASED.glob("certificates/*.json")), ids=lambda p: p.stem)
def test_a_certificate_verifies_opens_and_is_saved_again(path, tmp_path):
    found = ev.read_certificate(path)
    assert found.rule in ev.to_text(found)
    found.save(tmp_path / "again.json")
    assert ev.verify(tmp_path / "again.json") == ev.verify(path)


def test_a_campaign_resumes(cli, tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    done = cli("campaign hunt.toml --json").json
    assert (done["skipped"], done["ran"]) == (5, 0)
    assert [cell["status"] for cell in done["cells"]] == ["found"] * 4 + ["none"]


def test_its_none_about_a_user_s_rule_is_searched_again(cli, tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    (record,) = tmp_path.glob("results/done/mine*_jr_*.json")
    record.write_text(record.read_text().replace('"found"', '"none"'))
    assert cli("campaign hunt.toml --json").json["ran"] == 1


@pytest.mark.parametrize("module", NAMES)
def test_its_names_can_be_imported(module):
    assert [name for name in NAMES[module] if not hasattr(import_module(module), name)] == []


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_is_the_same_module(old):
    assert import_module(f"ejrverify.{old}") is import_module(f"ejrverify.{MOVED[old]}")


def test_what_it_could_say_is_still_said_in_version_1():
    versions = {
        (rule, axiom): ev.find_counterexample(rule, axiom).to_json()["version"]
        for rule, axiom in [("av", "jr"), ("sav", "jr"), ("cc", "pareto")]
    }
    assert list(versions.values()) == [1, 2, 2]
