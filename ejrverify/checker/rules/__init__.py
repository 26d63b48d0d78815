"""The rules, from their definitions: a file for each rule or family, and a line in a table."""

from functools import partial

from ..thiele import read_thiele
from ..ties import Rule, optimal, sequential
from . import (
    ejr_exact,
    equal_shares,
    gjcr,
    greedy_cohesive,
    maximin_support,
    minimax_av,
    monroe,
    phragmen_stv,
    sav,
    sejr,
    seq_phragmen,
    thiele,
    whole_votes,
)

RULES: dict[str, Rule] = {
    "ejr-lr-even": partial(sequential, ejr_exact.even),
    "ejr-min-waste": partial(sequential, ejr_exact.min_waste),
    "equal-shares": partial(sequential, equal_shares.completed),
    "equal-shares-bare": partial(sequential, equal_shares.bare),
    "gjcr": partial(sequential, gjcr.one_round),
    "greedy-cohesive": greedy_cohesive.outcomes,
    "greedy-monroe": partial(sequential, whole_votes.greedy_monroe),
    "hare-av": partial(sequential, whole_votes.hare_av),
    "maximin-support": partial(sequential, maximin_support.one_round),
    "minimax-av": partial(optimal, minimax_av.score),
    "monroe": partial(optimal, monroe.score),
    "phragmen-stv": partial(sequential, phragmen_stv.one_round),
    "sav": partial(sequential, sav.one_round),
    "sejr-odh": partial(sequential, sejr.odh),
    "sejr-phragmen": partial(sequential, sejr.phragmen),
    "sejr-rav": partial(sequential, sejr.rav),
    "seq-phragmen": partial(sequential, seq_phragmen.one_round),
}

#: Their members, such as av, pav and seq-pav, are named in ../thiele.py.
THIELE_FAMILIES = {
    "thiele": thiele.best_committees,
    "seq-thiele": thiele.adding,
    "rev-seq-thiele": thiele.removing,
}


def find_rule(name: str) -> Rule | None:
    if member := read_thiele(name):
        return partial(THIELE_FAMILIES[member.family], member.worth)
    return RULES.get(name)
