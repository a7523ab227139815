"""Published examples to EN 1992-1-1; their sources are in docs/validation.md."""

from dataclasses import replace

import gmsh
import pytest
from shapely import box

import ylt_plugin as ylt
from tests.support.sections import COLUMN, FLAT, checks
from ylt_plugin.codes.en1992 import EN1992


def test_capacities_layer_by_layer():
    section = ylt.Section(200, 23, 20, "14@165", top_y="10@200")
    assert section.criterion.mx == pytest.approx(62.78, abs=0.01)
    assert section.bending("bottom_x").x / 170 == pytest.approx(0.224, abs=5e-4)
    # The inner bars lie 14 mm higher, and lose 933 x 434.8 x 14 = 5.68 kNm/m. A lone top layer lies at the cover.
    assert section.criterion.my == pytest.approx(62.78 - 5.68, abs=0.01)
    assert (section.depth("top_y"), section.criterion.mx_top) == (172, 0)
    assert replace(section, outer="y").criterion.my == pytest.approx(62.78, abs=0.01)
    # C70: lambda 0.75 and eta 0.9, so x = 1005.3 x 434.78 / (0.675 x 46.667 x 1000) = 13.876 mm.
    strong = ylt.Section(200, 22, 70, "16@200")
    assert strong.criterion.mx == pytest.approx(437.09 * (170 - 0.375 * 13.876) / 1000, rel=1e-4)
    assert strong.code.ductility(30, 170, 70).utilisation == pytest.approx(30 / 170 / 0.15)
    assert ylt.Plate(10, 275).criterion == ylt.Mises(6.875)


def test_a_column_that_holds_in_bending_and_punches(tmp_path):
    whole = box(-2, -2, 2, 2)
    slab = ylt.Slab([ylt.Zone(whole, FLAT)], [ylt.Support(COLUMN, "column")], [ylt.Load(whole, 50)])
    combinations = [ylt.Combination("light", {"load": 0.5}), ylt.Combination("heavy", {"load": 1})]
    result = ylt.solve(
        slab, "bounds", gap=0.05, combinations=combinations, loads="design", arrange=False, accept="rotation"
    )
    (found,) = checks(result, "punching")
    assert [found[key] for key in ("perimeter", "demand", "resistance")] == pytest.approx(
        [4.7416, 0.776, 0.608], rel=2e-3
    )
    assert result.lower > 1 and result.verdict == "fails" and found["combination"] == "heavy"
    assert [row["verdict"] for row in result.details["combinations"]] == ["carries", "fails"]
    result.write(path := tmp_path / "result.msh")
    result.report(tmp_path / "report.html")
    assert all(word in (tmp_path / "report.html").read_text() for word in ("6.4.4(1)", "128% FAILS", "20@142.1"))
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.open(str(path))
    views = [gmsh.option.getString(f"View[{gmsh.view.getIndex(tag)}].Name") for tag in gmsh.view.getTags()]
    gmsh.finalize()
    assert "Punching and shear: utilisation" in views and "Design" in next(v for v in views if "moment" in v)
    assert ylt.verify(path).holds and ylt.read(path).zones[0].section == FLAT
    text = path.read_text()
    for old, new, cause in (("h=300", "h=310", "its section"), ('"passes": false', '"passes": true', "outcome")):
        path.write_text(text.replace(old, new))
        assert cause in ylt.verify(path).findings[-1]


def test_bars_past_two_percent_add_nothing_in_shear():
    """By hand, from expression 6.2: 0.12 x 2 x (2 x 30)^(1/3) x 200."""
    found = [EN1992().shear(1, 200, ratio, 30).resistance for ratio in (0.02, 0.03)]
    assert found == pytest.approx([187.9] * 2, rel=1e-3)
