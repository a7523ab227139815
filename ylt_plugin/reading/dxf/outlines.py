"""A layer's linework as a surface: loose lines are closed into outlines, and an outline inside another is a hole."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...errors import InputError
from ...geometry import (
    TOUCH,
    Array,
    Geometry,
    along,
    as_lines,
    components,
    crossings,
    only,
    parts,
    segments_of,
    union,
)
from ...model.numbers import counted
from .gaps import Network
from .linework import Linework, Sketch

NOISE = 1e-6  # a gap under this share of the slab's size comes from the file's digits, not from drafting
BETWEEN_BAYS = 0.65  # metres; a strip of slab that is narrower is the beam or the wall between two bays
LONGEST_OVERSHOOT = 0.02  # share of the slab's size; a longer end may be the side of an outline that does not close


def closures(network: Network, sketch: Sketch) -> list[str]:
    gaps = sorted((gap for gap in network.closed if gap[0] > NOISE), key=lambda gap: -gap[0])
    shown = ", ".join(f"{sketch.length(size)} at {sketch.place(xy)}" for size, xy in gaps[:3])
    if not gaps:
        return []
    closed = counted(len(gaps), "gap or overshoot between lines was", "gaps or overshoots between lines were")
    return [f"{closed} closed; the widest: {shown}"]


def _crosses(
    loose: Array, others: list[Geometry], gap: float, alone: bool
) -> tuple[Array, list[Geometry], list[Geometry]]:
    """The loose segments without any X; the outline of each X that joins the corners of one; and, if they may stand
    `alone`, the outline between the ends of each X that touches nothing."""
    first, second, _ = crossings(loose, loose)
    lines, marks, framed, bare = shapely.STRtree([*as_lines(loose), *others]), [], [], []
    for pair in np.column_stack([first, second])[first < second]:
        hull = shapely.convex_hull(shapely.multipoints(loose[pair].reshape(-1, 2)))
        beside = lines.geometries[np.setdiff1d(lines.query(hull, "dwithin", gap), pair)]
        if union(shapely.buffer(beside, gap)).covers(hull.boundary):
            framed.append(hull)
        elif alone and not len(beside):
            bare.append(hull)
        else:
            continue
        marks += list(pair)
    return np.delete(loose, marks, axis=0), framed, bare


def _same(first: Geometry, second: Geometry, gap: float) -> bool:
    return (
        0.8 * first.area < second.area < 1.25 * first.area
        and first.buffer(gap).covers(second)
        and second.buffer(gap).covers(first)
    )


def _bays(outlines: list[Geometry], sketch: Sketch, say: list[str]) -> list[Geometry]:
    """The outlines that divide the one around them. As holes, they would leave nothing of it but its beams."""
    tree, found = shapely.STRtree(outlines), []
    within = [
        {int(i) for i in tree.query(host.buffer(sketch.gap), "covers") if outlines[i].area < 0.8 * host.area}
        for host in outlines
    ]
    for host, numbers in zip(outlines, within):
        inner = [outlines[i] for i in sorted(numbers.difference(*(within[i] for i in numbers)))]
        if len(inner) < 2:
            continue
        rest = host.difference(union(inner))
        gaps = parts(rest.buffer(-min(BETWEEN_BAYS * sketch.metre, 0.05) / 2), 2)
        joined = len(parts(union(shapely.buffer(inner, sketch.gap)), 2)) < len(inner)
        if gaps and not (joined and rest.area < host.area / 2):
            continue
        found += inner
        say.append(f"{len(inner)} outlines divide the one at {sketch.place(host)}, and are taken as its bays")
        for gap in gaps:
            what = "a part of the slab that is in none of its bays, and is taken as solid"
            sketch.ask(what, "put any hole on an 'opening' layer, and add --accept drawing", gap)
    return found


def _nested(outlines: list[Geometry], soft: list[Geometry], sketch: Sketch, say: list[str]) -> Geometry:
    """What lies within an odd number of outlines. One drawn twice counts once. A `soft` one, which bounds a fill,
    makes no hole of itself."""
    shapes = np.array([*outlines, *soft])
    if not len(shapes):
        return shapely.MultiPolygon()
    tree, areas, gap = shapely.STRtree(shapes), shapely.area(shapes), sketch.gap
    pairs = tree.query(shapes, "intersects")
    twice = {
        i
        for i, j in pairs.T[pairs[1] < pairs[0]].tolist()
        if _same(shapes[i], shapes[j], min(gap, areas[i] / shapes[i].length / 2))
    }
    depth: dict[int, int] = {}
    for i in (i for i in np.argsort(-areas, kind="stable").tolist() if i not in twice):
        around = [j for j in tree.query(shapes[i], "intersects").tolist() if j in depth]
        thin = min(gap, areas[i] / shapes[i].length / 2)
        core, level = shapes[i].buffer(-thin, join_style="mitre") if around else None, 0
        while around and (host := union(shapes[j] for j in around if depth[j] == level)).buffer(thin / 2).covers(core):
            level += 1
        place = sketch.place(shapes[i]) if around else ""
        if level % 2 and i >= len(outlines):
            say.append(f"the hatch at {place} lies inside an outline, and adds nothing; to make a hole, outline it")
            continue
        if around and host.intersects(core) and i < len(outlines):
            say.append(f"the outline at {place} partly overlaps another, and the two are joined")
        elif level % 2 and union(shapes[j] for j in around if depth[j] == level - 1).boundary.dwithin(shapes[i], thin):
            say.append(f"the outline at {place} touches the one around it, and is cut out of it")
        depth[i] = level
    found: Geometry = shapely.Polygon()
    for level in range(max(depth.values(), default=-1) + 1):
        found = (shapely.difference if level % 2 else shapely.union)(
            found, union(shapes[i] for i in depth if depth[i] == level)
        )
    return only(found, 2)


def _in_a_grid(face: Geometry, network: Network) -> bool:
    """Whether lines cross at every corner of it."""
    corners = shapely.get_coordinates(face.simplify(TOUCH))
    return bool((network.degree[KDTree(network.points).query(corners)[1]] >= 4).all())


def _loose_outlines(
    network: Network, rings: Geometry, crossed: list[Geometry], sketch: Sketch, slab: bool, say: list[str]
) -> list[Geometry]:
    """The outlines that loose lines take part in. Faces that they divide are one; on a `slab` layer that is in doubt,
    but for those that are `crossed` out."""
    filled = shapely.polygons(shapely.get_exterior_ring(network.faces))
    filled = filled[[not along(rings, segments_of(face)).all() for face in filled]] if len(filled) else filled
    if not len(filled):
        return []
    corner = KDTree(network.points).query([face.exterior.coords[0] for face in filled])[1]
    part, found = components(len(network.points), network.edges)[corner], []
    for faces in (filled[part == label] for label in np.unique(part)):
        whole = [shapely.Polygon(piece.exterior) for piece in parts(union(faces), 2)]
        found += whole
        faces = faces[2 * shapely.area(faces) > sketch.gap * shapely.length(faces)]
        faces = faces[~shapely.contains(union(crossed), shapely.point_on_surface(faces))]
        if slab and len(faces) > len(whole):
            inner = faces[~shapely.intersects(faces, shapely.MultiPolygon(whole).boundary)]
            doubtful = [face for face in inner if not _in_a_grid(face, network)]
            if doubtful:
                raise InputError(
                    f"lines join the outline at {sketch.place(doubtful[0])} to the one around it, so it may be a bay "
                    "or a hole. Move the inner lines to another layer"
                )
            smallest = faces[shapely.area(faces).argmin()]
            say.append(f"lines divide the slab, and every part is solid, such as that at {sketch.place(smallest)}")
    return found


def strays_of(network: Network) -> list[Geometry]:
    """The lines that bound no face."""
    _, bridges, dangles, _ = shapely.polygonize_full(as_lines(network.segments))
    return parts(shapely.line_merge(shapely.MultiLineString([*bridges.geoms, *dangles.geoms])), 1)


def open_outline(network: Network, lines: list[Geometry], sketch: Sketch) -> InputError:
    gap = network.narrowest_gap(union(lines))
    if gap:
        return InputError(
            f"an outline is open: there is a gap of {sketch.length(gap[0])} at {sketch.place(gap[1])}, and gaps are "
            f"closed only up to {sketch.length(sketch.gap)}. Close it, or move the line to another layer"
        )
    return InputError(f"the line at {sketch.place(lines[0])} is part of no outline; move it to another layer")


def _account_for_strays(network: Network, surface: Geometry, role: str, sketch: Sketch, say: list[str]) -> None:
    """Marks may stand in an opening or about a column, but a line in the slab may be the side of an open hole."""
    shells = union(shapely.Polygon(piece.exterior) for piece in parts(surface, 2))
    marked, rim = (shells.difference(surface) if role == "slab" else surface).buffer(sketch.gap), surface.boundary
    if role == "column":
        marked = union(piece.buffer(1.5 * piece.area**0.5) for piece in parts(surface, 2))
    strays, faults = strays_of(network), []
    for line in strays:
        overshoots = line.length <= LONGEST_OVERSHOOT and not surface.is_empty and rim.dwithin(line.boundary, TOUCH)
        if not marked.covers(line) and not overshoots:
            faults.append(line)
    if faults:
        raise open_outline(network, faults, sketch)
    if strays:
        marks = counted(len(strays), "mark or overshoot bounds", "marks or overshoots bound")
        say.append(f"{marks} nothing, such as that at {sketch.place(strays[0])}")


def surface_of(work: Linework, role: str, sketch: Sketch, say: list[str]) -> Geometry:
    if role not in ("opening", "column"):
        work = work.without(_bays(work.rings, sketch, say))
    slab, rims = role == "slab", shapely.MultiLineString([ring.exterior for ring in work.rings])
    outlines = [*work.rings, *(shapely.Polygon(hole) for fill in work.fills for hole in fill.interiors)]
    soft, loose = [shapely.Polygon(fill.exterior) for fill in work.fills], segments_of(*work.lines)
    loose = loose[~along(rims, loose)]
    if not len(loose):
        return _nested(outlines, soft, sketch, say)
    loose, framed, bare = _crosses(loose, [shape.boundary for shape in work.outlines], sketch.gap, role == "opening")
    network = Network.of(np.concatenate([loose, segments_of(*work.rings)]), sketch.gap)
    crossed = [face for hull in framed if slab for face in network.faces if _same(face, hull, sketch.gap)]
    say += closures(network, sketch)
    surface = _nested(outlines + _loose_outlines(network, rims, crossed, sketch, slab, say), soft, sketch, say)
    for hull in (hull for hull in bare if not surface.covers(hull)):
        surface = surface.union(hull)
        say.append(f"the X at {sketch.place(hull)} has no outline, and is read as the opening between its ends")
    for face in crossed:
        mine = [piece for piece in parts(surface, 2) if piece.contains(face.representative_point())]
        if mine and not _same(mine[0], face, sketch.gap):  # an X across a whole slab only marks it as one
            surface = only(surface.difference(face), 2)
            say.append(f"the X at {sketch.place(face)} is read as an opening")
    _account_for_strays(network, surface, role, sketch, say)
    return surface
