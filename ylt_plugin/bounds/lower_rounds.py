"""The lower bound's meshes: a first one over the whole slab, and each next one cut from the last."""

import numpy as np

from ..elements.moments import Moments
from ..errors import AnalysisError
from ..geometry import Array
from ..meshing.bare import Layered, bare_lines, with_layers
from ..meshing.generate import first_mesh, span_spacing
from ..meshing.grain import Grain
from ..meshing.mesh import Mesh
from ..meshing.refine import cut_longest, largest_share, refine, within_room
from ..meshing.slab_mesh import SlabMesh
from ..placing.plan import Plan
from ..solvers.clock import Clock
from .lower import Lower, lower_bound

MOST_TRIANGLES = 26_000  # keeps the solver under 1.6 GB
CUBIC_COST = 2.5  # a triangle with cubic moments costs as much as this many
FEWEST_CELLS, MOST_CELLS = 24, 2500
CUT_SHARE = 0.85  # of the error is cut in each round; less takes more rounds to the same mesh
NEARLY_LONGEST, NEW_FOR_EACH = 0.7, 3  # sides over this share of the longest are cut, which adds so many triangles
EVENNESS = 0.1  # of the grain; less gains little, and the moments at the design load are found on these meshes
GROWTH = 2  # the most in one round, so that the last does not go far past what the gap needs
LEAST_CUT = 0.05  # share of the triangles cut in any case: a round on a large floor must be worth its time
FEW_HUBS = 3  # up to here a slab is a panel, whose fans may be fine from the start


def most_triangles(plan: Plan) -> int:
    return int(MOST_TRIANGLES / (CUBIC_COST if plan.moment_degree > 2 else 1))


def rings(plan: Plan) -> tuple[float, ...]:
    """A smooth criterion bends ever more sharply towards a concentrated force. Concrete forms plain fans."""
    return () if all(zone.strength.forms_yield_lines for zone in plan.zones) else (0.3, 0.06, 0.012)


def spokes(plan: Plan) -> int:
    """With n spokes, a force that governs loses (2 pi / n)^2 / 6 of its bound: 0.3% at 48, and 5% at 12."""
    return 48 if 0 < len(plan.hubs) <= FEW_HUBS else 12


def _cells(plan: Plan) -> float:
    return float(np.clip(plan.region.area / span_spacing(plan) ** 2, FEWEST_CELLS, MOST_CELLS))


def coarsest_mesh(plan: Plan) -> Mesh:
    return first_mesh(plan, _cells(plan) / 4, 0, bare_lines(plan))


def first_lower_mesh(plan: Plan) -> Mesh:
    """On a very large floor it does without fans, and then without most of its cells."""
    cells, lines = _cells(plan), bare_lines(plan)
    if len(plan.outline_graph[0]) < MOST_TRIANGLES:
        for count, fans in ((cells, spokes(plan)), (cells, 0), (cells / 4, 0)):
            mesh = first_mesh(plan, count, fans, lines, rings(plan))
            if len(mesh.triangles) <= MOST_TRIANGLES:
                return mesh
    raise AnalysisError(
        f"the slab's {len(plan.outline_graph[0])} corners need over {MOST_TRIANGLES} triangles, which is the limit; "
        "analyse it in parts, or draw it more simply"
    )


def _errors_on(mesh: Mesh, lower: Lower) -> Array:
    """Each triangle's error, with that of the layers into which it was cut."""
    errors = lower.errors + 1e-6 * lower.flow / lower.flow.sum() * max(lower.errors.sum(), 1e-9)
    if len(errors) == len(mesh.triangles):
        return errors
    return np.bincount(mesh.locate(lower.moments.mesh.corners.mean(axis=1)), errors, len(mesh.triangles))


def next_lower_mesh(plan: Plan, mesh: Mesh, lower: Lower | None) -> Mesh:
    """Triangles are cut across the way that they bend, unless they had layers, which hide that way. If the solver
    failed on a mesh, its largest triangles are cut."""
    if isinstance(mesh, Layered):
        mesh = mesh.plain
    errors = _errors_on(mesh, lower) if lower else mesh.areas
    worst, most = errors >= np.quantile(errors, 1 - LEAST_CUT), min(GROWTH * len(errors) + 200, most_triangles(plan))
    if lower and len(lower.bending) == len(errors):
        marked = within_room(worst | largest_share(errors, CUT_SHARE), errors, most, NEW_FOR_EACH)
        return cut_longest(mesh, marked, Grain.of(mesh, lower.bending, EVENNESS).sides, NEARLY_LONGEST, plan.hubs)
    marked = within_room(worst | largest_share(errors, CUT_SHARE if lower else 0.1), errors, most)
    return refine(mesh, marked, plan.outline_graph[0])


def lower_work(triangles: int) -> float:
    """Seconds on one core, fitted to floors of 1,000 to 14,000 triangles."""
    return 0.05 + 0.65 * (triangles / 1000) ** 1.28


def lower_memory(triangles: int) -> float:
    """Bytes."""
    return 1.6e9 * triangles / MOST_TRIANGLES


def lower_round(plan: Plan, mesh: Mesh, tolerance: float, clock: Clock) -> Lower:
    return lower_bound(Moments(SlabMesh(plan, with_layers(plan, mesh)), plan.moment_degree), clock, tolerance)
