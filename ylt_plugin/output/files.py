"""Outputs are written whole or not at all, and never over an input."""

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError


def _scratch(path: Path, tag: str = "") -> Path:
    return path.with_name(f".ylt{os.getpid()}-{id(path)}{tag}{path.suffix}")


def require_writable(path: Path, inputs: Iterable[str | Path] = (), endings: Collection[str] = ()) -> None:
    if endings and path.suffix.lower() not in endings:
        raise InputError(f"{path}: cannot write a '{path.suffix}' file here; use {', '.join(endings)}")
    if path.exists() and any(Path(source).exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path} is an input file and will not be overwritten; choose another name")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a folder or a device; give a file name")
    try:
        # Not tempfile, which on Windows tries almost for ever in a folder that refuses new files.
        _scratch(path).touch()
        _scratch(path).unlink()
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}; choose a folder that exists and is writable"
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that takes the path's place once it is complete."""
    scratch = _scratch(path)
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


def write_pair(path: Path, text: str, beside: Path, its_text: str) -> None:
    """Two files that must agree, as a result and its caption do. Whichever is locked, the old pair stays."""
    old = _scratch(beside, "old")
    with replacing(beside) as scratch:
        scratch.write_text(its_text, encoding="utf-8", newline="\n")
        if beside.exists():
            beside.replace(old)
        try:
            write_text(path, text)
        except BaseException:
            if old.exists():
                old.replace(beside)
            raise
        old.unlink(missing_ok=True)
