"""Beams, varying loads and vehicles, against beam statics."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import LineString, MultiPoint, Point, box

import ylt_plugin as ylt
from tests.support.random_slabs import with_members
from tests.support.slabs import ONE_WAY_GEO, SAMPLES, across, assert_brackets, beam, case, some_long, written
from ylt_plugin.elements import bernstein
from ylt_plugin.elements.deflection import Deflections
from ylt_plugin.elements.sensitivity import movements, sensitivity
from ylt_plugin.meshing.freedom import freedom
from ylt_plugin.meshing.generate import first_mesh
from ylt_plugin.meshing.slab_mesh import SlabMesh
from ylt_plugin.placing.resolve import resolve
from ylt_plugin.placing.symmetry import fold
from ylt_plugin.solvers.clock import Clock
from ylt_plugin.yield_lines.network import Network
from ylt_plugin.yield_lines.nodal import solve_nodal

SIMPLE = {0: "supported", 1: "supported"}


def with_beam(slab, points, m, m_top=None):
    return replace(slab, supports=[*slab.supports, ylt.Support(LineString(points), "beam", m=m, m_top=m_top)])


def on_corners(m):
    square = box(0, 0, 6, 6)
    supports = [
        ylt.Support(square.boundary, "beam", m=m),
        ylt.Support(MultiPoint(square.exterior.coords[:4]), "column"),
    ]
    return ylt.Slab([ylt.Zone(square, ylt.Johansen(10))], supports)


def checked(result, folder):
    result.write(folder / "result.msh")
    verdict = ylt.verify(folder / "result.msh")
    assert verdict.holds, verdict.findings[-1]
    return result


@pytest.mark.parametrize(("m", "exact", "kind", "hinges"), [(30, 960 / 216, "beams", 2), (80, 240 / 36, "slab", 0)])
def test_a_square_on_edge_beams(m, exact, kind, hinges, tmp_path):
    """The less of 8 (m L + 2 B) / L^3 and 24 m / L^2: the beams do not clamp the slab at its corners."""
    result = checked(ylt.solve(on_corners(m)), tmp_path)
    assert_brackets(result, exact)
    assert result.details["mechanism"] == kind and len(result.pattern.beam_hinges) in (hinges, 2 * hinges)
    work = sum(part.work for part in (*result.pattern.yield_lines, *result.pattern.beam_hinges))
    assert work == pytest.approx(exact * result.pattern.live_work, rel=1e-3)
    for method in ("layout", "mesh"):
        assert ylt.solve(on_corners(m), method).upper == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize(
    ("supports", "length", "y", "exact"),
    [
        (SIMPLE, 1, 0.5, 8 * 1.2),  # on the mirror line
        ({0: "clamped", 1: "clamped"}, 1, 0.4, 8 * (1.2 + 1.1)),  # fixed at both ends
        ({0: "supported", 0.5: "symmetry"}, 0.5, 0.4, 8 * 1.2),
        ({**SIMPLE, 2: "supported"}, 2, 0.4, 2 * (1.2**0.5 + 2.3**0.5) ** 2),  # continuous over a wall
    ],
)
def test_a_beam_in_a_one_way_slab(supports, length, y, exact, tmp_path):
    slab = with_beam(beam(length, supports), [(0, y), (length, y)], 0.2, 0.1)
    result = checked(ylt.solve(slab), tmp_path)
    assert_brackets(result, exact)
    assert result.pattern.load_factor < exact * 1.01
    moments = np.array([piece["moments"] for piece in result.details["beams"][0]["diagram"]])
    assert 0 < moments.max() <= 0.2 and (moments.min() < -1e-4) == (exact > 10)


@pytest.mark.parametrize(("sign", "moment"), [(1, 0.2), (-1, 0.1)])
def test_a_beam_that_curves_works_at_the_moment_of_that_sign(sign, moment):
    """w = x (1 - x) has a curvature of 2 all along the span."""
    plan = resolve(with_beam(beam(1, SIMPLE), [(0, 0.4), (1, 0.4)], 0.2, 0.1))
    space = Deflections(SlabMesh(plan, first_mesh(plan, 12)), 2)
    x = plan.frame.outward(space.slab_mesh.mesh.corners)[..., 0]
    ends = [np.repeat(np.arange(3), row) for row in bernstein.powers(2)]
    first, second = x[:, ends].transpose(2, 0, 1)
    values = np.zeros(space.size)
    values[space.unknown] = sign * ((first + second) / 2 - first * second)
    assert space.supported(values).beam_dissipation.sum() * plan.frame.moment == pytest.approx(2 * moment)


@pytest.mark.parametrize(("m_top", "copies"), [(0.1, 2), (0.3, 1)])
def test_unequal_beams_are_not_mirrored(m_top, copies):
    slab = with_beam(with_beam(beam(1, {0: "clamped"}), [(0, 0), (1, 0)], 1, 0.1), [(0, 1), (1, 1)], 1, m_top)
    assert fold(resolve(slab)).copies == copies


def test_verify_holds_a_beam_to_its_hogging_moment(tmp_path):
    checked(ylt.solve(with_beam(beam(1, {0: "clamped"}), [(0, 0.4), (1, 0.4)], 1, 0.2), "bounds"), tmp_path)
    text = (tmp_path / "result.msh").read_text()
    (tmp_path / "result.msh").write_text(text.replace("beam m=1 m_top=0.2", "beam m=1 m_top=0.1"))
    assert "passes its capacity" in ylt.verify(tmp_path / "result.msh").findings[-1]


def test_a_beam_is_pinned_at_a_kink():
    slab = with_beam(beam(1, SIMPLE), [(0, 0.2), (0.5, 0.5), (1, 0.2)], 5)
    assert_brackets(ylt.solve(slab, "bounds"), 8)


@pytest.mark.parametrize("seed", range(6))
def test_the_nodal_and_mesh_forms_agree_on_beams_and_varying_loads(seed):
    plan = resolve(with_members(case(("apartment", "hexagon_notched", "square_with_hole")[seed % 3]), seed, 1.0))
    slab_mesh = SlabMesh(plan, first_mesh(plan, 30))
    motion = Network.on_mesh(slab_mesh).solve(Clock())[0]
    assert motion.load_factor == pytest.approx(solve_nodal(slab_mesh, Clock()).load_factor, rel=1e-5)


def test_design_exports_and_conversion_keep_beams(tmp_path, ylt_command):
    result = checked(ylt.design(on_corners(30), method="bounds"), tmp_path)
    assert result.upper == pytest.approx(216 / 960, rel=1e-3)
    assert result.details["beam_capacities"][0]["m"] == pytest.approx(30 * 216 / 960 / 0.99, rel=1e-3)
    for ending in ("inp", "med", "vtu"):
        result.write(tmp_path / f"a.{ending}")
        assert ylt_command("convert", f"a.{ending}", "-o", "a.geo")[0] == 0
        assert_brackets(ylt.solve(ylt.read(tmp_path / "a.geo"), "bounds"), 960 / 216)
    text = (tmp_path / "result.msh").read_text()
    (tmp_path / "result.msh").write_text(text.replace("beam m=30 m_top=30", "beam m=29 m_top=30"))
    assert "passes its capacity" in ylt.verify(tmp_path / "result.msh").findings[-1]


@pytest.mark.parametrize("method", some_long(["auto", "predict", "layout", "mesh"], "mesh"))
def test_a_span_under_a_triangular_load(method, tmp_path):
    """The greatest moment is q L^2 / (9 sqrt 3), at L / sqrt 3."""
    slab = beam(1, SIMPLE, [ylt.Load(box(0, 0, 1, 1), 0, q_end=1, along="x")])
    result = checked(ylt.solve(slab, method, optimiser="sequential"), tmp_path)
    assert 9 * 3**0.5 * (1 - 1e-7) <= result.upper <= 9 * 3**0.5 * 1.002
    assert method != "auto" or (result.converged and result.lower <= 9 * 3**0.5)


def test_varying_line_loads_and_dead_loads(tmp_path):
    """At the root of a cantilever: 1 / 3 from the line, and 0.6 / 6 from the dead load."""
    line = ylt.Load(LineString([(0, 0.3), (1, 0.3)]), 0, q_end=1, along="x")
    slab = beam(1, {0: "clamped"}, [line, ylt.Load(box(0, 0, 1, 1), 0.6, q_end=0, along="x", dead=True)])
    assert_brackets(checked(ylt.solve(slab), tmp_path), 2.7)
    assert ylt.shakedown(replace(slab, loads=slab.loads[:1]), gap=0.05).upper == pytest.approx(3, rel=0.05)


@pytest.mark.parametrize(
    ("loads", "exact"),
    [
        ([ylt.Load(box(0, 0, 1, 1), -1, q_end=1, along="x")], 36 * 3**0.5),  # a triangular load on each half
        ([ylt.Load(across(x), q) for x, q in ((0.2, -1), (0.4, 1), (0.6, 1), (0.8, -1))], 5),  # with no reactions
    ],
)
def test_loads_that_cancel(loads, exact, tmp_path):
    result = checked(ylt.solve(beam(1, SIMPLE, loads), "bounds"), tmp_path)
    assert_brackets(result, exact)
    assert "lower bound: 0 in all" in str(result)
    assert_brackets(checked(ylt.design(beam(1, SIMPLE, loads), method="bounds"), tmp_path), 1 / exact)


def test_the_work_of_a_varying_load_as_nodes_move():
    loads = [ylt.Load(box(0, 0, 1, 1), 1, q_end=4, along="y"), ylt.Load(across(0.4), 3, q_end=0, along="y")]
    plan = resolve(beam(1, SIMPLE, loads))
    space = Deflections(slab_mesh := SlabMesh(plan, first_mesh(plan, 9)), 2)
    rng, points = np.random.default_rng(0), slab_mesh.mesh.points
    mechanism, moves = (
        space.supported(rng.random(space.size)),
        movements(freedom(points, plan.features, plan.outline_graph[0])),
    )
    step = 1e-6 * rng.normal(size=moves.shape[1])
    moved = Deflections(slab_mesh.moved(points + (moves @ step).reshape(-1, 2)), 2).supported(mechanism.values)
    assert moved.live_work - mechanism.live_work == pytest.approx(sensitivity(mechanism, moves).live @ step, rel=1e-3)


def axles(*rows):
    return [ylt.Wheel(x, 0, force, 0.02, 1) for x, force in rows]


def worst_moment(rows, span):
    """By a fine scan of the beam, with each axle spread over its length."""
    spread = [(x + d, force / 4) for x, force in rows for d in (-0.0075, -0.0025, 0.0025, 0.0075)]
    at, x = np.linspace(-span, 2 * span, 1801)[:, None], np.linspace(0, span, 601)
    return sum(
        f * np.clip(np.minimum((at + d) * (span - x), x * (span - at - d)), 0, None) / span for d, f in spread
    ).max()


# In the second, one axle is off the span.
@pytest.mark.parametrize("rows", [((0, 3), (-1, 2)), pytest.param(((0, 1), (-2.5, 1)), marks=pytest.mark.long)])
def test_a_vehicle_on_a_path_is_placed_as_beam_statics_say(rows, tmp_path):
    path = LineString([(-3, 0.5), (6, 0.5)])
    slab = replace(beam(3, {0: "supported", 3: "supported"}), vehicles=[ylt.Vehicle(path, axles(*rows), case="T")])
    result = checked(ylt.solve(slab, "bounds", combinations=[ylt.Combination("ULS", {"T": 1.5})]), tmp_path)
    assert result.gap <= 0.01 and result.upper >= (exact := 1 / 1.5 / worst_moment(rows, 3)) * 0.999
    assert result.lower == pytest.approx(exact, rel=0.01) and result.details["vehicles"][0]["positions_tried"] > 10
    text, (x, y) = (tmp_path / "result.msh").read_text(), result.details["vehicles"][0]["position"]
    (tmp_path / "result.msh").write_text(text.replace(f'"position": [{x}, {y}]', f'"position": [{x + 0.1}, {y}]'))
    assert "not at its place" in ylt.verify(tmp_path / "result.msh").findings[-1]


def test_a_vehicle_faces_the_way_that_is_worse():
    """Against the path's own direction, the heavy axle stands at the tip with the light one behind it."""
    vehicle = ylt.Vehicle(LineString([(-3, 0.5), (6, 0.5)]), axles((0, 3), (-1, 1)))
    result = ylt.solve(replace(beam(3, {3: "clamped"}), vehicles=[vehicle]), "bounds", gap=0.02)
    assert result.details["vehicles"][0]["angle"] == 180
    assert result.upper == pytest.approx(1 / (3 * 3 + 1 * 2), rel=0.03)


@pytest.mark.parametrize("reach", [3.3, 200])
def test_a_wheel_reaches_the_tip_of_a_short_cantilever(reach):
    """The load factor is least with the axle's edge at the tip, and climbs steeply to both sides."""
    vehicle = ylt.Vehicle(LineString([(-reach, 0.5), (5 + reach, 0.5)]), axles((0, 1)))
    slab = replace(
        beam(5, {0: "supported", 4.7: "supported"}), zones=[ylt.Zone(box(0, 0, 5, 1), ylt.Johansen(9, 9, 1, 1))]
    )
    assert_brackets(ylt.solve(replace(slab, vehicles=[vehicle]), "bounds"), 1 / 0.29)


def test_a_vehicle_beside_a_mirror_line_is_said_to_have_a_twin():
    slab = replace(beam(1, {0: "supported", 1: "symmetry"}), vehicles=[ylt.Vehicle(across(0.5), [ylt.Wheel(0, 0, 1)])])
    assert "its twin" in resolve(slab).questions[0].what


def test_a_wheel_anywhere_on_a_cantilever_breaks_off_a_corner():
    deck = box(0, 0, 1, 6)
    slab = ylt.Slab(
        [ylt.Zone(deck)], [ylt.Support(across(0, 6), "clamped")], vehicles=[ylt.Vehicle(deck, [ylt.Wheel(0, 0, 1)])]
    )
    result = ylt.solve(slab, "bounds", gap=0.02)
    assert_brackets(result, 2, 0.02)


def test_two_vehicles_are_placed_together():
    lanes = [ylt.Vehicle(LineString([(0, y), (4, y)]), [ylt.Wheel(0, 0, 1, 0.04, 0.49)]) for y in (0.25, 0.75)]
    result = ylt.design(replace(beam(4, {0: "supported", 4: "supported"}), vehicles=lanes), method="bounds", gap=0.02)
    assert result.upper == pytest.approx(2 * (1 - 0.005), rel=0.02)
    assert [v["position"][0] for v in result.details["vehicles"]] == pytest.approx([2, 2], abs=0.3)


@pytest.mark.parametrize(("name", "exact"), [("floor_on_beams", 1.8133), ("tank_wall", 1.5), ("bridge_deck", 1.662)])
def test_the_samples_give_their_hand_answers(name, exact, tmp_path):
    result = checked(ylt.solve(ylt.read(SAMPLES / f"{name}.geo"), "bounds", gap=0.01), tmp_path)
    assert result.lower <= exact * 1.002 and result.upper == pytest.approx(exact, rel=0.015) and result.converged
    result.report(tmp_path / "report.html")


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ('Point(8) = {9, 0, 0}; Line(8) = {2, 8}; Physical Curve("beam m=5") = {8};', "outside the slab"),
        ('Point(8) = {3, -4, 0}; Circle(8) = {1, 8, 2}; Physical Curve("beam m=5") = {8};', "is curved"),
        ('Physical Curve("beam") = {1};', "needs its plastic moment"),
        ('Physical Curve("beam load q=5") = {1};', "two things"),
        ('Physical Surface("load q=5 q_end=0") = {1};', "both its keys"),
        ('Physical Curve("load q=5 q_end=0 along=y") = {1};', "no extent"),
        ('Physical Surface("load q=5 q_end=0 along=z") = {1};', "slab is level"),
        ('Physical Surface("vehicle type=lm1_tandum") = {1};', "Did you mean 'lm1_tandem'"),
        (
            'SetFactory("OpenCASCADE"); Rectangle(8) = {1, 1, 0, 4, 2};'
            'Physical Surface("vehicle type=HL-93_truck") = {8};',
            "cannot stand on its surface",
        ),
        (
            'Point(8) = {0, 9, 0}; Point(9) = {6, 9, 0}; Line(8) = {8, 9}; Physical Curve("vehicle type=LM2") = {8};',
            "no wheel",
        ),
    ],
)
def test_refused_members(more, cause, tmp_path):
    with pytest.raises(ylt.InputError, match=cause):
        ylt.read(written(tmp_path, ONE_WAY_GEO + more))


def test_what_does_not_apply_says_so():
    for run in (lambda slab: ylt.solve(slab, "predict"), ylt.shakedown):
        with pytest.raises(ylt.InputError, match="beams"):
            run(with_beam(beam(1, SIMPLE), [(0, 0), (1, 0)], 1))
    with pytest.raises(ylt.InputError, match="curved"):
        resolve(with_beam(beam(1, SIMPLE), shapely.get_coordinates(Point(0.5, 0.5).buffer(0.3))[:20], 1))
