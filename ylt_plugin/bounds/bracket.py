"""Both bounds on one mesh, refined where they disagree."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ..elements.deflection import Deflections, Mechanism
from ..elements.moments import Moments
from ..errors import AnalysisError
from ..meshing.generate import NO_LINES, first_mesh
from ..meshing.mesh import Mesh
from ..meshing.refine import largest_share, refine
from ..meshing.slab_mesh import SlabMesh
from ..model.geometry import TOUCH, Array
from ..model.plan import Plan
from ..solvers.clock import Clock
from .align import aligned
from .lower import SafeField, lower_bound
from .upper import upper_bound

P = dict(p=2, k=5, cells=16, share=0.5, own=0.3, spokes=1.0, tol=0.01, moves=0, mk=2, reach=.3, red=0, hub=1, close=0)


@dataclass(frozen=True)
class Round:
    slab_mesh: SlabMesh
    safe: SafeField | None
    mechanism: Mechanism | None
    failures: tuple[str, ...]


def solve_round(slab_mesh: SlabMesh, clock: Clock, tolerance: float) -> Round:
    moments, deflections = Moments(slab_mesh, P["p"]), Deflections(slab_mesh, P["k"])
    with ThreadPoolExecutor(1) as pool:
        upper = pool.submit(upper_bound, deflections, clock, tolerance)
        safe, mechanism, failures = None, None, []
        try:
            safe = lower_bound(moments, clock, tolerance)
        except AnalysisError as error:
            failures.append(str(error))
        try:
            mechanism = upper.result()
        except AnalysisError as error:
            failures.append(str(error))
    return Round(slab_mesh, safe, mechanism, tuple(failures))


def rounds(plan: Plan, gap: float, clock: Clock, lines: Array = NO_LINES) -> Iterator[Round]:
    spokes = 8 * int(np.ceil(P["spokes"] * 2 * np.pi / np.sqrt(6 * gap * 0.7) / 8))
    mesh = first_mesh(plan, P["cells"], spokes, lines)
    while True:
        sm = SlabMesh(plan, mesh)
        if P["moves"]:
            m = upper_bound(Deflections(sm, P["mk"]), clock, 1e-3)
            for i in range(P["moves"]):
                m = aligned(m, P["reach"]*P.get("dec",1)**i, clock, 1e-3)
            sm = m.space.slab_mesh; mesh = sm.mesh
        done = solve_round(sm, clock, gap * P["tol"])
        yield done
        safe = done.safe
        gaps = safe.space.local_gaps(safe.unknowns, done.mechanism)
        marked = largest_share(gaps, P["share"])
        if P["own"]:
            marked |= largest_share(safe.space.local_gaps(safe.unknowns, safe.limiting), P["own"])
        hubs = KDTree(np.vstack([plan.hubs, plan.outline_graph[0]]if P['hub'] else [plan.hubs,[[9,9]]])).query(mesh.points)[0] < TOUCH
        mesh = refine(mesh, marked, hubs, P)
