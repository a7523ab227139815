"""Where a slab fails, in an engineer's words."""

import numpy as np
import shapely

from ..elements import bernstein
from ..elements.deflection import Mechanism
from ..geometry import TOUCH, Array, feet, norm, segments_of
from ..model.numbers import at, listed
from ..model.questions import Place
from ..placing.marks import members_of
from ..placing.plan import Plan
from .findings import Failure, NearSupport

MOVING = 0.1  # share of the largest deflection from which a place counts as part of the mechanism
FURTHEST = 2.5  # a support bounds the bay if it is within this many times the distance of the nearest


def _peak(mechanism: Mechanism) -> tuple[Array, Array]:
    """The place of the largest deflection, and the places that move. Of a ridge, the first is near its middle."""
    mesh, steps = mechanism.field.mesh, 4
    xy = (bernstein.powers(steps) / steps @ mesh.corners).reshape(-1, 2)
    w = np.abs(mechanism.field.sampled(steps)).ravel()
    top = xy[w > 0.999 * w.max()]
    return top[norm(top - (top.min(axis=0) + top.max(axis=0)) / 2).argmin()], xy[w > MOVING * w.max()]


def _around(peak: Array, plan: Plan) -> list[tuple[int, Array]]:
    """The nearest support in each quarter around the peak: its number, and the column's middle or the wall's nearest
    point. The quarters are a little askew, so that a wall straight ahead falls in one of them."""
    found, own = [], min(plan.pieces, key=shapely.Point(peak).distance)  # a support beyond a joint does not count
    for number, support in enumerate(plan.supports):
        pieces = [piece for piece in support.pieces if support.holds and piece.dwithin(own, 4 * TOUCH)]
        if support.is_wall and pieces:
            segments = segments_of(*pieces)
            found += [(number, xy) for xy in feet(np.tile(peak, (len(segments), 1)), segments)[1]]
        else:
            found += [(number, xy) for xy in shapely.get_coordinates(shapely.centroid(pieces or None))]
    if not found:
        return []
    offsets = (np.array([xy for _, xy in found]) - peak) @ plan.axes.T
    quarter = (np.arctan2(offsets[:, 1], offsets[:, 0]) + 0.01) % (2 * np.pi) // (np.pi / 2)
    order = np.argsort(np.round(norm(offsets), 9), kind="stable")
    nearest = order[np.sort(np.unique(quarter[order], return_index=True)[1])]
    return [found[i] for i in nearest if norm(offsets[i]) <= FURTHEST * norm(offsets[order[0]])]


def place_of_failure(mechanism: Mechanism, plan: Plan) -> Failure:
    peak, moving = _peak(mechanism)

    def outward(xy: Array) -> Place:
        x, y = (np.round(plan.frame.outward(xy), 3 - int(np.log10(plan.frame.length))) + 0.0).tolist()
        return x, y

    def mark(number: int, xy: Array) -> str:
        own = (member for member in members if member.number == number)
        return min(own, key=lambda member: member.geometry.distance(shapely.Point(xy))).mark

    members = members_of(plan)
    supports = [
        NearSupport(plan.supports[number].name, plan.supports[number].is_column, outward(xy), mark(number, xy))
        for number, xy in _around(peak, plan)
    ]
    box = (*outward(moving.min(axis=0)), *outward(moving.max(axis=0)))
    return Failure(outward(peak), box, tuple(sorted(supports, key=lambda support: support.position)))


def in_words(failure: Failure) -> list[str]:
    """Two sentences, without their full stops."""
    marks = sorted({support.mark for support in failure.supports}, key=lambda mark: (mark[0], int(mark[1:])))
    where = "beside"
    if len(marks) > 1:
        where = "in the bay between"
    elif len(failure.supports) > 1:
        where = "in the bay held by"
    corners = f"{at(failure.bounds[:2])} to {at(failure.bounds[2:])}"
    return [
        f"It gives way {where} {listed(marks)}" if marks else "It gives way as a whole",
        f"The deflection is greatest at {at(failure.position)}; the part that moves reaches from {corners}",
    ]
