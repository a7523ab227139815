"""Slabs and helpers that several test files use."""

import json
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from shapely import LineString, box

import ylt_plugin as ylt

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
SAMPLES = ROOT / "samples"
YLT = str(Path(sys.executable).with_name("ylt"))
REFERENCES = json.loads((DATA / "cases" / "references.json").read_text())
JOHANSEN_CASES = [name for name in REFERENCES if not name.startswith("steel")]
FLOORS = ("apartment", "flat_slab_35_columns")
SQUARE = box(0, 0, 1, 1)
RECTANGLE_GEO = """Point(1) = {0, 0, 0}; Point(2) = {6, 0, 0}; Point(3) = {6, 4, 0}; Point(4) = {0, 4, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
"""
# Spans 6 between two simple supports, so it collapses at 8 m / 36.
ONE_WAY_GEO = RECTANGLE_GEO + 'Physical Surface("slab m=9") = {1};\nPhysical Curve("supported") = {2, 4};\n'


def case_path(name):
    return DATA / "cases" / f"{name}.geo"


@cache
def case(name):
    return ylt.read(case_path(name))


@cache
def rough_bracket(path, gap):
    """It tells two models apart quickly, as it depends on every support, zone and load."""
    result = ylt.solve(ylt.read(path), "bounds", gap=gap)
    return result.lower, result.upper


def some_long(values, *long):
    """The parameters of a test, with the named ones marked as long."""
    assert set(long) <= set(values)
    return [pytest.param(value, marks=[pytest.mark.long] * (value in long)) for value in values]


def across(x, width=1.0):
    return LineString([(x, 0), (x, width)])


def square(criterion=None, kind="supported", loads=(), **zone):
    return ylt.Slab([ylt.Zone(SQUARE, criterion, **zone)], [ylt.Support(SQUARE.boundary, kind)], loads)


def beam(length, supports, loads=(), zones=(), **zone):
    """A strip of unit width and unit capacity. `supports` maps x to a kind or to a Support's arguments."""
    made = [ylt.Support(across(x), **({"kind": s} if isinstance(s, str) else s)) for x, s in supports.items()]
    return ylt.Slab([ylt.Zone(box(0, 0, length, 1), ylt.Johansen(1), **zone), *zones], made, loads)


def assert_brackets(result, exact, gap=0.01):
    assert result.lower <= exact * (1 + 1e-7)
    assert result.upper >= exact * (1 - 1e-7)
    assert result.gap <= gap


def assert_work_balances(pattern):
    work = sum(n.moment * abs(n.rotation) * np.hypot(*np.subtract(n.end, n.start)) for n in pattern.yield_lines)
    assert work == pytest.approx(pattern.load_factor * pattern.live_work + pattern.dead_work, rel=2e-6)


def written(folder, text, name="model.geo"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@cache
def apartment():
    return ylt.solve(case("apartment"), gap=0.03)
