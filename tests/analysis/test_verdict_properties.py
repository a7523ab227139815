"""On seeded random slabs: nothing that makes a slab worse, or the analysis shorter, turns a verdict into CARRIES, and
one slab drawn in two ways gets one verdict."""

import threading
from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import LineString, MultiLineString, box

import ylt_plugin as ylt

SEEDS = range(6)


def floor(seed):
    """One or two spans, with loads that put about half of them on each side of the verdict."""
    rng = np.random.default_rng(seed)
    length, width = rng.uniform(4, 6), rng.uniform(2, 4)
    walls = [0, length] if seed % 3 else [0, length, length * rng.uniform(1.7, 2)]
    whole = box(0, 0, walls[-1], width)
    section = ylt.Section(200, 25, 30, f"12@{rng.integers(120, 220)}", "12@200")
    supports = [ylt.Support(MultiLineString([[(x, 0), (x, width)] for x in walls]), name="wall")]
    loads = [ylt.Load(whole, dead=True, self_weight=True), ylt.Load(whole, rng.uniform(3, 14))]
    options = {"loads": "design", "arrange": False if seed % 2 else None}
    return ylt.Slab([ylt.Zone(whole, section)], supports, loads), options, rng


def verdict(slab, **options):
    try:
        return ylt.solve(slab, "bounds", gap=0.02, **options).verdict
    except (ylt.InputError, ylt.AnalysisError):
        return "refused"


def stopped():
    event = threading.Event()
    event.set()
    return event


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_worse_earns_carries(seed):
    slab, options, rng = floor(seed)
    (zone,), whole = slab.zones, slab.zones[0].geometry
    x = rng.uniform(1, 3)
    thinner = ylt.Zone(whole, replace(zone.section, cover=45))
    worse = [
        (replace(slab, zones=[thinner]), {}),
        (replace(slab, loads=[*slab.loads, ylt.Load(box(x, 0.5, x + 1, 1.5), 9, name="plant")]), {}),
        (replace(slab, loads=[*slab.loads, ylt.Load(LineString([(x, 0), (x, 2)]), 4, dead=True, name="wall")]), {}),
        (slab, {"stop": stopped()}),
        (slab, {"loads": None}),
    ]
    if verdict(slab, **options) == "carries":
        slab = replace(slab, loads=[slab.loads[0], replace(slab.loads[1], q=60)])
        assert verdict(slab, **options) == "fails"
    else:
        assert all(verdict(other, **options | more) != "carries" for other, more in worse)


def moved(slab, move):
    def each(things):
        return [replace(thing, geometry=shapely.transform(thing.geometry, move)) for thing in things]

    return replace(slab, zones=each(slab.zones), supports=each(slab.supports), loads=each(slab.loads))


@pytest.mark.parametrize("seed", SEEDS)
def test_one_slab_drawn_in_two_ways_gets_one_verdict(seed):
    slab, options, rng = floor(seed)
    (zone,), (_, load) = slab.zones, slab.loads
    cut = rng.uniform(1, 3)
    halves = [zone.geometry.intersection(box(a, -1, b, 9)) for a, b in ((-1, cut), (cut, 99))]
    pieces = replace(
        slab,
        zones=[replace(zone, geometry=half, name=f"part {n}") for n, half in enumerate(halves)],
        supports=[ylt.Support(line, name=f"wall {n}") for n, line in enumerate(slab.supports[0].geometry.geoms)],
        loads=[ylt.Load(zone.geometry, 5, dead=True), *(replace(load, geometry=half) for half in halves)],
    )
    mirrored = moved(slab, lambda xy: xy * [-1, 1] + [431_000, 77])
    assert verdict(slab, **options) == verdict(pieces, **options) == verdict(mirrored, **options)


def test_the_random_floors_fall_on_both_sides():
    assert {verdict(slab, **options) for slab, options, _ in map(floor, SEEDS)} == {"carries", "fails", "undecided"}
