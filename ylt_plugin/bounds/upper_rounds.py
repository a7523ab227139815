"""The upper bound's meshes: a first one along a yield-line pattern, and each next one finer where the gap lies."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..elements import bernstein
from ..elements.bernstein import Field
from ..elements.deflection import Deflections, Mechanism
from ..geometry import TOUCH, Array, along, near
from ..meshing.generate import first_mesh, span_spacing
from ..meshing.grain import Grain, along_grain, size_of_bending
from ..meshing.mesh import Mesh
from ..meshing.refine import cut_longest, largest_share, within_room
from ..meshing.slab_mesh import SlabMesh
from ..placing.plan import Plan
from ..solvers.clock import Clock
from ..strength.criteria import hinge_curvature
from .fans import fan_spokes
from .lower import Lower
from .lower_rounds import FEWEST_CELLS, rings, spokes
from .upper import upper_bound

MOST_TRIANGLES = 6_500  # keeps the solver under 1.5 GB
DEGREE = 5  # beats 4 and 6 for the same time
CUT_SHARE, GROWTH = 0.9, 1.65  # of the gap is cut in each round, which then has about so many times the triangles
FLOW_SHARES = (0.3, 0.85)  # of the lower bound's plastic work is cut as well: as a rule, and after a round in vain
WORKING = 0.05  # a hinge that turns by this share of the most keeps its place in the next mesh
NEW_FOR_EACH = 1.7  # triangles, for each that is halved: its neighbour is often halved already
EVENNESS = 0.03  # of the grain; 0.01 gains nothing, and 0.1 loses a little


def scout(plan: Plan, clock: Clock) -> Mechanism:
    """A rough mechanism at once."""
    mesh = first_mesh(plan, max(9, plan.region.area / span_spacing(plan) ** 2 / 4), 8)
    return upper_bound(Deflections(SlabMesh(plan, mesh), 3), clock, 1e-4)


def first_upper_mesh(plan: Plan, lines: Array, lower: Lower | None = None) -> Mesh:
    """Where there are lines, they and the lower bound's moments bring the fans that the columns need."""
    if lower and len(lines):
        lines = np.concatenate([lines, fan_spokes(plan, lower)])
    fans = spokes(plan) if not len(lines) or spokes(plan) > 12 else 0
    return first_mesh(plan, max(FEWEST_CELLS, plan.region.area / span_spacing(plan) ** 2), fans, lines, rings(plan))


def local_gaps(mechanism: Mechanism, moments: Field) -> Array:
    """For each triangle, the dissipation less the work of the lower bound's moments, which may lie on another mesh.
    On the same mesh these are never negative, and sum to the gap."""
    slab_mesh, own = mechanism.space.slab_mesh, moments.degree
    mesh, degree, hinge = slab_mesh.mesh, mechanism.space.degree, slab_mesh.hinge
    places = 0.9 * bernstein.powers(own) / own + 0.1 / 3  # a little inside, where the moments do not jump
    sampled = moments.at((places @ mesh.corners).reshape(-1, 2)).reshape(len(mesh.areas), -1, 3)
    values = np.linalg.inv(bernstein.basis(own, places)) @ sampled
    inside = (bernstein.products(degree - 2, own) @ values * mechanism.curvatures).sum(axis=(1, 2)) * mesh.areas
    normal = np.einsum("tspc,tsc->tsp", values[:, bernstein.on_sides(own)], hinge_curvature(mesh.normals))[hinge >= 0]
    turns = mechanism.rotations.ravel()[mesh.along_sides(hinge, degree)[hinge >= 0]]
    at_sides = (normal @ bernstein.line_products(own, degree - 1) * turns).sum(axis=1) * mesh.lengths[hinge >= 0]
    at_hinges = np.bincount(hinge[hinge >= 0], at_sides) / np.bincount(hinge[hinge >= 0])
    return mechanism.dissipation - mechanism.per_triangle(inside, at_hinges) + _overcounted(mechanism)


def _overcounted(mechanism: Mechanism) -> Array:
    """About how far the sum over control points passes the ground's work, where a triangle both sinks and rises."""
    slab_mesh, values = mechanism.space.slab_mesh, mechanism.field.values
    push = np.nan_to_num(slab_mesh.limits.pressure[:, 0], posinf=0)
    return push * slab_mesh.mesh.areas * np.minimum(values.clip(min=0).mean(axis=1), -values.clip(max=0).mean(axis=1))


def _grain_of(mechanism: Mechanism) -> Grain:
    """A hinge counts as bending of the triangles on both sides."""
    mesh, hinge = mechanism.field.mesh, mechanism.space.slab_mesh.hinge
    turns = np.append(np.abs(mechanism.rotations).mean(axis=1), 0)[hinge] * mesh.lengths / (2 * mesh.areas[:, None])
    at_hinges = np.einsum("ts,tsi,tsj->tij", turns, mesh.normals, mesh.normals)
    return Grain.of(mesh, size_of_bending(mechanism.curvatures).mean(axis=1) + at_hinges, EVENNESS)


def next_upper_mesh(plan: Plan, last: Mechanism, lower: Lower | None, nested: bool, stuck: bool) -> Mesh:
    """Triangles are halved across the way that they bend. Unless the mesh is to be `nested` in the last, it is then
    turned to follow the mechanism, whose first shape it would otherwise lock in."""
    old, grain = last.field.mesh, _grain_of(last)
    gaps = local_gaps(last, lower.moments) if lower else last.dissipation * old.areas**0.5
    marked = largest_share(gaps, CUT_SHARE)
    if lower:  # the gap lies where this mechanism bends, and a better one may bend elsewhere
        centres = lower.moments.mesh.corners.mean(axis=1)
        inside = near(plan.region, centres)
        flow = np.bincount(old.locate(centres[inside]), lower.flow[inside], len(gaps))
        marked |= largest_share(flow * old.areas**0.75, FLOW_SHARES[stuck]) & (flow > 0)
    mesh = cut_longest(old, within_room(marked, gaps, MOST_TRIANGLES, NEW_FOR_EACH), grain.sides, hubs=plan.hubs)
    if nested:
        return mesh
    turns = np.abs(last.rotations).mean(axis=1)
    working = last.space.slab_mesh.hinge_segments[turns > WORKING * turns.max(initial=0)]
    fixed = along(shapely.multilinestrings(np.concatenate([plan.features, working])), mesh.segments)
    fixed |= (KDTree(plan.hubs).query(mesh.segments)[0] < TOUCH).any(axis=1)
    return along_grain(mesh, grain, fixed, KDTree(plan.outline_graph[0]).query(mesh.points)[0] < TOUCH)


def upper_work(triangles: float) -> float:
    """Seconds on one core, fitted to floors of 300 to 4,000 triangles."""
    return 0.05 + 2.6 * (triangles / 1000) ** 1.25


def upper_memory(triangles: float) -> float:
    """Bytes."""
    return 1.5e9 * triangles / MOST_TRIANGLES


def upper_round(plan: Plan, mesh: Mesh, tolerance: float, clock: Clock) -> Mechanism:
    """A criterion from a file has many cones to a point, and is costly to evaluate, so it is given fewer points.
    So is a first mesh that is past the limit, to keep within the memory."""
    simple = all(zone.strength.is_simple for zone in plan.zones)
    degree = 3 if len(mesh.triangles) > 1.3 * MOST_TRIANGLES else DEGREE if simple else 4
    return upper_bound(Deflections(SlabMesh(plan, mesh), degree), clock, tolerance, lenient=degree == DEGREE)
