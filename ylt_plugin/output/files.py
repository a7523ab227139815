"""Outputs are written whole or not at all, and never over an input."""

import os
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError


def require_writable(path: Path, inputs: Iterable[str | Path] = (), endings: Collection[str] = ()) -> None:
    if endings and path.suffix.lower() not in endings:
        raise InputError(f"{path}: cannot write a '{path.suffix}' file here; use {', '.join(endings)}")
    if path.exists() and any(Path(source).exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path} is an input file and will not be overwritten; choose another name")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a folder or a device; give a file name")
    try:
        with tempfile.TemporaryFile(dir=path.parent):
            pass
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}; choose a folder that exists and is writable"
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that takes the path's place once it is complete."""
    scratch = path.with_name(f".ylt{os.getpid()}-{id(path)}{path.suffix}")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from None
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
