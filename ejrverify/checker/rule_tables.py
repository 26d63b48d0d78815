"""Tables of rules: each has a row for every election of its size, and has all the axioms there.

The elections are those with no empty ballot and k approved candidates. An axiom that compares
elections is checked for every change that leads from one row to another. No two rows stand for the
same election, so counting shows that none is missing.
"""

from collections.abc import Iterator
from itertools import groupby, permutations, product
from math import comb
from typing import Any, NamedTuple

from .axioms import AXIOMS, COMPARISONS, check_holds
from .axioms.changes import Verdict
from .clock import timed
from .document import Invalid, field, only_keys, require, shown
from .lettered import (
    CONDITIONS,
    Profile,
    election_of,
    exact_keys,
    has_k_approved,
    listed,
    on_trust,
    read_axioms,
    read_letters,
    read_sets,
    span,
    subsets,
)
from .report import Report, accepted
from .twins import Set

MOST_RENAMED = 7
#: With more, a single power could take longer than any budget.
MOST_VOTERS = 1000
MOST_SIZES_NAMED = 3


class Table(NamedTuple):
    letters: str
    #: All the ballots that a voter can cast.
    ballots: list[str]
    anonymous: bool
    #: For each permutation of the candidates, what it makes of each ballot. Empty unless a row
    #: stands for all its renamings.
    renamings: list[dict[str, str]]
    outcomes: dict[Profile, set[Set]]

    def row_of(self, profile: Profile) -> Profile:
        return Profile(profile.k, tuple(sorted(profile.ballots))) if self.anonymous else profile


def check_rule_tables(document: dict[str, Any]) -> Report:
    """Raises Invalid unless the certificate is valid."""
    only_keys(document, {"axioms", "labels", "tables"})
    axioms = read_axioms(document)
    sizes = [_check_table(written, axioms) for written in timed(field(document, "tables", list))]
    require(sizes, "there is no table")
    where = "; ".join(sizes[-MOST_SIZES_NAMED:])
    if len(sizes) > MOST_SIZES_NAMED:
        where = f"each of {len(sizes)} sizes, the last of which are {where}"
    return accepted(f"a rule has {listed(axioms)} at {where} ({CONDITIONS})", on_trust(axioms))


def _check_table(written: dict[str, Any], axioms: list[str]) -> str:
    """The sizes that it covers, in words."""
    exact_keys(written, "seats", "voters", "m", "anonymous", "up_to_renaming", "rows")
    letters, anonymous = read_letters(written), written["anonymous"]
    require(isinstance(anonymous, bool), '"anonymous" is neither true nor false')
    ballots = sorted(b for size in range(1, len(letters) + 1) for b in subsets(letters, size))
    table = Table(letters, ballots, anonymous, [], {})
    if written["up_to_renaming"] is not False:
        require(written["up_to_renaming"] is anonymous, "only an anonymous table is renamed")
        table.renamings.extend(_renamings(table, axioms))
    single = [axiom for axiom in axioms if axiom in AXIOMS]
    for row in timed(field(written, "rows", list)):
        _add_row(table, row, single)
    seats = _read_span(written, "seats", {profile.k for profile in table.outcomes})
    voters = _read_span(written, "voters", {len(profile.ballots) for profile in table.outcomes})
    expected = sum(_number_of_elections(table, k, n) for k, n in timed(product(seats, voters)))
    covered = sum(_number_of_namings(table, profile) for profile in timed(table.outcomes))
    require(covered == expected, "an election has no row")
    for axiom in filter(COMPARISONS.__contains__, axioms):
        _check_comparison(table, axiom)
    sizes = span("k", seats[0], seats[-1]), span("n", voters[0], voters[-1]), f"m = {len(letters)}"
    return ", ".join(sizes)


def _renamings(table: Table, axioms: list[str]) -> Iterator[dict[str, str]]:
    """The axioms must ignore names. And since each election has its own renaming, they must not
    relate elections with different ballots."""
    are_fit = all(axiom in AXIOMS or axiom == "committee-monotonicity" for axiom in axioms)
    require(are_fit, "with these axioms a row cannot stand for its renamings")
    require(len(table.letters) <= MOST_RENAMED, f"more than {MOST_RENAMED} candidates are renamed")
    for order in timed(permutations(table.letters)):
        new = dict(zip(table.letters, order, strict=True))
        yield {ballot: "".join(sorted(new[c] for c in ballot)) for ballot in table.ballots}


def _add_row(table: Table, row: object, axioms: list[str]) -> None:
    if not isinstance(row, list) or len(row) not in (2, 3):
        raise Invalid("a row is not its ballots, its committees and any prices")
    ballots, tied = read_sets(row[0], table.letters), read_sets(row[1], table.letters)
    require(len(ballots) <= MOST_VOTERS, f"a row has more than {MOST_VOTERS} voters")
    require(len(set(map(len, tied))) == 1, f"the committees for {shown(row[0])} have no one size")
    profile = Profile(len(tied[0]), ballots)
    is_new = profile not in table.outcomes and profile == table.row_of(profile)
    require(is_new and has_k_approved(profile), f"the row for {shown(row[0])} does not belong")
    prices = row[2] if len(row) == 3 else [{}] * len(tied)
    if not isinstance(prices, list) or list(map(type, prices)) != [dict] * len(tied):
        raise Invalid("a row does not have one object of prices for each committee")
    election = election_of(profile, table.letters)
    for (committee, given), axiom in timed(product(zip(tied, prices, strict=True), axioms)):
        try:
            check_holds(election, axiom, frozenset(committee), given.get(axiom))
        except Invalid as error:
            raise Invalid(f"in the row for {shown(row[0])}, {error}") from None
    table.outcomes[profile] = set(map(frozenset, tied))


def _read_span(written: dict[str, Any], key: str, found: set[int]) -> range:
    ends = field(written, key, list)
    is_that_of_rows = found and repr(ends) == repr([min(found), max(found)])
    require(is_that_of_rows, f'"{key}" is not the fewest and the most that the rows have')
    return range(ends[0], ends[1] + 1)


def _number_of_elections(table: Table, k: int, n: int) -> int:
    """By inclusion and exclusion over the set of approved candidates."""

    def within(candidates: int) -> int:
        ballots = 2**candidates - 1
        return comb(ballots + n - 1, n) if table.anonymous else ballots**n

    def approving_just(j: int) -> int:
        return sum((-1) ** (j - i) * comb(j, i) * within(i) for i in timed(range(j + 1)))

    m = len(table.letters)
    return sum(comb(m, j) * approving_just(j) for j in range(k, m + 1))


def _number_of_namings(table: Table, profile: Profile) -> int:
    """How many elections a row stands for. It must be the first of them in the alphabet."""
    namings = {
        tuple(sorted(map(new.__getitem__, profile.ballots))) for new in timed(table.renamings)
    }
    namings.add(profile.ballots)
    require(min(namings) == profile.ballots, "a row is not the first of its renamings")
    return len(namings)


def _check_comparison(table: Table, axiom: str) -> None:
    """The axiom is offered every change.

    Whether it speaks of a change, and its verdict on the outcomes, depend only on what is changed.
    """
    changes = _unions if COMPARISONS[axiom].elections == 3 else _changes
    verdicts: dict[object, Verdict | None] = {}
    for profile in timed(table.outcomes):
        for changed, profiles in timed(changes(table, profile)):
            if changed in verdicts and not verdicts[changed]:
                continue
            tied = [table.outcomes.get(table.row_of(each), set()) for each in profiles]
            if not all(tied):
                continue
            if changed not in verdicts:
                verdicts[changed] = _verdict(table, axiom, profiles)
            if (verdict := verdicts[changed]) and verdict(tied, "some"):
                raise Invalid(f"the rows {shown([p.ballots for p in profiles])} violate {axiom}")


def _verdict(table: Table, axiom: str, profiles: list[Profile]) -> Verdict | None:
    """None if the axiom does not speak of this change."""
    try:
        return COMPARISONS[axiom].read_change(*(election_of(p, table.letters) for p in profiles))
    except Invalid:
        return None


def _changes(table: Table, profile: Profile) -> Iterator[tuple[object, list[Profile]]]:
    """One more seat, a new last voter, and each voter's absence or other ballot."""
    k, ballots = profile
    yield "one more seat", [profile, Profile(k + 1, ballots)]
    for new in table.ballots:
        yield (None, new), [profile, Profile(k, (*ballots, new))]
    for place, old in enumerate(ballots):
        earlier, later = ballots[:place], ballots[place + 1 :]
        if table.anonymous and old in earlier:
            continue
        yield (old, None), [profile, Profile(k, earlier + later)]
        for new in table.ballots:
            yield (old, new), [profile, Profile(k, (*earlier, new, *later))]


def _unions(table: Table, union: Profile) -> Iterator[tuple[object, list[Profile]]]:
    """Each split into two electorates that keep the voters' order."""
    runs = [(ballot, len(list(run))) for ballot, run in groupby(union.ballots)]
    for counts in product(*(range(length + 1) for _, length in runs)):
        first: list[str] = []
        second: list[str] = []
        for (ballot, length), count in zip(runs, counts, strict=True):
            first += [ballot] * count
            second += [ballot] * (length - count)
        yield "union", [Profile(union.k, tuple(first)), Profile(union.k, tuple(second)), union]
