"""Whether a floor has several bays or an overhang, so that load on one part can relieve another."""

from dataclasses import dataclass

import shapely

from ..geometry import TOUCH, Geometry, parts, union
from .plan import Plan
from .symmetry import Mirror, drawn_mirrors

# Slab that passes its supports by under two depths, and under a tenth of its width, is a nib and no overhang.
NIB_DEPTHS, NIB_SHARE = 2, 0.1


@dataclass(frozen=True)
class Layout:
    """`overhang` is what lies outside the supports, and can weigh against the rest."""

    several_bays: bool
    overhang: Geometry

    @property
    def has_overhang(self) -> bool:
        return not self.overhang.is_empty


def _with_images(shape: Geometry, mirrors: list[Mirror]) -> Geometry:
    shape = shape.buffer(10 * TOUCH, join_style="mitre", cap_style="square")
    for mirror in mirrors:
        shape = union([shape, shapely.transform(shape, mirror.image)])
    return shape


def nib_of(plan: Plan, piece: Geometry) -> float:
    width = 2 * shapely.maximum_inscribed_circle(shapely.Polygon(piece.exterior), 1e-3).length
    depths = [zone.section.thickness / 1000 / plan.frame.length for zone in plan.zones if zone.section]
    return min(NIB_DEPTHS * max(depths), NIB_SHARE * width) if depths else NIB_SHARE * width / 2


def _layout(piece: Geometry, held: Geometry, beams: Geometry, nib: float) -> Layout:
    solid = shapely.Polygon(piece.exterior)
    inside, hull = solid.buffer(-nib, join_style="mitre"), held.convex_hull
    # A column at the edge is one piece with the edge, however far in it reaches; a wall is judged along its length.
    thick = held.buffer(-100 * TOUCH, join_style="mitre").buffer(200 * TOUCH, join_style="mitre")
    inner_columns = any(inside.contains(column) for column in parts(thick, 2))
    inner_lines = union([held.difference(thick), beams]).intersects(inside)
    corners = shapely.multipoints(shapely.get_coordinates(hull.simplify(nib)))
    between_corners = any(not support.dwithin(corners, nib) for support in parts(held, 2))
    several = inner_columns or inner_lines or between_corners
    # Slab that hangs from one edge alone has nothing to weigh against.
    has_span = not hull.intersection(inside).is_empty
    overhang = solid.difference(hull.buffer(nib, join_style="mitre")) if has_span else shapely.Polygon()
    return Layout(several, overhang)


def layout_of(plan: Plan) -> Layout:
    """Mirror lines count with the slab beyond them, and parts that a joint divides count each alone."""
    mirrors, layouts = drawn_mirrors(plan), []
    held = _with_images(union(s.geometry for s in plan.supports if s.holds), mirrors)
    beams = _with_images(union(beam.geometry for _, beam in plan.beams), mirrors)
    for piece in parts(_with_images(plan.with_footprints, mirrors), 2):
        own = held.intersection(piece)
        if not own.is_empty:
            layouts.append(_layout(piece, own, beams.intersection(piece), nib_of(plan, piece)))
    overhang = union(layout.overhang for layout in layouts).intersection(plan.region)
    return Layout(any(layout.several_bays for layout in layouts), overhang)
