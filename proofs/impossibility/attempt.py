"""Try the open questions of README.md, size by size: `python attempt.py SECONDS`.

The questions share the time equally. Each size is added to sizes.csv as soon as it is settled, and
is not tried again. A proof that no rule exists is saved beside it.
"""

import csv
import sys
import time
from itertools import count, product
from pathlib import Path

from ejrverify.core.budget import seconds_left, time_limit
from ejrverify.core.errors import Undecided
from ejrverify.core.files import file_name
from ejrverify.theory.impossibility.question import ImpossibilityQuestion

QUESTIONS = (
    "jr support-monotonicity",
    "priceability pareto",
    "ejr committee-monotonicity",
    "core priceability",
)
MAX_CANDIDATES = 7
FOLDER = Path(__file__).parent
RECORD = FOLDER / "sizes.csv"


def settled():
    with RECORD.open(newline="") as stream:
        rows = [row for row in csv.DictReader(stream) if row["answer"] == "rule"]
    return {(row["axioms"], (int(row["k"]), int(row["n"]), int(row["m"]))) for row in rows}


def record(*row):
    with RECORD.open("a", newline="") as stream:
        csv.writer(stream, lineterminator="\n").writerow(row)


def decisions(axioms, done):
    def is_skipped(size):
        k, _, m = size
        return k in (1, m) or (axioms, size) in done

    question = ImpossibilityQuestion.of(axioms.split(), max_candidates=MAX_CANDIDATES)
    return question.decisions(is_skipped)


def in_words(axioms, decision):
    """The answer, and the rows of the table or the elections of the proof."""
    if isinstance(decision, Undecided):
        return f"undecided: {decision}", 0
    if decision.proof:
        decision.proof.save(FOLDER / f"{file_name(*axioms.split())}.json")
        return f"no rule: {decision.proof.rules}", len(decision.proof.elections)
    return "rule", len(decision.table.rows)


def table():
    """For README.md: the most voters up to which every size has a rule."""
    done, all_m = settled(), range(3, MAX_CANDIDATES + 1)

    def most_voters(axioms, k, m):
        return next(n for n in count() if (axioms, (k, n + 1, m)) not in done)

    rows = [["Axioms", "k", *(f"m = {m}" for m in all_m)], ["---"] * (2 + len(all_m))]
    for axioms, k in product(QUESTIONS, range(2, MAX_CANDIDATES)):
        cells = [str(most_voters(axioms, k, m)) if k < m else "" for m in all_m]
        rows.append([f"`{axioms}`" if k == 2 else "", str(k), *cells])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main(seconds):
    if not RECORD.exists():
        record("axioms", "k", "n", "m", "answer", "elections", "cpu_seconds")
    going = {axioms: decisions(axioms, settled()) for axioms in QUESTIONS}
    spent = dict.fromkeys(QUESTIONS, 0.0)
    with time_limit(seconds):
        while going and seconds_left():
            axioms, began = min(going, key=spent.get), time.process_time()
            size, decision = next(going[axioms], (None, None))
            cpu_seconds = time.process_time() - began
            spent[axioms] += cpu_seconds
            if size:
                record(axioms, *size, *in_words(axioms, decision), f"{cpu_seconds:.1f}")
            else:
                del going[axioms]
    print(table())
    print(f"{time.process_time():.0f} CPU seconds in {seconds:.0f} s")


if __name__ == "__main__":
    main(float(sys.argv[1]))
