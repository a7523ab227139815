"""The verdict. Nothing else decides it: every summary, report, table and check takes it from `verdict_of`."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from .questions import SCOPE, Question

CARRIES, FAILS, UNDECIDED = "carries", "fails", "undecided"


@dataclass(frozen=True)
class Bounds:
    """On the factor of one set of loads. A lower bound is given only once the dead load alone is shown safe."""

    lower: float | None
    upper: float

    @property
    def collapses(self) -> bool:
        return self.upper < 1

    @property
    def is_safe(self) -> bool:
        return self.lower is not None and self.lower >= 1

    def inverse(self) -> "Bounds":
        """A factor on all the loads as a factor on all the capacities, and back."""
        assert self.lower
        return Bounds(1 / self.upper, 1 / self.lower)


def still_open(questions: Iterable[Question], accepted: Collection[str]) -> list[Question]:
    """Of the questions that no check answered, those that the user has not taken on."""
    return [question for question in questions if question.kind != SCOPE and question.kind not in accepted]


def verdict_of(bounds: Sequence[Bounds], *, estimate: bool, a_check_fails: bool, open_items: int) -> str:
    """`bounds` has every combination. A slab carries its load only if all are safe and nothing is left open."""
    if a_check_fails or any(one.collapses for one in bounds):
        return FAILS
    if bounds and all(one.is_safe for one in bounds) and not estimate and not open_items:
        return CARRIES
    return UNDECIDED
