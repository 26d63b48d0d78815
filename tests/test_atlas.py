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


@pytest.mark.slow
def test_the_atlas_is_verified_current_and_contradicts_no_theorem(script):
    atlas = script["stored"]()
    cells = [cell for row in atlas.rows for cell in row.cells.values()]
    accepted = {SEARCH / found.file for cell in cells for found in cell.refutations.values()}
    assert accepted == set(SEARCH.glob("certificates/*.json"))
    assert script["contradictions"](atlas) == []
    assert script["page"](atlas) == (SEARCH / "README.md").read_text("utf-8")
    assert script["corpus"]() == script["CORPUS"].read_text("utf-8")


def test_a_size_that_is_worse_than_a_published_one_is_listed(script, monkeypatch):
    found = ev.find_counterexample("av", "jr", engine="small")
    cell = Cell(found.definition).with_refutation(Refutation(found))
    atlas, examples = Audit((Row("av", {"jr": cell}),)), script["EXAMPLES"]
    example = next(iter(examples.values()))
    for cell in list(examples):
        monkeypatch.delitem(examples, cell)

    def listed(size, ties):
        monkeypatch.setitem(examples, ("av", "jr"), example._replace(size=size, ties=ties))
        return script["worse_than_published"](atlas).splitlines()[2:]

    assert listed((2, 2, 3), "some") == []
    assert listed((3, 1, 4), "some") == ["| av | jr | (2, 2, 3) | (3, 1, 4) | fewer voters |"]
    assert "a failure of every outcome" in listed((3, 3, 4), "all")[0]


def test_a_contradiction_would_be_noticed(script):
    found = ev.find_counterexample("av", "jr")
    cell = Cell(found.definition, "a false theorem").with_refutation(Refutation(found))
    assert script["contradictions"](Audit((Row("av", {"jr": cell}),))) == [("av", "jr")]


@pytest.mark.slow
def test_the_longer_searches_come_from_their_campaign():
    cells = {task.cell for task in read_plan(SEARCH / "longer.toml").tasks}
    for path in SEARCH.glob("longer/*.json"):
        assert path.stem in cells and ev.verify(path).valid


@pytest.mark.parametrize(("rule", "axiom"), [("pav", "core"), ("seq-pav", "consistency")])
def test_the_helpers_know_its_elections(rule, axiom):
    with pytest.raises(AssertionError, match="fails"):
        testing.assert_satisfies(rule, axiom, examples=0)
