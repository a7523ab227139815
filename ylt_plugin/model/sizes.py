"""The sizes that a point or a line is given for punching alone, and a support's links. They are in mm."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import Protocol

import shapely

from ..codes.punch import AUTO, Links
from ..errors import InputError, require_numbers, wrong_type
from ..geometry import Geometry
from .numbers import read_number

SIZES, OF_LINKS = ("size", "diameter", "thickness"), ("links", "legs", "pitch", "rings")
LEAST, MOST = 20, 10_000
Size = float | Sequence[float] | str  # a side; or both, along x and y, as a pair or as "300x600"


class Sized(Protocol):
    @property
    def size(self) -> Size | None: ...
    @property
    def diameter(self) -> float | None: ...
    @property
    def thickness(self) -> float | None: ...
    @property
    def dimension(self) -> int: ...


def sides_of(size: Size) -> tuple[float, float]:
    given = [read_number(side) for side in re.split("[x×]", size.removesuffix("mm"))] if isinstance(size, str) else size
    sides = list(given) if isinstance(given, Sequence) else [given]
    if len(sides) not in (1, 2) or not all(isinstance(side, Real) for side in sides):
        raise wrong_type("size", size, "one side or two in mm, as in size=400 or size=300x600")
    return float(sides[0]), float(sides[-1])


def spelt_size(size: Size | None) -> str | None:
    return None if size is None else "x".join(f"{side:g}" for side in dict.fromkeys(sides_of(size)))


def require_sizes(thing: Sized) -> None:
    require_numbers(optional=True, diameter=thing.diameter, thickness=thing.thickness)
    if (thing.size, thing.diameter) != (None, None) and thing.dimension != 0:
        raise InputError("size= and diameter= belong on a point; a surface has its size as it is drawn")
    if thing.thickness is not None and thing.dimension != 1:
        raise InputError("thickness= belongs on a wall or a line load")
    if thing.size is not None and thing.diameter is not None:
        raise InputError("give size= or diameter=, not both")
    given = [("size", side) for side in sides_of(thing.size)] if thing.size is not None else []
    for key, value in [*given, ("diameter", thing.diameter), ("thickness", thing.thickness or None)]:
        if value is not None and not LEAST <= value <= MOST:
            raise InputError(f"{key}={value:g} cannot be meant: it is in mm, between {LEAST} and {MOST}")


def sized_area(point: Geometry, thing: Sized, mm: float) -> Geometry | None:
    """Round one of its points. `mm` is a millimetre in that point's units."""
    if thing.diameter:
        return point.buffer(thing.diameter * mm / 2)
    if thing.size is None:
        return None
    (x, y), (wide, deep) = shapely.get_coordinates(point)[0], (side * mm / 2 for side in sides_of(thing.size))
    return shapely.box(x - wide, y - deep, x + wide, y + deep)


def links_of(
    links: float | str | None, legs: float | None, pitch: float | None, rings: float | None
) -> Links | str | None:
    """AUTO, a set, or None for no links."""
    require_numbers(optional=True, legs=legs, pitch=pitch, rings=rings)
    if links is None or links == AUTO:
        if (legs, pitch, rings) != (None, None, None):
            raise InputError(
                "legs, pitch and rings go with the links' diameter, as in 'links=10 legs=12 pitch=150 rings=5'"
            )
        return links
    if legs is None or pitch is None or rings is None or not isinstance(links, str | Real):
        raise InputError("write links=auto, or give them all, as in 'links=10 legs=12 pitch=150 rings=5'")
    diameter = read_number(links) if isinstance(links, str) else float(links)
    for key, value, least, most in (("links", diameter, 5, 32), ("pitch", pitch, 30, 2000)):
        if not least <= value <= most:
            raise InputError(f"{key}={value:g} cannot be meant: it is in mm, between {least} and {most}")
    for key, count, most in (("legs", legs, 500), ("rings", rings, 50)):
        if not math.isfinite(count) or count % 1 or not 1 <= count <= most:
            raise InputError(f"{key}={count:g} must be a whole number from 1 to {most}")
    return Links(diameter, int(legs), pitch, int(rings))
