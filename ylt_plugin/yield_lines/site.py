"""The slab as a place to lay lines on: where they may run, what they cost, and which are always there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..geometry import (
    TOUCH,
    Array,
    along,
    as_lines,
    cross,
    dot,
    heading,
    left_of,
    near,
    norm,
    parts,
    segments_of,
    split_at_points,
    union,
    unit,
)
from ..model.supports import ANY, Support
from ..placing.beams import STRAIGHT, Beams
from ..placing.plan import Plan
from .giving import with_columns_as_bodies
from .rays import Loads

FREE, LIFTS, HELD = 0, 1, 2  # how a support restrains a node's deflection


def _restraint(support: Support) -> int:
    """What a support does beyond this is priced by its samples."""
    push, pull = support.limits
    if push < ANY or support.is_stub:
        return FREE
    return HELD if pull == ANY else LIFTS


class Site:
    """What all networks on one plan share. In its own `plan`, each column that may turn is a rigid part of the slab,
    on points that are `held` or that give way. Patterns are evaluated on the plan as `given`."""

    def __init__(self, given: Plan) -> None:
        plan, held, giving = with_columns_as_bodies(given)
        self.given, self.plan, self.loads, self.giving = given, plan, Loads(plan), giving
        self.rim = segments_of(shapely.orient_polygons(plan.region))
        # A beam, a joint or a rigid part's side is a wall that holds nothing: lines end on it, and may run along it.
        inner = plan.features[~along(plan.region.boundary, plan.features)]
        lines = [s.geometry for s in plan.supports if s.bends or s.is_joint] + list(shapely.boundary(plan.rigid.geoms))
        self.walls = np.concatenate([plan.walls, inner[along(union(lines), inner) & (plan.support_along(inner) < 0)]])
        walls = shapely.MultiLineString(list(self.walls))
        self.clear = plan.region.buffer(-TOUCH, join_style="mitre").difference(walls.buffer(TOUCH, cap_style="square"))
        if not plan.rigid.is_empty:
            self.clear = self.clear.difference(plan.rigid)
        self.open = not len(self.walls) and plan.region.convex_hull.area - plan.region.area < 1e-12
        self.borders = union(z.geometry.boundary for z in plan.materials).difference(
            plan.region.boundary.buffer(4 * TOUCH)
        )
        shapely.prepare([self.clear, self.borders])
        self.barriers = np.concatenate([self.rim, self.walls])
        self.corners = np.unique(self.barriers.reshape(-1, 2), axis=0)
        # Nodes slide along the guides and stay at the anchors. The limits of loads hinder neither.
        shapes = [*(z.geometry for z in plan.materials), *(s.geometry for s in plan.supports)]
        self.guides = segments_of(plan.region, *shapes)
        corners = np.vstack([self.rim[:, 0], self.walls.reshape(-1, 2), shapely.get_coordinates(shapes), plan.hubs])
        points = plan.outline_graph[0]
        self.anchors = points[KDTree(corners).query(points)[0] < 4 * TOUCH]
        voids = [v for v in parts(shapely.box(-2, -2, 2, 2).difference(plan.region), 2) if v.bounds[0] > -2]
        circles = [shapely.get_coordinates(shapely.maximum_inscribed_circle(void)) for void in voids]
        spots = [centre + 0.8 * norm(edge - centre) * heading(np.arange(3) * 2.1) for centre, edge in circles]
        self.held = np.vstack([np.reshape(spots, (-1, 2)), held])

    def visible(self, segments: Array) -> Array:
        """Which segments stay inside the slab and cross no wall."""
        if self.open:
            return shapely.contains_xy(self.clear, segments.mean(axis=1))
        return shapely.contains(self.clear, as_lines(segments + 1e-3 * (segments[:, ::-1] - segments)))

    def zone_costs(self, segments: Array) -> Array:
        """[zone, sagging or hogging, segment]: the work of a unit rotation if the segment lay wholly in the zone."""
        span = segments[:, 1] - segments[:, 0]
        return np.array([zone.strength.capacity(left_of(unit(span))) for zone in self.plan.materials]) * norm(span)

    def costs(self, segments: Array) -> Array:
        """The same, summed piece by piece over the zones. Along a border the weaker side counts."""
        each = self.zone_costs(segments)
        if len(each) == 1:
            return each[0]
        found = each[self.plan.zone_at(segments.mean(axis=1)), :, np.arange(len(segments))].T
        mixed = np.flatnonzero(shapely.dwithin(self.borders, as_lines(segments), 1e-7))
        aside = 1e-7 * left_of(unit(segments[mixed, 1] - segments[mixed, 0]))[:, None]
        sides = []
        for lines in (as_lines(segments[mixed] + aside), as_lines(segments[mixed] - aside)):
            shares = np.array(
                [shapely.length(shapely.intersection(lines, zone.geometry)) for zone in self.plan.materials]
            )
            total = shares.sum(axis=0)
            cost = (each[:, :, mixed] * shares[:, None]).sum(axis=0) / np.maximum(total, 1e-300)
            sides.append(np.where(total > shapely.length(lines) / 2, cost, each[:, :, mixed].max(axis=0)))
        found[:, mixed] = np.minimum(*sides)
        return found


@dataclass(frozen=True, eq=False)
class Kinks:
    """The hinges that beams may form. Each has its node, the `way` along the beam from there, and the `side` of that
    on which there is slab: 1 for the left. Its rotation is the change of slope across the segments on that side."""

    node: Array
    way: Array
    side: Array
    capacity: Array

    @classmethod
    def on(cls, plan: Plan, nodes: Array, ends: Array, rim_count: int) -> "Kinks":
        beams = Beams.among(plan, nodes, ends)
        piece, end = np.divmod(beams.first_end, 2)
        segment = beams.segment[piece]
        node, other = ends[segment, end], ends[segment, 1 - end]
        side = np.where((segment < rim_count) & (end == 1), -1, 1)
        return cls(node, unit(nodes[other] - nodes[node]), side, beams.hinge_capacity)

    def influences(self, ends: Array, tangent: Array, closure: Array) -> tuple[Array, Array, Array]:
        """Hinges, segments and [influence, entry], from each segment's changes of slope at its ends."""
        segment, end = np.nonzero(np.isin(ends, self.node))
        pair, hinge = np.nonzero(ends[segment, end, None] == self.node)
        segment, end, across = segment[pair], end[pair], (self.side[:, None] * self.way)[hinge]
        beside = cross(across, tangent[segment]) * (1 - 2 * end) > 1.1 * STRAIGHT
        return hinge[beside], segment[beside], dot(closure[:, segment, end], across)[:, beside]


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The segments that every network on these nodes has: the slab's edge, then walls, then clamped walls again."""

    ends: Array
    rim_count: int
    twins: Array  # the segments of clamped walls that hinge on the lower side
    hinged: Array
    limits: Array  # [sagging or hogging, segment]: the most moment that a clamp or a joint allows
    restraint: Array
    on_rim: Array
    kinks: Kinks

    @classmethod
    def on(cls, site: Site, nodes: Array) -> "Skeleton":
        plan, tree = site.plan, KDTree(nodes)
        rim, walls = (split_at_points(nodes, tree.query(s)[1], 4 * TOUCH) for s in (site.rim, site.walls))
        ends = np.vstack([rim, walls])
        number = plan.support_along(nodes[ends])
        table = [(_restraint(s), s.clamps, s.is_mirror) for s in plan.supports]
        held, clamps, mirrors = np.array([*table, (FREE, 0, 0)])[number].T
        fixity = np.array([*(np.inf if s.fixity is None else s.fixity for s in plan.supports), np.inf])[number]
        restraint = np.zeros(len(nodes), dtype=int)
        np.maximum.at(restraint, ends, held[:, None])
        for column in (s for s in plan.supports if s.is_point):
            distance, node = tree.query(shapely.get_coordinates(column.geometry))
            np.maximum.at(restraint, node[distance < 4 * TOUCH], _restraint(column))
        for bed in (s for s in plan.supports if s.is_bed):
            on_bed = np.unique(rim)[near(bed.geometry, nodes[np.unique(rim)])]
            np.maximum.at(restraint, on_bed, _restraint(bed))
        limits = np.minimum([np.full(len(fixity), np.inf), fixity], plan.joint_limits(nodes[ends]))
        is_wall = np.arange(len(ends)) >= len(rim)
        twins = np.flatnonzero(is_wall & (clamps > 0))
        order = np.append(np.arange(len(ends)), twins)
        hinged = is_wall | (clamps + mirrors > 0)
        return cls(
            ends[order],
            len(rim),
            twins,
            hinged[order],
            limits[:, order],
            restraint,
            np.isin(np.arange(len(nodes)), rim),
            Kinks.on(plan, nodes, ends, len(rim)),
        )

    @cached_property
    def probes(self) -> Array:
        """Supported nodes inside the slab."""
        return np.flatnonzero((self.restraint != FREE) & ~self.on_rim)

    @cached_property
    def deflecting(self) -> Array:
        return np.flatnonzero((self.restraint != HELD) & self.on_rim)
