"""Shear and punching with the vehicles where they are worst for those, which is not where they are for bending."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..assessment.assess import Assessment, assessed
from ..assessment.check import Check, worst_of
from ..assessment.demand import Demand
from ..assessment.questions import concrete_of
from ..bounds import lower_rounds
from ..errors import AnalysisError
from ..model.questions import VEHICLE, Question
from ..placing.plan import Plan
from ..solvers.clock import Clock
from ..solvers.jobs import Chain, Job, Jobs
from .answer import Answer
from .design_load import FEWEST, field_at_load, with_envelope
from .findings import AtLoad

MOST_ROUNDS = 5
ROOM = 1.02  # the factor that a mesh must carry for the field at the design load to be sought on it
TITLE = "finding the forces with the load at another place"


def _assessment(plan: Plan, failures: list[str], clock: Clock) -> tuple[Assessment, AtLoad]:
    mesh = lower_rounds.first_lower_mesh(plan)
    for _ in range(MOST_ROUNDS):
        found = lower_rounds.lower_round(plan, mesh, 1e-3, clock)
        if found.safe and found.safe.bound >= ROOM:
            demand = Demand.of(field_at_load(plan, found.safe, 1.0, 1, clock), True, None, failures)
            return assessed(plan, demand, failures), AtLoad(1.0, demand.reactions, True)
        mesh = lower_rounds.next_lower_mesh(plan, mesh, found)
    raise AnalysisError("the slab was not shown to carry its load there")


def _once_each(checks: Sequence[Check], names: Sequence[str]) -> list[Check]:
    """Of the checks under a vehicle's wheels, which move with it, only the worst is kept."""
    kept, seen = [], set()
    for check in worst_of(checks):
        moves = check.kind == "punching" and any(f"'{name}'" in check.name for name in names)
        if not moves or check.name not in seen:
            kept.append(check)
        seen.add(check.name)
    return kept


def with_checks_at(answer: Answer, plans: Sequence[Plan], untried: int, clock: Clock, kind: str = VEHICLE) -> Answer:
    """`plans` have the vehicles, or the arranged load, at each place to be checked; `untried` more were too many."""
    found, reactions, failures = list[Assessment](), list[AtLoad](), list[str]()

    def chain(plan: Plan) -> Chain:
        assessment = yield Job(
            TITLE, 4 * lower_rounds.lower_work(FEWEST[1]), partial(_assessment, plan.copy(), failures)
        )
        if assessment:
            found.append(assessment[0])
            reactions.append(assessment[1])

    Jobs({f"place {number:04}": chain(plan) for number, plan in enumerate(plans)}, clock, failures).run()
    questions = [*answer.questions, *(question for one in found for question in one.questions)]
    missed = untried + len(plans) - len(found)
    if missed and concrete_of(answer._evidence.plan):
        load = "the vehicles" if kind == VEHICLE else "the live load"
        what = f"shear and punching at {missed} of the {untried + len(plans)} places where {load} may be worst"
        mend = "raise --time-limit" if clock.ran_out.is_set() else "strengthen the slab, which is near collapse there"
        questions.append(Question(kind, what, "analyse the route in shorter parts" if untried else mend))
    checks = [*answer.checks, *(check for one in found for check in one.checks)]
    return replace(
        answer,
        at_load=with_envelope(answer.at_load, reactions),
        checks=tuple(_once_each(checks, [vehicle.name for vehicle in answer._evidence.plan.source.vehicles])),
        questions=tuple(dict.fromkeys(questions)),
        warnings=tuple(dict.fromkeys([*answer.warnings, *failures])),
    )
