"""An impossibility proof as a paper would print it, and the tables of rules that exist."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ejrverify.axioms.catalogue import BUILT_IN
from ejrverify.theory.impossibility import (
    Impossibility,
    ImpossibilityResult,
    RuleTable,
    RuleTables,
)
from ejrverify.theory.impossibility.profiles import Profile, committees
from ejrverify.views.blocks import Block, Line, Table, View
from ejrverify.views.content import json_file

__all__ = ["VIEWS"]

_SUBJECTS = {
    "all": "No rule, with or without ties,",
    "resolute": "No resolute rule",
    "resolute anonymous": "No resolute anonymous rule",
}
_MOST_ROWS = 20
_MOST_OPEN_SIZES = 3

#: For each election, by its number, the committees that remain.
Lists = dict[int, list[str]]
Labelled = Impossibility | RuleTables | ImpossibilityResult


def _joined(words: Sequence[str], conjunction: str = "and") -> str:
    return f" {conjunction} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _set(letters: str) -> str:
    """Without spaces, so that no line breaks inside it."""
    return "{" + ",".join(letters) + "}"


def _sets(sets: Iterable[str]) -> str:
    return " ".join(map(_set, sets))


def _label(source: Labelled, axiom: str) -> str:
    if axiom in BUILT_IN:
        return BUILT_IN[axiom].label
    function = axiom.rpartition(":")[2]
    is_unique = sum(other.rpartition(":")[2] == function for other in source.axioms) == 1
    return source.labels.get(axiom) or (function if is_unique else axiom)


def _labels(source: Labelled, axioms: Sequence[str] = ()) -> str:
    """Of these axioms, or else of all."""
    return _joined([_label(source, axiom) for axiom in axioms or source.axioms])


def _sizes(seats: Sequence[int], voters: Sequence[int], m: int) -> str:
    def span(letter: str, values: Sequence[int]) -> str:
        least, most = min(values), max(values)
        return f"{letter} = {most}" if least == most else f"{least} ≤ {letter} ≤ {most}"

    return f"{span('k', seats)}, {span('n', voters)}, m = {m}"


def _on_trust(source: Labelled) -> Iterator[Line]:
    if own := [axiom for axiom in source.axioms if axiom not in BUILT_IN]:
        yield Line(
            f"The checker takes on trust what a user's code says of {_labels(source, own)}.", "note"
        )


def _proof(proof: Impossibility) -> Iterator[Block]:
    profiles = proof.profiles
    sizes = _sizes([p.k for p in profiles], [len(p.ballots) for p in profiles], proof.m)
    theorem = f"{_SUBJECTS[proof.rules]} has {_labels(proof)} at {sizes}."
    yield Line(f"Theorem. {theorem}", "title")
    yield Line(f"Scope: {proof.scope}.", "note")
    lists: Lists = {}
    for number, (profile, written) in enumerate(zip(profiles, proof.elections, strict=True), 1):
        excluded = {entry["committee"] for entry in written["excluded"]}
        lists[number] = [c for c in committees(profile.k, proof.m) if c not in excluded]
    yield Line(
        "Proof. Suppose that there is such a rule. Beside each election are the committees that it "
        "can elect, and the axioms that exclude the others."
    )
    yield _elections(proof, lists)
    yield from _steps(proof, proof.steps, lists, "")
    if not proof.steps:
        empty = next(number for number in lists if not lists[number])
        yield Line(f"Election {empty} has no committee, a contradiction.")
    yield Line("So there is no such rule.")
    yield from _on_trust(proof)


def _elections(proof: Impossibility, lists: Lists) -> Table:
    profiles = proof.profiles
    columns = {
        "election": list(map(str, lists)),
        "k": [str(profile.k) for profile in profiles],
        "ballots": [_sets(profile.ballots) for profile in profiles],
        "can elect": [
            (_sets(remaining) or "nothing") if written["excluded"] else "any"
            for remaining, written in zip(lists.values(), proof.elections, strict=True)
        ],
        "because of": [
            ", ".join(dict.fromkeys(_label(proof, entry["axiom"]) for entry in written["excluded"]))
            for written in proof.elections
        ],
    }
    if len(set(columns["k"])) == 1:
        del columns["k"]
    align = "r" * (len(columns) - 3) + "lll"
    return Table(list(columns), list(zip(*columns.values(), strict=True)), align)


def _steps(
    proof: Impossibility, steps: Sequence[dict[str, Any]], lists: Lists, prefix: str
) -> Iterator[Line]:
    """The steps inside supposition 2 are numbered 2.1, 2.2, and so on."""
    for i, step in enumerate(steps, 1):
        name, number = f"{prefix}{i}.", step["election"]
        if "suppose" in step:
            supposed = step["suppose"]
            yield Line(f"{name} Suppose that election {number} elects {_set(supposed)}.")
            yield from _steps(proof, step["steps"], lists | {number: [supposed]}, name)
            remaining = [committee for committee in lists[number] if committee != supposed]
            yield Line(f"So supposition {prefix}{i} is false, and {_left(number, remaining)}.")
        else:
            remaining = step["remain"].split()
            others = dict.fromkeys(other for other in step["compares"] if other != number)
            known = _joined([_left(other, lists[other]) for other in others])
            reason = f"As {known}, by" if known else "By"
            change = _change(proof, step["compares"])
            if proof.rules == "resolute anonymous" and step["axiom"] not in BUILT_IN:
                change += ", for some order of the voters"  # on which her axiom may depend
            conclusion = f"{_label(proof, step['axiom'])} {_left(number, remaining)}"
            yield Line(f"{name} {change}. {reason} {conclusion}.")
        lists = lists | {number: remaining}


def _left(number: int, remaining: Sequence[str]) -> str:
    if not remaining:
        return f"election {number} has no committee left, a contradiction"
    verb = "elects" if len(remaining) == 1 else "can elect only"
    return f"election {number} {verb} {_joined(list(map(_set, remaining)), 'or')}"


def _change(proof: Impossibility, compared: Sequence[int]) -> str:
    if len(compared) == 3:
        return "The voters of elections {} and {} together form election {}".format(*compared)
    before, after = (proof.profiles[number - 1] for number in compared)
    what = _difference(before, after, named=proof.rules != "resolute anonymous")
    return f"From election {compared[0]} to {compared[1]}, {what}"


def _difference(before: Profile, after: Profile, named: bool) -> str:
    """What is changed. Only if the voters are `named` does it say which of them changes it."""
    cast_before, cast_after = (Counter(map(_set, each.ballots)) for each in (before, after))
    old = list((cast_before - cast_after).elements())
    new = list((cast_after - cast_before).elements())
    same = [a == b for a, b in zip(before.ballots, after.ballots, strict=False)]
    place = [*same, False].index(False)
    is_hers = named and list(map(_set, before.ballots[place : place + 1])) == old
    voter = f"voter {place + 1}" if is_hers else "a voter"
    changes = [f"k goes from {before.k} to {after.k}"] if before.k != after.k else []
    match old, new:
        case [], []:
            changes += ["the voters change places"] if not all(same) else []
        case [], [ballot]:
            changes.append(f"a new voter approves {ballot}")
        case [ballot], []:
            changes.append(f"{voter}, who approves {ballot}, abstains")
        case [truth], [report]:
            changes.append(f"{voter} changes her ballot from {truth} to {report}")
        case _:
            changes += [f"the ballots {_joined(old)} are taken out"] if old else []
            changes += [f"the ballots {_joined(new)} are added"] if new else []
    return _joined(changes) or "nothing changes"


def _kind(table: RuleTable) -> str:
    if not table.is_resolute:
        return "rule with ties"
    return "resolute anonymous rule" if table.anonymous else "resolute rule"


def _tables(certificate: RuleTables) -> Iterator[Block]:
    for table in certificate.tables:
        sizes = _sizes(table.seats, table.voters, table.m)
        yield Line(f"A {_kind(table)} that has {_labels(certificate)} at {sizes}", "title")
        yield from _table(table)
    yield from _on_trust(certificate)


def _table(table: RuleTable) -> Iterator[Block]:
    rows = [[_sets(text.split()) for text in row[:2]] for row in table.rows[:_MOST_ROWS]]
    yield Table(["ballots", "elects"], rows, "ll")
    if len(table.rows) > _MOST_ROWS:
        yield Line(f"… and {len(table.rows) - _MOST_ROWS:,} more rows", "note")
    if table.anonymous:
        renamed = ", and all renamings of its candidates" if table.up_to_renaming else ""
        yield Line(f"A row stands for all orders of its voters{renamed}.", "note")


def _result(result: ImpossibilityResult) -> Iterator[Block]:
    if result.proof:
        yield from _proof(result.proof)
        yield from _beside_the_proof(result, result.proof)
        return
    axioms = _labels(result)
    if result.finding == "fails":
        yield Line(f"A rule with {axioms} exists for every size within the bounds.", "title")
    else:
        yield Line(f"Undecided after {result.seconds:.0f} s: no proof against {axioms}.", "title")
    if result.tables:
        yield Line(f"For each of these sizes a resolute rule exists: {result.existence}.")
        rows = sum(len(table.rows) for table in result.tables)
        checked = f"The independent checker has accepted the tables, with {rows:,} rows in all."
        yield Line(f"{checked} Nothing follows for other sizes.", "note")
        yield from _on_trust(result)
    yield from _open_sizes(result)


def _beside_the_proof(result: ImpossibilityResult, proof: Impossibility) -> Iterator[Line]:
    yield Line("The independent checker has accepted the proof.", "note")
    if unused := [axiom for axiom in result.axioms if axiom not in proof.axioms]:
        yield Line(f"The proof does not need {_labels(result, unused)}.", "note")
    if other := result.uncovered_rule:
        kind = "A resolute rule that is not anonymous" if other.is_resolute else "A rule with ties"
        yield Line(f"{kind} has the axioms at this size; its table has been checked.", "note")
    if proof.rules == "resolute anonymous" and not (other and other.is_resolute):
        yield Line("Whether anonymity can be dropped is undecided.", "note")
    if proof.rules != "all" and not other:
        yield Line("Whether a rule with ties has the axioms is undecided.", "note")
    yield Line("Nothing follows for other sizes, not even for larger ones.", "note")


def _open_sizes(result: ImpossibilityResult) -> Iterator[Line]:
    for (k, n, m), reason in result.open_sizes[-_MOST_OPEN_SIZES:]:
        yield Line(f"Undecided at k = {k}, n = {n}, m = {m} and above: {reason}.", "note")
    if (more := len(result.open_sizes) - _MOST_OPEN_SIZES) > 0:
        yield Line(f"… and at {more:,} more sizes that would not fit in memory.", "note")


VIEWS = {
    Impossibility: View("impossibility proof", _proof),
    RuleTable: View("table", _table),
    RuleTables: View("table", _tables),
    ImpossibilityResult: View("result", _result, files={".json": json_file}),
}
