"""Finds the candidates that someone means: by id, by name or by position, and never by a mix."""

from collections.abc import Callable, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

from ejrverify.core.errors import InputError, quoted, unknown

if TYPE_CHECKING:
    from ejrverify.core.elections.election import Election

__all__ = ["identify"]


def identify(election: "Election", members: Sequence[Any]) -> tuple[str, ...]:
    """The members' ids. Ids come before names, and the exact spelling before another case."""
    if all(isinstance(member, Integral) and not isinstance(member, bool) for member in members):
        return tuple(_at_position(election, int(member)) for member in members)
    for member in members:
        if not isinstance(member, str):
            cause = "a committee has ids, names or positions, and one kind only"
            raise InputError(f"{cause}; {quoted(member)} does not fit")

    indexes = []
    for spelling in (str, str.casefold):
        for index in (_by_id(election, spelling), _by_name(election, spelling)):
            if all(spelling(member) in index for member in members):
                return tuple(_only(member, index[spelling(member)]) for member in members)
            indexes.append(index)
    *_, ids, names = indexes
    for member in members:
        if member.casefold() not in ids and member.casefold() not in names:
            raise unknown("candidate", member, map(election.name, election.candidates))
    an_id = next(member for member in members if member.casefold() not in names)
    a_name = next(member for member in members if member.casefold() not in ids)
    raise InputError(
        f"{quoted(an_id)} is an id and {quoted(a_name)} is a name; give all ids or all names"
    )


def _at_position(election: "Election", position: int) -> str:
    if not 0 <= position < election.m:
        raise InputError(
            f"an integer is a position from 0 to {election.m - 1}, and {quoted(position)} is none; "
            "give an id as a string"
        )
    return election.candidates[position]


def _by_id(election: "Election", spelling: Callable[[str], str]) -> dict[str, list[str]]:
    index: dict[str, list[str]] = {}
    for candidate in election.candidates:
        index.setdefault(spelling(candidate), []).append(candidate)
    return index


def _by_name(election: "Election", spelling: Callable[[str], str]) -> dict[str, list[str]]:
    """A name counts as the file has it, and as it is shown."""
    index: dict[str, list[str]] = {}
    for candidate in election.candidates:
        forms = election.names.get(candidate, candidate), election.name(candidate)
        for name in set(map(spelling, forms)):
            index.setdefault(name, []).append(candidate)
    return index


def _only(member: str, candidates: list[str]) -> str:
    if len(candidates) > 1:
        raise InputError(f"{quoted(member)} names the candidates {', '.join(candidates)}; use ids")
    return candidates[0]
