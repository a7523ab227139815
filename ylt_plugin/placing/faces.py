"""Walls and beams that are drawn by their two faces. Two walls side by side clamp the slab, and two beams are twice
as strong as one, so each such pair is a question.

    |<--- span --->|gap|<--- span --->|
"""

from dataclasses import dataclass

import numpy as np
import shapely

from ..geometry import TOUCH, Array, Geometry, as_lines, components, cross, feet, norm, parts, segments_of, tidy, unit
from ..model.questions import DRAWING, Question
from ..model.slab import Support
from .plan import Plan

THICKEST = 0.75  # m. Few walls are thicker, and no corridor or lift shaft is as narrow
WIDEST_BAND = 2.5  # m, of a band beam that is drawn as a closed outline
BAND_SLENDERNESS = 2.5  # its least length to width; a squarer outline is four beams round a panel
PARALLEL = np.sin(np.radians(10))  # allows for a hand's error, and for the chords of two circles
# The gap as a share of the longer span beside it.
IN_ANY_UNITS = 0.05  # a corridor of 0.9 m is as narrow as this only beside a span of 18 m
IN_A_BUILDING = 0.5  # evenly spaced ribs have 1, and ribs drawn by their faces about 0.3
IN_A_SMALL_MODEL = 0.15  # one under SMALL across, a unit square or a steel plate, to which THICKEST says nothing
SMALL = 2.0  # m
MARGIN = 1e-6  # share of the slab's size under which two lines are one
CLEAR = 0.1  # share of the gap from which a span is measured, as placing may have moved the face a little


@dataclass(frozen=True)
class _Lines:
    """Segments as they were drawn, each with the number of its support, and of its closed outline or else -1."""

    segments: Array
    support: Array
    outline: Array


@dataclass(frozen=True)
class _Pairs:
    """Segments that run side by side. `rung` is [pair, end, xy], across the gap from the `first` to the `second`
    at the middle of the `stretch` [pair, end, xy] of the first that they share."""

    first: Array
    second: Array
    stretch: Array
    rung: Array

    @property
    def gap(self) -> Array:
        return norm(self.rung[:, 1] - self.rung[:, 0])

    def where(self, kept: Array) -> "_Pairs":
        return _Pairs(self.first[kept], self.second[kept], self.stretch[kept], self.rung[kept])


def _metre(plan: Plan) -> float:
    """In the plan's units. Without a section, a slab over 1000 across is in mm, and one over 200 in cm or inches."""
    size = plan.frame.length
    if size <= 200 or any(zone.section for zone in plan.zones):
        return 1 / size
    return (1000 if size > 1000 else 100) / size


def _drawn(plan: Plan, supports: list[Support]) -> _Lines:
    """A face that lies off the slab is no longer in the plan, so these come from its source."""
    segments, owner, outline = list[Array](), list[int](), list[int]()
    for number, support in enumerate(supports):
        shape = shapely.transform(support.geometry, lambda xy: np.round(plan.frame.inward(xy), 9))
        for line in parts(tidy(shape), 1):
            pieces = segments_of(line)
            outline += [len(segments) if line.is_closed else -1] * len(pieces)
            owner += [number] * len(pieces)
            segments.append(pieces)
    return _Lines(np.concatenate(segments), np.array(owner), np.array(outline))


def _side_by_side(segments: Array, reach: float) -> _Pairs:
    lines, way = as_lines(segments), unit(segments[:, 1] - segments[:, 0])
    first, second = shapely.STRtree(lines).query(lines, "dwithin", reach)
    parallel = (first < second) & (np.abs(cross(way[first], way[second])) < PARALLEL)
    first, second = first[parallel], second[parallel]
    stretch = np.stack([feet(segments[second, end], segments[first])[1] for end in (0, 1)], axis=1)
    middle = stretch.mean(axis=1)
    pairs = _Pairs(first, second, stretch, np.stack([middle, feet(middle, segments[second])[1]], axis=1))
    return pairs.where((norm(stretch[:, 1] - stretch[:, 0]) > MARGIN) & (pairs.gap > 4 * MARGIN))


def _has_slab_between(plan: Plan, pairs: _Pairs) -> Array:
    """Lines on the two sides of a joint, a slot or a shaft each hold their own edge."""
    on_slab = shapely.intersection(as_lines(pairs.rung), plan.region.buffer(4 * TOUCH))
    return (shapely.get_num_geometries(on_slab) == 1) & (shapely.length(on_slab) > 0.05 * pairs.gap)


def _has_span_beside(plan: Plan, pairs: _Pairs, span: Array) -> Array:
    """Whether, on either side of the pair, the slab runs on this far with no support or edge."""
    barriers = segments_of(plan.region, *(s.geometry for s in plan.supports if s.holds or s.bends))
    tree, found = shapely.STRtree(as_lines(barriers)), np.zeros(len(span), dtype=bool)
    for end in (0, 1):
        face, way = pairs.rung[:, end], unit(pairs.rung[:, end] - pairs.rung[:, 1 - end])
        start, stop = face + CLEAR * pairs.gap[:, None] * way, face + (span[:, None] - MARGIN) * way
        clear = shapely.intersects_xy(plan.region, start)
        clear[tree.query(as_lines(np.stack([start, stop], axis=1)), "intersects")[0]] = False
        found |= clear
    return found


def _one_for_each_run(pairs: _Pairs) -> list[int]:
    """The longest pair of each unbroken run. Lines that only pass each other's ends make no run."""
    length, stretches = norm(pairs.stretch[:, 1] - pairs.stretch[:, 0]), as_lines(pairs.stretch)
    touching = shapely.STRtree(stretches).query(stretches, "dwithin", 1.5 * pairs.gap)
    run = components(len(length), touching.T)
    found = []
    for number in np.unique(run):
        mine = np.flatnonzero(run == number)
        longest = int(mine[np.argmax(np.round(length[mine], 7))])
        if length[mine].sum() > 0.9 * pairs.gap[longest]:
            found.append(longest)
    return found


def _faces(plan: Plan, lines: _Lines, supports: list[Support]) -> _Pairs:
    """The pairs that are too close to be two members."""
    metre = _metre(plan)
    widest = WIDEST_BAND if supports[0].bends else THICKEST
    pairs = _side_by_side(lines.segments, max(min(widest * metre, 0.5), IN_ANY_UNITS))
    clamps = np.array([support.clamps and support.m_top is None for support in supports])[lines.support]
    pairs = pairs.where(~(clamps[pairs.first] & clamps[pairs.second]))  # a full clamp does act at its faces
    if not len(pairs.rung):
        return pairs
    gap, share = pairs.gap, IN_A_BUILDING if SMALL * metre <= 1 else IN_A_SMALL_MODEL
    span = gap / np.where(gap <= THICKEST * metre, share, IN_ANY_UNITS)  # the least beside which the gap is thin
    if supports[0].bends:
        closed = (lines.outline[pairs.first] >= 0) & (lines.outline[pairs.first] == lines.outline[pairs.second])
        slender = norm(pairs.stretch[:, 1] - pairs.stretch[:, 0]) >= BAND_SLENDERNESS * gap
        span = np.where(closed & slender & (gap <= WIDEST_BAND * metre), gap / 2, span)
    pairs = pairs.where(_has_span_beside(plan, pairs, span))
    return pairs.where(_has_slab_between(plan, pairs))


def _question(plan: Plan, first: Support, second: Support, rung: Geometry) -> Question:
    named = f"'{first.name}' has two lines" if first.name == second.name else f"'{first.name}' and '{second.name}' run"
    middle = rung.centroid
    what = f"{named} {rung.length * plan.frame.length:.3g} apart at {plan.frame.place(middle)}"
    member, effect = ("beam", "count twice") if first.bends else ("wall", "together clamp the slab")
    return Question(
        DRAWING,
        f"{what}, which {effect}; they may be the two faces of one {member}",
        f"draw each {member} as one line, along its centre; if they are two {member}s, --accept drawing",
        plan.frame.position(middle),
    )


def two_faces(plan: Plan) -> list[Question]:
    walls = [support for support in plan.source.supports if support.is_wall and not support.is_bolt]
    beams = [support for support in plan.source.supports if support.bends]
    found = []
    for supports in filter(None, (walls, beams)):
        lines = _drawn(plan, supports)
        pairs = _faces(plan, lines, supports)
        for number in _one_for_each_run(pairs) if len(pairs.rung) else ():
            first, second = (supports[lines.support[side[number]]] for side in (pairs.first, pairs.second))
            found.append(_question(plan, first, second, shapely.LineString(pairs.rung[number])))
    return found
