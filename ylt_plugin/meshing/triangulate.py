"""Constrained Delaunay triangulation: Qhull's, with missing edges put in by flips (Sloan, 1993)."""

from collections import deque

import numpy as np
import shapely
from scipy.spatial import Delaunay

from ..errors import AnalysisError
from ..geometry import TOUCH, Array, Geometry, cross, crossings, norm
from .mesh import ENDS, Mesh

UNMESHED = "the slab could not be meshed; look for edges that almost touch"


def triangulate(points: Array, edges: Array, region: Geometry) -> Mesh:
    """The mesh of a region with these points and edges, which must not cross and must include its boundary."""
    box = points.mean(axis=0) + 3 * np.ptp(points, axis=0).max() * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    points = np.vstack([points, box])
    triangles = _delaunay(points)
    present = triangles[:, ENDS].reshape(-1, 2)
    missing = edges[~np.isin(edges @ [len(points), 1], present @ [len(points), 1])]
    if len(missing):
        triangles = _insert_edges(points, triangles, missing)
    shapely.prepare(region)
    triangles = triangles[shapely.contains_xy(region, points[triangles].mean(axis=1))]
    used, triangles = np.unique(triangles, return_inverse=True)
    mesh = Mesh(points[used], triangles.reshape(-1, 3))
    if mesh.areas.min() <= 0 or abs(mesh.areas.sum() - region.area) > 10 * TOUCH * region.length:
        raise AnalysisError("the slab could not be meshed; look for edges that almost touch")
    return mesh


def _delaunay(points: Array) -> Array:
    """Anticlockwise triangles on all the points, of which the last four enclose the rest.

    Qhull leaves out a point that lies very near another, and folds triangles over among points that nearly do.
    Those points are put in afterwards, one by one.
    """
    given = np.arange(len(points))
    while True:
        # The slight shear settles ties between points on one circle the same way, whatever the rounding.
        triangles = given[Delaunay(points[given] @ np.array([[1, 0], [1e-5, 1]])).simplices]
        twice_areas = cross(*(points[triangles[:, i]] - points[triangles[:, 0]] for i in (1, 2)))
        triangles[twice_areas < 0] = triangles[twice_areas < 0, ::-1]
        sides, times = np.unique(triangles[:, ENDS].reshape(-1, 2) @ [len(points), 1], return_counts=True)
        folded = np.append(np.divmod(sides[times > 1], len(points)), triangles[twice_areas == 0])
        folded = folded[folded < len(points) - 4]
        if not len(folded):
            break
        given = np.setdiff1d(given, folded)
    for point in np.setdiff1d(np.arange(len(points)), triangles):
        triangles = _insert_point(points, triangles, point)
    return triangles


def _insert_point(points: Array, triangles: Array, point: int) -> Array:
    """Cuts the triangle that holds the point; or both, if it lies on a side."""
    start, end = np.moveaxis(points[triangles[:, ENDS]] - points[point], 2, 0)
    heights = cross(start, end) / norm(end - start)
    host = int(heights.min(axis=1).argmax())
    hosts = [host]
    sides = triangles[host, ENDS]
    if heights[host].min() < TOUCH / 100:
        shared = sides[heights[host].argmin()]
        hosts = np.flatnonzero(np.isin(triangles, shared).sum(axis=1) == 2).tolist()
        sides = triangles[hosts][:, ENDS].reshape(-1, 2)
        sides = sides[~np.isin(sides, shared).all(axis=1)]
    return np.vstack([np.delete(triangles, hosts, axis=0), np.column_stack([sides, np.full(len(sides), point)])])


class _Flips:
    """A triangulation whose edges can be flipped. `apex` is the corner to the left of each directed edge."""

    def __init__(self, points: Array, triangles: Array) -> None:
        self.xy = points.tolist()
        self.apex = {(a, b): c for t in triangles.tolist() for a, b, c in (t, t[1:] + t[:1], t[2:] + t[:2])}
        self.around: dict[int, set[int]] = {}
        for a, b in self.apex:
            self.around.setdefault(a, set()).add(b)

    def _turn(self, a: int, b: int, c: int) -> float:
        xy = self.xy
        return (xy[b][0] - xy[a][0]) * (xy[c][1] - xy[a][1]) - (xy[b][1] - xy[a][1]) * (xy[c][0] - xy[a][0])

    def _cuts(self, a: int, b: int, c: int, d: int) -> bool:
        turn = self._turn
        return len({a, b, c, d}) == 4 and turn(a, b, c) * turn(a, b, d) < 0 and turn(c, d, a) * turn(c, d, b) < 0

    def _crossed(self, start: int, end: int) -> deque[tuple[int, int]]:
        """The edges between two points, in order."""
        apex, turn = self.apex, self._turn
        ahead = (b for b in self.around[start] if turn(start, b, end) > 0 >= turn(start, apex[start, b], end))
        right = next(ahead, None)
        if right is None:
            raise AnalysisError(UNMESHED)
        queue = deque([(right, apex[start, right])])
        while (beyond := apex[queue[-1][::-1]]) != end:
            right, left = queue[-1]
            queue.append((right, beyond) if turn(start, end, beyond) > 0 else (beyond, left))
        return queue

    def insert(self, start: int, end: int) -> None:
        if end in self.around[start]:
            return
        apex, xy, queue, idle = self.apex, self.xy, self._crossed(start, end), 0
        for _ in range(40 * len(queue) ** 2):
            if not queue:
                break
            a, b = queue.popleft()
            c, d = apex[a, b], apex[b, a]
            # Flips that leave a sliver wait until no other flip is left.
            least = TOUCH * (abs(xy[c][0] - xy[d][0]) + abs(xy[c][1] - xy[d][1])) * 0.01 ** (idle // (len(queue) + 1))
            if min(self._turn(c, a, d), self._turn(d, b, c)) <= least:
                queue.append((a, b))
                idle += 1
                continue
            idle = 0
            del apex[a, b], apex[b, a]
            apex |= {(c, a): d, (a, d): c, (d, c): a, (d, b): c, (b, c): d, (c, d): b}
            for p, q in ((a, b), (b, a), (c, d), (d, c)):
                self.around[p] ^= {q}
            if self._cuts(start, end, c, d):
                queue.append((c, d))
        if queue:
            raise AnalysisError(UNMESHED)


def _insert_edges(points: Array, triangles: Array, missing: Array) -> Array:
    flips = _Flips(points, triangles)
    for start, end in missing.tolist():
        flips.insert(start, end)
    return np.array([(a, b, c) for (a, b), c in flips.apex.items() if a < b and a < c])


def without_crossings(points: Array, wanted: Array, fixed: Array) -> Array:
    """The wanted edges that cross neither a fixed edge nor an earlier wanted one."""
    wanted = np.delete(wanted, crossings(points[wanted], points[fixed])[0], axis=0)
    first, second, _ = crossings(points[wanted], points[wanted])
    return np.delete(wanted, np.maximum(first, second), axis=0)
