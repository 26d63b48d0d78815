"""The planted violations that the `local` engine anneals, in the kernel's form."""

from collections.abc import Iterator

from ejrverify.axioms.planting.layouts import MAX_CANDIDATES
from ejrverify.questions.question import Question
from ejrverify.search.annealing.plants.comparisons import comparing
from ejrverify.search.annealing.plants.flaws import FLAWS
from ejrverify.search.annealing.plants.frames import framed
from ejrverify.search.annealing.plants.groups import agreeing, deviating
from ejrverify.search.annealing.plants.plant import Model, Plant
from ejrverify.search.stages import Stage, pair_stages, stages
from ejrverify.search.violations import group_of

__all__ = ["Model", "Plant", "Planter"]

#: With more seats, a deviation has too many shapes to try, and only groups that agree are planted.
_MOST_DEVIATING_SEATS = 12
#: The n of a pair, in eighths of its stage's. The small ones give `--minimize` long strides.
_EIGHTHS = (4, 6, 7, 8, 8)


class Planter:
    """Hands out the plants for one model, each size when its turn has come."""

    def __init__(self, question: Question, model: Model) -> None:
        self._question, self._model = question, model
        self._planted: set[tuple[int, int]] = set()
        self._most_seats = model.step.most_seats if model.step else MAX_CANDIDATES

    def plants(self, turn: int) -> Iterator[Plant]:
        for stage in self._stages(turn):
            for k in (k for k in stage.seats if k <= self._most_seats):
                if self._question.template:
                    yield from framed(self._question, self._model, stage.voters, turn)
                elif (k, stage.voters) not in self._planted:
                    self._planted.add((k, stage.voters))
                    yield from self._of_size(k, stage.voters)

    def _stages(self, turn: int) -> list[Stage]:
        return (pair_stages if self._question.axiom.comparison else stages)(self._question, turn)

    def _of_size(self, k: int, most: int) -> Iterator[Plant]:
        question, model, axiom = self._question, self._model, self._question.axiom
        shape = group_of(question)
        if axiom.comparison:
            sizes = [max(1, most * eighths // 8) for eighths in _EIGHTHS]
            yield from comparing(question, model, k, [*sizes, max(1, most - 1)])
        elif axiom.flaw:
            yield from FLAWS[axiom.flaw](question, model, k, most)
        elif shape.deviates and k <= _MOST_DEVIATING_SEATS:
            yield from deviating(question, model, shape, k, most)
        else:
            yield from agreeing(question, model, shape, k, most)
