"""ylt claims only what it has shown."""

import threading
from dataclasses import replace

import pytest
from shapely import box

import ylt_plugin as ylt
from tests.support.slabs import ONE_WAY_GEO, SQUARE, assert_brackets, beam, case, square, written
from ylt_plugin import Combination, Johansen, Load, Zone
from ylt_plugin.analysis import patterns
from ylt_plugin.analysis.dead_load import dead_load_alone
from ylt_plugin.bounds import lower_rounds, upper_rounds
from ylt_plugin.output.report import page as report
from ylt_plugin.placing.resolve import resolve
from ylt_plugin.placing.symmetry import fold
from ylt_plugin.solvers.clock import Clock

# A back span of 6 and a cantilever of 2.5, whose live load relieves the span.
RELIEVED = replace(
    beam(8.5, {0: "supported", 6: "supported"}, [Load(box(0, 0, 8.5, 1), 10, dead=True), Load(box(6, 0, 8.5, 1), 10)]),
    zones=[Zone(box(0, 0, 8.5, 1), Johansen(30, 30, 100, 100))],
)
SPAN_MOMENT = (30 - 31.25 / 6) ** 2 / 20


@pytest.mark.parametrize(
    ("q", "method", "verdict"),
    [(20, "bounds", "carries"), (40, "bounds", "fails"), (24, "bounds", "undecided"), (20, "predict", "undecided")]
    + [(40, "predict", "fails"), (None, "bounds", None)],
)
def test_the_verdict(q, method, verdict, tmp_path):
    result = ylt.solve(square(loads=[Load(SQUARE, q * (1 - 1e-9))] if q else []), method)
    assert result.verdict == result.as_dict()["verdict"] == verdict
    assert str(result).startswith(verdict.upper() if verdict else "Safe load factor")
    assert ("Safe load factor" in str(result)) == (verdict in ("carries", None))
    result.write(tmp_path / "a.msh")
    assert ylt.verify(tmp_path / "a.msh").holds
    if verdict == "fails":
        assert "FAILS" in (page := report.untitled_report(result._answer)) and "is safe" not in page
        assert "FAILS" in (tmp_path / "a.msh.opt").read_text()


def test_the_verdict_names_the_combination():
    slab = square(loads=[Load(SQUARE, 10, case="Q")])
    result = ylt.solve(slab, "bounds", combinations=[Combination("light", {"Q": 1}), Combination("heavy", {"Q": 3})])
    assert str(result).startswith("FAILS: the slab collapses under combination 'heavy'")
    assert [row["verdict"] for row in result.details["combinations"]] == ["carries", "fails"]


def test_an_estimate_never_carries():
    assert ylt.shakedown(square(loads=[Load(SQUARE)]), gap=0.1).verdict == "undecided"


def test_no_lower_bound_until_the_dead_load_is_shown_safe():
    heard = []
    slab = square(kind="clamped", loads=[Load(SQUARE, 42.852, dead=True), Load(SQUARE, -10)])
    result = ylt.solve(slab, "bounds", progress=heard.append)
    assert (result.lower, result.verdict, result.converged) == (None, "undecided", False)
    assert "not shown to be safe" in result.warnings[0] and not result.history and not heard


def test_a_stopped_run_says_that_the_dead_load_was_not_checked():
    slab, stopped = square(kind="clamped", loads=[Load(SQUARE, 42.7, dead=True), Load(SQUARE, -10)]), Clock()
    stopped.stop.set()
    assert "was not checked: the run was stopped" in dead_load_alone(fold(resolve(slab)), stopped).doubt


def test_a_design_carries_its_dead_load_alone(tmp_path):
    result = ylt.design(RELIEVED, method="bounds")
    assert_brackets(result, SPAN_MOMENT / 30)
    assert result.verdict == "fails" and "dead load alone governs" in str(result)
    assert sum(r.force for r in result.reactions) == pytest.approx(85, rel=1e-5)
    result.write(tmp_path / "a.msh")
    assert ylt.verify(tmp_path / "a.msh").holds
    row = ylt.design(RELIEVED, least_steel=True, method="bounds").details["capacities"][0]
    assert SPAN_MOMENT <= row["mx"] <= 1.05 * SPAN_MOMENT and 62.5 <= row["mx_top"] <= 1.05 * 62.5


def test_a_designs_reactions_are_for_its_load():
    loads = [Load(box(0, 0, 4, 1), 10), Load(box(0, 0, 4, 1), 5, dead=True)]
    result = ylt.design(beam(4, {0: "supported", 4: "supported"}, loads), method="bounds")
    assert [r.force for r in result.reactions] == pytest.approx([30, 30], rel=1e-4)


def test_the_least_reliability_governs():
    """The collapse pressure is 24, so the indices are (1 - 21/24) / 0.1 and (1 - 12/24) / 0.1."""
    loads = [Load(SQUARE, 2, dead=True, case="G"), Load(SQUARE, 10, case="Q")]
    both = [Combination("light", {"G": 1, "Q": 1}), Combination("heavy", {"G": 10, "Q": 0.1})]
    result = ylt.solve(square(Johansen(), loads=loads, cov=0.1), "bounds", reliability="find", combinations=both)
    assert result.details["governing"] == "heavy" and 1.2 < result.details["reliability"]["index"] <= 1.25
    assert "Safe load factor" not in str(result)  # the other combination has the lesser factor


def fault(*_):
    raise KeyError((3, 4))


@pytest.mark.parametrize(
    ("module", "stage"),
    [(lower_rounds, "cut_longest"), (upper_rounds, "cut_longest"), (patterns, "Layout"), (patterns, "predict")],
)
def test_a_later_failure_keeps_the_bracket(module, stage, monkeypatch):
    stop, calls = threading.Event(), []

    def failing(*arguments, **_):
        calls.append(stage)
        if module is upper_rounds and len(calls) > 1:
            stop.set()  # the gap can no longer close
        fault(*arguments)

    monkeypatch.setattr(module, stage, failing)
    result = ylt.solve(square(kind="clamped"), gap=1e-4 if module is upper_rounds else 0.01, stop=stop)
    assert result.lower < 42.851 < result.upper and any("a fault in ylt: KeyError" in w for w in result.warnings)


def test_a_file_that_cannot_be_written_keeps_the_bracket(ylt_command, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "untitled_report", fault)
    monkeypatch.delenv("YLT_DEBUG")
    status, found, _ = ylt_command("solve", written(tmp_path, ONE_WAY_GEO), "--report", "a.html", "--json")
    assert status == 3 and found["upper"] == pytest.approx(2) and "a.html was not written" in found["warnings"][-1]


@pytest.mark.long
def test_the_same_input_gives_the_same_result_and_no_stage_has_a_share_of_the_clock(monkeypatch):
    """If one had, a busy machine could change a result that the time limit did not end."""
    quick = ylt.solve(case("square_free_edge")).as_dict()
    monkeypatch.setattr(Clock, "share", fault)
    assert ylt.solve(case("square_free_edge"), time_limit=1e4).as_dict() == quick
