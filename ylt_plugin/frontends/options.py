"""Every option once: its flag, its TOML key, how its text is read, and which commands take it."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..analysis.settings import METHODS, OPTIMISERS, Combination
from ..errors import InputError, suggestion
from ..model.numbers import box_of, comma_doubt, read_number
from ..model.questions import KINDS
from ..output.report.title import FIELDS as TITLE_FIELDS
from ..reading.files import read_text

CONFIG_FORMAT = 1
GMSH_OPENS = (".geo", ".msh")
LARGE_SHARE = 0.1  # few mean a gap this wide without writing it as a percentage
Options = dict[str, Any]


def number(value: Any) -> float:
    return read_number(str(value))


def share(value: Any) -> float:
    text = str(value).strip()
    return number(text[:-1]) / 100 if text.endswith("%") else number(text)


def count(value: Any) -> int:
    found = number(value)
    if found != int(found) or found < 1:
        raise InputError(f"'{value}' is not a positive whole number")
    return int(found)


def word(value: Any) -> str:
    return str(value).strip().lower()


def switch(value: Any) -> bool:
    if word(value) not in ("true", "false", "yes", "no"):
        raise InputError(f"'{value}' is neither true nor false")
    return word(value) in ("true", "yes")


def _yes_or_no(value: Any) -> bool:
    """A flag that takes its answer, as leaving it out is a third one."""
    if word(value) not in ("true", "false", "yes", "no"):
        raise InputError(f"'{value}' is neither yes nor no")
    return switch(value)


def _reliability(value: Any) -> float | str:
    return "find" if word(value) == "find" else share(value)


def _names(value: Any) -> list[str]:
    return [name.strip() for item in (value if isinstance(value, list) else [value]) for name in str(item).split(",")]


def _line(value: Any) -> str:
    if isinstance(value, dict | list):
        raise InputError("it takes one line of text")
    return str(value).strip()


def _path(value: Any) -> Path:
    if not isinstance(value, str) or not value.strip():
        raise InputError("a file name is needed")
    return Path(value).expanduser()


@dataclass(frozen=True)
class Option:
    read: Callable[[Any], Any]
    commands: str
    metavar: str
    help: str


ANALYSES = "solve design shakedown"
MODELS = f"{ANALYSES} sweep check convert"
OPTIONS = {
    "method": Option(word, "solve design sweep", "NAME", f"{', '.join(METHODS)} (default: auto)"),
    "gap": Option(share, f"{ANALYSES} sweep cell", "1%", "stop when the bounds are this close (default: 1%)"),
    "time_limit": Option(
        number, f"{ANALYSES} sweep cell", "SECONDS", "stop with the best so far (default: 120; 600 for a cell)"
    ),
    "cores": Option(count, f"{ANALYSES} sweep cell", "N", "use at most so many cores (default: all)"),
    "optimiser": Option(word, "solve sweep", "NAME", f"for predict and mesh: {', '.join(OPTIMISERS)}"),
    "simplify": Option(share, "solve", "2%", "give the pattern with the fewest lines within this of the best"),
    "reliability": Option(
        _reliability, "solve shakedown sweep", "0.9999", "level for each point's strength, or 'find'"
    ),
    "scale": Option(number, f"{MODELS} cell gui", "0.001", "multiply the model's coordinates by this, before all else"),
    "within": Option(
        box_of, f"{MODELS} gui", "X0,Y0,X1,Y1", "read only what lies in this box, in the file's own units"
    ),
    "combination": Option(_names, f"{ANALYSES} sweep check", "NAME", "run only these combinations of the TOML file"),
    "loads": Option(
        word, MODELS, "KIND", "characteristic: make the combinations of EN 1990; design: the loads are factored already"
    ),
    "arrange": Option(_yes_or_no, MODELS, "yes|no", "whether live area loads may stand on a part of the slab only"),
    "accept": Option(_names, MODELS, "KIND", f"take open items on your own responsibility: {', '.join(KINDS)}"),
    "m": Option(number, MODELS, "VALUE", "sagging capacity of the largest zone"),
    "m_top": Option(number, MODELS, "VALUE", "hogging capacity of the largest zone"),
    "q": Option(number, MODELS, "VALUE", "value of the live load that covers the largest area"),
    "least_steel": Option(switch, "design", "", "find the least capacities zone by zone"),
    "minimum": Option(number, "design", "VALUE", "the least capacity that --least-steel may give"),
    "ellipsoids": Option(count, "cell", "N", "most ellipsoids to fit (default: 10)"),
    "directions": Option(count, "cell", "N", "directions of curvature to solve (default: up to 320)"),
    "workers": Option(count, "sweep", "N", "local processes (default: one for each core)"),
    "dask": Option(str, "sweep", "ADDRESS", "run on the Dask scheduler at this address"),
    "output": Option(
        _path,
        f"{ANALYSES} sweep cell convert",
        "FILE",
        "result: .msh, .vtu, .inp or .med; .csv for sweep; .json for cell; .geo for convert and design",
    ),
    "follow_yield_lines": Option(switch, "solve", "", "make the mesh of an .inp or .med follow the yield lines"),
    "report": Option(_path, ANALYSES, "FILE.html", "write a calculation report"),
    "plot": Option(_path, f"{ANALYSES} sweep cell check", "FILE.png", "write a picture (.png, .svg or .pdf)"),
    **{key: Option(_line, ANALYSES, "TEXT", "for the report's title block") for key in TITLE_FIELDS},
    "json": Option(switch, f"{MODELS} cell verify", "", "print one JSON object and nothing else"),
}
REPEATABLE = ("combination", "accept")
TABLES = {"set": "set", "parameters": "set", "group": "group", "groups": "group", "units": "units", "code": "code"}


def doubts_about(name: str, value: Any, read: Callable[[Any], Any] = number) -> dict[str, str]:
    """A warning, under the option's name, if its value may not be read as it was meant; or else an empty one."""
    text = str(value).strip()
    if read is share and not text.endswith("%") and share(text) >= LARGE_SHARE:
        return {name: f"{name} {text} is read as {share(text):.0%}; for {text} percent write {text}%"}
    doubt = comma_doubt(text.removesuffix("%")) if read in (number, share, count) else None
    return {name: f"{name} {text} {doubt}" if doubt else ""}


def read_options(given: Mapping[str, Any]) -> Options:
    """`doubts` holds a warning, or nothing, for each option."""
    found: Options = {"doubts": {}}
    for key, value in given.items():
        try:
            found[key] = OPTIONS[key].read(value)
            found["doubts"] |= doubts_about(key.replace("_", "-"), value, OPTIONS[key].read)
        except InputError as error:
            raise InputError(f"{key.replace('_', '-')}: {error}") from None
    return found


def _table(value: Any, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"'{name}' must be a table: write [{name}] and one key = value on each line")
    return value


def _combination(name: str, table: Any) -> Combination:
    table = dict(_table(table, f"combinations.{name}"))
    multiply = table.pop("multiply", None)
    factors = _table(table.pop("factors", {}), f"combinations.{name}.factors") | table
    try:
        return Combination(
            name, {case: number(f) for case, f in factors.items()}, None if multiply is None else _names(multiply)
        )
    except InputError as error:
        raise InputError(f"combination '{name}': {error}") from None


def read_config(path: Path) -> Options:
    """Files that it names are taken from its own folder."""
    try:
        content = tomllib.loads(read_text(path).replace("\N{NO-BREAK SPACE}", " "))
        content = {key.strip().lower().replace("-", "_"): value for key, value in content.items()}
        if number(content.pop("format", CONFIG_FORMAT)) != CONFIG_FORMAT:
            raise InputError(f"this ylt reads format {CONFIG_FORMAT} only; upgrade ylt")
        found: Options = {}
        for key, value in content.items():
            if key in TABLES:
                found[TABLES[key]] = {
                    name: v if isinstance(v, list) else str(v) for name, v in _table(value, key).items()
                }
            elif key in ("title", "project", "report") and isinstance(value, dict):
                raise InputError(f"there is no table [{key}]; put {', '.join(TITLE_FIELDS)} before the first table")
            elif key == "vehicles":
                found[key] = _table(value, key)
            elif key == "combinations":
                found[key] = [_combination(name, table) for name, table in _table(value, key).items()]
            elif key == "allow_commands":
                raise InputError("allow_commands cannot come from a file; give the flag --allow-commands")
            elif key not in OPTIONS:
                raise InputError(
                    f"unknown key '{key}'. {suggestion(key, [*OPTIONS, *TABLES, 'combinations', 'vehicles'])}"
                )
            else:
                found = merged(found, read_options({key: value}))
    except (InputError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path}: {error}") from None
    return {key: path.parent / value if isinstance(value, Path) else value for key, value in found.items()} | {
        "config": path
    }


def merged(*layers: Options) -> Options:
    """Later layers win; tables are merged key by key."""
    found: Options = {}
    for layer in layers:
        found |= {
            key: {**found.get(key, {}), **value} if isinstance(value, dict) else value for key, value in layer.items()
        }
    return found


def warnings_of(options: Options) -> list[str]:
    """What is doubtful in the options that won."""
    doubts = dict(options.get("doubts", {}))
    for name, value in options.get("set", {}).items():
        doubts |= doubts_about(f"{name} =", value)
    return [text for text in doubts.values() if text]


def analysis_options(options: Options, command: str) -> Options:
    """The keyword arguments of the command's Python function."""
    keys = ["method", "gap", "time_limit", "optimiser", "simplify", "reliability", "least_steel", "minimum"]
    keys += ["combination", "loads", "arrange", "accept", "cores"]
    found = {key: options[key] for key in keys if key in options and command in OPTIONS[key].commands.split()}
    return found | {"combinations": options.get("combinations", []), "units": options.get("units", {})}


def passed_over(options: Options) -> list[str]:
    """A warning about the TOML file beside the model, which only the window reads unasked."""
    beside = options["model"].with_suffix(".toml")
    if options.get("window") or not beside.is_file() or ("config" in options and beside.samefile(options["config"])):
        return []
    return [f"{beside.name} lies beside the model and was NOT read, though the window reads it; add --config to use it"]


def config_notes(options: Options) -> list[str]:
    if options.get("window") and "config" in options:
        return [f"the window read its options from {options['config'].name}; `ylt solve` needs --config for that"]
    return []


def title_of(options: Options) -> dict[str, str]:
    return {key: options[key] for key in TITLE_FIELDS if key in options}


def changes_of(options: Options) -> str:
    """The values that took the place of the model's own, which its checksum does not cover."""
    values = {**options.get("set", {}), **options.get("edited", {})}
    values |= {key: f"{options[key]:g}" for key in ("scale", "m", "m_top", "q") if key in options}
    if "within" in options:
        values["within"] = ",".join(f"{value:.12g}" for value in options["within"])
    return ", ".join(f"{name}={value}" for name, value in values.items())
