"""Bounds on a periodic cell's support function in one direction (Bleyer and de Buhan's auxiliary problem)."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..elements.deflection import Deflections, Mechanism
from ..elements.moments import Moments
from ..errors import AnalysisError, InputError
from ..geometry import Array, components, near, parts, union
from ..meshing.generate import periodic_mesh
from ..meshing.mesh import Mesh
from ..meshing.slab_mesh import SlabMesh
from ..placing.plan import Plan
from ..solvers.clock import Clock
from ..solvers.conic import SETTINGS, maximise
from .lower import OUT_OF_BALANCE
from .upper_rounds import local_gaps


def first_cell_mesh(plan: Plan) -> Mesh:
    """Refuses a cell that is not a rectangle, or that falls apart."""
    gross = shapely.transform(union(z.geometry for z in plan.source.zones), plan.frame.inward)
    period = np.ptp(np.reshape(gross.bounds, (2, 2)), axis=0)
    if union(shapely.Polygon(p.exterior) for p in parts(gross, 2)).area < period.prod() * (1 - 1e-6):
        # Holes may bite into the sides, so long as opposite sides match.
        steps = (np.arange(997) + 0.5)[:, None] / 997 - 0.5
        for axis in np.eye(2):
            low, high = (near(gross, (side * axis + steps * axis[::-1]) * period, 1e-6) for side in (-0.5, 0.5))
            if (low != high).any() or low.mean() < 0.01:
                raise InputError(
                    "the cell is not a rectangle with sides along x and y; draw one, and cut holes as 'opening'"
                )
    mesh = periodic_mesh(plan, 12, period)
    neighbours = np.column_stack([np.arange(mesh.edge.size) // 3, mesh.first_side[mesh.edge.ravel()] // 3])
    if components(len(mesh.triangles), neighbours).max():
        raise InputError("the cell falls apart: its holes cut it into pieces that do not hold together")
    return mesh


@dataclass(frozen=True)
class Probe:
    """`moment` can be carried, and no moment does more work on the curvature than `upper`."""

    curvature: Array
    moment: Array
    upper: float
    gaps: Array

    @property
    def lower(self) -> float:
        return float(self.moment @ self.curvature)


class CellProblem:
    """Both programs on one mesh, for any curvature. Threads may share it."""

    def __init__(self, plan: Plan, mesh: Mesh, degree: int, tolerance: float) -> None:
        assert mesh.period is not None
        slab_mesh, self.area, self.tolerance = SlabMesh(plan, mesh), float(mesh.period.prod()), tolerance
        self.moments, self.deflections = Moments(slab_mesh, 2), Deflections(slab_mesh, degree)
        both = (self.moments.statics, self.deflections.statics)
        self.programs = [statics.program(None, np.zeros(len(statics.reactions))) for statics in both]
        self.means = [statics.moment_integral / self.area for statics in both]

    def probe(self, curvature: Array, clock: Clock) -> Probe:
        statics, (static, *_), (kinematic, rows, _) = self.moments.statics, *self.programs
        no_load = np.zeros(len(statics.reactions))
        for attempt in range(len(SETTINGS)):
            field = maximise(static, curvature @ self.means[0], clock, self.tolerance, attempt)
            motion = maximise(kinematic, curvature @ self.means[1], clock, self.tolerance, attempt)
            unknowns = self.moments.balanced(field.x[: statics.unknowns], no_load)
            unknowns /= max(statics.utilisation(unknowns), 1e-3)
            mechanism = Mechanism(
                self.deflections, self.deflections.statics.deflections(motion.multipliers, rows), curvature
            )
            balanced = np.abs(self.moments.out_of_balance(unknowns, no_load)).sum() <= OUT_OF_BALANCE
            if balanced and (clock.out or attempt == len(SETTINGS) - 1 or (field.solved and motion.solved)):
                upper = float(mechanism.dissipation.sum()) / self.area
                return Probe(
                    curvature, self.means[0] @ unknowns, upper, local_gaps(mechanism, self.moments.field(unknowns))
                )
        raise AnalysisError(f"no moment field of the cell passed the checks (Clarabel: {field.status})")
