"""Moves nodes so that the edges fall where the mechanism wants its hinges."""

import numpy as np
from scipy import sparse

from ..elements.deflection import Deflections, Mechanism
from ..elements.sensitivity import movements, sensitivity
from ..meshing.freedom import freedom, room
from ..solvers.clock import Clock
from ..solvers.conic import maximise, widened


def aligned(mechanism: Mechanism, reach: float, clock: Clock, tolerance: float) -> Mechanism:
    space = mechanism.space
    slab_mesh, statics = space.slab_mesh, space.statics
    plan, mesh = slab_mesh.plan, slab_mesh.mesh
    moves = movements(freedom(mesh.points, plan.features, plan.outline_graph[0]))
    moves = sparse.diags_array(reach * room(mesh).repeat(2)) @ moves
    size = plan.live_size
    change = sensitivity(Mechanism(space, mechanism.values * size / mechanism.live_work), moves)
    program, rows = statics.program(space.work(slab_mesh.live) / size, space.work(slab_mesh.dead))
    slope = widened(sparse.hstack([change.bending.T, change.hinges.T, -change.live[:, None] / size]), program.unknowns)
    n=moves.shape[1]
    gain = np.concatenate([np.arange(program.unknowns) == statics.unknowns, -np.ones(2*n)])
    each = sparse.eye_array(n)
    u=program.unknowns
    r = program.equal(sparse.hstack([slope, -each, each]), change.dead - change.turning)
    program.at_most(-sparse.eye_array(2*n,u+2*n,k=u),np.zeros(2*n))
    solution = maximise(program, gain, clock, tolerance)
    step = np.clip(-solution.multipliers[r], -1, 1)
    moved = slab_mesh.moved(mesh.points + (moves @ step).reshape(-1, 2))
    return Mechanism(Deflections(moved, space.degree), statics.deflections(solution.multipliers, rows))
