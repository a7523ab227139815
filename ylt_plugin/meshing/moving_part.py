"""The part of a slab that moves, clamped where it is cut from the rest.

A mechanism of that part, with the rest standing still, is a mechanism of the whole. So its upper bound holds for the
whole slab, and costs only as much as the part is large.
"""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..geometry import TOUCH, Array, along, components, only, planar_graph, tidy
from ..model.slab import Support
from ..placing.plan import Plan
from .mesh import Mesh
from .triangulate import triangulate

NEARLY_ALL = 0.7  # share of the area from which cutting saves too little
ISLAND = 0.15  # a still part up to this share of the moving one, if the moving one surrounds it, is taken in


def _around(mesh: Mesh, nodes: Array) -> Array:
    return np.asarray(np.isin(mesh.triangles, nodes).any(axis=1))


def _pieces(mesh: Mesh, chosen: Array) -> Array:
    """A label for each triangle, shared by neighbours that are both chosen or both not."""
    pairs = np.column_stack([np.arange(mesh.edge.size) // 3, mesh.first_side[mesh.edge.ravel()] // 3])
    return components(len(chosen), pairs[chosen[pairs[:, 0]] == chosen[pairs[:, 1]]])


def _rim(mesh: Mesh, chosen: Array) -> Array:
    """Which edges bound the chosen triangles."""
    return np.bincount(mesh.edge[chosen].ravel(), minlength=len(mesh.segments)) == 1


def with_margin(mesh: Mesh, moving: Array, weights: Array) -> Array:
    """The moving triangles and those that touch them: the one piece with the most weight, with a simple outline."""
    chosen = _around(mesh, mesh.triangles[moving])
    label = _pieces(mesh, chosen)
    chosen = label == np.bincount(label, weights * chosen + 1e-300 * chosen).argmax()
    while True:
        label = _pieces(mesh, chosen)
        islands = (np.bincount(label, mesh.areas) < ISLAND * mesh.areas[chosen].sum())[label]
        notches = (_rim(mesh, chosen) & ~mesh.on_boundary)[mesh.edge].sum(axis=1) >= 2
        pinches = np.flatnonzero(np.bincount(mesh.edge_nodes[_rim(mesh, chosen)].ravel()) > 2)
        more = islands | notches | _around(mesh, pinches)
        if not (more & ~chosen).any():
            return chosen | (mesh.areas[chosen].sum() > NEARLY_ALL * mesh.areas.sum())
        chosen = chosen | more


def cut_out(plan: Plan, mesh: Mesh, chosen: Array) -> Plan:
    """The plan of some triangles of its mesh."""
    if chosen.all():
        return plan.copy()
    region, zone = (
        tidy(shapely.union_all(shapely.polygons(mesh.corners[chosen]))),
        plan.zone_at(mesh.corners.mean(axis=1)),
    )
    zones = [
        replace(item, geometry=tidy(shapely.union_all(shapely.polygons(mesh.corners[mine]))))
        for number, item in enumerate(plan.zones)
        if (mine := chosen & (zone == number)).any()
    ]

    def near_it(things: tuple) -> list:
        found = []
        for thing in things:
            pieces = shapely.get_parts(thing.geometry)
            pieces = pieces[shapely.dwithin(region, pieces, 4 * TOUCH)]
            if len(pieces):
                found.append(replace(thing, geometry=only(shapely.GeometryCollection(list(pieces)), thing.dimension)))
        return found

    supports, cut = near_it(plan.supports), mesh.segments[_rim(mesh, chosen) & ~mesh.on_boundary]
    supports += [Support(tidy(shapely.multilinestrings(cut)), "clamped", name="cut")] if len(cut) else []
    clamp = shapely.MultiLineString(list(cut))
    columns = [column for column in plan.columns if region.dwithin(column.geometry, 4 * TOUCH)]
    columns = [column.fixed() if clamp.dwithin(column.geometry, 4 * TOUCH) else column for column in columns]
    part = replace(plan, region=region, zones=tuple(zones), supports=tuple(supports), columns=tuple(columns))
    return replace(part, loads=tuple(near_it(plan.loads)), seams=None).copy()


def extended_mesh(mesh: Mesh, plan: Plan) -> Mesh:
    """A mesh of the whole plan that begins with the triangles of a part's mesh."""
    if plan.region.area - mesh.areas.sum() < 10 * TOUCH:
        return mesh
    rim = mesh.segments[mesh.on_boundary]
    cut = rim[~along(plan.region.boundary, rim)]
    nodes, edges = planar_graph(np.concatenate([cut, plan.features]), plan.outline_graph[0])
    rest = triangulate(nodes, edges, plan.region)
    centres = rest.corners.mean(axis=1)
    outside = mesh.barycentric(mesh.locate(centres), centres).min(axis=1) < -1e-9
    used, triangles = np.unique(rest.triangles[outside], return_inverse=True)
    # Only nodes on the cut are shared: the part's own may lie closer together than the distance that joins them.
    distance, twin = KDTree(mesh.points).query(rest.points[used])
    own = distance > TOUCH
    twin[own] = len(mesh.points) + np.arange(own.sum())
    return Mesh(
        np.vstack([mesh.points, rest.points[used][own]]), np.vstack([mesh.triangles, twin[triangles].reshape(-1, 3)])
    )
