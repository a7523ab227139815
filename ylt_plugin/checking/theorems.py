"""The two theorems of limit analysis, applied to stored fields."""

from dataclasses import dataclass

import numpy as np

from ..geometry import Array
from ..strength.criteria import Criterion, Johansen, Mises
from . import beams, columns
from .polynomials import Triangles, cut_sides, require

TOLERANCE = 1e-6


def _in_bar_axes(bars: Johansen, xx: Array, yy: Array, xy: Array) -> Array:
    c, s = np.cos(np.radians(bars.angle)), np.sin(np.radians(bars.angle))
    turn = np.array([[c, s], [-s, c]])
    return np.moveaxis(np.tensordot(np.einsum("ia,jb->ijab", turn, turn), [[xx, xy], [xy, yy]]), (0, 1), (-2, -1))


def _excess(criterion: Criterion, mx: Array, my: Array, mxy: Array) -> float:
    """By how much the moments pass the criterion, as a share of its largest capacity."""
    if isinstance(criterion, Johansen):
        moment = _in_bar_axes(criterion, mx, my, mxy)
        faces = [
            moment - np.diag([criterion.mx, criterion.my]),
            -moment - np.diag([criterion.mx_top, criterion.my_top]),
        ]
        return float(np.linalg.eigvalsh(faces).max()) / criterion.strength
    if isinstance(criterion, Mises):
        return float(np.sqrt(mx**2 - mx * my + my**2 + 3 * mxy**2).max()) / criterion.m - 1
    return criterion.excess(np.stack([mx, my, mxy], axis=-1))


def _dissipation(criterion: Criterion, kxx: Array, kyy: Array, kxy: Array) -> Array:
    if isinstance(criterion, Johansen):
        curvature, top = _in_bar_axes(criterion, kxx, kyy, kxy), np.array([criterion.mx_top, criterion.my_top])
        root = np.sqrt(top + [criterion.mx, criterion.my])
        (a, b), (_, c) = np.moveaxis(curvature * np.outer(root, root), (-2, -1), (0, 1))
        # The sum of the positive eigenvalues is half of the trace and of the sum of their sizes.
        return (a + c + np.maximum(np.abs(a + c), np.hypot(a - c, 2 * b))) / 2 - curvature.diagonal(0, -2, -1) @ top
    if isinstance(criterion, Mises):
        return 2 * criterion.m * np.sqrt((kxx**2 + kxx * kyy + kyy**2 + kxy**2) / 3)
    return criterion.dissipation(np.stack([kxx, kyy, 2 * kxy], axis=-1))


@dataclass(frozen=True)
class Static:
    """The unbalanced share of the load, the excess over yield, and the upward force at each side and each node.
    Each of two twin sides has half of theirs."""

    unbalanced: float
    excess: float
    on_sides: Array
    at_nodes: Array
    factors: tuple[float, float]  # on the live and the dead loads
    under_triangles: float


@dataclass(frozen=True)
class Kinematic:
    """A mechanism's dissipation and the loads' work. `rotation` is at each side; each of two twins has half."""

    dissipation: float
    live: float
    dead: float
    rotation: Array
    in_hinges: Array
    in_beams: float
    in_supports: float


def _beyond(reactions: Array, limits: Array) -> Array:
    """What the supports cannot give of reactions [place, coefficient], under their limits [place, push or pull]."""
    return reactions - np.clip(reactions, -limits[:, 1:], limits[:, :1])


def _against(deflections: Array, limits: Array, small: float) -> Array:
    """The mean work of the supports at each place. The mechanism may not move one that has no limit."""
    movements = np.stack([deflections.clip(min=0), -deflections.clip(max=0)], axis=1)
    require(movements[np.isinf(limits)] <= small, "the mechanism moves a support")
    return (movements.mean(axis=2) * np.where(np.isinf(limits), 0, limits)).sum(axis=1)


def static(mesh: Triangles, moments: Array, live: float, dead: float) -> Static:
    """Checks that the moments carry these factors on the loads within yield."""
    mx, my, mxy = (mesh.polynomial(moments[..., i]) for i in range(3))
    pressure, line, point = mesh.loads(live, dead)
    nx, ny, tx, ty, length = mesh.nx, mesh.ny, mesh.tx, mesh.ty, mesh.length[:, None]

    inside = mx.d(0).d(0).values + 2 * mxy.d(0).d(1).values + my.d(1).d(1).values
    if mx.degree > 2:  # a linear function's coefficients are its own values at the control points
        inside = inside + pressure @ np.transpose(list(mx.d(0).d(0).terms)) / (mx.degree - 2)
    else:
        inside = inside + pressure
    on_ground, inside = float(inside.mean(axis=1) @ mesh.area), _beyond(inside, mesh.under)
    along_beams, at_beams, from_beams = beams.carried(mesh, mesh.stored, mx.degree, TOLERANCE)

    normal = mx.on_sides * nx * nx + my.on_sides * ny * ny + 2 * mxy.on_sides * nx * ny
    jump = (normal - mesh.across(normal))[~mesh.restrained]
    require(
        np.abs(jump) <= TOLERANCE, "the normal moment jumps across an edge, or acts on a free or simply supported one"
    )

    twist = mx.on_sides * nx * tx + my.on_sides * ny * ty + mxy.on_sides * (nx * ty + ny * tx)
    shear = (mx.d(0).on_sides + mxy.d(1).on_sides) * nx + (mxy.d(0).on_sides + my.d(1).on_sides) * ny
    shear += mx.degree * np.diff(twist) / length  # Kirchhoff's
    reaction = np.linspace(line[:, 0], line[:, 1], mx.degree, axis=1) - shear - mesh.across(shear) - along_beams
    on_edges = _beyond(reaction, mesh.along) * length
    side_forces = reaction.mean(axis=1) * mesh.length / (1 + mesh.inner)
    on_sides = reaction

    reaction = point - at_beams - np.bincount(mesh.start, twist[:, 0]) + np.bincount(mesh.end, twist[:, -1])
    on_columns = columns.excess(mesh, on_sides, reaction, normal, from_beams)
    at_nodes = _beyond(reaction[:, None], mesh.at)

    load = (
        np.abs(pressure).mean(axis=1) @ mesh.area
        + np.abs(line).mean(axis=1) @ (mesh.length / (1 + mesh.inner))
        + np.abs(point).sum()
    )
    unbalanced = (
        np.abs(inside).mean(axis=1) @ mesh.area + np.abs(on_edges).mean(axis=1).sum() + np.abs(at_nodes).sum()
    ) / load + on_columns / load
    require(
        unbalanced <= TOLERANCE,
        f"the moments are not in equilibrium with the loads: {unbalanced:.2g} of the load is left over",
    )

    # The criterion is convex, so it holds everywhere if it holds for the coefficients.
    zones = [
        _excess(z.strength, *np.moveaxis(moments[mesh.zone == i], -1, 0)) for i, z in enumerate(mesh.plan.materials)
    ]
    excess = max(*zones, float((normal - mesh.joint[:, :1]).max()), float((-normal - mesh.joint[:, 1:]).max()), 0)
    require(excess <= 1.1 * TOLERANCE, f"the moments pass the yield criterion by {excess:.2g} of the capacity")
    return Static(float(unbalanced), excess, side_forces, reaction, (live, dead), on_ground)


def kinematic(mesh: Triangles, deflections: Array, pieces: int = 1) -> Kinematic:
    """Checks that the deflection is a mechanism. Its dissipation is summed with each side cut into pieces."""
    w = mesh.polynomial(deflections)
    at_nodes, small = np.zeros(len(mesh.points)), 1e-9 * np.abs(deflections).max()
    at_nodes[mesh.start] = w.on_sides[:, 0]
    require(np.abs(w.on_sides - mesh.across(w.on_sides))[mesh.inner] <= small, "the deflection is not continuous")
    tilts, faces = columns.tilts(mesh, at_nodes), columns.on_faces(mesh)
    tilted = (
        np.linspace(tilts.deflection[mesh.start], tilts.deflection[mesh.end], w.degree + 1, axis=1) * faces[:, None]
    )
    in_supports = tilts.work + float(
        _against(w.values, mesh.under, small) @ mesh.area
        + _against(w.on_sides - tilted, mesh.along, small) @ (mesh.length / (1 + mesh.inner))
        + _against((at_nodes - tilts.deflection)[:, None], mesh.at, small).sum()
    )

    slope = w.d(0).on_sides * mesh.nx + w.d(1).on_sides * mesh.ny
    slope -= (tilts.slope[mesh.start, :1] * mesh.nx + tilts.slope[mesh.start, 1:] * mesh.ny) * faces[:, None]
    shared = mesh.inner & ~mesh.restrained
    rotation = (slope + mesh.across(slope) * shared[:, None]) * (shared | mesh.restrained)[:, None]
    rotation = cut_sides(rotation, pieces)
    in_hinges, bending = np.zeros(rotation.shape), 0.0
    for number, zone in enumerate(mesh.plan.materials):
        mine, sides = mesh.zone == number, np.repeat(mesh.zone, 3) == number
        sagging, hogging = zone.strength.capacity(np.stack([mesh.nx, mesh.ny], axis=-1)[sides])
        sagging, hogging = np.minimum(sagging, mesh.joint[sides, :1]), np.minimum(hogging, mesh.joint[sides, 1:])
        in_hinges[sides] = np.maximum(sagging * rotation[sides], -hogging * rotation[sides])
        if w.degree > 1:
            curvature = [w.d(i).d(j) for i, j in ((0, 0), (1, 1), (0, 1))]
            bent = np.flatnonzero(mine & deflections.any(axis=1))
            for block in np.array_split(bent, len(bent) * pieces**2 // 10_000 + 1):
                cut = (-part.cut(pieces, block) for part in curvature)
                bending += _dissipation(zone.strength, *cut).mean(axis=1) @ mesh.area[block]
    # A hinge between two triangles forms in the weaker, and each of them counts half.
    in_hinges = np.where(shared[:, None], np.minimum(in_hinges, mesh.across(in_hinges)) / 2, in_hinges)

    def work(pressure: Array, line: Array, point: Array) -> float:
        # The mean of a coefficient's basis function times a linear one is the latter's value at these weights.
        n, steps = w.degree, np.arange(w.degree + 1)
        on_lines = (line @ [n + 1 - steps, steps + 1] / (n + 2) * w.on_sides).mean(axis=1)
        inside = (pressure @ (np.transpose(list(w.terms)) + 1) / (n + 3) * w.values).mean(axis=1)
        return float(inside @ mesh.area + on_lines @ (mesh.length / (1 + mesh.inner)) + point @ at_nodes)

    live = work(*mesh.loads(1, 0))
    require(live > 0, "the live load does no work on the mechanism")
    hinges, turns = in_hinges.mean(axis=1), rotation.mean(axis=1) / (1 + shared)
    in_beams = beams.dissipation(mesh, w.on_sides, tilts.slope)
    total = float(bending + hinges @ mesh.length) + in_beams + in_supports
    return Kinematic(total, live, work(*mesh.loads(0, 1)), turns, hinges, in_beams, in_supports)
