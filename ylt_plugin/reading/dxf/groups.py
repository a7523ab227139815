"""Each layer as a group. Its role says whether its linework is read as surfaces, lines or points."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from ...errors import InputError
from ...geometry import Geometry, near, only, parts, union
from ...model import names
from ...model.numbers import counted
from ...model.roles import DIMENSIONS, SHAPED_LOADS, leading_phrase
from ...model.shapes import SHAPES
from ..drawing import Group
from .centre_lines import thickest, thickness_of
from .columns import columns_of, with_widths
from .document import Document
from .gaps import Network
from .lines import lines_of
from .linework import Linework, Placed, Sketch, linework_of
from .outlines import open_outline, strays_of, surface_of
from .roles import Given, Role, held
from .walls import walls_of

LARGEST_ISLAND = 0.25  # share of the slab
WALLS = ("supported", "clamped")
OUTLINES = ("slab", "opening")  # read first, in this order, since the other layers are read against them


def _load_dimension(work: Linework, sketch: Sketch, say: list[str]) -> int:
    """A load's value means another thing on each shape, so a layer must hold one shape only."""
    network = Network.of(work.segments, sketch.gap)
    faces, strays = list(network.faces), strays_of(network)
    areas = union(faces).buffer(sketch.gap)
    lines = [line for line in strays if not faces or line.length > 10 * sketch.gap]
    held = [dimension for dimension, some in enumerate((work.points, lines, faces)) if len(some)]
    if len(held) != 1:
        raise InputError(
            f"it holds {' and '.join(f'{SHAPES[d]}s' for d in held) or 'nothing'}, and q means another thing on each. "
            "Use a layer for each, or write 'line load' or 'area load'"
        )
    for line in lines:
        if 0 < shapely.distance(*shapely.get_point(line, [0, -1])) < 0.1 * line.length:
            raise open_outline(network, [line], sketch)
    if faces and (not work.outlines or thickness_of(areas) < min(thickest(sketch), areas.length / 10)):
        say.append(f"the outline at {sketch.place(areas)} takes q per area; for a wall's weight write 'line load'")
    return held[0]


def _without_islands(openings: Geometry, slab: Geometry, sketch: Sketch, say: list[str]) -> Geometry:
    """An outline inside an opening is a stair's well or a trim, unless it is a fair part of the slab."""
    islands = [shapely.Polygon(ring) for piece in parts(openings, 2) for ring in piece.interiors]
    islands = [island for island in islands if island.area < LARGEST_ISLAND * slab.area]
    if islands:
        say.append(
            f"an opening takes in {counted(len(islands), 'outline')} inside it, as at {sketch.place(islands[0])}"
        )
    return union([openings, *islands])


def _ask_about_holes(load: Geometry, slab: Geometry, sketch: Sketch) -> None:
    for hole in (shapely.Polygon(ring) for piece in parts(load, 2) for ring in piece.interiors):
        if hole.difference(load).intersection(slab).area > hole.area / 2:
            what = "an outline inside another, which is taken as a hole with no load in it"
            sketch.ask(what, "give each loaded area a layer of its own, or add --accept drawing", hole)


def _drawn(work: Linework, role: str, surface: bool, slab: Geometry, sketch: Sketch, say: list[str]) -> list[Geometry]:
    """What a layer's lines make: a surface or lines, and for walls their piers too."""
    if role == "column":
        return [columns_of(work, sketch, say)]
    if role == "opening":
        return [_without_islands(surface_of(with_widths(work), role, sketch, say), slab, sketch, say)]
    if surface:
        found = surface_of(work, role, sketch, say)
        if role != "slab":
            _ask_about_holes(found, slab, sketch)
        return [found]
    if role in WALLS:
        walls = walls_of(work, slab, sketch, say)
        return [walls.lines, walls.piers]
    return [lines_of(work, slab, role == "beam", sketch, say)]


def _shapes(work: Linework, one: Role, slab: Geometry, sketch: Sketch, say: list[str]) -> Iterator[Geometry]:
    role, phrase, dimensions = one.role, leading_phrase(one.text.strip())[0], DIMENSIONS[one.role]
    if one.shape:
        dimensions = (SHAPES.index(one.shape),)
    elif phrase in SHAPED_LOADS:
        dimensions = (SHAPED_LOADS[phrase],)
    elif role == "bolt":
        dimensions = (1,) if len(work.segments) else (0,)
        if work.outlines:
            raise InputError("a bolt is a point or an open line; draw each hole's centre as a point")
    elif len(dimensions) == 3 or dimensions == (1, 2):
        dimensions = (_load_dimension(work, sketch, say),)
    points, drawn = np.reshape(work.points, (-1, 2)), len(work.segments) > 0
    if drawn and max(dimensions) == 0:
        say.append("its lines are not read, as its role is for points")
    if drawn and max(dimensions):
        found = _drawn(work, role, 2 in dimensions, slab, sketch, say)
        marks = near(found[0], points, sketch.gap)
        if marks.any():
            say.append(f"points on its lines or outlines are marks, and add nothing ({marks.sum()} in all)")
        points = points[~marks]
        yield from found
    if len(points) and 0 not in dimensions:
        if role in WALLS:
            raise InputError(f"the point at {sketch.place(points[0])} is on no line; a point support is a 'column'")
        say.append(f"{counted(len(points), 'point is', 'points are')} not read, as at {sketch.place(points[0])}")
    elif len(points):
        yield shapely.multipoints(points)


def _as_on_the_slab(one: Role, others: list[Role]) -> Role:
    """A load that shares the slab's layer lies on its surface."""
    shaped = one.shape or leading_phrase(one.text)[0] in SHAPED_LOADS
    on_outline = any(other.role in OUTLINES for other in others) and one.role in ("load", "dead", "vehicle")
    return replace(one, shape="surface") if on_outline and not shaped else one


def _for_its_shape(one: Role, geometry: Geometry, shapes: list[Geometry], say: list[str]) -> Role:
    """On a layer with both point columns and footprints, each takes the keys that are meant for it."""
    if one.role != "column" or len(shapes) < 2:
        return one
    is_point = shapely.get_dimensions(geometry) == 0
    others = re.compile(rf"\s*\b({'height|above' if is_point else 'size|diameter'})\s*=\s*\S+", re.IGNORECASE)
    for key in others.findall(one.text):
        say.append(f"{key}= is for its {'footprints; its points are pins' if is_point else 'points alone'}")
    return replace(one, text=others.sub("", one.text))


def _group(title: str, one: Role, geometry: Geometry) -> Group:
    dimension, text = int(shapely.get_dimensions(geometry)), one.text
    if dimension == 0 and one.role in WALLS:
        name = names.parse(text, 1)
        if name.keys & {"push", "pull"}:
            raise InputError(
                f"layer '{title}': a limit per length does not fit its piers; give them a layer of their own"
            )
        text = "column liftoff" if name.switch("liftoff") else "column"
    return Group(title, None, dimension, geometry, role=text)


def groups_of(document: Document, given: Given, figures: dict[str, Placed], sketch: Sketch) -> list[Group]:
    """The faults of all layers are given at once, unless the slab itself cannot be read."""
    jobs = [(layer, _as_on_the_slab(one, given[layer])) for layer in given if layer in figures for one in given[layer]]
    jobs.sort(key=lambda job: OUTLINES.index(job[1].role) if job[1].role in OUTLINES else len(OUTLINES))
    groups, faults, works, slab = [], [], dict[str, Linework](), shapely.Polygon()
    surfaces: dict[str, Geometry] = {}
    for layer, one in jobs:
        sketch.layer, say = document.titles[layer], list[str]()
        if layer in document.hidden:
            say.append("it is switched off, but is read")
        try:
            if layer not in works:
                works[layer] = linework_of(figures[layer], sketch, say)
            marked = len(sketch.questions)
            if layer in surfaces and one.shape == "surface":
                found = [surfaces[layer]]
            else:
                found = [shape for shape in _shapes(works[layer], one, slab, sketch, say) if not shape.is_empty]
            if not found and len(sketch.questions) == marked:
                raise InputError(f"it holds nothing that can be a '{one.role}': {held(document, layer)}")
        except InputError as error:
            faults.append(f"layer '{sketch.layer}': {error}")
            if one.role == "slab":
                break
            continue
        roles = [_for_its_shape(one, shape, found, say) for shape in found]
        sketch.warnings += [f"layer '{sketch.layer}': {text}" for text in say]
        if one.role in OUTLINES:
            surfaces[layer] = found[0]
            slab = only(slab.union(found[0]) if one.role == "slab" else slab.difference(found[0]), 2)
        groups += [_group(sketch.layer, own, sketch.frame.restore(shape)) for own, shape in zip(roles, found)]
    if faults:
        raise InputError("\n  ".join(dict.fromkeys(faults)))
    return groups
