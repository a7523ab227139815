"""The views of a result in gmsh, and the options file that styles them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from ..geometry import Array, near
from ..model.numbers import down, up
from ..model.slab import Load, Support
from ..placing.plan import Plan
from ..reading.msh import RESULT_FORMAT
from .checks import percent
from .gmsh_text import CHECKS, MECHANISM, MOMENTS, MORE, SUPPORTS, filed_under, quoted, styled, words_view
from .sheet import Sheet
from .summary import headlines, labelled
from .verdict import beside_verdict

PLAIN = {"Light": 0, "ShowScale": 0, "LineWidth": 4}
SAND = "{{250, 250, 245}, {240, 232, 205}, {226, 208, 160}, {205, 180, 120}}"
COLOURS = {"sagging": "{{200, 30, 30}}", "hogging": "{{20, 80, 200}}"}
USED = ("{40, 130, 90}", "{90, 160, 70}", "{190, 180, 40}", "{235, 140, 30}", "{160, 0, 110}")  # in steps of a quarter
BLUE_TO_RED = (
    "{{33, 102, 172}, {67, 147, 195}, {146, 197, 222}, {209, 229, 240}, {247, 247, 247}, "
    "{253, 219, 199}, {244, 165, 130}, {214, 96, 77}, {178, 24, 43}}"
)
GREY_GEOMETRY = [f"Geometry.Color.{part} = Gray40;" for part in ("Points", "Curves")]  # blue means hogging
KEY = "Red: sagging; blue: hogging"
MOST_WARNINGS = 2  # in the drawing
DEPTH = 0.12  # of the slab's size, by which the mechanism is drawn deflected


@dataclass(frozen=True)
class View:
    """Values [element, node] on elements with these tags; or, without tags, one value at every node."""

    name: str
    tags: Array | None
    values: Array
    kind: str
    style: dict[str, object]


def zoom_of(plan: Plan) -> float:
    """gmsh fits a wall to the window as seen from above, with twice its diagonal for a side of no length."""
    if plan.source.bearing is None:
        return 1.0
    sides = np.ptp(np.reshape(plan.region.bounds, (2, 2)), axis=0)
    above = sides[0] * np.abs(plan.source.plane.axes[0, :2])
    return float(np.where(above < 1e-9, 2 * np.hypot(*sides), above).max() / sides.max())


def facing(plan: Plan) -> list[str]:
    """Turns the window to a wall."""
    if plan.source.bearing is None:
        return []
    options = {"Trackball": 0, "RotationX": 270, "RotationY": 0, "RotationZ": -plan.source.bearing % 360}
    options |= {f"Scale{axis}": zoom_of(plan) for axis in "XYZ"}
    return [f"General.{key} = {value:.6g};" for key, value in options.items()]


def _is_drawn_grey(support: Support) -> bool:
    return (support.holds and not support.is_bed) or support.is_rigid


def views_of(sheet: Sheet, tags: list[Array]) -> Iterator[View]:
    """`tags` holds the element tags of the points, of the edges followed by the yield lines, and of the triangles."""
    answer, size = sheet.answer, sheet.plan.frame.length
    plane = sheet.plan.source.plane

    def normal(option: str, amount: float) -> dict[str, float]:
        return {f"{option}{axis}": amount * part for axis, part in zip("XYZ", plane.axes[2].tolist()) if part}

    start = "at most" if answer.lower is None else f"{down(answer.lower)} to"
    title = f"Mechanism: {answer.kind.replace('collapse', 'collapse load')} factor {start} {up(answer.upper)}"
    shading = {"ColorTable": SAND, "IntervalsType": 3, "NbIso": 4} if answer.pattern else {"ShowScale": 1}
    yield View(title, None, sheet.deflection, MECHANISM, {**PLAIN, **normal("Raise", -DEPTH * size), **shading})

    held = [g for g in sheet.groups if isinstance(g.thing, Support) and _is_drawn_grey(g.thing)]
    risen = -DEPTH * min(float(sheet.deflection.min()), 0)  # all else is drawn above a part that lifts
    grey = {**PLAIN, "LineWidth": 9, "PointSize": 12, "ColorTable": "{Gray40}"}
    grey |= normal("Offset", (0.001 + risen) * size)
    for dimension, name in ((1, "Supports"), (0, "Columns"), (2, "Column footprints")):
        numbers = [g.numbers for g in held if g.dimension == dimension]
        if numbers:
            mine = tags[dimension][np.unique(np.concatenate(numbers))]
            yield View(name, mine, np.ones((len(mine), dimension + 1)), SUPPORTS, grey)

    numbers = [g.numbers for g in sheet.groups if isinstance(g.thing, Support) and g.thing.bends]
    if numbers:
        mine = tags[1][np.unique(np.concatenate(numbers))]
        yield View(
            "Beams",
            mine,
            np.ones((len(mine), 2)),
            SUPPORTS,
            {**grey, "LineWidth": 6, "ColorTable": "{{154, 143, 120}}"},
        )

    wheels = [g for g in sheet.groups if isinstance(g.thing, Load) and g.thing.vehicle is not None]
    for dimension in sorted({g.dimension for g in wheels}):
        mine = tags[dimension][np.unique(np.concatenate([g.numbers for g in wheels if g.dimension == dimension]))]
        yield View(
            "Wheels", mine, np.ones((len(mine), dimension + 1)), SUPPORTS, {**grey, "ColorTable": "{{42, 138, 74}}"}
        )

    if answer.arrangement and not answer.arrangement.whole:
        loaded = shapely.transform(answer.arrangement.loaded, sheet.plan.frame.inward)
        mine = tags[2][near(loaded, sheet.mesh.corners.mean(axis=1), 0) & (tags[2] > 0)]
        shade = {**PLAIN, "ColorTable": "{{42, 138, 74}}", "ColormapAlpha": 0.25}
        shade |= normal("Offset", (0.0015 + risen) * size)
        yield View("Live load where it is worst", mine, np.ones((len(mine), 3)), MECHANISM, shade)

    if answer.pattern and answer.pattern.yield_lines:
        rotations, lines = sheet.yield_lines[1][:, None].repeat(2, axis=1), tags[1][len(sheet.cells(1)) :]
        on_top = {**PLAIN, **normal("Offset", (0.002 + risen) * size)}
        for name, mine in (("sagging", rotations[:, 0] > 0), ("hogging", rotations[:, 0] < 0)):
            title = f"Yield lines, {name}: load factor {up(answer.pattern.load_factor)}"
            if mine.any():
                yield View(title, lines[mine], rotations[mine], MECHANISM, {**on_top, "ColorTable": COLOURS[name]})
        title = labelled("Rotations", answer.units, "rotation")
        yield View(title, lines, rotations, MORE, {**on_top, "ShowScale": 1, "Visible": 0})

    for name, values in sheet.fields.items():
        style: dict[str, object] = {"Light": 0, "Visible": 0}
        if "moment" in name and (top := float(np.abs(values).max())):
            style |= {
                "RangeType": 2,
                "CustomMin": -top,
                "CustomMax": top,
                "ColorTable": BLUE_TO_RED,
                "Format": '"%.4g"',
            }
            style |= {"IntervalsType": 3, "NbIso": 9}
        title = labelled(name, answer.units, "moment") if "moment" in name else name
        yield View(title, tags[2][tags[2] > 0], values[tags[2] > 0], MOMENTS if "moment" in name else MORE, style)


def _checks_view(sheet: Sheet) -> list[str]:
    """The perimeters and the lengths of wall that were checked, coloured by their utilisation."""
    plane, lines = sheet.plan.source.plane, []
    for check in sheet.answer.checks:
        for xyz in (
            plane.placed(np.array(line)) + 0.003 * sheet.plan.frame.length * plane.axes[2]
            for line in (*check.lines, *check.rings)
        ):
            ends = (", ".join(f"{value:.12g}" for value in pair) for pair in np.hstack([xyz[:-1], xyz[1:]]))
            lines += [f"SL({pair}){{{check.utilisation:.4g}, {check.utilisation:.4g}}};" for pair in ends]
    style: dict[str, object] = {
        "Light": 0,
        "LineWidth": 5,
        "RangeType": 2,
        "CustomMin": 0,
        "CustomMax": 1.25,
        "SaturateValues": 1,
    }
    style |= {"IntervalsType": 3, "NbIso": 5, "ColorTable": "{" + ", ".join(USED) + "}", "ShowScale": 0} | filed_under(
        CHECKS
    )
    for check in (check for check in sheet.answer.checks if check.lines):
        x, y, z = plane.placed(np.array(check.lines[0])).max(axis=0).tolist()
        used = quoted(percent(check.utilisation))
        lines += [f'T3({x:.12g}, {y:.12g}, {z:.12g}, TextAttributes("FontSize", "13", "Font", "Helvetica")){{{used}}};']
    return ['View "Punching and shear: utilisation" {', *lines, "};", *styled(style)] if lines else []


def options_text(sheet: Sheet, views: list[View]) -> str:
    lines = [f"// ylt view options, format {RESULT_FORMAT}", f"ylt_first = PostProcessing.NbViews - {len(views)};"]
    lines += [f"Mesh.{part} = 0;" for part in ("SurfaceEdges", "SurfaceFaces", "Lines", "Points")]
    warnings = [f"Warning: {text}" for text in sheet.answer.warnings[:MOST_WARNINGS]]
    lines += GREY_GEOMETRY
    lines += facing(sheet.plan)
    for number, view in enumerate(views):
        lines += styled(view.style | filed_under(view.kind), f"ylt_first + {number}")
    return "\n".join(
        [
            *lines,
            *_checks_view(sheet),
            words_view("Result", [*headlines(sheet.answer), *beside_verdict(sheet.answer), *warnings, KEY]),
        ]
    )
