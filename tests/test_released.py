"""What earlier releases stored still opens, and what they offered is still there."""

import json
import shutil
from importlib import import_module

import interface
import pytest
from helpers import ROOT

import ejrverify as ev
from ejrverify.core.moved import MOVED

RELEASED = ROOT / "tests" / "released"
NAMES = json.loads((RELEASED / "names.json").read_text("utf-8"))
OFFERED = json.loads((RELEASED / "interface-0.2.0.json").read_text("utf-8"))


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


@pytest.mark.slow
def test_its_none_about_a_user_s_rule_is_searched_again(cli, tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    (record,) = tmp_path.glob("results/done/mine*_jr_*.json")
    record.write_text(record.read_text().replace('"found"', '"none"'))
    assert cli("campaign hunt.toml --json").json["ran"] == 1


@pytest.mark.parametrize("module", NAMES)
def test_its_names_can_be_imported(module):
    assert [name for name in NAMES[module] if not hasattr(import_module(module), name)] == []


def broken_calls(before, now):
    """What a call that fitted the arguments `before` would trip over."""
    (by_place, by_name), (places_now, names_now) = (
        [part.split() for part in text.split("*", 1)] if text else ([], [])
        for text in (before, now)
    )
    plain_now = [word.rstrip("=") for word in places_now]
    yield from (
        f"{word} is no longer argument {i + 1}"
        for i, word in enumerate(by_place)
        if plain_now[i : i + 1] != [word.rstrip("=")]
    )
    known = {word.rstrip("=") for word in places_now + names_now}
    if "**" not in known:
        yield from (f"{word} is gone" for word in by_name if word.rstrip("=") not in known)
    required = [word for word in places_now + names_now if word[-1] not in "=*"]
    yield from (f"{word} is now required" for word in required if word not in by_place + by_name)


def breaks(before, now):
    (call, _, attributes), (call_now, _, attributes_now) = (
        t.partition(" | ") for t in (before, now)
    )
    gone = set(attributes.split()) - set(attributes_now.split())
    calls = broken_calls(call, call_now) if call else ()  # users never built some results
    return [*calls, *(f".{name} is gone" for name in sorted(gone))]


@pytest.mark.parametrize(
    "now",
    [
        "b a= * c= | x",
        "a * c= | x",
        "a b= * | x",
        "a b * c= | x",
        "a b= * c= d | x",
        "a b= * c= | ",
    ],
)
def test_each_kind_of_break_is_seen(now):
    assert breaks("a b= * c= | x", now)
    assert not breaks("a b= * c= | x", "a= b= c= * d= | x y")


@pytest.mark.parametrize("path", OFFERED["modules"])
def test_its_functions_and_classes_take_what_they_took(path):
    module, broken = import_module(path), {}
    for name, before in OFFERED["modules"][path].items():
        now = interface.described(getattr(module, name)) if hasattr(module, name) else None
        if faults := ["it is gone"] if now is None else breaks(before, now):
            broken[name] = faults
    assert broken == {}


def test_its_commands_take_the_flags_that_they_took():
    now = interface.flags()
    for command, flags in OFFERED["commands"].items():
        assert set(flags.split()) <= set(now[command].split()), command


def test_a_module_of_a_package_that_is_gone_is_not_loaded_twice():
    from ejrverify.base import errors
    from ejrverify.elections.election import Election

    assert (errors.InputError, Election) == (ev.InputError, ev.Election)


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_is_the_same_module(old):
    assert import_module(f"ejrverify.{old}") is import_module(f"ejrverify.{MOVED[old]}")


def test_what_it_could_say_is_still_said_in_version_1():
    versions = {
        (rule, axiom): ev.find_counterexample(rule, axiom).to_json()["version"]
        for rule, axiom in [("av", "jr"), ("sav", "jr"), ("cc", "pareto")]
    }
    assert list(versions.values()) == [1, 2, 2]
