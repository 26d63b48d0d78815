"""A counterexample as a Python program that reproduces it."""

from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.exact import to_json
from ejrverify.core.quota import HARE
from ejrverify.questions.counterexamples import Counterexample, PairCounterexample

__all__ = ["caveat", "to_python"]

_RUN_NOT_REPRODUCED = "# The rule is not built in, so its run is not reproduced."


def caveat(unchecked: tuple[str, ...]) -> str:
    """For the headline of a certificate that takes a user's code on trust."""
    extent = "Not" if {"the rule's run", "the violation"} <= set(unchecked) else "Half"
    words = f"{extent} checked: the checker cannot confirm {' or '.join(unchecked)}."
    return words if unchecked else ""


def to_python(found: Counterexample) -> str:
    """A Python program that reproduces a counterexample, as far as its parts are built in.

    found: the counterexample. Its names go through `repr`, so they stay strings.

    >>> import ejrverify as ev
    >>> found = ev.check_rule(ev.parse("k = 2\\n3 x a b\\n3 x c"), "av", "jr").certificate
    >>> "assert verdict.holds is False" in to_python(found)
    True
    """
    if not isinstance(found, Counterexample):
        raise InputError(f"only a counterexample has a program, not {quoted(found)}")
    lines = [f"# {caveat(found.unchecked)}"] if found.unchecked else []
    body = _pair(found) if isinstance(found, PairCounterexample) else _one_election(found)
    return "\n".join([*lines, "import ejrverify as ev", "", *body, ""])


def _election(variable: str, election: Election) -> list[str]:
    lines = [f"{variable} = ev.Election(", "    ["]
    for weight, approves in election.in_order():
        lines.append(f"        ({to_json(weight)!r}, {list(election.ordered(approves))!r}),")
    lines += ["    ],", f"    k={election.k},", f"    candidates={list(election.candidates)!r},"]
    lines += [f"    names={dict(election.names)!r},"] if election.names else []
    return [*lines, ")"]


def _one_election(found: Counterexample) -> list[str]:
    given = [*_election("election", found.election), f"committee = {list(found.committee)!r}"]
    return [*given, "", *_the_run(found), *_the_violation(found)]


def _pair(found: PairCounterexample) -> list[str]:
    variables = [f"election_{i}" for i in range(1, len(found.elections) + 1)]
    lines = [line for each in map(_election, variables, found.elections) for line in each]
    lines += [
        f"elections = [{', '.join(variables)}]",
        f"outcomes = {[list(map(list, tied)) for tied in found.outcomes]!r}",
        "",
    ]
    if found.built_in:
        lines += [
            "for election, tied in zip(elections, outcomes):",
            f"    committees = ev.run(election, {found.rule!r}, ties='all').committees",
            "    assert sorted(map(list, committees)) == sorted(tied)",
        ]
    else:
        lines.append(_RUN_NOT_REPRODUCED)
    keys = "format", "version", "kind", "rule", "axiom", "ties"
    claim = {key: value for key, value in found.to_json().items() if key in keys}
    return [
        *lines,
        f"claim = {claim!r}",
        "evidence = {'elections': [e.to_json() for e in elections], 'outcomes': outcomes}",
        "report = ev.verify(claim | evidence)",
        "assert report.valid",
        "print(report)",
    ]


def _the_run(found: Counterexample) -> list[str]:
    if not found.built_in:
        return [_RUN_NOT_REPRODUCED]
    return [
        f"committees = ev.run(election, {found.rule!r}, ties='all').committees",
        "assert set(committee) in map(set, committees)",
    ]


def _the_violation(found: Counterexample) -> list[str]:
    if not found.definition.own_code:
        return ["# The axiom is not built in, so the violation is not reproduced."]
    axiom = repr(found.axiom) + ("" if found.quota == HARE else f", quota={str(found.quota)!r}")
    every = f"assert not any(ev.check(election, c, {axiom}) for c in committees)"
    return [
        *([every] if found.built_in and found.ties == "all" else []),
        f"verdict = ev.check(election, committee, {axiom})",
        "assert verdict.holds is False",
        "print(ev.to_text(verdict))",
    ]
