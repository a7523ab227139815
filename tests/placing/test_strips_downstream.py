"""The strip that carries a beam over an opening, in the checks, the result file and the folded slab."""

import warnings
from dataclasses import replace

import pytest
from shapely import Point, box

import ylt_plugin as ylt
from tests.placing.test_beams_over_openings import SLAB, WALLS, floor


def test_a_strip_that_ends_on_a_wall_is_not_checked_in_shear():
    slab = floor(
        [box(-1, 0.5, 1, 1.5)], loads=[ylt.Load(SLAB, 15)], supports=[replace(WALLS[0], kind="clamped"), WALLS[1]]
    )
    section = ylt.Section(h=250, cover=25, fck=30, bottom="12@150", top="12@150")
    checks = ylt.solve(replace(slab, zones=[ylt.Zone(SLAB, section)]), "bounds", gap=0.1).as_dict()["code_checks"]
    places = [check["position"] for check in checks if check["kind"] == "shear" and check["name"] != "the slab"]
    assert len(places) == 3 and all(Point(0, 1).distance(Point(place)) > 0.5 for place in places)


def test_a_result_with_a_strip_and_a_footprint_verifies(tmp_path):
    slab = floor(supports=[*WALLS, ylt.Support(box(4.8, 0.2, 5, 0.4), "column")])
    ylt.solve(slab, "bounds", gap=0.2).write(tmp_path / "result.msh")
    assert ylt.verify(tmp_path / "result.msh").holds


def test_a_pattern_past_a_round_opening():
    """The fold cuts the beam and a width of 1. The opening takes away a moment of area x (L / 4 - 2 r / 3 pi)."""
    with warnings.catch_warnings(action="error"):
        result = ylt.solve(floor([Point(3, 0.9).buffer(0.5, 4)]), "layout")
    assert result.upper == pytest.approx(120 / (9 - 0.7654 * (1.5 - 0.106)), rel=1e-3)
