import codecs

import gmsh
import meshio
import numpy as np
import pytest

import ylt_plugin as ylt
from tests.support.slabs import (
    DATA,
    ONE_WAY_GEO,
    RECTANGLE_GEO,
    ROOT,
    SAMPLES,
    assert_brackets,
    case_path,
    rough_bracket,
    written,
)
from ylt_plugin.placing.resolve import resolve
from ylt_plugin.reading import files, gmsh_process

CAUSES = {
    "bow_tie.geo": "crosses itself at (3, 2)",
    "column_outside.geo": "(8, 5) lies outside",
    "cut_short.msh": "cut short",
    "empty.geo": "is empty",
    "free_and_clamped.geo": "both 'free' and 'clamped'",
    "groups_lost_by_save_all.msh": "SaveAll",
    "hinged_on_one_edge.geo": "mechanism",
    "misspelt_key.geo": "Did you mean 'm_top'",
    "misspelt_support.geo": "Did you mean 'clamped'",
    "negative_strength.geo": "m=-20 is negative",
    "no_supports.geo": "no supports",
    "syntax_error.geo": "line 2: syntax error",
    "warped.geo": "not flat",
}


@pytest.mark.parametrize("path", sorted((DATA / "inputs" / "same").iterdir()), ids=lambda path: path.name)
def test_one_slab_saved_in_many_ways(path):
    assert rough_bracket(path, 0.5) == pytest.approx(rough_bracket(case_path("four_groups"), 0.5), rel=1e-6)


@pytest.mark.parametrize("path", sorted((DATA / "inputs" / "refused").iterdir()), ids=lambda path: path.name)
def test_refused_models(path, ylt_command, tmp_path):
    status, out, err = ylt_command("solve", path, "-o", "out.msh")
    assert (status, out) == (2, "") and CAUSES[path.name] in err and path.name in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "path", sorted([*SAMPLES.glob("*.geo"), *ROOT.glob("gmsh_scripts/*.geo")]), ids=lambda p: p.name
)
def test_samples_and_templates_read_without_warnings(path):
    assert not resolve(ylt.read(path)).warnings


def test_limits(tmp_path, monkeypatch):
    with (tmp_path / "huge.msh").open("wb") as file:
        file.truncate(files.LARGEST_FILE + 1)
    with pytest.raises(ylt.InputError, match="size limit"):
        ylt.read(tmp_path / "huge.msh")
    with pytest.raises(ylt.InputError, match="9000000 elements"):
        ylt.read(
            written(tmp_path, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Elements\n9000000\n$EndElements\n", "many.msh")
        )
    monkeypatch.setattr(gmsh_process, "READING_TIME", 1.0)
    with pytest.raises(ylt.InputError, match="endless loop"):
        ylt.read(written(tmp_path, "For i In {0:1e12}\nx = i;\nEndFor\n"))


def test_a_group_that_names_nothing_is_refused(tmp_path):
    with pytest.raises(ylt.InputError, match="does not exist|no longer exists"):
        ylt.read(written(tmp_path, ONE_WAY_GEO + 'Physical Curve("clamped") = {1, 77};'))


def test_ignoring_the_rest_covers_names_that_only_look_like_roles(tmp_path):
    path = written(tmp_path, ONE_WAY_GEO + 'Physical Curve("hole") = {1}; Physical Curve("load") = {3};')
    assert [support.kind for support in ylt.read(path, groups={"*": "ignore"}).supports] == ["supported"]


def test_a_script_with_its_own_mesh(tmp_path):
    path = written(tmp_path, ONE_WAY_GEO + "Transfinite Curve{1:4} = 4; Transfinite Surface{1};")
    assert ylt.solve(ylt.read(path), "mesh").upper == pytest.approx(9 / 4)  # hinges at the third points


def test_a_wall_that_ends_in_the_middle_of_an_edge(tmp_path, ylt_command):
    wall = "Point(5) = {3, 0, 0}; Point(6) = {3, 4, 0}; Line(5) = {5, 6}; Line{5} In Surface{1}; Mesh 2;"
    path = written(tmp_path, ONE_WAY_GEO + wall + 'Physical Curve("wall") = {5};')
    found = ylt_command("solve", path, "--method", "bounds", "--json")[1]
    assert found["lower"] <= 6 + 32**0.5 <= found["upper"] * (1 + 1e-9) and found["converged"]


@pytest.mark.parametrize(
    ("ending", "order", "quads"),
    [("inp", 2, 1), ("inp", 2, 0), ("med", 2, 1), ("bdf", 1, 0), ("bdf", 2, 1), ("vtu", 2, 0), ("vtu", 1, 1)],
)
def test_meshes_from_other_programs(ending, order, quads, tmp_path):
    groups = (
        'Physical Surface("Dalle", 7) = {1}; Physical Curve("Appuis", 8) = {2, 4}; Physical Curve("Bord", 9) = {1};\n'
    )
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.open(str(written(tmp_path, RECTANGLE_GEO.replace(", 0}", ", 3.2}") + groups)))
    for option, value in {
        "ElementOrder": order,
        "RecombineAll": quads,
        "SecondOrderIncomplete": 1,
        "SaveElementTagType": 2,
    }.items():
        gmsh.option.setNumber(f"Mesh.{option}", value)
    gmsh.model.mesh.generate(2)
    gmsh.write(str(path := tmp_path / f"mesh.{ending.replace('vtu', 'msh')}"))
    gmsh.finalize()
    if ending == "vtu":
        mesh = meshio.gmsh.read(path)
        meshio.write(path := tmp_path / "mesh.vtu", meshio.Mesh(mesh.points, mesh.cells, cell_data=mesh.cell_data))
    roles = dict(zip(("Dalle", "Appuis") if ending in ("inp", "med") else (7, 8), ("slab m=9", "supported")))
    with pytest.raises(ylt.InputError, match="--group"):
        ylt.read(path, groups=roles)
    assert_brackets(ylt.solve(ylt.read(path, groups=roles | {"*": "ignore"}), "bounds"), 2)


def test_a_node_set_as_a_support_cuts_no_corners(tmp_path):
    nodes = "".join(f"{1 + i + 3 * j}, {i / 2}, {j / 2}\n" for j in range(3) for i in range(3))
    cells = [(1, 2, 4), (2, 5, 4), (2, 3, 6), (2, 6, 5), (4, 5, 8), (4, 8, 7), (5, 6, 8), (6, 9, 8)]
    deck = f"*Node\n{nodes}*Element, type=S3\n" + "".join(
        f"{n}, {a}, {b}, {c}\n" for n, (a, b, c) in enumerate(cells, 1)
    )
    slab = ylt.read(
        written(tmp_path, deck + "*Nset, nset=RIM, generate\n1, 4\n6, 9, 1\n", "a.inp"), groups={"rim": "supported"}
    )
    assert_brackets(ylt.solve(slab, "bounds"), 24)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_configuration_saved_on_windows(encoding, tmp_path, ylt_command):
    text = '# Decke über EG\r\nformat = "1"\r\nq = 4\r\n[group]\r\nsupported = "clamped"\r\n'
    (tmp_path / "a.toml").write_bytes(codecs.encode(text, encoding))
    path = written(tmp_path, ONE_WAY_GEO)
    arguments = ("solve", path, "--config", "a.toml", "--method", "predict", "--json")
    assert ylt_command(*arguments)[1]["upper"] == pytest.approx(1)
    assert ylt_command(*arguments, "--group", "supported=pinned", "--q", "2")[1]["upper"] == pytest.approx(1)


def test_models_and_results_are_immutable():
    result = ylt.solve(slab := ylt.read(DATA / "inputs/same/v41.msh"), "bounds", gap=0.5)
    for thing, key in ((slab, "zones"), (slab.zones[0].strength, "mx"), (result, "lower")):
        with pytest.raises(AttributeError):
            setattr(thing, key, None)
    with pytest.raises(ValueError, match="read-only"):
        np.put(slab.mesh, 0, 1)
