"""The election, or the pair, that a plant's annealed rows stand for."""

from collections.abc import Sequence

from ejrverify.axioms.comparisons import pairs
from ejrverify.axioms.comparisons.changes import Change
from ejrverify.axioms.comparisons.pairs import Case, Side
from ejrverify.axioms.planting.layouts import Layout, Row
from ejrverify.core.elections.election import Election
from ejrverify.questions.question import Question
from ejrverify.search.annealing.plants.comparisons import named
from ejrverify.search.annealing.plants.plant import Plant
from ejrverify.search.violations import bits, group_of, planted_election

__all__ = ["case_of"]


def case_of(
    question: Question, plant: Plant, rows: Sequence[Row], order: Sequence[int]
) -> Case | None:
    """The winners come first, in their `order` if it is known, so that they win their ties."""
    layout = plant.layout
    if template := question.template:
        ballots = [(w, [template.candidates[c] for c in bits(mask)]) for mask, w, _ in rows]
        return Election(ballots, plant.k, template.candidates, names=template.names)
    if question.axiom.comparison:
        return _pair(question.axiom.comparison.change, layout, rows)
    # In this order, removing the earliest voters is what the kernel did.
    rows = sorted(rows, key=lambda row: (layout.parts[row.part].spared, row.ballot))
    weighted = [(row.ballot, row.weight) for row in rows if row.weight]
    winners = [*order, *(c for c in range(1, plant.k + 1) if c not in order)]
    if plant.ell:
        return planted_election(group_of(question), plant.ell, weighted, winners)
    columns = [*winners, *bits(layout.legs[0].barred)]
    names = {f"c{i}": column for i, column in enumerate(columns, 1)}
    ballots = [(w, [c for c in names if mask >> names[c] & 1]) for mask, w in weighted]
    return Election(ballots, plant.k, names)


def _pair(change: Change, layout: Layout, rows: Sequence[Row]) -> Case | None:
    sides = [Side.FIRST, Side.SECOND] if change.unites else [Side.BOTH, Side.FIRST, Side.SECOND]
    in_parts = sorted(rows, key=lambda row: row.part)
    drawn = [pairs.Row(row.weight, named(row.ballot), sides[row.part]) for row in in_parts]
    return change.pair(drawn, layout.legs[0].k, [f"c{c + 1}" for c in range(layout.m)])
