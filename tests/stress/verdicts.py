"""Whole designs, each in two drawings, outside CI:  python -m tests.stress.verdicts floors|connections FIRST LAST"""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from shapely import LineString, MultiPoint, box

import ylt_plugin as ylt
from tests.stress.drawings import ROUNDING, command
from tests.support.drawn_floors import drawn, random_floor

GAP, TIME_LIMIT = 0.15, 40
ALIKE = 0.08  # by which the worst checks of two drawings may differ, as their meshes do


def worst(found, kind):
    """Before any links, which are chosen to be nearly used."""
    rows = [row for row in found["code_checks"] if row["kind"] == kind]
    return max(
        (r["values"]["vEd"] / r["values"]["vRd,c"] if "links" in r else r["utilisation"] for r in rows), default=0
    )


def differences(first, second):
    if stumbles := [text for one in (first, second) for text in one["warnings"] if "a fault in" in text]:
        return stumbles[0]
    if max(first["lower"] or 0, second["lower"] or 0) > min(first["upper"], second["upper"]) * (1 + ROUNDING):
        return f"{first['lower']} to {first['upper']}, and {second['lower']} to {second['upper']}"
    if min(first["lower"] or 0, second["lower"] or 0) < 1:
        return None
    for kind in ("punching", "shear"):
        used = worst(first, kind), worst(second, kind)
        if abs(used[0] - used[1]) > ALIKE * max(*used, 1):
            return f"{kind} at {used[0]:.0%} and at {used[1]:.0%}"
    close = any(abs(row["utilisation"] - 1) < ALIKE for row in first["code_checks"] if "links" not in row)
    return None if first["verdict"] == second["verdict"] or close else f"{first['verdict']} and {second['verdict']}"


def floors(seed):
    """With sections, added bars, columns that turn, links, the code's combinations and arranged loads."""
    floor = random_floor(seed, designed=True)
    with tempfile.TemporaryDirectory() as folder:
        options = ("--method", "bounds", "--gap", GAP, "--time-limit", TIME_LIMIT, "--loads", "characteristic")
        result, report = Path(folder) / "result.msh", Path(folder) / "report.html"
        arguments = drawn(floor, seed, Path(folder))
        found = command("solve", *arguments, *options, "--cores", 1, "-o", result, "--report", report)
        if not isinstance(found, str) and not (checked := ylt.verify(result)).holds:
            return "FAILED", checked.findings[-1]
    try:
        twin = ylt.solve(floor.twin, "bounds", gap=GAP, time_limit=TIME_LIMIT, loads="characteristic", cores=1)
    except (ylt.InputError, ylt.AnalysisError) as error:
        same = isinstance(found, str) and "dead load alone" in found and "dead load alone" in str(error)
        return ("both fail under their dead load", "") if same else ("FAILED", f"its twin: {error}")
    fault = found if isinstance(found, str) else differences(found, twin.as_dict())
    return ("FAILED", fault) if fault else (found["verdict"], "")


def random_connection(seed):
    """A plate with an off-centre stub, on bolts and a bed, under a force and a couple."""
    rng = np.random.default_rng([seed, 3])
    wide, deep = rng.uniform(250, 450, 2)
    plate, (x, y) = box(0, 0, wide, deep), rng.uniform(0.4, 0.6, 2) * (wide, deep)
    stub = box(x - 40, y - 30, x + 40, y + 30)
    spots = [(a, b) for a in (35, wide - 35) for b in (35, deep - 35)] + rng.uniform(-10, 10, (4, 2))
    supports = [
        ylt.Support(stub, "rigid"),
        ylt.Support(MultiPoint(spots), "bolt", pull=rng.choice([None, rng.uniform(20, 90)])),
        ylt.Support(plate, "ground", push=rng.choice([None, 0.02])),
    ]
    if rng.random() < 0.25:
        supports.append(ylt.Support(LineString([(60, 0), (60, deep)]), "hinge", m=5, m_top=5))
    loads = [ylt.Load(stub, -rng.uniform(10, 60) / stub.area, case="M")]
    loads.append(ylt.Load(stub, moment=rng.uniform(0, 9000), angle=rng.uniform(0, 360), case="M"))
    return ylt.Slab([ylt.Zone(plate, ylt.Johansen(rng.uniform(8, 30)))], supports, loads), rng.uniform(0, 360)


def turned(slab, angle):
    def moved(thing):
        return replace(thing, geometry=shapely.affinity.rotate(thing.geometry, angle, (900, -400)))

    loads = [replace(moved(load), angle=load.angle + angle) if load.moment else moved(load) for load in slab.loads]
    return ylt.Slab([moved(zone) for zone in slab.zones], [moved(support) for support in slab.supports], loads)


def connections(seed):
    slab, angle = random_connection(seed)
    results = [ylt.solve(one, gap=0.05, time_limit=TIME_LIMIT, cores=1) for one in (slab, turned(slab, angle))]
    with tempfile.TemporaryDirectory() as folder:
        results[1].write(path := Path(folder) / "result.msh")
        checked = ylt.verify(path)
    fault = differences(*(result.as_dict() for result in results)) if checked.holds else checked.findings[-1]
    return ("FAILED", fault) if fault else (results[0].verdict, "")


if __name__ == "__main__":
    counts, seeds = Counter(), range(int(sys.argv[2]), int(sys.argv[3]) + 1)
    run = {"floors": floors, "connections": connections}[sys.argv[1]]
    with ProcessPoolExecutor() as pool:
        for seed, (outcome, detail) in zip(seeds, pool.map(run, seeds)):
            counts[outcome] += 1
            if detail:
                print(f"seed {seed}: {outcome}: {detail}", flush=True)
    print(dict(counts))
    sys.exit("FAILED" in counts)
