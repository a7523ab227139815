"""The ways in which a mesh's columns may turn."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from ..geometry import Array, dot
from ..placing.footprints import Footprint


@dataclass(frozen=True)
class Turns:
    """One for each way of each column: its `column`'s number and `centre`, and its `way`, `limit` and `stiffness`."""

    column: Array
    centre: Array
    way: Array
    limit: Array
    stiffness: Array

    @classmethod
    def of(cls, columns: tuple[Footprint, ...]) -> "Turns":
        column = np.repeat(np.arange(len(columns)), [len(one.ways) for one in columns]).astype(int)
        return cls(
            column,
            np.reshape([one.centre for one in columns], (-1, 2))[column],
            np.vstack([np.empty((0, 2)), *(one.ways for one in columns)]),
            np.concatenate([[], *(one.limits for one in columns)]),
            np.concatenate([[], *(one.stiffness for one in columns)]),
        )

    def __len__(self) -> int:
        return len(self.column)

    @property
    def limited(self) -> "Turns":
        kept = np.isfinite(self.limit)
        return Turns(self.column[kept], self.centre[kept], self.way[kept], self.limit[kept], self.stiffness[kept])

    def _pairs(self, owner: Array) -> tuple[Array, Array]:
        """Each place with each turn of the column that owns it."""
        first, last = np.searchsorted(self.column, owner), np.searchsorted(self.column, owner, "right")
        place = np.repeat(np.arange(len(owner)), last - first)
        return place, first[place] + np.arange(len(place)) - np.searchsorted(place, place)

    def levers(self, owner: Array, xy: Array) -> sparse.csr_array:
        """[place, turn]: the deflection for a unit turn, at points that each have a column's number or -1."""
        place, turn = self._pairs(owner)
        arms = dot(xy[place] - self.centre[turn], self.way[turn])
        return sparse.csr_array((arms, (place, turn)), shape=(len(owner), len(self)))

    def slopes(self, owner: Array, directions: Array) -> sparse.csr_array:
        """[place, turn]: the column's slope in each place's direction."""
        place, turn = self._pairs(owner)
        return sparse.csr_array((dot(directions[place], self.way[turn]), (place, turn)), shape=(len(owner), len(self)))


def nearest_column(columns: tuple[Footprint, ...], xy: Array, within: float) -> Array:
    """The number of the column at each point, or -1."""
    found = np.full(len(xy), -1)
    point, column = shapely.STRtree([one.geometry for one in columns]).query(shapely.points(xy), "dwithin", within)
    found[point] = column
    return found
