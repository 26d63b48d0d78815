import html
import re
import subprocess
import sys
from fractions import Fraction
from xml.etree import ElementTree

import networkx as nx
import pytest
from helpers import AWKWARD_NAMES

import ejrverify as ev
from ejrverify.paper import example_2
from ejrverify.views.blocks import Line, View
from ejrverify.views.content import register
from ejrverify.views.lattice_plot import layout

NAMES = [*AWKWARD_NAMES, "a\x1b[2J\"\\N'\n{~^#"]
ELECTION = ev.Election([(5, NAMES[:4]), (4, NAMES[4:])], 4, NAMES)
FOUND = ev.Question("av", "ejr", ties="all").confirm(ELECTION)
LATTICE = ev.cohesive_lattice(ELECTION, FOUND.committee)
THINGS = {"election": ELECTION, "counterexample": FOUND, "lattice": LATTICE}


def missing(text):
    return [name for name in AWKWARD_NAMES if name not in text]


@pytest.mark.parametrize(
    "thing", [*THINGS.values(), FOUND.result.rounds[0]], ids=[*THINGS, "round"]
)
def test_names_stay_text_in_the_terminal(thing):
    assert missing(ev.to_text(thing)) == []
    assert "\x1b" not in ev.to_text(thing)


@pytest.mark.parametrize("thing", [ELECTION, FOUND, FOUND.result.rounds[0]], ids=type)
def test_names_stay_text_in_html(thing):
    page = ElementTree.fromstring(thing._repr_html_())
    assert missing("".join(page.itertext())) == []
    assert not any("$x$" in piece for piece in page.itertext()), "MathJax would typeset it"


@pytest.mark.parametrize("thing", [*THINGS.values(), ev.run(ELECTION)], ids=[*THINGS, "result"])
def test_names_stay_text_in_svg(thing, tmp_path):
    ev.export(thing, tmp_path / "a.svg")
    texts = ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")
    assert missing(" ".join("".join(text.itertext()) for text in texts)) == []


def test_graphml_and_dot(tmp_path):
    for suffix in "graphml", "dot", "png":
        ev.export(LATTICE, tmp_path / f"a.{suffix}")
    graph = nx.read_graphml(tmp_path / "a.graphml")
    assert missing(" ".join(label for _, label in graph.nodes("label"))) == []
    assert [violated for _, violated in graph.nodes("violated")] == [True, False]
    dot = (tmp_path / "a.dot").read_text("utf-8")
    assert missing(html.unescape(dot)) == []
    assert r"\"\\N" in dot
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_latex_escapes():
    text = ev.to_latex(FOUND)
    for escaped in (
        r"\textless{}script\textgreater{}",
        r"a\_b \& 50\%",
        "{[}red{]}",
        r"\$x\$",
        "Łódź",
    ):
        assert escaped in text


def test_the_python_snippet_reproduces_the_counterexample(capsys):
    scope = {}
    exec(ev.to_python(FOUND), scope)
    assert (scope["election"], scope["verdict"].witness) == (ELECTION, FOUND.witness)
    assert "EJR  fails" in capsys.readouterr().out


def test_every_result_shows_in_jupyter():
    proved = ev.prove("seq-pav", "jr", 2)
    for thing in (
        FOUND.result,
        ev.check(ELECTION, FOUND.committee, "jr"),
        proved,
        proved.certificate,
    ):
        assert ElementTree.fromstring(thing._repr_html_()).find("p") is not None
    assert LATTICE._repr_html_().startswith("<img")
    assert ev.plot_ballots(FOUND)._repr_png_().startswith(b"\x89PNG")


def test_the_decisive_round_is_named():
    found = ev.Question("phragmen-stv", "ejr").confirm(example_2())
    assert "In round 3, c6 is elected although it is eager: " in ev.to_text(found)


def test_no_edge_runs_behind_a_box():
    boxes, lines = layout([(1, 1)] * 4, [(0, 1), (1, 2), (0, 3), (3, 2), (0, 2)])
    for x, y in lines[-1][1:-1]:
        assert not any(b.left <= x <= b.left + 1 and b.top < y < b.top + 1 for b in boxes)
    assert len(lines[-1]) == 4


def test_text_needs_no_solver_and_no_plotting(tmp_path):
    ev.write(example_2(), tmp_path / "a.txt")
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "ejrverify",
        "run",
        str(tmp_path / "a.txt"),
    ]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"z3", "sympy", "hypothesis", "networkx", "matplotlib", "dask", "numba"}


def test_a_pjr_witness_that_approves_no_winner_is_worded_so():
    verdict = ev.check(ev.parse("k = 2\n 3 x {a, b}\n 3 x {c}"), ["a", "b"], "pjr")
    assert "agrees on {c}, but no member approves any winner" in verdict._repr_html_()


def test_a_view_is_found_by_type_and_not_by_name():
    class Town(ev.Election):
        pass

    assert ev.to_text(Town([(2, ["a"])], 1)) == ev.to_text(ev.Election([(2, ["a"])], 1))
    with pytest.raises(ev.InputError, match="no view of the type Election"):
        ev.to_text(type("Election", (), {})())


def test_a_registered_view_gives_every_medium(tmp_path):
    class Tally:
        pass

    register(Tally, View("tally", lambda _: [Line("a < b")], files={".csv": lambda _: "a,b"}))
    for suffix, words in {"tex": r"a \textless{} b", "html": "a &lt; b", "csv": "a,b"}.items():
        ev.export(Tally(), tmp_path / f"a.{suffix}")
        assert words in (tmp_path / f"a.{suffix}").read_text()
    with pytest.raises(ev.InputError, match=r"this tally must end with one of \.csv"):
        ev.export(Tally(), tmp_path / "a.png")


def test_decimals_show_who_leads_and_json_stays_exact():
    lead = Fraction(1, 10**9)
    election = ev.Election([(Fraction(70, 13) + lead, ["a", "b"]), (Fraction(70, 13), ["c"])], 2)
    found = ev.check_rule(election, "av", "jr", quota="droop").certificate
    assert re.search(r"1  a +≈5.38461539 +≈5.38461538\n", ev.to_text(found))
    assert found.result.rounds[0].to_json()["support"] == "70000000013/13000000000"


def test_equal_numbers_are_called_equal():
    election = ev.Election([(Fraction(7000, 1313), ["a", "b"]), (Fraction(7000, 1313), ["c"])], 2)
    assert "≈5.331  equal" in ev.to_text(ev.check_rule(election, "av", "jr").certificate)


def test_the_table_counts_what_the_definition_counts():
    election = ev.parse("k = 2\n2 x b c\n3 x a c\n2 x b d\n3 x a d\na c d")
    text = ev.to_text(ev.check_rule(election, "seq-phragmen", "pareto").certificate)
    assert "Let T be {c, d}." in text
    assert re.search(r"3  {a, c} +1 +1\n", text)
    assert re.search(r"1  {a, c, d} +1 +2  in the group", text)


def test_compared_elections_show_the_run_on_each():
    election = ev.parse("k = 2\n3 x a b\nc\nb\nb c")
    text = ev.to_text(ev.check_rule(election, "seq-phragmen", "inclusion-strategyproofness"))
    assert text.count("its load") == 2
    assert "the outcome goes from {a, b} to {b, c}" in text


def test_a_page_uses_a_rule_s_label_and_a_terminal_its_id():
    assert ev.to_text(FOUND).startswith("Every outcome of av fails EJR at k = 4, n = 9, m = 7.")
    assert "Every outcome of AV fails" in ev.to_latex(FOUND)
    assert "Every outcome of AV fails" in FOUND._repr_html_()


def test_a_score_beyond_floats_is_a_clear_error():
    with pytest.raises(ev.InputError, match="too large to plot"):
        ev.plot_supports(ev.run(ELECTION, "seq-thiele:1e400,1"))
