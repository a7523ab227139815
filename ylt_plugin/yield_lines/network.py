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
from ..geometry import (
    TOUCH,
    Array,
    as_lines,
    dot,
    left_of,
    near,
    norm,
    unit,
)
from ..meshing.generate import mesh_with
from ..meshing.slab_mesh import SlabMesh
from ..solvers.clock import Clock
from ..solvers.linear import LinearProgram, minimise
from .rays import Strips
from .site import LIFTS, Site, Skeleton

LIVE, DEAD = -2, -1  # the last rows of a network's matrix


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
        loose = ~mesh.on_boundary & (slab_mesh.edge_support < 0)
        loose[slab_mesh.beams.segment] = False
        return cls.on(Site(slab_mesh.plan), mesh.points, mesh.edge_nodes[loose])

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
        held = np.vstack([self.nodes[self.skeleton.probes], self.site.held])
        return held @ self.site.loads.turn, self.nodes[self.ends[self.skeleton.twins]].mean(
            axis=1
        ) @ self.site.loads.turn

    @cached_property
    def prices(self) -> Array:
        """[positive or negative, row]: the work of a unit rotation of each beam's hinge, and then of a unit movement of
        each sample of a support."""
        return np.hstack([self.skeleton.kinks.capacity, self.site.giving.capacity])

    @property
    def row_count(self) -> int:
        return 2 * len(self.nodes) + sum(map(len, self._spots)) + self.prices.shape[1] + 2

    @property
    def kink_rows(self) -> Array:
        """These give the movements that are priced, and are no conditions."""
        return np.arange(self.row_count - 2 - self.prices.shape[1], self.row_count - 2)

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
        if len(self.skeleton.kinks.node):
            hinge, number, influence = self.skeleton.kinks.influences(ends, tangent, closure)
            rows, owners, values = [*rows, first + hinge], [*owners, number], [*values, influence]
            first += len(self.skeleton.kinks.node)
        if len(self.site.giving.points):
            number, point, influence = strips.at_points(self.site.giving.points @ self.site.loads.turn)
            rows, owners, values = [*rows, first + point], [*owners, number], [*values, influence]
            first += len(self.site.giving.points)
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
            first = shape[0] - 2 - self.prices.shape[1] - len(across)
            matrix += scatter(-across, first + np.arange(len(across)), skeleton.twins, shape)
        if len(loads.on_rim[0]) and len(skeleton.deflecting):
            distance, node = KDTree(self.nodes[skeleton.deflecting]).query(loads.on_rim[0])
            column = np.where(distance < 4 * TOUCH, len(self.ends) + node, -1)
            matrix += scatter(loads.on_rim[1], shape[0] + np.array([LIVE, DEAD]), column[:, None], shape)
        return matrix

    def costs_at(self, segments: Array, numbers: Array) -> Array:
        """The costs of the segments with these numbers, if they lay at those places."""
        limits = np.pad(self.skeleton.limits, ((0, 0), (0, len(self.lines))), constant_values=np.inf)[:, numbers]
        found = np.minimum(self.site.costs(segments), limits * norm(segments[:, 1] - segments[:, 0]))
        return found * self.hinged[numbers]

    @cached_property
    def costs(self) -> Array:
        return self.costs_at(self.nodes[self.ends], np.arange(len(self.ends)))

    @cached_property
    def row_limits(self) -> tuple[Array, Array]:
        """For all rows but the dead load's."""
        high = np.append(np.zeros(self.row_count - 2), 1)
        low = high.copy()
        low[2 * len(self.nodes) + np.flatnonzero(self.skeleton.restraint[self.skeleton.probes] == LIFTS)] = -np.inf
        return low, high

    def program(self, extra_cost: Array | float = 0.0) -> LinearProgram:
        """Their program 18. Columns: sagging rotations, deflections, hogging rotations, and then the beams' own."""
        count, skeleton = len(self.ends), self.skeleton
        matrix, dead = sparse.csc_array(self.matrix[:DEAD]), self.matrix[[DEAD]].toarray()[0]
        sagging, hogging = self.costs + extra_cost
        cost = np.concatenate([np.pad(sagging, (0, len(skeleton.deflecting))) - dead, hogging + dead[:count]])
        loose = ~self.hinged
        lifts = skeleton.restraint[skeleton.deflecting] == LIFTS
        low = np.concatenate([np.where(loose, -np.inf, 0), np.full(len(lifts), -np.inf), np.zeros(count)])
        high = np.concatenate([np.full(count, np.inf), np.where(lifts, 0, np.inf), np.where(loose, 0, np.inf)])
        hinges = len(self.kink_rows)
        kinks = scatter(1, self.kink_rows, np.arange(hinges), (matrix.shape[0], hinges))
        return LinearProgram(
            np.append(cost, self.prices),
            sparse.hstack([matrix, -matrix[:, :count], -kinks, kinks]),
            *self.row_limits,
            np.pad(low, (0, 2 * hinges)),
            np.pad(high, (0, 2 * hinges), constant_values=np.inf),
        )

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
        rows = self.network.matrix @ self.values
        live, dead, kinks = rows[LIVE], rows[DEAD], rows[self.network.kink_rows]
        work = np.maximum(sagging * self.rotations, -hogging * self.rotations).sum()
        work += (self.network.prices * [kinks, -kinks]).max(axis=0).sum()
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
        network, plan = self.network, self.network.site.given
        mesh = mesh_with(plan, self.segments, network.nodes[network.skeleton.ends.ravel()])
        return Deflections(SlabMesh(plan, mesh), 1).supported(self._deflections(mesh.points))
