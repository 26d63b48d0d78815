"""A counterexample as a Python program that reproduces it."""

from ejrverify.axioms.quota import HARE
from ejrverify.base.exact import to_json
from ejrverify.questions.certificates import Counterexample
from ejrverify.views.findings import caveat

__all__ = ["to_python"]


def to_python(found: Counterexample) -> str:
    """Every piece of a user's text goes through `repr`, so it stays a string."""
    election = found.election
    lines = [f"# {caveat(found.unchecked)}"] if found.unchecked else []
    lines += ["import ejrverify as ev", "", "election = ev.Election(", "    ["]
    for weight, approves in election.in_order():
        lines.append(f"        ({to_json(weight)!r}, {list(election.ordered(approves))!r}),")
    lines += ["    ],", f"    k={election.k},", f"    candidates={list(election.candidates)!r},"]
    lines += [f"    names={dict(election.names)!r},"] if election.names else []
    lines += [")", f"committee = {list(found.committee)!r}", ""]
    return "\n".join([*lines, *_the_run(found), *_the_violation(found), ""])


def _the_run(found: Counterexample) -> list[str]:
    if not found.built_in:
        return ["# The rule is not built in, so its run is not reproduced."]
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
