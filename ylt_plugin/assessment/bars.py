"""Ductility and minimum steel, for each zone, face and direction that has bars."""

import shapely

from ..codes.sections import LAYERS, Section
from ..geometry import as_lines
from ..strength.criteria import Johansen
from .check import Checks


def check_bars(checks: Checks) -> None:
    for zone in checks.plan.zones:
        if not isinstance(section := zone.section, Section):
            what = (
                "a steel plate: its shear, buckling and welds" if section else "which has no section: all but bending"
            )
            checks.leave(f"'{zone.name}', {what}", zone.geometry)
            continue
        for layer in LAYERS:
            name, d = f"'{zone.name}', {layer}", section.depth(layer)
            if bars := section.bars(layer):
                ductility = section.code.ductility(section.bending(layer).x, d, section.fck)
                least = section.code.minimum_steel(bars.area, d, section.fck, section.fyk)
                checks.add("ductility", name, zone.geometry, ductility)
                checks.add("minimum steel", name, zone.geometry, least)
            elif section.capacity(layer):
                checks.leave(f"ductility and minimum steel of {name}, which has a capacity and no bars", zone.geometry)
        checks.leave(section.code.conditions)


def check_moment_ratios(checks: Checks) -> None:
    """Plastic analysis needs no check of rotation only if support and span moments are alike. The span's capacity is
    taken from the largest zone."""
    plan = checks.plan
    span = max(plan.zones, key=lambda zone: zone.geometry.area).strength
    columns = [s.geometry for s in plan.supports if s.kind == "column"]
    edge = plan.with_footprints.boundary
    inner = [part for part in shapely.get_parts(columns or None) if not edge.dwithin(part, 1e-6)]
    inner += [*as_lines(plan.walls), *(s.geometry for s in plan.supports if s.kind == "clamped" and s.m_top is None)]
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
            for ratio in [ratio for ratio in ratios if not least <= ratio <= most][:1]:
                checks.leave(
                    f"the rotation capacity over supports in '{zone.name}', which is needed as their moment is "
                    f"{ratio:.2g} times the span's, outside {least:g} to {most:g}",
                    over[0],
                )
