"""Turns a function with annotated parameters into a click command.

typer does the same, but loading it would add a third to the time of a small `run`.
"""

import inspect
from collections.abc import Callable
from types import UnionType
from typing import Any, get_args, get_origin

import click

from ejrverify.cli.frame import Response, print_stop, respond
from ejrverify.cli.looks import argument, option
from ejrverify.cli.reading import reading_options

__all__ = ["argument", "command", "option"]


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        as_json = "--json" in args
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            if as_json:
                print_stop("error", error.format_message())
            raise


def command(function: Callable[..., Response]) -> click.Command:
    parameters = list(inspect.signature(function).parameters.values())
    if parameters and parameters[-1].name == "reading":
        reading = inspect.signature(reading_options).parameters.values()
        parameters[-1:] = [parameter.replace(default=None) for parameter in reading]

    def invoke(as_json: bool, **arguments: Any) -> None:
        raise click.exceptions.Exit(respond(lambda: function(**arguments), as_json))

    as_json = click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON document.")
    params = [*map(_parameter, parameters), as_json]
    return _Command(function.__name__, callback=invoke, params=params, help=function.__doc__)


def _parameter(parameter: inspect.Parameter) -> click.Parameter:
    kind, look = get_args(parameter.annotation)
    kind = get_args(kind)[0] if isinstance(kind, UnionType) else kind  # without its None
    many, names = get_origin(kind) is list, [*look.flags, parameter.name]
    if not look.flags:
        required, nargs = parameter.default is parameter.empty, -1 if many else 1
        return click.Argument(names, metavar=look.metavar, nargs=nargs, required=required)
    if kind is bool:
        return click.Option(names, is_flag=True, help=look.help)
    more: dict[str, Any] = {"type": str if many else kind, "multiple": many}
    if parameter.default is parameter.empty:
        more["required"] = True
    elif parameter.default is not None:
        more |= {"default": parameter.default, "show_default": True}
    return click.Option(names, metavar=look.metavar, help=look.help, **more)
