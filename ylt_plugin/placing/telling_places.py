"""The places of a vehicle that the slab's own features point to. A route's length says nothing of them: a short link
slab or a weak cover is a small part of it."""

from collections.abc import Iterator

import numpy as np
import shapely

from ..geometry import TOUCH, Array, Geometry, near, norm, parts, segments_of, union
from .marks import members_of
from .routes import SNAP, Route, cells_of

SHALLOW = 0.25  # share of a cell's greatest distance from the supports, under which a peak of it is no bay of its own
FEW = 4  # places along one wall, between its ends, that are tried for shear


def _peaks(route: Route, scores: Array, reaches: Array) -> Iterator[int]:
    """The places with the greatest score within their reach."""
    waiting = scores > SHALLOW * scores.max()
    for place in np.argsort(-np.round(scores, 9), kind="stable")[: waiting.sum()]:
        if waiting[place]:
            around = route.spots.query_ball_point(route.spots.data[place], reaches[place])
            if scores[around].max() <= scores[place] * (1 + 1e-6):
                yield int(place)
            waiting[around] = False


def for_bending(route: Route) -> list[int]:
    """In every zone, bay and overhang that the wheels reach: where they are furthest from the supports, and where the
    heaviest is nearest its middle. Along a ridge that is once for each four times the distance from the supports."""
    forces, found = np.array([wheel.force for wheel in route.vehicle.wheels]), list[int]()
    touch = float(np.ptp(route.corners, axis=1).max()) / 2 + SNAP
    on_slab = near(route.plan.region, route.centres, SNAP)
    for cell in cells_of(route.plan):
        inside = near(cell, route.centres, SNAP)
        if inside.any():
            spans = route.spans * inside
            found += _peaks(route, spans @ forces, 4 * spans.max(axis=1) + SNAP)
        grazed = on_slab & near(cell, route.centres, touch)
        if grazed.any():
            heaviest = grazed & (forces >= (grazed * forces).max())
            apart = np.where(heaviest, norm(route.centres - cell.point_on_surface().coords[0]), np.inf)
            found.append(int(np.round(apart.min(axis=1), 9).argmin()))
    return list(dict.fromkeys(found))


def _nearest(route: Route, target: Geometry, weights: Array, depth: float) -> Iterator[int]:
    """The place whose wheels, so weighted, crowd most closely round the target."""
    scores = route.work(weights / (shapely.distance(target, shapely.points(route.centres)) + 2 * depth))
    if scores.max() > 0:
        yield int(np.round(scores / scores.max(), 6).argmax())


def for_shear(route: Route, depth: float) -> list[int]:
    """With wheels one depth clear of each column, and of each wall from either side at its ends and along it. Load that
    is nearer goes mostly straight into the support (EN 1992-1-1, 6.2.2(6)). Also at each free edge, for punching."""
    plan, found = route.plan, list[int]()
    half = np.ptp(route.corners, axis=1).min(axis=1) / 2
    clear = np.clip((route.spans - half) / depth, 0, 1) ** 2
    cells = [(cell, near(cell, route.centres, SNAP)) for cell in cells_of(plan)]
    held = union(support.geometry for support in plan.supports if support.restrains).buffer(4 * TOUCH)
    free = parts(shapely.line_merge(route.deck.boundary.difference(held)), 1)
    for cell, inside in ((cell, inside) for cell, inside in cells if inside.any()):
        for member in members_of(plan):
            shared = member.geometry.intersection(cell.buffer(4 * TOUCH))
            if shared.is_empty or not member.support.holds:
                continue
            targets = [member.geometry]
            if member.support.is_wall:
                lines = [line for line in parts(shapely.line_merge(union(parts(shared, 1))), 1) if line.length > depth]
                shares = np.linspace(0, 1, FEW + 1)
                targets = [
                    spot for line in lines for spot in shapely.line_interpolate_point(line, shares, normalized=True)
                ]
            for target in targets:
                found += _nearest(route, target, clear * inside, depth)
        whole = inside & (shapely.distance(route.deck.boundary, shapely.points(route.centres)) > half - 3 * SNAP)
        for edge in (edge for edge in free if edge.dwithin(cell, 4 * TOUCH)):
            corners = shapely.points(segments_of(edge.simplify(depth))[1:, 0])
            for target in (edge, *corners):
                found += _nearest(route, target, clear * whole * _within(route, target, 8 * depth), depth)
    return list(dict.fromkeys(found))


def _within(route: Route, target: Geometry, distance: float) -> Array:
    return near(target, route.centres, distance + float(np.ptp(route.corners, axis=1).max()))
