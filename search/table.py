"""Writes the atlas's tables in README.md from the certificates: `python search/table.py`."""

import json
import re
from pathlib import Path
from typing import NamedTuple

from ejrverify.auditing.guarantees import guarantee
from ejrverify.axioms import DEFAULT_AXIOMS
from ejrverify.base.files import write_atomically
from ejrverify.questions.certificates import Size
from ejrverify.rules import RULES

HERE = Path(__file__).resolve().parent

#: For a rule and an axiom: a published size at which every outcome fails, and its source.
PUBLISHED = {
    ("hare-av", "pjr"): ((7, 10, 8), "the paper, Example 1"),
    ("hare-av", "ejr"): ((7, 10, 8), "the paper, Example 1"),
    ("phragmen-stv", "ejr"): ((18, 2160, 21), "the paper, Example 2"),
    ("seq-pav", "jr"): (
        (6, 108, 7),
        "Sánchez-Fernández et al., *Proportional Justified Representation*",
    ),
    ("seq-phragmen", "ejr"): ((12, 24, 14), "Brill, Freeman, Janson and Lackner, Example 6"),
    ("maximin-support", "ejr"): (
        (4, 16, 7),
        "Sánchez-Fernández, Fernández, Fisteus and Brill, Example 5.1",
    ),
}


class Entry(NamedTuple):
    size: Size
    rule: str
    axiom: str
    ties: str
    file: str


def entries() -> list[Entry]:
    found = []
    for path in sorted((HERE / "certificates").glob("*.json")):
        document = json.loads(path.read_text("utf-8"))
        election = document["election"]
        voters = sum(ballot["weight"] for ballot in election["ballots"])
        size = election["k"], voters, len(election["candidates"])
        found.append(Entry(size, document["rule"], document["axiom"], document["ties"], path.name))
    return sorted(found)


def cell(found: list[Entry], rule: str, axiom: str, ties: str) -> str:
    """The fewest seats, and then each size that has fewer voters. "all" also shows "some"."""
    shown: list[Entry] = []
    for entry in found:
        fits = (entry.rule, entry.axiom) == (rule, axiom) and entry.ties in (ties, "all")
        if fits and (not shown or entry.size[1] < shown[-1].size[1]):
            shown.append(entry)
    return ", ".join(f"[{e.size}](certificates/{e.file})" for e in shown) or "none found"


def table() -> str:
    found = entries()
    rows = [
        ["Rule", "Axiom", "Some outcome fails", "Every outcome fails", "Published"],
        ["---"] * 5,
    ]
    for rule in RULES:
        for axiom in DEFAULT_AXIOMS:
            size, source = PUBLISHED.get((rule, axiom), ("", ""))
            cells = [cell(found, rule, axiom, ties) for ties in ("some", "all")]
            if (theorem := guarantee(rule, axiom)) and cells == ["none found"] * 2:
                cells = [f"never: {theorem}", "never"]
            rows.append([f"`{rule}`", axiom.upper(), *cells, size and f"{size}: {source}"])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


if __name__ == "__main__":
    page = HERE / "README.md"
    marked = r"(?s)(?<=<!-- atlas -->\n).*?(?=<!-- end -->)"
    write_atomically(page, re.sub(marked, table(), page.read_text("utf-8")))
