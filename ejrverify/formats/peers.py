"""Elections to and from abcvoting's profiles and pandas frames. Both libraries are optional."""

import json
import math
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from itertools import zip_longest
from typing import Any

from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError
from ejrverify.core.exact import parse_number
from ejrverify.formats.options import Options
from ejrverify.formats.tables import SheetRow, Table, read_table
from ejrverify.formats.tables.cells import StoredNumber

__all__ = ["from_abcvoting", "from_pandas", "import_optional", "to_abcvoting", "to_pandas"]

_MOST_SINGLE_VOTERS = 100_000
#: The attribute in which a profile remembers what its weights were multiplied by.
_SCALE = "ejrverify_scale"


def import_optional(module: str, extra: str) -> Any:
    """Import a module, or say which extra of this package installs it."""
    try:
        return import_module(module)
    except ImportError:
        cause = (
            f'this needs {module.partition(".")[0]}; in the checkout, run pip install ".[{extra}]"'
        )
        raise InputError(cause) from None


def to_abcvoting(election: Election, *, weighted: bool | None = None) -> Any:
    """`election` as abcvoting's Profile, whose candidate i is `election.candidates[i]`.

    Some of abcvoting's rules refuse weights, so up to 100,000 voters with whole weights are listed
    one by one, unless `weighted` is true. Other rules assume that no weight is below 1, so
    fractions are scaled to whole numbers. `from_abcvoting` scales them back.

    >>> profile = to_abcvoting(Election([(2, ["a"]), (1, ["a", "b"])]))
    >>> [sorted(voter.approved) for voter in profile]
    [[0], [0], [0, 1]]
    """
    preferences = import_optional("abcvoting.preferences", "abcvoting")
    scale = math.lcm(*(weight.denominator for _, weight in election.rows))
    if weighted is None:
        weighted = election.n > _MOST_SINGLE_VOTERS or scale > 1
    rows = election.in_order() if weighted else [(1, ballot) for ballot in election.voters()]
    profile = preferences.Profile(election.m, cand_names=list(election.candidates))
    for weight, approves in rows:
        indices = sorted(election.position[c] for c in approves)
        profile.add_voter(preferences.Voter(indices, weight=int(weight * scale)))
    setattr(profile, _SCALE, scale)
    return profile


def from_abcvoting(profile: Any, k: int | None = None) -> Election:
    """The election with the voters of abcvoting's `profile`, and with `k` seats.

    The candidates' ids are their names in the profile or, if names repeat, their indices.

    >>> from abcvoting.preferences import Profile
    >>> profile = Profile(2, cand_names="ab")
    >>> profile.add_voters([{0}, {0, 1}])
    >>> from_abcvoting(profile, k=1)
    Election([(1, ['a']), (1, ['a', 'b'])], k=1, candidates=['a', 'b'])
    """
    names = list(map(str, profile.cand_names))
    distinct = len(set(names)) == len(names) and all(names)
    ids = names if distinct else list(map(str, range(len(names))))
    unit = Fraction(1, getattr(profile, _SCALE, 1))
    ballots = [(parse_number(v.weight) * unit, [ids[i] for i in v.approved]) for v in profile]
    return Election(ballots, k, ids, names={} if distinct else dict(zip(ids, names, strict=True)))


def to_pandas(election: Election) -> Any:
    """`election` as a data frame, with a row for each entry of `election.in_order()`.

    >>> to_pandas(Election([(2, ["a"]), (1, ["a", "b"])]))
       voter  weight     a      b
    0      1       2  True  False
    1      2       1  True   True
    """
    rows = [
        [i, weight, *(c in approves for c in election.candidates)]
        for i, (weight, approves) in enumerate(election.in_order(), 1)
    ]
    pandas = import_optional("pandas", "pandas")
    return pandas.DataFrame(rows, columns=["voter", "weight", *election.candidates])


def from_pandas(frame: Any, k: int | None = None, **options: Any) -> Election:
    """The election in a data `frame`, with `k` seats. A cell may hold a list of candidates.

    The frame is read as a table whose header is its columns' names. The `options` are those that
    `read` has for a table, except `sheet`, `separator`, `skip_rows` and `header_rows`.

    >>> import pandas
    >>> from_pandas(pandas.DataFrame({"choices": [["a"], ["a", "b"]]}), k=1)
    Election([(1, ['a']), (1, ['a', 'b'])], k=1, candidates=['a', 'b'])
    """
    given = Options.of(**options)
    given.refuse("header_rows", "skip_rows", "separator", "sheet", to="a data frame")
    pandas = import_optional("pandas", "pandas")

    def text(cell: Any) -> str:
        if pandas.api.types.is_list_like(cell):
            return json.dumps(list(map(text, cell)), ensure_ascii=False)
        if pandas.isna(cell):
            return ""
        if isinstance(cell, float):
            return StoredNumber(int(cell) if cell.is_integer() and abs(cell) < 2**53 else cell)
        return str(cell).strip()

    if any(frame.index.names):
        frame = frame.reset_index()
    labels = [name if isinstance(name, tuple) else [name] for name in frame.columns]
    header = [[str(label).strip() for label in row] for row in zip_longest(*labels, fillvalue="")]
    body = [list(map(text, row)) for row in frame.itertuples(index=False, name=None)]
    rows = [SheetRow(line, cells) for line, cells in enumerate([*header, *body], 1)]
    footer = {row.line for row in rows[len(header) :][::-1][: given.footer_rows or 0]}
    table = Table(rows[: len(header)], rows[len(header) :]).without(footer, "footer")
    notes: list[str] = []
    parsed = read_table(table, replace(given, header_rows=len(header)), notes)
    return Election(parsed.ballots, k, parsed.candidates, notes=notes, read_as=parsed.read_as)
