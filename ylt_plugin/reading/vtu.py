"""VTK's unstructured grids. Groups come from ylt's own arrays, or else from one array of whole numbers."""

import lzma
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from ..errors import InputError
from ..geometry import Array
from .drawing import Drawing, ReadOptions
from .elements import Block, Elements, chosen
from .files import read_bytes, require_few
from .vtu_arrays import Arrays

GROUP_ARRAY = "group:"  # begins the name of an array that is 1 on a group's cells
EMPTY, POLYGON, PIXEL, LAGRANGE_CURVE = 0, 7, 8, 68
# By VTK's cell type: the corners of each link of a chain, such as a strip of triangles.
_CHAINS = {1: 1, 2: 1, 3: 2, 4: 2, 5: 3, 6: 3}
# By cell type and number of nodes: the corners, and the nodes without those in the middle.
_CELLS = {(9, 4): (4, 4), (21, 3): (2, 3), (22, 6): (3, 6), (23, 8): (4, 8), (28, 9): (4, 8), (34, 7): (3, 6)}
_CELLS |= {(35, 4): (2, 4), (69, 7): (3, 6), (70, 4): (4, 4), (70, 9): (4, 8)}
_CELLS |= {(69, (order + 1) * (order + 2) // 2): (3, 3 * order) for order in range(1, 11)}
_Piece = tuple[Array, list[Block], list[Array], dict[str, Array]]  # with the cell of each element, and cells' values


def _block(kind: int, nodes: Array) -> Block:
    count = nodes.shape[1]
    if count >= _CHAINS.get(kind, count + 1):
        return _CHAINS[kind], np.lib.stride_tricks.sliding_window_view(nodes, _CHAINS[kind], 1).reshape(
            -1, _CHAINS[kind]
        )
    if (kind, count) == (PIXEL, 4):
        return 4, nodes[:, [0, 1, 3, 2]]
    if (kind == POLYGON and count >= 3) or (kind == LAGRANGE_CURVE and count >= 2):
        return count if kind == POLYGON else 2, nodes
    if (kind, count) not in _CELLS:
        raise InputError(
            f"cells of VTK type {kind} with {count} nodes cannot be read; model the slab with triangles or quadrangles"
        )
    return _CELLS[kind, count][0], nodes[:, : _CELLS[kind, count][1]]


def _pieces(arrays: Arrays) -> Iterator[_Piece]:
    kind = arrays.root.get("type")
    if kind != "UnstructuredGrid":
        raise InputError(f"the file holds a {kind}; save it as an UnstructuredGrid, in one file")
    for piece in arrays.root.iterfind("UnstructuredGrid/Piece"):
        count = int(piece.attrib["NumberOfCells"])
        require_few(count)
        if not count:
            continue
        xyz = arrays.values(piece.findall("Points/DataArray")[0]).reshape(int(piece.attrib["NumberOfPoints"]), -1)
        cells = {a.get("Name"): arrays.values(a).astype(np.int64) for a in piece.iterfind("Cells/DataArray")}
        ends, types, nodes = cells["offsets"].reshape(count), cells["types"].reshape(count), cells["connectivity"]
        sizes, blocks, owners = np.diff(ends, prepend=0), [], []
        if sizes.min() < 0 or ends[-1] != len(nodes) or not ((nodes >= 0) & (nodes < len(xyz))).all():
            raise InputError("a cell names a node that is not defined; the file may be cut short")
        for kind, size in np.unique(np.column_stack([types, sizes])[types != EMPTY], axis=0).tolist():
            mine = np.flatnonzero((types == kind) & (sizes == size))
            blocks.append(_block(kind, nodes[ends[mine, None] - size + np.arange(size)]))
            owners.append(mine.repeat(len(blocks[-1][1]) // len(mine)))
        plain = [a for a in piece.iterfind("CellData/DataArray") if a.get("type") not in ("String", "Bit")]
        data = {a.get("Name", ""): v for a in plain if len(v := arrays.values(a)) == count}
        yield np.pad(xyz.astype(float), ((0, 0), (0, 3 - xyz.shape[1]))), blocks, owners, data


def read_vtu(path: Path, options: ReadOptions) -> Drawing:
    content = read_bytes(path)
    try:
        pieces = list(_pieces(Arrays(content)))
    except InputError:
        raise
    except (SyntaxError, ValueError, LookupError, TypeError, OverflowError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"the file is damaged or is no VTU mesh ({error})") from None
    firsts = np.cumsum([0, *(len(piece[0]) for piece in pieces)])
    blocks = [(corners, nodes + first) for piece, first in zip(pieces, firsts) for corners, nodes in piece[1]]
    elements = Elements(np.vstack([np.empty((0, 3)), *(piece[0] for piece in pieces)]) * options.scale, blocks)
    data = {
        key: [values[key][cells] for _, _, owners, values in pieces for cells in owners]
        for key in pieces[0][3]
        if all(key in piece[3] for piece in pieces) and not key.startswith("vtk")
    }
    own = {key: unquote(key.split(":", 2)[-1]) for key in data if key.startswith(GROUP_ARRAY)}
    if own:
        groups = [g for key, name in own.items() for g in elements.groups(name, None, chosen(blocks, data[key], [1]))]
        return elements.drawing(groups, own=True)
    whole = [key for key, values in data.items() if all(((a == np.round(a)) & (abs(a) < 2**53)).all() for a in values)]
    whole.sort(key=lambda key: not re.search("physical|entityids|group|material|region|ref|tag", key, re.I))
    warnings = (f"group numbers are taken from the cell array '{whole[0]}'",) if len(whole) > 1 else ()
    return elements.drawing(elements.numbered(blocks, data[whole[0]]) if whole else [], warnings=warnings, solid=True)
