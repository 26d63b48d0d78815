"""What the result of a search says."""

from collections.abc import Iterator

from ejrverify.search import SearchResult
from ejrverify.views.blocks import Block, Line, View
from ejrverify.views.findings import conditions, found_blocks, least_lines

__all__ = ["VIEWS"]


def _search_result(result: SearchResult) -> Iterator[Block]:
    question = result.question
    asked = conditions(question.quota, question.domain) if question else ""
    if found := result.counterexample:
        yield from found_blocks(found, result.checked)
        how = f"Found by the {found.found_by['engine']} engine" if found.found_by else "Shrunk"
        yield Line(f"{how}; {result.reason}.", "note")
        if result.smallest:
            yield from least_lines(result.smallest)
        if result.smallest and result.smallest.fewest_seats and result.smallest.fewest_voters:
            yield Line("So this is a smallest counterexample, by seats and then voters.", "good")
    elif result.status == "none":
        yield Line(f"No counterexample{asked} within the bounds: {result.reason}.", "title")
        checked = "has accepted the proof" if result.checked else "has not checked this"
        yield Line(f"The independent checker {checked}.", "note")
    else:
        text = f"Undecided after {result.seconds:.0f} s: {result.reason}."
        yield Line(f"{text} A counterexample{asked} may still exist.", "note")
        if result.covered:
            yield Line(f"Covered: {result.covered}.", "note")


VIEWS = {SearchResult: View("search result", _search_result)}
