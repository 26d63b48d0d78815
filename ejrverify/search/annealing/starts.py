"""One run on a planted instance: where it starts, how it may move, and what its end stands for.

A run keeps to a domain through its moves. A bound on the length of ballots is one of their limits.
For another built-in domain the run draws some ballots from it, and moves voters between those
alone. That is enough, since such a domain keeps an election when some of its ballots go.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate
from operator import and_
from random import Random
from typing import NamedTuple

from ejrverify.axioms.comparisons.pairs import Case, VoterRow
from ejrverify.axioms.planting import (
    MAX_CANDIDATES,
    MAX_ROWS,
    Bloc,
    PlantedInstance,
    Setting,
    Target,
    bits,
)
from ejrverify.axioms.planting.groups import bloc_sizes
from ejrverify.axioms.planting.pairs import named
from ejrverify.core.elections.domains import ANY, Domain
from ejrverify.core.elections.election import Election
from ejrverify.questions.question import Question
from ejrverify.search.violations import template_violation

__all__ = ["End", "Example", "Moves", "Start", "Voters", "case_of", "start_of", "within_template"]

#: The ranges from which a run draws its first temperature, and n times its last. Below about 0.02
#: it stays in the local minimum that it is in. One voter changes the objective by about 1/n.
_HOT, _COLD_TIMES_N, _FEW_VOTERS = (0.02, 0.07), (0.02, 0.1), 8
#: A rugged instance multiplies both by a number from this range.
_RUGGED_HEAT = 1.5, 4.5
#: How many ballots of a domain a run may draw for each bloc, and how often it tries.
_DRAWN_BALLOTS, _DRAWS = (2, 4, 8, 20), 8
_FLIPS_A_CANDIDATE = 2
_TEMPLATE_DRAWS = 100
#: A run from an example starts at one of these temperatures, or it would soon forget the example.
#: It is still at least so many times as hot as at its end.
_WARM, _LEAST_COOLING = (0.001, 0.002, 0.004, 0.008, 0.016, 0.024), 4
#: So many ways are tried to give an example's candidates their roles. The best is taken if at least
#: this share of the voters then fit the blocs.
_CASTINGS, _LEAST_FIT = 12, 0.8


class Voters(NamedTuple):
    """A row of the annealer: some voters of one bloc who cast the same ballot."""

    ballot: int
    weight: int
    bloc: int


class Moves(NamedTuple):
    """The limits on a run's moves, besides those of its blocs."""

    #: The most candidates on a ballot.
    longest: int = MAX_CANDIDATES
    max_rows: int = MAX_ROWS - 1
    #: Whether voters only move between the rows of the start.
    keeps_ballots: bool = False


class Example(NamedTuple):
    """An election whose committee fails the axiom, or almost does."""

    election: Election
    committee: Sequence[str]


class Start(NamedTuple):
    rows: Sequence[Voters]
    moves: Moves
    #: The first temperature and the last.
    hot: float
    cold: float


class End(NamedTuple):
    #: The least that was reached. If it is 0, the rows meet the targets.
    objective: float
    rows: Sequence[Voters]
    #: The winners in order of election, if the rule has such an order and the objective is 0.
    order: Sequence[int] = ()
    #: The number of profiles on which the objective was computed.
    tried: int = 0


def start_of(
    question: Question,
    instance: PlantedInstance,
    random: Random,
    max_ballots: int | None = None,
    example: Example | None = None,
) -> Start | None:
    """It is made from the example, if that fits the instance.

    None if this try found no ballots of the domain that the instance allows.
    """
    sizes, domain = random.choice(instance.sizes), question.domain
    max_rows = _max_rows(instance, sizes, max_ballots)
    cold = random.uniform(*_COLD_TIMES_N) / max(sum(sizes), _FEW_VOTERS)
    if example and (rows := _from_example(example, instance, sizes, max_rows, random)):
        warm = max(random.choice(_WARM), _LEAST_COOLING * cold)
        return Start(rows, Moves(max_rows=max_rows), warm, cold)
    if question.template:
        blocs = enumerate(instance.blocs)
        rows = [row for i, bloc in blocs for row in _spread(sizes[i], bloc.ballots, i)]
        moves = Moves(keeps_ballots=True)
    elif domain is ANY or not domain.own_code:
        rows = [Voters(bloc.start, sizes[i], i) for i, bloc in enumerate(instance.blocs)]
        moves = Moves(max_rows=max_rows)
    else:
        draws = (_drawn(domain, instance, sizes, max_rows, random) for _ in range(_DRAWS))
        rows = next(filter(None, draws), [])
        moves = Moves(domain.longest or MAX_CANDIDATES, max_rows, keeps_ballots=not domain.longest)
    if not moves.keeps_ballots:
        rows = [row for row in rows if row.weight]
    if not 0 < len(rows) <= moves.max_rows:
        return None
    heat = random.uniform(*_RUGGED_HEAT) if instance.rugged else 1
    return Start(rows, moves, heat * random.uniform(*_HOT), heat * cold)


def _max_rows(instance: PlantedInstance, sizes: Sequence[int], max_ballots: int | None) -> int:
    """A voter who changes her ballot has two rows, but casts one ballot in each election."""
    present = sum(1 << i for i, size in enumerate(sizes) if size)
    absent = min((present & ~target.blocs).bit_count() for target in instance.targets)
    return min((max_ballots or MAX_ROWS) + absent, MAX_ROWS - 1)


def case_of(question: Question, instance: PlantedInstance, end: End) -> Case | None:
    """The winners come first, in their order of election if known, so that they win their ties."""
    if template := question.template:
        ballots = [(w, [template.candidates[c] for c in bits(mask)]) for mask, w, _ in end.rows]
        return Election(ballots, instance.k, template.candidates, names=template.names)
    blocs = instance.blocs
    if comparison := question.axiom.comparison:
        by_bloc = sorted(end.rows, key=lambda row: row.bloc)
        table = [VoterRow(row.weight, named(row.ballot), blocs[row.bloc].side) for row in by_bloc]
        return comparison.change.pair(table, instance.k, [f"c{c + 1}" for c in range(instance.m)])

    # In this order, a rule that removes the earliest voters does what the kernel did.
    rows = sorted(end.rows, key=lambda row: (blocs[row.bloc].spared, row.ballot))
    rows = [row for row in rows if row.weight]
    winners = [*end.order, *(c for c in range(1, instance.k + 1) if c not in end.order)]
    losers = bits(instance.targets[0].forced_losers)
    if instance.agreement:
        common = reduce(and_, (row.ballot for row in rows if row.ballot & 1))
        losers += [0] * (instance.agreement - common.bit_count())
    names = {f"c{i}": c for i, c in enumerate([*winners, *losers], 1)}
    ballots = [(w, [name for name in names if mask >> names[name] & 1]) for mask, w, _ in rows]
    return Election(ballots, instance.k, names)


def within_template(
    question: Question, setting: Setting, random: Random, least_weight: int, exact_committee: bool
) -> Iterator[PlantedInstance]:
    """Instances that keep the ballots of the question's template, for some random groups.

    least_weight: the fewest voters who may cast each ballot.
    exact_committee: whether the rule's step needs all but k candidates to be forced losers.
    """
    template, k = question.template, setting.k
    assert template is not None
    if template.m > MAX_CANDIDATES or len(template.ballots) >= MAX_ROWS:
        return
    masks = [sum(1 << template.position[c] for c in b.approves) for b in template.ballots]
    violations = dict.fromkeys(template_violation(question, random) for _ in range(_TEMPLATE_DRAWS))
    for ell, group, forced_losers in filter(None, violations):
        losers = [template.position[c] for c in forced_losers]
        if exact_committee:
            rest = [c for c in range(template.m) if c not in losers]
            losers += random.sample(rest, len(rest) - k)
        target = Target(k, sum(1 << c for c in losers), setting.every_outcome)
        inside = tuple(masks[i] for i in group)
        outside = tuple(mask for mask in masks if mask not in inside)
        blocs = (
            Bloc(0, spared=setting.every_outcome, ballots=inside, least_weight=least_weight),
            Bloc(0, spared=not setting.every_outcome, ballots=outside, least_weight=least_weight),
        )
        for members, others in bloc_sizes(setting, ell):
            size = (members, others) if outside else (members + others, 0)
            if size[0] >= least_weight * len(inside) and size[1] >= least_weight * len(outside):
                yield PlantedInstance(template.m, blocs, (target,), (size,), rugged=False)


# Examples.


def _from_example(
    example: Example, instance: PlantedInstance, sizes: Sequence[int], max_rows: int, random: Random
) -> list[Voters]:
    """The example's heaviest ballots, scaled to the blocs' sizes. No rows if it does not fit."""

    def fit(blocs: list[Counter[int]]) -> float:
        n, total = sum(sizes), example.election.tally.total
        return sum(min(b.total() / total, size / n) for b, size in zip(blocs, sizes, strict=True))

    blocs = max((_cast(example, instance, random) for _ in range(_CASTINGS)), key=fit)
    if fit(blocs) < _LEAST_FIT:
        return []
    rows = [Voters(*row, i) for i, bloc in enumerate(blocs) for row in bloc.items() if sizes[i]]
    # Chance has a say in which light rows go, so that the runs differ.
    rows = sorted(rows, key=lambda row: -row.weight * random.random())[:max_rows]
    scaled: Counter[tuple[int, int]] = Counter()
    for i, size in enumerate(sizes):
        kept = [row for row in rows if row.bloc == i]
        if size and not kept:
            return []
        total, placed = sum(row.weight for row in kept), 0
        for row, so_far in zip(kept, accumulate(row.weight for row in kept), strict=True):
            scaled[row.ballot, i] = round(size * so_far / total) - placed
            placed += scaled[row.ballot, i]
    return [Voters(ballot, weight, i) for (ballot, i), weight in scaled.items() if weight]


def _cast(example: Example, instance: PlantedInstance, random: Random) -> list[Counter[int]]:
    """The weights of each bloc's ballots, when winners and losers take their roles at random."""
    election, winners = example.election, list(example.committee)
    losers = [c for c in election.candidates if c not in winners]
    random.shuffle(winners)
    random.shuffle(losers)
    place = dict(zip(winners, range(1, instance.k + 1), strict=False))
    place |= zip(losers, bits(instance.targets[0].forced_losers), strict=False)
    blocs: list[Counter[int]] = [Counter() for _ in instance.blocs]
    for units, (_, approves) in zip(election.tally.units.tolist(), election.ballots, strict=True):
        ballot = sum(1 << place[c] for c in approves if c in place)
        allowing = (b for b, bloc in zip(blocs, instance.blocs, strict=True) if bloc.allows(ballot))
        if (weights := next(allowing, None)) is not None:
            weights[ballot] += units
    return blocs


# Domains.


def _drawn(
    domain: Domain, instance: PlantedInstance, sizes: Sequence[int], max_rows: int, random: Random
) -> list[Voters]:
    """Rows of the domain. There are none unless each bloc that has voters gets a ballot."""
    blocs = [(i, bloc) for i, bloc in enumerate(instance.blocs) if sizes[i]]
    each = random.choice(_DRAWN_BALLOTS)
    drawn = [_random_ballot(bloc, random) for _ in range(each) for _, bloc in blocs]
    fitted = list(dict.fromkeys(_fitted(domain, drawn, instance.m, random)))
    rows = []
    for i, bloc in blocs:
        allowed = [ballot for ballot in fitted if bloc.allows(ballot)][: max_rows // len(blocs)]
        if not allowed:
            return []
        rows += _spread(sizes[i], allowed, i)
    return rows


def _spread(voters: int, ballots: Sequence[int], bloc: int) -> list[Voters]:
    return [Voters(ballot, (voters + i) // len(ballots), bloc) for i, ballot in enumerate(ballots)]


def _random_ballot(bloc: Bloc, random: Random) -> int:
    """One that the bloc allows, by a short random walk from its start."""
    ballot, free, density = bloc.start, bits(bloc.free), random.random() ** 2
    for _ in range(_FLIPS_A_CANDIDATE * len(free)):
        bit = 1 << random.choice(free)
        changed = ballot | bit if random.random() < density else ballot & ~bit
        ballot = changed if bloc.allows(changed) else ballot
    return ballot


def _fitted(domain: Domain, ballots: list[int], m: int, random: Random) -> list[int]:
    """A domain fits ballots to one order of the candidates, so that order is drawn too.

    The first ballot is an interval in it, and so stays as it is.
    """
    order = [c for c in random.sample(range(m), m) if not ballots[0] >> c & 1]
    cut = random.randint(0, len(order))
    order[cut:cut] = random.sample(bits(ballots[0]), ballots[0].bit_count())
    places = [frozenset(i for i, c in enumerate(order) if b >> c & 1) for b in ballots]
    return [sum(1 << order[i] for i in ballot) for ballot in domain.fit(places)]
