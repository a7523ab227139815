"""Wüst and Wagner's prediction: every pattern in which each supported edge turns one rigid plane."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, islice, product

import numpy as np
import shapely

from ..elements.deflection import Mechanism
from ..errors import InputError
from ..geometry import (
    TOUCH,
    Array,
    cross,
    dot,
    left_of,
    merge_points,
    near,
    norm,
    segments_of,
    split_at_points,
    unit,
)
from ..meshing.generate import mesh_with
from ..meshing.slab_mesh import SlabMesh
from ..placing.plan import Plan
from ..solvers.clock import Clock
from ..solvers.linear import NoOptimum
from .catalan import Triple, encode
from .nodal import Hinged, solve_nodal
from .optimise import optimise
from .rationalise import neatened

MOST_EDGES = 64
MOST_BRANCHES = 150  # partial patterns kept for a run of edges; an octagon has 132 in all
FEW_EDGES = 10  # up to here, planes are also turned by unequal angles


class NotPredictable(InputError):
    """Prediction does not apply to this slab."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"prediction does not apply: {reason}. Use --method layout or auto")


@dataclass(frozen=True)
class Prediction:
    """An admissible pattern: its binary code, its branching points, and its load factor before and after optimisation.

    `equal_angles` is false for patterns that are admissible only when the planes turn by different angles.
    """

    code: str
    branching_points: tuple[Triple, ...]
    initial: float
    optimised: float
    equal_angles: bool


@dataclass(frozen=True)
class Polygon:
    """Edge i runs anticlockwise from corner i. `fixity` is the share of its length that is clamped."""

    corners: Array
    free: Array
    fixity: Array

    @property
    def inward(self) -> Array:
        return left_of(unit(np.roll(self.corners, -1, axis=0) - self.corners))


def polygon_of(plan: Plan) -> Polygon:
    if len(plan.pieces) > 1 or plan.pieces[0].interiors:
        raise NotPredictable("the slab is not one polygon without openings")
    for one in plan.supports:
        if not one.is_classical:
            raise NotPredictable(f"its patterns do not allow for '{one.name}'")
    if plan.beams:
        raise NotPredictable("the slab has beams, which its patterns do not allow for")
    if any(s.is_column for s in plan.supports) or len(plan.walls):
        raise NotPredictable("the slab has columns or inner walls, and only its edges can be axes of rotation")
    points = plan.outline_graph[0]
    rim = segments_of(shapely.orient_polygons(plan.region))
    numbers = np.argmin(norm(rim[:, :, None] - points), axis=2)
    pieces = points[split_at_points(points, numbers)]
    support = plan.support_along(pieces)
    free = np.array([*(not s.holds for s in plan.supports), True])[support]
    clamped = np.array([*(s.clamps for s in plan.supports), False])[support]
    span = pieces[:, 1] - pieces[:, 0]
    starts = (free != np.roll(free, 1)) | (np.abs(cross(unit(span), unit(np.roll(span, 1, axis=0)))) > 1e-6)
    if starts.sum() > MOST_EDGES:
        raise NotPredictable(f"the outline is curved or has more than {MOST_EDGES} edges")
    edge = (np.cumsum(starts) - 1) % starts.sum()
    return Polygon(
        pieces[starts, 0], free[starts], np.bincount(edge, clamped * norm(span)) / np.bincount(edge, norm(span))
    )


def branching_points(plan: Plan, polygon: Polygon, turns: Array) -> dict[Triple, Array]:
    """Where each three planes meet, for those that meet on the slab (section 3.5). A free edge's plane is upright."""
    inward, count = polygon.inward, len(turns)
    planes = np.column_stack([inward, np.where(polygon.free, 0, -1 / turns)])
    triples = np.array(list(combinations(range(count), 3)))
    triples = triples[np.abs(np.linalg.det(planes[triples])) > 1e-9]
    found = np.linalg.solve(planes[triples], dot(inward, polygon.corners)[triples][..., None])[..., 0]
    keep = near(plan.region, found[:, :2]) & (found[:, 2] > -TOUCH)
    if count > FEW_EDGES:
        # No point can have sunk further than its distance from a support allows.
        supported = np.stack([polygon.corners, np.roll(polygon.corners, -1, axis=0)], axis=1)[~polygon.free]
        keep &= (
            found[:, 2] <= shapely.distance(shapely.multilinestrings(supported), shapely.points(found[:, :2])) + 1e-7
        )
    return {(a, b, c): xy for (a, b, c), xy in zip(triples[keep].tolist(), found[keep, :2])}


def _assemblies(points: dict[Triple, Array], count: int) -> list[tuple[Triple, ...]]:
    """The patterns that the points make up, built over runs of edges. Those that coincide count once."""
    place = {triple: tuple(np.round(xy, 6) + 0.0) for triple, xy in points.items()}

    @cache
    def between(a: int, c: int) -> list[tuple[Triple, ...]]:
        if c == a + 1:
            return [()]
        found: dict[tuple, tuple[Triple, ...]] = {}
        for b in (b for b in range(a + 1, c) if (a, b, c) in points):
            for left, right in islice(product(between(a, b), between(b, c)), MOST_BRANCHES):
                triples = ((a, b, c), *left, *right)
                found.setdefault((place[a, b, c], frozenset((place[t], edge) for t in triples for edge in t)), triples)
        return list(found.values())[:MOST_BRANCHES]

    return between(0, count - 1)


def _admissible_lines(
    plan: Plan, polygon: Polygon, triples: tuple[Triple, ...], points: dict[Triple, Array]
) -> Array | None:
    """The yield lines, if the rigid planes are simple polygons that tile the slab (section 3.5)."""
    count, faces = len(polygon.corners), []
    for edge in range(count):
        around = sorted((t for t in triples if edge in t), key=lambda t: sum((e - edge) % count for e in t))
        ring = np.array([polygon.corners[edge], polygon.corners[(edge + 1) % count], *(points[t] for t in around)])
        ring = ring[norm(ring - np.roll(ring, 1, axis=0)) > 1e-6]
        if polygon.free[edge] or len(ring) < 3:
            continue
        face = shapely.Polygon(ring)
        if not face.is_valid:
            face = face.buffer(-TOUCH, join_style="mitre").buffer(TOUCH, join_style="mitre")
        if abs(face.area - cross(ring, np.roll(ring, -1, axis=0)).sum() / 2) > 1e-6:
            return None
        faces.append((face, ring))
    shapes = [face for face, _ in faces]
    if (
        abs(shapely.area(shapes).sum() - plan.region.area)
        + shapely.union_all(shapes).symmetric_difference(plan.region).area
        > 1e-6
    ):
        return None
    return np.concatenate([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for _, ring in faces])


def _turns(plan: Plan, polygon: Polygon) -> Iterator[Array]:
    """Equal angles, as in the paper. Then angles by each edge's strength, and each of those larger and smaller,
    because the best pattern of an orthotropic or clamped panel need not be admissible at equal angles."""
    count = len(polygon.corners)
    yield np.ones(count)
    if count <= FEW_EDGES:
        sagging, hogging = plan.zones[0].strength.capacity(polygon.inward)
        natural = 1 / np.sqrt(sagging + polygon.fixity * hogging + 1e-3)
        yield natural
        for edge in np.flatnonzero(~polygon.free) if count <= 5 else ():
            yield from (natural * np.where(np.arange(count) == edge, factor, 1) for factor in (0.55, 1.8))


def admissible_patterns(plan: Plan) -> list[tuple[tuple[Triple, ...], Array, bool]]:
    """The branching points and lines of each pattern, and whether equal angles gave it."""
    polygon = polygon_of(plan)
    found: dict[frozenset, tuple[tuple[Triple, ...], Array, bool]] = {}
    for number, turns in enumerate(_turns(plan, polygon)):
        points = branching_points(plan, polygon, turns)
        for triples in _assemblies(points, len(turns)):
            places, index = merge_points(np.array([points[t] for t in triples]), 2e-6)
            meetings = frozenset(frozenset(np.array(triples)[index == i].ravel().tolist()) for i in range(len(places)))
            lines = (
                None
                if meetings in found
                else _admissible_lines(plan, polygon, triples, dict(zip(triples, places[index])))
            )
            if lines is not None:
                found[meetings] = (triples, lines, number == 0)
    if not found:
        raise NotPredictable("no pattern of one plane for each supported edge is admissible on this outline")
    return list(found.values())


def predict(plan: Plan, optimiser: str, clock: Clock) -> tuple[Mechanism, tuple[Prediction, ...]]:
    """The best pattern, and every admissible one, best first."""
    tried: list[tuple[Hinged, Prediction]] = []
    for triples, lines, equal in admissible_patterns(plan):
        if tried and clock.out:
            break
        try:
            start = solve_nodal(SlabMesh(plan, mesh_with(plan, lines)), clock.with_grace())
        except NoOptimum:
            if clock.stop.is_set():
                raise
            continue
        numbered = tuple((a + 1, b + 1, c + 1) for a, b, c in triples)
        found = optimise(start, optimiser, clock, 3e-4)
        tried.append((found, Prediction(encode(numbered), numbered, start.load_factor, found.load_factor, equal)))
    if not tried:
        raise NotPredictable("the live load does no work on any predicted pattern")
    tried.sort(key=lambda item: float(f"{item[0].load_factor:.7g}"))
    best = neatened(optimise(tried[0][0], optimiser, clock).mechanism, clock)
    return best, (replace(tried[0][1], optimised=best.load_factor), *(listed for _, listed in tried[1:]))
