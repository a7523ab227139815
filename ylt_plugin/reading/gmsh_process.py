"""Runs the gmsh worker with a time limit."""

import atexit
import json
import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import AnalysisError, InputError

READING_TIME = 30.0  # seconds, and one more for each megabyte
MESHING_TIME = 10.0
FROM_OUTSIDE = (-1, -2, -9, -15)  # the signals that a user or the system sends

_waiting: list[subprocess.Popen] = []


def _start() -> subprocess.Popen:
    command = [sys.executable, "-P", str(Path(__file__).with_name("gmsh_worker.py"))]
    quiet, environment = subprocess.DEVNULL, os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, env=environment)


def warm_up() -> None:
    """Starts a worker ahead of its job, so that gmsh loads on one core while ylt loads on the other."""
    if not _waiting:
        _waiting.append(_start())
        atexit.register(_waiting[0].kill)


def ask_gmsh(job: dict[str, Any], folder: Path, working_folder: Path) -> dict[str, Any]:
    """What the worker found in the job's file. `mesh` is missing if gmsh did not mesh it in time."""
    limit = READING_TIME + Path(job["file"]).stat().st_size / 1e6
    deadline, meshing = time.monotonic() + limit, False
    with _waiting.pop() if _waiting else _start() as worker:
        try:
            assert worker.stdin is not None
            with suppress(BrokenPipeError), worker.stdin:
                worker.stdin.write(json.dumps(job | {"folder": str(folder), "cwd": str(working_folder)}).encode())
            while worker.poll() is None and time.monotonic() < deadline:
                if not meshing and (folder / "found").exists():
                    deadline, meshing = time.monotonic() + MESHING_TIME, True
                time.sleep(0.002)
            status = worker.poll()
        finally:
            worker.kill()
    if not (folder / "found").exists():
        if status in FROM_OUTSIDE:
            raise AnalysisError("gmsh's process was ended from outside, perhaps for want of memory; try again")
        if status == 0:
            raise InputError("gmsh stopped while reading the file, which is damaged; open it in gmsh to see why")
        if status is not None:
            raise InputError(
                f"gmsh stopped with status {status} while reading the file. If gmsh itself cannot open it, the file is "
                "damaged; if it can, gmsh's installation is at fault"
            )
        raise InputError(f"gmsh was still reading the file after {limit:.0f} s; look for an endless loop")
    found = pickle.loads((folder / "found").read_bytes())
    if "missing" in found:
        raise AnalysisError(f"gmsh cannot be loaded ({found['missing']}); setup.sh installs the libraries it needs")
    if (folder / "mesh").exists():
        found["mesh"] = pickle.loads((folder / "mesh").read_bytes())
    return found
