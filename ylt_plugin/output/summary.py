"""Answers and models in a few lines of text."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..analysis.answer import Answer
from ..errors import printable
from ..model.numbers import down, up
from ..model.verdict import CARRIES, FAILS
from .checks import at, check_lines, kinds_of, listed, scope_lines, working_lines
from .record import total_load


def unit(units: Mapping[str, str], quantity: str) -> str:
    """The label of a quantity with a space before it, or nothing if the labels that it needs are not given."""
    form = {"force": "{force}", "point": "{force}", "curve": "{force}/{length}", "surface": "{force}/{length}²"}
    form |= {"length": "{length}", "area": "{length}²", "moment": "{force}·{length}/{length}", "rotation": "1/{length}"}
    form |= {"beam": "{force}·{length}"}
    try:
        return " " + form[quantity].format_map(units)
    except KeyError:
        return ""


def labelled(name: str, units: Mapping[str, str], quantity: str) -> str:
    """A heading with its unit in brackets."""
    return f"{name} ({label.strip()})" if (label := unit(units, quantity)) else name


def amount(value: float, units: Mapping[str, str], quantity: str) -> str:
    return f"{value:.6g}{unit(units, quantity)}"


def _under(answer: Answer) -> str:
    """The load that the verdict is about. Where some combinations fail or are undecided, it names those."""
    if not (rows := answer.details.get("combinations")):
        return "its load"
    names = [row["name"] for row in rows if row["verdict"] == answer.verdict]
    if answer.verdict == CARRIES and len(rows) > 1:
        every = "both" if len(rows) == 2 else f"all {len(rows)}"
        return f"{every} combinations, of which '{answer.details['governing']}' governs"
    return f"combination{'s' * (len(names) > 1)} " + ", ".join(f"'{name}'" for name in names)


def verdict_text(answer: Answer) -> str | None:
    """The verdict in plain words."""
    slab = "the slab" if answer.kind != "design" else "the slab as drawn"
    slab = "the designed slab" if answer.details.get("least_steel") else slab
    slab += " at its mean strength" * bool(answer.details.get("reliability", {}).get("found"))
    checks = answer.details.get("code_checks", ())
    if answer.verdict == CARRIES and checks:
        passed = f"and passes the checks made of {listed(kinds_of(checks))}"
        return f"CARRIES: {slab} carries {_under(answer)} in bending, {passed}; see what was not checked"
    if answer.verdict == CARRIES:
        return f"CARRIES: in bending, {slab} carries {_under(answer)}"
    rows = answer.details.get("combinations") or [{"lower": answer.lower, "upper": answer.upper}]
    collapses = any(row["lower"] > 1 if answer.kind == "design" else row["upper"] < 1 for row in rows)
    if answer.verdict == FAILS and not collapses:
        failed = listed(kinds_of(check for check in checks if not check["passes"]))
        return f"FAILS: under {_under(answer)}, {slab} fails in {failed}, so its strength in bending cannot be used"
    if answer.verdict == FAILS:
        return f"FAILS: {slab} collapses under {_under(answer)}"
    if answer.lower is None or answer.estimate:
        cause = "an estimate cannot show it" if answer.lower else "there is no lower bound"
    elif all(row["upper"] <= 1 if answer.kind == "design" else (row["lower"] or 0) >= 1 for row in rows):
        cause = "shear and punching could not be checked"
    else:
        cause = "the bounds lie either side of 1, so ask for a smaller gap"
    return answer.verdict and f"UNDECIDED: {slab} is not shown to carry {_under(answer)}, as {cause}"


def headlines(answer: Answer) -> list[str]:
    """The verdict, if there is one, and the bracket."""
    return [*filter(None, [verdict_text(answer)]), headline(answer)]


def headline(answer: Answer) -> str:
    upper = up(answer.upper)
    if answer.lower is None:
        what = "an estimated upper bound" if answer.estimate else "an upper bound"
        return f"Collapse load factor at most {upper}: {what}, which errs on the unsafe side"
    lower, gap = down(answer.lower), f"(gap {answer.gap:.2%})"
    if answer.kind == "design":
        start = "Estimated" if answer.estimate else "Safe"
        return f"{start} factor on all capacities {upper}; the least lies between {lower} and {upper} {gap}"
    if answer.estimate:
        return f"Estimated {answer.kind} factor {lower}; the upper estimate is {upper} {gap}"
    least = min((row["lower"] or 0 for row in answer.details.get("combinations", ())), default=answer.lower)
    if answer.verdict not in (CARRIES, None) or least < answer.lower:
        which = f" of '{answer.details['governing']}'" if "governing" in answer.details else ""
        return f"The collapse load factor{which} lies between {lower} and {upper} {gap}"
    scope = " in bending alone" * bool(answer.details.get("code_checks"))  # the checks are made at a factor of 1
    return f"Safe load factor {lower}{scope}; the collapse load factor lies between {lower} and {upper} {gap}"


def _failure(answer: Answer) -> Iterable[str]:
    if failure := answer.details.get("failure"):
        columns = [at(support["position"]) for support in failure["supports"] if support["column"]]
        around = [f"the column{'s' * (len(columns) > 1)} at {', '.join(columns)}"] * bool(columns)
        around += dict.fromkeys(f"'{support['name']}'" for support in failure["supports"] if not support["column"])
        several = len(around) > 1 or len(columns) > 1
        where = "in the bay between" if several else "in the bay held by" if len(failure["supports"]) > 1 else "beside"
        yield f"It gives way {where} {' and '.join(around)}"
        corners = f"{at(failure['bounds'][:2])} to {at(failure['bounds'][2:])}"
        yield f"  The deflection is greatest at {at(failure['position'])}; the part that moves reaches from {corners}"


def _collapse(answer: Answer) -> Iterable[str]:
    slab, units, pattern = answer.slab, answer.units, answer.pattern
    live = [load for load in slab.loads if not load.dead]
    factor, end, rounded = (answer.upper, "upper", up) if answer.lower is None else (answer.lower, "lower", down)
    text = f"{rounded(factor * total_load(slab, False))}{unit(units, 'force')} in all"
    if len(live) == 1 and not live[0].varies:
        text = f"q = {rounded(factor * live[0].q)}{unit(units, live[0].shape.name)}, {text}"
    if len(live) < len(slab.loads):
        text += f", beside a dead load of {amount(total_load(slab, True), units, 'force')}"
    yield f"Live load at the {end} {'estimate' if answer.estimate else 'bound'}: {text}"
    yield from _failure(answer)
    if answer.details.get("mechanism") == "slab":
        yield "The slab gives way alone: the beams stay straight"
    elif "mechanism" in answer.details:
        hinges = f" in {len(pattern.beam_hinges)} hinge(s)" if pattern and pattern.beam_hinges else ""
        yield f"The mechanism goes through the beams, which do {answer.details['beams_share']:.0%} of the work{hinges}"
    if pattern:
        sagging = sum(line.rotation > 0 for line in pattern.yield_lines)
        yield (
            f"Yield lines: {sagging} sagging, {len(pattern.yield_lines) - sagging} hogging, "
            f"at a load factor of {up(pattern.load_factor)} (upper bound, by {pattern.method})"
        )
        if pattern.why_above:
            yield f"  That is {pattern.load_factor / answer.upper - 1:.2%} above the upper bound: {pattern.why_above}"
    for p in answer.predictions if answer.method == "predict" else ():
        name = (p.code or "-") + ("" if p.equal_angles else " (unequal angles)")
        yield f"  pattern {name}: {up(p.initial)} as predicted, {up(p.optimised)} optimised"


def _shakedown(answer: Answer) -> Iterable[str]:
    details, limit = answer.details, answer.details["limit_load"]
    yield (
        f"Elastic limit {details['elastic_limit']:.4g} | shakedown {answer.lower:.4g} to {answer.upper:.4g} | "
        f"limit load {down(limit['lower'] or 0)} to {up(limit['upper'])}"
    )
    yield f"Governed by {details['mode']}"


def _design(answer: Answer) -> Iterable[str]:
    if answer.details.get("dead_load_alone"):
        yield "The dead load alone governs, since the live load relieves it"
    title = "Least-steel capacities" if answer.details.get("least_steel") else "Capacities to provide"
    yield f"{labelled(title, answer.units, 'moment')}, with the gap as a margin:"
    yield from (f"  {row['group']}" for row in answer.details["capacities"])
    yield from (f"  {row['support']}: m_top={row['m_top']:g}" for row in answer.details.get("fixities", ()))
    for row in answer.details.get("beam_capacities", ()):
        yield f"  '{row['beam']}' needs the plastic moments m={row['m']:g} m_top={row['m_top']:g}"
    if bars := answer.details.get("bars"):
        yield "Sections that give those capacities:"
        yield from (f"  {row['group']}" for row in bars["zones"])
        state = "so they do in bending" if bars["upper"] <= 1 else "so they are NOT shown to do"
        yield f"  Analysed again, they need a factor of at most {up(bars['upper'])}, {state}"
        yield from (f"  {line}" for line in check_lines(bars["code_checks"]))


def findings(answer: Answer) -> Iterable[str]:
    """What follows the headline."""
    yield from check_lines(answer.details.get("code_checks", ()))
    for v in answer.details.get("vehicles", ()):
        place = f"{at([round(x, 3) + 0.0 for x in v['position']])}, heading at {v['angle']:.4g} degrees"
        scope = (
            f"the safe value holds for the {v['positions_tried']} places tried" if answer.lower else "others were tried"
        )
        yield f"'{v['name']}' is worst at {place}; {scope}"
    yield from {"collapse": _collapse, "shakedown": _shakedown, "design": _design}[answer.kind](answer)
    for row in answer.details.get("combinations", ()):
        lower = "at most" if row["lower"] is None else f"{down(row['lower'])} to"
        governs = " (governs)" if row["name"] == answer.details["governing"] else ""
        index = f", index {row['index']:.3f}" if "index" in row else ""
        yield f"Combination {row['name']}, {row['loads']}: {lower} {up(row['upper'])}{index}{governs}"
    if found := answer.details.get("reliability"):
        factors = ", ".join(f"{row['factor']:.4f}" for row in found["strength_factors"])
        start = "The loads are just carried at a reliability of" if found["found"] else "Reliability"
        level = f"{found['level']:.10g} (index {found['index']:.3f})"
        yield f"{start} {level} for each point's strength: mean capacities x {factors}"


def notes(defaults: Iterable[str], warnings: Iterable[str]) -> list[str]:
    return [*(f"Default: {text}" for text in defaults), *(f"Warning: {text}" for text in warnings)]


def answer_text(answer: Answer) -> str:
    lines = [
        *headlines(answer),
        *findings(answer),
        *notes(answer.defaults, answer.warnings),
        *scope_lines(answer.details),
    ]
    return printable("\n".join(lines))


def model_lines(model: dict[str, Any], units: Mapping[str, str]) -> Iterable[str]:
    x0, y0, x1, y1 = model["bounds"]
    extent = f"{x1 - x0:.6g} by {amount(y1 - y0, units, 'length')}"
    yield f"Slab: area {amount(model['area'], units, 'area')}, {extent}, openings: {model['openings']}"
    for zone in model["zones"]:
        keys = [
            f"{key}={amount(value, units, 'moment') if key.startswith('m') else value}"
            for key, value in zone.items()
            if key not in ("name", "area", "section")
        ]
        yield f"Zone '{zone['name']}': area {amount(zone['area'], units, 'area')}, {', '.join(keys)}"
        yield from working_lines(zone["section"]) if "section" in zone else ()
    for s in model["supports"]:
        extent = f"length {amount(s['length'], units, 'length')}" if "length" in s else f"{s['count']} {s['on']}(s)"
        extent += f", plastic moments m={s['m']:.6g} m_top={s['m_top']:.6g}" if "m" in s else ""
        yield f"Support '{s['name']}': {s['kind']}, {extent}" + (", free to lift off" if s["liftoff"] else "")
    for q in model["loads"]:
        sizes = f"{amount(q['q'], units, q['on'])} on a {q['on']}, {amount(q['total'], units, 'force')} in all"
        sizes += f", varying to {q['q_end']:.6g} along {q['along']}" if "along" in q else ""
        yield f"{'Dead' if q['dead'] else 'Live'} load '{q['name']}': {sizes}"
    for v in model["vehicles"]:
        sizes = f"{v['wheels']} wheel(s), {amount(v['total'], units, 'force')} in all"
        yield f"Vehicle '{v['name']}': {sizes}, anywhere on a {v['on']}; the total below has those that are on the slab"
    live, dead = (amount(model[key], units, "force") for key in ("live_load", "dead_load"))
    yield f"Total live load {live}, total dead load {dead}"


def account_rows(model: dict[str, Any], units: Mapping[str, str]) -> Iterable[tuple[str, str, str, str]]:
    """For each group: its name, its measures as drawn and as analysed, and the reasons for any difference."""

    def measures(side: dict[str, Any], on: str) -> str:
        quantity = {"curve": "length", "surface": "area"}.get(on)
        size = (
            f"{side['size']:g} point(s)" if quantity is None else f"{quantity} {amount(side['size'], units, quantity)}"
        )
        size += f" in {side['parts']} parts" * (quantity is not None and side["parts"] > 1)
        return size if side["force"] is None else f"{size}, force {amount(side['force'], units, 'force')}"

    for row in model["accounts"]:
        yield (
            row["name"],
            measures(row["drawn"], row["on"]),
            measures(row["analysed"], row["on"]),
            "; ".join(row["notes"]),
        )


def model_text(model: dict[str, Any], units: Mapping[str, str]) -> str:
    accounts = ["Each group as drawn -> as analysed:"]
    for name, drawn, analysed, reasons in account_rows(model, units):
        accounts += [f"  '{name}': {drawn} -> {analysed}", *[f"      it {reasons}"] * bool(reasons)]
    return printable("\n".join([*model_lines(model, units), *accounts, *notes(model["defaults"], model["warnings"])]))


def criterion_lines(content: Mapping[str, Any]) -> Iterable[str]:
    fit, capacities = content["fit"], content["yield_lines"]["sagging"]
    yield f"Criterion in {len(content['support'])} directions" + ("" if content["converged"] else ", cut short")
    yield f"Its inner and outer surfaces are at most {content['gap']:.1%} apart"
    yield f"Yield-line capacity: at most {up(capacities[0])} for Mx and {up(capacities[len(capacities) // 2])} for My"
    yield f"{fit['ellipsoids']} ellipsoid(s): largest error {fit['largest_error']:.1%}, RMS {fit['rms_error']:.1%}"
