"""The strength criterion of a plate made of many periodic cells."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..bounds.cell import CellProblem, Probe, first_cell_mesh
from ..bounds.lower_rounds import MOST_TRIANGLES
from ..errors import AnalysisError, InputError
from ..geometry import Array, heading, merge_points, norm
from ..meshing.generate import NO_POINTS, spaced
from ..meshing.refine import largest_share, refine
from ..placing.plan import Plan
from ..placing.symmetry import Mirror, is_mirror
from ..reading.criterion_file import CRITERION_FORMAT
from ..solvers.clock import Clock
from ..strength.criteria import hinge_curvature, sphere
from ..strength.ellipsoids import fit, polar, support_of
from ..strength.sampled import ELLIPSOIDS, Samples

EFFORT = 75_000  # triangles times directions solved: about a minute and a half on two cores
MOST_DIRECTIONS = 1600


@dataclass(frozen=True)
class CellBounds:
    """Bounds on the support function in one direction, and a mean moment (Mx, My, Mxy) that reaches the lower one."""

    lower: float
    upper: float
    moment: tuple[float, ...]
    converged: bool


def _unloaded(plan: Plan) -> Plan:
    if plan.source.loads or plan.source.vehicles or any(not s.is_free for s in plan.supports):
        raise InputError("a cell has zones and holes only; remove its supports and loads")
    return replace(plan, loads=(), supports=())


def support_function(plan: Plan, curvature: tuple[float, ...], gap: float, clock: Clock) -> CellBounds:
    """`curvature` is (kxx, kyy, kxy)."""
    plan, direction = _unloaded(plan), np.array(curvature) * [1, 1, 2]
    size = float(norm(direction))
    if not 0 < size < np.inf:
        raise InputError("the curvature must be finite, and not zero")
    mesh, scale, probes = first_cell_mesh(plan), size * plan.frame.moment, list[Probe]()
    while True:
        problem = CellProblem(plan, mesh, 5, min(gap / 100, 1e-5))
        probes.append(problem.probe(direction / size, clock if probes else clock.with_grace()))
        safe, upper = max(probes, key=lambda probe: probe.lower), min(probe.upper for probe in probes)
        if upper < 1e-4:
            raise InputError("the cell has no strength in this direction: it folds along its holes or its weak zones")
        clock.say(f"between {safe.lower * scale:.5g} and {upper * scale:.5g}")
        converged = safe.lower >= (1 - gap) * upper
        if converged or clock.out or len(mesh.triangles) > MOST_TRIANGLES / 2:
            return CellBounds(
                safe.lower * scale, upper * scale, tuple((safe.moment * plan.frame.moment).tolist()), converged
            )
        mesh = refine(mesh, largest_share(probes[-1].gaps, 0.6), NO_POINTS)


def _symmetries(plan: Plan) -> Array:
    """Matrices that take a moment that the cell can carry to another."""
    mirrors = [Mirror(np.zeros(2), angle) for angle in np.arange(4) * np.pi / 4]
    found: list[Array] = [np.eye(3), *(np.round(mirror.on_moments) for mirror in mirrors if is_mirror(plan, mirror))]
    if all(
        np.allclose(z.strength.dissipation(sphere(40)), z.strength.dissipation(-sphere(40)), rtol=1e-12)
        for z in plan.zones
    ):
        found.append(-np.eye(3))
    return np.unique([a @ b @ c + 0.0 for a in found for b in found for c in found], axis=0)


def _one_of_each(directions: Array, symmetries: Array) -> Array:
    """Unit directions, one from each set that the symmetries make alike."""
    images = np.einsum("nc,scd->nsd", directions / norm(directions * [1, 1, 0.5**0.5])[:, None], symmetries)
    return merge_points(images[np.arange(len(images)), (images @ [1, 0.37, 0.11]).argmax(axis=1)], 2e-3)[0]


def _samples(probes: list[Probe], symmetries: Array) -> Samples:
    curvatures, moments = np.array([p.curvature for p in probes]), np.array([p.moment for p in probes])
    upper = np.tile([p.upper for p in probes], len(symmetries))
    curvatures, index = merge_points((curvatures @ symmetries).reshape(-1, 3), 1e-9)
    support = np.full(len(curvatures), np.inf)
    np.minimum.at(support, index, upper)
    return Samples(curvatures, support, merge_points((moments @ symmetries).reshape(-1, 3), 1e-9)[0])


def _probe_all(problem: CellProblem, directions: Array, clock: Clock, done: int = 0, total: int = 0) -> list[Probe]:
    found = []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for probe in pool.map(lambda direction: None if clock.out else problem.probe(direction, clock), directions):
            if probe:
                found.append(probe)
                if total and (done + len(found)) % 10 == 0:
                    clock.say(f"direction {done + len(found)} of {total}")
    return found


def homogenise(plan: Plan, gap: float, ellipsoids: int | None, directions: int | None, clock: Clock) -> dict[str, Any]:
    """The content of a criterion file. `directions` is how many are solved; the cell's symmetries give more."""
    plan = _unloaded(plan)
    mesh, symmetries = first_cell_mesh(plan), _symmetries(plan)
    total = directions or min(MOST_DIRECTIONS // len(symmetries), 320)
    axes = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, -1, 0], [1, 1, 2], [1, 1, -2]])
    chief = _one_of_each(np.vstack([axes, -axes]), symmetries)
    while True:
        problem = CellProblem(plan, mesh, 4, 1e-4)
        probes = _probe_all(problem, chief, clock.with_grace())
        if len(probes) < len(chief):
            raise AnalysisError("the run ended before the cell's chief directions were solved")
        weakest = min(probes, key=lambda probe: probe.upper)
        if weakest.upper < 1e-3:
            xx, yy, twist = np.round(weakest.curvature, 2) + 0.0
            raise InputError(
                f"the cell has no strength against the curvature kxx={xx:g}, kyy={yy:g}, kxy={twist / 2:g}"
            )
        worst = max(1 - probe.lower / probe.upper for probe in probes)
        clock.say(f"mesh of {len(mesh.triangles)} triangles, gap {worst:.2%}")
        finer = refine(mesh, largest_share(sum(p.gaps / p.upper for p in probes), 0.4), NO_POINTS)  # type: ignore[arg-type]
        if worst <= gap or len(finer.triangles) * max(total, 100) > EFFORT or clock.out:
            break
        mesh = finer

    ring = hinge_curvature(heading(np.radians(np.arange(0, 180, 15 if total < 100 else 7.5))))
    spread = sphere(int(0.5 * total * len(symmetries)))
    spread = spread[
        (np.einsum("nc,scd->nsd", spread, symmetries) @ [1, 0.37, 0.11]).max(axis=1) <= spread @ [1, 0.37, 0.11] + 1e-12
    ]
    batch = _one_of_each(np.vstack([chief, ring, -ring, spread]), symmetries)[len(chief) :]
    batch = batch[np.random.default_rng(0).permutation(len(batch))]
    while len(batch) and not clock.out:
        probes += _probe_all(problem, batch, clock, len(probes), total)
        # The rest go to the inner polytope's faces that stand furthest from the outer one.
        samples = _samples(probes, symmetries)
        faces = _one_of_each(
            samples.faces[np.argsort(-support_of(samples.outer, samples.faces), kind="stable")], symmetries
        )
        known = np.array([probe.curvature for probe in probes])
        fresh = faces[spaced(faces, known, 0.02)]
        batch = fresh[: max(min(total - len(probes), total // 8), 0)]
    samples = _samples(probes, symmetries)
    return _content(plan, samples, ellipsoids or ELLIPSOIDS, max(1 - p.lower / p.upper for p in probes), not clock.out)


def _content(plan: Plan, samples: Samples, ellipsoids: int, mesh_gap: float, finished: bool) -> dict[str, Any]:
    assert samples.moments is not None
    size = plan.frame.moment
    outer, inner = samples.outer * size, samples.moments * size
    hull, angles = fit(inner, ellipsoids), np.arange(0, 180, 2.5)
    ring, (largest, mean) = hinge_curvature(heading(np.radians(angles))), hull.errors(inner)
    return {
        "format": CRITERION_FORMAT,
        "cell": plan.source.name,
        "converged": finished,
        "mesh_gap": mesh_gap,
        "gap": 1 - 1 / float(support_of(outer, polar(inner)).max()),
        "fit": {"ellipsoids": len(hull.shapes), "largest_error": largest, "rms_error": mean},
        "yield_lines": {
            "angles": angles.tolist(),
            "sagging": support_of(outer, ring).tolist(),
            "hogging": support_of(outer, -ring).tolist(),
        },
        "curvatures": (samples.curvatures / [1, 1, 2]).tolist(),
        "support": support_of(outer, samples.curvatures).tolist(),
        "moments": inner.tolist(),
        "ellipsoids": {"shapes": hull.shapes.tolist(), "centres": hull.centres.tolist()},
    }
