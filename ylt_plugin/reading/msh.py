"""gmsh's mesh files. gmsh itself reads the elements, from a copy that holds nothing else."""

import hashlib
import json
import re
import struct
import tempfile
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..model.plane import Plane
from .drawing import Drawing, ReadOptions
from .elements import Elements
from .files import decode, read_bytes, require_few
from .gmsh_process import ask_gmsh

RESULT_FORMAT = 1


def _from_header(data: bytes) -> bytes:
    """The file without comments, from its header on; text is recoded as UTF-8."""
    if not re.search(rb"\$MeshFormat\s+\d[\d.]*\s+1\s", data):
        data = decode(data).encode()
    pieces = data.split(b"$EndComments")
    data = b"".join([*(piece.partition(b"$Comments")[0] for piece in pieces[:-1]), pieces[-1]])
    return data[max(data.find(b"$MeshFormat"), 0) :].lstrip()


def mesh_sections(data: bytes) -> bytes:
    """The file from its header to the end of its elements. Refuses anything that gmsh would run as a script."""
    data = _from_header(data)
    header = re.match(rb"\$MeshFormat\s+(\d[\d.]*)\s+([01])\s", data)
    if not header:
        raise InputError("this is not a gmsh mesh: it has no $MeshFormat. Save it again as MSH 2.2 or 4.1")
    end = data.rfind(b"$EndElements")
    if end < 0:
        raise InputError("the file is cut short, or holds no mesh: $EndElements is missing. Save or copy it again")
    start = re.search(rb"\$Elements\s*?\n", data)
    counts = data[start.end() : start.end() + 80] if start else b""
    if header[1].startswith(b"4") and header[2] == b"1" and len(counts) >= 16:
        require_few(struct.unpack("<2Q", counts[:16])[1])
    elif numbers := re.findall(rb"\d+", counts.split(b"\n")[0])[:2]:
        require_few(int(numbers[-1]))
    return data[:end] + b"$EndElements\n"


def read_record(data: bytes) -> dict[str, Any]:
    """What ylt stored in a result file, or nothing."""
    start = data.rfind(b"\n$YltResult")
    if start < 0:
        return {}
    try:
        record = json.loads(data[start + 11 : data.index(b"$EndYltResult", start)])
        version = int(record["format"])
        record |= {"plane": (float(record["plane"][0]), float(record["plane"][1]))} if "plane" in record else {}
    except (ValueError, LookupError, TypeError):
        raise InputError("the stored result is damaged or cut short; solve the model again") from None
    if version > RESULT_FORMAT:
        raise InputError(f"the result has format {version}, which is newer than this ylt; upgrade ylt")
    return record


def views_digest(data: bytes) -> str:
    """A checksum of a result file's views, whatever its line ends."""
    views = data[data.rfind(b"$EndElements") :].partition(b"$YltResult")[0]
    return hashlib.sha256(b" ".join(views.split())).hexdigest()


def result_digest(result: dict[str, Any]) -> str:
    """A checksum of a result's JSON, whatever its spacing and order."""
    return hashlib.sha256(json.dumps(result, sort_keys=True).encode()).hexdigest()


def meshed_drawing(
    found: dict[str, Any], names: dict[tuple[int, int], str], scale: float, plane: Plane | None = None, **more: Any
) -> Drawing:
    if any(dimension == 3 for dimension, _ in found["elements"]):
        raise InputError("the mesh has solid elements; model the slab as a surface")
    faces = (block for (dimension, _), blocks in found["elements"].items() if dimension == 2 for block in blocks)
    elements = Elements(found["xyz"] * scale, faces, plane)
    members: dict[tuple[int, int], list] = {key: [] for key in names}
    for dimension, tag, _, entities in found["groups"]:
        blocks = [block for entity in entities for block in found["elements"].get((dimension, entity), [])]
        members.setdefault((dimension, abs(tag)), []).extend(blocks)
    if names and not any(members.values()):
        raise InputError(
            "the groups have names but no elements: Mesh.SaveAll loses them in MSH 2.2. "
            "Save again with 'Save all elements' off, or as MSH 4.1"
        )
    groups = [elements.group(names.get(key, ""), key[1], key[0], blocks) for key, blocks in members.items()]
    return elements.drawing(groups, **more)


def read_msh(path: Path, options: ReadOptions) -> Drawing:
    data = read_bytes(path)
    mesh = mesh_sections(data)
    sections = re.findall(rb"\$PhysicalNames(.*?)\$EndPhysicalNames", _from_header(data), re.S)
    listed = re.findall(r'^\s*(\d)\s+(-?\d+)\s+"(.*)"', decode(b"".join(sections)), re.M)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.msh").write_bytes(mesh)
        found = ask_gmsh({"file": str(folder / "model.msh"), "script": False}, folder, folder)
    errors = [line for line in found["log"] if line.startswith("Error")]
    if errors:
        raise InputError(
            f"the mesh is damaged ({errors[0].replace(str(folder / 'model.msh'), path.name)}); save it again"
        )
    names = {(int(dimension), abs(int(tag))): text for dimension, tag, text in listed}
    cut = tuple(
        f"gmsh cuts names at 128 characters, so '{n}' may have lost keys" for n in names.values() if len(n) == 128
    )
    record = read_record(data)
    # A wall's plane is stored, since far from the origin its nodes do not give it precisely enough.
    plane = Plane(record["plane"][0] * options.scale, record["plane"][1]) if "plane" in record else None
    return meshed_drawing(found, names, options.scale, plane, record=record, own=bool(record), warnings=cut)
