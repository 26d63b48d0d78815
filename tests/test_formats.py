import csv
import gc
from fractions import Fraction

import pytest
from helpers import AWKWARD_NAMES, MIXED, ROOT, small_elections
from hypothesis import given, settings
from hypothesis import strategies as st

import ejrverify as ev
from ejrverify.formats import FORMATS, source
from ejrverify.paper import example_2

SAMPLES = sorted((ROOT / "tests" / "samples").iterdir())
CLUB = {(3, (0, 1)), (2, (2,)), (1, ())}
SAVED = {
    "as it is": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.removesuffix("\n").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "pasted from Markdown": lambda text: f"```text\n{text}```\n".encode(),
    "capitals": lambda text: text.upper().encode(),
}


def shape(election):
    return {(w, tuple(sorted(map(election.position.get, a)))) for w, a in election.ballots}


def read(tmp_path, name, content, **options):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return ev.read(tmp_path / name, **options)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
@pytest.mark.parametrize("how", SAVED)
def test_each_format_however_it_was_saved(sample, how, tmp_path):
    assert shape(read(tmp_path, sample.name, SAVED[how](sample.read_text("utf-8")))) == CLUB


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_standard_input_needs_no_format(sample, cli):
    assert cli("run - -k 2 --json", stdin=sample.read_text("utf-8")).json["approvals"] == 8


def test_a_spreadsheet_with_a_title_semicolons_and_a_code_page(tmp_path):
    text = "Vote of 2026;;\n;;\nvoter;Zoë;Émile\n1;x;\n;;\n2;x;x\n"
    election = read(tmp_path, "a.csv", text.encode("cp1252"))
    assert (election.candidates, shape(election)) == (("Zoë", "Émile"), {(1, (0,)), (1, (0, 1))})
    assert [note[:12] for note in election.notes] == [
        "not UTF-8, s",
        "empty rows w",
        "read as cand",
    ]


def test_typed_text():
    election = ev.parse("k: 1\n 2 × c10 c2  # two\n 1/2: {c2}\n c2\n 1.5 x {}")
    assert election.candidates == ("c2", "c10")
    assert shape(election) == {(2, (0, 1)), (Fraction(3, 2), (0,)), (Fraction(3, 2), ())}


def test_preflib_categories_can_be_chosen():
    election = ev.read(ROOT / "tests/samples/club.cat", categories=["skipped", "2"])
    assert shape(election) == {(3, (0, 1)), (2, (1, 2)), (1, ())}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.toi", "# NUMBER ALTERNATIVES: 3\n2: {1,2},3\n1: 3,1\n"),
        ("a.toc", "3\n1,a\n2,b\n3,c\n3,3,2\n2,{1,2},3\n1,3,{1,2}\n"),
    ],
)
def test_ranked_files_need_an_option(name, text, tmp_path):
    with pytest.raises(ev.InputError, match="--top"):
        read(tmp_path, name, text)
    assert shape(read(tmp_path, name, text, top=1)) == {(2, (0, 1)), (1, (2,))}


def test_stakes_are_joined_by_ballot_and_stay_exact(tmp_path):
    (tmp_path / "a.dat").write_text(f"# stakes\n2: 5\n{{2, 1}}: {2**53 + 1}, 2\n")
    text = "# NUMBER ALTERNATIVES: 2\n# NUMBER CATEGORIES: 1\n2: {1,2}\n1: 2\n"
    assert shape(read(tmp_path, "a.cat", text)) == {(2**53 + 3, (0, 1)), (5, (1,))}
    assert read(tmp_path, "a.cat", text, stakes="none").n == 3


@pytest.mark.parametrize(
    ("kind", "options", "approved"),
    [
        ("choose-1", {}, (0, 1)),
        ("ordinal", {"top": 1}, (1,)),
        ("cumulative", {"min_points": 2}, (0,)),
        ("scoring", {"min_points": "1/2"}, (0, 1)),
    ],
)
def test_pabulib_vote_types(kind, options, approved, tmp_path):
    text = f"META\nvote_type;{kind}\nPROJECTS\nproject_id\na\nb\nVOTES\nvote;points\nb,a;1,3"
    assert shape(read(tmp_path, "a.pb", text, **options)) == {(1, approved)}
    if options:
        with pytest.raises(ev.InputError, match=r"line 2.*--(top|min-points)"):
            read(tmp_path, "a.pb", text)


def test_a_decimal_weight_is_read_from_its_digits(tmp_path):
    assert read(tmp_path, "a.yaml", "profile: [[0]]\nvoter_weights: [1.3]").n == Fraction(13, 10)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", "k = 1\n\n-2 x {a}", "line 3: the weight -2 is negative"),
        ("a.txt", "k = 3\n2 x {a}", "line 1: k must be .* from 1 to m = 1"),
        ("a.txt", "candidates = a\n2 x {b}", "line 2: .*'b'"),
        ("a.txt", "k = 1\ncandidates = a", "no voters"),
        ("a.txt", "1e999999999 x {a}", "more than 4000 digits"),
        ("a.txt", "", "empty"),
        ("a.txt", "k=2\nn=4\n2 x {a,b}", "line 2: .*the only settings"),
        ("a.txt", "k=1\n2 x [a,b]", "line 2: .*goes in braces"),
        ("a.txt", "k=1\n(a, b)", "line 2: .*goes in braces"),
        ("a.txt", "k=1\na b x 3", "line 2: .*count comes first"),
        ("a.txt", "k=1\n2 x {Ann Lee, Bo Wu}", "line 2: both commas and spaces"),
        ("a.txt", "k=1\ncandidates = Ann Lee, Bo Wu", "line 2: both commas and spaces"),
        ("a.json", '{"kind": "proof"}', "this is a proof"),
        ("a.json", '{"ballots": [\n{"weight": 1, "approves": "a"}]}', "line 2: .*list of strings"),
        ("a.json", '{"ballots":\n[', "line 2: this is not valid JSON"),
        ("a.json", "[" * 100_000, "nesting is deeper"),
        ("a.yaml", "profile: " + "[" * 100_000, "nesting"),
        ("a.yaml", "profile: !!python/object/apply:os.mkdir [x]", "line 1"),
        ("a.cat", "# NUMBER ALTERNATIVES: 2\n1: {1,3}", "line 2: .*'3'"),
        ("a.cat", "# NUMBER ALTERNATIVES: 99999999999\n1: 1", "more than 100,000 candidates"),
        ("a.pb", "META\nvote_type;approval\nPROJECTS\nproject_id\na", "VOTES is missing"),
        ("a.csv", "voter,a,b\n1,1,0\n2,maybe,1", "line 3: 'maybe'"),
        ("a.txt", "{Zoë}\n".encode() + b"{\xe9}", "line 2: this is not UTF-8"),
        ("a.txt", "{Zo\u00eb}\n{Zoe\u0308}", "line 2: .*differ only"),
        ("a.txt", "3: A > B > C", "ABIF"),
        ("a.txt", "=A:[Ann]\n2:A", "ABIF"),
        ("a.abif", "2: A", "this is ABIF"),
        ("a.txt", "k = 1\n3: A > B", "line 2: .*not a ranking"),
        ("a.txt", "k = 1\n3*a b", "line 2: .*followed by x"),
        ("a.txt", "1 1 2 0\n2 1 0", "line 1: a number repeats"),
        ("a.txt", "| a | b |\n|---|---|\n| 1 | 0 |", "Markdown table"),
        ("a.csv", "<!DOCTYPE html>\n<p>Sign in", "HTML"),
        ("a.txt", "[[0, 1], [2]]", "JSON list"),
        ("a.dat", "# DATA TYPE: wmd\n# NUMBER ALTERNATIVES: 2", "PrefLib matching"),
        ("a.txt", b"%PDF-1.7\n\xe2\xe3", "PDF"),
        ("a.txt", "3 1\n4 1 2 0\n5 3 0", "line 3: .*lone 0"),
        ("a.txt", "0110\n110", "line 2: .*3 digits"),
        ("a.csv", b"PK\x03\x04", "workbook"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_names_the_file_the_line_and_the_cause(name, text, message, tmp_path):
    with pytest.raises(ev.InputError, match=f"{name}.*{message}"):
        read(tmp_path, name, text)


def test_a_file_past_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 4)
    with pytest.raises(ev.InputError, match="larger than"):
        read(tmp_path, "a.txt", "2 x {a}")


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=20)
@given(election=small_elections() | small_elections(MIXED))
def test_what_is_written_is_read_back(format, election):
    if format not in ("cat", "pb", "yaml") or all(w.denominator == 1 for _, w in election.rows):
        assert shape(ev.parse(ev.dumps(election, format), format=format)) == shape(election)


@pytest.mark.parametrize("format", ["json", "txt", "csv", "tsv"])
@settings(max_examples=40)
@given(
    names=st.lists(
        st.sampled_from([*AWKWARD_NAMES, 'a"b', "a,b", "k", "3", "#", "x"]), unique=True, min_size=1
    )
)
def test_names_survive(format, names):
    election = ev.Election([(2, names), (1, names[:1])], 1, names)
    assert ev.parse(ev.dumps(election, format), 1, format=format) == election


def test_a_name_is_no_formula_in_csv():
    text = ev.dumps(ev.Election([(1, ["=1+1"])], 1), "csv")
    assert next(csv.reader(text.splitlines()))[2] == "'=1+1"


@pytest.mark.peer
def test_abcvoting_opens_what_is_written(tmp_path):
    from abcvoting import fileio

    ev.write(example_2(), tmp_path / "a.abc.yaml")
    profile, k, _, _ = fileio.read_abcvoting_yaml_file(str(tmp_path / "a.abc.yaml"))
    assert (shape(ev.from_abcvoting(profile)), k) == (shape(example_2()), 18)
    ev.write(example_2(), tmp_path / "a.cat")
    assert shape(ev.from_abcvoting(fileio.read_preflib_file(str(tmp_path / "a.cat")))) == shape(
        example_2()
    )


@pytest.mark.peer
@settings(max_examples=30)
@given(small_elections(MIXED))
def test_to_and_from_abcvoting_and_pandas(election):
    assert ev.from_abcvoting(ev.to_abcvoting(election), election.k) == election
    assert ev.from_pandas(ev.to_pandas(election), election.k) == election


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "a.cat").write_text("old")
    with pytest.raises(ev.InputError, match="whole weights"):
        ev.write(ev.parse("1/2 x {a}"), tmp_path / "a.cat")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_real_ranked_files(data):
    old = ev.read(data / "preflib/old-layout-00026-00000001.toc", top=1)
    new = ev.read(data / "preflib/00026-00000001.toc", top=1)
    assert shape(old) == shape(ev.read(data / "preflib/00026-00000001.cat"))
    assert new.approvals == ev.read(data / "preflib/00026-00000001.cat").approvals + 13 * 16
    assert "13 voters approve everyone" in new.notes[0]
    assert ev.read(data / "preflib/00002-00000001.soi", top=2).n == 475


@pytest.mark.parametrize("running", [False, True])
def test_a_refused_election_leaves_the_garbage_collector_as_it_was(running):
    (gc.enable if running else gc.disable)()
    with pytest.raises(ev.InputError):
        ev.Election([(-1, ["a"])], 1)
    after = gc.isenabled()
    gc.enable()
    assert after == running


@pytest.mark.parametrize("m", [255, 256, 257])
def test_supports_where_a_candidate_s_position_outgrows_a_byte(m):
    election = ev.Election([(i + 1, [f"c{i}"]) for i in range(m)], 1)
    assert list(election.tally.support.values()) == list(range(1, m + 1))


@pytest.mark.parametrize(
    ("text", "candidates"),
    [
        ("2 x { [red], n=4 }", {"[red]", "n=4"}),
        ('2 x "[a, b]", "n=4 x 3"', {"[a, b]", "n=4 x 3"}),
        ("candidates = [red] x 3\n[red]\n[red] x 3", {"[red]", "x", "3"}),
        ("x1 x2 x3,,,", {"x1", "x2", "x3"}),
        ("1 x {a}\n0 x {d}", {"a", "d"}),
    ],
)
def test_typed_names_that_only_look_like_mistakes(text, candidates):
    assert set(ev.parse(text).candidates) == candidates


@pytest.mark.parametrize("format", ["json", "cat", "pb"])
def test_a_name_that_is_another_s_id(format, tmp_path):
    election = ev.Election([(4, ["1"]), (1, ["2"])], 1, names={"1": "2", "2": "1"})
    assert [election.find(election.name(c)) for c in "12"] == ["1", "2"]
    ev.write(election, tmp_path / f"a.{format}")
    assert ev.read(tmp_path / f"a.{format}").names == {"1": "2", "2": "1"}
