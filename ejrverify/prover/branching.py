"""Branch and bound on one part of one program, for a fixed number of linear programs."""

from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ejrverify.core.errors import Undecided
from ejrverify.prover.leaves import leaf
from ejrverify.prover.matrix import Matrix
from ejrverify.prover.parts import Node, Part
from ejrverify.prover.relaxation import TOLERANCE, Relaxation, Solution
from ejrverify.prover.splits import choose_split, factors
from ejrverify.rules.program import Program

__all__ = ["Bud", "Growth", "Lead", "grow"]

#: After this many linear programs, a solution's factors are rounded and tried as they are.
_PROBE_EVERY = 32
_DENOMINATORS = (8, 50, 2000)


class Lead(NamedTuple):
    """A solution in floats that may stand for a counterexample.

    It is in whole voters, or else its box is a point.
    """

    relaxation: Relaxation
    solution: Solution

    @property
    def program(self) -> Program:
        return self.relaxation.matrix.program

    def weights(self) -> dict[int, Fraction] | None:
        """For each ballot, exactly. None if the floats were wrong."""
        if self.program.counted:
            values = [round(value) for value in self.solution.values]
        elif exactly := self.relaxation.exactly(self.solution):
            values = list(exactly[0])
        else:
            return None
        weights = dict(zip(self.program.ballots, map(Fraction, values), strict=False))
        return weights if min(values) >= 0 and sum(weights.values()) == self.program.total else None


class Bud(NamedTuple):
    """An open node that can be split further."""

    room: float
    node: Node
    part: Part


@dataclass
class Growth:
    tree: Node = field(default_factory=dict)
    buds: list[Bud] = field(default_factory=list)
    lead: Lead | None = None
    solved: int = 0


def grow(matrix: Matrix, part: Part, effort: int) -> Growth:
    """Depth first, into the half with more room. It stops early at a lead, or when time is up."""
    growth, relaxation = Growth(), Relaxation(matrix)
    stack: list[tuple[Node, Solution]] = []

    def visit(node: Node, part: Part, near: Solution | None) -> list[tuple[Node, Solution]]:
        if solution := relaxation.solve(part, near):
            node |= leaf(relaxation, solution) or {}
        return [(node, solution)] if solution and not node else []

    with suppress(Undecided):
        stack += visit(growth.tree, part, None)
        next_probe = min(_PROBE_EVERY, effort // 2)
        while stack and relaxation.solved < effort and not growth.lead:
            node, solution = stack.pop()
            split, is_whole = choose_split(matrix, solution)
            if is_whole or not split:
                growth.lead = Lead(relaxation, solution)
            elif relaxation.solved >= next_probe and not matrix.program.counted:
                growth.lead, next_probe = _probe(relaxation, solution), next_probe + _PROBE_EVERY
            if split:
                node |= split | {"below": {}, "above": {}}
                below, above = solution.part.halves(split)
                halves = visit(node["below"], below, solution)
                halves += visit(node["above"], above, solution)
                stack += sorted(halves, key=lambda half: half[1].room)
    growth.buds = [Bud(solution.room, node, solution.part) for node, solution in stack]
    growth.solved = relaxation.solved
    return growth


def _probe(relaxation: Relaxation, solution: Solution) -> Lead | None:
    """With fixed factors the linear program is the rule's run itself."""
    averages = [Fraction(f.average) for f in factors(relaxation.matrix, solution)]
    for denominator in _DENOMINATORS:
        point = [average.limit_denominator(denominator) for average in averages]
        found = relaxation.solve(Part(tuple(zip(point, point, strict=True))), solution)
        least = TOLERANCE if relaxation.matrix.program.strict else -TOLERANCE
        if found and found.room > least:
            return Lead(relaxation, found)
    return None
