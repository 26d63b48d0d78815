"""HareAV and Greedy Monroe: elect the most approved candidate, and remove some of its voters.

HareAV (Aziz et al.) removes ⌈n/k⌉. Greedy Monroe removes ⌈n/k⌉ in the first n mod k rounds and
⌊n/k⌋ in the others. Both remove all the supporters if there are fewer, and nobody else. Which
voters go is a tie; by default they are the earliest.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import islice

from ejrverify.core.limits import MAX_STATES
from ejrverify.rules.choices import largest_remainders
from ejrverify.rules.compiled.steps import (
    START,
    TRIALS,
    CompiledStep,
    Count,
    add,
    approves,
    compilable,
    ones,
    rank,
    tally,
)
from ejrverify.rules.driver import TooManyTies
from ejrverify.rules.program import (
    Encoding,
    Program,
    add_removal_rows,
    thiele_row,
    winners_up_to,
)
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Rule, Steps, by_fractions, proved_in_the_manual
from ejrverify.rules.weights import harmonic

__all__ = ["GREEDY_MONROE", "HARE_AV"]

#: How many voters a round removes, given n, k and the number of winners so far.
_Size = Callable[[int, int, int], int]

#: Added to a ballot's place in a tie-breaking, it puts the ballot behind all others.
_LAST = 1 << 62


def _hare_size(n: int, k: int, elected: int) -> int:
    return -(-n // k)


def _monroe_size(n: int, k: int, elected: int) -> int:
    return n // k + (elected < n % k)


def _elect(size: _Size, state: State, winner: str) -> Iterator[State]:
    election = state.election
    weights = {i: election.ballots[i].weight for i in election.tally.supporters[winner].tolist()}
    left = {i: int(state.fractions[i] * weight) for i, weight in weights.items()}
    count = min(size(int(election.n), election.k, len(state.winners)), sum(left.values()))
    for removed in _removals(state, winner, left, count):
        shares = {i: (left[i] - gone) / weights[i] for i, gone in removed.items() if gone}
        yield state.after(winner, state.fractions.assigned(shares))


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
        capacity = 0
        for i in reversed(range(len(sizes))):
            if parts[i] and capacity > count:
                parts[i] -= 1
                count, start = count + 1, i + 1
                break
            count, capacity = count + parts[i], capacity + sizes[i]
        else:
            return


# The compiled step.


@compilable
def _next_to_go(count: Count, winner: int) -> int:
    """A row of the winner's remaining voters, or -1. Half the tie-breakings spare nobody."""
    first, least = -1, 0
    for i in range(count.size):
        if approves(count, i, winner) and count.values[i] > 0:
            place = rank(count.ballots[i], count.ties)
            if count.spared[i] and count.ties < TRIALS // 2:
                place += _LAST
            if first < 0 or place < least:
                first, least = i, place
    return first


@compilable
def _remove_voters(count: Count, winner: int, due: float) -> None:
    if winner == START:
        tally(count, count.scores)
        return
    while due > 0:
        row = _next_to_go(count, winner)
        if row < 0:
            return
        gone = min(due, count.values[row])
        count.values[row] -= gone
        due -= gone
        add(count.scores, count.ballots[row] & ~count.elected, -gone)


def _hare_step(count: Count, winner: int) -> float:
    _remove_voters(count, winner, float(-(-count.n // count.k)))
    return 0.0


def _monroe_step(count: Count, winner: int) -> float:
    one_more = ones(count.elected) <= count.n % count.k
    _remove_voters(count, winner, float(count.n // count.k + one_more))
    return 0.0


# The linear rows.


def _add_rows(size: _Size, program: Program, p: int) -> None:
    """`size` must be n/k rounded up or down, and must not rise from round to round."""
    n, k = program.voters, program.k
    program.common_factors = False
    if program.counted:
        sizes = [size(n, k, elected) for elected in range(k)]
        add_removal_rows(program, p, list(zip(sizes, sizes, strict=True)))
    else:
        # Rounding n/k adds or drops at most (k − 1)/k voters, who weigh k/n or less each.
        rounding = Fraction(k - 1, n)
        add_removal_rows(program, p, [(1 - rounding, 1 + rounding)] * k)


def _break_ties_by_seq_pav(program: Program) -> None:
    """Keep to the runs in which, of the most supported, one with the best seq-PAV score wins.

    Supports must be whole. Then a lead of one voter, counted n times, outweighs any score.
    """
    for j in range(1, program.k + 1):
        for name, pool in program.rivals(j):
            scores = thiele_row(program, harmonic, winners_up_to(j - 1), j, pool)
            sums = [(program.voters * c, [v]) for v, c in program.rows[name].terms.items()]
            sums += [(c, [v]) for v, c in scores.terms.items()]
            program.at_least(name.replace("B", "T"), 0, *sums)


def _rule(
    name: str, label: str, size: _Size, step: Callable[[Count, int], float], summary: str
) -> Rule:
    elect = partial(_elect, size)
    return Rule(
        name,
        Steps(largest_remainders, elect, by_fractions, keeps_fractions=True, whole_votes=True),
        symmetric=True,
        own_code=True,
        step=CompiledStep(step, whole_votes=True),
        rows=Encoding(
            partial(_add_rows, size),
            has_cases=True,
            removed=size,
            break_ties=_break_ties_by_seq_pav,
        ),
        label=label,
        summary=summary,
        theorems=proved_in_the_manual("jr", "candidate-monotonicity"),
    )


HARE_AV = _rule(
    "hare-av", "HareAV", _hare_size, _hare_step, "The most support; ⌈n/k⌉ of its voters leave"
)
GREEDY_MONROE = _rule(
    "greedy-monroe",
    "Greedy Monroe",
    _monroe_size,
    _monroe_step,
    "The most support; its share of the voters leaves",
)
