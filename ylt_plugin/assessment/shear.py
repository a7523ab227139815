"""One-way shear along walls. It is Kirchhoff's shear, which is the wall's reaction from one side, averaged over a
length of a few depths. The pressure within one depth of the wall goes straight into it, and is taken off."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..bounds.lower import SafeField
from ..codes.code import Finding
from ..codes.sections import Section
from ..elements import bernstein
from ..elements.moments import twist
from ..geometry import TOUCH, Array, components, dot, heading, near, parts, union, unit
from ..meshing.mesh import ENDS
from ..model.questions import SHEAR, by_hand
from ..placing.marks import Member, members_of
from ..strength.criteria import hinge_curvature
from .check import Check, Checks
from .questions import CONCENTRATED, across, depth_of, is_concentrated, local_loads

AVERAGED = 4  # effective depths: the length over which a force spreads at the 2 d of a punching cone, to both sides
SMOOTH = np.cos(np.radians(25))  # a wall that turns by less runs on
SAMPLES = 5  # along each side of a triangle
MOST_WINDOWS = 400
# A load adds a step to the shear. One of under this share of the least resistance is left to the supports' checks.
SLIGHT = 0.5


@dataclass
class Shear:
    """A side is a flat index into the mesh's [triangle, side], and has the slab on its left."""

    checks: Checks
    moments: SafeField

    @cached_property
    def _wall_sides(self) -> Array:
        """Those along walls, and along footprints that are as long as walls."""
        slab_mesh, plan = self.moments.space.slab_mesh, self.checks.plan
        depth = depth_of(plan)
        long = union(p for p in parts(plan.footprints, 2) if across(p) > CONCENTRATED * 0.7 * depth)
        lines = np.array([*(s.is_wall for s in plan.supports), False])[slab_mesh.edge_support]
        faces = slab_mesh.edge_holds & near(long, slab_mesh.mesh.segments.mean(axis=1))
        built = near(plan.with_footprints, slab_mesh.mesh.corners.mean(axis=1))  # a beam's strip has the beam's shear
        return np.flatnonzero((lines | faces)[slab_mesh.mesh.edge] & built[:, None])

    def _runs(self) -> Iterator[Array]:
        """Sides in order along each straight or gently curved run of one support."""
        slab_mesh, sides = self.moments.space.slab_mesh, self._wall_sides.tolist()
        mesh, leaving = slab_mesh.mesh, dict[int, list[int]]()
        ends, way = mesh.node[:, ENDS].reshape(-1, 2), unit(mesh.spans.reshape(-1, 2))
        support = slab_mesh.edge_support[mesh.edge].ravel()
        for side in sides:
            leaving.setdefault(ends[side, 0], []).append(side)
        after = {
            side: other
            for side in sides
            for other in leaving.get(ends[side, 1], ())
            if dot(way[side], way[other]) > SMOOTH and support[side] == support[other]
        }
        followers, left = set(after.values()), set(sides)
        for side in sorted(sides, key=lambda side: side in followers):
            run = []
            while side in left:
                left.remove(side)
                run.append(side)
                side = after.get(side, -1)
            if run:
                yield np.array(run)

    @cached_property
    def _walls(self) -> list[Member]:
        return [member for member in members_of(self.checks.plan) if member.support.is_wall]

    @cached_property
    def _shear(self) -> Array:
        """[triangle, control point, direction]"""
        field = self.moments.field
        dx, dy = bernstein.derivatives(field.mesh, field.degree)
        xx, yy, xy = field.values.reshape(-1, 3).T
        return np.stack([dx @ xx + dy @ xy, dx @ xy + dy @ yy], axis=-1).reshape(len(field.values), -1, 2)

    @cached_property
    def _node_forces(self) -> Array:
        """[side, end]: the upward force at that node from the fan of triangles on the side's own side of the wall."""
        field, mesh = self.moments.field, self.moments.field.mesh
        corner = (3 * np.arange(len(mesh.triangles))[:, None, None] + ENDS).reshape(-1, 2)
        twins = np.setdiff1d(np.flatnonzero(mesh.reversed), self._wall_sides)
        pairs = np.stack([corner[twins], corner[mesh.first_side[mesh.edge.ravel()[twins]], ::-1]], axis=-1)
        fan = components(mesh.triangles.size, pairs.reshape(-1, 2))[corner]
        at_ends = field.values[:, bernstein.at_corners(field.degree)][:, ENDS]
        forces = dot(at_ends, twist(mesh.normals)[:, :, None]) * [-1, 1]
        return np.bincount(fan.ravel(), forces.ravel())[fan]

    def _end_forces(self, run: Array) -> Array:
        """The corner force at each end of a run that stops at a free edge."""
        slab_mesh, mesh = self.moments.space.slab_mesh, self.moments.field.mesh
        free, ends = mesh.edge_nodes[mesh.on_boundary & ~slab_mesh.edge_holds], (run[[0, -1]], [0, 1])
        nodes = mesh.node[:, ENDS].reshape(-1, 2)[ends]
        return self._node_forces[ends] * (np.isin(nodes, free) & (slab_mesh.column[nodes] < 0))

    def _along(self, run: Array) -> tuple[Array, Array, Array, Array]:
        """At places along a run: the distance, the point, the upward force so far, and the moment across the wall."""
        field, (triangle, side) = self.moments.field, np.divmod(run, 3)
        mesh, share = field.mesh, np.linspace(0, 1, SAMPLES)
        xy = mesh.sides[triangle, side, :1] + share[:, None] * mesh.spans[triangle, side, None]
        weights = mesh.barycentric(triangle[:, None], xy)
        moment = bernstein.basis(field.degree, weights) @ field.values[triangle]
        normal, lengths = mesh.normals[triangle, side, None], mesh.lengths[triangle, side]
        shear = dot(bernstein.basis(field.degree - 1, weights) @ self._shear[triangle], normal)
        distance = ((np.cumsum(lengths) - lengths)[:, None] + lengths[:, None] * share).ravel()
        within = (shear[:, 1:] + shear[:, :-1]) / 2 * lengths[:, None] / (SAMPLES - 1) + np.diff(
            dot(moment, twist(normal))
        )
        steps = np.column_stack([np.append(0, self._node_forces[run[1:], 0]), -within])
        return distance, xy.reshape(-1, 2), np.cumsum(steps), dot(moment, hinge_curvature(normal)).ravel()

    def _finding(self, section: Section, side: int, force: float, moment: float) -> Finding:
        """The bars in tension count by the fourth power of their direction's cosine, as their stiffness does."""
        slab_mesh, frame, mm = self.moments.space.slab_mesh, self.checks.plan.frame, self.checks.mm
        x = float(slab_mesh.mesh.normals.reshape(-1, 2)[side] @ heading(np.radians(section.angle))) ** 2
        hogs = moment < 0 if abs(moment) > 0.05 * abs(force) * section.h * mm else force < 0
        layers = {f"{'top' if hogs else 'bottom'}_{way}": share for way, share in (("x", x), ("y", 1 - x))}
        d = sum(section.depth(layer) * share for layer, share in layers.items())
        ratio = sum(section.ratio(layer) * share**2 for layer, share in layers.items())
        direct = self._pressure[side // 3] * np.sign(force) * d * mm
        demand = max(abs(force) - max(direct, 0), abs(force) / 2) * frame.moment / frame.length
        return section.code.shear(demand, d, ratio, section.fck)

    @cached_property
    def _pressure(self) -> Array:
        """Of the loads that are spread widely. A patch beside the wall is given no relief."""
        plan = self.checks.plan
        spread = [load for load in plan.loads if self.checks.is_spread(load)]
        live, dead = (self.moments.space.slab_mesh.loading([q for q in spread if q.dead == k]) for k in (False, True))
        mesh = self.moments.field.mesh
        return (self.moments.load_factor * live.at_corners(mesh) + dead.at_corners(mesh)).mean(axis=1)

    def _check(self, run: Array) -> None:
        slab_mesh, plan = self.moments.space.slab_mesh, self.checks.plan
        mesh, sections = slab_mesh.mesh, [plan.materials[number].section for number in slab_mesh.zone[run // 3]]
        name = f"'{plan.supports[slab_mesh.edge_support[mesh.edge.ravel()[run[0]]]].name}'"
        distance, xy, force, moment = self._along(run)
        line = shapely.LineString(xy)
        middles = shapely.multipoints(mesh.sides.reshape(-1, 2, 2)[run].mean(axis=1))
        marks = [wall.mark for wall in self._walls if wall.geometry.dwithin(middles, 4 * TOUCH)]
        known = [section for section in sections if isinstance(section, Section)]
        if len(known) < len(sections):
            what = f"shear along {name}, where the slab has no concrete section"
            for mark in marks or [""]:
                self.checks.leave(SHEAR, what, f"give it a section, or {by_hand(SHEAR)}", line, mark)
        if not known:
            return
        usual = min(AVERAGED * min(s.depth(f"bottom_{s.outer}") for s in known) * self.checks.mm, distance[-1])
        starts = np.linspace(0, distance[-1] - usual, min(int(8 * distance[-1] / usual) - 7, MOST_WINDOWS) | 1)
        # The last window is the whole run, which on a short wall is the only one to hold both its corner forces.
        starts, lengths = np.append(starts, 0), np.append(np.full(len(starts), usual), distance[-1])
        forces = np.interp(starts + lengths, distance, force) - np.interp(starts, distance, force)
        for reaches, corner in zip((starts == 0, starts + lengths > 0.99999 * distance[-1]), self._end_forces(run)):
            adds = np.abs(forces + corner) > np.abs(forces)
            forces += corner * (reaches & (adds | (lengths == distance[-1])))
        found = []
        for start, length, mean in zip(starts, lengths, forces / lengths):
            middle = min(np.searchsorted(distance, start + length / 2), len(distance) - 1)
            if isinstance(section := sections[middle // SAMPLES], Section):
                found.append((self._finding(section, run[middle // SAMPLES], mean, moment[middle]), start, length))
        if not found:
            return
        finding, start, length = max(found, key=lambda one: round(one[0].utilisation, 6))
        window = shapely.LineString(shapely.line_interpolate_point(line, start + np.linspace(0, length, 9)))
        check = Check(
            "shear",
            name,
            self.checks.position(window.interpolate(0.5, normalized=True)),
            finding,
            self.checks.lines(window.simplify(1e-6)),
            averaged_over=float(length * plan.frame.length),
            run=tuple(np.round(xy[[0, -1]], 5).ravel().tolist()),
        )
        self.checks.add(check, marks)

    def along_walls(self) -> None:
        for run in self._runs():
            self._check(run)


def beside_loads(checks: Checks, factor: float) -> None:
    """Answers for line loads and large patches that are too light to matter in shear."""
    plan, depth = checks.plan, depth_of(checks.plan)
    for subject, load in local_loads(plan).items():
        under = [zone.section for zone in plan.zones if zone.geometry.dwithin(load.geometry, TOUCH)]
        sections = [section for section in under if isinstance(section, Section)]
        if is_concentrated(load, depth) or len(sections) < len(under):
            continue
        greatest = float(np.abs(load.at(shapely.get_coordinates(load.geometry))).max()) * (1 if load.dead else factor)
        per_length = greatest * load.extent / load.geometry.length * plan.frame.moment / plan.frame.length
        findings = [one.code.shear(per_length, one.depth(f"bottom_{one.outer}"), 0.0, one.fck) for one in sections]
        if all(finding.demand <= SLIGHT * finding.resistance for finding in findings):
            checks.answered.add(subject)
