"""Which built-in rules a user's rule behaves like.

A rule without a compiled step is too slow to anneal much. But an election that breaks a similar
built-in rule often breaks it too. Likeness is measured by comparing the committees on some random
elections, the *probes*, and never by name.
"""

from collections.abc import Iterator
from functools import lru_cache
from random import Random

from ejrverify.core.budget import check_time
from ejrverify.core.elections.domains import Domain
from ejrverify.core.elections.election import Election
from ejrverify.questions.question import Question
from ejrverify.rules import RULES, Rule
from ejrverify.rules.driver import outcomes

__all__ = ["most_alike"]

#: After each so many probes, the worse half of the rules is dropped, down to the finalists.
_ROUNDS, _FINALISTS = (6, 8, 12, 40), 3
_FEWEST_SEATS, _MOST_SEATS, _MOST_LOSERS = 3, 5, 3
_ROWS, _HEAVIEST = (5, 9), 12


def most_alike(question: Question) -> tuple[Rule, ...]:
    """The built-in rules with a compiled step, the most alike first.

    The probes keep to the question's seats, candidates and domain, as the rule may need.
    """
    seats = question.seats
    usual = [k for k in range(_FEWEST_SEATS, _MOST_SEATS + 1) if k in seats]
    nearest = seats[0] if seats[0] > _MOST_SEATS else seats[-1]
    probed = tuple(usual or [nearest])
    most = min(question.max_candidates, probed[-1] + _MOST_LOSERS)
    return _ranked(question.rule, question.domain, probed, most)


@lru_cache(maxsize=16)
def _ranked(rule: Rule, domain: Domain, seats: tuple[int, ...], most: int) -> tuple[Rule, ...]:
    running = [known for known in RULES.values() if known.step]
    running = [known for known in running if known.step and known.step.most_seats >= seats[0]]
    distance = dict.fromkeys((known.name for known in running), 0)
    dropped: list[Rule] = []
    random = Random(0)
    for probes in _ROUNDS:
        for election in filter(domain.contains, _probes(probes, domain, seats, most, random)):
            check_time()
            committee = _committee(election, rule)
            for known in running:
                distance[known.name] += len(committee ^ _committee(election, known))
        running.sort(key=lambda known: distance[known.name])
        kept = max(_FINALISTS, len(running) // 2)
        running, dropped = running[:kept], running[kept:] + dropped
    return (*running, *dropped)


def _probes(
    count: int, domain: Domain, seats: tuple[int, ...], most: int, random: Random
) -> Iterator[Election]:
    """Unequal weights make ties rare."""
    for _ in range(count):
        k = random.choice(seats)
        names = [f"c{c + 1}" for c in range(min(most, k + _MOST_LOSERS))]
        ballots = [
            (random.randint(1, _HEAVIEST), random.sample(names, random.randint(1, k)))
            for _ in range(random.randint(*_ROWS))
        ]
        yield domain.fitted(Election(ballots, k, names))


def _committee(election: Election, rule: Rule) -> frozenset[str]:
    return frozenset(next(outcomes(election, rule, invariants=False)).committee)
