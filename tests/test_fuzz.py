"""Damaged files give an election, a verdict or an InputError, and never a crash."""

import json
import os
import zipfile
from random import Random

import pytest
from helpers import ROOT
from test_formats_workbooks import CLUB, archive, ods, xlsx

import ejrverify as ev
from ejrverify.batch.plan import read_plan

ROUNDS = int(os.environ.get("EJRVERIFY_RUNS", 600))
PIECES = [
    *(bytes([b]) for b in b"{}[],;:\"'#-/.\n\t 0x\\\0\xff&*!"),
    b"1e9",
    b"null",
    b"9" * 5000,
    "²\u2028".encode(),
    rb"\ud800",
]
VALUES = [
    None,
    True,
    -1,
    0,
    1,
    2,
    10**40,
    0.5,
    "",
    "1/0",
    "1/3",
    "c1",
    "all",
    [],
    [[]],
    {},
    {"x": []},
]
CERTIFICATES = ["seq-pav_jr_k6", "phragmen-stv_ejr_k3", "seq-phragmen_ejr_k2"]


def damaged(content, random):
    for _ in range(random.randint(1, 3)):
        at, other = random.randrange(len(content) + 1), random.randrange(len(content) + 1)
        piece = random.choice([b"", random.choice(PIECES), content[other : other + 20]])
        content = content[:at] + piece + content[at + random.choice([0, 1, 1, 8]) :]
    return content


@pytest.fixture(params=[ROUNDS // 15, pytest.param(ROUNDS, marks=pytest.mark.slow)])
def rounds(request):
    return request.param


def some_survive(path, content, use, rounds):
    """Whether the damage is sometimes refused, and, if there are many rounds, sometimes not."""
    random, refused = Random(path.name), 0
    for _ in range(rounds):
        path.write_bytes(damaged(content, random))
        try:
            use(path)
        except ev.InputError as error:
            assert error.file, error
            refused += 1
    return refused > 0 and (refused < rounds or rounds < ROUNDS)


@pytest.mark.parametrize("sample", sorted((ROOT / "tests/samples").iterdir()), ids=lambda p: p.name)
def test_parsers(sample, tmp_path, rounds):
    assert some_survive(tmp_path / sample.name, sample.read_bytes(), ev.read, rounds)


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("a.blt", b'3 1\n-2\n2 1=3 2 0\n1 3 0\n0\n"a"\n"b"\n"c"\n"title"\n', {"top": 1}),
        ("b.csv", b'2,1,\n2,1,2,\n"Candidate 1","a",\n"Candidate 2","b",\n', {"top": 1}),
        ("c.csv", b"poll\n,a,a\n,1,2\nu,Y,\nv,Y,Y\nSum,2,1\n", {"header_rows": 2, "approve": "Y"}),
        ("d.csv", b"id;choices;stake\n1;['a', 'b'];1,5\n1;a (b, c), d;2\n", {"repeated": "last"}),
        ("e.csv", b"voter,option,v\nu,a,2\nu,b,0\n", {"value_column": "v", "min_points": 1}),
        (
            "g.csv",
            b"x\nid,Q,,R,\n,a,b,a,b\n1,a,,1,2\n2,a,b,,1\n",
            {"skip_rows": 1, "columns": "@2-3"},
        ),
        ("h.csv", b"id,Q,\n1,a,none\n2,b,a\nend\n", {"ignore_values": "none", "footer_rows": 1}),
        ("i.blt", b'2 1 [withdrawn 2] 2 1 2 0 /* c */ 1 2 0 0 "a" "b" "title"', {"top": 1}),
        ("f.csv", b"a,b\nb\n", {"header_rows": 0, "shape": "list"}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_parsers_with_options(name, content, options, tmp_path, rounds):
    assert some_survive(tmp_path / name, content, lambda path: ev.read(path, **options), rounds)


@pytest.mark.parametrize("saved", [xlsx, ods])
def test_workbooks(saved, tmp_path, rounds):
    """The damage is to the packed bytes, and then to the XML of the sheet."""
    path = saved(tmp_path, Votes=CLUB)
    with zipfile.ZipFile(path) as packed:
        parts = {name: packed.read(name) for name in packed.namelist()}
    assert some_survive(path, path.read_bytes(), ev.read, rounds)

    def read_packed(xml):
        return ev.read(archive(path, {**parts, sheet: xml.read_bytes()}))

    sheet = "content.xml" if saved is ods else "xl/worksheets/Votes.xml"
    assert some_survive(tmp_path / "sheet", parts[sheet], read_packed, rounds)


def test_campaign_files(tmp_path, rounds):
    content = b'output="x"\nseeds=[0, 1]\n[[search]]\nrules=["av"]\naxiom="jr"\nk=2\nbudget=5\n'
    assert some_survive(tmp_path / "a.toml", content, read_plan, rounds)


@pytest.mark.parametrize("name", CERTIFICATES)
def test_certificate_bytes(name, tmp_path, rounds):
    content = (ROOT / "proofs/certificates" / f"{name}.json").read_bytes()
    assert some_survive(tmp_path / "a.json", content, ev.verify, rounds)


@pytest.mark.parametrize("name", CERTIFICATES)
def test_certificate_values(name, rounds):
    text, random, verdicts = (
        (ROOT / "proofs/certificates" / f"{name}.json").read_text(),
        Random(0),
        set(),
    )
    for _ in range(rounds):
        node = document = json.loads(text)
        while True:
            key = random.choice(
                [k for k in node if k not in ("format", "version")]
                if isinstance(node, dict)
                else range(len(node))
            )
            if not (isinstance(node[key], dict | list) and node[key]) or random.random() < 0.15:
                break
            node = node[key]
        node[key] = random.choice(VALUES)
        verdicts.add(ev.verify(document, budget=5).valid)
    assert False in verdicts
