"""A claim is proved if each case has trees that refute it, for every number of voters."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from ..clock import timed
from ..document import Invalid, field, require, shown
from ..thiele import read_thiele
from . import loads, removal, thiele
from .deviations import DEVIATIONS, Deviation, every_set, first_set
from .program import Claim, Program
from .tree import check_tree

MAX_K = 10


class Rows(NamedTuple):
    """How a rule's run becomes rows."""

    add: Callable[[Program, int], None]
    #: Whether there is a case for each number p of rounds that remove all that is due.
    removes: bool = False
    has_rounds: bool = True


ROWS = {
    "seq-phragmen": Rows(loads.seq_phragmen),
    "phragmen-stv": Rows(removal.phragmen_stv, removes=True),
    "hare-av": Rows(partial(removal.whole_voters, removal.hare_size), removes=True),
    "greedy-monroe": Rows(partial(removal.whole_voters, removal.monroe_size), removes=True),
}


def rows_of(rule: str) -> Rows:
    named = read_thiele(rule)
    if named and named.family == "seq-thiele":
        return Rows(partial(thiele.sequential, named.worth))
    if named and named.family == "thiele":
        return Rows(partial(thiele.optimal, named.worth), has_rounds=False)
    require(rule in ROWS, f"there are no proofs for the rule {shown(rule)}")
    return ROWS[rule]


def require_seats(k: int) -> None:
    require(1 <= k <= MAX_K, f"k is not between 1 and {MAX_K}")


def check_cases(claim: Claim, cases: object) -> str:
    """How large the proof is, in words."""
    rows = rows_of(claim.rule)
    require(claim.axiom in DEVIATIONS, f"there are no proofs for the axiom {shown(claim.axiom)}")
    require_seats(claim.k)
    if not isinstance(cases, list) or not all(isinstance(case, dict) for case in cases):
        raise Invalid("the cases are not a list of objects")
    given = {_title(case): case for case in timed(cases)}
    leaves = needed = 0
    for deviation, p in timed(_needed(claim, rows)):
        title = _title({"ell": deviation.ell, "p": p, **deviation.name})
        require(title in given, f"the case {title} is missing")
        try:
            leaves += _check_case(claim, rows, deviation, p, given[title])
        except Invalid as error:
            raise Invalid(f"in the case {title}: {error}") from None
        needed += 1
    require(len(cases) == needed, "a case is repeated, or does not belong to this statement")
    return f"cases: {needed}, leaves: {leaves}"


def _title(case: dict[str, Any]) -> str:
    keys = ("ell", "p", "winners", "beta", "allowed")
    return ", ".join(f"{key} = {shown(case[key])}" for key in keys if key in case)


def _needed(claim: Claim, rows: Rows) -> Iterator[tuple[Deviation, int]]:
    k = claim.k
    choose = every_set if rows.has_rounds else first_set
    for ell in range(1, k + 1):
        for deviation in DEVIATIONS[claim.axiom](k, ell, choose):
            for p in range(k + 1) if rows.removes else [0]:
                yield deviation, p


def _check_case(claim: Claim, rows: Rows, deviation: Deviation, p: int, case: dict) -> int:
    """`voters` has a tree for each of n = 1, 2, …, and `tree` is for all larger n."""
    counted = field(case, "voters", list) if "voters" in case else []
    trees = [(n, True, tree) for n, tree in enumerate(counted, 1)]
    if claim.max_voters is None or len(counted) < claim.max_voters:
        require("tree" in case, f"nothing covers n = {len(counted) + 1}")
        trees.append((len(counted) + 1, False, case["tree"]))
    leaves = 0
    for voters, is_counted, tree in timed(trees):
        require(isinstance(tree, dict), "a tree is no object")
        program = Program(claim, deviation, voters, is_counted)
        rows.add(program, p)
        leaves += check_tree(program, tree)
    return leaves
