"""Opens one file in gmsh and pickles what it holds. It runs as a script in a process of its own,
because a .geo can hang, end or poison the process that reads it."""

import json
import os
import pickle
import re
import runpy
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

CHORDS = runpy.run_path(str(Path(__file__).with_name("chords.py")))


def _curve(gmsh: Any, tag: int) -> Callable[[np.ndarray], np.ndarray]:
    (low,), (high,) = gmsh.model.getParametrizationBounds(1, tag)
    return lambda share: gmsh.model.getValue(1, tag, low * (1 - share) + high * share).reshape(-1, 3)


def _mesh(gmsh: Any) -> dict[str, Any]:
    tags, xyz, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    order = np.argsort(tags)
    elements: dict[tuple[int, int], list[tuple[int, np.ndarray]]] = {}
    for entity in gmsh.model.getEntities():
        for kind, _, nodes in zip(*gmsh.model.mesh.getElements(*entity)):
            _, dimension, degree, count, _, corners = gmsh.model.mesh.getElementProperties(kind)
            around = corners * degree if dimension == 2 else count
            index = np.searchsorted(tags[order], nodes).reshape(-1, count)[:, :around]
            elements.setdefault(entity, []).append((corners, index))
    return {"xyz": xyz.reshape(-1, 3)[order], "elements": elements}


def _type_of(model: Any, dimension: int, tag: int) -> str:
    """gmsh 4.15 renamed this."""
    return str((model.getEntityType if hasattr(model, "getEntityType") else model.getType)(dimension, tag))


def _geometry(gmsh: Any, roughness: float) -> dict[str, Any]:
    model = gmsh.model
    surfaces = {t: [abs(c) for _, c in model.getBoundary([(2, t)], False, False)] for _, t in model.getEntities(2)}
    paths = {tag: _curve(gmsh, tag) for _, tag in model.getEntities(1)}
    bent = [tag for tag in paths if _type_of(model, 1, tag) != "Line"]
    curves = {tag: path(np.linspace(0, 1, 33 if tag in bent else 3)) for tag, path in paths.items()}
    rims = [curves[c] for bounding in surfaces.values() for c in bounding]
    if rims:
        size = np.ptp(np.vstack(rims), axis=0).max()
        curves |= {tag: CHORDS["chord_points"](paths[tag], size, roughness) for tag in bent}
    arcs = CHORDS["arcs_of"]([curves[tag] for tag in bent])
    curves = {tag: xyz[::2] for tag, xyz in curves.items()}
    points = {tag: model.getValue(0, tag, []) for _, tag in model.getEntities(0)}
    sized = bool(points) and bool(np.any(model.mesh.getSizes(model.getEntities(0))))
    return {"points": points, "curves": curves, "arcs": arcs, "surfaces": surfaces, "sized": sized}


def _panel(gmsh: Any) -> dict[str, float | str]:
    """The fields that a user can edit. gmsh's JSON does not escape its text, so it is not parsed."""
    found: dict[str, float | str] = {}
    for name in gmsh.onelab.getNames():
        entry = gmsh.onelab.get(name)
        if not name.startswith(("Gmsh/", "ONELAB")) and not re.search(r'"readOnly":\s*true', entry):
            is_text = re.search(r'"type":\s*"string"', entry)
            values = gmsh.onelab.getString(name) if is_text else gmsh.onelab.getNumber(name).tolist()
            found |= {name: values[0]} if values else {}
    return found


def _save(found: dict[str, Any], path: Path) -> None:
    path.with_suffix(".part").write_bytes(pickle.dumps(found))
    path.with_suffix(".part").replace(path)


def _run(gmsh: Any, job: dict[str, Any], folder: Path) -> None:
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.AbortOnError", 0)
    for name, value in job.get("panel", {}).items():
        (gmsh.onelab.setString if isinstance(value, str) else gmsh.onelab.setNumber)(name, [value])
    gmsh.logger.start()
    gmsh.open(job["file"])
    found: dict[str, Any] = {"log": [line for line in gmsh.logger.get() if line.startswith(("Error", "Warning"))]}
    if any(line.startswith("Error") for line in found["log"]):
        return _save(found, folder / "found")
    found["volumes"] = bool(gmsh.model.getEntities(3))
    found["groups"] = [
        (dim, tag, gmsh.model.getPhysicalName(dim, tag) if job["script"] else "", [abs(int(e)) for e in entities])
        for dim, tag in gmsh.model.getPhysicalGroups()
        for entities in [gmsh.model.getEntitiesForPhysicalGroup(dim, tag)]
    ]
    found["log"] = [line for line in gmsh.logger.get() if line.startswith(("Error", "Warning"))]
    found["panel"] = _panel(gmsh)
    known = set(gmsh.parser.getNames())
    found["values"] = {name: gmsh.parser.getNumber(name).tolist() for name in job.get("watched", ()) if name in known}
    if not job["script"] or any("Discrete" in _type_of(gmsh.model, *e) for e in gmsh.model.getEntities(2)):
        return _save(found | _mesh(gmsh), folder / "found")
    found |= _geometry(gmsh, job["roughness"])
    bounding = [curve for curves in found["surfaces"].values() for curve in curves]
    found["meshing"] = job["mesh"] and (job["sized"] or found["sized"] or len(set(bounding)) < len(bounding))
    _save(found, folder / "found")
    if found["meshing"]:
        if not len(gmsh.model.mesh.getElementTypes(2)):
            gmsh.model.mesh.generate(2)
        _save(_mesh(gmsh), folder / "mesh")


def main() -> None:
    """The job comes on standard input."""
    try:
        import gmsh
    except (ImportError, OSError) as error:
        return _save({"missing": str(error)}, Path(json.load(sys.stdin)["folder"]) / "found")
    job = json.load(sys.stdin)
    os.chdir(job["cwd"])
    _run(gmsh, job, Path(job["folder"]))


if __name__ == "__main__":
    main()
    os._exit(0)  # gmsh's own clean-up only costs time
