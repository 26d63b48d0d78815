"""The engines, one a file. search/engine.py says what an engine is, and how to add one."""

from ejrverify.search.annealing import annealing
from ejrverify.search.engine import Engine, Proposals, Task
from ejrverify.search.engines import corpus, counts, exhaustive, prover, z3

__all__ = ["ENGINES"]


def _hypothesis(task: Task) -> Proposals:
    """Hypothesis is slow to import, so that waits until the engine gets work."""
    from ejrverify.search.engines import hypothesis

    yield from hypothesis.search(task)


#: In the order in which they get their first unit of work.
ENGINES = (
    Engine("corpus", corpus.search, priority=2),
    Engine("enumeration", exhaustive.search, also_chosen_by=("small",), is_complete=True),
    Engine("prover", prover.search, priority=2, also_chosen_by=("z3",), is_complete=True),
    Engine("counts", counts.search, priority=4),
    Engine("hypothesis", _hypothesis, priority=1 / 2),
    Engine("z3", z3.search, priority=1 / 2),
    Engine("local", annealing, priority=4),
)
