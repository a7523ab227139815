"""gmsh's scripts. Shapes come from the curves alone, so nothing needs embedding and nothing needs meshing."""

import re
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..errors import InputError
from ..geometry import Array, Geometry, merge_points, union, weld
from ..model.plane import Plane
from .drawing import Drawing, Group, ReadOptions, chords_note, overlap_of
from .elements import Elements
from .files import read_text
from .gmsh_process import ask_gmsh
from .msh import meshed_drawing
from .script import Script

CONVERTED = "// ylt model, format 1"  # begins what `ylt convert` writes


def was_converted(path: Path) -> bool:
    """Whether ylt wrote the script, with its scale and its roles in it."""
    return path.suffix.lower() == ".geo" and read_text(path).startswith(CONVERTED)


def _warnings_in(log: Iterable[str]) -> list[str]:
    """Of gmsh's messages. Its errors are raised."""
    warnings = []
    for line in log:
        text = line.split(":", 1)[1].strip()
        if line.startswith("Error"):
            raise InputError(f"gmsh cannot read it: {text}")
        if re.search(r"unknown.*physical", text, re.I):
            raise InputError(
                f"a group names something that does not exist ({text}); define groups last, after any cuts"
            )
        warnings.append(f"gmsh: {text}")
    return warnings


def _groups(found: dict[str, Any], surfaces: dict[int, Geometry], flat: Callable[[Array], Array]) -> list[Group]:
    groups = []
    for dimension, tag, title, entities in found["groups"]:
        known = (found["points"], found["curves"], surfaces)[dimension]
        lost = [e for e in entities if e not in known]
        if lost:
            raise InputError(
                f"group '{title or tag}' names entity {lost[0]}, which no longer exists; define groups last"
            )
        overlap = 0.0
        if dimension == 2:
            shape = _joined([surfaces[e] for e in entities])
            overlap = overlap_of(sum(surfaces[e].area for e in set(entities)), shape)
        else:
            kind = (shapely.MultiPoint, shapely.MultiLineString)[dimension]
            shape = kind([flat(known[e]) for e in dict.fromkeys(entities)])
        groups.append(Group(title, tag, dimension, shape, overlap=overlap))
    return groups


def read_geo(path: Path, options: ReadOptions) -> Drawing:
    with tempfile.TemporaryDirectory() as name:
        script = Script(Path(name), options)
        job = {"file": str(script.prepare(path)), "script": True, "sized": script.sized, "panel": dict(options.panel)}
        job["watched"] = script.parameters.watched
        job |= {"mesh": options.mesh, "roughness": options.roughness}
        found = ask_gmsh(job, script.folder, path.resolve().parent)
    warnings = script.warnings + _warnings_in(map(script.restore_names, found["log"]))
    warnings += script.parameters.checked(found["values"])
    if options.scale != 1 and was_converted(path):
        warnings.append(f"the model is scaled by {options.scale:g}, though `ylt convert` applied any scale already")
    more: dict[str, Any] = {"sources": script.sources, "panel": found["panel"]}
    if "elements" in found:
        names = {(dimension, tag): name for dimension, tag, name, _ in found["groups"]}
        return meshed_drawing(found, names, options.scale, warnings=tuple(warnings), **more)
    if found["volumes"]:
        raise InputError("the model has a volume; draw the slab as a surface")
    if not found["surfaces"]:
        raise InputError("the model has no surface; add a Curve Loop and a Plane Surface for the slab")

    rims = np.vstack([np.empty((0, 3)), *(found["curves"][c] for rim in found["surfaces"].values() for c in rim)])
    if not len(rims):
        raise InputError("the model's surfaces have no boundary; draw the slab as a plane surface")
    plane, size = Plane.of(rims * options.scale), np.ptp(rims, axis=0).max() * options.scale

    def flat(xyz: Array) -> Array:
        plane.require_on(xyz.reshape(-1, 3) * options.scale, size)
        return plane.flat(xyz * options.scale)

    surfaces = {tag: _surface(tag, [flat(found["curves"][c]) for c in rim]) for tag, rim in found["surfaces"].items()}
    groups = _groups(found, surfaces, flat)
    arcs = plane.flat(found["arcs"] * options.scale)
    if len(arcs):
        more |= {"arcs": arcs, "defaults": chords_note(arcs)}
    mesh = _mesh(found["mesh"], surfaces, options.scale, plane) if "mesh" in found else None
    if found["meshing"] and mesh is None:
        warnings.append("gmsh could not mesh the model in time, so --method mesh uses a grid instead")
    return Drawing(groups, list(surfaces.values()), plane, mesh, tuple(warnings), **more)


def _joined(surfaces: list[Geometry]) -> Geometry:
    if len(surfaces) < 2:
        return union(surfaces)
    return union(weld(surfaces, 1e-9 * np.ptp(shapely.get_coordinates(surfaces), axis=0).max()))


def _surface(tag: int, curves: list[Array]) -> Geometry:
    if not curves:
        raise InputError(f"surface {tag} has no boundary; draw the slab as a plane surface")
    xy = np.vstack(curves)
    points, index = merge_points(xy, 1e-7 * np.ptp(xy, axis=0).max())
    lines = np.split(points[index], np.cumsum([len(c) for c in curves])[:-1])
    rim = shapely.MultiLineString([line for line in lines if np.ptp(line, axis=0).any()])
    nodes = shapely.get_coordinates(shapely.node(rim))
    strangers = nodes[
        merge_points(np.vstack([points, nodes]), 1e-7 * np.ptp(xy, axis=0).max())[1][len(points) :] >= len(points)
    ]
    if len(strangers):
        x, y = strangers[0]
        raise InputError(f"the outline of surface {tag} crosses itself at ({x:g}, {y:g}); put its corners in order")
    area = shapely.build_area(shapely.node(rim))
    if area.is_empty:
        raise InputError(f"surface {tag} has no area; check its curve loop")
    return area


def _mesh(found: dict[str, Any], surfaces: dict[int, Geometry], scale: float, plane: Plane) -> Array | None:
    """The triangles of the largest surfaces that do not overlap."""
    taken: list[int] = []
    for tag in sorted(surfaces, key=lambda t: -surfaces[t].area):
        if all(surfaces[tag].intersection(surfaces[t]).area < 1e-3 * surfaces[tag].area for t in taken):
            taken.append(tag)
    blocks = [block for tag in taken for block in found["elements"].get((2, tag), [])]
    return Elements(found["xyz"] * scale, blocks, plane).triangles if blocks else None
