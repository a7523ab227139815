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
