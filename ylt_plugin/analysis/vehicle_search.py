"""Where vehicles are worst. Each place that is tried gets a lower bound, and one that gets none counts as the worst.

A mechanism favours the place that it was found for, so it can only point to other parts of the slab. The last steps
compare the lower bounds themselves, at places ever closer together.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from ..bounds import lower_rounds
from ..bounds.lower import Lower
from ..geometry import norm
from ..meshing.generate import span_spacing
from ..model.numbers import at
from ..model.questions import Place
from ..placing import telling_places
from ..placing.plan import Plan
from ..placing.routes import APART
from ..placing.stability import moves_under_load
from ..placing.vehicles import clear_of, first_places, routes_of
from ..solvers.clock import Clock
from ..solvers.jobs import Chain, Job, Jobs
from .bracket import as_solved
from .findings import PlacedVehicle, TriedPlace

State = tuple[int, ...]  # each vehicle's place
ABSENT = -1  # the place of a vehicle that is not on the slab
STARTS = (10, 40)  # the fewest and the most evenly spread places that are tried first, for each vehicle
MOST_TELLING = 300  # places that the slab's features point to
RIVALS, RIVAL = 4, 1.15  # so many starts are followed up, if they are within this factor of the worst
COMPARED = 2  # rounds of the lower bound after which places are compared
FLAT = 0.6  # share of the gap: if no neighbour is better off by more, the worst lies within a third of the gap
MOST_ROUNDS = 7
MOST_EMPTY = 3  # rounds without any bound, after which a place is left to a whole analysis


@dataclass(eq=False)
class Trial:
    """One placing, with the lower bound after each round."""

    plan: Plan
    bounds: list[float]
    last: Lower | None = None
    analysed: bool = False

    @property
    def bound(self) -> float:
        return max(self.bounds, default=0.0)

    def _round(self, clock: Clock) -> Lower:
        plan, last = as_solved(self.plan), self.last
        mesh = (
            lower_rounds.next_lower_mesh(plan, last.moments.mesh, last) if last else lower_rounds.first_lower_mesh(plan)
        )
        return lower_rounds.lower_round(plan, mesh, 1e-4, clock)

    def rounds(self, wanted: Callable[["Trial"], bool]) -> Chain:
        while len(self.bounds) < MOST_ROUNDS and (wanted(self) if self.bound else len(self.bounds) < MOST_EMPTY):
            triangles = 2 * len(self.last.moments.mesh.triangles) if self.last else 400
            found = yield Job("a place of the vehicles", lower_rounds.lower_work(triangles), self._round)
            if not found:
                return
            self.bounds.append(found.safe.bound if found.safe else 0.0)
            self.last = replace(found, safe=None)

    def may_reach(self, target: float) -> bool:
        """Each round is taken to gain at most three quarters of what the last did."""
        gain = self.bounds[-1] - self.bounds[-3] if len(self.bounds) > 3 else np.inf
        return self.bound < target <= self.bound + 3 * gain


class Search:
    def __init__(self, plan: Plan, gap: float) -> None:
        self.plan, self.gap, self.failures, self.trials = plan, gap, list[str](), dict[State, Trial]()
        routes = routes_of(plan)
        factors = [r.factor_in(plan, r.places[i]) for r, i in zip(routes, first_places(routes, together=False))]
        self.routes = [route for route, factor in zip(routes, factors) if factor]
        self.factors = [factor for factor in factors if factor]
        self.first: State = tuple(first_places(self.routes))
        self.given: list[State] = [self.first]
        self.untried = 0

    def placed(self, state: State) -> Plan:
        loads = [load for load in self.plan.loads if load.vehicle is None]
        factored = any(load.factored for load in self.plan.loads)
        for route, place, factor in zip(self.routes, state, self.factors):
            if place != ABSENT:
                loads += [replace(load, factored=factored) for load in route.loads(route.places[place], *factor)]
        return self.plan.with_loads(loads)

    def trial(self, state: State) -> Trial:
        return self.trials.setdefault(state, Trial(self.placed(state), []))

    def also_try(self, other: "Search", state: State) -> None:
        """With some of the vehicles where another search has them."""
        own = self.first
        for route, place in zip(other.routes, state):
            number = [mine.number for mine in self.routes].index(route.number)
            own = own if place == ABSENT else self._put(own, number, place)
        self.given.append(own)

    def _run(self, trials: Iterable[Trial], wanted: Callable[[Trial], bool], clock: Clock) -> None:
        Jobs({f"place {n:04}": trial.rounds(wanted) for n, trial in enumerate(trials)}, clock, self.failures).run()

    def _tried(self, states: Iterable[State], rounds: int, clock: Clock) -> dict[State, float]:
        """Their bounds after so many rounds. A place where nothing bends the slab is not tried."""
        states = list(dict.fromkeys(states))
        for state in states:
            if state not in self.trials and not clock.out:
                plan = self.placed(state)
                if moves_under_load(plan):
                    self.trials[state] = Trial(plan, [])
        mine = {state: self.trials[state] for state in states if state in self.trials}
        self._run(mine.values(), lambda trial: len(trial.bounds) < rounds, clock)
        return {state: trial.bound for state, trial in mine.items() if trial.bound}

    def _moved(self, state: State, number: int, scores: np.ndarray) -> State:
        """With one vehicle at its place of least score. Others that are in its way go to the nearest that is clear."""
        found = {number: int(scores.argmin())}
        for other, route in ((n, route) for n, route in enumerate(self.routes) if n != number):
            clear = clear_of(route, [self.routes[n].bodies[i] for n, i in found.items()])
            if not clear.any():
                return state
            found[other] = int(
                np.where(clear, norm(route.spots.data - route.spots.data[state[other]]), np.inf).argmin()
            )
        return tuple(found[n] for n in range(len(state)))

    def _put(self, state: State, number: int, place: int) -> State:
        return self._moved(state, number, np.arange(len(self.routes[number].places)) != place)

    def _starts(self, number: int, state: State) -> tuple[list[State], float]:
        """Places for one vehicle: those that the slab points to, and then each as far as can be from those before.
        With how far apart they end up."""
        spots, telling = self.routes[number].spots.data, telling_places.for_bending(self.routes[number])
        self.untried += len(telling[MOST_TELLING:])
        found = [state, *(self._put(state, number, place) for place in telling[:MOST_TELLING])]
        apart, wanted = KDTree(spots[[one[number] for one in found]]).query(spots)[0], span_spacing(self.plan)
        while len(found) < STARTS[bool(apart.max() > wanted)] + len(telling) // 2 and apart.max() > 0:
            found.append(self._moved(state, number, -apart))
            apart = np.minimum(apart, norm(spots - spots[apart.argmax()]))
        return found, float(min(max(apart.max(), 0.01), 1))

    def _guided(self, state: State) -> State:
        """Each vehicle where it does most work on the state's rough mechanism."""
        last = self.trials[state].last
        if last is not None:
            for number, route in enumerate(self.routes):
                deflection = last.deflection[last.moments.mesh.locate(route.centres.reshape(-1, 2))]
                clear = clear_of(route, [self.routes[n].bodies[i] for n, i in enumerate(state) if n != number])
                work = np.where(clear, route.work(deflection.reshape(route.centres.shape[:2])), -np.inf)
                state = self._moved(state, number, -work)
        return state

    def _neighbours(self, state: State, step: float) -> list[State]:
        """Each vehicle moved alone, and all moved together."""
        found, ways = [], [[1, 0], [-1, 0], [0, 1], [0, -1]]
        for way in np.array(ways if any(route.vehicle.dimension == 2 for route in self.routes) else ways[:2]):
            together = state
            for number, route in enumerate(self.routes):
                scores = norm(route.spots.data - route.spots.data[state[number]] - step * way)
                found.append(self._moved(state, number, scores))
                together = self._moved(together, number, scores)
            found.append(together)
        return [other for other in found if other != state]

    def _descend(self, state: State, step: float, clock: Clock) -> None:
        while not clock.out and (others := self._neighbours(state, step)):
            bounds = self._tried([state, *others], COMPARED, clock)
            if state not in bounds:
                return
            best = min(bounds, key=bounds.__getitem__)
            compared = [trial.bound for trial in self.trials.values() if len(trial.bounds) >= COMPARED and trial.bound]
            least = min(compared, default=np.inf)  # there may be none, if the time ran out
            spread = max(bounds.values()) - bounds[best]
            if bounds[best] < bounds[state] * (1 - self.gap / 20):
                state = best
            elif spread < FLAT * self.gap * bounds[state] or bounds[state] - spread > least:
                return
            else:
                step /= 2

    def _follow_up(self, step: float, clock: Clock) -> None:
        known = {state: trial.bound for state, trial in self.trials.items() if trial.bound}
        rivals: list[tuple[State, float]] = []
        for state in sorted(known, key=known.__getitem__):
            # In a short bay the steps must be short too, or they would all land outside it.
            own = min(step, max(float(route.spans[place].max()) for route, place in zip(self.routes, state)) + 1e-3)
            if known[state] < RIVAL * min(known.values()) and all(self._apart(state, s) > 1.5 * h for s, h in rivals):
                rivals.append((state, own))
        for state, own in rivals[:RIVALS]:
            clock.say(f"{len(self.trials)} places of the vehicles tried")
            self._descend(state, own / 2, clock)

    def explore(self, clock: Clock) -> None:
        bounds, step = self._tried(self.given, 1, clock), 0.0
        state = min(bounds, key=bounds.__getitem__, default=self.first)
        for number in range(len(self.routes)):
            starts, spacing = self._starts(number, state)
            bounds = self._tried(starts, 1, clock)
            bounds |= self._tried(map(self._guided, sorted(bounds, key=bounds.__getitem__)[:RIVALS]), 1, clock)
            state, step = min(bounds, key=bounds.__getitem__, default=state), max(step, spacing)
        self._follow_up(step, clock)
        for number, route in enumerate(self.routes):  # the load factor has a kink at these, which steps only straddle
            worst = self.worst()
            close = route.brinks[norm(route.spots.data[route.brinks] - route.spots.data[worst[number]]) < step / 2]
            self._tried([self._put(worst, number, place) for place in close], COMPARED, clock)
        worst = self.worst()
        without = [(*worst[:number], ABSENT, *worst[number + 1 :]) for number in range(len(worst))]
        self._tried([*without, (ABSENT,) * len(worst)], COMPARED, clock)

    def for_shear(self, state: State, depth: float) -> list[State]:
        """Each vehicle at the places that may be worst for shear and punching, with the others as near to the state."""
        state = tuple(first if place == ABSENT else place for place, first in zip(state, self.first))
        found = []
        for number, route in enumerate(self.routes):
            places = [*telling_places.for_shear(route, depth), *telling_places.for_bending(route)]
            for place in places:
                found.append(self._put(state, number, place))
                if len(self.routes) > 1:
                    found.append(self._gathered(found[-1], number))
        return [one for one in dict.fromkeys(found) if moves_under_load(self.placed(one))]

    def _gathered(self, state: State, number: int) -> State:
        """With the other vehicles as close to this one as they can come."""
        found, centre = {number: state[number]}, self.routes[number].places[state[number], :2]
        for other, route in enumerate(self.routes):
            if other != number:
                clear = clear_of(route, [self.routes[n].bodies[i] for n, i in found.items()])
                if not clear.any():
                    return state
                found[other] = int(np.where(clear, norm(route.places[:, :2] - centre), np.inf).argmin())
        return tuple(found[n] for n in range(len(state)))

    def _apart(self, first: State, second: State) -> float:
        return max(float(norm(r.spots.data[a] - r.spots.data[b])) for r, a, b in zip(self.routes, first, second))

    def worst(self) -> State:
        """A place that gave no bound comes first, and then the least of those that have been compared."""
        tried = {state: trial for state, trial in self.trials.items() if trial.bounds}
        compared = any(trial.analysed for trial in tried.values())

        def rank(state: State) -> tuple[bool, bool, float]:
            trial = tried[state]
            return bool(trial.bound), len(trial.bounds) < COMPARED and not compared, trial.bound

        return min(tried, key=rank, default=self.first)

    def raise_to(self, target: float, clock: Clock) -> None:
        self._run(
            [t for t in self.trials.values() if t.bound and not t.analysed],
            lambda trial: trial.may_reach(target),
            clock,
        )

    def _place(self, number: int, index: int) -> tuple[Place, float]:
        """The vehicle's origin and its heading in degrees."""
        *xy, angle = self.routes[number].places[index]
        x, y = (np.round(self.plan.frame.outward(np.array(xy)), 9) + 0.0).tolist()
        return (x, y), round(float(np.degrees(angle)), 9) % 360

    def in_words(self, state: State) -> str:
        words = []
        for number, (route, place) in enumerate(zip(self.routes, state)):
            where = "absent" if place == ABSENT else f"at {at(np.round(self._place(number, place)[0], 3) + 0.0)}"
            words.append(f"'{route.vehicle.name}' {where}")
        return " and ".join(words)

    def _tried_place(self, number: int, index: int, lower: float) -> TriedPlace:
        route, tried = self.routes[number], TriedPlace(*self._place(number, index), lower)
        if route.vehicle.dimension == 2:
            return tried
        along, run = route.spots.data[index]
        return replace(tried, distance=float(along * self.plan.frame.length), run=round(run / APART))

    def described(self, state: State) -> tuple[PlacedVehicle, ...]:
        rows = []
        for number, (route, (factor, _)) in enumerate(zip(self.routes, self.factors)):
            if state[number] == ABSENT:
                continue
            bounds = [(s[number], t.bound) for s, t in self.trials.items() if t.bound and s[number] != ABSENT]
            tried = tuple(self._tried_place(number, index, lower) for index, lower in bounds)
            vehicle, count = route.vehicle, len({index for index, _ in bounds})
            position, angle = self._place(number, state[number])
            wheels = tuple(vehicle.wheels)
            rows.append(
                PlacedVehicle(vehicle.name, vehicle.type, position, angle, count, factor * vehicle.q, wheels, tried)
            )
        return tuple(rows)
