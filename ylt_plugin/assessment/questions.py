"""What a concrete slab's supports, loads and changes of section ask, before anything is analysed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from ..codes.sections import Section
from ..geometry import TOUCH, Geometry, merge_points, only, parts, segments_of, union, unit
from ..model.questions import PUNCHING, SHEAR, Question, by_hand
from ..model.slab import Load
from ..placing.marks import Member, members_of
from ..placing.plan import Plan

CONCENTRATED = 15  # depths across; a larger patch is a spread load, and a larger footprint is a wall
SHORT_LINE = 4  # depths; a shorter line load is a concentrated one
# A wall's end or corner gathers load from the fan of slab that is nearer to it than to any side of a wall. Within five
# depths, a fan of under an eighth of a turn is no more than a skew edge or a nib past the wall's line gives.
FAN_RADIUS, FAN_SHARE = 5, 1 / 8


def across(area: Geometry) -> float:
    return float(2 * shapely.minimum_bounding_radius(area))


def concrete_of(plan: Plan) -> list[Section]:
    return [zone.section for zone in plan.zones if isinstance(zone.section, Section)]


def depth_of(plan: Plan) -> float:
    """Of the thickest concrete section, in the plan's units."""
    return max(section.h for section in concrete_of(plan)) / 1000 / plan.frame.length


def local_loads(plan: Plan) -> dict[str, Load]:
    """By its subject, each piece of load on the slab that is not spread widely or stands wholly on a wall."""
    found, footprints = {}, union([plan.footprints, plan.rigid])
    walls = union(support.geometry for support in plan.supports if support.is_wall or support.is_point)
    for number, load in enumerate(plan.loads):
        shape = load.geometry.difference(footprints) if not footprints.is_empty else load.geometry
        if load.dimension < 2:
            shape = shape.difference(union([walls, footprints]).buffer(4 * TOUCH))
        if load.dimension == 1:
            shape = shapely.line_merge(only(shape, 1))
        for count, piece in enumerate(parts(shape, load.dimension)):
            if load.q and piece.area < plan.region.area / 4:
                found[f"load {number}.{count}"] = replace(load, geometry=piece)
    return found


def is_concentrated(load: Load, depth: float) -> bool:
    return across(load.geometry) <= (CONCENTRATED if load.dimension == 2 else SHORT_LINE) * depth


def _of_member(member: Member, plan: Plan) -> Question:
    name, position = f"'{member.support.name}'", plan.frame.position(member.geometry)
    if member.support.bends:
        return Question(SHEAR, f"shear in {name}, and in the slab along it", by_hand(SHEAR), position)
    if member.support.is_bed:
        return Question(SHEAR, f"shear and punching in the slab on {name}", by_hand(SHEAR), position)
    if member.support.is_wall:
        return Question(SHEAR, f"shear along {name}", by_hand(SHEAR), position, member.mark)
    if member.support.is_point and not member.support.is_bolt:
        mend = f"draw its footprint as a surface, or {by_hand(PUNCHING)}"
        return Question(PUNCHING, f"punching at {name}, a point column, which has no size", mend, position)
    return Question(PUNCHING, f"punching at {name}", by_hand(PUNCHING), position, member.mark)


def _of_load(subject: str, load: Load, plan: Plan) -> Question:
    name, position = f"'{load.name}'", plan.frame.position(load.geometry)
    if not is_concentrated(load, depth_of(plan)):
        return Question(SHEAR, f"shear in the slab beside {name}", by_hand(SHEAR), position, subject)
    if load.dimension < 2:
        mend = f"draw the patch that it stands on, or {by_hand(PUNCHING)}"
        return Question(PUNCHING, f"punching under {name}, which has no area", mend, position)
    return Question(PUNCHING, f"punching under {name}", by_hand(PUNCHING), position, subject)


def _wall_ends(plan: Plan) -> Iterator[Question]:
    walls = [support for support in plan.supports if support.is_wall]
    mirrors = [support for support in plan.supports if support.is_mirror]
    if not walls:
        return
    segments, radius = segments_of(*(wall.geometry for wall in walls)), FAN_RADIUS * depth_of(plan)
    points, node = merge_points(segments.reshape(-1, 2), 4 * TOUCH)
    away = unit(segments[:, ::-1] - segments).reshape(-1, 2)
    for number, xy in enumerate(points):
        point, ways = shapely.Point(xy), away[node == number]
        if plan.footprints.dwithin(point, 4 * TOUCH):
            continue
        fan = disc = point.buffer(radius)
        for way in ways * 2 * radius:
            side = np.array([-way[1], way[0]])
            fan = fan.difference(shapely.Polygon([xy + side, xy + side + way, xy - side + way, xy - side]))
        images = 2 if any(mirror.geometry.dwithin(point, 4 * TOUCH) for mirror in mirrors) else 1
        if images * fan.intersection(plan.region).area > 1.001 * FAN_SHARE * disc.area:
            name = min(walls, key=lambda wall: wall.geometry.distance(point)).name
            what = f"punching at {'an end' if len(ways) == 1 else 'a corner'} of '{name}'"
            yield Question(PUNCHING, what, by_hand(PUNCHING), plan.frame.position(point))


def _steps(plan: Plan) -> Iterator[Question]:
    """Where the section changes away from a support, the weaker one takes shear that no support's check sees."""
    held = union(support.geometry for support in plan.supports if support.holds).buffer(4 * TOUCH)
    for first, second in combinations(plan.zones, 2):
        sections = [zone.section for zone in (first, second) if isinstance(zone.section, Section)]
        if not sections or (len(sections) == 2 and len({(section.h, section.fck) for section in sections}) == 1):
            continue
        border = only(first.geometry.boundary.intersection(second.geometry.buffer(TOUCH)).difference(held), 1)
        for line in parts(shapely.line_merge(border), 1):
            if line.length > 100 * TOUCH:
                what = f"shear where the section changes from '{first.name}' to '{second.name}'"
                yield Question(SHEAR, what, by_hand(SHEAR), plan.frame.position(line))


def _parts_and_joints(plan: Plan) -> Iterator[Question]:
    for support in plan.supports:
        for piece in support.pieces if support.is_joint or (support.is_rigid and not support.holds) else ():
            kind, what = (SHEAR, "shear across") if support.is_joint else (PUNCHING, "punching round")
            yield Question(kind, f"{what} '{support.name}'", by_hand(kind), plan.frame.position(piece))


def questions_of(plan: Plan) -> list[Question]:
    """For a slab with a concrete section."""
    return [
        *(_of_member(member, plan) for member in members_of(plan)),
        *_wall_ends(plan),
        *_parts_and_joints(plan),
        *(_of_load(subject, load, plan) for subject, load in local_loads(plan).items()),
        *_steps(plan),
    ]
