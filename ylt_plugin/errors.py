"""The errors that ylt raises on purpose, and help with their wording."""

import difflib
import numbers
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

Known = TypeVar("Known", bound=Exception)


class InputError(ValueError):
    """The model or the options are at fault. The message names the cause and the mend."""


class AnalysisError(RuntimeError):
    """The input was understood, but no result could be computed."""


class MechanismError(InputError):
    """The slab collapses before any live load is applied. `plan` has the loads that bring it down as its live loads:
    those `of_dead_load`, or else the live load itself. `result` shows how it falls, once that has been found."""

    plan: Any = None
    of_dead_load: bool = False
    combination: str | None = None
    result: Any = None


class DeadLoadError(MechanismError):
    """The slab collapses under its dead load alone."""


def prefix(error: Known, text: object) -> Known:
    """The same error, with what it is about put before its message."""
    error.args = (f"{text}: {error}",)
    return error


def cause_of(error: Exception) -> str:
    """An error's own words if ylt raised it on purpose."""
    known = isinstance(error, InputError | AnalysisError)
    return str(error) if known else f"a fault in ylt: {type(error).__name__}: {error}"


@contextmanager
def reported(failures: list[str], stage: str) -> Iterator[None]:
    """For a stage whose failure must not cost what earlier stages found. The failure is listed instead."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        failures.append(f"{stage} failed: {cause_of(error)}")


def wrong_type(key: str, value: object, wanted: str) -> InputError:
    return InputError(f"{key} must be {wanted}, not the {type(value).__name__} {repr(value)[:40]}")


def require_numbers(optional: bool = False, **values: object) -> None:
    """For what a Python program passes. An `optional` value may be None."""
    for key, value in values.items():
        is_number = isinstance(value, numbers.Real) or getattr(value, "shape", None) == ()  # as numpy has it
        if not is_number and not (optional and value is None):
            raise wrong_type(key, value, "a number")


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    """A sentence that offers the nearest known word, or all of them."""
    words = list(known)
    nearest = difflib.get_close_matches(word, words, n=1, cutoff=cutoff)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(words[:30])}." if words else "There are none to choose from."


def printable(text: str) -> str:
    """Users' text without the characters that would steer a terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)
