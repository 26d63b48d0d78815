"""All the trees of one claim, the order in which they grow, and keeping them between runs."""

import hashlib
import heapq
import json
import math
import os
import time
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

from ejrverify.core.budget import check_time
from ejrverify.core.errors import InputError
from ejrverify.core.files import require_writable, write_atomically
from ejrverify.prover.branching import FeasibleSolution, Subtree, grow
from ejrverify.prover.cases import Claim, ProofCase
from ejrverify.prover.regions import Node, Region, open_regions
from ejrverify.prover.relaxation import Matrix
from ejrverify.questions.proofs import count_leaves
from ejrverify.rules.program import GROUP_ROW

__all__ = ["Checkpoint", "Entry", "Forest"]

#: A case in the certificate's form. `voters` has a tree for each of n = 1, 2, …, and `tree` is for
#: all larger n.
Entry = dict[str, Any]
#: A step solves this many programs, divided by 2^k, since their size doubles with each seat.
_STEP, _LEAST_STEP = 8192, 8
#: One tree for all n saves a tree for each single n. For each, it may take so many programs.
_PATIENCE_PER_VOTER = 30
_FORMAT = "ejrverify-checkpoint"
_SECONDS_BETWEEN_SAVES = 20


@dataclass
class _Tree:
    claim: Claim
    case: ProofCase
    root: Node
    voters: int = 1
    counted: bool = False
    solved: float = 0

    @cached_property
    def matrix(self) -> Matrix:
        return Matrix(self.claim.program(self.case, self.voters, counted=self.counted))

    def whole(self) -> Region:
        return Region(tuple(self.matrix.program.box))


class Forest:
    """The claim is proved once nothing is open. `entries` may come from an earlier run."""

    def __init__(self, claim: Claim, entries: list[Entry] | None = None) -> None:
        self.claim, self.cases = claim, list(claim.cases())
        # Above k quotas, a group would weigh more than all the voters.
        root = {"multipliers": {GROUP_ROW: 1}} if claim.share > claim.k else {}
        self.entries = entries or [case.to_json() | {"tree": dict(root)} for case in self.cases]
        self.solved = 0

    def open_cases(self) -> dict[tuple[int, int], int]:
        """The number of open regions for each (ℓ, p) that has some."""
        regions: Counter[tuple[int, int]] = Counter()
        for entry in self.entries:
            trees = list(entry.get("voters", ()))
            if len(trees) != self.claim.max_voters:
                trees.append(entry.get("tree", {}))
            regions[entry["ell"], entry["p"]] += sum(count_leaves(tree)[1] for tree in trees)
        return dict(+regions)

    def settled_voters(self) -> int:
        """While something is open: the largest number of voters up to which nothing is."""

        def settled(entry: Entry) -> float:
            trees = entry.get("voters", [])
            if (n := next((n for n, t in enumerate(trees) if not _is_closed(t)), None)) is not None:
                return n
            return math.inf if _is_closed(entry.get("tree", {})) else len(trees)

        return int(min(map(settled, self.entries)))

    def entries_up_to(self, voters: int) -> list[Entry]:
        """Without the trees for more voters than that."""
        trimmed = []
        for case, entry in zip(self.cases, self.entries, strict=True):
            trees = entry.get("voters", [])
            trimmed.append(
                entry if len(trees) < voters else case.to_json() | {"voters": trees[:voters]}
            )
        return trimmed

    def explore(
        self, workers: int = 1, patience: float = math.inf
    ) -> Generator[FeasibleSolution | None, None, None]:
        """Grow the trees. After each step of work, yield the feasible solution that it met, if any.

        It ends when no open region can be split, or each open tree has had `patience` programs.
        """
        claim = self.claim
        if claim.max_voters is None and not claim.rows.removed:
            pairs = zip(self.cases, self.entries, strict=True)
            trees = (_Tree(claim, case, entry["tree"]) for case, entry in pairs)
            yield from self._grow(trees, workers, patience)
            return
        for voters in range(1, claim.max_voters + 1) if claim.max_voters else count(1):
            # Only the rounding of whole voters makes a tree for n or more depend on n.
            if voters == 1 or claim.rows.removed:
                yield from self._try_without_counting(voters, workers)
            self._start_counting(voters)
            if all(len(entry.get("voters", ())) < voters for entry in self.entries):
                return
            yield from self._grow(self._counted_trees(voters), workers, patience)

    def _ends_before(self, entry: Entry, voters: int) -> bool:
        return len(entry.get("voters", ())) == voters - 1 and not _is_closed(entry.get("tree", {}))

    def _try_without_counting(
        self, voters: int, workers: int
    ) -> Generator[FeasibleSolution | None, None, None]:
        """One tree for all n from here on, in each case where that is easy."""
        trees = (
            _Tree(self.claim, case, entry.setdefault("tree", {}), voters)
            for case, entry in zip(self.cases, self.entries, strict=True)
            if self._ends_before(entry, voters)
        )
        patience = _PATIENCE_PER_VOTER * (self.claim.max_voters or 1)
        yield from self._grow(trees, workers, patience, until_feasible=True)

    def _start_counting(self, voters: int) -> None:
        for entry in self.entries:
            if self._ends_before(entry, voters):
                entry.pop("tree", None)
                entry.setdefault("voters", []).append({})

    def _counted_trees(self, voters: int) -> Iterator[_Tree]:
        for case, entry in zip(self.cases, self.entries, strict=True):
            if len(entry.get("voters", ())) >= voters:
                yield _Tree(self.claim, case, entry["voters"][voters - 1], voters, counted=True)

    def _grow(
        self, trees: Iterable[_Tree], workers: int, patience: float, *, until_feasible: bool = False
    ) -> Generator[FeasibleSolution | None, None, None]:
        """First each root, and then always the open region with the most slack."""
        serial = count()
        queue: list[tuple[float, int, _Tree, Node, Region | None]] = []
        for tree in trees:
            if not tree.root:
                queue.append((-math.inf, next(serial), tree, tree.root, None))
            elif not _is_closed(tree.root):
                regions = open_regions(tree.root, tree.whole())
                queue += [(-math.inf, next(serial), tree, *found) for found in regions]
        effort = max(_STEP >> self.claim.k, _LEAST_STEP)

        def step(tree: _Tree, region: Region | None) -> Subtree:
            return grow(tree.matrix, region or tree.whole(), effort)

        running: dict[Future[Subtree], tuple[_Tree, Node]] = {}
        # Threads suffice, since HiGHS lets the others run.
        with ThreadPoolExecutor(workers) as threads:
            while queue or running:
                while queue and len(running) < workers:
                    check_time()
                    _, _, tree, node, region = heapq.heappop(queue)
                    if tree.solved < patience:
                        running[threads.submit(copy_context().run, step, tree, region)] = tree, node
                for done in wait(running, return_when=FIRST_COMPLETED).done:
                    (tree, node), subtree = running.pop(done), done.result()
                    node |= subtree.tree
                    self.solved += subtree.solved
                    tree.solved += (
                        math.inf if until_feasible and subtree.feasible else subtree.solved
                    )
                    for open_node in subtree.open_nodes:
                        heapq.heappush(
                            queue,
                            (
                                -open_node.slack,
                                next(serial),
                                tree,
                                open_node.node,
                                open_node.region,
                            ),
                        )
                    yield subtree.feasible
        check_time()


def _is_closed(tree: Node) -> bool:
    return not count_leaves(tree)[1]


class Checkpoint:
    """A line that names the statement, and a line of trees. It is no certificate."""

    def __init__(self, path: str | os.PathLike[str], statement: dict[str, Any]) -> None:
        require_writable(path)
        self.path, self._statement = Path(path), statement
        self._saved_at = time.monotonic()

    def load(self) -> list[Entry] | None:
        if not self.path.exists():
            return None
        try:
            head, _, trees = self.path.read_bytes().partition(b"\n")
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}", str(self.path)) from None
        if head != self._head(trees):
            cause = "this is no checkpoint of this statement, or it is damaged"
            raise InputError(f"{cause}; delete it or name another file", str(self.path), 1)
        return json.loads(trees)

    def save(self, entries: list[Entry]) -> None:
        trees = json.dumps(entries, separators=(",", ":")).encode()
        write_atomically(self.path, self._head(trees) + b"\n" + trees)
        self._saved_at = time.monotonic()

    def save_if_due(self, entries: list[Entry]) -> None:
        if time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
            self.save(entries)

    def delete(self) -> None:
        self.path.unlink(missing_ok=True)

    def _head(self, trees: bytes) -> bytes:
        head = {"format": _FORMAT, **self._statement, "sha256": hashlib.sha256(trees).hexdigest()}
        return json.dumps(head).encode()
