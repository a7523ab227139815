"""The result file: MSH 4.1 with the groups, the views and the record."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..codes.choices import choices_of
from ..geometry import Array
from ..model.names import spell
from ..model.slab import Zone
from ..reading.msh import RESULT_FORMAT, result_digest, views_digest
from .files import write_pair
from .gmsh_text import quoted
from .record import answer_data, evidence_data
from .sheet import Sheet
from .views import View, options_text, views_of

ELEMENT_TYPES = (15, 1, 2)


def _rows(form: str, *columns: Array) -> str:
    table = np.column_stack(columns)
    return ((form + "\n") * len(table)) % tuple(table.ravel().tolist())


def _mesh(sheet: Sheet) -> tuple[str, list[Array]]:
    """The sections that hold the mesh, and the tag of each point, edge and triangle. Yield lines follow the edges.

    Elements that belong to the same groups make one entity.
    """
    ends, rotations = sheet.yield_lines
    cells = [sheet.cells(0), np.vstack([sheet.cells(1), ends]), sheet.cells(2)]
    groups = [(g.dimension, g.name, g.numbers) for g in sheet.groups]
    for name, mine in (("sagging", rotations > 0), ("hogging", rotations < 0)):
        if mine.any():
            groups.append((1, f"yield lines {name}", len(sheet.cells(1)) + np.flatnonzero(mine)))
    box = " ".join(map(repr, [*sheet.xyz.min(axis=0).tolist(), *sheet.xyz.max(axis=0).tolist()]))
    entities, blocks, counts, tags, used = "", "", [0, 0, 0], [np.zeros(len(c), dtype=int) for c in cells], 0
    for dimension in range(3):
        member = np.zeros((len(cells[dimension]), len(groups)), dtype=bool)
        for number, (own, _, numbers) in enumerate(groups):
            member[numbers if own == dimension else [], number] = True
        chosen = np.flatnonzero(member.any(axis=1))
        kinds, kind = np.unique(member[chosen], axis=0, return_inverse=True)
        for mine in (chosen[kind.ravel() == k] for k in range(len(kinds))):
            for part in mine[:, None] if dimension == 0 else [mine]:
                counts[dimension] += 1
                physical = np.flatnonzero(member[part[0]]) + 1
                place = box if dimension else " ".join(map(repr, sheet.xyz[part[0]].tolist()))
                words = [counts[dimension], place, len(physical), *physical, *([0] if dimension else [])]
                entities += " ".join(map(str, words)) + "\n"
                tags[dimension][part], used = used + 1 + np.arange(len(part)), used + len(part)
                blocks += f"{dimension} {counts[dimension]} {ELEMENT_TYPES[dimension]} {len(part)}\n"
                blocks += _rows("%d" + " %d" * (dimension + 1), tags[dimension][part], cells[dimension][part] + 1)
    names = "".join(f'{dimension} {number} "{name}"\n' for number, (dimension, name, _) in enumerate(groups, 1))
    nodes = len(sheet.xyz)
    text = (
        f"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n{len(groups)}\n{names}$EndPhysicalNames\n"
        f"$Entities\n{' '.join(map(str, counts))} 0\n{entities}$EndEntities\n"
        f"$Nodes\n1 {nodes} 1 {nodes}\n2 1 0 {nodes}\n"
        f"{_rows('%d', np.arange(nodes) + 1)}{_rows('%r %r %r', sheet.xyz)}$EndNodes\n"
        f"$Elements\n{sum(counts)} {used} 1 {used}\n{blocks}$EndElements\n"
    )
    return text, tags


def _view_text(view: View) -> str:
    head = f"1\n{quoted(view.name)}\n1\n0\n3\n0\n1\n{len(view.values)}\n"
    if view.tags is None:
        return f"$NodeData\n{head}{_rows('%d %.7g', np.arange(len(view.values)) + 1, view.values)}$EndNodeData\n"
    nodes = view.values.shape[1]
    return (
        f"$ElementNodeData\n{head}{_rows(f'%d {nodes}' + ' %.7g' * nodes, view.tags, view.values)}$EndElementNodeData\n"
    )


def write_msh(sheet: Sheet, path: Path) -> None:
    text, tags = _mesh(sheet)
    views = list(views_of(sheet, tags))
    text += "".join(map(_view_text, views))
    record: dict[str, Any] = {"format": RESULT_FORMAT, "result": answer_data(sheet.answer), "criteria": sheet.criteria}
    record |= {"views_sha256": views_digest(text.encode()), "result_sha256": result_digest(record["result"])}
    record |= evidence_data(sheet.answer)
    for group in sheet.groups:
        zone = group.thing
        if isinstance(zone, Zone) and zone.section:
            stored_section = {"group": spell(zone, 15, 1000, as_drawn=True), "code": choices_of(zone.section.code)}
            record.setdefault("sections", {})[group.name] = stored_section
    plane = sheet.plan.source.plane
    if plane.bearing is not None:
        record["plane"] = [plane.offset, plane.bearing]
    stored = json.dumps(record, allow_nan=False).replace("$", r"\u0024")
    stored = re.sub(r'("(?:[^"\\]|\\.)*")|\], ', lambda match: match[1] or "],\n", stored)
    whole = f"{text}$YltResult\n{stored}\n$EndYltResult\n"
    write_pair(path, whole, path.with_name(path.name + ".opt"), options_text(sheet, views))
