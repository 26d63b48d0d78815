"""The approvals in each of a table's three shapes."""

from collections import Counter
from collections.abc import Collection, Iterable

from ejrverify.core.elections.election import natural_order
from ejrverify.core.errors import InputError, quoted
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import require_one_spelling
from ejrverify.formats.tables.cells import approving, holds_marks, weights_in
from ejrverify.formats.tables.layout import Layout
from ejrverify.formats.tables.lists import names_in
from ejrverify.formats.tables.table import Column, Role, listed

__all__ = ["Approvals", "read_list", "read_matrix", "read_pairs"]

#: The candidates, and each ballot under the index of its first row.
Approvals = tuple[list[str], dict[int, Collection[str]]]

_NO_ANSWER = ("-", "n/a", "#n/a", "na", "nan", "none", "null")
_SAY_VALUES = "say which values are approvals with --approve or --min-points"


def read_matrix(layout: Layout, options: Options, notes: list[str]) -> Approvals:
    """A row is a voter, and a column is a candidate."""
    columns = layout.votes
    advice = f"if the cells name candidates, give --shape list, and otherwise {_SAY_VALUES}"
    if layout.guessed:
        advice = f"name the columns that hold votes with --column; then, {advice}"
    _require_names(columns)
    yes = approving(columns, options, notes, advice)
    if layout.guessed:
        _note_doubtful_columns(layout, options, notes)
    ballots: dict[int, Collection[str]] = {
        row: [column.name for column in columns if column.cells[row] in yes]
        for row in range(len(columns[0].cells))
    }
    return [column.name for column in columns], ballots


def _require_names(columns: list[Column]) -> None:
    for column in columns:
        if not column.name:
            advice = "has no name above it; see --column and --header-rows"
            raise column.refusal(max(column.values), advice)
    [(name, count)] = Counter(column.name for column in columns).most_common(1)
    if count > 1:
        raise InputError(
            f"{count} columns are called {quoted(name)}; if the header is not one row high, "
            "give --header-rows (0 for none)"
        )


def _note_doubtful_columns(layout: Layout, options: Options, notes: list[str]) -> None:
    """A column that is no candidate can pass for one, and the other way round."""
    columns = layout.votes
    if options.approve or options.min_points is not None:
        notes.append(f"the candidates are the columns {listed(columns)}; --column chooses others")
    several_rows = len(columns[0].cells) > 1
    constant = [c for c in columns if not any(c.cells) or (several_rows and len(c.values) == 1)]
    if constant:
        notes.append(
            f"read as candidates, though empty or the same for all voters: {listed(constant)}; "
            "see --ignore-column"
        )
    vote_values = {cell for column in columns for cell in column.values}
    like_votes = [c for c in layout.doubtful if any(c.cells) and vote_values.issuperset(c.values)]
    if like_votes:
        notes.append(f"not read as candidates, for their names: {listed(like_votes)}; see --column")


def read_list(layout: Layout, options: Options, notes: list[str]) -> Approvals:
    """A row is a voter, and its cells name the candidates."""
    columns = layout.votes
    if len(columns) > 1 and layout.guessed:
        if all(map(holds_marks, columns)) and options.shape is None:
            raise InputError("--list-separator does not apply to a table of marks")
        advice = f"of the columns {listed(columns)}, name each that lists candidates with --column"
        if options.header_rows != 0:
            raise InputError(advice, line=columns[0].lines[0])
        notes.append(f"every cell was read as naming candidates; if not, then {advice}")
    names = names_in(columns, options.list_separator, notes)
    ballots: dict[int, Collection[str]] = {
        row: [name for column in columns for name in names[column.cells[row]]]
        for row in range(len(columns[0].cells))
    }
    return _candidates(zip(columns[0].lines, ballots.values(), strict=True), notes), ballots


def read_pairs(layout: Layout, options: Options, notes: list[str]) -> Approvals:
    """A row is a voter and a candidate, and perhaps a value that tells whether she approves."""
    voter, candidate = _pair_of_columns(layout)
    rows = list(range(len(voter.cells)))
    if value := layout.value:
        yes = approving([value], options, notes, _SAY_VALUES)
        approves = [cell in yes for cell in value.cells]
        rows = _approving_rows(voter, candidate, approves, options.repeated)
    weights = weights_in(layout.weight, options.decimal, notes=[]) if layout.weight else None
    first_row: dict[str, int] = {}
    for row, name in enumerate(voter.cells):
        first = first_row.setdefault(name, row)
        if not name:
            raise InputError("the voter is missing", line=voter.lines[row])
        if weights and weights[row] != weights[first]:
            raise InputError(f"the voter {quoted(name)} has two weights", line=voter.lines[row])
    require_one_spelling(((line, [name]) for line, name in voter.numbered()), "spell them alike")
    ballots: dict[int, set[str]] = {row: set() for row in first_row.values()}
    for row in rows:
        ballots[first_row[voter.cells[row]]].update(filter(None, [candidate.cells[row]]))
    named = ((line, [name]) for line, name in candidate.numbered() if name)
    return _candidates(named, notes), dict(ballots)


def _pair_of_columns(layout: Layout) -> tuple[Column, Column]:
    line, columns = layout.votes[0].lines[0], layout.votes
    if not layout.ids:
        raise InputError("a row for each approval needs a voter; give --voter-column", line=line)
    if layout.value:
        columns = [column for column in columns if column.role is Role.CANDIDATE] or columns
    if len(columns) > 1:
        advice = "give --candidate-column"
        if not layout.value:
            advice += ", and --value-column for one that tells yes from no, or else --column"
        raise InputError(f"one of {listed(columns)} should name the candidate; {advice}", line=line)
    return layout.ids[0], columns[0]


def _approving_rows(
    voter: Column, candidate: Column, approves: list[bool], repeated: str | None
) -> list[int]:
    """A voter may have answered twice for one candidate. With "all", one yes is enough."""
    counted: dict[tuple[str, str], int] = {}
    for row, pair in enumerate(zip(voter.cells, candidate.cells, strict=True)):
        earlier = counted.setdefault(pair, row)
        if approves[earlier] != approves[row] and repeated is None:
            raise InputError(
                f"the voter {quoted(pair[0])} answered otherwise for {quoted(pair[1])} on line "
                f"{voter.lines[earlier]}; give --repeated first or last",
                line=voter.lines[row],
            )
        if repeated == "last" or (repeated == "all" and approves[row]):
            counted[pair] = row
    return [row for row in counted.values() if approves[row]]


def _candidates(ballots: Iterable[tuple[int, Collection[str]]], notes: list[str]) -> list[str]:
    """Those that are named, each with its line."""
    ballots = list(ballots)
    require_one_spelling(ballots, "spell them alike")
    candidates = natural_order({name for _, names in ballots for name in names})
    known = set(candidates)
    for name in candidates:
        if name.casefold() in _NO_ANSWER:
            notes.append(f"{quoted(name)} was read as a candidate; a blank ballot is an empty cell")
        elif (bare := name.rstrip(".!?")) != name and bare in known:
            notes.append(f"{quoted(bare)} and {quoted(name)} were read as two candidates")
    return candidates
