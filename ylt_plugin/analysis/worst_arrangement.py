"""A slab whose live area load stands wherever it is worst.

Each arrangement gets a rough lower bound, whose mechanism may point to another. The worst is analysed in full. The rest
need only be shown to pass its lower bound, and one that cannot be is analysed in full too.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..assessment.check import worst_of
from ..bounds import lower_rounds
from ..bounds.lower import Lower, SafeField
from ..elements import bernstein
from ..elements.deflection import Mechanism
from ..errors import AnalysisError
from ..meshing.mesh import Mesh
from ..model.questions import ARRANGEMENT, Question
from ..model.slab import total_and_magnitude
from ..placing.arranged import Pieces, State
from ..placing.plan import Plan
from ..placing.stability import moves_under_load, require_stable
from ..solvers.clock import Clock
from ..solvers.jobs import Chain, Job, Jobs
from .answer import Answer
from .bracket import ROUGH, as_solved
from .design_load import with_envelope
from .findings import Arrangement
from .settings import Settings

Analysis = Callable[[Plan, Settings, Clock], Answer]
TITLE = "an arrangement of the live load"
MOST_ANALYSES, MOST_ROUNDS, MOST_TRIED = 4, 7, 64
LARGE = 2500  # triangles in the first mesh, from which the arrangements are first tried on the coarsest
ALIKE = 0.012  # arrangements whose bounds on one mesh are within this share will need the same fine mesh
CLEARLY = (0.003, 0.1)  # by which one must be worse than the whole load to be analysed first: on those two meshes
OWN_GAP = 0.9  # share of the gap to which the worst is bracketed, which leaves the others some room


def work_of(pieces: Pieces, mechanism: Mechanism) -> np.ndarray:
    """Of each piece, by sums over sample points."""
    mesh, places = mechanism.field.mesh, (bernstein.powers(3) + 1 / 3) / 4
    xy = (places @ mesh.corners).reshape(-1, 2)
    deflections = mechanism.field.at(xy, np.arange(len(mesh.areas)).repeat(len(places)))
    return np.asarray(pieces.pressures(xy) @ (deflections * mesh.areas.repeat(len(places))))


@dataclass(eq=False)
class Trial:
    """One arrangement, with its lower bound on each mesh. `last` is None until a mesh that can be refined was
    solved."""

    plan: Plan
    rough: float = 0.0
    bounds: list[float] = field(default_factory=list)
    last: Lower | None = None
    answer: Answer | None = None

    @property
    def bound(self) -> float:
        return max([self.rough, *self.bounds, (self.answer.lower or 0.0) if self.answer else 0.0])

    def may_reach(self, target: float) -> bool:
        """Each round is taken to gain at most three quarters of what the last did."""
        gain = self.bounds[-1] - self.bounds[-2] if len(self.bounds) > 2 else np.inf
        return self.bound < target <= self.bound + 3 * gain and len(self.bounds) < MOST_ROUNDS


class Search:
    def __init__(self, pieces: Pieces, gap: float, clock: Clock) -> None:
        self.pieces, self.gap, self.clock, self.failures = pieces, gap, clock, list[str]()
        self.trials: dict[State, Trial] = {}
        self.first = lower_rounds.first_lower_mesh(pieces.plan)
        self.is_large, self.too_many = len(self.first.triangles) > LARGE, False
        self.roughest = lower_rounds.coarsest_mesh(pieces.plan) if self.is_large else self.first
        self.fine: Mesh | None = None
        self.fields: list[SafeField] = []  # that carry the whole load
        for state in pieces.starts():
            self.add(state)

    def add(self, state: State) -> None:
        if state in self.trials:
            return
        plan = self.pieces.placed(state)
        if len(self.trials) >= MOST_TRIED:
            self.too_many = True
        elif moves_under_load(plan):
            self.trials[state] = Trial(plan)

    def _round(self, state: State, mesh: Mesh, tolerance: float) -> Chain:
        run = partial(lower_rounds.lower_round, as_solved(self.trials[state].plan), mesh, tolerance)
        found = yield Job(TITLE, lower_rounds.lower_work(len(mesh.triangles)), run)
        if found:
            solved = found.moments.mesh
            work = self.pieces.pressures(solved.corners.mean(axis=1)) @ (found.deflection * solved.areas)
            # Only an arrangement that may be the worst is worth following.
            if not found.safe or found.safe.bound < 1.25 * self.trials[self.worst()].bound or not self.least:
                self.add(self.pieces.followed(state, work, max(self.gap, 0.01)))
            if found.safe and state == self.pieces.whole:
                self.fields.append(found.safe)
        return found

    def _climb(self, state: State, target: float) -> Chain:
        """Until its bound passes the target, or seems unable to."""
        trial = self.trials[state]
        if self.is_large and not trial.rough:
            found = yield from self._round(state, self.roughest, ROUGH)
            trial.rough = found.safe.bound if found and found.safe else 0.0
        while trial.may_reach(target) and trial.answer is None:
            mesh = self._next_mesh(trial)
            near = trial.bound > 0.97 * target
            found = yield from self._round(state, mesh, self.gap / 30 if near else self.gap / 10)
            if not found:
                return
            trial.bounds.append(found.safe.bound if found.safe else 0.0)
            trial.last = replace(found, safe=None)

    def _next_mesh(self, trial: Trial) -> Mesh:
        if trial.last is None:
            return self.first
        least = min(one.bounds[0] for one in self.trials.values() if one.bounds)
        if self.fine and len(trial.bounds) == 1 and trial.bounds[0] < (1 + ALIKE) * least:
            return self.fine
        return lower_rounds.next_lower_mesh(trial.plan, trial.last.moments.mesh, trial.last)

    def raise_to(self, target: float, clock: Clock, states: Iterable[State] | None = None) -> None:
        """With any arrangements that turn up on the way."""
        done: set[State] = set()
        while not clock.out:
            waiting = [state for state in (self.trials if states is None else states) if state not in done]
            if not waiting:
                return
            done.update(waiting)
            waiting.sort(key=lambda state: self.trials[state].bound)
            Jobs(
                {f"arrangement {n:03}": self._climb(s, target) for n, s in enumerate(waiting)}, clock, self.failures
            ).run()

    @property
    def least(self) -> float:
        return min(trial.bound for trial in self.trials.values())

    def worst(self) -> State:
        return min(self.trials, key=lambda state: self.trials[state].bound or np.inf)

    def first_choice(self) -> State:
        whole, worst = self.pieces.whole, self.worst()
        unknown = [state for state, trial in self.trials.items() if not trial.bound and trial.bounds]
        if unknown:
            return unknown[0]
        if whole in self.trials and self.trials[worst].bound > (1 - CLEARLY[self.is_large]) * self.trials[whole].bound:
            return whole
        return worst


def _analysed(analysis: Analysis, search: Search, settings: Settings, clock: Clock) -> State:
    """From the likeliest on, to each that cannot be shown to be nearly as safe. It returns the worst."""
    state, best = search.first_choice(), None
    for _ in range(MOST_ANALYSES):
        trial = search.trials[state]
        try:
            trial.answer = analysis(trial.plan.copy(), replace(settings, gap=OWN_GAP * settings.gap), clock.share(0.6))
        except AnalysisError as error:
            if best is None:
                raise
            search.failures.append(f"the analysis of {TITLE} failed: {error}")
            break
        if best is None or trial.answer.upper < best[1].upper:
            best = state, trial.answer
        evidence, target = trial.answer._evidence, best[1].upper * (1 - settings.gap)
        if evidence.safe and best[0] == state:
            search.fine = evidence.safe.field.mesh
        assert evidence.mechanism is not None
        pointed = search.pieces.followed(state, work_of(search.pieces, evidence.mechanism), settings.gap / 2)
        search.add(pointed)
        if pointed in search.trials and search.trials[pointed].answer is None:
            state = pointed
        elif trial.answer.lower is None:
            break
        else:
            search.raise_to(target, clock)
            state = min(search.trials, key=lambda one: search.trials[one].bound)
        if search.trials[state].answer or search.trials[state].bound >= target or clock.out:
            break
    assert best is not None
    return best[0]


def described(pieces: Pieces, state: State, tried: int) -> Arrangement:
    frame, total = pieces.plan.frame, total_and_magnitude(pieces.plan.loads, dead=0)[0]
    return Arrangement(tried, frame.restore(pieces.loaded(state)), state == pieces.whole, total * frame.moment)


def left_untried(count: int, cause: str) -> Question:
    return Question(ARRANGEMENT, f"{count} arrangement(s) of the live load: {cause}", "raise --time-limit")


def at_worst_arrangement(
    analysis: Analysis, pieces: Pieces, settings: Settings, clock: Clock
) -> tuple[Answer, SafeField | None, list[State]]:
    """The answer without its checks; a field that carries the whole load, to make those from; and what was tried."""
    require_stable(pieces.plan)
    search = Search(pieces, settings.gap, clock)
    search.raise_to(1e-12, clock.share(0.5))
    clock.say(f"{len(search.trials)} arrangements of the live load tried")
    worst = _analysed(analysis, search, settings, clock.share(0.9))
    answer = search.trials[worst].answer
    assert answer is not None
    tried = [state for state, trial in search.trials.items() if trial.bound or trial.answer]
    questions = list(answer.questions)
    if len(tried) < len(search.trials):
        questions.append(
            left_untried(
                len(search.trials) - len(tried), clock.ending if clock.ran_out.is_set() else "no lower bound was found"
            )
        )
    if search.too_many:
        questions.append(Question(ARRANGEMENT, f"more than {MOST_TRIED} arrangements", "analyse the floor in parts"))
    answer = replace(
        answer,
        arrangement=described(pieces, worst, len(tried)),
        questions=tuple(questions),
        warnings=tuple(dict.fromkeys([*answer.warnings, *search.failures])),
    )
    if answer.lower:
        lower = min(answer.lower, *(search.trials[state].bound or answer.lower for state in tried))
        converged = lower >= (1 - settings.gap) * answer.upper * (1 - 1e-7) and len(tried) == len(search.trials)
        answer = replace(answer, lower=lower, converged=converged, lower_at_place=answer.lower)
    return answer, _for_design_load(search, min(answer.lower or 0.0, 1.0)), tried


def _for_design_load(search: Search, factor: float) -> SafeField | None:
    """The coarsest field with some reserve over this factor, or else the best."""
    fields, trial = list(search.fields), search.trials.get(search.pieces.whole)
    if trial and trial.answer and trial.answer._evidence.safe:
        fields.append(trial.answer._evidence.safe)
    enough = [one for one in fields if one.bound >= 1.1 * factor]
    return enough[0] if enough else max(fields, key=lambda one: one.bound, default=None)


def each_in_full(analysis: Analysis, pieces: Pieces, settings: Settings, clock: Clock) -> Answer:
    """Under vehicles, whose worst places differ from one arrangement to the next, each has a whole analysis."""
    waiting, answers = pieces.starts(few=True), dict[State, Answer]()
    while waiting and (not answers or not clock.out):
        state = waiting.pop(0)
        answer = answers[state] = analysis(pieces.placed(state), settings, clock.share(min(2 / (len(waiting) + 1), 1)))
        assert answer._evidence.mechanism is not None
        pointed = pieces.followed(state, work_of(pieces, answer._evidence.mechanism), settings.gap)
        if pointed not in answers and pointed not in waiting:
            waiting.append(pointed)
    worst = min(answers, key=lambda state: answers[state].upper)
    answer, whole = answers[worst], answers[pieces.whole]
    lowers = [one.lower for one in answers.values() if one.lower]
    questions = [question for one in answers.values() for question in one.questions]
    if waiting or (answer.lower and len(lowers) < len(answers)):
        questions.append(left_untried(len(waiting) + len(answers) - len(lowers), clock.ending))
    lower = min(lowers) if answer.lower else None
    return replace(
        answer,
        lower=lower,
        lower_at_place=answer.lower_at_place or answer.lower,
        converged=bool(lower and lower >= (1 - settings.gap) * answer.upper) and not waiting,
        arrangement=described(pieces, worst, len(answers)),
        checks=worst_of(check for one in answers.values() for check in one.checks),
        questions=tuple(dict.fromkeys(questions)),
        at_load=with_envelope(whole.at_load, [one.at_load for one in answers.values()]),
        _evidence=replace(answer._evidence, at_load=whole._evidence.at_load),
    )
