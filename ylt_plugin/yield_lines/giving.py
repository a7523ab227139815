"""Supports that can give way or lift, as sample points at which the layout pays for the deflection.

The samples only guide the search. Each pattern is put on triangles afterwards, where its supports are met exactly."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..geometry import TOUCH, Array, Geometry, near, norm, project, segments_of, tidy, union, weld
from ..meshing.generate import first_mesh
from ..model.supports import ANY, Support
from ..placing.plan import Plan

UNYIELDING = 500.0  # stands for no limit: above any force in units of the capacity, and under the price of a miss
CELLS = 30  # of the mesh whose nodes sample the ground
ALONG = 8  # samples on each segment of a line
INSIDE = 1e-5  # the strips give no deflection on the slab's very edge


@dataclass(frozen=True)
class Giving:
    """`capacity` is [down or up, sample]: the force with which each point resists."""

    points: Array
    capacity: Array


def _samples(support: Support, piece: Geometry, plan: Plan) -> tuple[Array, Array]:
    """Points, and the number, length or area that each stands for."""
    if support.is_point:
        return shapely.get_coordinates(piece), np.ones(1)
    if support.is_wall:
        segments, shares = segments_of(piece), np.linspace(0, 1, ALONG + 1)
        weights = np.outer(norm(segments[:, 1] - segments[:, 0]), np.where(shares % 1, 1, 0.5) / ALONG)
        return (segments[:, :1] + shares[:, None] * np.diff(segments, axis=1)).reshape(-1, 2), weights.ravel()
    if support.is_stub:
        return shapely.get_coordinates(piece.representative_point()), np.array([piece.area])
    # Nodes, and not centres: a fold that cut off a corner with no sample would meet no ground at all.
    mesh = first_mesh(plan, CELLS if support.gives_way else CELLS / 3)
    under = mesh.areas * near(piece, mesh.corners.mean(axis=1), 0)
    areas = np.bincount(mesh.node.ravel(), under.repeat(3) / 3, len(mesh.points))
    return mesh.points[areas > 0], areas[areas > 0]


def _giving_of(plan: Plan) -> Giving:
    """A wall or a point that cannot sink is a condition of the network itself, and only its finite pull is here."""
    points, capacities = [np.empty((0, 2))], [np.empty((2, 0))]
    for support in plan.supports:
        if not support.holds or support.is_classical:
            continue
        for piece in support.pieces:
            xy, weights = _samples(support, piece, plan)
            push, pull = support.limits_on(piece)
            push = 0.0 if push == ANY and support.dimension < 2 else push
            on_slab = near(plan.region, xy)
            points.append(xy[on_slab])
            capacities.append(np.minimum(np.outer([push, pull], weights[on_slab]), UNYIELDING))
    found = np.vstack(points)
    inner = plan.region.buffer(-INSIDE, join_style="mitre")
    outside = ~near(inner, found, 0)
    if outside.any():
        found[outside] = project(found[outside], segments_of(inner))[0]
    return Giving(found, np.hstack(capacities))


def with_columns_as_bodies(plan: Plan) -> tuple[Plan, Array, Giving]:
    """The plan with each column that may turn as a rigid part; the points that hold those; and all that gives way."""
    turning = [one for one in plan.columns if one.may_turn]
    turning = [one for one in turning if all(one.geometry.contains(shapely.Point(xy)) for xy, _ in one.probes())]
    giving = _giving_of(plan)
    if not turning:
        return plan, np.empty((0, 2)), giving
    bodies = union(one.geometry for one in turning)
    supports = [Support(bodies, "rigid")]
    for support in plan.supports:
        if not support.is_footprint:
            supports.append(support)
            continue
        turns = [bodies.intersects(piece.representative_point()) for piece in support.pieces]
        loose, fixed = ([piece for piece, one in zip(support.pieces, turns) if one == kept] for kept in (True, False))
        if fixed:
            supports.append(replace(support, geometry=shapely.MultiPolygon(fixed)))
        if loose and support.m_top is not None:
            supports.append(Support(union(shapely.boundary(loose)), "hinge", m=UNYIELDING, m_top=support.m_top))
    region = tidy(union(weld([plan.region, bodies], TOUCH)))
    xy, force = (np.array(column) for column in zip(*(probe for one in turning for probe in one.probes())))
    limited = np.isfinite(force)
    giving = Giving(np.vstack([giving.points, xy[limited]]), np.hstack([giving.capacity, [force[limited]] * 2]))
    return replace(plan, region=region, supports=tuple(supports), columns=()), xy[~limited], giving
