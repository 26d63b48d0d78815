"""Annealing an axiom's planted instances, with more work for those that come close.

The compiled annealer does this on a rule's compiled step. For a rule without one, it uses the steps
of the built-in rules that behave most alike. The annealer in Python does it on the margin of a rule
that was made from a score.

What runs next depends only on earlier results, so a seed repeats on any number of cores.
"""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import NamedTuple

from ejrverify.axioms import Axiom, get_axiom
from ejrverify.axioms.comparisons.pairs import Case, elections_of
from ejrverify.axioms.groups import Group
from ejrverify.axioms.planting import MAX_CANDIDATES, PlantedInstance, Planting, Setting, bits
from ejrverify.axioms.planting.groups import deprived_groups
from ejrverify.core.budget import available_cores, check_time
from ejrverify.core.elections.domains import ANY
from ejrverify.core.elections.election import Election
from ejrverify.questions.question import Question
from ejrverify.rules.compiled.steps import CompiledStep, StepKind
from ejrverify.search.annealing import compiled
from ejrverify.search.annealing.likeness import most_alike
from ejrverify.search.annealing.loop import anneal, cooling
from ejrverify.search.annealing.starts import (
    End,
    Example,
    Start,
    Voters,
    case_of,
    start_of,
    within_template,
)
from ejrverify.search.engine import NothingYet, Proposal, Proposals, Task
from ejrverify.search.scheduler import Scheduler
from ejrverify.search.stages import Stage, pair_stages, stages

__all__ = ["on_margin", "on_steps", "plantings"]


class _Batching(NamedTuple):
    """How runs are grouped, in steps of an annealer."""

    shortest_run: int
    longest_run: int
    #: A batch has at least so many steps, and at least so many runs.
    steps: int
    runs: int
    #: The steps of one unit of work.
    unit: int


_COMPILED = _Batching(4_000, 2_000_000, steps=1_000_000, runs=16, unit=400_000)
_IN_PYTHON = _Batching(40, 20_000, steps=1_000, runs=1, unit=400)

#: An instance's priority falls with the square of its least objective. This is added to that, or
#: the instance that happens to come closest would take all the work.
_OFFSET = 0.04
#: Each proposal that was no counterexample divides its instance's priority by this.
_REJECTION_PENALTY, _MOST_REJECTIONS = 16, 100
#: The priorities that an axiom gives are raised to a power, which falls from 1 to this over so
#: many batches. Otherwise a failure that needs many candidates would wait too long.
_FADED, _FADING_BATCHES = 0.2, 25
#: After so many batches another built-in rule stands in, with its priority divided by this.
_BATCHES_A_SURROGATE, _LESS_ALIKE = 16, 8.0
#: From this batch on, a ballot of a template may lose all its voters.
_DROPPING_BATCH = 20
#: So many swaps between committees, or sets of winners, take as long as one simple step.
_SWAPS_A_STEP, _SUBSETS_A_STEP = 16, 4
#: The share of the runs that start from an example, if there is one with as many seats.
_FROM_EXAMPLES = 0.5
#: The end of a run is a near miss if its objective is below this.
_NEAR = 0.03
#: Fewer distinct ballots need finer weights. So where the voters are not bounded, a run from the
#: best counterexample has at least one of these numbers of voters for each seat.
_VOTERS_A_SEAT = 40, 400
#: Over n: the objective of ballots that have no margin and yet are no counterexample, mostly
#: because of a tie.
_TIE_COST = 0.5
_POLLING_SECONDS = 0.05


class _Surrogate(NamedTuple):
    """What is annealed in place of the exact rule."""

    #: None for the rule's margin.
    step: CompiledStep | None
    every_outcome: bool
    priority: float = 1.0


@dataclass(eq=False)
class _Record:
    """A planted instance, and how its runs have gone."""

    instance: PlantedInstance
    surrogate: _Surrogate
    least: float = math.inf
    rejections: int = 0

    @property
    def effort(self) -> int:
        """The work of one step, as a multiple of that for the simplest rules."""
        if not (step := self.surrogate.step):
            return 1
        k, m = self.instance.k, self.instance.m
        swaps = k * (m - k) if step.kind == StepKind.OPTIMAL else 0
        subsets = 2**k if step.doubles else 0
        return step.effort * (1 + swaps // _SWAPS_A_STEP) * (1 + subsets // _SUBSETS_A_STEP)


class _Pool:
    """The planted instances of one task. Larger ones join as the batches go by."""

    def __init__(self, task: Task, batching: _Batching) -> None:
        self._task, self._batching = task, batching
        self._scheduler: Scheduler[_Record] = Scheduler(priority=self._priority)
        self._settings: set[tuple[_Surrogate, Setting]] = set()
        self._instances: set[tuple[_Surrogate, PlantedInstance]] = set()
        self._batches = 0
        self._uses_examples = (
            task.question.allows_any_ballots and not task.question.axiom.comparison
        )
        self._examples: dict[Case, Example] = {}
        #: The latest close end of a run, for instances that differ only in their sizes.
        self._own_near_misses: dict[tuple, Example] = {}

    def next_batch(self, surrogates: Sequence[_Surrogate]) -> list[tuple[_Record, int]]:
        """The next runs, each with its steps: as many as all the earlier ones of its instance."""
        for surrogate in surrogates:
            for instance in self._new_instances(surrogate):
                if (surrogate, instance) not in self._instances:
                    self._instances.add((surrogate, instance))
                    self._scheduler.add(_Record(instance, surrogate), work=1)
        batching, scheduler = self._batching, self._scheduler
        batch, end = [], scheduler.total_work + batching.steps
        for record in scheduler.queue():
            work = min(int(scheduler.work(record)), batching.longest_run)
            steps = max(batching.shortest_run, work // record.effort)
            scheduler.charge(record, steps * record.effort)
            batch.append((record, steps))
            if len(batch) >= batching.runs and scheduler.total_work >= end:
                break
        self._batches += 1
        return batch

    def start(self, instance: PlantedInstance, random: Random) -> Start | None:
        examples = self._examples_for(instance)
        is_warm = examples and random.random() < _FROM_EXAMPLES
        example = random.choice(examples) if is_warm else None
        return start_of(self._task.question, instance, random, self._task.max_ballots, example)

    def _examples_for(self, instance: PlantedInstance) -> list[Example]:
        """The best counterexample so far or else the near misses, those of earlier runs too."""
        if not self._uses_examples:
            return []
        progress = self._task.progress
        cases = [progress.best.case] if progress.best else progress.near_misses
        examples = [self._example(case) for case in cases if elections_of(case)[0].k == instance.k]
        own = self._own_near_misses.get((instance.blocs, instance.targets))
        return [*examples, own] if own else examples

    def _example(self, case: Case) -> Example:
        """With a failing outcome if it has one, and else with the default outcome."""
        if case not in self._examples:
            question, (election,) = self._task.question, elections_of(case)
            found = question.replaced(ties="some").confirm(election)
            committee = found.committee if found else question.rule(election)
            self._examples[case] = Example(election, committee)
        return self._examples[case]

    def units(self, batch: Sequence[tuple[_Record, int]]) -> float:
        return max(1, sum(steps * record.effort for record, steps in batch) / self._batching.unit)

    def counterexample(self, record: _Record, end: End) -> Case | None:
        """Take note of a run. Returns its election or pair, if the exact rule confirms it."""
        record.least = min(record.least, end.objective)
        question, instance = self._task.question, record.instance
        if self._uses_examples and 0 < end.objective < _NEAR:
            election = case_of(question, instance, end)
            assert isinstance(election, Election)
            near_miss = Example(election, election.candidates[: instance.k])
            self._own_near_misses[instance.blocs, instance.targets] = near_miss
        if end.objective:
            return None
        case = case_of(question, instance, end)
        if case and self._task.fits(case) and question.confirm(case):
            return case
        record.rejections = min(record.rejections + 1, _MOST_REJECTIONS)
        return None

    def _priority(self, record: _Record) -> float:
        given = record.instance.priority ** max(_FADED, 1 - self._batches / _FADING_BATCHES)
        priority = given * record.surrogate.priority / _REJECTION_PENALTY**record.rejections
        return priority / (min(record.least, 1) + _OFFSET) ** 2

    def _new_instances(self, surrogate: _Surrogate) -> Iterator[PlantedInstance]:
        question, step = self._task.question, surrogate.step
        for setting in self._open_settings(surrogate):
            if question.template:
                # When ballots may be dropped, the same groups are drawn once more.
                random = Random(self._batches % _DROPPING_BATCH)
                exact_committee = not step or step.kind != StepKind.ELECTING
                least_weight = int(self._batches < _DROPPING_BATCH)
                yield from within_template(question, setting, random, least_weight, exact_committee)
            elif (surrogate, setting) not in self._settings:
                self._settings.add((surrogate, setting))
                for planting in plantings(question.axiom):
                    yield from planting(setting)

    def _open_stages(self) -> list[Stage]:
        """The size of the best counterexample is open at once, for the runs that start from it."""
        question, best = self._task.question, self._task.progress.best
        if question.axiom.comparison:
            return pair_stages(question, self._batches)
        opened = stages(question, self._batches)
        if best and best.size[0] in question.seats:
            k, n, _ = best.size
            totals = (min(question.max_voters, max(n, each * k)) for each in _VOTERS_A_SEAT)
            opened = [*opened, *(Stage(range(k, k + 1), voters) for voters in totals)]
        return opened

    def _open_settings(self, surrogate: _Surrogate) -> Iterator[Setting]:
        question, step = self._task.question, surrogate.step
        most_seats = step.most_seats if step else MAX_CANDIDATES
        for stage in self._open_stages():
            for k in (k for k in stage.seats if k <= most_seats):
                yield Setting(
                    k,
                    stage.voters,
                    question.max_candidates,
                    question.quota,
                    surrogate.every_outcome,
                    losers_matter=not step or step.losers_matter,
                    whole_votes=bool(step and step.whole_votes),
                    may_leave_seats=question.rule.may_leave_seats,
                    any_ballots=question.domain is ANY,
                )


def plantings(axiom: Axiom) -> list[Planting]:
    """The axiom's own or else those of the weaker axioms, whose failures are its failures too.

    An axiom that offers nothing is tried on the groups of EJR.
    """
    if axiom.planting:
        return [axiom.planting]
    weaker = [planting for name in axiom.implies for planting in plantings(get_axiom(name))]
    return weaker or [partial(deprived_groups, Group())]


def on_steps(task: Task) -> Proposals:
    """The compiled annealer, with a thread for each worker."""
    pool, random, stop = _Pool(task, _COMPILED), task.random("compiled"), compiled.new_flag()
    threads = ThreadPoolExecutor(task.workers or available_cores())

    def started(record: _Record, steps: int) -> Future[End] | None:
        check_time()
        step, instance = record.surrogate.step, record.instance
        start = pool.start(instance, random)
        if not (step and start):
            return None
        compiled.prepare(step)
        seed = random.getrandbits(64)
        return threads.submit(compiled.anneal, step, instance, start, steps, seed, stop)

    try:
        for surrogates in _surrogates(task):
            batch = pool.next_batch(surrogates)
            batch.sort(key=lambda run: (run[0].instance.k, -run[0].instance.priority))
            for record, future in [(record, started(record, steps)) for record, steps in batch]:
                if future and (case := pool.counterexample(record, _awaited(future))):
                    yield Proposal(case)
            yield NothingYet(pool.units(batch))
    finally:
        stop[0] = 1
        threads.shutdown(cancel_futures=True)


def _awaited(future: Future[End]) -> End:
    while not wait([future], _POLLING_SECONDS).done:
        check_time()
    return future.result()


def _surrogates(task: Task) -> Iterator[Sequence[_Surrogate]]:
    """Those in use, for each batch."""
    question, surrogates = task.question, []
    if question.rule.step:
        surrogates.append(_Surrogate(question.rule.step, question.ties == "all"))
    else:
        for place, known in enumerate(most_alike(question)):
            # The user's rule may break ties in any way, so all the outcomes should fail.
            surrogates.append(_Surrogate(known.step, True, 1 / _LESS_ALIKE**place))
            if place == 0 and question.ties == "some":
                surrogates.append(_Surrogate(known.step, False))
            for _ in range(_BATCHES_A_SURROGATE * (1 + place)):
                yield surrogates
    while surrogates:
        yield surrogates


def on_margin(task: Task) -> Proposals:
    """The annealer in Python, with the kernel's moves."""
    question, pool, random = task.question, _Pool(task, _IN_PYTHON), task.random("margin")
    while True:
        batch = pool.next_batch([_Surrogate(None, question.ties == "all")])
        for record, steps in batch:
            instance = record.instance
            if not (start := pool.start(instance, random)):
                continue
            objective = partial(_total_margin, question, instance)
            move = partial(compiled.moved, instance, start.moves, random=random)
            temperatures, end = cooling(start.hot, start.cold, steps), End(math.inf, start.rows)
            for rows, value in anneal(start.rows, objective, move, temperatures, random):
                end = End(value, rows) if value < end.objective else end
                if not value:
                    break
            if case := pool.counterexample(record, end):
                yield Proposal(case)
        yield NothingYet(pool.units(batch))


def _total_margin(
    question: Question, instance: PlantedInstance, rows: Sequence[Voters], limit: float
) -> float:
    """How far the intended committees are from winning. It is 0 only for a counterexample."""
    margin, names, total = question.rule.margin, [f"c{c + 1}" for c in range(instance.m)], 0.0
    assert margin is not None
    for target in instance.targets:
        voting = [row for row in rows if row.weight and target.blocs >> row.bloc & 1]
        ballots = [(row.weight, [names[c] for c in bits(row.ballot)]) for row in voting]
        winners = [name for c, name in enumerate(names) if not target.forced_losers >> c & 1]
        total += margin(Election(ballots, target.k, names), winners)
        if total > limit:
            break
    if total:
        return total
    case = case_of(question, instance, End(0, rows))
    return 0 if case and question.confirm(case) else _TIE_COST / sum(row.weight for row in rows)
