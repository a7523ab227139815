"""Whole-process times and peak memory, as Markdown tables:  python -m tests.benchmark [SECTION]..."""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import ezdxf
import gmsh
import numpy as np

from tests.support import decks
from tests.support.slabs import DATA, JOHANSEN_CASES, REFERENCES, ROOT, SAMPLES, YLT, case_path, written
from ylt_plugin.solvers.clock import SO_FAR
from ylt_plugin.strength.ellipsoids import fit

LIMIT = 40  # seconds for a panel
FLOORS = DATA / "floors"
BRACKETED = {  # each with its options
    ROOT / "gmsh_scripts" / "flat_slab.geo": (),
    FLOORS / "office_17_columns.geo": (),
    FLOORS / "round_columns.geo": (),
    FLOORS / "office_50_points.geo": (),
    FLOORS / "office_50_columns.geo": (),
    FLOORS / "office_146_columns.geo": ("--gap", "1.5%"),
}


def ylt(*arguments):
    """The JSON of one run, with its seconds, its peak megabytes, and the seconds until it first gave a verdict."""
    command, settled = [YLT, *map(str, arguments), "--json"], None
    started = time.monotonic()
    with tempfile.TemporaryFile("w+") as out, subprocess.Popen(command, stdout=out, stderr=subprocess.PIPE) as run:
        for line in run.stderr:
            if settled is None and SO_FAR in line.decode():
                settled = time.monotonic() - started
        usage = os.wait4(run.pid, 0)[2]
        seconds = time.monotonic() - started
        out.seek(0)
        found = json.loads(out.read() or "{}")
    return found | {"s": seconds, "MB": usage.ru_maxrss / 1024, "settled": settled or seconds}


def solve(model, *arguments):
    return ylt("solve", model, "-o", "result.msh", *arguments)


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
    table("case", "default method", "bounds to 1%", "bounds to 0.2%")
    for name in REFERENCES:
        bounds = (case_path(name), "--method", "bounds", "--time-limit", LIMIT)
        row(name, cost(solve(case_path(name))), cost(solve(*bounds)), cost(solve(*bounds, "--gap", "0.2%")))


def patterns():
    table("case", "predict", "layout", "lines", "above the reference")
    for name in JOHANSEN_CASES:
        predict, layout = (solve(case_path(name), "--method", method) for method in ("predict", "layout"))
        pattern = layout["pattern"]
        above = f"{pattern['load_factor'] / REFERENCES[name][1] - 1:+.2%}"
        row(name, cost(predict) if "upper" in predict else "-", cost(layout), len(pattern["yield_lines"]), above)


def outcome(run):
    if "upper" not in run:
        return "no result"
    bracket, pattern = f"{run['lower'] or 0:.4g} to {run['upper']:.4g} ({run['gap'] or 1:.1%})", run["pattern"]
    lines = (
        f"; {len(pattern['yield_lines'])} lines at {pattern['load_factor'] / run['upper'] - 1:+.1%}" if pattern else ""
    )
    return f"{bracket} in {run['s']:.0f} s, {run['MB'] / 1024:.1f} GB{lines}"


def verdicts():
    table("floor", "time limit", "verdict", "shown after", "checks", "arrangements", "at the end")
    for columns, limit in ((17, 120), (50, 120), (146, 180)):
        model = FLOORS / f"office_{columns}_reinforced.geo"
        run = solve(model, "--config", FLOORS / "design.toml", "--time-limit", limit)
        found = (run["verdict"], f"{run['settled']:.0f} s", len(run["code_checks"]), run["arrangement"]["tried"])
        row(model.stem, f"{limit} s", *found, outcome(run))


def floors():
    table("floor", "bracket and pattern")
    for model, options in BRACKETED.items():
        row(model.stem, outcome(solve(model, *options)))


def arranging():
    table("office_17_columns", "bracket and pattern")
    for choice in ("no", "yes"):
        row(f"`--arrange {choice}`", outcome(solve(FLOORS / "office_17_columns.geo", "--arrange", choice)))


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
        options = ["--config", SAMPLES / "apartment_plan.toml"] if drawn else []
        run = ylt("check", name, *options)
        size = f"{Path(name).stat().st_size / 1e6:.0f} MB" if drawn else "200,000 elements"
        row(f"a {Path(name).suffix} of {size}", cost(run) if "area" in run else "no result")


if __name__ == "__main__":
    sections = {
        section.__name__: section
        for section in (verdicts, floors, arranging, panels, patterns, connections, reading, others)
    }
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for chosen in sys.argv[1:] or sections:
            sections[chosen]()
