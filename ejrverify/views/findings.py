"""What a verdict and a counterexample on one election say."""

from collections.abc import Iterator

from ejrverify.axioms import Verdict
from ejrverify.core.arithmetic.display import show
from ejrverify.core.elections.domains import ANY, Domain
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced
from ejrverify.core.quota import HARE, Quota
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.proofs import Smallest
from ejrverify.rules import Round
from ejrverify.rules.rounds.state import Kind, Status
from ejrverify.views.blocks import Block, Line, View, plotted_by
from ejrverify.views.content import blocks
from ejrverify.views.runs import ballots_table, rounds_table, size_of
from ejrverify.views.snippet import caveat, to_python

__all__ = [
    "VIEWS",
    "caveat",
    "committee_notes",
    "conditions",
    "found_blocks",
    "headline",
    "least_lines",
    "remarks",
    "verdict_line",
]

_LABEL_WIDTH = 4


def conditions(quota: Quota, domain: Domain = ANY) -> str:
    """To follow an axiom's label. Empty for the Hare quota on all elections."""
    under = "" if quota == HARE else f" under {quota.label}"
    return under + ("" if domain is ANY else f" in the domain {domain.name}")


def committee_notes(verdict: Verdict) -> Iterator[str]:
    """What holds for all the verdicts on one committee."""
    election, quota, seats = verdict.election, verdict.quota, len(verdict.committee)
    if seats < election.k:
        yield f"the committee fills {seats} of the {election.k} seats, and is judged as it is"
    if quota != HARE:
        size = "more than" if quota.strict else "at least"
        value = show(quota.value(election))
        yield f"under {quota.label}, a group of {size} ℓ times {value} deserves ℓ seats"
    if quota.is_capped(election):
        yield (
            f"ℓ stops at k = {election.k}, although this quota is small enough for a group to "
            "deserve more; abcvoting goes on, and may differ"
        )


def verdict_line(verdict: Verdict) -> Line:
    axiom = verdict.definition
    label = axiom.label.removeprefix("the ").ljust(_LABEL_WIDTH)
    if verdict.holds is None:
        return Line(f"{label} is undecided: the time budget ran out", "note")
    if not verdict.holds:
        return Line(f"{label} fails: {axiom.complaint(verdict.election, verdict.witness)}", "bad")
    prices = f", with a budget of {show(verdict.prices.budget)} a voter" if verdict.prices else ""
    return Line(f"{label} holds{prices}", "good")


def _verdict(verdict: Verdict) -> Iterator[Block]:
    yield verdict_line(verdict)
    yield from (Line(f"Note: {note}", "note") for note in committee_notes(verdict))


def headline(found: Counterexample) -> str:
    which = "An outcome"
    if found.ties == "all":
        which = "The one outcome seen" if found.shows_no_ties else "Every outcome"
    axiom = found.definition.label + conditions(found.quota, found.domain)
    largest = max(found.elections, key=lambda election: (election.n, election.m))
    failure = f"{found.rule} fails {axiom} at {size_of(largest, found.election.k)}"
    claim = f"{which} of {failure}."
    if found.definition.comparison:
        how = "however ties are broken" if found.ties == "all" else "for some outcome"
        how = "with the one outcome seen in each election" if found.shows_no_ties else how
        claim = f"The rule {failure}, {how}."
    return f"{claim} {caveat(found.unchecked)}".rstrip()


def _counterexample(found: Counterexample) -> Iterator[Block]:
    election, axiom = found.election, found.definition
    yield Line(headline(found), "title")
    yield from ballots_table(election, getattr(found.witness, "ballots", ()), len(election.rows))
    if found.domain.order:
        yield Line(f"The domain's order is {_order(election, found.domain)}.", "note")
    wanted = getattr(found.witness, "candidates", ())
    rival = next((c for c in wanted if c not in found.committee), None)
    wrong = found.turning_round if rival and len(found.committee) == election.k else None
    if found.result.rounds:
        yield rounds_table(found.result, rival, wrong)
    if wrong and rival:
        yield Line(_what_goes_wrong(wrong, rival))
    else:
        yield Line(f"The committee is {braced(election, found.committee, election.k)}.")
    start = f"With q = {show(found.quota.value(election))}," if axiom.has_quota else "It fails:"
    yield Line(f"{start} {axiom.complaint(election, found.witness)}.", "bad")
    yield from remarks(found)


def remarks(found: Counterexample) -> Iterator[Block]:
    if not found.built_in:
        yield Line("A certificate for this rule shows only the violation, not the run.", "note")
    if found.remark:
        yield Line(found.remark, "note")


def _order(election: Election, domain: Domain) -> str:
    """Of the candidates, or of the table's rows."""
    order = (domain.order(election) if domain.order else None) or ()
    return ", ".join(election.name(x) if isinstance(x, str) else f"row {x + 1}" for x in order)


def _what_goes_wrong(round_: Round, rival: str) -> str:
    election = round_.before.election
    start, winner = f"In round {round_.number}", election.name(round_.winner)
    if round_.kind is not Kind.NOT_NORMAL:
        return f"{start}, the last seat goes to {winner} and not to {election.name(rival)}."
    status = round_.before.status(round_.winner)
    if status is Status.NORMAL:
        return f"{start}, voters pay for {winner} with votes that they should keep in reserve."
    return f"{start}, {winner} is elected although it is {status}."


def least_lines(smallest: Smallest) -> Iterator[Line]:
    if smallest.fewest_seats:
        yield Line("Proved: no counterexample has fewer seats.", "good")
    if smallest.fewest_voters:
        k = smallest.counterexample.election.k
        yield Line(f"Proved: no counterexample with k = {k} has fewer whole voters.", "good")


def found_blocks(found: Counterexample, is_checked: bool) -> Iterator[Block]:
    yield from blocks(found)
    if not is_checked:
        yield Line("Not checked: the checker ran out of time. `verify` takes a budget.", "bad")


VIEWS = {
    Verdict: View("verdict", _verdict, picture=plotted_by("plot_ballots")),
    Counterexample: View(
        "counterexample",
        _counterexample,
        picture=plotted_by("plot_ballots"),
        files={".py": to_python},
    ),
}
