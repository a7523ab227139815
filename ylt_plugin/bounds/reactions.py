"""The support reactions of a safe moment field."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..geometry import Geometry
from ..meshing.slab_mesh import FREE
from ..placing.marks import members_of
from .lower import SafeField


@dataclass(frozen=True)
class Reaction:
    """The upward force of one column or one run of a line support, and a point on it."""

    name: str
    position: tuple[float, float]
    force: float


@dataclass(frozen=True)
class MemberForce:
    """The upward force of one column, or of one wall from corner to corner, which has a `length`."""

    name: str
    position: tuple[float, float]
    force: float
    mark: str
    length: float | None = None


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


def _shared(safe: SafeField, factor: float, shapes: list[list[Geometry]]) -> list[Reaction]:
    """`shapes` holds the pieces of each support, among which its force is shared."""
    space, slab_mesh = safe.space, safe.space.slab_mesh
    plan, mesh = slab_mesh.plan, slab_mesh.mesh
    forces = safe.load - space.statics.equilibrium @ safe.unknowns
    at_nodes = forces[: mesh.node_count]
    along_edges = forces[mesh.node_count :][: len(mesh.segments) * space.degree].reshape(-1, space.degree).sum(axis=1)
    # A corner force goes to the column there, or else in equal parts to the supported edges that meet.
    holds = slab_mesh.edge_restraint != FREE
    meeting = np.bincount(mesh.edge_nodes[holds].ravel(), minlength=mesh.node_count)
    along_edges += np.where(slab_mesh.column < 0, at_nodes / np.maximum(meeting, 1), 0)[mesh.edge_nodes].sum(axis=1)
    places = shapely.points(np.vstack([mesh.points, mesh.segments.mean(axis=1)]))
    owner, amounts = np.append(slab_mesh.column, slab_mesh.edge_support), np.append(at_nodes, along_edges)
    found = []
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
