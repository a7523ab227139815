"""What each release wrote opens whole. These files are never written again."""

import json
import lzma
import shutil
from pathlib import Path

import pytest

import ylt_plugin as ylt
from tests.support.slabs import RECTANGLE_GEO, written

FIRST, SECOND, THIRD = (Path(__file__).with_name(release) for release in ("0.1.0", "0.2.0", "0.3.0"))
STRIP = 8 * (52.067 + 12) / 4**2 / 10  # by hand; see strip.geo


def test_a_result_of_the_first_release():
    path = FIRST / "result.msh"
    assert ylt.verify(path).holds and ylt.solve(ylt.read(path), "predict").upper == pytest.approx(7.2855, rel=1e-4)


def test_a_result_with_a_section_and_beams():
    verdict, slab = ylt.verify(SECOND / "result.msh"), ylt.read(SECOND / "result.msh")
    assert verdict.holds and verdict.upper == pytest.approx(STRIP, rel=1e-3)
    assert slab.zones[0].section.h == 250 and [s.m for s in slab.supports if s.kind == "beam"] == [6]


@pytest.mark.parametrize("name", ["result.msh", "result.vtu", "result.inp", "result.med"])
def test_results_are_models(name):
    assert ylt.solve(ylt.read(SECOND / name), "layout").upper == pytest.approx(STRIP, rel=1e-3)


def keys(value, path=""):
    if isinstance(value, list):
        return set().union(*(keys(item, path) for item in value))
    return {path}.union(*(keys(v, f"{path}.{k}") for k, v in value.items())) if isinstance(value, dict) else {path}


@pytest.mark.parametrize("name", ["strip.geo", "converted.geo"])
def test_the_toml_file_is_read_and_the_json_keeps_its_keys(name, ylt_command):
    found = ylt_command("solve", SECOND / name, "--config", SECOND / "strip.toml", "-o", "a.msh", "--json")[1]
    assert found["upper"] == pytest.approx(STRIP, rel=1e-3)
    assert keys(json.loads((SECOND / "result.json").read_text())) <= keys(found)


def test_a_sweep_resumes(ylt_command, tmp_path):
    shutil.copytree(SECOND, tmp_path, dirs_exist_ok=True)
    arguments = ("sweep", "strip.geo", "--config", "strip.toml", "--set", "L=4,8", "-o", "sweep.csv", "--json")
    _, found, said = ylt_command(*arguments)
    assert "1 of 2 points are already" in said  # its `carries` is from before there were open items
    assert [point["verdict"] for point in found["points"]] == ["undecided", "fails"]
    assert [point["upper"] for point in found["points"]] == pytest.approx([STRIP, STRIP / 4], rel=1e-3)


def test_a_criterion_file(tmp_path):
    """It is of a plain von Mises plate, whose yield lines have the capacity 2 / sqrt(3)."""
    shutil.copy(SECOND / "criterion.json", tmp_path)
    groups = 'Physical Surface("slab criterion=criterion.json") = {1}; Physical Curve("supported") = {2, 4};\n'
    fold = ylt.solve(ylt.read(written(tmp_path, RECTANGLE_GEO + groups)), "predict").upper
    assert fold == pytest.approx(8 / 36 * 2 / 3**0.5, rel=0.01)


def unpacked(path, folder):
    (folder / path.stem).write_bytes(lzma.decompress(path.read_bytes()))
    return folder / path.stem


def test_a_floor_with_links_added_bars_and_arranged_loads(tmp_path, ylt_command):
    stored, result = json.loads((THIRD / "floor.json").read_text()), unpacked(THIRD / "floor.msh.xz", tmp_path)
    assert ylt.verify(result).holds
    found = ylt_command("solve", THIRD / "floor.geo", "--config", THIRD / "floor.toml", "-o", "a.msh", "--json")[1]
    assert found["verdict"] == "carries" and keys(stored) <= keys(found)
    assert max(found["lower"], stored["lower"]) <= min(found["upper"], stored["upper"])
    converted = ylt_command("check", THIRD / "converted.geo", "--config", THIRD / "converted.toml", "--json")[1]
    assert converted["area"] == pytest.approx(36 - 2 * 0.09)


def test_a_connection(tmp_path):
    result = unpacked(THIRD / "stub.msh.xz", tmp_path)
    verdict = ylt.verify(result)
    assert verdict.holds and verdict.upper == pytest.approx(2, rel=1e-3)  # by hand; see stub.geo
    assert ylt.solve(ylt.read(result), "layout").upper == pytest.approx(2, rel=1e-3)


def test_a_sweep_with_open_items_resumes(ylt_command, tmp_path):
    shutil.copytree(THIRD, tmp_path, dirs_exist_ok=True)
    _, found, said = ylt_command(
        "sweep", "floor.geo", "--config", "floor.toml", "--set", "L=5", "-o", "sweep.csv", "--json"
    )
    assert "1 of 1 points are already" in said and found["points"][0]["verdict"] == "carries"
