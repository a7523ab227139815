"""What a layer holds, as chords in the slab's plane: in units of the slab's size, from its middle."""

from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from ...errors import InputError
from ...geometry import TOUCH, Array, Geometry, crossings, norm, only, parts, segments_of
from ...model.plane import Plane
from ...model.questions import DRAWING, SCOPE, Question
from ...placing.plan import Frame
from ..chords import arcs_of, chord_points
from .entities import Figure, Span

MOST_POINTS = 500_000  # on the layers that are used, with their curves as chords
MOST_LISTED = 40  # places in one message
WIDEST_GAP = 2e-3, 0.025  # a drafting gap is at most this share of the slab's size, and this many metres
Placed = list[tuple[Figure, Array]]  # each figure with the matrix that places it


def in_space(span: Span, matrix: Array, share: Array) -> Array:
    with np.errstate(all="ignore"):
        xyz = (span(share) if callable(span) else span) @ matrix[:3, :3] + matrix[3, :3]
    if not (np.abs(xyz) < 1e30).all():
        raise InputError("some coordinates are not finite numbers")
    return xyz


@dataclass
class Sketch:
    """What all the layers share. `metre` is in the frame's units, and `arcs` gathers the curves' points."""

    plane: Plane
    frame: Frame
    metre: float
    roughness: float
    warnings: list[str]
    arcs: list[Array] = field(default_factory=list)
    points: int = 0
    layer: str = ""
    questions: list[Question] = field(default_factory=list)

    @property
    def gap(self) -> float:
        return min(WIDEST_GAP[0], WIDEST_GAP[1] * self.metre)

    def place(self, where: Geometry | Array) -> str:
        return self.frame.place(shapely.Point(where) if isinstance(where, np.ndarray) else where)

    def ask(self, what: str, mend: str, where: Geometry) -> None:
        """Leaves an item open about the layer that is being read."""
        self.questions.append(Question(DRAWING, f"layer '{self.layer}': {what}", mend, self.frame.position(where)))

    def leave_out(self, what: str, shapes: list[Geometry], say: list[str]) -> None:
        """Lists and marks supports that are not taken. The slab can only be stronger with them, so nothing is open."""
        if shapes:
            places = ", ".join(map(self.place, shapes[:MOST_LISTED])) + (" and more" if shapes[MOST_LISTED:] else "")
            say.append(f"{what} support nothing: {len(shapes)}, at {places}. `ylt check --plot` marks them")
        marked = f"what layer '{self.layer}' has here, which is not taken as a support"
        self.questions += [Question(SCOPE, marked, "", self.frame.position(shape)) for shape in shapes]

    def length(self, size: float) -> str:
        return f"{size * self.frame.length:.3g}"

    def flat(self, xyz: Array) -> Array:
        return self.frame.inward(self.plane.flat(xyz))

    def chords(self, spans: list[Span], matrix: Array) -> Array:
        """A stroke's corners. A hatch's edges may each run either way."""
        pieces = []
        for span in spans:
            if callable(span):
                self.arcs.append(chord_points(lambda s: in_space(span, matrix, s), self.frame.length, self.roughness))  # noqa: B023
            pieces.append(self.arcs[-1][::2] if callable(span) else in_space(span, matrix, np.empty(0)))
        for i in range(1, len(pieces)):
            apart = norm(pieces[i - 1][[-1, 0], None] - pieces[i][[0, -1]])
            if i == 1 and apart[1].min() < apart[0].min() - TOUCH * self.frame.length:
                pieces[0], apart = pieces[0][::-1], apart[::-1]
            pieces[i] = pieces[i][::-1] if apart[0, 1] < apart[0, 0] - TOUCH * self.frame.length else pieces[i]
        xyz = np.vstack(pieces)
        self.points += len(xyz)
        if self.points > MOST_POINTS:
            raise InputError(f"the layers that are used have over {MOST_POINTS} points, which is the limit")
        return xyz[np.append(True, norm(np.diff(xyz, axis=0)) > TOUCH * self.frame.length)]


@dataclass
class Linework:
    """`rings` were drawn closed, `fills` are hatches and solids, and `lines` are the rest.
    `dashed` lists those of them with a broken line, and `wide` those of a polyline with a width, each with that."""

    points: list[Array] = field(default_factory=list)
    lines: list[Geometry] = field(default_factory=list)
    rings: list[Geometry] = field(default_factory=list)
    fills: list[Geometry] = field(default_factory=list)
    dashed: list[Geometry] = field(default_factory=list)
    wide: list[tuple[Geometry, float]] = field(default_factory=list)

    def without(self, shapes: list[Geometry]) -> "Linework":
        gone = set(map(id, shapes))
        lines, rings, fills = ([s for s in some if id(s) not in gone] for some in (self.lines, self.rings, self.fills))
        return replace(self, lines=lines, rings=rings, fills=fills)

    @property
    def outlines(self) -> list[Geometry]:
        return [*self.rings, *self.fills]

    @property
    def segments(self) -> Array:
        return segments_of(*self.lines, *self.outlines)


def _polygon(xy: Array, sketch: Sketch) -> Geometry:
    polygon = shapely.Polygon(xy) if len(xy) > 3 else shapely.Polygon()
    if polygon.is_valid:
        return polygon
    # A corner that is drawn a little past the start makes a loop too small to mean anything.
    sides = segments_of(polygon)
    for where in crossings(sides, sides)[2]:
        if norm(xy - where).min() > sketch.gap:
            raise InputError(f"an outline crosses itself at {sketch.place(where)}; put its corners in order")
    mended = parts(shapely.make_valid(polygon, method="structure"), 2)
    return shapely.MultiPolygon([part for part in mended if part.area > sketch.gap**2])


def linework_of(placed: Placed, sketch: Sketch, say: list[str]) -> Linework:
    found, heights = Linework(), [0.0]
    for figure, matrix in placed:
        fill: Geometry = shapely.Polygon()
        before = len(found.lines), len(found.rings)
        for xyz in (sketch.chords(spans, matrix) for spans in figure.strokes if spans):
            xy, height = sketch.flat(xyz), sketch.plane.heights(xyz)
            if not sketch.plane.holds(xyz - height[0] * sketch.plane.axes[2], sketch.frame.length).all():
                raise InputError(f"the line at {sketch.place(xy[0])} is not parallel to the slab; flatten the drawing")
            heights += [0.0 if sketch.plane.holds(xyz[0], sketch.frame.length) else height[0]]
            meets = norm(xy[0] - xy[-1]) <= TOUCH
            closed = np.vstack([xy[:-1] if meets else xy, xy[:1]])
            polygon = _polygon(closed, sketch) if figure.closed or meets else shapely.Polygon()
            if figure.filled:
                fill = only((shapely.symmetric_difference if figure.islands else shapely.union)(fill, polygon), 2)
            elif len(xy) == 1:
                found.points.append(xy[0])
            elif polygon.is_empty:
                found.lines.append(shapely.LineString(xy))
            else:
                found.rings += [shapely.Polygon(ring) for ring in shapely.get_rings(parts(polygon, 2))]
        found.fills += parts(fill, 2)
        drawn = [*found.lines[before[0] :], *found.rings[before[1] :]]
        if figure.dashed:
            found.dashed += drawn
        if figure.width > 0:
            width = figure.width * float(norm(matrix[:2, :3]).min()) / sketch.frame.length
            found.wide += [(shape, width) for shape in drawn]
    furthest = max(heights, key=abs)
    if furthest:
        say.append(f"it is drawn up to {abs(furthest):.4g} off the slab's plane, and is read as seen in plan")
    return found


def arcs_in_plane(sketch: Sketch) -> Array:
    """Each chord once, though several layers may follow the same curve."""
    arcs = sketch.plane.flat(arcs_of(sketch.arcs))
    keys = np.round(sketch.frame.inward(arcs[:, 1]) / (100 * TOUCH))
    return arcs[np.sort(np.unique(keys, axis=0, return_index=True)[1])]
