"""The centre lines of walls that are drawn in outline. Their two faces would clamp the slab."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry import (
    TOUCH,
    Array,
    Geometry,
    as_lines,
    cross,
    crossings,
    dot,
    left_of,
    norm,
    only,
    parts,
    project,
    segments_of,
    union,
    unit,
)
from .linework import Sketch

THICKEST = 0.65, 0.15  # a wall is at most this many metres thick, and this share of the slab's size
ROOM = 1.2, 0.3  # from either of these, a space between lines is a room; between the two it may be either
PARALLEL = 0.02  # the sine within which two faces are parallel, as drawn to the millimetre
SHORTEST = 1.5  # thicknesses, for a wall to have a direction


def thickness_of(shape: Geometry) -> float:
    """That of the rectangle with the same area and perimeter."""
    quarter = shape.length / 4
    return float(quarter - np.sqrt(quarter**2 - shape.area) if quarter**2 > shape.area else shape.area**0.5)


def thickest(sketch: Sketch) -> float:
    return min(THICKEST[0] * sketch.metre, THICKEST[1])


@dataclass
class Run:
    """A straight piece of wall between two faces. `line` is its centre line, which grows into the junctions."""

    line: Array
    thickness: float
    body: Geometry

    @property
    def length(self) -> float:
        return float(norm(self.line[1] - self.line[0]))

    @property
    def way(self) -> Array:
        return unit(self.line[1] - self.line[0])

    @property
    def core(self) -> Geometry:
        """The body, clear of the faces: overlays of lines that almost coincide are not reliable."""
        return self.body.buffer(-1e-3 * self.thickness, join_style="mitre")


def _runs(wall: Geometry, reach: float) -> list[Run]:
    shapely.prepare(wall)
    faces = segments_of(shapely.orient_polygons(wall))
    way, lengths = unit(faces[:, 1] - faces[:, 0]), norm(faces[:, 1] - faces[:, 0])
    i, j = shapely.STRtree(as_lines(faces)).query(as_lines(faces), "dwithin", reach)
    facing = (i < j) & (dot(way[i], way[j]) < 0) & (np.abs(cross(way[i], way[j])) < PARALLEL)
    found = []
    for mine, other in zip(i[facing], j[facing]):
        offset = faces[other, ::-1] - faces[mine, 0]
        ends, across = offset @ way[mine], offset @ left_of(way[mine])
        shared = np.clip(ends, 0, lengths[mine])
        here, apart = faces[mine, 0] + shared[:, None] * way[mine], np.interp(shared, ends, across)
        there = here + apart[:, None] * left_of(way[mine])
        if apart.min() > 0 and shared[1] - shared[0] > 0.05 * apart.max():
            body = shapely.Polygon([*here, *there[::-1]])
            run = Run((here + there) / 2, float(apart.mean()), body)
            if wall.covers(run.core):
                found.append(run)
    # A stub's end and the face behind it look like a wall too. The thinner of two runs that overlap is the true one.
    found.sort(key=lambda run: run.thickness)
    tree, kept = shapely.STRtree([run.body for run in found]), np.zeros(len(found), dtype=bool)
    for number, run in enumerate(found):
        thinner = [found[other].body for other in tree.query(run.body) if kept[other]]
        kept[number] = all(run.core.intersection(body).area < 0.05 * run.body.area for body in thinner)
    return [run for run, keep in zip(found, kept) if keep]


def _grow(run: Run, others: list[Run], junction: Geometry) -> None:
    """Lengthens a run into a junction: to the last centre line that it crosses there, or else right through."""
    end = int(shapely.distance(junction, shapely.points(run.line)).argmin())
    start, way = run.line[end], unit(run.line[end] - run.line[1 - end])
    room, reaches = junction.buffer(0.01 * run.thickness), []
    for other in others:
        along = unit(other.line[1] - other.line[0])
        turn = cross(way, along)
        if abs(turn) > PARALLEL:
            reaches.append(cross(other.line[0] - start, along) / turn)
    ray = shapely.LineString([start, start + way * junction.length]).intersection(junction)
    inside = [reach for reach in reaches if reach > 0 and room.intersects(shapely.Point(start + reach * way))]
    through = dot(shapely.get_coordinates(ray) - start, way).max(initial=0)
    run.line[end] = start + way * max(inside, default=0 if reaches else through)


def straight_wall(wall: Geometry, reach: float) -> list[Geometry] | None:
    """Runs must make up the wall, but for its junctions and skew ends, and each junction must be at their ends."""
    runs = _runs(wall, reach)
    if not runs:
        return None
    thin = 0.02 * min(run.thickness for run in runs)
    rest = wall.difference(union(run.body.buffer(thin / 20, join_style="mitre") for run in runs))
    for junction in parts(rest.buffer(-thin, join_style="mitre").buffer(thin, join_style="mitre"), 2):
        arms = [run for run in runs if junction.dwithin(shapely.multipoints(run.line), 2 * thin)]
        if not arms or junction.area > (0.75 if len(arms) == 1 else 3) * max(arm.thickness for arm in arms) ** 2:
            return None
        for arm in arms:
            _grow(arm, [other for other in arms if other is not arm], junction)
    lines = list(as_lines(np.array([run.line for run in runs])))
    # A stub, or a run that lies across the wall, leaves a centre line that meets no other.
    for piece in parts(union(shapely.buffer(lines, thin)), 2):
        mine = [(line.length, run.thickness) for line, run in zip(lines, runs) if piece.intersects(line)]
        if sum(length for length, _ in mine) < SHORTEST * max(thickness for _, thickness in mine):
            return None
    return lines


def curved_wall(wall: Geometry) -> list[Geometry] | None:
    """A band of even thickness with no junction: a ring, or a strip with two square ends."""
    xy = np.array(wall.exterior.coords)[:-1]
    way = unit(np.roll(xy, -1, axis=0) - xy)
    corners = np.flatnonzero(dot(way, np.roll(way, 1, axis=0)) < 0.5)
    if len(wall.interiors) == 1 and not len(corners):
        sides = [wall.exterior, wall.interiors[0]]
    elif not wall.interiors and len(corners) == 4:
        around, cuts = np.vstack([xy, xy]), [*corners, corners[0] + len(xy)]
        sides = sorted((shapely.LineString(around[a : b + 1]) for a, b in zip(cuts, cuts[1:])), key=lambda s: -s.length)
    else:
        return None
    outer = np.array(sides[0].coords)
    foot, apart = project(outer, segments_of(shapely.LineString(sides[1])))
    even = np.ptp(apart) < 0.2 * apart.mean() and sides[1].length > SHORTEST * apart.mean()
    return [shapely.LineString((outer + foot) / 2)] if even else None


def _through(run: Run, wall: Geometry) -> Geometry:
    """Its centre line, carried on both ways for as long as that stays in the wall."""
    middle = run.line.mean(axis=0)
    inside = shapely.LineString(middle + np.outer([-2, 2], run.way)).intersection(wall)
    return min(parts(shapely.line_merge(only(inside, 1)), 1), key=shapely.Point(middle).distance)


def _shares_a_wall(first: Geometry, second: Geometry, wall: Geometry, reach: float) -> bool:
    """Whether two parallel lines run side by side with nothing but wall between them."""
    beside = second.intersection(first.buffer(reach, cap_style="flat"))
    return beside.length > 0 and wall.covers(shapely.shortest_line(beside.centroid, first).buffer(TOUCH))


def _to_junctions(line: Array, own: list[Run], others: Array) -> Array:
    """Past the last of its own runs, a line ends at the first centre line that it meets."""
    way, length = unit(line[1] - line[0]), float(norm(line[1] - line[0]))
    reach = np.clip((np.vstack([run.line for run in own]) - line[0]) @ way, 0, length)
    met = (crossings(line[None], others)[2] - line[0]) @ way
    slack = 0.01 * min(run.thickness for run in own)
    start, end = met[met < reach.min() + slack].max(initial=0), met[met > reach.max() - slack].min(initial=length)
    return line[0] + np.outer([start, end], way)


def through_lines(wall: Geometry, reach: float) -> list[Geometry]:
    """For a wall with piers, thick parts and junctions of any shape. The thinnest runs go first, and run straight on
    through whatever is thicker: two lines side by side, or a step in one, would hold the slab against turning."""
    runs, lines = _runs(wall, reach), np.empty((0, 2, 2))
    for run in sorted(runs, key=lambda run: (round(run.thickness / reach, 2), -run.length)):
        if run.length < SHORTEST * run.thickness:
            continue
        whole = _through(run, wall)
        parallel = as_lines(lines[np.abs(cross(unit(lines[:, 1] - lines[:, 0]), run.way)) < PARALLEL])
        close = parallel[shapely.dwithin(whole, parallel, reach)]
        beside = [line for line in close if _shares_a_wall(line, whole, wall, reach)]
        for piece in parts(whole.difference(union(line.buffer(reach, cap_style="flat") for line in beside)), 1):
            if piece.intersection(run.core).length > run.thickness / 2:
                lines = np.concatenate([lines, shapely.get_coordinates(piece)[None, [0, -1]]])
    found, tree = [], shapely.STRtree([run.core for run in runs])
    for number, line in enumerate(lines):
        crossed = (runs[i] for i in tree.query(shapely.LineString(line), "intersects"))
        own = [run for run in crossed if abs(cross(unit(line[1] - line[0]), run.way)) < PARALLEL]
        found.append(shapely.LineString(_to_junctions(line, own, np.delete(lines, number, axis=0))))
    return found
