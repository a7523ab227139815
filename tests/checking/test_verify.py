"""The independent check passes what ylt wrote, and nothing else."""

import json
import re

import numpy as np
import pytest

import ylt_plugin as ylt
from tests.support.random_slabs import random_slab
from tests.support.slabs import DATA, SQUARE, apartment, square
from ylt_plugin.reading.msh import result_digest


def test_verify_passes(result_file, ylt_command):
    status, found, _ = ylt_command("verify", result_file, "--json")
    assert status == 0 and found["holds"] and found["lower"] == apartment().lower
    assert ylt_command("verify", DATA / "inputs/same/v41.msh")[0] == 2


@pytest.mark.parametrize(
    ("seed", "method"),
    [pytest.param(22, "layout", marks=pytest.mark.long), (33, "mesh"), (102, "bounds")],
    ids=["node a hair from a support", "column inside a footprint", "tiny fan"],
)
def test_verify_passes_on_awkward_slabs(seed, method, tmp_path):
    ylt.solve(random_slab(seed), method, gap=0.05).write(tmp_path / "a.msh")
    assert ylt.verify(tmp_path / "a.msh").holds


def scale(*keys, by):
    def alter(record):
        for key in keys[:-1]:
            record = record[key]
        record[keys[-1]] = (np.array(record[keys[-1]]) * by).tolist()

    return alter


def move_lines(record):
    for line in record["result"]["pattern"]["yield_lines"]:
        line["start"][0] += 0.01
        line["end"][0] += 0.01


def overload(record):
    """Still in equilibrium with what it claims to carry, but beyond yield."""
    for keys in (("moments", "values"), ("moments", "load_factor"), ("result", "lower")):
        scale(*keys, by=1.01)(record)


@pytest.mark.parametrize(
    ("alter", "finding"),
    [
        (scale("moments", "values", by=0.999), "equilibrium"),
        (scale("moments", "values", 3, 2, by=1.1), "jumps|equilibrium"),
        (scale("result", "lower", by=1.001), "lower bound is given"),
        (scale("result", "upper", by=0.999), "upper bound is given"),
        (scale("result", "pattern", "load_factor", by=0.999), "pattern's load factor"),
        (scale("result", "pattern", "yield_lines", 0, "rotation", by=0.9), "table"),
        (scale("result", "pattern", "yield_lines", 0, "moment", by=0.9), "table"),
        (scale("result", "pattern", "live_work", by=0.99), "work of the loads"),
        (lambda record: record["result"]["pattern"]["regions"][0].update(deflection=0.123), "rigid region"),
        (move_lines, "not that of the pattern"),
        (scale("result", "reactions", 0, "force", by=0.99), "reaction is not that"),
        (scale("result", "reactions", 0, "position", by=0.9), "reaction is not"),
        (scale("result", "live_load", by=1.01), "total live load"),
        (scale("result", "dead_load", by=0.99), "total dead load"),
        (scale("result", "gap", by=0.5), "gap"),
        (scale("dead_moments", "values", by=0.9), "equilibrium"),
        (lambda record: record["result"].update(verdict="fails"), "verdict"),
        (lambda record: record["result"].update(estimate=True), "not estimates"),
        (lambda record: record["moments"]["triangles"].pop(), "cover"),
        (lambda record: record.pop("mechanism"), "damaged"),
    ],
)
def test_verify_rejects_an_altered_record(alter, finding, result_file, ylt_command):
    rewrite(result_file, alter)
    status, out, _ = ylt_command("verify", result_file)
    assert status == 1 and re.search(finding, out)


def test_verify_lists_what_it_cannot_check_and_notices_a_change_there(result_file):
    assert "the bounds of earlier rounds" in ylt.verify(result_file).not_checked
    rewrite(result_file, lambda record: record["result"].update(converged=False), reseal=False)
    assert "changed after" in ylt.verify(result_file).findings[-1]


@pytest.mark.parametrize("change", [{"my_top": 1.9}, {"group": "slab m=2.1 m_top=1"}])
def test_verify_rejects_capacities_that_are_too_small(change, tmp_path):
    ylt.design(square(loads=[ylt.Load(SQUARE, 48)]), method="bounds").write(tmp_path / "a.msh")
    rewrite(tmp_path / "a.msh", lambda record: record["result"]["capacities"][0].update(change))
    assert "less than the design needs" in ylt.verify(tmp_path / "a.msh").findings[-1]


def rewrite(path, alter, reseal=True):
    """With its checksum made good again, an altered result must be caught by the mechanics."""
    head, stored = path.read_text().removesuffix("$EndYltResult\n").split("$YltResult")
    alter(record := json.loads(stored))
    record |= {"result_sha256": result_digest(record["result"])} if reseal else {}
    path.write_text(f"{head}$YltResult\n{json.dumps(record)}\n$EndYltResult\n")


def test_verify_rejects_moments_beyond_yield(tmp_path):
    ylt.solve(square(), "bounds").write(tmp_path / "a.msh")
    rewrite(tmp_path / "a.msh", overload)
    assert "pass the yield criterion" in ylt.verify(tmp_path / "a.msh").findings[-1]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("load q=5", "load q=5.1"),
        ("dead q=7", "dead q=6"),
        ('"clamped"', '"supported"'),
        ('"column"', '"ignore"'),
        ("mx=45", "mx=44"),
        ("factor 2.5", "factor 3.5"),
    ],
)
def test_verify_rejects_an_altered_model_or_view(old, new, result_file):
    assert old in result_file.read_text()
    result_file.write_text(result_file.read_text().replace(old, new, 1))
    assert not ylt.verify(result_file).holds
