"""Slabs that were loaded to failure. Their sources are in docs/validation.md."""

from functools import cache

import pytest
from shapely import MultiPoint, box

import ylt_plugin as ylt

NO_TOP = ylt.Johansen(1, 1, 0, 0)


def centred(side):
    return box(-side / 2, -side / 2, side / 2, side / 2)


def through_a_stub(side, stub, support):
    """Its load factor is P / m."""
    supports, loads = [support, ylt.Support(centred(stub), "rigid")], [ylt.Load(centred(stub), 1 / stub**2)]
    return ylt.solve(ylt.Slab([ylt.Zone(centred(side), NO_TOP)], supports, loads), "bounds", gap=0.02)


@cache
def series(name):
    if name == "Elstner":
        return through_a_stub(1.829, 0.254, ylt.Support(centred(1.778).boundary, liftoff=True))
    points = [(i * x, j * y) for i in (1, -1) for j in (1, -1) for x, y in ((1.38, 0.6), (0.6, 1.38))]
    return through_a_stub(3, 0.26, ylt.Support(MultiPoint(points), "column"))


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "m", "load", "over_hand_pattern"),
    [
        ("Elstner", 19.85, 178, 1.09),
        ("Elstner", 37.76, 334, 1.07),
        ("Guandalini", 59.82, 440, 1.05),
        ("Guandalini", 58.39, 408, 1.00),
        ("Guandalini", 78.24, 550, 1.01),
        ("Guandalini", 81.17, 540, 0.95),
    ],
)
def test_the_safe_load_lies_below_the_test_and_the_hand_pattern(name, m, load, over_hand_pattern):
    safe = m * series(name).lower
    assert 0.7 * load < safe < min(load, load / over_hand_pattern)
