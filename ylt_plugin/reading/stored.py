"""What a result file does not hold of the model that it came from, when it is read as a model again."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..model.questions import ARRANGEMENT, DRAWING, KINDS, LEFT_OPEN, LOADS, SELF_WEIGHT, VEHICLE, Question
from ..model.slab import Slab
from .drawing import Drawing

ORIGINAL = "solve the model that this result came from"
CARRIED_OVER = (SELF_WEIGHT, LOADS, ARRANGEMENT, VEHICLE, DRAWING)  # the others are asked again of the stored slab


def _questions(result: Mapping[str, Any]) -> Iterator[Question]:
    for item in result.get("not_checked", ()):
        if item.get("kind") in CARRIED_OVER:
            yield Question(item["kind"], str(item["what"]), ORIGINAL)
    if len(result.get("combinations", ())) > 1:
        yield Question(LOADS, f"the other combinations: this result holds only '{result['governing']}'", ORIGINAL)
    if result.get("dead_load_alone"):
        yield Question(LOADS, "the live load: this result holds only the dead load", ORIGINAL)
    if not result.get("arrangement", {}).get("whole", True):
        yield Question(ARRANGEMENT, "the rest of the live load: this result holds only its worst arrangement", ORIGINAL)
    for vehicle in result.get("vehicles", ()):
        yield Question(VEHICLE, f"other places of '{vehicle['name']}': this result holds its wheels at one", ORIGINAL)


def _marked(drawing: Drawing) -> Iterator[Question]:
    for name in dict.fromkeys(group.role or group.name for group in drawing.groups):
        if name.startswith(LEFT_OPEN):
            for kind in (kind for kind in name.split() if kind in KINDS):
                what = f"what was open, failed or left out in the model that this file was made from ({kind})"
                yield Question(kind, what, f"solve that model, or settle it and remove the group '{name}'")


def as_stored(slab: Slab, drawing: Drawing) -> Slab:
    """The loads of a combination's result have their factors in them."""
    slab, result = replace(slab, questions=(*slab.questions, *_marked(drawing))), drawing.record.get("result")
    if not isinstance(result, dict):
        return slab
    try:
        questions = [*slab.questions, *_questions(result)]
    except (KeyError, TypeError, AttributeError):
        raise InputError("the stored result is damaged; solve the model again") from None
    loads = [replace(load, factored=True) for load in slab.loads] if "governing" in result else slab.loads
    return replace(slab, loads=loads, questions=questions)
