"""The collapse load of one slab under one set of loads."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..bounds.lower_rounds import lower_work
from ..bounds.reactions import reactions
from ..elements.deflection import Mechanism
from ..elements.unfold import whole_mechanism
from ..errors import AnalysisError, DeadLoadError, InputError, MechanismError, reported
from ..placing.arranged import Pieces
from ..placing.plan import RIGID, Plan
from ..placing.stability import require_stable
from ..placing.symmetry import Folded, fold
from ..solvers.clock import Clock
from ..solvers.jobs import Chain, Job
from ..yield_lines.layout import MOST_LINES
from ..yield_lines.pattern import BY_HAND, pattern_of
from .answer import Answer, Evidence
from .beams import beams_in
from .bracket import Bracket
from .connection import connection_of
from .dead_load import NO_STRENGTH, DeadLoad, brought_down, require_dead_load_carried, unchecked
from .design_load import DesignLoad
from .failure import place_of_failure
from .findings import Residuals
from .loadings import Loading
from .patterns import Candidate, PatternSearch, by_mesh
from .settings import CHARACTERISTIC, Settings
from .worst_load import Settled, each_in_full, under_worst_load
from .worst_place import at_worst_place

NEAR_ENOUGH = 0.1  # a pattern within this share of the upper bound is taken to show where the slab fails
ROUGH_GAP = 0.05


def _sought(bracket: Bracket, settings: Settings, lines_only: bool, clock: Clock) -> tuple[Bracket, DeadLoad]:
    """Runs the method. Where there are bounds, the dead load alone is checked beside the first of them."""
    search, found = bracket.search, list[DeadLoad]()

    def check_dead_load() -> Chain:
        work = (0.6 if bracket.is_panel else 0.2) * lower_work(bracket.first_triangles)
        dead = yield Job(
            "the check of the dead load", work, partial(require_dead_load_carried, search.folded.copy()), True
        )
        found.append(dead or unchecked(clock))
        bracket.quiet |= bool(found[0].doubt)

    optimiser = settings.optimiser or "sequential"
    if settings.method in ("auto", "bounds") and not lines_only:
        bracket.first = {"dead load": check_dead_load()} if search.folded.part.has_dead_load else {}
        bracket.tighten(clock, optimiser if settings.method == "auto" else None)
        return bracket, found[0] if found else unchecked(clock) if bracket.first else DeadLoad()
    if settings.method == "predict":
        search.predict(optimiser, clock)
    elif settings.method == "mesh":
        if bracket.plan.source.mesh is None:
            search.failures.append("the model has no mesh of its own, so a crossed grid was used")
        search.candidates.append(by_mesh(bracket.plan, settings.optimiser or "none", clock))
    else:
        bracket.lay_out(clock, optimiser)
    require_dead_load_carried(search.folded, clock)
    return Bracket(search, settings.gap, failures=bracket.failures), DeadLoad()


def _flow(bracket: Bracket) -> Mechanism | None:
    """The best mechanism that bends, on the whole slab and under the true criteria rather than the solver's."""
    for mechanism in bracket.mechanisms:
        with reported(bracket.failures, "carrying the mechanism over to the whole slab"):
            return whole_mechanism(mechanism, bracket.search.folded).normalised()
    return None


def _why_above(chosen: Candidate, search: PatternSearch, upper: float, clock: Clock) -> str | None:
    """Why the pattern that is shown is not the one that gives the upper bound."""
    best = min(search.candidates, key=lambda candidate: candidate.load_factor)
    if chosen.load_factor <= upper * (1 + 1e-4):
        return None
    causes = []
    if chosen.load_factor > best.load_factor * (1 + 1e-4):
        cause = "too many to check by hand" if best.lines > MOST_LINES else "--simplify 0 shows it"
        causes.append(f"it is simpler than the best found, of {best.lines} lines ({cause})")
    if best.load_factor > upper * (1 + 1e-4):
        concrete = all(zone.strength.forms_yield_lines for zone in search.folded.whole.zones)
        curved = "fans and curved hinges, which straight lines only approach" if concrete else "bending between hinges"
        causes.append(f"the upper bound's mechanism has {curved}")
    if clock.ran_out.is_set():
        causes.append("the search was cut short")
    return "; ".join(causes)


def collapse(plan: Plan, settings: Settings, clock: Clock) -> Answer:
    """With the live area loads and the vehicles wherever they are worst."""
    has_vehicles, pieces = any(load.vehicle is not None for load in plan.loads), Pieces.of(plan)
    if pieces and any(zone.strength.lines_only for zone in plan.zones):
        return _as_placed(plan, settings, clock)
    if pieces and has_vehicles:
        answer = each_in_full(partial(at_worst_place, _as_placed), pieces, settings, clock)
    elif pieces:
        answer = under_worst_load(partial(_as_placed, checked=False), [Loading("", plan)], settings, clock)
    elif has_vehicles:
        answer = at_worst_place(_as_placed, plan, settings, clock)
    else:
        answer = _as_placed(plan, settings, clock)
    return replace(answer, arranged=True)


def suits_one_search(loadings: Sequence[Loading], settings: Settings) -> bool:
    """Whether combinations may share a search, in which those that do not govern get only a pass. Those that the user
    wrote each get a bracket, unless their load is arranged."""
    plan, loads = loadings[0].plan, [load for loading in loadings for load in loading.plan.loads]
    if plan.source.vehicles or settings.reliability or any(z.strength.lines_only or z.cov for z in plan.zones):
        return False
    return settings.method in ("auto", "bounds") and (settings.loads == CHARACTERISTIC or any(q.arrange for q in loads))


def in_one_search(loadings: Sequence[Loading], settings: Settings, clock: Clock, settled: Settled) -> Answer:
    return under_worst_load(partial(_as_placed, checked=False), loadings, settings, clock, settled)


def _from_above(bracket: Bracket, method: str, clock: Clock) -> tuple[Answer, Mechanism]:
    """The answer with its upper bound and its pattern, and the mechanism that shows where the slab fails."""
    search, plan, flow = bracket.search, bracket.search.folded.whole, _flow(bracket)
    mechanisms = [candidate.mechanism for candidate in search.candidates] + ([flow] if flow else [])
    mechanism = min(mechanisms, key=lambda one: one.load_factor, default=None)
    if mechanism is None or not np.isfinite(mechanism.load_factor):
        causes = "; ".join([*search.failures, *bracket.failures])
        raise AnalysisError(causes or f"{clock.ending} before any bound was found")
    upper, pattern, by_hand, failure, shown = mechanism.load_factor, None, None, None, mechanism
    with reported(search.failures, "describing the mechanism"):
        chosen = search.chosen() if method != "bounds" else None
        if chosen:
            pattern = pattern_of(chosen.mechanism, chosen.method, _why_above(chosen, search, upper, clock))
        simple = [candidate for candidate in search.candidates if candidate.lines <= BY_HAND]
        if chosen and chosen.lines > BY_HAND and simple:
            best = min(simple, key=lambda candidate: candidate.load_factor)
            by_hand = pattern_of(best.mechanism, best.method, f"it is the best found of at most {BY_HAND} lines")
        if pattern and pattern.load_factor < upper * (1 + NEAR_ENOUGH):
            shown = pattern._mechanism
        failure = place_of_failure(shown, plan)
    caveats = [caveat for caveat in dict.fromkeys(zone.strength.caveat for zone in plan.zones) if caveat]
    answer = Answer(
        lower=None,
        upper=min(upper, pattern.load_factor) if pattern else upper,
        converged=not clock.ran_out.is_set(),
        method=method,
        _evidence=Evidence(plan, mechanism=mechanism.normalised(), flow=flow, by_hand=by_hand),
        estimate=bool(caveats),
        pattern=pattern,
        predictions=search.predictions,
        failure=failure,
        defaults=plan.defaults,
        warnings=(*plan.warnings, *caveats),
    )
    return answer, shown


def roughly(plan: Plan, clock: Clock) -> Answer:
    """The mechanism and an upper bound alone, for a slab that is known to fail."""
    bracket = Bracket(PatternSearch(fold(plan), ROUGH_GAP), ROUGH_GAP)
    if any(zone.strength.lines_only for zone in plan.zones):
        bracket.lay_out(clock, "sequential")
    else:
        bracket.tighten(clock, "sequential")
    answer = _from_above(bracket, "auto", clock)[0]
    return replace(answer, upper=max(answer.upper, 1e-12), converged=False)


def _require_unbent(mechanism: Mechanism) -> None:
    slab_mesh, work = mechanism.space.slab_mesh, mechanism.dissipation
    in_rigid = work[slab_mesh.is_rigid].sum()
    if in_rigid > RIGID / 1000 and in_rigid > work.sum() / 2 > mechanism.support_dissipation:
        raise InputError(
            "the load goes through a rigid part straight into supports that have no limit, so no load factor makes the "
            "plate collapse; give them push= or pull="
        )


def _as_placed(plan: Plan, settings: Settings, clock: Clock, checked: bool = True) -> Answer:
    """Unless `checked`, it leaves out the design load."""
    require_stable(plan)
    method, lines_only = settings.method, [zone.strength for zone in plan.zones if zone.strength.lines_only]
    if lines_only and method == "bounds":
        raise InputError(f"{lines_only[0].caveat}; use --method layout")
    has_bounds = method in ("auto", "bounds") and not lines_only
    simplify = settings.simplify
    if simplify is None:
        simplify = settings.gap if method == "auto" else 0.0
    folded = Folded(plan, plan) if method in ("predict", "mesh") else fold(plan)
    search = PatternSearch(folded, simplify, asked=settings.simplify is not None)
    bracket = Bracket(search, settings.gap)
    design_load = DesignLoad(folded)
    if has_bounds and checked:
        bracket.beside = {"design load": design_load.early(bracket)}
    bracket, dead = _sought(bracket, settings, bool(lines_only), clock)

    answer, shown = _from_above(bracket, method, clock)
    _require_unbent(answer._evidence.mechanism or shown)
    if plan.carries_nothing(answer.upper):
        if shown.dead_work > 1e-6 * shown.live_work:
            error = DeadLoadError("the slab fails under its dead load alone. Raise the capacities, or add supports")
            raise brought_down(error, plan)
        raise brought_down(MechanismError(NO_STRENGTH), plan, of_dead_load=False)
    answer = replace(answer, _evidence=replace(answer._evidence, dead_safe=dead.safe))
    if dead.doubt:
        answer = replace(answer, converged=False, warnings=(*answer.warnings, dead.doubt))
    elif has_bounds:
        answer = _with_lower_bound(answer, bracket)
    failures = [
        text for text in (*search.failures, *bracket.failures) if not (answer.converged and "its limit" in text)
    ]
    answer = replace(answer, warnings=(*answer.warnings, *dict.fromkeys(failures)))
    if checked:
        answer = design_load.added_to(answer, bracket.safe, clock)
    evidence = answer._evidence
    connection = connection_of(evidence.mechanism or shown, evidence.safe)
    return replace(answer, beams=beams_in(shown, evidence.at_load), connection=connection)


def _with_lower_bound(answer: Answer, bracket: Bracket) -> Answer:
    history, gap, safe = tuple(bracket.history), bracket.gap, bracket.safe_on_whole()
    if safe is None:
        warning = "no safe moment field was found, so there is no lower bound; the upper bound errs on the unsafe side"
        return replace(answer, converged=False, history=history, warnings=(*answer.warnings, warning))
    lower = min(safe.bound, bracket.lower)
    if lower > answer.upper * (1 + 1e-7) and not answer.estimate:
        raise AnalysisError(f"the lower bound {lower:.8g} is above the upper bound {answer.upper:.8g}; trust neither")
    lower = min(lower, answer.upper)
    converged = lower >= (1 - gap) * answer.upper * (1 - 1e-7)
    warnings = answer.warnings
    if bracket.closed and not converged and lower >= bracket.lower * (1 - 1e-6):
        warnings += ("the gap that is left comes from the sampled criterion and its ellipsoids, not from the mesh",)
    return replace(
        answer,
        lower=lower,
        converged=converged,
        _evidence=replace(answer._evidence, safe=safe),
        reactions=reactions(safe, safe.bound),
        history=history,
        residuals=Residuals(safe.equilibrium_residual, safe.yield_residual, safe.scale),
        warnings=warnings,
    )
