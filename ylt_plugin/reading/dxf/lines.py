"""A layer's linework as lines, for a beam, a line load or an edge. None may be left out, so doubts are refused."""

import numpy as np
import shapely

from ...errors import InputError
from ...geometry import (
    Array,
    Geometry,
    as_lines,
    components,
    cross,
    near,
    norm,
    pairs_within,
    parts,
    segments_of,
    union,
    unit,
)
from .centre_lines import ROOM, SHORTEST, curved_wall, straight_wall, thickest, thickness_of
from .gaps import Network
from .linework import Linework, Sketch
from .outlines import closures

ALONGSIDE = 0.2  # the sine within which two chords follow each other round a curve
WIDEST_BAND = 2.5, 0.35  # a band beam is at most this many metres wide, and this share of the slab's size
SLENDER = 2.5  # widths that it is long, at least


def side_by_side(segments: Array, slab: Geometry, widest: float, sketch: Sketch) -> list[tuple[float, Geometry]]:
    """Where two lines, straight or curved, run side by side for longer than they are apart: how far apart, and the
    line. The two edges of a narrow slab or of a joint do not count."""
    spans, middles = segments[:, 1] - segments[:, 0], segments.mean(axis=1)
    mine, other, share, foot = pairs_within(middles, segments, widest)
    apart = norm(foot - middles[mine])
    pairs = (share > 0) & (share < 1) & (apart > sketch.gap)
    pairs &= np.abs(cross(unit(spans[mine]), unit(spans[other]))) < ALONGSIDE
    pairs &= near(slab, (foot + middles[mine]) / 2, 0)
    pairs &= ~(near(slab.boundary, foot, sketch.gap) & near(slab.boundary, middles[mine], sketch.gap))
    width = np.full(len(segments), np.inf)
    np.minimum.at(width, mine[pairs], apart[pairs])
    lines, width = as_lines(segments[np.isfinite(width)]), width[np.isfinite(width)]
    if not len(lines):
        return []
    run = components(len(lines), shapely.STRtree(lines).query(lines, "dwithin", sketch.gap).T)
    found = [(float(width[run == number].mean()), union(lines[run == number])) for number in np.unique(run)]
    return [(between, line) for between, line in found if line.length > SHORTEST * between]


def outside(segments: Array, bodies: Geometry, sketch: Sketch) -> Array:
    """The lines that are no part of these outlines."""
    lines = as_lines(segments)
    rest = lines[~shapely.covers(bodies.buffer(sketch.gap), lines)]
    return segments_of(
        *(one.difference(bodies) if one.intersection(bodies).length > sketch.gap else one for one in rest)
    )


def _centre_lines(body: Geometry, reach: float, sketch: Sketch) -> list[Geometry]:
    body = shapely.simplify(body, 0.01 * thickness_of(body))
    found = straight_wall(body, 1.02 * reach) or curved_wall(body)
    if found is None:
        raise InputError(
            f"the outline at {sketch.place(body)} has no clear centre line; draw that on a layer of its own"
        )
    return found


def _bands(work: Linework, slab: Geometry, sketch: Sketch) -> list[Geometry]:
    """The outlines of wide beams: drawn closed, or of loose lines that meet no others."""
    network, rim = Network.of(segments_of(*work.lines), sketch.gap), slab.boundary.buffer(sketch.gap)
    junctions = shapely.multipoints(network.points[network.degree > 2])
    shapes = [*work.outlines, *(face for face in network.faces if not face.intersects(junctions))]
    widest = min(WIDEST_BAND[0] * sketch.metre, WIDEST_BAND[1])
    return [
        shape
        for shape in shapes
        if thickest(sketch) < thickness_of(shape) <= widest
        and shape.area >= SLENDER * thickness_of(shape) ** 2
        and not rim.covers(shape.boundary)
    ]


def _ask_about_bands(segments: Array, slab: Geometry, sketch: Sketch) -> None:
    """Ribs come in longer rows. Two or three lines together may be one band's edges, and its centre line."""
    widest, lines = min(WIDEST_BAND[0] * sketch.metre, WIDEST_BAND[1]), as_lines(segments)
    way, middles = unit(segments[:, 1] - segments[:, 0]), segments.mean(axis=1)
    mine, other, share, _ = pairs_within(middles, segments, widest)
    beside = (np.abs(cross(way[mine], way[other])) < 0.02) & (share > 0) & (share < 1)
    row = components(len(segments), np.column_stack([mine, other])[beside])
    for number in np.unique(row):
        members = np.flatnonzero(row == number)
        offsets = cross(way[members[0]], middles[members])
        width, count = float(np.ptp(offsets)), len(np.unique(np.round(offsets / sketch.gap)))
        at_edges = near(slab.boundary, middles[members], sketch.gap).sum() > 1
        slender = shapely.length(lines[members]).max() > SLENDER * width
        if count <= 3 and sketch.gap < width <= widest and slender and not at_edges:
            what = f"{count} lines side by side, each taken as a beam, which may be those of one band"
            mend = "draw only a band's centre line or its closed outline, or give each beam a layer"
            sketch.ask(what, mend, lines[members[0]])


def lines_of(work: Linework, slab: Geometry, beams: bool, sketch: Sketch, say: list[str]) -> Geometry:
    """`slab` tells the slab's own outlines, which are lines however narrow they are."""
    segments, centres = work.segments, list[Geometry]()
    bands = _bands(work, slab, sketch) if beams else []
    if bands:
        centres += [line for band in bands for line in _centre_lines(band, 1.5 * thickness_of(band), sketch)]
        say.append(f"bands drawn in outline are each one beam, along the centre line ({len(bands)} in all)")
        edges = union(band.boundary for band in bands).buffer(sketch.gap)
        segments = segments[~shapely.covers(edges, as_lines(segments))]
    network, rim = Network.of(segments, sketch.gap), slab.boundary.buffer(sketch.gap)
    faces = [face for face in network.faces if not (rim.covers(face.boundary) and thickness_of(face) > sketch.gap)]
    wide = [f for f in faces if 1.001 * thickest(sketch) < thickness_of(f) < min(ROOM[0] * sketch.metre, ROOM[1])]
    if wide:
        raise InputError(
            f"the outlines at {', '.join(map(sketch.place, wide))} are wide, and may each be one member or several. "
            "Draw centre lines, and put those that close a gap on two layers"
        )
    bodies = parts(union(face for face in faces if thickness_of(face) <= 1.001 * thickest(sketch)), 2)
    bodies = [body for body in bodies if thickness_of(body) > sketch.gap]
    if bodies:
        centres += [line for body in bodies for line in _centre_lines(body, thickest(sketch), sketch)]
        say += [*closures(network, sketch), f"outlines act along their centre lines ({len(bodies)} in all)"]
        segments = outside(segments, union(bodies), sketch)
    if len(segments):
        pairs = side_by_side(segments, slab, thickest(sketch), sketch)
        if pairs:
            raise InputError(
                f"two lines run {sketch.length(pairs[0][0])} apart at {sketch.place(pairs[0][1])}, and may be the "
                "faces of one wall or beam. Close its outline, or draw its centre line; two need a layer each"
            )
        if beams:
            _ask_about_bands(segments, slab, sketch)
    return union([*centres, *as_lines(segments)])
