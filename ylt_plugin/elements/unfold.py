"""Carries fields back to the whole slab: from the part that moves, and from the folded part of a symmetric slab."""

import numpy as np

from ..geometry import TOUCH, Array, merge_points
from ..meshing.mesh import Mesh
from ..meshing.moving_part import extended_mesh
from ..meshing.slab_mesh import SlabMesh
from ..placing.plan import Plan
from ..placing.symmetry import Folded
from .bernstein import Field, mirrored
from .deflection import Deflections, Mechanism
from .moments import Moments


def unfolded(field: Field, folded: Folded) -> Field:
    for mirror in reversed(folded.mirrors):
        mesh, image = field.mesh, field.values[:, mirrored(field.degree)]
        points, index = merge_points(np.vstack([mesh.points, mirror.image(mesh.points)]), TOUCH / 2)
        triangles = index[np.vstack([mesh.triangles, len(mesh.points) + mesh.triangles[:, [0, 2, 1]]])]
        image = image @ mirror.on_moments.T if image.ndim == 3 else image
        field = Field(Mesh(points, triangles), field.degree, np.concatenate([field.values, image]))
    return field


def _extended(field: Field, plan: Plan) -> Field:
    """A deflection that is zero along its cut, with zero on the rest of the plan."""
    mesh = extended_mesh(field.mesh, plan)
    return Field(mesh, field.degree, np.pad(field.values, ((0, len(mesh.triangles) - len(field.values)), (0, 0))))


def whole_mechanism(mechanism: Mechanism, folded: Folded, pieces: int | None = None) -> Mechanism:
    """From a mechanism of the folded part, or of a part of that. Its load factor is evaluated again."""
    field = unfolded(_extended(mechanism.field, folded.part), folded)
    space = Deflections(SlabMesh(folded.whole, field.mesh), field.degree)
    values = np.zeros(space.value_count)
    values[space.unknown] = field.values
    return space.supported(values, pieces or mechanism.pieces)


def whole_moments(space: Moments, unknowns: Array, folded: Folded) -> tuple[Moments, Array]:
    field, (pieces, values) = unfolded(space.field(unknowns), folded), space.beam_moments(unknowns)
    for mirror in reversed(folded.mirrors):
        pieces, values = np.concatenate([pieces, mirror.image(pieces)]), np.concatenate([values, values])
    whole = Moments(SlabMesh(folded.whole, field.mesh), field.degree)
    return whole, whole.unknowns_of(field.values, (pieces, values))
