"""Before "none" is said of a user's rule, it is asked some of its questions again."""

from dataclasses import dataclass

from ejrverify.core.elections.election import Election
from ejrverify.core.errors import RuleError
from ejrverify.rules import Rule
from ejrverify.rules.repeating import VARIES, all_outcomes, answers_differently

__all__ = ["Watch"]


@dataclass
class Watch:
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
        """Where a counterexample too would rest on knowing every outcome."""
        self.see(election)
        if self.varies:
            cause = f"the rule {self.rule.name} {VARIES}, so its outcomes cannot be compared"
            raise RuleError(f"{cause}; seed it, or return every tied committee", election)
