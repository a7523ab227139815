"""Fitting the report to its pages, from estimates of how tall each part prints."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from matplotlib.figure import Figure

from ..canvas import inline_svg

PAGE = 267 / 25.4  # inches between the margins
FULL = 0.6  # share of a page that counts as filled
ERRORS = (0.92, 1, 1.08, 1.16)  # by which the height of text may be misjudged, as fonts differ
ZOOMS = ((1, 0.92, 0.84), (1, 0.9))  # for plans, and for the moments


def height(html: str) -> float:
    """In inches, by the sizes in the style sheet."""
    lines = sum(1 + len(words) // 118 for words in re.findall(r"<(?:p|li|br)>([^<]*)", html))
    rows = [max(map(len, re.split("<[^>]*>", row))) for row in re.findall(r"<tr.*?(?=<tr|</table)", html)]
    blocks = 9.7 * html.count("<h2") + 6.5 * html.count("<h3") + 1.3 * len(re.findall("<(table|ul|p)>", html))
    return (3.8 * lines + sum(4.2 + 3.3 * (longest // 46) for longest in rows) + blocks) / 25.4


@dataclass(frozen=True)
class Part:
    """Text, and drawings side by side under it, with their heights. One with drawings is not parted between pages."""

    html: str
    inches: float
    drawings: str = ""
    drawn: float = 0.0
    minor: bool = False

    @classmethod
    def of(cls, html: str, *figures: Figure | None) -> "Part":
        shown = [figure for figure in figures if figure]
        tallest = max((figure.get_figheight() + 0.1 for figure in shown), default=0.0)
        return cls(html, height(html), "".join(map(inline_svg, shown)), tallest, len(shown) > 1)

    @classmethod
    def beside(cls, heading: str, *columns: str) -> "Part":
        html = "".join(f"<div>{column}</div>" for column in columns)
        inches = height(heading) + max(map(height, columns)) + 0.25 * (len(columns) > 1)
        return cls(f'{heading}<div class="beside">{html}</div>', inches)

    def shown(self, zoom: float = 1.0) -> str:
        if not self.drawings:
            return f"<div>{self.html}</div>\n"
        return f'<div class="whole">{self.html}<figure style="zoom: {zoom}">{self.drawings}</figure></div>\n'


def _fills(parts: Sequence[Part], zooms: Sequence[float], error: float) -> list[float]:
    """The share of each page that is filled."""
    pages = [0.0]
    for part in parts:
        size = (error * part.inches + part.drawn * zooms[part.minor]) / PAGE
        if part.drawings and pages[-1] + size > 1:
            pages.append(0.0)
        pages[-1] += size
        while pages[-1] > 1:
            pages[-1:] = [1.0, pages[-1] - 1]
    return pages


def running_on(parts: Sequence[Part]) -> str:
    """With the drawings as large as they can be while no page is left half empty."""

    def waste(zooms: Sequence[float]) -> float:
        return sum(max(FULL - fill, 0) for error in ERRORS for fill in _fills(parts, zooms, error))

    zooms = min(product(*ZOOMS), key=waste)
    return "".join(part.shown(zooms[part.minor]) for part in parts)
