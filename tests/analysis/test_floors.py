"""Floors as they are built, and the machinery that makes them quick without making them less strict."""

import numpy as np
import pytest
from scipy.integrate import dblquad
from shapely import LineString, MultiPolygon, Point, box

import ylt_plugin as ylt
from tests.support.slabs import DATA, REFERENCES, assert_brackets, beam, case
from ylt_plugin import Johansen, Load, Slab, Support, Zone
from ylt_plugin.analysis.dead_load import dead_load_alone
from ylt_plugin.bounds.lower_rounds import first_lower_mesh
from ylt_plugin.elements import bernstein, quadrature
from ylt_plugin.meshing.generate import spaced
from ylt_plugin.placing.resolve import resolve
from ylt_plugin.placing.symmetry import fold
from ylt_plugin.solvers.clock import Clock
from ylt_plugin.yield_lines.folds import straight_folds

OFFICE = (2.0231, 2.0449)  # strict bounds from other programs
NO_LIMIT = 1e4


@pytest.mark.long
def test_an_office_floor(tmp_path):
    result = ylt.solve(ylt.read(DATA / "floors" / "office_17_columns.geo"), gap=0.02, time_limit=NO_LIMIT)
    assert result.converged and result.lower <= OFFICE[1] and result.upper >= OFFICE[0] and not result.warnings
    assert result.pattern.load_factor < 1.04 * result.upper and len(result.pattern.yield_lines) <= 60
    result.write(tmp_path / "a.msh")
    assert ylt.verify(tmp_path / "a.msh").holds
    # It folds across its longest span, which lies between the columns at x = 15.6 and 22.8.
    failure = result.details["failure"]
    assert 17 < failure["position"][0] < 22 and failure["bounds"][0] > 13 and failure["bounds"][2] < 24
    assert "It gives way in the bay between C3, C4, C7 and W1" in str(result)


def test_a_floors_dead_load_is_shown_safe_on_a_coarse_mesh_or_else_on_a_finer_one():
    folded = fold(resolve(ylt.read(DATA / "floors" / "office_17_columns.geo")))
    first = len(first_lower_mesh(folded.part).triangles)
    light, heavy = (dead_load_alone(folded, Clock(), factor).safe for factor in (1.0, 1.85))
    assert light.holds and light.bound >= 1 and len(light.field.mesh.triangles) < first / 3
    assert heavy.holds and heavy.bound >= 1.85 and len(heavy.field.mesh.triangles) >= first


def test_a_pattern_of_many_lines_is_not_given_up_for_a_poor_one():
    """The best pattern has fans of some hundreds of lines. One of few lines comes within 1%, and may be simplified."""
    pattern = ylt.solve(case("hexagon_notched")).pattern
    assert len(pattern.yield_lines) <= 150 and pattern.load_factor < 1.02 * REFERENCES["hexagon_notched"][1]


def test_the_best_straight_fold():
    """Between the faces of two rows of columns a span of 7 needs 8 (m + m_top) / L^2, over the slab's whole width."""
    columns = MultiPolygon([box(x, y, x + 0.4, y + 0.4) for x in (0, 5, 12.4, 18) for y in (0, 3.6)])
    plan = resolve(Slab([Zone(box(0, 0, 18.4, 4), Johansen(1, 1, 2, 2))], [Support(columns, "column")]))
    assert min(one.load_factor for one in straight_folds(plan)) == pytest.approx(24 / 49)
    overhang = resolve(beam(5, {1: "supported", 4: "supported"}, [Load(LineString([(2.5, 0), (2.5, 1)]))]))
    assert min(one.load_factor for one in straight_folds(overhang)) == pytest.approx(4 / 3)


def test_a_fold_tips_about_a_row_of_columns_that_turn():
    """A simple span of 6 between their middles. Each overhang of 0.2 relieves it a little."""
    columns = MultiPolygon([box(x, y, x + 0.4, y + 0.4) for x in (0, 6) for y in (0, 3.6)])
    plan = resolve(Slab([Zone(box(0, 0, 6.4, 4), Johansen(1))], [Support(columns, "column", moment=0)]))
    assert min(one.load_factor for one in straight_folds(plan)) == pytest.approx(8 / (36 - 0.16), rel=1e-3)


@pytest.mark.long
def test_auto_shows_the_simplest_pattern_within_the_gap():
    simple, best = (ylt.solve(case("skew_deck"), simplify=share) for share in (None, 0))
    assert len(simple.pattern.yield_lines) == 1 < len(best.pattern.yield_lines)
    assert best.pattern.load_factor < simple.pattern.load_factor <= 1.01 * REFERENCES["skew_deck"][1]
    asked = ylt.solve(case("skew_deck"), simplify=0.01)
    assert "simpler than the best" in asked.as_dict()["pattern"]["why_above"]
    assert "above the upper bound: " in str(asked)


def test_a_looser_gap_stops_earlier_on_the_same_path():
    loose, tight = (ylt.solve(case("corner_bay"), "bounds", gap=gap).history for gap in (0.05, 0.005))
    assert len(loose) < len(tight) and loose == tight[: len(loose)]


def test_a_point_load_with_no_top_steel():
    """A fan gives 2 pi m, and the slab is wide enough to carry that."""
    walls = [Support(LineString([(x, -10), (x, 10)])) for x in (0, 4)]
    result = ylt.solve(Slab([Zone(box(0, -10, 4, 10), Johansen(1, 1, 0, 0))], walls, [Load(Point(2, 0))]), "bounds")
    assert result.converged and 6.2 < result.lower <= 2 * np.pi


def test_a_span_far_from_the_rest_is_cut_out_and_put_back(tmp_path):
    """Of many spans the long one fails, with a hinge at each end: 16 m / L^2."""
    spans = dict.fromkeys((0, 2, 4, 6, 8, 13, 15, 17, 19, 21, 23), "supported")
    result = ylt.solve(beam(23, spans))
    assert_brackets(result, 16 / 25)
    assert result.details["failure"]["position"][0] == pytest.approx(10.5, abs=0.1)
    result.write(tmp_path / "a.msh")
    assert ylt.verify(tmp_path / "a.msh").holds


@pytest.mark.parametrize("pieces", [1, 3, 8])
def test_cutting_into_pieces_never_understates_a_convex_integral(pieces):
    values = np.random.default_rng(1).normal(size=10)

    def size(y, x):
        return abs(bernstein.basis(3, np.array([x, y, 1 - x - y])) @ values)

    exact = 2 * dblquad(size, 0, 1, 0, lambda x: 1 - x, epsabs=1e-4)[0]
    samples = quadrature.on_pieces(3, pieces) @ values
    assert samples.sum() == pytest.approx(values.mean()) and exact <= np.abs(samples).sum() <= exact + 1 / pieces**2


def test_a_crowd_of_points_is_thinned_without_listing_its_pairs():
    crowd = np.random.default_rng(0).uniform(size=(200_000, 2))  # ten thousand million pairs
    assert spaced(crowd, np.empty((0, 2)), 2.0).sum() == 1
