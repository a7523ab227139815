"""A DXF file's model space, layer by layer, through its blocks."""

import io
import logging
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...geometry import Array
from ...model.numbers import counted
from ..files import decode, read_bytes
from .entities import ANNOTATIONS
from .thinning import thinned

LARGEST_DRAWING = 100_000_000  # bytes
THINNED_FROM = 1_000_000  # bytes
MOST_ENTITIES = 5_000_000  # with each block counted as often as it is placed
DEEPEST_BLOCK = 20
_BINARY = b"AutoCAD Binary DXF"
Holdings = Counter[tuple[str, str]]  # the number of entities on each layer, of each type


def _loaded(data: bytes) -> Any:
    import ezdxf

    with tempfile.TemporaryDirectory() as folder:  # from a file, ezdxf finds the encoding by itself
        copy = Path(folder) / "plan.dxf"
        copy.write_bytes(data)
        return ezdxf.readfile(copy)


def _opened(path: Path, is_wanted: Callable[[str], bool], warnings: list[str]) -> tuple[Any, Holdings]:
    """The document, and what was left out of it."""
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
    skipped = Holdings()
    if not binary and len(data) > THINNED_FROM:
        data, skipped = thinned(data, is_wanted)
    try:
        with suppress(*([ezdxf.DXFError, OSError] if not binary else [])):  # recovering takes twice as long
            if plain:
                return _loaded(data), skipped
        document, auditor = recover.read(io.BytesIO(data))
    except Exception as error:  # ezdxf raises many kinds on a bad file
        raise InputError(f"the file is damaged or is no DXF ({error or type(error).__name__}); save it again") from None
    if auditor.errors:
        raise InputError(f"the file is damaged ({auditor.errors[0].message}); save it again")
    if auditor.fixes:
        warnings.append(f"the file needed {counted(len(auditor.fixes), 'repair')}, such as: {auditor.fixes[0].message}")
    return document, skipped


class Document:
    """Layers go by their names in lower case. `titles` has them as written. Of a layer that is not wanted, only samples
    are sure to be here. `carriers` has each layer on which blocks are inserted, with the other layers in those."""

    def __init__(self, path: Path, is_wanted: Callable[[str], bool], warnings: list[str]) -> None:
        self.dxf, self.skipped = _opened(path, is_wanted, warnings)
        self.titles: dict[str, str] = {}
        self._keys: dict[str, str] = {}
        self.frozen = {self._key(layer.dxf.name) for layer in self.dxf.layers if layer.is_frozen()}
        self.hidden = self.frozen | {self._key(layer.dxf.name) for layer in self.dxf.layers if layer.is_off()}
        self._linetypes = {self._key(layer.dxf.name): layer.dxf.linetype.casefold() for layer in self.dxf.layers}
        self.leave_out_blocks(set())

    def leave_out_blocks(self, layers: set[str]) -> None:
        """Those that are inserted on these layers, with all that is in them."""
        self._closed, self.carriers = layers, dict[str, set[str]]()
        self._known: dict[str, tuple[Holdings, int]] = {}
        self.holdings = self._holdings(self.dxf.modelspace(), 0)[0]

    def is_dashed(self, layer: str, entity: Any) -> bool:
        """Whether it has a broken line of its own, unlike its layer."""
        own = entity.dxf.get("linetype", "BYLAYER").casefold()
        return own not in ("bylayer", "byblock", "continuous", "solid", self._linetypes.get(layer))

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
            kind = entity.dxftype()
            if kind in ANNOTATIONS:
                continue
            known = entity.graphic_properties() if hasattr(entity, "xtags") else entity.dxf
            if known.get("invisible", 0):  # as the other states of a dynamic block are
                continue
            if kind == "INSERT":
                if re.fullmatch(r"\*[DT]\d+", entity.dxf.get("name", ""), re.I):  # a dimension or a table
                    continue
                if self._key(known.get("layer", "0")) in self._closed:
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
                self.carriers.setdefault(layer, set()).update(own for own, _ in inner if own not in ("0", layer))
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
