"""What the checker demands of any counterexample: its text, keys, version and domain."""

import json
import pickle
import sys
from fractions import Fraction

import pytest
from forging import HEAD, OUTSIDE, accepts, election, group, rejects, single, without

from ejrverify import checker
from ejrverify.checker import __main__ as command
from ejrverify.checker import clock, document
from ejrverify.checker.axioms.changes import for_pairs
from ejrverify.checker.document import Invalid, Unreadable, number, shown
from ejrverify.checker.rules.sums import supporters
from ejrverify.checker.rules.thiele import best_committees
from ejrverify.checker.ties import ends
from ejrverify.checker.twins import splits

WRITTEN = election(2, "abc", (2, "ab"), (2, "c"))
GOOD = single("av", "jr", WRITTEN, "ab", group(1, "c", 2))
OLD = GOOD | {"version": 1}
SIZE = "at k = 2, n = 4, m = 3"
ALWAYS = single("av", "jr", election(3, "abcd", (2, "abc"), "d"), "abc", group(1, "d", 1), "all")
USERS = GOOD | {"axiom": "function:f", "witness": {}}
RUN, VIOLATION = "the rule's run", "the violation"


@pytest.mark.parametrize(
    ("certificate", "message", "unchecked"),
    [
        (GOOD, f"an outcome of av fails JR {SIZE}", ()),
        (OLD | {"anything": 1}, f"an outcome of av fails JR {SIZE}", ()),
        (GOOD | {"quota": 1, "note": 1, "checked": 1}, f"an outcome of av fails JR {SIZE}", ()),
        (ALWAYS, "every outcome of av fails JR at k = 3, n = 3, m = 4", ()),
        (GOOD | {"quota": "droop"}, f"an outcome of av fails JR under the Droop quota {SIZE}", ()),
        (
            GOOD | {"quota": "2/3", "domain": "party-list"},
            f"an outcome of av fails JR under the quota 2/3 of n/k {SIZE}, "
            "in the domain party-list",
            (),
        ),
        (
            GOOD | {"election": election(2, "abc", ("3/2", "ab"), ("1/2", "ab"), (2, "c"))},
            "an outcome of av fails JR at k = 2, total weight 4, m = 3",
            (),
        ),
        (
            OLD | {"rule": "thiele:1", "ties": "all"},
            f"the committee said to come from 'thiele:1' fails JR {SIZE}. "
            f"Only the violation was checked, and not {RUN}",
            (RUN,),
        ),
        (
            USERS,
            f"an outcome of av is said to fail 'function:f' {SIZE}. Not checked: {VIOLATION}",
            (VIOLATION,),
        ),
        (
            USERS | {"ties": "all", "rule": "a:b", "domain": "c:d"},
            f"the committee said to come from 'a:b' is said to fail 'function:f' {SIZE}, said "
            f"to be in the domain 'c:d'. Not checked: the domain, {RUN}, {VIOLATION}, "
            "that every outcome fails",
            ("the domain", RUN, VIOLATION, "that every outcome fails"),
        ),
    ],
)
def test_the_report_says_what_was_established_and_what_was_not(certificate, message, unchecked):
    report = checker.check(certificate)
    assert tuple(report) == (True, message, RUN not in unchecked)
    assert pickle.loads(pickle.dumps(report)).unchecked == unchecked


def test_a_report_as_text_and_as_truth():
    for valid, word in (True, "valid"), (False, "INVALID"), (None, "undecided"):
        report = checker.Report(valid, "why")
        assert (str(report), bool(report), report.unchecked) == (f"{word}: why", bool(valid), ())


def with_election(**change):
    return GOOD | {"election": WRITTEN | change}


def with_row(weight, approves):
    return with_election(ballots=[*WRITTEN["ballots"], {"weight": weight, "approves": approves}])


@pytest.mark.parametrize(
    ("certificate", "cause"),
    [
        *((without(GOOD, key), key) for key in GOOD if key not in ("format", "version")),
        *((GOOD | {key: 7}, "wrong type") for key in ("kind", "rule", "election", "witness")),
        (GOOD | {"kind": "other"}, ""),
        (GOOD | {"ties": "first"}, "neither"),
        (GOOD | {"axiom": "JR"}, "unknown"),
        (GOOD | {"rule": "pav"}, "does not give"),
        (GOOD | {"ties": "all"}, "does not fail"),
        (GOOD | {"committee": ["a"]}, "does not give"),
        (GOOD | {"committee": ["a", "a"]}, "repeats"),
        (GOOD | {"committee": ["a", 1]}, "strings"),
        (GOOD | {"committee": "ab"}, "wrong type"),
        (GOOD | {"rule": OUTSIDE, "committee": ["a", "z"]}, "does not belong"),
        (USERS | {"rule": OUTSIDE, "committee": list("abc")}, "k members"),
        (USERS | {"witness": {"ell": 1}}, "must be {}"),
        (USERS | {"rule": "pav"}, "does not give"),
        (USERS | {"quota": "droop"}, "no quota"),
        (GOOD | {"axiom": "pareto", "quota": 2}, "no quota"),
        (GOOD | {"axiom": "priceability", "quota": "droop"}, "no quota"),
        (GOOD | {"quota": 0}, "not positive"),
        (GOOD | {"quota": "-1/2"}, "not positive"),
        (GOOD | {"quota": "Droop"}, "exact"),
        (GOOD | {"quota": None}, "exact"),
        (GOOD | {"qouta": "droop"}, "do not belong"),
        (GOOD | {"elections": []}, "['elections'] do not belong"),
        (GOOD | {"max_voters": 3}, "do not belong"),
        *((OLD | {key: None}, "need version 2") for key in sorted(checker.CLAIMS_OF_VERSION_2)),
        (OLD | {"rule": "sav"}, "unknown in version 1"),
        (OLD | {"axiom": "pareto"}, "unknown in version 1"),
        (USERS | {"version": 1}, "unknown in version 1"),
        (OLD | {"rule": OUTSIDE, "committee": ["a"]}, "k members"),
        (with_election(k=0), "k is not"),
        (with_election(k=4), "k is not"),
        (with_election(k=True), "wrong type"),
        (with_election(ballots=[]), "no voters"),
        (with_election(ballots=[{"weight": 0, "approves": []}]), "no voters"),
        (with_election(ballots=["ab"]), "wrong type"),
        (with_row("-1/2", []), "negative"),
        (with_row(None, []), "wrong type"),
        (with_row(0, ["z"]), "does not belong"),
    ],
)
def test_a_forged_certificate_is_rejected(certificate, cause):
    rejects(certificate, cause)


def test_every_outcome_is_judged_by_the_stated_quota():
    written = election(2, "abcd", (6, "a"), (4, "b"), (4, "c"), (4, "d"))
    accepts(single("av", "jr", written, "ab", group(1, "c", 4), "all", quota="4/9"))


def test_a_short_committee_must_be_where_the_rule_stops():
    written = election(2, "abc", (2, "a"), "b", "c")
    document = single("gjcr", "function:f", written, "a", {})
    accepts(document)
    for committee in [], ["a", "b"]:
        rejects(document | {"committee": committee}, "does not give")
    accepts(single("gjcr", "function:f", election(1, "ab", "a", "b"), "", {}))


def in_domain(domain, *rows, **more):
    written = election(1, "abcd", *rows)
    return single(OUTSIDE, "function:f", written, "a", {}, domain=domain, **more)


@pytest.mark.parametrize(
    ("certificate", "inside"),
    [
        (in_domain("party-list", "ab", "c", "", "ba", (0, "ac")), True),
        (in_domain("party-list", "ab", "c", "b"), False),
        (in_domain("candidate-interval", "ba", "bcd", "", (0, "ac")), True),
        (in_domain("candidate-interval", "ab", "abd"), False),
        (in_domain("candidate-interval", "ac", "bd", order=list("cadb")), True),
        (in_domain("candidate-interval", "ac", "ab", order=list("bcad")), False),
        (in_domain("voter-interval", "a", "", (0, "b"), "ab", "bc", (0, "a")), True),
        (in_domain("voter-interval", "ac", "bc", "ac"), False),
        (in_domain("voter-interval", "a", "b", "a", order=[1, 2, 0]), True),
        (in_domain("voter-interval", "a", "a", "b", order=[1, 2, 0]), False),
        (in_domain("max-approvals=2", "ab", "", (0, "abc")), True),
        (in_domain("max-approvals=2", "a", "abc"), False),
        (in_domain("max-approvals=10", "abcd"), True),
    ],
)
def test_domains(certificate, inside):
    if inside:
        assert "the domain" not in accepts(certificate).unchecked
    else:
        rejects(certificate, "not in the domain")


@pytest.mark.parametrize(
    ("certificate", "cause"),
    [
        (in_domain("party-lists", "a"), "unknown"),
        (in_domain("max-approvals=2x", "a"), "unknown"),
        (in_domain(None, "a"), "wrong type"),
        (in_domain("candidate-interval", "ac", order=list("acd")), "the order"),
        (in_domain("candidate-interval", "a", order=list("abcdd")), "the order"),
        (in_domain("candidate-interval", "a", order="abcd"), "the order"),
        (in_domain("voter-interval", "a", "b", "a", order=[0, 2]), "the order"),
        (in_domain("voter-interval", "a", "b", "a", order=[0, 2, 2]), "the order"),
        (in_domain("voter-interval", "a", "b", order=[0, True]), "the order"),
    ],
)
def test_a_domain_or_an_order_that_is_none(certificate, cause):
    rejects(certificate, cause)


def test_numbers_are_exact():
    given = [3, -3, "0", "-12/10", "9" * 4000]
    assert list(map(number, given)) == [3, -3, 0, Fraction(-6, 5), 10**4000 - 1]
    for value in 1.0, True, None, "", "1.5", "1e3", " 1", "1/0", "1/-2", "+1", "9" * 4001:
        with pytest.raises(Invalid):
            number(value)


def test_what_is_shown_is_short_and_printable():
    assert [shown(x) for x in (Fraction(1, 2), frozenset("ba"), "\x1b")] == [
        "1/2",
        "['a', 'b']",
        "'\\x1b'",
    ]
    assert shown("x" * 198) == repr("x" * 198)
    assert shown("x" * 199) == "'" + "x" * 196 + "..."
    assert shown(Fraction(2**247)) == str(2**247)
    assert shown(Fraction(2**248)) == shown(Fraction(1, 2**248)) == "a very long number"


@pytest.mark.parametrize(
    "certificate",
    [[], {}, GOOD | {"format": "x"}, *(GOOD | {"version": v} for v in (0, 4, True, 2.0, "2"))],
)
def test_what_is_no_certificate_is_not_called_invalid(certificate):
    with pytest.raises(Unreadable) as caught:
        checker.check(certificate)
    assert caught.value.line == 1


def load(path):
    return document.parse(document.read_text(path))


@pytest.mark.parametrize(
    ("content", "cause", "line"),
    [
        (b'\n{\n\n"a": }', "this is not valid JSON", 4),
        (b'\n\n"\xff"\n', "this is not UTF-8 text", 3),
        (b"\n\n" + b"[" * 200 + b'{"a":' * 201 + b"\n", "the nesting is deeper", 3),
        (b'{"a": {"b": 1, "b": 1}}', "a key appears twice", None),
        (b"9" * 4001, "a number has more than", None),
    ],
    ids=range(5),
)
def test_an_unreadable_file(tmp_path, content, cause, line):
    (tmp_path / "a.json").write_bytes(content)
    with pytest.raises(Unreadable) as caught:
        load(tmp_path / "a.json")
    assert caught.value.line == line
    assert caught.value.cause.startswith(cause)
    assert str(caught.value) == (f"line {line}: " if line else "") + caught.value.cause


def test_files_at_the_limits_are_read(tmp_path, monkeypatch):
    file = tmp_path / "a.json"
    deep, quoted = "[" * 400 + "]" * 400, json.dumps('"' + "[" * 500)
    for text in deep, json.dumps([[], {}] * 401), quoted, "9" * 4000:
        file.write_text(text)
        assert load(file) == json.loads(text)
    for encoding in "utf-8-sig", "utf-16":
        file.write_text('{"é": 1}', encoding)
        assert load(file) == {"é": 1}
    monkeypatch.setattr(document, "MAX_BYTES", 3)
    file.write_text("123")
    assert load(file) == 123
    file.write_text("1234")
    with pytest.raises(Unreadable, match="larger"):
        load(file)


def test_running_out_of_time_is_undecided_and_ends_with_the_check(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(GOOD))
    report = checker.check_file(tmp_path / "a.json", budget=-1)
    assert tuple(report) == (None, "the check did not finish in -1 s", False)
    clock.tick()


@pytest.mark.parametrize(
    "work",
    [
        lambda e: document.weight_of(e, bool),
        lambda e: supporters(e, "a"),
        lambda e: list(splits(1, [1])),
        lambda e: list(ends((frozenset(), None), lambda state: iter(()), bool)),
        lambda e: best_committees(lambda j: 1 / 0, e, e.candidates),
        lambda e: for_pairs(max)([{frozenset()}] * 2, "all"),
    ],
)
def test_each_long_loop_looks_at_the_clock(work):
    e = document.read_election(WRITTEN)
    with pytest.raises(clock.OutOfTime), clock.time_limit(-1):
        work(e)


class Broken:
    def __init__(self, error):
        self.error = error

    def write(self, text):
        if self is sys.stderr:  # which does not wait for a flush
            raise self.error

    def flush(self):
        raise self.error


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good").write_text(json.dumps(GOOD))
    (tmp_path / "bad").write_text(json.dumps(HEAD))


@pytest.mark.parametrize(
    ("paths", "code", "out", "err"),
    [
        ("good", 0, "good: valid: an outcome", ""),
        ("good bad", 1, "bad: INVALID", ""),
        ("missing bad", 2, "bad: INVALID", "missing: cannot read it: no such file"),
        ("", 2, "python checker", ""),
        ("-h", 0, "python checker", ""),
        ("--help good", 0, "python checker", ""),
    ],
)
def test_the_command(files, capsys, paths, code, out, err):
    assert command.main(paths.split()) == code
    printed = capsys.readouterr()
    assert out in printed.out
    assert err in printed.err
    assert "stopped" not in printed.err


def test_a_copied_folder_finds_itself_by_its_name(files, monkeypatch):
    monkeypatch.setattr(command, "__package__", "")
    monkeypatch.setitem(sys.modules, "checker", checker)
    assert command.main(["good"]) == 0


def late_unless_empty(certificate):
    document.require("election" in certificate, "it is empty")
    raise clock.OutOfTime


def test_undecided_ranks_between_valid_and_invalid(files, monkeypatch):
    monkeypatch.setitem(checker.KINDS, "counterexample", (1, late_unless_empty))
    assert (command.main(["good"]), command.main(["good", "bad"])) == (3, 1)


@pytest.mark.parametrize("error", [BrokenPipeError(), OSError(28, "full")])
@pytest.mark.parametrize("path", ["good", "bad", "-h"])
def test_output_that_cannot_be_written_is_exit_2(files, monkeypatch, error, path):
    monkeypatch.setattr(sys, "stdout", Broken(error))
    monkeypatch.setattr(sys, "stderr", Broken(error))
    assert command.main([path]) == 2


def test_an_unexpected_exception_is_exit_2(files, monkeypatch, capsys):
    monkeypatch.setitem(checker.KINDS, "counterexample", (1, lambda document: 1 / 0))
    assert command.main(["good"]) == 2
    assert "ZeroDivisionError" in capsys.readouterr().err
