"""DXF plans. Each layer is a group, and its role says whether its linework is read as surfaces, lines or points."""

import fnmatch
import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from ...errors import InputError, suggestion
from ...geometry import Geometry, near, only, union
from ...model import names
from ...model.plane import Plane
from ...model.roles import DIMENSIONS, SHAPED_LOADS, leading_phrase
from ...model.shapes import SHAPES
from ...placing.plan import Frame
from ..assign import listed, same_name, split_key
from ..drawing import Drawing, Group, ReadOptions, chords_note
from ..edges import is_pick
from .document import Document
from .entities import READERS, figures_of
from .gaps import Network
from .linework import Linework, Placed, Sketch, arcs_in_plane, in_space, linework_of
from .outlines import open_outline, strays_of, surface_of
from .units import Units
from .walls import lines_of, thickest, thickness_of

MOST_USED = 50_000  # entities on the layers that have a role
Given = dict[str, list[tuple[str, str]]]  # for each layer its names, each with the shape that its key asks for, if any


def _own_role(title: str) -> bool:
    """Whether a layer's name is enough. It cannot hold a load's value."""
    role = names.role_of(title)
    if role in ("supported", "clamped", "column") and "=" not in title:
        try:
            names.parse(title, DIMENSIONS[role][0])
        except InputError:
            return False  # such as WALL NON-BEARING
    return role is not None and (role not in ("load", "dead", "beam", "vehicle") or "=" in title)


def _given(titles: dict[str, str], options: ReadOptions) -> Given:
    given: Given = {}
    for key, texts in listed(options.roles).items():
        shape, bare = split_key(key)
        matched = [layer for layer, title in titles.items() if title.casefold() == bare.strip().casefold()]
        matched = matched or [layer for layer, title in titles.items() if same_name(title, bare)]
        if "*" in bare:
            matched = [layer for layer in titles if fnmatch.fnmatchcase(layer, bare.casefold())]
            given = {k: [(t, shape) for t in texts] for k in matched if bare != "*" or not _own_role(titles[k])} | given
        if not matched and bare != "*" and not is_pick(key) and names.role_of(texts[0]) != "ignore":
            raise InputError(f"--group {key}: no such layer holds geometry. {suggestion(bare, titles.values())}")
        for layer in matched if "*" not in bare else ():
            if any(shape == other for _, other in given.get(layer, ())):
                raise InputError(f"--group {key}: that layer is also given as '{given[layer][0][0]}'; use one list")
            given.setdefault(layer, []).extend((text, shape) for text in texts)
    return {layer: [(title, "")] for layer, title in titles.items() if _own_role(title)} | given


def _held(document: Document, layer: str) -> str:
    kinds = Counter({kind: count for (own, kind), count in document.holdings.items() if own == layer})
    return ", ".join(f"{n} {kind}" for kind, n in kinds.most_common()) + "; switched off" * (layer in document.hidden)


def _no_roles(document: Document, titles: dict[str, str], given: Given) -> InputError:
    """Lists the layers as a TOML file. Its roles are left blank, so that no layer is dropped by pasting it."""
    missing, units = [layer for layer in titles if layer not in given], Units(document.dxf.units)
    lines = [f"scale = {units.metres:g}  # the file says that it is in {units.name}"] * (units.metres not in (None, 1))
    lines += ["[group]"]
    for layer in [*missing, *(layer for layer in titles if layer in given)]:
        texts = [text for text, _ in given.get(layer, [("", "")])]
        quoted = (json.dumps(item, ensure_ascii=False) for item in (titles[layer], texts if texts[1:] else texts[0]))
        lines.append(f"{' = '.join(quoted)}  # {_held(document, layer)}")
    cause = f"{len(missing)} layer(s) have no role" if missing else "no layer is the slab"
    return InputError(
        f"{cause}. Save this as a TOML file for --config, and fill in each role: 'slab m=40', 'opening', 'supported', "
        "'clamped', 'column', 'load q=5', 'dead q=7', 'ignore', or a list. '\"*\" = \"ignore\"' drops all that are "
        "left out.\n\n" + "\n".join(lines)
    )


def _figures(document: Document, layers: set[str], scale: float) -> dict[str, Placed]:
    for (layer, kind), count in document.holdings.items():
        if layer in layers and kind not in READERS:
            raise InputError(
                f"layer '{document.titles[layer]}' holds {count} {kind}, which cannot be read; explode or bind it, "
                "or move it to another layer"
            )
    if sum(count for (layer, _), count in document.holdings.items() if layer in layers) > MOST_USED:
        raise InputError(f"the layers that have a role hold over {MOST_USED} entities, which is the limit")
    found, known = {layer: Placed() for layer in layers}, {}
    for layer, entity, matrix in document.placed(layers):
        if id(entity) not in known:
            known[id(entity)] = figures_of(entity)
        found[layer] += [(figure, matrix * scale) for figure in known[id(entity)]]
    return found


def _sketch(slabs: Placed, units: Units, options: ReadOptions, warnings: list[str]) -> Sketch:
    rough = np.linspace(0, 1, 33)
    spans = [in_space(span, matrix, rough) for figure, matrix in slabs for stroke in figure.strokes for span in stroke]
    xyz = np.vstack([np.empty((0, 3)), *spans])
    if not len(xyz) or not np.ptp(xyz, axis=0).any():
        raise InputError("the slab's layers hold no outline")
    xy = (plane := Plane.of(xyz)).flat(xyz)
    size = float(np.ptp(xy, axis=0).max())
    frame = Frame((xy.min(axis=0) + xy.max(axis=0)) / 2, size, 1.0)
    return Sketch(plane, frame, 1 / units.across(size, options.scale), options.roughness, warnings)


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
    for line in (line for line in lines if 0 < shapely.distance(*shapely.get_point(line, [0, -1])) < 0.1 * line.length):
        raise open_outline(network, [line], sketch)
    if faces and (not work.outlines or thickness_of(areas) < min(thickest(sketch), areas.length / 10)):
        say.append(f"the outline at {sketch.place(areas)} takes q per area; for a wall's weight write 'line load'")
    return held[0]


def _shapes(
    work: Linework, text: str, shape: str, slab: Geometry, sketch: Sketch, say: list[str]
) -> Iterator[Geometry]:
    role, phrase = str(names.role_of(text)), leading_phrase(text.strip())[0]
    dimensions = (
        (SHAPES.index(shape),) if shape else (SHAPED_LOADS[phrase],) if phrase in SHAPED_LOADS else DIMENSIONS[role]
    )
    dimensions = (_load_dimension(work, sketch, say),) if len(dimensions) == 3 or dimensions == (1, 2) else dimensions
    points, drawn = np.reshape(work.points, (-1, 2)), len(work.segments) > 0
    if drawn and max(dimensions) == 0:
        say.append("its lines are not read, as its role is for points")
    if drawn and max(dimensions):
        found = surface_of(work, role, sketch, say) if 2 in dimensions else lines_of(work, slab, sketch, say)
        marks = near(found, points, sketch.gap)
        say += [f"{marks.sum()} point(s) on its lines or outlines are marks, and add nothing"] * bool(marks.any())
        points = points[~marks]
        yield found
    if len(points) and 0 not in dimensions:
        if role in ("supported", "clamped"):
            raise InputError(f"the point at {sketch.place(points[0])} is on no line; a point support is a 'column'")
        say.append(f"{len(points)} point(s), such as that at {sketch.place(points[0])}, are not read")
    elif len(points):
        yield shapely.multipoints(points)


def _groups(document: Document, given: Given, figures: dict[str, Placed], sketch: Sketch) -> list[Group]:
    """The slab and its openings come first, since the other layers are read against them."""
    order = {"slab": 0, "opening": 1}
    jobs = [(str(names.role_of(text)), layer, text, shape) for layer in figures for text, shape in given[layer]]
    groups, works, slab = [], dict[str, Linework](), shapely.Polygon()
    for role, layer, text, shape in sorted(jobs, key=lambda job: (order.get(job[0], 2), list(given).index(job[1]))):
        title, say = document.titles[layer], ["it is switched off, but is read"] * (layer in document.hidden)
        try:
            work = works[layer] = works.get(layer) or linework_of(figures[layer], sketch, say)
            outline = any(names.role_of(other) in order for other, _ in given[layer]) and not shape
            shape = (
                "surface"
                if outline and role in ("load", "dead", "vehicle") and leading_phrase(text)[0] not in SHAPED_LOADS
                else shape
            )
            found = [g for g in _shapes(work, text, shape, slab, sketch, say) if not g.is_empty]
            if not found:
                raise InputError(f"it holds nothing that can be a '{role}': {_held(document, layer)}")
        except InputError as error:
            raise InputError(f"layer '{title}': {error}") from None
        sketch.warnings += [f"layer '{title}': {text}" for text in say]
        slab = only((slab.union if role == "slab" else slab.difference)(found[0]), 2) if role in order else slab
        for geometry in map(sketch.frame.restore, found):
            groups.append(Group(title, None, int(shapely.get_dimensions(geometry)), geometry, role=text))
    return groups


def read_dxf(path: Path, options: ReadOptions) -> Drawing:
    warnings: list[str] = []
    document = Document(path, warnings)
    titles = {layer: document.titles[layer] for layer, _ in document.holdings}
    if not titles:
        raise InputError("its model space holds no geometry; text, dimensions and paper space are not read")
    given = _given(titles, options)
    roles = {layer: {names.role_of(text) for text, _ in texts} for layer, texts in given.items()}
    if len(given) < len(titles) or not any("slab" in mine for mine in roles.values()):
        raise _no_roles(document, titles, given)
    given = {layer: [one for one in given[layer] if names.role_of(one[0]) != "ignore"] for layer in titles}
    figures, units = (
        _figures(document, {layer for layer in given if given[layer]}, options.scale),
        Units(document.dxf.units),
    )
    sketch = _sketch(
        [one for layer in figures if "slab" in roles[layer] for one in figures[layer]], units, options, warnings
    )
    groups = _groups(document, given, figures, sketch)
    surfaces = [group.geometry for group in groups if names.role_of(str(group.role)) == "slab"]
    extent, arcs = np.ptp(shapely.get_coordinates(surfaces), axis=0), arcs_in_plane(sketch)
    defaults = [f"the slab measures {extent[0]:.6g} by {extent[1]:.6g}; the file's units are {units.name}"]
    if ignored := [f"'{titles[layer]}'" for layer in titles if layer not in figures]:
        defaults.append(
            f"{len(ignored)} layer(s) are ignored: {', '.join(ignored[:20])}{' and more' * (len(ignored) > 20)}"
        )
    warnings += units.doubts(float(extent.max()), options.scale)
    notes = tuple(dict.fromkeys(warnings)), (*defaults, *chords_note(arcs))
    return Drawing(groups, surfaces, sketch.plane, None, *notes, arcs=arcs if len(arcs) else None)
