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
    """The slab in a .geo, a DXF or a mesh.

    Args:
        path: the file.
        parameters: values for those of a .geo, as with `--set`.
        groups: roles for groups, by name or by tag, as with `--group`.
        allow_commands: lets a .geo run shell commands.
        scale: multiplies all coordinates.
        code: national choices, as in the TOML file's [code].
        vehicles: the user's own, as in its [vehicles].
        within: a box (x0, y0, x1, y1) in the file's units, outside which nothing is read.
    """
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

    with started(settings.time_limit, progress, stop, settings.cores) as clock:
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
    cores: int | None = None,
) -> Result:
    """The bounds on the collapse load factor, the pattern, the checks and the verdict.

    Args:
        slab: from `read`, or built in Python.
        method: "auto", "bounds", "layout", "predict" or "mesh".
        gap: the run ends when (upper - lower) / upper is this small.
        time_limit: seconds, after which the run ends with the best bounds so far.
        optimiser: how "predict" and "mesh" move their nodes.
        simplify: the share of the load that a pattern with fewer lines may cost.
        reliability: a level such as 0.9999 for each point's strength, or "find".
        combinations: factors on the load cases.
        units: labels for "force" and "length"; nothing is converted.
        progress: is called with each line of progress.
        stop: setting it ends the run with the best bounds so far.
        loads: "characteristic" to make the combinations of EN 1990, or "design" if they are factored already.
        accept: kinds of open item that the caller takes on.
        arrange: whether live area loads may stand on a part only.
        combination: the names of the combinations to run, if not all.
        cores: the most to use; by default, all.

    Raises:
        InputError: for a model or an option that cannot be meant, and for a slab that falls under its dead load.
        AnalysisError: if no bound was found.
    """
    search = (method, gap, time_limit, optimiser, simplify, reliability)
    settings = Settings(*search, combinations, units or {}, loads, accept, arrange, combination, cores)
    return _run(lambda plan, clock: solved(plan, settings, clock), slab, settings, progress, stop)


def shakedown(
    slab: Slab, *, progress: Progress | None = None, stop: threading.Event | None = None, **options: Any
) -> Result:
    """Estimates of the factor up to which the slab shakes down, as its live loads vary between `low` and `q`.

    Args:
        slab: from `read`, or built in Python.
        progress, stop, options: as for `solve`.
    """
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
    """The least factor on all capacities; with sections, the bars and links too. Its `upper` is the safe end.

    Args:
        slab: from `read`, or built in Python.
        least_steel: chooses each zone's four capacities instead, for the least steel.
        minimum: the least capacity that `least_steel` may give.
        progress, stop, options: as for `solve`.
    """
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
    """Checks the bounds in a result file again, with no solver.

    Args:
        path: a .msh that `Result.write` or `ylt solve` wrote.
    """
    with about(path):
        return verify_file(Path(path))
