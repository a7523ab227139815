"""A set that is named like a support, in a deck whose own constraints say how it is held."""

from dataclasses import replace

import shapely

from ...errors import InputError
from ...geometry import as_lines, segments_of, union
from ...model.questions import DRAWING, Question
from ...model.slab import Support
from ..drawing import Drawing


def as_constrained(
    drawing: Drawing, supports: list[Support], by_name: set[str], warnings: list[str], questions: list[Question]
) -> list[Support]:
    """`by_name` holds the groups whose role is from their own name. To an FE user, FIXED is any set that is held, so
    where the constraints leave it free to turn it is simply supported."""
    doubtful = [support for support in supports if support.restrains and support.name in by_name]
    if drawing.constraints is None or not doubtful:
        return supports
    mend = "give the set its role with --group"
    try:
        constrained = drawing.constraints()[0]
    except InputError as error:
        what = f"the role of '{doubtful[0].name}', which the deck's constraints cannot confirm: {error}"
        questions.append(Question(DRAWING, what, mend))
        return supports
    close, found = 1e-7 * union(drawing.surfaces).length, []
    held = union(support.geometry for support in constrained if support.holds).buffer(close)
    clamped = union(support.geometry for support in constrained if support.clamps).buffer(close)
    mirrored = union(support.geometry for support in constrained if not support.holds).buffer(close).union(clamped)
    for support in supports:
        if support in doubtful and not (held if support.holds else mirrored).covers(support.edge):
            what = f"'{support.name}', taken as a support by its name, where the deck's constraints do not hold it"
            questions.append(Question(DRAWING, what, mend))
        if support not in doubtful or not support.clamps or support.dimension != 1 or clamped.covers(support.geometry):
            found.append(support)
            continue
        warnings.append(f"the deck's constraints leave '{support.name}' free to turn, so it is simply supported there")
        sides = as_lines(segments_of(support.geometry))
        fixed = shapely.covers(clamped, sides)
        if fixed.any():
            found.append(replace(support, geometry=union(sides[fixed])))
        found.append(Support(union(sides[~fixed]), "supported", name=support.name))
    return found
