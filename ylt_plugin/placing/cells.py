"""A floor's bays and overhangs: the parts that a live load may stand on, each by itself.

Walls and beams bound them, and so do the lines between neighbouring supports. Those are the edges of the supports'
Delaunay triangles, less the diagonals. From the outermost supports, lines run straight out to the slab's edge.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree, QhullError

from ..geometry import (
    TOUCH,
    Array,
    Geometry,
    along,
    as_lines,
    dot,
    left_of,
    near,
    norm,
    pairs_within,
    parts,
    planar_graph,
    segments_of,
    union,
    unit,
)
from .bays import nib_of
from .marks import members_of
from .plan import Plan

DIAGONAL = np.radians(150)  # an edge is one if the two angles that face it sum to more; in a rectangle they make 180
FLAT = np.radians(135)  # an outer edge that faces a blunter angle only passes by the support there
SLIVER = 0.08  # share of a usual bay's area under which a piece joins its neighbour
CROWDED = 0.25  # share of the usual distance between supports within which two are one
NEAR_MISS = 1e-3  # share of the slab's size within which a line between bays is led through a corner of the plan


@dataclass(frozen=True)
class Cell:
    """`strip` counts the bays to it along each of the plan's axes."""

    shape: Geometry
    strip: tuple[int, int]
    overhangs: bool


def _lines(plan: Plan) -> Geometry:
    return union(s.geometry for s in plan.supports if s.is_wall or s.bends)


def _hubs(plan: Plan) -> Array:
    """The columns, the ends and corners of walls, and the points of walls that face a column or a wall's end."""
    members = [one for one in members_of(plan) if not one.support.is_bed]
    columns, ends = [np.empty((0, 2))], [np.empty((0, 2))]
    for one in members:
        if one.support.dimension == 1:
            ends.append(shapely.get_coordinates(one.geometry.simplify(0.05 * one.geometry.length)))
        else:
            columns.append(shapely.get_coordinates(one.geometry.centroid))
    xy, lines = np.vstack([*ends, *columns]), _lines(plan)
    if len(xy) < 2:
        return xy
    loose_ends = shapely.get_coordinates(shapely.boundary(lines)) if lines.length else np.empty((0, 2))
    spots = np.vstack([*columns, loose_ends])
    usual = float(np.median(KDTree(xy).query(xy, min(4, len(xy)))[0][:, -1]))
    for line in parts(lines, 1) if len(spots) else ():
        ways = shapely.shortest_line(shapely.points(spots), line)
        facing = shapely.get_coordinates(ways).reshape(-1, 2, 2)[:, 1]
        xy = np.vstack([xy, facing[(shapely.length(ways) < 1.5 * usual) & _nearest_to(facing, spots)]])
    kept, count = [0], sum(map(len, ends))
    for number in range(1, len(xy)):
        if norm(xy[kept] - xy[number]).min() > (TOUCH if number < count else CROWDED * usual):
            kept.append(number)
    return xy[kept]


def _nearest_to(points: Array, spots: Array) -> Array:
    """Which points have no spot much nearer to them than their own."""
    return np.asarray(norm(points - spots) < 1.1 * KDTree(spots).query(points)[0] + TOUCH)


def _between(xy: Array) -> tuple[Array, Array]:
    """The segments between neighbours, and those of them that are outermost, with the rest on their left."""
    try:
        triangles = Delaunay(xy).simplices if len(xy) > 2 else None
    except QhullError:  # they are in one line
        triangles = None
    if triangles is None:
        chain = xy[np.argsort(xy @ (xy[norm(xy - xy[0]).argmax()] - xy[0]))]
        segments = np.stack([chain[:-1], chain[1:]], axis=1)
        return segments, np.concatenate([segments, segments[:, ::-1]])
    while True:
        ends = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1).reshape(-1, 2)
        apex = xy[np.roll(triangles, -2, axis=1).ravel()]
        facing = np.arccos(np.clip(dot(unit(xy[ends[:, 0]] - apex), unit(xy[ends[:, 1]] - apex)), -1, 1))
        edges, edge, uses = np.unique(np.sort(ends, axis=1), axis=0, return_inverse=True, return_counts=True)
        outer = uses[edge.ravel()] == 1
        flat = (outer & (facing > FLAT)).reshape(-1, 3).any(axis=1)
        if not flat.any() or flat.all():
            return xy[edges[(uses == 1) | (np.bincount(edge.ravel(), facing) < DIAGONAL)]], xy[ends[outer]]
        triangles = triangles[~flat]


def _outwards(xy: Array, outer: Array, axes: Array) -> Array:
    """From each outermost support. Where their outline turns sharply there, its sides run on, since an overhang
    tips about them."""
    if not len(outer):
        return np.array([[xy[0], xy[0] + 2 * way] for way in (*axes, *-axes)])
    found = []
    way = unit(outer[:, 1] - outer[:, 0])
    for segment, before in zip(outer, way):
        for after in way[norm(outer[:, 0] - segment[1]) < TOUCH]:
            normals = [-left_of(before), -left_of(after)]
            if dot(before, after) > 0.5:
                normals = [unit(normals[0] + normals[1])]
            elif dot(before, after) < -0.99:
                normals.append(before)
            elif dot(left_of(before), after) < 0:
                continue
            else:
                normals = [before, -after]
            for normal in normals:
                square = np.vstack([axes, -axes])
                nearest = square[(square @ normal).argmax()]
                found.append([segment[1], segment[1] + 2 * (nearest if nearest @ normal > 0.96 else normal)])
    return np.reshape(found, (-1, 2, 2))


def _stopped_at(rays: Array, slab: Geometry) -> Array:
    """Each as far as the first edge."""
    found = []
    for ray in rays:
        pieces = parts(shapely.LineString(ray).intersection(slab), 1)
        reaching = [piece for piece in pieces if piece.dwithin(shapely.Point(ray[0]), 1e-2)]
        if reaching:
            far = float(norm(shapely.get_coordinates(reaching) - ray[0]).max())
            found.append([ray[0], ray[0] + (far + 1e-4) * unit(ray[1] - ray[0])])
    return np.reshape(found, (-1, 2, 2))


def _through_corners(cuts: Array, corners: Array) -> Array:
    """In a drawing that is rounded, a line between two columns runs a hair beside the slab's edge or a load's. No mesh
    could follow both, so it is led through the corners that it nearly meets; of a crowd, through the nearest."""
    gaps, nearest = KDTree(corners).query(cuts)
    cuts = np.where((gaps < NEAR_MISS)[..., None], corners[nearest], cuts)
    cuts, found = cuts[norm(cuts[:, 1] - cuts[:, 0]) > TOUCH], [np.empty((0, 2, 2))]
    corner, cut, _, foot = pairs_within(corners, cuts, NEAR_MISS)
    by_gap = np.argsort(norm(corners[corner] - foot), kind="stable")
    for number, ends in enumerate(cuts):
        stops = ends
        for xy in corners[corner[by_gap][cut[by_gap] == number]]:
            if norm(stops - xy).min() > 3 * NEAR_MISS:
                stops = np.vstack([stops, xy])
        stops = stops[np.argsort(stops @ (ends[1] - ends[0]))]
        found.append(np.stack([stops[:-1], stops[1:]], axis=1))
    return np.concatenate(found)


def _joined(faces: list[Geometry], lines: Geometry, nib: float) -> list[Geometry]:
    """Each sliver joins the neighbour with which it shares the most border that is no wall."""
    areas = np.sort(shapely.area(faces))
    usual = areas[np.searchsorted(np.cumsum(areas), areas.sum() / 2)]
    walls = lines.buffer(4 * TOUCH)
    for number in np.argsort(shapely.area(faces), kind="stable"):
        face = faces[number]
        thin = face.buffer(-nib / 2).is_empty
        if not thin and face.area > SLIVER * usual * 0.25:
            continue
        others = [i for i, one in enumerate(faces) if i != number and not one.is_empty and one.dwithin(face, TOUCH)]
        borders = [face.boundary.intersection(faces[i].buffer(TOUCH)) for i in others]
        merits = [border.difference(walls).length + 0.01 * border.length for border in borders]
        if others and max(merits) > 10 * TOUCH:
            best = others[int(np.argmax(merits))]
            faces[best], faces[number] = union([faces[best], face]), shapely.Polygon()
    return [face for face in faces if not face.is_empty]


def _strips(faces: list[Geometry], axes: Array) -> Array:
    """[face, axis]: from the first, by steps to the neighbours that share the most border."""
    first, second = shapely.STRtree(faces).query(faces, "dwithin", TOUCH)
    shared = [shapely.intersection(faces[i].boundary, faces[j].buffer(TOUCH)) for i, j in zip(first, second)]
    lengths, centres = shapely.length(shared) * (first != second), shapely.get_coordinates(shapely.centroid(faces))
    found, known = np.zeros((len(faces), 2), dtype=int), np.arange(len(faces)) == 0
    while not known.all():
        merit = np.where(known[first] & ~known[second], lengths, 0)
        if merit.max() < 100 * TOUCH:
            known[np.flatnonzero(~known)[0]] = True
            continue
        pair = int(merit.argmax())
        axis = int(np.ptp(shapely.get_coordinates(shared[pair]) @ axes.T, axis=0).argmin())
        found[second[pair]], known[second[pair]] = found[first[pair]], True
        found[second[pair], axis] += 1 if (centres[second[pair]] - centres[first[pair]]) @ axes[axis] > 0 else -1
    return np.asarray(found - found.min(axis=0))


def cells_of(plan: Plan) -> list[Cell]:
    """They cover the slab, with its columns and its openings."""
    slab = union(shapely.Polygon(piece.exterior) for piece in parts(plan.extent, 2))
    xy, lines = _hubs(plan), _lines(plan)
    if not len(xy):
        return [Cell(slab, (0, 0), False)]
    inner, outer = _between(xy)
    inner = inner[~shapely.crosses(as_lines(inner + 1e-4 * (inner[:, ::-1] - inner)), lines)] if len(inner) else inner
    cuts = [inner, _stopped_at(_outwards(xy, outer, plan.axes), slab)]
    if plan.cuts is not None:
        cuts.append(plan.cuts)
    corners = plan.outline_graph[0] if plan.all_corners is None else plan.all_corners
    borders = [_through_corners(np.concatenate(cuts), corners), segments_of(lines, slab)]
    points, edges = planar_graph(np.concatenate(borders), xy)
    faces = list(shapely.get_parts(shapely.polygonize(as_lines(points[edges]))))
    faces = [face for face in faces if slab.contains(face.representative_point())]
    faces = _joined(faces, lines, min(nib_of(plan, piece) for piece in parts(slab, 2)))
    faces = [face for face in faces if face.intersection(plan.region).area > 1e-6]
    faces.sort(key=lambda face: tuple(np.round(shapely.get_coordinates(face.centroid)[0, ::-1], 4)))
    hull = shapely.multipoints(xy).convex_hull
    return [
        Cell(face, (int(i), int(j)), face.intersection(hull).area < face.area / 2)
        for face, (i, j) in zip(faces, _strips(faces, plan.axes))
    ]


def seams_of(cells: list[Cell], plan: Plan) -> Array:
    """The borders between cells that the plan does not have already."""
    segments = segments_of(*(cell.shape for cell in cells))
    return segments[~along(union([plan.extent.boundary, _lines(plan)]), segments) | ~near(plan.extent, segments[:, 0])]
