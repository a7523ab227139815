"""Plans as drafters mean them: never a support that was not drawn, and ordinary plans get through."""

import re

import ezdxf
import numpy as np
import pytest
import shapely
from shapely import LineString, Point, box

import ylt_plugin as ylt
from tests.support.drafters import drafted
from tests.support.slabs import assert_brackets, written
from ylt_plugin.placing.resolve import resolve


class Sheet:
    """A slab of 12 by 8."""

    def __init__(self, slab=(0, 0, 12, 8), units=6):
        self.document = ezdxf.new(setup=["linetypes"], units=units)
        self.space = self.document.modelspace()
        if slab:
            self.draw("SLAB", box(*slab))

    def draw(self, layer, *shapes, space=None, **more):
        for shape in shapes:
            for line in shapely.get_rings(shape) if shape.area else [shape]:
                target = self.space if space is None else space
                points = line.coords[:-1] if shape.area else line.coords
                target.add_lwpolyline(points, close=bool(shape.area), dxfattribs={"layer": layer, **more})
        return self

    def save(self, folder):
        self.document.saveas(folder / "plan.dxf")
        return folder / "plan.dxf"

    def read(self, folder, **options):
        return resolve(ylt.read(self.save(folder), **options)).slab


def line(*points):
    return LineString(np.reshape(points, (-1, 2)))


def walls(slab):
    return shapely.union_all([support.geometry for support in slab.supports if support.dimension == 1])


def footprints(slab):
    return shapely.union_all([support.geometry for support in slab.supports if support.dimension == 2])


def kinds(slab):
    return [question.kind for question in slab.questions]


def assert_on(found, expected, tolerance=0.01):
    assert shapely.hausdorff_distance(found, expected, densify=0.05) < tolerance
    assert found.length == pytest.approx(expected.length, abs=4 * tolerance)


@pytest.mark.parametrize("seed", range(40))
def test_one_floor_in_many_drafters_styles(seed, tmp_path):
    floor, styles, options = drafted(seed, tmp_path / "plan.dxf")
    slab = resolve(ylt.read(tmp_path / "plan.dxf", **options)).slab
    area = floor.slab.area - floor.opening.area
    assert sum(zone.geometry.area for zone in slab.zones) == pytest.approx(area - floor.column_area, rel=1e-4), styles
    assert walls(slab).length == pytest.approx(floor.wall_length, rel=1e-3), styles
    assert len(footprints(slab).geoms) == 5 and footprints(slab).area == pytest.approx(floor.column_area, rel=0.01)
    assert slab.loads[0].total == pytest.approx(2 * area, rel=1e-4) and "drawing" not in kinds(slab)
    assert not any("--scale" in text for text in slab.warnings)


@pytest.mark.parametrize("layer", ["WALL NON-BEARING", "WALL-DEMO", "COLUMN-TAG", "Column Grid", "A-OPENING", "WALL 2"])
def test_a_layer_whose_name_says_more_than_a_role_has_none(layer, tmp_path):
    sheet = Sheet().draw(layer, box(4, 4, 4.4, 7))
    with pytest.raises(ylt.InputError, match=f'"{layer}" = ""'):
        sheet.read(tmp_path)
    slab = sheet.read(tmp_path, groups={"*": "ignore"})
    assert not slab.supports and slab.zones[0].geometry.area == pytest.approx(96)
    assert kinds(slab) == (["drawing"] if "OPENING" in layer else [])


def test_a_frozen_layer_takes_no_role_from_its_name(tmp_path):
    sheet = Sheet().draw("WALLS", line(6, 0, 6, 8))
    sheet.document.layers.add("WALLS").freeze()
    assert not sheet.read(tmp_path, groups={"*": "ignore"}).supports
    assert sheet.read(tmp_path, groups={"WALLS": "wall"}).supports


@pytest.mark.parametrize(
    ("carrier", "frozen", "groups", "length"),
    [("OLD", True, {}, 0), ("OLD", False, {"OLD": "ignore"}, 0), ("OLD", False, {"*": "ignore"}, 0)]
    + [("OLD", False, {}, 8), ("0", False, {"*": "ignore"}, 8)],
)
def test_a_block_goes_with_the_layer_that_it_is_inserted_on(carrier, frozen, groups, length, tmp_path):
    sheet = Sheet()
    sheet.draw("WALLS", line(6, 0, 6, 8), space=sheet.document.blocks.new("INNER"))
    sheet.document.blocks.new("OUTER").add_blockref("INNER", (0, 0))
    sheet.space.add_blockref("OUTER", (0, 0), {"layer": carrier})
    if frozen:
        sheet.document.layers.add(carrier).freeze()
    slab = sheet.read(tmp_path, groups=groups)
    assert walls(slab).length == pytest.approx(length)
    assert any("are not read" in text for text in slab.warnings) == (not length)


def test_a_band_in_outline_is_one_beam_and_two_loose_edges_are_asked_about(tmp_path):
    groups = {"BEAMS": "beam m=300"}
    assert_on(walls(Sheet().draw("BEAMS", box(0, 3, 12, 4.8)).read(tmp_path, groups=groups)), line(0, 3.9, 12, 3.9))
    edges = [line(0, y, 12, y) for y in (3, 4.5)]
    assert kinds(Sheet().draw("BEAMS", *edges).read(tmp_path, groups=groups)) == ["drawing"]
    assert "drawing" in kinds(Sheet().draw("BEAMS", *edges, line(0, 3.75, 12, 3.75)).read(tmp_path, groups=groups))
    ribs = [line(0, y, 12, y) for y in (1, 2.5, 4, 5.5, 7)]
    assert kinds(Sheet().draw("BEAMS", *ribs).read(tmp_path, groups=groups)) == []


def test_a_curved_walls_two_faces_are_one_wall(tmp_path):
    sheet = Sheet()
    for radius in (2.9, 3.1):
        sheet.space.add_arc((6, 2), radius, 10, 170, dxfattribs={"layer": "WALLS"})
    found = walls(sheet.read(tmp_path))
    assert found.length == pytest.approx(3 * np.radians(160), rel=0.01)
    assert np.hypot(*(shapely.get_coordinates(found) - [6, 2]).T) == pytest.approx(3, abs=0.01)


ARCHITECTS = {
    "a pier": ([box(2, 3.9, 10, 4.1).union(box(5, 3.9, 5.5, 4.5))], line(2, 4, 10, 4)),
    "a thick part": ([box(2, 3.9, 10, 4.1).union(box(5, 3.9, 10, 4.4))], line(2, 4, 10, 4)),
    "a very thick part": ([box(2, 3.9, 10, 4.1).union(box(5, 3.5, 7, 4.4))], line(2, 4, 10, 4)),
    "two leaves": ([box(2, 3.85, 10, 3.95), box(2, 4.05, 10, 4.15)], line(2, 4, 10, 4)),
    "open faces": ([line(2, 3.9, 10, 3.9), line(2, 4.1, 10, 4.1)], line(2, 4, 10, 4)),
    "an open tee": (
        [line(2, 3.9, 10, 3.9), line(2, 4.1, 5.9, 4.1, 5.9, 7), line(10, 4.1, 6.1, 4.1, 6.1, 7)],
        shapely.union_all([line(2, 4, 10, 4), line(6, 4, 6, 7)]),
    ),
    "a shaft": (
        [box(3.9, 2.9, 5.1, 6.1), box(4.1, 3.1, 4.9, 5.9)],
        box(4, 3, 5, 6).boundary,
    ),
}


@pytest.mark.parametrize("name", ARCHITECTS)
def test_architects_walls(name, tmp_path):
    shapes, centre = ARCHITECTS[name]
    slab = Sheet().draw("WALLS", *shapes).read(tmp_path)
    assert_on(walls(slab), centre)
    assert kinds(slab) == []


@pytest.mark.parametrize("glass", [(3.99, 4.014), (3.9, 4, 4.1), (3.9, 3.99, 4.01, 4.1)])
def test_a_window_is_no_wall(glass, tmp_path):
    sheet = Sheet().draw("WALLS", box(1, 3.9, 4, 4.1), box(7, 3.9, 11, 4.1), *(line(4, y, 7, y) for y in glass))
    assert_on(walls(sheet.read(tmp_path)), shapely.MultiLineString([line(1, 4, 4, 4), line(7, 4, 11, 4)]))


def test_dashes_that_were_exploded_are_no_wall(tmp_path):
    dashes = [line(x, y, x, y + 0.3) for x in (5.9, 6.1) for y in np.arange(1, 7, 0.45)]
    slab = Sheet().draw("WALLS", box(0, 0, 0.2, 8), box(11.8, 0, 12, 8), *dashes).read(tmp_path)
    assert walls(slab).length == pytest.approx(16)


def test_an_inner_wall_meets_one_that_the_slab_stops_at(tmp_path):
    outer = box(-0.2, -0.2, 12.2, 8.2).difference(box(0, 0, 5.9, 8)).difference(box(6.1, 0, 12, 8))
    assert walls(Sheet().draw("WALLS", outer).read(tmp_path)).length == pytest.approx(48, rel=1e-3)


@pytest.mark.parametrize("layer", ["A-FLOR-OPNG", "SHAFT", "Stair well"])
def test_an_opening_is_not_dropped_unasked(layer, tmp_path):
    assert kinds(Sheet().draw(layer, box(1, 1, 3, 3)).read(tmp_path, groups={"*": "ignore"})) == ["drawing"]


def test_outlines_inside_an_opening_and_a_load(tmp_path):
    sheet = Sheet().draw("OPENINGS", box(1, 1, 4, 4), box(2, 2, 3, 3)).draw("Q", box(5, 1, 11, 7), box(6, 2, 8, 4))
    slab = sheet.read(tmp_path, groups={"Q": "load q=1"})
    assert slab.zones[0].geometry.area == pytest.approx(87) and kinds(slab) == ["drawing"]


def test_a_void_between_two_walls_is_no_wall(tmp_path):
    slab = Sheet().draw("WALLS", box(2, 3, 10, 3.8), box(2.1, 3.1, 9.9, 3.7)).read(tmp_path)
    assert_on(walls(slab), box(2.05, 3.05, 9.95, 3.75).boundary)


def test_a_lone_pier_supports_at_a_point_and_a_narrow_room_is_asked_about(tmp_path):
    (pier,) = Sheet().draw("WALLS", box(2, 2, 2.4, 2.4)).read(tmp_path).supports
    assert pier.kind == "column" and pier.geometry.distance(Point(2.2, 2.2)) < 1e-9 and not pier.geometry.length
    assert kinds(Sheet().draw("WALLS", box(2, 2, 3, 6)).read(tmp_path)) == ["drawing"]


def test_what_is_not_taken_is_listed_at_once_and_marked(tmp_path, ylt_command):
    sheet = Sheet().draw("WALLS", box(0, 0, 0.2, 8), box(11.8, 0, 12, 8), line(4, 1, 4, 5), line(8, 2, 8, 6))
    _, text, _ = ylt_command("check", sheet.save(tmp_path), "--plot", "a.svg")
    assert re.search(r"single lines.*: 2, at \(4, .*\(8, ", text) and "not taken" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("edge", [0.2, 0.15, 0.1, 0.0])
def test_a_slab_that_is_drawn_to_any_part_of_its_walls_has_one_line_of_support(edge, tmp_path):
    slab = Sheet((edge, 0, 12 - edge, 8)).draw("WALLS", box(0, -1, 0.2, 9), box(11.8, 0, 12, 8)).read(tmp_path)
    x = max(edge, 0.1)
    assert_on(walls(slab), shapely.MultiLineString([line(x, 0, x, 8), line(12 - x, 0, 12 - x, 8)]))


@pytest.mark.parametrize("drop", [box(5, 3, 7, 5), box(5.8, 3, 7, 5), box(6, 3, 7, 5)])
def test_a_column_in_its_drop_panel(drop, tmp_path):
    slab = Sheet().draw("COLUMNS", drop, box(5.8, 3.8, 6.2, 4.2)).read(tmp_path)
    assert footprints(slab).area == pytest.approx(0.16)


def test_grid_lines_through_columns_close_no_bay(tmp_path):
    sheet = Sheet().draw("COLUMNS", *(box(x - 0.2, y - 0.2, x + 0.2, y + 0.2) for x in (2, 9) for y in (2, 6)))
    sheet.draw("COLUMNS", *(line(x, 1, x, 7) for x in (2, 9)), *(line(1, y, 11, y) for y in (2, 6)))
    assert footprints(sheet.read(tmp_path)).area == pytest.approx(4 * 0.16)


def test_a_closed_spline_by_its_fit_points(tmp_path):
    sheet, angles = Sheet(None), np.linspace(0, 2 * np.pi, 12, endpoint=False)
    sheet.space.add_spline(
        5 * np.column_stack([np.cos(angles), np.sin(angles)]), dxfattribs={"layer": "SLAB"}
    ).closed = True
    assert sheet.read(tmp_path).zones[0].geometry.area == pytest.approx(25 * np.pi, rel=1e-3)


def test_holes_in_a_slab_are_not_its_bays(tmp_path):
    slab = Sheet().draw("SLAB", box(1, 1, 5, 7), box(7, 1, 11, 7)).read(tmp_path)
    assert slab.zones[0].geometry.area == pytest.approx(96 - 48)


@pytest.mark.parametrize(
    ("header", "size", "offered"), [(0, 1, None), (0, 1000, 0.001), (4, 100, 0.01), (6, 1000, 0.001)]
)
def test_a_scale_is_judged_by_sizes_before_it_is_offered(header, size, offered, tmp_path):
    sheet = Sheet(tuple(size * np.array([0, 0, 24, 12])), header).draw("GRID", line(0, 0, 1, 1))
    sheet.draw("S-COLS", box(*(size * np.array([5, 5, 5.4, 5.4]))))
    with pytest.raises(ylt.InputError) as error:
        sheet.read(tmp_path)
    assert re.findall(r"scale = (\S+)", str(error.value)) == ([f"{offered:g}"] if offered else [])
    warnings = sheet.read(tmp_path, groups={"S-COLS": "column", "*": "ignore"}, scale=0.001).warnings
    assert any("scale" in text for text in warnings) == (offered != 0.001)


def test_a_sheet_of_plans_lists_boxes_that_can_be_pasted(tmp_path, ylt_command):
    sheet = Sheet((-20, -9, -8, -1)).draw("SLAB", box(30, 0, 40, 5)).draw("NOTES", line(35, 1, 36, 2))
    path = sheet.draw("WALLS", line(30, 0, 30, 5)).save(tmp_path)
    text = ylt_command("check", path, "--group", "*=ignore")[1:]
    boxes = re.findall(r"--within ([-\d.,]+\d)", str(text))
    sheet.draw("WALLS", box(-20, -9, -8, -1)).save(tmp_path)
    assert len(boxes) == 2 and ylt_command("check", path, "--within", boxes[0], "--json")[1]["area"] == pytest.approx(
        96
    )
    for cutting in ("-25,-10,-10,0", "-15,-5,-14,-4", "0,0,1,1"):
        status, _, said = ylt_command("check", path, "--within", cutting)
        assert status == 2 and boxes[0] in said


def test_within_takes_one_slab_of_a_script(tmp_path):
    geo = """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 6, 4}; Rectangle(2) = {10, 0, 0, 3, 4};
    Physical Surface("slab m=9") = {1, 2}; Physical Curve("supported") = {2, 4, 6, 8};"""
    assert_brackets(ylt.solve(ylt.read(written(tmp_path, geo), within=(9, -1, 14, 5)), "bounds"), 8)
    with pytest.raises(ylt.InputError, match="cuts a slab"):
        ylt.read(written(tmp_path, geo), within=(5, -1, 14, 5))


def test_a_large_drawing_is_read_as_a_small_one(tmp_path, monkeypatch):
    _, _, options = drafted(3, tmp_path / "plan.dxf")
    whole = ylt.read(tmp_path / "plan.dxf", **options)
    monkeypatch.setattr("ylt_plugin.reading.dxf.document.THINNED_FROM", 0)
    monkeypatch.setattr("ylt_plugin.reading.dxf.thinning.SAMPLES", 1)
    assert ylt.read(tmp_path / "plan.dxf", **options) == whole
    with pytest.raises(ylt.InputError, match='"GRID" = ""  # 5 LWPOLYLINE'):
        Sheet().draw("GRID", *[line(0, 0, 1, 1)] * 5).read(tmp_path)


NODES = "".join(f"{3 * j + i + 1}, {3 * i}, {2 * j}, 0\n" for j in range(3) for i in range(3))
DECK = f"""*NODE\n{NODES}*ELEMENT, TYPE=S4, ELSET=SLAB\n1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n3, 4, 5, 8, 7\n4, 5, 6, 9, 8
*NSET, NSET=FIXED\n1, 4, 7\n*NSET, NSET=OTHER\n3, 6, 9\n*BOUNDARY\n"""


@pytest.mark.parametrize(
    ("held", "groups", "kind", "asked"),
    [
        ("FIXED, 1, 3", {}, "supported", []),
        ("FIXED, 1, 6", {}, "clamped", []),
        ("FIXED, 1, 3", {"FIXED": "clamped"}, "clamped", []),
        ("OTHER, 1, 3", {}, "supported", ["drawing"]),
    ],
)
def test_a_set_named_fixed_is_held_as_the_deck_holds_it(held, groups, kind, asked, tmp_path):
    slab = ylt.read(written(tmp_path, f"{DECK}{held}\n", "deck.inp"), groups={"OTHER": "ignore", **groups})
    assert [support.kind for support in slab.supports] == [kind] and kinds(slab) == asked


def test_spc_sets_that_are_never_selected_hold_nothing(tmp_path):
    bulk = "BEGIN BULK\n" + "".join(
        f"GRID,{n},,{x}.,{y}.,0.\n" for n, x, y in ((1, 0, 0), (2, 6, 0), (3, 6, 4), (4, 0, 4))
    )
    bulk += "CQUAD4,1,1,1,2,3,4\nSPC1,7,123456,1,4\nENDDATA\n"
    assert ylt.read(written(tmp_path, "SOL 101\nCEND\nSPC = 7\n" + bulk, "a.bdf")).supports
    with pytest.raises(ylt.InputError, match="selects none"):
        ylt.read(written(tmp_path, "SOL 101\nCEND\nLOAD = 1\n" + bulk, "a.bdf"))
