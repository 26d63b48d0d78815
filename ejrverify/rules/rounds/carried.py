"""What one round passes on to the next, so that nothing is computed from the start again."""

from collections.abc import Iterable
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ejrverify.core.arithmetic import Column

__all__ = ["Carried", "Slot"]

T = TypeVar("T")


class Slot(Generic[T]):
    """A value of one state. It stays None until it is needed, which may be after the run."""

    __slots__ = ("_earlier", "value")

    def __init__(self, earlier: "Slot[T] | None" = None) -> None:
        self._earlier = earlier
        self.value: T | None = None

    def latest(self) -> tuple[T, int] | tuple[None, None]:
        """The value of the nearest state that has one, and how many rounds ago that was."""
        slot, rounds = self, 0
        while slot.value is None and slot._earlier is not None:
            slot, rounds = slot._earlier, rounds + 1
        return (None, None) if slot.value is None else (slot.value, rounds)

    def keep(self, value: T) -> T:
        self.value = value
        return value


class Carried(NamedTuple):
    utilities: Slot[np.ndarray]
    fewer: Slot[list[int]]
    levels: Slot[dict[str, int]]
    loads: Slot[Column]
    zeros: Slot[Column]
    all_normal: Slot[bool]

    @classmethod
    def after(cls, earlier: "Carried | None") -> "Carried":
        slots: Iterable[Any] = earlier or [None] * len(cls._fields)
        return cls._make(map(Slot, slots))
