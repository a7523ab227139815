"""A slab 6 long and 2 wide with m = 20 spans between two walls, with a beam of m = 100 along the span."""

from dataclasses import replace

import pytest
from shapely import LineString, affinity, box

import ylt_plugin as ylt
from ylt_plugin.output.record import model_data
from ylt_plugin.placing.resolve import resolve

SPAN, EDGE = LineString([(0, 1), (6, 1)]), LineString([(0, 0), (6, 0)])
WALLS = [ylt.Support(LineString([(x, 0), (x, 2)])) for x in (0, 6)]
SLAB, HOLE, NOTCH, RIGHT_ACROSS = box(0, 0, 6, 2), box(2.5, 0.5, 3.5, 1.5), box(2.5, -1, 3.5, 1), box(2.5, -1, 3.5, 3)
# At midspan the beam and a width of 1 resist the moment of a unit pressure on the slab, less that on the opening.
WITH_HOLE = (100 + 20) / (2 * 6**2 / 8 - (6 / 4 - 1 / 8))
CLOSE = 5e-4


def floor(openings=(HOLE,), beams=(SPAN,), loads=(), surface=SLAB, supports=WALLS, m=100):
    beams = [ylt.Support(line, "beam", m=m, name=f"beam {number}") for number, line in enumerate(beams)]
    return ylt.Slab([ylt.Zone(surface, ylt.Johansen(20))], [*supports, *beams], loads, openings)


def turned(slab, degrees):
    def turn(shape):
        return affinity.rotate(shape, degrees, (0, 0))

    zones, supports = (
        [replace(t, geometry=turn(t.geometry)) for t in things] for things in (slab.zones, slab.supports)
    )
    return replace(slab, zones=zones, supports=supports, openings=[turn(shape) for shape in slab.openings])


def beam_length(slab):
    return resolve(slab).slab.supports[-1].geometry.length


@pytest.mark.parametrize(
    ("slab", "exact", "openings"),
    [
        (floor(), WITH_HOLE, 1),
        (turned(floor([], surface=SLAB.difference(HOLE)), 31), WITH_HOLE, 1),
        (floor([], [EDGE], surface=SLAB.difference(NOTCH)), WITH_HOLE, 0),
        (floor([RIGHT_ACROSS], loads=[ylt.Load(SPAN, 1)]), 8 * 100 / 6**2, 0),
    ],
    ids=["opening", "hole", "notch", "line load"],
)
def test_beam_statics(slab, exact, openings, tmp_path):
    result = ylt.solve(slab)
    assert [result.lower, result.upper, result.pattern.load_factor] == pytest.approx([exact] * 3, rel=CLOSE)
    result.write(tmp_path / "result.msh")
    assert ylt.verify(tmp_path / "result.msh").holds
    for plan in (resolve(slab), resolve(ylt.read(tmp_path / "result.msh"))):
        assert model_data(plan)["openings"] == openings and not plan.warnings


def test_a_half_model_with_the_opening_on_its_mirror_line():
    mirror = ylt.Support(LineString([(3, 0), (3, 2)]), "symmetry")
    half = floor(beams=[LineString([(0, 1), (3, 1)])], surface=box(0, 0, 3, 2), supports=[WALLS[0], mirror])
    result = ylt.solve(half, "bounds")
    assert [result.lower, result.upper] == pytest.approx([WITH_HOLE] * 2, rel=CLOSE)


def test_a_beam_that_ends_on_another_in_an_opening():
    slab = floor([box(2, 0.5, 4, 1.5)], [SPAN, LineString([(3, 0), (3, 1)])])
    assert beam_length(slab) == pytest.approx(1)
    assert ylt.solve(slab).lower == pytest.approx(120 / (9 - 2 * (6 / 4 - 2 / 8)), rel=CLOSE)


def test_a_skew_beam_stays_straight_in_its_exports_and_its_plot(tmp_path):
    slab = floor(beams=[LineString([(0, 0.2), (6, 1.7)])])
    result = ylt.solve(slab, "layout")
    result.plot(tmp_path / "plot.png")
    for name in ("a.msh", "a.med", "a.inp", "a.vtu"):
        result.write(tmp_path / name)
        plan = resolve(ylt.read(tmp_path / name))
        assert len(plan.beams[0][1].geometry.coords) == 2 and not plan.warnings


def test_a_beam_is_still_cut_at_a_joint_and_between_slabs_and_where_it_ends_in_an_opening():
    for slab, length, said in (
        (floor([box(2.99, -1, 3.01, 3)]), 5.98, "separate beams"),
        (floor([], surface=SLAB.difference(RIGHT_ACROSS)), 5, "separate beams"),
        (floor(beams=[LineString([(0, 1), (3, 1)])]), 2.5, "cut off"),
    ):
        assert beam_length(slab) == pytest.approx(length) and said in resolve(slab).warnings[0]
    assert beam_length(floor([box(2.98, 0.9, 3.02, 1.1)])) == pytest.approx(6)  # a duct is no joint


def test_a_cover_hands_over_its_whole_load_and_a_bare_opening_takes_none():
    for opening, force in ((ylt.Opening(HOLE, covered=True), 12), (HOLE, 11)):
        plan = resolve(floor([opening], loads=[ylt.Load(SLAB, 1)]))
        assert plan.accounts[-1].analysed.force == pytest.approx(force, rel=1e-9)
        assert any("carried whole" in text for text in plan.defaults)


def test_a_light_beam_gives_up_what_its_strip_adds():
    result = ylt.solve(floor([RIGHT_ACROSS], loads=[ylt.Load(SPAN, 1)], m=1), "bounds")
    assert [result.lower, result.upper] == pytest.approx([8 / 6**2] * 2, rel=CLOSE)


@pytest.mark.parametrize("opening", [HOLE, NOTCH])
def test_the_checks_see_the_slab_without_its_strips(opening):
    plan = resolve(floor([opening], [SPAN, EDGE]))
    assert plan.frame.restore(plan.with_footprints).hausdorff_distance(SLAB.difference(opening)) < 1e-9
