"""The columns' share in the two theorems. A footprint tilts as one body about its centre."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..geometry import Array
from ..placing.footprints import Footprint
from .polynomials import Triangles


@dataclass(frozen=True)
class Tilts:
    """The columns' part of a mechanism: the deflection and the slope at each node, and the work that it takes."""

    deflection: Array
    slope: Array
    work: float


def _turning(mesh: Triangles) -> Iterator[tuple[Footprint, Array, Array]]:
    """Each column that may turn, with the sides and the nodes on its faces."""
    for column in mesh.plan.columns:
        if column.may_turn:
            sides = np.flatnonzero(mesh.sides_on(column.geometry.boundary))
            yield column, sides, np.union1d(mesh.start[sides], mesh.end[sides])


def excess(mesh: Triangles, on_sides: Array, at_nodes: Array, normal: Array, from_beams: Array) -> float:
    """The sum of the moments by which the columns pass their limits. The reactions `on_sides` and the `normal` moments
    are [side, coefficient], and the moments `from_beams` are [node, xy]."""
    total, count = 0.0, on_sides.shape[1]
    shares = np.arange(1, count + 1) / (count + 1)  # the centroids of the Bernstein polynomials
    for column, sides, nodes in _turning(mesh):
        start, end, length = mesh.points[mesh.start[sides]], mesh.points[mesh.end[sides]], mesh.length[sides]
        arms = start[:, None] + shares[:, None] * (end - start)[:, None] - column.centre
        moment = np.einsum("sc,scx->x", on_sides[sides] * length[:, None] / count, arms)
        moment += at_nodes[nodes] @ (mesh.points[nodes] - column.centre) + from_beams[nodes].sum(axis=0)
        moment += (normal[sides].mean(axis=1) * length) @ np.hstack([mesh.nx, mesh.ny])[sides]
        total += float(np.maximum(np.abs(column.ways @ moment) - column.limits, 0).sum())
    return total


def tilts(mesh: Triangles, at_nodes: Array) -> Tilts:
    """Each column takes the turn that best fits the deflection of its faces."""
    deflection, slope, work = np.zeros(len(mesh.points)), np.zeros((len(mesh.points), 2)), 0.0
    for column, _, nodes in _turning(mesh):
        free = np.isfinite(column.limits)
        arms = (mesh.points[nodes] - column.centre) @ column.ways[free].T
        turns = np.linalg.lstsq(arms, at_nodes[nodes])[0]
        deflection[nodes], slope[nodes] = arms @ turns, turns @ column.ways[free]
        work += float(column.limits[free] @ np.abs(turns))
    return Tilts(deflection, slope, work)


def on_faces(mesh: Triangles) -> Array:
    """Which sides lie on a column that may turn."""
    found = np.zeros(len(mesh.start), dtype=bool)
    for _, sides, _ in _turning(mesh):
        found[sides] = True
    return found
