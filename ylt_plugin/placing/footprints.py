"""How each column's footprint may turn: the most moment that it takes, and its stiffness."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely

from ..geometry import TOUCH, Array, Geometry, dot, left_of, norm

ANY = np.inf


@dataclass(frozen=True, eq=False)
class Footprint:
    """One column, in the plan's units. It tilts about its `centre`, and a turn along one of its `ways` presses that
    side down. Each way has its most moment and its stiffness, which may be infinite. On a mirror line only the way
    along that line is left, with the half's share of both. `by_code` says that the design code set a limit. Where the
    user's limit took the place of the code's, that is `handed_over`."""

    name: str
    geometry: Geometry
    centre: Array
    ways: Array
    limits: Array
    stiffness: Array
    by_code: bool = False
    handed_over: Array | None = None

    @property
    def may_turn(self) -> bool:
        """At collapse."""
        return bool(np.isfinite(self.limits).any())

    def resistance(self, way: Array) -> tuple[float, float]:
        """The work of a unit turn along any way, and its stiffness in that."""
        shares = np.abs(self.ways @ way)
        used = shares > 1e-9
        return float(self.limits[used] @ shares[used]), float(self.stiffness[used] @ shares[used] ** 2)

    def takes_too_much(self, moments: Array) -> bool:
        """Whether any of these, each towards x and y, is more than the slab can hand over."""
        return self.handed_over is not None and bool((np.abs(moments @ self.ways.T) > self.handed_over).any())

    def fixed(self) -> Self:
        return replace(self, limits=self.limits + ANY, stiffness=self.stiffness + ANY, by_code=False)

    def scaled(self, factor: float) -> Self:
        return replace(self, limits=self.limits * factor)

    def halved(self, geometry: Geometry, way: Array) -> Self:
        """The half that a mirror line along this way leaves."""
        if len(self.ways) < 2:
            return replace(self, geometry=geometry, ways=np.empty((0, 2)), limits=np.empty(0), stiffness=np.empty(0))
        limit, stiffness = np.array(self.resistance(way))[:, None] / 2
        return replace(self, geometry=geometry, ways=way[None], limits=limit, stiffness=stiffness)

    def probes(self) -> Iterator[tuple[Array, float]]:
        """Points inside it, and the force with which each must resist for them together to act as the column does."""
        step, hub = 0.1 * np.sqrt(self.geometry.area), self.centre
        if len(self.ways) == 1:
            across = left_of(self.ways[0])
            hub = hub + across * dot(shapely.get_coordinates(self.geometry.centroid)[0] - hub, across)
            yield hub + step * across, ANY
        yield hub, ANY
        for way, limit in zip(self.ways, self.limits):
            yield hub + step * way, float(limit / step)


def sides_of(shape: Geometry, axes: Array) -> Array:
    """The two directions of a footprint's sides. One that fills little of any rectangle takes the given axes."""
    box = shapely.oriented_envelope(shape)
    side = np.diff(shapely.get_coordinates(box)[:2], axis=0)[0]
    if shape.area < 0.9 * box.area or norm(side) < TOUCH:
        return axes
    way = side / norm(side)
    if np.abs(axes @ way).max() > 1 - 1e-12:
        return axes
    return np.array([way, left_of(way)])
