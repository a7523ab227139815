"""Elastic Kirchhoff moments: the equilibrium field of least complementary energy (the Hellan-Herrmann-Johnson element).

They balance their load exactly and lie in the lower bound's own space, so shakedown under one load is the limit load.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..geometry import Array
from ..meshing.slab_mesh import Loading
from ..model.slab import Zone
from ..strength.criteria import Johansen
from . import beams, bernstein
from .moments import Moments


def poisson(zone: Zone) -> float:
    return zone.nu if zone.nu is not None else 0.2 if isinstance(zone.criterion, Johansen) else 0.3


def energy_of(space: Moments) -> sparse.csr_array:
    """Twice the complementary energy, as a quadratic form in the unknowns."""
    slab_mesh, statics = space.slab_mesh, space.statics
    energy = sparse.csr_array((statics.moments.shape[0],) * 2)
    for number, (zone, stiffness) in enumerate(zip(slab_mesh.plan.materials, slab_mesh.plan.stiffnesses)):
        nu = poisson(zone)
        compliance = np.array([[1, -nu, 0], [-nu, 1, 0], [0, 0, 2 + 2 * nu]]) / (stiffness * (1 - nu**2))
        each = sparse.csr_array(np.kron(bernstein.products(space.degree, space.degree), compliance))
        energy += sparse.kron(sparse.diags_array(slab_mesh.mesh.areas * (slab_mesh.zone == number)), each)
    return statics.moments.T @ energy @ statics.moments + beams.energy(slab_mesh, space.in_beams[0], space.size)


def elastic_moments(space: Moments, loadings: list[Loading]) -> Array:
    """[unknown, loading]. Clamped edges are fully fixed, whatever their capacity."""
    statics, energy = space.statics, energy_of(space)
    free = statics.free
    system = sparse.block_array(
        [[energy / energy.diagonal().mean(), statics.equilibrium[free].T], [statics.equilibrium[free], None]]
    )
    loads = np.column_stack([space.forces(loading)[free] for loading in loadings])
    return splu(sparse.csc_array(system)).solve(np.pad(loads, ((statics.unknowns, 0), (0, 0))))[: statics.unknowns]
