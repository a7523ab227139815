"""Beams, squares and round slabs whose collapse load is known, and the reference cases."""

from dataclasses import replace

import numpy as np
import pytest
from shapely import MultiPoint, Point, box

import ylt_plugin as ylt
from tests.support.slabs import (
    REFERENCES,
    SAMPLES,
    SQUARE,
    across,
    assert_brackets,
    beam,
    case,
    some_long,
)
from ylt_plugin import Johansen, Load, Support, Zone

LONG_BRACKETS = ("apartment", "four_groups", "hexagon_notched", "orthotropic_panel", "square_free_edge")
PIN = "supported"
# Beams, whose collapse loads follow from one or two hinges.
BEAMS = {
    "simple span": (beam(2, {0: PIN, 2: PIN}), 2),
    "cantilever": (beam(2, {0: "clamped"}), 0.5),
    "half span": (beam(1, {0: PIN, 1: "symmetry"}), 2),
    "two spans": (beam(4, {0: PIN, 2: PIN, 4: PIN}), (6 + 32**0.5) / 4),
    "partial fixity": (beam(2, dict.fromkeys((0, 2), {"kind": "clamped", "m_top": 0.25})), 2.5),
    "fixity above the slab's": (beam(2, dict.fromkeys((0, 2), {"kind": "clamped", "m_top": 9})), 4),
    "inner clamp": (beam(3, {1: "clamped"}), 0.5),
    "line load": (beam(4, {0: PIN, 4: PIN}, [Load(across(1))]), 4 / 3),
    "edge load": (beam(2, {0: "clamped"}, [Load(across(2))]), 0.5),
    "patch load": (beam(4, {0: PIN, 4: PIN}, [Load(box(1, 0, 3, 1))]), 2 / 3),
    "dead load": (beam(2, {0: PIN, 2: PIN}, [Load(box(0, 0, 2, 1), 0.5, dead=True), Load(across(1))]), 1.5),
    "uplift": (beam(2, {0: PIN, 2: PIN}, [Load(box(0, 0, 2, 1), 0.5, dead=True), Load(box(0, 0, 2, 1), -1)]), 2.5),
    "weak zone": (beam(4, {0: PIN, 4: PIN}, zones=[Zone(box(0, 0, 1, 1), Johansen(0.3))]), 0.2),
    "rigid zone": (beam(4, {0: PIN, 4: PIN}, zones=[Zone(box(1, 0, 3, 1), Johansen(1e6))]), 2 / 3),
    "point load": (beam(4, {0: PIN, 4: PIN}, [Load(Point(1, 0.5))]), 4 / 3),
    "point columns": (
        replace(beam(4, {}), supports=[Support(MultiPoint([(0, 0), (0, 1), (4, 0), (4, 1)]), "column")]),
        0.5,
    ),
    # Pure twist: P = 2 M, with hogging along the x bars and sagging along the y bars, both at 45 degrees to the edges.
    "skew bars": (
        ylt.Slab(
            [Zone(SQUARE, Johansen(1, 3, 1.5, 3, angle=45))],
            [Support(MultiPoint([(0, 0), (1, 0), (0, 1)]), "column")],
            [Load(Point(1, 1))],
        ),
        3,
    ),
    "turned bars": (replace(beam(2, {0: PIN, 2: PIN}), zones=[Zone(box(0, 0, 2, 1), Johansen(1, 3, angle=90))]), 6),
    "footprint": (replace(beam(3, {}), supports=[Support(box(2, -0.5, 3, 1.5), "column")]), 0.5),
    "tipping": (
        beam(3, {0: {"liftoff": True}, 2: {"liftoff": True}}, [Load(box(0, 0, 2, 1), 0.2, dead=True), Load(across(3))]),
        0.4,
    ),
}


@pytest.mark.parametrize("name", some_long(REFERENCES, *LONG_BRACKETS))
def test_cases_are_bracketed(name):
    gap = 0.02 if name == "flat_slab_35_columns" else 0.01
    result = ylt.solve(case(name), "bounds", gap=gap)
    assert result.converged and result.gap <= gap and result.pattern is None
    assert result.lower <= REFERENCES[name][1] and result.upper >= REFERENCES[name][0]
    data = result.as_dict()
    load = result.lower * data["live_load"] + data["dead_load"]
    assert sum(r.force for r in result.reactions) == pytest.approx(load, rel=1e-6)


@pytest.mark.parametrize("name", BEAMS)
def test_beams_are_bracketed(name, tmp_path):
    slab, exact = BEAMS[name]
    result = ylt.solve(slab, "bounds")
    assert_brackets(result, exact)
    result.write(tmp_path / "beam.msh")
    assert ylt.verify(tmp_path / "beam.msh").holds


@pytest.mark.parametrize("name", BEAMS)
def test_beams_have_exact_patterns(name):
    slab, exact = BEAMS[name]
    assert ylt.solve(slab, "layout").upper == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize(("criterion", "exact"), [(Johansen(), 6), (ylt.Mises(), 6.52)])
def test_round_slab(criterion, exact):
    slab = ylt.read(SAMPLES / "circular_plate.geo")
    result = ylt.solve(replace(slab, zones=[replace(slab.zones[0], criterion=criterion)]), "bounds")
    assert result.lower == pytest.approx(exact, rel=0.01) and result.upper == pytest.approx(exact, rel=0.01)
    assert result.lower <= exact * 1.001
    assert any("chords" in text for text in result.defaults)


def test_reactions_follow_the_lever_rule():
    result = ylt.solve(BEAMS["line load"][0], "bounds")
    assert [r.force / result.lower for r in result.reactions] == pytest.approx([0.75, 0.25], rel=1e-5)


def lines(name):
    found = ylt.solve(case(name), "layout").pattern.yield_lines
    return np.array(
        sorted(
            np.round([*np.ravel(sorted(np.round([n.start, n.end], 4).tolist())), n.rotation], 4).tolist() for n in found
        )
    )


def test_textbook_patterns():
    assert lines("square_supported") == pytest.approx(np.array([[0, 0, 1, 1, 8**0.5], [0, 1, 1, 0, 8**0.5]]), abs=1e-3)
    x = 4 - 8**0.5
    expected = [[0, 0, 0, 1, -1 / x], [x, 0, x, 1, 1 / x + 1 / (2 - x)]]
    assert lines("propped_strip") == pytest.approx(np.array(expected), abs=2e-3)
