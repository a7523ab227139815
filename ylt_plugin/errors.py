"""The errors that ylt raises on purpose, and help with their wording."""

import difflib
import re
from collections.abc import Iterable


class InputError(ValueError):
    """The model or the options are at fault. The message names the cause and the mend."""


class AnalysisError(RuntimeError):
    """The input was understood, but no result could be computed."""


class DeadLoadError(InputError):
    """The slab collapses before any live load is applied."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or all of them."""
    words = list(known)
    nearest = difflib.get_close_matches(word, words, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(words[:30])}." if words else "There are none to choose from."


def printable(text: str) -> str:
    """Users' text without the characters that would steer a terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)
