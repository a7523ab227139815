"""Every way for load to reach a support is checked, and one thing drawn in two ways gets one answer."""

from dataclasses import replace

import pytest
from shapely import LineString, Point, box

import ylt_plugin as ylt
from tests.support.sections import COLUMN, FLAT, at, checks, open_kinds, punched
from tests.support.slabs import DATA, ONE_WAY_GEO, across, assert_brackets, some_long, written
from ylt_plugin.assessment.check import Check, worst_of
from ylt_plugin.codes.en1992 import EN1992
from ylt_plugin.codes.finding import Finding
from ylt_plugin.codes.punch import LinkResult, Links
from ylt_plugin.placing.resolve import resolve

ULS = {"combinations": [ylt.Combination("ULS", {"G": 1.35, "Q": 1.5})], "arrange": False}
WIDE, BAY = box(-9, -9, 9, 9), box(-4, -4, 4, 4)
RIM = ylt.Support(BAY.boundary, name="wall")
BY_MOMENT = ylt.Section(250, 30, 30, "12@200", "20@200", code=EN1992(beta_inside=1, beta_edge=1, beta_corner=1))


def solved(name, code=None, groups=None, **options):
    slab = ylt.read(DATA / "concrete" / f"{name}.geo", code=code, groups=groups)
    return ylt.solve(slab, "bounds", gap=0.3, **(options or ULS))


def bay(*supports, loads=(), zones=(), q=12):
    slab = ylt.Slab([ylt.Zone(BAY, FLAT), *zones], [RIM, *supports], [ylt.Load(BAY, q), *loads])
    return ylt.solve(slab, "bounds", gap=0.3, loads="design", arrange=False)


@pytest.mark.parametrize(("demand", "passes"), [(0.999, True), (1, True), (1.001, False)])
def test_a_check_passes_up_to_its_resistance(demand, passes):
    assert Check("shear", "", (0, 0), Finding("", "", {}, demand, 1)).passes == passes


def test_the_worst_check_at_each_place_is_kept():
    made = [Check("shear", "", (x, 0), Finding("", "", {}, v, 1)) for x, v in [(0, 0.5), (0, 1.2), (1, 0.7), (1, 0.3)]]
    assert [check.utilisation for check in worst_of(made)] == [1.2, 0.7]


def test_of_links_that_pass_those_that_are_needed_most_are_kept():
    def linked(used, overstress):
        links = LinkResult(1, 1, 1, Links(8, 8, 100, 2))
        return Check("punching", "", (0, 0), Finding("", "", {}, used, 1), overstress=overstress, links=links)

    none = replace(linked(0.99, 0.99), links=None)
    assert worst_of([none, linked(0.98, 1.1), linked(0.9, 1.4)])[0].overstress == 1.4
    assert worst_of([linked(1.1, 1.2), linked(1.2, 1.1), linked(0.9, 1.4)])[0].utilisation == 1.2


def test_a_wall_has_one_check_wherever_along_it_that_is_worst():
    made = [Check("shear", "", (0, y), Finding("", "", {}, y / 10, 1), run=(0, 0, 0, 9)) for y in (2, 7)]
    assert [check.position for check in worst_of(made)] == [(0, 7)]


@pytest.mark.parametrize(
    ("outline", "column", "moment", "beta"),
    [
        (WIDE, COLUMN, (90, 0), 1.4348),
        (WIDE, COLUMN, (0, -90), 1.4348),
        (box(-0.2, -9, 9, 9), COLUMN, (90, 0), 1.1945),
        (box(-0.2, -0.2, 9, 9), COLUMN, (60, 60), 1.3890),
        (WIDE, Point(0, 0).buffer(0.2, 32), (30, 40), 1.2618),
    ],
)
def test_beta_on_the_perimeter_as_it_is_drawn(outline, column, moment, beta):
    assert punched(outline, column, force=300, moment=moment, section=BY_MOMENT)["beta"] == pytest.approx(
        beta, rel=2e-3
    )


def test_the_corners_of_an_octagon_are_all_alike():
    octagon, columns = Point(0, 0).buffer(4, 2), Point(0, 0).buffer(3.7835, 2).exterior.coords[:-1]
    assert {punched(octagon, Point(xy).buffer(0.2))["beta"] for xy in columns} == {1.5}


def test_a_notch_is_a_hole_that_reaches_the_edge():
    """The tangents to a well 3 wide and 0.9 from the face take 2.87 m from 4.74 m, at most."""
    notch, hole = (punched(box(-5, -5, 5, 5).difference(box(1.1, -1.5, end, 1.5))) for end in (5, 4.9))
    assert notch["perimeter"] < 3.5 and notch["utilisation"] == pytest.approx(hole["utilisation"], rel=0.01)


def test_a_sized_point_is_a_footprint():
    point, footprint = (
        at(bay(support), 0, 0)
        for support in (ylt.Support(Point(0, 0), "column", size=400), ylt.Support(COLUMN, "column"))
    )
    assert point["perimeter"] == pytest.approx(footprint["perimeter"])
    assert point["utilisation"] == pytest.approx(footprint["utilisation"], rel=0.06)
    assert "punching" in open_kinds(bay(ylt.Support(Point(0, 0), "column")))


def test_a_short_wall_is_a_thin_footprint():
    wall = ylt.Support(LineString([(-0.5, 0), (0.5, 0)]), thickness=200)
    found = [at(bay(one), 0, 0) for one in (wall, ylt.Support(box(-0.5, -0.1, 0.5, 0.1), "column"))]
    assert found[0]["utilisation"] == pytest.approx(found[1]["utilisation"], rel=0.08)


def test_a_short_line_load_is_a_thin_patch():
    line = ylt.Load(LineString([(-0.5, 0), (0.5, 0)]), 300, thickness=200)
    found = [at(bay(loads=[one]), 0, 0) for one in (line, ylt.Load(box(-0.5, -0.1, 0.5, 0.1), 1500))]
    assert found[0]["utilisation"] == pytest.approx(found[1]["utilisation"], rel=0.01) and found[0]["beta"] == 1


def test_a_rib_is_no_drop_panel():
    rib = ylt.Zone(box(-0.2, -1.5, 0.2, 1.5), replace(FLAT, h=450), name="rib")
    worst = at(bay(ylt.Support(COLUMN, "column"), zones=[rib]), 0, 0)
    assert (worst["values"]["d"], worst["perimeter"]) == pytest.approx((250, 4.7416), rel=1e-3)


@pytest.mark.parametrize(
    ("column", "size", "through_the_slab"),
    [(ylt.Support(COLUMN, "column"), 800, 750), (ylt.Support(Point(0, 0), "column", size=400), 400, 0)],
)
def test_only_what_stands_over_a_column_goes_straight_down_it(column, size, through_the_slab):
    forces = [
        at(bay(column, loads=loads), 0, 0)["values"]["V"] for loads in ([], [ylt.Load(Point(0, 0), 1000, size=size)])
    ]
    assert forces[1] - forces[0] == pytest.approx(through_the_slab, abs=3)


def test_links_that_reach_into_a_recess_are_open():
    recess = ylt.Zone(box(0.75, -2, 2.5, 2), replace(FLAT, h=240), name="recess")
    result = bay(ylt.Support(COLUMN, "column", links="auto"), zones=[recess], q=36)
    assert at(result, 0, 0)["links"] and "thinner" in str(result) and result.verdict != "carries"


@pytest.mark.parametrize(("length", "kinds"), [(4, []), (6, ["rotation"])])
def test_a_pad_must_take_the_linear_pressure_in_bending(length, kinds):
    """It has 232 kNm/m, and needs 214 or 353."""
    pad, stub = box(-length / 2, -1.25, length / 2, 1.25), box(-0.25, -0.25, 0.25, 0.25)
    supports = [ylt.Support(pad, "ground", push=300), ylt.Support(stub, "rigid")]
    slab = ylt.Slab([ylt.Zone(pad, ylt.Section(600, 50, 30, "16@200"))], supports, [ylt.Load(stub, 5600)])
    assert open_kinds(ylt.solve(slab, "bounds", gap=0.3, loads="design")) == kinds


# From statics, and from a separate elastic plate.
FAILING = {
    "canopy": ("beta", 2.01, 2.1),
    "short_wall": ("utilisation", 1.3, 3),
    "wall_end": ("utilisation", 1.8, 3.2),
    "light_top_steel": ("utilisation", 1.1, 1.2),
}


@pytest.mark.parametrize("name", some_long(FAILING, "short_wall"))
def test_slabs_that_punch(name):
    key, least, most = FAILING[name]
    result = solved(name)
    assert least < at(result, 0, 0)[key] < most and result.verdict == "fails"


def test_the_slab_outside_a_drop_and_past_a_haunch():
    worst = checks(solved("drop"), "punching")[0]
    assert "outside its drop" in worst["name"] and 1.05 < worst["utilisation"] < 1.4
    assert checks(solved("haunch"), "shear")[0]["utilisation"] == pytest.approx(1.28, rel=0.06)


def test_redistribution_is_judged_span_by_span():
    assert "rotation" in open_kinds(solved("unequal_bars"))


def test_sound_slabs_that_look_doubtful():
    assert solved("distribution_bars", loads="characteristic").verdict == "carries"
    assert 0.69 < checks(solved("pad_footing", loads="design", arrange=False), "punching")[0]["utilisation"] < 0.83


@pytest.mark.parametrize(
    ("links", "verdict"),
    [("links=auto", "carries"), ("links=16 legs=20 pitch=265 rings=2", "fails")],
)
def test_links_round_a_heavy_column(links, verdict):
    result = solved("heavy_column", {"k_max": 2}, {"7": f"column {links}"}, loads="design")
    assert result.verdict == verdict and at(result, 0, 0)["links"]["area_needed"] == pytest.approx(7.899, rel=0.01)


def test_an_ordinary_floor_earns_its_verdict_with_links(tmp_path):
    result = solved("ordinary_floor", loads="characteristic")
    assert result.verdict == "carries" and not open_kinds(result) and len(checks(result, "punching")) == 9
    assert at(result, 6, 6)["links"]["rings"] >= 2 and not at(result, 0, 0).get("links")
    result.write(tmp_path / "a.msh")
    result.report(tmp_path / "a.html")
    assert ylt.verify(tmp_path / "a.msh").holds and "C5" in str(result) and "(s)" not in str(result)
    assert "links=auto" in ylt.read(tmp_path / "a.msh").supports[0].name


@pytest.mark.long
def test_a_design_is_written_and_carries(ylt_command):
    model = DATA / "concrete" / "ordinary_floor.geo"
    assert ylt_command("design", model, "--loads", "characteristic", "-o", "designed.geo")[0] == 0
    found = ylt_command(
        "solve", "designed.geo", "--method", "bounds", "--loads", "characteristic", "--gap", "5%", "--json"
    )[1]
    assert found["verdict"] == "carries" and found["lower"] < 5


def test_added_bars_overlap_each_other_and_the_edge():
    """The span of 5 has 10, 20 and 30 as they add, and yields at x = 1.5."""
    deck, walls = box(0, 0, 5, 2), [ylt.Support(across(x, 2)) for x in (0, 5)]
    bars = [ylt.AddedBars(box(0.5, -1, 3.5, 3), mx=10), ylt.AddedBars(box(1.5, 0, 4.5, 2), mx=10)]
    assert_brackets(ylt.solve(ylt.Slab([ylt.Zone(deck, ylt.Johansen(10))], walls, bars=bars), "bounds"), 20 / 2.625)


def test_bars_between_bars_halve_the_spacing():
    deck, walls = box(0, 0, 5, 2), [ylt.Support(across(x, 2)) for x in (0, 5)]
    mat = ylt.Section(200, 25, 30, "12@200")
    (zone,) = resolve(ylt.Slab([ylt.Zone(deck, mat)], walls, bars=[ylt.AddedBars(deck, bottom="12@200")])).slab.zones
    assert zone.strength.mx == pytest.approx(replace(mat, bottom="12@100").criterion.mx)


SECTION = "h=200 cover=25 fck=30 bottom=12@200"
POINT, FAR = "Point(9) = {3, 2, 0};", 'SetFactory("OpenCASCADE"); Rectangle(9) = {9, 9, 0, 1, 1};'


@pytest.mark.parametrize(
    ("slab", "group", "cause"),
    [
        ("m=9", POINT + 'Physical Point("column size=400 links=auto") = {9};', "section"),
        (SECTION, POINT + 'Physical Point("column size=0.4") = {9};', "in mm"),
        (SECTION, POINT + 'Physical Point("column size=400 diameter=400") = {9};', "not both"),
        (SECTION, POINT + 'Physical Point("column size=400 links=10 legs=8") = {9};', "give them all"),
        (SECTION, FAR + 'Physical Surface("bars top=12@200") = {9};', "outside|off the slab"),
        (SECTION, 'Physical Surface("bars top=none") = {1};', "adds nothing"),
    ],
)
def test_bad_input(slab, group, cause, tmp_path):
    with pytest.raises(ylt.InputError, match=cause):
        resolve(ylt.read(written(tmp_path, ONE_WAY_GEO.replace("m=9", slab) + group)))
