"""The moments under a given load: of all safe fields, the one of least complementary energy (Haar and von Karman).

The program is strictly convex, so the field is unique. It is the elastic field until something yields or lifts off.
"""

from dataclasses import replace

import numpy as np

from ..elements.elastic import elastic_moments, energy_of
from ..elements.moments import Moments
from ..elements.unfold import whole_moments
from ..errors import AnalysisError
from ..meshing.generate import NO_POINTS
from ..meshing.refine import refine, within_room
from ..meshing.slab_mesh import SlabMesh
from ..placing.plan import Plan
from ..placing.symmetry import Folded
from ..solvers.clock import Clock
from ..solvers.conic import SETTINGS, maximise
from .lower import OUT_OF_BALANCE, SafeField

DIRECT = 1000  # triangles up to which the elastic field is tried first, as it costs little and is often the answer
TOLERANCE = 1e-5  # on the energy; with more, a field at the lower bound often fails its checks and is sought again
# Shares of the largest capacity: that which stands in for a capacity of zero, and that which the solver's rounding may
# add to any. This field proves no bound.
FLOOR, OVER_YIELD = 2e-5, 8e-5


def elastic_plastic(plan: Plan, safe: SafeField, factor: float, fewest: int, clock: Clock) -> SafeField:
    """On the mesh of a field that carries this factor, with its largest triangles cut up to about the `fewest`."""
    mesh, tight = safe.field.mesh, factor > 0.999 * safe.bound
    for _ in range(0 if tight else 3):
        if len(mesh.triangles) < 0.8 * fewest:
            mesh = refine(mesh, within_room(mesh.areas > mesh.areas.mean() / 2, mesh.areas, fewest), NO_POINTS)
    plan = replace(plan, zones=tuple(replace(z, criterion=z.strength.with_floor(FLOOR)) for z in plan.zones))
    space = Moments(slab_mesh := SlabMesh(plan, mesh), safe.space.degree)
    load = factor * space.forces(slab_mesh.live) + space.forces(slab_mesh.dead)

    def fit(unknowns: np.ndarray, excess: float) -> SafeField | None:
        field = SafeField(space, unknowns, factor)
        return field if field.yield_residual <= excess and field.equilibrium_residual <= 10 * OUT_OF_BALANCE else None

    direct = len(mesh.triangles) <= DIRECT and not tight
    if direct and (found := fit(elastic_moments(space, [slab_mesh.live, slab_mesh.dead]) @ [factor, 1], 1e-9)):
        return found
    size = safe.unknowns @ energy_of(safe.space) @ safe.unknowns * (np.abs(load).sum() / np.abs(safe.load).sum()) ** 2
    # The solver stalls unless the energy is about 1 for each unknown.
    energy, program = energy_of(space) * space.statics.unknowns / size, space.statics.program(None, load)[0]
    for attempt in range(len(SETTINGS)):
        solution = maximise(program, np.zeros(0), clock, TOLERANCE, attempt, energy)
        if solution.solved and (found := fit(space.balanced(solution.x[: space.statics.unknowns], load), OVER_YIELD)):
            return found
        if clock.out:
            raise AnalysisError(clock.ending)
    raise AnalysisError(f"no field passed the checks (Clarabel: {solution.status})")


def on_whole(field: SafeField, folded: Folded) -> SafeField:
    return SafeField(*whole_moments(field.space, field.unknowns, folded), field.load_factor)
