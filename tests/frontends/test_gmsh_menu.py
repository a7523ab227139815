"""ylt as a solver of the real gmsh, in batch."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support.slabs import DATA, ONE_WAY_GEO, some_long, written

DRIVER = """
import gmsh, json, sys
gmsh.initialize(readConfigFiles=False)
gmsh.option.setNumber("General.AbortOnError", 0)
gmsh.logger.start()
gmsh.open(sys.argv[1])
runs = []
for edits in json.loads(sys.argv[2]):
    if "open" in edits:
        gmsh.open(edits.pop("open"))
    for name, value in edits.items():
        (gmsh.onelab.setString if isinstance(value, str) else gmsh.onelab.setNumber)(name, [value])
    gmsh.onelab.run()
    shown = gmsh.onelab.getString("ylt/9Result/2Upper bound")
    runs.append({"upper": shown[0], "views": len(gmsh.view.getTags()), "log": gmsh.logger.get()})
print("RUNS", json.dumps(runs))
"""
GMSH = "import sys, gmsh; gmsh.initialize(['gmsh', *sys.argv[1:]], run=True)"


@pytest.fixture
def folder(tmp_path, ylt_command, monkeypatch):
    monkeypatch.setenv("GMSH_HOME", str(tmp_path))
    assert ylt_command("templates", tmp_path)[0] == 0
    return tmp_path


def python(folder, *arguments):
    with tempfile.TemporaryDirectory() as home:  # gmsh's socket needs a short path, and one of its own
        environment, command = os.environ | {"HOME": home, "GMSH_HOME": home}, [sys.executable, "-c", *arguments]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    return done.stdout + done.stderr


def runs(folder, model, *edits):
    return json.loads(python(folder, DRIVER, model, json.dumps(edits)).split("RUNS")[1].splitlines()[0])


def test_run_edit_and_run_again(folder):
    one_way = {"Panel/3South edge": 0, "Panel/6West edge": 1, "ylt/4Method": "predict"}
    found = runs(
        folder,
        "panel.geo",
        one_way,
        {"Panel/1Span along x": 4},
        {"ylt/3Live load q": "5"},
        {"ylt/3Live load q": "default"},
    )
    assert [float(run["upper"]) for run in found] == pytest.approx([8 * 30 / 36 / 10, 1.5, 3, 1.5], rel=1e-4)
    assert len({run["views"] for run in found}) == 1 and found[0]["views"] > 3
    assert sorted(path.name for path in folder.glob("panel*")) == ["panel.geo", "panel_ylt.msh", "panel_ylt.msh.opt"]


@pytest.mark.long
def test_a_decimal_in_a_whole_field_and_another_model(folder):
    for name in ("first.geo", "second.geo"):
        model = ONE_WAY_GEO.replace("{6,", "{L,").replace("m=9", "m=8")
        written(folder, f'Include "ylt.yl"; DefineConstant[L = {{6, Name "{name}"}}];\n{model}', name)
    found = runs(folder, "first.geo", {}, {"first.geo": 6.4, "ylt/3Live load q": "2"}, {"open": "second.geo"})
    assert [float(run["upper"]) for run in found] == pytest.approx([64 / 36, 32 / 6.4**2, 64 / 36], rel=1e-4)


def test_the_panel_wins_over_the_toml_file(folder):
    written(folder, 'method = "predict"\nq = 5\n[set]\nLx = 4\nsouth = 0\nwest = 1\n', "panel.toml")
    found = runs(folder, "panel.geo", {}, {"Panel/1Span along x": 8, "ylt/3Live load q": "1"})
    assert [float(run["upper"]) for run in found] == pytest.approx([3, 3.75], rel=1e-4)


def test_the_panel_closes_open_items_and_a_slab_that_falls_is_drawn(folder):
    section = "h=200 cover=25 fck=30 bottom=12@100"
    written(folder, 'Include "ylt.yl";\n' + ONE_WAY_GEO.replace("m=9", section) + 'Physical Surface("load q=9") = {1};')
    waiting, closed = runs(folder, "model.geo", {"ylt/4Method": "bounds"}, {"ylt/3aLoads": "design"})
    assert any("Open (factors)" in line for line in waiting["log"]) and any("CARRIES" in line for line in closed["log"])
    written(folder, 'Include "ylt.yl";\n' + ONE_WAY_GEO + 'Physical Surface("dead q=4") = {1};')
    (fallen,) = runs(folder, "model.geo", {})
    assert float(fallen["upper"]) == pytest.approx(0.5, rel=0.01) and fallen["views"] > 3
    assert any(line.startswith("Error") and "dead load alone" in line for line in fallen["log"])


def test_errors_reach_the_console(folder):
    written(folder, 'Include "ylt.yl";\n' + ONE_WAY_GEO.replace("supported", "suported"))
    assert any(
        line.startswith("Error") and "Did you mean 'supported'" in line
        for line in runs(folder, "model.geo", {})[0]["log"]
    )


@pytest.mark.parametrize("arguments", some_long([("model.msh", "start.opt"), ("model.geo",)], ("model.geo",)))
def test_run_leaves_a_mesh_model_alone(arguments, folder):
    original = DATA / "inputs/same/v41.msh"
    shutil.copy(original, folder / "model.msh")
    written(folder, 'Include "ylt.yl";\n', "start.opt")
    written(folder, 'Merge "model.msh";\nInclude "ylt.yl";\n')
    written(folder, 'method = "bounds"\ngap = "20%"\n', "model.toml")
    assert "Safe load factor" in python(folder, GMSH, *arguments, "-run")
    assert (folder / "model.msh").read_bytes() == original.read_bytes() and (folder / "model_ylt.msh").exists()


def test_install_and_uninstall_keep_other_settings(folder, ylt_command):
    before = b'// St\xfctze\nGeneral.FontSize = 20;\nSolver.Name1 = "Other";\nSolver.Executable1 = "/bin/other";\n'
    (folder / ".gmshrc").write_bytes(before)
    for _ in range(2):
        assert ylt_command("install")[0] == 0
    code = f"import gmsh; gmsh.initialize(readConfigFiles=False); gmsh.merge({str(folder / '.gmshrc')!r}); "
    code += "print([gmsh.option.getString(f'Solver.{key}') for key in ('Name1', 'Name2', 'Name3', 'Executable2')])"
    assert str(["Other", "ylt", "", str(Path(sys.executable).with_name("ylt"))]) in python(folder, code)
    assert ylt_command("uninstall")[0] == 0 and (folder / ".gmshrc").read_bytes() == before
