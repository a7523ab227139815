"""Where layout optimisation puts its nodes."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..elements.bernstein import Field
from ..geometry import (
    TOUCH,
    Array,
    crossings,
    dot,
    heading,
    left_of,
    merge_points,
    near,
    norm,
    parts,
    project,
    subdivide,
)
from ..meshing.generate import grid, spaced
from .network import Motion
from .site import Site

BEND = 0.03  # share of a chord's length by which a curved hinge stands off it, where the chord turns by 14 degrees
DENSITY = (0.01, 4.0)  # times the mean: a still part keeps a few nodes, and a hinge does not take them all


def _added(site: Site, kept: Array, candidates: Array, distance: Array | float) -> Array:
    """The kept nodes and those candidates that are not crowded. Candidates near an edge or a wall move onto it."""
    kept = merge_points(np.vstack([site.anchors, kept]), 100 * TOUCH)[0]
    if not len(candidates):
        return kept
    distance = np.broadcast_to(distance, len(candidates))
    foot, gap = project(candidates, site.guides)
    candidates = np.where((gap < 0.6 * distance)[:, None], foot, candidates)
    inside = near(site.plan.region, candidates, TOUCH / 2) & ~near(site.plan.rigid.buffer(-TOUCH), candidates, 0)
    return np.vstack([kept, candidates[inside][spaced(candidates[inside], kept, distance[inside])]])


def _rings(site: Site, centres: Array, radius: float, count: int) -> Array:
    return (centres[:, None] + radius * heading(np.arange(count) * 2 * np.pi / count) @ site.plan.axes).reshape(-1, 2)


def _spacing_for(guide: Field | None, xy: Array, even: float, contrast: float) -> Array:
    """The spacing at each of some evenly spread points: closer where the guide's plastic work is denser."""
    if guide is None:
        return np.full(len(xy), even)
    mesh, work = guide.mesh, guide.values[:, 0]
    weights = KDTree(xy).sparse_distance_matrix(KDTree(mesh.corners.mean(axis=1)), even, output_type="coo_matrix")
    weights.data = 1 - (weights.data / even) ** 2
    own = mesh.locate(xy)  # for points with no triangle's centre near them
    density = (weights @ work + 1e-3 * work[own]) / (weights @ mesh.areas + 1e-3 * mesh.areas[own])
    density = np.clip(density / density.mean(), *DENSITY) ** contrast
    return even / np.sqrt(density / density.mean())


def first_nodes(site: Site, count: int, seeds: Array, guide: Field | None, contrast: float) -> tuple[Array, float]:
    """About so many nodes, and their mean spacing. `guide` is the plastic work in each triangle of some mesh, and the
    nodes' density follows its density to the power `contrast`."""
    plan = site.plan
    even = float(np.sqrt(plan.region.area / count))
    points = grid(plan, even / 2, crossed=True)
    points = np.vstack([points, shapely.get_coordinates(plan.region.representative_point())])
    spacing, tree = _spacing_for(guide, points, even, contrast), KDTree(points)
    hubs = plan.hubs[spacing[tree.query(plan.hubs)[1]] < 1.5 * even]
    columns = np.vstack(
        [hubs, shapely.get_coordinates(shapely.centroid([*parts(plan.footprints, 2), *plan.rigid.geoms]))]
    )
    columns = columns[spacing[tree.query(columns)[1]] < 1.3 * even]
    groups = [  # in order of precedence, each with the share of the spacing there that it keeps
        (_rings(site, hubs[: count // 50], 0.2 * even, 16), 0.05),
        (subdivide(site.guides, even / 3), 0.6),
        (plan.outline_graph[0], 0.3),
        (_rings(site, columns, 0.8 * even, 12), 0.3),
        (points[np.argsort(np.round(spacing / even, 3), kind="stable")], 0.8),
    ]
    candidates = np.vstack([xy for xy, _ in groups])
    distance = np.concatenate([share * spacing[tree.query(xy)[1]] for xy, share in groups])
    seeds = seeds.reshape(-1, 2)
    return _added(site, _added(site, seeds[:0], seeds, 0.02 * even), candidates, distance), even


def closer_nodes(motion: Motion, count: int, fresh: Array, spacing: float) -> Array:
    """The motion's own nodes, with more that let its lines bend, and those fresh ones that keep their distance.

    A fan gains a spoke only if its rim can bend there, so the nodes lie a little to either side of the lines."""
    network, site = motion.network, motion.network.site
    segments, rim = network.nodes[network.lines], network.nodes[network.skeleton.ends]
    spans = segments[:, 1] - segments[:, 0]
    chief = np.argsort(-np.abs(motion.line_rotations) * dot(spans, spans), kind="stable")[: count // 2]
    aside = BEND * left_of(spans[chief])
    middles = segments[chief].mean(axis=1)
    long_rim = rim[norm(rim[:, 1] - rim[:, 0]) > spacing / 4].mean(axis=1)
    points = np.vstack([middles + aside, middles - aside, long_rim, crossings(segments, segments)[2][: count // 2]])
    gap = project(points, site.guides)[1]
    points = points[near(site.plan.region, points, TOUCH / 2) & ((gap < TOUCH / 10) | (gap > spacing / 100))]
    nodes = np.vstack([network.nodes, points[spaced(points, network.nodes, spacing / 100)]])
    return np.vstack([nodes, fresh[spaced(fresh, nodes, spacing / 4)]])
