"""The checks, the reactions and the beams, in tables."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from ...analysis.answer import Answer
from ...analysis.findings import Beams
from ...assessment.check import Check
from ...bounds.reactions import at_each_member
from ...placing.marks import Member, members_of
from ...placing.plan import Plan
from ..checks import kinds_of, percent
from ..record import total_load
from ..summary import labelled
from .html import bullets, paragraph, place, table

IN_ONE_COLUMN = 14  # reactions


def _marked(check: Check, plan: Plan, members: list[Member]) -> str:
    """Its name, with the plan's marks for those of the groups."""
    name, spot = check.name, shapely.Point(plan.frame.inward(np.array(check.position)))
    for number, zone in enumerate(plan.zones, 1):
        name = name.replace(f"'{zone.name}'", f"Z{number}")
    mine = [member for member in members if f"'{member.support.name}'" in name]
    if nearest := min(mine, key=lambda member: member.geometry.distance(spot), default=None):
        return name.replace(f"'{nearest.support.name}'", nearest.mark)
    return name


def check_tables(answer: Answer) -> str:
    checks, plan, found = answer.checks, answer._evidence.plan, ""
    members = members_of(plan)
    for kind in kinds_of(checks):
        mine = [check for check in checks if check.kind == kind]
        rules = dict.fromkeys(f"{check.finding.clause}: {check.finding.formula}" for check in mine)
        keys, unit = (
            list(dict.fromkeys(key for check in mine for key in check.finding.values)),
            f" ({mine[0].finding.unit})" * bool(mine[0].finding.unit),
        )
        rows = [
            [_marked(check, plan, members), place(check.position), check.combination or ""]
            + [
                f"{v:.4g}"
                for v in (
                    *(check.finding.values.get(key, 0) for key in keys),
                    check.finding.demand,
                    check.finding.resistance,
                )
            ]
            + [check.finding.clause * (len(rules) > 1), percent(check.utilisation) + " FAILS" * (not check.passes)]
            for check in mine
        ]
        if kind == "shear":
            lengths = ", ".join(sorted({f"{check.averaged_over:.3g}" for check in mine}))
            rules[f"VEd is one depth from the wall's line, and is the mean over a length of {lengths} m"] = None
        head = ["what", "at", "under", *keys, f"demand{unit}", f"resists{unit}", "clause", "used"]
        found += f"<h3>{kind.capitalize()}</h3>{bullets(rules)}{table(head, rows)}"
    return paragraph("Depths are in mm, perimeters in m, forces in kN and strengths in MPa.") + found


def reaction_tables(answer: Answer) -> list[str]:
    """What load they are for, and one table or two. There are none without a safe field."""
    at_load, safe, units = answer.at_load, answer._evidence.safe, answer.units
    if at_load and (at_load.factor == 1 or answer.kind != "design"):
        factor, forces = at_load.factor, at_load.reactions
    elif safe and answer.kind == "design":
        factor, forces = (
            1.0,
            tuple(replace(one, force=one.force / safe.bound) for one in at_each_member(safe, safe.bound)),
        )
    elif safe:
        factor, forces = safe.bound, at_each_member(safe, safe.bound)
    else:
        return []
    level = "the design load" if factor == 1 else "the load at the lower bound"
    if answer.governing:
        level += f" of combination '{answer.governing}'"
    level += ", as the slab is not shown to carry more" * (factor < 1)
    load = factor * total_load(answer.slab, False) + total_load(answer.slab, True)
    rows = [
        [row.mark, row.name, place(row.position), row.length or "", round(row.force, 9) + 0.0]
        + [row.force / row.length if row.length else ""]
        for row in forces
    ]
    head = ["mark", "group", "middle", labelled("length", units, "length"), labelled("upward force", units, "force")]
    head += [labelled("mean", units, "curve")]
    sums = [[name, "", "", "", float(v), ""] for name, v in (("sum", sum(row.force for row in forces)), ("load", load))]
    half = (len(rows) + 3) // 2 if len(rows) > IN_ONE_COLUMN else 0
    walls = " A force at a corner is shared between the walls that meet there." * any(row.length for row in forces)
    return [
        paragraph(f"Under {level}.{walls}"),
        *[table(head, rows[:half])] * bool(half),
        table(head, rows[half:], sums),
    ]


def beam_table(beams: Beams, units: Mapping[str, str]) -> str:
    head = ["beam", *(labelled(f"{name} plastic moment", units, "beam") for name in ("sagging", "hogging"))]
    rows = [(beam.name, float(beam.m), float(beam.m_top), round(beam.work, 6) + 0.0) for beam in beams.each]
    return table([*head, "work in the mechanism"], rows)
