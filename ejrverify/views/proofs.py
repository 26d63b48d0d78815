"""What a proof, a bound and a smallest counterexample say."""

import math
from collections.abc import Iterator
from fractions import Fraction

from ejrverify.axioms import get_axiom
from ejrverify.core.arithmetic.display import show
from ejrverify.prover.prover import ProofResult
from ejrverify.questions.proofs import Bound, Bounds, Proof, Smallest
from ejrverify.views import html
from ejrverify.views.blocks import Block, Line, Table, View, plotted_by
from ejrverify.views.content import blocks
from ejrverify.views.findings import conditions, least_lines

__all__ = ["VIEWS"]

_DECIMALS = 4
_FRACTION_WIDTH = 24


def _claim(about: Proof | ProofResult) -> str:
    axiom = get_axiom(about.axiom).label + conditions(about.quota)
    subject = about.rule if about.ties == "some" else f"some outcome of {about.rule}"
    return f"{subject} satisfies {axiom} at k = {about.k}"


def _voters(most: int) -> str:
    return "1 voter" if most == 1 else f"up to {most:,} whole voters"


def _proof(proof: Proof) -> Iterator[Block]:
    voters = f"{_voters(proof.max_voters)} and any number of" if proof.max_voters else ""
    scope = f"for {voters or 'any number of voters and'} candidates"
    ties = ", however ties are broken" if proof.ties == "some" else ""
    yield Line(f"Proved: {_claim(proof)}, {scope}{ties}.", "good")
    leaves, rows = proof.leaves(), []
    for ell in sorted({ell for ell, _ in leaves}):
        cases = sum(case["ell"] == ell for case in proof.cases)
        programs = sum(count for case, count in leaves.items() if case[0] == ell)
        rows.append([str(ell), str(cases), str(programs)])
    yield Table(["ℓ", "cases", "refuted programs"], rows, "rrr")


def _proof_result(result: ProofResult) -> Iterator[Block]:
    if result.status == "refuted":
        yield Line("Refuted.", "bad")
    if result.certificate:
        yield from blocks(result.certificate)
    else:
        scope = f" for {_voters(result.max_voters)}" if result.max_voters else ""
        question = f"whether {_claim(result)}{scope}"
        yield Line(f"Undecided after {result.programs:,} programs: {question}.", "note")
        yield Line(f"{result.reason.capitalize()}. Still open:", "note")
        rows = [[str(ell), str(p), str(boxes)] for (ell, p), boxes in result.open_cases.items()]
        yield Table(["ℓ", "p", "boxes"], rows, "rrr")
    if (partial := result.for_fewer_voters) and partial.max_voters:
        yield Line(
            f"Proved on the way: there is no counterexample for {_voters(partial.max_voters)}.",
            "good",
        )


def _smallest(smallest: Smallest) -> Iterator[Block]:
    yield from blocks(smallest.counterexample)
    yield from least_lines(smallest)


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
    yield Line(f"The worst quota of {rule} for {label}, in units of n/k:", "title")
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
