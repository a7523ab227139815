"""A mesh that knows the zone of each triangle, the support of each edge and node, and its loads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from ..errors import AnalysisError
from ..geometry import TOUCH, Array, along, dot, near, union, unit
from ..model.slab import Load
from ..placing.beams import Beams
from ..placing.plan import Plan
from .mesh import Mesh
from .turns import Turns, nearest_column


@dataclass(frozen=True)
class Limits:
    """[place, push or pull]: the most pressure on each triangle, force per length on each edge and force at each node.
    An area or a line with no limit takes concentrated forces too; one with a limit takes none."""

    pressure: Array
    line: Array
    point: Array


@dataclass(frozen=True)
class Loading:
    """Pressure on each triangle and force per length on each edge, as a + b x + c y; and force on each node."""

    pressure: Array
    line: Array
    point: Array

    def at_corners(self, mesh: Mesh) -> Array:
        """[triangle, corner]"""
        return self.pressure[:, :1] + dot(mesh.corners, self.pressure[:, None, 1:])

    def at_ends(self, mesh: Mesh) -> Array:
        """[edge, end]"""
        return self.line[:, :1] + dot(mesh.segments, self.line[:, None, 1:])


@dataclass(frozen=True, eq=False)
class SlabMesh:
    """The mesh must follow the plan's features. A hinge is an edge, or one side of it, that can carry a moment."""

    plan: Plan
    mesh: Mesh

    @cached_property
    def zone(self) -> Array:
        return self.plan.zone_at(self.mesh.corners.mean(axis=1))

    @property
    def is_rigid(self) -> Array:
        """Which triangles lie in a rigid part."""
        return np.asarray(self.zone == len(self.plan.zones))

    @cached_property
    def edge_support(self) -> Array:
        return self.plan.support_along(self.mesh.segments)

    @cached_property
    def beams(self) -> Beams:
        return Beams.among(self.plan, self.mesh.points, self.mesh.edge_nodes)

    def _of_supports(self, values: list, none: float) -> Array:
        return np.array([*values, none])[self.edge_support]

    @cached_property
    def edge_holds(self) -> Array:
        """Whether a wall, a line of bolts or a footprint's face lies along each edge."""
        return self._of_supports([s.holds and not s.is_stub for s in self.plan.supports], False)

    @cached_property
    def column(self) -> Array:
        """The number of the point support at each node, or -1."""
        found = np.full(self.mesh.node_count, -1)
        for number, support in sorted(enumerate(self.plan.supports), key=lambda item: item[1].limits):
            if support.is_point:
                found[self._nodes_at(shapely.get_coordinates(support.geometry))] = number
        return found

    @cached_property
    def turns(self) -> Turns:
        return Turns.of(self.plan.columns)

    @cached_property
    def edge_footprint(self) -> Array:
        """The number among the plan's columns of that whose face each edge is, or -1."""
        faces = np.flatnonzero(self._of_supports([s.is_footprint for s in self.plan.supports], False))
        found = np.full(len(self.mesh.segments), -1)
        found[faces] = nearest_column(self.plan.columns, self.mesh.segments[faces].mean(axis=1), 4 * TOUCH)
        return found

    @cached_property
    def node_footprint(self) -> Array:
        found = np.full(self.mesh.node_count, -1)
        np.maximum.at(found, self.mesh.edge_nodes, self.edge_footprint[:, None])
        return found

    def slopes_at_faces(self, turns: Turns) -> sparse.csr_array:
        """[hinge, turn]: the column's slope across each hinge on its face, outward from the slab."""
        owner = self.edge_footprint[self.mesh.edge.ravel()[self.hinge_side]]
        return turns.slopes(owner, self.mesh.normals.reshape(-1, 2)[self.hinge_side])

    def slopes_at_beam_ends(self, turns: Turns) -> sparse.csr_array:
        """[beam's hinge, turn]: the same, outward from the beams that are fixed to it."""
        beams, mesh = self.beams, self.mesh
        ends, real = mesh.segments[beams.segment], np.flatnonzero(beams.hinge.ravel() >= 0)
        owner = self.node_footprint[mesh.edge_nodes[beams.segment]].ravel()
        at_ends = turns.slopes(owner[real], unit(ends - ends[:, ::-1]).reshape(-1, 2)[real])
        hinges = (np.ones(len(real)), (beams.hinge.ravel()[real], np.arange(len(real))))
        return sparse.csr_array(hinges, shape=(beams.count, len(real))) @ at_ends

    @cached_property
    def own_limits(self) -> Limits:
        """Of the lines and the points alone."""
        mesh, supports = self.mesh, self.plan.supports
        table = np.array([*(support.limits for support in supports), (0, 0)], dtype=float)
        line, point = np.where(self.edge_holds[:, None], table[self.edge_support], 0), table[self.column]
        np.maximum.at(point, mesh.edge_nodes, np.where(np.isinf(line), line, 0)[:, None])
        return Limits(np.zeros((len(mesh.triangles), 2)), line, point)

    @cached_property
    def limits(self) -> Limits:
        mesh, own = self.mesh, self.own_limits
        if not self.plan.beds:
            return own
        found = Limits(own.pressure.copy(), own.line.copy(), own.point.copy())
        for bed in self.plan.beds:
            for piece in bed.pieces:
                found.pressure[shapely.contains_xy(piece, mesh.corners.mean(axis=1))] = bed.limits_on(piece)
        unlimited = np.where(np.isinf(found.pressure), np.inf, 0)[:, None]
        np.maximum.at(found.line, mesh.edge, unlimited)
        np.maximum.at(found.point, mesh.node, unlimited)
        return found

    @cached_property
    def hinge(self) -> Array:
        """The hinge at each side, or -1 on free and simply supported edges. Each side of a clamp has its own."""
        mesh = self.mesh
        own = self._of_supports([s.clamps or not s.holds for s in self.plan.supports], False)
        key = np.where(own[mesh.edge], 2 * mesh.edge + mesh.reversed, 2 * mesh.edge)
        real = (own | ~mesh.on_boundary)[mesh.edge]
        found = np.full(key.shape, -1)
        found[real] = np.unique(key[real], return_inverse=True)[1]
        return found

    @cached_property
    def hinge_side(self) -> Array:
        """The flat index of one side of each hinge."""
        numbers, first = np.unique(self.hinge, return_index=True)
        return first[numbers >= 0]

    @property
    def hinge_segments(self) -> Array:
        return self.mesh.sides.reshape(-1, 2, 2)[self.hinge_side]

    @property
    def hinge_lengths(self) -> Array:
        return self.mesh.lengths.ravel()[self.hinge_side]

    @cached_property
    def hinge_limits(self) -> Array:
        """[sagging or hogging, hinge]: the moments that a clamp or a joint allows."""
        table = [np.inf if s.fixity is None else s.fixity for s in self.plan.supports]
        fixity = self._of_supports(table, np.inf)[self.mesh.edge.ravel()[self.hinge_side]]
        if any(support.is_stub for support in self.plan.supports):  # its fixity is the slab's, and not its own side's
            stubs = union(support.geometry for support in self.plan.supports if support.is_stub)
            fixity[near(stubs, self.mesh.corners.mean(axis=1)[self.hinge_side // 3], 0)] = np.inf
        return np.minimum([np.full(len(fixity), np.inf), fixity], self.plan.joint_limits(self.hinge_segments))

    @property
    def fixity(self) -> Array:
        return self.hinge_limits[1]

    def capacities(self, normals: Array) -> Array:
        """[sagging or hogging, hinge] for the sides' normals: the weaker of the zones that meet there."""
        found = self.hinge_limits.copy()
        for number, zone in enumerate(self.plan.materials):
            mine = (self.hinge >= 0) & (self.zone == number)[:, None]
            for row, values in zip(found, zone.strength.capacity(normals[mine])):
                np.minimum.at(row, self.hinge[mine], values)
        return found

    @cached_property
    def capacity(self) -> Array:
        return self.capacities(self.mesh.normals)

    def _nodes_at(self, xy: Array) -> Array:
        distance, point = KDTree(self.mesh.points).query(xy[near(self.plan.region, xy)])
        if (distance > 4 * TOUCH).any():
            raise AnalysisError("the mesh misses a column or a point load")
        return point

    def loading(self, loads: list[Load]) -> Loading:
        mesh = self.mesh
        found = Loading(
            np.zeros((len(mesh.triangles), 3)), np.zeros((len(mesh.segments), 3)), np.zeros(mesh.node_count)
        )
        for load in loads:
            if load.is_couple:  # on a rigid part, forces at the nodes are as good, and need no cubic moments
                mine = shapely.contains_xy(load.geometry, mesh.corners.mean(axis=1))
                q = load.at(mesh.corners[mine])
                np.add.at(found.point, mesh.node[mine], (q + q.sum(axis=1)[:, None]) * mesh.areas[mine, None] / 12)
            elif load.dimension == 2:
                shapely.prepare(load.geometry)
                found.pressure[shapely.contains_xy(load.geometry, mesh.corners.mean(axis=1))] += load.q * np.array(
                    load.profile
                )
            elif load.dimension == 1:
                found.line[along(load.geometry, mesh.segments)] += load.q * np.array(load.profile)
            else:
                np.add.at(found.point, self._nodes_at(shapely.get_coordinates(load.geometry)), load.q)
        return found

    @cached_property
    def live(self) -> Loading:
        return self.loading([load for load in self.plan.loads if not load.dead])

    @cached_property
    def dead(self) -> Loading:
        return self.loading([load for load in self.plan.loads if load.dead])

    def moved(self, points: Array) -> "SlabMesh":
        """The same mesh with its nodes moved, each within its freedom, so that zones and supports keep their places."""
        moved = SlabMesh(self.plan, Mesh(points, self.mesh.triangles, self.mesh.period))
        for old, new, kept in ((self, moved, _SLAB_TOPOLOGY), (self.mesh, moved.mesh, _MESH_TOPOLOGY)):
            vars(new).update({key: getattr(old, key) for key in kept})
        return moved


_SLAB_TOPOLOGY = (
    "zone",
    "beams",
    "edge_support",
    "edge_holds",
    "limits",
    "hinge",
    "hinge_side",
    "hinge_limits",
    "live",
    "dead",
)
_MESH_TOPOLOGY = ("edge", "first_side", "reversed", "edge_nodes", "on_boundary")
