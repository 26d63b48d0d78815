"""Tables as polls and forms export them: right with their options, and never silently wrong."""

import csv
import io
import json
import pickle
import re
from fractions import Fraction
from typing import NamedTuple

import pytest

import ejrverify as ev


class Case(NamedTuple):
    text: str
    options: dict
    #: The ballots in order, as typed text.
    ballots: str
    #: What the refusal or a note says without the options, unless the election is the same.
    otherwise: str | None = None


CASES = {
    "a row for each answer": Case(
        "user,item,answer\nu,a,agree\nu,b,disagree\nv,b,agree\nw,a,pass",
        {"candidate_column": "item", "value_column": "answer", "approve": "agree"},
        "{a}|{b}|{}",
        "--column",
    ),
    "an answer that was changed": Case(
        "voter,candidate,vote\nu,a,yes\nu,b,no\nu,a,no\nu,b,yes",
        {"value_column": "vote", "repeated": "last"},
        "{b}",
        "--value-column",
    ),
    "points for each pair": Case(
        "voter,project,points,weight\nu,a,2.5,2\nu,b,1,2.0\nv,b,3,1",
        {"value_column": "points", "min_points": 2},
        "2 x {a}|{b}",
        "--value-column",
    ),
    "statistics beside the votes": Case(
        "participant,cluster,seen,7,8\n0,1,2,1,-1\n1,0,1,,1.0",
        {"columns": [7, 8], "approve": [1]},
        "{7}|{8}",
        "--column",
    ),
    "scores": Case(
        "id,poll,a,b\n1,p,5,2\n2,p,,3", {"columns": ["a", "b"], "min_points": 3}, "{a}|{b}", "--col"
    ),
    "a comma in brackets": Case(
        'Timestamp,Topic?\n9:00,"Food (tea, buns), Art"\n9:00,"Food (tea, buns)"',
        {},
        '{"Food (tea, buns)", Art}|{"Food (tea, buns)"}',
    ),
    "a semicolon in a free answer": Case(
        'Timestamp,Who?\n9:00,"a, b"\n9:00,"b, c"\n9:00,"a, no; why"',
        {"list_separator": ","},
        '{a, b}|{b, c}|{a, "no; why"}',
        "--list-separator",
    ),
    "commas in names": Case(
        'id,Who?\n1,"Wu, B;Lee, A"\n2,"Wu, B"\n3,"Lee, A"',
        {},
        '{"Wu, B", "Lee, A"}|{"Wu, B"}|{"Lee, A"}',
    ),
    "a comma in every use of a name": Case(
        'id,Who?\n1,"Wu, B"\n2,"Wu, B"\n3,c\n4,"Wu, B"',
        {"list_separator": ";"},
        '2 x {"Wu, B"}|{c}|{"Wu, B"}',
        "'Wu' is always followed by 'B'",
    ),
    "spaces": Case(
        "id,Who?\n1,a b\n2,b", {"list_separator": " "}, "{a, b}|{b}", "candidates ('a b', 'b')"
    ),
    "printed lists": Case(
        'id,choices\n1,"[\'a, b\', \'c\']"\n2,[]\n3,{\'c\'}\n4,set()\n5,"[""it\'s""]"',
        {},
        '{"a, b", c}|{}|{c}|{}|{"it\'s"}',
    ),
    "a name in brackets": Case("id,choices\n1,[a]\n2,[b]", {}, '{"[a]"}|{"[b]"}'),
    "one column, with a candidate called No": Case("Who?\na\nNo\na", {}, "{a}|{No}|{a}"),
    "printed lists under the name choice": Case("id,choice\n1,\"['a', 'b']\"", {}, "{a, b}"),
    "lists of numbers": Case('id,choices\n1,"[1, 2]"\n2,[2]', {}, "{1, 2}|{2}"),
    "choices in several cells": Case(
        "address,pick 1,pick 2,tokens,why\n0x1,4,7,0.5,\n0x2,7,,2,so",
        {"shape": "list", "columns": ["pick 1", "pick 2"], "weight_column": "tokens"},
        "1/2 x {4, 7}|2 x {7}",
        "--shape list",
    ),
    "a second submission": Case(
        "Email,Who?\nu@x,a\nv@x,b\nU@x,c", {"repeated": "last"}, "{b}|{c}", "--repeated"
    ),
    "a second submission of one choice": Case(
        "Email,Who?\nu@x,a\nv@x,b\nu@x,c", {"repeated": "first"}, "{a}|{b}", "--repeated"
    ),
    "a second submission under a new id": Case(
        "ID,Email,a,b\n1,u@x,1,0\n2,anonymous,0,1\n3,anonymous,0,1\n4,u@x,1,1",
        {"repeated": "last"},
        "2 x {b}|{a, b}",
        "lines 2 and 5 both have 'u@x'",
    ),
    "a shared account": Case(
        'user,Who?\nu,"a,b"\nu,b', {"repeated": "all"}, "{a, b}|{b}", "--repeated"
    ),
    "unused columns of a form": Case(
        "ID,Email,Name,Last modified time,Who?\n1,anonymous,,,a;b;\n2,anonymous,,,b;",
        {},
        "{a, b}|{b}",
    ),
    "a header that describes itself": Case(
        'ResponseId,Q\nResponse ID,Who?\n"{""ImportId"":""r""}","{""ImportId"":""q""}"\nR1,a\nR2,b',
        {"header_rows": 3, "columns": "Q"},
        "{a}|{b}",
    ),
    "days above hours": Case(
        ",Mon,Tue,\n,9h,9h,\nu,Yes,Maybe,\nv,No,Yes,",
        {"header_rows": 2, "approve": "yes"},
        '{"Mon 9h"}|{"Tue 9h"}',
        "--approve",
    ),
    "a rule under the header": Case(
        "voter,a,b\n,-,-\nu,x,-", {"header_rows": 2}, '{"a -"}', "line 2 (codes)"
    ),
    "no header": Case("1,1,0\n0,1,1", {"header_rows": 0}, "{1, 2}|{2, 3}", "--header-rows"),
    "no header, and lists": Case(
        "a,b\nb\nc,a", {"header_rows": 0, "shape": "list"}, "{a, b}|{b}|{a, c}", "--shape list"
    ),
    "a title and totals": Case("Lunch,,\n,,\n,a,b\nu,OK,\nv,OK,OK\nCount,2,1", {}, "{a}|{a, b}"),
    "totals in another language": Case(
        ",a,b\nu,Ja,\nv,Ja,Ja\nAnzahl,2,1", {"approve": "Ja"}, "{a}|{a, b}"
    ),
    "scores that only add up by chance": Case(
        "id,a,b\nu,1,1\nv,1,1\nw,2,2", {"min_points": 2}, "2 x {}|{a, b}", "line 4 (totals)"
    ),
    "thousands beside decimals": Case(
        'Voter,Weight,a,b\nu,"0,5",1,0\nv,2.500,0,1',
        {"decimal": ","},
        "1/2 x {a}|2500 x {b}",
        "--decimal",
    ),
    "thousands alone": Case(
        "Voter,Stake,a,b\nu,2.500,1,0\nv,7,0,1", {"decimal": ","}, "2500 x {a}|7 x {b}", "--decimal"
    ),
    "thousands and decimals": Case(
        'Voter,Stake,a,b\nu,"1,000,200.5",1,0', {"decimal": "."}, "1000200.5 x {a}", "--decimal"
    ),
    "a column that is the same for all": Case(
        "id,consent,a,b\nu,yes,1,0\nv,yes,0,1",
        {"ignore_columns": "consent"},
        "{a}|{b}",
        "same for all voters: 'consent'",
    ),
    "a candidate called No": Case("id,No,b\nu,0,1\nv,1,0", {"columns": ["No", "b"]}, "{b}|{No}"),
    "rows of Yes and No": Case("Name,a,b\nu,Yes,No\nv,No,No\nw,No,Yes", {}, "{a}|{}|{b}"),
    "voters under a name in another language": Case("Wer,a,b\nu,Ja,Nein\nv,Nein,Ja", {}, "{a}|{b}"),
    "a question over several columns": Case(
        "id,Ward,Board,,\n1,W1,a,b,undervote\n2,W2,c,Overvote,",
        {"columns": "Board", "ignore_values": ["undervote", "overvote"]},
        "{a, b}|{c}",
        "--column",
    ),
    "a question over names with commas": Case(
        'id,Board,\n1,"Wu, B",c\n2,c,', {}, '{"Wu, B", c}|{c}'
    ),
    "a question above its candidates": Case(
        "Respondent ID,Adult?,Which?,,\n,Response,a,b,Name\n7,Yes,a,,Name\n8,No,,b,",
        {"header_rows": 2, "columns": "Which?"},
        "{a, Name}|{b}",
        "--column",
    ),
    "two questions with the same candidates": Case(
        "id,Read?,,Rank,\n,a,b,a,b\n7,a,,1,2\n8,a,b,2,1", {"columns": "@2-3"}, "{a}|{a, b}", "--col"
    ),
    "a free answer within a question": Case(
        "id,Which?,,\n,a,b,Other\n7,a,,\n8,,b,zz",
        {"columns": "Which?", "ignore_columns": "Other"},
        "{a}|{b}",
        "--column",
    ),
    "days that span hours": Case(
        ",Mon,,Tue\n,9h,14h,9h\nu,OK,,\nv,,OK,OK", {}, '{"Mon 9h"}|{"Mon 14h", "Tue 9h"}'
    ),
    "a day that is repeated over hours": Case(
        ",Mon,Mon,Tue\n,9h,14h,9h\nu,,OK,OK", {"columns": "Mon"}, '{"Mon 14h"}', "'Tue 9h'"
    ),
    "two titles, and two rows of header": Case(
        "Club,,\nWhen?,,\nfrom,9h,10h\nto,10h,11h\nu,x,-\nv,,x",
        {"skip_rows": 2, "header_rows": 2},
        '{"9h 10h"}|{"10h 11h"}',
        "--column",
    ),
    "a header that starts like a comment": Case(
        "# of ballots,a,b\n12,x,\n5,x,x", {}, "12 x {a}|5 x {a, b}"
    ),
    "counts under no name": Case(
        ",a,b\n12,x,\n5,,x", {"weight_column": "@1"}, "12 x {a}|5 x {b}", "--weight-column @1"
    ),
    "counts under no header": Case(
        "# club\n7,a,b\n2,c",
        {"skip_rows": 1, "header_rows": 0, "weight_column": "@1", "shape": "list"},
        "7 x {a, b}|2 x {c}",
        "--column",
    ),
    "scores for a candidate called Project": Case(
        "voterID,a,Project\nu,4,5\nv,0,3", {"min_points": 4}, "{a, Project}|{}", "--column"
    ),
    "more cells than names": Case(
        "id,pick\n1,a,b\n2,c", {"columns": "@2-3"}, "{a, b}|{c}", "this row has 3 cells"
    ),
    "totals between the wards": Case("id,a\nu,1\nTotal,1\nv,0\nTotal,0", {}, "{a}|{}"),
    "a candidate called Total": Case("Who?,count\na,2\nTotal,3", {}, "2 x {a}|3 x {Total}"),
    "a voter called Sum": Case(
        "id,a,b\nu,1,0\nSum,0,1", {"footer_rows": 0}, "{a}|{b}", "line 3 (totals)"
    ),
    "a remark at the end": Case(
        "id,a,b\nu,1,0\nCounted by hand", {"footer_rows": 1}, "{a}", "--footer-rows"
    ),
    "one choice, and names with commas": Case(
        'id,Who?\n1,"Wu, B"', {"list_separator": "none"}, '{"Wu, B"}', "split at ','"
    ),
    "contests above candidates above parties": Case(
        "Vote,5.1,,,\n,,Board,Board,Tax\n,,a,b,Yes\nCvrNumber,Batch,L,R,\n1,7,1,0,1",
        {"columns": "Board"},
        '{"Board a L"}',
        "--column",
    ),
    "comments below the totals": Case(
        ",a,b\nu,OK,\nv,OK,OK\nCount,2,1\nComments,,",
        {"footer_rows": 2},
        "{a}|{a, b}",
        "--footer-rows",
    ),
    "joined files": Case("id,a,b\nu,1,0\nid,a,b\nv,0,1", {}, "{a}|{b}"),
}
SAVED = [
    (",", "\n", "utf-8"),
    (";", "\r\n", "utf-8-sig"),
    ("\t", "\r\n", "utf-16"),
    ("|", "\r", "cp1252"),
]


def saved_again(text, path, separator, line_end, encoding):
    stream = io.StringIO()
    rows = csv.reader(io.StringIO(text))
    csv.writer(stream, delimiter=separator, lineterminator=line_end).writerows(rows)
    path.write_bytes(stream.getvalue().encode(encoding))
    return path


def ballots(typed):
    candidates = re.findall(r'"[^"]*"|\w+', " ".join(re.findall(r"\{(.*?)\}", typed)))
    lines = [f"candidates = {' '.join(set(candidates))}", *typed.split("|")]
    return ev.parse("\n".join(lines)).in_order()


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_table_with_its_options_and_without(case, tmp_path):
    for how in SAVED:
        path = saved_again(case.text, tmp_path / "a.csv", *how)
        assert ev.read(path, **case.options).in_order() == ballots(case.ballots)
        try:
            guessed = ev.read(path)
        except ev.InputError as error:
            assert case.otherwise and case.otherwise in error.cause
        else:
            said = " ".join([str(guessed.read_as), *guessed.notes])
            assert (
                case.otherwise in said
                if case.otherwise
                else guessed == ev.read(path, **case.options)
            )


@pytest.mark.parametrize(
    "text",
    [
        "voter,candidate\nu,a\nu,b\nv,b",
        'voter,choices\nu,"a, b"\nv,b',
        "Timestamp,id,a,b\n9:00,1,1,0\n9:00,2,0,1",
        "voter,weight,id,time,count\n1,2,1,1,0\n2,1/2,1,0,1",
    ],
)
def test_a_plain_table_needs_no_note(text):
    assert ev.parse(text, format="csv").notes == ()


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ("id,Who?\n1,a\n2,N/A", {}, "'N/A' was read as a candidate"),
        ("id,Who?\n1,a\n2,Undervote", {}, "'Undervote' was read as a candidate"),
        ("id,a,b\n1,Y,N\n2,N,Y", {"approve": ["Y", "Yse"]}, "no vote is 'Yse'"),
        ("id,Who?\n1,a\n2,a.", {}, "'a' and 'a.' were read as two"),
        (",a,b\n12,x,\n5,,x", {}, "--weight-column @1"),
        ("a,b\nb", {"shape": "list"}, "--header-rows 0"),
        ("voter,Who?\nu,a\nu,b", {}, "as one approval"),
    ],
)
def test_what_might_be_meant_otherwise_is_noted(text, options, note):
    assert note in " ".join(ev.parse(text, format="csv", **options).notes)


MATRIX, LISTS, PAIRS = "id,a,b\nu,1,0\nv,0,1", 'id,Who?\nu,"a,b"', "voter,candidate\nu,a\nu,b"
ANSWERS = "voter,candidate,vote\nu,a,1\nu,a,-1"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (MATRIX, {"stakes": "missing.dat"}, "--stakes does not apply"),
        (MATRIX, {"top": 1}, "--top does not apply"),
        (MATRIX, {"decimal": ","}, "--decimal does not apply"),
        (MATRIX, {"list_separator": ";"}, "--list-separator does not apply"),
        (LISTS, {"shape": "list", "approve": "a"}, "--approve does not apply"),
        (PAIRS, {"shape": "pairs", "repeated": "last"}, "--repeated does not apply"),
        (MATRIX, {"approve": "yes"}, "no vote is 'yes'"),
        (MATRIX, {"approve": "1", "min_points": 1}, "not both"),
        (MATRIX, {"columns": "c"}, "unknown column 'c'"),
        (MATRIX, {"columns": "a", "weight_column": "a"}, "two options name the column 'a'"),
        (MATRIX, {"header_rows": -1}, "0 or more"),
        (MATRIX, {"header_rows": 3}, "no voters"),
        (MATRIX, {"repeated": "lats"}, "did you mean 'last'"),
        ("a,b\n1,0", {"repeated": "last"}, "--voter-column"),
        (ANSWERS, {"approve": "1"}, "--value-column"),
        (ANSWERS, {"candidate_column": "candidate"}, "--value-column"),
        (ANSWERS, {"value_column": "vote"}, "line 3: '-1' .* --approve"),
        (ANSWERS, {"value_column": "vote", "approve": "1"}, "line 3: .*--repeated first or last"),
        ("voter,candidate,weight\nu,a,1\nu,b,2", {}, "line 3: .*two weights"),
        ("id,stake,a\nu,1.25,1", {"decimal": ","}, "line 2: '1.25' .* not a number"),
        ("id,stake,a\nu,,1", {}, "line 2: .*empty"),
        ("id,x,y\nu,2,\nv,3,2.0", {"shape": "list", "columns": ["x", "y"]}, "differ only"),
        ("voter,date\nu,Mon", {}, "--column"),
        ("id,a,b,a\nu,1,0,1", {"columns": "a"}, "'a' names the columns @2, @4"),
        ("id,a,a\nu,1,0", {"ignore_columns": "A"}, "'A' names the columns @2, @3"),
        ("id,a,b,a\nu,1,0,1", {}, "@2, @4 are all called 'a'"),
        ("id,P,,Q,\n,a,b,b,a\nu,1,0,0,1", {"columns": "a"}, "the columns @2, @5"),
        (MATRIX, {"columns": "@3-4"}, "not within the table's columns, @1-3"),
        (MATRIX, {"weight_column": "@2-3"}, "choose one by position"),
        (MATRIX, {"ignore_values": "a", "shape": "matrix"}, "--ignore-value does not apply"),
        (MATRIX, {"sheet": "a"}, "--sheet does not apply"),
        (MATRIX, {"separator": ";;"}, "one character"),
        (MATRIX, {"skip_rows": 10**30}, "no voters"),
        (MATRIX, {"footer_rows": 9}, "no voters"),
        ("a" + "," * 5000 + "\n1" * 5000, {}, "short rows lack more than"),
    ],
)
def test_a_table_that_is_refused(text, options, message):
    with pytest.raises(ev.InputError, match=message):
        ev.parse(text, format="csv", **options)


@pytest.mark.peer
def test_a_frame_takes_the_same_options():
    import pandas as pd

    frame = pd.DataFrame({"who": ["u", "u", "v"], "what": [1, 2, 1], "said": [1.0, -1.0, None]})
    options = {"voter_column": "who", "candidate_column": "what", "value_column": "said"}
    assert ev.from_pandas(frame, approve=[1], **options).in_order() == ballots("{1}|{}")
    lists = pd.DataFrame({"choices": [["a;b", 'c, "d"'], []]})
    assert ev.from_pandas(lists).in_order() == [(1, {"a;b", 'c, "d"'}), (1, set())]
    with pytest.raises(ev.InputError, match="does not apply"):
        ev.from_pandas(lists, header_rows=2)


def test_options_overrule_the_guess_of_the_title_and_the_separator():
    assert ev.parse('"Club\nid;a\nu;1', format="csv", skip_rows=1).candidates == ("a",)
    assert ev.parse("Who?\nvote\na", format="csv", skip_rows=0).n == 2
    assert ev.parse("Who, then?\na,b\nb", format="csv", separator="none").candidates == ("a", "b")
    assert ev.parse("id a b\nu 0 1", format="csv", separator=" ").in_order() == [(1, {"b"})]


DESCRIBED = (
    "Lunch\nTimestamp,Name,Count,a,b,Why\n9:00,u,2,Yes,No,so\n9:01,v,1,No,Yes,\n9:02,u,3,,x,"
)
DESCRIBING = {"ignore_columns": "Why", "repeated": "last"}
WORDS = (
    "Read as a matrix (a column for each candidate): the header on line 2; 2 voters on lines 3-5, "
    "named in 'Name', weighted by 'Count' (4 in all); 2 candidates ('a', 'b'); "
    "approval is 'Yes', 'x', and not 'No', blank.\n"
    "Read as no votes, and set aside: the columns 'Timestamp', 'Why'; line 1 (title); "
    "line 3 (repeated voter)."
)


def test_the_description_in_python():
    election = ev.parse(DESCRIBED, format="csv", **DESCRIBING).with_k(1)
    assert str(pickle.loads(pickle.dumps(election)).read_as) == WORDS
    shown = election.read_as.to_json()
    assert (shown["shape"], shown["voters"], shown["candidates"]) == ("matrix", 4, ["a", "b"])
    assert shown["set_aside"] == {
        "columns": [{"position": 1, "name": "Timestamp"}, {"position": 6, "name": "Why"}],
        "rows": [{"line": 1, "reason": "title"}, {"line": 3, "reason": "repeated voter"}],
        "values": [],
        "sheets": [],
    }
    assert ev.parse("2 x {a}").read_as is None


@pytest.mark.parametrize(
    "command",
    [
        "run a.csv -k 1",
        "check a.csv --committee a",
        "check a.csv -k 1 --rule av --axiom participation",
        "lattice a.csv -k 1",
        "convert a.csv b.json",
        "convert a.csv b.tex -k 1",
        "convert a.csv -",
        "search --rule av --axiom jr -k 1 --budget 0 --template a.csv",
    ],
)
def test_each_command_shows_the_description(command, cli, tmp_path):
    (tmp_path / "a.csv").write_text(DESCRIBED)
    command += " --ignore-column Why --repeated last"
    done = cli(command)
    assert WORDS in (done.err if "csv - " in command else done.out)
    assert "\n".join(cli(f"{command} --json").json["read_as"]["text"]) == WORDS


@pytest.mark.parametrize("folder", ["reports", "tables"])
def test_the_reference_exports_on_the_command_line(folder, data, cli):
    def outcome(file, options):
        done = cli("convert", data / folder / file, "a.json", "--json", *options)
        if done.code:
            return None, done.out + done.err
        election = ev.read("a.json")
        units = election.tally.support.items()
        supports = {c: Fraction(n, election.tally.scale) for c, n in units if n}
        return (election.n, supports), done.json["notes"]

    for entry in json.loads((data / folder / "expected.json").read_text("utf-8")):
        found, said = outcome(entry["file"], entry["options"])
        if "refuse_by_name" in entry:
            assert found is None and entry["refuse_by_name"] in said
            continue
        right = Fraction(entry["voters"]), {c: Fraction(n) for c, n in entry["supports"].items()}
        assert found == right or (entry.get("a_refusal_is_enough") and not found), entry["file"]
        found, said = outcome(entry["file"], [])
        assert found in (right, None) or (entry.get("a_note_is_enough") and said), entry["file"]
