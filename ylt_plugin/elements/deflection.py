"""Continuous deflections that bend inside triangles and hinge along their edges (Bleyer and de Buhan, section 3.3).

At degree 1 they are the rigid triangles of Munro and da Fonseca. Deflection is positive downward.

The unknowns of a cubic are numbered in three blocks, so that neighbours share all but the last:

    n                n: one for each node, in the mesh's order
    e   e            e: degree - 1 for each edge, in the direction of the first side that lies on it
    e   i   e        i: the rest, triangle by triangle
    n   e   e   n

Last come the turns of the columns whose moment is limited. Their faces' own unknowns are zero, and the turns move them.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from ..geometry import TOUCH, Array
from ..meshing.slab_mesh import Loading, SlabMesh
from ..meshing.turns import Turns
from . import beams, bernstein, quadrature
from .bernstein import Field, scatter
from .rigid import made_plane
from .statics import Statics

BLOCK = 30_000  # samples of curvature evaluated at once, to stay in the cache


@dataclass(frozen=True, eq=False)
class Deflections:
    """The space of deflections. Its unknowns are the control values at nodes, along edges and inside triangles."""

    slab_mesh: SlabMesh
    degree: int

    @cached_property
    def unknown(self) -> Array:
        """[triangle, control point]"""
        mesh, degree = self.slab_mesh.mesh, self.degree
        found = np.full((len(mesh.triangles), bernstein.count(degree)), -1)
        found[:, bernstein.at_corners(degree)] = mesh.node
        found[:, bernstein.on_sides(degree)[:, 1:-1]] = mesh.node_count + mesh.along_sides(mesh.edge, degree - 1)
        found[found < 0] = found.max() + 1 + np.arange((found < 0).sum())
        return found

    @cached_property
    def turns(self) -> Turns:
        return self.slab_mesh.turns.limited

    @cached_property
    def value_count(self) -> int:
        return int(self.unknown.max()) + 1

    @property
    def size(self) -> int:
        return self.value_count + len(self.turns)

    @cached_property
    def _levers(self) -> sparse.csr_array:
        """[control value, turn]"""
        slab_mesh, faces = self.slab_mesh, self.slab_mesh.edge_footprint >= 0
        segments, shares = slab_mesh.mesh.segments[faces], np.linspace(0, 1, self.degree + 1)[:, None]
        owner, xy = np.full(self.value_count, -1), np.zeros((self.value_count, 2))
        owner[self.on_edges[faces]] = slab_mesh.edge_footprint[faces, None]
        xy[self.on_edges[faces]] = segments[:, :1] + shares * np.diff(segments, axis=1)
        return self.turns.levers(owner, xy)

    @cached_property
    def to_values(self) -> sparse.csr_array:
        """From the unknowns to the control values."""
        own = sparse.eye_array(self.value_count, format="csr")
        return sparse.hstack([own, self._levers], format="csr") if len(self.turns) else own

    def _less_turns(self, rotations: sparse.csr_array, slopes: sparse.sparray) -> sparse.csr_array:
        """Rotations against the columns, from those against the level and the columns' own `slopes` [hinge, turn]."""
        slopes = sparse.csr_array(slopes)
        slopes.resize((rotations.shape[0], len(self.turns)))
        return rotations - sparse.hstack(
            [sparse.csr_array((rotations.shape[0], self.value_count)), slopes], format="csr"
        )

    @cached_property
    def on_edges(self) -> Array:
        """[edge, i]: the unknowns along each edge."""
        on_sides = self.unknown[:, bernstein.on_sides(self.degree)]
        return on_sides.reshape(-1, self.degree + 1)[self.slab_mesh.mesh.first_side]

    @cached_property
    def reactions(self) -> Array:
        """[unknown, push or pull]: the work that the supports take for a unit movement of each, down or up."""
        mesh, limits = self.slab_mesh.mesh, self.slab_mesh.limits
        found = np.pad(limits.point, ((0, self.size - len(limits.point)), (0, 0)))
        on_edges = limits.line * mesh.lengths.ravel()[mesh.first_side, None] / (self.degree + 1)
        np.add.at(found, self.on_edges, on_edges[:, None])
        if self.slab_mesh.plan.beds:
            np.add.at(found, self.unknown, (limits.pressure * mesh.areas[:, None] / self.unknown.shape[1])[:, None])
        found[self.value_count :] = self.turns.limit[:, None]
        return found

    @cached_property
    def range(self) -> tuple[Array, Array]:
        """The least and the greatest value of each unknown: it cannot move into a support that has no limit."""
        no_down, no_up = np.isinf(self.reactions).T
        return np.where(no_up, 0, -np.inf), np.where(no_down, 0, np.inf)

    @cached_property
    def giving(self) -> Array:
        """`reactions` where they are finite."""
        return np.where(np.isinf(self.reactions), 0, self.reactions)

    @cached_property
    def slopes(self) -> list[sparse.csr_array]:
        mesh = self.slab_mesh.mesh
        spread = self.to_values[self.unknown.ravel()]
        return [d @ spread for d in bernstein.derivatives(mesh, self.degree)]

    @cached_property
    def curvature(self) -> sparse.csr_array:
        """Three rows for each control point of the curvature."""
        if self.degree == 1:
            return sparse.csr_array((0, self.size))
        (x, y), (dx, dy) = self.slopes, bernstein.derivatives(self.slab_mesh.mesh, self.degree - 1)
        stacked = sparse.vstack([-dx @ x, -dy @ y, -2 * dx @ y], format="csr")
        return stacked[np.arange(stacked.shape[0]).reshape(3, -1).T.ravel()]

    @cached_property
    def rotation(self) -> sparse.csr_array:
        """One row for each control point of each hinge: the sum of the outward slopes, positive when sagging."""
        mesh, degree = self.slab_mesh.mesh, self.degree
        rows = mesh.along_sides(self.slab_mesh.hinge, degree)
        columns = bernstein.numbered(mesh, degree - 1)[:, bernstein.on_sides(degree - 1)]
        shape = (len(self.slab_mesh.hinge_side) * degree, self.slopes[0].shape[0])
        x, y = (scatter(mesh.normals[..., None, i], rows, columns, shape) @ self.slopes[i] for i in (0, 1))
        if not len(self.turns):
            return x + y
        return self._less_turns(x + y, sparse.kron(self.slab_mesh.slopes_at_faces(self.turns), np.ones((degree, 1))))

    @cached_property
    def beam_turns(self) -> tuple[sparse.csr_array, Array]:
        matrix, capacity = beams.turns(self.slab_mesh, self.on_edges, self.value_count)
        if len(self.turns):
            matrix = self._less_turns(matrix @ self.to_values, self.slab_mesh.slopes_at_beam_ends(self.turns))
        return matrix, capacity

    @cached_property
    def point_areas(self) -> Array:
        count = bernstein.count(self.degree - 2)
        return np.repeat(self.slab_mesh.mesh.areas / max(count, 1), count)

    @cached_property
    def point_lengths(self) -> Array:
        return np.repeat(self.slab_mesh.hinge_lengths / self.degree, self.degree)

    def work(self, loading: Loading) -> Array:
        """The work of a loading on each unknown."""
        mesh = self.slab_mesh.mesh
        found = np.pad(loading.point, (0, self.value_count - len(loading.point)))
        lengths = mesh.lengths.ravel()[mesh.first_side, None]
        np.add.at(
            found, self.unknown, loading.at_corners(mesh) * mesh.areas[:, None] @ bernstein.products(1, self.degree)
        )
        np.add.at(found, self.on_edges, loading.at_ends(mesh) * lengths @ bernstein.line_products(1, self.degree))
        return found @ self.to_values if len(self.turns) else found

    def _fitted_turns(self, values: Array) -> Array:
        normal = sparse.csc_array(self._levers.T @ self._levers + 1e-30 * sparse.eye_array(len(self.turns)))
        return np.atleast_1d(spsolve(normal, self._levers.T @ values))

    def supported(self, values: Array, pieces: int = 1) -> "Mechanism":
        """The mechanism with these values, but for those that the supports forbid. If the turns are not given, they
        are fitted to the values on the columns' faces."""
        if len(values) < self.size:
            values = np.append(values, self._fitted_turns(values))
        if not self.slab_mesh.plan.rigid.is_empty:
            values = made_plane(self.slab_mesh, self.unknown, values, self.reactions)
        return Mechanism(self, np.clip(values, *self.range), pieces=pieces)

    def _statics(self, lenient: Array) -> Statics:
        """The dual of least dissipation, with a moment at each place where the curvature or a rotation is sampled:
        at the control points, or near the polynomial's own values in the `lenient` triangles."""
        slab_mesh, degree, hinge = self.slab_mesh, self.degree, self.slab_mesh.hinge
        lenient_hinges = ~np.isin(np.arange(len(slab_mesh.hinge_side)), hinge[~lenient])

        def sampled(sizes: Array, chosen: Array, strictly: Array, leniently: Array) -> sparse.sparray:
            return sum(
                sparse.kron(sparse.diags_array(sizes * mine), sparse.csr_array(samples), format="csr")
                for mine, samples in ((~chosen, strictly), (chosen, leniently))
            )

        inside, along = quadrature.on_pieces(degree - 2, 1), quadrature.on_line_pieces(degree - 1, 1)
        near, near_line = (
            (quadrature.near_values(degree - 2), quadrature.near_line_values(degree - 1))
            if lenient.any()
            else (inside, along)
        )
        bending = sampled(slab_mesh.mesh.areas, lenient, np.kron(inside, np.eye(3)), np.kron(near, np.eye(3)))
        turning = sampled(slab_mesh.hinge_lengths, lenient_hinges, along, near_line)
        in_beams, beam_capacity = self.beam_turns
        points, hinges = bending.shape[0], turning.shape[0] + in_beams.shape[0]
        sagging, hogging = np.hstack([slab_mesh.capacity.repeat(len(along), axis=1), beam_capacity])
        return Statics(
            slab_mesh,
            sparse.csr_array(sparse.vstack([bending @ self.curvature, turning @ self.rotation, in_beams]).T),
            self.reactions,
            sparse.eye_array(points, points + hinges, format="csr"),
            slab_mesh.zone.repeat(len(inside)),
            self.point_areas,
            sparse.eye_array(hinges, points + hinges, k=points, format="csr"),
            np.column_stack([-hogging, sagging]),
        )

    @cached_property
    def statics(self) -> Statics:
        """At the control points, where the program's own optimum is a bound."""
        return self._statics(np.zeros(len(self.unknown), dtype=bool))

    @property
    def lenient_statics(self) -> Statics:
        """Its optimum is no bound, but its mechanism is a better one. Beside a concentrated force it stays strict:
        a spike there would be nearly free."""
        slab_mesh = self.slab_mesh
        return self._statics((KDTree(slab_mesh.plan.hubs).query(slab_mesh.mesh.corners)[0] > TOUCH).all(axis=1))


@dataclass(frozen=True, eq=False)
class Mechanism:
    """A deflection that meets the supports. `mean_curvature` adds x.K.x/2 to it, for periodic cells.

    Dissipation is summed over control points, after each side is cut into `pieces`. The support function is convex,
    so the sum is never too small.
    """

    space: Deflections
    values: Array
    mean_curvature: Array | float = 0.0
    pieces: int = 1

    @cached_property
    def field(self) -> Field:
        return Field(self.space.slab_mesh.mesh, self.space.degree, self.control_values[self.space.unknown])

    @property
    def control_values(self) -> Array:
        return self.space.to_values @ self.values if len(self.space.turns) else self.values

    @property
    def turns(self) -> Array:
        return self.values[self.space.value_count :]

    @cached_property
    def slopes(self) -> Array:
        """[triangle, control point, xy]"""
        return np.stack([d @ self.values for d in self.space.slopes], axis=1).reshape(len(self.space.unknown), -1, 2)

    @cached_property
    def curvatures(self) -> Array:
        """[triangle, control point, component]"""
        shape = (len(self.space.unknown), bernstein.count(self.space.degree - 2), 3)
        return (self.space.curvature @ self.values).reshape(shape) + self.mean_curvature

    @cached_property
    def rotations(self) -> Array:
        """[hinge, control point]"""
        return (self.space.rotation @ self.values).reshape(-1, self.space.degree)

    @cached_property
    def bending_dissipation(self) -> Array:
        slab_mesh = self.space.slab_mesh
        found = np.zeros(len(slab_mesh.zone))
        if self.space.degree > 1:
            samples, bent = quadrature.on_pieces(self.space.degree - 2, self.pieces), self.curvatures.any(axis=(1, 2))
            for number, zone in enumerate(slab_mesh.plan.materials):
                mine = np.flatnonzero(bent & (slab_mesh.zone == number))
                for block in np.array_split(mine, len(mine) * len(samples) // BLOCK + 1):
                    found[block] = zone.strength.dissipation(samples @ self.curvatures[block]).sum(axis=1)
        return found * slab_mesh.mesh.areas

    @cached_property
    def hinge_dissipation(self) -> Array:
        sagging, hogging = self.space.slab_mesh.capacity[..., None]
        turns = self.rotations @ quadrature.on_line_pieces(self.space.degree - 1, self.pieces).T
        per_length = np.maximum(sagging * turns, -hogging * turns).sum(axis=1)
        return per_length * self.space.slab_mesh.hinge_lengths

    @cached_property
    def beam_dissipation(self) -> Array:
        """At each of the beams' hinges, and then at each control point of their curvature."""
        matrix, (sagging, hogging) = self.space.beam_turns
        turns = matrix @ self.values
        return np.maximum(sagging * turns, -hogging * turns)

    @cached_property
    def support_dissipation(self) -> float:
        """Of the supports that give way, summed at the control points."""
        push, pull = self.space.giving.T
        return float(push @ np.maximum(self.values, 0) + pull @ np.maximum(-self.values, 0))

    def per_triangle(self, inside: Array, at_hinges: Array) -> Array:
        """Adds to each triangle's own amount its share of its hinges'."""
        hinge = self.space.slab_mesh.hinge
        shares = at_hinges / np.bincount(hinge[hinge >= 0], minlength=len(at_hinges))
        return inside + np.append(shares, 0)[hinge].sum(axis=1)

    @property
    def dissipation(self) -> Array:
        """In each triangle of the slab, without the beams'."""
        return self.per_triangle(self.bending_dissipation, self.hinge_dissipation)

    @cached_property
    def live_work(self) -> float:
        return float(self.space.work(self.space.slab_mesh.live) @ self.values)

    @cached_property
    def dead_work(self) -> float:
        return float(self.space.work(self.space.slab_mesh.dead) @ self.values)

    @cached_property
    def load_factor(self) -> float:
        """An upper bound, by the kinematic theorem."""
        spare = float(self.dissipation.sum() + self.beam_dissipation.sum()) + self.support_dissipation - self.dead_work
        return spare / self.live_work if self.live_work > 0 else np.inf

    def normalised(self) -> "Mechanism":
        """The mechanism with a largest deflection of 1."""
        largest = np.abs(self.field.sampled(2 * self.space.degree - 1)).max()
        scaled = replace(self, values=self.values / (largest or 1))
        for key in {"bending_dissipation", "hinge_dissipation"} & vars(self).keys():  # costly, and proportional
            vars(scaled)[key] = vars(self)[key] / (largest or 1)
        return scaled
