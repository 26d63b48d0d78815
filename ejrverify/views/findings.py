"""What a verdict and a counterexample on one election say."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

from ejrverify.axioms import Axiom, PriceSystem, Verdict, Witness
from ejrverify.core.arithmetic.display import readable, show_compared
from ejrverify.core.elections.domains import ANY, Domain
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced
from ejrverify.core.quota import HARE, Quota
from ejrverify.core.scope import Scope
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.rules import Round
from ejrverify.rules.rounds.state import Kind, Status
from ejrverify.views.blocks import Block, Line, Tone, View, plotted_by
from ejrverify.views.content import blocks
from ejrverify.views.runs import (
    ballots_table,
    candidates_in_words,
    naming_rule,
    rounds_legend,
    rounds_table,
    size_of,
)
from ejrverify.views.snippet import caveat, to_python

__all__ = [
    "VIEWS",
    "about_rule",
    "committee_notes",
    "conditions",
    "found_blocks",
    "headline",
    "least_lines",
    "remarks",
    "requirement",
    "verdict_line",
]

#: The verdicts of JR, PJR, EJR and EJR+ line up.
_LABEL_WIDTH = 4

#: The heading for the candidates that a witness names.
_IN_T = "approved in T"

_STATUS_IN_WORDS = {
    Status.EAGER: "its supporters can pay for it only with votes that they need for later seats",
    Status.STARVING: "one of its supporters already has less left than she needs for later seats",
}


def conditions(quota: Quota, domain: Domain = ANY) -> str:
    """To follow "fails" and an axiom's label. Empty for the Hare quota on all elections."""
    under = "" if quota == HARE else f" under {quota.label}"
    return under + ("" if domain is ANY else f" in the domain {domain.name}")


def committee_notes(verdict: Verdict) -> Iterator[str]:
    """What holds for all the verdicts on one committee."""
    election, quota, seats = verdict.election, verdict.quota, len(verdict.committee)
    if seats < election.k:
        yield f"the committee fills {seats} of the {election.k} seats, and is judged as it is"
    if quota != HARE:
        size = "more than" if quota.strict else "at least"
        value = readable(quota.value(election))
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
    prices, budget = verdict.prices, ""
    if isinstance(prices, PriceSystem):
        budget = f", with a budget of {readable(prices.budget)} a voter"
    return Line(verdict.scope.qualify(f"{label} holds{budget}"), "good")


def _verdict(verdict: Verdict) -> Iterator[Block]:
    yield verdict_line(verdict)
    yield from (Line(f"Note: {note}", "note") for note in committee_notes(verdict))


def about_rule(found: Counterexample, words: Callable[[str], str], tone: Tone = "") -> Line:
    """A line about the counterexample's rule, from a function of what the rule is called."""
    return naming_rule(words, found.rule, found.rule_label, tone)


def headline(found: Counterexample) -> Line:
    axiom = found.definition.label + conditions(found.quota, found.domain)
    largest = max(found.elections, key=lambda election: (election.n, election.m))
    failure = f"fails {axiom} at {size_of(largest, found.election.k)}"
    if found.definition.comparison:
        how = "however ties are broken" if found.ties == "all" else "for some outcome"
        how = "with the one outcome seen in each election" if found.shows_no_ties else how
        start, end = "The rule", f"{failure}, {how}."
    else:
        every = "The one outcome seen" if found.shows_no_ties else "Every outcome"
        start, end = f"{every if found.ties == 'all' else 'An outcome'} of", f"{failure}."
    end = f"{end} {caveat(found.unchecked)}".rstrip()
    return about_rule(found, lambda rule: f"{start} {rule} {end}", "title")


def requirement(axiom: Axiom) -> str:
    """The axiom's definition as a sentence, or "" if it has no summary."""
    if not axiom.summary:
        return ""
    first_word, space, rest = axiom.summary.partition(" ")
    demand = (first_word.lower() if first_word.istitle() else first_word) + space + rest
    label = axiom.label[0].upper() + axiom.label[1:] if axiom.own_code else axiom.label
    return f"{label} requires that {demand}."


def _counterexample(found: Counterexample) -> Iterator[Block]:
    yield headline(found)
    yield from _profile(found)
    if found.result.rounds:
        yield from _run(found)
    yield from _argument(found)
    yield from remarks(found)


def _profile(found: Counterexample) -> Iterator[Block]:
    election, witness = found.election, found.witness
    committee = braced(election, election.ordered(found.committee), election.k)
    outcome = (
        "one outcome" if found.ties == "all" and not found.shows_no_ties else "the failing outcome"
    )
    setting = f"The candidates are {candidates_in_words(election)}, and {outcome} is {committee}."
    numbers, wanted = _numbers_to_check(found), getattr(witness, "candidates", ())
    yield Line(f"{setting} Let T be {braced(election, wanted)}." if _IN_T in numbers else setting)
    group, partly = getattr(witness, "ballots", ()), getattr(witness, "partial_ballots", ())
    yield from ballots_table(election, group, len(election.rows), numbers, partly)
    if found.domain.order:
        yield Line(f"The domain's order is {_order(election, found.domain)}.", "note")


def _numbers_to_check(found: Counterexample) -> dict[str, Mapping[int, int | Fraction]]:
    """For each ballot, what it has of the winners and of the candidates that the witness names."""
    election, witness = found.election, found.witness

    def approved(among: Sequence[str]) -> dict[int, int]:
        return {i: len(b.approves.intersection(among)) for i, b in enumerate(election.ballots)}

    columns: dict[str, Mapping[int, int | Fraction]] = {
        "approved winners": approved(found.committee)
    }
    if hasattr(witness, "columns"):
        return columns | witness.columns(election, found.committee)
    wanted = getattr(witness, "candidates", ())
    counts = approved(wanted)
    is_cohesive = all(counts[i] == len(wanted) for i in getattr(witness, "ballots", ()))
    # The sentence about a cohesive group already says that each member approves all of them.
    if wanted and not (is_cohesive and (isinstance(witness, Witness) or len(wanted) == 1)):
        columns[_IN_T] = counts
    return columns


def _order(election: Election, domain: Domain) -> str:
    """Of the candidates, or of the table's rows."""
    order = (domain.order(election) if domain.order else None) or ()
    return ", ".join(election.name(x) if isinstance(x, str) else f"row {x + 1}" for x in order)


def _run(found: Counterexample) -> Iterator[Block]:
    """The rounds, with the first loser whom the witness names beside each winner."""
    wanted = getattr(found.witness, "candidates", ())
    rival = next((c for c in wanted if c not in found.committee), None)
    yield Line(f"This outcome is elected in the rounds below. {rounds_legend(found.result)}")
    table = rounds_table(found.result, rival)
    decisive = found.turning_round if rival and len(found.committee) == found.election.k else None
    if not (decisive and rival):
        yield table
        return
    yield table._replace(marked=frozenset([decisive.number - 1]))
    yield Line(_decisive_round(decisive, rival))


def _decisive_round(round_: Round, rival: str) -> str:
    election = round_.before.election
    start, winner = f"In round {round_.number}", election.name(round_.winner)
    if round_.kind is not Kind.NOT_NORMAL:
        return f"{start}, the last seat goes to {winner} and not to {election.name(rival)}."
    status = round_.before.status(round_.winner)
    if status not in _STATUS_IN_WORDS:
        return f"{start}, voters pay for {winner} with votes that they need for later seats."
    return f"{start}, {winner} is elected although it is {status}: {_STATUS_IN_WORDS[status]}."


def _argument(found: Counterexample) -> Iterator[Block]:
    election, axiom = found.election, found.definition
    sentences = [requirement(axiom), _quota_in_words(found) if axiom.has_quota else ""]
    if definition := " ".join(filter(None, sentences)):
        yield Line(definition)
    start = "Here" if axiom.summary else "It fails:"
    yield Line(f"{start} {axiom.complaint(election, found.witness).removesuffix('.')}.", "bad")


def _quota_in_words(found: Counterexample) -> str:
    """How large a group must be, and how large the witness's group had to be."""
    election, quota, witness = found.election, found.quota, found.witness
    value, size = quota.value(election), "more than" if quota.strict else "at least"
    q = f"q = {'n/k = ' if quota == HARE else ''}{readable(value)}".replace("= ≈", "≈ ")
    if not found.definition.own_code:
        return f"The quota is {q}."
    if not isinstance(witness, Witness):
        return f"A group must weigh {size} {q} for each whole seat that it claims."
    weighs = f"has {size} ℓ·q voters" if election.tally.scale == 1 else f"weighs {size} ℓ·q"
    sentence = f"A group is ℓ-large, and deserves ℓ seats, if it {weighs}, where {q}."
    if witness.ell == 1:
        return sentence
    ((needed, _),) = show_compared([[witness.ell * value, witness.weight]])
    return f"{sentence} For ℓ = {witness.ell} that is {size} {needed}."


def remarks(found: Counterexample) -> Iterator[Block]:
    if not found.built_in:
        yield Line("A certificate for this rule shows only the violation, not the run.", "note")
    if found.remark:
        yield Line(found.remark, "note")


def least_lines(scope: Scope, k: int, *, seats: bool, voters: bool) -> Iterator[Line]:
    """What is proved least about a counterexample with k seats."""
    if seats:
        yield Line(f"{scope.qualify('Proved: no counterexample has fewer seats')}.", "good")
    if voters:
        claim = f"Proved: no counterexample with k = {k} has fewer whole voters"
        yield Line(f"{scope.qualify(claim)}.", "good")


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
