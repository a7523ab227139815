"""Deflection and work from the lines alone, by cutting the slab into parallel cantilever strips.

The strips are Fonseca and Munro's particular solution. The deflection is zero off the slab. Going up a strip, it kinks
by the rotation of each line that it passes, and jumps by the deflection of each edge. Each function here gives three
influences of a segment: of its rotation, and of the deflections at its start and its end.
Edges run with the slab on their left.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..geometry import Array, dot, heading, left_of, near, norm, segments_of
from ..model.slab import Load
from ..placing.plan import Plan

LEVEL = 1e-7  # a point this near an edge is on it


@dataclass(frozen=True)
class Strips:
    """`segments` and all points are in axes turned so that the strips run along y."""

    segments: Array

    @cached_property
    def _extent(self) -> tuple[Array, Array]:
        return self.segments[:, :, 0].min(axis=1), self.segments[:, :, 0].max(axis=1)

    def _height(self, number: Array, x: Array, y: Array) -> tuple[Array, Array]:
        """How far points lie above segments, and how far along them."""
        start, end = self.segments[number, 0], self.segments[number, 1]
        share = (x - start[:, 0]) / (end[:, 0] - start[:, 0])
        return y - start[:, 1] - share * (end[:, 1] - start[:, 1]), share

    def _influence(self, number: Array, share: Array, jump: Array, kink: Array) -> Array:
        span = self.segments[number, 1] - self.segments[number, 0]
        length, sign = norm(span), np.sign(span[:, 0])
        tilt = kink * span[:, 1] / length**2
        return np.stack(
            [-kink * np.abs(span[:, 0]) / length, sign * (jump * (1 - share) - tilt), sign * (jump * share + tilt)]
        )

    def at_points(self, xy: Array, slope: bool = False) -> tuple[Array, Array, Array]:
        """Segments, points, and the influences on the deflection there; or on its slope up the strip, just below."""
        low, high = self._extent
        order = np.argsort(xy[:, 0])
        first, last = np.searchsorted(xy[order, 0], low), np.searchsorted(xy[order, 0], high)
        number = np.repeat(np.arange(len(low)), last - first)
        point = order[np.arange(len(number)) - np.searchsorted(number, number) + first[number]]
        height, share = self._height(number, *xy[point].T)
        above = height > (LEVEL if slope else 0)
        number, point, height, share = number[above], point[above], height[above], share[above]
        ones = np.ones(len(number))
        return number, point, self._influence(number, share, *((0 * ones, ones) if slope else (ones, height)))

    def along(self, edges: Array, weights: Array, profiles: Array, area: bool) -> Array:
        """The influences on the work of line loads, or of pressures below the edges. `weights` is [edge, load], and
        is multiplied by the edge's profile, a + b x + c y."""
        low, high = self._extent
        left, right = edges[:, :, 0].min(axis=1), edges[:, :, 0].max(axis=1)
        overlap = (low[:, None] < right) & (high[:, None] > left)
        number, edge = np.nonzero(overlap & (high > low)[:, None] & (right > left))
        x = np.stack([np.maximum(low[number], left[edge]), np.minimum(high[number], right[edge])])
        start, span = edges[edge, 0], edges[edge, 1] - edges[edge, 0]
        height, share = self._height(number, x, start[:, 1] + (x - start[:, 0]) * span[:, 1] / span[:, 0])
        # A line load on an edge is on the slab: above an edge with the slab above it, and below the others.
        clear = height + (0 if area else LEVEL * np.sign(self.segments[number, 1, 0] - self.segments[number, 0, 0]))
        with np.errstate(divide="ignore", invalid="ignore"):
            root = np.where((clear[0] > 0) != (clear[1] > 0), clear[0] / (clear[0] - clear[1]), 0)
        begin, end = np.where(clear[0] > 0, 0, root), np.where(clear[1] > 0, 1, root)
        width = (x[1] - x[0]) * (end - begin) / 2 * (-np.sign(span[:, 0]) if area else norm(span) / np.abs(span[:, 0]))
        total = np.zeros((3, len(number)))
        for gauss in (0.5 - 12**-0.5, 0.5 + 12**-0.5):
            t = begin + gauss * (end - begin)
            h, s = height[0] + t * (height[1] - height[0]), share[0] + t * (share[1] - share[0])
            q, rise = 1.0, 0.0
            if profiles[:, 1:].any():
                xy = start + ((x[0] + t * (x[1] - x[0]) - start[:, 0]) / span[:, 0])[:, None] * span
                q, rise = profiles[edge, 0] + dot(xy, profiles[edge, 1:]), profiles[edge, 2]
            jump, kink = (h * (q - rise * h / 2), h * h * (q / 2 - rise * h / 6)) if area else (q + 0 * h, q * h)
            total += width * self._influence(number, s, jump, kink)
        return np.array([[np.bincount(number, row * w[edge], len(low)) for row in total] for w in weights.T])


class Loads:
    """The plan's loads, ready for the strips. Point loads on the slab's edge are left in `on_rim`."""

    def __init__(self, plan: Plan) -> None:
        up = heading(1.1371) @ plan.axes  # along no line that anyone draws
        self.turn = np.column_stack([-left_of(up), up])
        shapes: list[list[Array]] = [[np.empty((0, 2))], [np.empty((0, 2, 2))], [np.empty((0, 2, 2))]]
        sizes: list[list[Array]] = [[np.empty((0, 2))] for _ in range(3)]
        profiles: list[list[Array]] = [[np.empty((0, 3))] for _ in range(3)]
        for load in plan.loads:
            shapes[load.dimension].append(self._pieces(load, plan))
            size = [0, load.q] if load.dead else [load.q / plan.live_size, 0]
            sizes[load.dimension].append(np.tile(size, (len(shapes[load.dimension][-1]), 1)))
            turned = [load.profile[0], *(load.profile[1:] @ self.turn)]
            profiles[load.dimension].append(np.tile(turned, (len(shapes[load.dimension][-1]), 1)))
        self.profiles = [np.concatenate(p) for p in profiles]
        self.shapes, self.sizes = [np.concatenate(s) for s in shapes], [np.concatenate(s) for s in sizes]
        rim = near(plan.region.boundary, self.shapes[0] @ self.turn.T)
        self.on_rim = (self.shapes[0][rim] @ self.turn.T, self.sizes[0][rim])
        self.shapes[0], self.sizes[0] = self.shapes[0][~rim], self.sizes[0][~rim]

    def _pieces(self, load: Load, plan: Plan) -> Array:
        if load.dimension == 0:
            return shapely.get_coordinates(load.geometry) @ self.turn
        if load.dimension == 1:
            return segments_of(load.geometry) @ self.turn
        if plan.region.difference(load.geometry).area < 1e-10:
            # Nothing deflects off the slab, so the pressure may as well reach to one line above it.
            top = (plan.outline_graph[0] @ self.turn)[:, 1].max()
            return np.array([[[1.0, top], [-1.0, top]]])
        return segments_of(shapely.orient_polygons(load.geometry)) @ self.turn

    def work(self, strips: Strips) -> Array:
        """[live or dead, influence, segment]. The live loads are scaled to a sum of 1."""
        found = np.zeros((2, 3, len(strips.segments)))
        for dimension in (1, 2):
            if len(self.shapes[dimension]):
                found += strips.along(
                    self.shapes[dimension], self.sizes[dimension], self.profiles[dimension], area=dimension == 2
                )
        if len(self.shapes[0]):
            number, point, influence = strips.at_points(self.shapes[0])
            found += [
                [np.bincount(number, row * w[point], found.shape[2]) for row in influence] for w in self.sizes[0].T
            ]
        return found
