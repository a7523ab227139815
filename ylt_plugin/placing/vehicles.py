"""The places where a vehicle may stand, and the loads of its wheels there. A place is x, y and a heading in radians."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..errors import InputError
from ..geometry import TOUCH, Array, Geometry, heading, left_of, near, only, parts, tidy, union, unit, weld
from ..model.slab import Load
from ..model.vehicles import Vehicle
from .plan import Plan

ALONG_PATH, ACROSS_SURFACE = 600, 70  # places; the load factor between two of them is within 0.05% on a span
LONGEST_PATH = 50  # a path over twice the slab's size has more places, up to so many times
HALVINGS = 16  # of a step, which bring it well within SNAP
SNAP = 1e-4  # share of the slab's size within which a wheel's corner goes onto an edge, so as to leave no sliver
APART = 1e3  # parts, in the search's coordinates, places between which a vehicle cannot move
LARGEST = 500  # metres across; a larger model is not in the metres of a built-in vehicle


def _turned(local: Array, places: Array) -> Array:
    """[place, point, xy] from points in the vehicle's own axes."""
    way = heading(places[:, 2])[:, None]
    return places[:, None, :2] + local[:, :1] * way + local[:, 1:] * left_of(way)


def _places(line: Geometry, along: Array, turn: float) -> Array:
    xy, behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(line, np.clip(along + step, 0, line.length)))
        for step in (0, -1e-6, 1e-6)
    )
    return np.column_stack([xy, np.round(np.arctan2(*unit(ahead - behind).T[::-1]), 8) + turn])


@dataclass(frozen=True, eq=False)
class Route:
    """One vehicle on one plan, in the plan's units."""

    vehicle: Vehicle
    number: int
    plan: Plan

    @cached_property
    def deck(self) -> Geometry:
        return self.plan.with_footprints

    @cached_property
    def corners(self) -> Array:
        """[wheel, corner, xy]"""
        table = np.array([(w.x, w.y, w.length, w.width) for w in self.vehicle.wheels]) / self.plan.frame.length
        return table[:, None, :2] + table[:, None, 2:] / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])

    @cached_property
    def _turns(self) -> list[float]:
        """A vehicle that looks the same from behind need face one way only."""
        ahead, behind = ({(s * w.x, s * w.y, w.force, w.length, w.width) for w in self.vehicle.wheels} for s in (1, -1))
        return [0.0] if ahead == behind else [0.0, np.pi]

    def _distances(self, line: Geometry, turn: float) -> Array:
        """Even steps along a path, and both sides of each place where a wheel's corner leaves the slab. The load factor
        may jump there, as at the tip of a cantilever, so no step would be fine enough."""

        def on_deck(along: Array) -> Array:
            return near(self.deck, _turned(self.corners.reshape(-1, 2), _places(line, along, turn)), TOUCH)

        along = np.linspace(0, line.length, round(ALONG_PATH * np.clip(line.length / 2, 1, LONGEST_PATH)) + 1)
        step, corner = np.nonzero(np.diff(on := on_deck(along), axis=0))
        leaves = on[step, corner]
        inside, outside = along[step + ~leaves], along[step + leaves]
        for _ in range(HALVINGS if len(step) else 0):
            stays = on_deck(middle := (inside + outside) / 2)[np.arange(len(step)), corner]
            inside, outside = np.where(stays, middle, inside), np.where(stays, outside, middle)
        edges = np.append(inside, inside + 3 * SNAP * np.where(leaves, 1, -1))
        return np.unique(np.clip(np.round(np.append(along, edges), 7), 0, line.length))

    def _on_path(self, lines: Geometry) -> Array:
        found = []
        for branch, (line, turn) in enumerate(product(parts(shapely.line_merge(only(lines, 1)), 1), self._turns)):
            along = self._distances(line, turn)
            found.append(np.column_stack([_places(line, along, turn), along, np.full(len(along), APART * branch)]))
        return np.vstack(found)

    def _on_surface(self, surface: Geometry) -> Array:
        room, found = surface.intersection(self.deck).buffer(SNAP / 2, join_style="mitre"), [np.empty((0, 5))]
        for branch, turn in enumerate(self._turns):
            angle = np.radians(self.vehicle.angle) + turn
            corners = _turned(self.corners.reshape(-1, 2), np.array([[0, 0, angle]]))[0]
            origins = only(shapely.intersection_all([shapely.affinity.translate(room, *-xy) for xy in corners]), 2)
            if origins.is_empty:
                continue
            axes = np.array([heading(angle), left_of(heading(angle))])
            reach = shapely.get_coordinates(origins) @ axes.T
            ticks = [np.linspace(low, high, ACROSS_SURFACE)[1:-1] for low, high in zip(reach.min(0), reach.max(0))]
            grid = np.stack(np.meshgrid(*ticks), axis=-1).reshape(-1, 2) @ axes
            rim = shapely.get_coordinates(origins.segmentize(origins.length / (4 * ACROSS_SURFACE)))
            xy = np.vstack([rim, grid[near(origins, grid, 0)]])
            xy = xy[np.sort(np.unique(np.round(xy / (3 * SNAP)), axis=0, return_index=True)[1])]
            found.append(np.column_stack([xy, np.full(len(xy), angle), xy @ axes.T + [0, APART * branch]]))
        return np.vstack(found)

    @cached_property
    def _table(self) -> Array:
        frame, vehicle = self.plan.frame, self.vehicle
        if vehicle.source and frame.length > LARGEST:
            raise InputError(f"'{vehicle.name}' is in kN and m, and the slab is {frame.length:g} across; use --scale")
        shape = shapely.transform(vehicle.geometry, frame.inward)
        table = self._on_path(shape) if vehicle.dimension == 1 else self._on_surface(shape)
        if not len(table):
            length, width = np.ptp(self.corners, axis=(0, 1)) * frame.length
            raise InputError(
                f"'{vehicle.name}' cannot stand on its surface: its wheels need {length:.4g} by {width:.4g} of slab, "
                f"heading at {vehicle.angle:g} degrees. Enlarge the surface or turn the vehicle, or give it a path"
            )
        if not (on := near(self.deck, _turned(self.corners.mean(axis=1), table), SNAP).any(axis=1)).any():
            raise InputError(f"'{vehicle.name}' has no wheel on the slab anywhere on its path; move the path onto it")
        return table[on]

    @property
    def places(self) -> Array:
        return self._table[:, :3]

    @cached_property
    def spots(self) -> KDTree:
        """The places in the two directions in which the vehicle moves. On a path the first is the distance along it."""
        return KDTree(self._table[:, 3:])

    @cached_property
    def centres(self) -> Array:
        """[place, wheel, xy]"""
        return _turned(self.corners.mean(axis=1), self.places)

    @cached_property
    def bodies(self) -> Array:
        """The room that it takes at each place."""
        return shapely.convex_hull(shapely.multipoints(_turned(self.corners.reshape(-1, 2), self.places)))

    def work(self, deflection: Array) -> Array:
        """At each place, from the deflection under each wheel."""
        return (deflection * near(self.plan.region, self.centres, SNAP)) @ [w.force for w in self.vehicle.wheels]

    def loads(self, place: Array, factor: float = 1.0, dead: bool = False) -> list[Load]:
        """What is off the slab carries nothing."""
        frame, vehicle, found = self.plan.frame, self.vehicle, []
        corners = _turned(self.corners.reshape(-1, 2), place[None]).reshape(-1, 4, 2)
        fixed = [self.deck, *(s.geometry for s in self.plan.supports), *(zone.geometry for zone in self.plan.zones)]
        for wheel, xy in zip(vehicle.wheels, corners):
            whole = shapely.Polygon(xy) if wheel.length else shapely.Point(xy[0])
            reach = min(SNAP, whole.length / 100) if wheel.length else SNAP
            moved = weld([*(shape for shape in fixed if shape.dwithin(whole, reach)), whole], reach)[-1]
            shape = only(moved.intersection(self.deck), 2) if wheel.length else moved
            if shape.area > 1e-4 * whole.area if wheel.length else self.deck.dwithin(shape, 1e-9):
                q = factor * vehicle.q * wheel.force / frame.moment / (moved.area or 1)
                found.append(Load(tidy(shape), q, dead=dead, case=vehicle.case, name=vehicle.name, vehicle=self.number))
        return found

    def factor_in(self, plan: Plan, first: Array) -> tuple[float, bool] | None:
        """The factor that a combination gave the wheels at their first place, and whether they are held constant."""
        mine = [load for load in plan.loads if load.vehicle == self.number]
        return (mine[0].q / self.loads(first)[0].q, mine[0].dead) if mine else None


def clear_of(route: Route, others: list[Geometry]) -> Array:
    """Which of its places are not taken by other vehicles."""
    return ~shapely.intersects(union(others), route.bodies) if others else np.ones(len(route.places), dtype=bool)


def first_places(routes: list[Route]) -> list[int]:
    """Each vehicle in turn where its wheels are furthest from the supports."""
    found: list[int] = []
    for route in routes:
        held = union(s.geometry for s in route.plan.supports if s.holds)
        work = route.work(np.nan_to_num(shapely.distance(held, shapely.points(route.centres))))
        if not (clear := clear_of(route, [other.bodies[i] for other, i in zip(routes, found)])).any():
            raise InputError(f"'{route.vehicle.name}' has no room beside the other vehicles; give each a lane")
        found.append(int(np.where(clear, np.round(work, 9), -1).argmax()))
    return found


def routes_of(plan: Plan) -> list[Route]:
    return [Route(vehicle, number, plan) for number, vehicle in enumerate(plan.source.vehicles)]


def with_vehicles(plan: Plan) -> Plan:
    """With every vehicle at a first place, so that it takes part in combinations like any load."""
    routes = routes_of(plan)
    wheels = [load for route, i in zip(routes, first_places(routes)) for load in route.loads(route.places[i])]
    sources = tuple(f"'{v.name}' is {v.source}, in kN and m" for v in plan.source.vehicles if v.source)
    doubts = [
        f"'{v.name}' has a twin beyond each mirror line, which moves with it; for one alone, draw the whole slab"
        for v in plan.source.vehicles
        if any(support.kind == "symmetry" for support in plan.supports)
    ]
    warnings = (*plan.warnings, *doubts)
    return replace(plan, loads=(*plan.loads, *wheels), defaults=plan.defaults + sources, warnings=warnings)
