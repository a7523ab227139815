"""`ylt sweep`."""

import math
from collections.abc import Callable
from typing import Any

from ..errors import AnalysisError, InputError
from ..output import canvas, charts
from ..output.summary import notes
from ..sweeps.run import MOST_POINTS, WORKER_DIED, line_of, solved_rows
from ..sweeps.table import SWEEP_FORMAT
from ..sweeps.workers import dask_cluster, local_processes
from .options import Options, analysis_options, number
from .running import model_file_of, outputs_of


def values_of(given: Any) -> list[float]:
    """From FROM:TO:STEP, from a list with commas or semicolons, or from one value."""
    if isinstance(given, list):
        return [number(value) for value in given]
    if ":" not in given:
        return [number(value) for value in given.split(";" if ";" in given else ",")]
    if given.count(":") != 2:
        raise InputError(f"'{given}' is no range; write FROM:TO:STEP")
    first, last, step = map(number, given.split(":"))
    if not step or not 0 <= (last - first) / step <= MOST_POINTS:
        raise InputError(
            f"the step of '{given}' does not lead from its start to its end in at most {MOST_POINTS} steps"
        )
    return [float(f"{first + i * step:.12g}") for i in range(math.floor((last - first) / step + 1e-9) + 1)]


def sweep_command(options: Options, say: Callable[[str], None]) -> tuple[dict[str, Any], str]:
    values = {name: values_of(given) for name, given in options.get("set", {}).items()}
    table = outputs_of(options, ".csv", [".csv"])
    try:
        with (
            dask_cluster(options["dask"])
            if "dask" in options
            else local_processes(options.get("workers", options.get("cores"))) as pool
        ):
            rows = solved_rows(
                model_file_of(options | {"set": {}}), values, analysis_options(options, "sweep"), table, pool, say
            )
    except KeyboardInterrupt:
        raise AnalysisError(f"the sweep was interrupted; the same command resumes it from {table}") from None
    failed = [row for row in rows if row["error"]]
    lost = [row for row in failed if row["error"] == WORKER_DIED]
    if lost:
        raise AnalysisError(
            f"{line_of(lost[0], values)}. The other points are in {table}, and the same command tries again"
        )
    if len(failed) == len(rows):
        raise InputError(f"every point failed; the first: {failed[0]['error']}")
    picture = options.get("plot", table.with_suffix(".png"))
    canvas.save(charts.sweep_figure(rows, list(values)), picture)
    doubts = list(dict.fromkeys(row["warnings"] for row in rows if row["warnings"]))
    warnings = [*(line_of(row, values) for row in failed), *doubts]
    text = "\n".join([*(line_of(row, values) for row in rows), *notes((), doubts), f"Written: {table}, {picture}"])
    return {"format": SWEEP_FORMAT, "points": rows, "warnings": warnings}, text
