"""Stored fields, and the slab's supports and loads on their triangles. Lengths are in units of the slab's size."""

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import shapely

from ..geometry import Array, Geometry
from ..placing.plan import Plan

NEAR = 4e-8


class Rejected(Exception):
    """A check failed."""


def require(condition: Any, complaint: str) -> None:
    if not np.all(condition):
        raise Rejected(complaint)


def _blossom(coefficients: dict[tuple[int, ...], Array], places: list[Array]) -> Array:
    """De Casteljau's steps, each at another place. With a piece's corners as places, it gives a coefficient there."""
    for place in places:
        lower: dict[tuple[int, ...], Array] = {}
        for power, value in coefficients.items():
            for i in np.flatnonzero(power):
                key = tuple(p - (j == i) for j, p in enumerate(power))
                lower[key] = lower.get(key, 0) + place[..., i] * value
        coefficients = lower
    return next(iter(coefficients.values()))


@cache
def _cuts(powers: tuple[tuple[int, ...], ...], pieces: int) -> Array:
    """[coefficient, coefficient of a piece], for a triangle or for a line."""
    unit = np.eye(len(powers[0]))
    steps = np.array(list(product(range(pieces), repeat=len(unit))))
    corners = [steps[steps.sum(axis=1) == pieces - 1, None] + unit]
    if len(unit) == 3:
        corners.append(steps[steps.sum(axis=1) == pieces - 2, None] + 1 - unit)
    places, each = np.vstack(corners) / pieces, dict(zip(powers, np.eye(len(powers))[..., None]))
    return np.hstack([_blossom(each, [places[:, i] for i in np.repeat(range(len(unit)), p)]) for p in powers])


def cut_sides(coefficients: Array, pieces: int) -> Array:
    """[side, coefficient]: the same along sides, in an order that mirrors when the side does."""
    n = coefficients.shape[1] - 1
    matrix = _cuts(tuple((n - i, i) for i in range(n + 1)), pieces)
    return coefficients @ (matrix.reshape(n + 1, n + 1, -1)[..., ::-1].transpose(0, 2, 1).reshape(n + 1, -1))


@dataclass(frozen=True)
class Polynomial:
    """Bernstein coefficients, by the powers of the three area coordinates, for all triangles at once."""

    terms: dict[tuple[int, ...], Array]
    gradients: Array

    @property
    def degree(self) -> int:
        return sum(next(iter(self.terms)))

    @property
    def values(self) -> Array:
        """[triangle, coefficient]. The polynomial lies between them, and its mean is theirs."""
        return np.stack(list(self.terms.values()), axis=1)

    def d(self, axis: int) -> "Polynomial":
        """The derivative along x (0) or y (1)."""
        terms: dict[tuple[int, ...], Array] = {}
        for power, value in self.terms.items():
            for i in np.flatnonzero(power):
                lower = tuple(p - (j == i) for j, p in enumerate(power))
                terms[lower] = terms.get(lower, 0) + self.degree * self.gradients[:, i, axis] * value
        return Polynomial(dict(sorted(terms.items())), self.gradients)

    def cut(self, pieces: int, triangles: Array) -> Array:
        """[triangle, coefficient]: the coefficients on all the triangles made by cutting each side into pieces."""
        return self.values[triangles] @ _cuts(tuple(self.terms), pieces)

    @property
    def on_sides(self) -> Array:
        """[triangle and side, coefficient]: side s runs from corner s to corner s + 1."""
        n = self.degree
        sides = [[self.terms[tuple(np.roll([n - i, i, 0], s).tolist())] for i in range(n + 1)] for s in range(3)]
        return np.transpose(sides, (2, 0, 1)).reshape(-1, n + 1)


class Triangles:
    """A stored mesh, checked to tile the slab and to follow its zones, supports and loads."""

    def __init__(self, stored: dict[str, Any], plan: Plan) -> None:
        self.plan, self.stored = plan, stored
        self.points = (
            np.array(stored["points"]) + (np.array(stored["origin"]) - plan.frame.centre)
        ) / plan.frame.length
        self.nodes = np.array(stored["triangles"])
        self.corners = self.points[self.nodes]
        self.start, self.end = self.nodes.ravel(), np.roll(self.nodes, -1, axis=1).ravel()
        span = self.points[self.end] - self.points[self.start]
        self.length = np.hypot(*span.T)
        self.tx, self.ty = (span / self.length[:, None]).T[..., None]
        self.nx, self.ny = self.ty, -self.tx
        self.area = np.linalg.det(span.reshape(-1, 3, 2)[:, :2]) / 2
        opposite = np.roll(span.reshape(-1, 3, 2), -1, axis=1)
        self.gradients = opposite[..., ::-1] * [-1, 1] / (2 * self.area[:, None, None])
        side_of = {pair: side for side, pair in enumerate(zip(self.start.tolist(), self.end.tolist()))}
        self.twin = np.array([side_of.get((b, a), -1) for a, b in side_of])
        self.inner = self.twin >= 0
        require(len(side_of) == len(self.start) and (self.area > 0).all(), "the triangles overlap")
        require(abs(self.area.sum() - plan.region.area) < 25 * NEAR, "the triangles do not cover the slab")
        require(self.sides_on(plan.region.boundary)[~self.inner], "the triangles leave a gap inside the slab")
        self.zone = sum(number * self.within(zone.geometry) for number, zone in enumerate(plan.materials))
        self._place_supports()

    def _place_supports(self) -> None:
        """[place, push or pull]: the most pressure on triangles, force per length on sides, and force at nodes. And for
        each side, whether its slope is held, and the most sagging and hogging moment that it may have."""
        self.under, self.along, self.at = (
            np.zeros((n, 2)) for n in (len(self.nodes), len(self.start), len(self.points))
        )
        self.restrained, self.joint = np.zeros(len(self.start), dtype=bool), np.full((len(self.start), 2), np.inf)
        for support in sorted((s for s in self.plan.supports if s.restrains), key=lambda s: s.dimension):
            if support.is_point:
                nodes = self.nodes_at(support.geometry)
                self.at[nodes] = np.maximum(self.at[nodes], support.limits)
            elif not support.is_bed:
                mine = self.sides_on(support.edge)
                self.along[mine] = 0 if support.is_stub else support.limits
                self.restrained[mine] = support.clamps or support.is_mirror
                if support.is_stub:
                    mine &= ~self.within(support.geometry).repeat(3)
                self.joint[mine, 1] = np.inf if support.fixity is None else support.fixity
        self.walled = self.along.any(axis=1)
        for bed in self.plan.beds:
            for piece in bed.pieces:
                self.under[self.within(piece)] = bed.limits_on(piece)
        for joint in self.plan.joints:
            mine = self.sides_on(joint.geometry)
            self.joint[mine] = np.minimum(self.joint[mine], [joint.m or 0, joint.m_top or 0])
        # What has no limit takes concentrated forces too.
        unlimited = np.isinf(self.under).repeat(3, axis=0)
        self.along[unlimited | (unlimited[self.twin] & self.inner[:, None])] = np.inf
        for ends in (self.start, self.end):
            np.maximum.at(self.at, ends, np.where(np.isinf(self.along), np.inf, 0))

    def polynomial(self, values: Array) -> Polynomial:
        n = int(self.stored["degree"])
        powers = [(i, j, n - i - j) for i in range(n, -1, -1) for j in range(n - i, -1, -1)]
        require(values.shape == (len(self.nodes), len(powers)), "a field has the wrong number of values")
        return Polynomial(dict(zip(powers, values.T)), self.gradients)

    def _near(self, shape: Geometry, xy: Array, distance: float = NEAR) -> Array:
        shapely.prepare(shape)
        return shapely.dwithin(shape, shapely.points(xy), distance)

    def within(self, shape: Geometry) -> Array:
        mine = self._near(shape, self.corners.mean(axis=1), 0)
        fits = abs(self.area[mine].sum() - shape.intersection(self.plan.region).area) < 25 * NEAR
        require(fits and self._near(shape, self.corners[mine]).all(), "the triangles do not follow a zone or a load")
        return mine

    def sides_on(self, lines: Geometry) -> Array:
        on = self._near(lines, self.points)
        mine = on[self.start] & on[self.end] & self._near(lines, (self.points[self.start] + self.points[self.end]) / 2)
        needed = lines.intersection(self.plan.region.buffer(NEAR / 2)).length
        require(
            (self.length * mine / (1 + self.inner)).sum() > needed - 1e-4,
            "the triangles do not follow a support or a load",
        )
        return mine

    def nodes_at(self, points: Geometry) -> list[int]:
        xy = shapely.get_coordinates(points)
        distances = [np.hypot(*(self.points - point).T) for point in xy[self._near(self.plan.region, xy)]]
        require([distance.min() < NEAR for distance in distances], "there is no node at a column or a point load")
        return [int(distance.argmin()) for distance in distances]

    def loads(self, live: float, dead: float) -> tuple[Array, Array, Array]:
        """Pressure at triangles' corners, line load at sides' ends (the whole of it on each of two twins), and force
        at nodes."""
        pressure, line, point = np.zeros(self.nodes.shape), np.zeros((len(self.start), 2)), np.zeros(len(self.points))
        for load in self.plan.loads:
            factor = dead if load.dead else live
            if not factor * load.q:
                continue  # a field for the dead load alone need not follow the live loads
            q = factor * load.at(self.points)
            if load.is_couple:  # the same forces on a rigid part, at its nodes
                mine = self.within(load.geometry)
                corners = q[self.nodes[mine]]
                np.add.at(
                    point, self.nodes[mine], (corners + corners.sum(axis=1)[:, None]) * self.area[mine, None] / 12
                )
            elif load.dimension == 2:
                pressure += q[self.nodes] * self.within(load.geometry)[:, None]
            elif load.dimension == 1:
                line += q[np.column_stack([self.start, self.end])] * self.sides_on(load.geometry)[:, None]
            else:
                np.add.at(point, self.nodes_at(load.geometry), factor * load.q)
        return pressure, line, point

    def across(self, values: Array) -> Array:
        """The values on the other side of each side, in this side's order; zero on the slab's edge."""
        return values[self.twin, ::-1] * self.inner[:, None]
