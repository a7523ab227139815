"""Leaves out of a large DXF's text what lies on layers that are not read, as parsing that takes most of the time."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...geometry import Array
from .entities import ANNOTATIONS

SAMPLES = 50  # entities of each type that stay on each such layer, in model space and in each block
FOLLOWERS = ("VERTEX", "ATTRIB", "SEQEND")  # these belong to the entity before them
NAME, LAYER, INVISIBLE, ON_PAPER = 2, 8, 60, 67  # group codes


@dataclass(frozen=True)
class Records:
    """A DXF as pairs of lines, a code and a value. Each record starts at a code of 0."""

    lines: list[bytes]
    codes: Array
    starts: Array

    def values(self, code: int) -> list[str]:
        """Each record's first value with this code, or nothing."""
        pairs = np.append(np.flatnonzero(self.codes == code), len(self.codes))
        first = pairs[np.searchsorted(pairs, self.starts)]
        own = first < np.append(self.starts[1:], len(self.codes))
        return [self.lines[2 * i + 1].strip().decode("latin-1") if has else "" for i, has in zip(first.tolist(), own)]


def _records(data: bytes) -> Records | None:
    lines = data.rstrip().split(b"\n")
    try:
        codes = np.fromiter(map(int, lines[: len(lines) // 2 * 2 : 2]), dtype=np.int64)
    except (ValueError, OverflowError):
        return None  # the full reader says what is wrong
    return Records(lines, codes, np.flatnonzero(codes == 0))


def _owners(kinds: list[str], names: list[str]) -> list[str | None]:
    """For each record: the block that it is in, "" in model space, or None if it is no entity."""
    found: list[str | None] = []
    owner = None
    for kind, name in zip(kinds, names):
        if kind in ("ENDSEC", "ENDBLK"):
            owner = None
        found.append(owner)
        if kind == "BLOCK":
            owner = name.casefold() or None
        elif (kind, name) == ("SECTION", "ENTITIES"):
            owner = ""
    return found


def thinned(data: bytes, is_wanted: Callable[[str], bool]) -> tuple[bytes, Counter[tuple[str, str]]]:
    """The shorter text, and the number of entities of each layer and type that it lacks."""
    records, skipped = _records(data), Counter[tuple[str, str]]()
    if records is None:
        return data, skipped
    kinds, names, layers = (records.values(code) for code in (0, NAME, LAYER))
    unseen = ["1" in flags for flags in zip(records.values(INVISIBLE), records.values(ON_PAPER))]
    owners = _owners(kinds, names)
    # Only the full reader knows the encoding, so a name that is not plain is always kept.
    wanted = {name: not name.isascii() or "\\" in name or is_wanted(name or "0") for name in set(layers)}
    needed = {owner for owner, layer in zip(owners, layers) if owner and layer not in ("", "0") and wanted[layer]}
    inserts = {(owner, name.casefold()) for owner, kind, name in zip(owners, kinds, names) if kind == "INSERT"}
    while more := {owner for owner, block in inserts if owner and block in needed} - needed:
        needed |= more
    keep, seen = np.ones(len(kinds), dtype=bool), Counter[tuple[str, str, str]]()
    for number, (owner, kind, name, layer) in enumerate(zip(owners, kinds, names, layers)):
        if owner is None:
            continue
        if kind in FOLLOWERS:
            keep[number] = keep[number - 1]
        elif kind in ANNOTATIONS:
            keep[number] = False
        elif not (wanted[layer] or unseen[number] or (owner and layer in ("", "0")) or name.casefold() in needed):
            seen[owner, layer, kind] += 1
            keep[number] = seen[owner, layer, kind] <= SAMPLES
            skipped[layer.casefold(), kind] += not keep[number]
    bounds = 2 * np.append(records.starts, len(records.codes))
    kept = (b"\n".join(records.lines[bounds[number] : bounds[number + 1]]) for number in np.flatnonzero(keep))
    return b"\n".join(kept) + b"\n", +skipped
