"""Equilibrium elements: polynomial moments whose normal component is shared across edges.

Equilibrium holds exactly: div div M + q = 0 inside, Kirchhoff's shear along edges, and corner forces at nodes.
The last equations give the moment on each column's footprint, for each way that it can turn.

Each control point has three unknowns, which together give its (Mx, My, Mxy). For a quadratic:

    c            c, a corner:  Mnn on the side that arrives, Mnn on the side that leaves, and one of its own
    s   s        s, on a side: Mnn on that side, and Mtt and Mnt of its own
    c   s   c    inside, from degree 3: Mx, My and Mxy of its own

Every Mnn is shared with the triangle across that side, or is zero on a free or simply supported edge.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..errors import AnalysisError
from ..geometry import Array, dot, left_of, unit
from ..meshing.mesh import ENDS
from ..meshing.slab_mesh import Loading, SlabMesh
from ..solvers.least_squares import least_change
from ..strength.criteria import hinge_curvature
from . import beams, bernstein
from .bernstein import Field, scatter
from .statics import Statics

OWN = -2  # an unknown that no other triangle shares, before it has its number


def twist(normals: Array) -> Array:
    """The row that takes a moment to Mnt, with t to the left of n."""
    (nx, ny), (tx, ty) = np.moveaxis(normals, -1, 0), np.moveaxis(left_of(normals), -1, 0)
    return np.stack([nx * tx, ny * ty, nx * ty + ny * tx], axis=-1)


@dataclass(frozen=True, eq=False)
class Moments:
    """The space of moments. The first unknowns are the normal moments along the hinges, and the last the beams'."""

    slab_mesh: SlabMesh
    degree: int

    @cached_property
    def _unknowns(self) -> tuple[Array, Array]:
        """For each control point, three rows that measure its moment and the unknown that each gives; -1 for zero."""
        mesh, degree, hinge = self.slab_mesh.mesh, self.degree, self.slab_mesh.hinge
        shape = (len(mesh.triangles), bernstein.count(degree))
        on_sides, corners = bernstein.on_sides(degree), bernstein.at_corners(degree)
        normal, shared = hinge_curvature(mesh.normals), mesh.along_sides(hinge, degree + 1)
        shared[hinge < 0] = -1
        measured, unknown = np.tile(np.eye(3), (*shape, 1, 1)), np.full((*shape, 3), OWN)

        # On the sides: Mnn, Mtt and Mnt.
        frame = np.stack([normal, hinge_curvature(left_of(mesh.normals)), twist(mesh.normals)], axis=2)
        measured[:, on_sides[:, 1:-1]] = frame[:, :, None]
        unknown[:, on_sides[:, 1:-1], 0] = shared[..., 1:-1]

        # At the corners: Mnn on both sides, and what is square to those two.
        arriving, leaving = ENDS.T
        third = unit(np.cross(normal[:, arriving], normal[:, leaving]))
        measured[:, corners] = np.stack([normal[:, arriving], normal[:, leaving], third], axis=2)
        unknown[:, corners, 0], unknown[:, corners, 1] = shared[:, arriving, -1], shared[:, leaving, 0]

        own, hinge_unknowns = unknown == OWN, len(self.slab_mesh.hinge_side) * (degree + 1)
        unknown[own] = hinge_unknowns + np.arange(own.sum())
        return measured, unknown

    @cached_property
    def in_beams(self) -> tuple[Array, Array]:
        """[piece, control point]: the unknown of each of the beams' moments, or -1; and those unknowns' capacities."""
        unknown, capacity = beams.moment_unknowns(self.slab_mesh, self.degree)
        return np.where(unknown < 0, -1, unknown + self._unknowns[1].max() + 1), capacity

    @cached_property
    def size(self) -> int:
        return int(self._unknowns[1].max()) + 1 + self.in_beams[1].shape[1]

    @cached_property
    def spread(self) -> sparse.csr_array:
        """From the unknowns to (Mx, My, Mxy) at every control point."""
        measured, unknown = self._unknowns
        rows = np.arange(unknown.size).reshape(unknown.shape)
        return scatter(np.linalg.inv(measured), rows[..., None], unknown[:, :, None], (unknown.size, self.size))

    @cached_property
    def gather(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Two matrices for moments at the control points, which need not lie in this space. The first gives the slab's
        unknowns, each from the first triangle that has it. The second gives the jumps in Mnn, which must be zero."""
        measured, unknown = self._unknowns
        slots = np.arange(unknown.size).reshape(unknown.shape)
        measure = scatter(measured, slots[..., None], slots[:, :, None], (slots.size, slots.size))
        numbers, first = np.unique(unknown, return_index=True)
        numbers, first = numbers[numbers >= 0], first[numbers >= 0]
        gather = scatter(1, numbers, first, (self.size, slots.size)) @ measure
        jumps = measure - scatter(1, slots, unknown, (slots.size, self.size)) @ gather
        return gather, jumps[np.setdiff1d(slots, first)]

    def beam_moments(self, unknowns: Array) -> tuple[Array, Array]:
        """Each piece of beam, and its control values."""
        return self.slab_mesh.mesh.segments[self.slab_mesh.beams.segment], np.append(unknowns, 0)[self.in_beams[0]]

    def unknowns_of(self, moments: Array, in_beams: tuple[Array, Array] | None = None) -> Array:
        """`in_beams` is as from `beam_moments`, in any order. Pieces in one place add."""
        measured, unknown = self._unknowns
        found = np.zeros(self.size + 1)
        found[unknown] = np.einsum("tpij,tpj->tpi", measured, moments)
        if in_beams is not None and len(in_beams[0]):
            (given, values), (own, sums) = in_beams, self.beam_moments(0 * found[:-1])
            piece = KDTree(own.mean(axis=1)).query(given.mean(axis=1))[1]
            forward = dot(np.diff(own[piece], axis=1), np.diff(given, axis=1)) > 0
            np.add.at(sums, piece, np.where(forward, values, values[:, ::-1]))
            found[self.in_beams[0]] = sums
        return found[:-1]

    @cached_property
    def shear(self) -> list[sparse.csr_array]:
        """From the moments at the control points to the control values of Qx and of Qy, which are one degree lower."""
        points = bernstein.numbered(self.slab_mesh.mesh, self.degree)
        xx, yy, xy = (scatter(1, points, 3 * points + i, (points.size, 3 * points.size)) for i in range(3))
        dx, dy = bernstein.derivatives(self.slab_mesh.mesh, self.degree)
        return [dx @ xx + dy @ xy, dx @ xy + dy @ yy]

    @cached_property
    def forces_at_points(self) -> sparse.csr_array:
        """The forces that moments at the control points carry: at nodes, along edges and inside triangles."""
        mesh, degree = self.slab_mesh.mesh, self.degree
        points, lower = bernstein.numbered(mesh, degree), bernstein.numbered(mesh, degree - 1)
        size, edge_rows = 3 * points.size, len(mesh.segments) * degree
        shear, (ddx, ddy) = self.shear, bernstein.derivatives(mesh, degree - 1)
        inner = bernstein.count(degree - 2)
        inside = -sparse.diags_array(np.repeat(mesh.areas / inner, inner)) @ (ddx @ shear[0] + ddy @ shear[1])

        rows = mesh.along_sides(mesh.edge, degree)
        outward = mesh.normals * mesh.lengths[..., None] / degree
        on_lower = lower[:, bernstein.on_sides(degree - 1)]
        turning = twist(mesh.normals)[:, :, None]
        columns = 3 * points[:, bernstein.on_sides(degree), None] + np.arange(3)
        edges = scatter(turning, rows[..., None], columns[:, :, 1:], (edge_rows, size))
        edges -= scatter(turning, rows[..., None], columns[:, :, :-1], (edge_rows, size))
        for i in (0, 1):
            edges += scatter(outward[..., None, i], rows, on_lower, (edge_rows, lower.size)) @ shear[i]
        signs = np.array([[1], [-1]])
        nodes = scatter(turning * signs, mesh.node[:, ENDS, None], columns[:, :, [0, -1]], (mesh.node_count, size))
        return sparse.vstack([nodes, edges, inside], format="csr")

    @cached_property
    def places(self) -> Array:
        """Where the forces at nodes and along edges act: each of the latter at its polynomial's centroid."""
        mesh, shares = self.slab_mesh.mesh, (np.arange(1, self.degree + 1) / (self.degree + 1))[:, None]
        along = mesh.segments[:, :1] + shares * np.diff(mesh.segments, axis=1)
        return np.vstack([mesh.points[: mesh.node_count], along.reshape(-1, 2)])

    @cached_property
    def _levers(self) -> sparse.csr_array:
        """[equation, turn]: the arm of each force about its column."""
        slab_mesh = self.slab_mesh
        owner = np.append(slab_mesh.node_footprint, slab_mesh.edge_footprint.repeat(self.degree))
        found = slab_mesh.turns.levers(owner, self.places)
        found.resize((self.forces_at_points.shape[0], len(slab_mesh.turns)))
        return found

    def _on_columns(self, forces: sparse.csr_array) -> sparse.csr_array:
        """[turn, unknown]: by the forces on its faces, less the moments there of the slab and of the beams."""
        slab_mesh, count = self.slab_mesh, self.degree + 1
        weights = sparse.kron(sparse.diags_array(slab_mesh.hinge_lengths), np.full((count, 1), 1 / count), "csr")
        of_slab, of_beams = (
            weights @ slab_mesh.slopes_at_faces(slab_mesh.turns),
            slab_mesh.slopes_at_beam_ends(slab_mesh.turns),
        )
        before_beams = sparse.csr_array((self.size - self.in_beams[1].shape[1] - of_slab.shape[0], of_slab.shape[1]))
        at_faces = sparse.vstack([of_slab, before_beams, of_beams], format="csr")
        at_faces.resize((self.size, len(slab_mesh.turns)))
        return sparse.csr_array(self._levers.T @ forces - at_faces.T)

    def by_place(self, values: Array) -> list[Array]:
        """Values for the equations: at nodes, [edge, i], [triangle, i], and for the columns' turns."""
        mesh = self.slab_mesh.mesh
        counts = [mesh.node_count, len(mesh.segments) * self.degree, len(mesh.areas) * bernstein.count(self.degree - 2)]
        at_nodes, along_edges, inside, turning = np.split(values, np.cumsum(counts))
        return [at_nodes, along_edges.reshape(-1, self.degree), inside.reshape(len(mesh.areas), -1), turning]

    def forces(self, loading: Loading) -> Array:
        """A loading as the right-hand side of the equilibrium equations."""
        mesh, degree = self.slab_mesh.mesh, self.degree
        if degree < 3 and loading.pressure[:, 1:].any():
            raise AnalysisError("a varying pressure needs cubic moments")
        # A linear function's control values are its own values at the control points.
        places = bernstein.powers(degree - 2) / (degree - 2) if degree > 2 else np.full((1, 3), 1 / 3)
        share, lengths = np.linspace(0, 1, degree), mesh.lengths.ravel()[mesh.first_side, None]
        edges = loading.at_ends(mesh) @ [1 - share, share] * lengths / degree
        inside = loading.at_corners(mesh) @ places.T * mesh.areas[:, None] / len(places)
        forces = np.concatenate([loading.point, edges.ravel(), inside.ravel()])
        return np.append(forces, self._levers.T @ forces)

    @cached_property
    def statics(self) -> Statics:
        slab_mesh, count = self.slab_mesh, bernstein.count(self.degree)
        supports, mesh, inner = slab_mesh.limits, slab_mesh.mesh, bernstein.count(self.degree - 2)
        on_edges = supports.line * mesh.lengths.ravel()[mesh.first_side, None] / self.degree
        inside = supports.pressure * mesh.areas[:, None] / inner
        at_hinges = slab_mesh.hinge_limits.repeat(self.degree + 1, axis=1)
        limited, in_beams = np.flatnonzero(np.isfinite(at_hinges).any(axis=0)), self.in_beams[1]
        sagging, hogging = np.hstack([at_hinges[:, limited], in_beams])
        limits = np.column_stack([-hogging, sagging])
        limited = np.append(limited, np.arange(self.size - in_beams.shape[1], self.size))
        forces = self.forces_at_points @ self.spread
        forces += beams.carried(slab_mesh, self.in_beams[0], forces.shape)
        reactions = np.vstack([supports.point, on_edges.repeat(self.degree, axis=0), inside.repeat(inner, axis=0)])
        return Statics(
            slab_mesh,
            sparse.vstack([forces, self._on_columns(forces)], format="csr"),
            np.vstack([reactions, slab_mesh.turns.limit[:, None].repeat(2, axis=1)]),
            self.spread,
            slab_mesh.zone.repeat(count),
            np.repeat(slab_mesh.mesh.areas / count, count),
            scatter(1, np.arange(len(limited)), limited, (len(limited), self.spread.shape[1])),
            limits,
        )

    def out_of_balance(self, unknowns: Array, load: Array) -> Array:
        """The part of the load at each equation that neither the moments nor a support carry."""
        left = load - self.statics.equilibrium @ unknowns
        return left - self.statics.allowed(left)

    def balanced(self, unknowns: Array, load: Array) -> Array:
        """The nearest moments in equilibrium with the load."""
        rows = ~self.statics.held
        return unknowns + least_change(self.statics.equilibrium[rows], self.out_of_balance(unknowns, load)[rows])

    def sampling(self, xy: Array, components: Array) -> sparse.csr_array:
        """[point, unknown]: the moment at each point, times its own row of three `components`. A point off the slab
        takes the value at its edge."""
        mesh, count = self.slab_mesh.mesh, bernstein.count(self.degree)
        triangle = mesh.locate(xy)
        inside = mesh.barycentric(triangle, xy).clip(min=0)
        weights = bernstein.basis(self.degree, inside / inside.sum(axis=1, keepdims=True))
        columns = 3 * (count * triangle[:, None] + np.arange(count))[..., None] + np.arange(3)
        rows, shape = np.arange(len(xy))[:, None, None], (len(xy), self.spread.shape[0])
        return scatter(weights[..., None] * components[:, None], rows, columns, shape) @ self.spread

    def field(self, unknowns: Array) -> Field:
        mesh = self.slab_mesh.mesh
        return Field(mesh, self.degree, (self.spread @ unknowns).reshape(len(mesh.triangles), -1, 3))
