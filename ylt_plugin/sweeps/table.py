"""The CSV table, and which of its rows may be used again."""

import csv
import hashlib
import io
import json
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..analysis.settings import Settings
from ..errors import InputError
from ..output.files import write_text
from ..reading.drawing import ReadOptions
from ..reading.files import checksum, read_text
from ..reading.formats import about
from ..reading.model_file import ModelFile
from ..reading.script import checked_script

SWEEP_FORMAT = 1
COLUMNS = ("lower", "upper", "gap", "converged", "error", "warnings", "inputs", "format", "verdict", "files", "open")
FINDINGS = (*COLUMNS[:6], "verdict", "open")
Row = dict[str, Any]


def files_text(files: Iterable[str | Path], folder: Path) -> str:
    """Each file's checksum as JSON, by its path from the model's folder; null for one that is missing."""
    found = {}
    for path in map(Path, files):
        with suppress(ValueError):  # it is on another drive
            path = Path(os.path.relpath(path, folder.resolve()))
        file = folder / path
        found[path.as_posix()] = checksum(file)[:12] or None
    return json.dumps(found, sort_keys=True)


def _unchanged(row: Row, model: ModelFile) -> bool:
    """Whether the files that a stored point read are as they were. Older tables do not list them."""
    folder = model.path.resolve().parent
    if row.get("files"):
        return row["files"] == files_text((folder / name for name in json.loads(row["files"])), folder)
    scripts = [read_text(file) for file in checked_script(model.path, ReadOptions(allow_commands=True)).copies]
    others = r"criterion\s*=\s*(?!johansen|nielsen|(von.?)?mises)|ListFromFile|FileExists"
    return not re.search(others, " ".join([*scripts, str(model.groups)]), re.I)


def fingerprint_of(model: ModelFile, options: Mapping[str, Any], parameters: Iterable[str]) -> str:
    """Rows are used again only for the same scripts and options."""
    with about(model.path):
        if model.path.suffix.lower() != ".geo":
            raise InputError("a sweep changes the parameters of a .geo, and a mesh has none")
        reading = ReadOptions(dict.fromkeys(parameters, 0), allow_commands=model.allow_commands)
        files = list(checked_script(model.path, reading).copies)
    settings = Settings(**options)
    known = {one.name: one for one in settings.combinations}
    if settings.combination:
        settings = replace(settings, combinations=[known[name] for name in settings.combination if name in known])
    choices = repr([settings, *((k, model.overrides.get(k)) for k in ("m", "m_top", "q")), dict(model.groups)])
    choices += f" within {model.within}" if model.within else ""
    choices += f" scale {model.scale}" if model.scale != 1 else ""
    choices += "".join(
        f" {k} {sorted(v.items())}" for k, v in (("code", model.code), ("vehicles", model.vehicles)) if v
    )
    if settings.loads or settings.accept or settings.arrange is not None:
        choices += f" {settings.loads} {sorted(settings.accept)} {settings.arrange} {settings.combination}"
    return "h" + hashlib.sha256(choices.encode() + b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


def stored_rows(table: Path, names: list[str], fingerprint: str, model: ModelFile) -> dict[tuple, Row]:
    """`open` is None in a row from before there were open items."""
    if not table.exists() or not table.stat().st_size:
        return {}
    reader, found = csv.DictReader(io.StringIO(read_text(table))), {}
    if not {"inputs", "format"} <= set(reader.fieldnames or ()):
        raise InputError(f"{table} exists and is not a table of ylt's; choose another name with -o")
    for row in reader:
        same = row["inputs"] == fingerprint and row["format"] == str(SWEEP_FORMAT) and not row.get("error")
        with suppress(ValueError, TypeError):
            if same and set(row) | {"verdict", "files", "open"} == {*names, *COLUMNS} and _unchanged(row, model):
                numbers = {key: float(row[key]) if row[key] else None for key in (*names, "lower", "upper", "gap")}
                texts = {"warnings": row["warnings"], "verdict": row.get("verdict") or None, "files": row.get("files")}
                flags = {"converged": row["converged"] == "True", "error": None, "open": row.get("open")}
                found[tuple(numbers[n] for n in names)] = numbers | flags | texts
    return found


def write_rows(table: Path, names: list[str], rows: Iterable[Row], fingerprint: str) -> None:
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, [*names, *COLUMNS], lineterminator="\n")
    writer.writeheader()
    for row in rows:
        # A leading space keeps a spreadsheet from taking text for a formula.
        text = {k: " " + row[k] for k in ("error", "warnings") if (row[k] or " ")[0] in "=+-@\t\r"}
        writer.writerow(row | text | {"inputs": fingerprint, "format": SWEEP_FORMAT})
    write_text(table, buffer.getvalue())
