"""The pieces of a live area load that come and go, and the code's arrangements of them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..geometry import TOUCH, Array, Geometry, only, parts, tidy, union
from ..model.slab import Load
from .cells import Cell, cells_of, seams_of
from .plan import Plan
from .symmetry import fold, is_mirror

State = frozenset[int]  # the pieces that are loaded
EVERY_WAY = 3  # up to so many pieces, all their arrangements are tried
SMALL_FLOOR = 12  # up to so many bays, each is tried alone, and with each neighbour


def _case(load: Load) -> tuple[str, bool]:
    return (load.case or "").lower(), load.total < 0


@dataclass(frozen=True)
class Piece:
    """What one case has in one cell. Loads up and down come and go apart."""

    cell: Cell
    case: tuple[str, bool]
    loads: tuple[Load, ...]


@dataclass(frozen=True, eq=False)
class Pieces:
    """`plan` has the whole load, and seams along the cells' borders."""

    plan: Plan
    each: tuple[Piece, ...]

    @classmethod
    def of(cls, plan: Plan) -> "Pieces | None":
        """None if there is nothing to arrange."""
        arranged = [load for load in plan.loads if load.arrange and not load.dead]
        if not arranged:
            return None
        cells, found = cells_of(plan), []
        for case in dict.fromkeys(map(_case, arranged)):
            for cell in cells:
                mine = (load for load in arranged if _case(load) == case)
                loads = [
                    replace(load, geometry=only(load.geometry.intersection(cell.shape), 2))
                    for load in mine
                    if load.geometry.intersection(cell.shape).intersection(plan.region).area > 10 * TOUCH
                ]
                if loads:
                    found.append(Piece(cell, case, tuple(loads)))
        others = any(not load.dead and not load.arrange for load in plan.loads)
        if len(found) < (1 if others and len(cells) > 1 else 2):
            return None
        return cls(replace(plan, seams=seams_of(cells, plan)), tuple(found))

    @property
    def whole(self) -> State:
        return frozenset(range(len(self.each)))

    def _area(self, state: State, case: tuple[str, bool]) -> Geometry:
        return union(self.each[number].cell.shape for number in sorted(state) if self.each[number].case == case)

    def placed(self, state: State) -> Plan:
        if state == self.whole:
            return self.plan
        loads = []
        for load in self.plan.loads:
            if not load.arrange or load.dead:
                loads.append(load)
                continue
            kept = parts(load.geometry.intersection(self._area(state, _case(load))), 2)
            kept = [part for part in kept if part.area > TOUCH]
            if kept:
                loads.append(replace(load, geometry=tidy(shapely.MultiPolygon(kept)), arrange=False))
        found = self.plan.with_loads(loads)
        vars(found)["outline_graph"] = self.plan.outline_graph  # so that all arrangements can share a mesh
        return found

    def loaded(self, state: State) -> Geometry:
        shapes = [load.geometry for number in sorted(state) for load in self.each[number].loads]
        return tidy(union(shapes)) if shapes else shapely.MultiPolygon()

    @cached_property
    def _strips(self) -> Array:
        return np.array([piece.cell.strip for piece in self.each])

    def _patterns(self) -> Iterator[Array]:
        """Alternate spans each way, and the overhangs (EN 1992-1-1, 5.1.3)."""
        overhangs = np.array([piece.cell.overhangs for piece in self.each])
        for strips in self._strips.T:
            yield from (strips % 2 == 0, strips % 2 == 1)
        yield from (overhangs, ~overhangs)

    def _more_patterns(self) -> Iterator[Array]:
        """Adjacent spans, chequerboards, and each bay alone. On a large floor the mechanisms point to those that
        matter."""
        yield from (self._strips.sum(axis=1) % 2 == parity for parity in (0, 1))
        for strips in self._strips.T:
            yield from ((strips == first) | (strips == first + 1) for first in range(strips.max()))
        for piece in self.each:
            yield np.array([other.cell is piece.cell for other in self.each])

    def starts(self, few: bool = False) -> list[State]:
        """The arrangements that are tried first, beginning with the whole load."""
        count = len(self.each)
        if count <= EVERY_WAY:
            return [frozenset(chosen) for size in range(count, -1, -1) for chosen in combinations(range(count), size)]
        patterns = list(self._patterns())
        if len({id(piece.cell) for piece in self.each}) <= SMALL_FLOOR and not few:
            patterns += self._more_patterns()
        return list(dict.fromkeys([self.whole, *(frozenset(np.flatnonzero(one).tolist()) for one in patterns)]))

    @cached_property
    def _mirrored(self) -> list[Array]:
        """For each mirror line of the wholly loaded slab, each piece's image."""
        spots = shapely.get_coordinates(shapely.centroid([piece.cell.shape for piece in self.each]))
        live = {load.group for load in self.plan.loads if not load.dead}
        if len(live) > 1 or any(len(piece.loads) > 1 for piece in self.each):
            return []  # loads that add up symmetrically need not each be symmetric
        mirrors = [mirror for mirror in fold(self.plan).mirrors if is_mirror(self.plan, mirror)]
        found = [KDTree(spots).query(mirror.image(spots)) for mirror in mirrors]
        return [image for apart, image in found if apart.max() < 1e-8]

    def images(self, state: State) -> list[State]:
        """The arrangements that are the same as this one but for symmetry, always in the same order."""
        found = [state]
        for one in found:
            found += {frozenset(image[sorted(one)].tolist()) for image in self._mirrored if one} - set(found)
        return sorted(found, key=sorted)

    def pressures(self, xy: Array) -> Array:
        """[piece, point]"""
        found = np.zeros((len(self.each), len(xy)))
        for row, piece in zip(found, self.each):
            for load in piece.loads:
                west, south, east, north = load.geometry.bounds
                close = np.flatnonzero((xy >= [west, south]).all(axis=1) & (xy <= [east, north]).all(axis=1))
                inside = close[shapely.contains_xy(load.geometry, xy[close])]
                row[inside] += load.at(xy[inside])
        return found

    def followed(self, state: State, work: Array, least: float) -> State:
        """With the load where it moves down, by each piece's `work` on a mechanism. It stays as it is unless that adds
        the `least` share to its work; and so does a piece that hardly moves."""
        loaded = np.isin(np.arange(len(self.each)), list(state))
        gains, total = np.where(loaded, -work, work), np.abs(work[loaded]).sum()
        changed = gains > least * total / 10
        if gains[changed].sum() <= least * total:
            return state
        return frozenset(np.flatnonzero(loaded ^ changed).tolist())
