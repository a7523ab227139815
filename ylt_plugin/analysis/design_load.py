"""The slab at its design load: the elastic-plastic moments and reactions, and the code's checks on them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from ..assessment.assess import assessed
from ..assessment.demand import Demand
from ..assessment.ends import sharp_places
from ..bounds import at_load
from ..bounds.lower import SafeField
from ..bounds.lower_rounds import lower_work
from ..errors import reported
from ..placing.arranged import Pieces
from ..placing.plan import Plan
from ..placing.symmetry import Folded
from ..solvers.clock import Clock
from ..solvers.jobs import Chain, Job, Jobs
from .answer import Answer
from .bracket import Bracket, as_solved
from .findings import AtLoad

TITLE = "finding the moments at the design load"
MOMENTS = "the elastic-plastic moments at the design load"
BEAM_STIFFNESS = "for the moments and reactions at the design load, a beam is twice as stiff as slab of its strength"
FEWEST = (100, 500)  # triangles on the whole slab: for pictures and reactions, and for the shear along walls
# Under a lower bound of less than 1 only the last mesh carries the load, and with so little room that the field costs
# more than all before it. Past so many triangles it is sought only if there are checks to make.
MOST_AT_BOUND = 600
# A mesh that only just carries the load would be all at yield, though the slab is not. So it must show this reserve,
# or this share of the most that there can be.
RESERVE, RESERVE_SHARE = 1.25, 0.3


def field_at_load(plan: Plan, safe: SafeField, factor: float, copies: int, clock: Clock) -> SafeField:
    """On a mesh that is fine enough for the checks. `copies` is how often mirror lines repeat the plan."""
    fewest = FEWEST[any(zone.section for zone in plan.zones)] // copies
    return at_load.elastic_plastic(plan, safe, factor, at_load.Fineness(fewest, *sharp_places(plan)), clock)


@dataclass
class DesignLoad:
    """Its field is sought on the folded part: beside the bracket, as soon as a mesh carries the load with some
    reserve."""

    folded: Folded
    pieces: Pieces | None = None
    found: list[SafeField] = field(default_factory=list)

    def _solve(self, safe: SafeField, factor: float, essential: bool) -> Chain:
        work = 1.3 * lower_work(max(len(safe.field.mesh.triangles), FEWEST[0]))
        run = partial(field_at_load, as_solved(self.folded.part), safe, factor, self.folded.copies)
        self.found += filter(None, [(yield Job(TITLE, work, run, essential))])

    def early(self, bracket: Bracket) -> Chain:
        while not bracket.safe or bracket.lower < min(RESERVE, 1 + RESERVE_SHARE * max(bracket.upper - 1, 0.01)):
            yield None
        yield from self._solve(bracket.safe, 1.0, True)

    def _found(self, safe: SafeField, factor: float, clock: Clock, failures: list[str]) -> SafeField | None:
        if not self.found:
            essential = lower_work(len(safe.field.mesh.triangles)) < 1
            Jobs({TITLE: self._solve(safe, factor, essential)}, clock, failures).run()
        with reported(failures, TITLE):
            if self.found:
                return at_load.on_whole(self.found[0], self.folded)
        return None

    def added_to(self, answer: Answer, safe: SafeField | None, on_whole: SafeField | None, clock: Clock) -> Answer:
        """With the reactions at the design load, the checks, and the questions that they leave. `safe` carries the load
        on the folded part."""
        plan, defaults, failures = self.folded.whole, list(answer.defaults), list[str]()
        moments, unique, factor = None, False, min(answer.lower or 0.0, 1.0)
        if factor and safe and on_whole:
            has_sections = any(zone.section for zone in plan.zones)
            is_fine = len(safe.field.mesh.triangles) > MOST_AT_BOUND
            spared = factor < 1 and is_fine and not has_sections and not self.found
            moments = None if spared else self._found(safe, factor, clock, failures)
            unique = moments is not None
            if not unique:
                moments = _stand_in(on_whole, factor)
                instead = "the lower bound's field, which is one of many, stands in" if moments else "none are given"
                if spared:
                    defaults.append(f"{MOMENTS} were not sought, as the slab does not carry that load; {instead}")
                else:
                    failures.append(f"{MOMENTS} were not found; {instead}")
        if plan.beams and moments:
            defaults.append(BEAM_STIFFNESS)
        demand = Demand.of(moments, unique, self.pieces, failures) if moments else None
        assessment = assessed(plan, demand, failures)
        return replace(
            answer,
            _evidence=replace(answer._evidence, at_load=moments),
            at_load=AtLoad(factor, demand.reactions, unique) if demand else None,
            checks=assessment.checks,
            questions=(*answer.questions, *assessment.questions),
            warnings=tuple(dict.fromkeys([*answer.warnings, *failures])),
            defaults=tuple(defaults),
        )


def at_design_load(answer: Answer, plan: Plan, safe: SafeField | None, pieces: Pieces | None, clock: Clock) -> Answer:
    """For an answer whose own load is a part of this plan's."""
    return DesignLoad(Folded(plan, plan), pieces).added_to(answer, safe, safe, clock)


def with_envelope(own: AtLoad | None, others: Sequence[AtLoad | None]) -> AtLoad | None:
    """With each support's greatest and least of them all."""
    if own is None:
        return None
    reactions = own.reactions
    for other in filter(None, others):
        reactions = tuple(mine.enveloping(theirs) for mine, theirs in zip(reactions, other.reactions))
    return replace(own, reactions=reactions)


def _stand_in(safe: SafeField, factor: float) -> SafeField | None:
    """The lower bound's field under this factor on the live load, if it can be brought there."""
    if not safe.space.slab_mesh.plan.has_dead_load:
        return SafeField(safe.space, safe.unknowns * (factor / safe.load_factor), factor)
    return SafeField(safe.space, safe.unknowns, safe.load_factor) if factor < 1 else None
