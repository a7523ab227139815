"""ylt as a solver in gmsh's ONELAB menu. gmsh starts it anew to initialise, after each edit or click, and on Run."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError, cause_of
from ..model.numbers import down, up
from ..output.files import require_writable, write_text
from ..output.gmsh_text import MODEL, WORDS, words_view
from ..output.report.title import FIELDS as TITLE_FIELDS
from ..output.report.title import titled
from ..reading.files import checksum
from ..solvers.clock import SO_FAR
from .link import ERROR, INFO, MERGE, PARSE, STATUS, WARNING, Link
from .options import Options, merged, read_config, title_of
from .panel import Panel

if TYPE_CHECKING:
    from ..model.slab import Slab
    from ..output.result import Result

# Room for the labels, and lettering that does not depend on X's old fonts.
ARRANGE = """General.MenuWidth = Max(General.MenuWidth, 390);
General.GraphicsWidth = Max(General.GraphicsWidth, 1000);
General.GraphicsFontEngine = "StringTexture";
"""


def _own_parts(seen: bool) -> str:
    """gmsh's drawing of the model, which would cover a result."""
    return "".join(
        f"{part} = {seen:d};" for part in ("Mesh.SurfaceEdges", "Mesh.Lines", "Geometry.Points", "Geometry.Curves")
    )


def _protect_the_model(link: Link) -> None:
    """On Run, gmsh would mesh the model and save it over MODEL.msh, which may be the user's only copy.
    ylt reads the model itself and needs neither."""
    name = link.get("Gmsh/Model name")
    if name:  # should the user switch meshing on again
        link.set("Gmsh/MshFileName", f"{Path(name).with_suffix('')}_ylt_scratch.msh", fixed=True, visible=False)
    link.set("Solver.AutoMesh", 0)
    link.set("Solver.AutoSaveDatabase", 0)


def _same(first: float | str, second: float | str) -> bool:
    return first == second or (not isinstance(first, str) and f"{first:.12g}" == f"{second:.12g}")


@contextmanager
def _stop_button(link: Link, name: str) -> Iterator[threading.Event]:
    stop, finished = threading.Event(), threading.Event()

    def watch() -> None:
        with suppress(OSError):  # gmsh is gone
            while not finished.wait(0.2) and link.get(f"{name}/Action") != "stop":
                pass
        stop.set()

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield stop
    finally:
        finished.set()
        watcher.join()


@dataclass
class Window:
    """One start of ylt. `drawn` is what the views on show were made from, and is kept in gmsh."""

    panel: Panel
    model: Path

    def __post_init__(self) -> None:
        self.link, self.drawn = self.panel.link, self.panel.recall("drawn") or {}
        if not self.drawn:
            self.link.send(PARSE, ARRANGE)
        forget = self.drawn.get("model", str(self.model)) != str(self.model)
        if forget:
            self.drawn = {}  # what was typed for another model would override this one's values unseen
        self.drawn["model"] = str(self.model)
        self.panel.keep("drawn", self.drawn)
        self.define(forget)

    def config(self) -> Options:
        path = self.model.with_suffix(".toml")
        return read_config(path) if path.is_file() else {}

    def define(self, forget: bool = False) -> None:
        combinations = []
        with suppress(InputError):  # reported when the model is read
            combinations = [combination.name for combination in self.config().get("combinations", ())]
        self.panel.define(forget, combinations, self.drawn.get("units", {}), self.drawn.get("parameters", {}))

    def options(self) -> Options:
        own = {"model": self.model, "output": self.model.with_name(f"{self.model.stem}_ylt.msh"), "window": True}
        return merged(self.config(), self.panel.typed(), own)

    def _values(self, parameters: Mapping[str, Any]) -> dict[str, str | None]:
        return {name: self.link.get(name, like) for name, like in parameters.items()}

    def state(self) -> list[Any]:
        """All that a result depends on."""
        options = {key: value for key, value in self.options().items() if key not in TITLE_FIELDS}
        files = [checksum(Path(file)) for file in (self.model, *self.drawn.get("files", ()))]
        return [repr(options), files, self._values(self.drawn.get("parameters", {}))]

    def read(self) -> tuple[Options, "Slab"]:
        """Reads the model and draws it. gmsh holds the values of its parameters, so any edits need a second reading."""
        from ..analysis.settings import units_of
        from ..output.model_view import model_script
        from ..placing.resolve import resolve
        from ..reading.formats import about
        from ..reading.geo import was_converted
        from .running import drawing_of, slab_of

        self.panel.replace_views(_own_parts(True))
        self.panel.keep("report", None)
        self.drawn = {key: self.drawn[key] for key in ("model", "parameters", "units") if key in self.drawn}
        self.panel.keep("drawn", self.drawn)
        options = self.options()
        if was_converted(self.model) and (
            used := [key for key in ("scale", "group", "within") if options.pop(key, None)]
        ):
            text = f"{' and '.join(used)} of {options['config'].name} went into {self.model.name}"
            self.link.send(WARNING, f"{text}, and are not used again")
        plain = drawing_of(options | {"set": {}})
        shown = {
            key: type(plain.panel[key])(text) for key, text in self._values(plain.panel).items() if text is not None
        }
        edited = {key: value for key, value in shown.items() if not _same(value, plain.panel[key])}
        slab = slab_of(options, drawing_of(options, panel=edited) if edited or options.get("set") else plain)
        with about(self.model):
            plan, units = resolve(slab), units_of(slab, options.get("units", {}))
        self.drawn |= {"parameters": dict(plain.panel), "files": slab.sources, "units": units}
        self.drawn["state"] = self.state()
        self.panel.keep("drawn", self.drawn)
        self.define()
        toml = (
            f"Options from {options['config'].name}" if "config" in options else f"There is no {self.model.stem}.toml"
        )
        warnings = [f"Warning: {text}" for text in plan.warnings]
        texts = [
            f"{self.model.name} as understood",
            toml,
            *warnings[:3],
            *(["See the messages for more"] if warnings[3:] else []),
        ]
        self.panel.replace_views(model_script(plan, units) + words_view("Notes", texts))
        self.show("model")
        self.panel.warn(plan.warnings)
        for text in plan.warnings:
            self.link.send(WARNING, text)
        return options | {"edited": {key.rpartition("/")[2].lstrip("0123456789"): v for key, v in edited.items()}}, slab

    def show(self, choice: str) -> None:
        if choice not in self.drawn.get("shows", ["model"]):
            solved = "shows" in self.drawn
            self.panel.tell(status=f"it has no {choice.split()[0]}" if solved else "press Run first")
            choice = "mechanism" if solved else "model"
        self.link.send(PARSE, _own_parts(choice == "model"))
        self.panel.show(choice, self.drawn.get("moments", ""))

    def write_report(self) -> None:
        page = self.panel.recall("report")
        if not page:
            return self.panel.tell(status="press Run first")
        options = self.options()
        path = options.get("report", self.model.with_name(f"{self.model.stem}_ylt.html"))
        require_writable(path, [self.model, *self.drawn["files"]], (".html", ".htm"))
        write_text(path, titled(page, title_of(options)))
        self.link.send(INFO, f"Written: {path}")
        self.link.send(STATUS, f"Written: {path}")
        self.panel.tell(status="report written")

    def check(self) -> None:
        """After an edit the result is out of date. A choice of view, or the report's button, leaves it as it is."""
        wanted = self.panel.report_wanted()
        if self.drawn.get("state") != self.state():
            self.panel.clear("press Run")
            self.read()
        self.show(self.panel.shown)
        if wanted:
            self.write_report()

    def _progress(self) -> Callable[[str], None]:
        settled: list[str] = []

        def say(text: str) -> None:
            if text.startswith(SO_FAR):
                settled[:] = ["T" + text[1:].partition(";")[0]]
                self.panel.tell(
                    verdict=f"{text.removeprefix(SO_FAR).partition(';')[0].strip()}: so far", status="tightening"
                )
            else:
                self.panel.tell(status=text.rpartition("between ")[2].partition(" (")[0].replace(" and ", " to "))
            self.link.send(INFO, text)
            self.link.send(STATUS, text)
            self.panel.replace_views(
                words_view("Progress", [*settled, "Tightening the bracket" if settled else "Solving", text]), [WORDS]
            )

        return say

    def _tell(self, result: "Result") -> None:
        from ..output.verdict import verdict_text

        answer = result._answer
        for line in str(result).splitlines():
            self.link.send(WARNING if line.startswith(("Warning", "Open")) else INFO, line.removeprefix("Warning: "))
        lower, gap = ("none", "none") if result.lower is None else (down(result.lower), f"{result.gap:.2%}")
        self.panel.tell(
            verdict=verdict_text(answer) or "none: there is no live load",
            open=", ".join(dict.fromkeys(item.kind for item in answer.open_items)) or "-",
            combination=answer.governing or "-",
            lower=lower,
            upper=up(result.upper),
            gap=gap,
            status="converged" if result.converged else "ended early",
        )
        self.panel.warn(result.warnings)
        self.link.send(STATUS, str(result).splitlines()[0])

    def run(self) -> None:
        from .running import analyse, report_of

        self.panel.clear("reading the model")
        with _stop_button(self.link, self.panel.name) as stop:
            options, slab = self.read()
            say = self._progress()
            say("seeking the first bounds")
            result, written, faults = analyse("solve", options, slab, say, stop)
        self._tell(result)
        for fault in faults:
            self.link.send(ERROR, cause_of(fault))
        self.panel.replace_views(spared=[MODEL])
        if options["output"] in written:
            self.link.send(MERGE, str(options["output"]))
            self.link.set("Gmsh/Model name", str(self.model), fixed=True)  # merging names the result as the model
            moments = "Design" if result._answer.at_load else ("Safe" if result.lower else "")
            shows = ["model", "mechanism"]
            if moments:
                shows += [f"moments {name}" for name in ("Mx", "My", "Mxy")]
            if any(check.lines for check in result._answer.checks):
                shows.append("checks")
            self.drawn |= {"shows": shows, "moments": moments}
            self.panel.keep("drawn", self.drawn)
            self.show("mechanism")
        self.panel.keep("report", report_of(result, options))  # the result ends with this process


def _model(panel: Panel) -> Path:
    name = panel.link.get("Gmsh/Model name") or ""
    earlier = (panel.recall("drawn") or {}).get("model", "")
    if earlier and Path(name).resolve() == Path(f"{Path(earlier).with_suffix('')}_ylt.msh"):
        return Path(earlier)
    if not name:
        raise InputError("no model is open; save the model, and open it with File > Open")
    return Path(name).resolve()


def serve(name: str, address: str) -> int:
    try:
        link = Link(address)
    except OSError as error:
        raise InputError(f"-onelab is for gmsh to call, and no gmsh answers at {address}: {error}") from None
    panel = Panel(link, name)
    try:
        action = link.get(f"{name}/Action")
        _protect_the_model(link)
        if action == "initialize":
            panel.clear("press Run")
            panel.define(False, (), {}, ())
        elif action == "compute":
            Window(panel, _model(panel)).run()
        else:
            Window(panel, _model(panel)).check()
    except Exception as error:  # gmsh shows only what is sent to it
        with suppress(OSError):
            link.send(ERROR, cause_of(error))
            if panel.recall("report"):
                panel.tell(status="failed: see the messages")
            else:
                panel.clear("failed: see the messages")
                panel.replace_views(words_view("Error", ["ylt cannot go on", cause_of(error)[:600]]), [WORDS])
    finally:
        with suppress(OSError):
            link.close()
    return 0
