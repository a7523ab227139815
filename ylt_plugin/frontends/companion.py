"""The TOML file that goes with a converted model, for what a .geo cannot hold."""

from pathlib import Path
from typing import Any

import tomli_w

from ..errors import InputError
from ..model.names import yes_or_no
from ..output.files import require_writable, write_text
from ..reading.files import read_text
from .options import CONFIG_FORMAT, Options, number

HEADER = "# ylt options, written with the converted model\n"


def _content(options: Options) -> dict[str, Any]:
    """Not the scale, the roles or the parameters, which went into the .geo."""
    found = {key: options[key] for key in ("loads", "accept", "units", "vehicles") if options.get(key)}
    if "arrange" in options:
        found["arrange"] = yes_or_no(options["arrange"])
    if options.get("code"):
        found["code"] = {
            key: value if key.lower() == "name" else number(value) for key, value in options["code"].items()
        }
    for one in options.get("combinations", ()):
        table: dict[str, Any] = {"factors": dict(one.factors)}
        if one.multiply is not None:
            table["multiply"] = list(one.multiply)
        found.setdefault("combinations", {})[one.name] = table
    return found


def companion_of(model: Path, options: Options) -> Path | None:
    """Where it is to be written, if one is needed. A file of the user's own is never written over."""
    path = model.with_suffix(".toml")
    if not _content(options) or (path.is_file() and "config" in options and path.samefile(options["config"])):
        return None
    if path.is_file() and not read_text(path).startswith(HEADER):
        raise InputError(
            f"{path} exists, and {model.name} needs that name for its combinations, vehicles and other options; "
            "choose another name with -o"
        )
    require_writable(path)
    return path


def write_companion(path: Path, options: Options) -> None:
    write_text(path, HEADER + tomli_w.dumps({"format": CONFIG_FORMAT, **_content(options)}))
