"""The command check: a committee, or a rule, against the axioms on one election."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from ejrverify import axioms, rules
from ejrverify.axioms import Axiom
from ejrverify.cli.commands import option
from ejrverify.cli.frame import OK, REFUTED, UNDECIDED, Response
from ejrverify.cli.options import (
    MEMBERS_HELP,
    RULE_HELP,
    File,
    Output,
    Seats,
    members,
    read_election,
    saved,
    sizes,
)
from ejrverify.cli.verdicts import (
    Axioms,
    Budget,
    Quota,
    as_document,
    asked_axioms,
    run_notes,
    verdict_lines,
)
from ejrverify.core.elections.domains import get_domain
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced
from ejrverify.core.errors import InputError
from ejrverify.core.exact import to_json, to_text
from ejrverify.core.files import require_apart, require_writable
from ejrverify.core.user_code import file_of
from ejrverify.views.blocks import Block, Line
from ejrverify.views.content import blocks, summary
from ejrverify.views.runs import naming_rule

if TYPE_CHECKING:
    from ejrverify.questions.inspection import Inspection

__all__ = ["check"]


class _Findings(NamedTuple):
    holds: dict[str, bool | None]
    document: dict[str, Any]
    lines: list[Block]


def check(
    file: File,
    committee: Annotated[
        str | None, option("--committee", metavar="A,B,C", help=MEMBERS_HELP)
    ] = None,
    rule: Annotated[str | None, option("--rule", metavar="R", help=RULE_HELP)] = None,
    k: Seats = None,
    axiom: Axioms = None,
    quota: Quota = "hare",
    ties: Annotated[
        str | None,
        option("--ties", metavar="some|all", help="For an axiom that compares elections."),
    ] = None,
    domain: Annotated[
        str | None,
        option("--domain", metavar="D", help="Try only the changes that stay in this domain."),
    ] = None,
    threshold: Annotated[
        bool, option("--threshold", help="Also give the quota above which each axiom holds.")
    ] = False,
    budget: Budget = 60,
    output: Output = None,
    **reading: Any,
) -> Response:
    """Check a committee or a rule against the axioms, with a witness for each that fails.

    With --rule, an axiom that compares elections is tried on each change of this one.

    \b
    Examples:
      ejrverify check votes.cat --committee 4,5,6,10 --axiom ejr --axiom core
      ejrverify check votes.cat -k 4 --rule seq-pav --axiom participation
    """
    asked = asked_axioms(axiom, quota)
    _require_sense(asked, committee, rule, ties, output)
    if output:
        require_writable(output)
        require_apart([output], [file, *map(file_of, [rule, domain, *(axiom or ())])])
    given = None if committee is None else members(committee)
    chosen = None if rule is None else rules.get_rule(rule)
    election = read_election(file, k, reading, len(given) if given else None)
    if not get_domain(domain).contains(election):
        raise InputError(f"this election is not in the domain {domain}", file)

    findings = _Findings({}, {**sizes(election), "axioms": {}}, [])
    if on_one := [each for each in asked if not each.comparison]:
        findings = _of_committee(election, chosen or given, on_one, quota, threshold, budget)
    inspections: list[Inspection] = []
    for each in asked:
        if chosen and (each.comparison or (output and findings.holds[each.name] is False)):
            from ejrverify.questions.inspection import check_rule

            how: Any = {"ties": ties or "some"} if each.comparison else {}
            inspections.append(
                check_rule(election, chosen, each, quota=quota, domain=domain, budget=budget, **how)
            )
    compared = {i.question.axiom.name: i for i in inspections if i.question.axiom.comparison}
    written = saved(next(filter(None, (i.counterexample for i in inspections)), None), output)

    def document() -> dict[str, Any]:
        judged = findings.document["axioms"] | {name: i.to_json() for name, i in compared.items()}
        return {**findings.document, **({"rule": chosen.name} if chosen else {}), "axioms": judged}

    def shown() -> Iterator[Block]:
        yield from [*summary(election), *findings.lines]
        for inspection in compared.values():
            yield from blocks(inspection)
        yield from written

    found = {*findings.holds.values(), *(inspection.holds for inspection in compared.values())}
    return Response(
        REFUTED if False in found else UNDECIDED if None in found else OK, document, shown
    )


def _require_sense(
    asked: Sequence[Axiom],
    committee: str | None,
    rule: str | None,
    ties: str | None,
    output: str | None,
) -> None:
    comparing = next((axiom for axiom in asked if axiom.comparison), None)
    if (committee is None) == (rule is None):
        raise InputError("give either --committee or --rule")
    if comparing and rule is None:
        raise InputError(f"{comparing.name} compares elections, so it needs --rule")
    if ties is not None and not comparing:
        raise InputError("--ties is for an axiom that compares elections; see `run --ties all`")
    if output and rule is None:
        raise InputError("a certificate is about a rule, so -o needs --rule")


def _of_committee(
    election: Election,
    source: Any,
    asked: Sequence[Axiom],
    quota: str,
    threshold: bool,
    budget: float,
) -> _Findings:
    """`source` is the committee, or the rule that elects it."""
    committee, notes, lines = source, list[str](), list[Block]()
    if isinstance(source, rules.Rule):
        result = rules.run(election, source, budget=budget)
        committee, (notes, _) = result.committee, run_notes(result, source)
        notes = [note.replace("--ties all", "`run --ties all`") for note in notes]
        winners = braced(election, committee, election.k)
        lines.append(
            naming_rule(lambda rule: f"{rule} elects {winners}", source.name, source.label)
        )
    verdicts = axioms.check_all(election, committee, asked, quota=quota, budget=budget)
    document = as_document(verdicts, notes)
    lines += verdict_lines(verdicts, notes)
    for each in asked:
        if threshold and each.has_quota and each.own_code:
            limit = axioms.threshold(election, committee, each, budget=budget)
            document["axioms"][each.name]["threshold"] = to_json(limit)
            lines.append(Line(f"For {each.label} to hold, the quota must exceed {to_text(limit)}."))
    return _Findings({name: verdict.holds for name, verdict in verdicts.items()}, document, lines)
