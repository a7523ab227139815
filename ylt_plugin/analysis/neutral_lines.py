"""Where a mechanism sinks in one part of a bay and rises in another, the worst load stands on that part alone."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..geometry import Array, Geometry, near, norm, parts
from ..meshing.mesh import Mesh
from ..placing.arranged import Pieces, State

WORTH_A_CUT = 0.01  # share of the live load's work that cutting bays must add
SNAP = 0.08  # share of its length within which a cut's end goes to the bay's corner, and so leaves no sliver


@dataclass(frozen=True)
class Division:
    """With the bays divided along the `cuts`, a mechanism's load factor falls to this `share` of what it was."""

    share: float
    cuts: Array


def _zeros(mesh: Mesh, deflection: Array) -> tuple[Array, Array]:
    """Between neighbouring triangles that move opposite ways: the point of no deflection, and the step across it."""
    first, second = np.arange(mesh.edge.size) // 3, mesh.first_side[mesh.edge.ravel()] // 3
    opposite = deflection[first] * deflection[second] < 0
    first, second, centres = first[opposite], second[opposite], mesh.corners.mean(axis=1)
    step = deflection[first] - deflection[second]
    return centres[first] + (deflection[first] / step)[:, None] * (centres[second] - centres[first]), np.abs(step)


def _cut(bay: Geometry, zeros: Array, weights: Array) -> list[Array]:
    """Across the bay, along the straight line that fits those of the zeros that are in it."""
    inside = near(bay, zeros)
    if inside.sum() < 2:
        return []
    middle = np.average(zeros[inside], axis=0, weights=weights[inside])
    offsets = zeros[inside] - middle
    way = np.linalg.eigh(offsets.T * weights[inside] @ offsets)[1][:, -1]
    corners, found = shapely.get_coordinates(bay), []
    for line in parts(shapely.LineString([middle - 2 * way, middle + 2 * way]).intersection(bay), 1):
        ends = shapely.get_coordinates(line)[[0, -1]]
        nearest = corners[norm(ends[:, None] - corners).argmin(axis=1)]
        found.append(np.where((norm(nearest - ends) < SNAP * line.length)[:, None], nearest, ends))
    return found


def division_for(pieces: Pieces, state: State, mesh: Mesh, deflection: Array) -> Division | None:
    """`deflection` is each triangle's mean, in a mechanism under this arrangement. None if whole bays serve it."""
    work = pieces.pressures(mesh.corners.mean(axis=1)) * deflection * mesh.areas
    down, up = work.clip(min=0).sum(axis=1), -work.clip(max=0).sum(axis=1)
    gains = np.minimum(down, up)
    if gains.sum() <= WORTH_A_CUT * down.sum():
        return None
    zeros, mixed = _zeros(mesh, deflection), np.flatnonzero(gains > WORTH_A_CUT / 4 * down.sum())
    bays = {id(pieces.each[number].cell): pieces.each[number].cell.shape for number in mixed}
    cuts = [cut for bay in bays.values() for cut in _cut(bay, *zeros)]
    return Division(float(work[sorted(state)].sum() / down.sum()), np.array(cuts)) if cuts else None
