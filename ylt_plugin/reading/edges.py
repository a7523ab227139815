"""The slab's edges picked by position: `x:0`, `y:max`, `edges:outer`, `edges:holes`."""

import re

import numpy as np
import shapely

from ..errors import InputError
from ..geometry import Array, Geometry, parts, segments_of
from ..model import names
from ..model.numbers import read_number
from ..model.plane import Plane
from ..model.roles import SUPPORTS
from .drawing import Group

ON_LINE = 1e-4  # share of the slab's size by which an edge may miss the line, which allows for rounded coordinates
_PICK = re.compile(r"\s*([xyz]|edges)\s*:.*", re.I)


def is_pick(key: str) -> bool:
    return bool(_PICK.fullmatch(key))


def _picked(key: str, xyz: Array, outer: Array) -> Array:
    """Which of the edges [edge, end, xyz] a key means."""
    kind, value = (word.lower() for word in re.split(r"\s*:\s*", key.strip(), maxsplit=1))
    if kind == "edges":
        if value not in ("outer", "holes"):
            raise InputError("write edges:outer or edges:holes")
        if value == "holes" and outer.all():
            raise InputError("the slab has no holes")
        return outer == (value == "outer")
    along, reach = xyz[..., "xyz".index(kind)], ON_LINE * np.ptp(xyz, axis=(0, 1)).max()
    if np.ptp(along) <= reach:
        raise InputError(f"the whole slab has the same {kind}; for all of its outline write edges:outer")
    wanted = along.min() if value == "min" else along.max() if value == "max" else read_number(value)
    # The chord at the tip of a curve lies within reach of the line too, but does not run along it.
    level = np.ptp(along, axis=1) <= np.minimum(reach, 1e-3 * np.linalg.norm(xyz[:, 1] - xyz[:, 0], axis=1))
    found = level & (np.abs(along - wanted).max(axis=1) <= reach)
    if not found.any():
        others = ", ".join(dict.fromkeys(f"{v:.8g}" for v in np.sort(along[level, 0])[:200]))
        hint = f"edges lie at {kind} = {others[:200]}" if others else f"no edge has a constant {kind}"
        raise InputError(f"no edge of the slab lies on {kind} = {wanted:.8g}; {hint}")
    return found


def picked_groups(picks: dict[str, tuple[str, ...]], slab: Geometry, plane: Plane, defaults: list[str]) -> list[Group]:
    """A support picked by its line takes its edges from one picked as a whole outline."""
    pieces = parts(slab, 2)
    outer = segments_of(*shapely.get_exterior_ring(pieces))
    edges = np.concatenate([outer, segments_of(*(hole for piece in pieces for hole in piece.interiors))])
    found = {}
    for key in picks:
        try:
            found[key] = _picked(key, plane.placed(edges), np.arange(len(edges)) < len(outer))
        except InputError as error:
            raise InputError(f"--group {key}: {error}") from None
    holding = [key for key, texts in picks.items() if any(names.role_of(text) in SUPPORTS for text in texts)]
    lines, groups = [key for key in holding if not key.strip().lower().startswith("edges")], []
    for key, text in ((key, text) for key, texts in picks.items() for text in texts):
        mine = found[key]
        for line in lines if key not in lines and names.role_of(text) in SUPPORTS else ():
            if (mine & found[line]).any():
                defaults.append(f"'{key}' leaves out the edges of '{line}'")
            mine = mine & ~found[line]
        groups += [Group(key, None, 1, shapely.multilinestrings(edges[mine]), role=text)] if mine.any() else []
    return groups
