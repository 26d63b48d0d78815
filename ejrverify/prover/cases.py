"""A claim about all elections with k seats, and the finitely many cases in which it could fail."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice
from typing import Any, NamedTuple

from ejrverify.axioms.groups import Group
from ejrverify.rules.program import Encoding, Program

__all__ = ["MAX_K", "Case", "Claim"]

#: The programs have about 2^(k + 2) variables.
MAX_K = 10


class Case(NamedTuple):
    ell: int
    #: The number of rounds that remove a full quota, for the rules that remove support.
    p: int
    #: The winners that the group may approve (PJR), or those among its ℓ candidates (FJR, core).
    winners: tuple[int, ...] | None = None
    #: FJR's β.
    beta: int | None = None

    def to_json(self) -> dict[str, Any]:
        winners = {} if self.winners is None else {"winners": list(self.winners)}
        beta = {} if self.beta is None else {"beta": self.beta}
        return {"ell": self.ell, "p": self.p, **winners, **beta}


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

    def cases(self) -> Iterator[Case]:
        for ell in self.group.ells(self.k):
            for winners in self._winner_sets(ell):
                for beta in range(1, ell + 1) if self.group.common_bar else [None]:
                    for p in range(self.k + 1) if self.rows.has_cases else [0]:
                        yield Case(ell, p, winners, beta)

    def _winner_sets(self, ell: int) -> Iterator[tuple[int, ...] | None]:
        if not (self.group.together or self.group.deviates):
            yield None
            return
        for size in range(ell) if self.group.deviates else [ell - 1]:
            sets = combinations(range(1, self.k + 1), size)
            yield from sets if self.rows.has_rounds else islice(sets, 1)

    def program(self, case: Case, voters: int = 1, *, counted: bool = False) -> Program:
        """For exactly so many whole voters if `counted`, and else for that many or more."""
        program = self.ballots(case, voters, counted=counted)
        self.rows.add_rows(program, case.p)
        if self.ties == "all" and counted and self.rows.break_ties:
            self.rows.break_ties(program)
        return program

    def ballots(self, case: Case, voters: int = 1, *, counted: bool = False) -> Program:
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

    def _losers_needed(self, case: Case, winners: int) -> int | None:
        """How many losers a member with these winners must approve. None if she is no member."""
        utility = winners.bit_count()
        inside = sum(winners >> j & 1 for j in case.winners or ())
        if case.beta is not None:
            return case.beta - inside if utility < case.beta else None
        if self.group.deviates:
            return utility - inside + 1
        is_deprived = inside == utility if self.group.together else utility < case.ell
        return 1 if is_deprived else None
