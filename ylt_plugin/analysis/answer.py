"""What an analysis finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..assessment.check import Check
from ..bounds.lower import SafeField
from ..bounds.reactions import Reaction
from ..elements.bernstein import Field
from ..elements.deflection import Mechanism
from ..model.questions import Question
from ..model.slab import Slab
from ..model.verdict import Bounds, still_open, verdict_of
from ..placing.plan import Plan
from ..yield_lines.pattern import Pattern
from ..yield_lines.predict import Prediction
from .bracket import Step
from .findings import (
    Arrangement,
    AtLoad,
    Beams,
    CombinationResult,
    Connection,
    Design,
    Failure,
    PlacedVehicle,
    Reliability,
    Residuals,
    Shakedown,
)


@dataclass(frozen=True)
class Evidence:
    """The fields behind the numbers, in the plan's units. `mechanism` gives the upper bound; `flow` is the best one
    that bends as well as hinges, which shows where the slab dissipates. `dead_safe` carries the dead load alone,
    and `at_load` is the elastic-plastic field under the design load. `unfactored` is the plan before any factors.
    `by_hand` is a simpler pattern, where the one that is shown has too many lines to follow."""

    plan: Plan
    safe: SafeField | None = None
    mechanism: Mechanism | None = None
    flow: Mechanism | None = None
    residual_moments: Field | None = None
    dead_safe: SafeField | None = None
    at_load: SafeField | None = None
    unfactored: Plan | None = None
    by_hand: Pattern | None = None


@dataclass(frozen=True)
class Answer:
    """The factor lies between `lower` and `upper`: strictly, unless `estimate` is set.

    `kind` is collapse, shakedown or design. `questions` are those that no check answered, and `accepted` the kinds of
    them that the user takes on. With `dead_load_alone` the factor is on the dead load, and there is no live load.
    With vehicles or an `arrangement`, `lower` is the least of all that were tried, and `lower_at_place` that of the one
    shown. `arranged` says that no load which was to be arranged has been taken whole for want of a way to do it.
    """

    lower: float | None
    upper: float
    converged: bool
    method: str
    _evidence: Evidence = field(repr=False, compare=False)
    kind: str = "collapse"
    estimate: bool = False
    pattern: Pattern | None = None
    predictions: tuple[Prediction, ...] = ()
    reactions: tuple[Reaction, ...] = ()
    history: tuple[Step, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    defaults: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
    questions: tuple[Question, ...] = ()
    accepted: tuple[str, ...] = ()
    failure: Failure | None = None
    residuals: Residuals | None = None
    at_load: AtLoad | None = None
    beams: Beams | None = None
    connection: Connection | None = None
    vehicles: tuple[PlacedVehicle, ...] = ()
    lower_at_place: float | None = None
    arrangement: Arrangement | None = None
    arranged: bool = False
    combinations: tuple[CombinationResult, ...] = ()
    governing: str | None = None
    dead_load_alone: bool = False
    reliability: Reliability | None = None
    design: Design | None = None
    shakedown: Shakedown | None = None

    @property
    def gap(self) -> float | None:
        return None if self.lower is None else (self.upper - self.lower) / self.upper

    @property
    def slab(self) -> Slab:
        """The slab as it was analysed: joined, clipped, and with any load and strength factors applied."""
        return self._evidence.plan.slab

    @property
    def bounds(self) -> Bounds:
        """On the load factor at collapse, whatever the kind of analysis."""
        if self.shakedown:
            return Bounds(self.lower, self.shakedown.limit_load.upper)
        own = Bounds(self.lower, self.upper)
        return own.inverse() if self.kind == "design" else own

    @property
    def all_bounds(self) -> list[Bounds]:
        return [combination.bounds for combination in self.combinations] or [self.bounds]

    @property
    def open_items(self) -> list[Question]:
        return still_open(self.questions, self.accepted)

    @property
    def a_check_fails(self) -> bool:
        return not all(check.passes for check in self.checks)

    def _verdict_on(self, bounds: list[Bounds], a_check_fails: bool) -> str | None:
        if not self._evidence.plan.has_live_load and not (self.dead_load_alone and self.kind == "collapse"):
            return None
        return verdict_of(bounds, estimate=self.estimate, a_check_fails=a_check_fails, open_items=len(self.open_items))

    @property
    def verdict(self) -> str | None:
        """Carries, fails or undecided; None where no live load was given."""
        return self._verdict_on(self.all_bounds, self.a_check_fails)

    def verdict_under(self, combination: CombinationResult) -> str | None:
        return self._verdict_on([combination.bounds], combination.a_check_fails)
