"""The types of what a Python program passes. A wrong one is an InputError that names the argument."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import shapely

from ..errors import InputError, wrong_type
from ..geometry import Geometry
from .shapes import SHAPES


def require_switch(key: str, value: object) -> None:
    """The text "no" would count as true."""
    if not (
        value is None or isinstance(value, bool | np.bool_) or (isinstance(value, int | np.integer) and value in (0, 1))
    ):
        raise wrong_type(key, value, "True or False")


def require_text(key: str, value: object) -> None:
    """A number serves as a name too."""
    if not isinstance(value, str | Real | None):
        raise wrong_type(key, value, "a string")


def as_tuple(key: str, value: Any) -> tuple:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise wrong_type(f"a slab's {key}", value, "a list")
    return tuple(value)


def _members(geometry: Geometry) -> list[Geometry]:
    if not isinstance(geometry, shapely.GeometryCollection):
        return [] if geometry.is_empty else [geometry]
    return [member for part in geometry.geoms for member in _members(part)]


def require_one_shape(geometry: Geometry, name: str) -> None:
    """A support or a load means another thing on each kind of shape, so none can stand for the rest."""
    dimensions = sorted({int(shapely.get_dimensions(member)) for member in _members(geometry)})
    if len(dimensions) > 1:
        held = " and ".join(f"{SHAPES[dimension]}s" for dimension in dimensions)
        raise InputError(f"'{name}' holds {held} in one geometry; give each kind of shape an object of its own")


def dimension_of(geometry: Geometry, what: str) -> int:
    if not isinstance(geometry, shapely.Geometry) or geometry.is_empty:
        raise InputError(f"{what} needs a shapely geometry that is not empty")
    if not np.isfinite(shapely.get_coordinates(geometry)).all():
        raise InputError(f"{what} has coordinates that are not finite numbers")
    dimension = int(shapely.get_dimensions(geometry))
    if dimension == 2 and not geometry.is_valid:
        raise InputError(f"{what} has an outline that crosses itself: {shapely.is_valid_reason(geometry)}")
    return dimension
