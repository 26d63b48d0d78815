"""The JSON form of an election. A counterexample certificate is read as its election."""

import json
import re
from functools import cached_property
from json.decoder import JSONObject  # type: ignore[attr-defined]
from json.scanner import py_make_scanner  # type: ignore[attr-defined]
from typing import Any

from ejrverify.core.elections.election import Election, parse_weight
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.limits import MAX_NESTING
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed, require_known
from ejrverify.formats.source import Source, at_line, whole_number

__all__ = ["dumps", "read", "write"]

#: The keys under which a document may hold voters. It must have only one of them.
_HOLDERS = ("ballots", "election", "elections")


class _Object(dict[str, Any]):
    """A JSON object that knows its line."""

    line = 1

    @cached_property
    def _keys(self) -> dict[str, str]:
        """Each key as it is written, by its form in lower case."""
        keys: dict[str, str] = {}
        for key in self:
            if (other := keys.setdefault(key.strip().casefold(), key)) != key:
                cause = f"the keys {quoted(other)} and {quoted(key)} mean the same; remove one"
                raise InputError(cause, line=self.line)
        return keys

    def field(self, name: str) -> Any:
        """The value under this key, in any letter case."""
        return self[self._keys[name]] if name in self._keys else None


def read(source: Source, options: Options) -> Parsed:
    options.allow(to="a JSON file")
    document = _load(source.text)
    if isinstance(document, _Object):
        document = _election_in(document, source.notes)
    if not isinstance(document, _Object) or not isinstance(document.field("ballots"), list):
        raise InputError('an election is a JSON object with a list "ballots"', line=1)
    parsed = Parsed(k_line=document.line)
    with at_line(document.line):
        if (k := document.field("k")) is not None:
            parsed.k = whole_number(str(k), "k")
        if (candidates := document.field("candidates")) is not None:
            parsed.candidates = _ids(candidates, "candidates")
        names = document.field("names") or {}
        if not isinstance(names, dict):
            raise InputError('"names" must map ids to names')
        parsed.names = dict(zip(names, _ids(list(names.values()), "names"), strict=True))
    known = set(parsed.candidates or ())
    for ballot in document.field("ballots"):
        with at_line(getattr(ballot, "line", document.line)):
            if not isinstance(ballot, _Object):
                raise InputError('a ballot is an object with "weight" and "approves"')
            weight, approves = ballot.field("weight"), _ids(ballot.field("approves"), "approves")
            if weight is None and len(ballot) > 1:
                raise InputError('this ballot has no "weight"')
            if parsed.candidates is not None:
                require_known(approves, known)
            parsed.ballots.append((parse_weight(1 if weight is None else weight), approves))
    return parsed


def _election_in(document: _Object, notes: list[str]) -> Any:
    """A certificate's election, or the document itself if it is not a certificate."""
    held = [key for key in _HOLDERS if document.field(key) is not None]
    if len(held) > 1:
        cause = f'there are both "{held[0]}" and "{held[1]}", so the election is unclear'
        raise InputError(f"{cause}; remove one", line=document.line)
    if isinstance(election := document.field("election"), _Object):
        return election
    if document.field("ballots") is not None:
        return document
    if isinstance(elections := document.field("elections"), list) and elections:
        notes.append(f"the certificate compares {len(elections)} elections; this is the first")
        return elections[0]
    if isinstance(kind := document.field("kind"), str):
        what = "a proof" if kind == "proof" else f"a certificate of the kind {quoted(kind)}"
        raise InputError(f"this is {what}, which holds no election; `verify` checks it")
    return document


def _ids(value: object, key: str) -> list[str]:
    if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
        raise InputError(f'"{key}" must be a list of strings, not {quoted(value)}')
    return value


def _load(text: str) -> Any:
    """Parse, giving each object its line. That needs json's slower scanner in Python."""
    depth = 0
    for token in re.finditer(r'"(?:[^"\\]|\\.)*+"?|[][{}]', text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MAX_NESTING:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(f"the nesting is deeper than {MAX_NESTING}", line=line)
    counted, line = 0, 1

    def parse_object(place: tuple[str, int], *rest: Any) -> tuple[_Object, int]:
        nonlocal counted, line
        line += text.count("\n", counted, place[1])
        counted, here = place[1], line
        pairs, end = JSONObject(place, *rest)
        found = _Object(pairs)
        if len(found) < len(pairs):
            raise InputError("a key appears twice in this object", line=here)
        found.line = here
        return found, end

    # Numbers stay text, so that no float is involved.
    decoder: Any = json.JSONDecoder(object_pairs_hook=list, parse_int=str, parse_float=str)
    decoder.parse_object = parse_object
    decoder.scan_once = py_make_scanner(decoder)
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON: {error.msg}", line=error.lineno) from None


def dumps(value: Any, indent: str = "") -> str:
    """JSON with one line for each ballot or other small part."""
    flat = json.dumps(value, ensure_ascii=False)
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if len(flat) + len(indent) <= 100 or not any(isinstance(p, dict | list) for p in parts):
        return flat
    inner = indent + " "
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + dumps(part, inner) for part in value) + f"\n{indent}]"
    items = (f"{inner}{dumps(key)}: {dumps(part, inner)}" for key, part in value.items())
    return "{\n" + ",\n".join(items) + f"\n{indent}}}"


def write(election: Election) -> str:
    return dumps(election.to_json()) + "\n"
