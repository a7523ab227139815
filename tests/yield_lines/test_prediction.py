from dataclasses import replace
from math import pi, tan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import Point, Polygon

import ylt_plugin as ylt
from tests.support.random_slabs import random_slab, transformed
from tests.support.slabs import case
from ylt_plugin.meshing.generate import first_mesh
from ylt_plugin.meshing.slab_mesh import SlabMesh
from ylt_plugin.placing.resolve import resolve
from ylt_plugin.solvers.clock import Clock
from ylt_plugin.yield_lines.nodal import solve_nodal
from ylt_plugin.yield_lines.optimise import Search


@pytest.mark.parametrize("name", ["skew_deck", "apartment", "orthotropic_panel"])
def test_gradients_against_finite_differences(name):
    plan, rng = resolve(case(name)), np.random.default_rng(0)
    search = Search(solve_nodal(SlabMesh(plan, first_mesh(plan, 40)), Clock()), Clock())
    place = rng.uniform(-1e-3, 1e-3, len(search.place))  # off the grid, whose symmetry breaks the slope
    slope = search.slope(search.at(place))
    assert np.abs(slope).max() > 1e-3
    for direction in rng.normal(size=(3, len(place))):
        difference = (search.load(place + 1e-7 * direction) - search.load(place - 1e-7 * direction)) / 2e-7
        assert slope @ direction == pytest.approx(difference, rel=1e-3)


def on_edges(outline):
    return ylt.Slab([ylt.Zone(outline)], [ylt.Support(outline.boundary)])


def test_forty_sides():
    regular = ylt.solve(on_edges(Point(0, 0).buffer(1, quad_segs=10)), "predict")
    assert regular.upper == pytest.approx(6 * (1 + tan(pi / 40) ** 2))
    angles = np.sort(np.random.default_rng(1).uniform(0, 2 * pi, 40))
    oval = ylt.solve(
        on_edges(Polygon(np.column_stack([1.5 * np.cos(angles), np.sin(angles)]))), "predict", time_limit=10
    )
    assert 6 / 1.5**2 < oval.upper < 6  # between the circles around and inside it


@pytest.mark.parametrize(("name", "reason"), [("square_with_hole", "openings"), ("square_on_corners", "columns")])
def test_prediction_says_why_it_does_not_apply(name, reason):
    with pytest.raises(ylt.InputError, match=reason):
        ylt.solve(case(name), "predict")


@pytest.mark.long
@given(st.sampled_from(["corner_bay", "orthotropic_panel", "hexagon_convex"]), st.floats(0, 360), st.integers(-3, 3))
def test_prediction_ignores_rotation_translation_and_units(name, degrees, power):
    moved = transformed(case(name), 10.0**power, 7.0**power, degrees, (3e3 * 10.0**power, 0))
    assert ylt.solve(moved, "predict").upper == pytest.approx(ylt.solve(case(name), "predict").upper, rel=1e-5)


@given(st.integers(0, 500), st.floats(0, 360))
def test_the_mesh_method_ignores_rotation_units_and_numbering(seed, degrees):
    slab = random_slab(seed, plain=True)
    plan = resolve(slab)
    corners = plan.frame.outward(first_mesh(plan, 20).corners)
    shuffled = np.random.default_rng(seed).permutation(corners)[:, ::-1]
    moved = transformed(replace(slab, mesh=shuffled), 1000, 1e3, degrees, (2e6, -1e6))
    assert ylt.solve(moved, "mesh").upper == pytest.approx(
        ylt.solve(replace(slab, mesh=corners), "mesh").upper, rel=1e-6
    )
