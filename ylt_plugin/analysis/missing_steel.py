"""Which steel a mechanism gets past because there is none."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..bounds import lower_rounds
from ..bounds.lower import Lower
from ..elements.deflection import Deflections, Mechanism
from ..errors import AnalysisError, InputError
from ..meshing.mesh import Mesh
from ..meshing.slab_mesh import SlabMesh
from ..placing.plan import Plan
from ..placing.symmetry import fold
from ..solvers.clock import Clock
from ..strength.criteria import Johansen
from .bracket import as_solved

FACES = {"top": ("mx_top", "my_top"), "bottom": ("mx", "my")}
TELLING = 1.25  # steel matters if the mechanism would do so many times its work with it
# Where a slab needs so many times the factor that it would with steel in every layer, that factor only makes up for a
# layer that is missing. The true one is then often infinite, and the one found is set by the mesh.
HOPELESS = 10
ROUNDS = 4  # of the lower bound, in which a sound slab comes far nearer than that


@dataclass(frozen=True)
class Lack:
    """The capacities of one face of a zone that are zero. The zone is known by its name."""

    zone: str
    face: str
    keys: tuple[str, ...]

    def __str__(self) -> str:
        return f"'{self.zone}' has no {self.face} steel ({', '.join(self.keys)})"


def _lacks(plan: Plan) -> list[Lack]:
    found = []
    for zone in plan.zones:
        for face, keys in FACES.items():
            if isinstance(zone.strength, Johansen):
                found.append(Lack(zone.name, face, tuple(key for key in keys if not getattr(zone.strength, key))))
    return [lack for lack in dict.fromkeys(found) if lack.keys]


def _made_good(plan: Plan, lacks: Iterable[Lack]) -> Plan:
    """With those layers as strong as their zone's strongest."""
    zones = list(plan.zones)
    for lack in lacks:
        for number, zone in enumerate(zones):
            bars = zone.strength
            if zone.name == lack.zone and isinstance(bars, Johansen):
                sizes = {key: getattr(bars, key) for keys in FACES.values() for key in keys}
                sizes |= dict.fromkeys(lack.keys, bars.strength)
                zones[number] = replace(zone, criterion=Johansen(**sizes, angle=bars.angle), section=None)
    return replace(plan, zones=tuple(zones))


def _place(plan: Plan, mesh: Mesh, triangle: int) -> str:
    return plan.frame.place(shapely.Point(mesh.corners[triangle].mean(axis=0).round(3)))


def missing_steel(mechanism: Mechanism) -> str | None:
    """The steel that would resist the mechanism most, and where, if any would matter."""
    plan, mesh = mechanism.space.slab_mesh.plan, mechanism.space.slab_mesh.mesh
    found, most = None, (TELLING - 1) * max(float(mechanism.dissipation.sum()), 1e-9)
    for lack in _lacks(plan):
        space = Deflections(SlabMesh(_made_good(plan, [lack]), mesh), mechanism.space.degree)
        more = Mechanism(space, mechanism.values, pieces=mechanism.pieces).dissipation - mechanism.dissipation
        if more.sum() > most:
            found, most = f"{lack} at {_place(plan, mesh, int(more.argmax()))}, where it folds", float(more.sum())
    return found


def _reaches(plan: Plan, enough: float, clock: Clock) -> tuple[float, Lower]:
    """The lower bound after a few rounds, or as soon as it is enough."""
    mesh, bound = lower_rounds.first_lower_mesh(plan), 0.0
    for _ in range(ROUNDS):
        found = lower_rounds.lower_round(plan, mesh, 1e-3, clock)
        bound = max(bound, found.safe.bound if found.safe else 0.0)
        if bound > enough:
            break
        mesh = lower_rounds.next_lower_mesh(plan, mesh, found)
    return bound, found


def require_enough_layers(plan: Plan, clock: Clock) -> None:
    """Refuses to design a slab that lacks a layer of steel which no factor on the others makes up for."""
    if not _lacks(plan) or any(zone.strength.lines_only for zone in plan.zones):
        return
    part = as_solved(fold(plan).part)
    try:
        enough = _reaches(_made_good(part, _lacks(part)), 0.0, clock)[0] / HOPELESS
        bound, last = _reaches(part, enough, clock)
        if bound > enough or clock.out:
            return
        curing = [lack for lack in _lacks(part) if _reaches(_made_good(part, [lack]), enough, clock)[0] > enough]
    except AnalysisError:
        return  # the design's own analysis meets the same failure, and reports it
    place = _place(part, last.moments.mesh, int(np.abs(last.deflection).argmax()))
    raise InputError(
        f"no factor on the capacities was found that would do: the slab gives way at {place}, and "
        f"{'; '.join(map(str, curing or _lacks(part)))}. Add that steel, and design again"
    )
