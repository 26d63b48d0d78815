"""The commands, as one click application."""

from importlib import import_module

import click

from ejrverify import __version__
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


#: Each is the one public function of the module with its name.
COMMANDS = (
    *("audit", "run", "check", "lattice", "convert", "search"),
    *("prove", "bound", "implications", "impossible", "verify", "campaign", "paper", "list"),
)

for _name in COMMANDS:
    _module = import_module(f"ejrverify.cli.{_name}")
    app.add_command(command(getattr(_module, _module.__all__[0])), _name)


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
