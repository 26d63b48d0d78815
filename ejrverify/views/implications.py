"""What the implications between axioms say, and a committee that separates two of them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ejrverify.axioms import Axiom, Verdict
from ejrverify.core.arithmetic.display import counted, show
from ejrverify.core.elections.naming import braced
from ejrverify.core.quota import HARE
from ejrverify.core.scope import Scope
from ejrverify.theory.implications.diagram import Implication, Implications
from ejrverify.theory.implications.separation import Separation, quota_for
from ejrverify.views import html, latex
from ejrverify.views.blocks import Block, Line, Table, View, plotted_by
from ejrverify.views.content import json_file
from ejrverify.views.hasse import Diagram, heading
from ejrverify.views.runs import ballots_table, size_of

if TYPE_CHECKING:
    from ejrverify.views.picture import Picture

__all__ = ["VIEWS"]

#: With at most this many essential examples, each is shown in full.
_MOST_EXAMPLES_SHOWN = 2


def _in_a_sentence(axioms: Sequence[Axiom]) -> str:
    return " and ".join(axiom.label for axiom in axioms)


def _separation(found: Separation) -> Iterator[Block]:
    election, conclusion = found.election, found.conclusion
    claim = f"A committee satisfies {_in_a_sentence(found.premises)} and fails {conclusion.label}"
    yield Line(f"{Scope(quota=found.quota).qualify(f'{claim} at {size_of(election)}')}.", "title")
    yield from ballots_table(election, getattr(found.witness, "ballots", ()), len(election.rows))
    yield Line(f"The committee is {braced(election, found.committee, election.k)}.")
    quota = f" with q = {show(found.quota.value(election))}" if conclusion.has_quota else ""
    complaint = conclusion.complaint(election, found.witness)
    yield Line(f"It fails {conclusion.label}{quota}: {complaint}.", "bad")
    if trusted := [axiom for axiom in (*found.premises, conclusion) if not axiom.own_code]:
        yield Line(f"The checker cannot run {_in_a_sentence(trusted)}, and trusts it.", "note")


def _ballots_picture(found: Separation) -> "Picture":
    axiom = found.conclusion
    verdict = Verdict(
        found.election, found.committee, axiom.name, False, found.witness, judged_by=axiom
    )
    return plotted_by("plot_ballots")(replace(verdict, quota=quota_for([axiom], found.quota)))


def _implication(pair: Implication) -> Iterator[Block]:
    arrow = f"{heading(pair.premises)} → {heading([pair.conclusion])}"
    if pair.certificate:
        yield Line(f"{arrow} fails.", "bad")
        yield from _separation(pair.certificate)
    elif pair.finding == "holds":
        yield Line(f"{arrow} holds for {pair.scope}: {pair.source}.", "good")
    else:
        covered = f" It holds for {pair.scope}." if pair.scope else ""
        yield Line(f"{arrow} is undecided.{covered}", "note")


def _summary(result: Implications) -> Line:
    counts = Counter(pair.finding for pair in result)
    found = f"{counts['holds']} proved, {counts['fails']} refuted, {counts['undecided']} undecided"
    pairs = Scope(quota=result.quota).qualify(counted(len(result.pairs), "ordered pair"))
    return Line(f"{pairs}: {found}.", "title")


def _conditions(diagram: Diagram) -> Iterator[Block]:
    for pair in diagram.proved:
        if pair.scope.conditions:
            arrow = f"{heading(pair.premises)} → {heading([pair.conclusion])}"
            yield Line(f"{arrow} holds for {pair.scope}.", "note")


def _unproved(diagram: Diagram) -> Iterator[Block]:
    """The refuted and the undecided pairs from which all the others follow."""
    examples = [pair.certificate for pair in diagram.refuted if pair.certificate]
    if len(examples) > _MOST_EXAMPLES_SHOWN:
        yield Line("Refuted. All other refuted pairs follow from these and the arrows.", "title")
        rows = [
            [heading(found.premises), heading([found.conclusion]), *map(str, found.size)]
            for found in examples
        ]
        yield Table(["satisfies", "fails", "seats", "voters", "candidates"], rows, "llrrr")
    else:
        for found in examples:
            yield from _separation(found)
    if diagram.open:
        yield Line("Left to prove. All other undecided pairs would follow from these.", "title")
        rows = [[heading(p.premises), heading([p.conclusion])] for p in diagram.open]
        yield Table(["from", "to"], rows, "ll")
        # The pairs were searched together, so their scopes differ only in their conditions.
        scope = max((pair.scope for pair in diagram.open), key=lambda scope: scope.quota != HARE)
        for pair in diagram.open:
            scope = scope.with_conditions(*pair.scope.conditions)
        if scope:
            yield Line(f"They hold for {scope}.", "note")


def _implications(result: Implications) -> Iterator[Block]:
    diagram = Diagram(result)
    yield _summary(result)
    if diagram.proved:
        yield Line("Proved. All other proved pairs are chains of these arrows.", "title")
        yield from (Line(line) for line in diagram.as_text())
        yield from _conditions(diagram)
    yield from _unproved(diagram)


def _notebook(result: Implications) -> str:
    diagram = Diagram(result)
    picture = html.image(diagram.picture(), "The Hasse diagram of the implications")
    return "\n".join([html.render([_summary(result)]), picture, html.render(_unproved(diagram))])


def _latex(result: Implications) -> str:
    diagram = Diagram(result)
    picture = f"\\begin{{center}}\n{diagram.tikz()}\\end{{center}}\n"
    return "\n".join([latex.render([_summary(result)]), picture, latex.render(_unproved(diagram))])


VIEWS = {
    Separation: View(
        "separation", _separation, picture=_ballots_picture, files={".json": json_file}
    ),
    Implication: View("implication", _implication, files={".json": json_file}),
    Implications: View(
        "diagram",
        _implications,
        picture=lambda result: Diagram(result).picture(),
        files={".tikz": lambda result: Diagram(result).tikz(), ".json": json_file},
        notebook=_notebook,
        latex=_latex,
    ),
}
