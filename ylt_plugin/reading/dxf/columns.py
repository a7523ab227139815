"""A layer of columns: their footprints, without the marks and the drop panels that are drawn with them."""

from dataclasses import replace

import shapely

from ...geometry import Geometry, as_lines, parts, segments_of, union
from .centre_lines import thickness_of
from .linework import Linework, Sketch
from .outlines import surface_of

SMALLEST = 0.1  # metres across; a smaller outline inside a column is a mark or a bar
LARGEST = 1.5  # metres both ways; a larger footprint is more likely a drop panel, a pad or a core
CENTRAL = 0.1  # share of a column's width within which a centre mark passes its middle


def with_widths(work: Linework) -> Linework:
    """A polyline whose width fills it is a solid: a round column is often drawn so. A finer one is an outline."""
    solid, fills = [], []
    for shape, width in work.wide:
        if not shape.area:
            fills.append(shape.buffer(width / 2, cap_style="flat", join_style="mitre"))
        elif shape.buffer(-0.75 * width).is_empty:
            fills.append(shape.buffer(width / 2, join_style="mitre"))
        else:
            continue
        solid.append(shape)
    # Open ones that meet others are only the sides of an outline.
    ends = shapely.STRtree(work.lines)
    alone = [bool(shape.area) or len(ends.query(shape, "intersects")) == 1 for shape in solid]
    work = work.without([shape for shape, is_alone in zip(solid, alone) if is_alone])
    return replace(work, fills=[*work.fills, *(fill for fill, is_alone in zip(fills, alone) if is_alone)])


def _is_column(shape: Geometry, sketch: Sketch) -> bool:
    return thickness_of(shape) >= SMALLEST * sketch.metre


def _around_others(work: Linework, sketch: Sketch) -> list[Geometry]:
    shapes = [shape for shape in work.outlines if _is_column(shape, sketch)]
    tree = shapely.STRtree(shapes)
    found = []
    for shape in shapes:
        room = shape.buffer(sketch.gap)
        inside = [shapes[i] for i in tree.query(room, "intersects") if shapes[i].area < 0.8 * shape.area]
        # At the slab's edge a drop panel stops short of the column's outer face.
        if any(room.covers(one) or (room.covers(one.centroid) and one.area < 0.4 * shape.area) for one in inside):
            found.append(shape)
    return found


def _without_centre_marks(work: Linework, sketch: Sketch, say: list[str]) -> Linework:
    """They may be of any length. Grid lines through the columns would otherwise close a whole bay."""
    lines, middles = (
        as_lines(segments_of(*work.lines)),
        [s.centroid.buffer(CENTRAL * s.area**0.5) for s in work.outlines],
    )
    marks = shapely.intersects(union(middles), lines)
    first, second = shapely.STRtree(shapely.centroid(lines)).query(shapely.centroid(lines), "dwithin", sketch.gap)
    marks[first[shapely.crosses(lines[first], lines[second])]] = True  # a cross, in a column of loose lines
    if marks.any():
        say.append(f"lines through the middles of columns are marks ({marks.sum()} in all)")
    return replace(work, lines=list(lines[~marks]))


def _innermost(surface: Geometry, sketch: Sketch) -> tuple[list[Geometry], list[Geometry]]:
    """The footprints, and the outlines round them that were left out."""
    footprints, outer = list[Geometry](), list[Geometry]()
    for piece in parts(surface, 2):
        holes = [hole for hole in map(shapely.Polygon, piece.interiors) if _is_column(hole, sketch)]
        if holes:
            outer.append(piece)
            footprints += [hole for hole in holes if hole.intersection(surface).area < 1e-6 * hole.area]
        else:
            footprints.append(shapely.Polygon(piece.exterior))
    return footprints, outer


def columns_of(work: Linework, sketch: Sketch, say: list[str]) -> Geometry:
    """Of outlines inside each other, the innermost is the column: that is the weaker meaning."""
    work = with_widths(work)
    panels = _around_others(work, sketch)
    work = _without_centre_marks(work.without(panels), sketch, say)
    footprints, outer = _innermost(surface_of(work, "column", sketch, say), sketch)
    sketch.leave_out("outlines that lie round a column, as a drop panel does,", [*panels, *outer], say)
    for footprint in footprints:
        if not footprint.buffer(-LARGEST * sketch.metre / 2).is_empty:
            what = (
                f"a column {sketch.length(thickness_of(footprint))} across, which may be a drop panel, a pad or a core"
            )
            sketch.ask(what, "move it to another layer, or add --accept drawing if it is solid", footprint)
    if len(work.dashed) < len(footprints):
        for shape in work.dashed:
            if (
                shape.area
                and any(shape.contains(footprint.centroid) for footprint in footprints)
                and shape not in panels
            ):
                what = "a dashed column among full ones, which may stand on the slab and not under it"
                sketch.ask(what, "move it to another layer, or add --accept drawing if it is a support", shape)
    return union(footprints)
