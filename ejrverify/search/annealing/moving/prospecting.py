"""Looking for a sketch that violates the axiom, of any size."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, islice, product
from random import Random

from ejrverify.axioms.comparisons.comparison import Committee, Outcomes
from ejrverify.axioms.comparisons.pairs import Ballot, Move, Row, Side
from ejrverify.search.annealing.moving.mutations import mutated, nudged, random_ballot
from ejrverify.search.annealing.moving.probing import Probe, Sketch

__all__ = ["prospecting"]

#: A step for each call of the rule, or so.
Steps = Iterator[Sketch | None]

_STEPS_AN_EPISODE = 80
#: One episode in so many climbs through ties, until so many steps bring it no nearer.
_THROUGH_TIES, _CLIMBING_STEPS = 4, 200
#: How much nearness a step of that climb typically may lose.
_SLACK = 0.03
#: How many seats and losers beyond the least, and how many voters, each as often as it is listed.
_MORE_SEATS = (0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4)
_MORE_LOSERS = (0, 0, 1, 1, 1, 2, 2, 3, 3, 4)
_VOTERS = (5, 8, 12, 20, 40, 100, 100, 100)
_FEW_VOTERS = (5, 7, 9, 12, 16)
_BALLOTS = range(3, 14)
_DENSITIES = (0.1, 0.2, 0.3, 0.5)
_MOVES_DRAWN, _MOVES_TRIED = 30, 4
#: On how many candidates a voter changes her mind.
_MOVE_SIZES = (1, 2, 2, 3, 3, 4)


def prospecting(probe: Probe, random: Random) -> Steps:
    """For a change that cannot be sketched, just elections to try."""
    episode = _along_borders if probe.voter else _uniting if probe.change.unites else _sampling
    for episodes in count(1):
        steps: Steps = islice(episode(probe, _shape(probe, random), random), _STEPS_AN_EPISODE)
        if probe.allows_blocks and episodes % _THROUGH_TIES == 0:
            steps = _through_ties(probe, random)
        for sketch in steps:
            yield sketch
            if sketch:
                break


def _shape(probe: Probe, random: Random, voters: Sequence[int] = _VOTERS) -> Sketch:
    """An election of a random size. The bound on the voters is only a hint here."""
    question = probe.question
    k = min(question.min_seats + random.choice(_MORE_SEATS), question.seats[-1])
    m = min(k + question.fewest_losers + random.choice(_MORE_LOSERS), question.max_candidates)
    n = random.choice(voters)
    if not probe.can_sketch or (n > question.max_voters and random.getrandbits(1)):
        n = min(n, question.max_voters)
    empty = Sketch(k, tuple(f"c{c + 1}" for c in range(m)), (Row(n, frozenset()),))
    return _redrawn(probe, empty, random)


def _redrawn(probe: Probe, like: Sketch, random: Random) -> Sketch:
    """Other ballots, for as many seats, candidates and voters."""
    n, names = sum(int(row.weight) for row in like.rows), like.candidates
    cuts = sorted(random.sample(range(1, n), min(n, random.choice(_BALLOTS)) - 1))
    weights = [end - start for start, end in zip([0, *cuts], [*cuts, n], strict=True)]
    density = random.choice(_DENSITIES)
    drawn = [random_ballot(range(len(names)), density, random) for _ in weights]
    ballots = (frozenset(names[c] for c in ballot) for ballot in probe.question.domain.fit(drawn))
    return like.with_rows(map(Row, weights, ballots))


def _outcomes(probe: Probe, election: Sketch) -> Outcomes | None:
    return probe.outcomes(election.rows, election.k, election.candidates)


def _sampling(probe: Probe, shape: Sketch, random: Random) -> Steps:
    while True:
        sketch = _redrawn(probe, shape, random)
        yield sketch if not probe.can_sketch or probe.violation(sketch) else None


def _uniting(probe: Probe, shape: Sketch, random: Random) -> Steps:
    """Keep elections by their outcomes, and add two that share one."""
    by_outcome: dict[Committee, list[Sketch]] = defaultdict(list)
    while True:
        first = _redrawn(probe, shape, random)
        tied = _outcomes(probe, first) or ()
        yield None
        if not tied or (len(tied) > 1 and probe.question.ties == "all"):
            continue
        alike = by_outcome[random.choice(tied)]
        for second in alike[-_MOVES_TRIED:]:
            parts = (first, Side.FIRST), (second, Side.SECOND)
            sketch = shape.with_rows(Row(*row[:2], side) for e, side in parts for row in e.rows)
            yield sketch if probe.violation(sketch) else None
        alike.append(first)


def _through_ties(probe: Probe, random: Random) -> Steps:
    """Start where most tied outcomes violate the axiom, and climb until enough of them do."""
    shape, nearness = _shape(probe, random, _FEW_VOTERS), 0.0
    sketch = shape
    for _ in range(_STEPS_AN_EPISODE // 2):
        start = _redrawn(probe, shape, random)
        tied = _outcomes(probe, start)
        yield None
        suspect = tied and next(_suspects(probe, start, (tied, tied), 1, random), None)
        if suspect and (found := probe.nearness(suspect)) > nearness:
            sketch, nearness = suspect, found
        yield None
    best, idle = nearness, 0
    while 0 < nearness < 1 and idle < _CLIMBING_STEPS:
        trial, idle = mutated(probe, sketch, random), idle + 1
        trial_nearness = probe.nearness(trial)
        if trial_nearness > max(0, nearness - random.expovariate(1 / _SLACK)):
            sketch, nearness = trial, trial_nearness
        if nearness > best:
            best, idle = nearness, 0
        yield None
    yield sketch if nearness == 1 else None


def _along_borders(probe: Probe, here: Sketch, random: Random) -> Steps:
    """Walk until the outcome flips. There, try moves for which that flip is a violation."""
    before = _outcomes(probe, here)
    while True:
        there, moved = nudged(here, random)
        after = _outcomes(probe, there)
        yield None
        if not after:
            continue
        if not before or before == after:
            here, before = there, after
            continue
        for start, flip in (here, (before, after)), (there, (after, before)):
            for sketch in islice(_suspects(probe, start, flip, moved, random), _MOVES_TRIED):
                yield sketch if probe.violation(sketch) else None
        if random.getrandbits(1):
            here, before = there, after


def _suspects(
    probe: Probe, start: Sketch, flip: Sequence[Outcomes], moved: int, random: Random
) -> Iterator[Sketch]:
    voter, violates = probe.voter, probe.comparison.violates
    assert voter
    for _ in range(_MOVES_DRAWN):
        i = random.randrange(len(start.rows)) if voter.votes_before else len(start.rows)
        weight, old = start.rows[i][:2] if voter.votes_before else (2 * moved, None)
        move = Move(old, _changed(probe, old, start, flip[0][0], random))
        if not voter.allows(move):
            continue
        if violates and not any(
            violates(move, w, v) for w, v in islice(product(*flip), _MOVES_DRAWN)
        ):
            continue
        block = min(int(weight), random.randint(moved, 2 * moved)) if probe.allows_blocks else 1
        rest = [] if old is None else [Row(weight - block, old)]
        yield start.with_rows([*start.rows[:i], *move.rows(block), *rest, *start.rows[i + 1 :]])


def _changed(
    probe: Probe, old: Ballot | None, start: Sketch, winners: Committee, random: Random
) -> Ballot | None:
    """A new ballot, which differs on a few of the candidates who can matter."""
    voter, reach, ballot = probe.voter, probe.comparison.reach, old or frozenset()
    assert voter
    if not voter.votes_after:
        return None
    within = reach(old, winners, start.candidates) if reach else start.candidates
    pool = [c for c in start.candidates if c in within and not (voter.only_adds and c in ballot)]
    size = 1 if voter.on_one else random.choice(_MOVE_SIZES)
    return ballot.symmetric_difference(random.sample(pool, min(size, len(pool))))
