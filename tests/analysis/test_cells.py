import json
from dataclasses import replace

import numpy as np
import pytest
from shapely import Polygon, box

import ylt_plugin as ylt
from tests.support.cells import criterion
from tests.support.roofs import roof_loads
from tests.support.slabs import SQUARE, square, written
from ylt_plugin import Johansen, Mises, Slab, Support, Zone
from ylt_plugin.analysis.homogenise import homogenise, support_function
from ylt_plugin.geometry import heading
from ylt_plugin.placing.resolve import resolve
from ylt_plugin.reading.criterion_file import criterion_from, read_criterion
from ylt_plugin.solvers.clock import Clock
from ylt_plugin.strength.criteria import hinge_curvature, sphere

STRIPS = Slab([Zone(SQUARE, Johansen(1)), Zone(box(0.4, 0, 0.6, 1), Johansen(4))])


@pytest.mark.parametrize(("curvature", "exact"), [((1, 0, 0), 1), ((0, 1, 0), 1.6), ((0, -2, 0), 3.2)])
def test_strips(curvature, exact):
    found = support_function(resolve(STRIPS), curvature, 0.001, Clock())
    assert found.lower <= exact * (1 + 1e-9) <= found.upper * (1 + 2e-9) and found.converged


def test_a_cell_may_start_anywhere():
    """A hole across the cell's sides makes the same plate as one in its middle."""
    middle, corners = (
        [box(0.3, 0.3, 0.7, 0.7)],
        [box(x - 0.3, y - 0.1, x + 0.1, y + 0.3) for x in (0, 1) for y in (0, 1)],
    )
    first, second = (
        support_function(resolve(Slab([Zone(SQUARE, Mises())], openings=h)), (1, 0.3, 0.5), 0.02, Clock())
        for h in (middle, corners)
    )
    assert max(first.lower, second.lower) <= min(first.upper, second.upper) and first.converged and second.converged


@pytest.mark.long
def test_holes_drawn_one_by_one_approach_the_homogenised_plate():
    smeared = ylt.solve(square(criterion("perforated", hole=0.6, square=1), "clamped"), "bounds", gap=0.03)
    misses = []
    for count in (2, 4, 8):
        holes = [
            box(*(np.array([i + 0.2, j + 0.2, i + 0.8, j + 0.8]) / count)) for i in range(count) for j in range(count)
        ]
        drawn = ylt.solve(replace(square(Mises(), "clamped"), openings=holes), "bounds", gap=0.03)
        misses.append(abs(drawn.upper * (1 - 0.36) / smeared.upper - 1))  # no load acts on a drawn hole
    assert misses[0] > misses[1] > misses[2] and misses[2] < misses[0] / 2


def test_line_capacities_alone_give_no_lower_bound():
    angles = np.arange(0, 180, 2.0)
    table = {"angles": angles.tolist(), "sagging": Johansen(3, 1).capacity(heading(np.radians(angles)))[0].tolist()}
    plate = box(0, 0, 1, 2)
    slab = Slab(
        [Zone(plate, criterion_from({"format": 1, "yield_lines": table}, "a.json", 90))], [Support(plate.boundary)]
    )
    exact = min(roof_loads(Johansen(1, 3), 1, 2))
    assert ylt.solve(slab, "predict").upper == pytest.approx(exact, rel=2e-3)
    result = ylt.solve(slab)
    assert result.lower is None and result.upper <= exact * 1.002 and "no lower bound" in result.warnings[0]
    with pytest.raises(ylt.InputError, match="no lower bound"):
        ylt.solve(slab, "bounds")


def mises_table():
    directions = np.vstack([sphere(400), hinge_curvature(heading(np.arange(8) * np.pi / 8))])
    return {
        "format": 1,
        "curvatures": (directions / [1, 1, 2]).tolist(),
        "support": Mises().dissipation(directions).tolist(),
    }


@pytest.mark.long
def test_a_support_function_alone_gives_an_estimate():
    result = ylt.solve(square(criterion_from(mises_table() | {"format": 1.0}, "a.json", 0)), "bounds")
    assert result.estimate and result.lower == pytest.approx(25.02, rel=0.03) and "Estimated" in str(result)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table["support"].__setitem__(7, 9.0), "not convex"),
        (lambda table: table["support"].__setitem__(7, 0.0), "no strength"),
        (lambda table: table["support"].pop(), "damaged"),
        (lambda table: table.update(moments=(3 * sphere(50)).tolist()), "damaged"),
        (lambda table: table.update(format=2), "upgrade"),
    ],
)
def test_bad_criterion_files(change, cause, tmp_path):
    change(table := mises_table())
    with pytest.raises(ylt.InputError, match=cause):
        read_criterion(written(tmp_path, json.dumps(table), "a.json"))


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (Slab([Zone(Polygon([(0, 0), (1, 0), (0.8, 1), (0, 1)]))]), "not a rectangle"),
        (Slab([Zone(SQUARE)], openings=[box(0.2, 0.2, 0.8, 0.8).difference(box(0.4, 0.4, 0.6, 0.6))]), "falls apart"),
        (Slab([Zone(SQUARE)], openings=[box(0.4, 0, 0.6, 1)]), "no strength"),
        (Slab([Zone(SQUARE, Johansen(1, 1, 0, 0))]), "no strength"),
    ],
)
def test_bad_cells(cell, cause):
    with pytest.raises(ylt.InputError, match=cause):
        homogenise(resolve(cell), 0.05, 2, 20, Clock())
