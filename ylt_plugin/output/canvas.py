"""A plan on paper, drawn with no display, and the files that it becomes."""

import io
import re
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from ..errors import printable
from ..geometry import Array, Geometry, parts
from ..placing.plan import Plan
from .files import replacing
from .sketch import GREY, Sketch
from .summary import labelled

WIDTH, FONT = 7.0, 7.5  # inches across a page, and points
LINE = 1.35 * FONT / 72
Size = tuple[float, float]


def plain(text: str) -> str:
    return printable(text).replace("$", r"\$")


def path_of(shape: Geometry) -> Outline:
    rings = shapely.get_rings(parts(shapely.orient_polygons(shape), 2) or None)
    return Outline.make_compound_path(*(Outline(ring.coords, closed=True) for ring in rings))


def lines(axes: Axes, segments: Array, **style: Any) -> None:
    """As one path, which keeps a vector drawing small."""
    if len(segments):
        codes = np.tile([Outline.MOVETO, Outline.LINETO], len(segments))
        axes.add_artist(PathPatch(Outline(segments.reshape(-1, 2), codes), fill=False, **style))


class Canvas:
    """Fits a plan, or the `part` of it that matters, within `size` in inches.
    `margins` are in letters: left, below, right and above."""

    def __init__(
        self, plan: Plan, units: Mapping[str, str], size: Size, margins: Sequence[float], part: Geometry | None = None
    ) -> None:
        self.plan, self.units, self.width = plan, units, size[0]
        corners = np.reshape((part or plan.frame.restore(plan.with_footprints)).bounds, (2, 2))
        around = np.reshape(margins, (2, 2))
        self.scale = float(((np.array(size) - around.sum(axis=0) * FONT / 72) / np.ptp(corners, axis=0)).min())
        self.em = FONT / 72 / self.scale
        self.limits = corners + self.em * around * [[-1], [1]]
        self.figure = Figure()
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=self.limits[:, 0], ylim=self.limits[:, 1])
        self.axes.set_axis_off()

    def sketch(self) -> Sketch:
        return Sketch(self.plan, self.units, self.em)

    def draw(self, sketch: Sketch) -> None:
        for fill in (fill for fill in sketch.fills if not fill.shape.is_empty):
            self.axes.add_artist(PathPatch(path_of(fill.shape), fc=fill.colour, lw=0, zorder=0.5 if fill.under else 3))
        for stroke in sketch.strokes:
            lines(self.axes, stroke.segments, ec=stroke.colour, lw=stroke.width, zorder=2.9)
        for label in sketch.labels:
            x, y = label.xy
            self.axes.text(x, y, plain(label.text), c=label.colour, size=FONT, ha="center", va="center", zorder=8)

    def _coordinates(self) -> None:
        axes = self.axes
        axes.set_axis_on()
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(GREY)
        axes.ticklabel_format(useOffset=False, style="plain")
        axes.tick_params(labelsize=FONT - 1, colors=GREY, length=2, pad=1.5)
        axes.tick_params(axis="y", labelrotation=90)
        for tick in axes.get_yticklabels():
            tick.set_verticalalignment("center")
        axes.locator_params(nbins=6)
        for name, setter in (("x", axes.set_xlabel), ("y", axes.set_ylabel)):
            setter(plain(labelled(name, self.units, "length")), size=FONT - 1, c=GREY, labelpad=1)

    def finished(self, above: Sequence[str] = (), below: Sequence[str] = (), coordinates: bool = False) -> Figure:
        """The figure, as tall as the plan and its text need."""
        letters = int(self.width / (0.56 * FONT / 72))
        top, bottom = (
            [line for text in texts for line in textwrap.wrap(text, int(letters * share))]
            for texts, share in ((above, 0.88), (below, 1))
        )
        (across, up), edge = np.ptp(self.limits, axis=0) * self.scale, 0.3 * coordinates
        under = LINE * len(bottom) + edge + 0.04
        width, height = self.width + edge, under + up + 1.15 * LINE * len(top) + 0.06
        self.figure.set_size_inches(width, height)
        self.axes.set_position(
            ((edge + (self.width - across) / 2) / width, under / height, across / width, up / height)
        )
        if coordinates:
            self._coordinates()
        self.figure.text(0.5, 1 - 0.04 / height, plain("\n".join(top)), size=FONT + 1, ha="center", va="top")
        self.figure.text(0.5, 0.02 / height, plain("\n".join(bottom)), size=FONT, ha="center", va="bottom")
        return self.figure


def rendered(figure: Figure, kind: str, **more: Any) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "ylt", "svg.fonttype": "none"}), warnings.catch_warnings():
        if kind == "svg":  # the reader's own fonts draw its text
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=170, **more)
    return buffer.getvalue()


def inline_svg(figure: Figure) -> str:
    """For a page that holds several."""
    text = rendered(figure, "svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))).decode()
    text = re.sub(r'<g id="[^"]*">', "<g>", text[text.index("<svg") :])
    return re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+| (?=\n)", lambda m: m[1] or "", path[0]), text)


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(rendered(figure, path.suffix[1:].lower()))
