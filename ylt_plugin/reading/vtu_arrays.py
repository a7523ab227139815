"""The arrays of a VTK XML file, in any of its encodings. meshio's reader keeps only the last of several pieces."""

import base64
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ..errors import InputError
from ..geometry import Array
from .files import LARGEST_FILE

_UNPACKERS: dict[str, Callable[[], Any]] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}


def _from_base64(text: bytes) -> bytes:
    """A header and its data may be encoded apart, each with its own padding."""
    return b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", b"".join(text.split()))))


class Arrays:
    def __init__(self, data: bytes) -> None:
        self.appended, self.encoded = b"", False
        start = re.search(rb"<AppendedData([^>]*)>\s*_", data)
        if start:
            self.appended, self.encoded = data[start.end() : data.rindex(b"</AppendedData")], b"base64" in start[1]
            data = data[: start.start()] + b"</VTKFile>"
        self.root = ElementTree.fromstring(data)
        self.order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self.header = self._type(self.root.get("header_type", "UInt32"))
        self.compressor = self.root.get("compressor")
        if self.compressor and self.compressor not in _UNPACKERS:
            raise InputError(f"{self.compressor} cannot be read; save the file with ZLib, LZMA or no compression")
        starts = {int(array.attrib["offset"]) for array in self.root.iter("DataArray") if "offset" in array.attrib}
        self.ends = dict(zip(sorted(starts), [*sorted(starts)[1:], len(self.appended)]))

    def _type(self, name: str) -> np.dtype:
        return np.dtype(self.order + np.dtype(name.lower()).str[1:])

    def _unpacked(self, data: bytes) -> bytes:
        first, width = int(np.frombuffer(data, self.header, 1)[0]), self.header.itemsize
        if not self.compressor:
            return data[width : width + first]
        _, size, _, *packed = np.frombuffer(data, self.header, 3 + first).tolist()
        if (first - 1) * size > LARGEST_FILE or size > LARGEST_FILE:
            raise InputError(f"an array unpacks to over {LARGEST_FILE // 10**6} MB, which is the limit")
        cuts = np.cumsum([(3 + first) * width, *packed]).tolist()
        return b"".join(_UNPACKERS[self.compressor]().decompress(data[a:b], size or 1) for a, b in zip(cuts, cuts[1:]))

    def values(self, array: ElementTree.Element) -> Array:
        kind, form = self._type(array.attrib["type"]), array.get("format", "ascii")
        text = " ".join([array.text or "", *(child.tail or "" for child in array)])
        if form == "ascii":
            return np.array(text.split(), dtype=float if kind.kind == "f" else np.int64)
        if form == "appended":
            start = int(array.attrib["offset"])
            data = self.appended[start : self.ends[start]]
            return np.frombuffer(self._unpacked(_from_base64(data) if self.encoded else data), kind)
        return np.frombuffer(self._unpacked(_from_base64(text.encode())), kind)
