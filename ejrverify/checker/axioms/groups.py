"""The axioms that fail if a group deserves ℓ seats, wants a set T, and got too little.

Each axiom, at the end of this file, has three parts: which T the group may want, who is then in the
group, and which sets T a search for a violation must try. u is the number of winners on a ballot.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from ..document import field, id_set, number, require, shown, weight_of
from ..twins import Set, among, leading_sets
from .committees import Axiom, Case, Witness

#: Whether the voter with this ballot is in the group.
Group = Callable[[Set], bool]


def group_axiom(
    may_want: Callable[[Case, int, Set], bool],
    groups: Callable[[Case, int, Set, Witness], Iterable[Group]],
    sets_to_try: Callable[[Case, int], Iterable[Set]],
) -> Axiom:
    """`groups` gives one group for ℓ and T, or several if the witness leaves something open."""

    def check_witness(case: Case, witness: Witness) -> None:
        e = case.election
        ell, wanted = field(witness, "ell", int), id_set(witness, "candidates", e.candidates)
        weight = number(field(witness, "weight", object))
        require(1 <= ell <= e.k, "the witness's ell is not between 1 and k")
        require(may_want(case, ell, wanted), "the witness does not fit the axiom")
        for group in groups(case, ell, wanted, witness):
            if (found := weight_of(e, group)) == weight:
                break
        require(found == weight, f"the witness's group weighs {shown(found)}, not {shown(weight)}")
        case.require_deserved(weight, ell)

    def fails(case: Case) -> bool:
        e = case.election
        return any(
            case.quota.is_met(weight_of(e, group), ell * e.quota)
            for ell in range(1, e.k + 1)
            for wanted in sets_to_try(case, ell)
            if may_want(case, ell, wanted)
            for group in groups(case, ell, wanted, {})
        )

    return Axiom(check_witness, fails, has_quota=True)


# Which T a group that deserves ℓ seats may want.


def one_seat(case: Case, ell: int, wanted: Set) -> bool:
    return ell == 1 and len(wanted) >= 1


def at_least_ell(case: Case, ell: int, wanted: Set) -> bool:
    return len(wanted) >= ell


def at_most_ell(case: Case, ell: int, wanted: Set) -> bool:
    return len(wanted) <= ell


def with_a_loser(case: Case, ell: int, wanted: Set) -> bool:
    return not wanted <= case.committee


def at_least_ell_of_a_deprived_voter(case: Case, ell: int, wanted: Set) -> bool:
    """T has ℓ candidates, and some voter who approves them all has u < ℓ."""
    ballots = case.election.ballots
    return len(wanted) >= ell and any(wanted <= b and case.utility(b) < ell for b in ballots)


# Who is in the group.


def all_who_agree(case: Case, ell: int, wanted: Set, witness: Witness) -> Iterator[Group]:
    yield lambda ballot: wanted <= ballot


def agree_and_each_has_fewer(case: Case, ell: int, wanted: Set, _: Witness) -> Iterator[Group]:
    yield lambda ballot: wanted <= ballot and case.utility(ballot) < ell


def agree_and_together_have_fewer(
    case: Case, ell: int, wanted: Set, witness: Witness
) -> Iterator[Group]:
    for winners in _fewer_winners_than(ell, "ell", case, witness):
        yield partial(_approves_only_these_winners, case, winners, wanted, len(wanted))


def reach_beta_and_each_has_fewer(
    case: Case, ell: int, wanted: Set, witness: Witness
) -> Iterator[Group]:
    def is_member(beta: int, ballot: Set) -> bool:
        return len(ballot & wanted) >= beta > case.utility(ballot)

    return (partial(is_member, beta) for beta in _betas(ell, witness))


def reach_beta_and_together_have_fewer(
    case: Case, ell: int, wanted: Set, witness: Witness
) -> Iterator[Group]:
    require(
        "beta" in witness or "winners" not in witness, 'the witness has "winners" and no "beta"'
    )
    for beta in _betas(ell, witness):
        require(beta >= 1, "the witness's beta is not positive")
        for winners in _fewer_winners_than(beta, "beta", case, witness):
            yield partial(_approves_only_these_winners, case, winners, wanted, beta)


def approve_more(case: Case, ell: int, wanted: Set, witness: Witness) -> Iterator[Group]:
    yield lambda ballot: len(ballot & wanted) > case.utility(ballot)


def keep_their_winners_and_gain(case: Case, ell: int, wanted: Set, _: Witness) -> Iterator[Group]:
    yield lambda ballot: ballot & case.committee < ballot & wanted


def _betas(ell: int, witness: Witness) -> Iterable[int]:
    return [field(witness, "beta", int)] if "beta" in witness else range(1, ell + 1)


def _fewer_winners_than(limit: int, name: str, case: Case, witness: Witness) -> Iterable[Set]:
    """The winners that the group may approve: those of the witness, or else each choice."""
    if "winners" not in witness:
        most = min(limit - 1, len(case.committee))
        return leading_sets(among(case.election.twins, case.committee), most)
    winners = id_set(witness, "winners", case.committee)
    require(len(winners) < limit, f"the witness lists {name} winners or more")
    return [winners]


def _approves_only_these_winners(
    case: Case, winners: Set, wanted: Set, least_of_wanted: int, ballot: Set
) -> bool:
    return len(ballot & wanted) >= least_of_wanted and ballot & case.committee <= winners


# Which sets T are worth trying for ℓ, up to twins.


def sets_on_a_ballot(case: Case, ell: int) -> Iterator[Set]:
    for ballot in case.election.ballots:
        yield from leading_sets(among(case.election.twins, ballot), ell)


def single_losers(case: Case, ell: int) -> Iterator[Set]:
    return leading_sets(among(case.election.twins, case.election.candidates - case.committee), 1)


def any_sets(case: Case, ell: int) -> Iterator[Set]:
    return leading_sets(case.election.twins, ell)


def any_winners_and_losers(case: Case, ell: int) -> Iterator[Set]:
    """Here a winner cannot stand in for its twin who lost."""
    twins, losers = case.election.twins, case.election.candidates - case.committee
    return leading_sets(among(twins, case.committee) + among(twins, losers), ell)


JR = group_axiom(one_seat, agree_and_each_has_fewer, sets_on_a_ballot)
EJR = group_axiom(at_least_ell, agree_and_each_has_fewer, sets_on_a_ballot)
EJR_PLUS = group_axiom(with_a_loser, agree_and_each_has_fewer, single_losers)
PJR = group_axiom(at_least_ell, agree_and_together_have_fewer, sets_on_a_ballot)
PJR_PLUS = group_axiom(with_a_loser, agree_and_together_have_fewer, single_losers)
FJR = group_axiom(at_most_ell, reach_beta_and_each_has_fewer, any_sets)
FPJR = group_axiom(at_most_ell, reach_beta_and_together_have_fewer, any_sets)
CORE = group_axiom(at_most_ell, approve_more, any_sets)
SUB_CORE = group_axiom(at_most_ell, keep_their_winners_and_gain, any_winners_and_losers)
IR = group_axiom(at_least_ell_of_a_deprived_voter, all_who_agree, sets_on_a_ballot)
