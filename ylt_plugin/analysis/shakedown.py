"""Shakedown under load cases that vary independently."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..bounds.shakedown import Elastic, Shaken
from ..elements.deflection import Mechanism
from ..elements.elastic import poisson
from ..elements.moments import Moments
from ..errors import AnalysisError, InputError
from ..geometry import TOUCH, Array
from ..meshing.generate import NO_POINTS, first_mesh
from ..meshing.mesh import Mesh
from ..meshing.refine import largest_share, refine
from ..meshing.slab_mesh import SlabMesh
from ..model.slab import Load
from ..model.verdict import Bounds
from ..placing.plan import Plan
from ..placing.stability import moves_under_load, require_stable
from ..placing.symmetry import fold
from ..solvers.clock import Clock
from .answer import Answer, Evidence
from .bracket import Step
from .collapse import collapse
from .dead_load import NO_STRENGTH, require_dead_load_carried
from .findings import Shakedown
from .settings import Settings

MOST_CASES = 12
MOST_TRIANGLES = 2500
AGREEMENT = 0.005  # by which the solver's tolerance and unchecked load vertices may put the factors out of order
ESTIMATE = "shakedown factors rest on finite-element elastic moments, so they are estimates, not strict bounds"


@dataclass(frozen=True)
class Cases:
    """The live loads that vary together."""

    plan: Plan
    groups: tuple[list[Load], ...]

    @classmethod
    def of(cls, plan: Plan) -> "Cases":
        if plan.source.vehicles:
            raise InputError("shakedown does not apply to vehicles; give their wheels as loads, a case for each place")
        if plan.beams:
            raise InputError("shakedown does not apply to a slab with beams, whose stiffness is not known")
        groups: dict[str | int, list[Load]] = {}
        for number, load in enumerate(plan.loads, 1):
            if not load.dead:
                groups.setdefault(load.case or load.group or -number, []).append(load)
        if len(groups) > MOST_CASES:
            raise InputError(
                f"{len(groups)} load cases vary, and the limit is {MOST_CASES}; give some loads the same case="
            )
        return cls(plan, tuple(groups.values()))

    def elastic(self, mesh: Mesh) -> Elastic:
        slab_mesh = SlabMesh(self.plan, mesh)
        lowest = [replace(load, q=load.low) for group in self.groups for load in group]
        ranges = [[replace(load, q=load.q - load.low) for load in group] for group in self.groups]
        return Elastic.under(
            Moments(slab_mesh, self.plan.moment_degree), [slab_mesh.loading(loads) for loads in (lowest, *ranges)]
        )

    def at(self, vertex: tuple[bool, ...]) -> Plan:
        live = [
            replace(load, q=load.q if high else load.low, low=0)
            for high, group in zip(vertex, self.groups)
            for load in group
        ]
        return self.plan.with_loads(
            [*(load for load in self.plan.loads if load.dead), *(load for load in live if load.q)]
        )

    def worst_for(self, mechanism: Mechanism) -> tuple[bool, ...]:
        """The vertex that does the most work on a mechanism."""
        space = mechanism.space
        ranges = [
            space.slab_mesh.loading([replace(load, q=load.q - load.low) for load in group]) for group in self.groups
        ]
        return tuple(bool(space.work(loading) @ mechanism.values > 0) for loading in ranges)


def _singular_points(cases: Cases, mesh: Mesh) -> Array:
    """Corners, columns and point loads at which the elastic moments keep growing as the mesh is refined."""
    corners, peaks = cases.plan.outline_graph[0], []
    for _ in range(2):
        distance, corner = KDTree(corners).query(mesh.corners)
        size = np.abs(cases.elastic(mesh).values).sum(axis=(1, 2)).reshape(len(mesh.triangles), -1).max(axis=1)
        peaks.append(np.zeros(len(corners)))
        np.maximum.at(peaks[-1], corner[distance < TOUCH], size[np.nonzero(distance < TOUCH)[0]])
        for _ in range(3 * (len(peaks) == 1)):
            mesh = refine(mesh, (KDTree(corners).query(mesh.corners)[0] < TOUCH).any(axis=1), NO_POINTS)
    return corners[(peaks[1] > 1.25 * peaks[0]) & (peaks[1] > 0.5 * size.max())]


@dataclass(frozen=True)
class Round:
    elastic: Elastic
    melan: Shaken
    koiter: float
    mechanism: Mechanism

    @property
    def upper(self) -> float:
        return min(self.koiter, float(self.elastic.alternating.min()))


def _rounds(cases: Cases, mesh: Mesh, singular: Array, gap: float, clock: Clock, warnings: list[str]) -> list[Round]:
    rounds: list[Round] = []
    while len(mesh.triangles) <= MOST_TRIANGLES or not rounds:
        elastic, timer = cases.elastic(mesh), clock if rounds else clock.with_grace()
        try:
            with ThreadPoolExecutor(1) as pool:
                koiter = pool.submit(elastic.koiter, 4, timer)
                last = Round(elastic, elastic.melan(timer), *koiter.result())
                rounds.append(last)
        except AnalysisError as error:
            if not rounds:
                raise
            warnings += [] if clock.out else [str(error)]
            break
        clock.say(f"shakedown factor between {last.melan.factor:.5g} and {last.upper:.5g}")
        if cases.plan.carries_nothing(last.upper):
            raise InputError(NO_STRENGTH)
        if (len(rounds) > 1 and last.melan.factor >= (1 - gap) * last.upper) or clock.out or len(rounds) > 9:
            break
        weights = last.melan.flow
        marked = largest_share(weights, 0.5)
        if last.koiter < 1.03 * last.upper:
            marked |= largest_share(last.mechanism.dissipation, 0.5)
        if len(singular):
            # Refining there would only lower the factor without end.
            beside = (KDTree(singular).query(mesh.corners)[0] < TOUCH).any(axis=1)
            if weights[beside].sum() > 0.8 * weights.sum():
                break
            marked &= ~beside
        mesh = refine(mesh, marked, NO_POINTS)
    return rounds


def _limit_load(cases: Cases, mechanism: Mechanism, settings: Settings, clock: Clock) -> tuple[Answer, bool]:
    """The least collapse load over the vertices tried, and whether those were all."""
    count = len(cases.groups)
    vertices = (
        list(product((True, False), repeat=count)) if count <= 2 else [cases.worst_for(mechanism), (True,) * count]
    )
    plans = [plan for vertex in dict.fromkeys(vertices) if moves_under_load(plan := cases.at(vertex))]
    plans = [plan for plan in plans if plan.live_size > 1e-9 * cases.plan.live_size]
    quiet = clock.quiet()
    answers = [
        collapse(plan, replace(settings, method="bounds"), quiet.share(1 / (len(plans) - i)))
        for i, plan in enumerate(plans)
    ]
    least = min(answers, key=lambda answer: answer.lower or 0)
    return replace(least, upper=min(answer.upper for answer in answers)), count <= 2


def shakedown(plan: Plan, settings: Settings, clock: Clock) -> Answer:
    require_stable(plan)
    for support in plan.supports:
        if not support.is_classical:
            raise InputError(
                f"shakedown needs a linear elastic slab on unyielding supports, and cannot take '{support.name}'"
            )
    if any(support.holds and not support.limits[1] for support in plan.supports):
        raise InputError(
            "shakedown needs a linear elastic slab, and supports that lift off are not linear; remove liftoff"
        )
    for support in plan.supports:
        if support.moment is not None:
            raise InputError(f"shakedown takes every footprint as rigid, and so cannot take '{support.name}'")
    if plan.columns:
        plan = replace(plan, columns=(), defaults=(*plan.defaults, "for shakedown every footprint is rigid"))
    cases = Cases.of(plan)
    doubt = require_dead_load_carried(fold(plan), clock).doubt
    if doubt:
        raise AnalysisError(doubt.replace("lower bound", "shakedown factor"))
    warnings = [*plan.warnings, ESTIMATE]
    mesh = first_mesh(plan, max(30, 12 * len(cases.groups)), 12)
    singular = _singular_points(cases, mesh)
    rounds = _rounds(cases, mesh, singular, settings.gap, clock.share(0.7), warnings)
    last = rounds[-1]
    clock.say("finding the limit load")
    limit, all_vertices = _limit_load(cases, last.mechanism, settings, clock)
    if last.melan.factor > (1 + AGREEMENT) * min(last.koiter, limit.upper):
        raise AnalysisError(
            f"Melan's factor {last.melan.factor:.6g} is above Koiter's ({last.koiter:.6g}) or the limit load "
            f"({limit.upper:.6g}); trust none of them"
        )
    upper = min(last.upper, limit.upper)
    lower, alternating = min(last.melan.factor, upper), float(last.elastic.alternating.min())
    mode = "plastic collapse" if upper >= (1 - settings.gap) * limit.upper else "incremental collapse"
    mode = "alternating plasticity" if alternating <= (1 + settings.gap) * upper else mode
    if len(singular):
        places = ", ".join(plan.frame.place(point) for point in shapely.points(singular[:6])) + (
            " and more" if len(singular) > 6 else ""
        )
        warnings.append(
            f"the elastic moments are unbounded (singular) at {places}, so the elastic limit and the shakedown factor "
            "depend on the mesh and fall as it is refined. Round re-entrant corners, spread point loads over patches, "
            "and give columns round footprints"
        )
    if not all_vertices:
        warnings.append(
            "the limit load is the least of the full load and the worst arrangement for the shakedown mechanism"
        )
    defaults = [f"'{z.name}': nu={poisson(z):g}" for z in plan.zones if z.nu is None]
    defaults += [f"'{q.name}' varies between 0 and its q" for q in plan.loads if not q.dead and not q.low]
    if sum(not q.dead and not q.case for q in plan.loads) > 1:
        defaults.append("each load without case= varies on its own")
    found = Shakedown(
        elastic_limit=min(last.elastic.limit(), upper),
        melan=last.melan.factor,
        koiter=last.koiter,
        limit_load=Bounds(limit.lower, limit.upper),
        mode=mode,
        alternating_plasticity=alternating if alternating < 1e6 * upper else None,
        load_cases=len(cases.groups),
        singular_points=tuple((x, y) for x, y in plan.frame.outward(singular).round(9).tolist()),
    )
    residual = last.elastic.space.field(last.melan.steady - last.elastic.unknowns[:, -1])
    return Answer(
        lower=lower,
        upper=upper,
        converged=lower >= (1 - settings.gap) * upper and not len(singular),
        method="shakedown",
        _evidence=Evidence(plan, flow=last.mechanism.normalised(), residual_moments=residual),
        kind="shakedown",
        estimate=True,
        history=tuple(Step(len(r.elastic.space.slab_mesh.zone), r.melan.factor, r.upper) for r in rounds),
        shakedown=found,
        defaults=(*plan.defaults, *defaults),
        warnings=tuple(warnings),
    )
