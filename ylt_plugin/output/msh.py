"""The result file: MSH 4.1 with the groups, the views and the record; and the options that make it look right."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..model.geometry import Array
from ..model.slab import Support
from ..reading.msh import RESULT_FORMAT, views_digest
from .files import replacing, write_text
from .record import answer_data, evidence_data
from .sheet import Sheet
from .summary import down, headline, labelled, up

ELEMENT_TYPES = (15, 1, 2)
_PLAIN = "Light = 0; ShowScale = 0; LineWidth = 4"


@dataclass(frozen=True)
class View:
    """Values [element, node] on elements with these tags; or, without tags, one value at every node."""

    name: str
    tags: Array | None
    values: Array
    style: str


def quoted(text: str) -> str:
    """Text that stays text in a gmsh file or script."""
    return '"' + re.sub(r"[\x00-\x1f\"'\\$%]", " ", text.replace("%", " percent")) + '"'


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
        groups += [(1, f"yield lines {name}", len(sheet.cells(1)) + np.flatnonzero(mine))] * bool(mine.any())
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
                entities += f"{counts[dimension]} {place} {len(physical)} {' '.join(map(str, physical))}{' 0' * bool(dimension)}\n"
                tags[dimension][part], used = used + 1 + np.arange(len(part)), used + len(part)
                blocks += f"{dimension} {counts[dimension]} {ELEMENT_TYPES[dimension]} {len(part)}\n"
                blocks += _rows("%d" + " %d" * (dimension + 1), tags[dimension][part], cells[dimension][part] + 1)
    names = "".join(f'{dimension} {number} "{name}"\n' for number, (dimension, name, _) in enumerate(groups, 1))
    nodes = len(sheet.xyz)
    text = (
        f"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n{len(groups)}\n{names}$EndPhysicalNames\n"
        f"$Entities\n{' '.join(map(str, counts))} 0\n{entities}$EndEntities\n"
        f"$Nodes\n1 {nodes} 1 {nodes}\n2 1 0 {nodes}\n{_rows('%d', np.arange(nodes) + 1)}{_rows('%r %r %r', sheet.xyz)}$EndNodes\n"
        f"$Elements\n{sum(counts)} {used} 1 {used}\n{blocks}$EndElements\n"
    )
    return text, tags


def _views(sheet: Sheet, tags: list[Array]) -> list[View]:
    answer, size = sheet.answer, sheet.plan.frame.length
    rotations, line_tags = sheet.yield_lines[1], tags[1][len(sheet.cells(1)) :]
    bracket = f"at most {up(answer.upper)}" if answer.lower is None else f"{down(answer.lower)} to {up(answer.upper)}"
    shades = "ColorTable = {{250, 250, 245}, {240, 232, 205}, {226, 208, 160}, {205, 180, 120}}; IntervalsType = 3; NbIso = 4"
    title = f"Mechanism: {answer.kind} {'load ' * (answer.kind == 'collapse')}factor {bracket}"
    views = [
        View(
            title,
            None,
            sheet.deflection,
            f"{_PLAIN}; RaiseZ = {-0.12 * size!r}; " + (shades if answer.pattern else "ShowScale = 1"),
        )
    ]
    above = f"OffsetZ = {0.002 * size - 0.12 * size * min(float(sheet.deflection.min()), 0)!r}"
    for dimension, name in ((1, "Supports"), (0, "Columns"), (2, "Column footprints")):
        held = [
            g.numbers
            for g in sheet.groups
            if isinstance(g.thing, Support) and g.thing.holds and g.dimension == dimension
        ]
        if held:
            mine = tags[dimension][np.unique(np.concatenate(held))]
            style = f"{_PLAIN}; LineWidth = 9; PointSize = 12; ColorTable = {{Gray40}}; OffsetZ = {0.001 * size!r}"
            views.append(View(name, mine, np.ones((len(mine), dimension + 1)), style))
    for name, mine, colour in (
        ("sagging", rotations > 0, "{200, 30, 30}"),
        ("hogging", rotations < 0, "{20, 80, 200}"),
    ):
        if mine.any() and answer.pattern:
            name = f"Yield lines, {name}: load factor {up(answer.pattern.load_factor)}"
            views.append(
                View(
                    name,
                    line_tags[mine],
                    rotations[mine, None].repeat(2, axis=1),
                    f"{_PLAIN}; {above}; ColorTable = {{{colour}}}",
                )
            )
    if len(rotations):
        style = f"{_PLAIN}; {above}; ShowScale = 1; Visible = 0"
        views.append(
            View(
                labelled("Rotations", answer.units, "rotation"), line_tags, rotations[:, None].repeat(2, axis=1), style
            )
        )
    for name, values in sheet.fields.items():
        label = labelled(name, answer.units, "moment") if "moment" in name else name
        views.append(View(label, tags[2][tags[2] > 0], values[tags[2] > 0], "Light = 0; Visible = 0"))
    return views


def _view_text(view: View) -> str:
    head = f"1\n{quoted(view.name)}\n1\n0\n3\n0\n1\n{len(view.values)}\n"
    if view.tags is None:
        return f"$NodeData\n{head}{_rows('%d %.7g', np.arange(len(view.values)) + 1, view.values)}$EndNodeData\n"
    nodes = view.values.shape[1]
    return (
        f"$ElementNodeData\n{head}{_rows(f'%d {nodes}' + ' %.7g' * nodes, view.tags, view.values)}$EndElementNodeData\n"
    )


def _options(sheet: Sheet, views: list[View]) -> str:
    lines = [f"// ylt view options, format {RESULT_FORMAT}", f"ylt_first = PostProcessing.NbViews - {len(views)};"]
    lines += [f"Mesh.{part} = 0;" for part in ("SurfaceEdges", "SurfaceFaces", "Lines", "Points")]
    lines += [f"Geometry.Color.{part} = Gray40;" for part in ("Points", "Curves")]  # blue means hogging
    for number, view in enumerate(views):
        lines += [f"View[ylt_first + {number}].{setting};" for setting in view.style.split("; ")]
    texts = [*headline(sheet.answer).split("; "), *["red: sagging, blue: hogging"] * bool(sheet.answer.pattern)]
    labels = "".join(
        f'T2(15, {25 + 20 * i}, TextAttributes("FontSize", "15")){{{quoted(t)}}}; ' for i, t in enumerate(texts)
    )
    return "\n".join([*lines, f'View "Result" {{ {labels}}};', ""])


def write_msh(sheet: Sheet, path: Path) -> None:
    text, tags = _mesh(sheet)
    views = _views(sheet, tags)
    text += "".join(map(_view_text, views))
    record = {"format": RESULT_FORMAT, "result": answer_data(sheet.answer), "criteria": sheet.criteria}
    record |= {"views_sha256": views_digest(text.encode()), **evidence_data(sheet.answer)}
    stored = json.dumps(record, allow_nan=False).replace("$", r"\u0024")
    stored = re.sub(r'("(?:[^"\\]|\\.)*")|\], ', lambda match: match[1] or "],\n", stored)
    with replacing(path) as scratch:
        scratch.write_text(f"{text}$YltResult\n{stored}\n$EndYltResult\n", encoding="utf-8", newline="\n")
        write_text(path.with_name(path.name + ".opt"), _options(sheet, views))
