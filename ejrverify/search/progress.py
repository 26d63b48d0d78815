"""What one search has learnt. The engines start afresh with each tighter bound, and this stays."""

from ejrverify.questions.counterexamples import Counterexample, Size
from ejrverify.questions.question import Question
from ejrverify.search.engines.branching import Ladder

__all__ = ["Progress"]


class Progress:
    def __init__(self, question: Question) -> None:
        self.question = question
        self.ladder = Ladder(question)
        #: The sizes at which every election was tried, and none failed.
        self.cleared: set[Size] = set()
        #: The same in words, such as "every election with n ≤ 3 and m ≤ 4".
        self.tried = ""
        self.best: Counterexample | None = None

    @property
    def covered(self) -> str:
        return "; ".join(filter(None, [self.ladder.covered(), self.tried]))
