"""Each footprint's limits and stiffness, from its keys, the slab's edges and the design code."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from ..codes.sections import Section
from ..errors import InputError
from ..geometry import TOUCH, Array, Geometry, heading, inertia_of, left_of, parts, union
from ..model.slab import Support
from .footprints import ANY, Footprint, sides_of
from .plan import Plan
from .symmetry import Mirror, drawn_mirrors

STOREY = 3.0  # m, the length of a column that is given none
POISSON = 0.2
EDGE_DEPTHS = 2  # slab that passes a column by under this many depths, or the column's own size, leaves it at the edge


def _width(shape: Geometry, way: Array) -> float:
    return float(np.ptp(shapely.get_coordinates(shape) @ way))


def _section_at(plan: Plan, piece: Geometry) -> Section | None:
    """The thinnest that meets it, if all that do are concrete."""
    sections = [zone.section for zone in plan.zones if zone.geometry.dwithin(piece, 4 * TOUCH)]
    concrete = [section for section in sections if isinstance(section, Section)]
    if not concrete or len(concrete) < len(sections):
        return None
    return min(concrete, key=lambda section: (section.h, section.fck))


def _to_free_edge(plan: Plan, shape: Geometry, way: Array, reach: float, held: Geometry) -> float | None:
    """From a column's inner face to the free edge that lies along this way, if one does within reach of its outer."""
    centre, side = shapely.get_coordinates(shape.centroid)[0], left_of(way)
    along = (shapely.get_coordinates(shape) - centre) @ way
    ends = []
    for share in (-0.45, 0.0, 0.45):
        start = centre + share * _width(shape, side) * side
        ray = shapely.LineString([start, start + (along.max() + reach) * way])
        beyond = ray.difference(plan.with_footprints).difference(shape)
        if beyond.length < 10 * TOUCH or held.dwithin(ray, 4 * TOUCH):
            return None
        ends.append(float(((shapely.get_coordinates(beyond) - centre) @ way).min()))
    beside = shapely.get_coordinates(plan.region.intersection(shape.buffer(100 * TOUCH)))
    if max(ends) < along.max() + 10 * TOUCH:  # the column may stand out past the edge
        return float(((beside - centre) @ way).max() - along.min()) if len(beside) else 0.0
    return min(ends) - float(along.min())


def _code_limits(plan: Plan, shape: Geometry, ways: Array, section: Section, held: Geometry) -> Array:
    """For each way, the moment that the slab can hand to a column at its edge or its corner."""
    frame, distances = plan.frame, []
    for way in ways:
        reach = max(EDGE_DEPTHS * section.h / 1000 / frame.length, _width(shape, way))
        found = [_to_free_edge(plan, shape, sign * way, reach, held) for sign in (1, -1)]
        distances.append(min((one for one in found if one is not None), default=None))
    limits = np.full(2, ANY)
    for number, (way, y) in enumerate(zip(ways, distances)):
        if y is None:
            continue
        z = distances[1 - number]
        across = _width(shape, left_of(way)) if z is None else z
        width = section.code.transfer_width(across, y, corner=z is not None) * frame.length * 1000
        bars = "top_x" if abs(way @ heading(np.radians(section.angle))) > 0.5**0.5 else "top_y"
        limits[number] = section.code.edge_moment(width, section.depth(bars), section.fck)
    return limits / (frame.moment * frame.length)


def _stiffness(plan: Plan, support: Support, shape: Geometry, ways: Array, section: Section) -> Array:
    """4 E I / length for the columns below and above, over the flexural rigidity of the slab's first section."""
    below = STOREY if support.height is None else support.height
    above = below if support.above is None else support.above
    per_length = 1 / below + (1 / above if above else 0)
    inertia = np.einsum("wi,ij,wj->w", ways, inertia_of(shape)[1], ways) * plan.frame.length**4
    first = next(zone.section for zone in plan.source.zones if zone.section)
    rigidity = first.rigidity / 1000**3 / (12 * (1 - POISSON**2))
    return np.asarray(4 * section.code.modulus(section.fck) * inertia * per_length / rigidity)


def _whole(piece: Geometry, mirrors: list[Mirror]) -> Geometry:
    for mirror in mirrors:
        piece = union([piece, shapely.transform(piece, mirror.image)])
    return piece


def _footprint(plan: Plan, support: Support, piece: Geometry, mirrors: list[Mirror], held: Geometry) -> Footprint:
    shape = _whole(piece, mirrors)
    ways, section = sides_of(shape, plan.axes), _section_at(plan, piece)
    limits, stiffness, by_code = np.full(2, ANY), np.full(2, ANY), False
    if support.moment is not None:
        limits[:] = support.moment
    elif support.m_top is not None:
        limits = support.m_top * np.array([_width(shape, left_of(way)) for way in ways])
    of_code = np.full(2, ANY)
    if section and not any(beam.geometry.dwithin(piece, 4 * TOUCH) for _, beam in plan.beams):
        of_code = _code_limits(plan, shape, ways, section, held)
    if support.moment is None:
        limits, by_code = np.minimum(limits, of_code), bool((of_code < limits).any())
    if section:
        stiffness = _stiffness(plan, support, shape, ways, section)
    centre = shapely.get_coordinates(shape.centroid)[0]
    found = Footprint(support.name, piece, centre, ways, limits, stiffness, by_code)
    strict = replace(found, limits=of_code)
    for mirror in mirrors:
        found, strict = (one.halved(piece, heading(mirror.angle)) for one in (found, strict))
    return replace(found, handed_over=strict.limits) if (of_code < limits).any() else found


def _footprints(plan: Plan) -> Iterator[Footprint]:
    held = union(s.geometry for s in plan.supports if s.dimension == 1 and s.restrains)
    lines, all_mirrors = union(s.geometry for s in plan.supports if s.is_mirror), drawn_mirrors(plan)
    for support in (support for support in plan.supports if support.is_footprint):
        others = [s for s in plan.supports if s is not support and (s.holds or s.is_rigid) and not s.is_bed]
        for piece in parts(support.geometry, 2):
            on_one = lines.dwithin(piece, 4 * TOUCH)
            mirrors = [mirror for mirror in all_mirrors if on_one and mirror.line.dwithin(piece, 4 * TOUCH)]
            found = _footprint(plan, support, piece, mirrors, held)
            touched = [other for other in others if other.geometry.dwithin(piece, 4 * TOUCH)]
            if touched and support.moment is not None:
                raise InputError(
                    f"'{support.name}' at {plan.frame.place(piece)} touches '{touched[0].name}', which keeps it from "
                    "turning; leave a gap between them, or leave out moment="
                )
            yield found.fixed() if touched else found


def _defaults(plan: Plan) -> Iterator[str]:
    springy = {one.name for one in plan.columns if np.isfinite(one.stiffness).any()}
    for support in plan.supports:
        if support.name in springy and support.height is None:
            yield f"'{support.name}': height={STOREY:g}" + (f", above={STOREY:g}" if support.above is None else "")
        elif support.name in springy and support.above is None:
            yield f"'{support.name}': above={support.height:g}"
    limited = sum(one.by_code for one in plan.columns)
    if limited:
        yield f"the code limits the moment on the columns at the slab's edges and corners ({limited} of them)"


def _warnings(plan: Plan) -> Iterator[str]:
    springy = {one.name for one in plan.columns if np.isfinite(one.stiffness).any()}
    for support in plan.supports:
        if (support.height, support.above) != (None, None) and support.name not in springy:
            yield f"the lengths of '{support.name}' are not used: it turns only in a concrete section, clear of walls"


def with_columns(plan: Plan) -> Plan:
    plan = replace(plan, columns=tuple(_footprints(plan)))
    defaults, warnings = (*plan.defaults, *_defaults(plan)), (*plan.warnings, *_warnings(plan))
    return replace(plan, defaults=tuple(dict.fromkeys(defaults)), warnings=tuple(dict.fromkeys(warnings)))
