"""Ductility and minimum steel, for each zone, face and direction that has bars."""

from ..codes.finding import Finding
from ..codes.sections import LAYERS, Section
from ..model.questions import ROTATION, SCOPE, by_hand
from .check import Check, Checks
from .redistribution import ElasticMoments

ONE_WAY = 0.25  # a zone spans one way if its moments across that are under this share of those along it


def _least_steel(section: Section, layer: str, number: int, moments: ElasticMoments | None) -> Finding:
    usual = section.code.minimum_steel(section.area(layer), section.depth(layer), section.fck, section.fyk)
    main = layer[:-1] + ("y" if layer.endswith("x") else "x")
    if usual.utilisation <= 1 or moments is None or not section.bars(main):
        return usual
    if moments.greatest(number, layer[-1]) > ONE_WAY * moments.greatest(number, main[-1]):
        return usual
    return min(
        usual, section.code.distribution_steel(section.area(layer), section.area(main)), key=lambda one: one.utilisation
    )


def check_bars(checks: Checks, moments: ElasticMoments | None) -> None:
    for number, zone in enumerate(checks.plan.zones):
        section, position = zone.section, checks.position(zone.geometry)
        if not isinstance(section, Section):
            what = (
                "a steel plate: its shear, buckling and welds" if section else "which has no section: all but bending"
            )
            checks.leave(SCOPE, f"'{zone.name}', {what}", where=zone.geometry)
            continue
        for layer in LAYERS:
            name, mark = f"'{zone.name}', {layer}", f"Z{number + 1} {layer}"
            if section.bars(layer):
                ductility = section.code.ductility(section.bending(layer).x, section.depth(layer), section.fck)
                checks.add(Check("ductility", name, position, ductility, mark=mark))
                checks.add(
                    Check("minimum steel", name, position, _least_steel(section, layer, number, moments), mark=mark)
                )
            elif section.capacity(layer):
                what = f"ductility and minimum steel of {name}, which has a capacity and no bars"
                checks.leave(ROTATION, what, f"give its bars, or {by_hand(ROTATION)}", zone.geometry)
