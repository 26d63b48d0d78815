"""The lattice of cohesive groups.

A node is a closed set T: exactly the candidates that all supporters of T share. Its level is
min(|T|, ⌊k·weight/n⌋), and it is cohesive if that is 1 or more. An edge leads from a set to one
that covers it.

>>> lattice = cohesive_lattice(Election([(2, ["a", "b"]), (2, ["a", "c"])], k=2))
>>> [node.candidates for node in lattice.nodes]
[('a',), ('a', 'b'), ('a', 'c')]
>>> lattice.meet(["a", "b"], ["a", "c"])
frozenset({'a'})
"""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import networkx as nx

from ejrverify.axioms import Witness
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election, require_election
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.exact import to_json
from ejrverify.core.limits import MAX_LATTICE_NODES
from ejrverify.core.quota import HARE
from ejrverify.core.shown import Shown

__all__ = ["Lattice", "Node", "cohesive_lattice"]

Set = frozenset[str]


@dataclass(frozen=True)
class Node:
    """A set of candidates and its supporters, who deserve `level` seats."""

    candidates: tuple[str, ...]
    weight: Fraction
    level: int
    #: The supporters whom the committee deprives, if they are enough to violate EJR.
    violation: Witness | None
    election: Election = field(repr=False, compare=False)

    @property
    def key(self) -> Set:
        """The node of `Lattice.graph` that stands for it."""
        return frozenset(self.candidates)

    @property
    def supporters(self) -> tuple[int, ...]:
        """Positions in `election.ballots`."""
        return self.election.tally.members(self.election.tally.approving_all(self.candidates))


@dataclass(frozen=True, eq=False, repr=False)
class Lattice(Shown):
    """The cohesive groups of an election, ordered by the sets of candidates that they agree on.

    nodes: the cohesive sets, each with its `candidates`, its supporters' `weight`, its `level` and,
        if the committee gives it too little, a `violation`.
    violated, provides_ejr: with a committee, the nodes that it violates, and whether there is none.
    graph: the same as a `networkx.DiGraph` over frozensets, with `bottom` and `top`.
    """

    election: Election
    committee: tuple[str, ...] | None
    #: The cohesive nodes, the smaller sets first.
    nodes: tuple[Node, ...]
    #: Also has `bottom` and `top`. A node is a frozenset of ids with the attributes `candidates`,
    #: `supporters`, `weight`, `level`, `cohesive` and, with a committee, `violated` and `deprived`.
    graph: nx.DiGraph
    #: What everyone approves, and all the candidates. Neither need be cohesive.
    bottom: Set
    top: Set

    @property
    def violated(self) -> list[Node]:
        return [node for node in self.nodes if node.violation]

    @property
    def provides_ejr(self) -> bool:
        if self.committee is None:
            raise InputError("this lattice was built without a committee")
        return not self.violated

    def meet(self, a: Iterable[str], b: Iterable[str]) -> Set:
        """The largest node within both."""
        return self._key(a) & self._key(b)

    def join(self, a: Iterable[str], b: Iterable[str]) -> Set:
        """The smallest node that holds both."""
        tally = self.election.tally
        voters = tally.approving_all(self._key(a) | self._key(b))
        closed = frozenset(c for c, bits in tally.bits.items() if voters & bits == voters)
        return closed if closed in self.graph else self.top

    def _key(self, candidates: Iterable[str]) -> Set:
        if (key := frozenset(candidates)) not in self.graph:
            raise InputError(f"{quoted(sorted(key))} is not a node of the lattice")
        return key

    def edges(self) -> list[tuple[int, int]]:
        """The edges between cohesive nodes, as positions in `nodes`."""
        place = {node.key: i for i, node in enumerate(self.nodes)}
        return sorted(
            (place[a], place[b]) for a, b in self.graph.edges if a in place and b in place
        )

    def to_json(self) -> dict[str, Any]:
        nodes: list[dict[str, Any]] = []
        for node in self.nodes:
            entry = {"candidates": list(node.candidates), "weight": to_json(node.weight)}
            nodes.append({**entry, "level": node.level})
            if self.committee is not None:
                nodes[-1]["violated"] = node.violation is not None
            if node.violation:
                nodes[-1]["deprived"] = node.violation.to_json() | {
                    "ballots": node.violation.ballots
                }
        verdict = {} if self.committee is None else {"ejr": self.provides_ejr}
        return {"nodes": nodes, "edges": list(map(list, self.edges())), **verdict}

    def __repr__(self) -> str:
        return f"<Lattice: {len(self.nodes)} cohesive nodes, {len(self.violated)} violated>"


def cohesive_lattice(election: Election, committee: Iterable[str] | None = None) -> Lattice:
    """The `Lattice` of the sets of candidates that at least n/k voters all approve.

    election: it must have a k.
    committee: if it is given, each node is marked as served or as violating EJR.

    >>> election = Election([(2, ["a", "b"]), (2, ["c"])], k=2)
    >>> [node.candidates for node in cohesive_lattice(election, ["a", "b"]).violated]
    [('c',)]
    """
    tally, needed = require_election(election).tally, HARE.units(election)
    members = None if committee is None else election.committee(committee, short=True)
    fewer = tally.approving_fewer(members or (), election.k)
    closed, steps = _closed_sets(election, needed[1])
    bottom, top = closed[tally.everyone], frozenset(election.candidates)

    graph, nodes = nx.DiGraph(), []
    for voters, key in [*closed.items(), (tally.approving_all(top), top)]:
        if key in graph:
            continue
        level = min(len(key), election.k * tally.weigh(voters) // tally.total)
        violation = None
        for ell in range(0 if members is None else level, 0, -1):
            if not violation and tally.weigh(voters & fewer[ell]) >= needed[ell]:
                violation = Witness.of(election, ell, key, voters & fewer[ell])
        node = Node(election.ordered(key), tally.weight(voters), level, violation, election)
        marks = {"violated": bool(violation), "deprived": violation.ballots if violation else ()}
        graph.add_node(
            key,
            candidates=node.candidates,
            supporters=node.supporters,
            weight=node.weight,
            level=level,
            cohesive=level > 0,
            **({} if members is None else marks),
        )
        nodes += [node] if level else []
    graph.add_edges_from(_covers(closed, steps))
    graph.add_edges_from([(key, top) for key, out in graph.out_degree if not out and key != top])
    nodes.sort(key=lambda n: (len(n.candidates), [election.position[c] for c in n.candidates]))
    return Lattice(election, members, tuple(nodes), graph, bottom, top)


def _closed_sets(election: Election, quota: int) -> tuple[dict[int, Set], dict[int, Counter[int]]]:
    """The closed sets that have a quota of supporters, keyed by those supporters as a bit set.

    The second result counts, for each of them, the candidates that lead to each smaller group.
    """
    tally = election.tally
    closed: dict[int, Set] = {}
    steps: dict[int, Counter[int]] = {}
    known = {tally.everyone: tally.everyone}  # so that equal bit sets are stored once
    queue = deque([(tally.everyone, list(election.candidates))])
    while queue:
        check_time()
        voters, options = queue.popleft()
        groups = {c: voters & tally.bits[c] for c in options}
        options = [c for c, group in groups.items() if tally.weigh(group) >= quota]
        closed[voters] = frozenset(c for c in options if groups[c] == voters)
        steps[voters] = Counter()
        for group in (groups[c] for c in options if c not in closed[voters]):
            if group not in known:
                known[group] = group
                queue.append((group, options))
            steps[voters][known[group]] += 1
        if len(known) - (not closed[tally.everyone]) > MAX_LATTICE_NODES:
            raise InputError(
                f"the lattice has more than {MAX_LATTICE_NODES:,} nodes; a smaller k gives fewer, "
                "and `check` decides EJR without it"
            )
    return closed, steps


def _covers(closed: dict[int, Set], steps: dict[int, Counter[int]]) -> Iterator[tuple[Set, Set]]:
    """A larger set covers a smaller one exactly if each of its new candidates leads to it."""
    for voters, groups in steps.items():
        for group, ways in groups.items():
            if ways == len(closed[group]) - len(closed[voters]):
                yield closed[voters], closed[group]
