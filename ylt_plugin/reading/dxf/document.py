"""A DXF file's model space, layer by layer, through its blocks."""

import io
import logging
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...geometry import Array
from ..files import decode, read_bytes
from .entities import ANNOTATIONS

LARGEST_DRAWING = 100_000_000  # bytes
MOST_ENTITIES = 5_000_000  # with each block counted as often as it is placed
DEEPEST_BLOCK = 20
_BINARY = b"AutoCAD Binary DXF"
Holdings = Counter[tuple[str, str]]  # the number of entities on each layer, of each type


def _opened(path: Path, warnings: list[str]) -> Any:
    import ezdxf
    from ezdxf import recover

    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    data = read_bytes(path, LARGEST_DRAWING)
    if data.startswith(b"AC10"):
        raise InputError("this is a DWG file; save it as DXF")
    binary = data.startswith(_BINARY)
    plain = binary or not re.match(rb"\xef\xbb\xbf|\xff\xfe|\xfe\xff|.?\0|[^\n]*\r[^\n]", data[:100])
    data = data if plain else decode(data).encode()
    if not binary and re.search(rb"SECTION[ \t]+\r?\n", data[:2000]):  # ezdxf would find no section
        data, plain = re.sub(rb"[ \t]+(?=\r?\n)", b"", data), False
    if not binary and not re.search(rb"\n\s*EOF\b", data[-1000:]):
        raise InputError("the file is cut short, or is no DXF: it does not end with EOF. Save or copy it again")
    try:
        with suppress(*[ezdxf.DXFError, OSError] * (not binary)):  # recovering takes twice as long
            if plain:
                return ezdxf.readfile(path)
        document, auditor = recover.read(io.BytesIO(data))
    except Exception as error:  # ezdxf raises many kinds on a bad file
        raise InputError(f"the file is damaged or is no DXF ({error or type(error).__name__}); save it again") from None
    for fault in auditor.errors[:1]:
        raise InputError(f"the file is damaged ({fault.message}); save it again")
    warnings += [f"the file needed {len(auditor.fixes)} repair(s), such as: {fix.message}" for fix in auditor.fixes[:1]]
    return document


class Document:
    """Layers go by their names in lower case. `titles` has them as written."""

    def __init__(self, path: Path, warnings: list[str]) -> None:
        self.dxf, self.titles = _opened(path, warnings), dict[str, str]()
        self._keys: dict[str, str] = {}
        self._known: dict[str, tuple[Holdings, int]] = {}
        self.holdings = self._holdings(self.dxf.modelspace(), 0)[0]
        self.hidden = {self._key(layer.dxf.name) for layer in self.dxf.layers if layer.is_off() or layer.is_frozen()}

    def _key(self, name: str) -> str:
        if name not in self._keys:
            title = re.sub(r"\\U\+([0-9A-Fa-f]{4})", lambda match: chr(int(match[1], 16)), name)
            title = title.encode(errors="replace").decode().strip()
            self._keys[name] = title.casefold()
            self.titles.setdefault(title.casefold(), title)
        return self._keys[name]

    def _entities(self, layout: Any) -> Iterator[tuple[str, str, Any]]:
        """Each entity with geometry, after its layer and its type. A block that is unfit has a type of its own."""
        for entity in layout:
            if (kind := entity.dxftype()) in ANNOTATIONS:
                continue
            known = entity.graphic_properties() if hasattr(entity, "xtags") else entity.dxf
            if known.get("invisible", 0):  # as the other states of a dynamic block are
                continue
            if kind == "INSERT":
                if re.fullmatch(r"\*[DT]\d+", entity.dxf.get("name", ""), re.I):  # a dimension or a table
                    continue
                block = entity.block() if entity.dxf.hasattr("name") else None
                if block is None or block.block.is_xref or block.block.is_xref_overlay:
                    kind = f"missing or external block {entity.dxf.name}"
                elif entity.has_extension_dict and "ACAD_FILTER" in entity.get_extension_dict():
                    kind = f"clipped block {entity.dxf.name}"
            yield self._key(known.get("layer", "0")), kind, entity

    def _holdings(self, layout: Any, depth: int) -> tuple[Holdings, int]:
        """What a block holds, and how deep the blocks in it go."""
        if layout.name not in self._known and depth <= DEEPEST_BLOCK:
            found, inserts, levels = Holdings(), Counter[tuple[str, str]](), 0
            for layer, kind, entity in self._entities(layout):
                if kind == "INSERT":
                    inserts[layer, entity.dxf.name] += max(entity.mcount, 1)
                else:
                    found[layer, kind] += 1
            for (layer, name), times in inserts.items():
                inner, below = self._holdings(self.dxf.blocks[name], depth + 1)
                levels = max(levels, below + 1)
                for (own, kind), count in inner.items():
                    found[layer if own == "0" else own, kind] += count * times
            if found.total() > MOST_ENTITIES:
                raise InputError(f"with its blocks the drawing has over {MOST_ENTITIES} entities, which is the limit")
            self._known[layout.name] = found, levels
        if depth > DEEPEST_BLOCK or depth + self._known[layout.name][1] > DEEPEST_BLOCK:
            raise InputError(
                f"block '{layout.name}' holds itself, or passes the limit of {DEEPEST_BLOCK} nested blocks"
            )
        return self._known[layout.name]

    def placed(self, layers: set[str]) -> Iterator[tuple[str, Any, Array]]:
        """Each entity on these layers, with the matrix that places its points. In a block, layer 0 is the insert's."""
        contents: dict[tuple[str, str], list[tuple[str, Any, Array]]] = {}

        def content(layout: Any, outer: str) -> list[tuple[str, Any, Array]]:
            if (layout.name, outer) not in contents:
                found = contents[layout.name, outer] = []
                if not any((outer if own == "0" else own) in layers for own, _ in self._known[layout.name][0]):
                    return found
                for own, kind, entity in self._entities(layout):
                    layer = outer if own == "0" else own
                    if kind != "INSERT":
                        found += [(layer, entity, np.eye(4))] if layer in layers else []
                    elif inner := content(entity.block(), layer):
                        for one in entity.multi_insert() if entity.mcount > 1 else [entity]:
                            matrix = np.array(list(one.matrix44())).reshape(4, 4)
                            found += [(key, thing, before @ matrix) for key, thing, before in inner]
            return contents[layout.name, outer]

        yield from content(self.dxf.modelspace(), "0")
