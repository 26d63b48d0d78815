"""The command `search`."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from ejrverify import formats, views
from ejrverify.cli.commands import option
from ejrverify.cli.frame import (
    OK,
    REFUTED,
    UNDECIDED,
    Response,
    complain,
    progress,
)
from ejrverify.cli.options import (
    AXIOM_HELP,
    Budget,
    Output,
    RelativeQuota,
    Rule,
    Seats,
    Workers,
    how_read,
    saved,
)
from ejrverify.core.errors import InputError
from ejrverify.core.files import require_apart, require_writable
from ejrverify.core.user_code import file_of
from ejrverify.formats.source import load
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.question import Question, ask
from ejrverify.questions.shrinking import distinct_ballots
from ejrverify.rules import get_rule
from ejrverify.rules.guarantees import theorem_for
from ejrverify.views.blocks import Line
from ejrverify.views.content import blocks

__all__ = ["search"]

_ENGINE_HELP = "auto for all engines, or one, such as small (exhaustive) or local (annealing)."
_MINIMIZE_HELP = "Use the whole budget to find fewer seats, voters, candidates or ballots."


def search(
    rule: Rule,
    axiom: Annotated[str, option("--axiom", metavar="A", help=AXIOM_HELP)],
    quota: RelativeQuota = "hare",
    domain: Annotated[
        str | None, option("--domain", metavar="D", help="Keep to these elections; see `list`.")
    ] = None,
    ties: Annotated[
        str, option("--ties", metavar="some|all", help="Must one tied outcome fail, or all?")
    ] = "some",
    k: Seats = None,
    max_voters: Annotated[
        int | None, option("--max-voters", metavar="N", help="At most N voters.")
    ] = None,
    max_candidates: Annotated[
        int | None, option("--max-candidates", metavar="M", help="At most M candidates.")
    ] = None,
    engine: Annotated[
        str,
        option("--engine", metavar="E", help=_ENGINE_HELP),
    ] = "auto",
    template: Annotated[
        str | None, option("--template", metavar="FILE", help="Keep these ballots; find counts.")
    ] = None,
    start: Annotated[
        str | None, option("--from", metavar="FILE", help="Shrink this counterexample.")
    ] = None,
    minimize: Annotated[
        str | None,
        option("--minimize", metavar="GOAL", help=_MINIMIZE_HELP),
    ] = None,
    fresh: Annotated[
        bool, option("--fresh", help="Leave out the corpus of known hard elections.")
    ] = False,
    seed: Annotated[int, option("--seed", metavar="S", help="Makes the search repeatable.")] = 0,
    budget: Budget = 60,
    workers: Workers = None,
    output: Output = None,
    export: Annotated[
        list[str] | None,
        option("--export", metavar="FILE", help="Also write .tex, .py, .svg, .png, .pdf or .html."),
    ] = None,
    **reading: Any,
) -> Response:
    """Search for a small election on which a rule fails an axiom. Ctrl-C keeps the best so far.

    \b
    Example:
      ejrverify search --rule phragmen-stv --axiom ejr --ties all -o found.json
    """
    from ejrverify.batch.runner import answer_apart
    from ejrverify.questions.certificates import read_certificate
    from ejrverify.search import SearchResult, run_search

    chosen = get_rule(rule)
    if output:
        require_writable(output)
    for path in export or ():
        views.require_exportable("Counterexample", path)
    require_apart(
        [output, *(export or ())], [template, start, *map(file_of, [rule, axiom, domain])]
    )
    files = {"template": template, "start": start}
    if not (template or start) and any(value not in (None, ()) for value in reading.values()):
        raise InputError("the options for reading a file need --template or --from")
    given: Any = {name: formats.read(path, **reading) for name, path in files.items() if path}
    read_as = {key: value for each in given.values() for key, value in how_read(each).items()}
    described = [Line(text, "note") for text in read_as.get("read_as", {}).get("text", ())]
    if start and _holds_a_pair(start):
        given["start"] = read_certificate(start)
    for note in (note for each in given.values() for note in getattr(each, "notes", ())):
        complain(f"Note: {note}")
    bounds = k, max_voters, max_candidates
    question = ask(chosen, axiom, ties, *bounds, given.get("template"), quota=quota, domain=domain)

    def search_for(question: Question) -> SearchResult:
        with progress("Searching") as say:
            return run_search(
                question,
                engine=engine,
                start=given.get("start"),
                minimize=minimize,
                fresh=fresh,
                seed=seed,
                budget=budget,
                workers=workers,
                on_best=lambda best: say(_best_so_far(best)),
            )

    if question.own_code:
        with _scratch_for_hypothesis():
            result = search_for(question)
    else:
        result = answer_apart(search_for, question)
    lines = saved(result.smallest or result.counterexample, output)
    for path in (export or ()) if result.counterexample else ():
        views.export(result.counterexample, path)
        lines.append(Line(f"Wrote {path}", "note"))
    theorem = result.question and theorem_for(result.question)
    if theorem and result.status == "undecided":
        claim = theorem.scope.qualify("A theorem says that the rule satisfies it")
        lines.append(Line(f"{claim}: {theorem.source}.", "note"))
    code = {"found": OK, "none": REFUTED, "undecided": UNDECIDED}[result.status]
    return Response(
        code, lambda: {**result.to_json(), **read_as}, lambda: [*described, *blocks(result), *lines]
    )


def _best_so_far(best: Counterexample) -> str:
    size = f"(k, n, m) = {best.size}, distinct ballots: {distinct_ballots(best.case)}"
    return f"Best so far: {size}. Ctrl-C keeps it."


def _holds_a_pair(path: str) -> bool:
    return formats.is_certificate(path) and '"elections"' in load(path).text


@contextmanager
def _scratch_for_hypothesis() -> Iterator[None]:
    """Hypothesis would leave a folder of caches where the command is run."""
    with tempfile.TemporaryDirectory(prefix="ejrverify-") as folder:
        os.environ["HYPOTHESIS_STORAGE_DIRECTORY"] = folder
        try:
            yield
        finally:
            del os.environ["HYPOTHESIS_STORAGE_DIRECTORY"]
