"""Every attribute of the lattice, against the definition."""

from functools import cache
from itertools import product
from random import Random

import pytest
from definitions import subsets
from helpers import random_election

import ejrverify as ev
from ejrverify.axioms import lattice as module
from ejrverify.core.budget import time_limit


def supporters(election, key):
    return tuple(i for i, ballot in enumerate(election.ballots) if key <= ballot.approves)


def weight(election, voters):
    return sum(election.ballots[i].weight for i in voters)


def described(election, committee, key):
    voters = supporters(election, key)
    level = min(len(key), weight(election, voters) // election.quota)
    node = {"candidates": election.ordered(key), "supporters": voters, "level": level}
    node |= {"weight": weight(election, voters), "cohesive": level > 0}
    if committee is None:
        return node, None
    for ell in range(level, 0, -1):
        poor = tuple(i for i in voters if len(election.ballots[i].approves & set(committee)) < ell)
        if weight(election, poor) >= ell * election.quota:
            witness = {"ell": ell, "candidates": list(node["candidates"]), "ballots": poor}
            witness["weight"] = weight(election, poor)
            return node | {"violated": True, "deprived": poor}, witness
    return node | {"violated": False, "deprived": ()}, None


@cache
def cases():
    random, found = Random(0), []
    for _ in range(60):
        election = random_election(random, 6, 6)
        size = election.k - (random.random() < 0.3)
        committee = random.choice([None, *[random.sample(election.candidates, size)] * 3])
        keys = {frozenset(election.candidates)}
        for chosen in map(frozenset, subsets(election.candidates, 0)):
            if weight(election, voters := supporters(election, chosen)) >= election.quota:
                keys.add(frozenset.intersection(*(election.ballots[i].approves for i in voters)))
        found.append((election, committee, {x: described(election, committee, x) for x in keys}))
    return found


def test_the_graph():
    for election, committee, right in cases():
        lattice = ev.cohesive_lattice(election, committee)
        assert dict(lattice.graph.nodes(data=True)) == {key: right[key][0] for key in right}
        below = [(a, b) for a, b in product(right, right) if a < b]
        covers = {(a, b) for a, b in below if not any(a < c < b for c in right)}
        assert set(lattice.graph.edges) == covers
        assert (lattice.bottom, lattice.top) == (min(right, key=len), max(right, key=len))
        assert lattice.election is election
        for a, b in product(list(right)[:6], repeat=2):
            assert lattice.meet(a, b) == max((c for c in right if c <= a & b), key=len)
            assert lattice.join(a, b) == min((c for c in right if c >= a | b), key=len)


def test_the_document():
    for election, committee, right in cases():
        lattice = ev.cohesive_lattice(election, committee)
        keys = sorted((x for x in right if right[x][0]["level"]), key=lambda x: (len(x), sorted(x)))
        nodes = []
        for node, witness in map(right.get, keys):
            shown = {name: node[name] for name in ("weight", "level", "violated") if name in node}
            nodes.append({"candidates": list(node["candidates"]), **shown})
            nodes[-1] |= {"deprived": witness} if witness else {}
        pairs = product(range(len(keys)), repeat=2)
        edges = [[i, j] for i, j in pairs if lattice.graph.has_edge(keys[i], keys[j])]
        violated = sum("deprived" in node for node in nodes)
        verdict = {} if committee is None else {"ejr": not violated}
        assert lattice.to_json() == {"nodes": nodes, "edges": edges, **verdict}
        assert repr(lattice) == f"<Lattice: {len(nodes)} cohesive nodes, {violated} violated>"


def test_a_node_is_marked_with_the_highest_level_that_is_violated():
    election = ev.parse("2 x {a, b, c}\n 1 x {a, b, c, x, y, z}", k=3)
    assert ev.cohesive_lattice(election, ["x", "y", "z"]).nodes[0].violation.ell == 2


def test_what_is_refused(monkeypatch):
    election = ev.parse("1 x {a, b}\n 1 x {a, c}", k=2)
    lattice = ev.cohesive_lattice(election)
    with pytest.raises(ev.InputError, match="without a committee"):
        assert lattice.provides_ejr
    with pytest.raises(ev.InputError, match="not a node"):
        lattice.meet(["a"], ["b"])
    with pytest.raises(ev.Undecided), time_limit(0):
        ev.cohesive_lattice(election)
    for each, nodes in (election, 3), (ev.parse("1 x {a}\n 1 x {b}", k=2), 2):
        monkeypatch.setattr(module, "MAX_LATTICE_NODES", nodes)
        assert len(ev.cohesive_lattice(each).nodes) == nodes
        monkeypatch.setattr(module, "MAX_LATTICE_NODES", nodes - 1)
        with pytest.raises(ev.InputError, match="more than"):
            ev.cohesive_lattice(each)
