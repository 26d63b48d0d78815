"""The commands, as one click application."""

from collections.abc import Iterable
from importlib import import_module

import click

from ejrverify import __version__
from ejrverify.cli import BAD_INPUT, OK
from ejrverify.cli.commands import command

__all__ = ["application", "run"]

#: Each is the one public function of the module with its name.
COMMANDS = (
    *("audit", "run", "check", "lattice", "convert", "search"),
    *("prove", "bound", "implications", "impossible", "verify", "campaign", "paper", "list"),
)


def application(names: Iterable[str] = COMMANDS) -> click.Group:
    """The application with these commands. Loading only one makes it start sooner."""

    @click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
    @click.version_option(__version__, message="ejrverify %(version)s")
    def app() -> None:
        """Exact verification and counterexample search for approval-based committee voting.

        Exit codes: 0 the command got what it looked for, 1 it showed the opposite, 2 bad input,
        3 undecided. So a counterexample is 0 for `search`, and 1 for `check` and `prove`.

        \b
        Example:
          ejrverify audit seq-phragmen -o table
        """

    for name in names:
        module = import_module(f"ejrverify.cli.{name}")
        app.add_command(command(getattr(module, module.__all__[0])), name)
    return app


def run(arguments: list[str]) -> int:
    """Run the command, and give its exit code. A closed pipe or Ctrl-C is left to the caller."""
    app = application([name for name in arguments[:1] if name in COMMANDS] or COMMANDS)
    try:
        with app.make_context("ejrverify", arguments) as context:
            app.invoke(context)
    except click.exceptions.Exit as end:
        return end.exit_code
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    return OK
