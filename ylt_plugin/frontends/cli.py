"""The `ylt` command: its arguments and its exit status."""

import argparse
import gc
import os
import sys
import threading
import warnings
from collections.abc import Sequence
from pathlib import Path

from ..errors import AnalysisError, InputError, cause_of, printable
from ..reading.gmsh_process import warm_up
from ..solvers.jobs import JOB_THREADS
from .options import GMSH_OPENS, OPTIONS, REPEATABLE, Options, merged, read_config, read_options, switch

BAD_INPUT, FAILED = 2, 3
COMMANDS = {
    "solve": "find the collapse load and the yield lines",
    "check": "say how the model is understood, without solving",
    "convert": "write the model as a short .geo, to edit in gmsh",
    "design": "find the capacities that the loads need",
    "shakedown": "find the shakedown factor under varying loads",
    "sweep": "solve for a range of parameters",
    "cell": "homogenise a periodic cell into a strength criterion",
    "verify": "check a result file again, with no solver",
    "gui": "open a model in gmsh, ready to run; with no file or a new name, start one",
    "install": "put ylt in gmsh's solver menu",
    "uninstall": "take ylt out of gmsh's solver menu",
    "templates": "copy the model templates and the include file to a folder",
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ylt", description="Collapse loads and yield lines of slabs and plates.")
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(
            name, help=purpose, description=purpose, argument_default=argparse.SUPPRESS, allow_abbrev=False
        )
        if "install" in name:
            continue
        metavar = {"verify": "RESULT.msh", "templates": "FOLDER"}.get(name, "MODEL")
        command.add_argument("model", type=Path, metavar=metavar, nargs="?" if name == "gui" else None, default=None)
        for key, option in OPTIONS.items():
            if name in option.commands.split():
                flags = (["-o"] if key == "output" else []) + [f"--{key.replace('_', '-')}"]
                if option.read is switch:
                    command.add_argument(*flags, action="store_true", help=option.help)
                else:
                    action = "append" if key in REPEATABLE else "store"
                    command.add_argument(
                        *flags, action=action, metavar=option.metavar, help=option.help.replace("%", "%%")
                    )
        if name not in ("verify", "templates"):
            values = "NAME=FROM:TO:STEP" if name == "sweep" else "NAME=VALUE"
            if name != "gui":
                command.add_argument("--set", action="append", metavar=values, help="override a parameter of the .geo")
            command.add_argument("--group", action="append", metavar="NAME=ROLE", help="give a group a role")
            command.add_argument("--config", type=Path, metavar="FILE", help="a TOML file of options")
            command.add_argument("--allow-commands", action="store_true", help="let the .geo run shell commands")
        if name == "cell":
            command.add_argument(
                "--curvature", nargs=3, type=float, metavar=("KXX", "KYY", "KXY"), help="bound this direction only"
            )
    return parser


def _pairs(flag: str, given: list[str]) -> dict[str, str | list[str]]:
    """A group may be given several roles, but no role twice, and one support only."""
    from ..model.roles import go_together

    found: dict[str, list[str]] = {}
    for text in given:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"--{flag} {text}: write it as NAME={'VALUE' if flag == 'set' else 'ROLE'}")
        for other in (other for other in found.setdefault(name, []) if other != value):
            if flag == "set" or not go_together(other, value):
                raise InputError(f"--{flag} {name} is given twice, as '{other}' and '{value}'; keep one")
        if value not in found[name]:
            found[name].append(value)
    return {name: values if values[1:] else values[0] for name, values in found.items()}


def _options(given: Options) -> Options:
    flags = given | read_options({key: value for key, value in given.items() if key in OPTIONS})
    flags |= {flag: _pairs(flag, given[flag]) for flag in ("set", "group") if flag in given}
    return merged(read_config(given["config"]) if "config" in given else {}, flags)


def _with_boxes_joined(arguments: Sequence[str]) -> list[str]:
    """A box may begin with a minus sign, which would be taken for a flag."""
    found: list[str] = []
    for word in arguments:
        if found and found[-1] == "--within":
            found[-1] += f"={word}"
        else:
            found.append(word)
    return found


def _run(arguments: Sequence[str]) -> int:
    if arguments and arguments[0] == "-onelab":
        from .onelab import serve

        return serve(arguments[1], " ".join(arguments[2:]))
    parser = _parser()
    given = vars(parser.parse_args(_with_boxes_joined(arguments)))
    if given.pop("version"):
        from importlib.metadata import version

        print(f"ylt {version('ylt')}")
        return 0
    command = given.pop("command")
    if command is None:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    if (
        command == "gui"
        and (model := given["model"] or Path()).suffix.lower() not in ("", *GMSH_OPENS)
        and model.with_suffix(".toml").is_file()
    ):
        given.setdefault("config", model.with_suffix(".toml"))
    if command in ("gui", "install", "uninstall", "templates"):
        from . import menu

        return menu.gui(_options(given)) if command == "gui" else getattr(menu, command)(**given)
    options = _options(given)
    if command != "sweep" and given["model"].suffix.lower() in GMSH_OPENS:
        warm_up()
    gc.disable()  # the libraries' objects all last, so collecting while they load only costs time
    from . import commands

    gc.freeze()
    gc.enable()
    return commands.run(command, options)


def main(arguments: Sequence[str] | None = None) -> int:
    status = _status_of(sys.argv[1:] if arguments is None else arguments)
    if arguments is None and any(thread.name.startswith(JOB_THREADS) for thread in threading.enumerate()):
        # A job that was dropped is still winding up, and Python would wait for it.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    return status


def _status_of(arguments: Sequence[str]) -> int:
    # The solvers run side by side in threads of their own, and BLAS's would only get in their way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if not os.environ.get("YLT_DEBUG"):  # every bound is checked afterwards, and a user can do nothing about these
        warnings.filterwarnings("ignore", category=RuntimeWarning, append=True)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        return _run(arguments)
    except InputError as error:
        status, message = BAD_INPUT, str(error)
    except AnalysisError as error:
        status, message = FAILED, f"the analysis failed: {error}"
    except KeyboardInterrupt:
        status, message = FAILED, "interrupted before there was a result"
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if os.environ.get("YLT_DEBUG"):
            raise
        status, message = FAILED, f"{cause_of(error)}. Set YLT_DEBUG=1 to see where"
    print(f"ylt: error: {printable(message)}", file=sys.stderr)
    return status
