from dataclasses import replace

import pytest
from shapely import box

import ylt_plugin as ylt
from tests.support.slabs import SQUARE, assert_brackets, beam, square
from ylt_plugin import Combination, Johansen, Load, Zone

CASES = square(loads=[Load(SQUARE, 4, dead=True, case="G"), Load(SQUARE, 2, case="Q"), Load(SQUARE, 3, case="S")])
COMBINATIONS = [
    Combination("imposed", {"G": 1.5, "Q": 1.5}),
    Combination("all", {"G": 1, "Q": 2, "S": 4}, multiply=["G", "q", "S"]),
]


def test_the_governing_combination():
    result = ylt.solve(CASES, "bounds", combinations=COMBINATIONS)
    assert_brackets(result, 24 / 20)
    assert result.details["governing"] == "all"
    assert result.details["combinations"][0]["upper"] == pytest.approx((24 - 6) / 3, rel=1e-3)
    assert "(case s), which is in none" in str(ylt.solve(CASES, "predict", combinations=COMBINATIONS[:1]))


@pytest.mark.parametrize(
    ("factors", "cause"), [({"G": 1, "W": 1}, "unknown case 'w'"), ({"G": 1.35}, "no load for the load factor")]
)
def test_bad_combinations_are_refused_before_any_solve(factors, cause):
    heard = []
    with pytest.raises(ylt.InputError, match=cause):
        ylt.solve(CASES, combinations=[*COMBINATIONS, Combination("bad", factors)], progress=heard.append)
    assert not heard


def test_the_least_factor_on_all_capacities(tmp_path):
    result = ylt.design(CASES, combinations=COMBINATIONS, method="bounds")
    assert_brackets(result, 20 / 24)
    assert 20 / 24 <= result.details["capacities"][0]["mx"] <= 1.02 * 20 / 24
    result.write(tmp_path / "a.msh")
    assert ylt.verify(tmp_path / "a.msh").holds


def test_design_needs_no_live_load_and_may_start_too_weak():
    assert_brackets(ylt.design(square(loads=[Load(SQUARE, 48, dead=True)]), method="bounds"), 2)


def test_least_steel():
    """A clamped strip needs m + m_top = q L^2 / 8, and top steel is cheapest: only the short end zones need it."""
    ends = Zone(box(0, 0, 0.6, 1).union(box(3.4, 0, 4, 1)), Johansen(2), name="slab ends")
    slab = beam(4, {0: "clamped", 4: "clamped"}, [Load(box(0, 0, 4, 1), 10)], [ends])
    result = ylt.design(slab, least_steel=True, minimum=1, method="bounds")
    rows = {row["zone"]: row for row in result.details["capacities"]}
    assert rows["slab"]["mx"] + rows["slab ends"]["mx_top"] == pytest.approx(20, rel=0.03)
    assert rows["slab"]["my_top"] == pytest.approx(1, rel=0.05) and result.upper <= 1
    zones = [
        replace(z, criterion=Johansen(*(rows[z.name][k] for k in ("mx", "my", "mx_top", "my_top")))) for z in slab.zones
    ]
    assert 1 <= ylt.solve(replace(slab, zones=zones), "bounds").lower < 1.03
