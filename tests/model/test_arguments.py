"""What a Python program passes takes effect, or is refused in ylt's own words."""

from dataclasses import replace

import numpy as np
import pytest
from shapely import GeometryCollection, LineString, MultiPoint, Point, box

import ylt_plugin as ylt
from ylt_plugin.model.vehicles import wheels_named
from ylt_plugin.placing.resolve import resolve

DECK, EDGE = box(0, 0, 6, 2), LineString([(0, 0), (0, 2)])
SECTION = ylt.Section(200, 25, 30, bottom="12@100", top_x="16@150")


@pytest.mark.parametrize(
    ("changes", "layers"),
    [
        ({"bottom": "12@200"}, {"bottom": "12@200", "top_x": "16@150"}),
        ({"bottom": "12@200", "bottom_x": "10@100"}, {"bottom_y": "12@200", "bottom_x": "10@100", "top_x": "16@150"}),
        ({"top": "10@200"}, {"bottom": "12@100", "top": "10@200"}),
        ({"top": None}, {"bottom": "12@100"}),
        ({"top_y": 20}, {"bottom": "12@100", "top_x": "16@150", "top_y": 20}),
    ],
)
def test_replace_changes_a_section_s_bars(changes, layers):
    assert replace(SECTION, **changes) == ylt.Section(200, 25, 30, **layers)


@pytest.mark.parametrize(
    "wrong",
    [
        lambda: ylt.Zone(DECK, 25),
        lambda: ylt.Zone(DECK, nu="0.2"),
        lambda: ylt.Zone(DECK, section=ylt.Johansen(1)),
        lambda: ylt.Load(DECK, "5"),
        lambda: ylt.Load(DECK, None),
        lambda: ylt.Load(DECK, 5, dead="no"),
        lambda: ylt.Support([(0, 0), (0, 2)]),
        lambda: ylt.Support(EDGE, liftoff="no"),
        lambda: ylt.Support(EDGE, "beam", m="90"),
        lambda: ylt.Support(EDGE, ["clamped"]),
        lambda: ylt.Section("200", 25, 30, "12@200"),
        lambda: ylt.Section(200, 25, 30, (12, 200)),
        lambda: ylt.Section(200, 25, 30, "12@200", code=1.5),
        lambda: ylt.Plate(10, "S275"),
        lambda: ylt.Johansen("25"),
        lambda: ylt.Mises(None),
        lambda: ylt.Vehicle(EDGE, 100),
        lambda: ylt.Wheel(0, 0, "100"),
        lambda: ylt.Slab(ylt.Zone(DECK)),
        lambda: ylt.Slab([ylt.Zone(DECK)], None),
        lambda: ylt.Slab([ylt.Zone(DECK)], openings=box(1, 1, 2, 1.5)),
        lambda: ylt.Slab([ylt.Zone(DECK)], loads=[ylt.Load(GeometryCollection([Point(3, 1), EDGE]), 10)]),
        lambda: ylt.Slab([ylt.Zone(DECK)], [ylt.Support(GeometryCollection([Point(3, 1), box(1, 1, 2, 2)]), "column")]),
    ],
)
def test_a_wrong_type_is_an_input_error(wrong):
    with pytest.raises(ylt.InputError):
        wrong()


def test_numpy_s_numbers_and_nested_collections_are_taken():
    points = GeometryCollection([Point(1, 1), GeometryCollection([MultiPoint([(2, 1), (3, 1)])])])
    slab = ylt.Slab([ylt.Zone(DECK, ylt.Johansen(np.int64(5)))], loads=[ylt.Load(points, np.float32(10))])
    assert resolve(slab).accounts[-1].analysed.force == pytest.approx(30)


@pytest.mark.parametrize(
    ("name", "axles", "track", "patch"),
    [
        ("lm1_tandem", {0.6: 300, -0.6: 300}, 2.0, (0.4, 0.4)),
        ("lm2_axle", {0: 400}, 2.0, (0.35, 0.6)),
        ("hl93_tandem", {0.6: 110, -0.6: 110}, 1.8, (0.25, 0.51)),
        ("hl93_truck", {4.3: 35, 0: 145, -4.3: 145}, 1.8, (0.25, 0.51)),
    ],
)
def test_the_built_in_vehicles_are_those_of_their_codes(name, axles, track, patch):
    expected = {ylt.Wheel(x, side * track / 2, load / 2, *patch) for x, load in axles.items() for side in (1, -1)}
    assert set(wheels_named(name, {})[0]) == expected
