"""Beams at weak clamps, openings, edges and mirror lines. The slab is a strip of unit width with m = 1."""

import warnings
from dataclasses import replace

import pytest
from shapely import LineString, MultiLineString

import ylt_plugin as ylt
from tests.support.slabs import ONE_WAY_GEO, assert_brackets, beam, written
from ylt_plugin.placing.resolve import resolve

SIMPLE = {0: "supported", 1: "supported"}


def with_beam(slab, start, end, y=0.5, **more):
    return replace(
        slab, supports=[*slab.supports, ylt.Support(LineString([(start, y), (end, y)]), "beam", m=2)], **more
    )


@pytest.mark.parametrize(("fixity", "y"), [(0, 0.5), (0.5, 0.4)])
def test_a_beam_is_pinned_at_a_weak_clamp(fixity, y, tmp_path):
    """q = 8 (m + fixity + B) / L^2."""
    weak = {"kind": "clamped", "m_top": fixity}
    slab = with_beam(beam(4, {0: weak, 4: weak}), 0, 4, y)
    result, exact = ylt.solve(slab, "bounds"), 8 * (1 + fixity + 2) / 16
    assert_brackets(result, exact)
    assert ylt.solve(slab, "layout").upper == pytest.approx(exact, rel=1e-3)
    result.write(tmp_path / "result.msh")
    assert ylt.verify(tmp_path / "result.msh").holds and "is pinned at" in resolve(slab).warnings[0]


def test_a_beam_runs_on_over_a_weak_clamp_on_a_mirror_line():
    """Two propped spans with 1 + 2 in the span, and the beam's 2 alone over the support."""
    slab = with_beam(beam(8, {0: "supported", 4: {"kind": "clamped", "m_top": 0}, 8: "supported"}), 0, 8)
    assert_brackets(ylt.solve(slab, "bounds"), 2 * (3**0.5 + 5**0.5) ** 2 / 16)


def test_a_beam_that_runs_past_the_slab_is_cut_off():
    slab = with_beam(beam(4, {0: "supported", 4: "supported"}), -0.15, 4.15)
    assert_brackets(ylt.solve(slab, "bounds"), 8 * 3 / 16)
    assert "cut off at the edge (length 0.15 less)" in resolve(slab).warnings[0]
    with pytest.raises(ylt.InputError, match="outside the slab"):
        resolve(with_beam(beam(1, SIMPLE), 0, 1.5))


def test_beams_may_cross_at_the_edge():
    grid = MultiLineString([[(-0.02, 0), (1.02, 0)], [(0.5, -0.02), (0.5, 1.02)]])
    slab = replace(beam(1, SIMPLE), supports=[ylt.Support(grid, "beam", m=1)])
    assert resolve(slab).slab.supports[0].geometry.length == pytest.approx(2)


def test_a_beam_s_defaults_and_its_share_on_a_mirror_line(tmp_path):
    text = ONE_WAY_GEO + 'Physical Curve("beam m=90") = {1}; Physical Curve("symmetry") = {1};'
    defaults = resolve(ylt.read(written(tmp_path, text))).defaults
    assert "'beam m=90': m_top=90" in defaults and "m=180 and m_top=180" in defaults[-1]


def test_lines_that_cross_by_rounding_leave_no_empty_piece(tmp_path):
    text = 'SetFactory("OpenCASCADE"); Rectangle(1) = {-0.225, -0.225, 0, 18.45, 18.45};'
    text += 'Physical Surface("slab") = {1}; Physical Curve("dead q=1") = {1:4};'
    slab = ylt.read(written(tmp_path, text))
    with warnings.catch_warnings(action="error"):
        account = resolve(slab).accounts[-1]
    assert account.drawn.parts == 1 and account.analysed.force == pytest.approx(4 * 18.45)
