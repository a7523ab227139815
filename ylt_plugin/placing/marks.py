"""The marks by which drawings and tables refer to columns, walls, beams, zones and loads."""

from dataclasses import dataclass
from itertools import count

import numpy as np
import shapely

from ..geometry import TOUCH, Geometry, components, dot, merge_points, segments_of, unit
from ..model.slab import Support
from .plan import Plan

LETTERS = "CWBTG"
CORNER = np.radians(20)  # a wall that turns by more is two walls; a curve's chords turn by less


@dataclass(frozen=True)
class Member:
    """One column, or one wall or beam from corner to corner, in the plan's units. `number` is its support's."""

    mark: str
    number: int
    support: Support
    geometry: Geometry


def _runs(lines: Geometry) -> list[Geometry]:
    segments = segments_of(lines)
    node = merge_points(segments.reshape(-1, 2), TOUCH)[1]
    order, away = np.argsort(node, kind="stable"), unit(segments[:, ::-1] - segments).reshape(-1, 2)
    pairs = np.vstack([np.column_stack([order[:-k], order[k:]]) for k in range(1, np.bincount(node).max() + 1)])
    first, second = pairs.T
    smooth = (node[first] == node[second]) & (dot(away[first], away[second]) < -np.cos(CORNER))
    run = components(len(segments), pairs[smooth] // 2)
    return [shapely.line_merge(shapely.multilinestrings(segments[run == n])) for n in np.unique(run)]


def _letter(support: Support) -> str:
    if support.is_bolt:
        return "T"  # in tension
    if support.is_bed:
        return "G"
    if support.bends:
        return "B"
    return "W" if support.is_wall else "C"


def members_of(plan: Plan) -> list[Member]:
    """Columns, walls, beams, bolts and the ground, each numbered by rows from the least y."""
    found = []
    for number, support in enumerate(plan.supports):
        if support.holds or support.bends:
            letter = _letter(support)
            for piece in _runs(support.geometry) if support.dimension == 1 else support.pieces:
                x, y = np.round(shapely.get_coordinates(support.shape.middle(piece))[0], 3)
                found.append((LETTERS.index(letter), y, x, letter, number, piece))
    numbers = {letter: count(1) for letter in LETTERS}
    return [
        Member(f"{letter}{next(numbers[letter])}", number, plan.supports[number], piece)
        for *_, letter, number, piece in sorted(found, key=lambda row: row[:3])
    ]


def load_marks(plan: Plan) -> dict[str, str]:
    """By the load's name."""
    return {name: f"L{number}" for number, name in enumerate(dict.fromkeys(q.name for q in plan.loads), 1)}
