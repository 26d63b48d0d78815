"""The compiled steps that a rule can offer. Importing this page loads no compiler."""

from typing import NamedTuple

__all__ = [
    "AV",
    "GREEDY_MONROE",
    "HARE_AV",
    "MAXIMIN",
    "QUOTA_REMOVAL",
    "SEQ_PAV",
    "SEQ_PHRAGMEN",
    "STEPS",
    "CompiledStep",
]


class CompiledStep(NamedTuple):
    #: Which branch of the kernel runs it.
    code: int
    whole_votes: bool = False
    most_seats: int = 60


QUOTA_REMOVAL = CompiledStep(0)
SEQ_PAV = CompiledStep(1)
SEQ_PHRAGMEN = CompiledStep(2)
HARE_AV = CompiledStep(3, whole_votes=True)
GREEDY_MONROE = CompiledStep(4, whole_votes=True)
MAXIMIN = CompiledStep(5, most_seats=8)
AV = CompiledStep(6)
STEPS = (QUOTA_REMOVAL, SEQ_PAV, SEQ_PHRAGMEN, HARE_AV, GREEDY_MONROE, MAXIMIN, AV)
