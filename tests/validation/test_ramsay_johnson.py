"""Ramsay and Johnson: the optimisers in a valley."""

from dataclasses import replace

import numpy as np
import pytest

import ylt_plugin as ylt
from tests.support.slabs import case, some_long

OPTIMISERS = ["sequential", "hooke-jeeves", "fletcher-reeves"]


def leftmost_inner_point(result):
    return min(p for line in result.pattern.yield_lines for p in (line.start, line.end) if p[0] > 1e-6)


@pytest.mark.parametrize("optimiser", some_long(OPTIMISERS, "hooke-jeeves", "fletcher-reeves"))
def test_branching_point_and_hinge(optimiser):
    assert leftmost_inner_point(ylt.solve(case("square_free_edge"), "predict", optimiser=optimiser)) == pytest.approx(
        (6.514, 5), abs=3e-3
    )
    assert leftmost_inner_point(ylt.solve(case("propped_strip"), "predict", optimiser=optimiser))[0] == pytest.approx(
        1.172, abs=2e-3
    )


@pytest.mark.parametrize("optimiser", OPTIMISERS)
@pytest.mark.parametrize(
    ("y5", "y6"), [(3, 4.5), pytest.param(3, 3, marks=pytest.mark.long)], ids=["awkward start", "on the valley floor"]
)
def test_ramsay_and_johnsons_valley(optimiser, y5, y6):
    nodes = np.array([(0, 0), (10, 0), (10, 10), (0, 10), (6.5, y5), (10, y6)])
    drawn = replace(case("square_free_edge"), mesh=nodes[[[0, 1, 4], [1, 5, 4], [5, 2, 4], [2, 3, 4], [3, 0, 4]]])
    assert ylt.solve(drawn, "mesh").upper > 0.15
    result = ylt.solve(drawn, "mesh", optimiser=optimiser)
    assert result.upper == pytest.approx(0.141407, rel=2e-5)
    assert leftmost_inner_point(result) == pytest.approx((6.514, 5), abs=0.02)
