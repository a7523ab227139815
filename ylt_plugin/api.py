"""The Python entry points: file to slab, slab to result."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from .analysis import design as designs
from .analysis import shakedown as shakedowns
from .analysis.answer import Answer
from .analysis.explain import explained
from .analysis.settings import Combination, Settings, units_of
from .analysis.solve import each_combination, solved
from .checking.verify import Verdict, verify_file
from .errors import InputError, MechanismError
from .model.numbers import box_of
from .model.slab import Slab
from .output.result import Result, result_of
from .placing.plan import Plan
from .placing.resolve import resolve
from .reading.formats import about
from .reading.model_file import ModelFile
from .solvers.clock import Clock, started

Progress = Callable[[str], None]


def read(
    path: str | PathLike[str],
    *,
    parameters: Mapping[str, float] | None = None,
    groups: Mapping[str | int, str | Sequence[str]] | None = None,
    allow_commands: bool = False,
    scale: float = 1.0,
    code: Mapping[str, Any] | None = None,
    vehicles: Mapping[str, Any] | None = None,
    within: Sequence[float] | None = None,
) -> Slab:
    """The slab in a .geo, a DXF or a mesh. `parameters` and `groups` are `--set` and `--group`;
    `code` and `vehicles` are those tables of the TOML file. `within` is a box, (x0, y0, x1, y1)."""
    roles = {str(key): role for key, role in (groups or {}).items()}
    box = None if within is None else box_of(within)
    model = ModelFile(Path(path), roles, allow_commands, scale, code, vehicles, within=box)
    slab = model.slab(model.drawing(parameters or {}))
    with about(path):
        resolve(slab)
    return slab


def _run(
    work: Callable[[Plan, Clock], Answer],
    slab: Slab,
    settings: Settings,
    progress: Progress | None,
    stop: threading.Event | None,
) -> Result:
    if not isinstance(slab, Slab):
        raise InputError("the first argument must be a Slab; read a file with ylt.read(path)")
    units, plan = units_of(slab, settings.units), resolve(slab)

    def finished(answer: Answer) -> Result:
        return result_of(replace(answer, _evidence=replace(answer._evidence, unfactored=plan), units=units))

    with started(settings.time_limit, progress, stop) as clock:
        try:
            answer = work(plan, clock)
        except MechanismError as error:
            shown = explained(error, clock)
            error.result = finished(shown) if shown else None
            raise
    if clock.ran_out.is_set():
        answer = replace(answer, warnings=(*answer.warnings, f"{clock.ending}; the figures are the best found by then"))
    return finished(answer)


def solve(
    slab: Slab,
    method: str = "auto",
    *,
    gap: float = 0.01,
    time_limit: float = 120.0,
    optimiser: str | None = None,
    simplify: float | None = None,
    reliability: float | str | None = None,
    combinations: Sequence[Combination] = (),
    units: Mapping[str, str] | None = None,
    progress: Progress | None = None,
    stop: threading.Event | None = None,
    loads: str | None = None,
    accept: Sequence[str] = (),
    arrange: bool | None = None,
    combination: Sequence[str] = (),
) -> Result:
    """The collapse load factor. `progress` receives lines of text; setting `stop` ends the run with the best so far.

    `loads` is "characteristic" or "design", `accept` lists kinds of open item, and `arrange` says whether live area
    loads may stand on a part only. `combination` names the combinations to run, if not all.
    """
    search = (method, gap, time_limit, optimiser, simplify, reliability)
    settings = Settings(*search, combinations, units or {}, loads, accept, arrange, combination)
    return _run(lambda plan, clock: solved(plan, settings, clock), slab, settings, progress, stop)


def shakedown(
    slab: Slab, *, progress: Progress | None = None, stop: threading.Event | None = None, **options: Any
) -> Result:
    """Estimates of the shakedown factor. The options are those of `solve`."""
    settings = Settings(**options)
    return _run(
        lambda plan, clock: each_combination(shakedowns.shakedown, plan, settings, clock),
        slab,
        settings,
        progress,
        stop,
    )


def design(
    slab: Slab,
    *,
    least_steel: bool = False,
    minimum: float = 0.0,
    progress: Progress | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> Result:
    """The least factor on all capacities, or the least steel. The other options are those of `solve`."""
    settings = Settings(**options)
    if minimum and not least_steel:
        raise InputError("a minimum capacity applies to the least-steel design only; add --least-steel")

    def work(plan: Plan, clock: Clock) -> Answer:
        if settings.reliability is not None:
            raise InputError("design takes design strengths, not a reliability")
        return (
            designs.least_steel(plan, settings, minimum, clock)
            if least_steel
            else designs.design(plan, settings, clock)
        )

    return _run(work, slab, settings, progress, stop)


def verify(path: str | PathLike[str]) -> Verdict:
    """Checks the bounds in a result file again, with no solver."""
    with about(path):
        return verify_file(Path(path))
