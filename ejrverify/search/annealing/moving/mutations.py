"""Small random changes to a sketch."""

from collections.abc import Callable, Iterable
from itertools import count
from random import Random
from typing import TypeVar

from ejrverify.axioms.comparisons.pairs import Row, Side
from ejrverify.search.annealing.moving.probing import Probe, Sketch

__all__ = ["mutated", "nudged", "random_ballot"]

T = TypeVar("T")

#: A step moves up to one voter in this many.
_STRIDE = 12
_MOST_ROWS, _MOST_LOSERS = 14, 5
#: How many changes make a mutation, each as often as it is listed.
_AT_ONCE = (1, 1, 2, 2, 3)
_SCALES = 0.5, 0.95
#: The chances that voters join an existing row, that they leave their own rather than being new,
#: that both ballots of a block change, and that a new candidate brings a seat.
_JOINING, _LEAVING, _BOTH_BALLOTS, _WITH_A_SEAT = 0.6, 0.7, 0.5, 0.3


def random_ballot(candidates: Iterable[T], density: float, random: Random) -> frozenset[T]:
    """Never empty."""
    options = list(candidates)
    return frozenset([c for c in options if random.random() < density] or [random.choice(options)])


def nudged(sketch: Sketch, random: Random) -> tuple[Sketch, int]:
    """A few voters take another's ballot or change an approval. Also their number."""
    rows, i = list(sketch.rows), random.randrange(len(sketch.rows))
    some = min(int(rows[i].weight), _stride(sketch, random))
    rows[i] = rows[i]._replace(weight=rows[i].weight - some)
    if len(rows) >= _MOST_ROWS or random.random() < _JOINING:
        j = random.randrange(len(rows))
        rows[j] = rows[j]._replace(weight=rows[j].weight + some)
    else:
        rows.append(Row(some, rows[i].approves ^ {random.choice(sketch.candidates)}, rows[i].side))
    return sketch.with_rows(rows), some


def _stride(sketch: Sketch, random: Random) -> int:
    return random.randint(1, 1 + sum(int(row.weight) for row in sketch.rows) // _STRIDE)


def mutated(probe: Probe, sketch: Sketch, random: Random) -> Sketch:
    """A few changes. With one voter's change, her rows stay together and of one weight."""
    for _ in range(random.choice(_AT_ONCE)):
        (change,) = random.choices(list(_CHANGES), list(_CHANGES.values()))
        changed = change(probe, sketch, random)
        if changed.rows and changed.candidates:
            sketch = changed
    return _tidied(probe, sketch)


def _tidied(probe: Probe, sketch: Sketch) -> Sketch:
    weights: dict[tuple, int] = {}
    for weight, approves, side in sketch.rows:
        weights[approves, side] = weights.get((approves, side), 0) + int(weight)
    merged = sketch.with_rows(Row(weight, *key) for key, weight in weights.items())
    return merged if probe.question.anonymous or len(sketch.rows) > _MOST_ROWS else sketch


def _is_block(probe: Probe, row: Row) -> bool:
    return probe.voter is not None and row.side is not Side.BOTH


def _reweighed(probe: Probe, sketch: Sketch, i: int, by: int) -> Sketch:
    def weighed(j: int, row: Row) -> Row:
        if not _is_block(probe, row):
            return row._replace(weight=row.weight + by) if j == i else row
        is_chosen = _is_block(probe, sketch.rows[i]) and probe.allows_blocks
        return row._replace(weight=max(1, row.weight + by)) if is_chosen else row

    return sketch.with_rows(weighed(j, row) for j, row in enumerate(sketch.rows))


def _fewer(probe: Probe, sketch: Sketch, random: Random) -> Sketch:
    return _reweighed(probe, sketch, random.randrange(len(sketch.rows)), -_stride(sketch, random))


def _more(probe: Probe, sketch: Sketch, random: Random) -> Sketch:
    return _reweighed(probe, sketch, random.randrange(len(sketch.rows)), _stride(sketch, random))


def _scaled(probe: Probe, sketch: Sketch, random: Random) -> Sketch:
    factor, block = random.uniform(*_SCALES), random.random()

    def weighed(row: Row) -> Row:
        if _is_block(probe, row):
            return row._replace(weight=max(1, int(row.weight * factor + block)))
        return row._replace(weight=int(row.weight * factor + random.random()))

    return sketch.with_rows(map(weighed, sketch.rows))


def _flipped(probe: Probe, sketch: Sketch, random: Random) -> Sketch:
    """An approval of a whole row, or of both ballots of those who change."""
    i, candidate = random.randrange(len(sketch.rows)), {random.choice(sketch.candidates)}
    both = _is_block(probe, sketch.rows[i]) and random.random() < _BOTH_BALLOTS
    return sketch.with_rows(
        row._replace(approves=row.approves ^ candidate)
        if j == i or (both and _is_block(probe, row))
        else row
        for j, row in enumerate(sketch.rows)
    )


def _defected(probe: Probe, sketch: Sketch, random: Random) -> Sketch:
    """A few voters of one row, or a few new ones, take a ballot that is nearly that row's."""
    i, some = random.randrange(len(sketch.rows)), _stride(sketch, random)
    weight, approves, side = sketch.rows[i]
    if _is_block(probe, sketch.rows[i]):
        side = Side.BOTH
    elif random.random() < _LEAVING:
        some = min(some, int(weight))
        sketch = _reweighed(probe, sketch, i, -some)
    new = Row(some, approves ^ {random.choice(sketch.candidates)}, side)
    return sketch.with_rows([*sketch.rows, new])


def _without_candidate(probe: Probe, sketch: Sketch, random: Random) -> Sketch:
    gone, k = random.choice(sketch.candidates), sketch.k - random.randrange(2)
    rows = tuple(row._replace(approves=row.approves - {gone}) for row in sketch.rows)
    return Sketch(k, tuple(c for c in sketch.candidates if c != gone), rows)


def _with_clone(probe: Probe, sketch: Sketch, random: Random) -> Sketch:
    """A new candidate, whom some supporters of another approve."""
    if len(sketch.candidates) - sketch.k >= _MOST_LOSERS:
        return sketch
    new = next(name for i in count(1) if (name := f"c{i}") not in sketch.candidates)
    model, share = random.choice(sketch.candidates), random.random()
    rows = tuple(
        row._replace(approves=row.approves | {new})
        if model in row.approves and random.random() < share
        else row
        for row in sketch.rows
    )
    return Sketch(sketch.k + (random.random() < _WITH_A_SEAT), (*sketch.candidates, new), rows)


#: With how often each is made.
_CHANGES: dict[Callable[[Probe, Sketch, Random], Sketch], float] = {
    _fewer: 6,
    _more: 3,
    _scaled: 1,
    _flipped: 3,
    _defected: 4,
    _without_candidate: 0.5,
    _with_clone: 0.3,
}
