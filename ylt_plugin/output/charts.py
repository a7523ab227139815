"""Charts: the bracket as it closes, a vehicle along its path, a criterion and a sweep."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.spatial import ConvexHull

from ..analysis.answer import Answer
from ..analysis.findings import PlacedVehicle
from ..model.numbers import down, up
from .canvas import FONT, WIDTH, plain
from .sketch import HOGGING, SAGGING
from .summary import labelled


def best_so_far(answer: Answer) -> np.ndarray:
    """[round, lower or upper] in the answer's own quantity. The last round is the answer."""
    rounds = np.array([(step.lower or np.nan, step.upper) for step in answer.history])
    rounds[~np.isfinite(rounds)] = np.nan
    rounds = 1 / rounds[:, ::-1] if answer.kind == "design" else rounds
    if not answer.estimate:  # with vehicles, another place may have lowered the bound since
        rounds[:, 0] = np.minimum(np.fmax.accumulate(rounds[:, 0]), answer.lower or np.nan)
        rounds[:, 1] = np.maximum(np.fmin.accumulate(rounds[:, 1]), answer.upper)
    return np.vstack([rounds, [answer.lower or np.nan, answer.upper]])


def history_figure(answer: Answer) -> Figure:
    figure, rounds = Figure(figsize=(WIDTH, 1.7), layout="constrained"), best_so_far(answer)
    quantity = {"design": "capacity", "collapse": "load"}.get(answer.kind, answer.kind)
    axes = figure.add_subplot()
    axes.set_xlabel("round", fontsize=FONT)
    axes.set_ylabel(f"{quantity} factor", fontsize=FONT)
    kind = "estimate" if answer.estimate else "bound"
    for side, name, colour, rounded in ((1, "upper", SAGGING, up), (0, "lower", HOGGING, down)):
        last = rounds[-1, side]
        if np.isfinite(last):
            label = f"{name} {kind}, ending at {rounded(last)}"
            axes.plot(np.arange(len(rounds)) + 1, rounds[:, side], "o-", ms=3, lw=1, color=colour, label=label)
    least, most = np.nanmin(rounds), np.nanmax(rounds)
    least, most = max(least, 0.6 * answer.upper), min(most, 1.4 * answer.upper)
    axes.set_ylim(min(least, answer.lower or least) - 0.02 * answer.upper, most + 0.02 * answer.upper)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.tick_params(labelsize=FONT)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(frameon=False, fontsize=FONT, loc="outside right center")
    return figure


def path_figure(answer: Answer, vehicle: PlacedVehicle) -> Figure:
    """The lower bound at each place along the path that was tried."""
    figure, tried = Figure(figsize=(WIDTH, 2.1), layout="constrained"), vehicle.tried
    axes = figure.add_subplot()
    axes.set_xlabel(plain(labelled("distance along the path", answer.units, "length")), fontsize=FONT)
    axes.set_ylabel("load factor, at least", fontsize=FONT)
    for run in sorted({row.run or 0 for row in tried}):
        mine = sorted((row.distance, row.lower, row.angle) for row in tried if row.run == run)
        heading = min(mine, key=lambda row: row[1])[2]
        axes.plot(*np.array(mine).T[:2], "o-", ms=3, lw=1, label=f"heading at {heading:.4g}° where worst")
    least = min(row.lower for row in tried)
    axes.set_ylim(0.9 * least, min(2.5 * least, axes.get_ylim()[1]))
    axes.tick_params(labelsize=FONT)
    axes.legend(frameon=False, fontsize=FONT)
    axes.set_title(plain(f"The places tried for '{vehicle.name}'"), fontsize=FONT + 1)
    return figure


def criterion_figure(content: Mapping[str, Any]) -> Figure:
    """The yield surface, and Pi_0."""
    figure = Figure(figsize=(11, 5.4))
    moments, lines = np.array(content["moments"]), content["yield_lines"]
    surface: Any = figure.add_subplot(
        121, projection="3d", xlabel="Mx", ylabel="My", zlabel="Mxy", title="Yield surface (safe side)"
    )
    surface.plot_trisurf(*moments.T, triangles=ConvexHull(moments).simplices, cmap="viridis", lw=0)
    surface.set_box_aspect(np.ptp(moments, axis=0), zoom=0.9)
    polar = figure.add_subplot(122, projection="polar")
    figure.text(0.73, 0.95, "Yield-line capacity by the direction of its normal", ha="center", fontsize=12)
    angles = np.radians([*lines["angles"], *(a + 180 for a in lines["angles"]), 360])
    for name, colour, dashes in (("sagging", SAGGING, "-"), ("hogging", HOGGING, "--")):
        polar.plot(angles, [*lines[name], *lines[name], lines[name][0]], dashes, color=colour, label=name)
    polar.tick_params(axis="y", labelsize=7)
    polar.set_ylim(0, 1.1 * max(*lines["sagging"], *lines["hogging"]))
    figure.legend(loc="lower right", ncols=2, frameon=False)
    return figure


def sweep_figure(rows: Sequence[Mapping[str, Any]], names: Sequence[str]) -> Figure:
    """The bounds against the parameter with the most values, with one band for each set of the others."""
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    across = max(names, key=lambda name: len({row[name] for row in rows}))
    axes = figure.add_subplot(xlabel=plain(across), ylabel="load factor: lower (solid) and upper (dashed) bound")
    series: dict[str, list] = {}
    for row in sorted(rows, key=lambda row: row[across]):
        label = ", ".join(f"{name}={row[name]:g}" for name in names if name != across)
        series.setdefault(label, []).append((row[across], row["lower"], row["upper"]))
    for label, points in series.items():
        x, lower, upper = np.array(points, dtype=float).T
        colour = axes.plot(x, lower, "o-", ms=4, label=plain(label) or None)[0].get_color()
        axes.plot(x, upper, ".--", color=colour)
    if len(series) > 1:
        axes.legend(frameon=False)
    axes.grid(alpha=0.3)
    return figure
