"""A mesh from any format, which turns sets of its elements and nodes into shapes."""

from collections.abc import Iterable
from functools import cached_property, partial
from typing import Any

import numpy as np
import shapely

from ..errors import InputError
from ..geometry import Array, Geometry, as_lines, cross, distinct_edges, dot, merge_points, near, union, unit
from ..model.plane import Plane
from .drawing import Drawing, Group, overlap_of
from .files import require_few

MOST_GROUPS = 2000
STRAIGHT = np.cos(np.radians(15))  # two sides that turn by less run on, as the sides along a curved wall do

# The number of corners, and [element, node]: the corners, then the nodes within each side in turn.
Block = tuple[int, Array]


def _ring(block: Block) -> Array:
    """The nodes around each element, or along it, in order."""
    corners, nodes = block
    if corners == 2:
        return nodes[:, [0, *range(2, nodes.shape[1]), 1]]
    count = nodes.shape[1] // corners - 1
    return nodes[:, [n for c in range(corners) for n in (c, *range(corners + c * count, corners + (c + 1) * count))]]


def _sides(block: Block) -> Array:
    ring = _ring(block)
    sides = np.stack([ring, np.roll(ring, -1, axis=1)], axis=-1)
    return (sides[:, :-1] if block[0] == 2 else sides).reshape(-1, 2)


def _distinct(block: Block) -> Block:
    """Without repeats: MSH 2.2 lists an element once for each of its groups."""
    keys = np.sort(block[1][:, : block[0]], axis=1)
    order = np.lexsort(keys.T)
    return block[0], block[1][order[np.append(True, (np.diff(keys[order], axis=0) != 0).any(axis=1))]]


def _joined(blocks: Iterable[Block]) -> list[Block]:
    kinds: dict[tuple[int, int], list[Array]] = {}
    for corners, nodes in blocks:
        if len(nodes):
            kinds.setdefault((corners, nodes.shape[1]), []).append(nodes.astype(np.int64))
    return [_distinct((corners, np.vstack(nodes))) for (corners, _), nodes in kinds.items()]


def chosen(blocks: list[Block], values: list[Array], wanted: Any) -> list[Block]:
    """The elements whose values are among those wanted."""
    return [(corners, nodes[np.isin(v, wanted)]) for (corners, nodes), v in zip(blocks, values)]


def require_few_groups(count: int) -> None:
    if count > MOST_GROUPS:
        raise InputError(f"the mesh has {count} groups and the limit is {MOST_GROUPS}; merge those that are alike")


class Elements:
    def __init__(self, xyz: Array, blocks: Iterable[Block], plane: Plane | None = None) -> None:
        blocks = [block for block in blocks if len(block[1])]
        if any(nodes.min() < 0 or nodes.max() >= len(xyz) for _, nodes in blocks):
            raise InputError("an element names a node that is not defined")
        self.faces = _joined(b for b in blocks if b[0] >= 3)
        require_few(sum(len(nodes) for _, nodes in self.faces))
        if not self.faces:
            raise InputError(
                "the file holds no triangles or quadrangles. gmsh saves only what is in a physical group: "
                'add Physical Surface("slab"), mesh in 2D and save again'
            )
        self.used = np.bincount(np.concatenate([nodes.ravel() for _, nodes in self.faces]), minlength=len(xyz)) > 0
        self.xyz, self.plane = xyz, plane or Plane.of(xyz[self.used])
        self.xy, self.size = self.plane.flat(xyz), float(np.ptp(xyz[self.used], axis=0).max())
        if not 1e-30 < self.size < 1e30:
            raise InputError(f"the mesh is {self.size:g} across, which no slab is; check its nodes' coordinates")
        self.whole = self._area(self.faces)

    def _rim(self, faces: list[Block]) -> Array:
        sides = np.sort(np.vstack([_sides(block) for block in faces]), axis=1)
        keys, counts = np.unique(sides[sides[:, 0] != sides[:, 1]] @ [len(self.xy), 1], return_counts=True)
        return np.column_stack(np.divmod(keys[counts != 2], len(self.xy)))

    def _area(self, faces: list[Block]) -> Geometry:
        rim = shapely.line_merge(shapely.MultiLineString(list(as_lines(self.xy[self._rim(faces)]))))
        enclosed = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(shapely.get_parts(rim)))))
        if len(enclosed) > 1:
            cells = shapely.STRtree(np.concatenate([shapely.polygons(self.xy[_ring(block)]) for block in faces]))
            enclosed = enclosed[np.unique(cells.query(shapely.point_on_surface(enclosed), "intersects")[0])]
        if not len(enclosed):
            raise InputError("the surface elements have no area; check their nodes")
        return union(enclosed)

    def shape(self, blocks: Iterable[Block]) -> Geometry:
        """The shape of elements of one dimension; empty if there are none."""
        blocks = _joined(blocks)
        if not blocks:
            return shapely.MultiPoint()
        if blocks[0][0] >= 3:
            everything = sum(len(b[1]) for b in blocks) == sum(len(b[1]) for b in self.faces)
            return self.whole if everything else self._area(blocks)
        nodes = np.concatenate([nodes.ravel() for _, nodes in blocks])
        self.plane.require_on(self.xyz[nodes], self.size)
        if blocks[0][0] == 1:
            return shapely.multipoints(self.xy[nodes])
        return shapely.MultiLineString(list(as_lines(self.xy[distinct_edges(np.vstack([*map(_sides, blocks)]))])))

    def group(self, name: str, number: int | None, dimension: int, blocks: list[Block], **more: Any) -> Group:
        try:
            shape = self.shape(blocks)
        except InputError as error:
            return Group(name, number, dimension, shapely.MultiPoint(), fault=str(error), **more)
        rings = [self.xy[_ring(block)] - self.xy[block[1][:, :1]] for block in _joined(blocks) if dimension == 2]
        areas = sum(float(np.abs(cross(xy, np.roll(xy, -1, axis=1)).sum(axis=1)).sum()) / 2 for xy in rings)
        return Group(name, number, dimension, shape, overlap=overlap_of(areas, shape), **more)

    def groups(self, name: str, number: int | None, blocks: list[Block], automatic: bool = False) -> list[Group]:
        """A group for each dimension among the elements."""
        return [
            self.group(name, number, d, [b for b in blocks if min(b[0], 3) == d + 1], automatic=automatic)
            for d in sorted({min(corners, 3) - 1 for corners, nodes in blocks if len(nodes)})
        ]

    def numbered(self, blocks: list[Block], values: list[Array]) -> list[Group]:
        """A group for each number that the elements carry. Programs give 0 or less to those that are in none."""
        numbers = np.unique(np.concatenate(values)).astype(int).tolist()
        require_few_groups(len(numbers))
        return [group for n in numbers for group in self.groups("", n, chosen(blocks, values, [n]), n <= 0)]

    def named(self, name: str, blocks: list[Block], nodes: Array | None, automatic: bool = False) -> list[Group]:
        """The groups of an element set and a node set that share a name. The elements' own nodes add nothing."""
        groups = self.groups(name, None, blocks, automatic)
        if nodes is None or (groups and np.array_equal(np.unique(nodes), np.unique(nodes_of(blocks)))):
            return groups or [self.group(name, None, 0, [], automatic=automatic)]
        points = [(1, nodes[:, None])]
        return [*groups, self.group(name, None, 0, points, lines=partial(self._lines, nodes), automatic=automatic)]

    @cached_property
    def rim_nodes(self) -> Array:
        return np.unique(self._rim(self.faces))

    @cached_property
    def welded(self) -> Array:
        """For each node, the first of the surface's nodes in the same place."""
        found, rim = np.arange(len(self.xy)), self.rim_nodes
        index = merge_points(self.xy[rim], 1e-7 * self.size)[1]
        found[rim] = rim[np.unique(index, return_index=True)[1]][index]
        return found

    def on_edge(self, sides: Array) -> Array:
        return near(self.whole.boundary, self.xy[sides].mean(axis=1), 1e-7 * self.size)

    def run_on(self, sides: Array) -> Array:
        """Which sides continue another of them, at either end."""
        order = np.argsort(sides.ravel(), kind="stable")
        node, way = sides.ravel()[order], unit(self.xy[sides[:, ::-1]] - self.xy[sides]).reshape(-1, 2)[order]
        found = np.zeros(len(sides), dtype=bool)
        for step in range(1, np.bincount(node).max(initial=0)):
            pair = np.flatnonzero((node[step:] == node[:-step]) & (dot(way[step:], way[:-step]) < -STRAIGHT))
            found[order[np.append(pair, pair + step)] // 2] = True
        return found

    def sides_between(self, nodes: Array) -> Array:
        """The sides that join these nodes, as welded. An element that has only such nodes lies in a corner or between
        two lines; of its inner sides, those that continue no other cut across, and are left out."""
        inside = np.bincount(self.welded[nodes], minlength=len(self.xy)) > 0
        faces = [(corners, self.welded[cells]) for corners, cells in self.faces]
        sides = np.vstack([_sides((corners, cells[inside[cells].sum(axis=1) > 1])) for corners, cells in faces])
        sides = distinct_edges(sides[inside[sides].all(axis=1)])
        sides = sides[(self.xy[sides[:, 0]] != self.xy[sides[:, 1]]).any(axis=1)]
        full = np.vstack([_sides((corners, cells[inside[cells].all(axis=1)])) for corners, cells in faces])
        key, inner = np.array([len(self.xy), 1]), np.flatnonzero(~self.on_edge(sides))
        across = np.isin(sides[inner] @ key, np.sort(full, axis=1) @ key) & ~self.run_on(sides[inner])
        return np.delete(sides, inner[across], axis=0)

    def _lines(self, nodes: Array) -> Geometry:
        sides = self.sides_between(nodes)
        loose = shapely.points(self.xy[np.setdiff1d(self.welded[nodes], sides)])
        return shapely.GeometryCollection([*as_lines(self.xy[sides]), *loose])

    @property
    def triangles(self) -> Array:
        """The corners of the mesh's triangles. A quadrangle gives four, about its centre, unless it is concave."""
        found = []
        for corners, nodes in self.faces:
            xy = self.xy[nodes[:, :corners]]
            if corners > 3:
                after, centre = np.roll(xy, -1, axis=1), np.broadcast_to(xy.mean(axis=1, keepdims=True), xy.shape)
                convex = np.abs(np.sign(cross(xy - centre, after - centre)).sum(axis=1)) == corners
                found.append(np.stack([xy, after, centre], axis=2)[convex].reshape(-1, 3, 2))
                rest = shapely.make_valid(shapely.polygons(xy[~convex]), method="structure", keep_collapsed=False)
                xy = shapely.get_coordinates(shapely.constrained_delaunay_triangles(rest)).reshape(-1, 4, 2)[:, :3]
            found.append(xy)
        return np.concatenate(found)

    def seams(self) -> list[str]:
        """A warning if elements meet without sharing nodes, which in an FE model is a cut."""
        rim = self._rim(self.faces)
        return [
            f"elements meet at ({x:g}, {y:g}) without sharing nodes, and are joined there; draw a joint as a gap"
            for x, y in self.xy[rim[~self.on_edge(rim)][:1]].mean(axis=1)
        ]

    def drawing(self, groups: list[Group], **more: Any) -> Drawing:
        return Drawing(groups, [self.whole], self.plane, self.triangles, **more)


def nodes_of(blocks: list[Block]) -> Array:
    return np.concatenate([np.empty(0, dtype=int), *(nodes.ravel() for _, nodes in blocks)])
