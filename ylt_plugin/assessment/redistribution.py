"""Whether the slab needs a check of its rotation capacity. It does not where each layer has most of its elastic moment,
nor where the capacities over a support and in the spans beside it are alike."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse

from ..codes.sections import Section
from ..geometry import TOUCH, Array, Geometry, heading, left_of, near, segments_of, subdivide, union, unit
from ..meshing.generate import grid
from ..model.questions import ROTATION, by_hand
from ..model.slab import Zone
from ..placing.cells import cells_of
from ..placing.marks import Member, members_of
from ..strength.criteria import Johansen, hinge_curvature
from .check import Checks
from .demand import Demand
from .ends import depth_of

POINTS = 1500  # of the grid on which the moments are sampled
ACROSS = np.linspace(-3, 3, 5)  # in thicknesses: the samples of a mean, over about half a column strip
SLIGHT = 0.1  # share of the greatest elastic moment that cracks nothing, and so needs no rotation


@dataclass(frozen=True)
class Strips:
    """The moments on the x or the y bars at some points, as means across them: [sagging or hogging, point]."""

    moments: Array
    capacities: Array


@dataclass(frozen=True, eq=False)
class ElasticMoments:
    """Under the worst arrangement for each; on a grid, and along the supports."""

    demand: Demand

    @cached_property
    def xy(self) -> Array:
        plan, depth = self.demand.plan, depth_of(self.demand.plan)
        held = [support for support in plan.supports if support.holds and not support.is_bed]
        beside = union(support.geometry for support in held).buffer(depth / 10, 1)
        along = segments_of(beside)
        found = [grid(plan, np.sqrt(plan.region.area / POINTS), False), along.mean(axis=1), subdivide(along, 4 * depth)]
        return np.vstack(found)[near(plan.region, np.vstack(found), 0)]

    @cached_property
    def zone(self) -> Array:
        return self.demand.plan.zone_at(self.xy)

    def _strips(self, turn: float) -> Strips:
        plan = self.demand.plan
        angles = np.array([float(zone.strength.keys().get("angle", 0)) for zone in plan.materials])
        ways = heading(np.radians(angles[self.zone] + turn))
        samples = (self.xy[:, None] + depth_of(plan) * ACROSS[:, None] * left_of(ways)[:, None]).reshape(-1, 2)
        counted = near(plan.region, samples, 0).reshape(len(ways), -1) & ~near(plan.rigid, samples).reshape(
            len(ways), -1
        )
        weights = (counted / np.maximum(counted.sum(axis=1, keepdims=True), 1)).ravel()
        means = sparse.csr_array((weights, (np.arange(len(ways)).repeat(len(ACROSS)), np.arange(len(samples)))))
        ways, zone = ways.repeat(len(ACROSS), axis=0), plan.zone_at(samples)
        effects = self.demand.effects(means @ self.demand.space.sampling(samples, hinge_curvature(ways))).elastic
        capacities = np.zeros((2, len(samples)))
        for number, item in enumerate(plan.materials):
            capacities[:, zone == number] = item.strength.capacity(ways[zone == number])
        return Strips(np.array([effects.greatest, -effects.least]), (means @ capacities.T).T)

    @cached_property
    def strips(self) -> dict[str, Strips]:
        return {"x": self._strips(0), "y": self._strips(90)}

    def greatest(self, zone: int, way: str) -> float:
        return float(self.strips[way].moments[:, self.zone == zone].max(initial=0))

    def short_of(self, share: float) -> Array:
        """The points at which some layer has less than this share of its elastic moment."""
        most = max(strips.moments.max() for strips in self.strips.values())
        short = [(share * one.moments > one.capacities) & (one.moments > SLIGHT * most) for one in self.strips.values()]
        return self.xy[np.any(short, axis=(0, 1))]


def _takes_moment(member: Member, checks: Checks) -> bool:
    """Whether the slab hogs over it by its own capacity, and so whether that is the support's moment."""
    support, edge = member.support, checks.plan.with_footprints.boundary
    if support.is_wall:
        return (support.clamps and support.m_top is None) or not edge.buffer(1e-6).covers(member.geometry)
    return support.is_column and not edge.dwithin(member.geometry, 1e-6)


def _ratios(member: Member, over: Zone, span: Zone) -> Iterator[float]:
    """Of the hogging capacity over it to the sagging one in a span: across a wall, or both ways at a column."""
    ways = heading(np.radians(float(over.strength.keys().get("angle", 0)) + np.array([0, 90])))
    if member.support.is_wall:
        ways = left_of(unit(np.diff(segments_of(member.geometry), axis=1)[:1, 0]))
    for hogging, sagging in zip(over.strength.capacity(ways)[1], span.strength.capacity(ways)[0]):
        if sagging:
            yield float(hogging / sagging)


def _unlike(member: Member, bay: Geometry, checks: Checks) -> Iterator[tuple[Zone, float]]:
    """A column at the edge is judged only by having no top steel at all."""
    plan = checks.plan
    middle = shapely.get_coordinates(shapely.maximum_inscribed_circle(bay, 1e-3))[:1]
    span = plan.materials[int(plan.zone_at(middle)[0])]
    pinned = member.support.moment == 0 or member.support.m_top == 0
    for zone in plan.zones:
        if isinstance(zone.section, Section) and isinstance(span.strength, Johansen):
            least, most = zone.section.code.moment_ratios
            for ratio in _ratios(member, zone, span) if zone.geometry.dwithin(member.geometry, 1e-6) else ():
                bare = ratio == 0 and member.support.is_footprint and not pinned
                if bare or (_takes_moment(member, checks) and not least <= ratio <= most):
                    yield zone, ratio


def check_rotation(checks: Checks, moments: ElasticMoments | None) -> None:
    plan = checks.plan
    code = next(zone.section.code for zone in plan.zones if isinstance(zone.section, Section))
    short = moments.short_of(code.least_redistributed) if moments else None
    if short is not None and not len(short):
        return
    bays = [cell.shape for cell in cells_of(plan) if not cell.overhangs]
    for member in (member for member in members_of(plan) if member.support.holds and not member.support.is_bed):
        beside = [bay for bay in bays if bay.dwithin(member.geometry, 4 * TOUCH)]
        if short is not None and not near(union([member.geometry, *beside]), short, depth_of(plan)).any():
            continue
        unlike = [one for bay in beside for one in _unlike(member, bay, checks)]
        if unlike:
            zone, ratio = unlike[0]
            least, most = code.moment_ratios
            what = (
                f"the rotation capacity over supports in '{zone.name}', which is needed as their moment is "
                f"{ratio:.2g} times the span's, outside {least:g} to {most:g}"
            )
            checks.leave(
                ROTATION, what, f"bring the top bars within that range, or {by_hand(ROTATION)}", member.geometry
            )
