"""DXF plans, walls that stand, scaling, and `ylt convert`."""

import ezdxf
import gmsh
import numpy as np
import pytest
import shapely
from shapely import LineString, box

import ylt_plugin as ylt
from tests.support.messy_floors import messy_floor
from tests.support.slabs import ONE_WAY_GEO, SAMPLES, assert_brackets, written
from ylt_plugin.frontends import menu
from ylt_plugin.output.geo import write_geo
from ylt_plugin.placing.resolve import resolve

FLOOR = [(0, 0), (20, 0), (20, 12), (0, 12)]


class Plan:
    def __init__(self, version="R2010", slab=FLOOR):
        self.document = ezdxf.new(version)
        self.space = self.document.modelspace()
        self.ring("slab", slab)

    def ring(self, layer, points, close=True, space=None):
        if points:
            space = self.space if space is None else space
            space.add_polyline2d(points, format="xyb", close=close, dxfattribs={"layer": layer})
        return self

    def lines(self, layer, *lines):
        for start, end in (pair for line in lines for pair in zip(line, line[1:])):
            self.space.add_line(start, end, dxfattribs={"layer": layer})
        return self

    def read(self, folder, form="asc", **options):
        self.document.saveas(folder / "plan.dxf", fmt=form)
        return resolve(ylt.read(folder / "plan.dxf", **options)).slab


def area(slab):
    return sum(zone.geometry.area for zone in slab.zones)


def corners(shape):
    return list(shape.exterior.coords)


def drafted(seed):
    """An L-shaped floor with a rounded corner, an opening, a T-shaped wall and columns, drawn in one of many ways.
    Returns the plan, its scale, and the floor's area, wall length and the columns' centres."""
    rng = np.random.default_rng(seed)
    plan, unit = Plan(rng.choice(["R12", "R2000", "R2018"]), None), rng.choice([1, 1000])
    plan.space = plan.document.blocks.new("FLOOR")
    a, b, r, t = rng.uniform([14, 10, 1, 0.15], [25, 16, 2, 0.4])
    outline = [(a, r), (a, b / 2), (a / 2, b / 2), (a / 2, b), (0, b), (0, 0), (a - r, 0)]

    def draw(layer, points):
        if rng.integers(2):
            return plan.ring(layer, points[:-1])
        for start, end in zip(np.array(points), points[1:]):
            way = (end - start) / np.hypot(*(end - start))
            plan.lines(
                layer,
                [start + way * rng.uniform(-2e-3, 2e-3), end + way * rng.uniform(-2e-3, 2e-3)][:: rng.choice([1, -1])],
            )

    if rng.integers(2):
        plan.ring("S-SLAB", [*outline[:-1], (a - r, 0, np.tan(np.pi / 8))])
    else:
        plan.lines("S-SLAB", outline)
        plan.space.add_arc((r - a, r), r, 180, 270, dxfattribs={"layer": "S-SLAB", "extrusion": (0, 0, -1)})
    draw(layer := rng.choice(["S-SLAB", "void"]), corners(box(1, b - 3, 3, b - 1)))
    plan.lines(layer, *[[(1, b - 3), (3, b - 1)], [(3, b - 3), (1, b - 1)]] * rng.integers(2))
    arms = [box(2, 3 - t / 2, 8, 3 + t / 2), box(5 - t / 2, 3, 5 + t / 2, 6)]
    for part in arms if seed % 3 == 0 else [shapely.union_all(arms)]:
        plan.ring("S-WALL", corners(part)[:-1]) if seed % 3 == 0 else draw("S-WALL", corners(part))
    plan.ring("0", corners(box(0, 0, 0.4, 0.3))[:-1], space=plan.document.blocks.new("COLUMN"))
    plan.space.add_blockref("COLUMN", (10, 2), {"layer": "S-COLS", "xscale": -1}).grid((1, 2), (0, 2))
    plan.space.add_text("LEVEL 2", dxfattribs={"layer": "S-SLAB"})
    turn, shift, mirror = rng.uniform(0, 360), rng.choice([0, 5e5]), rng.choice([1, -1])
    placing = {"rotation": turn, "xscale": mirror * unit, "yscale": unit}
    plan.document.modelspace().add_blockref("FLOOR", (shift * unit, 0), placing)
    c, s = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    centres = np.array([[9.8, 2.15], [11.8, 2.15]]) * [mirror, 1] @ [[c, s], [-s, c]] + [shift, 0]
    return plan, 1 / unit, 0.75 * a * b - (1 - np.pi / 4) * r * r - 4 - 0.24, 9, centres


@pytest.mark.parametrize("seed", [*range(24), 74])
def test_one_floor_drafted_in_many_ways(seed, tmp_path):
    plan, scale, expected, length, centres = drafted(seed)
    groups = {"S-SLAB": ["slab m=9", "load q=2"], "S-WALL": "wall", "S-COLS": "column"}
    slab = plan.read(tmp_path, ["asc", "bin"][seed % 2], groups=groups, scale=scale)
    wall, columns = sorted((support.geometry for support in slab.supports), key=lambda shape: shape.area)
    assert area(slab) == pytest.approx(expected, rel=1e-4) and wall.length == pytest.approx(length, rel=1e-4)
    assert slab.loads[0].total == pytest.approx(2 * (expected + 0.24), rel=1e-4)
    assert (
        shapely.hausdorff_distance(shapely.multipoints(shapely.centroid(columns.geoms)), shapely.multipoints(centres))
        < 1e-5
    )


WALLS = {
    "I": [[(2, 2), (8, 2)]],
    "L": [[(2, 8), (2, 2), (8, 2)]],
    "U": [[(2, 8), (2, 2), (8, 2), (8, 6)]],
    "T": [[(2, 2), (8, 2)], [(5, 2), (5, 7)]],
    "X": [[(2, 5), (8, 5)], [(5, 2), (5, 9)]],
    "core": [[(2, 2), (8, 2), (8, 8), (2, 8), (2, 2)], [(5, 2), (5, 8)]],
    "skew": [[(2, 2), (8, 2), (12, 6)], [(4, 2), (6, 8)]],
    "curved": [[(10 + 4 * np.cos(a), 5 + 4 * np.sin(a)) for a in np.linspace(0, 2, 41)]],
}


@pytest.mark.parametrize("name", WALLS)
@pytest.mark.parametrize("loose", [False, True])
def test_a_wall_in_outline_supports_along_its_centre_line(name, loose, tmp_path):
    centre, plan = shapely.MultiLineString(WALLS[name]), Plan()
    for ring in shapely.get_rings(centre.buffer(0.125, cap_style="flat", join_style="mitre")):
        points = np.round(ring.coords, 3).tolist()
        plan.lines("wall", points) if loose else plan.ring("wall", points[:-1])
    found = plan.read(tmp_path).supports[0].geometry
    assert shapely.hausdorff_distance(found, centre, densify=0.1) < 0.01
    assert found.length == pytest.approx(centre.length, rel=2e-3)


def test_outlines_that_are_no_walls_stay_lines(tmp_path):
    plan = Plan().ring("wall", FLOOR).ring("wall", corners(box(4, 4, 7, 8))[:-1])
    assert plan.read(tmp_path).supports[0].geometry.length == pytest.approx(64 + 14)


def test_nesting_and_touching(tmp_path):
    bays = [box(0, 0, 9, 3), box(0, 6, 9, 9), box(0, 3, 3, 6), box(6, 3, 9, 6), box(1, 2, 2, 4)]
    plan = Plan(slab=None)
    for bay in bays:  # four around a court, and a hole across the line between two of them
        plan.ring("slab", corners(bay)[:-1]).ring("slab", corners(bay)[:-1])
    plan.lines("slab", [(9, 1), (11, 1), (11, 2), (9, 2)])  # a balcony that closes against them
    assert area(plan.read(tmp_path)) == pytest.approx(81 - 9 - 2 + 2)


def test_a_joint_is_no_drafting_gap(tmp_path):
    plan = Plan(slab=None)
    for x in (0, 10.02):
        plan.lines("slab", [(x, 0), (x + 10, 0), (x + 10, 6), (x, 6), (x, 0.001)])
    slab = plan.read(tmp_path)
    assert area(slab) == pytest.approx(120) and len(slab.zones[0].geometry.geoms) == 2
    assert any("2 gaps" in text and "0.001" in text for text in slab.warnings)


def test_curves_and_hatches(tmp_path):
    plan = Plan()
    plan.space.add_ellipse((4, 4), (2, 1), 0.5, dxfattribs={"layer": "slab"})
    weights, knots = [1, 0.5**0.5, 1], [0, 0, 0, 1, 1, 1]
    plan.space.add_rational_spline([(12, 2), (12, 4), (10, 4)], weights, 2, knots, dxfattribs={"layer": "hole"})
    plan.lines("hole", [(10, 4), (10, 2), (12, 2)])
    path = plan.space.add_hatch(dxfattribs={"layer": "hole"}).paths.add_edge_path()
    path.add_line((14, 8), (18, 8))
    path.add_arc((16, 8), 2, 180, 360, ccw=False)
    plan.space.add_circle((4, 9), 0.3, dxfattribs={"layer": "column"})
    plan.space.add_hatch(dxfattribs={"layer": "column"}).paths.add_polyline_path([(3.7, 9, 1), (4.3, 9, 1)])
    plan.space.add_point((4, 9), dxfattribs={"layer": "column"})
    plan.space.add_linear_dim((0, -1), (0, 0), (20, 0), dxfattribs={"layer": "slab"}).render()
    slab = plan.read(tmp_path)
    assert 240 - area(slab) == pytest.approx(np.pi * (2.5 + 1 + 2 + 0.09), rel=5e-3) and len(slab.supports) == 1


def test_an_opening_crossed_out_at_the_edge(tmp_path):
    plan = Plan().lines("slab", [(0, 2), (3, 2), (3, 4), (0, 4)], [(0, 2), (3, 4)], [(0, 4), (3, 2)])
    assert area(plan.read(tmp_path)) == pytest.approx(234)
    assert area(Plan().lines("void", [(1, 2), (3, 4)], [(1, 4), (3, 2)]).read(tmp_path)) == pytest.approx(236)


def test_loads_on_layers(tmp_path):
    plan = Plan().ring("A", corners(box(1, 1, 3, 4))[:-1]).ring("B", corners(box(5, 1, 5.2, 7))[:-1])
    plan.lines("C", [(9, 1), (9, 5)]).space.add_point((12, 3), dxfattribs={"layer": "D"})
    groups = {"A": "load q=1", "B": "line load q=2", "C": "dead q=5", "D": "load q=7"}
    assert [load.total for load in plan.read(tmp_path, groups=groups).loads] == pytest.approx([6, 12, 20, 7])


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda p: p.lines("slab", [(2, 2), (5, 2), (5, 5), (2, 5), (2, 2.4)]), r"gap of 0.4 at \(2, 2.2\)"),
        (lambda p: p.ring("slab", [(1, 1), (4, 4), (4, 1), (1, 4)]), r"crosses itself at \(2.5, 2.5\)"),
        (lambda p: p.lines("free", [(2, 2), (9, 2)], [(2, 2.2), (9, 2.2)]), "faces of one wall"),
        (lambda p: p.ring("free", corners(box(2, 2, 2.4, 2.4))), "no clear centre line"),
        (lambda p: p.ring("free", corners(box(2, 2, 3, 6))), "one member or several"),
        (lambda p: p.lines("wall", [(2, 2, 0), (2, 2, 3)]), "not parallel"),
        (lambda p: p.lines("GRID", [(0, 0), (1, 1)]), '"GRID" = ""  # 1 LINE'),
        (lambda p: p.space.add_xline((0, 0), (1, 0), dxfattribs={"layer": "wall"}), "XLINE"),
        (lambda p: p.space.add_blockref("lost", (0, 0), dxfattribs={"layer": "wall"}), "missing or external block"),
        (lambda p: [s.add_blockref("A", (0, 0)) for s in (p.document.blocks.new("A"), p.space)], "holds itself"),
    ],
)
def test_refused_drawings(draw, cause, tmp_path):
    draw(plan := Plan())
    with pytest.raises(ylt.InputError, match=cause):
        plan.read(tmp_path)


def test_blocks_that_multiply_are_refused_before_they_are_placed(tmp_path):
    plan = Plan()
    plan.document.blocks.new("B0").add_line((0, 0), (1, 0))
    for level in range(1, 12):
        plan.document.blocks.new(f"B{level}").add_blockref(f"B{level - 1}", (0, 0)).grid((3, 3), (1, 1))
    plan.space.add_blockref("B11", (0, 0))
    with pytest.raises(ylt.InputError, match="entities, which is the limit"):
        plan.read(tmp_path, groups={"*": "ignore"})


def test_lines_with_trailing_spaces(tmp_path):
    Plan().document.saveas(path := tmp_path / "plan.dxf")
    path.write_bytes(b"".join(line + b"  \r\n" for line in path.read_bytes().splitlines()))
    assert area(ylt.read(path)) == pytest.approx(240)


def test_a_missing_scale_gets_a_warning(tmp_path):
    plan = Plan(slab=(1000 * np.array(FLOOR)).tolist())
    for units in (4, 0, 6):
        plan.document.units = units
        assert any("--scale 0.001" in text for text in plan.read(tmp_path).warnings)
        assert not plan.read(tmp_path, scale=0.001).warnings


def test_the_sample_drawing_is_the_sample_script(ylt_command):
    drawn = ("check", SAMPLES / "apartment_plan.dxf", "--config", SAMPLES / "apartment_plan.toml", "--json")
    found, expected = ylt_command(*drawn)[1], ylt_command("check", SAMPLES / "apartment_floor.geo", "--json")[1]
    assert found["area"] == pytest.approx(expected["area"])
    assert any("size= is for its points alone" in text for text in found["warnings"])


@pytest.mark.long
def test_the_tutorials_floor_carries(ylt_command):
    plan = SAMPLES / "apartment_plan"
    found = ylt_command("solve", f"{plan}.dxf", "--config", f"{plan}.toml", "-o", "a.msh", "--json")[1]
    assert found["verdict"] == "carries" and any("links" in check for check in found["code_checks"])


@pytest.mark.parametrize("seed", range(4))
def test_a_converted_model_is_the_same_model(seed, tmp_path):
    plan, scale, *_ = drafted(seed)
    plan.read(tmp_path, groups=(groups := {"S-SLAB": "slab m=9", "S-WALL": "wall", "S-COLS": "column"}), scale=scale)
    for slab in (messy_floor(seed).slab, ylt.read(tmp_path / "plan.dxf", groups=groups, scale=scale)):
        write_geo(slab, tmp_path / "model.geo")
        before, after = (resolve(one).accounts for one in (slab, ylt.read(tmp_path / "model.geo")))
        assert sorted(a.analysed.size for a in after) == pytest.approx(
            sorted(a.analysed.size for a in before), rel=1e-3
        )
    assert (tmp_path / "model.geo").read_text().count("Circle") == 1


def test_the_window_converts_a_drawing_and_keeps_an_earlier_script(tmp_path, ylt_command, monkeypatch):
    Plan().ring("wall", FLOOR).read(tmp_path)
    written(tmp_path, "scale = 0.5\n", "plan.toml")
    written(tmp_path, "// edited\n", "plan.geo")
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(menu.subprocess, "call", lambda command, env: int(not command[-2].endswith("plan_2.geo")))
    assert ylt_command("gui", "plan.dxf")[0] == 0 and (tmp_path / "plan.geo").read_text() == "// edited\n"
    assert area(ylt.read(tmp_path / "plan_2.geo")) == pytest.approx(60)


def test_scale_and_several_roles_from_flags(tmp_path, ylt_command):
    path = written(tmp_path, ONE_WAY_GEO.replace("slab m=9", "deck"))
    roles = ("--group", "deck=slab m=9", "--group", "deck=load q=2", "--scale", "0,5", "--json")
    assert ylt_command("solve", path, "--method", "predict", *roles)[1]["upper"] == pytest.approx(8 * 9 / 9 / 2)
    assert "lie at x = 0, 6" in ylt_command("check", path, "--group", "x:5=clamped")[2]


@pytest.mark.parametrize(("way", "origin"), [((1, 0), (0, 2)), ((0, -1), (3, 0)), ((-0.6, 0.8), (4e5, 5e6))])
def test_a_wall_stands_where_it_was_drawn(way, origin, tmp_path, ylt_command):
    """It is 6 long and 4 high, and spans between its floors on its vertical bars."""
    ends, script = np.array([origin, np.add(origin, np.multiply(way, 6))]), ONE_WAY_GEO
    for flat, (x, y), z in (
        ("0, 0, 0", ends[0], 1),
        ("6, 0, 0", ends[1], 1),
        ("6, 4, 0", ends[1], 5),
        ("0, 4, 0", ends[0], 5),
    ):
        script = script.replace(f"{{{flat}}}", f"{{{x:.12g},{y:.12g},{z}}}")
    path = written(tmp_path, script.replace("m=9", "mx=9 my=2").replace('Physical Curve("supported") = {2, 4};', ""))
    found = ylt_command("solve", path, "--group", "z:min=wall", "--group", "z:5=wall", "--json")[1]
    assert found["lower"] <= 1 + 1e-7 and found["upper"] == pytest.approx(1, rel=1e-4)
    (line,) = found["pattern"]["yield_lines"]
    assert np.array(sorted([line["start"], line["end"]])) == pytest.approx(
        np.array(sorted([*end, 3] for end in ends)), abs=0.02, rel=0
    )
    assert ylt.verify(tmp_path / "model_ylt.msh").holds
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.open(str(tmp_path / "model_ylt.msh"))
    xyz = gmsh.model.mesh.getNodes()[1].reshape(-1, 3)
    gmsh.finalize()
    assert LineString(ends).buffer(1e-6).covers(shapely.multipoints(xyz[:, :2])) and np.ptp(xyz[:, 2]) == pytest.approx(
        4
    )
    assert ylt_command("convert", "model_ylt.msh", "-o", "again.geo")[0] == 0
    assert_brackets(ylt.solve(ylt.read(tmp_path / "again.geo"), "bounds"), 1)
