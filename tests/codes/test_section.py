"""A section's depths, capacities and resistances, and the bars that a design gives it. All are by hand."""

from dataclasses import replace

import pytest

import ylt_plugin as ylt

SECTION = ylt.Section(250, 30, 30, bottom_x="16@200", bottom_y="10@200", top_x="20@200", top_y="12@200")


@pytest.mark.parametrize(
    ("section", "depths"),
    [
        (SECTION, (212, 199, 210, 194)),
        (replace(SECTION, outer="y"), (202, 215, 198, 214)),
        (replace(SECTION, top="none"), (212, 199, 212, 199)),
        (ylt.Section(250, 30, 30, 40, 40), (210, 190, 210, 190)),
        (ylt.Section(60, 25, 30, 4, 4), (25, 15, 25, 15)),
    ],
)
def test_depths(section, depths):
    assert tuple(map(section.depth, ("bottom_x", "bottom_y", "top_x", "top_y"))) == depths


def test_capacities_and_weight():
    """As fyd (d - As fyd / (2 b fcd))."""
    found = replace(SECTION, angle=30).criterion
    assert (found.mx, found.my, found.mx_top, found.my_top) == pytest.approx((87.887, 33.248, 131.76, 46.186), rel=1e-4)
    assert (found.angle, SECTION.weight, SECTION.rigidity) == pytest.approx((30, 6.25, 32.837 * 250**3), rel=1e-4)
    bare = replace(SECTION, top_x=None, top_y=12.5)
    assert (bare.capacity("top_x"), bare.capacity("top_y"), bare.area("top_y")) == (0, 12.5, 0)


@pytest.mark.parametrize(
    ("along_x", "hogs", "d", "rho"),
    [
        (1, False, 212, 1005.3 / 212e3),
        (0, False, 199, 392.7 / 199e3),
        (1, True, 210, 1570.8 / 210e3),
        (0.75, True, 206, 0.5625 * 1570.8 / 210e3 + 0.0625 * 565.49 / 194e3),
    ],
)
def test_shear_takes_the_bars_in_tension(along_x, hogs, d, rho):
    found = SECTION.shear(50, along_x, hogs)
    assert (found.demand, found.values["d"], found.values["rho"]) == pytest.approx((50, d, rho), rel=1e-4)
    assert found.hogs == hogs and found.values["fck"] == 30


def test_bars_for_a_design():
    """12@145 gives 69.7 and 12@140 gives 72.1. In y, the least steel is 305 mm2/m. 12@75 gives only 129.6."""
    mat = ylt.Section(250, 30, 30, bottom_x="12@200", bottom_y="8@100")
    found = mat.carrying({"mx": 70, "my": 5, "mx_top": 135, "my_top": 0})
    assert [str(one) for one in (found.bottom_x, found.bottom_y, found.top_x)] == ["12@140", "8@160", "16@125"]
    assert found.top_y is None
    with pytest.raises(ylt.InputError, match="no ductile bars"):
        mat.carrying({"mx": 170, "my": 5, "mx_top": 0, "my_top": 0})


def test_a_plate_for_a_design():
    plate = ylt.Plate(10, 400)
    assert [plate.carrying({"m": m}).t for m in (40, 40.1)] == [20, 21]
