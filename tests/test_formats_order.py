"""What is saved is what was run, and a committee means one thing."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from helpers import MIXED, ROOT, small_elections
from hypothesis import given, settings

import ejrverify as ev
from ejrverify.checker.document import read_election
from ejrverify.formats import FORMATS, lost_in

TAKING_TURNS = ev.parse("k = 2\ncandidates = a b c\n{b, c}\n{c}\n{b, c}\n{c}")
#: As abcvoting writes a .cat file: each name is the id of the candidate before.
SHIFTED = ev.Election([(1, ["1"])], 2, "1234", names=dict(zip("1234", "0123", strict=True)))
NAMED = ev.Election([(1, ["1"])], 2, "123", names={"1": "Ann", "2": "Bo", "3": "Bo"})


@pytest.mark.parametrize("format", FORMATS)
def test_the_voters_order_is_kept_or_its_loss_is_noted(format):
    back = ev.parse(ev.dumps(TAKING_TURNS, format), 2, format=format)
    kept = back.rows == TAKING_TURNS.rows
    assert kept == (format != "cat") == ("the voters' order" not in lost_in(TAKING_TURNS, format))
    assert [back.position[c] for c in ev.run(back, "hare-av").committee] == [2, 1 if kept else 0]


@pytest.mark.peer
@settings(max_examples=30)
@given(small_elections(MIXED, max_candidates=2))
def test_every_copy_has_the_same_rows(election):
    for copy in [
        pickle.loads(pickle.dumps(election)),
        eval(repr(election), {"Election": ev.Election}),
        ev.from_pandas(ev.to_pandas(election)),
        ev.from_abcvoting(ev.to_abcvoting(election)),
        *(ev.parse(ev.dumps(election, form), format=form) for form in ("json", "txt", "csv")),
    ]:
        assert repr(copy.rows) == repr(election.rows)


def test_only_neighbours_merge():
    election = ev.parse("1/2 x {a}\n0 x {b}\n1/2 x {a}\n1/2 x {b}\n1 x {a}\n1/2 x {b}")
    assert repr(election.rows) == repr(((0, 1), (1, Fraction(1, 2)), (0, 1), (1, Fraction(1, 2))))


def test_stakes_keep_the_order_of_the_lines(tmp_path):
    (tmp_path / "a.dat").write_text("2: 5\n1: 10, 20, 40\n")
    (tmp_path / "a.cat").write_text("# NUMBER ALTERNATIVES: 2\n2: 1\n1: 2\n1: 1\n")
    assert ev.read(tmp_path / "a.cat").in_order() == [(30, {"1"}), (5, {"2"}), (40, {"1"})]


@pytest.mark.peer
def test_abcvoting_gets_whole_weights_and_its_committees_are_understood():
    from abcvoting import abcrules

    election = ev.parse("k = 2\ncandidates = a b c d\n1/5 x {a, d}")
    profile = ev.to_abcvoting(election)
    assert [voter.weight for voter in profile] == [1]
    [committee] = abcrules.compute("seqphragmen", profile, 2, resolute=True)
    assert set(election.committee(committee)) == {"a", "d"}


@pytest.mark.parametrize(
    ("election", "members", "ids"),
    [
        (SHIFTED, ["1", "2"], ("1", "2")),
        (SHIFTED, ["0", "2"], ("1", "3")),
        (SHIFTED, ["0", "2 (id 3)"], ("1", "3")),
        (SHIFTED, np.array([0, 2]), ("1", "3")),
        (TAKING_TURNS, ["B", "a"], ("b", "a")),
        (NAMED, ["ann"], ("1",)),
        (NAMED, [], ()),
    ],
)
def test_a_committee_is_all_ids_or_all_names_or_all_positions(election, members, ids):
    assert election.committee(members, short=True) == ids


@pytest.mark.parametrize(
    ("election", "members", "message"),
    [
        (SHIFTED, ["0", "4"], "'4' is an id and '0' is a name"),
        (SHIFTED, ["1", 2], "one kind only"),
        (SHIFTED, [True, False], "one kind only"),
        (SHIFTED, [-1, 0], "position from 0 to 3"),
        (SHIFTED, [1, 1], "repeats"),
        (SHIFTED, ["1"], "has 1 members"),
        (NAMED, ["Ann", "Bo"], "names the candidates 2, 3"),
        (NAMED, ["Anne", "2"], "unknown candidate 'Anne'"),
    ],
)
def test_a_committee_that_is_refused(election, members, message):
    with pytest.raises(ev.InputError, match=message):
        election.committee(members)


def test_a_short_committee_may_not_be_long():
    with pytest.raises(ev.InputError, match="has 3 members"):
        NAMED.committee(["1", "2", "3"], short=True)


def test_certificates_as_elections():
    pair = {"kind": "counterexample", "elections": [TAKING_TURNS.to_json(), NAMED.to_json()]}
    first = ev.parse(json.dumps(pair), format="json")
    assert first == TAKING_TURNS
    assert "this is the first" in first.notes[0]
    with pytest.raises(ev.InputError, match="'bound', which holds no election"):
        ev.parse('{"kind": "bound"}', format="json")


ONE_VOTER = '{"k": 1, "candidates": ["a"], "ballots": [{"weight": 1, "approves": ["a"]}]}'


@pytest.mark.parametrize(
    "text",
    [
        ONE_VOTER.replace('"weight"', '"Weight": 2, "weight"'),
        ONE_VOTER.replace('"weight"', '"weight": 2, "weight"'),
        ONE_VOTER.replace('"approves"', '" approves": [], "approves"'),
        ONE_VOTER.replace('"k"', '"\u212a": 2, "k"'),
        ONE_VOTER.replace('"k"', '"BALLOTS": [], "k"'),
        ONE_VOTER.replace('"k"', f'"elections": [{ONE_VOTER}], "k"'),
        f'{{"Election": {ONE_VOTER}, "election": {ONE_VOTER}}}',
        f'{{"election": {ONE_VOTER}, "elections": [{ONE_VOTER}]}}',
    ],
)
def test_json_that_could_be_read_in_two_ways_is_refused(text):
    with pytest.raises(ev.InputError, match=r"line 1: .*(remove one|twice)"):
        ev.parse(text, format="json")


def test_json_ids_are_kept_to_the_letter(tmp_path):
    ids = ["a", "A", "a\ufeff"]
    election = ev.Election([(1, ids[1:])], 1, ids, names={"a": "Ann", "A": "Al"})
    ev.write(election, tmp_path / "a.json")
    assert ev.read(tmp_path / "a.json").to_json() == election.to_json()


def test_a_certificate_gives_the_election_that_the_checker_reads():
    compared = 0
    for path in (ROOT / "proofs" / "certificates").glob("*.json"):
        certificate = json.loads(path.read_text("utf-8"))
        if certificate["kind"] == "counterexample":
            checked = read_election(certificate.get("election") or certificate["elections"][0])
            expected = ev.Election(checked.voters(), checked.k, ev.read(path).candidates)
            assert ev.read(path).in_order() == expected.in_order()
            assert (ev.read(path).k, set(ev.read(path).candidates)) == checked[:2]
            compared += 1
    assert compared
