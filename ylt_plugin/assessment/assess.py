"""All the checks on one slab under one load."""

from dataclasses import dataclass

from ..bounds.lower import SafeField
from ..bounds.reactions import at_each_member
from ..errors import reported
from ..model.questions import SHEAR, Question
from ..placing.plan import Plan
from .bars import check_bars, check_moment_ratios
from .check import Check, Checks, in_order
from .punching import Punching
from .questions import concrete_of, questions_of
from .shear import Shear, beside_loads

NO_MOMENTS = "shear and punching, which need the moments at the design load"
MORE_TIME = "raise --time-limit, and use --method auto or bounds"


@dataclass(frozen=True)
class Assessment:
    """`questions` are those that no check answered."""

    checks: tuple[Check, ...] = ()
    questions: tuple[Question, ...] = ()


def assessed(plan: Plan, moments: SafeField | None, unique: bool, failures: list[str]) -> Assessment:
    """`moments` are those at the design load, and `unique` if they are the elastic-plastic ones."""
    if not concrete_of(plan):
        return Assessment()
    checks = Checks(plan, questions_of(plan))
    check_bars(checks)
    check_moment_ratios(checks, moments if unique else None)
    if moments is None:
        checks.asked = [Question(SHEAR, NO_MOMENTS, MORE_TIME)]
        return Assessment(in_order(checks.made), checks.unanswered)
    with reported(failures, "checking shear and punching"):
        punching = Punching(checks)
        punching.at_columns(at_each_member(moments, moments.load_factor), moments.load_factor)
        punching.under_loads(moments.load_factor)
        Shear(checks, moments).along_walls()
        beside_loads(checks, moments.load_factor)
    if moments.load_factor < 1:
        what = "shear and punching under the full load: the figures are for the load at the lower bound"
        checks.leave(SHEAR, what, "strengthen the slab until it carries its load in bending")
    elif not unique:
        checks.leave(SHEAR, "shear and punching under the elastic-plastic moments, which were not found", MORE_TIME)
    return Assessment(in_order(checks.made), checks.unanswered)
