"""What must be settled before a slab is said to carry its load."""

from collections.abc import Iterable
from dataclasses import dataclass

FACTORS, SELF_WEIGHT, LOADS, ARRANGEMENT, VEHICLE = "factors", "self-weight", "loads", "arrangement", "vehicle"
PUNCHING, SHEAR, ROTATION, DRAWING = "punching", "shear", "rotation", "drawing"
KINDS = (FACTORS, SELF_WEIGHT, LOADS, ARRANGEMENT, VEHICLE, PUNCHING, SHEAR, ROTATION, DRAWING)
SCOPE = "scope"  # what ylt does not cover: it is listed, and is never open

Place = tuple[float, float]  # in the user's coordinates


@dataclass(frozen=True)
class Question:
    """`what` is the thing that is not settled, and `mend` what to type to settle it.
    A check answers a question by naming its `subject`, so one with no subject can only be accepted.
    `mark` is that of the column at its position."""

    kind: str
    what: str
    mend: str = ""
    position: Place | None = None
    subject: str = ""
    mark: str = ""


def by_hand(kind: str) -> str:
    """The mend for what ylt cannot check."""
    return f"check it by hand and add --accept {kind}"


# A file that cannot hold a result's record has a group of this name, with the kinds, on one point.
LEFT_OPEN = "ignore left open"


def left_open(kinds: Iterable[str]) -> str | None:
    """That group's name, if any of these kinds can be open."""
    found = [kind for kind in dict.fromkeys(kinds) if kind in KINDS]
    return " ".join([LEFT_OPEN, *found]) if found else None
