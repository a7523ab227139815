"""The loads of each combination, and one answer from them all."""

from dataclasses import replace
from functools import cache

import pytest
from shapely import MultiLineString, box

import ylt_plugin as ylt
from tests.support.slabs import across
from ylt_plugin.analysis.combinations import governing
from ylt_plugin.analysis.loadings import Loading, loadings_of
from ylt_plugin.analysis.settings import Settings
from ylt_plugin.assessment.check import Check
from ylt_plugin.codes.finding import Finding
from ylt_plugin.model.questions import Question
from ylt_plugin.placing.resolve import resolve
from ylt_plugin.solvers.clock import Clock

DECK = box(0, 0, 5, 2)
WALLS = ylt.Support(MultiLineString([across(0, 2), across(5, 2)]))
G, Q = ylt.Load(DECK, 4, dead=True, case="G", name="g"), ylt.Load(DECK, 2, case="Q", name="q")
W = ylt.Load(DECK, -3, case="W", name="w")
SECTION = ylt.Section(200, 25, 30, "12@200", "12@200")


def span(*loads, strength=SECTION):
    return ylt.Slab([ylt.Zone(DECK, strength)], [WALLS], loads)


def loads_under(slab, **options):
    """For each combination, every load's force, whether it is held, and whether it is arranged."""
    return [
        [(round(q.total * one.plan.frame.moment, 6), q.dead, bool(q.arrange)) for q in one.plan.loads]
        for one in loadings_of(resolve(slab), Settings(**options))
    ]


@pytest.mark.parametrize(
    ("multiply", "held"), [(None, (True, False)), (["g", "q"], (False, False)), (["G"], (False, True))]
)
def test_a_combination_factors_its_own_cases_and_holds_those_that_it_does_not_multiply(multiply, held):
    combination = ylt.Combination("a", {"g": 1.25, "Q": 1.5, "W": 0}, multiply)
    found = loads_under(span(G, Q, W), combinations=[combination], arrange=True)
    assert found == [[(50, held[0], False), (30, held[1], not held[1])]]


def test_the_codes_combinations_hold_the_dead_load_and_arrange_the_live():
    found = loads_under(span(G, Q), loads="characteristic")
    assert found == [[(54, True, False), (30, False, True)], [(40, True, False), (30, False, True)]]


@pytest.mark.parametrize(
    ("key", "flag", "arranged"), [(None, None, False), (None, True, True), (False, True, False), (True, False, True)]
)
def test_the_key_to_arrange_wins_over_the_flag(key, flag, arranged):
    assert loads_under(span(replace(Q, arrange=key)), arrange=flag) == [[(20, False, arranged)]]


def test_loads_with_no_case_come_and_go_by_their_direction():
    slab = span(replace(Q, case=None), replace(W, case=None))
    found = {tuple(force for force, *_ in loads) for loads in loads_under(slab, loads="characteristic")}
    assert found == {(30,), (-45,), (30, -31.5), (-45, 21)}


def test_the_dead_load_alone_is_added_where_all_live_load_lifts_concrete():
    found = loadings_of(resolve(span(G, W)), Settings(loads="characteristic"))
    assert [one.may_govern for one in found] == [True, True, False]
    assert loads_under(span(G, W), loads="characteristic")[-1] == [(54, False, False)]
    assert len(loads_under(span(G, W))) == 2 and len(loads_under(span(G, W, strength=ylt.Johansen(9)))) == 1


def test_only_the_combinations_that_are_named_are_run():
    combinations = [ylt.Combination(name, {"Q": factor}) for name, factor in (("a", 1), ("b", 2))]
    assert loads_under(span(Q), combinations=combinations, combination="b") == [[(40, False, False)]]


@cache
def sound():
    return ylt.solve(span(Q, strength=ylt.Johansen(40)), "bounds", gap=0.1)._answer


@pytest.mark.parametrize(
    ("other", "verdict"),
    [
        ({}, "carries"),
        ({"checks": (Check("shear", "", (0, 0), Finding("", "", {}, 1.1, 1)),)}, "fails"),
        ({"questions": (Question("shear", "somewhere", ""),)}, "undecided"),
        ({"lower": None}, "undecided"),
        ({"lower": 0.9}, "undecided"),
        ({"lower": 0.8, "upper": 0.9}, "fails"),
    ],
)
@pytest.mark.parametrize("may_govern", [True, False])
def test_every_combination_has_a_say_in_the_verdict(other, verdict, may_govern):
    answers = iter([replace(sound(), lower=2.0, upper=2.1), replace(sound(), **{"lower": 3.0, "upper": 3.1} | other)])
    plan = sound()._evidence.plan
    loadings = [Loading("first", plan), Loading("second", plan, may_govern=may_govern)]
    found = governing(lambda *_: next(answers), loadings, Clock(cores=1))
    assert found.verdict == verdict and found.governing == ("second" if "lower" in other and may_govern else "first")


def named(slab, needs_live=True, **options):
    return {one.name: one for one in loadings_of(resolve(slab), Settings(**options), needs_live)}


def test_loads_with_no_case_are_in_the_cases_load_and_dead():
    slab = span(replace(G, case=None), replace(Q, case=None, low=-1))
    (found,) = named(slab, combinations=[ylt.Combination("a", {"Dead": 1.2, "load": 1.6})]).values()
    assert found.formula == "1.2 Dead + factor x [1.6 load]" and found.factors == {"Dead": 1.2, "load": 1.6}
    live = found.plan.loads[1]
    assert live.low == pytest.approx(-live.q / 2) and all(load.factored for load in found.plan.loads)


def test_the_users_combinations_run_beside_the_codes():
    found = named(span(G, Q), loads="characteristic", combinations=[ylt.Combination("mine", {"Q": 2})])
    assert list(found) == ["mine", "Q (dead x 1.35)", "Q (dead x 1)"]


def test_live_loads_that_cancel_make_no_combination_unless_the_dead_load_is_to_be_designed_for():
    slab = span(G, Q, replace(W, q=-2, psi0=1), strength=ylt.Johansen(9))
    assert "Q with W (dead x 1)" not in named(slab, loads="characteristic")
    assert "W with Q (dead x 1)" in named(slab, loads="characteristic")
    assert "Q with W (dead x 1)" in named(slab, False, loads="characteristic")
    apart = span(G, Q, replace(W, geometry=box(0, 0, 2.5, 2), q=-4, psi0=1))
    assert "Q with W (dead x 1)" in named(apart, loads="characteristic")


def test_a_case_that_never_accompanies_adds_no_combination():
    assert len(named(span(G, Q, replace(W, psi0=0)), loads="characteristic")) == 6


def test_four_live_cases_are_the_most():
    loads = [replace(Q, case=case, name=case) for case in "abcde"]
    assert len(named(span(G, *loads[:4]), loads="characteristic")) == 64
    with pytest.raises(ylt.InputError, match="at most 4"):
        named(span(G, *loads), loads="characteristic")


def test_the_dead_load_alone_is_listed_with_its_factors():
    found = named(span(G, W), loads="characteristic")["dead load alone"]
    assert (found.formula, found.applied, found.factors) == ("factor x [1.35 G]", {"g": 1.35}, {})
    assert {name: (one.formula, one.applied) for name, one in named(span(G, W)).items()} == {
        "all loads": ("dead + factor x [load]", {"g": 1, "w": 1}),
        "dead load alone": ("factor x [dead]", {"g": 1}),
    }
    assert len(named(span(G, W), False, loads="characteristic")) == 2
    assert len(named(span(G, W), loads="characteristic", combination="W (dead x 1)")) == 1


def test_a_combination_of_dead_load_alone_serves_a_design_only():
    options = {"combinations": [ylt.Combination("a", {"G": 1.35})]}
    assert list(named(span(G, Q), False, **options)) == ["a"]
    with pytest.raises(ylt.InputError, match="no load for the load factor"):
        named(span(G, Q), **options)


@pytest.mark.parametrize(
    ("loads", "options", "cause"),
    [
        ([G, Q], {"combinations": [ylt.Combination("a", {"G": 1, "S": 1})]}, "'a' names the unknown case 's'"),
        ([G, Q], {"combinations": [ylt.Combination("a", {"G": 1}, ["Q"])]}, "no finite factor"),
        ([G, replace(Q, factored=True)], {"loads": "characteristic"}, "factored twice"),
        ([G, Q], {"loads": "characteristic", "combination": "b"}, "no combination 'b'"),
    ],
)
def test_combinations_that_cannot_be_meant(loads, options, cause):
    with pytest.raises(ylt.InputError, match=cause):
        named(span(*loads), **options)


def test_one_answer_has_the_worst_of_every_combination():
    plan, failing = sound()._evidence.plan, Check("shear", "", (0, 0), Finding("", "", {}, 1.1, 1))
    reactions = tuple(replace(one, greatest=99.0) for one in sound().at_load.reactions)
    other = {"checks": (failing,), "converged": False, "arranged": False, "warnings": ("take care",)}
    other |= {"at_load": replace(sound().at_load, reactions=reactions), "questions": (Question("shear", "here", ""),)}
    answers = iter([replace(sound(), lower=None, upper=2.0), replace(sound(), lower=None, upper=1.5, **other)][::-1])
    loadings = [Loading("bad", plan, "formula", {"Q": 2}, {"q": 2}), Loading("good", plan)]
    found = governing(lambda *_: next(answers), loadings, Clock(cores=1))
    bad, good = found.combinations
    assert (bad.name, bad.loads, bad.factors, bad.applied) == ("bad", "formula", {"Q": 2}, {"q": 2})
    assert (bad.a_check_fails, bad.unchecked, bad.converged, bad.estimates) == (True, True, False, None)
    assert (good.a_check_fails, good.unchecked, good.converged) == (False, False, True)
    assert found.governing == found.checks[0].combination == "bad"

    answers = iter([replace(sound(), lower=None, upper=3.0, **other), replace(sound(), lower=None, upper=2.0)])
    found = governing(lambda *_: next(answers), loadings, Clock(cores=1))
    assert (found.governing, found.converged, found.arranged, found.warnings) == (
        "good",
        False,
        False,
        ("bad: take care",),
    )
    assert found.at_load.reactions[0].greatest == 99
