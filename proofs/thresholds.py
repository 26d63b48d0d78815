"""Proves each covered statement for k = 1, 2, … until one is refuted, and writes the table.

python proofs/thresholds.py           # prove what has no certificate yet
python proofs/thresholds.py --table   # only rewrite the tables from the certificates
"""

import json
import re
import sys
from pathlib import Path

from ejrverify.base.files import write_atomically
from ejrverify.proving.prover import prove

PROVABLE_RULES = ("seq-pav", "phragmen-stv", "seq-phragmen")
PROVABLE_AXIOMS = ("jr", "ejr", "ejr+")

HERE = Path(__file__).resolve().parent
CERTIFICATES = HERE / "certificates"
PAGES = (HERE / "README.md", HERE.parent / "README.md")
LARGEST_K = 8


def certificate(rule: str, axiom: str, k: int) -> Path:
    return CERTIFICATES / f"{rule}_{axiom.replace('+', '-plus')}_k{k}.json"


def settle(rule: str, axiom: str) -> None:
    for k in range(1, LARGEST_K + 1):
        path = certificate(rule, axiom, k)
        if not path.exists():
            result = prove(rule, axiom, k, budget=300)
            print(f"{rule}, {axiom}, k = {k}: {result.status} in {result.seconds:.1f} s")
            if not result.certificate:
                return
            result.certificate.save(path)
        if json.loads(path.read_text("utf-8"))["kind"] != "proof":
            return


def cell(rule: str, axiom: str) -> str:
    k = 1
    while (path := certificate(rule, axiom, k)).exists():
        if json.loads(path.read_text("utf-8"))["kind"] != "proof":
            return f"holds for k ≤ {k - 1}, **fails at k = {k}**"
        k += 1
    return f"holds for k ≤ {k - 1} (no larger k tried)" if k > 1 else "not tried"


def table() -> str:
    rows = [["Rule", *(axiom.upper() for axiom in PROVABLE_AXIOMS)], ["---"] * 4]
    for rule in PROVABLE_RULES:
        rows.append([f"`{rule}`", *(cell(rule, axiom) for axiom in PROVABLE_AXIOMS)])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def main() -> None:
    CERTIFICATES.mkdir(exist_ok=True)
    for rule in () if "--table" in sys.argv else PROVABLE_RULES:
        for axiom in PROVABLE_AXIOMS:
            settle(rule, axiom)
    for page in PAGES:
        marked = r"(?s)(?<=<!-- thresholds -->\n).*?(?=<!-- end -->)"
        write_atomically(page, re.sub(marked, table(), page.read_text("utf-8")))


if __name__ == "__main__":
    main()
