"""Rigid parts in a mechanism. The programs take them as very strong slab, whose solver's noise is taken out here."""

import numpy as np
import shapely

from ..geometry import Array, parts
from ..meshing.slab_mesh import SlabMesh
from . import bernstein

FIRM = 1e7  # the weight of a condition that must hold, beside the values that are only fitted


def _held_slopes(slab_mesh: SlabMesh, mine: Array) -> Array:
    """The normals of the sides of these triangles that a clamp or a mirror line keeps from turning."""
    hinge = slab_mesh.hinge
    alone = np.append(np.bincount(hinge[hinge >= 0]) == 1, False)[hinge]
    unlimited = np.append(np.isinf(slab_mesh.fixity), False)[hinge]
    return slab_mesh.mesh.normals[mine[:, None] & alone & unlimited]


def made_plane(slab_mesh: SlabMesh, unknown: Array, values: Array, limits: Array) -> Array:
    """The control values with those of each rigid body on their nearest plane that its supports allow.
    `unknown` numbers them [triangle, control point], and `limits` gives each one's most push and pull."""
    mesh, values = slab_mesh.mesh, values.copy()
    degree = next(n for n in range(1, 20) if bernstein.count(n) == unknown.shape[1])
    for body in parts(slab_mesh.plan.rigid, 2):
        mine = shapely.contains_xy(body, mesh.corners.mean(axis=1))
        if not mine.any():
            continue
        numbers, first = np.unique(unknown[mine], return_index=True)
        xy = (bernstein.powers(degree) / degree @ mesh.corners[mine]).reshape(-1, 2)[first]
        planes, slopes = np.column_stack([np.ones(len(xy)), xy - xy.mean(axis=0)]), _held_slopes(slab_mesh, mine)
        no_down, no_up = np.isinf(limits[numbers]).T
        held = no_down & no_up
        for _ in range(4):  # each time, the point that goes furthest into a support is held too
            rows = np.vstack([planes, FIRM * planes[held], FIRM * np.pad(slopes, ((0, 0), (1, 0)))])
            fitted = planes @ np.linalg.lstsq(rows, np.pad(values[numbers], (0, len(rows) - len(xy))))[0]
            beyond = np.maximum(no_down * fitted, no_up * -fitted) * ~held
            if beyond.max() <= 1e-13 * np.abs(values).max():
                break
            held[beyond.argmax()] = True
        values[numbers] = fitted
    return values
