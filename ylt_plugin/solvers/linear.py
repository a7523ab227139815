"""Linear programs, solved by HiGHS."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ..errors import AnalysisError
from ..geometry import Array
from .clock import Clock

SMALL = 1500  # columns up to which the simplex method is the quicker
PATIENCE = 10  # simplex iterations for each row and column; about one is usual, and more means that it has stalled


class NoOptimum(AnalysisError):
    """The program is infeasible or unbounded, or the time ran out."""


@dataclass(frozen=True)
class LinearProgram:
    """Minimise `cost @ x` with `row_low <= matrix @ x <= row_high` and `low <= x <= high`."""

    cost: Array
    matrix: sparse.sparray
    row_low: Array
    row_high: Array
    low: Array
    high: Array


@dataclass(frozen=True)
class LinearSolution:
    x: Array
    duals: Array
    value: float


def _run(highs: highspy.Highs) -> highspy.HighsStatus:
    """HiGHS fixes the number of its threads for each calling thread. A fresh one neither meets nor sets a limit."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(highs.run).result()


def _loaded(program: LinearProgram, options: dict[str, Any]) -> highspy.Highs:
    matrix = sparse.csc_array(program.matrix, copy=True)
    matrix.sum_duplicates()  # HiGHS rejects a repeated entry, and some of its versions crash on one
    if not (np.isfinite(matrix.data).all() and np.isfinite(program.cost).all()):  # HiGHS would never return
        raise AnalysisError("the linear program holds a figure that is not a number")
    highs, (rows, columns) = highspy.Highs(), matrix.shape
    statuses = {key: highs.setOptionValue(key, value) for key, value in options.items()}
    statuses["the program"] = highs.passModel(  # type: ignore[call-overload]
        columns, rows, matrix.nnz, 1, 1, 0.0, program.cost, program.low, program.high, program.row_low,
        program.row_high, matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
        np.zeros(columns, dtype=np.int32),
    )  # fmt: skip
    refused = [what for what, status in statuses.items() if status == highspy.HighsStatus.kError]
    if refused:
        raise AnalysisError(f"HiGHS refused {refused[0]}")
    return highs


def minimise(program: LinearProgram, clock: Clock, vertex: bool = True) -> LinearSolution:
    """Without `vertex`, the solution lies amid the optimal ones, and its duals price new columns better."""
    columns = program.matrix.shape[1]
    first = "simplex" if vertex and columns <= SMALL else "ipx"
    for solver in (first, "ipx" if first == "simplex" else "simplex"):
        options: dict[str, Any] = {"output_flag": False, "solver": solver, "threads": 1}
        options |= {"time_limit": min(clock.left + 0.01, 1e9), "small_matrix_value": 1e-12}
        options |= {"run_crossover": "on" if vertex else "off", "presolve": "off" if solver == first else "on"}
        options["simplex_iteration_limit"] = PATIENCE * sum(program.matrix.shape)
        highs = _loaded(program, options | {"ipm_optimality_tolerance": 1e-8 if vertex else 1e-5})
        if columns > SMALL:
            highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(clock.out))
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(clock.out))
        ran = _run(highs) != highspy.HighsStatus.kError
        status, solution = highs.getModelStatus(), highs.getSolution()
        rough = status == highspy.HighsModelStatus.kUnknown and not vertex and solution.dual_valid
        if ran and solution.value_valid and (status == highspy.HighsModelStatus.kOptimal or rough):
            x = np.array(solution.col_value)
            return LinearSolution(x, np.array(solution.row_dual), float(program.cost @ x))
        if clock.out:
            raise NoOptimum("the time ran out, or the run was stopped, before the linear program was solved")
        if status == highspy.HighsModelStatus.kInfeasible:
            break
    raise NoOptimum(f"the linear program has no optimum (HiGHS: {highs.modelStatusToString(status)})")
