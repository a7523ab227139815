"""Refinement by cutting edges in two. The new mesh holds the old one, so neither bound can get worse."""

import numpy as np

from ..model.geometry import Array
from .mesh import Mesh


def largest_share(weights: Array, share: float) -> Array:
    """The fewest items that hold a share of the sum, and any that tie with them (Dörfler's marking)."""
    ordered = np.sort(np.maximum(weights, 0))[::-1]
    count = np.searchsorted(np.cumsum(ordered), share * ordered.sum())
    return weights >= ordered[min(count, len(ordered) - 1)] * (1 - 1e-3)


def refine(mesh: Mesh, marked: Array, hubs: Array, P) -> Mesh:
    """Cuts the marked triangles. `hubs` flags the points at which a cut should add a spoke."""
    rows = np.arange(len(mesh.triangles))
    lengths = np.round(mesh.lengths, 10)
    longest = lengths.argmax(axis=1)
    at_hub = hubs[mesh.triangles]
    facing = np.where(at_hub, lengths, -1).argmax(axis=1)
    in_fan = at_hub.any(axis=1)
    cut = np.zeros(len(mesh.segments), dtype=bool)
    cut[mesh.edge[rows, longest][marked]] = True
    cut[mesh.edge[rows, facing][marked & in_fan]] = True
    if P["red"]: cut[mesh.edge[marked]] = True
    for _ in range(P["close"]):
        cut[mesh.edge[rows, longest][cut[mesh.edge].any(axis=1) & ~in_fan]] = True
    first = np.where(cut[mesh.edge], lengths + 10 * at_hub, -1).argmax(axis=1)
    return _split(mesh, cut[mesh.edge], first)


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
