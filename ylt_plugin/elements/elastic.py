"""Elastic Kirchhoff moments: the equilibrium field of least complementary energy (the Hellan-Herrmann-Johnson element).

They balance their load exactly and lie in the lower bound's own space, so shakedown under one load is the limit load.
A column that turns under a moment M adds M^2 / 2k to the energy.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..errors import AnalysisError
from ..geometry import Array
from ..meshing.slab_mesh import Loading
from ..model.slab import Zone
from ..solvers.conic import widened
from ..strength.criteria import Johansen
from . import beams, bernstein
from .moments import Moments

REFINEMENTS = 3  # of a solution whose equations are those of a fourth derivative, and so lose digits


def poisson(zone: Zone) -> float:
    return zone.nu if zone.nu is not None else 0.2 if isinstance(zone.criterion, Johansen) else 0.3


def _compliance(space: Moments, power: int = 1) -> sparse.csr_array:
    """The slab's energy as a quadratic form in the moments at the control points; its inverse, with a power of -1."""
    slab_mesh, size = space.slab_mesh, space.spread.shape[0]
    found = sparse.csr_array((size, size))
    for number, (zone, stiffness) in enumerate(zip(slab_mesh.plan.materials, slab_mesh.plan.stiffnesses)):
        nu = poisson(zone)
        compliance = np.array([[1, -nu, 0], [-nu, 1, 0], [0, 0, 2 + 2 * nu]]) / (stiffness * (1 - nu**2))
        each = np.linalg.matrix_power(np.kron(bernstein.products(space.degree, space.degree), compliance), power)
        areas = slab_mesh.mesh.areas**power * (slab_mesh.zone == number)
        found += sparse.kron(sparse.diags_array(areas), sparse.csr_array(each), format="csr")
    return found


def springs_of(space: Moments) -> tuple[Array, Array]:
    """The equations of the columns that turn elastically, and their stiffnesses."""
    turns = space.slab_mesh.turns
    springy = np.flatnonzero(np.isfinite(turns.stiffness) & (turns.limit > 0))
    return len(space.statics.reactions) - len(turns) + springy, turns.stiffness[springy]


def energy_of(space: Moments) -> sparse.csr_array:
    """Twice the complementary energy, as a quadratic form in the unknowns."""
    rows, stiffness = springs_of(space)
    on_columns = space.statics.equilibrium[rows]
    energy = space.spread.T @ _compliance(space) @ space.spread
    energy += on_columns.T @ sparse.diags_array(1 / stiffness) @ on_columns
    return energy + beams.energy(space.slab_mesh, space.in_beams[0], space.size)


class ElasticSlab:
    """One factorisation, for any number of loads. Clamped edges are fully fixed, whatever their capacity, and supports
    do not lift. The moments are eliminated triangle by triangle, which leaves deflections and the slopes across
    edges."""

    def __init__(self, space: Moments) -> None:
        statics, (self._gather, jumps), (springs, stiffness) = space.statics, space.gather, springs_of(space)
        self._rows, self._beams = np.append(np.flatnonzero(statics.free), springs), space.in_beams[1].shape[1]
        at_points = space.forces_at_points
        on_columns = statics.equilibrium[at_points.shape[0] :] @ self._gather
        pins = statics.normal_moments[statics.limits[:, 0] == statics.limits[:, 1]] @ self._gather
        self._ties = sparse.vstack(
            [sparse.vstack([at_points, on_columns], format="csr")[self._rows], jumps, pins], "csr"
        )
        self._rigidity, count, first = _compliance(space, -1), self._ties.shape[0], space.size - self._beams
        on_springs = np.zeros(count)
        on_springs[len(self._rows) - len(springs) : len(self._rows)] = stiffness
        self._members = sparse.diags_array(on_springs)  # the columns' and the beams' part of the equations
        if self._beams:
            carried = widened(statics.equilibrium[self._rows][:, first:].T, count)
            own = beams.energy(space.slab_mesh, space.in_beams[0], space.size)[first:, first:]
            self._members = sparse.block_array([[self._members, carried.T], [carried, -own]], format="csr")
        self._ties = sparse.vstack([self._ties, sparse.csr_array((self._beams, self._ties.shape[1]))], "csr")
        matrix = self._ties @ self._rigidity @ self._ties.T + self._members
        self._scale = 1 / np.sqrt(np.maximum(np.abs(matrix.diagonal()), 1e-300))[:, None]
        scale = sparse.diags_array(self._scale.ravel())
        matrix = sparse.csc_array(scale @ matrix @ scale)
        try:
            self._factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        except RuntimeError:
            raise AnalysisError("the elastic slab is a mechanism") from None

    def moments(self, loads: Array, refinements: int = REFINEMENTS) -> Array:
        """[unknown, load], for loads [equation, load]. Each refinement is of what the moments themselves leave over:
        in a thin triangle the deflections are too coarse to show it."""
        left = np.pad(loads[self._rows], ((0, len(self._scale) - len(self._rows)), (0, 0)))
        at_points, solved = np.zeros((self._ties.shape[1], loads.shape[1])), np.zeros_like(left)
        for _ in range(1 + refinements):
            step = self._scale * self._factors.solve(self._scale * left)
            added = self._rigidity @ (self._ties.T @ step)
            left -= self._ties @ added + self._members @ step
            at_points += added
            solved += step
        found = self._gather @ at_points
        found[len(found) - self._beams :] = solved[len(solved) - self._beams :]
        return np.asarray(found)


def elastic_moments(space: Moments, loadings: list[Loading]) -> Array:
    """[unknown, loading]"""
    return ElasticSlab(space).moments(np.column_stack([space.forces(loading) for loading in loadings]))
