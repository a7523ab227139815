"""Fonseca and Munro's linear program in mesh form, for any set of straight lines between nodes. Lines may cross.

The unknowns are the rotation of each segment and the deflection of each node on the slab's edge. Around every node
the rotation vectors close (their equation 5). Columns, walls and openings add conditions along the strips.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from ..elements.bernstein import scatter
from ..elements.deflection import Deflections, Mechanism
from ..meshing.generate import mesh_with
from ..meshing.slab_mesh import FREE, HELD, LIFTS, SlabMesh
from ..model.geometry import (
    TOUCH,
    Array,
    as_lines,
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
from ..model.plan import Plan
from ..solvers.clock import Clock
from ..solvers.linear import LinearProgram, minimise
from .rays import Loads, Strips

LIVE, DEAD = -2, -1  # the last rows of a network's matrix


class Site:
    """What all networks on one plan share."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.loads = plan, Loads(plan)
        self.rim = segments_of(shapely.orient_polygons(plan.region))
        walls = shapely.multilinestrings(plan.walls) if len(plan.walls) else shapely.MultiLineString()
        self.clear = plan.region.buffer(-TOUCH, join_style="mitre").difference(walls.buffer(TOUCH, cap_style="square"))
        self.open = not len(plan.walls) and plan.region.convex_hull.area - plan.region.area < 1e-12
        self.borders = union(z.geometry.boundary for z in plan.zones).difference(plan.region.boundary.buffer(4 * TOUCH))
        shapely.prepare([self.clear, self.borders])
        # Nodes slide along the guides and stay at the anchors. The limits of loads hinder neither.
        shapes = [*(z.geometry for z in plan.zones), *(s.geometry for s in plan.supports)]
        self.guides = segments_of(plan.region, *shapes)
        corners = np.vstack([self.rim[:, 0], plan.walls.reshape(-1, 2), shapely.get_coordinates(shapes), plan.hubs])
        points = plan.outline_graph[0]
        self.anchors = points[KDTree(corners).query(points)[0] < 4 * TOUCH]
        voids = [v for v in parts(shapely.box(-2, -2, 2, 2).difference(plan.region), 2) if v.bounds[0] > -2]
        circles = [shapely.get_coordinates(shapely.maximum_inscribed_circle(void)) for void in voids]
        spots = [centre + 0.8 * norm(edge - centre) * heading(np.arange(3) * 2.1) for centre, edge in circles]
        self.in_openings = np.reshape(spots, (-1, 2))

    def visible(self, segments: Array) -> Array:
        """Which segments stay inside the slab and cross no wall."""
        if self.open:
            return shapely.contains_xy(self.clear, segments.mean(axis=1))
        return shapely.contains(self.clear, as_lines(segments + 1e-3 * (segments[:, ::-1] - segments)))

    def zone_costs(self, segments: Array) -> Array:
        """[zone, sagging or hogging, segment]: the work of a unit rotation if the segment lay wholly in the zone."""
        span = segments[:, 1] - segments[:, 0]
        return np.array([zone.strength.capacity(left_of(unit(span))) for zone in self.plan.zones]) * norm(span)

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
            shares = np.array([shapely.length(shapely.intersection(lines, zone.geometry)) for zone in self.plan.zones])
            total = shares.sum(axis=0)
            cost = (each[:, :, mixed] * shares[:, None]).sum(axis=0) / np.maximum(total, 1e-300)
            sides.append(np.where(total > shapely.length(lines) / 2, cost, each[:, :, mixed].max(axis=0)))
        found[:, mixed] = np.minimum(*sides)
        return found


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The segments that every network on these nodes has: the slab's edge, then walls, then clamped walls again."""

    ends: Array
    rim_count: int
    twins: Array  # the segments of clamped walls that hinge on the lower side
    hinged: Array
    fixity: Array
    restraint: Array
    on_rim: Array

    @classmethod
    def on(cls, site: Site, nodes: Array) -> "Skeleton":
        plan, tree = site.plan, KDTree(nodes)
        rim, walls = (split_at_points(nodes, tree.query(s)[1], 4 * TOUCH)[0] for s in (site.rim, plan.walls))
        ends = np.vstack([rim, walls])
        number = plan.support_along(nodes[ends])
        table = [(s.holds * (LIFTS if s.liftoff else HELD), s.clamps, s.kind == "symmetry") for s in plan.supports]
        held, clamps, mirrors = np.array([*table, (FREE, 0, 0)])[number].T
        fixity = np.array([*(np.inf if s.m_top is None else s.m_top for s in plan.supports), np.inf])[number]
        restraint = np.zeros(len(nodes), dtype=int)
        np.maximum.at(restraint, ends, held[:, None])
        for column in (s for s in plan.supports if s.dimension == 0):
            distance, node = tree.query(shapely.get_coordinates(column.geometry))
            np.maximum.at(restraint, node[distance < 4 * TOUCH], LIFTS if column.liftoff else HELD)
        is_wall = np.arange(len(ends)) >= len(rim)
        twins = np.flatnonzero(is_wall & (clamps > 0))
        order = np.append(np.arange(len(ends)), twins)
        hinged = is_wall | (clamps + mirrors > 0)
        return cls(
            ends[order], len(rim), twins, hinged[order], fixity[order], restraint, np.isin(np.arange(len(nodes)), rim)
        )

    @cached_property
    def probes(self) -> Array:
        """Supported nodes inside the slab."""
        return np.flatnonzero((self.restraint != FREE) & ~self.on_rim)

    @cached_property
    def deflecting(self) -> Array:
        return np.flatnonzero((self.restraint != HELD) & self.on_rim)


@dataclass(frozen=True, eq=False)
class Network:
    site: Site
    nodes: Array
    skeleton: Skeleton
    lines: Array

    @classmethod
    def on(cls, site: Site, nodes: Array, lines: Array) -> "Network":
        return cls(site, nodes, Skeleton.on(site, nodes), lines)

    @classmethod
    def on_mesh(cls, slab_mesh: SlabMesh) -> "Network":
        """The mesh form proper: the lines are the edges of a triangle mesh."""
        mesh = slab_mesh.mesh
        return cls.on(
            Site(slab_mesh.plan), mesh.points, mesh.edge_nodes[~mesh.on_boundary & (slab_mesh.edge_support < 0)]
        )

    @cached_property
    def ends(self) -> Array:
        return np.vstack([self.skeleton.ends, self.lines])

    @cached_property
    def hinged(self) -> Array:
        """Which segments do work when they turn."""
        return np.pad(self.skeleton.hinged, (0, len(self.lines)), constant_values=True)

    @cached_property
    def _spots(self) -> tuple[Array, Array]:
        """Where the deflection is held, and where the slope is."""
        held = np.vstack([self.nodes[self.skeleton.probes], self.site.in_openings])
        return held @ self.site.loads.turn, self.nodes[self.ends[self.skeleton.twins]].mean(
            axis=1
        ) @ self.site.loads.turn

    @property
    def row_count(self) -> int:
        return 2 * len(self.nodes) + sum(map(len, self._spots)) + 2

    def influences(self, ends: Array, segments: Array) -> tuple[Array, Array, Array]:
        """Rows, segments and [influence, entry] for segments between these nodes."""
        count, span = len(ends), segments[:, 1] - segments[:, 0]
        tangent = unit(span)
        tilt = tangent / norm(span)[:, None]
        closure = np.stack([-left_of(tangent), -tilt, tilt])[:, :, None] * [[1], [-1]]
        rows, owners = [(2 * ends[..., None] + np.arange(2)).ravel()], [np.arange(count).repeat(4)]
        values, first = [closure.reshape(3, -1)], 2 * len(self.nodes)
        strips = Strips(segments @ self.site.loads.turn)
        for spots, slope in zip(self._spots, (False, True)):
            if len(spots):
                number, point, influence = strips.at_points(spots, slope)
                rows, owners, values = [*rows, first + point], [*owners, number], [*values, influence]
            first += len(spots)
        rows.append(np.repeat([first, first + 1], count))
        owners.append(np.tile(np.arange(count), 2))
        values.append(np.hstack(list(self.site.loads.work(strips))))
        return np.concatenate(rows), np.concatenate(owners), np.hstack(values)

    @cached_property
    def columns(self) -> Array:
        """[influence, segment]: the unknown that each influence belongs to, or -1."""
        skeleton, count = self.skeleton, len(self.ends)
        unknown = np.full(len(self.nodes), -1)
        unknown[skeleton.deflecting] = count + np.arange(len(skeleton.deflecting))
        return np.vstack([np.arange(count), np.where(np.arange(count) < skeleton.rim_count, unknown[self.ends.T], -1)])

    @cached_property
    def matrix(self) -> sparse.csr_array:
        skeleton, loads = self.skeleton, self.site.loads
        rows, owners, values = self.influences(self.ends, self.nodes[self.ends])
        shape = (self.row_count, len(self.ends) + len(skeleton.deflecting))
        matrix = scatter(values, rows, self.columns[:, owners], shape)
        if len(skeleton.twins):
            across = np.abs(unit(np.diff(self.nodes[self.ends[skeleton.twins]], axis=1)[:, 0]) @ loads.turn[:, 0])
            matrix += scatter(-across, shape[0] - 2 - len(across) + np.arange(len(across)), skeleton.twins, shape)
        if len(loads.on_rim[0]) and len(skeleton.deflecting):
            distance, node = KDTree(self.nodes[skeleton.deflecting]).query(loads.on_rim[0])
            column = np.where(distance < 4 * TOUCH, len(self.ends) + node, -1)
            matrix += scatter(loads.on_rim[1], shape[0] + np.array([LIVE, DEAD]), column[:, None], shape)
        return matrix

    def costs_at(self, segments: Array) -> Array:
        found, skeleton = self.site.costs(segments), self.skeleton
        fixed = segments[: len(skeleton.ends)]
        found[1, : len(fixed)] = np.minimum(found[1, : len(fixed)], skeleton.fixity * norm(fixed[:, 1] - fixed[:, 0]))
        found[:, : len(fixed)] *= skeleton.hinged
        return found

    @cached_property
    def costs(self) -> Array:
        return self.costs_at(self.nodes[self.ends])

    @cached_property
    def row_limits(self) -> tuple[Array, Array]:
        """For all rows but the dead load's."""
        high = np.append(np.zeros(self.row_count - 2), 1)
        low = high.copy()
        low[2 * len(self.nodes) + np.flatnonzero(self.skeleton.restraint[self.skeleton.probes] == LIFTS)] = -np.inf
        return low, high

    def program(self, extra_cost: Array | float = 0.0) -> LinearProgram:
        """Their program 18. Columns: sagging rotations, deflections, hogging rotations."""
        count, skeleton = len(self.ends), self.skeleton
        matrix, dead = sparse.csc_array(self.matrix[:DEAD]), self.matrix[[DEAD]].toarray()[0]
        sagging, hogging = self.costs + extra_cost
        cost = np.concatenate([np.pad(sagging, (0, len(skeleton.deflecting))) - dead, hogging + dead[:count]])
        loose = ~self.hinged
        lifts = skeleton.restraint[skeleton.deflecting] == LIFTS
        low = np.concatenate([np.where(loose, -np.inf, 0), np.full(len(lifts), -np.inf), np.zeros(count)])
        high = np.concatenate([np.full(count, np.inf), np.where(lifts, 0, np.inf), np.where(loose, 0, np.inf)])
        return LinearProgram(cost, sparse.hstack([matrix, -matrix[:, :count]]), *self.row_limits, low, high)

    def motion(self, x: Array) -> "Motion":
        count, size = len(self.ends), self.matrix.shape[1]
        return Motion(self, x[:size] - np.pad(x[size : size + count], (0, size - count)))

    def solve(self, clock: Clock, extra_cost: Array | float = 0.0, vertex: bool = True) -> tuple["Motion", Array]:
        """The best motion, and the duals of the rows: the mesh actions of their program 19."""
        solution = minimise(self.program(extra_cost), clock, vertex)
        return self.motion(solution.x), np.append(solution.duals, 1)

    def normal_moments(self, lines: Array, duals: Array) -> Array:
        """The integral of the normal moment along any lines (their equation 12)."""
        rows, owners, values = self.influences(lines, self.nodes[lines])
        return np.bincount(owners, values[0] * duals[rows], len(lines))


@dataclass(frozen=True, eq=False)
class Motion:
    """Values of a network's unknowns."""

    network: Network
    values: Array

    @property
    def rotations(self) -> Array:
        return self.values[: len(self.network.ends)]

    @property
    def line_rotations(self) -> Array:
        return self.rotations[len(self.network.skeleton.ends) :]

    @property
    def segments(self) -> Array:
        """The lines that turn."""
        return self.network.nodes[self.network.lines[self.line_rotations != 0]]

    @cached_property
    def rim_deflections(self) -> Array:
        found = np.zeros(len(self.network.nodes))
        found[self.network.skeleton.deflecting] = self.values[len(self.network.ends) :]
        return found

    @cached_property
    def load_factor(self) -> float:
        sagging, hogging = self.network.costs
        live, dead = (self.network.matrix @ self.values)[[LIVE, DEAD]]
        work = np.maximum(sagging * self.rotations, -hogging * self.rotations).sum()
        return float((work - dead) / live / self.network.site.plan.live_size)

    def _deflections(self, xy: Array) -> Array:
        network, turn = self.network, self.network.site.loads.turn
        number, point, influence = Strips(network.nodes[network.ends] @ turn).at_points(xy @ turn)
        found = np.bincount(
            point, (influence * np.append(self.values, 0)[network.columns[:, number]]).sum(axis=0), len(xy)
        )
        rim, edges = near(network.site.plan.region.boundary, xy), network.ends[: network.skeleton.rim_count]
        ends = edges[shapely.STRtree(as_lines(network.nodes[edges])).nearest(shapely.points(xy[rim]))]
        start, span = network.nodes[ends[:, 0]], network.nodes[ends[:, 1]] - network.nodes[ends[:, 0]]
        share = dot(xy[rim] - start, span) / dot(span, span)
        found[rim] = dot(self.rim_deflections[ends], np.column_stack([1 - share, share]))
        return found

    def mechanism(self) -> Mechanism:
        """The deflection on triangles that follow the lines, with the supports imposed again."""
        network, plan = self.network, self.network.site.plan
        mesh = mesh_with(plan, self.segments, network.nodes[network.skeleton.ends.ravel()])
        return Deflections(SlabMesh(plan, mesh), 1).supported(self._deflections(mesh.points))
