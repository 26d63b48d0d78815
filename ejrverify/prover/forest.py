"""All the trees of one claim, and the order in which they are grown."""

import heapq
import math
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

from ejrverify.core.budget import check_time
from ejrverify.prover.branching import Growth, Lead, grow
from ejrverify.prover.cases import Case, Claim
from ejrverify.prover.matrix import Matrix
from ejrverify.prover.parts import Node, Part, open_nodes
from ejrverify.questions.proofs import count_leaves
from ejrverify.rules.program import GROUP_ROW

__all__ = ["Entry", "Forest", "Steps"]

#: A case in the certificate's form. `voters` has a tree for each of n = 1, 2, …, and `tree` is for
#: all larger n.
Entry = dict[str, Any]
#: Each step is a fixed amount of work, and may end with a lead.
Steps = Generator[Lead | None, None, None]

#: A step solves this many programs, divided by 2^k, since their size doubles with each seat.
_STEP, _LEAST_STEP = 8192, 8
#: For each number of voters that it would spare, so many programs may go into a tree for all n.
_PATIENCE_PER_VOTER = 30


@dataclass
class _Tree:
    claim: Claim
    case: Case
    root: Node
    voters: int = 1
    counted: bool = False
    solved: float = 0

    @cached_property
    def matrix(self) -> Matrix:
        return Matrix(self.claim.program(self.case, self.voters, counted=self.counted))

    def whole(self) -> Part:
        return Part(tuple(self.matrix.program.box))


class Forest:
    """The claim is proved once nothing is open. `entries` may come from an earlier run."""

    def __init__(self, claim: Claim, entries: list[Entry] | None = None) -> None:
        self.claim, self.cases = claim, list(claim.cases())
        # Above k quotas, a group would weigh more than all the voters.
        root = {"multipliers": {GROUP_ROW: 1}} if claim.share > claim.k else {}
        self.entries = entries or [case.to_json() | {"tree": dict(root)} for case in self.cases]
        self.solved = 0

    def open_cases(self) -> dict[tuple[int, int], int]:
        """The number of open parts for each (ℓ, p) that has some."""
        parts: Counter[tuple[int, int]] = Counter()
        for entry in self.entries:
            trees = list(entry.get("voters", ()))
            if len(trees) != self.claim.max_voters:
                trees.append(entry.get("tree", {}))
            parts[entry["ell"], entry["p"]] += sum(count_leaves(tree)[1] for tree in trees)
        return dict(+parts)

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

    def explore(self, workers: int = 1, patience: float = math.inf) -> Steps:
        """Ends when no open part can be split, or each open tree has had `patience` programs."""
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

    def _try_without_counting(self, voters: int, workers: int) -> Steps:
        """One tree for all n from here on, in each case where that is easy."""
        trees = (
            _Tree(self.claim, case, entry.setdefault("tree", {}), voters)
            for case, entry in zip(self.cases, self.entries, strict=True)
            if self._ends_before(entry, voters)
        )
        patience = _PATIENCE_PER_VOTER * (self.claim.max_voters or 1)
        yield from self._grow(trees, workers, patience, until_lead=True)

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
        self, trees: Iterable[_Tree], workers: int, patience: float, *, until_lead: bool = False
    ) -> Steps:
        """First each root, and then always the open part with most room for a counterexample."""
        serial = count()
        queue: list[tuple[float, int, _Tree, Node, Part | None]] = []
        for tree in trees:
            if not tree.root:
                queue.append((-math.inf, next(serial), tree, tree.root, None))
            elif not _is_closed(tree.root):
                parts = open_nodes(tree.root, tree.whole())
                queue += [(-math.inf, next(serial), tree, *found) for found in parts]
        effort = max(_STEP >> self.claim.k, _LEAST_STEP)

        def step(tree: _Tree, part: Part | None) -> Growth:
            return grow(tree.matrix, part or tree.whole(), effort)

        running: dict[Future[Growth], tuple[_Tree, Node]] = {}
        # Threads suffice, since HiGHS lets the others run.
        with ThreadPoolExecutor(workers) as threads:
            while queue or running:
                while queue and len(running) < workers:
                    check_time()
                    _, _, tree, node, part = heapq.heappop(queue)
                    if tree.solved < patience:
                        running[threads.submit(copy_context().run, step, tree, part)] = tree, node
                for done in wait(running, return_when=FIRST_COMPLETED).done:
                    (tree, node), growth = running.pop(done), done.result()
                    node |= growth.tree
                    self.solved += growth.solved
                    tree.solved += math.inf if until_lead and growth.lead else growth.solved
                    for bud in growth.buds:
                        heapq.heappush(queue, (-bud.room, next(serial), tree, bud.node, bud.part))
                    yield growth.lead
        check_time()


def _is_closed(tree: Node) -> bool:
    return not count_leaves(tree)[1]
