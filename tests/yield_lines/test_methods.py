import numpy as np
import pytest
import shapely

import ylt_plugin as ylt
from tests.support.slabs import FLOORS, JOHANSEN_CASES, REFERENCES, assert_work_balances, case, some_long
from ylt_plugin.yield_lines import layout

LONG_LAYOUTS = ("apartment", "corner_bay", "flat_slab_35_columns", "four_groups", "hexagon_convex", "hexagon_notched")
LONG_LAYOUTS += ("orthotropic_panel", "square_clamped_eighth", "square_with_hole")


@pytest.mark.parametrize("name", JOHANSEN_CASES)
def test_the_mesh_method_on_every_case(name):
    result = ylt.solve(case(name), "mesh")
    assert REFERENCES[name][0] <= result.upper <= 1.5 * REFERENCES[name][1]
    assert_work_balances(result.pattern)


@pytest.mark.parametrize("name", some_long(JOHANSEN_CASES, *LONG_LAYOUTS))
def test_layout_on_every_case(name):
    pattern = ylt.solve(case(name), "layout").pattern
    low, high = REFERENCES[name]
    assert (
        low <= pattern.load_factor <= (43.0 if name == "square_clamped" else high * (1.04 if name in FLOORS else 1.01))
    )
    assert len(pattern.yield_lines) <= 150
    assert_work_balances(pattern)
    assert_regions_form_the_mechanism(pattern)


def assert_regions_form_the_mechanism(pattern):
    """Neighbouring regions agree on the deflection, whose largest value is 1."""
    deflections = {}
    for region in pattern.regions:
        corners = shapely.get_coordinates(region.outline)
        values = region.deflection + (corners - shapely.get_coordinates(region.outline.centroid)) @ region.slope
        for corner, value in zip(corners.round(7).tolist(), values):
            assert deflections.setdefault(tuple(corner), value) == pytest.approx(value, abs=1e-4)
    assert max(map(abs, deflections.values())) == pytest.approx(1, abs=1e-4)


def test_the_simplest_pattern_within_a_share():
    result = ylt.solve(case("square_clamped"), "layout", simplify=0.03)
    assert result.upper < 43 and result.upper < result.pattern.load_factor <= 1.03 * 43
    assert len(result.pattern.yield_lines) <= 40


@pytest.mark.long
def test_auto_gives_a_pattern_where_prediction_does_not_apply():
    result = ylt.solve(case("square_with_hole"), simplify=0)
    assert result.lower <= result.upper <= result.pattern.load_factor <= 1.01 * REFERENCES["square_with_hole"][1]
    assert result.converged and result.pattern.method == "layout"


def test_candidates_come_in_blocks():
    """A 21 x 21 grid has 59,456 pairs of nodes with none between them."""
    blocks = [len(block) for block in layout.pairs(np.mgrid[:21, :21].reshape(2, -1).T / 20)]
    assert sum(blocks) == 59_456 and max(blocks) <= 2 * layout.BLOCK < sum(blocks)
