"""The model as understood, as a view for gmsh's window."""

from collections.abc import Iterator, Mapping

import numpy as np
import shapely

from ..geometry import Array, left_of, parts, unit
from ..placing.plan import Plan
from .gmsh_text import LINE, MODEL, filed_under, lettering, quoted, styled
from .sketch import Sketch, model_sketch
from .views import GREY_GEOMETRY, facing

WINDOW, LETTER = (760, 680), 12.5  # pixels, as `ylt gui` opens it
BORDER = 0.2  # gmsh's own, as a share of the model
MOST_NOTES = 7
LAYER = 0.0004  # of the slab's size, between things that lie on one another


def _shapes(sketch: Sketch) -> Iterator[tuple[Array, str, float]]:
    """Triangles and lines, with their colour and layer. A view has one width of line, so wide strokes are rectangles.
    The zones lie below the model, so that its points and curves can still be picked."""
    for fill in sketch.fills:
        pieces = parts(shapely.constrained_delaunay_triangles(fill.shape), 2)
        yield shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3], fill.colour, -1 if fill.under else 1
    yield from ((stroke.segments, stroke.colour, 2) for stroke in sketch.strokes if stroke.width <= 1)
    for stroke in (stroke for stroke in sketch.strokes if stroke.width > 1):
        start, end = stroke.segments.transpose(1, 0, 2)
        side = left_of(unit(end - start)) * sketch.em * stroke.width / 16
        corners = np.stack([start - side, end - side, end + side, start + side], axis=1)
        yield corners[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 2), stroke.colour, 2 + stroke.width / 2


def model_script(plan: Plan, units: Mapping[str, str]) -> str:
    size, plane = plan.frame.length, plan.source.plane
    across, up = np.ptp(np.reshape(plan.region.bounds, (2, 2)), axis=0)
    notes = min(len(plan.zones) + sum(load.extent > 0.9 * plan.region.area for load in plan.loads), MOST_NOTES)
    height = WINDOW[1] - 2 * (LINE * (notes + 3) + 7 * LETTER)  # what the text below leaves, mirrored above
    pixels = min(WINDOW[0] / (1 + 2 * BORDER) / across, max(height, 300) / up)
    border = (min(WINDOW[0] / across, WINDOW[1] / up) / pixels - 1) / 2
    sketch = model_sketch(plan, units, size * LETTER / pixels)

    def placed(xy: Array, layer: float) -> Array:
        return plane.placed(xy) + layer * LAYER * size * plane.axes[2]

    shapes = list(_shapes(sketch))
    colours, lines = list(dict.fromkeys(colour for _, colour, _ in shapes)), []
    for corners, colour, layer in shapes:
        kind, count = "ST" if corners.shape[1] == 3 else "SL", corners.shape[1]
        values = ", ".join([str(colours.index(colour) + 0.5)] * count)
        rows = placed(corners.reshape(-1, 2), layer).reshape(-1, 3 * count)
        lines += [f"{kind}({', '.join(f'{x:.12g}' for x in row)}){{{values}}};" for row in rows.tolist()]
    for label in sketch.labels:
        x, y, z = placed((label.xy - [0, 0.35 * sketch.em])[None], 8)[0].tolist()
        style = 'TextAttributes("FontSize", "12", "Font", "Helvetica", "Align", "Center")'
        lines += [f"T3({x:.12g}, {y:.12g}, {z:.12g}, {style}){{{quoted(label.text)}}};"]
    more = ["and more: see `ylt check`"] if sketch.notes[MOST_NOTES:] else []
    lines += lettering([*sketch.notes[:MOST_NOTES], *more, "; ".join(sketch.key).capitalize()], bottom=True)
    table = ", ".join("{{{}, {}, {}}}".format(*bytes.fromhex(colour[1:])) for colour in [*colours, colours[-1]])
    options = filed_under(MODEL) | {"Light": 0, "ShowScale": 0, "RangeType": 2, "CustomMin": 0}
    options |= {"CustomMax": len(colours), "ColorTable": f"{{{table}}}"}
    return "\n".join(
        [
            'View "The model as understood" {',
            *lines,
            "};",
            *styled(options),
            *GREY_GEOMETRY,
            f"General.DisplayBorderFactor = {border:.3g};",
            *facing(plan),
            "",
        ]
    )
