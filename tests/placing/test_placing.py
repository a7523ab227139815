"""What is analysed must be what was drawn."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, MultiLineString, MultiPoint, Point, Polygon, box

import ylt_plugin as ylt
from tests.support.drawn_floors import drawn, misplaced, random_floor
from tests.support.messy_floors import messy_floor
from tests.support.slabs import DATA, ONE_WAY_GEO, across, assert_brackets, beam, written
from ylt_plugin import Johansen, Load, Slab, Support, Zone
from ylt_plugin.placing import groups
from ylt_plugin.placing.resolve import resolve

DRAWN = DATA / "inputs" / "drawn"
SPAN = {0: "supported", 2: "supported"}


def assert_placed_as_drawn(seed):
    floor = messy_floor(seed)
    plan = resolve(floor.slab)
    placed, accounts = plan.slab, {account.name: account for account in plan.accounts}
    assert sum(zone.geometry.area for zone in placed.zones) == pytest.approx(floor.area, rel=5e-4)
    assert len(plan.pieces) == 2 and sum(len(piece.interiors) for piece in plan.pieces) == 2
    for name, size in floor.sizes.items():
        assert accounts[name].analysed.size == pytest.approx(size, rel=6e-3 if name == "column" else 5e-4)
    for name, force in floor.forces.items():
        # A millimetre on a strip of 20 changes the drawing itself by a twentieth.
        assert accounts[name].drawn.force == pytest.approx(force, rel=0.05 if "patches" in name else 4e-3)
        found = sum(load.total for load in placed.loads if load.name == name)
        assert found == pytest.approx(force if name == "dead" else accounts[name].drawn.force, rel=5e-4)
    north = min(plan.pieces, key=Point(plan.frame.inward(floor.north)).distance)
    wall, tip = (next(t.geometry for t in (*plan.supports, *plan.loads) if t.name == n) for n in ("wall", "load tip"))
    assert wall.distance(north) > 0 and north.buffer(1e-8).covers(tip)
    assert plan.region.boundary.buffer(1e-8).covers(wall)


@settings(max_examples=60)
@given(st.integers(0, 100_000))
def test_turned_shifted_rounded_and_split_floors(seed):
    assert_placed_as_drawn(seed)


@pytest.mark.parametrize(
    ("name", "exact", "gap"),
    [
        ("facade_rotated", 8 * 200 * 2 / (10 * 16**2), 0.002),
        ("round_patch", 100 / (10 * pi * (10 / 4 - 0.2 / (3 * pi))), 0.001),
        ("top_steel_zone", 2.4, 0.001),
    ],
)
def test_drawings_with_closed_forms(name, exact, gap):
    result = ylt.solve(ylt.read(DRAWN / f"{name}.geo"), "bounds")
    assert (result.lower, result.upper) == pytest.approx((exact, exact), rel=gap)


def test_a_wall_holds_only_its_own_side_of_a_joint():
    """Overloaded, which spares the search for the moments at the design load."""
    result = ylt.solve(ylt.read(DRAWN / "wall_both_sides.geo", groups={"load q=10": "load q=40"}), "bounds")
    assert (result.lower, result.upper) == pytest.approx([50 / (40 * 2**2 / 2)] * 2, rel=0.003)


@pytest.mark.parametrize("joint", [0.005, 0.02])
def test_a_load_stays_on_its_side_of_a_joint(joint):
    plan = resolve(ylt.read(DRAWN / "joint_jump.geo", parameters={"j": joint}))
    assert plan.slab.loads[0].geometry.bounds == pytest.approx((48.5, 2, 51.5, 2))


def test_thin_openings_and_patches_are_kept_or_refused():
    assert resolve(ylt.read(DRAWN / "thin_slot.geo")).accounts[1].analysed.size == pytest.approx(0.06)
    with pytest.raises(ylt.InputError, match="'opening joint' at .* too thin"):
        ylt.read(DRAWN / "thin_slot.geo", parameters={"t": 1e-4})
    assert resolve(ylt.read(DRAWN / "lost_strip.geo")).slab.loads[0].total == pytest.approx(160)
    slotted = box(0, 0, 120, 2).difference(box(30, 0.1, 90, 0.1001))
    with pytest.raises(ylt.InputError, match="too narrow to tell"):
        resolve(Slab([Zone(slotted)]))


def test_a_joint_as_narrow_as_rounding_is_refused():
    with pytest.raises(ylt.InputError, match="too narrow to tell from rounding"):
        ylt.read(DRAWN / "wall_both_sides.geo", parameters={"j": 0.001})


def test_a_wall_in_the_middle_of_a_joint_is_refused():
    halves = [Zone(box(0, 0, 100, 2)), Zone(box(0, 2.02, 100, 4))]
    with pytest.raises(ylt.InputError, match="in a joint"):
        resolve(Slab(halves, [Support(LineString([(10, 2.01), (90, 2.01)]))]))
    plan = resolve(Slab(halves, loads=[Load(box(0, 0, 100, 4))]))
    assert plan.slab.loads[0].total == pytest.approx(398) and "crosses a joint" in plan.warnings[0]


def test_a_hole_stays_a_hole():
    slab = ylt.read(DRAWN / "zone_across_a_hole.geo")
    for criterion in (slab.zones[1].criterion, slab.zones[0].criterion, None):
        plan = resolve(replace(slab, zones=[slab.zones[0], replace(slab.zones[1], criterion=criterion)]))
        assert plan.region.area * 36 == pytest.approx(23) and "adds no slab there" in plan.warnings[0]
    infill = Zone(box(2.5, 1.5, 3.5, 2.5), Johansen(3))
    assert resolve(replace(slab, zones=[slab.zones[0], infill])).region.area * 36 == pytest.approx(24)


def test_columns_on_a_round_rim_need_no_warning():
    plan = resolve(ylt.read(DRAWN / "columns_on_a_rim.geo"))
    assert not plan.warnings and plan.accounts[0].drawn.size == pytest.approx(25 * pi, rel=1e-7)


def test_each_patch_keeps_its_own_force(tmp_path):
    patches = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 60, 4}; Disk(2) = {9, 2, 0, 0.1};'
    patches += 'Rectangle(3) = {20, 1, 0, 2, 2}; Physical Surface("slab") = {1}; Physical Surface("load q=1") = {2, 3};'
    loads = resolve(ylt.read(written(tmp_path, patches))).slab.loads
    assert sorted(load.total for load in loads) == pytest.approx([pi / 100, 4], rel=2e-4)


def test_overlapping_patches_of_one_load(ylt_command, tmp_path):
    patches = 'SetFactory("OpenCASCADE"); Rectangle(2) = {1, 1, 0, 2, 2}; Rectangle(3) = {2, 1, 0, 2, 2};'
    path = written(
        tmp_path,
        patches + 'Rectangle(1) = {0, 0, 0, 6, 4}; Physical Surface("slab") = {1}; Physical Curve("clamped") = {9};'
        'Physical Surface("load q=5") = {2, 3};',
    )
    found = ylt_command("check", path, "--json")[1]
    assert [found["accounts"][-1][side]["force"] for side in ("drawn", "analysed")] == pytest.approx([40, 30])
    assert "overlap" in found["warnings"][0] and "area 8, force 40 -> area 6, force 30" in ylt_command("check", path)[1]
    lines = MultiLineString([[(1, 0), (1, 0.7)], [(1, 0.4), (1, 1)]])
    assert "overlap" in resolve(beam(2, SPAN, [Load(lines)])).warnings[0]
    twice = resolve(beam(2, SPAN, [Load(MultiPoint([(1, 0.5), (1, 0.5), (0.5, 0.5)]))]))
    assert sorted(load.q for load in twice.slab.loads) == [1, 2] and "add" in twice.warnings[0]


def test_an_unexplained_loss_is_refused(monkeypatch):
    monkeypatch.setattr(groups, "only", lambda shape, dimension: shapely.clip_by_rect(shape, -1, -1, 1, 0.2))
    with pytest.raises(ylt.InputError, match="could not be placed as drawn"):
        resolve(beam(2, SPAN, [Load(across(1))]))


def test_doubtful_drawings_get_a_warning():
    assert "together clamp" in resolve(beam(4, {0: "supported", 2: "supported", 2.05: "supported"})).warnings[0]
    assert "only at the point (1, 1)" in resolve(Slab([Zone(box(0, 0, 1, 1)), Zone(box(1, 1, 2, 2))])).warnings[1]


@pytest.mark.parametrize("miss", [1e-10, 1e-7, 1e-5, 1e-4])
def test_near_misses(miss):
    outline = Polygon([(0, 0), (1, 0), (1 + miss, miss), (2, 0), (2, 1), (0, 1)])
    supports = [Support(LineString([(miss, -miss), (miss, 1)])), Support(LineString([(2 + miss, 0), (2, 1 - miss)]))]
    sliver = Zone(box(0.3, 0, 0.3 + 1e-4, 1), Johansen(2))
    result = ylt.solve(Slab([Zone(outline, Johansen(1)), sliver], supports), "bounds")
    assert result.converged and result.lower <= 2.001 and result.upper >= 1.999


def test_a_support_on_the_slab_is_analysed_where_it_is():
    deck = Slab([Zone(box(0, 0, 100, 2))], [Support(LineString([(0, y), (100, y)])) for y in (0.02, 1.98)])
    assert np.ptp(shapely.get_coordinates([s.geometry for s in resolve(deck).slab.supports])[:, 1]) == pytest.approx(
        1.96
    )
    assert_brackets(ylt.solve(deck, "bounds"), 8 / (1.96**2 - 4 * 0.02**2))


def test_zones_and_loads_that_cannot_be_placed():
    with pytest.raises(ylt.InputError, match="overlap"):
        resolve(beam(2, SPAN, zones=[Zone(box(0, 0, 1, 1), Johansen(2)), Zone(box(0.5, 0, 1.5, 1), Johansen(3))]))
    for shape in (Point(3, 0), LineString([(1, 0.5), (1, 2)]), box(1, 0.5, 1.5, 2)):
        with pytest.raises(ylt.InputError, match="outside the slab"):
            resolve(beam(2, SPAN, [Load(shape)]))


@pytest.mark.parametrize("seed", [7, 28, 109, 595, *range(200, 210)])
def test_floors_as_people_draw_them(seed, ylt_command, tmp_path):
    """The first four have stubs at junctions, top steel across a joint, and a sliver in survey coordinates."""
    status, found, errors = ylt_command("check", *drawn(floor := random_floor(seed), seed, tmp_path), "--json")
    assert not status and not misplaced(floor, found), errors


def test_top_steel_over_an_edge_adds_no_slab(ylt_command, tmp_path):
    head = 'SetFactory("OpenCASCADE"); Rectangle(2) = {X, 1, 0, 2, 2}; Physical Surface("slab m_top=20") = {2};\n'
    model = written(tmp_path, ONE_WAY_GEO + head.replace("X", "5"))
    found = ylt_command("convert", model, "-o", "again.geo", "--json")[1]
    assert "adds no slab there (area 2 less)" in found["warnings"][0]
    for data in (found, ylt_command("check", "again.geo", "--json")[1]):
        assert [zone["area"] for zone in data["zones"]] == pytest.approx([22, 2])
    with pytest.raises(ylt.InputError, match="overlap"):  # more like a balcony
        ylt.read(written(tmp_path, ONE_WAY_GEO + head.replace("X", "5.9")))


def test_a_line_load_along_a_columns_outer_face_reaches_that_column(tmp_path):
    def turned(shape):
        return shapely.affinity.rotate(shape, 41.57, (0, 0))

    supports = [Support(turned(across(0))), Support(turned(box(3.7, 0.3, 4, 0.6)), "column")]
    slab = Slab([Zone(turned(box(0, 0, 4, 1)), Johansen(50))], supports, [Load(turned(across(4)), 10)])
    result = ylt.solve(slab, "bounds", gap=0.2)
    result.write(tmp_path / "result.msh")
    assert sum(row["force"] for row in result.details["at_load"]["reactions"]) == pytest.approx(10, rel=1e-5)
    assert ylt.verify(tmp_path / "result.msh").holds
