"""Exports: fields for ParaView, and the mesh with its groups for FE codes."""

import re
from pathlib import Path
from urllib.parse import quote

import numpy as np

from ..errors import InputError
from ..geometry import Array
from ..model.names import spell
from ..reading.decks.abaqus_cards import EDGE_COMMENT, OWN_COMMENT, ROLE_COMMENT
from ..reading.msh import RESULT_FORMAT
from ..reading.vtu import GROUP_ARRAY
from .files import replacing, write_text
from .sheet import Sheet

CELL_TYPES = ("vertex", "line", "triangle")
MED_NAME = 80


def _blocks(sheet: Sheet) -> dict[int, Array]:
    """For each dimension, the cells that are in any group."""
    found = {d: [g.numbers for g in sheet.exported_groups if g.dimension == d] for d in range(3)}
    return {d: np.unique(np.concatenate(numbers)) for d, numbers in found.items() if numbers}


def _membership(sheet: Sheet, blocks: dict[int, Array]) -> Array:
    """[group, cell], with the blocks' cells one after another."""
    return np.array(
        [
            np.concatenate([np.isin(b, g.numbers) & (d == g.dimension) for d, b in blocks.items()])
            for g in sheet.exported_groups
        ]
    )


def write_vtu(sheet: Sheet, path: Path) -> None:
    import meshio

    blocks, (ends, rotations) = _blocks(sheet), sheet.yield_lines
    cells = [(CELL_TYPES[d], sheet.cells(d)[numbers]) for d, numbers in blocks.items()] + (
        [("line", ends)] if len(ends) else []
    )
    cuts = np.cumsum([len(nodes) for _, nodes in cells])
    before = cuts[len(blocks) - 1] - len(blocks[2])
    arrays = {
        name: np.pad(values.mean(axis=1)[blocks[2]], (before, len(ends))) for name, values in sheet.fields.items()
    }
    arrays["Rotation"] = np.pad(rotations, (cuts[-1] - len(ends), 0))
    for number, (group, mine) in enumerate(zip(sheet.exported_groups, _membership(sheet, blocks))):
        arrays[f"{GROUP_ARRAY}{number}:{quote(group.name, safe=' =')}"] = np.pad(mine.astype(np.int8), (0, len(ends)))
    data = {name: np.split(values, cuts[:-1]) for name, values in arrays.items()}
    with replacing(path) as scratch:
        meshio.vtu.write(str(scratch), meshio.Mesh(sheet.xyz, cells, {"Deflection": sheet.deflection}, data))


def write_med(sheet: Sheet, path: Path) -> None:
    import meshio

    blocks = _blocks(sheet)
    names = [
        spell(g.thing, 6, MED_NAME) if g.thing and len(g.name) > MED_NAME else g.name[:MED_NAME]
        for g in sheet.exported_groups
    ]
    names = [name.encode("ascii", "replace").decode() for name in names]
    if max(map(len, names)) > MED_NAME:
        raise InputError(
            f"{path}: a zone has too many keys for MED's {MED_NAME} characters; write .inp or .msh instead"
        )
    families, family = np.unique(_membership(sheet, blocks).T, axis=0, return_inverse=True)
    tags = np.split(-1 - family.ravel(), np.cumsum([len(numbers) for numbers in blocks.values()])[:-1])
    mesh = meshio.Mesh(
        sheet.xyz, [(CELL_TYPES[d], sheet.cells(d)[n]) for d, n in blocks.items()], cell_data={"cell_tags": tags}
    )
    mesh.cell_tags = {-1 - i: [name for name, mine in zip(names, row) if mine] for i, row in enumerate(families)}
    with replacing(path) as scratch:
        meshio.med.write(str(scratch), mesh)


def write_inp(sheet: Sheet, path: Path) -> None:
    """Shell elements with element sets for surfaces and node sets for curves and points, which is what *BOUNDARY takes.
    A comment keeps each set's full name, and for a curve its edges."""

    def listed(numbers: Array, start: str = "") -> list[str]:
        return [start + ", ".join(map(str, numbers[i : i + 12] + 1)) for i in range(0, len(numbers), 12)]

    lines = [f"{OWN_COMMENT}, format {RESULT_FORMAT}", "*NODE, NSET=Nall"]
    lines += [f"{i}, {x:.13g}, {y:.13g}, {z:.13g}" for i, (x, y, z) in enumerate(sheet.xyz.tolist(), 1)]
    lines += ["*ELEMENT, TYPE=S3, ELSET=Eall"]
    lines += [f"{i}, {a}, {b}, {c}" for i, (a, b, c) in enumerate((sheet.cells(2) + 1).tolist(), 1)]
    for number, group in enumerate(sheet.exported_groups, 1):
        name = re.sub("[^A-Z0-9]+", "_", re.sub(r" \S+=\S+", "", group.name).upper())[:60] + f"_{number}"
        lines.append(f"{ROLE_COMMENT} {name}: {group.name}")
        members = sheet.cells(group.dimension)[group.numbers]
        lines += listed(members.ravel(), f"{EDGE_COMMENT} {name}: ") if group.dimension == 1 else []
        kind = "ELSET" if group.dimension == 2 else "NSET"
        lines += [f"*{kind}, {kind}={name}", *listed(group.numbers if group.dimension == 2 else np.unique(members))]
    write_text(path, "\n".join(lines) + "\n")
