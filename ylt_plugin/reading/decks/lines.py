"""A deck's lines, through the files that it includes, and the numbers in them."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...geometry import Array
from ..files import LARGEST_FILE, read_text

DEEPEST_INCLUDE = 20
MOST_INCLUDES = 1000
LARGEST_NUMBER = 10**15
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[-+])")


class Place(NamedTuple):
    """`file` is empty for the deck itself."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"line {self.line}" + (f" of {self.file}" if self.file else "")

    def refuse(self, complaint: str) -> InputError:
        return InputError(f"{self}: {complaint}")


class Files:
    """The files of one deck. `sources` lists those that were read."""

    def __init__(self, main: Path) -> None:
        self.main, self.sources, self.open, self.size = main, list[Path](), list[Path](), 0

    def find(self, name: str, place: Place) -> Path:
        """Programs look beside the deck itself, or beside the file that asks."""
        name = name.strip().strip("\"'")
        folders = (self.main.parent, self.open[-1].parent if self.open else self.main.parent)
        for path in (folder / spelt for spelt in (name, name.replace("\\", "/")) for folder in folders):
            try:
                if path.is_file():
                    return path
            except (OSError, ValueError):
                break
        raise place.refuse(f"the included file '{name}' is not there; put it beside the deck")

    @contextmanager
    def lines(self, path: Path, place: Place | None = None) -> Iterator[Iterator[tuple[Place, str]]]:
        """`place` is where the file is asked for."""
        if place and path.resolve() in self.open:
            raise place.refuse(f"{path.name} includes itself")
        if place and (len(self.open) > DEEPEST_INCLUDE or len(self.sources) > MOST_INCLUDES):
            raise place.refuse(f"the limit is {MOST_INCLUDES} includes, nested {DEEPEST_INCLUDE} deep; join the files")
        text = read_text(path, LARGEST_FILE) if not place or path.stat().st_size > 3 else ""
        self.size += len(text)
        if place and self.size > LARGEST_FILE:
            raise place.refuse(f"the deck's files pass the size limit of {LARGEST_FILE // 10**6} MB")
        self.sources.append(path)
        self.open.append(path.resolve())
        name = path.name if place else ""
        yield ((Place(name, number), line) for number, line in enumerate(text.split("\n"), 1))
        self.open.pop()


def real(text: str) -> float:
    """A number as Fortran reads it: 1.5D3 and 1.5+3 are 1500, and a blank is 0."""
    try:
        value = float(text or 0)
    except ValueError:
        try:
            value = float(_BARE_EXPONENT.sub("e", text.lower().replace("d", "e"), count=1))
        except ValueError:
            value = math.nan
    if not abs(value) < 1e30 or "_" in text:
        raise InputError(f"'{text}' is not a number")
    return value


def whole(text: str, blank: int | None = None) -> int:
    if not text and blank is not None:
        return blank
    try:
        value = int(text)
        if abs(value) < LARGEST_NUMBER and "_" not in text:
            return value
    except ValueError:
        pass
    raise InputError(f"'{text}' is not a whole number" if text else "a number is missing")


class Numbering:
    """Finds nodes by the numbers that a deck gives them."""

    def __init__(self, numbers: list[int] | Array) -> None:
        self.numbers, self.first = np.unique(np.asarray(numbers, dtype=np.int64), return_index=True)

    def has(self, numbers: Array) -> Array:
        if not len(self.numbers):
            return np.zeros(numbers.shape, dtype=bool)
        return self.numbers[np.searchsorted(self.numbers, numbers).clip(max=len(self.numbers) - 1)] == numbers

    def index(self, numbers: Array, places: list[Place]) -> Array:
        """`places` has one place for each row of numbers, or one for all."""
        known = self.has(numbers)
        if not known.all():
            place = places[min(np.argwhere(~known)[0, 0], len(places) - 1)]
            raise place.refuse(f"node {numbers[~known][0]} is not defined; the deck may be cut short")
        return self.first[np.searchsorted(self.numbers, numbers)]


def axes_through(along: Array, towards: Array) -> Array:
    """Three axes [..., axis, xyz] at right angles: the first `along`, and the second on the side of `towards`."""
    third = np.cross(along, towards)
    axes = np.stack(np.broadcast_arrays(along, np.cross(third, along), third), axis=-2)
    sizes = np.linalg.norm(axes, axis=-1, keepdims=True)
    if not (sizes > 0).all():
        raise InputError("the points that give the axes lie in one line")
    return axes / sizes


def from_cylindrical(xyz: Array) -> Array:
    """From a radius, an angle in degrees and a height."""
    turn = np.radians(xyz[..., 1])
    return np.stack([xyz[..., 0] * np.cos(turn), xyz[..., 0] * np.sin(turn), xyz[..., 2]], axis=-1)


def unread(kinds: dict[str, Place], what: str, mend: str) -> list[str]:
    """A warning that names cards, each with the place of the first of its kind."""
    listed = ", ".join(f"{name} ({place})" for name, place in kinds.items())
    return [f"the deck's {what} are not read: {listed}. {mend}"] if kinds else []


def loads_unread(kinds: dict[str, Place]) -> list[str]:
    return unread(kinds, "loads", "Give loads with --q, or as --group NAME='load q=5'")


SECTIONS_UNREAD = "a deck gives the shape and the supports only: its loads, thicknesses and materials are not read"
