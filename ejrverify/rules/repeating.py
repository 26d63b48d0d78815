"""Whether a user's rule gives the same answer each time. Nothing but asking again can tell."""

import random
import time
import weakref
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from hashlib import blake2b

import numpy as np

from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, RuleError
from ejrverify.rules.driver import all_committees, outcomes
from ejrverify.rules.rule import Rule

__all__ = [
    "VARIES",
    "NotRepeatable",
    "Watch",
    "all_outcomes",
    "answers_differently",
    "has_varied",
    "note_variation",
    "require_repeatable",
]

VARIES = (
    "is not repeatable (it answers differently on the same election, draws random numbers, or "
    "depends on the order of a set)"
)
_REMEDY = "seed it, sort its sets, or return every tied committee"

#: A rule is asked again this often, or as often as fits the time, and at least twice.
_REPEATS, _SECONDS = 200, 0.5
#: A rule that has had so many of those tests gets shorter ones. An audit makes hundreds.
_LONG_TESTS, _REPEATS_LATER = 4, 12
#: If the order of a set decides between two candidates, so many orders miss it once in 30,000.
_SET_ORDERS = 16

Committees = Iterable[Iterable[str]]
_Answer = frozenset[frozenset[str]]


class NotRepeatable(RuleError):
    """A claim about all the outcomes of a rule was needed, but the rule's answers vary."""


@dataclass
class _History:
    """What the tests of one rule have shown in this process."""

    long_tests: int = 0
    has_varied: bool = False


#: By the identity of the rule, which need not be hashable.
_histories: dict[int, _History] = {}


def has_varied(rule: Rule) -> bool:
    """Whether any test in this process has caught the rule answering differently."""
    return _history(rule).has_varied


def note_variation(rule: Rule) -> None:
    """Remember that the rule has answered differently, here or in another process."""
    _history(rule).has_varied = True


def all_outcomes(election: Election, rule: Rule) -> list[tuple[str, ...]]:
    found = outcomes(election, rule, all_ties=True, invariants=False)
    return all_committees(election, rule, found)


def answers_differently(
    election: Election,
    rule: Rule,
    answer: Committees,
    *,
    all_ties: bool,
    repeats: int | None = None,
) -> bool:
    """Whether the rule strays from this answer, which is its default outcome or all its outcomes.

    A rule that uses up the shared generators' numbers may stray only rarely, so that counts too.
    So does a rule that would answer differently in a process with another PYTHONHASHSEED.
    """
    if rule.own_code:
        return False

    def ask(asked: Election) -> _Answer:
        return _as_sets(all_outcomes(asked, rule) if all_ties else [rule(asked)])

    history, orders = _history(rule), min(repeats or _SET_ORDERS, _SET_ORDERS)
    if repeats is None:
        history.long_tests += 1
        repeats = _REPEATS if history.long_tests <= _LONG_TESTS else _REPEATS_LATER
    varies = _strays(ask, election, _as_sets(answer), max(repeats, 2))
    varies = varies or _depends_on_set_order(ask, election, max(orders, 2))
    history.has_varied |= varies
    return varies


def require_repeatable(election: Election, rule: Rule, committees: Committees) -> None:
    """Call this before anything is said of all the outcomes."""
    if answers_differently(election, rule, committees, all_ties=True):
        cause = f"the rule {rule.name} {VARIES}, so its outcomes are not all known"
        raise NotRepeatable(f"{cause}; {_REMEDY}", election)


@dataclass
class Watch:
    """Repeats some of a search's runs of a user's rule, before "none" is said of that rule."""

    rule: Rule
    #: It looks at one election in this many, and asks this often on each.
    every: int = 1
    repeats: int = 2
    seen: int = 0
    varies: bool = False

    def see(self, election: Election) -> None:
        self.seen += 1
        if self.rule.own_code or self.varies or self.seen % self.every:
            return
        answer = all_outcomes(election, self.rule)
        self.varies = answers_differently(
            election, self.rule, answer, all_ties=True, repeats=self.repeats
        )

    def require(self, election: Election) -> None:
        """As `see`, where a counterexample too would rest on knowing every outcome."""
        self.see(election)
        if self.varies:
            cause = f"the rule {self.rule.name} {VARIES}, so its outcomes cannot be compared"
            raise NotRepeatable(f"{cause}; {_REMEDY}", election)


def _as_sets(committees: Committees) -> _Answer:
    return frozenset(map(frozenset, committees))


def _history(rule: Rule) -> _History:
    if id(rule) not in _histories:
        _histories[id(rule)] = _History()
        weakref.finalize(rule, _histories.pop, id(rule), None)
    return _histories[id(rule)]


def _strays(
    ask: Callable[[Election], _Answer], election: Election, expected: _Answer, repeats: int
) -> bool:
    """A rule that seeds the shared generators leaves them in the same state each time."""
    end, states = time.monotonic() + _SECONDS, set()
    for repeat in range(repeats):
        again = ask(election)
        states.add(_state_of_generators())
        if again != expected or len(states) > 1:
            return True
        if repeat and time.monotonic() > end:
            break
    return False


def _state_of_generators() -> int:
    state = np.random.get_state(legacy=False)["state"]
    return hash((random.getstate(), state["key"].tobytes(), state["pos"]))


class _Rehashed(str):
    """A candidate's id, with a hash that it could have had under another PYTHONHASHSEED."""

    hash_value: int

    def __hash__(self) -> int:
        return self.hash_value


def _depends_on_set_order(
    ask: Callable[[Election], _Answer], election: Election, orders: int
) -> bool:
    """Run the rule on copies of the election that differ only in the hashes of the ids.

    The copies are compared with each other and not with the original. A rule that looks up an id
    written in its own code misses it in every copy alike, and so is not accused.
    """
    end, answers = time.monotonic() + _SECONDS, set()
    for salt in range(orders):
        with suppress(InputError):
            answer = ask(_rehashed(election, salt))
            answers.add(_as_sets(map(str, committee) for committee in answer))
        if len(answers) > 1 or (salt and time.monotonic() > end):
            break
    return len(answers) > 1


def _rehashed(election: Election, salt: int) -> Election:
    ids = {candidate: _Rehashed(candidate) for candidate in election.candidates}
    for candidate, rehashed in ids.items():
        digest = blake2b(f"{salt} {candidate}".encode(), digest_size=7).digest()
        rehashed.hash_value = int.from_bytes(digest)
    rows = [(weight, [ids[c] for c in election.ordered(a)]) for weight, a in election.in_order()]
    names: dict[str, str] = {ids[candidate]: name for candidate, name in election.names.items()}
    return Election(rows, election.k, ids.values(), names=names)
