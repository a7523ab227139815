"""Prepares a .geo for gmsh: a copy with the parameters set, that runs no command and writes no file."""

import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError, suggestion
from .drawing import ReadOptions
from .files import read_bytes, read_text
from .msh import mesh_sections

COMMANDS = r"System|SystemCall|NonBlockingSystemCall|OnelabRun|ExternalProcess|DeleteFile|RenameFile|CreateDir|Plugin"
CAD = (".step", ".stp", ".iges", ".igs", ".brep")
SIZING = r"\b(Mesh|Transfinite|MeshSize|Characteristic|Field|In\s+Surface|Recombine|RefineMesh)\b"

_TEXT_OR_COMMENT = re.compile(r"""("[^"]*"|'[^']*')|//[^\n]*|/\*.*?(?:\*/|\Z)""", re.S)
# Statements that only mesh, write or draw. They work on text whose strings are replaced by "number".
_DROPPED = re.compile(
    r"\b(?:(?:Save|Print|SendToServer)\s+[^;.][^;]*|Draw\s*|Sleep\b[^;]*|Printf\s*\([^;]*\)\s*>[^;]*);"
    r"|\b(?:Solver\.\w+|General\.(?:\w*FileName|AbortOnError|Verbosity))\s*=[^;]*;"
)


@dataclass
class Script:
    """Copies a script and the files that it names into a folder."""

    folder: Path
    options: ReadOptions
    copies: dict[Path, Path] = field(default_factory=dict)
    parameters: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    values: dict[str, float] = field(default_factory=dict)
    sized: bool = False
    _open: list[Path] = field(default_factory=list)

    def prepare(self, path: Path) -> Path:
        self.values = {name: float(value) for name, value in self.options.parameters.items()}
        copy = self._copy(path.resolve())
        for name in self.options.parameters:
            if name not in self.parameters:
                raise InputError(
                    f"--set {name}: the model has no such parameter. {suggestion(name, sorted(self.parameters))}"
                )
        # DefineConstant leaves a name alone if it already has a value.
        values = "".join(f"{name} = {value!r}; " for name, value in self.values.items())
        copy.write_bytes(values.encode() + copy.read_bytes())
        return copy

    def restore_names(self, message: str) -> str:
        for source, copy in self.copies.items():
            message = message.replace(str(copy), source.name)
        return message

    def _copy(self, path: Path) -> Path:
        if path in self._open:
            raise InputError(f"{path.name} includes itself")
        if path not in self.copies:
            suffix = path.suffix.lower() if path.suffix.lower() in (*CAD, ".msh") else ".geo"
            copy = self.copies[path] = self.folder / f"part{len(self.copies)}{suffix}"
            self._open.append(path)
            if suffix == ".geo":
                copy.write_text(self._rewrite(read_text(path), path), encoding="utf-8")
            else:
                copy.write_bytes(mesh_sections(read_bytes(path)) if suffix == ".msh" else read_bytes(path))
            self._open.pop()
        return self.copies[path]

    def _refuse(self, path: Path, code: str, found: re.Match[str] | None, what: str) -> None:
        if found and not self.options.allow_commands:
            raise InputError(
                f"{path.name}, line {code.count(chr(10), 0, found.start()) + 1}: '{found[1]}' {what}. "
                "A .geo is a program; if you trust this one, add --allow-commands"
            )

    def _rewrite(self, text: str, path: Path) -> str:
        strings: list[str] = []

        def hide(match: re.Match[str]) -> str:
            if not match[1]:
                return " " + _lines(match)
            strings.append(match[1])
            return f'"{len(strings) - 1}"'

        def include(match: re.Match[str]) -> str:
            name = strings[int(match[2])][1:-1]
            if name.endswith(".yl"):
                return _lines(match)
            try:
                strings.append(f'"{self._copy((path.parent / name).resolve()).as_posix()}"')
            except InputError as error:
                raise InputError(f"{match[1]} '{name}': {error}") from None
            return match[0].replace(f'"{match[2]}"', f'"{len(strings) - 1}"').replace(match[1], f"\0{match[1]}")

        code = _TEXT_OR_COMMENT.sub(hide, text.replace("\0", " ")).replace("\N{NO-BREAK SPACE}", " ")
        # gmsh skips an untaken branch without minding quotes, so a string can end the branch and go on as code.
        branching = " ".join(s for s in strings if re.search(r"EndIf|Else|EndFor|Return", s))
        words = r"(?<![A-Za-z_])(?<![A-Za-z_]\d)"
        self._refuse(
            path,
            branching,
            re.search(r"(EndIf|EndFor|Else(?:If)?\b|Return\b)", branching),
            "in a string can hide commands",
        )
        self._refuse(path, code, re.search(rf"{words}({COMMANDS})\b", code), "can run shell commands or change files")
        self.sized |= bool(re.search(SIZING, code))
        code = _DROPPED.sub(_lines, code)
        if "RefineMesh" not in code:
            code = re.sub(r"\bMesh\s+[123]\s*;", _lines, code)
        self._refuse(path, code, re.search(rf"{words}(Save|Print)\b(?!\s*\.)", code), "writes files")
        code = re.sub(r'\b(Include|Merge)\s*"(\d+)"\s*;', include, code)
        code = re.sub(r'\b(ShapeFromFile)\s*\(\s*"(\d+)"\s*\)', include, code)
        computed = re.search(rf"{words}(?<!\0)(Include|Merge\w*|ShapeFromFile)\b", code)
        self._refuse(path, code, computed, "names a file that cannot be checked for commands")
        if computed:
            strings.append(f'"{path.parent.as_posix()}/"')
            here = rf'\1 StrCat(StrChoice(StrFind(StrSub(\2, 0, 1), "{len(strings)}"), "{len(strings) + 1}", "{len(strings) - 1}"), \2);'
            strings += ['"/"', '""']
            code = re.sub(r"(?<!\0)\b(Include|Merge)\b([^;]*);", here, code)
            code = re.sub(r"\bCurrentDir(ectory)?\b", f'"{len(strings) - 3}"', code)
        code = re.sub(r"\bExit\b[^;]*;", "Abort;", code.replace("\0", ""))
        if re.search(r"\bAbort\s*;.*\bPhysical\b", code, re.S):
            self.warnings.append(f"{path.name} can stop at Exit or Abort, and groups after that are not read")
        named = re.findall(r'(\w+)\s*=\s*(?:\{|DefineNumber\s*\[)[^;=]*?\bName\s*"(\d+)"', code)
        for variable, number in named:  # what the user typed in gmsh's panel wins over a TOML file
            if variable in self.values and (typed := self.options.panel.get(strings[int(number)][1:-1])) is not None:
                self.values[variable] = float(typed)
        return re.sub(r'"(\d+)"', lambda match: strings[int(match[1])], self._with_parameters(code)) + "\n"

    def _with_parameters(self, code: str) -> str:
        """Replaces the first plain assignment to each parameter that is set."""

        def assign(match: re.Match[str]) -> str:
            first = match[2] not in self.parameters
            self.parameters.add(match[2])
            if first and match[2] in self.values:
                return f"{match[1]}{match[2]} = {self.values[match[2]]!r}" + "\n" * match[3].count(
                    "\n"
                )
            return match[0]

        pieces = re.split(r"(\bDefineConstant\s*\[[^;]*)", code)
        for number, piece in enumerate(pieces):
            if number % 2:
                self.parameters |= set(re.findall(r"([A-Za-z_]\w*)\s*=(?!=)", piece))
            else:
                pieces[number] = re.sub(r"((?:^|;)\s*)([A-Za-z_]\w*)(\s*=(?!=)[^;]*)(?=;)", assign, piece, flags=re.M)
        return "".join(pieces)


def checked_script(path: Path, options: ReadOptions) -> list[Path]:
    """The files that a script reads. Raises if it would run commands, or lacks a parameter that is set."""
    with tempfile.TemporaryDirectory() as folder:
        script = Script(Path(folder), options)
        script.prepare(path)
    return list(script.copies)


def _lines(match: re.Match[str]) -> str:
    """As many line ends as the match has, so that gmsh's line numbers stay true."""
    return "\n" * match[0].count("\n")
