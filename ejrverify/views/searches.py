"""What the result of a search says."""

from collections.abc import Iterator

from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.proofs import Smallest
from ejrverify.search import SearchResult
from ejrverify.views.blocks import Block, Line, View
from ejrverify.views.findings import found_blocks
from ejrverify.views.proofs import smallest_lines

__all__ = ["VIEWS"]


def _search_result(result: SearchResult) -> Iterator[Block]:
    """Its `reason` already has the ties, quota, domain and conditions of its scope."""
    if found := result.counterexample:
        yield from found_blocks(found, result.checked)
        yield Line(f"{_origin(found)}; {result.reason}.", "note")
        if result.smallest:
            yield from _smallest(result.smallest)
    elif result.finding == "holds":
        yield Line(f"No counterexample within the bounds: {result.reason}.", "title")
        yield Line(f"Covered: {result.scope}.", "note")
        checked = "has accepted the proof" if result.checked else "has not checked this"
        yield Line(f"The independent checker {checked}.", "note")
    else:
        doubt = result.scope.qualify("A counterexample may still exist")
        yield Line(f"Undecided after {result.seconds:.0f} s: {result.reason}. {doubt}.", "note")
        if result.scope:
            yield Line(f"Covered: {result.scope}.", "note")


def _origin(found: Counterexample) -> str:
    if not (engine := found.found_by.get("engine")):
        return "Shrunk"
    return (
        "Shrunk from an election of the corpus"
        if engine == "corpus"
        else f"Found by the {engine} engine"
    )


def _smallest(smallest: Smallest) -> Iterator[Line]:
    yield from smallest_lines(smallest)
    if smallest.fewest_seats and smallest.fewest_voters:
        claim = "So this is a smallest counterexample, by seats and then voters"
        yield Line(f"{smallest.scope.qualify(claim)}.", "good")


VIEWS = {SearchResult: View("search result", _search_result)}
