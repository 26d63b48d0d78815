"""A counterexample as a Python program that reproduces it."""

from ejrverify.base.exact import to_json
from ejrverify.questions.certificates import Counterexample

__all__ = ["to_python"]


def to_python(found: Counterexample) -> str:
    """Every piece of a user's text goes through `repr`, so it stays a string."""
    election = found.election
    lines = ["import ejrverify as ev", "", "election = ev.Election(", "    ["]
    for weight, approves in election.ballots:
        lines.append(f"        ({to_json(weight)!r}, {list(election.ordered(approves))!r}),")
    lines += ["    ],", f"    k={election.k},", f"    candidates={list(election.candidates)!r},"]
    lines += [f"    names={dict(election.names)!r},"] if election.names else []
    lines += [")", f"committee = {list(found.committee)!r}", ""]
    if not found.built_in:
        lines.append("# The rule is not built in, so only the violation is reproduced.")
    else:
        lines.append(f"committees = ev.run(election, {found.rule!r}, ties='all').committees")
        lines.append("assert set(committee) in map(set, committees)")
        if found.ties == "all":
            lines.append(
                f"assert not any(ev.check(election, c, {found.axiom!r}) for c in committees)"
            )
    lines.append(f"verdict = ev.check(election, committee, {found.axiom!r})")
    return "\n".join([*lines, "assert verdict.holds is False", "print(ev.to_text(verdict))", ""])
