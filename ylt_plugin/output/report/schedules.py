"""What a checker reads first: the worst utilisations, each support's figures, the sizes, and the factors."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import numpy as np
import shapely

from ...analysis.answer import Answer
from ...assessment.check import Check
from ...codes.choices import choices_of
from ...codes.en1990 import load_factors_from
from ...geometry import Geometry, parts
from ...model.numbers import down, up
from ...placing.marks import members_of
from ...placing.plan import Plan
from ..checks import kinds_of, percent
from ..details import shown_bounds
from ..schedule import in_plan_order, where
from ..summary import labelled
from .html import paragraph, place, table

WORST = {"punching": 4, "shear": 2}  # rows of each kind on the first page; the others have one
MOST_PATCHES = 12  # of one zone, that the table of sizes lists


def used(check: Check) -> str:
    return percent(check.utilisation) + ("" if check.passes else " FAILS")


def _bending(answer: Answer) -> Iterator[Sequence[object]]:
    if answer.kind == "collapse" and answer.lower:
        lower = f"at least {down(answer.lower)}"
        state = " FAILS" if answer.upper < 1 else ""
        yield [
            "Bending: load factor",
            "the slab",
            answer.governing or "",
            "1",
            lower,
            "",
            percent(1 / answer.lower) + state,
        ]


def worst_utilisations(answer: Answer) -> str:
    rows = list(_bending(answer))
    for kind in kinds_of(answer.checks):
        for check in [check for check in answer.checks if check.kind == kind][: WORST.get(kind, 1)]:
            finding, name = check.finding, kind.capitalize() + (", with links" if check.links else "")
            figures = [f"{value:.4g} {finding.unit}" for value in (finding.demand, finding.resistance)]
            rows.append([name, where(check), check.under, *figures, finding.clause, used(check)])
    return table(["check", "where", "under", "demand", "resistance", "clause", "used"], rows)


def punching_schedule(checks: Sequence[Check]) -> str:
    rows = []
    for check in in_plan_order(check for check in checks if check.kind == "punching"):
        values, links = check.finding.values, check.links
        moments = [f"{moment + 0:.0f}".replace("-0", "0") for moment in check.moment] if check.moment else ["", ""]
        figures = [f"{values[key]:.3g}" for key in ("beta", "d", "u1", "u0")] + [f"{100 * values['rho']:.2f}"]
        stresses = [f"{values[key]:.3g}" for key in ("vEd,0", "vRd,max", "vEd", "vRd,c")]
        resistance = f"{links.resistance:.3g}" if links else ""
        rows.append(
            [where(check), check.place, f"{values['V']:.0f}", *moments, *figures, *stresses, resistance, used(check)]
        )
    head = [
        "mark",
        "place",
        "V",
        "M→x",
        "M→y",
        "β",
        "d",
        "u1",
        "u0",
        "ρ %",
        "vEd,0",
        "vRd,max",
        "vEd",
        "vRd,c",
        "vRd,cs",
        "used",
    ]
    return table(head, rows)


def link_schedule(checks: Sequence[Check]) -> str:
    rows = []
    for check in in_plan_order(checks):
        if check.links:
            found, links = check.links, check.links.links
            given = f"{links.legs * links.leg_area / links.pitch:.3g}"
            sizes = [f"{links.diameter:g}", links.legs, f"{links.pitch:g}", links.rings]
            rows.append([where(check), f"{found.area_needed:.3g}", given, f"{found.outer_perimeter:.3g}", *sizes])
    if not rows:
        return ""
    head = ["mark", "Asw / sr needed (mm)", "given (mm)", "u_out (m)", "diameter", "legs in a ring", "pitch", "rings"]
    return f"<h3>Links</h3>{paragraph('The first ring is half a depth from the face.')}{table(head, rows)}"


def _size(shape: Geometry) -> tuple[str, str]:
    """Its middle, and its size."""
    west, south, east, north = shape.bounds
    middle = place(((west + east) / 2, (south + north) / 2))
    if shape.area > 0.97 * shapely.minimum_bounding_circle(shape).area:
        return middle, f"{east - west:.4g} across"
    shaped = "" if shape.area > 0.999 * shape.envelope.area else " overall"
    return middle, f"{east - west:.4g} × {north - south:.4g}{shaped}"


def sizes(plan: Plan, answer: Answer) -> str:
    """Of the columns, the openings and the lesser zones."""
    restore, rows = plan.frame.restore, []
    for member in members_of(plan):
        if member.support.is_column and member.geometry.area:
            rows.append([member.mark, *_size(restore(member.geometry))])
    holes = [shapely.Polygon(ring) for piece in parts(plan.with_footprints, 2) for ring in piece.interiors]
    rows += [["opening", *_size(restore(hole))] for hole in holes]
    for number, zone in enumerate(plan.zones[1:], 2):
        rows += [[f"Z{number}", *_size(restore(piece))] for piece in zone.pieces[:MOST_PATCHES]]
        if len(zone.pieces) > MOST_PATCHES:
            rows.append([f"Z{number}", f"and {len(zone.pieces) - MOST_PATCHES} more", ""])
    if not rows:
        return ""
    head = ["mark", "middle", labelled("size along x and y", answer.units, "length")]
    columns = [table(head, some.tolist()) for some in np.array_split(np.array(rows), min(len(rows) // 8 + 1, 3))]
    return '<h3>Sizes</h3><div class="beside">' + "".join(f"<div>{one}</div>" for one in columns) + "</div>"


def factors(answer: Answer, plan: Plan) -> str:
    """The partial factors, and the combinations that they make."""
    given: dict[str, float] = {}
    for zone in plan.zones:
        if zone.section:
            given |= {
                key: value for key, value in choices_of(zone.section.code).items() if key.startswith(("gamma", "alpha"))
            }
    if any("(dead x" in row.name for row in answer.combinations):
        given |= asdict(load_factors_from(plan.source.load_factors))
    found = f"<h3>Partial factors</h3>{table(list(given), [[f'{v:g}' for v in given.values()]])}" if given else ""
    rows = []
    for row in answer.combinations:
        bounds = shown_bounds(answer, row)
        lower = "" if bounds.lower is None else down(bounds.lower)
        rows.append([row.name, row.loads, lower, up(bounds.upper), "governs" if row.name == answer.governing else ""])
    if rows:
        found += f"<h3>Combinations</h3>{table(['name', 'loads', 'lower bound', 'upper bound', ''], rows)}"
    return found
