"""Bleyer and de Buhan: cells, ellipsoids and the two roof mechanisms."""

import numpy as np
import pytest
from shapely import Point, box

import ylt_plugin as ylt
from tests.support.cells import content, criterion
from tests.support.roofs import roof_loads
from tests.support.slabs import SAMPLES, written
from ylt_plugin import Johansen, Mises, Slab, Support, Zone
from ylt_plugin.reading.criterion_file import read_criterion
from ylt_plugin.strength.criteria import sphere
from ylt_plugin.strength.ellipsoids import fit, polar, support_of


def test_a_plain_cell_gives_back_von_mises(tmp_path, ylt_command):
    assert (
        ylt_command(
            "cell", SAMPLES / "perforated_cell.geo", "--set", "hole=0", "--directions", "100", "-o", "Plain.json"
        )[0]
        == 0
    )
    found, directions = read_criterion(tmp_path / "Plain.json"), sphere(500)
    ratio = found.dissipation(directions) / Mises().dissipation(directions)
    assert ratio.min() >= 1 - 1e-9 and ratio.max() < 1.01 and (tmp_path / "Plain.png").exists()
    assert (found.utilisation(directions) >= Mises().utilisation(directions) - 1e-9).all()
    plate = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Physical Curve("supported") = {1:4};'
    path = written(tmp_path, plate + 'Physical Surface("slab criterion=Plain.json") = {1};')
    result = ylt_command("solve", path, "--json")[1]
    assert 0.97 * 25.02 < result["lower"] <= 25.027 and 25.008 <= result["upper"] < 1.03 * 25.02
    assert result["pattern"]["load_factor"] == pytest.approx(27.71, rel=0.003) and not result["estimate"]
    (tmp_path / "Plain.json").unlink()
    assert ylt_command("verify", "model_ylt.msh")[0] == 0


@pytest.mark.parametrize(("count", "paper"), [(10, 0.17), (30, 0.05), (50, 0.028)])
def test_the_fit_is_as_good_as_the_papers(count, paper):
    moments = np.array(content("ribbed")["moments"])
    hull, directions = fit(moments, count), sphere(3000)
    assert hull.errors(moments)[1] < hull.errors(moments)[0] <= paper
    assert hull.support(polar(moments)).max() <= 1 + 1e-9
    assert (hull.outside(moments).support(directions) >= support_of(moments, directions) * (1 - 2e-3)).all()


@pytest.mark.parametrize("angle", [0, 20, 45, 65, 90])
def test_prediction_against_the_two_roof_mechanisms(angle):
    ribs, plate = criterion("ribbed", angle), box(0, 0, 1.5, 1)
    found = ylt.solve(Slab([Zone(plate, ribs)], [Support(plate.boundary)]), "predict").upper
    # Prediction may also skew the ridge, which the two mechanisms cannot.
    assert 0.97 <= found / min(roof_loads(ribs, 1.5, 1)) <= 1.001


def test_the_roof_mechanisms_against_johansens_formula():
    assert min(roof_loads(Johansen(), 1.5, 1)) == pytest.approx(24 / ((3 + 1 / 2.25) ** 0.5 - 1 / 1.5) ** 2)


@pytest.mark.long
def test_perforated_round_plates_stay_under_the_voigt_bound():
    disc, loads = Point(0, 0).buffer(1, quad_segs=16), []
    for hole, porosity, is_square in ((0.3, 0.09, 1), (0.6, np.pi * 0.09, 0), (0.6, 0.36, 1)):
        plate = Slab([Zone(disc, criterion("perforated", hole=hole, square=is_square))], [Support(disc.boundary)])
        loads.append(ylt.solve(plate, "bounds", gap=0.05))
        assert loads[-1].lower <= loads[-1].upper < (1 - porosity) * 6.52
    assert loads[0].lower > loads[1].upper > loads[2].upper
