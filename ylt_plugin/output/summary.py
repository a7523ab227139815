"""Answers and models in a few lines of text."""

import re
from collections.abc import Iterable, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

from ..analysis.answer import Answer
from .record import total_load

NOT_CHECKED = "Bending only: shear, punching, deflection and ductility are not checked."


def down(value: float) -> str:
    """Five digits, rounded so that a lower bound stays one."""
    return f"{float(Context(5, ROUND_FLOOR).create_decimal(Decimal(f'{value:.10g}'))):.5g}"


def up(value: float) -> str:
    return f"{float(Context(5, ROUND_CEILING).create_decimal(Decimal(f'{value:.10g}'))):.5g}"


def unit(units: Mapping[str, str], quantity: str) -> str:
    """The label of a quantity with a space before it, or nothing if the labels that it needs are not given."""
    form = {"force": "{force}", "point": "{force}", "curve": "{force}/{length}", "surface": "{force}/{length}²"}
    form |= {"length": "{length}", "area": "{length}²", "moment": "{force}·{length}/{length}", "rotation": "1/{length}"}
    try:
        return " " + form[quantity].format_map(units)
    except KeyError:
        return ""


def labelled(name: str, units: Mapping[str, str], quantity: str) -> str:
    """A heading with its unit in brackets."""
    return f"{name} ({label.strip()})" if (label := unit(units, quantity)) else name


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def headline(answer: Answer) -> str:
    lower, upper, gap = answer.lower, up(answer.upper), f"gap {answer.gap or 0:.2%}"
    if lower is None:
        return f"Collapse load factor at most {upper}: {'an estimate of ' * answer.estimate}an upper bound, which errs on the unsafe side"
    if answer.kind == "design":
        return f"Safe factor on all capacities {upper}; the least lies between {down(lower)} and {upper} ({gap})"
    if answer.estimate:
        return f"Estimated {answer.kind} factor {down(lower)}; the upper estimate is {upper} ({gap})"
    return f"Safe load factor {down(lower)}; the collapse load factor lies between {down(lower)} and {upper} ({gap})"


def _loads(answer: Answer) -> Iterable[str]:
    slab, units = answer.slab, answer.units
    live = [load for load in slab.loads if not load.dead]
    factor, what = (answer.upper, "upper bound") if answer.lower is None else (answer.lower, "lower bound")
    each = f"q = {factor * live[0].q:.5g}{unit(units, ('point', 'curve', 'surface')[live[0].dimension])}, " * (
        len(live) == 1
    )
    dead = f", beside a dead load of {total_load(slab, True):.5g}{unit(units, 'force')}" * (len(live) < len(slab.loads))
    yield f"Live load at the {what}: {each}{factor * total_load(slab, False):.5g}{unit(units, 'force')} in all{dead}"


def findings(answer: Answer) -> Iterable[str]:
    """What follows the headline."""
    details, units = answer.details, answer.units
    if answer.kind == "collapse":
        yield from _loads(answer)
    if answer.pattern and answer.kind == "collapse":
        pattern = answer.pattern
        sagging = sum(line.rotation > 0 for line in pattern.yield_lines)
        yield (
            f"Yield lines: {sagging} sagging, {len(pattern.yield_lines) - sagging} hogging, "
            f"at a load factor of {up(pattern.load_factor)} (upper bound, by {pattern.method})"
        )
    if answer.method == "predict":
        for p in answer.predictions:
            yield f"  pattern {p.code or '-'}: {p.initial:.5g} as predicted, {p.optimised:.5g} optimised"
    if answer.kind == "shakedown":
        limit = details["limit_load"]
        yield (
            f"Elastic limit {details['elastic_limit']:.4g} | shakedown {answer.lower:.4g} to {answer.upper:.4g} | "
            f"limit load {down(limit['lower'] or 0)} to {up(limit['upper'])}"
        )
        yield f"Governed by {details['mode']}"
    for row in details.get("combinations", ()):
        lower = "" if row["lower"] is None else f"{down(row['lower'])} to "
        yield f"  combination {row['name']} ({row['loads']}): {lower}{up(row['upper'])}" + " (governs)" * (
            row["name"] == details["governing"]
        )
    if "capacities" in details:
        yield f"{'Least-steel capacities' if details.get('least_steel') else 'Capacities needed'}{unit(units, 'moment')}, as group names:"
        yield from (f"  {row['group']}" for row in details["capacities"])
        yield from (f"  {row['support']}: m_top={row['m_top']:g}" for row in details.get("fixities", ()))
    if reliability := details.get("reliability"):
        factors = ", ".join(f"{row['factor']:.4f}" for row in reliability["strength_factors"])
        start = "The loads are just carried at a reliability of" if reliability["found"] else "Reliability"
        yield f"{start} {reliability['level']:.10g} for each point's strength (index {reliability['index']:.3f}): mean capacities x {factors}"


def _notes(defaults: Iterable[str], warnings: Iterable[str]) -> list[str]:
    return [*(f"Default: {text}" for text in defaults), *(f"Warning: {text}" for text in warnings)]


def answer_text(answer: Answer) -> str:
    lines = [headline(answer), *findings(answer), *_notes(answer.defaults, answer.warnings), NOT_CHECKED]
    return printable("\n".join(lines))


def model_lines(model: dict[str, Any], units: Mapping[str, str]) -> Iterable[str]:
    x0, y0, x1, y1 = model["bounds"]
    yield f"Slab: area {model['area']:.6g}{unit(units, 'area')}, {x1 - x0:.6g} by {y1 - y0:.6g}{unit(units, 'length')}, openings: {model['openings']}"
    for zone in model["zones"]:
        keys = [
            f"{k}={v if isinstance(v, str) else format(v, '.6g')}" for k, v in zone.items() if k not in ("name", "area")
        ]
        yield f"Zone '{zone['name']}': area {zone['area']:.6g}{unit(units, 'area')}, {' '.join(keys)}{unit(units, 'moment')}"
    for s in model["supports"]:
        extent = f"length {s['length']:.6g}{unit(units, 'length')}" if "length" in s else f"{s['count']} {s['on']}(s)"
        yield f"Support '{s['name']}': {s['kind']}, {extent}" + ", free to lift off" * s["liftoff"]
    for q in model["loads"]:
        kind = "Dead load" if q["dead"] else "Live load"
        yield f"{kind} '{q['name']}': {q['q']:.6g}{unit(units, q['on'])} on a {q['on']}, {q['total']:.6g}{unit(units, 'force')} in all"
    yield f"Total live load {model['live_load']:.6g}{unit(units, 'force')}, total dead load {model['dead_load']:.6g}{unit(units, 'force')}"


def model_text(model: dict[str, Any], units: Mapping[str, str]) -> str:
    return printable("\n".join([*model_lines(model, units), *_notes(model["defaults"], model["warnings"])]))
