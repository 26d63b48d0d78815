"""The command `audit`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from rich.console import Console
from rich.text import Text

from ejrverify.cli.commands import argument, option
from ejrverify.cli.frame import OK, UNDECIDED, Response
from ejrverify.cli.options import AXIOM_HELP, RelativeQuota, Scheduler, Workers
from ejrverify.views.blocks import Line
from ejrverify.views.content import blocks
from ejrverify.views.terminal import styled

__all__ = ["audit"]


def audit(
    rules: Annotated[list[str], argument("RULE...")],
    axiom: Annotated[
        list[str] | None,
        option("--axiom", metavar="A", help=f"{AXIOM_HELP} Repeatable; by default the usual ones."),
    ] = None,
    quota: RelativeQuota = "hare",
    domain: Annotated[
        str | None, option("--domain", metavar="D", help="Keep to these elections; see `list`.")
    ] = None,
    fresh: Annotated[
        bool, option("--fresh", help="Leave out the corpus of known hard elections.")
    ] = False,
    seed: Annotated[int, option("--seed", metavar="S", help="For the random searches.")] = 0,
    budget: Annotated[float, option("--budget", metavar="SECONDS", help="For each rule.")] = 120,
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: Annotated[
        str | None,
        option("-o", "--output", metavar="FOLDER", help="For the certificates and the tables."),
    ] = None,
) -> Response:
    """Test rules against every axiom, with a certificate for each failure.

    RULE is a name from `ejrverify list`, FILE.py:FUNCTION or abcvoting:RULE_ID. With -o, running it
    again goes on from where it was. --quota applies to the axioms that have a quota.

    \b
    Example:
      ejrverify audit seq-pav mine.py:my_rule -o table
    """
    from ejrverify.batch import audit as auditing

    names = [name for item in axiom or () for name in item.split(",")]
    with _live() as show:
        result = auditing.audit(
            list(rules),
            axioms=names or None,
            quota=quota,
            domain=domain,
            budget=budget,
            seed=seed,
            fresh=fresh,
            output=output,
            workers=workers,
            scheduler=scheduler,
            on_row=show,
        )
    saved = [Line(f"Wrote the certificates and {', '.join(auditing.TABLES)} in {output}", "note")]
    code = OK if result.is_complete else UNDECIDED
    return Response(code, result.to_json, lambda: [*blocks(result), *(saved if output else [])])


@contextmanager
def _live() -> Iterator[Callable[[Any], None]]:
    """The row at work, rewritten in place on standard error. Silent unless that is a terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda row: None
        return
    from rich.live import Live

    with Live(console=Console(stderr=True), transient=True, redirect_stdout=False) as live:

        def show(row: Any) -> None:
            status = Line(f"Searched for {row.seconds:.0f} s. Ctrl-C keeps what is found.", "note")
            table = Text("\n", no_wrap=True, overflow="ellipsis").join(
                styled([*blocks(row), status])
            )
            live.update(table, refresh=True)

        yield show
