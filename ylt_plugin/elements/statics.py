"""The static program that both bounds, the cell, shakedown and design share."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..geometry import Array
from ..meshing.slab_mesh import SlabMesh
from ..solvers.conic import ConicProgram, widened
from ..strength.criteria import ZERO_STRENGTH, Cones, Criterion

Rows = tuple[slice, slice, slice]  # of equilibrium: with no support, at the most pull, and at the most push
YieldRows = list[tuple[Array, slice]]  # for each zone, its points and the rows of their cones
LARGE = (
    10.0  # the solver's tolerance is a share of the largest limit, so rows with a larger one are scaled down to this
)


def _cones_of(criterion: Criterion) -> Cones:
    cones, scale = criterion.cones(), max(criterion.strength / LARGE, 1)
    return replace(cones, matrix=cones.matrix / scale, limit=cones.limit / scale)


@dataclass(frozen=True, eq=False)
class Statics:
    """Unknown moments with `equilibrium @ unknowns = load - reaction`, limited at control points and at hinges.

    `reactions` has each equation's most push and pull, which are zero where there is no support.
    `moments` gives (Mx, My, Mxy) at each point
    and `normal_moments` one value at each hinge point, which must lie between the columns of `limits`.
    """

    slab_mesh: SlabMesh
    equilibrium: sparse.csr_array
    reactions: Array
    moments: sparse.csr_array
    zone: Array
    areas: Array
    normal_moments: sparse.csr_array
    limits: Array

    @property
    def unknowns(self) -> int:
        return int(self.equilibrium.shape[1])

    @property
    def moment_integral(self) -> Array:
        """[component, unknown]: the integral of the moment over the slab."""
        return (sparse.kron(self.areas[None], sparse.eye_array(3)) @ self.moments).toarray()

    @property
    def free(self) -> Array:
        """The equations with no reaction."""
        return np.asarray(~self.reactions.any(axis=1))

    @property
    def held(self) -> Array:
        """The equations with any reaction that is needed."""
        return np.asarray(np.isinf(self.reactions).all(axis=1))

    @property
    def _limited(self) -> Array:
        """[push or pull, equation]: where a reaction has that limit."""
        return np.isfinite(self.reactions.T) & ~self.free

    def allowed(self, forces: Array) -> Array:
        """The nearest reactions that the supports can give."""
        return np.clip(forces, -self.reactions[:, 1], self.reactions[:, 0])

    def add_equilibrium(self, program: ConicProgram, matrix: sparse.sparray, load: Array) -> Rows:
        matrix, free, (pushing, pulling) = sparse.csr_array(matrix), self.free, self._limited
        return (
            program.equal(matrix[free], load[free]),
            program.at_most(matrix[pulling], load[pulling] + self.reactions[pulling, 1]),
            program.at_most(-matrix[pushing], self.reactions[pushing, 0] - load[pushing]),
        )

    def deflections(self, multipliers: Array, rows: Rows) -> Array:
        """The multiplier of each equation, which meets the supports exactly."""
        found, (pushing, pulling) = np.zeros(len(self.reactions)), self._limited
        found[self.free] = -multipliers[rows[0]]
        found[pulling] -= np.maximum(multipliers[rows[1]], 0)
        found[pushing] += np.maximum(multipliers[rows[2]], 0)
        return found

    def add_yield(self, program: ConicProgram, moments: sparse.sparray, zone: Array) -> YieldRows:
        """Holds each triple of rows within its zone's criterion. Returns each zone's points and rows."""
        added = []
        for number, item in enumerate(self.slab_mesh.plan.materials):
            points, cones = np.flatnonzero(zone == number), _cones_of(item.strength)
            each = sparse.eye_array(len(points))
            chosen = sparse.csr_array(moments)[(3 * points[:, None] + np.arange(3)).ravel()]
            matrix = widened(sparse.kron(each, sparse.csr_array(cones.matrix[:, :3])) @ chosen, program.unknowns)
            if cones.matrix.shape[1] > 3:
                matrix = sparse.hstack([matrix, sparse.kron(each, sparse.csr_array(cones.matrix[:, 3:]))])
            limit = np.tile(cones.limit, len(points))
            added.append((points, program.within(matrix, limit, cones.sizes)))
        return added

    @staticmethod
    def add_limits(program: ConicProgram, values: sparse.sparray, limits: Array) -> None:
        pinned = limits[:, 0] == limits[:, 1]
        program.equal(sparse.csr_array(values)[pinned], limits[pinned, 0])
        for sign, limit in ((-1, limits[:, 0]), (1, limits[:, 1])):
            finite = np.isfinite(limit) & ~pinned
            scale = sign / np.maximum(np.abs(limit[finite]) / LARGE, 1)
            program.at_most(sparse.diags_array(scale) @ sparse.csr_array(values)[finite], scale * limit[finite])

    def program(self, live: Array | None, dead: Array) -> tuple[ConicProgram, Rows, YieldRows]:
        """The program in the unknown moments, followed by the load factor if there is a live load."""
        matrix = self.equilibrium if live is None else sparse.hstack([self.equilibrium, -live[:, None]])
        program = ConicProgram(matrix.shape[1])
        rows = self.add_equilibrium(program, matrix, dead)
        cones = self.add_yield(program, self.moments, self.zone)
        self.add_limits(program, self.normal_moments, self.limits)
        return program, rows, cones

    def flow(self, program: ConicProgram, multipliers: Array, cones: YieldRows, points: Array | None = None) -> Array:
        """The plastic work in each triangle, by the multipliers. `points` maps the cones' points to control points."""
        work, found = np.concatenate(program.limits) * multipliers, np.zeros(len(self.zone))
        for chosen, rows in cones:
            if len(chosen):
                np.add.at(
                    found, chosen if points is None else points[chosen], work[rows].reshape(len(chosen), -1).sum(axis=1)
                )
        return found.reshape(len(self.slab_mesh.zone), -1).sum(axis=1)

    def curvatures(self, multipliers: Array, cones: YieldRows) -> Array:
        """[point, component]: the plastic curvature at each point times its area, by the multipliers."""
        found = np.zeros((len(self.zone), 3))
        for zone, (chosen, rows) in zip(self.slab_mesh.plan.materials, cones):
            matrix = _cones_of(zone.strength).matrix
            found[chosen] = multipliers[rows].reshape(len(chosen), len(matrix)) @ matrix[:, :3]
        return found

    def point_utilisation(self, moments: Array) -> Array:
        """For moments [point, ..., component]."""
        used = np.zeros(moments.shape[:-1])
        for number, zone in enumerate(self.slab_mesh.plan.materials):
            used[self.zone == number] = zone.strength.utilisation(moments[self.zone == number])
        return used

    def hinge_utilisation(self, normal_moments: Array) -> Array:
        """For normal moments [hinge point, ...]."""
        hogging, sagging = np.maximum(np.abs(self.limits), ZERO_STRENGTH).T
        return np.maximum(-normal_moments.T / hogging, normal_moments.T / sagging).T

    def utilisation(self, unknowns: Array) -> float:
        at_points = self.point_utilisation((self.moments @ unknowns).reshape(-1, 3))
        return float(max(at_points.max(), self.hinge_utilisation(self.normal_moments @ unknowns).max(initial=0)))
