"""Try the open questions of README.md, size by size: `python attempt.py SECONDS`.

The questions share the time equally. Each size is added to sizes.csv as soon as it is settled, and
is not tried again. A proof that no rule exists is saved beside it.
"""

import csv
import sys
import time
from pathlib import Path

from ejrverify.core.budget import time_limit
from ejrverify.core.errors import Undecided
from ejrverify.core.files import file_name
from ejrverify.theory.impossibility.driver import SizeQueue, named_axioms
from ejrverify.theory.impossibility.sizes import decide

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


def attempt(question, size, seconds):
    """The answer, and the rows of the table or the elections of the proof."""
    try:
        with time_limit(seconds):
            decision = decide(named_axioms(question.split()), size)
    except (Undecided, MemoryError) as stop:
        return f"undecided: {stop}", 0
    if decision.proof:
        decision.proof.save(FOLDER / f"{file_name(*question.split())}.json")
        return f"no rule: {decision.proof.rules}", len(decision.proof.elections)
    return "rule", len(decision.table.rows)


def main(seconds):
    if not RECORD.exists():
        record("axioms", "k", "n", "m", "answer", "elections", "cpu_seconds")
    done, end = settled(), time.monotonic() + seconds
    queues = {q: SizeQueue(named_axioms(q.split()), None, None, MAX_CANDIDATES) for q in QUESTIONS}
    spent = dict.fromkeys(QUESTIONS, 0.0)
    while queues and time.monotonic() < end:
        question = min(queues, key=spent.get)
        if not (size := queues[question].pop()):
            del queues[question]
            continue
        k, n, m = size
        if (question, size) in done or (k in (1, m) and n == 1):
            queues[question].add_next_after(size)
        elif k not in (1, m):
            began = time.process_time()
            answer, elections = attempt(question, size, max(0, end - time.monotonic()))
            cpu_seconds = time.process_time() - began
            spent[question] += cpu_seconds
            record(question, *size, answer, elections, f"{cpu_seconds:.1f}")
            if answer == "rule":
                queues[question].add_next_after(size)
    print(f"{time.process_time():.0f} CPU seconds in {seconds:.0f} s")


if __name__ == "__main__":
    main(float(sys.argv[1]))
