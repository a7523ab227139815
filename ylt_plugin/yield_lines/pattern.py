"""A yield-line pattern in the user's units, rebuilt from a deflection alone.

Every method ends here: its deflection is put on triangles, and the rotations, rigid regions and work are found afresh.
"""

import math
from dataclasses import dataclass, field

import numpy as np
import shapely

from ..elements.deflection import Mechanism
from ..geometry import Array, Geometry, components, cross, dot, norm, tidy, unit
from ..meshing.mesh import ENDS
from ..model.slab import Load
from ..placing.marks import members_of

BY_HAND = 25  # lines that a checker will follow
NOISE = 3e-7  # share of all rotation that rounding may leave on lines that are not listed
STILL = 1e-8  # share of the largest deflection by which a support does not move
SAME_PLANE = 1e-5  # a rotation that changes no deflection by more than this share of the largest


@dataclass(frozen=True)
class YieldLine:
    """`rotation` is positive when sagging, for a largest deflection of 1. `moment` is the capacity per length."""

    start: tuple[float, float]
    end: tuple[float, float]
    rotation: float
    moment: float

    @property
    def length(self) -> float:
        return float(np.hypot(self.end[0] - self.start[0], self.end[1] - self.start[1]))

    @property
    def work(self) -> float:
        return self.moment * abs(self.rotation) * self.length


@dataclass(frozen=True)
class BeamHinge:
    """`moment` is the beam's plastic moment for the sense of the `rotation`."""

    name: str
    position: tuple[float, float]
    rotation: float
    moment: float

    @property
    def work(self) -> float:
        return self.moment * abs(self.rotation)


@dataclass(frozen=True)
class MovingSupport:
    """One piece of a support that gives way. `force` is that on the part that moves, and `movement` its mean. Both are
    positive where the slab sinks against a push, and negative where it rises against a pull. A column that turns has
    the `angle` of the side that goes down; its movement is then a rotation, and its force a moment."""

    name: str
    position: tuple[float, float]
    movement: float
    force: float
    angle: float | None = None
    mark: str | None = None

    @property
    def work(self) -> float:
        return self.force * self.movement


@dataclass(frozen=True)
class Region:
    """A rigid part, whose deflection is `deflection` at its centroid and changes by `slope` along x and y."""

    outline: Geometry
    deflection: float
    slope: tuple[float, float]


@dataclass(frozen=True)
class Pattern:
    """The work of the lines, the beams' hinges and the supports sums to `load_factor * live_work + dead_work`.
    The load factor is an upper bound. `why_above` says why it is not the least one, if it is not."""

    load_factor: float
    live_work: float
    dead_work: float
    yield_lines: tuple[YieldLine, ...] = field(repr=False)
    regions: tuple[Region, ...] = field(repr=False)
    method: str
    _mechanism: Mechanism = field(repr=False, compare=False)
    why_above: str | None = None
    beam_hinges: tuple[BeamHinge, ...] = field(default=(), repr=False)
    supports: tuple[MovingSupport, ...] = field(default=(), repr=False)


def _turning(mechanism: Mechanism) -> Array:
    """Which hinges turn by more than rounding."""
    amounts = np.abs(mechanism.rotations[:, 0]) * mechanism.space.slab_mesh.hinge_lengths
    order = np.argsort(amounts)
    return np.sort(order[np.cumsum(amounts[order]) > NOISE * amounts.sum() + 1e-12])


def straight_runs(ends: Array, segments: Array, values: Array) -> Array:
    """A label for each segment, shared by those that continue one another with the same values."""
    order = np.argsort(ends.ravel(), kind="stable")
    node, owner = ends.ravel()[order], order // 2
    away = unit(segments[:, ::-1] - segments).reshape(-1, 2)[order]
    slack = 1e-6 + 1e-10 / norm(segments[:, 1] - segments[:, 0])[owner]
    pairs = [np.empty((0, 2), dtype=int)]
    for offset in range(1, np.bincount(node).max(initial=0)):
        i = np.flatnonzero(node[offset:] == node[:-offset])
        j = i + offset
        straight = (dot(away[i], away[j]) < 0) & (np.abs(cross(away[i], away[j])) < slack[i] + slack[j])
        alike = np.isclose(values[owner[i]], values[owner[j]], rtol=2e-5, atol=1e-12).all(axis=1)
        pairs.append(np.column_stack([owner[i], owner[j]])[straight & alike])
    return components(len(ends), np.vstack(pairs))


def lines_of(mechanism: Mechanism) -> tuple[Array, Array, Array]:
    """The segments, rotations and capacities of a rigid mechanism's yield lines, in the plan's units."""
    slab_mesh, turning = mechanism.space.slab_mesh, _turning(mechanism)
    ends = slab_mesh.mesh.triangles[:, ENDS].reshape(-1, 2)[slab_mesh.hinge_side[turning]]
    pieces, rotation = slab_mesh.mesh.points[ends], mechanism.rotations[turning, 0]
    capacity = np.where(rotation > 0, *slab_mesh.capacity[:, turning])
    # The two sides of a clamped wall run opposite ways, and stay two lines.
    sided = np.bincount(slab_mesh.hinge[slab_mesh.hinge >= 0])[turning] == 1
    span = pieces[:, 1] - pieces[:, 0]
    forward = span @ [1, 0.0137] > 0
    run = straight_runs(ends, pieces, np.column_stack([rotation, capacity, sided * (1 + forward)]))
    pieces = np.where(forward[:, None, None], pieces, pieces[:, ::-1])
    order = np.lexsort((pieces[:, 0] @ [1, 0.0137], run))
    first = np.flatnonzero(np.diff(run[order], prepend=-1))
    last = np.append(first[1:], len(order))[: len(first)] - 1
    segments = np.stack([pieces[order[first], 0], pieces[order[last], 1]], axis=1)
    turned = np.bincount(run, rotation * norm(span))
    return (
        segments,
        turned / norm(segments[:, 1] - segments[:, 0]),
        np.bincount(run, capacity * rotation * norm(span)) / turned,
    )


def _regions(mechanism: Mechanism) -> tuple[Region, ...]:
    slab_mesh = mechanism.space.slab_mesh
    mesh, frame = slab_mesh.mesh, slab_mesh.plan.frame
    # A hinge too short to be listed may still part two planes.
    parting = np.union1d(_turning(mechanism), np.flatnonzero(np.abs(mechanism.rotations[:, 0]) > SAME_PLANE))
    rigid = mesh.reversed & ~np.isin(mesh.edge, mesh.edge.ravel()[slab_mesh.hinge_side[parting]])
    label = components(len(mesh.areas), np.column_stack([np.nonzero(rigid)[0], mesh.first_side[mesh.edge[rigid]] // 3]))
    planes = np.column_stack([mechanism.field.values.mean(axis=1), mechanism.slopes[:, 0] / frame.length])
    polygons, regions = shapely.polygons(mesh.corners), []
    for mine in np.split(np.argsort(label, kind="stable"), np.cumsum(np.bincount(label))[:-1]):
        w, x, y = np.average(planes[mine], axis=0, weights=mesh.areas[mine]).tolist()
        regions.append(Region(frame.restore(tidy(shapely.union_all(polygons[mine]))), w, (x, y)))
    return tuple(regions)


def _beam_hinges(mechanism: Mechanism) -> tuple[BeamHinge, ...]:
    slab_mesh, (matrix, capacity) = mechanism.space.slab_mesh, mechanism.space.beam_turns
    plan, beams, turns = slab_mesh.plan, slab_mesh.beams, matrix @ mechanism.values
    places = plan.frame.outward(slab_mesh.mesh.segments[beams.segment].reshape(-1, 2)[beams.first_end])
    moments = np.where(turns > 0, capacity[0], capacity[1]) * plan.frame.moment * plan.frame.length
    return tuple(
        BeamHinge(plan.supports[number].name, (round(x, 9) + 0.0, round(y, 9) + 0.0), turn / plan.frame.length, moment)
        for number, (x, y), turn, moment in zip(
            beams.support[beams.first_end // 2], places.tolist(), turns.tolist(), moments.tolist()
        )
        if abs(turn) > 1e-7
    )


def moving_supports(mechanism: Mechanism) -> tuple[MovingSupport, ...]:
    space, found = mechanism.space, []
    plan = space.slab_mesh.plan
    for support in (support for support in plan.supports if support.gives_way):
        for piece in support.pieces:
            sizes = space.work(space.slab_mesh.loading([Load(piece)]))
            for sign, limit in zip((1, -1), support.limits_on(piece)):
                moving = sizes * (sign * mechanism.values > STILL)
                if 0 < limit < np.inf and moving.any():
                    movement = float(moving @ mechanism.values / moving.sum())
                    force = float(sign * limit * moving.sum() * plan.frame.moment)
                    position = plan.frame.position(support.shape.middle(piece))
                    found.append(MovingSupport(support.name, position, movement, force))
    return tuple(found)


def turning_columns(mechanism: Mechanism) -> tuple[MovingSupport, ...]:
    plan, turns, found = mechanism.space.slab_mesh.plan, mechanism.space.turns, []
    members = [member for member in members_of(plan) if member.support.is_footprint] if len(turns) else []
    for number in np.flatnonzero(np.abs(mechanism.turns) > 1e-7):
        column, turn = plan.columns[turns.column[number]], float(mechanism.turns[number])
        x, y = turns.way[number] * np.sign(turn)
        moment = float(turns.limit[number]) * plan.frame.moment * plan.frame.length
        position, angle = (
            plan.frame.position(shapely.Point(column.centre)),
            round(math.degrees(math.atan2(y, x)), 6) % 360,
        )
        mark = min(members, key=lambda one: one.geometry.distance(column.geometry.representative_point())).mark
        found.append(MovingSupport(column.name, position, abs(turn) / plan.frame.length, moment, angle, mark))
    return tuple(found)


def pattern_of(mechanism: Mechanism, method: str, why_above: str | None = None) -> Pattern:
    mechanism = mechanism.normalised()
    frame = mechanism.space.slab_mesh.plan.frame
    segments, rotations, capacities = lines_of(mechanism)
    ends = np.round(frame.outward(segments), 10 - int(np.log10(frame.length))) + 0.0
    lines = [
        YieldLine((a[0], a[1]), (b[0], b[1]), rotation / frame.length, capacity * frame.moment)
        for (a, b), rotation, capacity in zip(ends.tolist(), rotations.tolist(), capacities.tolist())
    ]
    lines.sort(key=lambda line: (line.rotation < 0, -float(f"{line.work:.6g}"), line.start, line.end))
    live, dead = mechanism.live_work * frame.moment, mechanism.dead_work * frame.moment
    return Pattern(
        mechanism.load_factor,
        live,
        dead,
        tuple(lines),
        _regions(mechanism),
        method,
        mechanism,
        why_above,
        _beam_hinges(mechanism),
        moving_supports(mechanism) + turning_columns(mechanism),
    )
