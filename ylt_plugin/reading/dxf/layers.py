"""DXF plans: which layers and blocks are read, within what box, and in what units."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from ...errors import InputError
from ...model import names
from ...model.numbers import counted
from ...model.plane import Plane
from ...model.questions import DRAWING, Question
from ...placing.plan import Frame
from ..drawing import Box, Drawing, ReadOptions, chords_note
from . import sheet
from .document import Document
from .entities import READERS, figures_of
from .groups import WALLS, groups_of
from .linework import Placed, Sketch, arcs_in_plane
from .roles import WEAKEN, Given, hinted_role, is_used, no_roles, require_layers, roles_of, unread_blocks
from .units import Sizes, Units

MOST_USED = 50_000  # entities on the layers that have a role


def _box(options: ReadOptions) -> Box | None:
    if options.within is None:
        return None
    x0, y0, x1, y1 = (value * options.scale for value in options.within)
    return x0, y0, x1, y1


def _figures(document: Document, layers: set[str], scale: float, roughly: bool = False) -> dict[str, Placed]:
    """`roughly` is for layers that are only looked at, and passes over whatever cannot be read."""
    for (layer, kind), count in document.holdings.items():
        if layer in layers and kind not in READERS and not roughly:
            raise InputError(
                f"layer '{document.titles[layer]}' holds {count} {kind}, which cannot be read; explode or bind it, "
                "or move it to another layer"
            )
    if sum(count for (layer, _), count in document.holdings.items() if layer in layers) > MOST_USED:
        if roughly:
            return {}
        raise InputError(f"the layers that have a role hold over {MOST_USED} entities, which is the limit")
    found, known = {layer: Placed() for layer in layers}, {}
    for layer, entity, matrix in document.placed(layers):
        if id(entity) not in known:
            try:
                dashed = document.is_dashed(layer, entity) if entity.dxftype() in READERS else False
                known[id(entity)] = [replace(figure, dashed=dashed) for figure in figures_of(entity)]
            except InputError:
                if not roughly:
                    raise
                known[id(entity)] = []
        found[layer] += [(figure, matrix * scale) for figure in known[id(entity)]]
    return found


def _of_roles(figures: dict[str, Placed], roles: dict[str, set[str | None]], *wanted: str) -> Placed:
    return [one for layer, placed in figures.items() if roles[layer] & set(wanted) for one in placed]


def _sizes(figures: dict[str, Placed], roles: dict[str, set[str | None]], scale: float) -> Sizes | None:
    slabs, columns, walls = (_of_roles(figures, roles, *some) for some in (["slab"], ["column"], WALLS))
    return sheet.sizes_of(
        slabs or walls or [one for placed in figures.values() for one in placed], columns, walls, scale
    )


def _refuse_for_roles(document: Document, titles: dict[str, str], given: Given) -> InputError:
    """The scale that it offers is judged from the layers that look like the slab's, the columns' and the walls'."""
    roles: dict[str, set[str | None]] = {layer: {hinted_role(title)} for layer, title in titles.items()}
    roles |= {layer: {one.role for one in given[layer]} for layer in titles if layer in given}
    telling = {layer for layer in titles if roles[layer] & {"slab", "column", *WALLS}}
    try:
        sizes = _sizes(_figures(document, telling or set(titles), 1.0, roughly=True), roles, 1.0)
    except InputError:
        sizes = None
    return no_roles(document, titles, given, Units(document.dxf.units).offered(sizes))


def _sketch(slabs: Placed, unit: float, options: ReadOptions, warnings: list[str]) -> Sketch:
    """One `unit` of the file is taken to be so many metres."""
    xyz = np.vstack([np.empty((0, 3)), *(sheet.rough_points(*one) for one in slabs)])
    if not len(xyz) or not np.ptp(xyz, axis=0).any():
        raise InputError("the slab's layers hold no outline")
    plane = Plane.of(xyz)
    xy = plane.flat(xyz)
    size = float(np.ptp(xy, axis=0).max())
    frame = Frame((xy.min(axis=0) + xy.max(axis=0)) / 2, size, 1.0)
    return Sketch(plane, frame, options.scale / (unit * size), options.roughness, warnings)


def _without_hidden_blocks(document: Document, options: ReadOptions, warnings: list[str]) -> list[Question]:
    """Leaves out the blocks on frozen and ignored layers. What they hold may be what the slab must carry."""
    given, questions = roles_of(document.titles, options.roles, document.hidden), []
    unread = unread_blocks(document, given)
    for layer, reason in unread.items():
        inside = sorted(other for other in document.carriers[layer] if is_used(given.get(other, [])))
        if not inside:
            continue
        listed, title = ", ".join(f"'{document.titles[other]}'" for other in inside), document.titles[layer]
        text = f"the blocks on the {reason} layer '{title}' are not read, though they hold parts of {listed}"
        warnings.append(text)
        weakens = any(one.role in WEAKEN for other in inside for one in given[other])
        if weakens and (layer not in given or given[layer][0].by_default):
            questions.append(Question(DRAWING, text, f"ignore '{title}' by name, or move those blocks to layer 0"))
    if unread:
        document.leave_out_blocks(set(unread))
    return questions


def _dropped_by_default(titles: dict[str, str], given: Given) -> Iterator[Question]:
    for layer, title in titles.items():
        mine = given[layer]
        if mine[0].by_default and not is_used(mine) and hinted_role(title) in WEAKEN:
            what = f"layer '{title}', which '*' ignores, though by its name it may hold openings or loads"
            yield Question(DRAWING, what, "give it a role, or ignore it by name")


def _layers(document: Document, options: ReadOptions) -> tuple[dict[str, str], Given]:
    """Those that hold geometry, within any box, and their roles. Each must have one."""
    titles = {layer: document.titles[layer] for layer, _ in document.holdings}
    if not titles:
        raise InputError("its model space holds no geometry; text, dimensions and paper space are not read")
    given, box = roles_of(titles, options.roles, document.hidden), _box(options)
    if box:
        missing = _figures(document, titles.keys() - given.keys(), options.scale, roughly=True)
        unreadable = {layer for layer, kind in document.holdings if kind not in READERS}
        elsewhere = {layer for layer, placed in missing.items() if not sheet.in_box(placed, box)} - unreadable
        titles = {layer: title for layer, title in titles.items() if layer not in elsewhere}
    if titles.keys() - given.keys() or not any(one.role == "slab" for mine in given.values() for one in mine):
        raise _refuse_for_roles(document, titles, given)
    return titles, given


def read_dxf(path: Path, options: ReadOptions) -> Drawing:
    def is_wanted(title: str) -> bool:
        mine = roles_of({title.casefold(): title}, options.roles, set()).get(title.casefold())
        return options.within is not None if mine is None else is_used(mine)

    warnings: list[str] = []
    document = Document(path, is_wanted, warnings)
    require_layers({layer: document.titles[layer] for layer, _ in document.holdings}, options.roles)
    questions = _without_hidden_blocks(document, options, warnings)
    titles, given = _layers(document, options)
    questions += _dropped_by_default(titles, given)
    given = {layer: mine for layer, mine in given.items() if is_used(mine)}
    roles: dict[str, set[str | None]] = {layer: {one.role for one in mine} for layer, mine in given.items()}
    figures, box = _figures(document, set(given), options.scale), _box(options)
    if box:
        sheet.require_whole_slabs(_of_roles(figures, roles, "slab"), box, options.scale)
        inside = {layer: sheet.in_box(placed, box) for layer, placed in figures.items()}
        figures = {layer: placed for layer, placed in inside.items() if placed}
    slabs, units = _of_roles(figures, roles, "slab"), Units(document.dxf.units)
    sizes, plans = _sizes(figures, roles, options.scale), sheet.several_plans(slabs, options.scale)
    sketch = _sketch(slabs, units.likely(sizes, options.scale) if sizes else options.scale, options, warnings)
    try:
        groups = groups_of(document, given, figures, sketch)
    except InputError as error:
        raise InputError(f"{error}\n  Also, {plans}" if plans else str(error)) from None
    surfaces = [group.geometry for group in groups if names.role_of(str(group.role)) == "slab"]
    extent, arcs = np.ptp(shapely.get_coordinates(surfaces), axis=0), arcs_in_plane(sketch)
    defaults = [f"the slab measures {extent[0]:.6g} by {extent[1]:.6g}; the file's units are {units.name}"]
    ignored = [f"'{title}'" for layer, title in titles.items() if layer not in given]
    if ignored:
        more = " and more" if ignored[20:] else ""
        defaults.append(f"{counted(len(ignored), 'layer is', 'layers are')} ignored: {', '.join(ignored[:20])}{more}")
    warnings += [*([plans] if plans else []), *(units.doubts(sizes, options.scale) if sizes else [])]
    return Drawing(
        groups,
        surfaces,
        sketch.plane,
        warnings=tuple(dict.fromkeys(warnings)),
        defaults=(*defaults, *chords_note(arcs)),
        arcs=arcs if len(arcs) else None,
        questions=(*questions, *sketch.questions),
    )
