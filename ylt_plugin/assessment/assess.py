"""All the checks on one slab under one load, and the worst of them over several."""

from typing import Any

from ..bounds.lower import SafeField
from ..bounds.reactions import Reaction
from ..codes.sections import Section
from ..errors import reported
from ..model.verdict import CARRIES, FAILS, UNDECIDED, worst
from ..placing.plan import Plan
from .bars import check_bars, check_moment_ratios
from .check import Checks, in_order
from .punching import Punching
from .shear import Shear


def assessed(
    plan: Plan, moments: SafeField | None, forces: tuple[Reaction, ...], failures: list[str]
) -> dict[str, Any]:
    """The result's keys. `code_verdict` is undecided if shear and punching could not be checked at all."""
    checks, done = Checks(plan), False
    if not any(isinstance(zone.section, Section) for zone in plan.zones):
        return {"code_checks": []}
    check_bars(checks)
    check_moment_ratios(checks)
    with reported(failures, "checking shear and punching"):
        if moments:
            (punching := Punching(checks)).at_columns(forces, moments.load_factor)
            punching.under_loads(moments.load_factor)
            Shear(checks, moments).along_walls()
            done = True
    if not done:
        checks.leave("shear and punching, which need the moments at the design load")
    elif moments and moments.load_factor < 1:
        checks.leave("shear and punching under the full load: the figures are for the load at the lower bound")
    verdict = FAILS if not all(check["passes"] for check in checks.made) else CARRIES if done else UNDECIDED
    return {"code_checks": in_order(checks.made), "not_checked": checks.left, "code_verdict": verdict}


def worst_of(found: dict[str, Any]) -> dict[str, Any]:
    """From each combination's result by name: each check under the combination that is worst for it."""
    if not all("code_verdict" in details for details in found.values()):
        return {}
    rows = [check | {"combination": name} for name, details in found.items() for check in details["code_checks"]]
    kept: dict[str, Any] = {}
    for check in in_order(rows):
        kept.setdefault(repr([check["kind"], check["name"], check.get("run", check["position"])]), check)
    left = {repr(row): row for details in found.values() for row in details["not_checked"]}
    verdict = worst([details["code_verdict"] for details in found.values()])
    return {"code_checks": list(kept.values()), "not_checked": list(left.values()), "code_verdict": verdict}
