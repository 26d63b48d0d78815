"""Settles whether a rule satisfies an axiom for one k: for every n, every m and all tie-breaking.

>>> prove("seq-pav", "jr", 5).status
'proved'
"""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ejrverify.axioms import axiom_name
from ejrverify.base.budget import time_limit
from ejrverify.base.errors import InputError, Undecided, quoted
from ejrverify.base.shown import Shown
from ejrverify.planted.branching import MAX_K, Tree
from ejrverify.planted.encodings import ENCODINGS
from ejrverify.questions.certificates import Counterexample, Proof, verify
from ejrverify.questions.question import Question, ask
from ejrverify.questions.shrinking import renamed, shrink
from ejrverify.rules import RuleLike, get_rule, is_built_in
from ejrverify.search.engines.branching import following_leads

__all__ = ["PROVABLE_AXIOMS", "PROVABLE_RULES", "ProofResult", "prove"]

PROVABLE_RULES = tuple(ENCODINGS)
PROVABLE_AXIOMS = ("jr", "ejr", "ejr+")


@dataclass(frozen=True)
class ProofResult(Shown):
    rule: str
    axiom: str
    k: int
    #: "proved", "refuted" or "undecided".
    status: str
    certificate: Proof | Counterexample | None = field(repr=False)
    #: If undecided, the number of open boxes in each case (ℓ, p) that has some.
    open_cases: Mapping[tuple[int, int], int] = field(repr=False)
    programs: int = field(repr=False)
    seconds: float = field(repr=False)

    def __bool__(self) -> bool:
        if self.status == "undecided":
            raise Undecided("the statement is undecided, so it is neither true nor false")
        return self.status == "proved"

    def to_json(self) -> dict[str, Any]:
        """The certificate with its `status`, or what is still open."""
        if self.certificate:
            return {"status": self.status, **self.certificate.to_json()}
        boxes = [{"ell": ell, "p": p, "boxes": n} for (ell, p), n in self.open_cases.items()]
        statement = {"rule": self.rule, "axiom": self.axiom, "k": self.k}
        return {"status": self.status, **statement, "open": boxes}


def prove(rule: RuleLike, axiom: str, k: int, *, budget: float = 300) -> ProofResult:
    """Prove or refute, within `budget` seconds. The checker has accepted what this returns."""
    began = time.monotonic()
    question = _question(rule, axiom, k)
    tree = Tree(question.rule.name, question.axiom.name, k)
    certificate: Proof | Counterexample | None = None
    with suppress(Undecided, KeyboardInterrupt), time_limit(budget):
        for election in following_leads(question, tree):
            if election and (certificate := question.confirm(election)):
                for smaller in shrink(question, certificate, question.confirm):
                    certificate = smaller
                certificate = renamed(question, certificate)
                break
    if not certificate and not tree.open:
        cases = (
            {
                "ell": c.program.ell,
                "p": c.p,
                "box": [[0, 1]] * len(c.program.products),
                "tree": c.tree,
            }
            for c in tree.cases
        )
        certificate = Proof(tree.rule, question.axiom.name, k, tuple(cases))
    seconds = time.monotonic() - began
    report = certificate and verify(certificate, budget=float("inf"))
    if report is not None and not report:
        raise AssertionError(f"the checker rejects {certificate!r}: {report}. Please report this")
    status = {Proof: "proved", Counterexample: "refuted"}.get(type(certificate), "undecided")
    still_open = {} if certificate else dict(tree.open)
    return ProofResult(
        tree.rule,
        question.axiom.name,
        k,
        status,
        certificate,
        still_open,
        tree.programs_solved,
        seconds,
    )


def _question(rule: RuleLike, axiom: str, k: int) -> Question:
    covered = f"prove covers {', '.join(PROVABLE_RULES)} against {', '.join(PROVABLE_AXIOMS)}"
    try:
        chosen, name = get_rule(rule), axiom_name(axiom)
    except InputError as error:
        raise InputError(f"{error} ({covered})") from None
    if not is_built_in(chosen) or chosen.name not in PROVABLE_RULES or name not in PROVABLE_AXIOMS:
        raise InputError(f"{covered}, and not {chosen.name} against {name}")
    if type(k) is not int or not 1 <= k <= MAX_K:
        raise InputError(f"k must be a whole number from 1 to {MAX_K}, not {quoted(k)}")
    return ask(chosen, name, k=k)
