"""Mirror lines. The problem is convex, so a symmetric slab has a symmetric solution, and half the slab finds it."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..geometry import (
    TOUCH,
    Array,
    Geometry,
    along,
    as_lines,
    heading,
    left_of,
    near,
    norm,
    only,
    parts,
    segments_of,
    tidy,
    unit,
    weld,
)
from ..model.slab import Load, Support
from ..model.supports import ANY
from ..strength.criteria import to_axes
from .beams import weak_clamps
from .plan import Plan

MOST_FOLDS = 3
MOST_MIRRORS = 4  # that are drawn
EXACT = 1e-10


@dataclass(frozen=True)
class Mirror:
    """The line through `point` at `angle` radians to x. The half on its left is kept."""

    point: Array
    angle: float

    def image(self, xy: Array) -> Array:
        normal = left_of(heading(self.angle))
        return xy - 2 * ((xy - self.point) @ normal)[..., None] * normal

    @property
    def on_moments(self) -> Array:
        degrees = float(np.degrees(self.angle))
        return to_axes(-degrees) @ np.diag([1, 1, -1]) @ to_axes(degrees)

    @property
    def line(self) -> Geometry:
        return shapely.LineString(self.point + np.outer([-3, 3], heading(self.angle)))


def drawn_mirrors(plan: Plan) -> list[Mirror]:
    found: list[Mirror] = []
    for start, end in segments_of(*(s.geometry for s in plan.supports if s.is_mirror)):
        if not any(np.allclose(mirror.image(np.array([start, end])), [start, end], atol=1e-6) for mirror in found):
            x, y = unit(end - start)
            found.append(Mirror(start, float(np.arctan2(y, x))))
    return found[:MOST_MIRRORS]


def _columns_match(plan: Plan, mirror: Mirror) -> bool:
    """Whether each column's image resists turning as it does."""
    centres = np.reshape([column.centre for column in plan.columns], (-1, 2))
    if not len(centres):
        return True
    for column, number in zip(plan.columns, KDTree(centres).query(mirror.image(centres))[1]):
        images = mirror.image(mirror.point + column.ways) - mirror.point
        theirs = np.reshape([plan.columns[number].resistance(way) for way in images], (-1, 2))
        if not np.allclose(theirs, np.column_stack([column.limits, column.stiffness]), rtol=1e-8, atol=0):
            return False
    return True


def _state(plan: Plan, xy: Array, dimension: int, turn: Array) -> Array:
    """Numbers that tell apart the loads, supports and strengths of one dimension at each point."""
    found = np.zeros((len(xy), 11))
    for load in (load for load in plan.loads if load.dimension == dimension):
        found[near(load.geometry, xy), int(load.dead)] += load.at(xy[near(load.geometry, xy)]) / plan.live_size
    points = [(s, s.geometry) for s in plan.supports if s.is_point]
    beds = [(s, s.geometry) for s in plan.beds]
    for s, shape in (points, [item[1:] for item in plan.line_supports], beds)[dimension]:
        limits = np.nan_to_num(s.limits, posinf=-1)
        found[near(shape, xy), 2:7] = [1 + s.holds, s.clamps, *limits, -1 if s.m_top is None else s.m_top]
    if dimension == 1:
        for _, beam in plan.beams:
            found[near(beam.geometry, xy), 7:9] = [beam.m, beam.m_top]
        for joint in plan.joints:
            found[near(joint.geometry, xy), 9:] = 1 + np.array([joint.m, joint.m_top])
    if dimension < 2:
        return found
    probes = np.sin(np.outer(np.arange(1, 13), [1.0, 2.3, 3.7])) @ turn
    zones = [
        [*z.strength.dissipation(probes), k, -1 if z.nu is None else z.nu]
        for z, k in zip(plan.materials, plan.stiffnesses)
    ]
    return np.hstack([found, np.array(zones)[plan.zone_at(xy)]])


def _suits(plan: Plan, mirror: Mirror) -> bool:
    """Whether the half can stand for the whole. A load must not vary across the line. A beam must cross it squarely,
    or lie on it with no wall there, which would become a clamp. Nor may it cross on a clamp with `m_top`, over which
    it is continuous, but on which its half would be pinned."""
    way = heading(mirror.angle)
    if any(abs(np.dot(load.profile[1:], left_of(way))) > EXACT for load in plan.loads):
        return False
    beams = segments_of(*(beam.geometry for _, beam in plan.beams))
    walls = segments_of(*(s.geometry for s in plan.supports if s.is_wall and not s.clamps))
    beams = beams[shapely.dwithin(mirror.line, as_lines(beams), 4 * TOUCH)]
    square, on = np.abs(unit(beams[:, 1] - beams[:, 0]) @ way) < 1e-7, along(mirror.line, beams)
    crossings = shapely.intersection(as_lines(beams[square]), mirror.line.buffer(4 * TOUCH))
    if shapely.dwithin(weak_clamps(plan), crossings, 4 * TOUCH).any():
        return False
    return bool((square | on).all()) and not (on.any() and along(mirror.line, walls).any())


def is_mirror(plan: Plan, mirror: Mirror) -> bool:
    places = [plan.outline_graph[0], plan.features.mean(axis=1)]
    if any(KDTree(xy).query(mirror.image(xy))[0].max() > EXACT for xy in places[:2]):
        return False
    if not _columns_match(plan, mirror):
        return False
    if not _suits(plan, mirror) or any(
        s.is_wall and s.limits != (ANY, ANY) and along(mirror.line, segments_of(s.geometry)).any()
        for s in plan.supports
    ):
        return False
    faces = shapely.get_coordinates(
        shapely.point_on_surface(shapely.get_parts(shapely.polygonize(as_lines(plan.features))))
    )
    faces = faces[near(plan.region, faces)]
    places.append(faces)
    return bool(near(plan.region, mirror.image(faces)).all()) and all(
        np.allclose(
            _state(plan, xy, d, np.eye(3)), _state(plan, mirror.image(xy), d, mirror.on_moments), rtol=EXACT, atol=EXACT
        )
        for d, xy in enumerate(places)
    )


def find_mirror(plan: Plan) -> Mirror | None:
    if len(plan.pieces) > 1 or any(zone.strength.lines_only for zone in plan.zones):
        return None
    if any(support.is_stub for support in plan.supports):
        return None  # its limits are for the whole of each footprint
    centre = shapely.get_coordinates(plan.region.centroid)[0]
    offsets = plan.outline_graph[0] - centre
    furthest = offsets[norm(offsets) > norm(offsets).max() - 10 * EXACT]
    angles = np.arctan2(furthest[:, 1], furthest[:, 0])
    angles = (angles + angles[0]) / 2
    skew = np.abs(np.sin(2 * (angles - np.arctan2(plan.axes[0, 1], plan.axes[0, 0]))))
    mirrors = (Mirror(centre, float(angle)) for angle in angles[np.argsort(np.round(skew, 6), kind="stable")][:8])
    return next((mirror for mirror in mirrors if is_mirror(plan, mirror)), None)


def half_of(plan: Plan, mirror: Mirror) -> Plan:
    """What lies on the mirror line is shared: a load or a beam there is halved, and a wall there clamps the half."""
    side = mirror.line.buffer(3, single_sided=True)
    normal = left_of(heading(mirror.angle))

    def split(shape: Geometry) -> tuple[Geometry, Geometry]:
        """The parts beside the line, and on it."""
        dimension = int(shapely.get_dimensions(shape))
        if dimension == 0:
            xy = shapely.get_coordinates(shape)
            offset = (xy - mirror.point) @ normal
            return shapely.MultiPoint(xy[offset > TOUCH]), shapely.MultiPoint(xy[np.abs(offset) <= TOUCH])
        pieces = segments_of(shape) if dimension == 1 else np.empty((0, 2, 2))
        on = along(mirror.line, pieces)
        shape = shapely.MultiLineString(list(pieces[~on])) if dimension == 1 else shape
        kept = [p for p in parts(shape.intersection(side), dimension) if (p.length, p.area)[dimension - 1] > TOUCH]
        return only(shapely.GeometryCollection(kept), dimension), shapely.MultiLineString(list(pieces[on]))

    def clean(shape: Geometry) -> Geometry:
        return tidy(weld([shape], TOUCH)[0])

    region = clean(split(plan.region)[0])
    zones = [replace(z, geometry=clean(part)) for z in plan.zones if not (part := split(z.geometry)[0]).is_empty]
    supports: list[Support] = []
    loads: list[Load] = []
    for support in plan.supports:
        beside, on = split(support.geometry)
        clamps = support.is_wall and not support.clamps and not on.is_empty
        shared = replace(support, kind="clamped") if clamps else support.halved()
        supports += [replace(s, geometry=g) for g, s in ((beside, support), (on, shared)) if not g.is_empty]
    for load in plan.loads:
        loads += [
            replace(load, geometry=g, q=q) for g, q in zip(split(load.geometry), (load.q, load.q / 2)) if not g.is_empty
        ]
    columns = []
    for column in plan.columns:
        kept = split(column.geometry)[0]
        if abs((column.centre - mirror.point) @ normal) < 4 * TOUCH:
            columns.append(column.halved(kept, heading(mirror.angle)))
        elif not kept.is_empty:
            columns.append(column)
    half = replace(plan, region=region, zones=tuple(zones), supports=tuple(supports), loads=tuple(loads))
    half = replace(half, columns=tuple(columns))
    cut = half.features[along(mirror.line, half.features)]
    cut = cut[half.support_along(cut) < 0]
    return (
        replace(half, supports=(*supports, Support(tidy(shapely.multilinestrings(cut)), "symmetry")))
        if len(cut)
        else half
    )


@dataclass(frozen=True)
class Folded:
    """A plan, the smallest part of it that its mirror lines repeat, and those lines in the order of folding."""

    whole: Plan
    part: Plan
    mirrors: tuple[Mirror, ...] = ()

    @property
    def copies(self) -> int:
        return 2 ** len(self.mirrors)

    def copy(self) -> "Folded":
        return Folded(self.whole.copy(), self.part.copy(), self.mirrors)


def fold(plan: Plan) -> Folded:
    part, mirrors = plan, list[Mirror]()
    while len(mirrors) < MOST_FOLDS and (mirror := find_mirror(part)):
        part = half_of(part, mirror)
        mirrors.append(mirror)
    return Folded(plan, part, tuple(mirrors))
