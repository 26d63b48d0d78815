"""Rules from elsewhere: a plain function, FILE.py:FUNCTION, or abcvoting:RULE_ID."""

import importlib.util
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from ejrverify.base.errors import InputError, quoted, unknown
from ejrverify.base.limits import MAX_OUTCOMES
from ejrverify.elections.election import Election
from ejrverify.formats.peers import import_optional, to_abcvoting
from ejrverify.rules.driver import TooManyTies
from ejrverify.rules.rule import Rule

__all__ = ["from_abcvoting", "from_file", "from_function"]

# Exact and free algorithms, best first. Gurobi is never used: it needs a licence.
_ALGORITHMS = (
    "gmpy2-fractions",
    "standard-fractions",
    "standard",
    "nx-max-flow",
    "branch-and-bound",
    "brute-force",
    "pulp-highs",
    "pulp-cbc",
)


def from_function(function: Callable[[Election], Iterable[str]], name: str = "") -> Rule:
    def committees(election: Election, all_ties: bool) -> Iterator[Iterable[str]]:
        members = function(election)
        if isinstance(members, set | frozenset):
            members = election.ordered(election.committee(members))
        yield members

    return Rule(name or getattr(function, "__name__", "function"), committees, symmetric=False)


def from_file(spec: str) -> Rule:
    """Run the file, which is the user's own code, and take the function or Rule that it names."""
    file, _, name = spec.rpartition(":")
    path = Path(file)
    if not path.is_file():
        raise InputError("no such file", file)
    module_spec = importlib.util.spec_from_file_location(f"_ejrverify_rule_{path.stem}", path)
    assert module_spec and module_spec.loader
    module = sys.modules[module_spec.name] = importlib.util.module_from_spec(module_spec)
    if str(path.resolve().parent) not in sys.path:
        sys.path.append(str(path.resolve().parent))
    try:
        module_spec.loader.exec_module(module)
    except SyntaxError as error:
        raise InputError(f"syntax error: {error.msg}", error.filename, error.lineno) from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == module_spec.origin]
        cause = f"loading it raised {type(error).__name__}: {error}"
        raise InputError(cause, file, lines[-1] if lines else None) from error
    functions = {key: value for key, value in vars(module).items() if callable(value)}
    if name not in functions:
        raise InputError(unknown("function", name, functions).cause, file)
    # Only the file's own name: a certificate should not carry the folders of its author.
    label, found = f"{path.name}:{name}", functions[name]
    if isinstance(found, Rule):
        return Rule(label, found.method, found.symmetric)
    return from_function(found, label)


def from_abcvoting(rule_id: str) -> Rule:
    abcrules = import_optional("abcvoting.abcrules", "abcvoting")
    try:
        rule: Any = abcrules.Rule(rule_id)
    except (abcrules.UnknownRuleIDError, ValueError):
        raise unknown("abcvoting rule", rule_id, abcrules.MAIN_RULE_IDS) from None
    algorithm = next((a for a in _ALGORITHMS if a in rule.available_algorithms), None)
    if algorithm is None:
        raise InputError(f"abcvoting computes {quoted(rule_id)} only with a licensed solver")

    def committees(election: Election, all_ties: bool) -> Iterator[list[str]]:
        resolute = not all_ties if len(rule.resolute_values) > 1 else rule.resolute_values[0]
        limit = {} if resolute else {"max_num_of_committees": MAX_OUTCOMES + 1}
        profile = to_abcvoting(election)
        found = rule.compute(profile, election.k, algorithm=algorithm, resolute=resolute, **limit)
        if len(found) > MAX_OUTCOMES:
            raise TooManyTies(f"{MAX_OUTCOMES:,} committees")
        for members in found:
            yield [election.candidates[i] for i in sorted(members)]

    return Rule(f"abcvoting:{rule_id}", committees, symmetric=False)
