"""Prepares a .geo for gmsh: a copy with the parameters set, that runs no command and writes no file."""

import re
import tempfile
from pathlib import Path

from ..errors import InputError
from .code import WORD_START, Code, line_ends
from .drawing import ReadOptions
from .files import read_bytes, read_text
from .msh import mesh_sections
from .parameters import Parameters

CAD = (".step", ".stp", ".iges", ".igs", ".brep")
PICTURES = (".png", ".jpg", ".jpeg", ".bmp", ".gif", ".ppm", ".pgm", ".pbm", ".pnm")
SIZING = r"\b(Mesh|Transfinite|MeshSize|Characteristic|Field|In\s+Surface|Recombine|RefineMesh)\b"

# A command is a word and then its argument. The same word before a sign or a bracket is only a variable.
_ARGUMENT = r"(?=\s*[\w\"])"
_SHELL = r"System|SystemCall|NonBlockingSystemCall|OnelabRun|DeleteFile|RenameFile|CreateDir"
COMMANDS = rf"(?:{_SHELL})\b(?=\s*[\w\"(\[~])|ExternalProcess|Plugin"
_COMPUTED_WORD = rf"{WORD_START}(StringToName|S2N)\s*(?=[\[(])"
_BLOCK_WORD = re.compile(r"(?<=[EIFMR])(?=ndIf|ndFor|lse|f\b|or\b|acro\b|unction\b|eturn\b)")
# Statements that only mesh, write or draw.
_DROPPED = re.compile(
    rf"\b(?:(?:Save|Print|SendToServer|Sleep)\b{_ARGUMENT}[^;]*|Draw\s*|Printf\s*[(\[][^;]*[)\]]\s*>[^;)]*);"
    r"|\b(?:Solver\.\w+|General\.(?:\w*FileName|AbortOnError|Verbosity))\s*=[^;]*;"
)


class Script:
    """Copies a script and the files that it names into a folder."""

    def __init__(self, folder: Path, options: ReadOptions) -> None:
        self.folder, self.options = folder, options
        self.parameters = Parameters({name: float(value) for name, value in options.parameters.items()})
        self.copies: dict[Path, Path] = {}
        self.consulted: list[Path] = []  # files that it only reads numbers from, or looks for
        self.warnings: list[str] = []
        self.sized = False
        self._open: list[Path] = []

    def prepare(self, path: Path) -> Path:
        copy = self._copy(path.resolve())
        copy.write_bytes(self.parameters.preamble().encode() + copy.read_bytes())
        return copy

    @property
    def sources(self) -> tuple[Path, ...]:
        """The files that the model depends on. Some may be missing, and matter by that."""
        return (*self.copies, *self.consulted)

    def restore_names(self, message: str) -> str:
        for source, copy in self.copies.items():
            # On Windows gmsh may spell the folder with either slash, or by its short name.
            folder = re.escape(self.folder.name)
            message = re.sub(
                rf"(?:(?<=['\"])[^'\"]*|[^\s'\"]*){folder}[\\/]+{re.escape(copy.name)}",
                source.name.replace("\\", "/"),
                message,
            )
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

    def _refuse(self, path: Path, code: Code, found: re.Match[str] | None, what: str) -> None:
        if found and not self.options.allow_commands:
            line = f", line {code.line_of(found.start())}" if found.string is code.text else ""
            raise InputError(
                f"{path.name}{line}: '{found[1]}' {what}. "
                "A .geo is a program; if you trust this one, add --allow-commands"
            )

    def _guard(self, text: str, code: Code, path: Path) -> None:
        self._refuse(path, code, code.find(COMMANDS), "can run shell commands or change files")
        for computed in re.finditer(_COMPUTED_WORD, code.text):
            after = code.text[code.closing(computed.end()) + 1 :]
            if re.match(r"\s*(~\s*\{|(?!In\b)[\w\"])", after):
                self._refuse(path, code, computed, "can spell a command that runs in the shell")
        # gmsh skips an untaken branch without minding quotes, so a string can end the branch and go on as code.
        if any(re.search("EndIf|EndFor|Else|Return", code.strings[number]) for number in code.strings_in_blocks()):
            words = rf"({_SHELL}|ExternalProcess|Plugin|StringToName|S2N)"
            self._refuse(path, code, re.search(words, text), "could be run, since a string can end a branch")

    def _rewrite(self, text: str, path: Path) -> str:
        text = text.replace("\0", " ")
        code = Code(text)
        self._guard(text, code, path)
        self.sized |= bool(re.search(SIZING, code.text))
        code.replace(_DROPPED, line_ends)
        if "RefineMesh" not in code.text:
            code.replace(r"\bMesh\s+[123]\s*;", line_ends)
        self._refuse(path, code, code.find(rf"(?:Save|Print)\b{_ARGUMENT}"), "writes files")
        self._redirect_files(code, path)
        code.replace(r"\bExit\b[^;]*;", "Abort;")
        if re.search(r"\bAbort\s*;.*\bPhysical\b", code.text, re.S):
            self.warnings.append(f"{path.name} can stop at Exit or Abort, and groups after that are not read")
        self.parameters.impose(code, path.name, self.options.panel)
        for number in code.strings_in_blocks():  # in pieces, these words cannot mislead gmsh as it skips a branch
            quote = code.strings[number][0]
            split = _BLOCK_WORD.sub(f"{quote}, {quote}", code.strings[number])
            if split != code.strings[number]:
                code.strings[number] = f"StrCat({split})"
        return code.restored()

    def _redirect_files(self, code: Code, path: Path) -> None:
        """Points the script at checked copies of the files that it runs, and at its own folder for the rest."""
        pictures = []

        def redirect(match: re.Match[str]) -> str:
            name = code.string(match[2])
            source = (path.parent / name).resolve()
            if name.endswith(".yl") or source.suffix.lower() in PICTURES:
                if not name.endswith(".yl"):
                    pictures.append(name)
                return line_ends(match)
            if match[1] != "ShapeFromFile" and not source.exists():  # no fault unless the script gets here
                self.consulted.append(source)
                complaint = re.sub('["%]', " ", f"{match[1]} '{name}': no such file")
                return f"Error({code.hide(chr(34) + complaint + chr(34))});{line_ends(match)}"
            try:
                copy = self._copy(source)
            except InputError as error:
                raise InputError(f"{match[1]} '{name}': {error}") from None
            return match[0].replace(f'"{match[2]}"', code.hide(f'"{copy.as_posix()}"'))

        unchecked = r'(?:Include|Merge)\b(?=\s*[\w"])(?!\s*"\d+"\s*;)|MergeWith\w*|ShapeFromFile(?!\s*\(\s*"\d+"\s*\))'
        self._refuse(path, code, code.find(unchecked), "names a file that cannot be checked for commands")
        code.replace(r'\b(Include|Merge)\s*"(\d+)"\s*;', redirect)
        code.replace(r'\b(ShapeFromFile)\s*\(\s*"(\d+)"\s*\)', redirect)
        if pictures:  # what styles their views would name views that are not there
            code.replace(r"\bView\s*\[[^;=]*\]\s*\.[\w.]+\s*=[^;]*;", line_ends)
        self._keep_folder(code, path)

    def _keep_folder(self, code: Code, path: Path) -> None:
        """The copy lies in another folder, so other names of files are made absolute."""
        here, root, drive, nothing = (code.hide(f'"{t}"') for t in (f"{path.parent.as_posix()}/", "/", ":", ""))

        def absolute(name: str) -> str:
            rooted = f"StrFind(StrSub({name}, 0, 1), {root}) || StrFind(StrSub(StrCat({name}, {root}), 1, 1), {drive})"
            return f"StrCat(StrChoice({rooted.replace(chr(10), ' ')}, {nothing}, {here}), {name})"

        code.replace(r"\bCurrentDir(ectory)?\b", here)
        code.replace(r"\bCurrentFileName\b", code.hide(f'"{path.name}"'))
        code.replace(r"\b(Include|Merge)\b(?=\s*\w)([^;]*);", lambda match: f"{match[1]} {absolute(match[2])};")
        for call in reversed(list(re.finditer(r"\b(?:FileExists|ListFromFile|FixRelativePath)\s*[(\[]", code.text))):
            end = code.closing(call.end() - 1)
            name = code.text[call.end() : end]
            literal = re.fullmatch(r'\s*"(\d+)"\s*', name)
            if literal:
                self.consulted.append((path.parent / code.string(literal[1])).resolve())
            code.text = code.text[: call.end()] + absolute(name) + code.text[end:]


def checked_script(path: Path, options: ReadOptions) -> Script:
    """Raises if the script would run commands, or lacks a parameter that is set."""
    with tempfile.TemporaryDirectory() as folder:
        script = Script(Path(folder), options)
        script.prepare(path)
    return script
