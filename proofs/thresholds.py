"""Makes the certificates in this folder, and the tables of its README from them.

python proofs/thresholds.py                 # make those that are missing
python proofs/thresholds.py --table         # only rewrite the tables
python proofs/thresholds.py --workers 1     # by default one for each core
"""

import argparse
import json
import math
import re
import sys
from fractions import Fraction
from pathlib import Path

import ejrverify as ev
from ejrverify.axioms import get_axiom
from ejrverify.core.files import write_atomically
from ejrverify.prover.smallest import smallest

HERE = Path(__file__).resolve().parent
BUDGET = 3600

SEQUENTIAL = ("seq-pav", "phragmen-stv", "seq-phragmen")
#: For each folder: the rules, each with the largest k to try, and the axioms, each with a quota.
THRESHOLDS = {
    "certificates": (
        dict.fromkeys(SEQUENTIAL, 8),
        [("jr", "hare"), ("ejr", "hare"), ("ejr+", "hare")],
    ),
    "core": (
        {"pav": 8, "seq-pav": 6, "phragmen-stv": 6, "seq-phragmen": 6},
        [("fjr", "hare"), ("core", "hare"), ("core", "droop")],
    ),
    "sub-core": ({"pav": 8, "seq-pav": 6}, [("fpjr", "hare"), ("sub-core", "hare")]),
}
#: The rule, the axiom, which outcomes fail, k, and whether to prove that k is the least.
SMALLEST = [
    ("seq-pav", "ejr", "some", 6, False),
    ("seq-pav", "jr", "some", 6, False),
    ("seq-phragmen", "ejr", "some", 6, False),
    ("phragmen-stv", "ejr", "some", 6, False),
    ("hare-av", "pjr", "all", 5, True),
]
MOST_VOTERS = 24
#: The rule, the axiom, the largest k, and the width at which to stop.
BOUNDS = [
    ("seq-pav", "jr", 8, 0),
    ("seq-pav", "ejr+", 8, 0),
    ("seq-pav", "fjr", 5, 0),
    ("seq-pav", "core", 5, 0),
    ("pav", "core", 8, 0),
    ("phragmen-stv", "ejr", 5, Fraction(1, 100)),
]
BOUND_SEATS = range(2, 9)


def path_of(folder, rule, axiom, k, detail=""):
    """`detail` is the quota or the ties, if they are not the usual ones."""
    words = [rule, axiom.replace("+", "-plus"), detail, f"k{k}"]
    return HERE / folder / ("_".join(w for w in words if w not in ("", "hare", "some")) + ".json")


def load(path):
    return json.loads(path.read_text("utf-8")) if path.exists() else None


def save(certificate, path):
    path.parent.mkdir(exist_ok=True)
    certificate.save(path)
    print(f"{path.relative_to(HERE)}: {path.stat().st_size:,} bytes", flush=True)


def proved(rule, axiom, k, workers, **options):
    result = ev.prove(rule, axiom, k, budget=BUDGET, workers=workers, **options)
    print(f"{result}: {result.programs:,} programs in {result.seconds:.1f} s", flush=True)
    if not result.certificate:
        sys.exit(f"undecided: {result.reason}")
    return result


def make_thresholds(workers):
    for folder, (rules, axioms) in THRESHOLDS.items():
        for rule, largest in rules.items():
            for axiom, quota in axioms:
                for k in range(1, largest + 1):
                    path = path_of(folder, rule, axiom, k, quota)
                    if not path.exists():
                        save(proved(rule, axiom, k, workers, quota=quota).certificate, path)
                    if load(path)["kind"] != "proof":
                        break


def make_smallest(workers):
    for rule, axiom, ties, k, with_seats in SMALLEST:
        if not (path := path_of("smallest", rule, axiom, k, ties)).exists():
            result = proved(rule, axiom, k, workers, ties=ties, max_voters=MOST_VOTERS)
            seats = range(1, k) if with_seats else ()
            proofs = [proved(rule, axiom, fewer, workers, ties=ties).certificate for fewer in seats]
            save(smallest(result.certificate, [*proofs, result.for_fewer_voters]), path)


def make_bounds(workers):
    for rule, axiom, largest, width in BOUNDS:
        for k in range(BOUND_SEATS.start, largest + 1):
            if not (path := path_of("bounds", rule, axiom, k)).exists():
                save(ev.bound(rule, axiom, k, budget=BUDGET, width=width, workers=workers), path)


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def label(axiom, quota="hare"):
    return get_axiom(axiom).label.removeprefix("the ") + ("" if quota == "hare" else ", Droop")


def link(text, path):
    return f"[{text}]({path.relative_to(HERE).as_posix()})"


def threshold_cell(folder, rule, axiom, quota):
    k = 1
    while document := load(path_of(folder, rule, axiom, k, quota)):
        if document["kind"] != "proof":
            return f"holds for k ≤ {k - 1}, **fails at k = {k}**"
        k += 1
    return f"holds for k ≤ {k - 1} (no larger k settled)" if k > 1 else "not settled"


def threshold_table(folder):
    rules, axioms = THRESHOLDS[folder]
    rows = [[f"`{r}`", *(threshold_cell(folder, r, *axiom) for axiom in axioms)] for r in rules]
    return markdown(["Rule", *(label(*axiom) for axiom in axioms)], rows)


def smallest_table():
    rows = []
    for rule, axiom, ties, k, _ in SMALLEST:
        if document := load(path := path_of("smallest", rule, axiom, k, ties)):
            election = document["election"]
            n, m = sum(b["weight"] for b in election["ballots"]), len(election["candidates"])
            shown = {"fewer_seats": "k", "fewer_voters": "n at this k"}
            least = " and ".join(words for key, words in shown.items() if key in document)
            rows.append([f"`{rule}`", label(axiom), ties, link(f"({k}, {n}, {m})", path), least])
    return markdown(["Rule", "Axiom", "Outcomes that fail", "(k, n, m)", "Proved least"], rows)


def bound_cell(rule, axiom, k):
    if not (document := load(path := path_of("bounds", rule, axiom, k))):
        return ""
    lower, upper = Fraction(document["lower"]), Fraction(document["upper"])
    outward = f"{math.floor(lower * 10**4) / 10**4} to {math.ceil(upper * 10**4) / 10**4}"
    return link(lower if lower == upper else outward, path)


def bounds_table():
    rows = [
        [f"`{rule}`", label(axiom), *(bound_cell(rule, axiom, k) for k in BOUND_SEATS)]
        for rule, axiom, _, _ in BOUNDS
    ]
    return markdown(["Rule", "Axiom", *(f"k = {k}" for k in BOUND_SEATS)], rows)


def tables():
    """By the comment that marks each one's place."""
    thresholds = {folder: threshold_table(folder) for folder in THRESHOLDS}
    return {**thresholds, "smallest": smallest_table(), "bounds": bounds_table()}


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--table", action="store_true")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    for make in () if arguments.table else (make_smallest, make_bounds, make_thresholds):
        make(arguments.workers)
    page = (HERE / "README.md").read_text("utf-8")
    for name, text in tables().items():
        page = re.sub(rf"(?s)(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", text, page, count=1)
    write_atomically(HERE / "README.md", page)


if __name__ == "__main__":
    main()
