"""The live load stands where it is worst."""

import threading
from dataclasses import replace
from itertools import combinations, pairwise, product

import numpy as np
import pytest
import shapely
from shapely import LineString, MultiLineString, MultiPoint, box

import ylt_plugin as ylt
from tests.stress import verdicts
from tests.support.sections import open_kinds
from tests.support.slabs import DATA, across, assert_brackets, some_long
from ylt_plugin.analysis.trials import Key
from ylt_plugin.analysis.worst_load import Search
from ylt_plugin.bounds.lower_rounds import first_lower_mesh
from ylt_plugin.placing.arranged import Pieces
from ylt_plugin.placing.resolve import resolve


def strip(length, walls, zones, dead, live):
    deck = box(0, 0, length, 2)
    supports = [ylt.Support(MultiLineString([across(x, 2) for x in walls]))]
    return ylt.Slab(zones, supports, [ylt.Load(deck, dead, dead=True), ylt.Load(deck, live)])


OVERHANG = strip(8.5, (0, 6), [ylt.Zone(box(0, 0, 8.5, 2), ylt.Johansen(50, 50, 60, 60))], 5, 10)


def test_a_span_collapses_when_its_overhang_is_empty(tmp_path):
    assert ylt.solve(OVERHANG, "bounds").upper == pytest.approx(1.127, rel=0.01)
    result = ylt.solve(OVERHANG, arrange=True)
    assert (result.lower, result.upper) == pytest.approx((0.7788, 0.7788), rel=0.01) and result.verdict == "fails"
    found = result.details["arrangement"]
    assert found["tried"] >= 2 and shapely.geometry.shape(found["loaded"]).bounds == pytest.approx(
        (0, 0, 6, 2), abs=1e-6
    )
    result.write(tmp_path / "a.msh")
    assert ylt.verify(tmp_path / "a.msh").holds and "arrangements" in str(result)


def test_an_arrangement_that_turns_up_as_the_search_ends_still_gets_its_bound(monkeypatch):
    worst, late = Search.worst, []

    def worst_and_one_more(search, analysis, clock):
        found, tried = worst(search, analysis, clock), set(search.trials.each)
        pairs = (search.trials.add(Key(0, frozenset(pair))) for pair in combinations(range(6), 2))
        late.append(next(key for key in pairs if key not in tried))
        return found

    monkeypatch.setattr(Search, "worst", worst_and_one_more)
    slab = strip(33, (0, 5, 11, 16, 23, 27, 33), [ylt.Zone(box(0, 0, 33, 2), ylt.Johansen(60))], 5, 5)
    result = ylt.solve(slab, "bounds", gap=0.05, arrange=True)
    assert late and "arrangement" not in open_kinds(result)


def test_the_key_wins_over_the_flag():
    slab = replace(OVERHANG, loads=[OVERHANG.loads[0], replace(OVERHANG.loads[1], arrange=False)])
    assert ylt.solve(slab, "bounds", arrange=True).lower > 1.1


def test_a_design_is_for_the_worst_arrangement():
    result = ylt.design(OVERHANG, method="bounds", arrange=True)
    assert (result.lower, result.upper) == pytest.approx((1.1982, 1.1982), rel=0.02)


def test_top_bars_that_stop():
    heads = shapely.union(box(4.5, 0, 7.5, 2), box(10.5, 0, 13.5, 2))
    zones = [ylt.Zone(box(0, 0, 18, 2), ylt.Johansen(30, 30, 0, 0)), ylt.Zone(heads, ylt.Johansen(30))]
    assert_brackets(ylt.solve(strip(18, (0, 6, 12, 18), zones, 5, 5), "bounds", arrange=True), 0.6875)


def test_a_table_is_worst_under_a_band_from_edge_to_edge():
    top, legs = box(0, 0, 9, 9), MultiPoint(list(product((1.5, 7.5), repeat=2)))
    loads = [ylt.Load(top, 2, dead=True), ylt.Load(top, 5, arrange=True)]
    slab = ylt.Slab([ylt.Zone(top, ylt.Johansen(30, 30, 60, 60))], [ylt.Support(legs, "column")], loads)
    assert_brackets(ylt.solve(slab, "bounds", gap=0.03), (32.25 / 4.5 - 2) / 5, 0.03)


def test_a_balcony_under_the_codes_combinations():
    result = ylt.solve(ylt.read(DATA / "concrete" / "balcony.geo"), "bounds", loads="characteristic")
    assert result.upper == pytest.approx(0.867, rel=0.01) and result.verdict == "fails"


def test_a_search_that_is_stopped_never_carries():
    stop = threading.Event()
    try:
        result = ylt.solve(OVERHANG, "bounds", arrange=True, stop=stop, progress=lambda _: stop.set())
    except ylt.AnalysisError as error:
        assert "stopped" in str(error)
    else:
        assert result.verdict == "fails" or "arrangement" in open_kinds(result)


def random_floor(seed):
    """Three spans and an overhang on walls, or two bays by two on columns; with top bars that stop."""
    random = np.random.default_rng(seed)
    on_columns = seed % 2
    xs = np.cumsum([0, *random.uniform(3, 7, 2 if on_columns else 3)])
    ys = np.cumsum([0, *random.uniform(3, 6, 2)]) if on_columns else np.array([0, 2])
    if on_columns:
        support = ylt.Support(MultiPoint(list(product(xs, ys))), "column")
    else:
        support, xs = ylt.Support(MultiLineString([across(x, 2) for x in xs])), np.append(xs, xs[-1] + 1.2)
    deck = box(0, 0, xs[-1], ys[-1])
    heads = support.geometry.buffer(random.uniform(1.25, 1.45), cap_style="square").intersection(deck)
    light = random.uniform(0, 8)
    zones = [ylt.Zone(deck, ylt.Johansen(30, 30, light, light)), ylt.Zone(heads, ylt.Johansen(30, 30, 45, 45))]
    bays = [box(x0, y0, x1, y1) for x0, x1 in pairwise(xs) for y0, y1 in pairwise(ys)]
    return ylt.Slab(zones, [support], [ylt.Load(deck, 1, dead=True), ylt.Load(deck, 5)]), bays


@pytest.mark.parametrize("seed", some_long(range(8), *range(1, 8)))
def test_no_choice_of_bays_is_worse_than_the_safe_value(seed):
    slab, bays = random_floor(seed)
    found, uppers = ylt.solve(slab, "bounds", gap=0.03, arrange=True), []
    for chosen in product((True, False), repeat=len(bays)):
        loads = [ylt.Load(bay, 5) for bay, is_loaded in zip(bays, chosen) if is_loaded]
        if loads:
            uppers.append(ylt.solve(replace(slab, loads=[slab.loads[0], *loads]), "bounds", gap=0.03).upper)
    assert found.lower <= min(uppers) * (1 + 1e-6)


def test_an_overhang_past_a_short_wall_is_loaded_from_edge_to_edge():
    """Its top bars stop halfway to the wall: 78 f + 36 = 112.5."""
    deck = box(0, 0, 7, 6)
    zones = [ylt.Zone(deck, ylt.Johansen(60, 60, 0, 0)), ylt.Zone(box(2.5, 0, 7, 6), ylt.Johansen(60, 60, 150, 150))]
    supports = [ylt.Support(MultiLineString([across(0, 6), LineString([(5, 2.5), (5, 3.5)])]))]
    slab = ylt.Slab(zones, supports, [ylt.Load(deck, 3, dead=True), ylt.Load(deck, 6.5)])
    assert_brackets(ylt.solve(slab, "bounds", gap=0.02, arrange=True), 76.5 / 78, 0.02)


def test_a_bay_that_both_sinks_and_rises_is_divided():
    """Two spans see-saw about a close pair of columns, with a hinge where the top bars stop."""
    deck, columns = box(0, 0, 10, 8), ylt.Support(MultiPoint([(5, 3.7), (5, 4.3)]), "column")
    zones = [ylt.Zone(deck, ylt.Johansen(30, 200, 0, 200)), ylt.Zone(box(3, 0, 7, 8), ylt.Johansen(30, 200, 200, 200))]
    supports = [ylt.Support(MultiLineString([across(0, 8), across(10, 8)])), columns]
    slab = ylt.Slab(zones, supports, [ylt.Load(deck, 1, dead=True), ylt.Load(deck, 10)])
    result = ylt.solve(slab, "bounds", gap=0.02, arrange=True)
    by_hand = ((30**0.5 + 35**0.5) ** 2 / 5 - 2.5) / 25
    assert result.lower <= 1.01 * by_hand < 1.03 * result.upper and not open_kinds(result)


def test_a_line_between_columns_that_passes_a_hair_from_the_edge_leaves_no_sliver():
    def floor(off):
        outline = shapely.union_all([box(0, 0, 8, 3), box(1, -1, 3, 0)])
        columns = shapely.MultiPolygon([box(x - 0.2, off - 0.2, x + 0.2, off + 0.2) for x in (0, 4, 8)])
        supports = [ylt.Support(columns, "column"), ylt.Support(LineString([(0, 3), (8, 3)]))]
        slab = ylt.Slab([ylt.Zone(outline, ylt.Johansen(10))], supports, [ylt.Load(outline, 1, arrange=True)])
        return Pieces.of(resolve(slab)).plan

    exact, rounded = (first_lower_mesh(floor(off)).areas.min() for off in (0, 1e-4))
    assert rounded > exact / 10


@pytest.mark.long
@pytest.mark.parametrize("seed", [0, 6, 15, 17, 34])
def test_a_floor_that_is_turned_and_rounded_has_the_checks_of_its_twin(seed):
    assert verdicts.floors(seed)[1] == ""
