"""Rebuilds the atlas: its certificates, its table, and the test helpers' hard elections.

python search/atlas.py                     # all of it
python search/atlas.py --budget 600 pav    # more time for some rules, and no longer searches
python search/atlas.py --budget 0          # no searching
"""

import argparse
import json
import re
import sys
from dataclasses import replace
from pathlib import Path

from published import PUBLISHED

import ejrverify as ev
from ejrverify.axioms import implies
from ejrverify.axioms.catalogue import BUILT_IN
from ejrverify.batch.folder import RowFolder
from ejrverify.batch.table import Audit, Refutation
from ejrverify.core.files import file_name, write_atomically
from ejrverify.paper import example_1, example_2
from ejrverify.questions.certificates import from_document
from ejrverify.questions.counterexamples import size_of
from ejrverify.questions.question import ask
from ejrverify.search.engines.corpus import Table, hard_elections
from ejrverify.views.audits import to_markdown

HERE = Path(__file__).resolve().parent
PROOFS = HERE.parent / "proofs"
CORPUS = HERE.parent / "ejrverify" / "search" / "engines" / "corpus.json"
SECONDS_A_RULE = 120


def documents(folder):
    """The certificates under a folder that speak of the Hare quota and of no domain."""
    found = (json.loads(path.read_bytes()) for path in sorted(folder.rglob("*.json")))
    return [d for d in found if "kind" in d and not d.keys() & {"quota", "domain", "lower"}]


def size_in(certificate):
    """Of the counterexample in a certificate, if it has one."""
    elections = certificate.get("elections") or [certificate.get("election")]
    return size_of(ev.parse(json.dumps(elections[0]), format="json")) if all(elections) else None


def adopt_longer_searches_and_refutations():
    """Each is offered to its own cell, and to those of the stronger axioms."""
    for document in filter(size_in, documents(HERE / "longer") + documents(PROOFS)):
        folder = RowFolder(HERE, document["rule"])
        proofs = {"fewer_seats", "fewer_voters"}
        plain = {k: v for k, v in document.items() if k not in proofs} | {"kind": "counterexample"}
        example = from_document(plain)
        for axiom in (name for name in BUILT_IN if implies(name, example.axiom)):
            question = ask(example.rule, axiom, example.ties)
            found = example if axiom == example.axiom else question.confirm(example.case)
            if found:
                folder.keep(question, Refutation(found))


def with_stored_proofs(found, proofs):
    """A proof for an axiom and for some tie-breaking also serves the weaker claims."""
    example, (k, n, _) = found.example, found.size
    serving = [
        d
        for d in proofs
        if d["rule"] == example.rule
        and implies(d["axiom"], example.axiom)
        and d.get("ties", "some") in ("some", example.ties)
    ]
    seats = {d["k"] for d in serving if d["kind"] == "proof" and "max_voters" not in d}
    seats.update(fewer for d in serving if "fewer_seats" in d for fewer in range(1, size_in(d)[0]))
    is_least = {
        "seats": k > 1 and seats >= set(range(1, k)),
        "voters": any("fewer_voters" in d and size_in(d)[:2] == (k, n) for d in serving),
    }
    return replace(found, proved_elsewhere=tuple(part for part in is_least if is_least[part]))


def stored():
    """The atlas as its files have it. Reading them has the checker accept each."""
    proofs, rows = documents(PROOFS), []
    for row in ev.audit(list(ev.RULES), budget=0, output=HERE, tables=False).rows:
        cells = {
            name: replace(
                cell,
                refutations={t: with_stored_proofs(r, proofs) for t, r in cell.refutations.items()},
            )
            for name, cell in row.cells.items()
        }
        rows.append(replace(row, cells=cells))
    return Audit(tuple(rows))


def contradictions(atlas):
    return [
        (row.rule, name)
        for row in atlas.rows
        for name, cell in row.cells.items()
        if cell.source and cell.refutations
    ]


def table(atlas):
    return to_markdown(atlas, PUBLISHED)


def corpus():
    """The text of corpus.json: each distinct election and pair on a line, the smallest first.

    The test helpers list some elections by name, and a name that the corpus once had is kept.
    """
    paths = [*HERE.glob("certificates/*.json"), *HERE.glob("longer/*.json")]
    certificates = map(ev.read_certificate, sorted(paths))
    examples = [getattr(each, "counterexample", each) for each in certificates]
    examples = [each for each in examples if isinstance(each, ev.Counterexample)]
    named = hard_elections() | {"hare-av_ejr_k7": example_1(), "phragmen-stv_ejr_k18": example_2()}
    for example in sorted(examples, key=lambda example: example.size, reverse=True):
        if example.ties == "all" and len(example.elections) == 1:
            name = f"{file_name(example.rule)}_{example.axiom}_k{example.size[0]}"
            named[name] = example.election
    cases = [*(example.case for example in examples), *named.values()]
    entries = {Table.of(case): [] for case in sorted(cases, key=size_of)}
    for name in sorted(named):
        entries[Table.of(named[name])].append(name)
    lines = (
        json.dumps(table.to_json() | ({"names": names} if names else {}))
        for table, names in entries.items()
    )
    return "[\n" + ",\n".join(lines) + "\n]\n"


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("rules", nargs="*", help="by default all")
    parser.add_argument(
        "--budget", type=float, default=SECONDS_A_RULE, help="seconds for each rule"
    )
    options = parser.parse_args()
    if options.budget and not options.rules:
        ev.run_campaign(HERE / "longer.toml")
    adopt_longer_searches_and_refutations()
    ev.audit(
        options.rules or list(ev.RULES),
        budget=options.budget,
        output=HERE,
        tables=False,
        doubt=True,
    )
    atlas = stored()
    if refuted := contradictions(atlas):
        sys.exit(f"a certificate contradicts a theorem: {refuted}")
    page, marked = HERE / "README.md", r"(?s)(?<=<!-- atlas -->\n).*?(?=<!-- end -->)"
    write_atomically(page, re.sub(marked, lambda _: table(atlas), page.read_text("utf-8")))
    write_atomically(CORPUS, corpus())


if __name__ == "__main__":
    main()
