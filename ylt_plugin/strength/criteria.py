"""Strength criteria.

A moment is (Mx, My, Mxy) and a curvature (kxx, kyy, 2 kxy), sagging positive, so that their dot product is work.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..errors import InputError, require_numbers
from ..geometry import Array, norm

ZERO_STRENGTH = 1e-6  # share of the largest capacity by which a moment may pass a capacity of zero
JOHANSEN_FACE = np.array([[1.0, 1, 0], [1, -1, 0], [0, 0, 2]])  # a b >= c^2 as a round cone


@dataclass(frozen=True)
class Cones:
    """The criterion as `limit - matrix @ (moment, helper unknowns)` in second-order cones of the given sizes."""

    matrix: Array
    limit: Array
    sizes: tuple[int, ...]


@dataclass(frozen=True)
class Room:
    """How moments may change: by `back`, which returns them to the criterion, and then by `axes` times any vector
    much shorter than 1. They are [point, component] and [point, component, axis]."""

    back: Array
    axes: Array


def hinge_curvature(normals: Array) -> Array:
    """The curvature of a unit sagging rotation about lines with these normals."""
    x, y = normals[..., 0], normals[..., 1]
    return np.stack([x * x, y * y, 2 * x * y], axis=-1)


def to_axes(degrees: float) -> Array:
    """The matrix that takes a moment from the global axes to axes turned anticlockwise."""
    c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[c * c, s * s, 2 * c * s], [s * s, c * c, -2 * c * s], [-c * s, c * s, c * c - s * s]])


def sphere(count: int) -> Array:
    """Evenly spread unit curvatures (a Fibonacci lattice in kxx, kyy and sqrt(2) kxy)."""
    height, turn = 1 - (2 * np.arange(count) + 1) / count, np.arange(count) * np.pi * (3 - 5**0.5)
    radius = np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(turn), radius * np.sin(turn), 2**0.5 * height])


def _principal(xx: Array, yy: Array, xy: Array) -> tuple[Array, Array]:
    radius = np.sqrt((xx - yy) ** 2 / 4 + xy * xy)
    return (xx + yy) / 2 + radius, (xx + yy) / 2 - radius


class Criterion(ABC):
    """A convex set of moments that the slab can carry."""

    @abstractmethod
    def dissipation(self, curvature: Array) -> Array:
        """The support function: the most work that an admissible moment does on each curvature."""

    @abstractmethod
    def utilisation(self, moment: Array) -> Array:
        """The factor by which each moment must be divided to lie on the yield surface."""

    @abstractmethod
    def cones(self) -> Cones: ...

    @abstractmethod
    def scaled(self, factor: float) -> Self: ...

    @abstractmethod
    def keys(self) -> dict[str, float | str]:
        """The keys of a `slab` group that give this criterion."""

    def capacity(self, normals: Array) -> tuple[Array, Array]:
        """Sagging and hogging capacity of yield lines with these normals (Bleyer and de Buhan, section 2.1)."""
        curvature = hinge_curvature(normals)
        return self.dissipation(curvature), self.dissipation(-curvature)

    def excess(self, moment: Array) -> float:
        """How far the moments pass the yield surface, as a share of the largest capacity."""
        return max(float(self.utilisation(moment).max(initial=0)) - 1, 0)

    def room(self, moment: Array, least: float) -> Room:
        """A ball around each moment, whose radius is at least a share of the largest capacity."""
        used = self.utilisation(moment)
        radius = (np.maximum(1 - used, 0) + least) * self.strength
        return Room(moment / np.maximum(used, 1)[:, None] - moment, radius[:, None, None] * np.eye(3))

    def as_solved(self) -> "Criterion":
        """The criterion that `cones` describes, where that is only an approximation of this one."""
        return self

    def with_floor(self, share: float) -> "Criterion":
        """With no capacity under a share of the largest. One of zero leaves a solver no room."""
        return self

    @property
    def strength(self) -> float:
        """The largest capacity along the axes and diagonals: a scale for moments."""
        return float(np.max(self.capacity(np.array([[1, 0], [0, 1], [0.5**0.5] * 2, [0.5**0.5, -(0.5**0.5)]]))))

    @property
    def is_simple(self) -> bool:
        """Whether it is a formula, and so quick to evaluate."""
        return True

    @property
    def forms_yield_lines(self) -> bool:
        """Whether its mechanisms are nearly rigid between hinges."""
        return False

    @property
    def lines_only(self) -> bool:
        """Whether only the capacity of yield lines is known."""
        return False

    @property
    def caveat(self) -> str | None:
        """Why results on this criterion are estimates, if they are."""
        return None


@dataclass(frozen=True, init=False)
class Johansen(Criterion):
    """Reinforced concrete: Nielsen's cones, (mx - Mx)(my - My) >= Mxy^2 and (mx_top + Mx)(my_top + My) >= Mxy^2.

    `my` defaults to `mx`, and each top capacity to the sagging one. `angle` is from global x to the x bars, in degrees.
    """

    mx: float
    my: float
    mx_top: float
    my_top: float
    angle: float

    def __init__(
        self,
        mx: float = 1.0,
        my: float | None = None,
        mx_top: float | None = None,
        my_top: float | None = None,
        angle: float = 0.0,
    ) -> None:
        require_numbers(mx=mx, angle=angle)
        require_numbers(optional=True, my=my, mx_top=mx_top, my_top=my_top)
        my = mx if my is None else my
        values = {"mx": mx, "my": my, "mx_top": mx if mx_top is None else mx_top}
        values["my_top"] = my if my_top is None else my_top
        for key, value in values.items():
            if not 0 <= value < math.inf:
                raise InputError(
                    f"the capacity {key}={value:g} is negative or not finite; give it as a positive number"
                )
        if not any(values.values()):
            raise InputError("every capacity is zero; give m a positive value, or name the surface 'opening'")
        if not math.isfinite(angle):
            raise InputError("the angle is not a finite number")
        for key, value in {**values, "angle": angle}.items():
            object.__setattr__(self, key, float(value))

    @property
    def forms_yield_lines(self) -> bool:
        return True

    def dissipation(self, curvature: Array) -> Array:
        xx, yy, twist = np.moveaxis(curvature @ to_axes(-self.angle), -1, 0)
        x, y = self.mx + self.mx_top, self.my + self.my_top
        first, second = _principal(x * xx, y * yy, math.sqrt(x * y) * twist / 2)
        return np.maximum(np.maximum(first, 0) + np.maximum(second, 0) - self.mx_top * xx - self.my_top * yy, 0)

    def capacity(self, normals: Array) -> tuple[Array, Array]:
        turn = math.radians(self.angle)
        share = np.minimum((normals[..., 0] * math.cos(turn) + normals[..., 1] * math.sin(turn)) ** 2, 1)
        return self.my + (self.mx - self.my) * share, self.my_top + (self.mx_top - self.my_top) * share

    def _faces(self, moment: Array) -> list[tuple[Array, float, float]]:
        local = np.moveaxis(moment @ to_axes(self.angle).T, -1, 0)
        return [(local, self.mx, self.my), (-local, self.mx_top, self.my_top)]

    def utilisation(self, moment: Array) -> Array:
        floor = ZERO_STRENGTH * self.strength
        used = []
        for (xx, yy, xy), x, y in self._faces(moment):
            x, y = (x + floor, y + floor) if min(x, y) < floor else (x, y)
            used.append(_principal(xx / x, yy / y, xy / math.sqrt(x * y))[0])
        return np.maximum(*used)

    def excess(self, moment: Array) -> float:
        over = [_principal(xx - x, yy - y, xy)[0].max(initial=0) for (xx, yy, xy), x, y in self._faces(moment)]
        return float(max(over)) / self.strength

    def room(self, moment: Array, least: float) -> Room:
        """Dikin's ellipsoid. With s1 and s2 the principal values of the capacity that is left in a face, a change
        counts as (dM11 / s1)^2 + (dM22 / s2)^2 + 2 dM12^2 / (s1 s2) in their axes. Both faces add."""
        rows, wanted = [], []
        for sign, ((xx, yy, xy), x, y) in zip((1, -1), self._faces(moment)):
            over = np.column_stack(_principal(xx - x, yy - y, xy))
            left = np.maximum(-over, 0) + least * self.strength
            turn = np.arctan2(2 * xy, (xx - x) - (yy - y)) / 2 + math.radians(self.angle)
            c, s = np.cos(turn), np.sin(turn)
            rows.append(sign * np.column_stack([c * c, s * s, 2 * c * s]) / left[:, :1])
            rows.append(sign * np.column_stack([s * s, c * c, -2 * c * s]) / left[:, 1:])
            rows.append(np.column_stack([-c * s, c * s, c * c - s * s]) * np.sqrt(2 / left.prod(axis=1))[:, None])
            wanted += [-np.maximum(over, 0) / left, np.zeros(len(moment))]
        q, r = np.linalg.qr(np.stack(rows, axis=1))
        axes = np.linalg.inv(r)
        return Room(np.einsum("pij,pkj,pk->pi", axes, q, np.column_stack(wanted)), axes)

    def cones(self) -> Cones:
        face = JOHANSEN_FACE
        limit = np.concatenate([face @ [self.mx, self.my, 0], face @ [self.mx_top, self.my_top, 0]])
        return Cones(np.vstack([face, -face]) @ to_axes(self.angle), limit, (3, 3))

    def scaled(self, factor: float) -> Self:
        return type(self)(self.mx * factor, self.my * factor, self.mx_top * factor, self.my_top * factor, self.angle)

    def with_floor(self, share: float) -> Criterion:
        mx, my, mx_top, my_top = np.maximum([self.mx, self.my, self.mx_top, self.my_top], share * self.strength)
        return Johansen(mx, my, mx_top, my_top, self.angle)

    def keys(self) -> dict[str, float | str]:
        keys: dict[str, float | str] = {}
        for x, y, face in ((self.mx, self.my, ""), (self.mx_top, self.my_top, "_top")):
            keys |= {f"m{face}": x} if x == y else {f"mx{face}": x, f"my{face}": y}
        return keys | ({"angle": self.angle} if self.angle else {})


_MISES = np.array([[0.5, 0.5, 0], [0.75**0.5, -(0.75**0.5), 0], [0, 0, 3**0.5]])


@dataclass(frozen=True)
class Mises(Criterion):
    """A metal plate: Mx^2 - Mx My + My^2 + 3 Mxy^2 <= m^2. Its dissipation is Tran's equation 3.1."""

    m: float = 1.0

    def __post_init__(self) -> None:
        require_numbers(m=self.m)
        if not 0 < self.m < math.inf:
            raise InputError(f"the capacity m={self.m:g} is negative, zero or not finite; give it as a positive number")

    def dissipation(self, curvature: Array) -> Array:
        return self.m * norm(curvature @ np.linalg.inv(_MISES))

    def utilisation(self, moment: Array) -> Array:
        return norm(moment @ _MISES.T) / self.m

    def cones(self) -> Cones:
        return Cones(np.vstack([np.zeros(3), _MISES]), np.array([self.m, 0, 0, 0]), (4,))

    def scaled(self, factor: float) -> Self:
        return replace(self, m=self.m * factor)

    def keys(self) -> dict[str, float | str]:
        return {"m": self.m, "criterion": "mises"}
