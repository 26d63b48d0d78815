"""HareAV and Greedy Monroe: elect the most approved candidate, and remove some of its voters.

HareAV (Aziz et al.) removes ⌈n/k⌉. Greedy Monroe removes ⌈n/k⌉ in the first n mod k rounds and
⌊n/k⌋ in the others. Both remove all the supporters if there are fewer, and nobody else. Which
voters go is a tie; by default they are the earliest.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import islice

from ejrverify.core.limits import MAX_STATES
from ejrverify.rules import encodings
from ejrverify.rules.compiled import steps
from ejrverify.rules.compiled.steps import CompiledStep
from ejrverify.rules.completions import largest_remainders
from ejrverify.rules.driver import TooManyTies
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Rule, Steps, by_fractions

__all__ = ["GREEDY_MONROE", "HARE_AV"]


def _hare_size(n: int, k: int, elected: int) -> int:
    return -(-n // k)


def _monroe_size(n: int, k: int, elected: int) -> int:
    return n // k + (elected < n % k)


def _rule(
    name: str, size: Callable[[int, int, int], int], step: CompiledStep, summary: str
) -> Rule:
    def elect(state: State, winner: str) -> Iterator[State]:
        election = state.election
        weights = {
            i: election.ballots[i].weight for i in election.tally.supporters[winner].tolist()
        }
        left = {i: int(state.fractions[i] * weight) for i, weight in weights.items()}
        count = min(size(int(election.n), election.k, len(state.winners)), sum(left.values()))
        for removed in _removals(state, winner, left, count):
            shares = {i: (left[i] - gone) / weights[i] for i, gone in removed.items() if gone}
            yield state.after(winner, state.fractions.assigned(shares))

    rounds = Steps(largest_remainders, elect, by_fractions, keeps_fractions=True, whole_votes=True)
    rows = encodings.whole_voters(size)
    return Rule(name, rounds, symmetric=True, own_code=True, step=step, rows=rows, summary=summary)


def _removals(
    state: State, winner: str, left: dict[int, int], count: int
) -> Iterator[dict[int, int]]:
    """How many voters each ballot loses: the earliest voters, then every choice that matters."""
    earliest = _earliest(state, left, count)
    yield earliest
    if len(state.winners) + 1 == state.election.k:
        return
    # Voters who approve the same remaining candidates are alike from here on.
    alike: defaultdict[frozenset[str], list[int]] = defaultdict(list)
    for i in filter(left.__getitem__, left):
        alike[state.election.ballots[i].approves.difference(state.winners)].append(i)
    sizes = [sum(left[i] for i in ballots) for ballots in alike.values()]
    if next(islice(_splits(count, sizes), MAX_STATES, None), None) is not None:
        raise TooManyTies
    for split in _splits(count, sizes):
        removed = {}
        for ballots, share in zip(alike.values(), split, strict=True):
            for i in ballots:
                removed[i] = min(share, left[i])
                share -= removed[i]
        if any(gone != earliest[i] for i, gone in removed.items()):
            yield removed


def _earliest(state: State, left: dict[int, int], count: int) -> dict[int, int]:
    gone = {i: int(state.election.ballots[i].weight) - voters for i, voters in left.items()}
    removed = dict.fromkeys(left, 0)
    for i, weight in state.election.rows:
        if i in left:
            passed = min(gone[i], int(weight))
            taken = min(count, int(weight) - passed)
            gone[i] -= passed
            removed[i] += taken
            count -= taken
            if not count:
                break
    return removed


def _splits(count: int, sizes: list[int]) -> Iterator[list[int]]:
    """Every way to write `count` as a sum of parts that are at most these sizes."""
    parts = [0] * len(sizes)
    start = 0
    while True:
        for i in range(start, len(sizes)):
            parts[i] = min(count, sizes[i])
            count -= parts[i]
        yield parts
        # Move one from the last part that can pass one on, and fill up again after it.
        room = 0
        for i in reversed(range(len(sizes))):
            if parts[i] and room > count:
                parts[i] -= 1
                count, start = count + 1, i + 1
                break
            count, room = count + parts[i], room + sizes[i]
        else:
            return


HARE_AV = _rule("hare-av", _hare_size, steps.HARE_AV, "The most support; ⌈n/k⌉ of its voters leave")
GREEDY_MONROE = _rule(
    "greedy-monroe",
    _monroe_size,
    steps.GREEDY_MONROE,
    "The most support; its share of the voters leaves",
)
