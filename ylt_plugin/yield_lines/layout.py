"""Layout optimisation: the mesh-form program over all pairs of nodes, with lines added as the duals ask for them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from ..elements.deflection import Mechanism
from ..meshing.generate import grid, spaced
from ..meshing.mesh import Mesh
from ..model.geometry import TOUCH, Array, crossings, distinct_edges, heading, near, norm, project, subdivide
from ..model.plan import Plan
from ..solvers.clock import Clock
from ..solvers.linear import NoOptimum
from .network import Motion, Network, Site
from .rationalise import rationalise

BLOCK = 20_000  # pairs of nodes priced at once


def pairs(nodes: Array) -> Iterator[Array]:
    """Blocks of all pairs of nodes with no third node between them."""
    rows = max(2 * BLOCK // len(nodes), 1)
    for first in range(0, len(nodes), rows):
        span = nodes - nodes[first : first + rows, None]
        angle = np.round(np.arctan2(span @ [-0.6, 0.8], span @ [0.8, 0.6]) * 1e6 + 0.1234)
        key = np.where(norm(span) > 0, angle, 1e7) + norm(span) / 2
        order = np.argsort(key, axis=1)
        nearest = np.diff(np.floor(np.take_along_axis(key, order, axis=1)), axis=1, prepend=-1e8) > 0
        start, end = np.nonzero(nearest)[0] + first, order[nearest]
        yield np.column_stack([start, end])[start < end]


def _wanted(network: Network, duals: Array, most: int) -> Array:
    """The lines whose moments pass their capacity by the most."""
    site, nodes = network.site, network.nodes
    present = np.sort(network.lines, axis=1) @ [len(nodes), 1]
    best, scores = np.empty((0, 2), dtype=int), np.empty(0)
    for lines in pairs(nodes):
        moment = network.normal_moments(lines, duals) * [[1], [-1]]
        length = norm(nodes[lines[:, 0]] - nodes[lines[:, 1]])
        over = ((moment - site.zone_costs(nodes[lines]).min(axis=0)) / length).max(axis=0)
        keep = np.flatnonzero(over > max(2e-4, scores.min() if len(scores) >= most else 0))
        keep = keep[~np.isin(lines[keep] @ [len(nodes), 1], present)]
        keep = keep[site.visible(nodes[lines[keep]])]
        over = ((moment[:, keep] - site.costs(nodes[lines[keep]])) / length[keep]).max(axis=0)
        best, scores = np.vstack([best, lines[keep][over > 2e-4]]), np.append(scores, over[over > 2e-4])
        order = np.argsort(-scores, kind="stable")[:most]
        best, scores = best[order], scores[order]
    return best


def best_motion(site: Site, nodes: Array, known: Array, clock: Clock, joint: float = 0.0) -> Motion:
    """`known` holds segments to start from. Each line's work counts as if it were longer by `joint`."""
    mesh = mesh_with(site.plan, points=nodes)
    tree = KDTree(nodes)
    nearby = tree.query(nodes, min(9, len(nodes)))[1]
    short = np.column_stack([np.repeat(nearby[:, 0], nearby.shape[1]), nearby.ravel()])
    lines = distinct_edges(np.vstack([short, tree.query(np.concatenate([mesh.segments, known]))[1]]))
    network = Network.on(site, nodes, lines[site.visible(nodes[lines])])
    before = np.inf
    for _ in range(12):
        motion, duals = network.solve(clock, vertex=False)
        wanted = _wanted(network, duals, max(int(P["add"] * len(nodes)), 500))
        if P.get("v"): print("   ", len(nodes), len(network.lines), motion.load_factor, len(wanted), round(time.time()%100,2))
        if not len(wanted) or before - motion.load_factor < P["stall"] * abs(motion.load_factor):
            break
        before, network = motion.load_factor, replace(network, lines=np.vstack([network.lines, wanted]))
    turns = np.abs(motion.line_rotations)
    for least in (P["keep"], 0):
        few = replace(network, lines=network.lines[turns >= least * turns.max()])
        with suppress(NoOptimum):
            exact = few.solve(clock, few.hinged * joint)[0]
            if P.get("v"): print("   exact", len(few.lines), exact.load_factor, round(time.time()%100,2))
            if not least or exact.load_factor <= motion.load_factor + 0.01 * abs(motion.load_factor):
                return exact
    raise NoOptimum("the layout's linear program has no vertex solution")


def _nodes(site: Site, candidates: Array, distance: Array | float, kept: Array) -> Array:
    """The kept nodes and those candidates that are not crowded. Candidates near an edge or a wall move onto it."""
    distance = np.broadcast_to(distance, len(candidates))
    foot, gap = project(candidates, site.guides)
    candidates = np.where((gap < 0.6 * distance)[:, None], foot, candidates)
    inside = near(site.plan.region, candidates)
    kept = merge_points(np.vstack([site.anchors, kept]), 10 * TOUCH)[0]
    return np.vstack([kept, candidates[inside][spaced(candidates[inside], kept, distance[inside])]])


def first_nodes(site: Site, count: int, seeds: Array, guide: Mechanism | None) -> tuple[Array, float]:
    """A grid that is finer where the guide dissipates, with rings around concentrated forces."""
    plan = site.plan
    area, busy = plan.region.area, None
    if guide is not None:
        mesh = guide.space.slab_mesh.mesh
        busy = largest_share(guide.dissipation, 0.97) | (np.abs(guide.field.values).max(axis=1) > 0.05)
        area = mesh.areas[busy].sum()
    spacing = float(np.sqrt(area / count))
    points = grid(plan, spacing, crossed=False)
    on_guides = project(points, site.guides)[1] < TOUCH
    rings = [plan.hubs[:, None] + radius * spacing * heading(np.arange(n) * 2 * np.pi / n) @ plan.axes for radius, n in ((0.6, 8),)]
    groups = [points[on_guides], subdivide(site.guides, spacing), plan.outline_graph[0], *(r.reshape(-1, 2) for r in rings), points[~on_guides]]
    candidates = np.vstack(groups)
    distance = np.repeat([0.5, 0.55, 0.3, 0.35, 0.4], list(map(len, groups))) * spacing
    if busy is not None:
        far = ~shapely.dwithin(shapely.union_all(shapely.polygons(mesh.corners[busy])), shapely.points(candidates), 0.5 * spacing)
        distance = np.where(far, max(3 * spacing, 0), distance)
    return _nodes(site, candidates, distance, seeds), spacing


def closer_nodes(motion: Motion, spacing: float, count: int, coarse: Array) -> Array:
    """The motion's own nodes, with more at its crossings, along its lines and around its nodes."""
    network = motion.network
    segments = network.nodes[network.lines]
    turns = np.abs(motion.line_rotations)
    order = np.argsort(-turns)
    used = np.argsort(-np.bincount(network.lines.ravel(), turns.repeat(2), len(network.nodes)))[: len(np.unique(network.lines))]
    around = network.nodes[used, None] + 0.5 * spacing * heading(np.arange(6) * np.pi / 3) @ network.site.plan.axes
    candidates = np.vstack([crossings(segments, segments)[2], subdivide(segments[order], spacing), around.reshape(-1, 2)])
    nodes = _nodes(network.site, candidates, 0.35 * spacing, network.nodes)[: max(count, len(network.nodes) + count // 3)]
    return _nodes(network.site, coarse, 1.2 * spacing, nodes)

import time, shapely
from ..meshing.generate import mesh_with
from ..meshing.refine import largest_share
from ..model.geometry import merge_points
P = dict(n=150, n2=220, rounds=2, steps=10, price=2e-5, add=3, stall=1e-3, joint=1e-4, most=120, keep=1e-6, shrink=1)


def layouts(plan: Plan, seeds: Array, guide: Mechanism | None, clock: Clock) -> Iterator[Motion]:
    site = Site(plan)
    nodes, spacing = first_nodes(site, P["n"], seeds.reshape(-1, 2), guide)
    known, coarse = seeds, nodes
    for count in range(P["rounds"]):
        motion = best_motion(site, nodes, known, clock, P["joint"])
        motion = rationalise(motion, spacing, P["steps"], P["price"], clock)
        price = P["price"]
        while len(motion.network.lines) > P["most"] and price < 1e-3:
            price *= 3
            motion = rationalise(motion, spacing, 5, price, clock)
        yield motion
        spacing *= P['shrink']
        nodes, known = closer_nodes(motion, spacing, P["n2"], coarse), motion.network.nodes[motion.network.lines]
