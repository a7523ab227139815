"""A slab under vehicles: the whole analysis at the places that the search finds worst, and what the search leaves."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import replace

from ..assessment.questions import concrete_of, depth_of
from ..errors import AnalysisError, DeadLoadError, MechanismError, prefix
from ..model.numbers import counted
from ..model.questions import VEHICLE, Question
from ..placing.plan import Plan
from ..placing.stability import require_stable
from ..solvers.clock import Clock
from .answer import Answer
from .dead_load import brought_down
from .settings import Settings
from .vehicle_checks import with_checks_at
from .vehicle_search import ABSENT, Search, State

Analysis = Callable[[Plan, Settings, Clock], Answer]
MOST_ANALYSES = 4
MOST_CHECKED = 60  # places at which shear and punching are checked
SHARES = (0.75, 0.5)  # of the time that is left: for the search, and for each whole analysis
HELD_GAP = 0.05  # to which a vehicle that is held constant is first sought alone
MORE_TIME = "raise --time-limit"


def _analysed(
    analysis: Analysis, search: Search, state: State, settings: Settings, clock: Clock
) -> dict[State, Answer]:
    """From this place on, to each that cannot be shown to be nearly as safe as the worst so far."""
    answers: dict[State, Answer] = {}
    while True:
        trial = search.trial(state)
        try:
            answer = analysis(trial.plan.copy(), replace(settings, gap=0.8 * settings.gap), clock.share(SHARES[1]))
        except MechanismError as error:
            raise prefix(error, f"with {search.in_words(state)}") from None
        except AnalysisError as error:
            if not answers:
                raise
            search.failures.append(f"the analysis with {search.in_words(state)} failed: {error}")
            return answers
        answers[state], trial.analysed = answer, True
        trial.bounds.append(answer.lower or 0.0)
        if answer.lower is None:
            return answers
        target = min(one.upper for one in answers.values()) * (1 - settings.gap)
        search.raise_to(target, clock)
        state = search.worst()
        if state in answers or search.trials[state].bound >= target or len(answers) == MOST_ANALYSES or clock.out:
            return answers


def _left(search: Search, cut_short: str | None) -> Iterator[Question]:
    if cut_short:
        yield Question(VEHICLE, f"other places of the vehicles: {cut_short} during the search", MORE_TIME)
    if search.untried:
        what = f"{search.untried} zones or bays that the vehicles reach, which are too many to try"
        yield Question(VEHICLE, what, "analyse the route in shorter parts")
    lost = [state for state, trial in search.trials.items() if not trial.bound and (trial.bounds or not cut_short)]
    if lost:
        what = (
            f"{counted(len(lost), 'place')} that gave no lower bound, and may be the worst: {search.in_words(lost[0])}"
        )
        yield Question(VEHICLE, what, "put the wheels there as a load, and solve that")


def _held_alone(analysis: Analysis, plan: Plan, settings: Settings, clock: Clock) -> tuple[list[Question], Search]:
    """The slab must carry the vehicles that are held constant, at every place, before any load is multiplied."""
    search = Search(plan.dead_alone, HELD_GAP)
    answer = _searched(analysis, search, replace(settings, method="bounds", gap=HELD_GAP), clock.quiet(), False)
    if answer.upper < 1:
        state = search.worst()
        text = (
            f"with {search.in_words(state)}: the slab fails under the loads that are held constant: it carries at most"
        )
        error = DeadLoadError(f"{text} {answer.upper:.1%} of that dead load. Raise the capacities, or add supports")
        held = [replace(load, dead=True) for load in answer._evidence.plan.loads]
        raise brought_down(error, answer._evidence.plan.with_loads(held))
    questions = [question for question in answer.questions if question.kind == VEHICLE]
    if not answer.bounds.is_safe:
        what = "the vehicles that are held constant, which were not shown to be carried alone at every place"
        questions.append(Question(VEHICLE, what, "list their case under 'multiply', and ask for a smaller gap"))
    return questions, search


def _searched(analysis: Analysis, search: Search, settings: Settings, clock: Clock, checked: bool = True) -> Answer:
    own = replace(clock.share(SHARES[0]), ran_out=threading.Event())
    search.explore(own)
    if own.ran_out.is_set():
        clock.ran_out.set()
    answers = _analysed(analysis, search, search.worst(), settings, clock)
    state = min(answers, key=lambda key: answers[key].upper)
    answer = answers[state]
    absent = [route.vehicle.name for route, place in zip(search.routes, state) if place == ABSENT]
    answer = replace(
        answer,
        vehicles=search.described(state),
        questions=(*answer.questions, *_left(search, clock.ending if own.ran_out.is_set() else None)),
        warnings=tuple(dict.fromkeys([*answer.warnings, *search.failures])),
        defaults=(*answer.defaults, *(f"the slab is worst off without '{name}', which relieves it" for name in absent)),
    )
    if not answer.lower:
        return answer
    lower = min(answer.lower, *(trial.bound for trial in search.trials.values() if trial.bound))
    converged = lower >= (1 - settings.gap) * answer.upper and not clock.ran_out.is_set()
    answer = replace(answer, lower=lower, converged=converged, lower_at_place=answer.lower)
    if checked and concrete_of(search.plan) and answer.upper >= 1:
        states = search.for_shear(state, 0.8 * depth_of(search.plan))
        plans = [search.placed(one) for one in states[:MOST_CHECKED]]
        answer = with_checks_at(answer, plans, len(states) - len(plans), clock)
    return answer


def at_worst_place(analysis: Analysis, plan: Plan, settings: Settings, clock: Clock) -> Answer:
    """The upper bound is that of the worst place found. The lower is the least of all the places that were tried."""
    require_stable(plan)
    if any(zone.strength.lines_only for zone in plan.zones):
        raise AnalysisError("placing a vehicle needs lower bounds, which this criterion cannot give")
    search, questions = Search(plan, settings.gap), list[Question]()
    if any(load.dead and load.vehicle is not None for load in plan.loads):
        questions, alone = _held_alone(analysis, plan, settings, clock.share(0.4))
        search.also_try(alone, alone.worst())
    answer = _searched(analysis, search, settings, clock)
    return replace(answer, questions=(*answer.questions, *questions))
