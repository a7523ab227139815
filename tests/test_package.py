import ast
import subprocess
import sys
from importlib.util import resolve_name

import pytest

import ylt_plugin as ylt
from tests.support.slabs import ROOT

WAY = [
    "errors",
    "geometry",
    "strength",
    "codes",
    "model",
    "placing",
    "reading",
    "checking",
    "meshing",
    "solvers",
    "elements",
    "bounds",
    "yield_lines",
    "assessment",
    "analysis",
    "output",
    "api",
    "sweeps",
    "frontends",
]


def layers_used(source, package):
    """The top-level parts of ylt that a module in this package imports, by any form of import."""
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{module}.{alias.name}" for alias in node.names]
        for top, *rest in (name.split(".") for name in names):
            if top == "ylt_plugin" and rest != ["__version__"]:
                yield rest[0] if rest and rest[0] in WAY else "api"


@pytest.mark.parametrize(
    "line",
    [
        "from ..output.msh import write",
        "from .. import output",
        "from ylt_plugin.output import msh",
        "import ylt_plugin.output.msh",
    ],
)
def test_every_form_of_import_is_seen(line):
    assert list(layers_used(line, "ylt_plugin.model")) == ["output"]


def test_imports_run_one_way():
    """In particular, `checking` comes before all that meshes, assembles or solves."""
    for path in (ROOT / "ylt_plugin").rglob("[!_]*.py"):
        place = path.relative_to(ROOT).with_suffix("").parts
        for used in layers_used(path.read_text(), ".".join(place[:-1])):
            assert WAY.index(used) <= WAY.index(place[1]), f"{path} imports {used}"


def test_every_public_name_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text()
    assert all(getattr(ylt, name).__name__ == name and name in manual for name in ylt.__all__)


def test_help_loads_no_numerical_library():
    code = "import sys; from ylt_plugin.frontends import cli, onelab; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
