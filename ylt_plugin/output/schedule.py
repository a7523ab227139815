"""The links that the checks chose or were given, by mark."""

from collections.abc import Iterable, Sequence

from ..assessment.check import Check
from ..codes.punch import Links
from ..model.numbers import at

MOST_SETS = 8  # that the summary lists; the JSON and the report have them all


def in_plan_order(checks: Iterable[Check]) -> list[Check]:
    def order(check: Check) -> tuple[str, int]:
        first = (check.mark or "L0").partition("+")[0]
        return first[0], int(first[1:])

    return sorted(checks, key=order)


def spelt(links: Links) -> str:
    """As it is typed."""
    return f"links={links.diameter:g} legs={links.legs} pitch={links.pitch:g} rings={links.rings}"


def where(check: Check) -> str:
    """Its mark alone, if that names one place."""
    if check.mark and (check.kind != "punching" or check.mark.startswith("C")):
        return check.mark + (" outside its drop" if check.name.endswith("its drop") else "")
    return f"{check.mark or check.name} at {at(check.position)}"


def link_lines(checks: Sequence[Check], most: int | None = MOST_SETS) -> list[str]:
    sets: dict[Links, list[str]] = {}
    for check in in_plan_order(check for check in checks if check.links and check.passes):
        assert check.links is not None
        sets.setdefault(check.links.links, []).append(where(check))
    lines = [f"Links at {', '.join(places)}: {spelt(links)}" for links, places in sets.items()]
    if most is not None and len(lines) > most:
        return [
            *lines[: most - 1],
            f"Links at other supports: {len(lines) - most + 1} more sets, which the report lists",
        ]
    return lines
