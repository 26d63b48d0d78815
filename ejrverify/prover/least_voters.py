"""Counterexamples with few voters for a Thiele rule, by integer programs that minimise n.

The unknowns are the numbers of voters of each ballot in a case of the reduction. If one failing
outcome is enough, each winner must do as well as the losers and the later winners.

If every outcome is to fail, no tie may let a loser in. Then the winners are cut into *blocks*, each
of which may be elected in any order. Whichever members of a block are already elected, the first
one that is left must be strictly ahead of the losers and of all later blocks.

Nothing here is a proof: HiGHS computes in floats, and blocks do not describe every pattern of ties.
"""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ejrverify.core.budget import check_time, seconds_left
from ejrverify.core.elections.election import Election
from ejrverify.prover.counts import confirmed
from ejrverify.prover.reach import claim_of, obstacle
from ejrverify.questions.question import Question
from ejrverify.rules.program import Program, thiele_row, winners_up_to

__all__ = ["MAX_SEATS", "Work", "can_minimise", "least_elections"]

#: There are 2^k ballots outside the group, and 2^(k - 1) ways to cut the winners into blocks.
MAX_SEATS = 8
#: The nodes that HiGHS may visit in each pass over the programs that are still unsolved.
_NODES = (2_000, 30_000)
#: With larger coefficients, floats cannot tell a lead of 1 from a tie.
_LARGEST_COEFFICIENT = 10**9
#: For counting work: about so many entries of a matrix are dealt with in a unit, while solving a
#: relaxation and while solving in integers.
_ENTRIES_A_UNIT, _ENTRIES_A_UNIT_IN_INTEGERS = 20_000, 200
_TOLERANCE = 1e-6


class Work(NamedTuple):
    """What was done since the last report. A unit takes about a fifth of a second."""

    units: float


class _Duel(NamedTuple):
    """Added to the winners in the mask `elected`, the winner is worth at least the rival."""

    elected: int
    winner: int
    rival: int


class _Answer(NamedTuple):
    #: The number of voters of each ballot, or None if no solution was found.
    counts: list[float] | None
    #: Whether more nodes would change nothing.
    is_final: bool
    work: Work


def can_minimise(question: Question) -> bool:
    """Whether the rule's run is linear in the counts, and any ballots are allowed."""
    rows = question.rule.rows
    return bool(rows and rows.weights and question.allows_any_ballots) and not obstacle(question)


def least_elections(
    question: Question, k: int, most_voters: Callable[[], int]
) -> Generator[Election | Work, None, None]:
    """Counterexamples with k seats and ever fewer voters, and between them the work that was done.

    `most_voters` is asked again before each program, so a caller can pass on what others find.

    >>> question = Question("seq-pav", "jr", quota="droop", ties="all")
    >>> found = [e for e in least_elections(question, 3, lambda: 100) if isinstance(e, Election)]
    >>> int(found[-1].n)
    27
    """
    fewest = math.inf

    def limit() -> float:
        return min(fewest - 1, most_voters(), _LARGEST_COEFFICIENT)

    cases = yield from _open_cases(question, k)
    unsolved = {case: list(_arrangements(question, k)) for case in cases}
    for nodes in _NODES:
        for case in cases:
            ranked = yield from _by_relaxation(case, unsolved[case])
            unsolved[case] = []
            for least, blocks in ranked:
                if least > limit() + _TOLERANCE:
                    break
                answer = case.solve(blocks, most_voters=limit(), nodes=nodes)
                if not answer.is_final:
                    unsolved[case].append(blocks)
                if election := case.counterexample(answer):
                    fewest = int(election.n)
                    yield election
                yield answer.work


class _IntegerPrograms:
    """The integer programs of one case of the reduction: one for each way to cut the winners."""

    def __init__(self, question: Question, program: Program) -> None:
        assert question.rule.rows and question.rule.rows.weights
        self._question, self._program = question, program
        self._weights, self._has_rounds = question.rule.rows.weights, question.rule.rows.has_rounds
        self._rows: dict[_Duel, list[int]] = {}

    def solve(
        self,
        blocks: Sequence[int],
        *,
        may_tie: bool = False,
        most_voters: float = math.inf,
        nodes: int = 0,
    ) -> _Answer:
        """For blocks of these sizes. Without nodes, the counts need not be whole."""
        program = self._program
        least_lead = 0 if may_tie or self._question.ties == "some" else 1
        rows = [(self._row(duel), least_lead) for duel in self._duels(blocks)]
        needed, members = program.ell * program.share / program.k, set(program.group)
        surplus = _whole([(ballot in members) - needed for ballot in program.ballots])
        return _minimise([*rows, (surplus, int(program.strict))], most_voters, nodes)

    def counterexample(self, answer: _Answer) -> Election | None:
        if answer.counts is None:
            return None
        counts = dict(zip(self._program.ballots, map(round, answer.counts), strict=True))
        found = confirmed(self._question, self._program, counts)
        return found.election if found else None

    def _duels(self, blocks: Sequence[int]) -> Iterator[_Duel]:
        k, losers = self._program.k, self._program.losers
        if not self._has_rounds:
            for winner in range(1, k + 1):
                others = winners_up_to(k) - (1 << winner)
                yield from (_Duel(others, winner, loser) for loser in losers)
            return
        first = 1
        for size in blocks:
            block, rivals = range(first, first + size), [*losers, *range(first + size, k + 1)]
            for part in (part for seats in range(size) for part in combinations(block, seats)):
                elected = winners_up_to(first - 1) + sum(1 << c for c in part)
                winner = next(c for c in block if c not in part)
                yield from (_Duel(elected, winner, rival) for rival in rivals)
            first += size

    def _row(self, duel: _Duel) -> list[int]:
        """What a voter of each ballot adds to the winner's lead."""
        if duel not in self._rows:
            program = self._program
            row = thiele_row(program, self._weights, duel.elected, duel.winner, [duel.rival])
            self._rows[duel] = _whole([row.terms.get((0, mask), 0) for mask in program.ballots])
        return self._rows[duel]


def _open_cases(question: Question, k: int) -> Generator[Work, None, list[_IntegerPrograms]]:
    """The cases in which some outcome can fail. Those that need few voters come first."""
    claim, ranked = claim_of(question, k, None), []
    one_by_one = (1,) * k
    for each in claim.cases():
        case = _IntegerPrograms(question, claim.ballots(each, counted=True))
        answer = case.solve(one_by_one, may_tie=True)
        yield answer.work
        if answer.counts:
            answer = case.solve(one_by_one)
            ranked.append((sum(answer.counts or [math.inf]), case))
    return [case for _, case in sorted(ranked, key=lambda entry: entry[0])]


def _arrangements(question: Question, k: int) -> Iterator[tuple[int, ...]]:
    """Each way to cut k winners into blocks, as the blocks' sizes, with the most blocks first."""
    rows = question.rule.rows
    has_choice = question.ties == "all" and rows and rows.has_rounds
    for number in reversed(range(k)) if has_choice else [k - 1]:
        for cuts in combinations(range(1, k), number):
            yield tuple(end - start for start, end in zip((0, *cuts), (*cuts, k), strict=True))


def _by_relaxation(
    case: _IntegerPrograms, arrangements: Sequence[tuple[int, ...]]
) -> Generator[Work, None, list[tuple[float, tuple[int, ...]]]]:
    """Each arrangement that has a solution in fractions of voters, after the least n of those."""
    ranked = []
    for blocks in arrangements:
        answer = case.solve(blocks)
        yield answer.work
        if answer.counts:
            ranked.append((round(sum(answer.counts), 6), blocks))
    return sorted(ranked)


def _whole(numbers: Sequence[Fraction | int]) -> list[int]:
    """The smallest whole numbers that are in the same proportion."""
    scale = math.lcm(*(number.denominator for number in numbers))
    scaled = [int(number * scale) for number in numbers]
    divisor = math.gcd(*scaled) or 1
    return [number // divisor for number in scaled]


def _minimise(rows: Sequence[tuple[list[int], int]], most_voters: float, nodes: int) -> _Answer:
    """The counts with the least sum, 1 or more, at which each row reaches its bound."""
    import highspy

    check_time()
    width = len(rows[0][0])
    work = Work(len(rows) * width / (_ENTRIES_A_UNIT_IN_INTEGERS if nodes else _ENTRIES_A_UNIT))
    if max(max(map(abs, row)) for row, _ in rows) > _LARGEST_COEFFICIENT:
        return _Answer(None, True, work)
    columns, ones = np.arange(width, dtype=np.int32), np.ones(width)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", seconds_left())
    solver.addVars(width, np.zeros(width), np.full(width, np.inf))
    solver.changeColsCost(width, columns, ones)
    solver.addRow(1, most_voters, width, columns, ones)
    for row, bound in rows:
        solver.addRow(bound, np.inf, width, columns, np.array(row, float))
    if nodes:
        solver.changeColsIntegrality(width, columns, np.ones(width, np.uint8))
        solver.setOptionValue("mip_max_nodes", nodes)
    solver.run()
    is_solved = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    if not is_solved:
        check_time()
    is_final = solver.getModelStatus() != highspy.HighsModelStatus.kSolutionLimit
    return _Answer(list(solver.getSolution().col_value) if is_solved else None, is_final, work)
