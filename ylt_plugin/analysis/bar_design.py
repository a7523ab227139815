"""From the capacities that a design needs to bars and plates, analysed again as they would be built."""

from collections.abc import Callable
from dataclasses import replace

from ..codes.sections import LAYERS
from ..errors import AnalysisError, InputError
from ..model.names import spell
from ..model.questions import PUNCHING, ROTATION, SCOPE, SHEAR, Question
from ..model.slab import Slab, Zone
from ..placing.plan import Plan
from ..placing.resolve import resolve
from ..strength.criteria import Criterion, Johansen
from .answer import Answer
from .findings import Bars, SizedZone


def _keys(criterion: Criterion) -> dict[str, float]:
    if isinstance(criterion, Johansen):
        return {key: getattr(criterion, key) for key in LAYERS.values()}
    return {"m": float(criterion.keys()["m"])}


def _sized(plan: Plan, needed: Plan) -> Slab:
    """The slab as it was drawn, so that its weight follows any new thickness."""

    def sized(zone: Zone) -> Zone:
        wanted = [
            new.strength
            for old, new in zip(plan.zones, needed.slab.zones)
            if (old.name, old.section) == (zone.name, zone.section)
        ]
        if not wanted or (zone.criterion is None and zone.section is None and len(plan.zones) > 1):
            return zone
        if zone.section is None:
            return replace(zone, criterion=max(wanted, key=lambda criterion: criterion.strength))
        try:
            section = zone.section.carrying({key: max(_keys(c)[key] for c in wanted) for key in _keys(wanted[0])})
        except InputError as error:
            raise InputError(f"'{zone.name}': {error}") from None
        built = replace(zone, criterion=None, section=section)
        return replace(built, name=spell(built, longest=1000, as_drawn=True))

    supports = [replace(new, geometry=s.geometry) for s, new in zip(plan.source.supports, needed.slab.supports)]
    return replace(plan.source, zones=[sized(zone) for zone in plan.source.zones], supports=supports)


def _doubts(bars: Bars | None) -> list[Question]:
    """Least-steel capacities carry the load only as bars, so whatever those leave open or fail is open for them."""
    if bars is None or bars.upper > 1:
        return [Question(ROTATION, "the sections: no bars were found that give these capacities", "deepen the slab")]
    kinds = {"punching": PUNCHING, "shear": SHEAR}
    failed = [
        Question(kinds.get(check.kind, ROTATION), f"the bars chosen, which fail in {check.kind}", "deepen the slab")
        for check in bars.checks
        if not check.passes
    ]
    return [*failed, *(question for question in bars.questions if question.kind != SCOPE)]


def with_bars(answer: Answer, plan: Plan, needed: Plan, analyse: Callable[[Plan], Answer]) -> Answer:
    """`analyse` gives the factor that a plan's capacities need, whose upper end is at most 1 if they do."""
    assert answer.design is not None
    if not any(zone.section for zone in plan.zones):
        return answer
    bars, warnings, questions = None, answer.warnings, answer.questions
    try:
        built = resolve(_sized(plan, needed))
        again = analyse(built)
        zones = (SizedZone(z.name, z.geometry.area, z.section.keys(), z.name) for z in built.slab.zones if z.section)
        bars = Bars(tuple(zones), again.lower, again.upper, again.verdict, again.checks, again.questions)
    except (InputError, AnalysisError) as error:
        warnings += (f"no bars are given that would do: {error}",)
    if answer.design.least_steel:
        questions = tuple(dict.fromkeys([*questions, *_doubts(bars)]))
    design = replace(answer.design, has_sections=True, bars=bars)
    return replace(answer, design=design, warnings=warnings, questions=questions)
