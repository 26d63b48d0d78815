"""A campaign's TOML file, read into a list of tasks. docs/campaigns.md describes the file."""

import hashlib
import json
import os
import re
import tomllib
from collections.abc import Callable, Iterator
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from ejrverify.axioms import get_axiom
from ejrverify.axioms.quota import HARE
from ejrverify.base.errors import InputError, quoted, unknown
from ejrverify.base.limits import MAX_TASKS
from ejrverify.base.user_code import digest, file_of
from ejrverify.elections.domains import ANY, get_domain
from ejrverify.formats.source import load, naming
from ejrverify.questions.question import ask
from ejrverify.rules import get_rule
from ejrverify.search.driver import Effort

__all__ = ["Plan", "Task", "file_name", "read_plan"]

# Each key's type and default. In the file any of them may be a list, and its name a plural.
_KEYS: dict[str, tuple[Any, Any]] = {
    "seed": (int, 0),
    "rule": (str, None),
    "axiom": (str, None),
    "quota": (str | int, "hare"),
    "domain": (str, None),
    "ties": (str, "some"),
    "k": (int, None),
    "max_voters": (int, None),
    "max_candidates": (int, None),
    "minimize": (str, None),
    "engine": (str, "auto"),
    "budget": (int | float, 60),
}
_LONGEST_BUDGET = 10**7
#: The keys that may name a user's file, and what loads each.
_LOADERS: dict[str, Callable[[Any], Any]] = {
    "rule": get_rule,
    "axiom": get_axiom,
    "domain": get_domain,
}
_DIGITS_OF_A_FILE, _DIGITS_OF_AN_EFFORT = 8, 12


class Task(NamedTuple):
    #: The arguments of `run_search`.
    options: dict[str, Any]
    #: Tasks that differ in seed, engine or budget alone have one cell, and compete for its file.
    cell: str
    #: Changes with any option, and with the code of a user's rule, axiom or domain.
    id: str
    #: The digest that each of those files had when the plan was read.
    files: dict[str, str]


class Plan(NamedTuple):
    tasks: list[Task]
    output: Path


def read_plan(path: str | os.PathLike[str]) -> Plan:
    text, file = load(path).text, Path(path)
    with naming(str(path)):
        try:
            document = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            line = re.search(r"at line (\d+)", str(error))
            cause = "the nesting is too deep" if isinstance(error, RecursionError) else error
            raise InputError(
                f"this is not valid TOML: {cause}", line=line and int(line[1])
            ) from None
        output = document.pop("output", f"{file.stem}-results")
        tables = document.pop("search", [{}])
        tables = [tables] if isinstance(tables, dict) else tables
        if not isinstance(output, str) or "\0" in output:
            raise InputError('"output" must name a folder', line=_line(text, "output"))
        if not (isinstance(tables, list) and tables and all(type(t) is dict for t in tables)):
            raise InputError("write each search as [[search]]", line=_line(text, "search"))
        tasks: dict[str, Task] = {}
        loaded: dict[tuple[str, Any], Any] = {}
        for table in tables:
            choices = _choices(document, text) | _choices(table, text)
            if len(tasks) + prod(map(len, choices.values())) > MAX_TASKS:
                raise InputError(f"the campaign has more than {MAX_TASKS:,} tasks")
            tasks |= {task.id: task for task in _tasks(choices, file.parent, loaded, text)}
    return Plan(list(tasks.values()), file.parent / output)


def _line(text: str, *words: object) -> int | None:
    """The earliest line with all these words. tomllib keeps no positions."""
    patterns = [re.compile(rf"(?<![\w-]){re.escape(str(word))}(?![\w-])") for word in words]
    lines = enumerate((line.partition("#")[0] for line in text.split("\n")), 1)
    return next((n for n, line in lines if all(p.search(line) for p in patterns)), None)


def _choices(table: dict[str, Any], text: str) -> dict[str, list[Any]]:
    choices = {}
    for given, value in table.items():
        key = given.lower().replace("-", "_")
        key = key if key in _KEYS else key.removesuffix("s")
        if key not in _KEYS:
            raise InputError(unknown("key", given, _KEYS).cause, line=_line(text, given))
        choices[key] = value if isinstance(value, list) and value else [value]
        for item in choices[key]:
            if isinstance(item, bool) or not isinstance(item, _KEYS[key][0]):
                kind = "text" if isinstance("", _KEYS[key][0]) else "a number"
                cause = f"{given} must be {kind} or a list of such, not {quoted(item)}"
                raise InputError(cause, line=_line(text, given))
            if key == "budget" and not 0 < item <= _LONGEST_BUDGET:
                cause = f"a budget is a positive number of seconds up to 10^7, not {quoted(item)}"
                raise InputError(cause, line=_line(text, given))
    return choices


def _tasks(
    choices: dict[str, list[Any]], folder: Path, loaded: dict[tuple[str, Any], Any], text: str
) -> Iterator[Task]:
    for key in ("rule", "axiom"):
        if key not in choices:
            raise InputError(f'a search needs "{key}s"', line=_line(text, "search") or 1)
    for values in product(*(choices.get(key, [default]) for key, (_, default) in _KEYS.items())):
        options = dict(zip(_KEYS, values, strict=True))
        try:
            yield _task(options, folder, loaded)
        except InputError as error:
            named = [
                v
                for v in values
                if v is not None and re.search(rf"(?<!\w){re.escape(str(v))}(?!\w)", error.cause)
            ]
            line = error.line if error.file else named and _line(text, named[0])
            raise InputError(error.cause, error.file, line or None) from None


def _task(options: dict[str, Any], folder: Path, loaded: dict[tuple[str, Any], Any]) -> Task:
    files = {}
    for key, load_value in _LOADERS.items():
        if file := file_of(options[key]):
            path = str((folder / file).resolve())
            options[key], files[path] = path + options[key].removeprefix(file), digest(path)
        if (key, options[key]) not in loaded:
            loaded[key, options[key]] = load_value(options[key])
    rule, axiom, domain = (loaded[key, options[key]] for key in _LOADERS)
    bounds = [options[key] for key in ("k", "max_voters", "max_candidates")]
    question = ask(rule, axiom, options["ties"], *bounds, quota=options["quota"], domain=domain)
    Effort(options["engine"], options["minimize"])

    parts = [rule.name, axiom.name.replace("+", "-plus"), question.ties]
    parts += [f"{letter}{bound}" for letter, bound in zip("knm", bounds, strict=True) if bound]
    parts += [f"quota-{question.quota.name}"] if question.quota != HARE else []
    parts += [domain.name] if domain is not ANY else []
    parts += [options["minimize"]] if options["minimize"] else []
    parts += [text[:_DIGITS_OF_A_FILE] for text in files.values()]
    cell = "_".join(map(file_name, parts))
    effort = json.dumps([cell, options["engine"], float(options["budget"]), options["seed"]])
    mark = hashlib.sha256(effort.encode()).hexdigest()[:_DIGITS_OF_AN_EFFORT]
    return Task(options, cell, f"{cell}_{mark}", files)


def file_name(name: str) -> str:
    """Safe in any folder. A slash becomes a word, so that the weights 1,2 and 1/2 stay apart."""
    return re.sub(r"[^\w-]", "-", name.replace("/", "over"))
