"""The slab at its design load: the elastic-plastic moments and reactions, and the code's checks on them."""

from dataclasses import dataclass, field, replace
from functools import partial

from ..assessment.assess import assessed
from ..bounds import at_load
from ..bounds.lower import SafeField
from ..bounds.lower_rounds import lower_work
from ..bounds.reactions import at_each_member, reactions
from ..errors import reported
from ..model.verdict import worst
from ..solvers.clock import Clock
from ..solvers.jobs import Chain, Job, Jobs
from .answer import Answer
from .bracket import Bracket, as_solved

TITLE = "finding the moments at the design load"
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

    def added_to(self, answer: Answer, clock: Clock) -> Answer:
        """With `at_load`, the checks and their share in the verdict."""
        plan, safe, failures, moments = answer._evidence.plan, answer._evidence.safe, list[str](), None
        defaults = list(answer.defaults)
        if answer.lower and safe:
            factor = min(answer.lower, 1.0)
            triangles = len(self.bracket.safe.field.mesh.triangles) if self.bracket.safe else 0
            spared = factor < 1 and triangles > MOST_AT_BOUND and not any(zone.section for zone in plan.zones)
            if not self.found and not spared:
                Jobs({TITLE: self._solve(factor, lower_work(triangles) < 1)}, clock, failures).run()
            with reported(failures, TITLE):
                moments = at_load.on_whole(self.found[0], self.bracket.search.folded) if self.found else None
            if not (unique := moments is not None):
                if factor < 1 or not plan.has_dead_load:
                    share = factor / safe.load_factor if not plan.has_dead_load else 1.0
                    moments = SafeField(safe.space, safe.unknowns * share, safe.load_factor * share)
                stand_in = "the lower bound's field, which is one of many, stands in" if moments else "none are given"
                done = "sought, as the slab does not carry that load" if spared else "found"
                (defaults if spared else failures).append(
                    f"the elastic-plastic moments at the design load were not {done}; {stand_in}"
                )
        forces = reactions(moments, moments.load_factor) if moments else ()
        details = assessed(plan, moments, forces, failures)
        if moments:
            rows = at_each_member(moments, moments.load_factor)
            details["at_load"] = {"factor": factor, "reactions": rows, "unique": unique}
        verdict = answer.verdict and worst([answer.verdict, details.get("code_verdict") or answer.verdict])
        return replace(
            answer,
            _evidence=replace(answer._evidence, at_load=moments),
            details={**answer.details, "at_load": None, **details},
            warnings=tuple(dict.fromkeys([*answer.warnings, *failures])),
            defaults=(*defaults, *[BEAM_STIFFNESS] * bool(plan.beams and moments)),
            verdict=verdict,
        )
