"""Several vehicles on one plan: their first places, and the room that they leave each other."""

from dataclasses import replace

import numpy as np
import shapely

from ..errors import InputError
from ..geometry import Array, Geometry, union
from .plan import Plan
from .routes import Route
from .vehicle_doubts import doubts_about


def clear_of(route: Route, others: list[Geometry]) -> Array:
    """Which of its places are not taken by other vehicles."""
    return ~shapely.intersects(union(others), route.bodies) if others else np.ones(len(route.places), dtype=bool)


def first_places(routes: list[Route], together: bool = True) -> list[int]:
    """Each vehicle in turn where its wheels are furthest from the supports. Those that need not be on the slab
    `together` may overlap, where there is no other room."""
    found: list[int] = []
    for route in routes:
        clear = clear_of(route, [other.bodies[i] for other, i in zip(routes, found)]) if found else np.ones(1, bool)
        if together and not clear.any():
            raise InputError(f"'{route.vehicle.name}' has no room beside the other vehicles; give each a lane")
        found.append(int(np.where(clear | ~clear.any(), np.round(route.work(route.spans), 9), -1).argmax()))
    return found


def routes_of(plan: Plan) -> list[Route]:
    return [Route(vehicle, number, plan) for number, vehicle in enumerate(plan.source.vehicles)]


def require_room(plan: Plan) -> None:
    """For the vehicles that are among the plan's loads."""
    present = {load.vehicle for load in plan.loads} - {None}
    if len(present) > 1:
        first_places([route for route in routes_of(plan) if route.number in present])


def with_vehicles(plan: Plan) -> Plan:
    """With every vehicle at a first place, so that it takes part in combinations like any load."""
    routes = routes_of(plan)
    places = first_places(routes, together=False)
    wheels = [load for route, i in zip(routes, places) for load in route.loads(route.places[i])]
    sources = tuple(f"'{v.name}' is {v.source}, in kN and m" for v in plan.source.vehicles if v.source)
    questions = (*plan.questions, *(question for route in routes for question in doubts_about(route)))
    return replace(plan, loads=(*plan.loads, *wheels), defaults=plan.defaults + sources, questions=questions)
