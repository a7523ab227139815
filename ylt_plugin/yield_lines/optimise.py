"""Geometric optimisation: moves the nodes of a triangulated pattern to lower its load."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np
from scipy import sparse

from ..elements.sensitivity import area_change, movements, sensitivity
from ..geometry import Array
from ..meshing.freedom import freedom
from ..solvers.clock import Clock
from ..solvers.linear import LinearProgram, NoOptimum, minimise
from .nodal import Hinged, gradient, nodal_program, solve_nodal

FIRST_STEP = 0.08  # of the slab's size
FLATTEST = 1e-6  # the least height of a triangle


class Search:
    """The load factor as a function of the nodes' movements from a start. It remembers the best pattern."""

    def __init__(self, start: Hinged, clock: Clock) -> None:
        self.start, self.clock = start.mechanism.space.slab_mesh, clock
        plan = self.start.plan
        on_beams = self.start.mesh.segments[self.start.beams.segment].reshape(-1, 2)  # these stay where they are
        fixed = np.vstack([plan.outline_graph[0], on_beams])
        self.moves = movements(freedom(self.start.mesh.points, plan.features, fixed))
        self.best, self.place = start, np.zeros(self.moves.shape[1])

    def at(self, place: Array) -> Hinged | None:
        """None where a triangle would turn over."""
        if self.clock.out:
            raise NoOptimum("the time ran out")
        moved = self.start.moved(self.start.mesh.points + (self.moves @ place).reshape(-1, 2))
        if (moved.mesh.areas <= np.minimum(FLATTEST * moved.mesh.lengths.max(axis=1), self.start.mesh.areas) / 2).any():
            return None
        hinged = solve_nodal(moved, self.clock)
        if hinged.load_factor < self.best.load_factor - 1e-11 * abs(self.best.load_factor):
            self.best, self.place = hinged, place
        return hinged

    def load(self, place: Array) -> float:
        hinged = self.at(place)
        return hinged.load_factor if hinged else np.inf

    def slope(self, hinged: Hinged) -> Array:
        return gradient(hinged, sensitivity(hinged.mechanism, self.moves))


def sequential(search: Search, least_step: float) -> None:
    """Linear programs in the rotations and the movements together, within a trust region.

    The rotations' signs are left to each program, so a sharp valley between two mechanisms is followed, not crossed.
    """
    radius, last = np.full(len(search.place), FIRST_STEP), np.zeros(len(search.place))
    for _ in range(150):
        before = search.best
        space, size = before.mechanism.space, search.start.plan.live_size
        base, change = nodal_program(space), sensitivity(before.mechanism, search.moves)
        turn = sparse.diags_array(-1 / space.slab_mesh.hinge_lengths) @ change.hinges
        columns = sparse.vstack(
            [
                turn,
                sparse.csr_array((space.slab_mesh.beams.count, turn.shape[1])),
                sparse.csr_array(change.live[None] / size),
            ]
        )
        areas = sparse.diags_array(1 / space.slab_mesh.mesh.areas) @ area_change(space.slab_mesh.mesh, search.moves)
        program = LinearProgram(
            np.concatenate([base.cost, change.turning - change.dead]),
            sparse.block_array([[base.matrix, columns], [None, areas]]),
            np.append(base.row_low, np.full(areas.shape[0], -0.75)),
            np.append(base.row_high, np.full(areas.shape[0], np.inf)),
            np.append(base.low, -radius),
            np.append(base.high, radius),
        )
        solution = minimise(program, search.clock)
        step, promised = solution.x[len(base.cost) :], before.load_factor - solution.value / size
        if promised <= least_step**2 * abs(before.load_factor) or radius.max() < least_step:
            return
        gained = before.load_factor - search.load(search.place + step)
        radius = np.minimum(radius * np.where(step * last < 0, 0.5, 1.3), FIRST_STEP)
        radius, last = (
            (radius, step) if gained > 0.3 * promised else (np.minimum(radius, np.abs(step).max()) * 0.4, 0 * step)
        )


def _explore(search: Search, place: Array, load: float, directions: Array) -> tuple[Array, float]:
    for direction in directions:
        for trial in (place + direction, place - direction):
            found = search.load(trial)
            if found < load - 1e-11 * abs(load):
                place, load = trial, found
                break
    return place, load


def _diagonals(search: Search) -> Iterator[Array]:
    """Directions at 45 degrees to each pair of axes whose nodes share a triangle."""
    mesh, axes = search.start.mesh, np.eye(len(search.place))
    node = np.abs(search.moves).argmax(axis=0) // 2
    joined = {tuple(sorted(pair)) for pair in mesh.edge_nodes.tolist()}
    for i, j in combinations(range(len(axes)), 2):
        if node[i] == node[j] or (node[i], node[j]) in joined:
            yield from (axes[i] + axes[j], axes[i] - axes[j])


def hooke_jeeves(search: Search, least_step: float) -> None:
    """Ramsay and Johnson's direct search. Before the step shrinks it explores at 45 degrees to the axes as well,
    because on the floor of their valley every move along an axis climbs."""
    axes, diagonals = np.eye(len(search.place)), np.array(list(_diagonals(search)))
    step = FIRST_STEP
    while step > least_step:
        base, load = search.place, search.best.load_factor
        place, found = _explore(search, base, load, step * axes)
        if found >= load:
            place, found = _explore(search, base, load, step * diagonals)
        if found >= load:
            step /= 4
        while found < load:
            leap, base, load = 2 * place - base, place, found
            place, found = _explore(search, leap, search.load(leap), step * axes)


def _line_search(search: Search, direction: Array, step: float, least_step: float) -> float:
    """Golden sections along a direction. Returns the distance moved."""
    base, load, direction = search.place, search.best.load_factor, direction / np.abs(direction).max()
    while (found := search.load(base + step * direction)) >= load:
        step = step / 4
        if step < least_step:
            return 0.0
    low, high = 0.0, 2.6 * step
    while (further := search.load(base + high * direction)) < found:
        low, step, high, found = step, high, 2.6 * high, further
    for _ in range(10):
        trial = step + 0.382 * (high - step if high - step > step - low else low - step)
        value = search.load(base + trial * direction)
        if value < found:
            step, found, trial = trial, value, step
        low, high = (trial, high) if trial < step else (low, trial)
    return step


def fletcher_reeves(search: Search, least_step: float) -> None:
    """Conjugate gradients (Wüst and Wagner, section 5.2). At a break in the slope, where they stall, the search
    restarts along the shortest blend of the gradients on both sides."""
    slope = search.slope(search.best)
    direction, step, stalls = -slope, FIRST_STEP, 0
    for count in range(1, 60 * len(slope)):
        if np.abs(direction).max() < 1e-9 * abs(search.best.load_factor) or stalls > len(slope) + 2:
            return
        moved = _line_search(search, direction, step, least_step)
        if moved > 10 * least_step:
            new = search.slope(search.best)
            direction = -new + (count % len(slope) > 0) * (new @ new) / (slope @ slope) * direction
            slope, step, stalls = new, moved, 0
            continue
        beyond = search.at(search.place + 100 * least_step * direction / np.abs(direction).max())
        other = search.slope(beyond or search.best)
        share = np.clip(slope @ (slope - other) / max((slope - other) @ (slope - other), 1e-300), 0, 1)
        slope = slope + share * (other - slope)
        direction, step, stalls = -slope, FIRST_STEP / 4, stalls + 1


OPTIMISERS: dict[str, Callable[[Search, float], None]] = {
    "sequential": sequential,
    "hooke-jeeves": hooke_jeeves,
    "fletcher-reeves": fletcher_reeves,
    "none": lambda *_: None,
}


def optimise(start: Hinged, optimiser: str, clock: Clock, least_step: float = 1e-6) -> Hinged:
    """The best pattern found. It is valid wherever the search ends, so running out of time only costs accuracy."""
    search = Search(start, clock)
    with suppress(NoOptimum):
        if len(search.place):
            OPTIMISERS[optimiser](search, least_step)
    return search.best
