"""Spokes for the upper bound's mesh, where the lower bound's moments show fans round the columns."""

import numpy as np
import shapely

from ..geometry import Array, dot, heading, left_of, near
from ..meshing.generate import NO_LINES, span_spacing
from ..placing.plan import Plan
from ..strength.criteria import hinge_curvature
from .lower import Lower

SPOKES = 24  # 36 gain nothing more
REACH = np.linspace(0.2, 2, 19)  # of the mean distance to a support: the places along a spoke that are looked at
SHORTEST = 3  # of those places
AT_YIELD = 0.95  # share of the hogging capacity
AT_WORK = 0.02  # share of the mean density of plastic work


def fan_spokes(plan: Plan, lower: Lower) -> Array:
    """From each corner of a footprint and each concentrated force, for as far as the slab hogs at yield across them."""
    hubs = np.unique(np.vstack([shapely.get_coordinates(plan.footprints), plan.hubs]), axis=0)
    if not len(hubs):
        return NO_LINES
    ways = heading(np.arange(SPOKES) * 2 * np.pi / SPOKES) @ plan.axes
    places = hubs[:, None, None] + ways[:, None] * REACH[:, None] * span_spacing(plan)
    on_slab = near(plan.region, places.reshape(-1, 2), 0).reshape(places.shape[:3])
    xy, normals = places[on_slab], np.broadcast_to(left_of(ways)[:, None], places.shape)[on_slab]
    mesh, zone, capacity = lower.moments.mesh, plan.zone_at(xy), np.zeros(len(xy))
    for number, item in enumerate(plan.materials):
        capacity[zone == number] = item.strength.capacity(normals[zone == number])[1]
    triangle, yields = mesh.locate(xy), np.zeros_like(on_slab)
    hogs = -dot(lower.moments.at(xy, triangle), hinge_curvature(normals)) > AT_YIELD * capacity
    works = (lower.flow / mesh.areas)[triangle] > AT_WORK * lower.flow.sum() / plan.region.area
    yields[on_slab] = hogs & works
    lengths = np.cumprod(yields, axis=2).sum(axis=2)
    hub, way = np.nonzero(lengths >= SHORTEST)
    return np.stack([hubs[hub], places[hub, way, lengths[hub, way] - 1]], axis=1)
