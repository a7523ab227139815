"""The plane that a slab lies in: level for a floor, upright for a wall."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..errors import InputError
from ..geometry import Array

OFF_PLANE = 1e-5  # share of the model's size by which points may miss its plane
ROUNDED = 5e-4  # the same for a wall that is askew in plan, whose coordinates cannot be exact
PLACES = ("start", "end", "position", "coordinates", "bounds")  # keys of a result


@dataclass(frozen=True)
class Plane:
    """A wall runs at `bearing` degrees anticlockwise from x; its own x is along it and its own y is up.
    `offset` is measured along the normal, and so is a floor's height. Loads push against the normal."""

    offset: float = 0.0
    bearing: float | None = None

    @classmethod
    def of(cls, xyz: Array) -> Self:
        if not np.isfinite(xyz).all():
            raise InputError("some coordinates are not finite numbers")
        extent = np.ptp(xyz, axis=0)
        bearing = None
        if extent[2] > OFF_PLANE * extent.max():
            longer = int(extent[1] > extent[0] * (1 + 1e-6))
            dx, dy, _ = xyz[xyz[:, longer].argmax()] - xyz[xyz[:, longer].argmin()]
            square = extent[1 - longer] <= OFF_PLANE * extent.max()
            bearing = 90.0 * longer if square else float(np.degrees(np.arctan2(dy, dx)))
        plane = cls(float(np.median(xyz @ cls(0, bearing).axes[2])), bearing)
        plane.require_on(xyz, float(extent.max()))
        return plane

    @cached_property
    def axes(self) -> Array:
        """The plane's own x, its own y and its normal."""
        if self.bearing is None:
            return np.eye(3)
        c, s = np.round([np.cos(np.radians(self.bearing)), np.sin(np.radians(self.bearing))], 15)
        return np.array([[c, s, 0], [0, 0, 1], [s, -c, 0]]) + 0.0

    def heights(self, xyz: Array) -> Array:
        return xyz @ self.axes[2] - self.offset

    def holds(self, xyz: Array, size: float) -> Array:
        """Which points lie in the plane."""
        return np.abs(self.heights(xyz)) <= (ROUNDED if (self.bearing or 0) % 90 else OFF_PLANE) * size

    def require_on(self, xyz: Array, size: float) -> None:
        if not self.holds(xyz, size).all():
            heights = np.append(xyz[:, 2], ([self.offset] if self.bearing is None else []))
            raise InputError(
                f"the model is not flat: it is warped or tilted, with z from {heights.min():g} to {heights.max():g}; "
                "draw the slab and its groups in one horizontal plane, or a wall in one vertical plane"
            )

    def flat(self, xyz: Array) -> Array:
        return xyz[..., :2] + 0.0 if self.bearing is None else xyz @ self.axes[:2].T

    def placed(self, xy: Array) -> Array:
        return xy @ self.axes[:2] + self.offset * self.axes[2]

    def described(self) -> list[str]:
        """What a user must know to read a wall's result."""
        if self.bearing is None:
            return []
        along, push = (", ".join(f"{value + 0:.4g}" for value in axis) for axis in (self.axes[0], -self.axes[2] + 0.0))
        return [
            f"the model is a wall: mx is from its horizontal bars, and a positive load pushes towards ({push}), "
            f"the face that sagging stretches. A place in two figures is a distance along ({along}) and a height"
        ]


def with_places(data: Any, move: Callable[[Array], Array], key: str = "") -> Any:
    """A result's plain data with every place in it moved: out of a wall's plane into space, or back."""
    if isinstance(data, dict):
        return {name: with_places(value, move, name) for name, value in data.items()}
    if not isinstance(data, list | tuple):
        return data
    if key in PLACES and data and isinstance(data[0], int | float):
        return move(np.reshape(data, (1 + (key == "bounds"), -1)).astype(float)).ravel().tolist()
    return [with_places(item, move, key) for item in data]
