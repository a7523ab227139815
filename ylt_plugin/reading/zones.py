"""Zones from their groups' keys, with what each lacks taken from the zone around it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import shapely

from ..codes.sections import LAYERS
from ..errors import InputError, suggestion
from ..geometry import Geometry, parts, union
from ..model import names
from ..model.questions import Question
from ..model.slab import Zone
from ..strength.criteria import Criterion, Johansen, Mises
from .assign import Named
from .section_keys import has_section, is_complete, layer_of, require_one_kind, section_of, with_section_of
from .zone_doubts import stronger_than_typed

CriterionFinder = Callable[[str, float], Criterion]
CONCRETE = ("johansen", "nielsen")
MATERIAL = ("nu", "stiffness", "cov", "distribution")
BESIDE = 1e-3  # share of a patch's size within which another zone borders it


def _criterion(name: names.Name, title: str, find: CriterionFinder, defaults: list[str]) -> Criterion:
    numbers, kind = name.numbers, name.words.get("criterion", "johansen")
    given = [key for key in names.CAPACITIES if key in numbers]
    for key in given:
        if numbers[key] < 0:
            raise InputError(
                f"the capacity {key}={numbers[key]:g} is negative; give every capacity as a positive number"
            )
    if kind.lower() in ("mises", "vonmises", "von_mises", "von-mises"):
        if set(given) - {"m"}:
            raise InputError(f"a von Mises plate has one capacity, m; remove {given[-1]}")
        if not given:
            defaults.append(f"'{title}': m=1")
        return Mises(numbers.get("m", 1))
    if kind.lower() not in CONCRETE:
        if "." not in kind and not kind.startswith("@"):
            raise InputError(
                f"unknown criterion '{kind}'. {suggestion(kind.lower(), ['johansen', 'mises', 'NAME.json'])}"
            )
        if set(given) - {"m"}:
            raise InputError(f"a criterion from a file has its own capacities, which m multiplies; remove {given[-1]}")
        return find(kind, numbers.get("angle", 0)).scaled(numbers.get("m", 1))
    return _johansen(name, title, defaults)


def _johansen(name: names.Name, title: str, defaults: list[str]) -> Johansen:
    numbers = name.numbers
    for face in ("", "_top"):
        if {f"m{face}", f"mx{face}", f"my{face}"} <= numbers.keys():
            raise InputError(f"give m{face}, or mx{face} and my{face}, but not all three")
    values: dict[str, float] = {}
    assumed = []
    for key in ("mx", "my", "mx_top", "my_top"):
        both = key[0] + key[2:]
        values[key] = numbers.get(key, numbers.get(both, values.get(key[:2], 1.0)))
        if key not in numbers and both not in numbers:
            assumed.append(f"{key}={values[key]:g}")
    if "angle" not in numbers and len(set(values.values())) > 1:
        assumed.append("angle=0")
    if "criterion" not in name.words:
        assumed.append("criterion=johansen")
    if assumed:
        defaults.append(f"'{title}': {', '.join(assumed)}")
    return Johansen(**values, angle=numbers.get("angle", 0))


def _capacity(name: names.Name, key: str) -> float | None:
    """`mx`, `my`, `mx_top` or `my_top`, if the name gives it."""
    return name.numbers.get(key, name.numbers.get(key[0] + key[2:]))


def _is_whole(name: names.Name) -> bool:
    """Whether the name gives its own sagging capacity."""
    if has_section(name):
        return is_complete(name)
    concrete = name.words.get("criterion", "johansen").lower() in CONCRETE
    return not concrete or None not in (_capacity(name, "mx"), _capacity(name, "my"))


def _inherited(name: names.Name, host: names.Name) -> names.Name:
    """The name with the bars of each direction that it gives no sagging capacity for, and their material's keys."""
    if has_section(host):
        return with_section_of(name, host)
    numbers = {key: value for key, value in host.numbers.items() if key in (*MATERIAL, "angle")}
    if host.words.get("criterion", "johansen").lower() not in CONCRETE:
        if name.words.get("criterion") or set(name.numbers) & set(names.CAPACITIES):
            raise InputError("it lies in a zone that is not concrete, so it needs its own m")
        return replace(name, numbers=host.numbers | name.numbers, words=host.words | name.words)
    taken: dict[str, float] = {}
    for way in "xy":
        if layer_of(name, f"bottom_{way}") is None:
            faces = {LAYERS[layer]: layer_of(name, layer) for layer in (f"bottom_{way}", f"top_{way}")}
            taken |= {k: v for k, own in faces.items() if own is None and (v := _capacity(host, k)) is not None}
    turned = name.numbers.get("angle", numbers.get("angle", 0)) != numbers.get("angle", 0)
    if turned and set(name.numbers) & set(names.CAPACITIES) and _capacity(host, "mx") != _capacity(host, "my"):
        raise InputError("its angle is not that of the bars around it, so it needs its own mx and my")
    return replace(name, numbers=numbers | taken | name.numbers, words=host.words | name.words)


def _hosts(patch: Geometry, known: list[Named], whole: bool) -> list[Named]:
    """The smallest zone that the patch lies on; or else, as in a mesh whose zones do not overlap, all beside it.
    A patch that is `whole` in itself takes keys only from a section that it lies on."""
    under = [
        (part.area, number)
        for number, zone in enumerate(known)
        for part in parts(zone.group.geometry, 2)
        if part.area > 0.999 * patch.area or shapely.Polygon(part.exterior).area > patch.area
        if part.intersection(patch).area > 0.01 * patch.area
    ]
    if under or whole:
        return [known[n] for _, n in sorted(under)[:1] if not whole or has_section(known[n].name)]
    rim, margin = patch.boundary, BESIDE * patch.area**0.5
    return [zone for zone in known if rim.intersection(zone.group.geometry.buffer(margin)).length > 10 * margin]


def _completed(zone: Named, known: list[Named], defaults: list[str]) -> list[Named]:
    """The zone, in as many parts as there are different zones around its patches."""
    found: list[tuple[names.Name, str, list[Geometry]]] = []
    for patch in parts(zone.group.geometry, 2):
        hosts = _hosts(patch, known, _is_whole(zone.name))
        name, *others = [_inherited(zone.name, host.name) for host in hosts] or [zone.name]
        if any(other != name for other in others):
            raise InputError(f"it has no sagging capacity, and '{hosts[0].title}' and others beside it differ; give m")
        same = [patches for other, _, patches in found if other == name]
        if not same:
            found.append((name, hosts[0].title if hosts else "", [patch]))
        for patches in same:
            patches.append(patch)
    for name, host, _ in found:
        keys = {**name.numbers, **name.words}
        taken = [f"{k}={v:g}" if k in name.numbers else f"{k}={v}" for k, v in keys.items() if k not in zone.name.keys]
        if taken:
            defaults.append(f"'{zone.title}': {', '.join(taken)}, from '{host}' around it")
    return [Named(replace(zone.group, geometry=union(patches)), name, zone.title) for name, _, patches in found]


def _questions(part: Named, typed: names.Name, known: list[Named]) -> list[Question]:
    """A smaller zone beside this one says nothing about it."""
    found: dict[str, Question] = {}
    for patch in parts(part.group.geometry, 2):
        hosts = [
            host for host in _hosts(patch, known, False) if _outline(host.group.geometry) > 0.999 * _outline(patch)
        ]
        here = Named(replace(part.group, geometry=patch), part.name, part.title)
        for question in stronger_than_typed(here, typed, hosts):
            found.setdefault(question.what, question)
    return list(found.values())


def _outline(surface: Geometry) -> float:
    """The area of the largest patch, with its holes."""
    return max(shapely.Polygon(patch.exterior).area for patch in parts(surface, 2))


def zones_of(
    groups: list[Named], find: CriterionFinder, code: Mapping[str, Any], defaults: list[str], questions: list[Question]
) -> list[Zone]:
    """Larger zones are completed first, so that keys pass inward through any number of zones."""
    order = sorted(range(len(groups)), key=lambda i: -max(part.area for part in parts(groups[i].group.geometry, 2)))
    known, found = [zone for zone in groups if _is_whole(zone.name)], dict[int, list[Zone]]()
    sections = any(has_section(zone.name) for zone in groups)
    for number in order:
        zone = groups[number]
        try:
            require_one_kind(zone.name)
            known = [other for other in known if other is not zone]
            alone = not zone.name.keys or (_is_whole(zone.name) and not sections)
            whole = [zone] if alone else _completed(zone, known, defaults)
            for part in whole:
                questions += _questions(part, zone.name, known)
            known += whole if zone.name.keys else []
            found[number] = [
                Zone(
                    part.group.geometry,
                    _criterion(part.name, part.title, find, defaults)
                    if part.name.keys and not has_section(part.name)
                    else None,
                    section=section_of(part.name, part.title, code, defaults) if has_section(part.name) else None,
                    name=part.title,
                    nu=part.name.numbers.get("nu"),
                    stiffness=part.name.numbers.get("stiffness", 1.0),
                    cov=part.name.numbers.get("cov"),
                    distribution=part.name.words.get("distribution"),
                    added=not alone and not _is_whole(zone.name),
                )
                for part in whole
            ]
        except InputError as error:
            raise zone.complaint(error) from None
    return [zone for number in sorted(found) for zone in found[number]]
