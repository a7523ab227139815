"""Slabs in which a capacity is zero. Most tests solve one mesh, as the upper bound takes far longer than the lower."""

from dataclasses import replace

import numpy as np
import pytest
from shapely import LineString, MultiPoint, Point, Polygon, box

import ylt_plugin as ylt
from ylt_plugin import Johansen, Load, Slab, Support, Zone
from ylt_plugin.bounds.at_load import Fineness, elastic_plastic
from ylt_plugin.bounds.lower import SafeField
from ylt_plugin.bounds.lower_rounds import first_lower_mesh, lower_round, next_lower_mesh
from ylt_plugin.bounds.repair import repaired
from ylt_plugin.placing.resolve import resolve
from ylt_plugin.placing.symmetry import fold
from ylt_plugin.solvers.clock import Clock

NO_TOP, NO_BOTTOM = Johansen(1, 1, 0, 0), Johansen(0, 0, 1, 1)
UNIT = box(-0.5, -0.5, 0.5, 0.5)


def centred(side):
    return box(-side / 2, -side / 2, side / 2, side / 2)


def laboratory_slab(*dead):
    """After Elstner and Hognestad: a square on edges that can lift, loaded through a stub. The factor is P / m."""
    stub = centred(0.254)
    zones = [Zone(centred(1.829), NO_TOP), Zone(stub, Johansen(30))]
    return Slab(zones, [Support(centred(1.778).boundary, liftoff=True)], [Load(stub, 1 / stub.area), *dead])


def three_edges():
    return Slab([Zone(UNIT, NO_TOP)], [Support(LineString(UNIT.exterior.coords[:4]))], [Load(UNIT)])


def rounds(slab, count=1):
    """The folded plan, and the lower bound of each round."""
    plan = fold(resolve(slab)).part
    found = [lower_round(plan, first_lower_mesh(plan), 1e-3, Clock())]
    while len(found) < count:
        found.append(lower_round(plan, next_lower_mesh(plan, found[-1].moments.mesh, found[-1]), 1e-3, Clock()))
    return plan, [lower.safe for lower in found]


def test_the_laboratory_slab_is_bracketed_and_verified(tmp_path):
    """Its pattern with corner levers gives 7.63."""
    result = ylt.solve(laboratory_slab(), "bounds", gap=0.05)
    assert 0.95 * 7.5 < result.lower <= 7.63 and result.gap <= 0.05
    assert not result.warnings and result.details["at_load"]["unique"]
    result.write(tmp_path / "result.msh")
    assert ylt.verify(tmp_path / "result.msh").holds


def test_an_overhang_changes_nothing_and_draws_no_refinement():
    """The square with no top steel collapses between 21.409 and 21.470."""
    _, fields = rounds(Slab([Zone(centred(1.4), NO_TOP)], [Support(UNIT.boundary)], [Load(UNIT)]), 3)
    assert 0.995 * 21.409 < fields[-1].bound < 21.470


@pytest.mark.parametrize("side", [1.1, 1.004])
@pytest.mark.parametrize("dead", [False, True])
def test_a_loaded_overhang_gets_no_bound(side, dead):
    loads = [Load(UNIT), Load(centred(side), dead=dead)]
    assert rounds(Slab([Zone(centred(side), NO_TOP)], [Support(UNIT.boundary)], loads))[1] == [None]


def test_rounding_carries_no_overhang_that_lies_between_supports():
    """The tongue hangs into an opening."""
    shape = UNIT - (centred(0.4) - box(-0.1, -0.2, 0.1, -0.196))
    walls = [Support(UNIT.boundary), Support(centred(0.4).boundary)]
    assert rounds(Slab([Zone(shape, NO_TOP)], walls, [Load(shape)]))[1] == [None]


def test_a_sector_between_mirror_lines_is_stressed_to_its_tip():
    """A slice of a regular polygon collapses at 6 m / r^2, with r the inner radius."""
    tip, first, second = (0, 0), (1, -0.1), (1, 0.1)
    slice_ = Polygon([tip, first, second])
    supports = [Support(LineString([first, second])), Support(LineString([first, tip, second]), "symmetry")]
    assert 0.98 * 6 < rounds(Slab([Zone(slice_, NO_TOP)], supports, [Load(slice_)]))[1][0].bound <= 6


def test_dead_load_on_supports_that_lift():
    """The dead load is 1.58 in all, and no part of it deflects more than the stub."""
    _, (safe,) = rounds(laboratory_slab(Load(centred(1.778), 0.5, dead=True)))
    assert 7.4 - 1.58 < safe.bound < 7.63


@pytest.mark.parametrize("upside_down", [False, True])
def test_eight_points_round_a_column(upside_down):
    """Guandalini's slabs. A straight fold beside the column is 2.76 long within the octagon of the points, which
    stand 1.25 and 0.47 from it. The rest of the slab folds away at no cost."""
    points = MultiPoint([(i * x, j * y) for i in (1, -1) for j in (1, -1) for x, y in ((1.38, 0.6), (0.6, 1.38))])
    column = centred(0.26)
    if upside_down:
        zones = [Zone(centred(3), NO_TOP), Zone(column, Johansen(30))]
        slab = Slab(zones, [Support(points, "column")], [Load(column, 1 / column.area)])
    else:
        slab = Slab([Zone(centred(3), NO_BOTTOM)], [Support(column, "column")], [Load(points, 1 / 8)])
    straight_fold = 2.76 / (2 * (1.25 + 0.47) / 8)
    assert 0.98 * straight_fold < rounds(slab)[1][0].bound <= straight_fold


def test_twist_reaches_a_free_edge():
    """Without twist the slab spans one way, and carries 8. The Y-shaped pattern gives 14.14."""
    assert 12 < rounds(three_edges())[1][0].bound < 14.14


@pytest.mark.parametrize("degrees", [0, 25])
def test_one_way_steel_spans_in_strips(degrees):
    """The longest strip carries 8 m / L^2."""
    slab = Slab([Zone(UNIT, Johansen(1, 0, 0, 0, degrees))], [Support(UNIT.boundary)], [Load(UNIT)])
    exact = 8 * np.cos(np.radians(degrees)) ** 2
    assert 0.98 * exact < rounds(slab)[1][0].bound <= exact


def test_a_patch_on_one_way_steel_is_carried_by_its_own_strip():
    slab = Slab([Zone(UNIT, Johansen(1, 0, 1, 0))], [Support(UNIT.boundary)], [Load(box(0, 0.1, 0.2, 0.25))])
    reaction = 0.2 * 0.4
    exact = 1 / (reaction * 0.5 + reaction**2 / 2)
    assert 0.98 * exact < rounds(slab)[1][0].bound <= exact


@pytest.mark.parametrize("share", [0.5, 1])
def test_the_field_at_a_load_beside_a_free_edge(share):
    plan, (safe,) = rounds(three_edges())
    field = elastic_plastic(plan, safe, share * safe.bound, Fineness(50, np.empty((0, 2)), 0), Clock())
    assert field.equilibrium_residual < 1e-6 and field.yield_residual < 1e-4


def test_a_repair_keeps_to_beams_clamps_and_lifting_columns():
    supports = [
        Support(LineString([(-0.5, -0.5), (0.5, -0.5)]), "clamped", m_top=0),
        Support(LineString([(-0.5, 0.5), (0.5, 0.5)]), "beam", m=0.2, m_top=0),
        Support(MultiPoint([(-0.5, 0.5), (0.5, 0.5)]), "column", liftoff=True),
    ]
    _, (safe,) = rounds(Slab([Zone(UNIT, replace(NO_TOP, mx_top=1))], supports, [Load(Point(0.1, 0)), Load(UNIT)]))
    unknowns = safe.unknowns + 1e-6 * np.random.default_rng(0).normal(size=len(safe.unknowns))
    assert not SafeField(safe.space, unknowns, safe.load_factor).holds
    for least_room in (1e-5, 1e-6, 1e-7):
        unknowns = repaired(safe.space, unknowns, safe.load, least_room)
    field = SafeField(safe.space, unknowns, safe.load_factor)
    assert field.equilibrium_residual < 1e-8 and field.yield_residual < 1e-6


def test_lines_are_laid_out_on_the_laboratory_slab_under_its_weight():
    """Its loads, cut by the mirror lines, have edges of no length. Without the weight it carries under 7.63."""
    result = ylt.solve(laboratory_slab(Load(centred(1.778), 0.5, dead=True)), "layout", simplify=0.05)
    assert 6.5 < result.upper < 7.63 and not any("failed" in text for text in result.warnings)
