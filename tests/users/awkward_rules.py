"""Users' rules that break what the built-in rules can take for granted."""

import random
import time

import ejrverify as ev
from ejrverify.rules.rule import Steps


def _earliest(state):
    return [state.remaining[0]]


def _earliest_most_approved(state):
    support = state.election.tally.support
    return sorted(state.remaining, key=lambda c: -support[c])[:1]


in_file_order = ev.Rule("in-file-order", Steps(_earliest))
resolute_av = ev.Rule("resolute-av", Steps(_earliest_most_approved))


def odd_places_first(election):
    """The voters pick a candidate each: the second, the fourth and so on, and then the rest."""
    voters, picks = election.voters(), []
    for place in sorted(range(len(voters)), key=lambda place: place % 2 == 0):
        picks += election.ordered(voters[place].difference(picks))[:1]
    return list(dict.fromkeys([*picks, *election.candidates]))[: election.k]


def by_lot(election):
    return random.sample(election.candidates, election.k)


def with_a_fallback(election):
    try:
        time.sleep(600)
    except Exception:
        return election.candidates[: election.k]


def deaf(election):
    try:
        time.sleep(600)
    except BaseException:
        return election.candidates[: election.k]
