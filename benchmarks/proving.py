"""Finding each proof against checking it: `python benchmarks/proving.py`."""

import tempfile
from functools import partial
from pathlib import Path

from measure import header, row, seconds, time_text, verdict

import ejrverify as ev
from ejrverify.proving.prover import PROVABLE_RULES


def measured(rule: str, axiom: str, k: int, path: Path) -> tuple[ev.ProofResult, float, int]:
    """`ProofResult.seconds` is the search alone, without the checker."""
    result = ev.prove(rule, axiom, k)
    assert result.certificate
    result.certificate.save(path)
    return result, seconds(partial(ev.verify, path), 2), path.stat().st_size


if __name__ == "__main__":
    ev.prove("seq-pav", "jr", 2)  # loads the solvers
    header("Rule", "Axiom", "k", "Result", "Programs", "Search", "Check", "Size")
    ratios, sizes = [], []
    with tempfile.TemporaryDirectory() as folder:
        for rule in PROVABLE_RULES:
            for axiom in "jr", "ejr":  # a proof of EJR+ has the cases of one of EJR
                for k in range(1, 9 if axiom == "jr" and rule != "seq-pav" else 7):
                    result, check, size = measured(rule, axiom, k, Path(folder, "proof.json"))
                    ratios.append(check / result.seconds)
                    sizes.append(size)
                    if k in (5, 6) and (axiom == "ejr" or rule == "seq-pav"):
                        cells = f"{result.programs:,}", time_text(result.seconds), time_text(check)
                        row(
                            f"`{rule}`",
                            axiom.upper(),
                            k,
                            result.status,
                            *cells,
                            f"{size / 1000:,.1f} kB",
                        )
    header(f"Over all {len(sizes)} statements", "Worst", "Target")
    row("check time / search time", f"{max(ratios):.2f}", verdict("2", max(ratios) <= 2))
    row("size", f"{max(sizes) / 1000:.0f} kB", verdict("2 MB", max(sizes) <= 2e6))
