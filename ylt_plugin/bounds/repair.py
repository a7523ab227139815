"""Equilibrium restored without passing yield.

The least change that balances a solver's field treats all moments alike. Where a capacity is zero, or a support has
lifted, some of them have no room at all, and scaling the field back does not make any. Here each change is measured
against the room that there is, as in one step of an interior-point method.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..elements.bernstein import scatter
from ..elements.moments import Moments
from ..geometry import Array
from ..meshing.bare import has_bare_zone
from ..meshing.slab_mesh import HELD, LIFTS
from ..solvers.conic import widened
from ..solvers.least_squares import least_change
from ..strength.criteria import Room

# Share of the largest capacity that counts as room everywhere. At 1e-7 the equations are too ill-conditioned to balance
# a slab that lifts.
LEAST_ROOM = 1e-5
REPAIRS = 3  # the excess falls about tenfold in each, down to what the solver has gained from it


def _room(space: Moments, unknowns: Array) -> Room:
    moments = (space.spread @ unknowns).reshape(-1, 3)
    found = Room(np.zeros(moments.shape), np.zeros((*moments.shape, 3)))
    for number, zone in enumerate(space.slab_mesh.plan.zones):
        mine = space.statics.zone == number
        room = zone.strength.room(moments[mine], LEAST_ROOM)
        found.back[mine], found.axes[mine] = room.back, room.axes
    return found


def _in_rows(rows: Array, values: Array, count: int) -> sparse.csr_array:
    """A column for each value, which stands in its row."""
    return scatter(values, rows, np.arange(len(rows)), (count, len(rows)))


def repaired(space: Moments, unknowns: Array, load: Array) -> Array:
    """Moments near these that balance the load, and keep as well as they can to their limits. Callers check them.

    The changes are sought at each control point by itself, in each beam, and in what is left of each limit. Equations
    then tie them: the supports' reactions and the moments carry the load, Mnn does not jump, and the limits add up.
    """
    statics, room = space.statics, _room(space, unknowns)
    gather, jumps = space.gather
    slots = np.arange(room.back.size).reshape(-1, 3)
    axes = scatter(room.axes, slots[..., None], slots[:, None], (slots.size, slots.size))
    start = unknowns + gather @ room.back.ravel()

    # Beams' moments, and hinges of limited fixity: each is one unknown between two limits.
    limited, (least, most) = statics.normal_moments, statics.limits.T
    allowed = np.clip(limited @ start, least, most)
    spare = np.minimum(allowed - least, most - allowed) + LEAST_ROOM
    in_beams = np.arange(space.size - space.in_beams[1].shape[1], space.size)
    change = sparse.hstack([gather @ axes, _in_rows(in_beams, np.ones(len(in_beams)), space.size)], format="csr")

    rows = statics.restraint != HELD
    left = (load - statics.equilibrium @ start)[rows]
    lifts = np.flatnonzero(statics.restraint[rows] == LIFTS)
    reactions = np.maximum(left[lifts], 0)
    left[lifts] -= reactions

    matrix = sparse.block_array(
        [
            [statics.equilibrium[rows] @ change, _in_rows(lifts, reactions + LEAST_ROOM, len(left)), None],
            [widened(jumps @ axes, change.shape[1]), None, None],
            [limited @ change, None, _in_rows(np.arange(len(spare)), spare, len(spare))],
        ],
        format="csr",
    )
    target = np.concatenate([left, -jumps @ room.back.ravel(), allowed - limited @ start])
    return start + change @ least_change(matrix, target)[: change.shape[1]]


def in_balance(space: Moments, unknowns: Array, load: Array) -> Iterator[Array]:
    """Fields near the solver's that balance the load, the cheapest first."""
    yield space.balanced(unknowns, load)
    if has_bare_zone(space.slab_mesh.plan) or (space.statics.restraint == LIFTS).any():
        for _ in range(REPAIRS):
            unknowns = repaired(space, unknowns, load)
            yield unknowns
