"""The support reactions of a safe moment field."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from ..elements.bernstein import scatter
from ..elements.moments import Moments
from ..geometry import Array, Geometry, near
from ..placing.marks import Member, members_of
from .lower import SafeField


@dataclass(frozen=True)
class Reaction:
    """The upward force of one column or one run of a line support, and a point on it."""

    name: str
    position: tuple[float, float]
    force: float


@dataclass(frozen=True)
class MemberForce:
    """The upward force of one column, or of one wall from corner to corner, which has a `length`.
    A footprint has a `moment`: the couples on it that press down its sides towards x and y. The rest is the
    envelope."""

    name: str
    position: tuple[float, float]
    force: float
    mark: str
    length: float | None = None
    moment: tuple[float, float] | None = None
    greatest: float | None = None
    least: float | None = None
    greatest_moment: float | None = None

    def enveloping(self, other: "MemberForce") -> "MemberForce":
        forces = [f for one in (self, other) for f in (one.force, one.greatest, one.least) if f is not None]
        moments = [one.greatest_moment for one in (self, other) if one.greatest_moment is not None]
        return replace(self, greatest=max(forces), least=min(forces), greatest_moment=max(moments, default=None))


def reactions(safe: SafeField, factor: float) -> tuple[Reaction, ...]:
    """The field's reactions at a load factor that is its own, or a little under it."""
    supports = safe.space.slab_mesh.plan.supports
    return tuple(_shared(safe, factor, [support.pieces if support.holds else [] for support in supports]))


def at_each_member(safe: SafeField, factor: float) -> tuple[MemberForce, ...]:
    """The same for each column and each wall from corner to corner, with its mark."""
    plan = safe.space.slab_mesh.plan
    members = [member for member in members_of(plan) if member.support.holds]
    grouped = sorted(members, key=lambda member: member.number)
    shapes = [[m.geometry for m in grouped if m.number == number] for number in range(len(plan.supports))]
    found = {member.mark: reaction for member, reaction in zip(grouped, _shared(safe, factor, shapes))}
    forces = []
    for member in members:
        reaction = found[member.mark]
        length = member.geometry.length * plan.frame.length if member.support.is_wall else None
        forces.append(MemberForce(reaction.name, reaction.position, reaction.force, member.mark, length))
    return tuple(forces)


def _forces(safe: SafeField) -> tuple[Array, Array, Array]:
    """The upward force at each node, along each edge and under each triangle."""
    at_nodes, along_edges, inside, _ = safe.space.by_place(safe.reactions)
    return at_nodes, along_edges.sum(axis=1), inside.sum(axis=1)


def _on_points_and_lines(safe: SafeField) -> tuple[Array, Array]:
    """At each node and along each edge. Where there is ground too, they take what they can, and it has the rest."""
    slab_mesh, (at_nodes, along_edges, _) = safe.space.slab_mesh, _forces(safe)
    if not slab_mesh.plan.beds:
        return at_nodes, along_edges
    mesh, limits = slab_mesh.mesh, slab_mesh.own_limits
    lines = limits.line * mesh.lengths.ravel()[mesh.first_side, None]
    return np.clip(at_nodes, -limits.point[:, 1], limits.point[:, 0]), np.clip(along_edges, -lines[:, 1], lines[:, 0])


def on_beds(safe: SafeField) -> tuple[Array, Array, Array]:
    """The places, the forces and the areas of the ground's reactions. A concentrated one has no area."""
    mesh, (at_nodes, along_edges, inside) = safe.space.slab_mesh.mesh, _forces(safe)
    places = np.vstack([mesh.points, mesh.segments.mean(axis=1), mesh.corners.mean(axis=1)])
    forces = np.concatenate([np.append(at_nodes, along_edges) - np.concatenate(_on_points_and_lines(safe)), inside])
    return places, forces, np.pad(mesh.areas, (len(places) - len(mesh.areas), 0))


def _owned(safe: SafeField) -> tuple[Array, Array, Array]:
    """Places, forces, and the number of the support that gives each."""
    slab_mesh, (at_nodes, along_edges) = safe.space.slab_mesh, _on_points_and_lines(safe)
    plan, mesh = slab_mesh.plan, slab_mesh.mesh
    # A corner force goes to the column there if that can take it, or else in equal parts to the edges that meet.
    meeting = np.bincount(mesh.edge_nodes[slab_mesh.edge_holds].ravel(), minlength=mesh.node_count)
    push, pull = np.array([*(support.limits for support in plan.supports), (0, 0)])[slab_mesh.column].T
    own = np.where(meeting > 0, np.clip(at_nodes, -pull, push), at_nodes)
    along_edges = along_edges + ((at_nodes - own) / np.maximum(meeting, 1))[mesh.edge_nodes].sum(axis=1)
    places, forces = np.vstack([mesh.points, mesh.segments.mean(axis=1)]), np.append(own, along_edges)
    owner = np.append(slab_mesh.column, np.where(slab_mesh.edge_holds, slab_mesh.edge_support, -1))
    if not plan.beds:
        return places, forces, owner
    under, pressing, _ = on_beds(safe)
    bed = np.full(len(under), -1)
    for number, support in enumerate(plan.supports):
        if support.is_bed or support.is_stub:
            bed[near(support.geometry, under)] = number
    return np.vstack([places, under]), np.append(forces, pressing), np.append(owner, bed)


def _shared(safe: SafeField, factor: float, shapes: list[list[Geometry]]) -> list[Reaction]:
    """`shapes` holds the pieces of each support, among which its force is shared."""
    plan, (xy, amounts, owner) = safe.space.slab_mesh.plan, _owned(safe)
    places, found = shapely.points(xy), []
    for number, (support, pieces) in enumerate(zip(plan.supports, shapes)):
        mine = owner == number
        sums: Any = (
            np.bincount(shapely.STRtree(pieces).nearest(places[mine]), amounts[mine], len(pieces)) if pieces else []
        )
        for piece, force in zip(pieces, sums):
            for load in plan.loads if support.is_footprint else ():
                force += plan.straight_onto(piece, load) * (1 if load.dead else safe.load_factor)
            middle = support.shape.middle(piece)
            x, y = np.round(plan.frame.outward(shapely.get_coordinates(middle)[0]), 9).tolist()
            found.append(Reaction(support.name, (x + 0.0, y + 0.0), float(force * plan.frame.moment)))
    live, dead = (sum(load.total for load in plan.loads if load.dead == kind) for kind in (False, True))
    carried = safe.load_factor * live + dead
    share = (factor * live + dead) / carried if abs(carried) > 0.1 * safe.load_factor * abs(live) else 1.0
    return [replace(reaction, force=share * reaction.force) for reaction in found]


def shares_of_members(space: Moments, members: list[Member]) -> list[sparse.csr_array]:
    """[member, equation]: what takes the reactions to each member's force, and to its moments about the origin along x
    and y. It holds for supports with no limits."""
    slab_mesh, mesh = space.slab_mesh, space.slab_mesh.mesh
    edges, nodes = np.flatnonzero(slab_mesh.edge_holds), np.flatnonzero(slab_mesh.column >= 0)
    numbers = np.append(slab_mesh.edge_support[edges], slab_mesh.column[nodes])
    places, owner = shapely.points(np.vstack([mesh.segments[edges].mean(axis=1), mesh.points[nodes]])), 0 * numbers - 1
    for number in np.unique(numbers):
        mine = np.array([i for i, member in enumerate(members) if member.number == number])
        tree = shapely.STRtree([members[i].geometry for i in mine])
        owner[numbers == number] = mine[tree.nearest(places[numbers == number])]
    of_edges, of_nodes = np.split(owner, [len(edges)])
    ends, shape = mesh.edge_nodes[edges], (len(members), len(space.statics.reactions))
    shared = (slab_mesh.column[ends] < 0) / np.bincount(ends.ravel(), minlength=mesh.node_count)[ends]
    rows = mesh.node_count + space.degree * edges[:, None] + np.arange(space.degree)
    forces = scatter(1, of_nodes, nodes, shape) + scatter(shared, of_edges[:, None], ends, shape)
    forces += scatter(1, of_edges[:, None], rows, shape)
    xy = np.pad(space.places, ((0, shape[1] - len(space.places)), (0, 0)))
    return [forces, *(forces @ sparse.diags_array(arms) for arms in xy.T)]
