"""Supports and loads on the slab: each owns its faces, edges or points of one arrangement with the zones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ..geometry import TOUCH, Array, Geometry, along, as_lines, near, norm, only, parts, segments_of, tidy, union
from ..model.slab import Load, Support
from .accounts import Ledger
from .arrangement import Arrangement, any_of
from .beams import cut_to_slab
from .outline import Outline
from .snapping import Rim, snapped
from .strips import Ground, spans_of, strips_along
from .zones import Shape

WIDEST_JOINT = 0.01  # share of the slab's size up to which a gap between its parts is a joint that a load may cross
LOST_IN_JOINTS = 0.05  # share of a load's patch that may fall there
KEPT_FORCE = 2e-4  # share by which a patch's force may be off before its q is scaled; a round slab's chords lose 1e-4
OUTSIDE = "lies outside the slab or in an opening"


@dataclass(frozen=True, eq=False)
class Bearing:
    """The arrangement of the zones, then the supports, then the loads. `footprints` numbers the columns' outlines,
    `rigid` the rigid parts', and `strips` the one outline, if any, that carries beams over openings."""

    shape: Shape
    arrangement: Arrangement
    footprints: list[int]
    strips: tuple[int, ...] = ()
    rigid: tuple[int, ...] = ()

    @classmethod
    def of(cls, shape: Shape, things: list[Support | Load], ledgers: list[Ledger], exact: bool) -> "Bearing":
        """Footprints are placed first, then supports, then loads; each is fitted to those before it."""
        outlines = [Outline.of(zone.geometry) for zone, _ in shape.zones]
        first, rim, tolerance = len(outlines), None if exact else Rim(shape.solid), shape.zones[0][1].tolerance
        order = sorted(range(len(things)), key=lambda i: (isinstance(things[i], Load), -things[i].dimension))
        lines = np.concatenate([outline.segments for outline in outlines])
        for i in order:
            thing = things[i]
            on_edge = isinstance(thing, Support) and (thing.is_free or thing.is_mirror)
            found = snapped(Outline.of(ledgers[i].drawn), lines, tolerance, rim, on_edge)
            ledgers[i].moved(found)
            outlines.append(found.outline)
            lines = np.concatenate([lines, found.outline.segments])
        arrangement = Arrangement.of(outlines, tolerance.weld)
        restored = [arrangement.outlines[i] for i in (*range(first), *(first + np.argsort(order)))]
        columns = [first + i for i, thing in enumerate(things) if isinstance(thing, Support) and thing.is_footprint]
        rigid = tuple(first + i for i, thing in enumerate(things) if isinstance(thing, Support) and thing.is_rigid)
        bearing = cls(shape, replace(arrangement, outlines=restored), columns, rigid=rigid)
        return bearing._with_strips(things, tolerance.weld)

    def _with_strips(self, things: list[Support | Load], weld: float) -> "Bearing":
        outlines = self.arrangement.outlines
        placed = zip(things, outlines[len(self.shape.zones) :])
        supports = [(thing, outline) for thing, outline in placed if isinstance(thing, Support)]
        beams = [outline.segments for support, outline in supports if support.bends]
        if not beams or near(self.floor, np.concatenate(beams).mean(axis=1)).all():
            return self
        held = []
        for support, outline in supports:
            if support.restrains and support.dimension < 2:
                held += list(shapely.points(outline.xy) if support.is_point else as_lines(outline.segments))
        gross = self.floor.union(self.shape.gross.buffer(TOUCH, join_style="mitre"))
        ground = Ground(self.floor, gross, self._joints, shapely.GeometryCollection(held))
        spans = spans_of(np.concatenate(beams), ground)
        strips = strips_along(spans, ground) if len(spans) else shapely.MultiPolygon()
        if strips.is_empty:
            return self
        arrangement = Arrangement.of([*outlines, Outline.of(strips)], weld)
        return replace(self, arrangement=arrangement, strips=(len(outlines),))

    def _faces(self, numbers: Sequence[int]) -> Array:
        none = np.zeros((1, len(self.arrangement.faces)), dtype=bool)
        return any_of(np.vstack([none, *map(self.arrangement.owned, numbers)]))

    @cached_property
    def over_columns(self) -> Array:
        return self._faces(self.footprints)

    @cached_property
    def bending(self) -> Array:
        """With the rigid parts, which move."""
        return self._faces([*range(len(self.shape.zones)), *self.rigid]) & ~self.over_columns

    @cached_property
    def in_rigid(self) -> Array:
        return self._faces(self.rigid) & ~self.over_columns

    @cached_property
    def in_strips(self) -> Array:
        return self._faces(self.strips) & ~self.bending & ~self.over_columns

    @cached_property
    def region(self) -> Geometry:
        """What can bend."""
        return self.arrangement.surface(self.bending | self.in_strips)

    @cached_property
    def floor(self) -> Geometry:
        """What an area load can stand on."""
        return self.arrangement.surface(self.bending | self.over_columns)

    @cached_property
    def surface(self) -> Geometry:
        """What a line or a point can stand on."""
        if not self.strips:
            return self.floor
        return self.arrangement.surface(self.bending | self.over_columns | self.in_strips)

    @cached_property
    def strips_by_zone(self) -> list[tuple[int, Geometry]]:
        """Each strip, with the number of the weakest zone beside it."""
        if not self.in_strips.any():
            return []
        zones = [self.arrangement.surface(self._faces([i]) & self.bending) for i in range(len(self.shape.zones))]
        strengths = np.array([zone.strength.strength for zone, _ in self.shape.zones])
        found = []
        for strip in parts(self.arrangement.surface(self.in_strips), 2):
            distances = shapely.distance(zones, strip)
            beside = np.flatnonzero(distances <= np.nanmin(distances) + TOUCH)
            found.append((int(beside[strengths[beside].argmin()]), strip))
        return found

    @cached_property
    def _joints(self) -> Geometry:
        """The narrow gaps between parts of the slab."""
        half = WIDEST_JOINT / 2
        return self.floor.buffer(half, join_style="mitre").buffer(-half + 1e-6, join_style="mitre")

    def zone(self, number: int, ledger: Ledger) -> Geometry:
        mine = self._faces([number])
        ledger.explain(-self.arrangement.areas @ (mine & self.over_columns), "is cut by the columns' footprints")
        ledger.explain(-self.arrangement.areas @ (mine & self.in_rigid), "is cut by the rigid parts")
        strips = np.array([strip for zone, strip in self.strips_by_zone if zone == number])
        kept = any_of(self.arrangement.inside(strips)) if len(strips) else np.zeros_like(mine)
        ledger.explain(self.arrangement.areas @ kept, "has a strip along each beam that crosses an opening")
        return self.arrangement.surface((mine & self.bending & ~self.in_rigid) | kept)

    def over_zones(self, number: int, zones: list[int]) -> Geometry:
        """The part of a surface that lies on these zones."""
        return self.arrangement.surface(self._faces([number]) & self._faces(zones))

    def _points(self, number: int, ledger: Ledger) -> Array:
        xy = self.arrangement.outlines[number].xy
        ledger.refuse_any(shapely.points(xy[~near(self.surface, xy)]), f"{OUTSIDE}; move it onto the slab")
        return xy

    def _edges(self, number: int, ledger: Ledger) -> tuple[Array, Array, Array]:
        """A line's distinct edges, the patch of each, and which are on the slab."""
        outline = self.arrangement.outlines[number]
        segments, patch = outline.segments, outline.edge_patch
        lengths = norm(segments[:, 1] - segments[:, 0])
        ledger.placed(np.bincount(patch, lengths, outline.count))
        once = np.unique(segments.sum(axis=1), axis=0, return_index=True)[1]
        twice = ledger.doubled + lengths.sum() - lengths[once].sum()
        ledger.explain(-twice, "has lines that overlap, which count once", warn=ledger.role in ("load", "dead"))
        return segments[once], patch[once], near(self.surface, segments[once].mean(axis=1))

    def _area_support(self, number: int, support: Support, ledger: Ledger) -> Geometry:
        """A rigid part may pass the slab's edge, but must be joined to it. The ground counts only under the slab."""
        faces, areas = self.arrangement.owned(number), self.arrangement.areas
        ledger.placed(faces @ areas)
        mine, plate = any_of(faces), self.arrangement.surface(self.bending & ~self.in_rigid)
        if support.is_rigid:
            for body in parts(self.arrangement.surface(self.in_rigid), 2):
                if not along(plate.boundary, segments_of(body)).any():
                    raise ledger.refuse(body, "has no side on the slab that bends; move it onto the slab")
            ledger.explain(-areas @ (mine & self.over_columns), "is cut by the columns' footprints")
            return self.arrangement.surface(mine & self.in_rigid)
        ledger.refuse_any(
            np.array(ledger.patches)[~faces[:, self.bending].any(axis=1)], f"{OUTSIDE}; move it under the slab"
        )
        ledger.explain(-areas @ (mine & ~self.bending), "counts only under the slab")
        return self.arrangement.surface(mine & self.bending)

    def _footprint(self, number: int, ledger: Ledger) -> Geometry:
        faces, outline = self.arrangement.owned(number), self.arrangement.outlines[number]
        ledger.placed(faces @ self.arrangement.areas)
        touching = outline.edge_patch[along(self.region.boundary, outline.segments)]
        ledger.refuse_any(np.delete(np.array(ledger.patches), touching), f"{OUTSIDE}; move it onto the slab")
        return self.arrangement.surface(any_of(faces))

    def support(self, number: int, support: Support, ledger: Ledger) -> Geometry:
        if support.is_point:
            xy = self._points(number, ledger)
            distinct = np.unique(xy, axis=0)
            ledger.explain(len(distinct) - len(xy), "has points in one place, which are one")
            return shapely.multipoints(distinct)
        if support.is_footprint:
            return self._footprint(number, ledger)
        if support.dimension == 2:
            return self._area_support(number, support, ledger)
        segments, patch, on = self._edges(number, ledger)
        if support.bends and on.any():
            return cut_to_slab(ledger, segments, on, self.shape.gross)
        strays = np.setdiff1d(patch, patch[on])
        if len(strays) and not (support.is_free and on.any()):
            stray = ledger.patches[strays[0]]
            if self._joints.covers(stray):
                raise ledger.refuse(
                    stray, "lies outside the slab, in a joint; draw it on the edge of each side that it holds"
                )
            raise ledger.refuse(stray, "lies outside the slab; move it onto the slab")
        if not on.all():
            off = shapely.multilinestrings(segments[~on])
            reason = f"runs off the slab at {ledger.frame.place(off)}; only the part under the slab supports it"
            ledger.explain(-off.length, reason, warn=not support.is_free)
        segments = segments[on]
        inside = segments[~along(union([self.region.boundary, self.surface.boundary]), segments)]
        if support.is_joint and not len(inside):
            ledger.note("lies on the slab's edge, and matters only where that is clamped", True)
        if len(inside) and support.is_mirror:
            mend = "a mirror line must be an edge of the model, so draw only half of a column that stands on it"
            raise ledger.refuse(as_lines(inside)[0], f"lies inside the slab or a column; {mend}")
        if len(inside) and support.is_free:
            place = ledger.frame.place(as_lines(inside)[0])
            ledger.note(f"at {place} lies inside the slab and has no effect; draw a joint as a thin opening", True)
        return tidy(shapely.multilinestrings(segments))

    def _off_the_slab(self, ledger: Ledger, off: Array, share: Array) -> None:
        """Refuses the parts of a load that stand on nothing, unless they only cross a joint."""
        ledger.refuse_any(
            off[~shapely.covers(self._joints, off) | (share > LOST_IN_JOINTS)], f"{OUTSIDE}; keep it on the slab"
        )
        if len(off):
            size = (shapely.length if ledger.dimension == 1 else shapely.area)(off).sum()
            ledger.explain(-size, f"crosses a joint at {ledger.frame.place(off[0])}; no load acts there", warn=True)

    def _line_load(self, number: int, ledger: Ledger) -> list[tuple[Array, float]]:
        segments, patch, on = self._edges(number, ledger)
        outline, lines = self.arrangement.outlines[number], as_lines(segments)
        lost = np.bincount(patch, shapely.length(lines) * ~on, outline.count) / ledger.chorded
        self._off_the_slab(ledger, lines[~on], lost[patch[~on]])
        sizes = np.bincount(outline.edge_patch, shapely.length(as_lines(outline.segments)), outline.count)
        return [(lines[on & (patch == i)], size) for i, size in enumerate(sizes)]

    def _area_load(self, number: int, ledger: Ledger, covered: Geometry | None) -> list[tuple[Array, float]]:
        arrangement, on = self.arrangement, self.bending | self.over_columns
        faces, areas = arrangement.owned(number), arrangement.areas
        ledger.placed(faces @ areas)
        ledger.explain(-ledger.doubled, "has patches that overlap, and acts once there; to add, use two groups", True)
        mine = any_of(faces)
        if covered is not None and not covered.is_empty:
            on_covers = mine & ~on & (shapely.area(shapely.intersection(arrangement.faces, covered)) > 0.99 * areas)
            ledger.explain(-areas @ on_covers, "lies on a covered opening")
        else:
            on_covers = np.zeros_like(mine)
        ledger.refuse_any(
            np.array(ledger.patches)[~faces[:, on | on_covers].any(axis=1)], f"{OUTSIDE}; keep it on the slab"
        )
        shells = shapely.get_exterior_ring(parts(union([self.shape.gross, self.floor]), 2))
        within = any_of(arrangement.inside(shapely.polygons(shells))) | on_covers
        lost = (faces & ~within) @ areas / ledger.chorded
        self._off_the_slab(ledger, arrangement.faces[mine & ~within], lost[faces[:, mine & ~within].argmax(axis=0)])
        over = mine & within & ~on & ~on_covers
        if over.any():
            whole = (mine == arrangement.inside(np.array([self.shape.gross]))[0]).all()
            place = ledger.frame.place(arrangement.surface(over))
            ledger.explain(-areas @ over, f"covers an opening at {place}; no load acts there", warn=not whole)
        return [(arrangement.faces[patch & on], patch @ areas) for patch in faces]

    def load(self, number: int, ledger: Ledger, covered: Geometry | None = None) -> dict[float, Geometry]:
        """Where the load acts, by the factor on its q that keeps each patch's force as drawn.
        What lies on the `covered` openings is left to them."""
        if ledger.dimension == 0:
            xy, times = np.unique(self._points(number, ledger), axis=0, return_counts=True)
            ledger.explain(len(xy) - times.sum(), "has points in one place, whose forces add", warn=True)
            return {float(n): shapely.multipoints(xy[times == n]) for n in np.unique(times)}
        if ledger.dimension == 1:
            pieces, placed = zip(*self._line_load(number, ledger))
        else:
            pieces, placed = zip(*self._area_load(number, ledger, covered))
        # Nothing is left of a stub that rounding made beyond a junction.
        factors, found = np.divide(ledger.sizes, placed, out=np.ones(len(placed)), where=np.array(placed) > 0), {}
        factors[np.abs(factors - 1) < KEPT_FORCE] = 1
        left = np.array([len(piece) > 0 for piece in pieces])
        while left.any():
            alike = left & (np.abs(factors - factors[left.argmax()]) < KEPT_FORCE)
            factor = float(np.average(factors[alike], weights=ledger.sizes[alike]))
            shape = union(np.concatenate([pieces[i] for i in np.flatnonzero(alike)]))
            found[factor], left = tidy(only(shape, ledger.dimension)), left & ~alike
            if factor != 1:
                ledger.note(f"has its q times {factor:.5g} at {ledger.frame.place(shape)}, which keeps its force")
        return found
