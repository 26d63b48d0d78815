"""A user's own axiom: a function of an election and a committee, which says whether it holds."""

import inspect
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from fractions import Fraction
from functools import partial
from numbers import Integral
from typing import Any, ClassVar

from ejrverify.axioms.axiom import Axiom
from ejrverify.core.arithmetic.display import voters_in_words
from ejrverify.core.elections.election import Ballot, Election
from ejrverify.core.elections.naming import braced
from ejrverify.core.errors import InputError, RuleError, quoted
from ejrverify.core.exact import parse_number, to_json
from ejrverify.core.quota import HARE, Quota, QuotaWeight
from ejrverify.core.user_code import function_label, yes_or_no

__all__ = [
    "Refusal",
    "Violation",
    "as_axiom",
    "from_function",
    "known_by_name",
    "labelled",
    "renamed",
    "violation_or_verdict",
]


@dataclass(frozen=True)
class Violation:
    """What your own axiom may return in place of False, to say why it fails. It counts as false.

    sentence: the reason, which is printed after "fails:".
    voters: the group that objects, which tables and pictures mark. An entry of `election.ballots`,
        or a set of candidates, stands for all who cast that ballot. An integer stands for the one
        voter at that position in `election.voters()`.
    candidates: those whom the objection is about.

    >>> import ejrverify as ev
    >>> def everyone_served(election, committee):
    ...     left_out = [b for b in election.ballots if b.approves.isdisjoint(committee)]
    ...     return ev.Violation("some have no winner", voters=left_out) if left_out else True
    >>> verdict = ev.check(ev.parse("k = 1\\n3 x a\\n2 x b"), ["a"], everyone_served)
    >>> verdict.finding, verdict.witness.weight
    ('fails', Fraction(2, 1))
    """

    sentence: str = ""
    _: KW_ONLY
    voters: Iterable[Any] = ()
    candidates: Iterable[str] = ()

    #: As on a verdict, which an axiom may return too.
    holds: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if not isinstance(self.sentence, str):
            raise InputError(f"a violation's sentence is a text, not {quoted(self.sentence)}")
        for part in "voters", "candidates":
            given = getattr(self, part)
            if isinstance(given, str) or not isinstance(given, Iterable):
                raise InputError(f"a violation's {part} are a list, not {quoted(given)}")
            object.__setattr__(self, part, tuple(given))

    def __bool__(self) -> bool:
        return False


@dataclass(frozen=True)
class Refusal:
    """The witness of a user's axiom. It is empty if her function just returned False."""

    sentence: str = ""
    candidates: tuple[str, ...] = ()
    #: For each ballot in the group: the weight that belongs to it, and the approved candidates.
    voters: tuple[tuple[Fraction, tuple[str, ...]], ...] = ()
    #: The same as positions in `election.ballots`, and those of which it has only some voters.
    ballots: tuple[int, ...] = field(default=(), repr=False)
    partial_ballots: tuple[int, ...] = field(default=(), repr=False)

    @classmethod
    def of(
        cls,
        election: Election,
        sentence: str,
        weights: Mapping[frozenset[str], Fraction],
        candidates: Iterable[str],
    ) -> "Refusal":
        """`weights` says how much of each ballot belongs to the group."""
        group = {i: b for i, b in enumerate(election.ballots) if b.approves in weights}
        return cls(
            sentence,
            election.ordered(set(candidates)),
            tuple((weights[b.approves], election.ordered(b.approves)) for b in group.values()),
            tuple(group),
            tuple(i for i, b in group.items() if weights[b.approves] < b.weight),
        )

    @property
    def weight(self) -> Fraction:
        return sum((weight for weight, _ in self.voters), Fraction(0))

    def to_json(self) -> dict[str, Any]:
        voters = [{"weight": to_json(w), "approves": list(ballot)} for w, ballot in self.voters]
        parts = {"sentence": self.sentence, "voters": voters, "candidates": list(self.candidates)}
        return {key: part for key, part in parts.items() if part}


def as_axiom(function: Callable[..., Any] | None = None, *, label: str = "") -> Any:
    """A function as an axiom with a name for display. It is also a decorator.

    function: takes an election and a committee, and returns True if the axiom holds, and False or
        a `Violation` if not. If it has a parameter `quota`, that gets the weight that deserves one
        seat, as a Fraction. `quota.is_large(weight, ell)` also respects that Droop's is strict.
    label: for headlines, tables and pictures; by default the function's name.

    >>> import ejrverify as ev
    >>> @ev.as_axiom(label="Solid support")
    ... def solid(election, committee, quota):
    ...     alone = [b for b in election.ballots if b.approves.isdisjoint(committee)]
    ...     return not any(quota.is_large(b.weight) for b in alone)
    >>> print(ev.to_text(ev.check(ev.parse("k = 1\\n3 x a\\n2 x b"), ["a"], solid)))
    Solid support holds
    """
    if function is None:
        return partial(as_axiom, label=label)
    if not callable(function):
        raise InputError(f"as_axiom takes a function, not {quoted(function)}")
    if isinstance(function, Axiom) and not function.own_code:
        return labelled(function, label)
    return labelled(from_function(function, function_label(function)), label)


def labelled(axiom: Axiom, label: str) -> Axiom:
    if not isinstance(label, str):
        raise InputError(f"an axiom's label is a text, not {quoted(label)}")
    return replace(axiom, label=label.strip() or axiom.label)


def renamed(axiom: Axiom, name: str) -> Axiom:
    """It keeps a label that its author chose."""
    return replace(axiom, name=name, label=name if axiom.label == axiom.name else axiom.label)


def from_function(function: Callable[..., Any], name: str) -> Axiom:
    parameter = _quota_parameter(function)
    # A default of her own stays in force until someone asks for another quota.
    needs_quota = parameter is not None and parameter.default is parameter.empty

    def judge(election: Election, committee: Sequence[str], quota: Quota) -> Refusal | None:
        asked = function
        if needs_quota or (parameter and quota != HARE):
            asked = partial(function, quota=QuotaWeight.of(quota, election))
        # A committee is a set, so the order of election must not reach the function.
        answer = violation_or_verdict(name, asked, election, election.ordered(committee))
        if isinstance(answer, Violation):
            return _witness(name, election, answer)
        return None if answer else Refusal()

    return Axiom(
        name,
        judge,
        _complaint,
        label=name,
        has_quota=parameter is not None,
        costly=True,
        read_witness=_read_witness,
        own_code=False,
    )


def known_by_name(name: str, label: str = "", *, has_quota: bool = False) -> Axiom:
    """For showing a saved counterexample, whose axiom is never loaded: it can only agree."""
    axiom = from_function(lambda election, committee: False, name)
    return replace(axiom, label=label or name, has_quota=has_quota)


def violation_or_verdict(
    name: str, function: Callable[..., Any], election: Election, *more: Any
) -> Violation | bool:
    """Call a user's axiom. Its answer is checked as any test of hers, but a `Violation` is kept."""
    answer = None

    def remembering(*arguments: Any) -> Any:
        nonlocal answer
        answer = function(*arguments)
        return answer

    holds = yes_or_no(f"the axiom {name}", remembering, election, *more)
    return answer if isinstance(answer, Violation) else holds


def _quota_parameter(function: Callable[..., Any]) -> inspect.Parameter | None:
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return None
    parameter = parameters.get("quota")
    by_keyword = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY
    return parameter if parameter and parameter.kind in by_keyword else None


def _witness(name: str, election: Election, violation: Violation) -> Refusal:
    try:
        for candidate in violation.candidates:
            if not (isinstance(candidate, str) and candidate in election.position):
                raise InputError(f"{quoted(candidate)} is not the id of a candidate")
        weights = _group(election, violation.voters)
    except InputError as error:
        cause = f"the axiom {name} returned a violation that does not fit: {error.cause}"
        raise RuleError(cause, election) from None
    return Refusal.of(election, violation.sentence, weights, violation.candidates)


def _group(election: Election, voters: Iterable[Any]) -> dict[frozenset[str], Fraction]:
    """How much of each ballot belongs to the group."""
    cast = {ballot.approves: ballot.weight for ballot in election.ballots}
    positions, whole = set(), {}
    for voter in voters:
        if isinstance(voter, Integral) and not isinstance(voter, bool):
            if not 0 <= int(voter) < election.n:
                raise InputError(f"there is no voter at the position {voter}")
            positions.add(int(voter))
        elif (ballot := _as_ballot(voter)) in cast:
            whole[ballot] = cast[ballot]
        else:
            raise InputError(f"{quoted(voter)} is neither a ballot of the election nor a position")
    in_order = election.voters() if positions else []
    counts = Counter(in_order[position] for position in positions)
    return {ballot: Fraction(count) for ballot, count in counts.items()} | whole


def _as_ballot(voter: Any) -> Any:
    if isinstance(voter, Ballot):
        return voter.approves
    is_a_set = isinstance(voter, set | frozenset | list | tuple)
    return frozenset(voter) if is_a_set and all(isinstance(c, str) for c in voter) else None


def _read_witness(election: Election, committee: Sequence[str], written: dict[str, Any]) -> Refusal:
    rows = written.get("voters", ())
    weights = {frozenset(row["approves"]): parse_number(row["weight"]) for row in rows}
    return Refusal.of(election, written.get("sentence", ""), weights, written.get("candidates", ()))


def _complaint(election: Election, witness: Refusal) -> str:
    sentence = witness.sentence.strip().removesuffix(".")
    named = [
        *([f"a group of {voters_in_words(witness.weight)}"] if witness.voters else []),
        *([braced(election, witness.candidates)] if witness.candidates else []),
    ]
    reason = sentence or "the axiom's function returns False for this committee"
    return f"{reason} (witness: {', and '.join(named)})" if named else reason
