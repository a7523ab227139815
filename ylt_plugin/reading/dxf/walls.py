"""A layer of walls, as engineers and architects draw them. What can mean two things is taken the weaker way or left
out, which is safe for a support, or else it is asked about."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...geometry import (
    Array,
    Geometry,
    as_lines,
    cross,
    dot,
    near,
    norm,
    only,
    pairs_within,
    parts,
    segments_of,
    union,
    unit,
)
from .centre_lines import ROOM, SHORTEST, curved_wall, thickest, thickness_of, through_lines
from .gaps import Network
from .lines import ALONGSIDE, outside, side_by_side
from .linework import Linework, Sketch
from .outlines import closures

CAVITY = 0.25  # share of the thickest wall, which makes 0.16 m; leaves that are nearer are one wall
THINNEST, VOID = 0.1, 0.45  # shares of it too: 0.065 m, under which an outline is glass or a door; and 0.3 m
FEWEST_DASHES = 4
FEWEST_CHORDS = 8  # corners from which an outline may be that of a curved wall


@dataclass(frozen=True)
class Walls:
    """`piers` are too short to have a direction, and support at a point."""

    lines: Geometry
    piers: Geometry


def _room(sketch: Sketch) -> float:
    return min(ROOM[0] * sketch.metre, ROOM[1])


def _faces(network: Network, slab: Geometry, sketch: Sketch) -> tuple[list[Geometry], list[Geometry]]:
    """Those as thin as a wall, and those between that and a room. The slab's own outlines are neither."""
    rim, thin, wide = slab.boundary.buffer(sketch.gap), [], []
    shapely.prepare(rim)
    for face in network.faces:
        thickness = thickness_of(face)
        if thickness >= _room(sketch) or (rim.covers(face.boundary) and thickness > sketch.gap):
            continue
        if thickness > 1.001 * thickest(sketch):
            wide.append(face)
        else:
            thin.append(face)
    return thin, wide


def _shared(faces: list[Geometry]) -> list[dict[int, float]]:
    """For each face, the length of the side that it shares with each of its neighbours."""
    found: list[dict[int, float]] = [{} for _ in faces]
    edges = shapely.boundary(faces)
    for first, second in shapely.STRtree(faces).query(faces, "touches").T.tolist() if faces else ():
        found[first][second] = edges[first].intersection(edges[second]).length
    return found


def _walls_among(faces: list[Geometry], sketch: Sketch, say: list[str]) -> tuple[list[Geometry], list[Geometry]]:
    """The thin faces that are wall, and the windows and doors. A void has thinner walls along it. A window is split
    along its length, between two jambs of wall that is not."""
    shared, widths = _shared(faces), [thickness_of(face) for face in faces]
    voids = {
        number
        for number, face in enumerate(faces)
        if widths[number] > VOID * thickest(sketch)
        and sum(size for other, size in shared[number].items() if widths[other] < widths[number]) > 0.7 * face.length
    }
    kept = [number for number in range(len(faces)) if number not in voids]
    split = {n for n in kept if any(o not in voids and s > 0.4 * faces[n].length for o, s in shared[n].items())}
    whole, windows = union(faces[number] for number in kept if number not in split), []
    for strip in parts(union(faces[number] for number in split), 2):
        sides = sorted(as_lines(segments_of(strip.minimum_rotated_rectangle)), key=lambda side: side.length)
        between_jambs = all(whole.dwithin(side.centroid, sketch.gap) for side in sides[:2])
        if (
            between_jambs
            and sides[-1].length > thickest(sketch)
            and strip.area > 0.8 * strip.minimum_rotated_rectangle.area
        ):
            windows.append(strip)
    glazed = union(windows)
    solid = union(faces[number] for number in kept if not glazed.contains(faces[number].representative_point()))
    half = THINNEST * thickest(sketch) / 2
    thick = solid.buffer(-half, join_style="mitre").buffer(1.001 * half, join_style="mitre")
    leaves = [leaf for leaf in parts(solid.difference(thick), 2) if leaf.length > 2 * thickest(sketch)]
    leaves = [leaf for leaf in leaves if thickness_of(leaf) > sketch.gap / 2]
    sketch.leave_out("windows, doors and outlines too thin for a wall", [*windows, *leaves], say)
    walls = parts(solid.difference(union(leaves)) if leaves else solid, 2)
    return [wall for wall in walls if thickness_of(wall) > 2 * half], [*windows, *leaves]


def _with_cavities(outlines: Geometry, sketch: Sketch) -> Geometry:
    """Leaves that run side by side are joined, but no wall is carried on across a gap in it."""
    half = CAVITY * thickest(sketch) / 2
    closed = outlines.buffer(half, join_style="mitre").buffer(-half, join_style="mitre")
    gaps = parts(closed.difference(outlines.buffer(half / 100, join_style="mitre")), 2)
    short = [gap.buffer(half / 50, join_style="mitre") for gap in gaps if gap.length < 2 * thickest(sketch)]
    short = [gap for gap in short if len(parts(gap.intersection(outlines), 2)) > 1]
    return closed.difference(union(short)) if short else closed


def _as_outlines(work: Linework, sketch: Sketch) -> Linework:
    """A polyline that is as wide as a wall is a wall in outline. A short line that meets no other is a dash."""
    wide = [(shape, width) for shape, width in work.wide if width >= THINNEST * thickest(sketch)]
    wide = [(shape, width) for shape, width in wide if width <= thickest(sketch) and shape not in work.dashed]
    bodies = [(s.boundary if s.area else s).buffer(w / 2, cap_style="flat", join_style="mitre") for s, w in wide]
    work = work.without([shape for shape, _ in wide])
    tree = shapely.STRtree([*work.lines, *shapely.boundary(work.outlines)])
    short = [line for line in work.lines if line.length < thickest(sketch)]
    dashes = [line for line in short if len(tree.query(line, "dwithin", sketch.gap)) == 1]
    dashed = [*work.dashed, *dashes] if len(dashes) >= FEWEST_DASHES else work.dashed
    return replace(work, fills=[*work.fills, *parts(union(bodies), 2)], dashed=dashed)


def _caps(network: Network, bodies: Geometry, slab: Geometry, sketch: Sketch) -> Array:
    """Lines that close the ends of faces which are left open, as at a door: from each free end across to the nearest
    face on either side."""
    faces = network.segments[~near(bodies, network.segments.mean(axis=1), sketch.gap)]
    ends, way = network.points[network.free[:, 0]], unit(np.diff(network.points[network.free], axis=1)[:, 0])
    if not len(faces) or not len(ends):
        return np.empty((0, 2, 2))
    end, face, _, foot = pairs_within(ends, faces, 1.001 * thickest(sketch))
    across = foot - ends[end]
    apart = norm(across)
    fits = (apart > sketch.gap) & (np.abs(dot(across, way[end])) < np.maximum(ALONGSIDE * apart, sketch.gap))
    fits &= np.abs(cross(way[end], unit(faces[face, 1] - faces[face, 0]))) < ALONGSIDE
    fits &= ~(near(slab.boundary, foot, sketch.gap) & near(slab.boundary, ends[end], sketch.gap))
    order = np.flatnonzero(fits)[np.argsort(apart[fits], kind="stable")]
    side = 2 * end[order] + (cross(way[end[order]], across[order]) > 0)
    nearest = order[np.unique(side, return_index=True)[1]]
    return np.stack([ends[end[nearest]], foot[nearest]], axis=1)


def _without_dashes(work: Linework, slab: Geometry, sketch: Sketch, say: list[str]) -> Linework:
    """Among walls in full outline, a broken line is a lintel, a beam or something overhead."""
    solid = work.without(work.dashed)
    if not work.dashed or sum(shape.length for shape in work.dashed) >= shapely.length(as_lines(solid.segments)).sum():
        return work
    if not _faces(Network.of(solid.segments, sketch.gap), slab, sketch)[0]:
        for shape in work.dashed:
            what = "a dashed line among full ones, taken as a wall"
            sketch.ask(what, "move it to a layer of its own, and give that a role", shape)
        return work
    sketch.leave_out("dashed shapes that lie among walls in full outline", work.dashed, say)
    return solid


def _thick_walls(wide: list[Geometry], thin: Geometry, lines: float, work: Linework, sketch: Sketch) -> list[Geometry]:
    """Of the faces too wide to be sure of, those that are wall. `lines` is the length of the walls drawn as lines."""
    found, lined, filled = [], thin.buffer(sketch.gap), union(work.fills)
    for face in wide:
        hatched = filled.contains(face.representative_point())
        if not hatched and face.boundary.intersection(lined).length > face.length / 2:
            continue  # a shaft, or a cupboard
        if hatched or thin.length / 2 > lines:
            found.append(face)
        else:
            what = "a narrow outline, taken as walls round a shaft, which may be one thick wall"
            sketch.ask(what, "hatch a thick wall or draw its centre line, or put a shaft's walls on two layers", face)
    return found


def _centres(bodies: list[Geometry], sketch: Sketch, say: list[str]) -> tuple[list[Geometry], list[Geometry]]:
    """The centre lines, and the piers' centres."""
    lines, piers, untaken = list[Geometry](), list[Geometry](), list[Geometry]()
    for body in bodies:
        body = shapely.simplify(body, 0.01 * thickness_of(body))
        found = curved_wall(body) if shapely.get_num_coordinates(body) > FEWEST_CHORDS else None
        if found and not body.covers(found[0].interpolate(0.5, normalized=True)):
            found = None
        found = found or through_lines(body, _room(sketch))
        if not found and body.convex_hull.area < 2 * SHORTEST * _room(sketch) ** 2 and body.contains(body.centroid):
            piers.append(body.centroid)
            continue
        rest = body.difference(union(found).buffer(_room(sketch) / 2))
        untaken += [piece for piece in parts(rest, 2) if piece.area > thickest(sketch) ** 2 / 4]
        lines += found
    sketch.leave_out("parts of walls that have no clear centre line", untaken, say)
    return lines, piers


def _edges_on(off: Array, on: Array, bodies: Geometry, slab: Geometry, sketch: Sketch) -> Geometry:
    """The slab's edges that bear on a wall whose centre line is `off` the slab, where none that is `on` it serves."""
    contact, half = segments_of(only(slab.boundary.intersection(bodies.buffer(sketch.gap)), 1)), _room(sketch) / 2
    found = []
    for edge in contact:
        way, line = unit(edge[1] - edge[0]), shapely.LineString(edge)
        strips = []
        for centres, ends in ((off, "square"), (on, "flat")):
            beside = as_lines(centres[np.abs(cross(unit(centres[:, 1] - centres[:, 0]), way)) < ALONGSIDE])
            strips.append(
                union(one.buffer(half, cap_style=ends) for one in beside[shapely.dwithin(line, beside, half)])
            )
        found += parts(line.intersection(strips[0]).difference(strips[1]), 1)
    merged = parts(shapely.line_merge(only(union(found), 1)), 1)
    return union(line for line in merged if line.length > 4 * sketch.gap)


def _under_the_slab(
    centres: list[Geometry], bodies: Geometry, slab: Geometry, sketch: Sketch, say: list[str]
) -> Geometry:
    """A slab that is drawn to a wall's face is supported along that edge."""
    room = slab.buffer(sketch.gap)
    kept = [line for line in centres if line.intersection(room).length > 4 * sketch.gap]
    off = segments_of(*(piece for line in centres for piece in parts(line.difference(room), 1)))
    on = segments_of(*(piece for line in kept for piece in parts(line.intersection(room), 1)))
    edges = _edges_on(off, on, bodies, slab, sketch) if len(off) else shapely.MultiLineString()
    if not edges.is_empty:
        say.append(
            f"the slab stops at a wall's face, as at {sketch.place(edges)}, and is supported along its edge there"
        )
    apart = [line for line in centres if line not in kept and not edges.dwithin(line, _room(sketch) / 2)]
    sketch.leave_out("walls that lie outside the slab", apart, say)
    trimmed = []
    for line in kept:  # one that runs along the edge may lie a hair outside it
        strictly, nearly = line.intersection(slab), line.intersection(room)
        trimmed += parts(strictly if strictly.length > nearly.length - 6 * sketch.gap else nearly, 1)
    return union([*trimmed, edges])


def _lone_lines(segments: Array, outlined: float, slab: Geometry, sketch: Sketch, say: list[str]) -> Array:
    """The single lines that are walls. Where most walls are `outlined`, by that length, a single line is no wall."""
    lines = as_lines(segments)
    if shapely.length(lines).sum() < outlined:
        on_rim = shapely.covers(slab.boundary.buffer(sketch.gap), lines) & (shapely.length(lines) > thickest(sketch))
        for line in lines[on_rim]:
            what = "a single line on the slab's edge, taken as a wall though the others are drawn in outline"
            sketch.ask(what, "move it to a layer of its own, and give that a role", line)
        strays = parts(shapely.line_merge(shapely.multilinestrings(lines[~on_rim])), 1) if not on_rim.all() else []
        sketch.leave_out(
            "single lines that lie among walls in outline", [s for s in strays if s.length > 4 * sketch.gap], say
        )
        return segments[on_rim]
    for width, line in side_by_side(segments, slab, thickest(sketch), sketch):
        what = f"two lines {sketch.length(width)} apart, taken as two walls, which may be the faces of one"
        sketch.ask(what, "close its outline or draw its centre line, or give two walls a layer each", line)
    return segments


def walls_of(work: Linework, slab: Geometry, sketch: Sketch, say: list[str]) -> Walls:
    work = _without_dashes(_as_outlines(work, sketch), slab, sketch, say)
    segments = work.segments
    network = Network.of(segments, sketch.gap)
    thin, wide = _faces(network, slab, sketch)
    caps = _caps(network, union(thin), slab, sketch)
    if len(caps):
        before = union(thin).area
        thin, wide = _faces(Network.of(np.concatenate([network.segments, caps]), sketch.gap), slab, sketch)
        if union(thin).area > before * 1.0001:
            say.append("faces that are left open at their ends are closed, and each pair is one wall")
    walls, glazed = _walls_among(thin, sketch, say)
    outlines = union(walls)
    if glazed:
        segments = outside(segments, union(glazed), sketch)
    single = outside(segments, union([outlines, *wide]), sketch)
    outlines = union([outlines, *_thick_walls(wide, outlines, shapely.length(as_lines(single)).sum(), work, sketch)])
    if outlines.is_empty:
        return Walls(union(as_lines(_lone_lines(segments, 0.0, slab, sketch, say))), shapely.MultiPoint())
    bodies = _with_cavities(outlines, sketch)
    centres, piers = _centres(parts(bodies, 2), sketch, say)
    say += [
        *closures(network, sketch),
        f"walls drawn in outline act along their centre lines ({len(parts(bodies, 2))} in all)",
    ]
    single = outside(segments, bodies, sketch)
    if len(single):
        single = _lone_lines(single, sum(line.length for line in centres), slab, sketch, say)
    sketch.leave_out(
        "piers that lie outside the slab", [pier for pier in piers if not slab.dwithin(pier, sketch.gap)], say
    )
    piers = [pier for pier in piers if slab.dwithin(pier, sketch.gap)]
    if piers:
        say.append(f"piers, as at {sketch.place(piers[0])}, each support at one point ({len(piers)} in all)")
    lines = union([_under_the_slab(centres, bodies, slab, sketch, say), *as_lines(single)])
    return Walls(lines, shapely.MultiPoint(piers))
