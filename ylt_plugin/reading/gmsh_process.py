"""Runs the gmsh worker with a time limit."""

import json
import os
import pickle
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from ..errors import AnalysisError, InputError

READING_TIME = 30.0  # seconds, and one more for each megabyte
MESHING_TIME = 10.0


def ask_gmsh(job: dict[str, Any], folder: Path, working_folder: Path) -> dict[str, Any]:
    """What the worker found in the job's file. `mesh` is missing if gmsh did not mesh it in time."""
    (folder / "job").write_text(json.dumps(job))
    command = [sys.executable, "-P", str(Path(__file__).with_name("gmsh_worker.py")), str(folder)]
    limit = READING_TIME + Path(job["file"]).stat().st_size / 1e6
    deadline, meshing = time.monotonic() + limit, False
    quiet, environment = subprocess.DEVNULL, os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(
        command, stdin=quiet, stdout=quiet, stderr=quiet, cwd=working_folder, env=environment
    ) as worker:
        try:
            while worker.poll() is None and time.monotonic() < deadline:
                if not meshing and (folder / "found").exists():
                    deadline, meshing = time.monotonic() + MESHING_TIME, True
                time.sleep(0.003)
            ended = worker.poll() is not None
        finally:
            worker.kill()
    if not (folder / "found").exists():
        if ended:
            raise InputError("gmsh stopped while reading the file, which is damaged; open it in gmsh to see why")
        raise InputError(
            f"gmsh was still reading the file after {limit:.0f} s; look for an endless loop or a Mesh command"
        )
    found = pickle.loads((folder / "found").read_bytes())
    if "missing" in found:
        raise AnalysisError(
            f"gmsh cannot be loaded ({found['missing']}); setup.sh installs the libraries that it needs"
        )
    if (folder / "mesh").exists():
        found["mesh"] = pickle.loads((folder / "mesh").read_bytes())
    return found
