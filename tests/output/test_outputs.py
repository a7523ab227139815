import html.parser
import json
import re
import shutil
import signal
import subprocess
from dataclasses import replace

import gmsh
import meshio
import numpy as np
import pytest
import shapely

import ylt_plugin as ylt
from tests.support.slabs import (
    DATA,
    ONE_WAY_GEO,
    REFERENCES,
    ROOT,
    SAMPLES,
    SQUARE,
    YLT,
    apartment,
    case_path,
    rough_bracket,
    square,
    written,
)


def test_json_and_files_of_a_plain_run(ylt_command, tmp_path):
    status, found, _ = ylt_command(
        "solve", shutil.copy(SAMPLES / "square_slab.geo", tmp_path), "--set", "L=10", "--json"
    )
    assert status == 0 and found["format"] == 1 and found["converged"] and found["warnings"] == []
    assert (found["lower"], found["upper"], found["pattern"]["load_factor"]) == pytest.approx([0.6] * 3, rel=1e-3)
    assert found["gap"] == pytest.approx((found["upper"] - found["lower"]) / found["upper"])
    assert [line["moment"] for line in found["pattern"]["yield_lines"]] == pytest.approx([25, 25])
    assert {path.name for path in tmp_path.iterdir()} == {
        "square_slab.geo",
        "square_slab_ylt.msh",
        "square_slab_ylt.msh.opt",
    }


def test_summaries(ylt_command, tmp_path):
    path = written(tmp_path, ONE_WAY_GEO)
    assert ylt_command("solve", path, "--method", "bounds")[1].startswith("Safe load factor 1.99")
    out = ylt_command("solve", path, "--method", "predict")[1]
    assert "at most 2: an upper bound" in out and "unit pressure" in out and "mx_top=9" in out
    found = ylt_command("check", case_path("apartment"), "--json")[1]
    assert (found["area"], found["live_load"], found["dead_load"]) == pytest.approx(
        (150.43, 5 * 150.75 + 42, 7 * 150.75)
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--gap", "5"], "gap"),
        (["--method", "bound"], "Did you mean 'bounds'"),
        (["--group", "suported=clamped"], "Did you mean 'supported'"),
        (["--time-limit", "0"], "positive"),
        (["-o", "nowhere/a.msh"], "cannot be written"),
        (["--report", "nowhere/a.html"], "cannot be written"),
        (["-o", "model.msh"], "will not be overwritten"),
        (["--combination", "ULS"], "no combination"),
    ],
)
def test_bad_options_are_refused_before_the_solve(arguments, cause, ylt_command, tmp_path):
    shutil.copy(DATA / "inputs/same/v41.msh", tmp_path / "model.msh")
    status, _, err = ylt_command("solve", "model.msh", *arguments)
    assert status == 2 and cause in err and "between" not in err.replace("lie between", "")
    assert (tmp_path / "model.msh").read_bytes() == (DATA / "inputs/same/v41.msh").read_bytes()


def test_ctrl_c_writes_the_best_bracket(tmp_path):
    command = [YLT, "solve", case_path("corner_bay"), "--gap", "0.01%", "--json", "-o", tmp_path / "a.msh"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        assert "between" in run.stderr.readline()
        run.send_signal(signal.SIGINT)
        found = json.loads(run.communicate(timeout=60)[0])
    assert run.returncode == 0 and not found["converged"] and ylt.verify(tmp_path / "a.msh").holds
    assert found["lower"] <= REFERENCES["corner_bay"][1] and found["upper"] >= REFERENCES["corner_bay"][0]


def test_gmsh_and_meshio_read_the_result(result_file):
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.logger.start()
    gmsh.open(str(result_file))
    views = " | ".join(gmsh.view.option.getString(tag, "Name") for tag in gmsh.view.getTags())
    complaints = [line for line in gmsh.logger.get() if line.startswith(("Error", "Warning"))]
    gmsh.logger.stop()
    gmsh.finalize()
    assert not complaints
    for name in ("load factor 2.5", "sagging", "hogging", "Rotations", "Mx", "My", "Mxy", "Utilisation", "dissipation"):
        assert name in views
    mesh = meshio.gmsh.read(result_file)
    assert shapely.area(shapely.polygons(mesh.points[mesh.cells_dict["triangle"]])).sum() == pytest.approx(150.75)
    assert "clamped" in mesh.field_data


@pytest.mark.parametrize(
    ("ending", "follow"),
    [("msh", False), ("vtu", False), pytest.param("inp", False, marks=pytest.mark.long), ("med", False), ("inp", True)],
)
def test_outputs_are_models_again(ending, follow, tmp_path):
    apartment().write(path := tmp_path / f"again.{ending}", follow_yield_lines=follow)
    assert rough_bracket(path, 0.9) == pytest.approx(rough_bracket(case_path("apartment"), 0.9), rel=1e-4)
    if follow or ending == "msh":
        assert ylt.solve(ylt.read(path), "mesh").upper <= apartment().pattern.load_factor * (1 + 1e-5)


def test_the_fields_for_paraview(tmp_path):
    ylt.solve(square(ylt.Johansen(5))).write(tmp_path / "a.vtu")
    mesh = meshio.read(tmp_path / "a.vtu")
    assert mesh.point_data["Deflection"] == pytest.approx(
        1 - 2 * np.abs(mesh.points[:, :2] - 0.5).max(axis=1), abs=1e-6
    )
    assert np.concatenate(mesh.cell_data["Safe moment Mx"]).max() == pytest.approx(5, rel=0.01)


def test_names_stay_text(tmp_path):
    name = '<script>alert(1)</script>"; System "touch ran"; $x_{$EndYltResult'
    result = ylt.solve(
        replace(square(name=name), name=name, supports=[ylt.Support(SQUARE.boundary, name=name)]),
        units={"force": name, "length": "m"},
    )
    result.report(tmp_path / "a.html")
    result.write(tmp_path / "a.msh")
    tags, parser = [], html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes).get("src", "data:")))
    parser.feed((tmp_path / "a.html").read_text())
    assert "script" not in dict(tags) and all(source.startswith("data:") for _, source in tags)
    assert ylt.verify(tmp_path / "a.msh").holds and "touch" not in (tmp_path / "a.msh.opt").read_text()


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_pictures(ending, start, tmp_path):
    apartment().plot(path := tmp_path / f"a.{ending}")
    assert path.read_bytes().startswith(start)
    assert ending != "png" or path.read_bytes() == apartment()._repr_png_()


@pytest.mark.long
def test_the_tutorial(ylt_command, tmp_path):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    first, *commands = re.findall(r"^ylt (.*)$", (ROOT / "docs" / "tutorial.md").read_text(), re.M)
    status, _, message = ylt_command(*first.split())
    assert status == 2 and "[group]" in message and len(commands) >= 4
    for command in commands:
        assert ylt_command(*command.split())[0] == 0, command
    report = (tmp_path / "floor.html").read_text()
    for words in (
        "kN/m²",
        "Partial factors",
        ">1.35<",
        ">governs<",
        "work table",
        "Reactions",
        "was not checked",
        "convergence",
        "defaults",
    ):
        assert words in report
