"""Around the searches: names, quotas, implied verdicts, and users' own axioms."""

from fractions import Fraction
from itertools import product
from pathlib import Path

import forging
import pytest

import ejrverify as ev
from ejrverify.axioms import Verdict, axiom_name, external, get_axiom, implies, violation
from ejrverify.axioms.catalogue import AUDITED, BUILT_IN
from ejrverify.axioms.checking import distinct_axioms
from ejrverify.core.quota import DROOP, HARE, Quota, parse_quota
from ejrverify.questions.certificates import from_document

ELECTION = ev.Election([(3, ["a", "b"]), (2, ["c"])], 2)
HALF = Fraction(1, 2)


def has_a(election, committee):
    return "a" in committee


def test_spellings():
    for name in " EJR+ ", "ejr_plus", "ejr-plus", "EJRplus":
        assert axiom_name(name) == "ejr+"
    with pytest.raises(ev.InputError, match=r"axiom.*ejrr"):
        get_axiom("ejrr")
    assert get_axiom(get_axiom("jr")) is get_axiom("JR")
    assert repr(get_axiom("jr")) == "<Axiom jr>"


def test_what_implies_what():
    weaker = {name: {other for other in ev.AXIOMS if implies(name, other)} for name in ev.AXIOMS}
    assert weaker["core"] == {"core", "fjr", "ejr", "pjr", "jr", "sub-core", "fpjr", "pjr+"}
    assert weaker["ejr+"] == {"ejr+", "pjr+", "ejr", "pjr", "jr"}
    assert weaker["priceability"] == {"priceability", "weak-efficiency"}
    assert not implies("mine.py:f", "jr")


def test_a_verdict_that_is_implied_says_by_what():
    verdicts = ev.check_all(ELECTION, ["a", "c"], ["fjr", "jr", "core", "pjr+", "ejr+"])
    assert [(name, v.holds, v.implied_by) for name, v in verdicts.items()] == [
        ("fjr", True, "core"),
        ("jr", True, "ejr+"),
        ("core", True, None),
        ("pjr+", True, "ejr+"),
        ("ejr+", True, None),
    ]
    assert ev.check(ELECTION, ["a", "c"], "pjr").implied_by == "ejr+"
    assert ev.check_all(ELECTION, ["a", "c"], ["pjr+", "pjr"])["pjr"].implied_by == "pjr+"
    assert ev.check_all(ELECTION, ["a", "c"], ["core", "jr"])["jr"].implied_by is None


def test_an_axiom_that_fails_settles_nothing():
    verdicts = ev.check_all(ELECTION, ["a", "b"], quota="droop")
    assert [verdict.holds for verdict in verdicts.values()] == [False] * 4


def test_all_and_the_default_audit_name_the_axioms_that_they_should(cli):
    Path("votes.txt").write_text("k = 1\n 1 x {a}")
    judged = cli("check votes.txt --committee a --axiom all --json").json["axioms"]
    assert list(judged) == ["jr", "pjr", "ejr", "ejr+", "pjr+", "fjr", "core", "priceability"]
    assert {"ir", "weak-efficiency"} <= set(BUILT_IN) - set(AUDITED)
    assert {*judged, "pareto", "fpjr", "sub-core", "fjr+", "core+", *ev.COMPARISONS} <= set(AUDITED)


@pytest.mark.parametrize(
    ("axiom", "witness"),
    [
        ("ejr", {"ell": 1, "candidates": ["d"], "weight": 2}),
        ("fjr", {"ell": 2, "candidates": ["c", "d"], "weight": 4, "beta": 1}),
        ("pjr+", {"ell": 1, "candidates": ["d"], "weight": 2, "winners": []}),
        ("core+", {"amounts": {"c": 1, "d": "1/2"}, "weight": 3}),
        ("pareto", {"committee": ["b", "d"]}),
        ("priceability", {"values": {"b": -7}}),
        ("weak-efficiency", {"winner": "b"}),
    ],
)
def test_a_certificate_is_shown_with_its_own_witness(axiom, witness):
    written = forging.election(2, "abcd", (2, "c"), (2, "d"))
    found = from_document(forging.single("me.py:rule", axiom, written, "ab", witness, version=3))
    assert found.witness.to_json() == witness
    assert violation(found.election, found.committee, axiom).to_json() != witness
    assert ev.to_text(found)


def test_the_bare_test():
    assert violation(ELECTION, ["a", "b"], "ejr") is None
    assert violation(ELECTION, ["a", "b"], "ejr", DROOP).weight == 2
    assert violation(ELECTION, ["a", "c"], "priceability") is None


def test_a_verdict():
    verdict = ev.check(ELECTION, ["b", "a"], "pjr", quota="droop")
    assert (verdict.committee, verdict.quota, bool(verdict)) == (("b", "a"), DROOP, False)
    witness = {"ell": 1, "candidates": ["c"], "weight": 2, "winners": []}
    assert verdict.to_json().items() >= {"holds": False, "witness": witness}.items()
    assert ev.check(ELECTION, ["a", "b"], "fjr", quota=1).to_json()["witness"]["beta"] == 1
    assert ev.check(ELECTION, ["a", "b"], "jr").to_json().keys() == {"holds", "finding", "scope"}
    undecided = Verdict(ELECTION, (), "jr", None)
    assert undecided.definition is get_axiom("jr")
    with pytest.raises(ev.Undecided):
        bool(undecided)


def test_what_has_no_quota():
    with pytest.raises(ev.InputError, match="no quota"):
        ev.check(ELECTION, ["a"], "pareto", quota="droop")
    with pytest.raises(ev.InputError, match="no threshold"):
        ev.threshold(ELECTION, ["a"], "pareto")
    with pytest.raises(ev.Undecided):
        ev.threshold(ELECTION, ["a"], "jr", budget=0)


def test_a_user_s_axiom(tmp_path):
    (tmp_path / "mine.py").write_text("def f(election, committee):\n    return 'a' in committee\n")
    for axiom, name in (has_a, "has_a"), (f"{tmp_path}/mine.py:f", "mine.py:f"):
        assert ev.check(ELECTION, ["a"], axiom).holds is True
        verdict = ev.check(ELECTION, ["b"], axiom)
        assert (verdict.to_json()["holds"], verdict.to_json()["witness"]) == (False, {})
        found = verdict.definition
        assert found.name.endswith(name)
        assert (found.label, found.costly, found.own_code) == (found.name, True, False)
        assert found.complaint(ELECTION, verdict.witness) == (
            "the axiom's function returns False for this committee"
        )
    saved = external.known_by_name("x.py:f")
    assert (saved.name, saved.violation(ELECTION, ["a"])) == ("x.py:f", external.Refusal())


def test_a_file_may_name_an_axiom_that_is_already_made(tmp_path):
    (tmp_path / "made.py").write_text(
        "from ejrverify.axioms import external, get_axiom\n"
        "ours, hers = get_axiom('jr'), external.known_by_name('a:b')\n"
    )
    assert get_axiom(f"{tmp_path}/made.py:ours") is get_axiom("jr")
    hers = get_axiom(f"{tmp_path}/made.py:hers")
    assert hers.name == hers.label == "made.py:hers"


def test_an_axiom_can_be_called():
    assert [get_axiom("jr")(ELECTION, committee) for committee in (["a"], ["c"])] == [True, False]


def test_a_user_s_axiom_gets_the_election_and_no_order_of_election():
    assert ev.check(ELECTION, ["c", "a"], lambda e, w: (e, w) == (ELECTION, ("a", "c"))).holds
    with pytest.raises(ev.InputError, match="the axiom"):
        ev.check(ELECTION, ["a"], lambda election, committee: "yes")


def test_only_a_user_s_axiom_is_interrupted(monkeypatch):
    asked, real = [], ev.axioms.checking.interrupting
    monkeypatch.setattr(ev.axioms.checking, "interrupting", lambda x: asked.append(x) or real(x))
    ev.check_all(ELECTION, ["a"], [has_a, "jr"])
    assert asked == [False, True]


def test_axioms_are_told_apart_by_name():
    assert len(distinct_axioms(["jr", "JR", has_a, has_a])) == 2
    assert len(distinct_axioms("ejr")) == len(distinct_axioms(has_a)) == 1
    with pytest.raises(ev.InputError, match="two axioms"):
        distinct_axioms([lambda e, w: True, lambda e, w: False])


@pytest.mark.parametrize(
    ("given", "relative", "quota", "text", "label"),
    [
        (" Hare ", False, HARE, "hare", "the Hare quota"),
        ("droop", True, DROOP, "droop", "the Droop quota"),
        ("1 n/k", False, HARE, "hare", "the Hare quota"),
        (1, False, Quota(Fraction(1)), "1", "the quota 1"),
        ("1/2", False, Quota(HALF), "1/2", "the quota 1/2"),
        (Quota(HALF), False, Quota(HALF), "1/2", "the quota 1/2"),
        *(
            (given, relative, Quota(share=HALF), "1/2 n/k", "the quota 1/2 n/k")
            for given, relative in [
                *((HALF, True), ("1/2·n/k", False), ("1/2 * n/k", False)),
                (Quota(share=HALF), True),
            ]
        ),
    ],
)
def test_reading_and_writing_a_quota(given, relative, quota, text, label):
    assert parse_quota(given, relative=relative) == quota
    assert (str(quota), quota.label, quota.name) == (text, label, text.split()[0])


@pytest.mark.parametrize("given", [0, "-1", "many", "n/k", Quota(HALF)])
def test_what_is_no_quota(given):
    with pytest.raises(ev.InputError, match="quota"):
        parse_quota(given, relative=True)


@pytest.mark.parametrize(
    ("quota", "is_large"),
    [
        (HARE, lambda w, ell, n, k: w * k >= ell * n),
        (DROOP, lambda w, ell, n, k: w * (k + 1) > ell * n),
        (Quota(share=Fraction(2, 3)), lambda w, ell, n, k: 3 * w * k >= 2 * ell * n),
        (Quota(Fraction(2)), lambda w, ell, n, k: w >= 2 * ell),
        (Quota(Fraction(2), strict=True), lambda w, ell, n, k: w > 2 * ell),
    ],
)
def test_how_large_is_large(quota, is_large):
    for n, k in product(range(2, 8), range(1, 4)):
        election = ev.Election([(HALF, ["a"]), (n - HALF, ["b", "c"])], k)
        halves = [
            min(x for x in range(30) if is_large(x * HALF, ell, n, k)) for ell in range(k + 1)
        ]
        assert quota.units(election) == halves
        assert quota.is_capped(election) == is_large(n, k + 1, n, k)
        if quota.given is None:
            least = [quota.least_voters(ell, n, k) for ell in range(k + 1)]
            assert least == [(x + 1) // 2 for x in halves]
