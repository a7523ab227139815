"""The dead load alone. A live load can relieve it, so a positive load factor does not show it to be safe."""

from dataclasses import dataclass

from ..bounds.lower import SafeField
from ..errors import DeadLoadError, MechanismError, reported
from ..placing.plan import Plan
from ..placing.stability import moves_under_load
from ..placing.symmetry import Folded
from ..solvers.clock import Clock
from .bracket import Bracket
from .patterns import PatternSearch

CLOSE = 0.005  # the gap at which a dead load that is neither carried nor too heavy is called too close to tell
NO_STRENGTH = (
    "the slab is a mechanism with no load: it can fold along lines that have no capacity, or lift off its supports. "
    "Add top steel or a support"
)


def brought_down(error: MechanismError, plan: Plan, of_dead_load: bool = True) -> MechanismError:
    """The error with the loads that cause it, so that the mechanism can be shown."""
    error.plan, error.of_dead_load = (plan.dead_alone if of_dead_load else plan), of_dead_load
    return error


@dataclass(frozen=True)
class DeadLoad:
    """`doubt` says why it was not shown safe, if it was not. `safe` is the field that shows it, where one is needed."""

    safe: SafeField | None = None
    doubt: str | None = None
    upper: float = float("inf")


def dead_load_alone(folded: Folded, clock: Clock, factor: float = 1.0) -> DeadLoad:
    """Whether the slab carries this factor on its dead load, with no live load."""
    alone = Folded(folded.whole.dead_alone, folded.part.dead_alone, folded.mirrors).copy()
    if not moves_under_load(alone.part) or any(z.strength.lines_only for z in alone.part.zones):
        return DeadLoad()
    bracket, clock = Bracket(PatternSearch(alone), CLOSE, enough=factor), clock.quiet()
    with reported(bracket.failures, "its analysis"):
        bracket.tighten(clock)
        if bracket.safe and bracket.lower >= factor:
            return DeadLoad(bracket.safe.on_whole(alone))
    if bracket.collapsed:
        raise brought_down(MechanismError(NO_STRENGTH), folded.whole)
    if bracket.closed:
        cause = f"is within {CLOSE:.1%} of the collapse load, and was not shown to be safe"
    else:
        cause = "was not checked: " + (bracket.failures[-1] if bracket.failures and not clock.out else clock.ending)
    return DeadLoad(None, f"the dead load alone {cause}; so no lower bound is given", bracket.upper)


def unchecked(clock: Clock) -> DeadLoad:
    return DeadLoad(None, f"the dead load alone was not checked: {clock.ending}; so no lower bound is given")


def require_dead_load_carried(folded: Folded, clock: Clock) -> DeadLoad:
    found = dead_load_alone(folded, clock)
    if found.upper < 1:
        text = f"the slab fails under its dead load alone: it carries at most {found.upper:.1%} of it. "
        error = DeadLoadError(text + "Raise the capacities, add supports, or check the units")
        raise brought_down(error, folded.whole)
    return found
