"""Getting ylt into gmsh: the solver menu, the include file, the templates and the window."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from itertools import count
from pathlib import Path

from ..errors import InputError, printable
from ..output.files import replacing, require_writable, write_text
from .options import GMSH_OPENS, Options

NAME = "ylt"
INCLUDE = "ylt.yl"
STARTER = "new_slab"
WIDE_WINDOW = """General.GraphicsWidth = Max(General.GraphicsWidth, 1150);
General.GraphicsHeight = Max(General.GraphicsHeight, 680);
General.SmallAxes = 0;
"""
_SETTING = re.compile(
    r'^[ \t]*Solver\.(Name|Executable|Extension|RemoteLogin)(\d)\s*=\s*"(.*?)"\s*;[ \t]*(?://.*)?\r?\n?', re.M
)


def scripts_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    return next(folder for folder in (package / "gmsh_scripts", package.parent / "gmsh_scripts") if folder.is_dir())


def _executable() -> str:
    found = shutil.which(NAME, path=sysconfig.get_path("scripts")) or shutil.which(NAME) or sys.argv[0]
    if re.search(r'["$`\n]', found):
        raise InputError(f"gmsh cannot start a program at {found}; install ylt in a folder with a plainer name")
    return Path(found).absolute().as_posix()


def _settings_files() -> dict[Path, str]:
    """gmsh's session file first, then its saved options, each with its text."""
    windows = sys.platform == "win32"
    home = Path(os.environ.get("GMSH_HOME") or (os.environ.get("APPDATA") if windows else None) or Path.home())
    paths = [home / (name if windows else f".{name}") for name in ("gmshrc", "gmsh-options")]
    return {path: path.read_bytes().decode(errors="surrogateescape") if path.is_file() else "" for path in paths}


def _solvers(files: dict[Path, str]) -> dict[int, str]:
    named = {int(m[2]): m[3] for text in files.values() for m in _SETTING.finditer(text) if m[1] == "Name"}
    return {0: "GetDP"} | named


def _rewrite(files: dict[Path, str], slots: list[int], added: str = "") -> None:
    for number, (path, text) in enumerate(files.items()):
        new = _SETTING.sub(lambda match: "" if int(match[2]) in slots else match[0], text)
        if added and number == 0:
            new += ("\n" if new and not new.endswith("\n") else "") + added
        if new != text:
            with replacing(path.resolve()) as scratch:
                scratch.write_bytes(new.encode(errors="surrogateescape"))


def install() -> int:
    files = _settings_files()
    solvers = _solvers(files)
    mine = [slot for slot, name in solvers.items() if name == NAME]
    free = mine or [slot for slot in range(10) if not solvers.get(slot)]
    if not free:
        raise InputError("all ten places in gmsh's solver menu are taken; remove a solver there first")
    values = {"Name": NAME, "Executable": _executable(), "Extension": ".yl"}
    _rewrite(files, [*mine, free[0]], "".join(f'Solver.{key}{free[0]} = "{value}";\n' for key, value in values.items()))
    print(f"ylt is in gmsh's menu, under Modules > Solver ({next(iter(files))}).")
    print("If gmsh is open, close it and run this again: it saves its own menu on exit.")
    return 0


def uninstall() -> int:
    files = _settings_files()
    mine = [slot for slot, name in _solvers(files).items() if name == NAME]
    _rewrite(files, mine)
    print("ylt is out of gmsh's menu." if mine else "ylt was not in gmsh's menu.")
    return 0


def _write_include(folder: Path) -> None:
    """The include file, with the full path of this ylt."""
    text = (scripts_folder() / INCLUDE).read_text()
    write_text(folder / INCLUDE, text.replace('ylt_program = "ylt"', f'ylt_program = "{_executable()}"'))


def templates(model: Path) -> int:
    try:
        model.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{model} cannot be made: {error.strerror}") from None
    for source in sorted(path for ending in ("geo", "toml", "inc") for path in scripts_folder().glob(f"*.{ending}")):
        if (model / source.name).exists():
            print(f"{model / source.name} exists and was left as it is")
        else:
            write_text(model / source.name, source.read_text())
            print(model / source.name)
    _write_include(model)
    return 0


def _unused(model: Path) -> Path:
    names = (model.with_name(f"{model.stem}{f'_{number}' if number > 1 else ''}.geo") for number in count(1))
    return next(name for name in names if not name.exists())


def _converted(options: Options) -> Path:
    """The model as a .geo beside it. One that is there already may hold edits, and is left as it is."""
    from ..output.geo import write_geo
    from ..output.summary import notes
    from ..placing.resolve import resolve
    from ..reading.formats import about
    from .companion import companion_of, write_companion
    from .running import slab_of

    model, slab = options["model"], slab_of(options)
    with about(model):
        plan = resolve(slab)
    path = _unused(model)
    companion = companion_of(path, options)
    write_geo(slab, path)
    if companion:
        write_companion(companion, options)
    print(printable("\n".join([*notes(plan.defaults, plan.warnings), f"Written: {path}; carry on in that file"])))
    return path


def _require_display() -> None:
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        raise InputError("there is no display to open a window on; use `ylt solve` instead")


def _started(model: Path) -> None:
    """A new drawing, and its TOML file unless there is one."""
    for path in (model, model.with_suffix(".toml")):
        if path.exists():
            continue
        require_writable(path)
        write_text(path, (scripts_folder() / "start" / f"{STARTER}{path.suffix.lower()}").read_text())
        print(printable(f"Started {path} from a template"))


def gui(options: Options) -> int:
    from ..reading.drawing import ReadOptions
    from ..reading.formats import about
    from ..reading.script import checked_script

    model, allow_commands = options.get("model") or _unused(Path("slab.geo")), options.get("allow_commands", False)
    model = model if model.suffix else model.with_suffix(".geo")
    if model.suffix.lower() not in GMSH_OPENS:
        model = _converted(options)
    elif {"scale", "group", "config", "within"} & options.keys():
        raise InputError(
            f"{model}: the window takes its options from {model.with_suffix('.toml').name}; put them there"
        )
    if model.suffix.lower() == ".geo" and not model.exists():
        _require_display()
        _started(model)
    beside = model.with_name(model.name + ".opt")  # gmsh runs this too
    for path in (model, *([beside] if beside.is_file() else [])):
        with about(path):
            checked_script(path, ReadOptions(allow_commands=allow_commands))
    _require_display()
    with tempfile.TemporaryDirectory() as folder:
        _write_include(Path(folder))
        start = Path(folder) / "start.opt"
        write_text(start, f'{WIDE_WINDOW}Include "{INCLUDE}";\n')
        code = "import sys, gmsh; gmsh.initialize(['gmsh', *sys.argv[1:]], run=True)"
        search = os.pathsep.join([str(Path(_executable()).parent), os.environ.get("PATH", "")])
        return subprocess.call(
            [sys.executable, "-P", "-c", code, str(model.absolute()), str(start)], env=os.environ | {"PATH": search}
        )
