"""Keeps the module paths of release 0.1.0 importable."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

__all__ = ["MOVED", "keep_old_paths"]

#: Each old path within the package, and the module that it stands for.
MOVED = {
    "axioms.quota": "core.quota",
    "apportionment": "rules.apportionment",
    "budget": "core.budget",
    "certificates": "questions.certificates",
    "election": "core.elections.election",
    "errors": "core.errors",
    "exact": "core.exact",
    "files": "core.files",
    "guarantees": "rules.guarantees",
    "hard_elections": "testing.known",
    "invariants": "rules.rounds.invariants",
    "lattice": "axioms.lattice",
    "levels": "rules.rounds.levels",
    "limits": "core.limits",
    "linear": "core.arithmetic.linear",
    "rules.equal_shares": "rules.built_in.equal_shares",
    "rules.pav": "rules.built_in.thiele",
    "rules.whole_votes": "rules.built_in.whole_votes",
    "search.black_box": "search.annealing.black_box",
    "search.campaign": "batch.campaigns.campaign",
    "search.complete": "search.engines.branching",
    "search.cores": "core.cores",
    "search.drawing": "search.engines.drawing",
    "search.local": "search.annealing.local",
    "search.plan": "batch.campaigns.plan",
    "search.plants": "search.annealing.plants",
    "search.problem": "questions.question",
    "search.shrinking": "questions.shrinking",
    "search.solving": "search.engines.solving",
    "search.store": "batch.campaigns.store",
    "search.task": "batch.campaigns.task",
    "search.templates": "search.engines.templates",
    "shown": "core.shown",
    "state": "rules.rounds.state",
    "strategies": "core.elections.strategies",
    "tally": "core.elections.tally",
}


class _OldPaths:
    """A finder and its loader. Their base classes are slow to import."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        loader: Any = self
        return ModuleSpec(name, loader) if package == "ejrverify" and inner in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new_path = MOVED[module.__name__.partition(".")[2]]
        sys.modules[module.__name__] = import_module(f"ejrverify.{new_path}")


def keep_old_paths() -> None:
    sys.meta_path.append(_OldPaths())
