"""What a proof, a bound and a smallest counterexample say."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ejrverify.axioms import get_axiom
from ejrverify.core.arithmetic.display import counted, show
from ejrverify.core.scope import Scope, Sizes
from ejrverify.prover.prover import ProofResult
from ejrverify.questions.proofs import Bound, Bounds, Proof, Smallest
from ejrverify.views import html
from ejrverify.views.blocks import Block, Line, Table, Tone, View, plotted_by
from ejrverify.views.content import blocks
from ejrverify.views.findings import least_lines
from ejrverify.views.runs import naming_rule

__all__ = ["VIEWS", "smallest_lines"]

_DECIMALS = 4
_FRACTION_WIDTH = 24


def _guarantee(start: str, scope: Scope, rule: str, axiom: str, tone: Tone) -> Line:
    label = get_axiom(axiom).label
    return naming_rule(lambda name: f"{start} {scope.guarantee(name, label)}.", rule, tone=tone)


def _proof(proof: Proof) -> Iterator[Block]:
    yield _guarantee("Proved:", proof.scope, proof.rule, proof.axiom, "good")
    leaves, rows = proof.leaves(), []
    for ell in sorted({ell for ell, _ in leaves}):
        cases = sum(case["ell"] == ell for case in proof.cases)
        programs = sum(count for case, count in leaves.items() if case[0] == ell)
        rows.append([str(ell), str(cases), f"{programs:,}"])
    yield Table(["seats deserved (ℓ)", "cases", "infeasible linear programs"], rows, "rrr")


def _proof_result(result: ProofResult) -> Iterator[Block]:
    if result.finding == "fails":
        yield Line("Refuted.", "bad")
    if result.certificate:
        yield from blocks(result.certificate)
    else:
        yield from _still_open(result)
    if partial := result.for_fewer_voters:
        yield _guarantee("Proved on the way:", partial.scope, result.rule, result.axiom, "good")


def _still_open(result: ProofResult) -> Iterator[Block]:
    asked = replace(result.scope, sizes=(Sizes("proof", result.k, result.k, result.max_voters),))
    start = f"Undecided after {counted(result.programs, 'linear program')}: whether"
    yield _guarantee(start, asked, result.rule, result.axiom, "note")
    yield Line(f"{result.reason[:1].upper()}{result.reason[1:]}.", "note")
    if rows := [[str(ell), str(p), str(boxes)] for (ell, p), boxes in result.open_cases.items()]:
        yield Line("Still open:", "note")
        yield Table(["seats deserved (ℓ)", "case (p)", "open subcases"], rows, "rrr")


def smallest_lines(smallest: Smallest) -> Iterator[Line]:
    k = smallest.counterexample.election.k
    return least_lines(
        smallest.scope, k, seats=smallest.fewest_seats, voters=smallest.fewest_voters
    )


def _smallest(smallest: Smallest) -> Iterator[Block]:
    yield from blocks(smallest.counterexample)
    yield from smallest_lines(smallest)


def _decimals(bound: Bound) -> str:
    """Rounded outward, unless the ends are equal."""
    unit = 10**_DECIMALS
    if bound.lower == bound.upper:
        about = "" if unit % bound.lower.denominator == 0 else "≈"
        return f"{about}{float(bound.lower):.{_DECIMALS}f}"
    low, high = math.floor(bound.lower * unit) / unit, math.ceil(bound.upper * unit) / unit
    return f"{low:.{_DECIMALS}f} to {high:.{_DECIMALS}f}"


def _under(bound: Bound, share: Fraction, *, strict: bool) -> str:
    """What follows for a group that has this share or, if `strict`, more."""
    if bound.upper < share or (strict and bound.upper == share):
        return "holds"
    return "fails" if bound.lower > share or (not strict and bound.lower == share) else "undecided"


def _bounds(bounds: Bounds) -> Iterator[Block]:
    rule, label = bounds[0].rule, get_axiom(bounds[0].axiom).label
    yield naming_rule(
        lambda name: f"The worst quota of {name} for {label}, in units of n/k:", rule, tone="title"
    )
    rows = [
        [
            str(bound.k),
            show(bound.lower, _FRACTION_WIDTH),
            show(bound.upper, _FRACTION_WIDTH),
            _decimals(bound),
            _under(bound, Fraction(1), strict=False),
            _under(bound, Fraction(bound.k, bound.k + 1), strict=True),
        ]
        for bound in bounds
    ]
    yield Table(["k", "fails at", "holds above", "in decimals", "Hare", "Droop"], rows, "rrrrll")
    seats = [bound.k for bound in bounds]
    proved = Scope(tuple(sizes for bound in bounds for sizes in bound.scope.sizes))
    if seats == list(range(seats[0], seats[-1] + 1)):
        proved = Scope((Sizes("proof", seats[0], seats[-1]),))
    start = "At the first quota of a row some outcome fails. At any quota above the second,"
    yield _guarantee(start, proved, rule, bounds[0].axiom, "note")


_plot_bounds = plotted_by("plot_bounds")


def _bounds_in_jupyter(bounds: Bounds) -> str:
    plot = html.image(_plot_bounds(bounds), "The worst quota for each k")
    return html.render(_bounds(bounds)) + plot


VIEWS = {
    Proof: View("proof", _proof),
    ProofResult: View("proof result", _proof_result),
    Smallest: View("smallest counterexample", _smallest),
    Bound: View("bound", lambda bound: _bounds(Bounds([bound])), picture=_plot_bounds),
    Bounds: View("bounds", _bounds, picture=_plot_bounds, notebook=_bounds_in_jupyter),
}
