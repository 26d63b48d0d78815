"""What the user says about a file, where the file itself leaves it open."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ejrverify.core.errors import InputError, quoted, unknown
from ejrverify.core.exact import parse_number

__all__ = ["Options"]

#: The options that take a list, and the flag that adds one value to each.
_REPEATABLE = {
    "categories": "--category",
    "columns": "--column",
    "ignore_columns": "--ignore-column",
    "approve": "--approve",
    "ignore_values": "--ignore-value",
}
_CHOICES = {
    "shape": ("matrix", "list", "pairs"),
    "repeated": ("first", "last", "all"),
    "decimal": (".", ","),
}
_LEAST = {"top": 1, "header_rows": 0, "skip_rows": 0, "footer_rows": 0}


@dataclass(frozen=True)
class Options:
    """The options for reading a file. The docstring of `ejrverify.read` describes each."""

    categories: tuple[str, ...] = ()
    top: int | None = None
    min_points: Fraction | None = None
    stakes: str | None = None
    shape: str | None = None
    columns: tuple[str, ...] = ()
    ignore_columns: tuple[str, ...] = ()
    voter_column: str | None = None
    candidate_column: str | None = None
    value_column: str | None = None
    weight_column: str | None = None
    approve: tuple[str, ...] = ()
    list_separator: str | None = None
    decimal: str | None = None
    header_rows: int | None = None
    repeated: str | None = None
    skip_rows: int | None = None
    footer_rows: int | None = None
    ignore_values: tuple[str, ...] = ()
    separator: str | None = None
    sheet: str | None = None

    @classmethod
    def of(cls, **given: Any) -> "Options":
        """From keywords as a user writes them. None means that an option is not given."""
        values = {name: _value(name, value) for name, value in given.items() if value is not None}
        options = cls(**values)
        if options.approve and options.min_points is not None:
            raise InputError("give either --approve or --min-points, not both")
        if options.list_separator == "":
            raise InputError("--list-separator must not be empty")
        if options.separator not in (None, "tab", "none") and not re.fullmatch(
            r'[^"\r\n]', options.separator or ""
        ):
            raise InputError("--separator must be one character, or tab, or none")
        return options

    @property
    def says_what_approves(self) -> bool:
        return bool(self.approve) or self.min_points is not None

    def column_names(self) -> list[str]:
        """All that options say of columns: names, and positions like `@3`."""
        single = self.voter_column, self.candidate_column, self.value_column, self.weight_column
        return [*self.columns, *self.ignore_columns, *filter(None, single)]

    def allow(self, *names: str, to: str) -> None:
        """Refuse every other option. Ignoring one would hide that the file is read another way."""
        self.refuse(*(name for name in vars(self) if name not in names), to=to)

    def refuse(self, *names: str, to: str) -> None:
        for name in names:
            if getattr(self, name) not in (None, ()):
                raise InputError(f"{_flag(name)} does not apply to {to}")


def _flag(name: str) -> str:
    return _REPEATABLE.get(name) or f"--{name.replace('_', '-')}"


def _value(name: str, value: Any) -> Any:
    if name in _REPEATABLE:
        several = isinstance(value, Iterable) and not isinstance(value, str)
        return tuple(map(str, value if several else [value]))
    if name in _LEAST:
        if not isinstance(value, int) or value < _LEAST[name]:
            raise InputError(f"{_flag(name)} must be {_LEAST[name]} or more, not {quoted(value)}")
        return value
    if name == "min_points":
        return parse_number(value)
    if name in _CHOICES and value not in _CHOICES[name]:
        raise unknown(_flag(name), value, _CHOICES[name])
    return str(value)
