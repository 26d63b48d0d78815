"""BLT, rows of 0 and 1, options that do not apply, and what other libraries make of our files."""

import pytest
from helpers import AWKWARD_NAMES, ROOT

import ejrverify as ev
from ejrverify.formats import lost_in

BLT = '3 2\n5 2 1 0\n2 3 0\n1 0\n0\n"Ann Lee"\n"Bo"\n"Cy"\n"The board"\n'
TWIN = (
    '3,2,\n5,2,1,\n2,3,\n1,\n"Candidate 1","Ann Lee","Red",\n"Candidate 2","Bo","",\n'
    '"Candidate 3","Cy","Red",\n"Ward 9",\n'
)
PB = (
    "META\nvote_type;approval\nPROJECTS\nproject_id\na\nb\nVOTES\n"
    "voter_id;vote;weight\n1;a;3\n2;b;0.5"
)


@pytest.mark.parametrize(
    "text",
    [
        BLT,
        BLT.replace(" ", "\t").replace("Ann\t", "Ann "),
        BLT.replace('"', ""),
        BLT.replace('"\n"', '" "'),
        BLT.replace('"Bo"', '"Bo" "Red"').replace("2 3 0", "(x1) 2 - 3 3 0 # late"),
        BLT.replace("\n", " "),
        BLT.replace("5 2 1 0\n2 3", "5 2\n1 0 2\n3").replace("\n1 0\n0", "\n1 0 0"),
        BLT.replace(" 0\n", "\n"),
        BLT.replace("5 2 1 0", "5 0 2 0 1 0 0"),
        BLT.replace("3 2", '/* "a"\n1 0 */ 3 2 [tie 1 2 3]').replace('"Bo"', '/* # */ "Bo" # "B"'),
        BLT.replace('"\n"', '" "', 2) + '"A source"\n"A comment"',
        BLT.replace("\n0\n", '\n"0","",""\n').replace('"Bo"', '"Bo","",""'),
        TWIN,
        TWIN.replace(",", ";"),
        "sep=|\n" + TWIN.replace(",\n", ",,,\n").replace('"', "").replace(",", "|"),
    ],
)
def test_blt_and_its_twin_are_found_by_their_text(text):
    election = ev.parse(text, top=2)
    assert (election.k, election.candidates) == (2, ("Ann Lee", "Bo", "Cy"))
    assert election.in_order() == [(5, {"Ann Lee", "Bo"}), (2, {"Cy"}), (1, set())]
    with pytest.raises(ev.InputError, match="--top"):
        ev.parse(text)


@pytest.mark.parametrize(
    ("names", "candidates"),
    [
        ('"#1"\n"/* b */"\n"3"\n"T"', ("#1", "/* b */", "3")),
        ("C#\nTeam #2 # late\n2026\nT", ("C#", "Team #2", "2026")),
        ('Al "Bo" Wu\n(none)\n[c]\nT', ('Al "Bo" Wu', "(none)", "[c]")),
        ("a b c T", ("a", "b", "c")),
    ],
)
def test_blt_names(names, candidates):
    election = ev.parse(f"3 1\n2 1 0\n1 3 0\n0\n{names}", top=1)
    assert (election.candidates, election.notes) == (candidates, ())
    assert "the title 'T'" in str(election.read_as)


def test_a_blt_title_is_not_taken_for_a_missing_name_in_silence():
    election = ev.parse(BLT.replace('"Cy"\n', ""), top=1)
    assert "'The board' was read as the last candidate" in election.notes[0]
    assert "no title" in str(election.read_as)


@pytest.mark.parametrize(
    ("line", "ballots", "assumed"),
    [
        ("1 2 0 3 0", [(1, {"b", "c"})], "each line is one ballot"),
        ("4 1 2 0 2 3 0", [(4, {"a", "b"}), (2, {"c"})], "each 0 ends a ballot"),
    ],
)
def test_a_zero_within_a_blt_line_is_noted(line, ballots, assumed):
    election = ev.parse(f'3 1\n{line}\n0\n"a" "b" "c" "T"', top=2)
    assert election.in_order() == ballots
    assert election.notes == (f"line 2 can be read in two ways, and it was assumed that {assumed}",)


@pytest.mark.parametrize("withdrawn", ["-2", "-2 0", "[withdrawn 2]"])
def test_blt_with_a_withdrawal_a_tie_and_namesakes(withdrawn):
    election = ev.parse(f'4 1\n{withdrawn}\n3 2 1 0\n1 3=4 1 0\n0\n"A"\n"B"\n"C"\n"C"\n"T"', top=1)
    assert election.in_order() == [(3, {"1"}), (1, {"3", "4"})]
    assert election.names == {"1": "A", "3": "C", "4": "C"}
    assert "withdrawn" in election.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BLT[:15], "line 3: .*lone 0"),
        (BLT.replace("2 3 0", "2 4 0"), "line 3: '4' is not a candidate"),
        (BLT.replace("2 3 0", "0\n2 3 0"), "line 6: .*lone 0"),
        (BLT.replace("3 2", "9 2"), "line 1: .*9 candidates"),
        (BLT.replace("3 2", "3 4"), "line 1: k must be"),
        (TWIN.replace("Candidate 2", "Candidate 3"), "line 6: expected candidate 2"),
        ("Ann\nBo", "line 1: a BLT file starts"),
    ],
)
def test_a_damaged_blt_file(text, message):
    with pytest.raises(ev.InputError, match=message):
        ev.parse(text, format="blt", top=1)


@pytest.mark.parametrize("text", ["2*110\n001", "k = 2\n110\n110\n001", "1 1 0\n1 1 0\n0 0 1"])
def test_rows_of_zero_and_one(text):
    assert ev.parse(text).in_order() == [(2, {"1", "2"}), (1, {"3"})]


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c\n2:1,1,0\n1:0,0,1",
        "a b c\n2 x 110\n1 x 001",
        "2: 1 1 0\n1: 0 0 1",
        "2 x {1,1,0}\n1 x {0,0,1}",
        "2 x 110\n1 x 001",
        "a,b\n2: 1,0\n1: 0,1",
    ],
)
def test_counted_rows_of_zero_and_one_are_no_typed_text(text):
    with pytest.raises(ev.InputError, match="--format 01"):
        ev.parse(text)
    election = ev.parse(text, format="01")
    assert list(election.tally.support.values()) == [2] * (election.m - 1) + [1]
    assert election.candidates[0] == ("a" if text[0] == "a" else "1")


def test_short_rows_of_zero_and_one_may_be_names():
    assert "--format 01" in ev.parse("10\n11").notes[0]
    assert ev.parse("10\n11", format="01").in_order() == [(1, {"1"}), (1, {"1", "2"})]
    assert ev.parse("0 1\n1").in_order() == [(1, {"0", "1"}), (1, {"1"})]


@pytest.mark.parametrize("sample", sorted((ROOT / "tests/samples").iterdir()), ids=lambda p: p.name)
@pytest.mark.parametrize(
    ("flags", "suffixes"),
    [
        ("--top 1", []),
        ("--stakes none", [".cat"]),
        ("--category 1", [".cat"]),
        ("--header-rows 1", [".csv", ".tsv"]),
    ],
)
def test_an_option_that_does_not_apply_is_an_error(sample, flags, suffixes, cli):
    done = cli(f"convert {flags}", sample, "-")
    applies = sample.suffix in suffixes
    assert (done.code, "does not apply" in done.err) == ((0, False) if applies else (2, True))


def test_weights_and_repeated_voters_in_a_pb_file():
    assert ev.parse(PB).n == 3.5
    assert "--ignore-column weight" in ev.parse(PB).notes[0]
    assert ev.parse(PB, ignore_columns=["weight"]).n == 2
    assert ev.parse(PB, weight_column="voter_id").n == 3
    assert "repeat a voter_id" in " ".join(ev.parse(PB.replace("2;b", "1;b")).notes)
    with pytest.raises(ev.InputError, match="line 10"):
        ev.parse(PB.replace(";0.5", ""))


HARD_TO_WRITE = [
    (["0", "1", "2"], {}),
    (["a", "b", "c"], {"a": "Park", "b": "Park", "c": "Park (1)"}),
    (["Votes", "meta", "None"], {}),
    (["a,b", 'c";', "d\u2028e"], {}),
    (AWKWARD_NAMES, {}),
]


def three_voters(ids, names):
    return ev.Election([(1, ids[:2]), (1, []), (1, ids[2:3])], 2, ids, names=names)


@pytest.mark.peer
@pytest.mark.parametrize(("ids", "names"), HARD_TO_WRITE)
def test_preflibtools_finds_no_fault(ids, names, tmp_path):
    from preflibtools.instances import CategoricalInstance, sanity

    election = three_voters(ids, names)
    ev.write(election, tmp_path / "a.cat")
    instance = CategoricalInstance(str(tmp_path / "a.cat"))
    assert sanity.metadata(instance) == sanity.categories(instance) == []
    assert [approved for approved, _ in instance.preferences] == [(1, 2), (), (3,)]
    assert (instance.file_name, "ids" in lost_in(election, "cat")) == ("a.cat", True)


@pytest.mark.peer
@pytest.mark.parametrize(("ids", "names"), HARD_TO_WRITE)
def test_pabutools_opens_what_is_written(ids, names, tmp_path):
    from pabutools.election import parse_pabulib

    election = three_voters(ids, names)
    ev.write(election, tmp_path / "a.pb")
    instance, profile = parse_pabulib(str(tmp_path / "a.pb"))
    back = ev.read(tmp_path / "a.pb")
    assert [{project.name for project in ballot} for ballot in profile] == back.voters()
    assert [sorted(map(back.position.get, b)) for b in back.voters()] == [[0, 1], [], [2]]
    assert {"country", "unit", "instance"} <= set(instance.meta)
    assert ("ids" in lost_in(election, "pb")) == (back.candidates != election.candidates)
