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
from ejrverify.batch.kinds import KINDS, AnyQuestion, TaskOptions
from ejrverify.core.elections.domains import ANY, get_domain
from ejrverify.core.errors import InputError, quoted, unknown
from ejrverify.core.files import file_name
from ejrverify.core.limits import MAX_TASKS
from ejrverify.core.quota import HARE
from ejrverify.core.user_code import digest, pinned
from ejrverify.formats import read
from ejrverify.formats.source import load, naming
from ejrverify.questions.question import Question
from ejrverify.rules import get_rule

__all__ = ["CampaignTask", "Plan", "read_plan"]

# Each key's type and default. In the file any of them may be a list, and its name a plural.
_KEYS: dict[str, tuple[Any, Any]] = {
    "seed": (int, 0),
    "rule": (str, None),
    "axiom": (str, None),
    "quota": (str | int, "hare"),
    "domain": (str, None),
    "ties": (str, "some"),
    "k": (int, None),
    "min_seats": (int, None),
    "max_seats": (int, None),
    "max_voters": (int, None),
    "max_candidates": (int, None),
    "template": (str, None),
    "minimize": (str, None),
    "fresh": (bool, False),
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
_BOUNDS_IN_NAMES = {
    "k": "k",
    "min_seats": "kfrom",
    "max_seats": "kto",
    "max_voters": "n",
    "max_candidates": "m",
}
_DIGITS_OF_AN_EFFORT = 12
_DEFAULT_KIND = "search"

#: The rules, axioms and domains met so far, so that a user's file is run once.
Loaded = dict[tuple[str, Any], Any]


class CampaignTask(NamedTuple):
    """One search, proof, bound or impossibility."""

    options: TaskOptions
    #: Tasks that differ only in seed, engine, budget or `fresh` share a cell, and its certificate.
    cell: str
    #: Changes with any option, and with any file that the options name.
    id: str
    #: The digest that each of the user's Python files had when the plan was read.
    files: dict[str, str]
    kind: str
    #: A `Question`, or for the kind "impossible" an `ImpossibilityQuestion`.
    question: Any


class Plan(NamedTuple):
    tasks: list[CampaignTask]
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
        if not isinstance(output, str) or "\0" in output:
            raise InputError('"output" must name a folder', line=_line(text, "output"))
        tables = _tables(document, text)
        defaults = _choices(document, tuple(_KEYS), text)
        tasks: dict[str, CampaignTask] = {}
        loaded: Loaded = {}
        for kind, table in tables:
            choices = defaults | _choices(table, KINDS[kind].keys, text)
            if KINDS[kind].joins_axioms and "axiom" in choices:
                choices["axiom"] = [choices["axiom"]]
            if len(tasks) + prod(map(len, choices.values())) > MAX_TASKS:
                raise InputError(f"the campaign has more than {MAX_TASKS:,} tasks")
            tasks |= {task.id: task for task in _tasks(kind, choices, file.parent, loaded, text)}
    return Plan(list(tasks.values()), file.parent / output)


def _tables(document: dict[str, Any], text: str) -> list[tuple[str, dict[str, Any]]]:
    """Remove the tables from the document. If it has none, its own keys describe one search."""
    found = []
    for kind in filter(document.__contains__, KINDS):
        tables = document.pop(kind)
        tables = [tables] if isinstance(tables, dict) else tables
        if not (isinstance(tables, list) and tables and all(type(t) is dict for t in tables)):
            raise InputError(f"write each {kind} as [[{kind}]]", line=_line(text, kind))
        found += [(kind, table) for table in tables]
    return found or [(_DEFAULT_KIND, {})]


def _line(text: str, *words: object) -> int | None:
    """The earliest line with all these words. tomllib keeps no positions."""
    patterns = [re.compile(rf"(?<![\w-]){re.escape(str(word))}(?![\w-])") for word in words]
    lines = enumerate((line.partition("#")[0] for line in text.split("\n")), 1)
    return next((n for n, line in lines if all(p.search(line) for p in patterns)), None)


def _choices(table: dict[str, Any], keys: tuple[str, ...], text: str) -> dict[str, list[Any]]:
    choices = {}
    for given, value in table.items():
        key = given.lower().replace("-", "_")
        key = key if key in _KEYS else key.removesuffix("s")
        if key not in keys:
            raise InputError(unknown("key", given, keys).cause, line=_line(text, given))
        choices[key] = value if isinstance(value, list) and value else [value]
        for item in choices[key]:
            expected = _KEYS[key][0]
            if isinstance(item, bool) != (expected is bool) or not isinstance(item, expected):
                kind = "text" if isinstance("", expected) else "a number"
                kind = "true or false" if expected is bool else kind
                cause = f"{given} must be {kind} or a list of such, not {quoted(item)}"
                raise InputError(cause, line=_line(text, given))
            if key == "budget" and not 0 < item <= _LONGEST_BUDGET:
                cause = f"a budget is a positive number of seconds up to 10^7, not {quoted(item)}"
                raise InputError(cause, line=_line(text, given))
    return choices


def _tasks(
    kind: str, choices: dict[str, list[Any]], folder: Path, loaded: Loaded, text: str
) -> Iterator[CampaignTask]:
    keys = KINDS[kind].keys
    for key in ("rule", "axiom"):
        if key in keys and key not in choices:
            raise InputError(f'a task needs "{key}s"', line=_line(text, kind) or 1)
    for values in product(*(choices.get(key, [_KEYS[key][1]]) for key in keys)):
        try:
            yield _task(kind, dict(zip(keys, values, strict=True)), folder, loaded)
        except InputError as error:
            named = [
                v
                for value in values
                for v in (value if isinstance(value, list) else [value])
                if type(v) in (str, int, float)
                and re.search(rf"(?<!\w){re.escape(str(v))}(?!\w)", error.cause)
            ]
            line = error.line if error.file else named and _line(text, named[0])
            raise InputError(error.cause, error.file, line or None) from None


def _task(kind: str, options: TaskOptions, folder: Path, loaded: Loaded) -> CampaignTask:
    files: dict[str, str] = {}

    def load_named(key: str, name: Any) -> Any:
        if isinstance(name, list):
            return [load_named(key, each) for each in name]
        name, digests = pinned(name, folder)
        files.update(digests)
        if (key, name) not in loaded:
            loaded[key, name] = _LOADERS[key](name)
        return loaded[key, name]

    values = {key: load_named(key, options[key]) for key in _LOADERS if key in options}
    digests = dict(files)
    if template := options.get("template"):
        values["template"] = read(folder / template)
        digests[template] = digest(str(folder / template))
    question = KINDS[kind].question(options | values)
    parts = [*([] if kind == _DEFAULT_KIND else [kind]), *_words(question, options)]
    cell = file_name(*parts, digests=digests.values())
    effort = [cell, options.get("engine"), float(options["budget"]), options.get("seed")]
    effort += ["fresh"] if options.get("fresh") else []
    mark = hashlib.sha256(json.dumps(effort).encode()).hexdigest()[:_DIGITS_OF_AN_EFFORT]
    return CampaignTask(options, cell, f"{cell}_{mark}", files, kind, question)


def _words(question: AnyQuestion, options: TaskOptions) -> Iterator[str]:
    """The parts of a cell's file name. Changing them would lose what campaigns have stored."""
    bounds = [f"{word}{options[key]}" for key, word in _BOUNDS_IN_NAMES.items() if options.get(key)]
    if not isinstance(question, Question):
        yield from (*(axiom.name for axiom in question.axioms), *bounds)
        return
    yield from (question.rule.name, question.axiom.name, question.ties, *bounds)
    if question.quota != HARE:
        yield f"quota-{question.quota.name}"
    if question.domain is not ANY:
        yield question.domain.name
    if options.get("minimize"):
        yield options["minimize"]
