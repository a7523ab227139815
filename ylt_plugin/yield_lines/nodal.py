"""Munro and da Fonseca's linear program in nodal form (Wüst and Wagner, section 4)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..elements.deflection import Deflections, Mechanism
from ..elements.sensitivity import Sensitivity
from ..geometry import Array
from ..meshing.refine import cut_at_zero
from ..meshing.slab_mesh import SlabMesh
from ..solvers.clock import Clock
from ..solvers.linear import LinearProgram, minimise


@dataclass(frozen=True)
class Hinged:
    """The best mechanism on a mesh. The duals give the normal moment at each hinge, and the load that these carry."""

    mechanism: Mechanism
    moments: Array
    static_factor: float

    @property
    def load_factor(self) -> float:
        return self.mechanism.load_factor


def nodal_program(space: Deflections) -> LinearProgram:
    """Equations 18 to 23. The unknowns are the sagging rotations, the hogging rotations and the deflections."""
    slab_mesh = space.slab_mesh
    in_beams, capacity = space.beam_turns
    turns, costs = (
        sparse.vstack([space.rotation, in_beams]),
        np.hstack([slab_mesh.capacity * slab_mesh.hinge_lengths, capacity]),
    )
    live = sparse.csr_array(space.work(slab_mesh.live)[None] / slab_mesh.plan.live_size)
    # A support that gives way is one more hinge, whose rotation is its movement.
    giving = np.flatnonzero(space.giving.any(axis=1))
    turns = sparse.vstack([turns, sparse.eye_array(space.size, format="csr")[giving]])
    costs = np.hstack([costs, space.giving[giving].T])
    each = sparse.eye_array(turns.shape[0], format="csr")
    matrix = sparse.block_array([[each, -each, -turns], [None, None, live]])
    cost = np.concatenate([*costs, -space.work(slab_mesh.dead)])
    target = np.append(np.zeros(each.shape[0]), 1)
    rotations = (2 * each.shape[0], 0)
    low, high = np.pad(space.range[0], rotations), np.pad(space.range[1], rotations, constant_values=np.inf)
    return LinearProgram(cost, matrix, target, target, low, high)


def solve_nodal(slab_mesh: SlabMesh, clock: Clock) -> Hinged:
    space = Deflections(slab_mesh, 1)
    program = nodal_program(space)
    solution = minimise(program, clock)
    deflections = np.clip(solution.x, program.low, program.high)[-space.size :]
    moments = solution.duals[: len(slab_mesh.hinge_side)] / slab_mesh.hinge_lengths
    return Hinged(space.supported(deflections), moments, float(solution.duals[-1]) / slab_mesh.plan.live_size)


def with_neutral_axes(mechanism: Mechanism) -> Mechanism:
    """The same mechanism on triangles that each sink or rise as a whole, so that the ground's work is exact."""
    slab_mesh = mechanism.space.slab_mesh
    if not slab_mesh.plan.gives_way:
        return mechanism
    mesh, values = cut_at_zero(slab_mesh.mesh, mechanism.control_values)
    return Deflections(SlabMesh(slab_mesh.plan, mesh), 1).supported(values)


def gradient(hinged: Hinged, change: Sensitivity) -> Array:
    """The change in load factor with each movement, from the duals (equation 28)."""
    work = hinged.moments @ change.hinges + change.turning - change.dead - hinged.load_factor * change.live
    return work / hinged.mechanism.live_work
