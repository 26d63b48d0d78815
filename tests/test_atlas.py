"""Every certificate of the atlas is verified, and the table says just what they do."""

import runpy

import pytest
from helpers import ROOT

import ejrverify as ev
from ejrverify import testing
from ejrverify.batch.plan import read_plan
from ejrverify.batch.table import Audit, Cell, Refutation, Row

SEARCH = ROOT / "search"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(SEARCH)
    return runpy.run_path(str(SEARCH / "atlas.py"))


def test_the_atlas_is_verified_current_and_contradicts_no_theorem(script):
    atlas = script["stored"]()
    cells = [cell for row in atlas.rows for cell in row.cells.values()]
    accepted = {SEARCH / found.file for cell in cells for found in cell.refutations.values()}
    assert accepted == set(SEARCH.glob("certificates/*.json"))
    assert script["contradictions"](atlas) == []
    assert script["table"](atlas) in (SEARCH / "README.md").read_text("utf-8")
    assert script["corpus"]() == script["CORPUS"].read_text("utf-8")


def test_a_contradiction_would_be_noticed(script):
    found = ev.find_counterexample("av", "jr")
    cell = Cell(found.definition, "a false theorem").with_refutation(Refutation(found))
    assert script["contradictions"](Audit((Row("av", {"jr": cell}),))) == [("av", "jr")]


def test_the_longer_searches_come_from_their_campaign():
    cells = {task.cell for task in read_plan(SEARCH / "longer.toml").tasks}
    for path in SEARCH.glob("longer/*.json"):
        assert path.stem in cells and ev.verify(path).valid


@pytest.mark.parametrize(("rule", "axiom"), [("pav", "core"), ("seq-pav", "consistency")])
def test_the_helpers_know_its_elections(rule, axiom):
    with pytest.raises(AssertionError, match="fails"):
        testing.assert_satisfies(rule, axiom, examples=0)
