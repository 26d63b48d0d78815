"""The protocol that every answer follows, whichever function gave it."""

from typing import Any, Literal, Protocol, runtime_checkable

from ejrverify.core.scope import Scope

__all__ = ["Answer", "Finding", "finding_json", "finding_of"]

#: Said of the axiom. A complete search without a counterexample is "holds".
Finding = Literal["holds", "fails", "undecided"]


@runtime_checkable
class Answer(Protocol):
    """What the results of `check`, `check_rule`, `run_search` and `prove`, and an audit's cells,
    have in common.

    finding: "holds", "fails" or "undecided", said of the axiom.
    scope: where that is certain. If it is undecided, where there certainly is no failure.
    certificate: what the checker can confirm, or None.
    """

    @property
    def finding(self) -> Finding: ...

    @property
    def scope(self) -> Scope: ...

    @property
    def certificate(self) -> Any: ...

    def to_json(self) -> dict[str, Any]: ...


def finding_of(holds: bool | None) -> Finding:
    return "undecided" if holds is None else "holds" if holds else "fails"


def finding_json(answer: Answer) -> dict[str, Any]:
    """The two keys that every answer's JSON has."""
    return {"finding": answer.finding, "scope": answer.scope.to_json()}
