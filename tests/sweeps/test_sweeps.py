"""Sweeps, their tables and their workers."""

import csv
import json
import os
import subprocess
import sys
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor

import pytest

import ylt_plugin as ylt
from tests.support.slabs import ONE_WAY_GEO, SAMPLES, written
from ylt_plugin.sweeps.workers import local_processes

SLAB = SAMPLES / "square_slab.geo"


def test_a_sweep_survives_a_failed_point_and_resumes(ylt_command, tmp_path):
    arguments = ("sweep", SLAB, "--method", "predict", "-o", "a.csv", "--set")
    assert ylt_command(*arguments, "m=-25:25:25")[0] == 0
    status, _, err = ylt_command(*arguments, "m=-25:50:25")
    rows = list(csv.DictReader((tmp_path / "a.csv").open()))
    assert status == 0 and "1 of 4 points are already" in err and "m=25:" not in err and (tmp_path / "a.png").exists()
    assert "negative" in rows[0]["error"] and [float(row["upper"]) for row in rows[2:]] == pytest.approx([2.4, 4.8])
    assert "already" not in ylt_command(*arguments, "m=25", "--q", "5")[2]
    assert ylt_command(*arguments, "span=1:2:1")[0] == 2


def test_a_sweep_solves_again_after_a_file_that_it_read_has_changed(tmp_path):
    (tmp_path / "cells").mkdir()
    model = written(tmp_path, "a = 1;" + ONE_WAY_GEO.replace("m=9", "criterion=cells/a.json"))
    found, heard = [], []
    for capacity in (9, 9, 18):
        lines = {"angles": [0, 90], "sagging": [capacity] * 2}
        written(tmp_path, json.dumps({"format": 1, "yield_lines": lines}), "cells/a.json")
        with ThreadPoolExecutor(1) as pool:
            options = {"table": tmp_path / "a.csv", "executor": pool, "progress": heard.append, "method": "predict"}
            found += [row["upper"] for row in ylt.sweep(model, {"a": [1]}, **options)]
    assert found == pytest.approx([2, 2, 4]) and sum("already" in text for text in heard) == 1


def swept(executor):
    return [row["upper"] for row in ylt.sweep(SLAB, {"L": [5, 10], "q": [1]}, executor=executor, method="predict")]


def test_a_sweep_on_any_executor():
    with ThreadPoolExecutor(2) as threads:
        assert swept(threads) == pytest.approx([24, 6])


@pytest.mark.long
def test_a_sweep_on_a_dask_cluster(ylt_command):
    from distributed import Client, LocalCluster

    with LocalCluster(host="127.0.0.1", n_workers=1, dashboard_address=None) as cluster, Client(cluster) as client:
        assert swept(client.get_executor()) == pytest.approx([24, 6])
        arguments = (
            "--set",
            "L=5",
            "--method",
            "predict",
            "-o",
            "a.csv",
            "--dask",
            cluster.scheduler_address,
            "--json",
        )
        assert ylt_command("sweep", SLAB, *arguments)[1]["points"][0]["upper"] == pytest.approx(2.4)


def test_a_worker_that_dies_costs_one_point():
    with local_processes(1) as pool:
        died, next_one = pool.submit(os._exit, 1), pool.submit(abs, -2)
        assert isinstance(died.exception(), BrokenExecutor) and next_one.result() == 2


def test_workers_end_with_their_parent():
    script = (
        "import os, sys; from ylt_plugin.sweeps.workers import Workers; pool = Workers(1); "
        "print(pool.submit(os.getpid).result(), flush=True); sys.stdin.read()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        worker = int(parent.stdout.readline())
        parent.terminate()
        # The worker shares this pipe, which ends only when it does.
        assert worker != parent.pid and parent.stdout.read() == b""


def test_a_table_that_is_open_loses_nothing(tmp_path, lock):
    lock(table := tmp_path / "a.csv")
    with ThreadPoolExecutor(1) as pool, pytest.raises(ylt.InputError, match="a_2.csv"):
        ylt.sweep(SLAB, {"L": [5, 10]}, table=table, executor=pool, method="predict")
    assert len(list(csv.DictReader((tmp_path / "a_2.csv").open()))) == 2
