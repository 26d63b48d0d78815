"""Finding related elections that violate an axiom, by calls of the rule alone.

One voter seldom changes an outcome, but a block of voters who all make the same change often does.
So there are three steps:

1. Find a profile of any size in which a block's change violates the axiom.
2. Anneal it towards the question's bounds, and keep the violation all the way.
3. Halve the block, down to the one voter at whom the outcome flips.
"""

import math
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from itertools import count, islice, product, repeat
from statistics import fmean

from ejrverify.axioms.comparisons.comparison import Committee, Outcomes
from ejrverify.axioms.comparisons.pairs import Ballot, Case, Move, Pair, Side, VoterRow, move_in
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.questions.comparing import Runs, tied
from ejrverify.questions.question import Question
from ejrverify.rules.driver import TooManyTies, outcomes
from ejrverify.rules.rule import Steps
from ejrverify.search.annealing.loop import anneal
from ejrverify.search.annealing.profiles import Profile, ProfileMoves, random_ballot
from ejrverify.search.engine import NothingYet, Progress, Proposal, Proposals, Task

__all__ = ["by_blocks", "proposed_cases"]

#: One step is about one call of the rule.
_STEP = NothingYet(work=1 / 250, elections=1)
#: A step at a time: None, or a profile that violates the axiom.
_Finding = Iterator[Profile | None]

_MAX_STATES, _REMEMBERED, _MOST_TIED_PAIRS = 300, 3000, 400

# Step 1.
#: The steps of an attempt from one random election, and of all attempts before step 2 goes on.
_STEPS_AN_ATTEMPT, _STEPS_FOR_A_START = 80, 1500
#: For a run from a near miss.
_TIES_TEMPERATURE, _TIES_PATIENCE = 0.03, 200
#: How many seats and losers beyond the least, and how many voters, each as often as it is listed.
_MORE_SEATS = (0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4)
_MORE_LOSERS = (0, 0, 1, 1, 1, 2, 2, 3, 3, 4)
_VOTERS = (5, 8, 12, 20, 40, 100, 100, 100)
_BALLOTS, _DENSITIES = range(3, 14), (0.1, 0.2, 0.3, 0.5)
_CHANGES_DRAWN, _CHANGES_TRIED = 30, 4
#: On how many candidates a voter changes her mind.
_CHANGE_LENGTHS = (1, 2, 2, 3, 3, 4)

# Step 2. The objective is the number of voters, times factors for the rest of the size.
#: The factors for a seat, a candidate and a distinct ballot beyond the bounds.
_A_SEAT, _A_CANDIDATE, _A_BALLOT = 1.5, 1.2, 1.2
#: The factor for any seat or candidate, and the power of the block's size.
_ANY_WIDTH, _BLOCK_POWER = 1.01, 0.1
_TEMPERATURE, _PATIENCE = 0.7, 300
#: The best ends of so many runs are kept, and every so many runs start from one of them.
_KEPT, _RESUMED = 8, 3


def by_blocks(task: Task) -> Proposals:
    search = _PairSearch(task)
    found = search.violations()
    if not search.knows_change:
        for profile in found:
            yield Proposal(search.elections(profile)[0]) if profile else _STEP
    random, best = search.random, task.progress.best
    kept = [Profile.of(best.case)] if best else []
    start = kept[0] if kept else None
    for runs in count():
        if start:
            end = yield from search.shrinking(start, _PATIENCE * (1 + runs // _KEPT))
            kept = sorted(dict.fromkeys([end, *kept]), key=search.excess)[:_KEPT]
        for start in islice(found, _STEPS_FOR_A_START):
            yield _STEP
            if start:
                break
        if kept and (not start or (runs + 1) % _RESUMED == 0):
            start = kept[min(random.randrange(len(kept)), random.randrange(len(kept)))]


def proposed_cases(question: Question, seed: int, steps: int) -> Iterator[Case]:
    """For an assertion in a test, which should do a fixed amount of work."""
    answers = islice(by_blocks(Task(question, Progress(question), seed)), steps)
    return (answer.case for answer in answers if isinstance(answer, Proposal))


class _PairSearch:
    def __init__(self, task: Task) -> None:
        self._task, self._question, self.random = task, task.question, task.random("pairs")
        self._runs = Runs(task.question, self._run, _REMEMBERED)
        self._moves = ProfileMoves(task.question, self.random)
        self._comparison = self._runs.comparison
        self._change, self._voter = self._comparison.change, self._comparison.change.voter
        #: Otherwise only a user's function knows it, and single elections are proposed.
        self.knows_change = bool(self._voter or self._change.unites or self._change.extra_seats)

    # Judging a profile.

    def elections(self, profile: Profile) -> list[Election]:
        parts = self._change.parts(profile.rows, profile.k)
        return [self._runs.election(rows, k, profile.candidates) for rows, k in parts]

    def _run(self, election: Election) -> Outcomes:
        """A run without tied candidates is taken to be the only one, which halves the work."""
        rule = self._question.rule
        if isinstance(rule.method, Steps) and not rule.method.whole_votes:
            default = next(outcomes(election, rule, invariants=False))
            if all(len(choices) == 1 for choices in default.tied):
                return (frozenset(default.committee),)
        return tied(rule, _MAX_STATES, election)

    def _outcomes(self, election: Profile) -> Outcomes | None:
        """None if this is no election, is outside the domain, or has too many ties."""
        check_time()
        k, candidates, rows = election
        if not rows or not 1 <= k <= len(candidates):
            return None
        try:
            return self._runs.outcomes(self._runs.election(rows, k, candidates))
        except TooManyTies:
            return None

    def _all_outcomes(self, profile: Profile) -> list[Outcomes] | None:
        """Those of each of its elections. None unless it makes the axiom's change."""
        if self._voter and not self._voter.allows(move_in(profile.rows)):
            return None
        found = []
        for rows, k in self._change.parts(profile.rows, profile.k):
            if not (elected := self._outcomes(Profile(k, profile.candidates, tuple(rows)))):
                return None
            found.append(elected)
        return found

    def _violates(self, profile: Profile) -> bool:
        if not (found := self._all_outcomes(profile)):
            return False
        move = move_in(profile.rows) if self._voter else Move()
        pair = Pair(tuple(self.elections(profile)), profile.rows, move)
        return self._comparison.verdict(pair, found, self._question.ties) is not None

    # Step 1: finding a violation of any size.

    def violations(self) -> _Finding:
        """If only a user's function knows the change, these are just elections to try."""
        near_misses, used = self._task.progress.near_misses, 0
        for attempts in count():
            if self._moves.block_may_grow and attempts % 2 and used < len(near_misses):
                steps, used = self._through_ties(Profile.of(near_misses[used])), used + 1
            else:
                steps = islice(self._attempt(self._random_election()), _STEPS_AN_ATTEMPT)
            for profile in steps:
                yield profile
                if profile:
                    break

    def _attempt(self, election: Profile) -> _Finding:
        if self._voter:
            return self._at_flips(election)
        return self._uniting(election) if self._change.unites else self._sampling(election)

    def _random_election(self) -> Profile:
        """The bound on the voters is only a hint here."""
        question, random = self._question, self.random
        k = min(question.min_seats + random.choice(_MORE_SEATS), question.seats[-1])
        m = min(k + question.fewest_losers + random.choice(_MORE_LOSERS), question.max_candidates)
        n = random.choice(_VOTERS)
        if not self.knows_change or (n > question.max_voters and random.getrandbits(1)):
            n = min(n, question.max_voters)
        candidates = tuple(f"c{c + 1}" for c in range(m))
        return self._redrawn(Profile(k, candidates, (VoterRow(n, frozenset()),)))

    def _redrawn(self, like: Profile) -> Profile:
        """Other ballots, for as many seats, candidates and voters."""
        n, names, random = like.weight, like.candidates, self.random
        cuts = sorted(random.sample(range(1, n), min(n, random.choice(_BALLOTS)) - 1))
        weights = [end - start for start, end in zip([0, *cuts], [*cuts, n], strict=True)]
        density = random.choice(_DENSITIES)
        drawn = [random_ballot(range(len(names)), density, random) for _ in weights]
        ballots = (frozenset(names[c] for c in b) for b in self._question.domain.fit(drawn))
        return like.with_rows(map(VoterRow, weights, ballots))

    def _sampling(self, like: Profile) -> _Finding:
        while True:
            profile = self._redrawn(like)
            yield profile if not self.knows_change or self._violates(profile) else None

    def _uniting(self, like: Profile) -> _Finding:
        """Keep elections by their outcomes, and unite two that share one."""
        by_outcome: dict[Committee, list[Profile]] = defaultdict(list)
        while True:
            first = self._redrawn(like)
            found = self._outcomes(first) or ()
            yield None
            if not found or (len(found) > 1 and self._question.ties == "all"):
                continue
            alike = by_outcome[self.random.choice(found)]
            for second in alike[-_CHANGES_TRIED:]:
                parts = (first, Side.FIRST), (second, Side.SECOND)
                profile = like.with_rows(
                    VoterRow(*row[:2], side) for e, side in parts for row in e.rows
                )
                yield profile if self._violates(profile) else None
            alike.append(first)

    def _at_flips(self, here: Profile) -> _Finding:
        """Walk until the outcome flips. There, try changes for which that flip is a violation."""
        before = self._outcomes(here)
        while True:
            voters = self._moves.stride(here)
            there = self._moves.shifted(here, voters)
            after = self._outcomes(there)
            yield None
            if not after:
                continue
            if before and before != after:
                for start, flip in (here, (before, after)), (there, (after, before)):
                    for profile in islice(self._with_block(start, flip, voters), _CHANGES_TRIED):
                        yield profile if self._violates(profile) else None
                if self.random.getrandbits(1):
                    continue
            here, before = there, after

    def _with_block(
        self, election: Profile, flip: Sequence[Outcomes], voters: int
    ) -> Iterator[Profile]:
        """Changes by about so many voters, which violate the axiom if they cause this flip."""
        voter, violates, rows = self._voter, self._comparison.violates, election.rows
        assert voter
        for _ in range(_CHANGES_DRAWN):
            i = self.random.randrange(len(rows)) if voter.votes_before else len(rows)
            weight, old = rows[i][:2] if voter.votes_before else (2 * voters, None)
            move = Move(old, self._new_ballot(old, election.candidates, flip[0][0]))
            if not voter.allows(move):
                continue
            committees = islice(product(*flip), _CHANGES_DRAWN)
            if violates and not any(violates(move, w, v) for w, v in committees):
                continue
            block = min(int(weight), self.random.randint(voters, 2 * voters)) if violates else 1
            rest = [] if old is None else [VoterRow(weight - block, old)]
            yield election.with_rows([*rows[:i], *move.rows(block), *rest, *rows[i + 1 :]])

    def _new_ballot(
        self, old: Ballot | None, candidates: Sequence[str], winners: Committee
    ) -> Ballot | None:
        """It differs from the old one on a few of the candidates who can matter."""
        voter, reach, ballot = self._voter, self._comparison.reach, old or frozenset()
        assert voter
        if not voter.votes_after:
            return None
        within = reach(old, winners, candidates) if reach else candidates
        pool = [c for c in candidates if c in within and not (voter.only_adds and c in ballot)]
        length = 1 if voter.on_one else self.random.choice(_CHANGE_LENGTHS)
        return ballot.symmetric_difference(self.random.sample(pool, min(length, len(pool))))

    def _through_ties(self, start: Profile) -> _Finding:
        """Some tied outcomes of a near miss violate the axiom. Anneal it until enough do."""
        temperatures, move = repeat(_TIES_TEMPERATURE), self._moves.of_any_kind
        steps = anneal(start, self._harmless_share, move, temperatures, self.random, _TIES_PATIENCE)
        return (None if share else profile for profile, share in steps)

    def _harmless_share(self, profile: Profile, limit: float = math.inf) -> float:
        """The share of the tied outcomes that do not violate the axiom. At 0 it is violated.

        It is infinite if none does, since then there is nothing to go by.
        """
        move, violates = move_in(profile.rows), self._comparison.violates
        found = self._all_outcomes(profile)
        if not (violates and found) or math.prod(map(len, found)) > _MOST_TIED_PAIRS:
            return math.inf
        before, after = found
        table = [[violates(move, w, v) for v in after] for w in before]
        share = max(map(fmean, [*table, *zip(*table, strict=True)]))
        if self._question.ties == "all":
            share = (share + fmean(map(fmean, table))) / 2
        return 1 - share if share else math.inf

    # Steps 2 and 3: making it small.

    def shrinking(
        self, start: Profile, patience: int
    ) -> Generator[Proposal | NothingYet, None, Profile]:
        """Proposes each pair that it meets within the bounds. Returns the best profile."""
        best, least, proposed = start, math.inf, None
        temperatures, move = repeat(_TEMPERATURE), self._moves.of_any_kind
        for profile, size in anneal(start, self._size, move, temperatures, self.random, patience):
            if size == math.inf:
                break
            if size < least:
                best, least = profile, size
            if profile is not proposed and self.excess(profile) == 1:
                proposed = profile
                if case := self._halved(profile):
                    yield Proposal(case)
            yield _STEP
        return best

    def _size(self, profile: Profile, limit: float) -> float:
        """The objective. It is infinite unless the profile violates the axiom."""
        block = profile.block if self._voter else 1
        width = _ANY_WIDTH ** (profile.k + len(profile.candidates))
        size = self._voters(profile) * block**_BLOCK_POWER * width * self._misshapen(profile)
        return size if size <= limit and self._violates(profile) else math.inf

    def _voters(self, profile: Profile) -> int:
        parts = self._change.parts(profile.rows, profile.k)
        return max(sum(int(row.weight) for row in rows) for rows, _ in parts)

    def _misshapen(self, profile: Profile) -> float:
        """The factor for seats, candidates and distinct ballots outside the bounds."""
        question, parts = self._question, self._change.parts(profile.rows, profile.k)
        seats = max(0, profile.k - question.max_seats, question.min_seats - profile.k)
        candidates = max(0, len(profile.candidates) - question.max_candidates)
        distinct = max(len({row.approves for row in rows}) for rows, _ in parts)
        ballots = max(0, distinct - (self._task.max_ballots or distinct))
        return _A_SEAT**seats * _A_CANDIDATE**candidates * _A_BALLOT**ballots

    def excess(self, profile: Profile) -> float:
        """By what factor the profile is outside the bounds. It is 1 within them."""
        voters = max(1, self._voters(profile) / self._question.max_voters)
        return voters * self._misshapen(profile)

    def _halved(self, profile: Profile) -> Case | None:
        """The pair of a profile that violates the axiom, if some single voter does so too."""
        while self._voter and profile.block > 1:
            middle = profile.block // 2
            halves = _narrowed(profile, 0, middle), _narrowed(profile, middle, profile.block)
            if not (half := next(filter(self._violates, halves), None)):
                return None
            profile = half
        return self._change.pair(profile.rows, profile.k, profile.candidates)


def _narrowed(profile: Profile, start: int, end: int) -> Profile:
    """The block's voters before `start` have changed already, and those from `end` on never do."""
    move, rows = move_in(profile.rows), [row for row in profile.rows if row.side is Side.BOTH]
    place = next(i for i, row in enumerate(profile.rows) if row.side is not Side.BOTH)
    changed = [] if move.new is None else [VoterRow(start, move.new)]
    unchanged = [] if move.old is None else [VoterRow(profile.block - end, move.old)]
    rows[place:place] = [*changed, *move.rows(end - start), *unchanged]
    return profile.with_rows(rows)
