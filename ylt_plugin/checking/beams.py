"""The beams' share in the two theorems."""

from typing import Any

import numpy as np

from ..geometry import Array
from ..placing.beams import Beams
from .polynomials import Triangles, require


def _pieces(mesh: Triangles) -> tuple[Array, Beams]:
    """One side for each piece of beam."""
    once = np.flatnonzero(mesh.twin < np.arange(len(mesh.twin)))
    for _, beam in mesh.plan.beams:
        mesh.sides_on(beam.geometry)
    beams = Beams.among(mesh.plan, mesh.points, np.column_stack([mesh.start, mesh.end])[once])
    return once[beams.segment], beams


def _outward_slopes(values: Array, length: Array) -> Array:
    return (values.shape[1] - 1) * (values[:, [0, -1]] - values[:, [1, -2]]) / length[:, None]


def _outward(mesh: Triangles, sides: Array) -> Array:
    """[piece, end, xy]"""
    return np.hstack([mesh.tx, mesh.ty])[sides, None] * [[-1], [1]]


def carried(mesh: Triangles, stored: dict[str, Any], degree: int, tolerance: float) -> tuple[Array, Array, Array]:
    """Checks the beams' moments. Gives the load that they carry along each side and at each node, and their moments
    [node, xy] on what they are fixed to."""
    on_sides, at_nodes = np.zeros((len(mesh.start), degree)), np.zeros(len(mesh.points))
    at_ends = np.zeros((len(mesh.points), 2))
    if not mesh.plan.beams:
        return on_sides, at_nodes, at_ends
    sides, beams = _pieces(mesh)
    given = {(a, b): row for (a, b), row in zip(stored["beams"]["ends"], stored["beams"]["values"])}
    given |= {(b, a): row[::-1] for (a, b), row in given.items()}
    ends, length = np.column_stack([mesh.start, mesh.end])[sides], mesh.length[sides]
    moments = np.array([given[a, b] for a, b in ends.tolist()], dtype=float).reshape(-1, degree + 2)
    moments /= mesh.plan.frame.moment * mesh.plan.frame.length
    (sagging, hogging), slack = beams.capacity[..., None], tolerance * beams.capacity.max()
    require((moments <= sagging + slack) & (moments >= -hogging - slack), "a beam's moment passes its capacity")
    at_hinges = np.append(moments[:, [0, -1]].ravel()[beams.first_end], 0)
    require(np.abs(moments[:, [0, -1]] - at_hinges[beams.hinge]) <= slack, "a beam's moment jumps, or acts at a pin")
    on_sides[sides] = -(degree + 1) * degree * np.diff(moments, 2) / length[:, None] ** 2
    np.add.at(at_nodes, ends, _outward_slopes(moments, length))
    np.add.at(at_ends, ends, moments[:, [0, -1], None] * _outward(mesh, sides))
    return on_sides + mesh.across(on_sides), at_nodes, at_ends


def dissipation(mesh: Triangles, deflections: Array, tilt: Array) -> float:
    """`deflections` is [side, coefficient], and `tilt` the slope of any column at each node. The sum over the
    curvature's coefficients is never too small."""
    if not mesh.plan.beams:
        return 0.0
    sides, beams = _pieces(mesh)
    w, length, real = deflections[sides], mesh.length[sides], beams.hinge >= 0
    bending = -(w.shape[1] - 1) * np.diff(w, 2) / length[:, None]
    of_columns = (tilt[np.column_stack([mesh.start, mesh.end])[sides]] * _outward(mesh, sides)).sum(axis=2)
    kinks = np.bincount(beams.hinge[real], (_outward_slopes(w, length) - of_columns)[real], beams.count)
    turns = ((beams.capacity[..., None], bending), (beams.hinge_capacity, kinks))
    return float(sum(np.maximum(sagging * turn, -hogging * turn).sum() for (sagging, hogging), turn in turns))
