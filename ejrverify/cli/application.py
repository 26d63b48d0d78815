"""The commands, as one click application."""

import click

from ejrverify import __version__
from ejrverify.cli import (
    auditing,
    checking,
    elections,
    judging,
    listing,
    proving,
    research,
    searching,
)
from ejrverify.cli.codes import BAD_INPUT, OK
from ejrverify.cli.commands import command

__all__ = ["app", "run"]


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="ejrverify %(version)s")
def app() -> None:
    """Exact verification and counterexample search for approval-based committee voting.

    Exit codes: 0 established, 1 refuted, 2 bad input, 3 undecided.

    \b
    Example:
      ejrverify audit seq-phragmen -o table
    """


for _function in (
    auditing.audit,
    judging.run,
    checking.check,
    elections.lattice,
    elections.convert,
    searching.search,
    proving.prove,
    proving.bound,
    research.verify,
    research.campaign,
    research.paper,
):
    app.add_command(command(_function))
app.add_command(command(listing.list_), "list")


def run(arguments: list[str]) -> int:
    """As `app()`, but a closed pipe or Ctrl-C is left to the caller."""
    try:
        with app.make_context("ejrverify", arguments) as context:
            app.invoke(context)
    except click.exceptions.Exit as end:
        return end.exit_code
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    return OK
