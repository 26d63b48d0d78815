import json
from itertools import combinations_with_replacement

import pytest

import ejrverify as ev
from ejrverify.core.budget import time_limit
from ejrverify.prover import branching, forest
from ejrverify.prover.prover import PROVABLE_AXIOMS, obstacle, settle, settling
from ejrverify.prover.relaxation import Relaxation
from ejrverify.prover.smallest import smallest
from ejrverify.questions.question import ask


@pytest.mark.parametrize(
    ("rule", "axiom", "k", "options", "version"),
    [
        pytest.param("phragmen-stv", "ejr", 4, {}, 1, marks=pytest.mark.slow),
        ("seq-phragmen", "ejr+", 3, {}, 1),
        ("seq-pav", "jr", 5, {}, 1),
        ("seq-pav", "pjr", 3, {}, 2),
        ("seq-thiele:1,1/2,1/3", "fjr", 3, {"quota": "9/10"}, 2),
        ("pav", "core", 5, {"quota": "droop"}, 2),
        ("seq-phragmen", "pjr+", 3, {"quota": "droop"}, 2),
        ("phragmen-stv", "core", 2, {"quota": "droop", "max_voters": 2}, 2),
        pytest.param("greedy-monroe", "jr", 3, {}, 2, marks=pytest.mark.slow),
        pytest.param("hare-av", "pjr", 3, {"ties": "all"}, 2, marks=pytest.mark.slow),
    ],
)
def test_proved(rule, axiom, k, options, version, tmp_path):
    result = ev.prove(rule, axiom, k, **options)
    assert (result.status, result.to_json()["version"]) == ("proved", version)
    result.certificate.save(tmp_path / "proof.json")
    assert ev.read_certificate(tmp_path / "proof.json") == result.certificate


@pytest.mark.parametrize(
    ("rule", "axiom", "k", "options"),
    [
        pytest.param("phragmen-stv", "ejr", 3, {"quota": "droop"}, marks=pytest.mark.slow),
        pytest.param("seq-phragmen", "core", 3, {"quota": "4/5"}, marks=pytest.mark.slow),
        pytest.param("seq-pav", "jr", 6, {}, marks=pytest.mark.slow),
        pytest.param("pav", "core", 6, {"quota": "droop"}, marks=pytest.mark.slow),
        ("cc", "ejr", 2, {}),
        ("av", "fjr", 3, {"ties": "all"}),
        ("hare-av", "pjr", 2, {}),
    ],
)
def test_refuted_with_whole_voters(rule, axiom, k, options):
    found = ev.prove(rule, axiom, k, **options).certificate
    assert (found.election.k, found.election.tally.scale) == (k, 1)
    assert found.ties == options.get("ties", "some")
    assert ev.check(found.election, found.committee, axiom, quota=found.quota).holds is False
    assert ev.verify(found).rule_checked


def fails_by_brute_force(question, k, n, m):
    names = [f"c{i}" for i in range(m)]
    for masks in combinations_with_replacement(range(2**m), n):
        supports = [sum(mask >> i & 1 for mask in masks) for i in range(m)]
        if supports == sorted(supports):
            ballots = [(1, [c for i, c in enumerate(names) if mask >> i & 1]) for mask in masks]
            if question.decide(ev.Election(ballots, k, names), 1000):
                return True
    return False


@pytest.mark.parametrize(
    ("rule", "axiom", "quota"),
    [
        ("av", "jr", "hare"),
        ("av", "ejr+", "5/4"),
        ("av", "core", "droop"),
        ("seq-pav", "jr", "2/3"),
        ("cc", "core", "hare"),
        ("greedy-monroe", "jr", "2/3"),
        ("phragmen-stv", "jr", "2/3"),
    ],
)
@pytest.mark.slow
def test_the_fewest_voters_agree_with_brute_force(rule, axiom, quota):
    question = ask(rule, axiom, quota=quota)
    least = next((n for n in (1, 2, 3) if fails_by_brute_force(question, 2, n, 3)), 4)
    result = ev.prove(rule, axiom, 2, quota=quota, max_voters=3)
    proof = result.certificate if result else result.for_fewer_voters
    assert (proof.max_voters if proof else 0) == least - 1
    assert result or result.certificate.election.n == least


@pytest.mark.slow
def test_seq_pav_needs_nine_voters_to_fail_ejr_at_six_seats(tmp_path):
    result = ev.prove("seq-pav", "ejr", 6, max_voters=20)
    found, below = result.certificate, result.for_fewer_voters
    assert (found.election.n, below.max_voters) == (9, 8)
    assert ev.verify(below.to_json() | {"max_voters": 9}).valid is False

    proofs = [ev.prove("seq-pav", "ejr", k).certificate for k in range(1, 6)]
    both = smallest(found, [below, None, *proofs])
    assert both.fewest_seats and both.fewest_voters
    assert "no counterexample with k = 6 has fewer whole voters" in ev.to_text(both)
    both.save(tmp_path / "smallest.json")
    assert ev.read_certificate(tmp_path / "smallest.json") == both
    assert not smallest(found, [below, *proofs[1:]]).fewest_seats
    assert smallest(found, [*proofs[:4], ev.prove("seq-pav", "jr", 5).certificate]) is None


def test_swaps_alone_leave_it_undecided():
    """With these weights a pair is worth 1 and its halves nothing, so one swap never helps."""
    result = ev.prove("thiele:0,1", "ejr", 2, quota=1, ties="all", max_voters=1)
    assert result.status == "undecided" and "swap" in result.reason


def test_undecided_lists_what_is_open():
    result = ev.prove("seq-phragmen", "ejr", 5, budget=0)
    assert (result.status, list(result.open_cases)) == ("undecided", [(i, 0) for i in range(1, 6)])
    assert "budget ran out" in ev.to_text(result)
    with pytest.raises(ev.Undecided):
        bool(result)


def test_a_wrong_leaf_is_caught_before_it_is_reported(monkeypatch):
    monkeypatch.setattr(branching, "_leaf", lambda *_: {"multipliers": {"G": 1}})
    with pytest.raises(AssertionError, match="checker rejects"):
        ev.prove("seq-pav", "jr", 6)


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("abcvoting:seqpav", "jr", 3), {}, "ask about seq-pav"),
        (("abcvoting:seqphragmen", "jr", 3), {}, "ask about seq-phragmen"),
        (("abcvoting:rsd", "jr", 3), {}, "`search` can look"),
        ((lambda election: [], "jr", 3), {}, "cannot speak of the code"),
        (("rev-seq-pav", "jr", 3), {}, "no sound reduction is known for rev-seq-pav"),
        (("equal-shares", "core", 3), {}, "`search` can look"),
        (("seq-pav", "priceability", 3), {}, "no sound reduction is known for priceability"),
        (("seq-pav", "jr", 11), {}, "from 1 to 10"),
        (("seq-pav", "jr", 3), {"max_voters": 0}, "max-voters"),
        (("seq-pav", "jr", 3), {"quota": -1}, "the quota"),
        (("seq-pav", "jr", 3), {"workers": 0}, "workers"),
        (("seq-pav", "jr", 3), {"ties": "first"}, "ties"),
    ],
)
def test_what_cannot_be_proved_is_refused(arguments, options, cause):
    with pytest.raises(ev.InputError, match=cause):
        ev.prove(*arguments, **options)


def test_settling_takes_steps_and_keeps_to_the_question():
    question = ask("seq-pav", "ejr", max_voters=8)
    assert obstacle(question) is None and "sav" in obstacle(ask("sav", "jr"))
    *steps, result = settling(question, 4)
    assert (steps, result.certificate) == ([None] * 4, settle(question, 4).certificate)
    assert settle(ask("av", "jr", max_candidates=2), 2).status == "undecided"
    with time_limit(0):
        assert settle(question, 4).status == "undecided"


@pytest.fixture
def short_steps(monkeypatch):
    monkeypatch.setattr(forest, "_STEP", 0)


@pytest.mark.slow
def test_the_proof_is_the_same_on_any_number_of_cores(short_steps):
    one, three = (ev.prove("seq-phragmen", "ejr", 4, workers=w).certificate for w in (1, 3))
    assert one == three


@pytest.mark.slow
def test_the_parent_s_basis_saves_most_pivots(monkeypatch):
    pivots, solve = {True: [], False: []}, Relaxation.solve

    def both_ways(self, region, near=None):
        for start in [None, near] if near else []:
            solve(self, region, start)
            pivots[start is near].append(self._highs.getInfo().simplex_iteration_count)
        return solve(self, region, near)

    monkeypatch.setattr(Relaxation, "solve", both_ways)
    assert ev.prove("seq-phragmen", "ejr", 4, workers=1)
    assert 0 < 2 * sum(pivots[True]) < sum(pivots[False])


@pytest.mark.parametrize(
    ("arguments", "options"),
    [(("seq-phragmen", "ejr", 4), {}), (("hare-av", "pjr", 3), {"ties": "all"})],
)
@pytest.mark.slow
def test_an_interrupted_proof_resumes(arguments, options, tmp_path, short_steps):
    options = {**options, "workers": 1, "checkpoint": tmp_path / "work"}
    whole = ev.prove(*arguments, **options)

    def interrupt(programs):
        if programs > whole.programs * 2 / 3:
            raise KeyboardInterrupt

    assert ev.prove(*arguments, **options, on_progress=interrupt).status == "undecided"
    rest = ev.prove(*arguments, **options)
    assert rest.status == "proved" and rest.programs < whole.programs / 2
    assert list(tmp_path.iterdir()) == []


def test_a_killed_proof_leaves_its_last_checkpoint(tmp_path, monkeypatch):
    def kill(programs):
        raise SystemExit

    monkeypatch.setattr(forest, "_SECONDS_BETWEEN_SAVES", -1)
    with pytest.raises(SystemExit):
        ev.prove("seq-pav", "ejr", 3, workers=1, checkpoint=tmp_path / "work", on_progress=kill)
    assert ev.prove("seq-pav", "ejr", 3, checkpoint=tmp_path / "work").programs == 2


def test_another_file_is_never_taken_for_a_checkpoint(tmp_path):
    path = tmp_path / "work"
    ev.prove("seq-pav", "jr", 3, budget=0, checkpoint=path)
    kept = path.read_bytes()
    for content, k in (kept, 4), (kept[:-3], 3), (b"\xff my notes", 3):
        path.write_bytes(content)
        with pytest.raises(ev.InputError, match="no checkpoint of this statement"):
            ev.prove("seq-pav", "jr", k, checkpoint=path)
        assert path.read_bytes() == content


def test_the_command(cli, tmp_path):
    command = "prove --rule seq-pav --axiom jr -k 3 --quota droop --max-voters 3 -o proof.json"
    stopped = cli(command, "--budget", 0)
    assert stopped.code == 3 and "resumes from proof.json." in stopped.out
    assert cli("prove --rule av --axiom jr -k 1 -o proof.json").code == 0
    done = cli(command)
    assert done.code == 0 and "under the Droop quota at k = 3, for up to 3 whole" in done.out
    assert [path.name for path in tmp_path.iterdir()] == ["proof.json"]
    assert json.loads((tmp_path / "proof.json").read_text())["max_voters"] == 3
    assert cli("verify proof.json").code == 0
    refuted = cli("prove --rule av --axiom core -k 2 --json")
    assert (refuted.code, refuted.json["status"]) == (1, "refuted")
    assert cli("prove --rule sav --axiom jr -k 2").code == 2


def test_the_provable_axioms_are_those_that_prove_takes():
    cohesive, deviating = {"jr", "pjr", "ejr", "pjr+", "ejr+"}, {"fpjr", "fjr", "sub-core", "core"}
    assert set(PROVABLE_AXIOMS) == cohesive | deviating
    assert [axiom for axiom in PROVABLE_AXIOMS if obstacle(ask("seq-pav", axiom))] == []
