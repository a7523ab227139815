"""MED meshes, from Salome and gmsh. meshio's reader fails on accents, nine-node cells and families with no group."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry import Array
from .drawing import Drawing, ReadOptions
from .elements import Block, Elements, chosen, require_few_groups
from .files import decode, read_bytes, require_few

# Each cell's corners, and its nodes without any in its middle.
_CELLS = {"PO1": (1, 1), "SE2": (2, 2), "SE3": (2, 3), "SE4": (2, 4)}
_CELLS |= {"TR3": (3, 3), "TR6": (3, 6), "TR7": (3, 6), "QU4": (4, 4), "QU8": (4, 8), "QU9": (4, 8)}


def _only(group: Any, what: str) -> tuple[str, Any]:
    if len(group) != 1:
        raise InputError(f"the file holds {len(group)} {what} ({', '.join(group)}); export the slab's alone")
    return next(iter(group.items()))


def _table(dataset: Any) -> Array:
    """MED stores its tables column by column."""
    count = int(dataset.attrs["NBR"])
    require_few(count)
    return dataset[()].reshape(-1, count).T if count else np.empty((0, 9))


def _family(group: Any, count: int) -> Array:
    return group["FAM"][()].reshape(count) if "FAM" in group else np.zeros(count, dtype=int)


def _families(families: Any) -> dict[str, list[int]]:
    """The numbers of the families in each group."""
    found: dict[str, list[int]] = {}
    for family in families.values():
        for name in family["GRO/NOM"][()] if "GRO" in family else ():
            text = decode(np.asarray(name).tobytes().split(b"\0")[0]).strip()
            found.setdefault(text, []).append(int(family.attrs["NUM"]))
    return found


def _is_own(mesh: Any, of_cells: dict[str, list[int]], of_nodes: dict[str, list[int]]) -> bool:
    """Whether ylt exported it. The file has no mark of that, but ylt writes through meshio, numbers its families from
    -1 down without a gap, gives its slab's capacities as keys, and makes no groups of nodes."""
    numbers = {number for family in of_cells.values() for number in family}
    return (
        mesh.attrs.get("DES") == b"Mesh created with meshio"
        and numbers == set(range(-len(numbers), 0))
        and any(name.startswith("slab ") and "=" in name for name in of_cells)
        and not of_nodes
    )


def _cells(kinds: Any) -> tuple[list[Block], list[Array]]:
    blocks, families = [], []
    for kind, cells in kinds.items():
        if kind not in _CELLS:
            raise InputError(f"cells of type {kind} cannot be read; model the slab with triangles or quadrangles")
        corners, count = _CELLS[kind]
        blocks.append((corners, _table(cells["NOD"])[:, :count].astype(np.int64) - 1))
        families.append(_family(cells, len(blocks[-1][1])))
    return blocks, families


def read_med(path: Path, options: ReadOptions) -> Drawing:
    import h5py

    data = read_bytes(path)
    try:
        with h5py.File(io.BytesIO(data)) as file:
            name, mesh = _only(file["ENS_MAA"], "meshes")
            if mesh.attrs.get("REP", 0) or mesh.attrs.get("TYP", 0):
                raise InputError("the mesh is a grid or has no Cartesian axes; export it as an unstructured mesh")
            families = mesh["FAS"] if "FAS" in mesh else file.get(f"FAS/{name}", {})
            of_cells, of_nodes = (_families(families.get(key, {})) for key in ("ELEME", "NOEUD"))
            own = _is_own(mesh, of_cells, of_nodes)
            step = mesh if "NOE" in mesh else _only(mesh, "time steps")[1]
            xyz = _table(step["NOE/COO"]).astype(float)
            node_families, (blocks, cell_families) = _family(step["NOE"], len(xyz)), _cells(step.get("MAI", {}))
            xyz = np.pad(xyz, ((0, 0), (0, 3 - xyz.shape[1])))
    except InputError:
        raise
    except Exception as error:  # HDF5 raises nearly every kind on a bad file
        raise InputError(f"the file is damaged or is no MED mesh ({error})") from None
    elements, groups = Elements(xyz * options.scale, blocks), []
    names = of_cells | of_nodes
    require_few_groups(len(names))
    for name in names:
        nodes = np.flatnonzero(np.isin(node_families, of_nodes[name])) if name in of_nodes else None
        groups += elements.named(name, chosen(blocks, cell_families, of_cells.get(name, [])), nodes)
    return elements.drawing(groups, solid=True, own=own)
