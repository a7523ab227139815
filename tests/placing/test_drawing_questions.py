"""Drawings that can mean two things, of which the one taken may be the stronger."""

import pytest
import shapely
from shapely import LineString, MultiLineString, Point, box

import ylt_plugin as ylt
from tests.support.slabs import written
from ylt_plugin.placing.resolve import resolve

FLOOR = box(0, 0, 12, 8)


def lines(*xs):
    return MultiLineString([[(x, 0), (x, 8)] for x in xs])


def asked(shape, kind="supported", scale=1, openings=()):
    def scaled(geometry):
        return shapely.transform(geometry, lambda xy: xy * scale)

    supports = [ylt.Support(scaled(lines(0, 12))), ylt.Support(scaled(shape), kind, m=90 if kind == "beam" else None)]
    return resolve(ylt.Slab([ylt.Zone(scaled(FLOOR), ylt.Johansen(20))], supports, openings=openings)).questions


CORE = box(4, 2, 7, 5)
FACES = {
    "a pair": lines(5.9, 6.1),
    "a thick pair": lines(5.7, 6.3),
    "the inner face of an end wall": lines(0.2),
    "nearly parallel": MultiLineString([[(6, 1), (6, 7)], [(6.2, 1), (6.3, 6)]]),
    "an outline": box(3, 3.9, 9, 4.1).boundary,
    "an outline over the edge": box(3, -0.1, 9, 0.1).boundary,
    "a pier": box(6, 4, 6.4, 4.4).boundary,
    "an L": LineString([(3, 2), (8, 2), (8, 6)]).buffer(0.1, cap_style="flat", join_style="mitre").boundary,
    "a core": CORE.buffer(0.25, join_style="mitre").difference(CORE).boundary,
    "a round core": Point(6, 4).buffer(2.2).difference(Point(6, 4).buffer(2)).boundary,
}
MEMBERS = {
    "a corridor": lines(5.5, 6.4),
    "a lift shaft": box(5, 3, 6.1, 4.4).boundary,
    "a round shaft": Point(6, 4).buffer(0.8).boundary,
    "walls in line": MultiLineString([[(6, 0), (6, 3.9)], [(6, 4.1), (6, 8)]]),
    "walls that pass each other's ends": MultiLineString([[(6, 0), (6, 4.1)], [(6.3, 4), (6.3, 8)]]),
}


@pytest.mark.parametrize("scale", [1, 1000])
@pytest.mark.parametrize("name", FACES)
def test_a_wall_drawn_by_its_faces(name, scale):
    questions = asked(FACES[name], scale=scale)
    assert questions and all(one.kind == "drawing" and "faces of one wall" in one.what for one in questions)


@pytest.mark.parametrize("scale", [1, 1000])
@pytest.mark.parametrize("name", MEMBERS)
def test_separate_walls(name, scale):
    assert not asked(MEMBERS[name], scale=scale)


def test_the_question_is_between_the_faces():
    (question,) = asked(FACES["a pair"])
    assert question.position == (6, 4) and "0.2 apart" in question.what


def test_faces_that_hold_their_own_sides():
    assert not asked(lines(5.9, 6.1), openings=[box(5.99, 0, 6.01, 8)]) and not asked(lines(5.9, 6.1), "clamped")


@pytest.mark.parametrize("shape", [lines(5.85, 6.15), box(0, 3.25, 12, 4.75).boundary])
def test_a_beam_drawn_by_its_faces(shape):
    assert "faces of one beam" in asked(shape, "beam")[0].what


def test_ribs_and_trimmers_are_beams():
    assert not asked(lines(*(0.6 * n for n in range(1, 20))), "beam")
    assert not asked(box(3, 3, 8, 4).boundary, "beam", openings=[box(3, 3, 8, 4)])


def zones(folder, outer, inner, x=1):
    text = f'SetFactory("OpenCASCADE"); Rectangle(1) = {{0, 0, 0, 6, 4}}; Rectangle(2) = {{{x}, 1, 0, 2, 2}};'
    text += f'Physical Surface("slab {outer}") = {{1}}; Physical Surface("slab {inner}") = {{2}};'
    return resolve(ylt.read(written(folder, text))).questions


SECTION = "h=200 cover=25 fck=30"


@pytest.mark.parametrize(
    ("outer", "inner", "x", "mend"),
    [
        ("m=20 m_top=0", "my=50", 1, "my_top=0, or my_top=50"),
        ("m=20 m_top=0", "m=50 mx_top=0", 1, "my_top=0"),
        ("m=20 m_top=0", "m=50", 6, "m_top=0"),
        ("m=20", "mx=50", 1, "mx_top=20"),
        ("m=20", "extra bottom bars m=50", 1, "m_top=20"),
        ("mx=20 my=5 angle=30", "mx=50 my=5", 1, "angle=30"),
        ("mx=0.02", "nu=0.1", 1, "my=VALUE"),
        ("m=0.02", "", 6, "m=VALUE"),
        (f"{SECTION} m=50", "h=150", 1, "its own m"),
        (f"{SECTION} bottom=12@200 fyk=250", f"{SECTION} bottom=12@100", 6, "fyk=250"),
    ],
)
def test_a_default_that_strengthens_a_zone(outer, inner, x, mend, tmp_path):
    assert mend in zones(tmp_path, outer, inner, x)[0].mend


@pytest.mark.parametrize(
    ("outer", "inner", "x"),
    [
        ("m=20 m_top=0", "my=50 my_top=0", 1),
        ("m=20", "m=50", 1),
        ("m=20", "m_top=50", 1),
        ("m=20", "m=20 m_top=0", 6),
        (f"{SECTION} bottom=12@200", "my=50", 1),
    ],
)
def test_a_zone_that_is_as_typed(outer, inner, x, tmp_path):
    assert not zones(tmp_path, outer, inner, x)
