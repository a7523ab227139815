"""Columns that turn: against their stiffness at the design load, and at a limited moment at collapse."""

import math

import pytest
from shapely import LineString, MultiPolygon, Point, box

import ylt_plugin as ylt
from tests.support.slabs import DATA, across, assert_brackets

ULS = [ylt.Combination("ULS", {"G": 1.35, "Q": 1.5})]


def on_piers(width=2.0, supports=(), **keys):
    """A strip on two piers as wide as itself. If each takes M about its centre, 4.48 b q = 20 b + M."""
    deck, piers = box(-0.2, 0, 6.2, width), MultiPolygon([box(-0.2, 0, 0.2, width), box(5.8, 0, 6.2, width)])
    zones = [ylt.Zone(deck, ylt.Johansen(20, 20, 100, 100))]
    return ylt.Slab(zones, [ylt.Support(piers, "column", **keys), *supports], [ylt.Load(deck, 1)])


def reaction(result, x, y):
    return min(result.details["at_load"]["reactions"], key=lambda row: math.dist(row["position"], (x, y)))


@pytest.mark.parametrize(
    ("keys", "exact"), [({}, 8 * 120 / 5.6**2), ({"moment": 0}, 40 / 8.96), ({"moment": 50}, 90 / 8.96)]
)
def test_a_strip_on_piers(keys, exact, tmp_path):
    result = ylt.solve(on_piers(**keys))
    assert_brackets(result, exact)
    assert result.pattern.load_factor == pytest.approx(exact, rel=1e-3)
    result.write(tmp_path / "a.msh")
    assert ylt.verify(tmp_path / "a.msh").holds


def test_a_stored_field_does_not_hold_for_a_weaker_column(tmp_path):
    ylt.solve(on_piers(moment=50), "bounds").write(path := tmp_path / "a.msh")
    path.write_text(path.read_text().replace("moment=50", "moment=40"))
    assert not ylt.verify(path).holds


def test_half_a_pier_on_a_mirror_line_takes_half_its_moment():
    mirror = ylt.Support(LineString([(-0.2, 0), (6.2, 0)]), "symmetry")
    assert_brackets(ylt.solve(on_piers(1.0, [mirror], moment=50), "bounds"), 90 / 8.96)


def test_a_lone_column_takes_the_moment_of_statics():
    result = ylt.solve(ylt.read(DATA / "concrete" / "canopy.geo"), "bounds", gap=0.3, combinations=ULS, arrange=False)
    force = 25 * (1.35 * 7.75 + 7.5)
    found = reaction(result, 0, 0)
    assert (found["force"], math.hypot(*found["moment"])) == pytest.approx((force, 0.75 * force), rel=1e-3)


@pytest.mark.parametrize(("keys", "inner"), [("", 677), ("height=3 above=0", 709)])
def test_four_bays_share_their_load_as_a_plate_on_springs_does(keys, inner):
    """From a separate elastic plate. Rigid columns would give 553, and 192 at the edge."""
    slab = ylt.read(DATA / "concrete" / "four_bays.geo", groups={"7": f"column {keys}"})
    result = ylt.solve(slab, "bounds", gap=0.3, combinations=ULS, arrange=not keys)
    assert reaction(result, 0, 0)["force"] == pytest.approx(inner, rel=0.03)
    if not keys:
        edge = reaction(result, -6, 0)
        assert math.hypot(*edge["moment"]) == pytest.approx(74, rel=0.1)
        assert edge["least"] < edge["force"] < edge["greatest"] / 1.005


def test_an_edge_column_takes_only_what_the_slab_can_hand_over():
    """Statics need 183 kNm at each face, and I.1.2(5) allows 140."""
    slab = ylt.read(DATA / "concrete" / "edge_columns.geo")
    result = ylt.solve(slab, "bounds", gap=0.1, combinations=ULS, arrange=False)
    assert result.upper < 1 and result.verdict == "fails"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: on_piers(height=-3), "negative"),
        (lambda: on_piers(height=3000), "length in m"),
        (lambda: on_piers(moment=-1), "negative"),
        (lambda: ylt.Support(Point(0, 0), "column", moment=5), "pin"),
        (lambda: ylt.Load(box(0, 0, 1, 1), dead=True, arrange=True), "live load"),
    ],
)
def test_bad_input(make, cause):
    with pytest.raises(ylt.InputError, match=cause):
        make()


def to_a_wall(**keys):
    """A span of 6 from an edge column."""
    deck, column = box(0, 0, 6, 3), ylt.Support(box(0, 1.3, 0.4, 1.7), "column", **keys)
    zones, wall = [ylt.Zone(deck, ylt.Section(250, 25, 30, "16@150", "16@150"))], ylt.Support(across(6, 3))
    loads = [ylt.Load(deck, dead=True, self_weight=True), ylt.Load(deck, 8.5)]
    return ylt.solve(ylt.Slab(zones, [column, wall], loads), "bounds", gap=0.3, loads="characteristic")


def test_a_column_at_its_limit_stays_there_in_every_arrangement():
    """With only the dead load at 1.0, the wall takes (112.5 x 2.8 - 30) / 5.8."""
    result = to_a_wall(moment=30)
    assert result.verdict == "carries" and reaction(result, 0.2, 1.5)["greatest_moment"] <= 30 * 2**0.5
    assert reaction(result, 6, 1.5)["least"] < 49.14 and reaction(result, 0.2, 1.5)["least"] < 63.37


def test_a_strong_column_does_not_lift_the_codes_limit_unasked():
    slab = ylt.read(DATA / "concrete" / "edge_columns.geo", groups={"7": "column moment=500"})
    assert "hand over" in str(ylt.solve(slab, "bounds", gap=0.1, combinations=ULS, arrange=False))


def test_a_walkway_has_a_straight_perimeter():
    deck, columns = box(0, 0, 8, 1.5), MultiPolygon([box(0, 0.55, 0.4, 0.95), box(7.6, 0.55, 8, 0.95)])
    zones = [ylt.Zone(deck, ylt.Section(250, 25, 30, "12@150", "16@150"))]
    slab = ylt.Slab(zones, [ylt.Support(columns, "column")], [ylt.Load(deck, 13)])
    assert ylt.solve(slab, "bounds", gap=0.3, loads="design", arrange=False).verdict == "carries"
