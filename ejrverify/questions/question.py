"""What a search, a proof or a test asks, and the exact test that every proposal has to pass."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

from ejrverify.axioms import Axiom, AxiomLike, get_axiom
from ejrverify.axioms.comparisons.pairs import Case, elections_of
from ejrverify.core.elections.domains import ANY, Domain, DomainLike, get_domain
from ejrverify.core.elections.election import Election, require_election
from ejrverify.core.errors import InputError, quoted, unknown
from ejrverify.core.limits import MAX_SEARCH_SEATS
from ejrverify.core.quota import HARE, Quota, QuotaLike, parse_quota
from ejrverify.core.scope import Basis, Condition, Scope, Sizes
from ejrverify.questions.comparing import Runs, tied
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.rules import Result, Rule, RuleLike, get_rule, is_built_in
from ejrverify.rules.driver import Outcome, TooManyTies, all_committees, outcomes, run_giving
from ejrverify.rules.rule import Steps

__all__ = ["UNBOUNDED", "Question", "ask"]

UNBOUNDED = 10**100

_TEMPLATE = Condition("template", "with the ballots of the template")

#: The states that `confirm` visits before it gives up, for each meaning of ties.
_MOST_STATES = {"some": 200, "all": 5000}
#: A rule from elsewhere lists its ties in one call, which with more candidates may never return.
_MOST_CANDIDATES_TO_LIST = 6
#: The changes of an election that `confirm` tries.
_MOST_CHANGES = 40


@dataclass(frozen=True, init=False)
class Question:
    """Is there an election of the domain, within the bounds, on which the rule fails the axiom?

    `run_search`, `find_counterexample`, `prove` and `check_rule` take a question in place of its
    parts.

    rule: a name from `RULES`, "FILE.py:FUNCTION", "abcvoting:RULE_ID", or a function.
    axiom: a name from `AXIOMS` or `COMPARISONS`, "FILE.py:FUNCTION", or a function.
    quota: "hare", "droop", or a number in units of n/k.
    domain: keep to these elections, such as "party-list", or those that a function accepts.
    ties: "some" asks for one failing outcome, and "all" that every outcome fail.
    k: the number of seats. For a range, give `min_seats` and `max_seats` instead.
    max_voters, max_candidates: bounds on n and m.
    template: keep the ballots of this election, and look only for their counts.

    >>> import ejrverify as ev
    >>> question = ev.Question("av", "jr", quota="droop", k=2)
    >>> ev.run_search(question, engine="small").finding
    'fails'
    """

    rule: Rule
    axiom: Axiom
    quota: Quota
    domain: Domain
    ties: str
    min_seats: int
    max_seats: int
    max_voters: int
    max_candidates: int
    template: Election | None

    def __init__(
        self,
        rule: RuleLike,
        axiom: AxiomLike,
        *,
        quota: QuotaLike = "hare",
        domain: DomainLike = None,
        ties: str = "some",
        k: int | None = None,
        min_seats: int | None = None,
        max_seats: int | None = None,
        max_voters: int | None = None,
        max_candidates: int | None = None,
        template: Election | None = None,
    ) -> None:
        if ties not in ("some", "all"):
            raise unknown("value for ties", ties, ["some", "all"])
        _require_bounds(k=k, min_seats=min_seats, max_seats=max_seats)
        _require_bounds(max_voters=max_voters, max_candidates=max_candidates)
        if k and (min_seats or max_seats):
            raise InputError("give either k or a range of seats, not both")
        if template is not None:
            require_election(template)
            template = template if k is None else template.with_k(k)
            k = template.k
        vars(self).update(
            rule=get_rule(rule),
            axiom=get_axiom(axiom),
            quota=parse_quota(quota, relative=True),
            domain=get_domain(domain),
            ties=ties,
            min_seats=k or min_seats or 1,
            max_seats=k or max_seats or UNBOUNDED,
            max_voters=max_voters or UNBOUNDED,
            max_candidates=max_candidates or UNBOUNDED,
            template=template,
        )
        _require_sense(self)

    def replaced(self, **parts: Any) -> "Question":
        """A copy with other parts, which are taken as they are. Its bounds may leave nothing."""
        question = copy(self)
        vars(question).update(parts)
        return question

    def scope(self, *sizes: Sizes) -> Scope:
        """The scope of an answer to this question that is certain for these sizes."""
        conditions = [*self.axiom.conditions, *([_TEMPLATE] if self.template else [])]
        scope = Scope((), self.ties, self.quota, self.domain.name, tuple(conditions))
        return scope.with_sizes(sizes)

    def bounds(self, basis: Basis) -> Sizes:
        """All the sizes that the question asks about."""
        bounds = self.max_seats, self.max_voters, self.max_candidates
        seats, voters, candidates = (None if bound == UNBOUNDED else bound for bound in bounds)
        return Sizes(basis, self.min_seats, seats, voters, candidates)

    @property
    def own_code(self) -> bool:
        """Whether all of its code is the package's own, so that none is a user's."""
        return self.rule.own_code and self.axiom.own_code and self.domain.own_code

    @property
    def neutral(self) -> bool:
        """Whether the answer on an election is known not to depend on the candidates' order."""
        return self.rule.neutral and self.axiom.own_code and self.domain.own_code

    @property
    def anonymous(self) -> bool:
        """The same for the voters' order."""
        return self.rule.anonymous and self.axiom.own_code and self.domain.own_code

    @property
    def allows_any_ballots(self) -> bool:
        return self.domain is ANY and not self.template

    @property
    def fewest_losers(self) -> int:
        """The least m − k at which a failure is possible. If all win, no built-in axiom fails."""
        extra_seats = self.axiom.comparison.change.extra_seats if self.axiom.comparison else 0
        return extra_seats + (self.axiom.own_code and not self.rule.may_leave_seats)

    @property
    def seats(self) -> range:
        """The k at which a failure is possible. Without a bound it is huge, so take a slice."""
        most = min(self.max_seats, self.max_candidates - self.fewest_losers)
        return range(self.min_seats, most + 1)

    def fits(self, case: Case) -> bool:
        """Whether it is within the bounds. Those on the seats are for a pair's first election."""
        elections = elections_of(case)
        return self.min_seats <= elections[0].k <= self.max_seats and all(
            election.n <= self.max_voters and election.m <= self.max_candidates
            for election in elections
        )

    def admits(self, case: Case) -> bool:
        """Whether it is in the domain and meets the axiom's condition, whatever its size."""
        proviso = self.axiom.proviso
        return all(
            self.domain.contains(election) and (not proviso or proviso.is_met(election))
            for election in elections_of(case)
        )

    def decide(self, case: Case, max_states: int) -> Counterexample | None:
        """Run the exact rule. Raises TooManyTies if following the ties takes more states."""
        return next(filter(None, self.trials(case, max_states)), None)

    def trials(self, case: Case, max_states: int) -> Iterator[Counterexample | None]:
        """The result for the case or, if the axiom changes it, for each change."""
        if self.axiom.comparison:
            yield from Runs(self, partial(tied, self.rule, max_states)).trials(case)
        elif self.admits(case):
            (election,) = elections_of(case)
            yield self.judge(election, self._outcomes(election, max_states))

    def confirm(self, case: Case) -> Counterexample | None:
        """As `decide`, but it soon gives up on many ties or changes, so None proves nothing."""
        try:
            trials = self.trials(case, self._most_states(elections_of(case)[0]))
            return next(filter(None, islice(trials, _MOST_CHANGES)), None)
        except TooManyTies:
            return None

    def _most_states(self, election: Election) -> int:
        """How far `confirm` follows ties. With 0, it looks only at the default outcome."""
        if self.axiom.comparison or self.ties == "all":
            return _MOST_STATES["all"]
        lists_at_once = not (self.rule.own_code or isinstance(self.rule.method, Steps))
        is_too_large = lists_at_once and election.m > _MOST_CANDIDATES_TO_LIST
        return 0 if is_too_large else _MOST_STATES["some"]

    def judge(self, election: Election, found: Iterable[Outcome]) -> Counterexample | None:
        """Whether these outcomes, which are all that the rule has, make a counterexample."""
        example, seen = None, []
        for outcome in found:
            witness = self.axiom.violation(election, outcome.committee, self.quota)
            if witness and not example:
                example = Counterexample.of(self, Result.of(election, self.rule, outcome), witness)
            if self.ties == "some" and example:
                return example
            if self.ties == "all" and not witness:
                return None
            seen.append(outcome)
        if example and (self.axiom.needs_witnesses or not is_built_in(self.rule)):
            others = all_committees(election, self.rule, iter(seen))
            others.remove(election.ordered(example.committee))
            return replace(example, others=tuple(others))
        return example

    def _outcomes(self, election: Election, max_states: int) -> Iterator[Outcome]:
        found = outcomes(
            election, self.rule, all_ties=max_states > 0, invariants=False, max_states=max_states
        )
        if self.axiom.own_code or not self.rule.symmetric or not max_states:
            return found
        # A symmetric rule skips outcomes that differ only in interchangeable candidates. A user's
        # axiom may tell those candidates apart, so it has to see every outcome.
        committees = all_committees(election, self.rule, found)
        if len(committees) > max_states:
            raise TooManyTies
        return (Outcome(committee, None) for committee in committees)

    def with_rounds(self, found: Counterexample) -> Counterexample:
        """The counterexample with the rounds that elect its committee, if it came without."""
        if found.result.rounds or self.axiom.comparison:
            return found
        run = run_giving(found.election, self.rule, found.committee)
        result = Result.of(found.election, self.rule, run)
        return replace(found, result=result, committee=result.committee)


def ask(
    rule: RuleLike | Question,
    axiom: AxiomLike | None = None,
    ties: str = "some",
    k: int | None = None,
    max_voters: int | None = None,
    max_candidates: int | None = None,
    template: Election | None = None,
    *,
    quota: QuotaLike = "hare",
    domain: DomainLike = None,
) -> Question:
    """The question that a public function was given, either whole or in its parts."""
    bounds = {"k": k, "max_voters": max_voters, "max_candidates": max_candidates}
    if isinstance(rule, Question):
        is_given = [part is not None for part in (axiom, template, domain, *bounds.values())]
        if any(is_given) or ties != "some" or parse_quota(quota, relative=True) != HARE:
            raise InputError("give either a Question or its parts, not both")
        return rule
    if axiom is None:
        raise InputError("a question needs an axiom")
    return Question(rule, axiom, quota=quota, domain=domain, ties=ties, template=template, **bounds)


def _require_bounds(**bounds: int | None) -> None:
    for name, bound in bounds.items():
        if bound is not None and (type(bound) is not int or bound < 1):
            cause = f"must be a whole number, 1 or more, not {quoted(bound)}"
            raise InputError(f"{name.replace('_', '-')} {cause}")


def _require_sense(question: Question) -> None:
    question.axiom.require_quota(question.quota)
    if question.axiom.comparison and question.rule.hides_ties:
        cause = f"{question.rule.name} shows one outcome and cannot list its ties"
        raise InputError(f"{cause}, which {question.axiom.name} needs for either meaning of ties")
    if question.axiom.comparison and question.template:
        raise InputError("a template does not apply to an axiom that compares elections")
    if question.ties == "all":
        question.rule.require_all_ties()
    template, k, most = question.template, question.min_seats, question.max_candidates
    if template and template.m > most:
        raise InputError(f"the template has {template.m} candidates, more than max-candidates")
    if template and question.domain.own_code and not question.domain.contains(template):
        raise InputError(f"the template is not in the domain {question.domain.name}")
    if k > question.max_seats:
        raise InputError(f"min-seats = {k} is more than max-seats = {question.max_seats}")
    if k > most:
        raise InputError(f"k = {k} is more than the {most} candidates allowed")
    if k > MAX_SEARCH_SEATS:
        raise InputError(f"a search covers up to {MAX_SEARCH_SEATS} seats, not {quoted(k)}")
