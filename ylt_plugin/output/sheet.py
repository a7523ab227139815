"""One mesh that carries the slab's groups, the yield lines and the fields. Every writer starts from it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..analysis.answer import Answer
from ..elements.bernstein import Field, powers
from ..elements.deflection import Mechanism
from ..errors import AnalysisError
from ..geometry import Array, along, dot, near
from ..meshing.generate import NO_LINES, NO_POINTS, first_mesh, given_mesh, mesh_with
from ..meshing.mesh import Mesh
from ..meshing.refine import refine
from ..model.names import LONGEST, spell
from ..model.questions import ARRANGEMENT, KINDS, LOADS, ROTATION, VEHICLE, left_open
from ..model.slab import Load, Support, Zone
from ..placing.plan import Plan
from ..strength.sampled import Tabulated
from ..yield_lines.pattern import lines_of

SMOOTH = 1000  # triangles from which curved fields look smooth
FINEST = 8000  # triangles past which the fields are drawn on a grid, which is much quicker to write
EXPORT_CELLS = 200


@dataclass(frozen=True)
class Members:
    """A group: numbers of points, of the mesh's edges or of its triangles."""

    thing: Zone | Support | Load | None
    name: str
    dimension: int
    numbers: Array


@dataclass(frozen=True, eq=False)
class Sheet:
    """The mesh is in the plan's units and covers column footprints too; everything else is in the user's."""

    answer: Answer
    mesh: Mesh

    @classmethod
    def of_fields(cls, answer: Answer) -> "Sheet":
        evidence, plan = answer._evidence, _with_footprints(answer._evidence.plan)
        curved = evidence.safe.field if evidence.safe else evidence.flow.field if evidence.flow else None
        rigid = answer.pattern._mechanism if answer.pattern else evidence.mechanism
        mesh = curved.mesh if curved else rigid.field.mesh  # type: ignore[union-attr]
        while curved and len(mesh.triangles) < SMOOTH:
            coarse, mesh = mesh, refine(mesh, np.ones(len(mesh.triangles), dtype=bool), NO_POINTS)
            if len(mesh.triangles) == len(coarse.triangles):
                break  # every triangle is too thin to cut
        lines = _lines(answer) if curved else NO_LINES
        if not len(lines) and plan.footprints.is_empty:
            return cls(answer, mesh)
        with suppress(AnalysisError):  # it may be too fine to lay over the lines
            if len(mesh.triangles) <= FINEST:
                return cls(answer, mesh_with(plan, lines, wanted=mesh.segments))
        return cls(answer, first_mesh(plan, np.clip(len(mesh.triangles), SMOOTH, FINEST) / 4, 12, _lines(answer)))

    @classmethod
    def for_export(cls, answer: Answer, follow_lines: bool) -> "Sheet":
        plan = _with_footprints(answer._evidence.plan)
        if plan.source.mesh is not None and not follow_lines:
            return cls(answer, given_mesh(plan, plan.source.mesh))
        return cls(answer, first_mesh(plan, EXPORT_CELLS, lines=_lines(answer) if follow_lines else NO_LINES))

    @property
    def plan(self) -> Plan:
        return self.answer._evidence.plan

    @cached_property
    def xyz(self) -> Array:
        return self.plan.source.plane.placed(self.plan.frame.outward(self.mesh.points))

    @cached_property
    def criteria(self) -> dict[str, Any]:
        """Criteria from files, under the names that the groups use for them."""
        zones = enumerate(self.plan.zones, 1)
        return {f"@{number}": z.criterion.content for number, z in zones if isinstance(z.criterion, Tabulated)}

    @cached_property
    def groups(self) -> list[Members]:
        plan, slab, mesh, found = self.plan, self.plan.slab, self.mesh, list[Members]()
        scaled: list[Any] = [*plan.zones, *plan.supports, *plan.loads]
        things: list[Any] = [*slab.zones, *slab.supports, *slab.loads]
        for number, (shape, thing) in enumerate(zip((t.geometry for t in scaled), things), 1):
            dimension = int(shapely.get_dimensions(shape))
            if dimension == 2:
                shapely.prepare(shape)
                numbers = np.flatnonzero(shapely.contains_xy(shape, mesh.corners.mean(axis=1)))
            elif dimension == 1:
                numbers = np.flatnonzero(along(shape, mesh.segments))
            else:
                numbers = KDTree(mesh.points).query(shapely.get_coordinates(shape))[1]
            keys = {"criterion": f"@{number}"} if f"@{number}" in self.criteria else {}
            name = spell(thing, 12, LONGEST, False, **keys)
            if any(other.name == name for other in found):
                name = spell(replace(thing, name=f"n{number} {thing.name}"), 12, LONGEST, False, **keys)
            found.append(Members(thing, name, dimension, numbers))
        return found

    @cached_property
    def exported_groups(self) -> list[Members]:
        """For a file with no record: with a group that says what the result holds and the file cannot."""
        answer = self.answer
        kinds = [question.kind for question in answer.questions]
        kinds += [check.kind if check.kind in KINDS else ROTATION for check in answer.checks if not check.passes]
        if len(answer.combinations) > 1 or answer.dead_load_alone:
            kinds.append(LOADS)
        if answer.arrangement and not answer.arrangement.whole:
            kinds.append(ARRANGEMENT)
        if self.plan.source.vehicles:
            kinds.append(VEHICLE)
        name = left_open(kinds)
        return [*self.groups, Members(None, name, 0, np.array([0]))] if name else self.groups

    def cells(self, dimension: int) -> Array:
        return (np.arange(len(self.xyz))[:, None], self.mesh.edge_nodes, self.mesh.triangles)[dimension]

    @cached_property
    def yield_lines(self) -> tuple[Array, Array]:
        """The two nodes of each yield line, and its rotation."""
        lines = self.answer.pattern.yield_lines if self.answer.pattern else ()
        ends = np.reshape([(line.start, line.end) for line in lines], (-1, 2, 2))
        return KDTree(self.plan.frame.outward(self.mesh.points)).query(ends)[1], np.array(
            [line.rotation for line in lines]
        )

    @cached_property
    def bends(self) -> Array:
        """Which triangles are slab rather than footprint or rigid part."""
        centres = self.mesh.corners.mean(axis=1)
        return near(self.plan.region, centres, 0) & ~near(self.plan.rigid, centres, 0)

    def _at_corners(self, field: Field) -> Array:
        triangle = field.mesh.locate(self.mesh.corners.mean(axis=1)).repeat(3)
        inside = np.clip(field.mesh.barycentric(triangle, self.mesh.corners.reshape(-1, 2)), 0, None)
        xy = np.einsum("nc,ncx->nx", inside / inside.sum(axis=1, keepdims=True), field.mesh.corners[triangle])
        values = field.at(xy, triangle)
        return (values.T * self.bends.repeat(3)).T.reshape(-1, 3, *values.shape[1:])

    @cached_property
    def deflection(self) -> Array:
        """At each node: of the pattern if there is one."""
        evidence, pattern = self.answer._evidence, self.answer.pattern
        mechanism = pattern._mechanism if pattern else evidence.flow or evidence.mechanism
        assert mechanism is not None
        return mechanism.field.at(self.mesh.points) * near(self.plan.region, self.mesh.points)

    @cached_property
    def fields(self) -> dict[str, Array]:
        """Values [triangle, corner] by name."""
        evidence, frame, found = self.answer._evidence, self.plan.frame, dict[str, Array]()
        fields = {"Design": evidence.at_load and evidence.at_load.field, "Residual": evidence.residual_moments}
        for kind, field in (fields | {"Safe": evidence.safe and evidence.safe.field}).items():
            if field:
                moments = self._at_corners(field)
                found |= {
                    f"{kind} moment {n}": moments[..., i] * frame.moment for i, n in enumerate(("Mx", "My", "Mxy"))
                }
        if evidence.safe:
            zone = self.plan.zone_at(self.mesh.corners.mean(axis=1))
            found["Utilisation"] = np.zeros((len(zone), 3))
            for number, item in enumerate(self.plan.zones):
                found["Utilisation"][zone == number] = item.strength.utilisation(moments[zone == number])
        if evidence.flow:
            density = _dissipation_density(evidence.flow, self.mesh.points)[self.mesh.triangles]
            found["Plastic dissipation"] = density * frame.moment / frame.length**2 * self.bends[:, None]
        return found


def _dissipation_density(mechanism: Mechanism, xy: Array, cells: int = 128) -> Array:
    """Dissipation per area, blurred over about a hundredth of the slab so that hinges have a width."""
    slab_mesh = mechanism.space.slab_mesh
    hinges = slab_mesh.hinge_segments
    steps, weights = (np.arange(40) + 0.5)[:, None] / 40, (powers(10) + 1 / 3) / 11
    places = [hinges[:, :1] + steps * (hinges[:, 1:] - hinges[:, :1]), weights @ slab_mesh.mesh.corners]
    amounts = [
        mechanism.hinge_dissipation.repeat(40) / 40,
        mechanism.bending_dissipation.repeat(len(weights)) / len(weights),
    ]
    points = np.vstack([p.reshape(-1, 2) for p in places])
    grid = np.histogramdd(points, cells, [(-0.501, 0.501)] * 2, weights=np.concatenate(amounts))[0]
    centres, width = (np.arange(cells) + 0.5) / cells * 1.002 - 0.501, 0.015
    x, y = (np.exp(-(((xy[:, i, None] - centres) / width) ** 2) / 2) for i in (0, 1))
    return dot(x @ grid, y) / (2 * np.pi * width**2)


def _with_footprints(plan: Plan) -> Plan:
    return plan if plan.footprints.is_empty else replace(plan, region=plan.extent)


def _lines(answer: Answer) -> Array:
    return lines_of(answer.pattern._mechanism)[0] if answer.pattern else NO_LINES
