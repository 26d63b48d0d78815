from fractions import Fraction

import pytest

import ejrverify as ev
from ejrverify.prover import bounds

#: seq-PAV's bound for JR is k/(1 + α), with the α of Janson's thresholds.
ALPHAS = {2: 2, 3: Fraction(8, 3), 4: Fraction(24, 7), 5: Fraction(180, 43), 6: Fraction(3240, 661)}


def test_seq_pav_and_jr():
    found = ev.bound("seq-pav", "jr", ALPHAS)
    assert [(b.lower, b.upper) for b in found] == [
        (Fraction(k) / (1 + alpha),) * 2 for k, alpha in ALPHAS.items()
    ]


@pytest.mark.parametrize(
    ("rule", "axiom", "k", "value"),
    [
        ("seq-pav", "ejr+", 5, "16575/16633"),
        ("seq-pav", "fjr", 3, "5/6"),
        ("seq-pav", "core", 4, "72/77"),
        ("pav", "core", 6, "9/10"),
        ("av", "jr", 3, "3/2"),
        ("seq-phragmen", "pjr", 3, "3/4"),
    ],
)
@pytest.mark.slow
def test_both_ends_are_one_fraction(rule, axiom, k, value, tmp_path):
    found = ev.bound(rule, axiom, k)
    assert found.lower == found.upper == Fraction(value)
    found.save(tmp_path / "bound.json")
    assert ev.read_certificate(tmp_path / "bound.json") == found
    # Neither end can be moved past the other.
    for moved in (found.lower * Fraction(10**9 + step, 10**9) for step in (1, -1)):
        assert not ev.verify(found.to_json() | {"lower": str(moved), "upper": str(moved)})


@pytest.mark.slow
def test_an_interval_agrees_with_prove():
    found = ev.bound("seq-phragmen", "ejr", 3, width="0.01")
    assert 0 < found.upper - found.lower <= Fraction(1, 100)
    assert ev.prove("seq-phragmen", "ejr", 3, quota=found.upper + Fraction(1, 100))
    assert not ev.prove("seq-phragmen", "ejr", 3, quota=found.lower - Fraction(1, 100))


@pytest.mark.slow
def test_an_optimum_that_only_swaps_allow_is_no_lower_end(monkeypatch):
    monkeypatch.setattr(bounds, "confirmed", lambda *_: None)
    found = ev.bound("pav", "core", 6)
    assert (found.lower, found.upper) == (Fraction(6, 7), Fraction(9, 10))


def test_without_time_the_interval_is_wide_but_true():
    found = ev.bound("phragmen-stv", "ejr", 3, budget=0)
    assert (found.lower, found.upper) == (Fraction(3, 4), 3)
    assert ev.verify(found).valid and "undecided" in ev.to_text(found)


def test_ctrl_c_keeps_what_is_known(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(bounds, "confirmed", interrupt)
    assert [b.upper for b in ev.bound("seq-pav", "jr", [2, 3, 4])] == [Fraction(2, 3), 3, 4]


@pytest.mark.parametrize(
    ("rule", "k", "options", "cause"),
    [
        ("hare-av", 3, {}, "rounded"),
        ("sav", 3, {}, "no sound reduction"),
        ("seq-pav", [], {}, "at least one k"),
        ("seq-pav", [2, 2], {}, "only once"),
        ("seq-pav", range(1, 10**9), {}, "from 1 to 10"),
        ("seq-pav", "3", {}, "whole number"),
        ("seq-pav", 3, {"width": -1}, "width"),
        ("seq-pav", 3, {"budget": -1}, "budget"),
    ],
)
def test_bad_input(rule, k, options, cause):
    with pytest.raises(ev.InputError, match=cause):
        ev.bound(rule, "jr", k, **options)


@pytest.mark.slow
def test_the_plot_has_the_bounds_and_both_quotas():
    found = ev.bound("seq-pav", "jr", [3, 2])
    lines = {line.get_label(): line for line in ev.plot_bounds(found).axes[0].lines}
    assert list(lines["fails at"].get_ydata()) == [2 / 3, 9 / 11]
    assert set(lines["Hare"].get_ydata()) == {1}
    assert (3, 3 / 4) in zip(*lines["Droop"].get_data(), strict=True)
    assert "9/11" in (html := found._repr_html_()) and "<img" in html


@pytest.mark.slow
def test_the_command(cli, tmp_path):
    one = cli("bound --rule seq-pav --axiom jr -k 5 --json")
    expected = {"rule": "seq-pav", "axiom": "jr", "k": 5, "lower": "215/223", "upper": "215/223"}
    assert one.code == 0 and expected.items() <= one.json.items()
    several = cli("bound --rule seq-pav --axiom jr -k 2-3,6 -o b.json --export b.svg")
    verdicts = [line.split()[-2:] for line in several.out.splitlines() if "/" in line][1:]
    assert verdicts == [["holds", "holds"], ["holds", "fails"], ["fails", "fails"]]
    assert "Droop" in (tmp_path / "b.svg").read_text("utf-8")
    assert cli("verify b_k2.json b_k3.json b_k6.json").code == 0
    for bad in "-k 3-2", "-k x", "-k 2 --export b.py", "-k 2 -o missing/b.json":
        assert cli(f"bound --rule seq-pav --axiom jr {bad}").code == 2


def test_the_command_prints_a_certificate_with_its_scope(cli):
    document = cli("bound --rule seq-pav --axiom jr -k 2 --json").json
    assert (document["upper"], document["scope"]["quota"]) == ("2/3", "2/3 n/k")
    assert ev.verify(document).valid
