"""The slab at its design load: the elastic-plastic moments and reactions, and the code's checks on them."""

from dataclasses import dataclass, field, replace
from functools import partial

from ..assessment.assess import assessed
from ..bounds import at_load
from ..bounds.lower import SafeField
from ..bounds.lower_rounds import lower_work
from ..bounds.reactions import at_each_member
from ..errors import reported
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


@dataclass
class DesignLoad:
    """Its field is sought beside the bracket, as soon as a mesh carries the load with some reserve."""

    bracket: Bracket
    found: list[SafeField] = field(default_factory=list)

    def _solve(self, factor: float, essential: bool) -> Chain:
        safe, folded = self.bracket.safe, self.bracket.search.folded
        assert safe is not None
        fewest = FEWEST[any(zone.section for zone in folded.part.zones)] // folded.copies
        work = 1.3 * lower_work(max(len(safe.field.mesh.triangles), fewest))
        run = partial(at_load.elastic_plastic, as_solved(folded.part), safe, factor, fewest)
        self.found += filter(None, [(yield Job(TITLE, work, run, essential))])

    def early(self) -> Chain:
        while self.bracket.lower < min(RESERVE, 1 + RESERVE_SHARE * max(self.bracket.upper - 1, 0.01)):
            yield None
        yield from self._solve(1.0, True)

    def _found(self, factor: float, clock: Clock, failures: list[str]) -> SafeField | None:
        if not self.found:
            Jobs({TITLE: self._solve(factor, lower_work(self._triangles) < 1)}, clock, failures).run()
        with reported(failures, TITLE):
            if self.found:
                return at_load.on_whole(self.found[0], self.bracket.search.folded)
        return None

    @property
    def _triangles(self) -> int:
        return len(self.bracket.safe.field.mesh.triangles) if self.bracket.safe else 0

    def added_to(self, answer: Answer, clock: Clock) -> Answer:
        """With the reactions at the design load, the checks, and the questions that they leave."""
        plan, safe = answer._evidence.plan, answer._evidence.safe
        defaults, failures = list(answer.defaults), list[str]()
        moments, unique, factor = None, False, min(answer.lower or 0.0, 1.0)
        if factor and safe:
            has_sections = any(zone.section for zone in plan.zones)
            spared = factor < 1 and self._triangles > MOST_AT_BOUND and not has_sections and not self.found
            moments = None if spared else self._found(factor, clock, failures)
            unique = moments is not None
            if not unique:
                moments = _stand_in(safe, factor)
                instead = "the lower bound's field, which is one of many, stands in" if moments else "none are given"
                if spared:
                    defaults.append(f"{MOMENTS} were not sought, as the slab does not carry that load; {instead}")
                else:
                    failures.append(f"{MOMENTS} were not found; {instead}")
        if plan.beams and moments:
            defaults.append(BEAM_STIFFNESS)
        assessment = assessed(plan, moments, unique, failures)
        return replace(
            answer,
            _evidence=replace(answer._evidence, at_load=moments),
            at_load=AtLoad(factor, at_each_member(moments, moments.load_factor), unique) if moments else None,
            checks=assessment.checks,
            questions=(*answer.questions, *assessment.questions),
            warnings=tuple(dict.fromkeys([*answer.warnings, *failures])),
            defaults=tuple(defaults),
        )


def _stand_in(safe: SafeField, factor: float) -> SafeField | None:
    """The lower bound's field under this factor on the live load, if it can be brought there."""
    if not safe.space.slab_mesh.plan.has_dead_load:
        return SafeField(safe.space, safe.unknowns * (factor / safe.load_factor), factor)
    return SafeField(safe.space, safe.unknowns, safe.load_factor) if factor < 1 else None
