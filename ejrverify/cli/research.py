"""The commands about rules in general: search, prove, verify, campaign and paper."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from ejrverify import formats, views
from ejrverify.auditing.guarantees import guarantee
from ejrverify.axioms import AXIOMS, axiom_name
from ejrverify.base.errors import InputError
from ejrverify.base.files import require_apart, require_writable
from ejrverify.cli.commands import argument, option
from ejrverify.cli.elections import Rule, Seats
from ejrverify.cli.frame import (
    BAD_INPUT,
    OK,
    REFUTED,
    UNDECIDED,
    Answer,
    alarm,
    complain,
    progress,
)
from ejrverify.questions import certificates
from ejrverify.rules import get_rule, is_built_in
from ejrverify.views.blocks import Block, Line, Table
from ejrverify.views.content import blocks

__all__ = ["campaign", "paper", "prove", "search", "verify"]

Budget = Annotated[float, option("--budget", metavar="SECONDS", help="Then it is undecided.")]
Output = Annotated[
    str | None, option("-o", "--output", metavar="FILE", help="For the certificate.")
]
Workers = Annotated[int | None, option("--workers", metavar="N", help="By default one a core.")]


def search(
    rule: Rule,
    axiom: Annotated[str, option("--axiom", metavar="A", help=f"{', '.join(AXIOMS)}.")],
    ties: Annotated[
        str, option("--ties", metavar="some|all", help="Which outcomes must fail.")
    ] = "some",
    k: Seats = None,
    max_voters: Annotated[int | None, option("--max-voters", metavar="N", help="Bounds n.")] = None,
    max_candidates: Annotated[
        int | None, option("--max-candidates", metavar="M", help="Bounds m.")
    ] = None,
    engine: Annotated[
        str, option("--engine", metavar="auto|hypothesis|z3|local", help="auto combines them.")
    ] = "auto",
    template: Annotated[
        str | None, option("--template", metavar="FILE", help="Keep its ballots, and find counts.")
    ] = None,
    start: Annotated[
        str | None, option("--from", metavar="FILE", help="Shrink this counterexample.")
    ] = None,
    minimize: Annotated[
        str | None,
        option("--minimize", metavar="seats|voters|candidates", help="Go on after a hit."),
    ] = None,
    seed: Annotated[int, option("--seed", metavar="S", help="Makes the search repeatable.")] = 0,
    budget: Budget = 60,
    workers: Workers = None,
    output: Output = None,
    export: Annotated[
        list[str] | None,
        option("--export", metavar="FILE", help="Also write .tex, .py, .svg, .png, .pdf or .html."),
    ] = None,
    **reading: Any,
) -> Answer:
    """Search for a small election on which a rule fails an axiom. Ctrl-C keeps the best so far.

    \b
    Example:
      ejrverify search --rule phragmen-stv --axiom ejr --ties all -o found.json
    """
    from ejrverify.search import run_search

    chosen = get_rule(rule)
    if output:
        require_writable(output)
    for path in export or ():
        views.require_exportable("Counterexample", path)
    require_apart([output, *(export or ())], [template, start, rule.rpartition(":")[0]])
    files = {"template": template, "start": start}
    given: Any = {name: formats.read(path, **reading) for name, path in files.items() if path}
    for note in (note for election in given.values() for note in election.notes):
        complain(f"Note: {note}")
    with (
        _scratch_for_hypothesis(),
        alarm(None if chosen.symmetric else budget),
        progress("Searching") as say,
    ):
        result = run_search(
            chosen,
            axiom,
            ties=ties,
            k=k,
            max_voters=max_voters,
            max_candidates=max_candidates,
            engine=engine,
            minimize=minimize,
            seed=seed,
            budget=budget,
            workers=workers,
            on_best=lambda best: say(f"Best so far: (k, n, m) = {best.size}. Ctrl-C keeps it."),
            **given,
        )
    lines = _saved(result.counterexample, output)
    for path in (export or ()) if result.counterexample else ():
        views.export(result.counterexample, path)
        lines.append(Line(f"Wrote {path}", "note"))
    theorem = is_built_in(chosen) and guarantee(chosen.name, axiom_name(axiom))
    if theorem and result.status == "undecided":
        lines.append(Line(f"A theorem says that the rule satisfies it: {theorem}.", "note"))
    code = {"found": OK, "none": REFUTED, "undecided": UNDECIDED}[result.status]
    return Answer(code, result.to_json, lambda: [*blocks(result), *lines])


@contextmanager
def _scratch_for_hypothesis() -> Iterator[None]:
    """Hypothesis would leave a folder of caches where the command is run."""
    with tempfile.TemporaryDirectory(prefix="ejrverify-") as folder:
        os.environ["HYPOTHESIS_STORAGE_DIRECTORY"] = folder
        try:
            yield
        finally:
            del os.environ["HYPOTHESIS_STORAGE_DIRECTORY"]


def _saved(
    certificate: certificates.Counterexample | certificates.Proof | None, output: str | None
) -> list[Line]:
    if not (certificate and output):
        return []
    certificate.save(output)
    return [Line(f"Wrote the certificate {output}", "note")]


def prove(
    rule: Annotated[
        str, option("--rule", metavar="R", help="seq-pav, phragmen-stv, seq-phragmen.")
    ],
    axiom: Annotated[str, option("--axiom", metavar="A", help="jr, ejr or ejr+.")],
    k: Annotated[int, option("-k", metavar="K", help="The number of seats.")],
    budget: Budget = 300,
    output: Output = None,
) -> Answer:
    """Prove or refute that a rule satisfies an axiom in every election with k seats.

    \b
    Example:
      ejrverify prove --rule phragmen-stv --axiom ejr -k 5 -o proof.json
    """
    from ejrverify.proving import prover

    if output:
        require_writable(output)
    with progress("Proving"):
        result = prover.prove(rule, axiom, k, budget=budget)
    lines = _saved(result.certificate, output)
    code = {"proved": OK, "refuted": REFUTED, "undecided": UNDECIDED}[result.status]
    return Answer(code, result.to_json, lambda: [*blocks(result), *lines])


def verify(
    files: Annotated[list[str], argument("FILE...")],
    budget: Budget = 600,
) -> Answer:
    """Check certificates from the definitions, with code that shares nothing with the rest.

    \b
    Example:
      ejrverify verify found.json proof.json
    """
    entries, lines, codes = [], [], []
    for file in files:
        try:
            report = certificates.verify(file, budget=budget)
        except InputError as error:
            complain(f"error: {error}")
            entries.append({"file": file, "valid": False, "message": str(error)})
            codes.append(BAD_INPUT)
            continue
        entries.append({"file": file, **report._asdict()})
        lines.append(Line(f"{file}: {report}", "good" if report else "bad"))
        codes.append({True: OK, False: REFUTED, None: UNDECIDED}[report.valid])
    code = min(codes, key=[BAD_INPUT, REFUTED, UNDECIDED, OK].index)
    valid = None if code == UNDECIDED else code == OK
    return Answer(code, lambda: {"valid": valid, "files": entries}, lambda: lines)


def campaign(
    file: Annotated[str, argument("FILE.toml")],
    workers: Workers = None,
    scheduler: Annotated[
        str | None, option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    output: Annotated[
        str | None, option("-o", "--output", metavar="FOLDER", help="In place of the file's.")
    ] = None,
) -> Answer:
    """Run many searches, here or on a cluster. Run it again to resume.

    \b
    Example:
      ejrverify campaign hunt.toml --workers 4
    where hunt.toml is
      rules = ["seq-pav", "phragmen-stv"]
      axioms = ["ejr"]
      seeds = [0, 1]
      budget = 60
    """
    from ejrverify.campaigns.campaign import run_campaign

    with progress("Starting") as say:
        result = run_campaign(
            file,
            workers=workers,
            scheduler=scheduler,
            output=output,
            on_task=lambda done, total: say(f"{done} of {total} tasks are done"),
        )
    for cell, status, reason in result.unfinished:
        if status == "error":
            complain(f"error: {cell}: {reason}")

    def shown() -> Iterator[Block]:
        words = {"none": "none within the bounds"}
        rows = [[c.name, words.get(c.status, c.status), str(c.size or "")] for c in result.cells]
        yield Table(["search", "result", "(k, n, m)"], rows, "lll")
        counts = f"{result.ran} run, {result.skipped} finished earlier"
        yield Line(f"Tasks: {counts}. The certificates are in {result.output}")
        if result.unfinished:
            reason = result.unfinished[0][2].partition("\n")[0]
            yield Line(f"Not finished: {len(result.unfinished)} ({reason}). Run it again.", "bad")

    statuses = {status for _, status, _ in result.unfinished}
    code = BAD_INPUT if "error" in statuses else UNDECIDED if statuses else OK
    return Answer(code, result.to_json, shown)


def paper() -> Answer:
    """Recompute every numerical claim of the paper, and list its slips.

    \b
    Example:
      ejrverify paper
    """
    from ejrverify.paper import SLIPS, claims

    found = claims()
    wrong = frozenset(i for i, claim in enumerate(found) if not claim.agrees)

    def document() -> dict[str, Any]:
        return {
            "agrees": not wrong,
            "claims": [claim._asdict() | {"agrees": claim.agrees} for claim in found],
            "slips": [dict(zip(("where", "printed", "meant"), s, strict=True)) for s in SLIPS],
        }

    def shown() -> Iterator[Block]:
        rows = [[*claim, "ok" if claim.agrees else "MISMATCH"] for claim in found]
        yield Table(["where", "claim", "paper", "ours", ""], rows, "lllll", wrong)
        yield Line(f"{len(found) - len(wrong)} of {len(found)} claims agree. The slips:", "title")
        yield Table(["where", "printed", "meant"], SLIPS, "lll")

    return Answer(REFUTED if wrong else OK, document, shown)
