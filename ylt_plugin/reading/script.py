"""Prepares a .geo for gmsh: a copy with the parameters set, that runs no command and writes no file."""

import re
import tempfile
from collections.abc import Callable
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
# Statements that only mesh, write or draw.
_DROPPED = re.compile(
    r"\b(?:(?:Save|Print|SendToServer)\s+[^;.][^;]*|Draw\s*|Sleep\b[^;]*|Printf\s*\([^;]*\)\s*>[^;]*);"
    r"|\b(?:Solver\.\w+|General\.(?:\w*FileName|AbortOnError|Verbosity))\s*=[^;]*;"
)


class Code:
    """A script without its comments, and with each string replaced by "number", so that patterns see only code."""

    def __init__(self, text: str) -> None:
        self.strings: list[str] = []
        self.text = _TEXT_OR_COMMENT.sub(lambda match: self.hide(match[1]) if match[1] else " " + _lines(match), text)
        self.replace("\N{NO-BREAK SPACE}", " ")

    def hide(self, quoted: str) -> str:
        self.strings.append(quoted)
        return f'"{len(self.strings) - 1}"'

    def string(self, number: str) -> str:
        return self.strings[int(number)][1:-1]

    def find(self, words: str) -> re.Match[str] | None:
        return re.search(rf"(?<![A-Za-z_])(?<![A-Za-z_]\d)({words})\b", self.text)

    def replace(self, pattern: str | re.Pattern[str], by: str | Callable[[re.Match[str]], str]) -> None:
        self.text = re.sub(pattern, by, self.text)

    def restored(self) -> str:
        return re.sub(r'"(\d+)"', lambda match: self.strings[int(match[1])], self.text) + "\n"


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
        code = Code(text.replace("\0", " "))
        # gmsh skips an untaken branch without minding quotes, so a string can end the branch and go on as code.
        hidden = re.search(r"(EndIf|EndFor|Else(?:If)?\b|Return\b)", " ".join(code.strings))
        self._refuse(path, "", hidden, "in a string can hide commands")
        self._refuse(path, code.text, code.find(COMMANDS), "can run shell commands or change files")
        self.sized |= bool(re.search(SIZING, code.text))
        code.replace(_DROPPED, _lines)
        if "RefineMesh" not in code.text:
            code.replace(r"\bMesh\s+[123]\s*;", _lines)
        self._refuse(path, code.text, code.find(r"Save(?!\s*\.)|Print(?!\s*\.)"), "writes files")
        self._redirect_files(code, path)
        code.replace(r"\bExit\b[^;]*;", "Abort;")
        if re.search(r"\bAbort\s*;.*\bPhysical\b", code.text, re.S):
            self.warnings.append(f"{path.name} can stop at Exit or Abort, and groups after that are not read")
        for variable, number in re.findall(r'(\w+)\s*=\s*(?:\{|DefineNumber\s*\[)[^;=]*?\bName\s*"(\d+)"', code.text):
            # What the user typed in gmsh's panel wins over a TOML file.
            if variable in self.values and (typed := self.options.panel.get(code.string(number))) is not None:
                self.values[variable] = float(typed)
        code.text = self._with_parameters(code.text)
        return code.restored()

    def _redirect_files(self, code: Code, path: Path) -> None:
        """Points the script at checked copies of the files that it names."""

        def redirect(match: re.Match[str]) -> str:
            name = code.string(match[2])
            if name.endswith(".yl"):
                return _lines(match)
            try:
                copy = self._copy((path.parent / name).resolve())
            except InputError as error:
                raise InputError(f"{match[1]} '{name}': {error}") from None
            return match[0].replace(f'"{match[2]}"', code.hide(f'"{copy.as_posix()}"'))

        computed = code.find(r'(?:Include|Merge\w*)(?!\s*"\d+"\s*;)|MergeWith\w*|ShapeFromFile(?!\s*\(\s*"\d+"\s*\))')
        self._refuse(path, code.text, computed, "names a file that cannot be checked for commands")
        code.replace(r'\b(Include|Merge)\s*"(\d+)"\s*;', redirect)
        code.replace(r'\b(ShapeFromFile)\s*\(\s*"(\d+)"\s*\)', redirect)
        # The copy lies in another folder, so computed names are made absolute.
        here, root, nothing = (code.hide(f'"{text}"') for text in (f"{path.parent.as_posix()}/", "/", ""))
        absolute = rf"\1 StrCat(StrChoice(StrFind(StrSub(\2, 0, 1), {root}), {nothing}, {here}), \2);"
        code.replace(r'\b(Include|Merge)\b(?!\s*"\d+"\s*;)([^;]*);', absolute)
        code.replace(r"\bCurrentDir(ectory)?\b", here)

    def _with_parameters(self, code: str) -> str:
        """Replaces the first plain assignment to each parameter that is set."""

        def assign(match: re.Match[str]) -> str:
            first = match[2] not in self.parameters
            self.parameters.add(match[2])
            if first and match[2] in self.values:
                return f"{match[1]}{match[2]} = {self.values[match[2]]!r}" + "\n" * match[3].count("\n")
            return match[0]

        pieces = re.split(r"(\bDefineConstant\s*\[[^;]*)", code)
        for number, piece in enumerate(pieces):
            if number % 2:
                self.parameters |= set(re.findall(r"([A-Za-z_]\w*)\s*=(?!=)", piece))
            else:
                pieces[number] = re.sub(
                    r"((?:^|[;)])\s*)([A-Za-z_]\w*)(\s*=(?!=)[^;]*)(?=;)", assign, piece, flags=re.M
                )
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
