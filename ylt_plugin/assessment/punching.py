"""Punching without links, at each column's footprint and under each concentrated patch of load."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ..bounds.reactions import Reaction
from ..codes.code import Punch
from ..codes.sections import Section
from ..geometry import Array, Geometry, feet, norm, only, parts, segments_of, union
from ..model.slab import Zone
from .check import Checks
from .perimeters import Perimeter, perimeter_of

CONCENTRATED = 15  # effective depths across; a larger patch is a spread load, and a larger footprint is a wall
AHEAD = np.cos(np.radians(30))  # a support within this of a grid line ends the span along it


def across(area: Geometry) -> float:
    return float(2 * shapely.minimum_bounding_radius(area))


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
        held = union(s.geometry for s in plan.supports if s.dimension == 1 and s.kind != "free").buffer(1e-7)
        return edges[~shapely.covers(held.union(plan.footprints.buffer(1e-7)), shapely.linestrings(edges))]

    @cached_property
    def _mirrors(self) -> Array:
        return segments_of(*(s.geometry for s in self.checks.plan.supports if s.kind == "symmetry"))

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

    def _check(self, name: str, shape: Geometry, force: float, column: bool) -> Perimeter | None:
        """`force` is upward for a column and downward for a load."""
        checks, plan, area = self.checks, self.checks.plan, shape.convex_hull
        face = "top" if (force >= 0) == column else "bottom"
        if (section := self.section_at(area, face)) is None:
            checks.leave(f"punching at {name}, where the slab has no concrete section", area)
            return None
        d, metre = _mean_depth(section, face), plan.frame.length
        distance, bars, sight = (reach * d * checks.mm for reach in section.code.reaches)
        slab = min(self._pieces, key=lambda piece: piece.distance(shape.representative_point()))
        perimeter = perimeter_of(area, distance, sight, slab, self._free, self._mirrors)
        contact = area.exterior.difference(slab.boundary.buffer(1e-7)).intersection(slab).length
        if not perimeter.lines.length or not contact:
            checks.leave(f"punching at {name}, which the slab's edges and openings leave no perimeter", area)
            return None
        lengths = metre * perimeter.lines.length, metre * contact * perimeter.share, metre * perimeter.along
        punch = Punch(abs(force), *lengths, perimeter.place, column, perimeter.part)
        finding = section.code.punching(punch, d, self._ratio(area, bars, face), section.fck)
        more = {"perimeter": punch.outer, "beta": finding.values["beta"], "place": perimeter.place}
        checks.add("punching", name, area.centroid, finding, perimeter.lines, **more)
        beyond = [z.section for z in self._zones(area, 8 * distance)]
        if any(isinstance(other, Section) and other.h < section.h for other in beyond):
            checks.leave(f"punching outside the thicker slab around {name}", area)
        if column and across(area) > CONCENTRATED * d * checks.mm:
            checks.leave(f"punching at the ends and corners of {name}, which is as long as a wall", area)
        elif column:
            self._doubt_beta(name, area, perimeter, section)
        return perimeter

    def _doubt_beta(self, name: str, area: Geometry, perimeter: Perimeter, section: Section) -> None:
        plan, centre = self.checks.plan, np.array(area.centroid.coords[0])
        columns = [p for s in plan.supports if s.kind == "column" for p in s.pieces]
        columns = [column for column in columns if not column.intersects(area)]
        if any(column.dwithin(perimeter.lines, perimeter.lines.distance(area) * 0.999) for column in columns):
            self.checks.leave(f"punching of {name} together with the column beside it", area)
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
            self.checks.leave(f"the beta used at {name}, whose spans to either side differ by over {limit}", area)

    def _from_above(self, footprint: Geometry, factor: float) -> float:
        """The force of the local loads that stand on a column, and so do not pass through the slab."""
        plan = self.checks.plan
        local = [q for q in plan.loads if not self.checks.is_spread(q) and q.geometry.dwithin(footprint, 1e-7)]
        return sum(plan.straight_onto(footprint, q) * (1 if q.dead else factor) for q in local) * plan.frame.moment

    def at_columns(self, forces: tuple[Reaction, ...], factor: float = 1.0) -> None:
        """`forces` has one reaction for each piece of each support, in order, under this factor on the live load."""
        pieces = [(s, p) for s in self.checks.plan.supports if s.holds for p in s.pieces]
        for (support, piece), reaction in zip(pieces, forces):
            if support.kind == "column" and any(
                beam.geometry.dwithin(piece, 1e-7) for _, beam in self.checks.plan.beams
            ):
                self.checks.leave(f"punching at '{support.name}', where beams bring in the load", piece)
            elif support.is_footprint:
                self._check(f"'{support.name}'", piece, reaction.force - self._from_above(piece, factor), True)
            elif support.is_point:
                self.checks.leave(f"punching at '{support.name}', a point column, which has no size", piece)

    def under_loads(self, factor: float) -> None:
        """Patches that touch are one. Those whose perimeters overlap are also taken together."""
        plan, patches = self.checks.plan, []
        depth = max(z.section.h for z in plan.zones if isinstance(z.section, Section)) * self.checks.mm
        for load in (load for load in plan.loads if load.q):
            for piece in parts(
                only(load.geometry.difference(plan.footprints), load.dimension)
                if not plan.footprints.is_empty
                else load.geometry,
                load.dimension,
            ):
                small = across(piece) <= CONCENTRATED * depth and piece.area < plan.region.area / 4
                if load.dimension == 2 and small:
                    patches.append(replace(load, geometry=piece, q=load.q * (1 if load.dead else factor)))
                elif load.dimension == 0 or (load.dimension == 1 and across(piece) < 4 * depth):
                    self.checks.leave(f"punching under '{load.name}', which has no area", piece)
        done = set()
        for reach in (1e-7, 2 * depth):
            for cluster in parts(union(patch.geometry.buffer(reach) for patch in patches), 2):
                mine = tuple(i for i, patch in enumerate(patches) if cluster.intersects(patch.geometry))
                area = union(patches[i].geometry for i in mine)
                if mine not in done and across(area) <= 2 * CONCENTRATED * depth:
                    force = sum(patches[i].total for i in mine) * plan.frame.moment
                    self._check(" and ".join(dict.fromkeys(f"'{patches[i].name}'" for i in mine)), area, force, False)
                done.add(mine)
