"""Sections and code checks, in words and in tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..assessment.check import KINDS, Check
from ..model.numbers import at
from ..model.questions import Question
from .schedule import link_lines, where

MOST_PLACES = 6  # that a line of text names; the JSON and the report have them all


def kinds_of(checks: Iterable[Check]) -> list[str]:
    found = {check.kind for check in checks}
    return [kind for kind in KINDS if kind in found]


def percent(utilisation: float) -> str:
    """Never 100% for a check that fails."""
    return f"{max(utilisation, 1.01) if utilisation > 1 else utilisation:.0%}"


def check_lines(checks: Sequence[Check]) -> Iterable[str]:
    """The worst of each kind, and the links."""
    for kind in kinds_of(checks):
        mine = [check for check in checks if check.kind == kind]
        worst, failed = max(mine, key=lambda check: check.utilisation), sum(not check.passes for check in mine)
        if len(mine) == 1:
            state = "FAILS" if failed else "passes"
        elif failed:
            state = f"FAILS in {failed} of {len(mine)} checks"
        else:
            state = "passes both checks" if len(mine) == 2 else f"passes all {len(mine)} checks"
        place = where(worst) + (f" under '{worst.under}'" if worst.under else "")
        figures = f"{worst.finding.demand:.4g} against {worst.finding.resistance:.4g} {worst.finding.unit}".strip()
        if worst.averaged_over:
            figures += f" over {worst.averaged_over:.3g} m"
        if failed and worst.links and worst.finding.unit != "MPa":
            figures += f", by the rule {worst.finding.formula}"
        yield f"{kind.capitalize()} {state}. The worst is {place}, at {percent(worst.utilisation)}: {figures}"
        if failed and worst.advice:
            yield f"  There {worst.advice}"
        if kind == "punching":
            yield from (f"  {line}" for line in link_lines(mine))


def question_lines(questions: Sequence[Question], most: int | None = MOST_PLACES) -> Iterable[tuple[Question, str]]:
    """One line for each thing, with its places."""
    for first in {question.what: question for question in questions}.values():
        places = list(
            dict.fromkeys(one.mark or at(one.position) for one in questions if one.what == first.what and one.position)
        )
        text, shown = first.what, places[:most]
        if shown:
            text += f", at {', '.join(shown)}"
        if len(places) > len(shown):
            text += f" and {len(places) - len(shown)} more"
        yield first, text


def working_lines(section: Mapping[str, Any]) -> Iterable[str]:
    keys = " ".join(
        f"{key}={value:g}" if isinstance(value, float) else f"{key}={value}" for key, value in section["keys"].items()
    )
    yield f"  Section {keys}, weighing {section['weight']:.4g} kN/m²"
    for row in section["layers"]:
        yield (
            f"    {row['layer']} {row['bars']}: As = {row['area']:.0f} mm²/m, d = {row['d']:g} mm, "
            f"x = {row['x']:.1f} mm (x/d = {row['x'] / row['d']:.3f}), m = {row['moment']:.5g} kN·m/m"
        )
    if "t" in section["keys"]:
        yield "    m = fy t² / (4 γM0)"
