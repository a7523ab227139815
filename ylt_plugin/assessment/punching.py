"""The punching check of one force: on its control perimeter and at its face, with links where it has them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import shapely

from ..codes.punch import Axis, Concrete, Links, Punch, Punched
from ..codes.sections import Section
from ..geometry import Array, Geometry, left_of, norm, segments_of, union
from ..model.questions import PUNCHING, by_hand
from ..placing.footprints import sides_of
from ..placing.symmetry import drawn_mirrors
from .check import Check, Checks
from .perimeters import Perimeter
from .surroundings import Surroundings

ROUND = 0.95  # share of its circle that a round column fills
COVERED = 1.0  # depths past the last perimeter that was checked, within which the shear is still that force's
SLIGHT = 0.02  # a force the other way is checked too, if it is over this share of the greatest
STRAIGHT = 1 / 40  # W1 over the square of its length, under which a perimeter is straight; round a column it is 1 / 10
Outline = Callable[[float], Perimeter]  # at a distance from the face, in the plan's units


@dataclass(frozen=True)
class Source:
    """What punches. `states` is [state, force or moment towards x and y] in the plan's units: the force is upward for a
    `support` and downward for a load. `subjects` are the questions that its check answers."""

    name: str
    area: Geometry
    states: Array
    support: bool
    subjects: Sequence[str] = ()
    mark: str | None = None
    links: Links | str | None = None

    def faces(self) -> list[tuple[str, Array]]:
        """Each face that is in tension over it in some states, with those states."""
        forces, found = self.states[:, 0], []
        for sign, face in ((1, "top" if self.support else "bottom"), (-1, "bottom" if self.support else "top")):
            mine = sign * forces > SLIGHT * np.abs(forces).max()
            if mine.any():
                found.append((face, self.states[mine]))
        return found or [("top", self.states[:1])]


@dataclass(frozen=True)
class Trial:
    """One perimeter under one state."""

    punched: Punched
    perimeter: Perimeter
    concrete: Concrete
    outline: Outline
    moment: tuple[float, float] | None

    @property
    def severity(self) -> tuple[bool, float]:
        used = self.punched.finding.utilisation
        return used > 1, self.punched.overstress if self.punched.links and used <= 1 else used


def _whole(area: Geometry, around: Surroundings) -> Geometry:
    for mirror in drawn_mirrors(around.plan):
        if mirror.line.dwithin(area, 1e-7):
            area = union([area, shapely.transform(area, mirror.image)]).convex_hull
    return area


def _axes(whole: Geometry, perimeter: Perimeter, around: Surroundings) -> list[tuple[Array, Axis]]:
    """The two directions for beta, each with its sizes in m and as yet no eccentricity."""
    metre, ways = around.plan.frame.length, list(perimeter.outward)
    ways = [*ways, left_of(ways[0])][:2] if ways else list(sides_of(whole, around.plan.axes))
    pieces = segments_of(perimeter.lines.segmentize(perimeter.lines.length / 400))
    lengths, corners = norm(pieces[:, 1] - pieces[:, 0]) * metre, shapely.get_coordinates(whole) * metre
    offsets, found = (pieces.mean(axis=1) - shapely.get_coordinates(whole.centroid)) * metre, []
    for number, way in enumerate(ways):
        at_edge = number < len(perimeter.outward)
        centroid = float(np.average(offsets @ way, weights=lengths)) if at_edge else 0.0
        modulus = float(np.abs(offsets @ way - centroid) @ lengths)
        if modulus < STRAIGHT * lengths.sum() ** 2:
            modulus = np.inf  # across a perimeter that cuts the whole slab, the moment passes in bending
        size, width = float(np.ptp(corners @ way)), float(np.ptp(corners @ left_of(way)))
        found.append((way, Axis(0.0, size, width, modulus, at_edge, centroid)))
    return found


@dataclass(frozen=True)
class Punching:
    checks: Checks
    around: Surroundings

    def leave(self, source: Source, why: str) -> None:
        for subject in source.subjects or [""]:
            self.checks.leave(PUNCHING, f"punching at {source.name}, {why}", by_hand(PUNCHING), source.area, subject)

    def outline(self, area: Geometry, section: Section, d: float, is_load: bool = False) -> tuple[Outline, float]:
        """The perimeters round a convex area, and the length in m over which it meets the slab."""
        distance, _, sight = (reach * d * self.checks.mm for reach in section.code.reaches)
        slab = self.around.slab_at(area, is_load, distance)
        contact = area.exterior.difference(slab.boundary.buffer(1e-7)).intersection(slab).length
        outline = cache(lambda reach: self.around.perimeter(area, reach, sight, slab))
        return outline, contact * outline(distance).share * self.checks.plan.frame.length

    def trials(
        self,
        source: Source,
        states: Array,
        section: Section,
        concrete: Concrete,
        outline: Outline,
        base: Punch,
        moments: bool = True,
    ) -> list[Trial]:
        """For each state. `base` has the face's length, and for a footing or a drop the relief and the distance."""
        frame, mm = self.checks.plan.frame, self.checks.mm
        perimeter = outline(base.depths * concrete.d * mm)
        if not perimeter.lines.length or not base.contact:
            return []
        whole = _whole(source.area, self.around)
        axes = _axes(whole, perimeter, self.around) if moments and source.support else []
        is_round = whole.area > ROUND * shapely.minimum_bounding_circle(whole).area
        base = replace(base, outer=perimeter.lines.length * frame.length, along=perimeter.along * frame.length)
        base = replace(base, place=perimeter.place, part=perimeter.part, is_round=is_round)
        found, couples = [], {}
        for force, *moment in states:
            off_centre = np.array(moment) * frame.length / (force or 1)
            own = tuple(replace(axis, eccentricity=float(off_centre @ way)) for way, axis in axes)
            punch = replace(base, force=abs(force) * frame.moment, axes=own)
            found.append((section.code.punching(punch, concrete, None, None), punch))
            x, y = (np.array(moment) * frame.moment * frame.length).tolist()
            couples[punch] = (x, y) if axes else None
        # Links are chosen or checked under the state that needs them most; the face is checked under them all.
        punch = max(found, key=lambda one: one[0].overstress)[1]
        worst_face = max(found, key=lambda one: one[0].finding.values["vEd,0"])[1]

        def length_at(distance: float) -> float:
            return float(outline(distance * mm).lines.length * frame.length)

        return [
            Trial(
                section.code.punching(one, concrete, source.links, length_at),
                perimeter,
                concrete,
                outline,
                couples[one],
            )
            for one in dict.fromkeys([punch, worst_face])
        ]

    def record(
        self, source: Source, trials: list[Trial], position: Geometry | None = None, thinnest: float = 0.0
    ) -> None:
        """The worst of them. Slab of the `thinnest` depth or less lies outside a drop, and has a check of its own."""
        if not trials:
            return self.leave(source, "which the slab's edges and openings leave no perimeter")
        checks, trial = self.checks, max(trials, key=lambda one: one.severity)
        punched, d = trial.punched, trial.concrete.d
        distances = punched.links.links.distances(d) if punched.links else []
        check = Check(
            "punching",
            source.name,
            checks.position(source.area.centroid if position is None else position),
            replace(punched.finding, hogs=trial.concrete.face == "top"),
            checks.lines(trial.perimeter.lines),
            perimeter=trial.perimeter.lines.length * checks.plan.frame.length,
            place=trial.perimeter.place,
            mark=source.mark,
            overstress=punched.overstress,
            links=punched.links,
            rings=tuple(line for a in distances for line in checks.lines(trial.outline(a * checks.mm).lines)),
            advice=punched.advice,
            moment=trial.moment,
        )
        checks.add(check, source.subjects)
        reach = max([2 * d, *(a + 1.5 * d for a in distances)])
        checks.covered.append(source.area.buffer((reach + COVERED * d) * checks.mm))
        if distances:
            checks.linked.append(source.area.buffer(reach * checks.mm))
        if distances and self._weakens(source.area, reach, trial.concrete, thinnest):
            what = f"punching past the links at {source.name}, whose outer perimeter lies in thinner or weaker slab"
            checks.leave(PUNCHING, what, by_hand(PUNCHING), source.area)

    def _weakens(self, area: Geometry, reach: float, concrete: Concrete, thinnest: float) -> bool:
        for zone in self.around.zones(area, reach * self.checks.mm):
            section = zone.section
            if not isinstance(section, Section):
                return True
            if section.h > thinnest and (section.h < concrete.h or section.fck < concrete.fck):
                return True
        return False

    def plain_trials(self, source: Source, thinnest: float = 0.0) -> list[Trial] | None:
        """On the usual perimeter. None if the slab there has no concrete section."""
        found = []
        for face, states in source.faces():
            section = self.around.section_at(source.area, face, thinnest)
            if section is None:
                return None
            concrete = self.around.concrete(source.area, section, face)
            outline, contact = self.outline(source.area, section, concrete.d, not source.support)
            found += self.trials(
                source, states, section, concrete, outline, Punch(0, 0, contact, 0, "", source.support)
            )
        return found

    def check(self, source: Source, thinnest: float = 0.0) -> None:
        trials = self.plain_trials(source, thinnest)
        if trials is None:
            self.leave(source, "where the slab has no concrete section")
        else:
            self.record(source, trials, thinnest=thinnest)
