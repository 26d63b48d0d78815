"""Keeps the module paths of earlier releases importable, as the very modules that took over."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

__all__ = ["MOVED", "keep_old_paths"]

#: Each old path within the package, and the module that it stands for.
MOVED = {
    "auditing.guarantees": "rules.guarantees",
    "search.inspecting": "questions.inspection",
    "search.vouching": "questions.reverifying",
    "axioms.quota": "core.quota",
    "apportionment": "rules.apportionment",
    "budget": "core.budget",
    "certificates": "questions.certificates",
    "election": "core.elections.election",
    "errors": "core.errors",
    "exact": "core.exact",
    "files": "core.files",
    "formats.delimited": "formats.csv_form",
    "formats.stakes": "formats.preflib",
    "guarantees": "rules.guarantees",
    "hard_elections": "search.engines.corpus",
    "testing.known": "search.engines.corpus",
    "invariants": "rules.rounds.invariants",
    "lattice": "axioms.lattice",
    "levels": "rules.rounds.levels",
    "limits": "core.limits",
    "linear": "core.arithmetic.linear",
    "rules.completions": "rules.choices",
    "rules.equal_shares": "rules.built_in.equal_shares",
    "rules.maximin": "rules.built_in.maximin_support",
    "rules.pav": "rules.built_in.thiele",
    "rules.ties": "rules.result",
    "rules.whole_votes": "rules.built_in.whole_votes",
    "search.black_box": "search.annealing.black_box",
    "search.campaign": "batch.campaign",
    "search.complete": "search.engines.prover",
    "search.cores": "core.budget",
    "search.drawing": "search.engines.hypothesis",
    "search.local": "search.annealing.planted",
    "search.plan": "batch.plan",
    "search.plants": "search.annealing.starts",
    "search.problem": "questions.question",
    "search.shrinking": "questions.shrinking",
    "search.solving": "search.engines.z3",
    "search.store": "batch.store",
    "search.task": "batch.plan",
    "search.templates": "search.engines.z3",
    "shown": "core.shown",
    "state": "rules.rounds.state",
    "strategies": "core.elections.strategies",
    "tally": "core.elections.tally",
}

#: Each package that is gone, and the one that has its modules, unless `MOVED` says otherwise.
_MOVED_PACKAGES = {
    "arithmetic": "core.arithmetic",
    "auditing": "batch",
    "base": "core",
    "campaigns": "batch",
    "elections": "core.elections",
    "proving": "prover",
    "rounds": "rules.rounds",
}


def _new_path(old: str) -> str | None:
    package, dot, module = old.partition(".")
    in_moved_package = package in _MOVED_PACKAGES
    return MOVED.get(old) or (_MOVED_PACKAGES[package] + dot + module if in_moved_package else None)


class _OldPaths:
    """A finder and its loader. Their base classes are slow to import."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "ejrverify" or not _new_path(old):
            return None
        loader: Any = self
        return ModuleSpec(name, loader, is_package=old in _MOVED_PACKAGES)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.partition(".")[2]
        successor = import_module(f"ejrverify.{_new_path(old)}")
        if old in _MOVED_PACKAGES:
            # It stays an empty package, so that its modules too are looked up here.
            vars(module).update({name: getattr(successor, name) for name in _exports(successor)})
        else:
            sys.modules[module.__name__] = successor


def _exports(module: ModuleType) -> list[str]:
    return getattr(module, "__all__", [])


def keep_old_paths() -> None:
    sys.meta_path.append(_OldPaths())
