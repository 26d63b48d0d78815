"""What an axiom is: a way to judge a committee, and what it offers the engines and the views."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, NamedTuple

from ejrverify.axioms.comparisons.comparison import Clash, Comparison
from ejrverify.axioms.groups import Group
from ejrverify.axioms.objections import Objections
from ejrverify.axioms.planting import Planting
from ejrverify.axioms.planting.groups import deprived_groups
from ejrverify.axioms.planting.pairs import related_elections
from ejrverify.axioms.witness import Evidence, Prices
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError
from ejrverify.core.quota import HARE, Quota
from ejrverify.core.scope import Condition

__all__ = ["Axiom", "Proviso", "comparing"]


class Proviso(NamedTuple):
    """The elections on which the axiom can be satisfied at all. A search skips the others."""

    #: How a scope describes those elections, such as "with k approved candidates".
    words: str
    is_met: Callable[[Election], bool]
    #: For a scope's JSON.
    name: str = "proviso"


@dataclass(frozen=True)
class Axiom:
    """A new axiom needs a name, a judge, a complaint and a label. The rest is optional."""

    name: str
    #: A witness if the committee fails. If it holds: None, or prices that show it.
    judge: Callable[[Election, Sequence[str], Quota], Evidence | Prices | None]
    #: A witness in words, to follow "fails: ".
    complaint: Callable[[Election, Any], str]
    _: KW_ONLY

    #: As it stands in a sentence, such as "EJR" or "the core".
    label: str
    #: The definition in one sentence, without a full stop.
    summary: str = ""
    #: The names of the next weaker axioms. "Holds" is inferred from these, so each must follow
    #: under every quota and for committees of every size. docs/implications.md has the proofs.
    implies: tuple[str, ...] = ()
    #: Whether it takes a quota. Then it has a threshold, and its witness has `weight_per_seat`.
    has_quota: bool = False
    #: Whether it asks for proportionality. Tables list such axioms together.
    proportional: bool = False
    #: Whether an audit takes it when no axioms are named.
    audited: bool = True
    #: Costly axioms are judged last, in the hope that others settle them.
    costly: bool = False
    #: A stronger axiom that is quick to judge, and usually holds where this one does.
    shortcut: "Axiom | None" = None
    #: The group that the engines should plant. If the axiom has a quota, the prover takes this for
    #: its whole definition, so it must then be exact.
    group: Group | None = None
    #: Its violations as linear conditions, with which `implications` constructs examples.
    objections: Objections | None = None
    #: Rebuilds a witness from a certificate's JSON, for an axiom without `objections`.
    read_witness: Callable[[Election, Sequence[str], dict[str, Any]], Evidence] | None = None
    #: Its planted instances, if those of a group or a comparison do not serve.
    planted: Planting | None = None
    #: An earlier name for `planted`.
    flaw: Planting | None = None
    #: For the annealer: how far a committee is from failing, from 1 down to 0. It only guides, so
    #: it may be wrong. An axiom with a quota needs none, since its threshold serves.
    objective: Callable[[Election, Sequence[str]], float] | None = None
    proviso: Proviso | None = None
    #: For an axiom that compares elections. It then judges a rule, and no committee.
    comparison: Comparison | None = None
    #: The checker cannot find a violation itself, so each tied outcome needs a witness.
    needs_witnesses: bool = False
    #: The package's own, and so known to the checker, neutral and anonymous.
    own_code: bool = True

    def __post_init__(self) -> None:
        planted = self.planted or self.flaw
        vars(self).update(planted=planted, flaw=planted)

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """What limits each statement that a rule satisfies the axiom."""
        return (Condition(self.proviso.name, self.proviso.words),) if self.proviso else ()

    @property
    def planting(self) -> Planting | None:
        """Where the annealer gets its planted instances."""
        if self.planted:
            return self.planted
        if self.comparison:
            return partial(related_elections, self.comparison)
        return partial(deprived_groups, self.group) if self.group else None

    def violation(
        self, election: Election, committee: Sequence[str], quota: Quota = HARE
    ) -> Evidence | None:
        """A witness that the committee fails, or None. The committee is not validated."""
        if self.shortcut and not self.shortcut.violation(election, committee, quota):
            return None
        found = self.judge(election, committee, quota)
        return None if isinstance(found, Prices) else found

    def witness_from(
        self, election: Election, committee: Sequence[str], quota: Quota, written: dict[str, Any]
    ) -> Evidence:
        """The witness of a certificate that the checker has accepted.

        Where the certificate leaves some of it to be found, the judge gives its own.
        """
        read = self.objections.read if self.objections else self.read_witness
        witness = read(election, committee, written) if read else None
        witness = witness or self.violation(election, committee, quota)
        assert witness is not None
        return witness

    def __call__(self, election: Election, committee: Sequence[str]) -> bool:
        """Whether the committee satisfies the axiom under the Hare quota."""
        return self.violation(election, election.committee(committee, short=True)) is None

    def require_quota(self, quota: Quota) -> None:
        if quota != HARE and not self.has_quota:
            raise InputError(f"{self.name} has no quota; check it without one")

    def __repr__(self) -> str:
        return f"<Axiom {self.name}>"


def comparing(
    name: str,
    comparison: Comparison,
    complaint: Callable[[Election, Clash], str],
    label: str,
    summary: str = "",
    implies: tuple[str, ...] = (),
) -> Axiom:
    """An axiom that compares elections. An implication must hold for both meanings of ties."""

    def judge(election: Election, committee: Sequence[str], quota: Quota) -> None:
        cause = f"{name} compares elections, so it judges a rule and not a committee"
        raise InputError(f"{cause}; use `check --rule` (in Python, check_rule)")

    return Axiom(
        name, judge, complaint, label=label, summary=summary, implies=implies, comparison=comparison
    )
