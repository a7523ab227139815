"""Which steel a mechanism gets past because there is none."""

from dataclasses import dataclass, replace

import shapely

from ..elements.deflection import Deflections, Mechanism
from ..meshing.slab_mesh import SlabMesh
from ..placing.plan import Plan
from ..strength.criteria import Johansen

FACES = {"top": ("mx_top", "my_top"), "bottom": ("mx", "my")}
TELLING = 1.25  # steel matters if the mechanism would do so many times its work with it


@dataclass(frozen=True)
class MissingSteel:
    """`gain` is what the mechanism's work would be multiplied by, with that steel as strong as the zone's other."""

    zone: str
    face: str
    keys: tuple[str, ...]
    place: str
    gain: float

    def __str__(self) -> str:
        return f"'{self.zone}' has no {self.face} steel ({', '.join(self.keys)}) at {self.place}, where it folds"


def filled(bars: Johansen, keys: tuple[str, ...]) -> Johansen:
    sizes = {key: bars.strength if key in keys else getattr(bars, key) for face in FACES.values() for key in face}
    return Johansen(**sizes, angle=bars.angle)


def _zero(bars: Johansen, face: str) -> tuple[str, ...]:
    return tuple(key for key in FACES[face] if not getattr(bars, key))


def lacks_steel(plan: Plan) -> bool:
    return any(isinstance(z.strength, Johansen) and _zero(z.strength, face) for z in plan.zones for face in FACES)


def with_all_steel(plan: Plan) -> Plan:
    """With every layer that is missing as strong as its zone's strongest."""
    zones = list(plan.zones)
    for number, zone in enumerate(zones):
        if isinstance(zone.strength, Johansen):
            keys = _zero(zone.strength, "top") + _zero(zone.strength, "bottom")
            zones[number] = replace(zone, criterion=filled(zone.strength, keys), section=None)
    return replace(plan, zones=tuple(zones))


def missing_steel(mechanism: Mechanism) -> MissingSteel | None:
    """The zone and face whose steel would resist the mechanism most, if any would matter."""
    slab_mesh, found = mechanism.space.slab_mesh, []
    plan, mesh = slab_mesh.plan, slab_mesh.mesh
    work = max(float(mechanism.dissipation.sum()), 1e-9)
    for number, zone in enumerate(plan.zones):
        for face in FACES:
            if not isinstance(zone.strength, Johansen) or not _zero(zone.strength, face):
                continue
            keys, zones = _zero(zone.strength, face), list(plan.zones)
            zones[number] = replace(zone, criterion=filled(zone.strength, keys), section=None)
            space = Deflections(SlabMesh(replace(plan, zones=tuple(zones)), mesh), mechanism.space.degree)
            more = Mechanism(space, mechanism.values, pieces=mechanism.pieces).dissipation - mechanism.dissipation
            place = plan.frame.place(shapely.Point(mesh.corners[more.argmax()].mean(axis=0).round(3)))
            found.append(MissingSteel(zone.name, face, keys, place, 1 + float(more.sum()) / work))
    return max((one for one in found if one.gain > TELLING), key=lambda one: one.gain, default=None)
