"""Deciding one size: the table of a rule that has the axioms, or a proof that there is none.

Anonymous rules come first, since they have far fewer elections. If there is none, the proof is
tried again with the voters in order, where it covers all rules or all resolute ones.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from ejrverify.axioms.axiom import Axiom
from ejrverify.core.budget import interrupting, seconds_left
from ejrverify.core.errors import Undecided
from ejrverify.questions.certificates import verify
from ejrverify.theory.impossibility.certificates import (
    Impossibility,
    RuleTable,
    RuleTables,
    impossibility_of,
    table_of,
)
from ejrverify.theory.impossibility.network import Lists, Network, build_network
from ejrverify.theory.impossibility.profiles import MAX_BYTES, Profile, Universe, orderings
from ejrverify.theory.impossibility.refutation import refutations
from ejrverify.theory.impossibility.solver import resolute_rule

__all__ = ["Decision", "TooLarge", "decide"]

#: A proof that was found in time is checked even if the budget has just run out.
_SECONDS_TO_CHECK_A_PROOF = 30
#: Above this, all orders of the voters are not listed merely to shorten a proof.
_BYTES_FOR_SHORTENING = 2**27
_MOST_ORDERINGS = 5000


class TooLarge(Undecided):
    def __init__(self) -> None:
        super().__init__(f"it would not fit in {MAX_BYTES // 2**30} GiB of memory")


@dataclass
class Decision:
    """What is known of one size. Both parts have been accepted by the checker."""

    proof: Impossibility | None = None
    #: Without a proof, a resolute rule. With one, a rule that it does not cover, if one was found.
    table: RuleTable | None = None


def decide(axioms: Sequence[Axiom], universe: Universe) -> Decision:
    """Raises Undecided if the time runs out first, and TooLarge at once.

    With a user's axiom, one order of the voters can give a proof but no rule. The decision is then
    empty, and it takes the universe with the voters in order to go on.
    """
    attempt = _Attempt(axioms, universe)
    try:
        with interrupting(not universe.built_in):
            attempt.run()
    except Undecided:
        if not attempt.decision.proof:
            raise
    if attempt.decision.proof:
        _require_accepted(attempt.decision.proof, max(seconds_left(), _SECONDS_TO_CHECK_A_PROOF))
    return attempt.decision


class _Attempt:
    """It keeps the best that it has so far in `decision`, since the time may run out."""

    def __init__(self, axioms: Sequence[Axiom], universe: Universe) -> None:
        self.axioms, self.universe, self.decision = axioms, universe, Decision()

    def run(self) -> None:
        self._settle(self.universe)
        proof = self.decision.proof
        if not proof or proof.rules != "resolute anonymous":
            return
        reordered = (each for profile in proof.profiles for each in orderings(profile))
        few = dict.fromkeys([*proof.profiles, *islice(reordered, _MOST_ORDERINGS)])
        self._refute(self._network(few, anonymous=False))
        ordered = self.universe.with_voters_in_order()
        if not self._is_widest() or ordered.memory <= _BYTES_FOR_SHORTENING:
            self._settle(ordered)

    def _is_widest(self) -> bool:
        """Whether the proof covers all rules, or all but those with ties, of which one exists."""
        assert self.decision.proof
        rules = self.decision.proof.rules
        return rules == "all" or (rules == "resolute" and self.decision.table is not None)

    def _network(self, profiles: Iterable[Profile], anonymous: bool) -> Network:
        return build_network(self.axioms, profiles, self.universe.size[2], anonymous)

    def _settle(self, universe: Universe) -> None:
        if universe.memory > MAX_BYTES:
            raise TooLarge
        network = self._network(universe.profiles(), universe.anonymous)
        rule = self._refute(network)
        if rule is None or (universe.anonymous and not universe.built_in):
            return
        _require_exact(network, rule)
        table = table_of(self.axioms, universe, network, rule)
        # Beside a proof for anonymous rules, a rule without ties says more than one with them.
        if table.is_resolute or not self.decision.table:
            names = tuple(axiom.name for axiom in self.axioms)
            _require_accepted(RuleTables(names, (table,)), seconds_left())
            self.decision.table = table

    def _refute(self, network: Network) -> Lists | None:
        """Keep the best proof. Return a rule that fits, if need be one with ties."""
        lists = dict(network.allowed)
        network.strike_out(lists)
        by_strikes = not all(lists.values())
        if not by_strikes and (rule := resolute_rule(network, lists)):
            return rule
        for refutation in refutations(network, by_strikes):
            proof = impossibility_of(self.axioms, refutation)
            if not self.decision.proof or proof.rank < self.decision.proof.rank:
                self.decision.proof = proof
        # What strikes leave is a rule with ties, except that consistency asks more of ties.
        unites = any(change.unites for change in self.universe.changes)
        return None if by_strikes or unites else lists


def _require_exact(network: Network, rule: Lists) -> None:
    """The solver's answer, against the axioms' own. For a user's axiom this is the only check."""
    is_allowed = all(0 < rule[e] == rule[e] & allowed for e, allowed in network.allowed.items())
    if not is_allowed or network.strike_out(dict(rule)):
        raise Undecided("the solver's rule fails an axiom")


def _require_accepted(certificate: Impossibility | RuleTables, seconds: float) -> None:
    report = verify(certificate, budget=seconds)
    if report.valid is None:
        raise Undecided("the time budget ran out while the checker was at work")
    if not report.valid:
        raise Undecided(f"the checker refused the result: {report.message}")
