"""Punching without links, at each column's footprint and under each concentrated patch of load."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ..bounds.reactions import MemberForce
from ..codes.code import Punch
from ..codes.sections import Section
from ..geometry import Array, Geometry, feet, norm, parts, segments_of, union
from ..model.questions import PUNCHING, by_hand
from ..model.slab import Zone
from ..placing.marks import members_of
from .check import Check, Checks
from .perimeters import Perimeter, perimeter_of
from .questions import CONCENTRATED, across, depth_of, is_concentrated, local_loads

AHEAD = np.cos(np.radians(30))  # a support within this of a grid line ends the span along it


def _mean_depth(section: Section, face: str) -> float:
    return (section.depth(f"{face}_x") + section.depth(f"{face}_y")) / 2


@dataclass
class Punching:
    checks: Checks

    @cached_property
    def _pieces(self) -> list[Geometry]:
        """Footprints may reach past the slab's edge, and count as slab here."""
        return parts(shapely.orient_polygons(self.checks.plan.with_footprints), 2)

    @cached_property
    def _free(self) -> Array:
        plan = self.checks.plan
        edges = segments_of(*(piece.exterior for piece in self._pieces))
        held = union(s.geometry for s in plan.supports if s.dimension == 1 and (s.restrains or s.bends)).buffer(1e-7)
        return edges[~shapely.covers(held.union(plan.footprints.buffer(1e-7)), shapely.linestrings(edges))]

    @cached_property
    def _mirrors(self) -> Array:
        return segments_of(*(s.geometry for s in self.checks.plan.supports if s.is_mirror))

    def _zones(self, area: Geometry, distance: float) -> list[Zone]:
        return [zone for zone in self.checks.plan.zones if zone.geometry.dwithin(area, distance + 1e-7)]

    def section_at(self, area: Geometry, face: str) -> Section | None:
        """The shallowest inside the control perimeter; None unless all there is concrete with a section."""
        found = None
        for _ in range(2):
            reach = 0.999 * found.code.reaches[0] * _mean_depth(found, face) * self.checks.mm if found else 0.0
            sections = [zone.section for zone in self._zones(area, reach)]
            if not sections or len(known := [s for s in sections if isinstance(s, Section)]) < len(sections):
                return None
            found = min(known, key=lambda section: (section.h, section.fck, _mean_depth(section, face)))
        return found

    def _ratio(self, area: Geometry, reach: float, face: str) -> float:
        """The geometric mean of both directions' ratios, each the mean over the slab within reach."""
        window, zones = area.buffer(reach, join_style="mitre", mitre_limit=1.5), self._zones(area, 1.5 * reach)
        weights = np.array([zone.geometry.intersection(window).area for zone in zones])
        ratios = [
            [z.section.ratio(f"{face}_{way}") if isinstance(z.section, Section) else 0 for way in "xy"] for z in zones
        ]
        return float(np.sqrt(np.prod(weights @ ratios / weights.sum())))

    def _leave(self, what: str, where: Geometry, subjects: Sequence[str] = ("",)) -> None:
        for subject in subjects:
            self.checks.leave(PUNCHING, what, by_hand(PUNCHING), where, subject)

    def _slab_at(self, shape: Geometry, column: bool, reach: float) -> Geometry:
        """The piece that the shape is on. A wall along its edge cuts no load's perimeter short: it only helps."""
        slab = min(self._pieces, key=lambda piece: piece.distance(shape.representative_point()))
        walls = [s.geometry for s in self.checks.plan.supports if s.is_wall and s.geometry.dwithin(shape, reach)]
        if column or not walls:
            return slab
        beyond = shapely.line_merge(union(walls)).buffer(1.5 * reach, cap_style="flat", join_style="mitre")
        beyond = beyond.difference(shapely.Polygon(slab.exterior).buffer(-1e-7, join_style="mitre"))
        return max(parts(union([slab, beyond]), 2), key=lambda piece: piece.area)

    def _check(self, name: str, shape: Geometry, force: float, column: bool, subjects: Sequence[str]) -> None:
        """`force` is upward for a column and downward for a load."""
        checks, plan, area = self.checks, self.checks.plan, shape.convex_hull
        face = "top" if (force >= 0) == column else "bottom"
        if (section := self.section_at(area, face)) is None:
            return self._leave(f"punching at {name}, where the slab has no concrete section", area, subjects)
        d, metre = _mean_depth(section, face), plan.frame.length
        distance, bars, sight = (reach * d * checks.mm for reach in section.code.reaches)
        slab = self._slab_at(shape, column, distance)
        perimeter = perimeter_of(area, distance, sight, slab, self._free, self._mirrors)
        contact = area.exterior.difference(slab.boundary.buffer(1e-7)).intersection(slab).length
        if not perimeter.lines.length or not contact:
            what = f"punching at {name}, which the slab's edges and openings leave no perimeter"
            return self._leave(what, area, subjects)
        lengths = metre * perimeter.lines.length, metre * contact * perimeter.share, metre * perimeter.along
        punch = Punch(abs(force), *lengths, perimeter.place, column, perimeter.part)
        finding = section.code.punching(punch, d, self._ratio(area, bars, face), section.fck)
        position, lines = checks.position(area.centroid), checks.lines(perimeter.lines)
        checks.add(Check("punching", name, position, finding, lines, punch.outer, perimeter.place), subjects)
        beyond = [z.section for z in self._zones(area, 8 * distance)]
        if any(isinstance(other, Section) and other.h < section.h for other in beyond):
            self._leave(f"punching outside the thicker slab around {name}", area)
        if column and across(area) > CONCENTRATED * d * checks.mm:
            self._leave(f"punching at the ends and corners of {name}, which is as long as a wall", area)
        elif column:
            self._doubt_beta(name, area, perimeter, section)

    def _doubt_beta(self, name: str, area: Geometry, perimeter: Perimeter, section: Section) -> None:
        plan, centre = self.checks.plan, np.array(area.centroid.coords[0])
        columns = [p for s in plan.supports if s.is_column for p in s.pieces]
        columns = [column for column in columns if not column.intersects(area)]
        if any(column.dwithin(perimeter.lines, perimeter.lines.distance(area) * 0.999) for column in columns):
            self._leave(f"punching of {name} together with the column beside it", area)
        walls = segments_of(*(s.geometry for s in plan.supports if s.is_wall))
        mirrors = self._mirrors
        offsets = [shapely.get_coordinates(shapely.centroid(columns or None)) - centre]
        offsets += [k * (feet(np.tile(centre, (len(s), 1)), s)[1] - centre) for k, s in ((1, walls), (2, mirrors))]
        local = np.vstack(offsets) @ plan.axes.T
        apart, doubtful = norm(local), False
        for axis in (0, 1):
            spans = [
                apart[(side * local[:, axis] > AHEAD * apart) & (apart > across(area))].min(initial=np.inf)
                for side in (1, -1)
            ]
            one_sided = perimeter.place == "inside" and np.isfinite(min(spans)) and not len(mirrors)
            doubtful |= max(spans) > section.code.most_span_ratio * min(spans) and (
                np.isfinite(max(spans)) or one_sided
            )
        if doubtful:
            limit = f"{section.code.most_span_ratio - 1:.0%}"
            self._leave(f"the beta used at {name}, whose spans to either side differ by over {limit}", area)

    def _from_above(self, footprint: Geometry, factor: float) -> float:
        """The force of the local loads that stand on a column, and so do not pass through the slab."""
        plan = self.checks.plan
        local = [q for q in plan.loads if not self.checks.is_spread(q) and q.geometry.dwithin(footprint, 1e-7)]
        return sum(plan.straight_onto(footprint, q) * (1 if q.dead else factor) for q in local) * plan.frame.moment

    def at_columns(self, forces: Sequence[MemberForce], factor: float = 1.0) -> None:
        """`forces` are those under this factor on the live load."""
        plan, force_of = self.checks.plan, {one.mark: one.force for one in forces}
        for member in members_of(plan):
            name, piece = f"'{member.support.name}'", member.geometry
            if not member.support.is_footprint:
                continue
            if any(beam.geometry.dwithin(piece, 1e-7) for _, beam in plan.beams):
                self._leave(f"punching at {name}, where beams bring in the load", piece, [member.mark])
            else:
                self._check(name, piece, force_of[member.mark] - self._from_above(piece, factor), True, [member.mark])

    def under_loads(self, factor: float) -> None:
        """Patches that touch are one. Those whose perimeters overlap are also taken together."""
        plan, depth = self.checks.plan, depth_of(self.checks.plan)
        patches = {
            subject: replace(load, q=load.q * (1 if load.dead else factor))
            for subject, load in local_loads(plan).items()
            if load.dimension == 2 and is_concentrated(load, depth)
        }
        done = set()
        for reach in (1e-7, 2 * depth):
            for cluster in parts(union(patch.geometry.buffer(reach) for patch in patches.values()), 2):
                mine = tuple(subject for subject, patch in patches.items() if cluster.intersects(patch.geometry))
                area = union(patches[subject].geometry for subject in mine)
                if mine not in done and across(area) <= 2 * CONCENTRATED * depth:
                    force = sum(patches[subject].total for subject in mine) * plan.frame.moment
                    name = " and ".join(dict.fromkeys(f"'{patches[subject].name}'" for subject in mine))
                    self._check(name, area, force, False, mine)
                done.add(mine)
