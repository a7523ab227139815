"""`--within`: one storey from a sheet of plans."""

import math
from dataclasses import replace

import numpy as np
import shapely

from ..errors import InputError
from ..geometry import Geometry, only, parts, union
from ..model.numbers import counted
from ..model.slab import Support
from .drawing import Box, Drawing, Group

MARGIN = 0.02  # share of a slab's size that a box which is offered leaves round it, for its walls and columns
MOST_BOXES = 30


def _flag(box: Geometry, scale: float) -> str:
    corners = np.reshape(box.bounds, (2, 2)) / scale
    margin = MARGIN * float(np.ptp(corners, axis=0).max())
    step = 10.0 ** math.floor(math.log10(margin / 2))
    rounded = np.round((corners + [[-margin], [margin]]) / step) * step + 0.0
    return "--within " + ",".join(f"{value:.12g}" for value in rounded.ravel())


def boxes_note(boxes: list[Geometry], scale: float) -> str:
    """`boxes` are after the scale, and are listed before it."""
    flags = [_flag(box, scale) for box in sorted(boxes, key=lambda box: box.bounds)[:MOST_BOXES]]
    return f"the drawing holds {counted(len(boxes), 'separate slab')}. To read one alone, add " + "  or  ".join(flags)


def cuts_a_slab(boxes: list[Geometry], scale: float) -> InputError:
    return InputError(f"the box of --within cuts a slab; {boxes_note(boxes, scale)}")


def holds_no_slab(boxes: list[Geometry], scale: float) -> InputError:
    return InputError(f"no slab lies in the box of --within; {boxes_note(boxes, scale)}")


def _inside(geometry: Geometry, window: Geometry, dimension: int) -> Geometry:
    pieces = [piece for piece in shapely.get_parts(geometry) if window.intersects(piece)]
    return only(shapely.GeometryCollection(pieces), dimension)


def _group_inside(group: Group, window: Geometry) -> Group:
    sides = group.lines

    def lines() -> Geometry:
        assert sides is not None
        return sides().intersection(window)

    return replace(group, geometry=_inside(group.geometry, window, group.dimension), lines=sides and lines)


def drawing_within(drawing: Drawing, box: Box, scale: float) -> Drawing:
    """For a file that is read whole. A surface that the box cuts is refused, whatever its role."""
    window, slabs = shapely.box(*(scale * np.array(box))), parts(union(drawing.surfaces), 2)
    room = window.buffer(1e-9 * window.length, join_style="mitre")
    if any(slab.intersection(window).area > 1e-9 * slab.area and not room.covers(slab) for slab in slabs):
        raise cuts_a_slab([slab.envelope for slab in slabs], scale)
    surfaces = [found for found in (_inside(one, window, 2) for one in drawing.surfaces) if not found.is_empty]
    if not surfaces:
        raise holds_no_slab([slab.envelope for slab in slabs], scale)
    groups = [_group_inside(group, window) for group in drawing.groups]
    groups = [new for new, old in zip(groups, drawing.groups) if old.geometry.is_empty or not new.geometry.is_empty]
    mesh = drawing.mesh
    if mesh is not None:
        mesh = mesh[shapely.intersects_xy(window, mesh.mean(axis=1))]
    constraints = drawing.constraints

    def held() -> tuple[list[Support], list[str]]:
        assert constraints is not None
        supports, warnings = constraints()
        shapes = [_inside(support.geometry, window, support.dimension) for support in supports]
        return [replace(s, geometry=shape) for s, shape in zip(supports, shapes) if not shape.is_empty], warnings

    return replace(drawing, groups=groups, surfaces=surfaces, mesh=mesh, constraints=constraints and held)
