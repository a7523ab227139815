"""Both bounds and the pattern, sought side by side until the gap closes.

No step depends on the gap that was asked for; it only says when to stop. So a looser gap never takes longer.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..bounds import lower_rounds, upper_rounds
from ..bounds.lower import SafeField
from ..elements.deflection import Mechanism
from ..errors import reported
from ..meshing.generate import NO_LINES
from ..meshing.mesh import Mesh
from ..model.numbers import down, up
from ..placing.plan import Plan
from ..solvers.clock import Clock
from ..solvers.jobs import Chain, Job, Jobs
from ..yield_lines.layout import MOST_LINES
from ..yield_lines.pattern import BY_HAND
from .patterns import PatternSearch
from .survey import Part, Survey

LOWER, UPPER, PATTERN, SIMPLE = "lower bound", "upper bound", "pattern search", "search for a simple pattern"
MOST_FAILURES = 3  # of the solver, in either bound's rounds
FULL = 0.85  # share of its limit at which a mesh is not worth another round
# The solver's tolerance follows the gap between these limits. A field that need only pass a mark may be rough.
LOWER_TOLERANCE, UPPER_TOLERANCE, ROUGH = (1e-7, 1e-3), (1e-6, 1e-3), 1e-2
FAN_ROUNDS = 3  # on a panel with a concentrated force, before the pattern is awaited: its fan may be all that is needed
PLAIN_ON_A_FLOOR = 2 * BY_HAND  # lines; thinning a floor's pattern further takes as long as finding it
EXACT = 2e-4  # a pattern this near the lower bound cannot be bettered by enough to matter


@dataclass(frozen=True)
class Step:
    """The bracket after one round."""

    triangles: int
    lower: float
    upper: float


def as_solved(plan: Plan) -> Plan:
    """A copy for one job, with the criteria that the solver can take."""
    if all(zone.strength.is_simple for zone in plan.zones):
        return plan.copy()
    return replace(plan, zones=tuple(replace(z, criterion=z.strength.as_solved()) for z in plan.zones)).copy()


@dataclass
class Bracket:
    """The best bounds so far on the search's folded part. `first` holds other chains that must end before the bracket
    counts, and `beside` those that only share its cores. With `enough`, the upper bound is sought only once a lower
    bound has proved too low."""

    search: PatternSearch
    gap: float
    enough: float | None = None
    first: dict[str, Chain] = field(default_factory=dict)
    beside: dict[str, Chain] = field(default_factory=dict)
    safe: SafeField | None = None
    mechanisms: list[Mechanism] = field(default_factory=list)
    history: list[Step] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    quiet: bool = False
    _survey: Survey = field(init=False)
    _jobs: Jobs = field(init=False)
    _earlier: SafeField | None = None
    _part: Part | None = None
    _said: tuple[str, ...] = ()
    _shown: bool = False

    @property
    def plan(self) -> Plan:
        return self.search.folded.part

    @property
    def first_triangles(self) -> int:
        return len(self._survey.mesh.triangles)

    @property
    def is_panel(self) -> bool:
        return self._survey.is_panel

    @property
    def lower(self) -> float:
        return self.safe.bound if self.safe else 0.0

    @property
    def upper(self) -> float:
        return min([self.search.least, *(mechanism.load_factor for mechanism in self.mechanisms)])

    @property
    def collapsed(self) -> bool:
        """Whether the slab carries no live load at all."""
        return self.plan.carries_nothing(self.upper)

    @property
    def closed(self) -> bool:
        decided = self.enough is not None and not self.lower < self.enough <= self.upper
        return decided or self.collapsed or self.lower >= (1 - self.gap) * self.upper

    @property
    def _open(self) -> float:
        """The gap as it stands."""
        return float(np.clip(1 - self.lower / self.upper, 1e-7, 1)) if self.upper > 0 else 1.0

    # The lower bound.

    def safe_on_whole(self) -> SafeField | None:
        """A field that only just passed its checks may fail them once it is mirrored. The one before then serves."""
        for safe in filter(None, [self.safe, self._earlier]):
            with reported(self.failures, "mirroring the lower bound's field"):
                return safe.on_whole(self.search.folded)
        return None

    def _coarse_round(self) -> Chain:
        """A floor passes a low mark, such as its dead load, on a mesh that costs a tenth of the first."""
        plan = as_solved(self.plan)

        def run(clock: Clock) -> SafeField | None:
            return lower_rounds.lower_round(plan, lower_rounds.coarsest_mesh(plan), ROUGH, clock).safe

        self.safe = yield Job("the lower bound", lower_rounds.lower_work(self.first_triangles) / 10, run, True)

    def _lower_rounds(self) -> Chain:
        survey, mesh, failed = self._survey, self._survey.mesh, 0
        if self.enough is not None and not survey.is_panel:
            yield from self._coarse_round()
        while failed < MOST_FAILURES:
            rough = self.enough is not None and not survey.recent
            tolerance = ROUGH if rough else float(np.clip(self._open / 30, *LOWER_TOLERANCE))
            run = partial(lower_rounds.lower_round, as_solved(self.plan), mesh, tolerance)
            work = lower_rounds.lower_work(len(mesh.triangles))
            memory = lower_rounds.lower_memory(len(mesh.triangles))
            found = yield Job("the lower bound", work, run, not survey.recent, memory)
            if found:
                survey.add(found)
                if found.safe and found.safe.bound > self.lower:
                    self.safe, self._earlier = found.safe, self.safe
                self._record(len(mesh.triangles))
            failed += not found
            if self._is_full(mesh, lower_rounds.most_triangles(self.plan), LOWER):
                return
            mesh = lower_rounds.next_lower_mesh(self.plan, mesh, found)

    def _is_full(self, mesh: Mesh, most: int, name: str) -> bool:
        full = len(mesh.triangles) > FULL * most
        if full:
            self.failures.append(f"the {name}'s mesh reached its limit of about {most} triangles")
        return full

    def _surveyed(self) -> Chain:
        while not self._survey.is_ready and LOWER in self._jobs.chains and self._priority(LOWER) is not None:
            yield None

    def _moving_part(self) -> Part:
        return self._survey.moving_part(self._open)

    # The upper bound.

    def _upper_round(self, part: Part) -> Chain:
        if part.last and part.lines is not part.followed:
            overtaken = part.followed is None or part.pattern < part.last.load_factor * (1 - self._open / 4)
            part.last, part.nested = (None, False) if overtaken else (part.last, part.nested)
        part.followed = part.followed if part.last else part.lines
        plan, last, nested = as_solved(part.plan), part.last, part.nested
        if last:
            mesh = partial(upper_rounds.next_upper_mesh, plan, last, self._survey.last, nested, part.stuck)
            triangles = min(len(last.field.mesh.triangles) * upper_rounds.GROWTH, upper_rounds.MOST_TRIANGLES)
        else:
            lines = NO_LINES if part.lines is None else part.lines
            has_fans = not self.is_panel or len(plan.hubs) > lower_rounds.FEW_HUBS
            mesh = partial(upper_rounds.first_upper_mesh, plan, lines, self._survey.last if has_fans else None)
            triangles = 60 + 2 * (len(lines) + len(part.plan.features))
        tolerance = float(np.clip(self._open / 15, *UPPER_TOLERANCE))

        def run(clock: Clock) -> Mechanism:
            return upper_rounds.upper_round(plan, mesh(), tolerance, clock)

        if last and self._is_full(last.field.mesh, upper_rounds.MOST_TRIANGLES, UPPER):
            part.full = True
            return
        found = yield Job(
            "the upper bound", upper_rounds.upper_work(triangles), run, memory=upper_rounds.upper_memory(triangles)
        )
        if found:
            # If joining the points afresh has cost something, each mesh from here on holds the last.
            part.nested |= bool(last and found.load_factor > last.load_factor * (1 + self._open / 10))
            part.stuck = bool(last and abs(last.load_factor / found.load_factor - 1) < self._open / 25)
            part.last, part.rounds = found, part.rounds + 1
            self._offer(found)
        else:
            part.full, part.nested = nested or not last, True

    def _scout(self) -> Chain:
        plan = as_solved(self.plan)
        work = 0.05 + len(plan.features) / 300
        found = yield Job("the upper bound", work, partial(upper_rounds.scout, plan), essential=True)
        if found:
            self._offer(found)

    def _upper_rounds(self) -> Chain:
        while self.enough is not None and not self._survey.recent and LOWER in self._jobs.chains:
            yield None
        if not self.is_panel:
            yield from self.search.folds()
        if self.is_panel or not self.search.candidates:
            yield from self._scout()
        yield from self._surveyed()
        while True:
            part = self._part = self._moving_part()
            while part.rounds < FAN_ROUNDS and not part.full and self.is_panel and len(part.plan.hubs):
                yield from self._upper_round(part)
            while part.lines is None and PATTERN in self._jobs.chains and not self._is_smooth:
                yield None
            while part.full and self._moving_part() is part:
                yield None
            # A part is given three rounds before it is left, by when most of its gap has closed.
            while not part.full and (part.rounds < 3 or self._moving_part() is part):
                yield from self._upper_round(part)

    def _offer(self, mechanism: Mechanism) -> None:
        self.mechanisms = sorted([*self.mechanisms, mechanism], key=lambda m: m.load_factor)[:2]
        self._record(len(mechanism.field.mesh.triangles))

    # The pattern.

    @property
    def _pattern_is_exact(self) -> bool:
        return self.search.least <= self.lower * (1 + EXACT) or self.collapsed

    @property
    def _is_smooth(self) -> bool:
        return all(zone.strength.is_simple and not zone.strength.forms_yield_lines for zone in self.plan.zones)

    def _pattern_will_do(self, lines: int = MOST_LINES) -> bool:
        """Whether the gap has closed, and a pattern of so few lines is as near the bound as the user needs.
        Straight lines never come near that of a plate that bends, so there the best of them will do."""
        if self._is_smooth and not (self._part and self._part.lines is not None):
            return False
        return self.closed and self.search.has_one_near(self.search.least if self._is_smooth else self.upper, lines)

    def _open_on(self, part: Part) -> float | None:
        """The gap, for as long as a better pattern on this part could narrow it."""
        return None if part is not self._part or self._pattern_is_exact or self._pattern_will_do() else self._open

    def _patterns(self, optimiser: str | None, own_mesh: bool) -> Chain:
        """With an optimiser for prediction, the pattern is to be shown."""
        seeds, done = NO_LINES, list[Part]()
        if optimiser:
            if self.is_panel or UPPER not in self._jobs.chains:
                yield from self.search.folds()
            seeds = yield from self.search.simple_patterns(optimiser, own_mesh)
        yield from self._surveyed()
        while not self._pattern_is_exact:
            if self._part is None and (self.closed or UPPER not in self._jobs.chains):
                self._part = self._moving_part()
            part = self._part
            if part is None or part in done:
                yield None
                continue
            yield from self.search.lay_out(part, seeds, partial(self._open_on, part), optimiser is not None)
            if optimiser and part is self._part and not self._pattern_is_exact:
                yield from self.search.simplified(part)
            if part is self._part:
                done.append(part)  # one that was left midway is laid out again if it is returned to

    def _simple_pattern(self) -> Chain:
        while not self._part or self._part.lines is None:
            yield None
        if not self._pattern_is_exact:
            yield from self.search.simple_layout(self._part)

    # Taking turns.

    def _priority(self, name: str) -> float | None:
        """Cores are shared in these proportions. The safe value comes first, and then for as long as its mesh seems
        to hold a fair part of the gap."""
        if (name in (LOWER, UPPER) or (name == PATTERN and not self._shown)) and self.closed:
            return None
        if name == PATTERN and self._pattern_will_do(BY_HAND if self.is_panel else PLAIN_ON_A_FLOOR):
            return None
        if name in self.first or (name == LOWER and len(self._survey.recent) < 2):
            return 1e6
        if name == LOWER and self._survey.last:
            share = float(self._survey.last.errors.sum()) / (self._open * abs(self.upper) or 1)
            return float(np.clip(4 * share, 0.2, 4))
        if name == PATTERN and not (self._part and self._part.lines is not None):
            return 3.0  # the upper bound waits for it
        return {UPPER: 1.5, PATTERN: 1.0 if self._shown else 0.3, SIMPLE: 0.3}.get(name, 0.5)

    def _record(self, triangles: int) -> None:
        self.history.append(Step(triangles * self.search.folded.copies, self.lower, self.upper))

    def _report(self) -> None:
        waiting = self.first.keys() & self._jobs.chains.keys()
        if self.safe and np.isfinite(self.upper) and not waiting and not self.quiet:
            shown = (down(self.lower), up(self.upper))
            if shown != self._said:
                self._jobs.clock.say_bounds(self.lower, self.upper)
            self._said = shown

    def _first_mesh(self) -> Chain:
        run = partial(lower_rounds.first_lower_mesh, self.plan.copy())
        mesh = yield Job("meshing the slab", 0.0, lambda _: run(), essential=True)
        if mesh:
            self._survey = Survey(self.plan, mesh)

    def _run(self, chains: dict[str, Chain], clock: Clock, priority: Callable[[str], float | None]) -> None:
        Jobs({"first mesh": self._first_mesh()}, clock, self.failures).run()
        if hasattr(self, "_survey"):
            self._jobs = Jobs(chains | self.first | self.beside, clock, self.failures, priority, self._report)
            self._jobs.run()

    def _pattern_chains(self, optimiser: str | None, own_mesh: bool) -> dict[str, Chain]:
        self._shown = optimiser is not None
        chains = {PATTERN: self._patterns(optimiser, own_mesh)} if self._shown or not self._is_smooth else {}
        return chains | (
            {SIMPLE: self._simple_pattern()} if self._shown and self.search.asked and self.search.simplify else {}
        )

    def tighten(self, clock: Clock, optimiser: str | None = None) -> None:
        """Until the gap closes, the time runs out or the meshes are too large. With an optimiser for prediction, the
        pattern is sought as well."""
        patterns = self._pattern_chains(optimiser, own_mesh=True)
        self._run({LOWER: self._lower_rounds(), UPPER: self._upper_rounds(), **patterns}, clock, self._priority)

    def lay_out(self, clock: Clock, optimiser: str) -> None:
        """The pattern alone. Two rounds of the lower bound show where to look, if the criterion allows them."""
        lower = {} if any(zone.strength.lines_only for zone in self.plan.zones) else {LOWER: self._lower_rounds()}
        self.quiet, self.gap = True, 0.0

        def priority(name: str) -> float | None:
            return None if name == LOWER and len(self._survey.recent) >= 2 else self._priority(name)

        self._run(lower | self._pattern_chains(optimiser, own_mesh=False), clock, priority)
