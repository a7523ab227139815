"""Refinement by cutting edges in two. The new mesh holds the old one, so neither bound can get worse."""

import numpy as np
from scipy.spatial import KDTree

from ..geometry import TOUCH, Array
from .generate import NO_POINTS
from .mesh import SHORTEST, Mesh

NARROWEST = 0.03  # radians between spokes
NEW_TRIANGLES = 5  # for each that is cut: three of its own, and about two of its neighbours'


def largest_share(weights: Array, share: float) -> Array:
    """The fewest items that hold a share of the sum, and any that tie with them (Dörfler's marking)."""
    ordered = np.sort(np.maximum(weights, 0))[::-1]
    count = np.searchsorted(np.cumsum(ordered), share * ordered.sum())
    return weights >= ordered[min(count, len(ordered) - 1)] * (1 - 1e-3)


def within_room(marked: Array, weights: Array, most: int, new_for_each: float = NEW_TRIANGLES) -> Array:
    """The marked triangles, or as many of the weightiest as leave the mesh at about the most triangles."""
    room = max(int((most - len(marked)) / new_for_each), 1)
    return marked if marked.sum() <= room else weights >= np.sort(weights)[-room]


def _facing(mesh: Mesh, hubs: Array) -> Array:
    """[triangle, side]: those opposite a hub, through which a cut would add a spoke."""
    at_hub = (KDTree(hubs).query(mesh.points)[0] < TOUCH)[mesh.triangles] if len(hubs) else False
    return at_hub & (mesh.lengths > NARROWEST * mesh.lengths.max(axis=1, keepdims=True))


def refine(mesh: Mesh, marked: Array, hubs: Array) -> Mesh:
    """Cuts all sides of the marked triangles. At `hubs` the cuts run through the point, and so add spokes."""
    cut = np.isin(mesh.edge, mesh.edge[marked & (mesh.lengths.min(axis=1) > SHORTEST)])
    return _split(mesh, cut, np.where(cut, np.round(mesh.lengths, 10) + 10 * _facing(mesh, hubs), -1).argmax(axis=1))


def cut_longest(mesh: Mesh, marked: Array, lengths: Array, share: float = 1.0, hubs: Array = NO_POINTS) -> Mesh:
    """Cuts those sides of the marked triangles whose `lengths`, by any measure, are at least a share of the longest;
    and those that face the `hubs`."""
    lengths, facing = np.round(lengths, 10), _facing(mesh, hubs)
    long = facing | (lengths >= share * lengths.max(axis=1, keepdims=True))
    cut = np.isin(mesh.edge, mesh.edge[marked[:, None] & long & (mesh.lengths > SHORTEST)])
    return _split(mesh, cut, np.where(cut, lengths + lengths.max() * facing, -1).argmax(axis=1))


def cut_edges(mesh: Mesh, cut: Array, share: Array) -> Mesh:
    """Cuts the chosen edges, each at its share of the way from its start."""
    split = _split(mesh, cut[mesh.edge], np.where(cut[mesh.edge], np.round(mesh.lengths, 10), -1).argmax(axis=1))
    start, end = mesh.segments[cut].transpose(1, 0, 2)
    return Mesh(np.vstack([mesh.points, start + share[cut, None] * (end - start)]), split.triangles)


def cut_at_zero(mesh: Mesh, values: Array) -> tuple[Mesh, Array]:
    """The mesh with edges where a linear field changes its sign, and the field at its nodes."""
    start, end = values[mesh.edge_nodes].T
    share = np.divide(start, start - end, out=np.zeros(len(start)), where=start * end < 0)
    cut = np.minimum(share, 1 - share) * mesh.lengths.ravel()[mesh.first_side] > SHORTEST
    return cut_edges(mesh, cut, share), np.pad(values, (0, int(cut.sum())))


def _split(mesh: Mesh, cut: Array, first: Array) -> Mesh:
    """Each triangle is halved across its first cut side; the halves across theirs."""
    turn = (first[:, None] + np.arange(3)) % 3
    plain = Mesh(mesh.points, mesh.triangles)
    edges, index = np.unique(plain.edge[cut], return_inverse=True)
    middle = np.full(cut.shape, -1)
    middle[cut] = len(mesh.points) + index
    a, b, c = np.take_along_axis(mesh.triangles, turn, axis=1).T
    m, mb, mc = np.take_along_axis(middle, turn, axis=1).T
    halved = m >= 0
    children = [
        ((a, b, c), ~halved),
        ((a, b, m), halved & (mc < 0)),
        ((a, mc, m), mc >= 0),
        ((mc, b, m), mc >= 0),
        ((a, m, c), halved & (mb < 0)),
        ((a, m, mb), mb >= 0),
        ((mb, m, c), mb >= 0),
    ]
    triangles = np.vstack([np.column_stack(corners)[chosen] for corners, chosen in children])
    return Mesh(np.vstack([mesh.points, plain.segments[edges].mean(axis=1)]), triangles, mesh.period)
