"""Defaults that may make a zone stronger than its author meant. Each is taken as documented, and left as a question."""

import re

import numpy as np
import shapely

from ..model.names import Name
from ..model.questions import DRAWING, Question
from ..model.roles import words_of
from .assign import Named
from .section_keys import has_section, layer_of

_BOTTOM = re.compile(r"\b(bottom|btm|bot) (steel|bars?|rebars?|reinf\w*|mesh|mat|layer)\b|\b(sagging|bottom$)")
Doubt = tuple[str, str]  # what was taken, and the key that settles it


def _capacity(name: Name, layer: str) -> float | None:
    given = layer_of(name, layer)
    return None if isinstance(given, str) else given


def _gained_top_steel(zone: Named, typed: Name, hosts: list[Named]) -> list[Doubt]:
    """A direction's hogging capacity defaults to the zone's own sagging one. That is plain only where the zone gives
    both directions, and the slab around it has left its own top steel to the same default."""
    sagging = {way: _capacity(typed, f"bottom_{way}") for way in "xy"}
    label = words_of(re.sub(r"\S+\s*=\s*[^\s)]+", "", zone.title))
    gained, least, source = {}, {}, ""
    for way, own in sagging.items():
        if not own or layer_of(typed, f"top_{way}") is not None:
            continue
        for host in hosts:
            top = _capacity(host.name, f"top_{way}")
            if top is None and (None in sagging.values() or _BOTTOM.search(label)):
                top = _capacity(host.name, f"bottom_{way}")
            if top is not None and top < own:
                gained[way], least[way], source = own, top, f": more than '{host.title}' around it"
        if not hosts and _BOTTOM.search(label):
            gained[way], least[way], source = own, 0.0, ", though its label speaks of the bottom"
    if not gained:
        return []

    def keys(values: dict[str, float]) -> str:
        if values.get("x") == values.get("y"):
            return f"m_top={values['x']:g}"
        return " ".join(f"m{way}_top={value:g}" for way, value in values.items())

    what = f"gives no top steel, so it has its sagging capacity on top too, {keys(gained)}{source}"
    return [(what, f"{keys(least)}, or {keys(gained)} if that is meant")]


def _lost_angle(zone: Named, hosts: list[Named]) -> list[Doubt]:
    name = zone.name
    differ = any(layer_of(name, f"{face}_x") != layer_of(name, f"{face}_y") for face in ("bottom", "top"))
    skew = [host for host in hosts if host.name.numbers.get("angle", 0) % 180]
    if "angle" in name.keys or not differ or not skew:
        return []
    angle = f"angle={skew[0].name.numbers['angle']:g}"
    return [(f"has its bars along x and y, but '{skew[0].title}' around it has {angle}", f"{angle}, or angle=0")]


def _unit_capacity(zone: Named) -> list[Doubt]:
    """A direction that is not given has a capacity of 1, which in MN or in a model of size 1 is a lot."""
    x, y = (_capacity(zone.name, f"bottom_{way}") for way in "xy")
    given, lacking = (x, "my") if y is None else (y, "mx")
    if given is None or None not in (x, y) or given >= 1:
        return []
    return [(f"gives no {lacking}, so it has {lacking}=1, more than the {given:g} that it gives", f"{lacking}=VALUE")]


def _stronger_section(zone: Named, typed: Name, hosts: list[Named]) -> list[Doubt]:
    found = []
    for host in hosts:
        around = host.name.numbers
        if "fck" in zone.name.keys and "fyk" not in zone.name.keys and around.get("fyk", 500) < 500:
            what = f"gives no fyk, so it has fyk=500: more than '{host.title}' beside it"
            found.append((what, f"fyk={around['fyk']:g}, or fyk=500 if that is meant"))
        layers = [f"{face}_{way}" for face in ("bottom", "top") for way in "xy"]
        taken = [layer for layer in layers if layer_of(typed, layer) is None and _capacity(zone.name, layer)]
        if taken and typed.numbers.get("h", np.inf) < around.get("h", 0):
            found.append((f"is thinner than '{host.title}' around it, but has its capacities", "its own m and m_top"))
    return found


def stronger_than_typed(zone: Named, typed: Name, hosts: list[Named]) -> list[Question]:
    """`zone` has the keys that it took from its `hosts`, the zones that it lies on or beside, and `typed` has not."""
    if has_section(zone.name):
        doubts = _stronger_section(zone, typed, hosts) + _lost_angle(zone, hosts)
    elif zone.name.words.get("criterion", "johansen").lower() in ("johansen", "nielsen"):
        doubts = _gained_top_steel(zone, typed, hosts) + _lost_angle(zone, hosts) + _unit_capacity(zone)
    else:
        doubts = []
    x, y = np.round(shapely.get_coordinates(zone.group.geometry.representative_point())[0], 4).tolist()
    return [Question(DRAWING, f"'{zone.title}' {what}", f"add to its name {keys}", (x, y)) for what, keys in doubts]
