"""Pabulib's .pb files. Projects are the candidates, and their costs are ignored."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

from ejrverify.core.elections.election import Election, parse_weight
from ejrverify.core.errors import InputError, quoted, unknown
from ejrverify.core.exact import parse_number
from ejrverify.formats.csv_form import join_rows, split_rows
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed, check_count, require_known
from ejrverify.formats.source import Source, at_line, whole_number

__all__ = ["ids", "read", "write"]

_TITLES = ("META", "PROJECTS", "VOTES")
#: pabutools takes these ids for the title of a section, or for a missing value.
_RESERVED = (*_TITLES, "NONE")
#: The vote types, and the option that makes approvals of each.
_VOTE_OPTIONS = {
    "approval": [],
    "choose-1": [],
    "ordinal": ["top"],
    "cumulative": ["min_points"],
    "scoring": ["min_points"],
}
_WEIGHT_OPTIONS = ("weight_column", "ignore_columns")


@dataclass
class _Section:
    line: int
    rows: list[tuple[int, list[str]]] = field(default_factory=list)

    def column(self, name: str) -> int | None:
        names = [cell.lower() for cell in self.rows[0][1]] if self.rows else []
        return names.index(name) if name in names else None

    def required(self, name: str) -> int:
        if (column := self.column(name)) is None:
            raise InputError(f"this section has no column {name!r}", line=self.line)
        return column


def read(source: Source, options: Options) -> Parsed:
    meta_section, projects, votes = _sections(source)
    meta = {row[0].lower(): (line, row[1]) for line, row in meta_section.rows if len(row) > 1}
    parsed = _projects(projects)
    known = set(parsed.candidates or ())
    vote, width = votes.required("vote"), len(votes.rows[0][1])
    approvals = _approvals(meta, votes, options)
    ballots = []
    for line, row in votes.rows[1:]:
        if len(row) <= vote or any(row[width:]):
            raise InputError(f"this row has {len(row)} fields, and the header {width}", line=line)
        listed = row[vote].split(",")
        if not known.issuperset(listed):
            listed = [project for project in map(str.strip, listed) if project]
            require_known(listed, known, line)
        ballots.append(approvals(line, row, listed))
    parsed.ballots = list(zip(_weights(source, votes, options), ballots, strict=True))
    _note_repeated_voters(source, votes)
    found = {"num_votes": len(parsed.ballots), "num_projects": len(known)}
    for key in filter(meta.__contains__, found):
        with at_line(meta[key][0]):
            check_count(source, key[4:], whole_number(meta[key][1], key), found[key], meta[key][0])
    source.notes.append("project costs and the budget are ignored; k is a number of projects")
    return parsed


def _weights(source: Source, votes: _Section, options: Options) -> list[int | Fraction]:
    """The column `weight`, unless the options name another or set it aside."""
    header, rows = votes.rows[0][1], votes.rows[1:]
    name = (options.weight_column or "weight").lower()
    for given in filter(None, [options.weight_column, *options.ignore_columns]):
        if votes.column(given.lower()) is None:
            raise unknown("column", given, header)
    for ignored in options.ignore_columns:
        if ignored.lower() != "weight" or options.weight_column:
            raise InputError("in a .pb file, --ignore-column applies to the column `weight` only")
    if options.ignore_columns or (column := votes.column(name)) is None:
        return [1] * len(rows)
    if not options.weight_column:
        source.notes.append(
            "the column 'weight' was read as the voters' weights; "
            "--ignore-column weight counts each voter once"
        )
    weights = []
    for line, row in rows:
        with at_line(line):
            weights.append(parse_weight(row[column] if column < len(row) else ""))
    return weights


def _note_repeated_voters(source: Source, votes: _Section) -> None:
    if (column := votes.column("voter_id")) is not None:
        voters = [row[column] for _, row in votes.rows[1:] if column < len(row) and row[column]]
        if repeats := len(voters) - len(set(voters)):
            source.notes.append(f"{repeats:,} of the votes repeat a voter_id; each vote counts")


def _sections(source: Source) -> list[_Section]:
    header = re.search(r"^.*\bproject_id\b.*$", source.text, re.IGNORECASE | re.MULTILINE)
    separator = next((s for s in ";\t|," if header and s in header[0]), ";")
    sections: dict[str, _Section] = {}
    current = _Section(0)
    for line, row in split_rows(source.text, separator, lenient=True):
        title = row[0].upper()
        if title in _TITLES and not any(row[1:]):
            if title in sections:
                raise InputError(f"the section {title} appears twice", line=line)
            current = sections[title] = _Section(line)
        elif any(row):
            current.rows.append((line, row))
    for title in _TITLES:
        if title not in sections:
            raise InputError(f"the section {title} is missing", line=source.text.count("\n") + 1)
    return [sections[title] for title in _TITLES]


def _projects(section: _Section) -> Parsed:
    column, name = section.required("project_id"), section.column("name")
    names: dict[str, str] = {}
    for line, row in section.rows[1:]:
        project = row[column] if column < len(row) else ""
        if not project or project in names:
            raise InputError(f"the project id {quoted(project)} is empty or repeated", line=line)
        names[project] = row[name] if name is not None and name < len(row) else ""
    return Parsed(candidates=list(names), names=names)


def _approvals(
    meta: dict[str, tuple[int, str]], votes: _Section, options: Options
) -> Callable[[int, list[str], list[str]], list[str]]:
    """How a row's projects become approvals, for this file's vote type."""
    if "vote_type" not in meta:
        raise InputError("META has no vote_type, so the votes cannot be interpreted", line=1)
    where, kind = meta["vote_type"][0], meta["vote_type"][1].lower()
    if kind not in _VOTE_OPTIONS:
        raise InputError(f"unknown vote_type {quoted(kind)}", line=where)
    options.allow(*_VOTE_OPTIONS[kind], *_WEIGHT_OPTIONS, to=f"a .pb file of {kind} votes")
    if kind in ("approval", "choose-1"):
        return lambda line, row, ids: ids
    if kind == "ordinal":
        if options.top is None:
            raise InputError(
                "the votes are ordinal; --top N approves each one's first N", line=where
            )
        return lambda line, row, ids: list(dict.fromkeys(ids))[: options.top]
    least = options.min_points
    if least is None:
        cause = f"the votes are {kind}; --min-points P approves the projects given P points or more"
        raise InputError(cause, line=where)
    column = votes.required("points")
    if "default_score" in meta and parse_number(meta["default_score"][1]) >= least:
        cause = "--min-points must be above default_score, which unlisted projects get"
        raise InputError(cause, line=meta["default_score"][0])

    def by_points(line: int, row: list[str], ids: list[str]) -> list[str]:
        points = row[column].split(",") if column < len(row) and row[column] else []
        with at_line(line):
            if len(points) != len(ids):
                raise InputError(f"this vote has {len(ids)} projects and {len(points)} points")
            return [c for c, given in zip(ids, points, strict=True) if parse_number(given) >= least]

    return by_points


def ids(election: Election) -> tuple[str, ...]:
    """The candidates' own ids, or numbers if one of those cannot stand in a vote."""

    def fits(candidate: str) -> bool:
        one_line = candidate.strip().splitlines() == [candidate]
        return one_line and "," not in candidate and candidate.upper() not in _RESERVED

    if all(map(fits, election.candidates)):
        return election.candidates
    return tuple(map(str, range(1, election.m + 1)))


def write(election: Election, stem: str = "election") -> str:
    """Every project costs 1, and the budget is k."""
    project = dict(zip(election.candidates, ids(election), strict=True))
    vote = {
        approves: ",".join(project[c] for c in election.ordered(approves))
        for _, approves in election.ballots
    }
    voters = election.voters()
    rows: list[list[object]] = [
        ["META"],
        ["key", "value"],
        ["description", "An approval election with unit costs"],
        ["country", "unknown"],
        ["unit", "unknown"],
        ["instance", stem],
        ["num_projects", election.m],
        ["num_votes", len(voters)],
        ["budget", election.k],
        ["vote_type", "approval"],
        ["rule", "unknown"],
        ["PROJECTS"],
        ["project_id", "cost", "name"],
        *([project[c], 1, " ".join(election.names.get(c, c).split())] for c in project),
        ["VOTES"],
        ["voter_id", "vote"],
        *([i, vote[ballot]] for i, ballot in enumerate(voters, 1)),
    ]
    return join_rows(rows, ";")
