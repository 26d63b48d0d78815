"""The checker's answer."""

from typing import NamedTuple

from .document import Election, shown

# What a valid certificate may leave on trust.
RUN = "the rule's run"
VIOLATION = "the violation"
EVERY_OUTCOME = "that every outcome fails"
CHANGE = "the change between the elections"
DOMAIN = "the domain"


class _Fields(NamedTuple):
    #: None if the time ran out.
    valid: bool | None
    #: What was established, or what is wrong.
    message: str
    #: False for a rule that the checker does not know, whose run it cannot replay.
    rule_checked: bool = False


class Report(_Fields):
    #: What was taken on trust. It is no field, so a report unpacks as the three above.
    unchecked: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.valid is True

    def __str__(self) -> str:
        word = {True: "valid", False: "INVALID", None: "undecided"}[self.valid]
        return f"{word}: {self.message}"


def accepted(claim: str, unchecked: list[str]) -> Report:
    if unchecked == [RUN]:
        claim += f". Only the violation was checked, and not {RUN}"
    elif unchecked:
        claim += f". Not checked: {', '.join(unchecked)}"
    report = Report(True, claim, RUN not in unchecked)
    report.unchecked = tuple(unchecked)
    return report


def size_of(election: Election) -> str:
    """Only whole weights count voters."""
    total = shown(sum(election.weights))
    voters = f"n = {total}" if election.is_whole() else f"total weight {total}"
    return f"k = {election.k}, {voters}, m = {len(election.candidates)}"
