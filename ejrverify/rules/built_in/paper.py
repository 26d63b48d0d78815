"""The named members of the paper's three families."""

from dataclasses import replace

from ejrverify.rules import completions, encodings, party_lists, removals
from ejrverify.rules.compiled import steps
from ejrverify.rules.families import ejr_exact, pjr_exact, sejr
from ejrverify.rules.margins import sequential_margin
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Rule

__all__ = ["EJR_LR_EVEN", "EJR_MIN_WASTE", "PHRAGMEN_STV", "SEJR_ODH", "SEJR_PHRAGMEN", "SEJR_RAV"]


def _merits(state: State) -> dict[str, float]:
    """The support. While some candidate is normal, the others count only what they can spare."""
    normal, quota = state.affordable, state.election.quota
    return {
        c: float((state.spare(c) if normal and c not in normal else state.support(c)) / quota)
        for c in state.remaining
    }


def _by_support(rule: Rule, step: steps.CompiledStep, summary: str) -> Rule:
    return replace(
        rule,
        margin=sequential_margin(rule, _merits),
        step=step,
        on_party_lists=party_lists.largest_remainders,
        summary=summary,
    )


PHRAGMEN_STV = replace(
    pjr_exact(name="phragmen-stv"),
    step=steps.QUOTA_REMOVAL,
    rows=encodings.QUOTA_REMOVAL,
    on_party_lists=party_lists.largest_remainders,
    summary="The most support, whose voters together lose a quota",
    aliases=("phragmen-enestroem", "phragmen-enestrom", "enestroem-phragmen"),
)
EJR_LR_EVEN = _by_support(
    ejr_exact(name="ejr-lr-even"),
    steps.EJR_LR_EVEN,
    "The most support beyond the voters' reserves, paid for evenly",
)
EJR_MIN_WASTE = _by_support(
    ejr_exact(alg2=removals.min_waste, name="ejr-min-waste"),
    steps.EJR_MIN_WASTE,
    "As ejr-lr-even, but votes that are of no further use pay first",
)
SEJR_RAV = replace(
    sejr(completions.rav, name="sejr-rav"),
    step=steps.SEJR_RAV,
    on_party_lists=party_lists.dhondt,
    summary="The highest level of dissatisfaction, and then seq-PAV",
)
SEJR_PHRAGMEN = replace(
    sejr(completions.phragmen, name="sejr-phragmen"),
    step=steps.SEJR_PHRAGMEN,
    on_party_lists=party_lists.dhondt,
    summary="The highest level of dissatisfaction, and then seq-Phragmén",
)
SEJR_ODH = replace(
    sejr(completions.odh, name="sejr-odh"),
    step=steps.SEJR_ODH,
    on_party_lists=party_lists.dhondt,
    summary="The highest level of dissatisfaction, and then maximin support",
)
