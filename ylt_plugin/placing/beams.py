"""Where beams are continuous, fixed and pinned. They have no strength in torsion."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from ..geometry import (
    TOUCH,
    Array,
    Geometry,
    along,
    as_lines,
    components,
    cross,
    dot,
    near,
    parts,
    segments_of,
    tidy,
    union,
    unit,
)
from .accounts import Ledger
from .plan import Plan

STRAIGHT = 0.01  # radians by which a beam may turn and still run on, which covers points rounded to the millimetre
GENTLE = np.radians(25)  # three kinks in a row under this are a curve
LONGEST_OVERRUN = 0.1  # share of the slab's size by which a beam may pass its edge; more is a slip, or a missing slab


@dataclass(frozen=True)
class Beams:
    """The pieces of beam among some segments. `capacity` is [sagging or hogging, piece]. `hinge` is [piece, end]: two
    ends that run on share one, a fixed end has its own, and a pinned end has -1."""

    segment: Array
    support: Array
    capacity: Array
    hinge: Array

    @classmethod
    def among(cls, plan: Plan, points: Array, ends: Array) -> Self:
        """`ends` holds the two points of each segment."""
        support = np.full(len(ends), -1)
        for number, beam in plan.beams:
            support[along(beam.geometry, points[ends])] = number
        segment = np.flatnonzero(support >= 0)
        capacity = np.reshape([(plan.supports[i].m, plan.supports[i].m_top) for i in support[segment]], (-1, 2)).T
        return cls(segment, support[segment], capacity, _hinges(plan, points, ends[segment]))

    @property
    def count(self) -> int:
        return int(self.hinge.max(initial=-1)) + 1

    @property
    def first_end(self) -> Array:
        """The flat index of one end at each hinge."""
        numbers, first = np.unique(self.hinge, return_index=True)
        return first[numbers >= 0]

    @property
    def hinge_capacity(self) -> Array:
        """That of the weaker piece."""
        found, real = np.full((2, self.count), np.inf), self.hinge >= 0
        for row, values in zip(found, self.capacity):
            np.minimum.at(row, self.hinge[real], values[np.nonzero(real)[0]])
        return found


def weak_clamps(plan: Plan) -> Geometry:
    """Those with an `m_top`. That is a moment per length, and a beam has no width, so they take none from its end."""
    return union(s.geometry for s in plan.supports if s.clamps and s.m_top is not None)


def _hinges(plan: Plan, points: Array, ends: Array) -> Array:
    if not len(ends):
        return np.empty((0, 2), dtype=int)
    node, way = ends.ravel(), unit(points[ends[:, ::-1]] - points[ends]).reshape(-1, 2)
    label, order = np.full(len(node), -1), np.argsort(node, kind="stable")
    for step in range(1, np.bincount(node).max()):
        first, second = order[:-step], order[step:]
        pair = (node[first] == node[second]) & (dot(way[first], way[second]) < -np.cos(STRAIGHT))
        label[first[pair]] = label[second[pair]] = first[pair]
    fixed = near(union(s.geometry for s in plan.supports if s.clamps), points[node])
    if not plan.weak_clamps_fix:
        fixed &= ~near(weak_clamps(plan), points[node])
    for mirror in segments_of(*(s.geometry for s in plan.supports if s.is_mirror)):
        square = np.abs(way @ unit(mirror[1] - mirror[0])) < STRAIGHT / 2
        fixed |= square & near(shapely.LineString(mirror), points[node])
    label = np.where(fixed & (label < 0), np.arange(len(node)), label)
    label[label >= 0] = np.unique(label[label >= 0], return_inverse=True)[1]
    return label.reshape(-1, 2)


def require_straight(ledger: Ledger, lines: shapely.Geometry) -> None:
    """Refuses a curved beam, and notes where one is pinned by a kink."""
    curved = ledger.sizes > ledger.chorded * (1 + 1e-9)
    faults, kinks = list(np.array(ledger.patches)[curved]), []
    for line in parts(lines, 1):
        xy = np.array(line.coords)
        way = unit(np.diff(xy, axis=0))
        turns = np.abs(np.arctan2(cross(way[:-1], way[1:]), dot(way[:-1], way[1:])))
        if (np.convolve(np.append((turns > STRAIGHT) & (turns < GENTLE), 0), [1, 1, 1]) == 3).any():
            faults.append(line)
        kinks += list(shapely.points(xy[1:-1][(turns > STRAIGHT) & (turns < GENTLE)]))
    if faults:
        raise ledger.refuse(faults[0], "is curved, and a curved beam has no strength without torsion; draw it straight")
    if kinks:
        ledger.note(f"turns a little at {ledger.frame.place(kinks[0])}, and so is pinned there", warn=True)


def cut_to_slab(ledger: Ledger, segments: Array, on: Array, gross: Geometry) -> Geometry:
    """The part of a beam that is `on` the slab or its strips. Leaving out the rest can only weaken the floor.
    `gross` is the slab before its openings are cut."""
    kept, off = tidy(shapely.multilinestrings(segments[on])), as_lines(segments[~on])
    run = components(len(off), shapely.STRtree(off).query(off, "dwithin", TOUCH).T) if len(off) else np.empty(0)
    for number in np.unique(run):
        piece = shapely.multilinestrings(off[run == number])
        corners = np.unique(shapely.get_coordinates(piece), axis=0)
        joins, place = near(kept, corners).sum(), ledger.frame.place(piece)
        beyond = piece.difference(
            shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts(gross, 2))))
        ).length
        if joins == 0 or (joins == 1 and beyond > LONGEST_OVERRUN):
            raise ledger.refuse(piece, "lies outside the slab or in an opening; end the beam at the slab's edge")
        if joins == 1:
            reason = f"runs past the slab at {place}, and is cut off at the edge"
        else:
            reason = (
                f"crosses a joint or a gap between slabs at {place}, and is cut there into separate beams, which is on "
                "the safe side. To keep it whole, draw a strip of slab over it"
            )
        ledger.explain(-piece.length, reason, warn=True)
    require_straight(ledger, kept)
    return kept


def ends_on_weak_clamps(plan: Plan) -> list[tuple[str, str]]:
    """The name of each beam that has such an end, and the place of one."""
    weak, found = weak_clamps(plan), []
    for _, beam in plan.beams:
        bending = beam.geometry.difference(plan.footprints)
        ends = shapely.get_coordinates(shapely.boundary(tidy(bending))) if bending.length else np.empty((0, 2))
        pinned = ends[near(weak, ends)]
        if len(pinned):
            found.append((beam.name, plan.frame.place(shapely.Point(pinned[0]))))
    return found


def beam_warnings(plan: Plan) -> list[str]:
    return [
        f"'{name}' is pinned at {place}, and wherever else it ends on a support with m_top, which is a moment per "
        "length and holds the slab alone"
        for name, place in ends_on_weak_clamps(plan)
    ]


def beam_defaults(plan: Plan) -> list[str]:
    """What a beam is taken to be, beyond what its name says."""
    mirrors = union(s.geometry for s in plan.supports if s.is_mirror)
    found = []
    if plan.beams:
        found.append(
            "a beam is continuous where it runs straight on, fixed where it ends on a full clamp, and pinned at its "
            "other ends; it has no weight, and no strength in torsion"
        )
    for _, beam in plan.beams:
        if along(mirrors, plan.features[along(beam.geometry, plan.features)]).any():
            whole = beam.scaled(2 * plan.frame.moment, plan.frame.length)
            found.append(
                f"'{beam.name}' lies on a mirror line, where its moments are the modelled half's share: "
                f"the whole beam there has m={whole.m:.6g} and m_top={whole.m_top:.6g}"
            )
    return found
