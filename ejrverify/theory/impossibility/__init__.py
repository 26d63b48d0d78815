"""Proofs that no rule has several axioms at once, and tables of rules that have them.

| Module | Job |
|---|---|
| profiles | the elections of one size, and the changes between them |
| network | the axioms as constraints, and striking out |
| solver | CaDiCaL, for resolute rules |
| refutation | a short proof on few elections |
| certificates | the proof and the tables as they are saved |
| sizes | deciding one size |
| question | going through the sizes |
| driver | the public function, and its result |
"""

from ejrverify.theory.impossibility.certificates import Impossibility, RuleTable, RuleTables
from ejrverify.theory.impossibility.driver import ImpossibilityResult, impossible

__all__ = ["Impossibility", "ImpossibilityResult", "RuleTable", "RuleTables", "impossible"]
