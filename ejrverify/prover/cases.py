"""A claim about all elections with k seats, and the finitely many cases in which it could fail."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice
from typing import Any, NamedTuple

from ejrverify.axioms.groups import Group
from ejrverify.rules.program import Encoding, Program

__all__ = ["MAX_K", "Claim", "ProofCase"]

#: The programs have about 2^(k + 2) variables.
MAX_K = 10

_Winners = tuple[int, ...]


class ProofCase(NamedTuple):
    ell: int
    #: The number of rounds that remove a full quota, for the rules that remove support.
    p: int
    #: The winners among the group's ℓ candidates or, for PJR and PJR+, all that it may approve.
    winners: _Winners | None = None
    #: For FJR and FPJR: how many of the ℓ candidates each member approves.
    beta: int | None = None
    #: For FPJR: all the winners that the group may approve.
    allowed: _Winners | None = None

    def to_json(self) -> dict[str, Any]:
        given = {key: value for key, value in self._asdict().items() if value is not None}
        return {key: list(v) if isinstance(v, tuple) else v for key, v in given.items()}


@dataclass(frozen=True)
class Claim:
    """No group of ℓ·share·n/k is deprived or, if `strict`, none of more than that."""

    rows: Encoding
    group: Group
    k: int
    share: Fraction = Fraction(1)
    strict: bool = False
    #: "some" denies that some outcome fails, and "all" only that all do.
    ties: str = "some"
    max_voters: int | None = None

    def cases(self) -> Iterator[ProofCase]:
        for ell in self.group.ells(self.k):
            for case in self._groups(ell):
                for p in range(self.k + 1) if self.rows.has_cases else [0]:
                    yield case._replace(p=p)

    def _groups(self, ell: int) -> Iterator[ProofCase]:
        """Each shape that a deprived group of ℓ quotas can have."""
        group, everyone = self.group, tuple(range(1, self.k + 1))
        if group.deviates and group.together:
            for beta in range(1, ell + 1):
                for allowed in self._subsets(everyone, [beta - 1]):
                    for winners in self._subsets(allowed, range(beta)):
                        yield ProofCase(ell, 0, winners, beta, allowed)
        elif group.deviates:
            for winners in self._subsets(everyone, range(ell)):
                for bar in range(1, ell + 1) if group.common_bar else [None]:
                    yield ProofCase(ell, 0, winners, bar)
        elif group.together:
            yield from (
                ProofCase(ell, 0, winners) for winners in self._subsets(everyone, [ell - 1])
            )
        else:
            yield ProofCase(ell, 0)

    def _subsets(self, winners: _Winners, sizes: Iterable[int]) -> Iterator[_Winners]:
        """Without rounds the winners may be numbered at will, so one of each size is enough."""
        for size in sizes:
            yield from islice(combinations(winners, size), None if self.rows.has_rounds else 1)

    def program(self, case: ProofCase, voters: int = 1, *, counted: bool = False) -> Program:
        """For exactly so many whole voters if `counted`, and else for that many or more."""
        program = self.ballots(case, voters, counted=counted)
        self.rows.add_rows(program, case.p)
        if self.ties == "all" and counted and self.rows.break_ties:
            self.rows.break_ties(program)
        return program

    def ballots(self, case: ProofCase, voters: int = 1, *, counted: bool = False) -> Program:
        """The program's ballots and its group, still without the rule's rows."""
        k = self.k
        wanted = case.ell - len(case.winners or ()) if self.group.deviates else 1
        losers = [0, *range(k + 1, k + wanted)]
        outsiders, members = range(0, 2 << k, 2), []
        for winners in outsiders:
            if need := self._losers_needed(case, winners):
                # Weight can be spread evenly over the losers, so which ones does not matter.
                choices = islice(combinations(losers, need), None if counted else 1)
                members += [winners + sum(1 << c for c in chosen) for chosen in choices]
        return Program(
            k,
            case.ell,
            sorted([*outsiders, *members]),
            members,
            [[c] for c in losers] if counted else [losers],
            share=self.share,
            strict=self.strict,
            voters=voters,
            counted=counted,
        )

    def _losers_needed(self, case: ProofCase, winners: int) -> int | None:
        """How many losers a member with these winners must approve. None if she is no member."""
        group, utility = self.group, winners.bit_count()
        inside = sum(winners >> j & 1 for j in case.winners or ())
        if case.allowed is not None and sum(winners >> j & 1 for j in case.allowed) < utility:
            return None
        if case.beta is not None:
            return case.beta - inside if utility < case.beta else None
        if group.together or group.keeps_winners:
            return 1 if inside == utility else None
        if group.deviates:
            return utility - inside + 1
        return 1 if utility < case.ell else None
