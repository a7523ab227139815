"""Ductility and minimum steel, for each zone, face and direction that has bars."""

import shapely

from ..bounds.lower import SafeField
from ..codes.sections import LAYERS, Section
from ..geometry import as_lines
from ..model.questions import ROTATION, SCOPE, by_hand
from ..strength.criteria import Johansen
from .check import Check, Checks

ELASTIC = 0.98  # a field that nowhere passes this share of yield has not been redistributed


def check_bars(checks: Checks) -> None:
    for zone in checks.plan.zones:
        section, position = zone.section, checks.position(zone.geometry)
        if not isinstance(section, Section):
            what = (
                "a steel plate: its shear, buckling and welds" if section else "which has no section: all but bending"
            )
            checks.leave(SCOPE, f"'{zone.name}', {what}", where=zone.geometry)
            continue
        for layer in LAYERS:
            name, d, bars = f"'{zone.name}', {layer}", section.depth(layer), section.bars(layer)
            if bars:
                ductility = section.code.ductility(section.bending(layer).x, d, section.fck)
                least = section.code.minimum_steel(bars.area, d, section.fck, section.fyk)
                checks.add(Check("ductility", name, position, ductility))
                checks.add(Check("minimum steel", name, position, least))
            elif section.capacity(layer):
                what = f"ductility and minimum steel of {name}, which has a capacity and no bars"
                checks.leave(ROTATION, what, f"give its bars, or {by_hand(ROTATION)}", zone.geometry)


def _is_elastic(moments: SafeField | None) -> bool:
    return bool(moments and moments.load_factor >= 1 and moments.space.statics.utilisation(moments.unknowns) < ELASTIC)


def check_moment_ratios(checks: Checks, moments: SafeField | None) -> None:
    """Plastic analysis needs no check of rotation only if support and span moments are alike. The span's capacity is
    taken from the largest zone. A slab that is still elastic under the design load needs no rotation."""
    plan = checks.plan
    span = max(plan.zones, key=lambda zone: zone.geometry.area).strength
    columns = [s.geometry for s in plan.supports if s.is_column]
    edge = plan.with_footprints.boundary
    inner = [part for part in shapely.get_parts(columns or None) if not edge.dwithin(part, 1e-6)]
    inner += [*as_lines(plan.walls), *(s.geometry for s in plan.supports if s.is_wall and s.clamps and s.m_top is None)]
    for zone in plan.zones:
        over = [support for support in inner if zone.geometry.dwithin(support, 1e-6)]
        if (
            over
            and isinstance(zone.section, Section)
            and isinstance(span, Johansen)
            and isinstance(bars := zone.strength, Johansen)
        ):
            least, most = zone.section.code.moment_ratios
            ratios = [top / bottom for top, bottom in ((bars.mx_top, span.mx), (bars.my_top, span.my)) if bottom]
            outside = [ratio for ratio in ratios if not least <= ratio <= most]
            # Where there is no top steel the slab hinges at once, though its moments never near a capacity.
            if outside and (min(outside) == 0 or not _is_elastic(moments)):
                what = (
                    f"the rotation capacity over supports in '{zone.name}', which is needed as their moment is "
                    f"{outside[0]:.2g} times the span's, outside {least:g} to {most:g}"
                )
                checks.leave(ROTATION, what, f"bring the top bars within that range, or {by_hand(ROTATION)}", over[0])
