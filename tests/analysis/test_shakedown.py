from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import Point, box

import ylt_plugin as ylt
from tests.support.plates import elastic_mx
from tests.support.slabs import SAMPLES, SQUARE, across, beam, case, square
from ylt_plugin import Johansen, Load, Mises, Zone
from ylt_plugin.bounds.shakedown import Elastic

TWO_SPANS = dict.fromkeys((0, 1, 2), "supported")


def test_a_stiffer_zone_attracts_moment():
    """With one span loaded, the moment over the wall is q L^2 / 8 times the other span's share of the stiffness."""
    stiff = Zone(box(1, 0, 2, 1), Johansen(1), nu=0, stiffness=3)
    assert elastic_mx(beam(2, TWO_SPANS, [Load(SQUARE)], [stiff], nu=0), 50, 1, 0.5) == pytest.approx(-0.75 / 8)


@pytest.mark.parametrize(
    ("slab", "factors", "mode"),
    [
        (beam(1, {0: "clamped", 1: "clamped"}, [Load(SQUARE, low=-1)], nu=0), (12, 12, 16), "alternating plasticity"),
        (beam(2, TWO_SPANS, [Load(SQUARE), Load(box(1, 0, 2, 1))], nu=0), (8, 9.545, 11.657), "incremental collapse"),
        (
            beam(2, TWO_SPANS, [Load(SQUARE, case="a"), Load(box(1, 0, 2, 1), case="a")], nu=0),
            (8, 11.657, 11.657),
            "plastic collapse",
        ),
        (
            beam(1, {0: "clamped", 1: "clamped"}, [Load(SQUARE), Load(SQUARE, 4, dead=True)], nu=0),
            (8, 12, 12),
            "plastic collapse",
        ),
    ],
)
def test_beams(slab, factors, mode):
    result = ylt.shakedown(slab)
    found = (result.details["elastic_limit"], result.lower, result.upper, result.details["limit_load"]["lower"])
    assert found == pytest.approx((*factors[:2], *factors[1:]), rel=0.01)
    # `lower` and `upper` are capped by the limit load, so the factors themselves are held to the closed forms too.
    assert result.details["melan"] == pytest.approx(factors[1], rel=0.01)
    assert min(result.details["koiter"], result.details["alternating_plasticity"] or np.inf) == pytest.approx(
        factors[1], rel=0.01
    )
    assert result.details["mode"] == mode and result.estimate and not result.details["singular_points"]


def test_a_combination_factors_both_ends_of_the_range():
    slab = beam(1, {0: "clamped", 1: "clamped"}, [Load(SQUARE, 0.5, low=-1, case="Q")], nu=0)
    result = ylt.shakedown(slab, combinations=[ylt.Combination("ULS", {"Q": 2})])
    assert result.details["elastic_limit"] == pytest.approx(12 / 2, rel=0.01)


def test_one_constant_load_gives_the_limit_load():
    result = ylt.shakedown(square(Mises(), loads=[Load(SQUARE, low=1)]))
    assert (result.details["melan"], result.details["koiter"]) == pytest.approx((25.02, 25.02), rel=0.01)


@pytest.mark.long
@settings(max_examples=4)
@given(
    st.sampled_from([0.3, 0.5, 0.65]),
    st.sampled_from([-1, -0.4, 1e-300, 0.5]),
    st.sampled_from([Mises(), Johansen(1, 2, 0.7)]),
    st.sampled_from(["supported", "clamped"]),
)
def test_elastic_limit_below_shakedown_below_limit_load(split, low, criterion, kind):
    loads = [Load(box(0, 0, split, 1), low=low), Load(box(split, 0, 1, 1))]
    result = ylt.shakedown(square(criterion, kind, loads), gap=0.05)
    melan, koiter = result.history[-1].lower, result.history[-1].upper
    assert result.details["elastic_limit"] <= melan * 1.05 and melan <= koiter * 1.001
    assert melan <= result.details["limit_load"]["upper"]


def test_factors_out_of_order_are_a_failure(monkeypatch):
    melan = Elastic.melan
    monkeypatch.setattr(Elastic, "melan", lambda *given: replace(found := melan(*given), factor=2 * found.factor))
    with pytest.raises(ylt.AnalysisError, match="Melan's factor"):
        ylt.shakedown(square(loads=[Load(SQUARE)]), gap=0.1)


def test_singular_points_are_named():
    for slab, place in ((case("steel_l_plate"), "(0.5, 0.5)"), (square(loads=[Load(Point(0.25, 0.5))]), "(0.25, 0.5)")):
        result = ylt.shakedown(slab, gap=0.05)
        assert not result.converged and any("unbounded" in w and place in w for w in result.warnings)


def test_the_command_and_its_views(ylt_command, tmp_path):
    arguments = ("--set", "nx=3", "--set", "ny=1", "--gap", "5%", "-o", "a.msh", "--report", "a.html", "--json")
    found = ylt_command("shakedown", SAMPLES / "continuous_floor.geo", *arguments)[1]
    assert (
        found["load_cases"] == 3
        and found["elastic_limit"] < found["lower"] <= found["upper"] <= found["limit_load"]["upper"]
    )
    assert "Residual moment Mxy" in (tmp_path / "a.msh").read_text()


def test_too_many_cases():
    with pytest.raises(ylt.InputError, match="limit is 12"):
        ylt.shakedown(square(loads=[Load(across(x)) for x in np.linspace(0.1, 0.9, 13)]))


@pytest.mark.parametrize("dead", [0, 6])
def test_the_reliability_at_which_the_loads_are_just_carried(dead):
    """24 (1 - 0.1 index) = 18"""
    loads = [Load(SQUARE, 18 - dead), Load(SQUARE, dead, dead=True)]
    found = ylt.solve(square(Johansen(), loads=loads, cov=0.1), "bounds", reliability="find").details["reliability"]
    assert 2.47 <= found["index"] <= 2.5 and found["level"] == NormalDist().cdf(found["index"])


def test_each_zone_has_its_own_scatter():
    weak = Zone(box(0.8, 0, 1.2, 1), Johansen(1), cov=0.2)
    result = ylt.solve(
        beam(2, {0: "supported", 2: "supported"}, zones=[weak], cov=0.05), "bounds", reliability=NormalDist().cdf(2)
    )
    assert result.upper == pytest.approx(2 * 0.6, rel=0.01)


def test_a_normal_law_without_strength_is_refused():
    with pytest.raises(ylt.InputError, match="lognormal"):
        ylt.solve(square(Johansen(), cov=0.3), reliability=0.9999)
