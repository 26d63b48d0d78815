"""abcvoting's .abc.yaml files. They are read as plain text, so no YAML tag runs code."""

from fractions import Fraction
from typing import Any

from ejrverify.core.elections.election import Election, parse_weight
from ejrverify.core.errors import InputError, unknown
from ejrverify.core.exact import to_text
from ejrverify.core.limits import MAX_CANDIDATES, MAX_NESTING
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed
from ejrverify.formats.source import Source, at_line, whole_number

__all__ = ["ids", "read", "write"]

_KEYS = ("profile", "num_cand", "committeesize", "voter_weights", "description", "compute")
_MOST_SINGLE_VOTERS = 10_000


def read(source: Source, options: Options) -> Parsed:
    options.allow(to="an .abc.yaml file")
    fields = _fields(source.text)
    if "profile" not in fields:
        raise InputError("there is no `profile`", line=1)
    voters = _list(fields["profile"])
    approvals = [[_number(index, "an index") for index in _set(voter)] for voter in voters]
    m = 1 + max((index for approved in approvals for index in approved), default=-1)
    if "num_cand" in fields:
        m = _number(fields["num_cand"], "num_cand")
    if m > MAX_CANDIDATES:
        line = _line(fields.get("num_cand", fields["profile"]))
        raise InputError(f"there are more than {MAX_CANDIDATES:,} candidates", line=line)
    parsed = Parsed(candidates=list(map(str, range(m))))
    weights = _list(fields["voter_weights"]) if "voter_weights" in fields else [None] * len(voters)
    if len(weights) != len(voters):
        cause = f"there are {len(voters)} voters and {len(weights)} weights"
        raise InputError(cause, line=_line(fields["voter_weights"]))
    for voter, approved, weight in zip(voters, approvals, weights, strict=True):
        if approved and max(approved) >= m:
            raise InputError(f"the index {max(approved)} is not below num_cand", line=_line(voter))
        with at_line(_line(weight or voter)):
            count = parse_weight(_text(weight)) if weight else 1
        parsed.ballots.append((count, list(map(str, approved))))
    if seats := fields.get("committeesize"):
        parsed.k, parsed.k_line = _number(seats, "committeesize"), _line(seats)
    return parsed


def _fields(text: str) -> dict[str, Any]:
    import yaml

    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        depth = 0
        for event in yaml.parse(text, loader):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > MAX_NESTING:
                raise InputError(f"the nesting is deeper than {MAX_NESTING}", line=_line(event))
        root = yaml.compose(text, loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or getattr(error, "reason", "")
        raise InputError(
            f"this is not valid YAML: {problem}", line=mark and mark.line + 1
        ) from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError("expected keys such as `profile:`", line=1)
    fields = {}
    for key, value in root.value:
        name = _text(key).lower()
        with at_line(_line(key)):
            if name not in _KEYS:
                raise unknown("key", name, _KEYS)
            if name in fields:
                raise InputError(f"{name} is given twice")
        fields[name] = value
    return {name: node for name, node in fields.items() if not node.tag.endswith(":null")}


def _line(node: Any) -> int:
    return node.start_mark.line + 1


def _text(node: Any) -> str:
    if node.id != "scalar":
        raise InputError("expected a single value here", line=_line(node))
    return node.value


def _number(node: Any, what: str) -> int:
    with at_line(_line(node)):
        return whole_number(_text(node), what)


def _list(node: Any) -> list[Any]:
    if node.id != "sequence":
        raise InputError("expected a list here", line=_line(node))
    return node.value


def _set(node: Any) -> list[Any]:
    """YAML reads {1, 4} as a mapping without values."""
    if node.id == "mapping" and all(value.tag.endswith(":null") for _, value in node.value):
        return [key for key, _ in node.value]
    return _list(node)


def ids(election: Election) -> tuple[str, ...]:
    return tuple(map(str, range(election.m)))


def write(election: Election) -> str:
    """Voters are listed singly where that is short, as some of abcvoting's rules need it."""
    whole = all(weight.denominator == 1 for _, weight in election.rows)
    singly = whole and election.n <= _MOST_SINGLE_VOTERS
    ballots = election.voters() if singly else [approves for _, approves in election.in_order()]
    lines = ["profile:", *(f"- {sorted(election.position[c] for c in b)}" for b in ballots)]
    if not singly:
        lines.append(f"voter_weights: [{', '.join(_decimal(w) for _, w in election.rows)}]")
    lines.append(f"num_cand: {election.m}")
    if election.seats is not None:
        lines.append(f"committeesize: {election.k}")
    return "\n".join(lines) + "\n"


def _decimal(weight: int | Fraction) -> str:
    places = weight.denominator.bit_length() - 1
    if (weight * 10**places).denominator != 1:
        raise InputError(f".abc.yaml needs decimals, and {to_text(weight)} is not one")
    digits = to_text(weight * 10**places).zfill(places + 1)
    return f"{digits[:-places]}.{digits[-places:]}".rstrip("0") if places else digits
