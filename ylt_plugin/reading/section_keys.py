"""A zone's section from its keys, and the section keys that it takes from the zone around it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..codes.sections import LAYERS, Plate, Section
from ..errors import InputError
from ..model.names import BARS, CAPACITIES, CONCRETE_KEYS, PLATE_KEYS, Name

REQUIRED = ("h", "cover", "fck")


def has_section(name: Name) -> bool:
    return bool(name.keys & {*CONCRETE_KEYS, *PLATE_KEYS})


def layer_of(name: Name, layer: str) -> str | float | None:
    """The layer's bars or its capacity, if the name gives either."""
    key, given = LAYERS[layer], dict[str, Any](**name.numbers, **name.words)
    return next((given[k] for k in (layer, key, layer[:-2], key[0] + key[2:]) if k in given), None)


def is_complete(name: Name) -> bool:
    if name.keys & set(PLATE_KEYS):
        return name.keys >= set(PLATE_KEYS)
    return name.keys >= set(REQUIRED) and None not in (layer_of(name, "bottom_x"), layer_of(name, "bottom_y"))


def require_one_kind(name: Name) -> None:
    """Of the keys as they were typed."""
    if name.keys & set(PLATE_KEYS) and (clash := name.keys & {*CONCRETE_KEYS, *CAPACITIES, "angle"}):
        raise InputError(f"a steel plate takes t and fy; remove {min(clash)}. For concrete the keys are h and fyk")
    for face in ("bottom", "top"):
        bars = sorted(key for key in BARS if key in name.keys and key.startswith(face))
        capacities = [key for key in CAPACITIES if key in name.keys and key.endswith("_top") == (face == "top")]
        if bars and capacities:
            raise InputError(f"the {face} face has both bars ({bars[0]}) and a capacity ({capacities[0]}); keep one")
        if len(bars) == 3 or (has_section(name) and len(capacities) == 3):
            raise InputError(f"give {', or '.join((bars or capacities)[:2])} and {(bars or capacities)[2]}, not all")


def with_section_of(name: Name, host: Name) -> Name:
    """The name with the keys that it lacks. Concrete takes nothing from steel, nor steel from concrete."""
    steel = bool(host.keys & set(PLATE_KEYS))
    if steel:
        own = name.keys & {*CONCRETE_KEYS, *CAPACITIES} or name.words.get("criterion", "mises") != "mises"
    else:
        own = name.keys & set(PLATE_KEYS) or name.words.get("criterion", "johansen").lower() not in (
            "johansen",
            "nielsen",
        )
    if own:
        return name
    given = dict[str, Any](**host.numbers, **host.words)
    taken = {
        key: given[key] for key in (*PLATE_KEYS, *REQUIRED, "fyk", "outer", "angle", "nu", "stiffness") if key in given
    }
    lacking = {layer: layer_of(host, layer) for layer in LAYERS if not steel and layer_of(name, layer) is None}
    taken |= {layer if isinstance(v, str) else LAYERS[layer]: v for layer, v in lacking.items() if v is not None}
    turned = name.numbers.get("angle", taken.get("angle", 0)) != taken.get("angle", 0)
    if turned and len(lacking) < len(LAYERS) and any(value is not None for value in lacking.values()):
        raise InputError("its angle is not that of the bars around it, so it needs all its own bars")
    numbers = {key: value for key, value in taken.items() if not isinstance(value, str)}
    words = {key: value for key, value in taken.items() if isinstance(value, str)}
    return replace(name, numbers=numbers | name.numbers, words=words | name.words)


def section_of(name: Name, title: str, code: Mapping[str, Any], defaults: list[str]) -> Section | Plate:
    steel, numbers = bool(name.keys & set(PLATE_KEYS)), name.numbers
    if name.words.get("criterion", "").lower() not in (
        "",
        *(("mises", "vonmises") if steel else ("johansen", "nielsen")),
    ):
        raise InputError("its section sets its criterion; remove criterion=")
    missing = [key for key in (PLATE_KEYS if steel else REQUIRED) if key not in numbers]
    missing += [layer for layer in ("bottom_x", "bottom_y") if not steel and layer_of(name, layer) is None]
    if missing:
        example = "t=10 fy=275" if steel else "h=200 cover=25 fck=30 bottom=12@200"
        raise InputError(f"its section lacks {', '.join(missing)}; write it like 'slab {example}', in mm and MPa")
    if steel:
        return Plate(numbers["t"], numbers["fy"], code=code)
    given: dict[str, Any] = {layer: layer_of(name, layer) for layer in LAYERS}
    assumed = [f"{layer}=none" for layer, value in given.items() if value is None]
    assumed = ["no top steel"] if len(assumed) == 2 else assumed
    assumed += [f"{key}={value}" for key, value in (("outer", "x"), ("fyk", 500), ("angle", 0)) if key not in name.keys]
    if assumed:
        defaults.append(f"'{title}': {', '.join(assumed)}")
    given |= {key: numbers[key] for key in (*REQUIRED, "fyk", "angle") if key in numbers}
    return Section(**given, outer=name.words.get("outer", "x"), code=code)
