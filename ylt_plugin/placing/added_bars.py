"""Lays added bars: the slab's zones are cut where the bars end, and each part gets the sum of what lies there."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import shapely

from ..codes.sections import LAYERS, Bars, Section
from ..errors import InputError
from ..geometry import Geometry, parts, union, weld
from ..model.slab import AddedBars, Load, Slab, Zone
from ..strength.criteria import Johansen
from .plan import Account, Measure, Plan

NEAR_MISS = 1e-5  # share of the slab's size within which the bars' outline is one with another


def _together(first: Bars | None, second: Bars) -> Bars:
    """The larger bars, at the spacing that gives the area of both. So the depth is the lesser of theirs."""
    if first is None:
        return second
    diameter = max(first.diameter, second.diameter)
    return Bars(diameter, math.pi * diameter**2 / 4 * 1000 / (first.area + second.area))


def _on_section(section: Section, bars: AddedBars) -> Section:
    layers: dict[str, Any] = {}
    for layer in LAYERS:
        added, own = bars.added(layer), getattr(section, layer)
        if isinstance(added, Bars) and isinstance(own, float) and own:
            raise InputError(f"{layer} has a capacity there and no bars; add a capacity to it")
        if isinstance(added, Bars):
            layers[layer] = _together(section.bars(layer), added)
        elif added:
            layers[layer] = section.capacity(layer) + added
    return replace(section, **layers)


def _with(zone: Zone, bars: AddedBars, shape: Geometry) -> Zone:
    name = f"{zone.name} + {bars.name}"
    if isinstance(zone.section, Section):
        return replace(zone, geometry=shape, name=name, criterion=None, section=_on_section(zone.section, bars))
    own, capacities = zone.strength, dict[str, float]()
    if not isinstance(own, Johansen):
        raise InputError("that is not reinforced concrete")
    for layer, key in LAYERS.items():
        added = bars.added(layer)
        if isinstance(added, Bars):
            raise InputError(f"that has no section to give bars a capacity; add {key}= instead, or give it a section")
        capacities[key] = getattr(own, key) + (added or 0.0)
    return replace(zone, geometry=shape, name=name, criterion=Johansen(**capacities, angle=own.angle))


def _laid(zones: list[Zone], bars: AddedBars, size: float) -> tuple[list[Zone], Account]:
    drawn = union(bars.pieces)
    shape = weld([union(zone.geometry.boundary for zone in zones), drawn], NEAR_MISS * size)[1]
    slab, found = union(zone.geometry for zone in zones), []

    def solid(area: Geometry) -> Geometry:
        return shapely.MultiPolygon([part for part in parts(area, 2) if part.area > 1e-9 * size * part.length])

    for piece in bars.pieces:
        if solid(piece.intersection(slab)).is_empty:
            x, y = shapely.get_coordinates(piece.representative_point())[0]
            raise InputError(f"'{bars.name}' at ({x:g}, {y:g}) lies wholly off the slab; move it onto the slab")
    for zone in zones:
        under, beside = solid(zone.geometry.intersection(shape)), solid(zone.geometry.difference(shape))
        if not beside.is_empty:
            found.append(replace(zone, geometry=beside))
        if not under.is_empty:
            try:
                found.append(_with(zone, bars, under))
            except InputError as error:
                raise InputError(f"'{bars.name}' cannot be added to '{zone.name}': {error}") from None
    kept, area, notes = solid(shape.intersection(slab)), sum(piece.area for piece in bars.pieces), []
    if area > drawn.area * (1 + 1e-9):
        notes.append("overlaps itself, and adds its bars once there")
    if kept.area < drawn.area * (1 - 1e-6):
        notes.append("reaches past the slab's edge, and is cut off there")
    measures = Measure(len(bars.pieces), area), Measure(len(kept.geoms), kept.area)
    return found, Account(bars.name, "bars", "surface", *measures, tuple(notes))


def with_bars_laid(slab: Slab, resolve: Callable[[Slab], Plan]) -> tuple[Slab, list[Account]]:
    """The same slab with zones alone, and each set's account."""
    any_load = Load(union(zone.geometry for zone in slab.zones if not zone.added))
    bare = resolve(replace(slab, supports=(), loads=[any_load], openings=(), vehicles=(), bars=(), overlaps={}))
    zones, accounts = [replace(zone, added=False) for zone in bare.slab.zones], []
    for bars in slab.bars:
        zones, account = _laid(zones, bars, bare.frame.length)
        accounts.append(account)
    notes: dict[str, Any] = {"defaults": bare.defaults, "warnings": bare.warnings, "questions": bare.questions}
    return replace(slab, zones=zones, bars=(), **notes), accounts
