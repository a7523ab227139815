"""Solves the points of a sweep."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import nullcontext
from dataclasses import replace
from itertools import count, product
from os import PathLike
from pathlib import Path
from typing import Any

from .. import api
from ..analysis.load_questions import model_questions
from ..analysis.settings import Settings
from ..assessment.questions import concrete_of
from ..errors import AnalysisError, InputError, MechanismError
from ..model.numbers import box_of, down, up
from ..model.verdict import CARRIES, FAILS, still_open
from ..output.files import require_writable
from ..placing.resolve import resolve
from ..reading.model_file import ModelFile
from ..solvers.jobs import as_they_end
from .table import COLUMNS, FINDINGS, Row, files_text, fingerprint_of, stored_rows, write_rows
from .workers import local_processes

MOST_POINTS = 10_000
WORKER_DIED = "its worker process died, perhaps for want of memory"


def _solve_point(model: ModelFile, parameters: dict[str, float], options: Mapping[str, Any]) -> Row:
    try:
        slab = model.slab(model.drawing(parameters))
        files = files_text(slab.sources[1:], model.path.parent)
        result = api.solve(slab, **{**options, "cores": 1})
    except (InputError, AnalysisError) as error:
        return {"error": str(error), "verdict": FAILS if isinstance(error, MechanismError) else None}
    found: Row = {"lower": result.lower, "upper": result.upper, "gap": result.gap, "converged": bool(result.converged)}
    found["open"] = " ".join(dict.fromkeys(item.kind for item in result._answer.open_items))
    return found | {"warnings": "; ".join(result.warnings), "verdict": result.verdict, "files": files}


def _still_stands(row: Row, names: list[str], model: ModelFile, options: Mapping[str, Any]) -> bool:
    """A row from before there were open items keeps its `carries` only if the model raises no question."""
    if row["open"] is not None or row["verdict"] != CARRIES:
        return True
    try:
        plan = resolve(model.slab(model.drawing({name: row[name] for name in names})))
        questions = still_open(model_questions(plan, Settings(**options)), ())
    except InputError:
        return False
    return not (questions or concrete_of(plan) or plan.source.vehicles)


def _failed(failure: BaseException) -> Row:
    return {"error": WORKER_DIED if isinstance(failure, BrokenExecutor) else f"{type(failure).__name__}: {failure}"}


def _write(
    table: Path, names: list[str], rows: list[Row], fingerprint: str, say: Callable[[str], None], last: bool
) -> None:
    """On Windows a table that is open in a spreadsheet cannot be replaced. The sweep goes on, and loses nothing."""
    try:
        write_rows(table, names, rows, fingerprint)
    except InputError as error:
        if not last:
            return say(f"{error}; close it, and it is written after the next point")
        spare = next(path for n in count(2) if not (path := table.with_stem(f"{table.stem}_{n}")).exists())
        write_rows(spare, names, rows, fingerprint)
        raise InputError(f"{error}; the whole table is in {spare}") from None


def solved_rows(
    model: ModelFile,
    values: Mapping[str, list[float]],
    options: Mapping[str, Any],
    table: Path | None,
    executor: Executor,
    say: Callable[[str], None],
) -> list[Row]:
    names = list(values)
    if not names or not 0 < math.prod(map(len, values.values())) <= MOST_POINTS:
        raise InputError(f"a sweep needs between 1 and {MOST_POINTS} points; give them like --set L=4:8:0.5")
    clash = set(names) & set(COLUMNS)
    if clash:
        raise InputError(f"the table has a column '{clash.pop()}' of its own; rename that parameter")
    points, fingerprint = list(dict.fromkeys(product(*values.values()))), fingerprint_of(model, options, names)
    done = stored_rows(table, names, fingerprint, model) if table else {}
    done = {point: row for point, row in done.items() if _still_stands(row, names, model, options)}
    kept = sum(point in done for point in points)
    if kept:
        say(f"{kept} of {len(points)} points are already in {table}")
    model = replace(model, path=model.path.resolve())
    futures = {executor.submit(_solve_point, model, dict(zip(names, p)), options): p for p in points if p not in done}
    try:
        for future in as_they_end(futures):
            point, failure = futures[future], future.exception()
            found = _failed(failure) if failure else future.result()
            done[point] = dict(zip(names, point)) | dict.fromkeys(FINDINGS) | found
            say(line_of(done[point], names))
            if table:
                _write(table, names, [done[p] for p in sorted(done)], fingerprint, say, all(p in done for p in points))
    finally:
        for future in futures:
            future.cancel()
    return [{key: done[point][key] for key in (*names, *FINDINGS)} for point in points]


def sweep(
    path: str | PathLike[str],
    parameters: Mapping[str, Iterable[float]],
    *,
    table: str | PathLike[str] | None = None,
    executor: Executor | None = None,
    groups: Mapping[str, str] | None = None,
    allow_commands: bool = False,
    progress: Callable[[str], None] | None = None,
    scale: float = 1.0,
    code: Mapping[str, Any] | None = None,
    vehicles: Mapping[str, Any] | None = None,
    within: Sequence[float] | None = None,
    **options: Any,
) -> list[Row]:
    """One row for each combination of the values; a point that fails has an `error`.

    Args:
        path: a .geo.
        parameters: the values of each of its parameters.
        table: a .csv that is written after each point. Rows already in it are not solved again.
        executor: where the points run; by default, in local processes.
        groups, allow_commands, scale, code, vehicles, within: as for `read`.
        progress, options: as for `solve`.
    """
    meshed, box = options.get("method") == "mesh", None if within is None else box_of(within)
    model = ModelFile(Path(path), groups or {}, allow_commands, scale, code, vehicles, mesh=meshed, within=box)
    values = {name: [float(value) for value in given] for name, given in parameters.items()}
    if table:
        require_writable(Path(table), [Path(path)], [".csv"])
    with nullcontext(executor) if executor else local_processes(None) as pool:
        return solved_rows(model, values, options, Path(table) if table else None, pool, progress or (lambda _: None))


def line_of(row: Row, names: Iterable[str]) -> str:
    where = " ".join(f"{name}={row[name]:g}" for name in names)
    if row["error"]:
        return f"{where}: failed: {row['error']}"
    verdict = f", {row['verdict']}" if row["verdict"] else ""
    if row["open"]:
        verdict += f" (open: {row['open'].replace(' ', ', ')})"
    return f"{where}: {'at most' if row['lower'] is None else down(row['lower']) + ' to'} {up(row['upper'])}{verdict}"
