"""What is shown or exported is what the checker read, and the checker keeps to its budget."""

import json
import time
from fractions import Fraction
from pathlib import Path

import pytest
from forging import HEAD, election, group, single

import ejrverify as ev
from ejrverify import checker
from ejrverify.checker import clock

WRITTEN = election(2, "xyz", (3, "xy"), (3, "z"))
GOOD = single("av", "jr", WRITTEN, "xy", group(1, "z", 3))


def with_key(path, key, value):
    """A copy of GOOD in which the object at this path begins with one more key."""
    document = {"root": json.loads(json.dumps(GOOD))}
    *steps, last = "root", *path
    parent = document
    for step in steps:
        parent = parent[step]
    parent[last] = {key: value, **parent[last]}
    return document["root"]


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize(
    ("path", "key", "value"),
    [
        (("election", "ballots", 0), "Weight", 1),
        (("election", "ballots", 1), " weight", 1),
        (("election", "ballots", 1), "APPROVES", ["x"]),
        (("election",), "K", 1),
        (("election",), "Ballots", []),
        (("witness",), "Candidates", ["x"]),
        ((), "Rule", "pav"),
        ((), "Ties", "all"),
    ],
)
def test_a_key_that_could_be_read_two_ways_is_refused(cli, version, path, key, value):
    text = json.dumps(with_key(path, key, value) | {"version": version}, indent=1)
    Path("two.json").write_text(text)
    line = text[: text.index(json.dumps(key))].count("\n") + 1
    done = cli("verify two.json")
    assert done.code == 2
    assert f"two.json, line {line}: the key {key!r} could be read as" in done.err
    assert cli("convert two.json two.tex").code == 2
    assert not Path("two.tex").exists()


@pytest.mark.parametrize(("key", "value"), [("Election", WRITTEN), ("Quota", "droop")])
def test_version_1_ignores_no_key_that_looks_like_a_claim(cli, key, value):
    Path("old.json").write_text(json.dumps(with_key((), key, value) | {"version": 1}))
    assert cli("verify old.json").code in (1, 2)


def test_candidates_may_differ_in_case_alone(tmp_path):
    written = election(2, "kKw", (3, "kK"), (3, "w"))
    values = {"values": {"k": -1, "K": -1, "w": 1}}
    (tmp_path / "a.json").write_text(
        json.dumps(single("av", "priceability", written, "kK", values))
    )
    assert ev.read_certificate(tmp_path / "a.json").election.candidates == ("k", "K", "w")


def test_the_file_is_read_once(tmp_path, monkeypatch):
    """Otherwise it could be replaced between the check and the export."""
    file = tmp_path / "a.json"
    file.write_text(json.dumps(GOOD))
    check = checker.check

    def replacing(document, budget):
        file.write_text(json.dumps(GOOD | {"election": election(2, "xyz", (9, "xy"), (3, "z"))}))
        return check(document, budget)

    monkeypatch.setattr(checker, "check", replacing)
    assert ev.read_certificate(file).election.n == 6


def test_what_the_checker_passed_over_is_not_shown(tmp_path):
    others = [{"committee": ["x", "z"], "witness": {}}]
    (tmp_path / "a.json").write_text(json.dumps(GOOD | {"others": others, "scope": "everything"}))
    found = ev.read_certificate(tmp_path / "a.json")
    assert found.others == ()
    assert "everything" not in ev.to_latex(found)


def test_a_newer_axiom_needs_a_newer_version(monkeypatch):
    monkeypatch.setitem(checker.axioms.AXIOMS, "newer", checker.axioms.AXIOMS["jr"])
    reports = [checker.check(GOOD | {"axiom": "newer", "version": v}) for v in (1, 2, 3)]
    assert [report.valid for report in reports] == [False, False, True]


def long_fraction(i):
    return Fraction(10**3990 + 2 * i + 1, 3 * 10**3990 + 2 * i + 2)


def nested_splits():
    rows = [row.format(j) for j in range(1, 11) for row in ("E{}", "Q{}+", "B{}.0")]
    multipliers = {row: str(long_fraction(i)) for i, row in enumerate(rows)}
    tree = {"multipliers": multipliers}
    for j in range(1, 11):
        tree = {"split": j, "at": str(long_fraction(j)), "below": tree, "above": tree}
    cases = [{"ell": 1, "p": 0, "tree": tree}]
    # Written out, the shared halves would double with each split. The checker starts above.
    node = tree
    while "above" in node:
        node["below"], node = {}, node["above"]
    return HEAD | {"kind": "proof", "rule": "seq-phragmen", "axiom": "jr", "k": 10, "cases": cases}


def long_prices():
    names = [f"c{i}" for i in range(600)]
    values = {name: str(long_fraction(i)) for i, name in enumerate(names)}
    return single("av", "priceability", election(1, names, (1, names)), ["c0"], {"values": values})


def long_thiele_weights():
    names = [f"c{i}" for i in range(600)]
    rule = "thiele:" + ",".join(str(long_fraction(i)) for i in range(300))
    written = election(300, names, *((1, names[:i]) for i in range(1, 300)), (300, names[-1:]))
    return single(rule, "jr", written, names[:300], group(1, names[-1:], 300))


@pytest.mark.parametrize("build", [nested_splits, long_prices, long_thiele_weights])
def test_long_numbers_do_not_keep_the_checker_from_its_clock(build, monkeypatch):
    """The clock is the process's own CPU time here, so a busy machine changes nothing."""
    document, budget = build(), 0.5
    monkeypatch.setattr(clock.time, "monotonic", time.process_time)
    began = time.process_time()
    assert checker.check(document, budget).valid is None
    assert time.process_time() - began < 10 * budget


def test_weights_with_an_enormous_common_denominator_are_refused():
    written = election(1, "xy", *((long_fraction(i), "x") for i in range(3)))
    with pytest.raises(ev.InputError, match="common denominator"):
        ev.verify(GOOD | {"election": written})
