"""What is doubtful about where a vehicle's wheels go."""

from collections.abc import Iterator

import numpy as np
import shapely

from ..geometry import Geometry, dot, feet, heading, near, norm, only, parts, segments_of, union
from ..model.questions import DRAWING, VEHICLE, Question, by_hand
from .routes import SNAP, Route

# A wheel that is off the slab runs beside it if the nearest edge lies within this of its heading. Past an edge that
# crosses its heading more steeply, it has only not come on yet, or has gone off.
ALONGSIDE = np.sin(np.radians(20))


def _beside(route: Route, mirrors: Geometry) -> Iterator[Question]:
    vehicle, frame = route.vehicle, route.plan.frame
    corners = route.corners_at(route.places)
    place, corner = np.nonzero(~near(route.solid, corners, 3 * SNAP))
    if not len(place):
        return
    xy, edges = corners[place, corner], segments_of(route.solid)
    nearest = shapely.STRtree(shapely.linestrings(edges)).nearest(shapely.points(xy))
    foot = feet(xy, edges[nearest])[1]
    sideways = np.abs(dot(foot - xy, heading(route.places[place, 2]))) < ALONGSIDE * norm(foot - xy)
    lost = sideways & ~near(mirrors, foot)
    if lost.any():
        what = f"a wheel of '{vehicle.name}' that runs beside the slab, where it carries nothing"
        mend = (
            "move the path so that all wheels are on the slab, or add --accept vehicle if that wheel is on other ground"
        )
        yield Question(VEHICLE, what, mend, frame.position(shapely.Point(xy[lost][lost.sum() // 2])))


def _over_openings(route: Route) -> Iterator[Question]:
    vehicle, plan = route.vehicle, route.plan
    if vehicle.dimension == 1:
        centres = route.centres.reshape(-1, 2)
        lost = shapely.multipoints(centres[near(route.solid, centres, 0) & ~near(route.deck, centres, 3 * SNAP)])
    else:
        covers = union(one.geometry for one in plan.source.named_openings if one.covered)
        lost = shapely.transform(covers.intersection(vehicle.geometry), plan.frame.inward).buffer(-SNAP)
    if not lost.is_empty:
        what = f"a wheel of '{vehicle.name}' on an opening, whose cover would hand its load to the edges"
        yield Question(VEHICLE, what, f"draw the cover as slab, or {by_hand(VEHICLE)}", plan.frame.position(lost))


def _twin(route: Route, mirrors: Geometry) -> Iterator[Question]:
    """A vehicle that runs along the mirror line is its own image, if both its sides are alike."""
    vehicle = route.vehicle
    left, right = ({(w.x, side * w.y, w.force, w.length, w.width) for w in vehicle.wheels} for side in (1, -1))
    path = shapely.transform(vehicle.geometry, route.plan.frame.inward).intersection(route.solid.buffer(SNAP))
    lines = segments_of(mirrors)
    one_line = np.linalg.matrix_rank(lines.reshape(-1, 2) - lines[0, 0], tol=SNAP) == 1
    if not (one_line and left == right and vehicle.dimension == 1 and mirrors.buffer(3 * SNAP).covers(path)):
        what = f"'{vehicle.name}' without its twin beyond each mirror line, which moves with it and may relieve it"
        yield Question(VEHICLE, what, "draw the whole slab")


def _lanes(route: Route) -> Iterator[Question]:
    """Parts of a route that run side by side look like lanes with a vehicle each."""
    vehicle = route.vehicle
    shape = shapely.line_merge(only(vehicle.geometry, 1)) if vehicle.dimension == 1 else vehicle.geometry
    pieces = parts(shape, vehicle.dimension)
    if len(pieces) > 1 and not all(piece.intersects(union(set(pieces) - {piece})) for piece in pieces):
        what = f"a vehicle on each of the {len(pieces)} separate parts of '{vehicle.name}': one group is one vehicle"
        yield Question(DRAWING, what, "give each lane a group of its own, or add --accept drawing for one vehicle")


def doubts_about(route: Route) -> list[Question]:
    mirrors = union(support.geometry for support in route.plan.supports if support.is_mirror)
    found = [*_lanes(route), *_over_openings(route), *(() if mirrors.is_empty else _twin(route, mirrors))]
    return [*_beside(route, mirrors), *found] if route.vehicle.dimension == 1 else found
