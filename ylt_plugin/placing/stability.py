"""Whether a slab stands at all, and whether its load can bring it down."""

import numpy as np
import shapely

from ..errors import InputError
from ..geometry import TOUCH, left_of, near, union, unit
from ..model.slab import Load, total_and_magnitude
from ..model.supports import ANY
from .plan import Plan


def require_stable(plan: Plan) -> None:
    """Refuses a slab that can move as a rigid body, or whose live load has nothing to work on."""
    if not any(s.holds for s in plan.supports):
        raise InputError("the slab has no supports; name curves 'supported' or 'clamped', or points 'column'")
    number = plan.support_along(plan.features)
    columns = shapely.get_coordinates([s.geometry for s in plan.supports if s.is_point or s.is_bed])
    for piece in plan.pieces:
        rows = [[1, *xy] for xy in columns[near(piece, columns)]]
        mine = (number >= 0) & near(piece, plan.features.mean(axis=1))
        for (start, end), support in zip(plan.features[mine], (plan.supports[i] for i in number[mine])):
            rows += [[1, *start], [1, *end]] if support.holds else []
            rows += [[0, *left_of(unit(end - start))]] if support.clamps or not support.holds else []
        if not rows or np.linalg.matrix_rank(np.array(rows), tol=10 * TOUCH) < 3:
            raise InputError(
                f"the slab at {plan.frame.place(piece)} is a mechanism with no load: its supports let it "
                "turn or drop as a rigid body; add a support off their line, or clamp an edge"
            )
    _require_held(plan)
    if not moves_under_load(plan):
        raise InputError(
            "the live load is zero or stands wholly on supports, so no load factor makes the slab collapse"
        )


def _require_held(plan: Plan) -> None:
    """Refuses a plate that its live load would lift off, or push away, with nothing to resist it."""
    total, magnitude = total_and_magnitude(plan.loads, dead=0)
    pushes, pulls = (any(support.limits[side] for support in plan.supports) for side in (0, 1))
    if plan.has_dead_load or all(support.is_classical for support in plan.supports):
        return
    if not pushes and total > -1e-9 * magnitude:
        raise InputError("nothing holds the plate against its load: bolts only pull. Add 'ground' for it to bear on")
    if not pulls and total < 1e-9 * magnitude:
        raise InputError(
            "nothing holds the plate against its load: the ground only pushes. Add a 'bolt', or its weight"
        )


def moves_under_load(plan: Plan) -> bool:
    """Whether any live load can do work."""

    def held(load: Load) -> bool:
        bearing = [s.geometry for s in plan.supports if s.limits[0 if load.q > 0 else 1] == ANY]
        return not load.is_couple and union(bearing).buffer(4 * TOUCH).covers(load.geometry)

    return any(not load.dead and (load.q or load.low) and not held(load) for load in plan.loads)
