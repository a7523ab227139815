"""A sheet before it is read closely: what lies in a box, where its slabs are, and how large things are."""

import numpy as np
import shapely

from ...geometry import Array, Geometry, parts, union
from ..drawing import Box
from ..within import boxes_note, cuts_a_slab, holds_no_slab
from .centre_lines import thickness_of
from .entities import Figure
from .linework import Placed, in_space
from .units import Sizes

ROUGH = np.linspace(0, 1, 33)
MOST_MEASURED = 1000  # entities of a layer that are measured
APART = 0.03  # share of a slab's size; another that is further off is a separate plan, and not beyond a joint


def rough_points(figure: Figure, matrix: Array) -> Array:
    spans = [in_space(span, matrix, ROUGH) for stroke in figure.strokes for span in stroke]
    return np.vstack([np.empty((0, 3)), *spans])


def _extents(placed: Placed) -> Array:
    """[figure, x0 y0 x1 y1]; NaN for one with no points."""
    points = (rough_points(figure, matrix)[:, :2] for figure, matrix in placed)
    rows = [[*xy.min(axis=0), *xy.max(axis=0)] if len(xy) else [np.nan] * 4 for xy in points]
    return np.reshape(rows, (-1, 4))


def in_box(placed: Placed, box: Box) -> Placed:
    """The figures that reach into the box. A frame round the whole box does not."""
    window, extents = shapely.box(*box), _extents(placed)
    meets = (extents[:, :2] <= box[2:]).all(axis=1) & (extents[:, 2:] >= box[:2]).all(axis=1)
    whole = np.asarray((extents[:, :2] >= box[:2]).all(axis=1) & (extents[:, 2:] <= box[2:]).all(axis=1))
    return [
        placed[number]
        for number in np.flatnonzero(meets)
        if whole[number] or window.intersects(shapely.LineString(rough_points(*placed[number])[:, :2]))
    ]


def require_whole_slabs(slabs: Placed, box: Box, scale: float) -> None:
    window, boxes, inside = shapely.box(*box), slab_boxes(slabs), in_box(slabs, box)
    room = window.buffer(1e-9 * window.length, join_style="mitre")
    if not all(room.covers(shapely.multipoints(rough_points(*one)[:, :2])) for one in inside):
        raise cuts_a_slab(boxes, scale)
    if any(one.contains(window) for one in boxes) and len(inside) < len(slabs) and _encloses(slabs, window):
        raise cuts_a_slab(boxes, scale)
    if not inside:
        raise holds_no_slab(boxes, scale)


def _encloses(slabs: Placed, window: Geometry) -> bool:
    """Whether an outline goes right round the box."""
    return any(shapely.Polygon(face.exterior).contains(window) for face in _faces(slabs))


def slab_boxes(placed: Placed) -> list[Geometry]:
    """The box round each separate plan on these layers."""
    extents = _extents(placed)
    extents = extents[np.isfinite(extents).all(axis=1)]
    if not len(extents):
        return []
    margin = APART * float((extents[:, 2:] - extents[:, :2]).max()) / 2
    if not margin:
        return []
    boxes = shapely.box(*(extents + margin * np.array([-1, -1, 1, 1])).T)
    merged = parts(union(shapely.envelope(parts(union(boxes), 2))), 2)
    return [shapely.box(*(np.array(box.bounds) + margin * np.array([1, 1, -1, -1]))) for box in merged]


def several_plans(slabs: Placed, scale: float) -> str | None:
    boxes = slab_boxes(slabs)
    return boxes_note(boxes, scale) if len(boxes) > 1 else None


def _faces(placed: Placed) -> Array:
    """The outlines, whether they are closed or made of loose lines."""
    strokes = [rough_points(*one)[:, :2] for one in placed if len(one[0].strokes) == 1]
    lines = [shapely.LineString(xy) for xy in strokes if len(xy) > 1]
    size = max((line.length for line in lines), default=0.0)
    if not size:
        return np.empty(0, dtype=object)
    noded = shapely.union_all(lines, grid_size=1e-6 * size)
    return shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))


def _usual_width(placed: Placed, solid: bool = False) -> float | None:
    """Marks may cut an outline into several faces. A steel section counts as `solid`."""
    faces = _faces(placed[:MOST_MEASURED])
    if solid:
        faces = shapely.convex_hull(faces)
    widths = [thickness_of(face) for face in faces if face.interiors]
    widths += [thickness_of(piece) for piece in parts(union(face for face in faces if not face.interiors), 2)]
    return float(np.median(widths)) if widths else None


def sizes_of(slabs: Placed, columns: Placed, walls: Placed, scale: float) -> Sizes | None:
    """Before the scale. An outline on a wall layer that is no thinner than a twentieth of the slab is a room."""
    boxes = [box.bounds for box in slab_boxes(slabs)]
    if not boxes:
        return None
    slab = float(np.ptp(np.reshape(boxes, (-1, 2, 2)), axis=1).max())
    if not slab:
        return None
    column, wall = _usual_width(columns, solid=True), _usual_width(walls)
    wall = wall if wall and wall < 0.05 * slab else None
    return Sizes(slab / scale, column and column / scale, wall and wall / scale)
