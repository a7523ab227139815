"""An answer as programs get it, which can write and draw itself."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from os import PathLike
from pathlib import Path
from typing import Any

from ..analysis.answer import Answer, Evidence
from ..analysis.bracket import Step
from ..bounds.reactions import Reaction
from ..errors import InputError
from ..model.slab import Slab
from ..yield_lines.pattern import Pattern
from ..yield_lines.predict import Prediction
from .details import details_of
from .exchange import write_inp, write_med, write_vtu
from .files import require_writable, write_text
from .geo import write_geo
from .msh import write_msh
from .record import answer_data
from .report.title import titled
from .schedule import link_lines
from .sheet import Sheet
from .summary import answer_text

# Each ending's writer, and whether it holds the fields or a mesh for another program.
WRITERS: dict[str, tuple[Callable[[Sheet, Path], None], bool]] = {
    ".msh": (write_msh, True),
    ".vtu": (write_vtu, True),
    ".inp": (write_inp, False),
    ".med": (write_med, False),
}
PICTURES = (".png", ".svg", ".pdf")
PAGES = (".html", ".htm")


@dataclass(frozen=True)
class Result:
    """The bounds, the pattern and the reactions of one analysis.

    The factor lies between `lower` and `upper`: strictly, unless `estimate` is set. `kind` is collapse, shakedown or
    design. `details` holds the rest, as in the JSON. `verdict` is carries, fails or undecided; None with no live load.
    """

    lower: float | None
    upper: float
    converged: bool
    method: str
    _answer: Answer = field(repr=False, compare=False)
    kind: str = "collapse"
    estimate: bool = False
    pattern: Pattern | None = None
    predictions: tuple[Prediction, ...] = field(default=(), repr=False)
    reactions: tuple[Reaction, ...] = field(default=(), repr=False)
    history: tuple[Step, ...] = field(default=(), repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    units: Mapping[str, str] = field(default_factory=dict, repr=False)
    defaults: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = ()
    verdict: str | None = None

    @property
    def gap(self) -> float | None:
        return self._answer.gap

    @property
    def slab(self) -> Slab:
        """The slab as it was analysed: joined, clipped, and with any load and strength factors applied."""
        return self._answer.slab

    @property
    def _evidence(self) -> Evidence:
        return self._answer._evidence

    def write(self, path: str | PathLike[str], *, follow_yield_lines: bool = False) -> None:
        """A .msh or .vtu with the fields, or an .inp or .med with a mesh that may follow the yield lines.
        A design may be written as a .geo too: the model with what it chose."""
        if self.kind == "design" and Path(path).suffix.lower() == ".geo":
            return self._write_design(Path(path))
        path = Path(path)
        require_writable(path, self.slab.sources, WRITERS)
        writer, has_fields = WRITERS[path.suffix.lower()]
        writer(
            Sheet.of_fields(self._answer) if has_fields else Sheet.for_export(self._answer, follow_yield_lines), path
        )

    def _write_design(self, path: Path) -> None:
        design = self._answer.design
        if design is None or design.slab is None:
            raise InputError(f"{path} is not written, as no sections were found that would do")
        require_writable(path, self.slab.sources, [".geo"])
        write_geo(design.slab, path, link_lines(design.bars.checks, None) if design.bars else ())

    def plot(self, path: str | PathLike[str]) -> None:
        """The yield-line drawing, as .png, .svg or .pdf."""
        from . import canvas, plot

        path = Path(path)
        require_writable(path, self.slab.sources, PICTURES)
        canvas.save(plot.mechanism_figure(self._answer, title=True), path)

    def report(self, path: str | PathLike[str], **title: object) -> None:
        """The whole calculation, as one HTML file. Its title block takes `project`, `job`, `revision`, `author`,
        `checker` and `date`."""
        from .report.page import untitled_report

        path = Path(path)
        require_writable(path, self.slab.sources, PAGES)
        write_text(path, titled(untitled_report(self._answer), title))

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return json.loads(json.dumps(answer_data(self._answer), allow_nan=False))

    def __str__(self) -> str:
        return answer_text(self._answer)

    def _repr_png_(self) -> bytes:
        from . import canvas, plot

        return canvas.rendered(plot.mechanism_figure(self._answer, title=True), "png")


def result_of(answer: Answer) -> Result:
    shared = [item.name for item in fields(Result) if item.name not in ("_answer", "details")]
    return Result(**{name: getattr(answer, name) for name in shared}, _answer=answer, details=details_of(answer))
