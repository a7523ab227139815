"""Whole-process times and peak memory, as Markdown tables:  python -m tests.benchmark [SECTION]...

The sections `panels` and `floors` also run the first release, which they take from git.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import ezdxf
import gmsh
import numpy as np

from tests.support import decks
from tests.support.slabs import DATA, JOHANSEN_CASES, REFERENCES, ROOT, SAMPLES, YLT, case_path, written
from ylt_plugin.strength.ellipsoids import fit

RELEASE = "c098f43"
LIMIT = 40  # seconds for a panel
FLOORS = {  # each with its options
    "office_17_columns": (),
    "round_columns": (),
    "office_50_points": (),
    "office_50_columns": (),
    "office_146_columns": ("--time-limit", 300),
}


@cache
def released():
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE, "ylt_plugin"])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall("released", filter="data")
    return {"PYTHONPATH": str(Path("released").resolve())}


def ylt(*arguments, old=False):
    """The JSON of one run, with its seconds and its peak megabytes."""
    command, environment = [YLT, *map(str, arguments), "--json"], os.environ | (released() if old else {})
    started = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as run:
        out = run.stdout.read()
        usage = os.wait4(run.pid, 0)[2]
    return json.loads(out or "{}") | {"s": time.monotonic() - started, "MB": usage.ru_maxrss / 1024}


def solve(model, *arguments, old=False):
    return ylt("solve", model, "-o", "result.msh", *arguments, old=old)


def cost(run):
    missed = f" (gap {run['gap']:.2%})" if run.get("gap") and not run["converged"] else ""
    return f"{run['s']:.1f} s, {run['MB']:.0f} MB{missed}"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(*head):
    print()
    row(*head)
    print("|" + "---|" * len(head))


def panels():
    table("case", "1%", "0.2%", f"0.2% at {RELEASE}", "times as fast")
    for name in REFERENCES:
        bounds = (case_path(name), "--method", "bounds", "--time-limit", LIMIT)
        loose, new, old = solve(*bounds), *(solve(*bounds, "--gap", "0.2%", old=old) for old in (False, True))
        ratio = f"{'> ' * (not old['converged'])}{old['s'] / new['s']:.1f}" if new["converged"] else "-"
        row(name, cost(loose), cost(new), cost(old), ratio)


def patterns():
    table("case", "predict", "layout", "lines", "above the reference", "auto")
    for name in JOHANSEN_CASES:
        predict, layout, auto = (solve(case_path(name), "--method", m) for m in ("predict", "layout", "auto"))
        pattern = layout["pattern"]
        above = f"{pattern['load_factor'] / REFERENCES[name][1] - 1:+.2%}"
        row(
            name,
            cost(predict) if "upper" in predict else "-",
            cost(layout),
            len(pattern["yield_lines"]),
            above,
            cost(auto),
        )


def outcome(run):
    if "upper" not in run:
        return "no result"
    bracket, pattern = f"{run['lower'] or 0:.4g} to {run['upper']:.4g} ({run['gap'] or 1:.1%})", run["pattern"]
    lines = (
        f"; {len(pattern['yield_lines'])} lines at {pattern['load_factor'] / run['upper'] - 1:+.1%}" if pattern else ""
    )
    return f"{bracket} in {run['s']:.0f} s, {run['MB'] / 1024:.1f} GB{lines}"


def floors():
    table("floor", "now", f"at {RELEASE}")
    models = {ROOT / "gmsh_scripts" / "flat_slab.geo": ()} | {
        DATA / "floors" / f"{n}.geo": o for n, o in FLOORS.items()
    }
    for model, options in models.items():
        row(model.stem, *(outcome(solve(model, *options, old=old)) for old in (False, True)))


def growth():
    table("floor", "bounds to 6%")
    for name in (name for name in FLOORS if name.endswith("_columns") and name.startswith("office")):
        row(name, cost(solve(DATA / "floors" / f"{name}.geo", "--method", "bounds", "--gap", "6%")))


def others():
    table("task", "cost", "found")
    started = time.monotonic()
    subprocess.run([YLT, "--help"], capture_output=True)
    row("`ylt --help`", f"{time.monotonic() - started:.2f} s", "")
    deck = (
        case_path("skew_deck")
        .read_text()
        .replace('"load q=150") = {2, 3}', '"vehicle type=lm1_tandem angle=30") = {1}')
    )
    run = solve(written(Path(), deck), "--gap", "2%")
    found = f"{run['lower']:.4g} to {run['upper']:.4g}, from {run['vehicles'][0]['positions_tried']} places"
    row("a tandem anywhere on skew_deck, to 2%", cost(run), found)
    for name in ("perforated", "ribbed"):
        run = ylt("cell", SAMPLES / f"{name}_cell.geo", "-o", f"{name}.json")
        row(f"{name} cell", cost(run), f"surfaces {run['gap']:.1%} apart")
    moments = np.array(json.loads(Path("ribbed.json").read_text())["moments"])
    for count in (10, 30, 50):
        started = time.monotonic()
        largest, mean = fit(moments, count).errors(moments)
        row(
            f"fit of {count} ellipsoids to the ribbed cell",
            f"{time.monotonic() - started:.1f} s",
            f"largest error {largest:.1%}, RMS {mean:.1%}",
        )
    plate = (SAMPLES / "circular_plate.geo").read_text().replace("m=1 criterion=mises", "criterion=perforated.json")
    run = solve(written(Path(), plate), "--method", "bounds")
    row("round plate on 10 ellipsoids", cost(run), f"{run['lower']:.4g} to {run['upper']:.4g}")
    run = ylt("shakedown", SAMPLES / "continuous_floor.geo", "-o", "result.msh")
    row("shakedown of eight bays", cost(run), f"{run['lower']:.4g} to {run['upper']:.4g}")


def connections():
    table("template", "bracket", "cost", "lines")
    for name in ("end_plate", "base_plate", "hollow_section", "parapet", "masonry_panel", "pad_footing"):
        run = solve(ROOT / "gmsh_scripts" / f"{name}.geo")
        row(name, f"{run['lower']:.4g} to {run['upper']:.4g}", cost(run), len(run["pattern"]["yield_lines"]))


def _large_drawing(path):
    """The sample plan, with 20 MB of furniture, text and lines on layers that are ignored."""
    document, rng = ezdxf.readfile(SAMPLES / "apartment_plan.dxf"), np.random.default_rng(0)
    space, on = document.modelspace(), {"layer": "GRID"}
    for x, y in rng.uniform(0, 12_000, (22_500, 2)).tolist():
        space.add_line((x, y), (y, x), on)
        space.add_arc((x, y), 300, 0, 90, dxfattribs=on)
        space.add_lwpolyline([(x, y), (x + 500, y), (x + 500, y + 800), (x, y + 800)], close=True, dxfattribs=on)
        space.add_blockref("SQ400", (x, y), on)
        space.add_text("room", dxfattribs=on).set_placement((x, y))
    document.saveas(path)


def _large_files():
    _large_drawing("plan.dxf")
    mesh = decks.grid(0, 400, 300)
    deck, included = decks.abaqus(mesh, 0)
    for name, text in {"deck.inp": deck, "more.inp": included, "deck.bdf": decks.nastran(mesh, 1)}.items():
        written(Path(), text, name)
    written(Path(), case_path("four_groups").read_text() + "Transfinite Curve{1:4} = 317; Transfinite Surface{1};\n")
    gmsh.initialize(["gmsh", "-v", "0"])
    gmsh.open("model.geo")
    gmsh.model.mesh.generate(2)
    gmsh.write("model.msh")


def reading():
    with ProcessPoolExecutor(1) as pool:  # apart, since a child's peak memory starts from its parent's
        pool.submit(_large_files).result()
    table("`ylt check` of", "cost")
    for name in ("plan.dxf", "deck.inp", "deck.bdf", "model.msh"):
        drawn = name == "plan.dxf"
        run = ylt("check", name, *["--config", SAMPLES / "apartment_plan.toml"] * drawn)
        size = f"{Path(name).stat().st_size / 1e6:.0f} MB" if drawn else "200,000 elements"
        row(f"a {Path(name).suffix} of {size}", cost(run) if "area" in run else "no result")


if __name__ == "__main__":
    sections = {
        section.__name__: section for section in (panels, patterns, floors, growth, connections, reading, others)
    }
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for chosen in sys.argv[1:] or sections:
            sections[chosen]()
