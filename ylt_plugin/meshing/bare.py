"""What the lower bound's mesh needs where a face of the slab has no steel.

A field with no hogging anywhere is very restricted, and a mesh that misses these lines can hold hardly any such field.
A wrong line costs time or leaves the gap open; it cannot make a bound wrong.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from ..geometry import (
    TOUCH,
    Array,
    Geometry,
    as_lines,
    cross,
    dot,
    heading,
    left_of,
    near,
    parts,
    segments_of,
    union,
    unit,
)
from ..model.slab import Load
from ..placing.plan import Plan
from ..strength.criteria import Criterion, Johansen
from .mesh import Mesh
from .refine import cut_edges
from .slab_mesh import SlabMesh

BARE = 1e-3  # share of a zone's largest capacity under which another is as good as none
# Each layer is this share of the one before. With one or two layers the twist stays locked on some slabs; more of them,
# or any thinner than this share of the slab, cost the solver its accuracy.
LAYERS, THINNEST = (0.1, 0.1, 0.1), 1e-4


@dataclass(frozen=True, eq=False, kw_only=True)
class Layered(Mesh):
    """A mesh with layers, and the `plain` one that it was cut from. The next mesh is cut from that."""

    plain: Mesh


def _bars(criterion: Criterion, least: float = BARE) -> Array:
    """[bottom or top, x or y]: whether there is steel."""
    if not isinstance(criterion, Johansen):
        return np.ones((2, 2), dtype=bool)
    capacities = np.array([[criterion.mx, criterion.my], [criterion.mx_top, criterion.my_top]])
    return capacities > least * criterion.strength


def has_bare_zone(plan: Plan) -> bool:
    return not all(_bars(zone.strength).all() for zone in plan.zones)


def _hull_with_images(plan: Plan, shapes: list[Geometry]) -> Geometry:
    """The convex hull of the shapes and their images in the mirror lines. Where two of those meet, the images surround
    that point, which stands for the further ones."""
    xy = shapely.get_coordinates(shapely.GeometryCollection(shapes).convex_hull)
    mirrors = segments_of(*(support.geometry for support in plan.supports if support.is_mirror))
    normals = left_of(unit(mirrors[:, 1] - mirrors[:, 0]))
    offsets = dot(normals, mirrors[:, 0])
    images = xy[:, None] - 2 * (xy @ normals.T - offsets)[..., None] * normals
    pairs = np.argwhere(cross(normals[:, None], normals) > 1e-6)
    meetings = np.linalg.solve(normals[pairs], offsets[pairs, None])
    return shapely.multipoints(np.vstack([xy, images.reshape(-1, 2), meetings.reshape(-1, 2)])).convex_hull


def _pushes(load: Load, sign: int) -> bool:
    """Whether any of the load acts downward, or upward for a sign of -1."""
    values = load.q * (load.profile[0] + shapely.get_coordinates(load.geometry) @ load.profile[1:])
    return bool((sign * values > 0).any())


def _stressed(plan: Plan, least: float = BARE) -> Geometry:
    """A convex shape outside which every safe field is zero, if capacities up to the `least` share count as none.

    With no top steel, the slab folds down at no cost about any line that has all supports, all upward loads and all
    top steel on one side. So nothing beyond that line can sag either. With no bottom steel it folds up.
    """
    supports = [support.geometry for support in plan.supports if support.holds or support.bends]
    found = plan.region.convex_hull
    for face, sign in ((0, 1), (1, -1)):
        steel = [zone.geometry for zone in plan.materials if _bars(zone.strength, least)[face].any()]
        if len(steel) < len(plan.materials):
            loads = [load.geometry for load in plan.loads if _pushes(load, sign)]
            found = found.intersection(_hull_with_images(plan, supports + steel + loads))
    return found


def loads_a_bare_overhang(plan: Plan) -> bool:
    """Whether a load stands where the slab can have no moment at all, and so is not carried."""
    beyond = plan.region.difference(_stressed(plan, 0).buffer(4 * TOUCH))
    loads = [load for load in plan.loads if load.q]
    return any(parts(beyond.intersection(load.geometry), load.dimension) for load in loads)


def _strips(plan: Plan, zone: Geometry, degrees: float) -> Geometry:
    """Lines across a zone in one direction, through each corner of the plan that is in it."""
    corners, reach = plan.outline_graph[0], 2 * heading(np.radians([degrees]))
    corners = corners[near(zone, corners)]
    return union(shapely.linestrings(np.stack([corners - reach, corners + reach], axis=1))).intersection(zone)


def bare_lines(plan: Plan) -> Array:
    """Lines along which the moments must jump: the limit of the stressed part, and the sides of the strips in a zone
    that spans one way."""
    if not has_bare_zone(plan):
        return np.empty((0, 2, 2))
    lines = [shapely.boundary(_stressed(plan))]
    for zone in plan.zones:
        bottom_x, bottom_y = _bars(zone.strength)[0]
        if isinstance(zone.strength, Johansen) and bottom_x != bottom_y:
            lines.append(_strips(plan, zone.geometry, zone.strength.angle + (0 if bottom_x else 90)))
    inside = [line.intersection(plan.region) for line in lines if line is not None]
    segments = segments_of(*inside)
    drawn = shapely.multilinestrings(plan.features).buffer(4 * TOUCH)
    return segments[~shapely.covers(drawn, as_lines(segments))]


def unstressed(plan: Plan, mesh: Mesh) -> Array:
    """The triangles in which no safe field has any moment."""
    if not has_bare_zone(plan):
        return np.zeros(len(mesh.triangles), dtype=bool)
    return ~near(_stressed(plan), mesh.corners.mean(axis=1), 0)


def _loose_edges(slab_mesh: SlabMesh) -> Array:
    """The edges of the stressed part that have no support, and lack steel across them in one face."""
    plan, mesh = slab_mesh.plan, slab_mesh.mesh
    inside = ~unstressed(plan, mesh)
    bare = np.zeros(mesh.edge.shape, dtype=bool)
    for number, zone in enumerate(plan.zones):
        mine = inside & (slab_mesh.zone == number)
        bare[mine] = np.min(zone.strength.capacity(mesh.normals[mine]), axis=0) < BARE * zone.strength.strength
    count = len(mesh.segments)
    rim = np.bincount(mesh.edge[inside].ravel(), minlength=count) == 1
    helped = np.array([s.restrains or s.bends for s in plan.supports] + [False])[slab_mesh.edge_support]
    return rim & ~helped & np.isin(np.arange(count), mesh.edge[bare])


def with_layers(plan: Plan, mesh: Mesh, shares: tuple[float, ...] = LAYERS) -> Mesh:
    """The mesh with ever thinner layers along its loose edges.

    At a distance n from such an edge, Mnn grows as n^2 and Mnt as n. The control values next to the edge then have a
    twist with no Mnn, which needs steel in both faces. So the twist is lost in the first layer, which must be thin.
    """
    if not has_bare_zone(plan):
        return mesh
    stressed = _stressed(plan)
    loose = _loose_edges(SlabMesh(plan, mesh))
    if not loose.any():
        return mesh
    rim = np.unique(mesh.edge_nodes[loose])
    # An edge that leaves the rim and returns to it is halved first, so that each end can have its layers.
    chords = np.isin(mesh.edge_nodes, rim).all(axis=1) & ~loose & near(stressed, mesh.segments.mean(axis=1))
    cut = cut_edges(mesh, chords, np.full(len(chords), 0.5))
    # On the ground, one layer is as good as three. More leave too little accuracy to balance a pressure at its limit.
    for share in shares[:1] if plan.beds else shares:
        starts, ends = np.isin(cut.edge_nodes, rim).T
        thick = share * cut.lengths.ravel()[cut.first_side] > THINNEST
        leaving = (starts != ends) & thick & near(stressed, cut.segments.mean(axis=1))
        cut = cut_edges(cut, leaving, np.where(starts, share, 1 - share))
    return Layered(cut.points, cut.triangles, plain=mesh)
