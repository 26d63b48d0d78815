"""Rebuilds the atlas: its certificates, its page, and the package's corpus.

It starts from the stored certificates, and replaces one only by a better one.

python search/atlas.py --budget 20         # 20 s for each rule
python search/atlas.py --budget 600 pav    # more time for some rules
python search/atlas.py --budget 0          # no searching: only write the page and the corpus
python search/atlas.py --longer            # also run longer.toml, and doubt the theorems
"""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path

from published import EXAMPLES

import ejrverify as ev
from ejrverify.axioms import implies
from ejrverify.axioms.catalogue import AUDITED
from ejrverify.batch.folder import RowFolder
from ejrverify.batch.jobs import carried_over
from ejrverify.batch.table import Audit, Refutation
from ejrverify.core.files import file_name, write_atomically
from ejrverify.paper import example_1, example_2
from ejrverify.questions.certificates import from_document
from ejrverify.questions.counterexamples import size_of
from ejrverify.search.engines.corpus import StoredCase, hard_elections
from ejrverify.views.audits import to_markdown

HERE = Path(__file__).resolve().parent
PAGE = HERE / "README.md"
PROOFS = HERE.parent / "proofs"
CORPUS = HERE.parent / "ejrverify" / "search" / "engines" / "corpus.json"
SECONDS_A_RULE = 120


def documents(folder):
    """The certificates under a folder that speak of a rule, the Hare quota and no domain."""
    found = (json.loads(path.read_bytes()) for path in sorted(folder.rglob("*.json")))
    about_a_rule = (d for d in found if d.keys() >= {"kind", "rule"})
    return [d for d in about_a_rule if not d.keys() & {"quota", "domain", "lower"}]


def example_in(document):
    """The counterexample in a certificate, without the proofs that may come with it."""
    if document["kind"] not in ("counterexample", "smallest"):
        return None
    plain = {k: v for k, v in document.items() if k not in ("fewer_seats", "fewer_voters")}
    return from_document(plain | {"kind": "counterexample"})


def adopt_longer_searches_and_refutations():
    """Each is offered to its own cell, and to those of the stronger axioms."""
    for example in filter(None, map(example_in, documents(HERE / "longer") + documents(PROOFS))):
        folder = RowFolder(HERE, example.rule)
        for axiom in (name for name in AUDITED if implies(name, example.axiom)):
            question = ev.Question(example.rule, axiom, ties=example.ties)
            is_own = axiom == example.axiom
            found = example if is_own else question.confirm(carried_over(question, example))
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
    seats.update(
        fewer for d in serving if "fewer_seats" in d for fewer in range(1, example_in(d).size[0])
    )
    is_least = {
        "seats": k > 1 and seats >= set(range(1, k)),
        "voters": any("fewer_voters" in d and example_in(d).size[:2] == (k, n) for d in serving),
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
    published = {cell: (example.size, example.source) for cell, example in EXAMPLES.items()}
    return to_markdown(atlas, published)


def worse_than_published(atlas):
    """A table of the published examples that have less of anything than the atlas's own."""
    lines = [
        "| Rule | Axiom | The atlas | Published | The published example has |",
        "|---" * 5 + "|",
    ]
    for (rule, axiom), published in EXAMPLES.items():
        cell = atlas[rule][axiom]
        ours = cell.every if published.ties == "all" else cell.some or cell.every
        if ours:
            parts = zip(("seats", "voters", "candidates"), published.size, ours.size, strict=True)
            fewer = [name for name, theirs, own in parts if theirs < own]
            advantage = fewer and f"fewer {' and '.join(fewer)}"
        else:
            advantage = "a failure of every outcome" if cell.some else "a failure"
        if advantage:
            size = ours.size if ours else "none"
            lines.append(f"| {rule} | {axiom} | {size} | {published.size} | {advantage} |")
    return "\n".join(lines) + "\n"


def page(atlas):
    """The page as it is, with its generated parts made anew."""
    text = PAGE.read_text("utf-8")
    for name, part in ("atlas", table(atlas)), ("worse", worse_than_published(atlas)):
        before, rest = text.split(f"<!-- {name} -->\n")
        after = rest[rest.index("<!-- end -->") :]
        text = f"{before}<!-- {name} -->\n{part}\n{after}"
    return text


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
    entries = {StoredCase.of(case): [] for case in sorted(cases, key=size_of)}
    for name in sorted(named):
        entries[StoredCase.of(named[name])].append(name)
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
    parser.add_argument("--longer", action="store_true")
    options = parser.parse_args()
    if options.longer:
        ev.run_campaign(HERE / "longer.toml")
    adopt_longer_searches_and_refutations()
    rules = options.rules or list(ev.RULES)
    ev.audit(rules, budget=options.budget, output=HERE, tables=False, doubt=options.longer)
    atlas = stored()
    if refuted := contradictions(atlas):
        sys.exit(f"a certificate contradicts a theorem: {refuted}")
    write_atomically(PAGE, page(atlas))
    write_atomically(CORPUS, corpus())


if __name__ == "__main__":
    main()
