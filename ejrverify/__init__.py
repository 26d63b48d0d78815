"""Exact verification and counterexample search for approval-based committee voting.

>>> import ejrverify as ev
>>> election = ev.parse("k = 2\\n 2 x {a, b}\\n 2 x {c}")
>>> ev.run(election, "av").committee
('a', 'b')
>>> ev.check(election, ["a", "b"], "ejr").holds
False
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ejrverify.core.moved import keep_old_paths

if TYPE_CHECKING:
    from ejrverify.axioms import (
        AXIOMS,
        COMPARISONS,
        Verdict,
        Violation,
        Witness,
        as_axiom,
        check,
        check_all,
        comparison,
        threshold,
    )
    from ejrverify.axioms.lattice import Lattice, cohesive_lattice
    from ejrverify.batch.audit import audit
    from ejrverify.batch.campaign import run_campaign
    from ejrverify.batch.table import Audit
    from ejrverify.core.elections.election import Ballot, Election
    from ejrverify.core.errors import InputError, Undecided
    from ejrverify.core.scope import Scope
    from ejrverify.formats import (
        dumps,
        from_abcvoting,
        from_pandas,
        parse,
        read,
        to_abcvoting,
        to_pandas,
        write,
    )
    from ejrverify.prover.bounds import bound
    from ejrverify.prover.prover import ProofResult, prove
    from ejrverify.questions.certificates import (
        Counterexample,
        PairCounterexample,
        Proof,
        read_certificate,
        verify,
    )
    from ejrverify.questions.proofs import Bound, Bounds, Smallest
    from ejrverify.questions.question import Question
    from ejrverify.rules import (
        RULES,
        Result,
        Rule,
        RuleError,
        as_rule,
        ejr_exact,
        optimal_rule,
        pjr_exact,
        run,
        sejr,
        sequential_rule,
    )
    from ejrverify.rules.apportionment import (
        all_apportionments,
        apportion,
        party_election,
        party_seats,
    )
    from ejrverify.rules.rounds.invariants import InvariantError
    from ejrverify.search import (
        Inspection,
        SearchResult,
        check_rule,
        find_counterexample,
        run_search,
    )
    from ejrverify.theory.implications import Implication, Implications, Separation, implications
    from ejrverify.theory.impossibility import (
        Impossibility,
        ImpossibilityResult,
        RuleTable,
        RuleTables,
        impossible,
    )
    from ejrverify.views import export, to_latex, to_python, to_text
    from ejrverify.views.plots import plot_ballots, plot_bounds, plot_lattice, plot_supports

__version__ = "0.3.0"

__all__ = [
    "AXIOMS",
    "COMPARISONS",
    "RULES",
    "Audit",
    "Ballot",
    "Bound",
    "Bounds",
    "Counterexample",
    "Election",
    "Implication",
    "Implications",
    "Impossibility",
    "ImpossibilityResult",
    "InputError",
    "Inspection",
    "InvariantError",
    "Lattice",
    "PairCounterexample",
    "Proof",
    "ProofResult",
    "Question",
    "Result",
    "Rule",
    "RuleError",
    "RuleTable",
    "RuleTables",
    "Scope",
    "SearchResult",
    "Separation",
    "Smallest",
    "Undecided",
    "Verdict",
    "Violation",
    "Witness",
    "all_apportionments",
    "apportion",
    "as_axiom",
    "as_rule",
    "audit",
    "bound",
    "check",
    "check_all",
    "check_rule",
    "cohesive_lattice",
    "comparison",
    "dumps",
    "ejr_exact",
    "export",
    "find_counterexample",
    "from_abcvoting",
    "from_pandas",
    "implications",
    "impossible",
    "optimal_rule",
    "parse",
    "party_election",
    "party_seats",
    "pjr_exact",
    "plot_ballots",
    "plot_bounds",
    "plot_lattice",
    "plot_supports",
    "prove",
    "read",
    "read_certificate",
    "run",
    "run_campaign",
    "run_search",
    "sejr",
    "sequential_rule",
    "threshold",
    "to_abcvoting",
    "to_latex",
    "to_pandas",
    "to_python",
    "to_text",
    "verify",
    "write",
]

# Lightest first. A name is looked up when it is used, so `ejrverify verify` loads no solver.
_MODULES = (
    "core.errors",
    "core.elections.election",
    "core.scope",
    "formats",
    "axioms",
    "rules.rounds.invariants",
    "rules",
    "rules.apportionment",
    "questions.certificates",
    "questions.proofs",
    "questions.question",
    "axioms.lattice",
    "views",
    "search",
    "prover.prover",
    "prover.bounds",
    "theory.implications",
    "theory.impossibility",
    "batch.campaign",
    "batch.table",
    "batch.audit",
    "views.plots",
)

keep_old_paths()


def __getattr__(name: str) -> Any:
    for module in _MODULES if name in __all__ else ():
        found = import_module(f"ejrverify.{module}")
        if name in found.__all__:
            globals()[name] = getattr(found, name)
            return globals()[name]
    raise AttributeError(f"module 'ejrverify' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
