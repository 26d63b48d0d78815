"""Branch and bound over the factors. HiGHS proposes, and exact arithmetic closes a box."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any

from ejrverify.arithmetic.linear import FloatAnswer, solve_in_floats
from ejrverify.base.exact import to_json
from ejrverify.planted.encodings import ENCODINGS, Box, Program, planted_program

__all__ = ["MAX_K", "Case", "Lead", "Tree"]

#: The programs have about 2^(k + 2) variables.
MAX_K = 10
# A box this narrow that is still open holds a tie which floats cannot settle.
_NARROWEST = Fraction(1, 2**30)


@dataclass
class Case:
    p: int
    program: Program
    #: In the certificate's form. An open box is an empty node.
    tree: dict[str, Any]


@dataclass
class Lead:
    """A box that stays open, and the point in it that the relaxed program suggests."""

    case: Case
    factors: list[float]


class Tree:
    """The cases of one statement. It is proved once `explore` has ended and nothing is `open`."""

    def __init__(self, rule: str, axiom: str, k: int) -> None:
        self.rule, self.k = rule, k
        ps = range(k + 1 if rule == "phragmen-stv" else 1)
        self.wanted = [(ell, p) for ell in range(1, 2 if axiom == "jr" else k + 1) for p in ps]
        self.cases: list[Case] = []
        self.programs_solved = 0
        #: For each case (ℓ, p), the boxes that are not closed.
        self.open = dict.fromkeys(self.wanted, 1)

    def explore(self) -> Iterator[Lead | None]:
        """Solve one program a step, the box with most room for a counterexample next."""
        serial = count()
        heap: list[tuple[float, int, Case, Box, dict[str, Any]]] = []
        for ell, p in self.wanted:
            case = Case(p, planted_program(self.k, ell), {})
            ENCODINGS[self.rule](case.program, p)
            self.cases.append(case)
            whole = [(Fraction(0), Fraction(1))] * len(case.program.products)
            heapq.heappush(heap, (-2.0, next(serial), case, whole, case.tree))
            yield None
        while heap:
            _, _, case, box, node = heapq.heappop(heap)
            program, key = case.program, (case.program.ell, case.p)
            rows = program.within(box)
            answer = solve_in_floats(rows, program.duels, program.rows.keys() - program.duels)
            self.programs_solved += 1
            if answer and (multipliers := _refutation(program, box, answer)):
                node["multipliers"] = multipliers
                self.open[key] -= 1
                if not self.open[key]:
                    del self.open[key]
                yield None
                continue
            factors, slack = _factors(program, box, answer)
            wide = [i for i, (low, high) in enumerate(box) if high - low > _NARROWEST]
            if wide:
                i = max(wide, key=slack.__getitem__)
                at = (box[i][0] + box[i][1]) / 2
                node |= {"split": i + 1, "at": to_json(at), "below": {}, "above": {}}
                self.open[key] += 1
                room = answer.shortfall if answer else 0.0
                for part, side in ("below", (box[i][0], at)), ("above", (at, box[i][1])):
                    half = [*box[:i], side, *box[i + 1 :]]
                    heapq.heappush(heap, (room, next(serial), case, half, node[part]))
            yield Lead(case, factors)


def _refutation(program: Program, box: Box, answer: FloatAnswer) -> dict[str, int] | None:
    """Small whole multipliers under which the rows exactly contradict the box."""
    if answer.shortfall < 1e-9:
        return None
    for precision in (30, 1000, 10**6):
        scale = precision / answer.shortfall
        rounded = {name: round(answer.multipliers[name] * scale) for name in program.rows}
        multipliers = {name: y for name, y in rounded.items() if y > 0}
        sums: defaultdict[Any, int | Fraction] = defaultdict(int)
        for name, y in multipliers.items():
            for variable, coefficient in program.rows[name].terms.items():
                sums[variable] += y * coefficient
        # The box's own rows need no multipliers: the best ones follow from the signs.
        for j, classes in reversed(list(enumerate(program.products, 1))):
            for mask, variables in classes.items():
                most = sums[j, mask] * box[j - 1][sums[j, mask] > 0]
                for variable in variables:
                    sums[variable] += most
        bound = sum(y * program.rows[name].bound for name, y in multipliers.items())
        if program.k * max(sums[0, mask] for mask in program.ballots) < bound:
            return multipliers
    return None


def _factors(
    program: Program, box: Box, answer: FloatAnswer | None
) -> tuple[list[float], list[float]]:
    """Each factor's average in the solution, and how loose its relaxation is there."""
    values = answer.values if answer else {}
    factors, slack = [], []
    for j, ((low, high), classes) in enumerate(zip(box, program.products, strict=True), 1):
        sums = {mask: sum(values.get(v, 0.0) for v in vs) for mask, vs in classes.items()}
        total = sum(sums.values())
        product = sum(values.get((j, mask), 0.0) for mask in classes)
        factor = product / total if total > 1e-9 else float(low + high) / 2
        error = sum(abs(values.get((j, mask), 0.0) - factor * sums[mask]) for mask in classes)
        factors.append(factor)
        slack.append(error + float(high - low) / 1000)
    return factors, slack
