"""Closes the gaps that drafting leaves between loose lines. Only free ends move, and the smallest gaps close first."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...geometry import Array, as_lines, cross, dot, norm, pairs_within, planar_graph, unit

STEPS = (1e-3, 1e-2, 0.03, 0.1, 0.3, 1)  # of the widest gap


@dataclass(frozen=True, eq=False)
class Network:
    """Lines with a node wherever they meet. `closed` holds the size and the place of each gap that was closed."""

    points: Array
    edges: Array
    closed: list[tuple[float, Array]] = field(default_factory=list)

    @classmethod
    def of(cls, segments: Array, widest: float) -> Self:
        if not len(segments):
            return cls(np.empty((0, 2)), np.empty((0, 2), dtype=int))
        network = cls(*planar_graph(segments, np.empty((0, 2))))
        for share in STEPS:
            network = network._trimmed(share * widest)._joined(share * widest)
        return network

    @property
    def segments(self) -> Array:
        return self.points[self.edges]

    @cached_property
    def degree(self) -> Array:
        return np.bincount(self.edges.ravel(), minlength=len(self.points))

    @cached_property
    def free(self) -> Array:
        """Each free end, and the node before it."""
        both = np.vstack([self.edges, self.edges[:, ::-1]])
        return both[self.degree[both[:, 0]] == 1]

    def _trimmed(self, reach: float) -> Self:
        """Without the short ends that run past a junction."""
        lengths, degrees = norm(self.segments[:, 1] - self.segments[:, 0]), np.sort(self.degree[self.edges], axis=1)
        past = (degrees[:, 0] == 1) & (degrees[:, 1] > 2) & (lengths <= reach)
        closed = list(zip(lengths[past], self.segments[past, 0]))
        return type(self)(self.points, self.edges[~past], self.closed + closed) if closed else self

    def targets(self, reach: float) -> tuple[Array, Array]:
        """For each free end, the nearest place that is not behind it; and which free end that is, or else -1.
        An end with nothing in reach has no place, only NaN."""
        ends, way = self.points[self.free[:, 0]], unit(-np.diff(self.points[self.free], axis=1)[:, 0])
        end, edge, _, foot = pairs_within(ends, self.segments, reach)
        corners = self.segments[edge]
        nearer = norm(corners - foot[:, None]).argmin(axis=1)
        node, corner = self.edges[edge, nearer], corners[np.arange(len(edge)), nearer]
        at_corner = norm(corner - foot) <= norm(foot - ends[end])
        foot = np.where(at_corner[:, None], corner, foot)
        other = np.full(len(self.points), -1)
        other[self.free[:, 0]] = np.arange(len(ends))
        other, apart = np.where(at_corner, other[node], -1), norm(foot - ends[end])
        mine = (self.edges[edge] == self.free[end, :1]).any(axis=1)
        mine |= (self.edges[edge] == self.free[end, 1:]).any(axis=1) & (other < 0)
        ahead = np.flatnonzero(~mine & ((other >= 0) | (dot(foot - ends[end], way[end]) > -0.7 * apart)))
        ahead = ahead[np.argsort(-apart[ahead], kind="stable")]
        places, partners = np.full_like(ends, np.nan), np.full(len(ends), -1)
        places[end[ahead]], partners[end[ahead]] = foot[ahead], other[ahead]
        return places, partners

    def _joined(self, reach: float) -> Self:
        """Two ends that are each other's nearest go to where their lines cross, so that neither line turns."""
        if not len(self.free):
            return self
        places, partner = self.targets(reach)
        ends, way = self.points[self.free[:, 0]], unit(-np.diff(self.points[self.free], axis=1)[:, 0])
        number, apart = np.arange(len(ends)), norm(places - ends)
        first = np.flatnonzero((partner > number) & (partner[partner] == number))
        second = partner[first]
        turn = cross(way[first], way[second])
        ahead = cross(ends[second] - ends[first], way[second]) / np.where(np.abs(turn) > 0.1, turn, np.inf)
        places[first] = places[second] = (
            ends[first] + np.where(np.abs(ahead) < 3 * reach, ahead, 0)[:, None] * way[first]
        )
        moves = np.isfinite(apart)
        if not moves.any():
            return self
        points = self.points.copy()
        follows = (partner >= 0) & moves[partner]  # a third end goes where the two that meet go
        places[follows] = places[partner[follows]]
        points[self.free[moves, 0]] = places[moves]
        moves[second] = False
        closed = self.closed + list(zip(apart[moves], places[moves]))
        return type(self)(*planar_graph(points[self.edges], np.empty((0, 2))), closed)

    def narrowest_gap(self, among: shapely.Geometry) -> tuple[float, Array] | None:
        """The size and the place of the narrowest gap at the free ends of some of the lines."""
        ends = self.points[self.free[:, 0]]
        mine = shapely.dwithin(among, shapely.points(ends), 1e-7)
        if not mine.any():
            return None
        places = self.targets(1.01 * KDTree(ends).query(ends[mine], 2)[0][:, 1].min(initial=2))[0]
        apart = np.where(mine, np.nan_to_num(norm(places - ends), nan=np.inf), np.inf)
        if not np.isfinite(apart).any():
            return None
        return float(apart.min()), (ends + places)[apart.argmin()] / 2

    @cached_property
    def faces(self) -> Array:
        return shapely.get_parts(shapely.polygonize(as_lines(self.segments)))
