"""What each command does with its options, and what it prints."""

import json
import sys
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from .. import api
from ..analysis.load_questions import model_questions
from ..analysis.loadings import loadings_of
from ..analysis.settings import Settings, units_of
from ..assessment.questions import concrete_of, questions_of
from ..errors import InputError, printable
from ..model.numbers import down, up
from ..model.verdict import still_open
from ..output.details import question_rows
from ..output.files import require_writable, write_text
from ..output.geo import write_geo
from ..output.record import model_data
from ..output.result import PICTURES
from ..output.summary import criterion_lines, model_text, notes
from ..output.verdict import lines_of_open
from ..placing.resolve import UNIT_PRESSURE, resolve
from ..placing.stability import require_stable
from ..reading.formats import about
from ..reading.msh import RESULT_FORMAT
from ..solvers.clock import started
from .companion import companion_of, write_companion
from .options import Options, analysis_options
from .running import about_slab, analyse, drawing_of, outputs_of, slab_of

CELL_ROUGHNESS = 16.0  # a cell's round holes need fewer chords than a slab's edge
CELL_TIME = 600.0


def _check(options: Options) -> tuple[dict[str, Any], str]:
    slab = slab_of(options)
    with about_slab(options, slab):
        settings, plan = Settings(**analysis_options(options, "check")), resolve(slab)
        loadings, units = loadings_of(plan, settings), units_of(slab, settings.units)
        for loading in loadings:
            require_stable(loading.plan)
        questions = tuple(one for one in model_questions(plan, settings) if not one.subject)
    if concrete_of(plan):
        questions = (*(question for question in questions_of(plan) if not question.subject), *questions)
    names = [loading.name for loading in loadings if loading.name]
    data = model_data(plan) | {"combinations": names, "not_checked": question_rows(questions, settings.accept)}
    lines = [*(f"Combination: {name}" for name in names), *lines_of_open(still_open(questions, settings.accept))]
    text = "\n".join([model_text(data, units), *lines])
    picture = options.get("plot")
    if picture:
        from ..output import canvas, plot

        require_writable(picture, slab.sources, PICTURES)
        canvas.save(plot.model_figure(plan, units, title=[f"{slab.name}, as understood"]), picture)
        text += f"\nWritten: {picture}"
    return data, text


def _convert(options: Options) -> tuple[dict[str, Any], str]:
    slab = slab_of(options)
    output = outputs_of(
        {k: v for k, v in options.items() if k not in ("report", "plot")}, ".geo", [".geo"], slab.sources
    )
    with about_slab(options, slab):
        data = model_data(resolve(slab))
    companion = companion_of(output, options)
    write_geo(slab, output)
    text = f"{model_text(data, options.get('units', {}))}\nWritten: {output}"
    if companion:
        write_companion(companion, options)
        text += f", {companion}\nThe window reads {companion.name} by itself; `ylt solve` needs --config {companion}"
    return data | {"written": str(output), "config": str(companion) if companion else None}, text


def _cell(options: Options, say: Callable[[str], None]) -> tuple[dict[str, Any], str]:
    from ..analysis.homogenise import homogenise, support_function

    slab = slab_of(options, drawing_of(options, roughness=CELL_ROUGHNESS))
    settings = Settings(gap=options.get("gap", 0.01), time_limit=options.get("time_limit", CELL_TIME))
    output = None if "curvature" in options else outputs_of(options, ".json", [".json"], slab.sources)
    with about(options["model"]), started(settings.time_limit, say, None, options.get("cores")) as clock:
        plan = resolve(slab)
        if output is None:
            data = asdict(support_function(plan, options["curvature"], settings.gap, clock))
            data["gap"] = 1 - data["lower"] / data["upper"]
            lines = [f"The support function lies between {down(data['lower'])} and {up(data['upper'])}"]
        else:
            from ..output import canvas, charts

            content = homogenise(plan, settings.gap, options.get("ellipsoids"), options.get("directions"), clock)
            write_text(output, json.dumps(content, allow_nan=False) + "\n")
            picture = options.get("plot", output.with_suffix(".png"))
            canvas.save(charts.criterion_figure(content), picture)
            data = {key: content[key] for key in ("gap", "mesh_gap", "converged", "fit", "yield_lines")}
            lines = [*criterion_lines(content), f"Written: {output}, {picture}"]
    defaults = [text for text in plan.defaults if text != UNIT_PRESSURE]
    data = {"format": RESULT_FORMAT, **data, "defaults": defaults, "warnings": list(plan.warnings)}
    return data, "\n".join([*lines, *notes(defaults, plan.warnings)])


def _say(text: str) -> None:
    print(f"  {printable(text)}", file=sys.stderr, flush=True)


def run(command: str, options: Options) -> int:
    """Prints the command's answer, and returns its exit status."""
    status, faults = 0, list[Exception]()
    if command == "check":
        data, text = _check(options)
    elif command == "convert":
        data, text = _convert(options)
    elif command == "cell":
        data, text = _cell(options, _say)
    elif command == "sweep":
        from .sweep import sweep_command

        data, text = sweep_command(options, _say)
    elif command == "verify":
        verdict = api.verify(options["model"])
        data, status = {"format": RESULT_FORMAT, **asdict(verdict)}, int(not verdict.holds)
        text = "\n".join(
            [
                *verdict.findings,
                *(f"Not checked: {text}" for text in verdict.not_checked),
                "The stored result holds." if verdict.holds else "The stored result does NOT hold.",
            ]
        )
    else:
        if "follow_yield_lines" in options and options.get("method") == "bounds":
            raise InputError("--method bounds finds no yield lines to follow")
        result, written, faults = analyse(command, options, slab_of(options), _say)
        data, text = result.as_dict(), f"{result}\nWritten: {', '.join(map(str, written)) or 'nothing'}"
    print(json.dumps(data, allow_nan=False) if options.get("json") else printable(text), flush=True)
    if faults:
        raise faults[0]
    return status
